"""Tables of intervals, and multiple comparisons with the best (MCB) in particular."""

import numpy as np
import pandas as pd

from rsbook._later import LaterTable
from rsbook._numeric import Floats, lead_over_rest
from rsbook._tuple_names import findable

_COLUMNS = pd.Index(["lower", "estimate", "upper"])


def interval_table(
    index: pd.Index, lower: Floats, estimate: Floats, upper: Floats
) -> LaterTable[pd.DataFrame]:
    """Return the table that every result's ``intervals`` is, to be built when it is read."""
    return LaterTable(_table, np.array([lower, estimate, upper]).T, index)


def _table(values: Floats, index: pd.Index) -> pd.DataFrame:
    # Adding 0 turns -0.0 into 0.0.
    return findable(pd.DataFrame(values + 0.0, index.view(), _COLUMNS.view(), copy=False))


def versus_best(means: Floats, sign: float) -> Floats:
    """Each mean minus the best of the other means."""
    return sign * lead_over_rest(sign * means)


def mcb_intervals(
    names: pd.Index, means: Floats, sign: float, half_width: float
) -> LaterTable[pd.DataFrame]:
    """Intervals for each mean minus the best of the others, stretched to reach zero."""
    gaps = versus_best(means, sign)
    lower, upper = np.minimum(gaps - half_width, 0.0), np.maximum(gaps + half_width, 0.0)
    return interval_table(names, lower, gaps, upper)


def covers(limits: Floats, targets: Floats) -> bool:
    """Whether every interval holds its target; ``limits`` are the values of an interval table."""
    held = (limits[:, 0] <= targets) & (targets <= limits[:, 2])
    return bool(np.count_nonzero(held) == len(held))
