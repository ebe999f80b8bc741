"""Systems with normal output, on which the guarantees hold exactly."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._model import Model
from rsbook.sampling._sources import vectorized


@cited(chapter="two-stage")
def normal(
    means: Any, *, sigma: Any = 1.0, best: _checks.Best = "max", measure: str = "output"
) -> Model:
    """Return systems with normal output.

    Under common random numbers their outputs are perfectly correlated.

    Parameters
    ----------
    means : sequence or mapping
        True means. A sequence names the systems "System 1", "System 2" and so on.
    sigma : float or sequence, default 1
        Standard deviation: one for all, or one for each system in order.
    best : {"max", "min"}, default "max"
        Whether larger or smaller is better.
    measure : str, default "output"
        What an observation measures.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.normal([10, 12], sigma=[1, 3], best="min").true_means.to_dict()
    {'System 1': 10.0, 'System 2': 12.0}
    """
    if isinstance(means, Mapping | pd.Series):
        named = list(means.items())
    elif np.ndim(means) == 1:
        named = [(f"System {i}", mean) for i, mean in enumerate(means, 1)]
    else:
        raise TypeError(f"means must be a sequence or mapping of numbers, not {means!r:.60}")
    if len(dict(named)) < len(named):
        raise ValueError("means has duplicate names; rename them")
    centres = [_checks.number("means", mean) for _, mean in named]
    stds = [_checks.number("sigma", s) for s in (sigma if np.ndim(sigma) else [sigma] * len(named))]
    if len(stds) != len(named):
        raise ValueError(
            f"sigma must be one number or {len(named)}, one per system, not {len(stds)}"
        )
    if min(stds, default=0) < 0:
        raise ValueError(f"sigma must be 0 or more, not {min(stds)}")
    systems = {
        name: vectorized(partial(_draw, mean, std))
        for (name, _), mean, std in zip(named, centres, stds, strict=True)
    }
    return Model(systems, best=best, true_means=centres, true_stds=stds, measure=measure)


def _draw(mean: float, std: float, rng: np.random.Generator, n: int) -> Floats:
    return rng.normal(mean, std, n)


@cited(chapter="two-stage")
def slippage(k: int, delta: float, *, sigma: Any = 1.0, best: _checks.Best = "max") -> Model:
    """Return the slippage configuration: the last system leads k − 1 equal rivals by δ.

    Of all configurations in which the best leads by δ, this is the least favourable.

    Parameters
    ----------
    k : int
        Number of systems, from 2 to 10⁶.
    delta : float
        The best system's lead. The rivals' means are 0.
    sigma : float or sequence, default 1
        Standard deviation: one for all, or one for each system in order.
    best : {"max", "min"}, default "max"
        With ``"min"`` the best system's mean is −δ.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.slippage(k=3, delta=0.5).true_means.tolist()
    [0.0, 0.0, 0.5]
    """
    k, delta = _checks.whole("k", k, 2), _checks.positive("delta", delta)
    if k > 10**6:
        raise ValueError(f"k must be at most 1,000,000, not {k:,}")
    lead = delta if _checks.direction(best) == "max" else -delta
    return normal([0.0] * (k - 1) + [lead], sigma=sigma, best=best)
