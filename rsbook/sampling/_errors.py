"""What can stop a procedure from getting its observations."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from rsbook._later import Later, now
from rsbook._numeric import Ints
from rsbook._text import cautioned, printable, quoted
from rsbook._tuple_names import findable

_LISTED = 20


class NeedMoreData(ValueError):
    """Recorded data ended before the procedure did.

    Append the missing replications to the data and make the same call again.

    Attributes
    ----------
    needed : pandas.Series
        Additional replications (or observations of a single run) by system, 0 where there
        are enough. For a sequential procedure, this is only its next step.
    likely : pandas.Series
        The additional replications that will probably finish a sequential procedure. Append
        these, and it ends in a few rounds. For other procedures, the same as ``needed``.
    most : pandas.Series or None
        The most that a sequential procedure could still need. None for other procedures,
        before the first stage is complete, and for KN++, whose limit moves as it runs.
    cautions : tuple of str
        Evidence against the procedure's assumptions in the data so far.

    Examples
    --------
    >>> import rsbook as rs
    >>> pilot = {"old": [9.1, 10.4, 9.8], "new": [10.9, 11.0, 11.1]}
    >>> try:
    ...     rs.rinott(pilot, delta=1, n0=3, best="max")
    ... except rs.NeedMoreData as short:
    ...     print(short.needed.to_dict())
    {'old': 6, 'new': 0}
    """

    def __init__(
        self,
        needed: pd.Series,
        likely: pd.Series | None = None,
        most: pd.Series | None = None,
        *,
        cautions: tuple[str, ...] | Later[tuple[str, ...]] = (),
        words: str = "",
    ) -> None:
        super().__init__(needed)
        self.needed = needed
        self.likely = needed.rename("likely") if likely is None else likely
        self.most = most
        self._cautions, self._words = cautions, words

    @property
    def cautions(self) -> tuple[str, ...]:
        """Evidence against the procedure's assumptions in the data so far."""
        self._cautions = found = tuple(now(self._cautions))
        return found

    def _foresee(self, likely: Ints, most: Ints | None) -> None:
        needed, names = self.needed.to_numpy(), self.needed.index
        if most is not None:
            self.most = findable(pd.Series(np.maximum(most, needed), names, name="most"))
            likely = np.minimum(likely, most)
        self.likely = findable(pd.Series(np.maximum(likely, needed), names, name="likely"))

    def _request(self) -> str:
        if self.most is None and self.likely.equals(self.needed):
            return f"more data are needed: {_listed(self.needed)}. Append that many and call again"
        most = "" if self.most is None else f", and it cannot need more than {_alike(self.most)}"
        return (
            f"more data are needed: probably about {_listed(self.likely)} (the attribute likely). "
            "Append that many and call again. The procedure is sequential: its next step needs "
            f"only {_alike(self.needed)}{most}"
        )

    def __str__(self) -> str:
        return printable("\n".join([self._words or self._request(), *cautioned(self.cautions)]))


def _alike(counts: pd.Series) -> str:
    sizes = counts[counts > 0].unique()
    return f"{sizes[0]:,} more of a system" if len(sizes) == 1 else _listed(counts)


def _listed(counts: pd.Series) -> str:
    short = counts[counts > 0]
    listed = ", ".join(
        f"{count:,} for {quoted(name)}" for name, count in short.head(_LISTED).items()
    )
    return listed + (f", and others ({len(short)} systems in all)" if len(short) > _LISTED else "")


class PlanTooLarge(ValueError):
    """A procedure wanted more observations than ``max_observations`` allows.

    Attributes
    ----------
    wanted : float
        Total number of observations in the plan.
    limit : int
        The limit in force.
    worst_case : bool
        Whether ``wanted`` is the most that a sequential procedure could take. It usually
        stops much sooner.
    """

    def __init__(
        self, wanted: float, limit: int, worst_case: bool = False, *, words: str = ""
    ) -> None:
        super().__init__(wanted, limit)
        self.worst_case = worst_case
        self.wanted = wanted
        self.limit = limit
        self._words = words

    def __str__(self) -> str:
        if self._words:
            return self._words
        size = f"{self.wanted:,.0f}" if self.wanted < 1e15 else f"{self.wanted:.3g}"
        seen = f"the plan calls for {size} observations, beyond the limit of {self.limit:,}."
        if self.worst_case:
            seen += " That is the worst case: a sequential procedure usually stops much sooner."
        return (
            f"{seen} Ask for less (lower precision or confidence, say), or raise max_observations"
        )


def needs_observations(what: str = "this") -> TypeError:
    """Return the refusal of a summary by something that statistics cannot serve."""
    return TypeError(
        f"{what} needs the observations themselves: a summary does not hold their order, their "
        "shape or how they pair across systems. Pass the data; or with a summary use mcb, tukey, "
        'dunnett, bonferroni with method="welch", gupta, screen, allocate, or a two-stage '
        "procedure for independent systems, such as rinott"
    )


class SimulationError(RuntimeError):
    """A simulator or its executor failed; that exception is this one's ``__cause__``.

    From another process, an exception that cannot be pickled arrives as its traceback's text.
    If a worker died or the executor was closed, ``system`` and ``replication`` are the oldest
    unfinished ones, and the message says how to resume.

    Attributes
    ----------
    system : hashable
        Name of the system.
    replication : int
        The replication that failed, counted from 1. For a vectorized simulator, the first
        of the block that failed.
    """

    def __init__(self, message: str, system: Hashable, replication: int) -> None:
        super().__init__(message, system, replication)
        self.system = system
        self.replication = replication

    def __str__(self) -> str:
        return printable(str(self.args[0]))
