"""The call that starts the analyst's game."""

import importlib.util
from typing import Any

from rsbook import _checks
from rsbook.explore._mode import static
from rsbook.explore.game._page import StaticGame
from rsbook.explore.game._rules import Rules
from rsbook.sampling._model import Model
from rsbook.sampling._streams import Seed, resolve_seed


def play_analyst(
    model: Model,
    *,
    delta: float,
    hours: float,
    seconds_each: float,
    alpha: float = 0.05,
    n0: int = 20,
    m: int = 20,
    rng: Seed = None,
) -> Any:
    """Play the analyst: spend a time budget on runs, name a winner, then see the truth.

    The systems are shuffled and lettered afresh in each game. At the end Rinott's procedure
    tackles the same problem with replications of its own. "New sample" moves on to the next
    seed, and a record of the games is kept until "Reset". While the book is built, the call
    stores the replications of four seeds in the page, where the game then gives the same
    numbers without a kernel. A page has room for 27,000 divided by the number of systems; a
    budget of more replications gives only a picture.

    Parameters
    ----------
    model : Model
        Two or more simulators, with their direction. Without true means there is no verdict,
        and up to 100 replications of each, free of charge, set the chart's axis.
    delta : float
        The smallest difference in means that matters.
    hours : float
        The time budget.
    seconds_each : float
        The time charged for one replication.
    alpha, n0, m : optional
        For Rinott's procedure: its risk, first-stage batches and batch size.
    rng : int or numpy.random.Generator, optional
        Seed. By default a kernel's games are new every time, and a page's start from 1.

    Returns
    -------
    object
        Something to display: make it the last line of a cell.

    Examples
    --------
    >>> import rsbook as rs
    >>> from rsbook.explore import play_analyst
    >>> game = play_analyst(rs.models.airline(), delta=3000, hours=48, seconds_each=30)
    """
    if not isinstance(model, Model) or model.best is None:
        raise ValueError(
            "model must know its direction: pass a built-in model, or rs.Model(systems, best=...)"
        )
    if len(model) < 2:
        raise ValueError("the game needs at least 2 systems")
    rules = Rules(
        model,
        _checks.positive("delta", delta),
        _checks.positive("hours", hours),
        _checks.positive("seconds_each", seconds_each),
        _checks.alpha(alpha, len(model)),
        _checks.whole("n0", n0, 2),
        _checks.whole("m", m, 1),
    )
    if rules.replications < 2 * len(model):
        raise ValueError(f"hours={hours:g} does not pay for two replications of each system")
    seed = resolve_seed(rng)
    if static():
        return StaticGame(rules, 1 if rng is None else seed)
    if importlib.util.find_spec("ipywidgets") is None:
        raise ImportError("the game needs ipywidgets: pip install ipywidgets")
    from rsbook.explore.game._widgets import GameBoard

    return GameBoard(rules, seed)
