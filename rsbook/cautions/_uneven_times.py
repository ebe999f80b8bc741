"""Check that the values of a Series do not stand for unequal stretches of time."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from scipy import special

from rsbook._numeric import Floats
from rsbook._text import amount
from rsbook.cautions._caution import LEVEL, Caution
from rsbook.cautions._exports import series_cautions
from rsbook.cautions._statistics import FEWEST, scores

P = ParamSpec("P")
R = TypeVar("R")

# A bias of a fifth of a 95% half-width takes about two points from the coverage.
_HARMLESS_BIAS = 0.2


def checks_times(estimator: Callable[P, R]) -> Callable[P, R]:
    """Add this check and `series_cautions` to a function from a series ``x`` to an estimate."""

    @functools.wraps(estimator)
    def checked(*args: P.args, **kwargs: P.kwargs) -> Any:
        found: Any = estimator(*args, **kwargs)
        x = args[0] if args else kwargs["x"]
        uneven = _uneven_times(x, (found.upper - found.lower) / 2)
        held = isinstance(x, np.ndarray | pd.Series | pd.DataFrame | list)  # and not a stream
        seen = (uneven,) if uneven else series_cautions(np.asarray(x).ravel()) if held else ()
        return dataclasses.replace(found, cautions=(*seen, *found.cautions)) if seen else found

    return checked


def _uneven_times(x: Any, half_width: float) -> Caution | None:
    """Look for values that last longer when they are high, or when they are low.

    Customers' waits may be indexed by uneven times too, but then the weights change nothing.
    """
    if not isinstance(x, pd.Series | pd.DataFrame) or (spans := _spans(x.index)) is None:
        return None
    values = x.to_numpy(float).ravel()[:-1]
    z, weights = scores(values[None])[0], spans / spans.sum()
    terms = z * (weights - weights.mean())
    if abs(terms.sum()) <= -special.ndtri(LEVEL / 2) * np.linalg.norm(terms):
        return None
    if abs(weights @ values - values.mean()) <= _HARMLESS_BIAS * half_width:
        return None
    return Caution(
        "uneven times",
        "The index looks like unevenly spaced times, but every value was counted equally. "
        f"Weighted by how long each lasts, their mean is {amount(weights @ values)} and not "
        f"{amount(values.mean())}.",
        "For a level, such as a queue's length, pass rs.time_averages(times, values, width=w).",
    )


def _spans(index: pd.Index) -> Floats | None:
    """Return the time from each value to the next, if the index could be an uneven clock."""
    timed = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
    if isinstance(index, pd.RangeIndex) or not (timed or index.dtype.kind in "iuf"):
        return None
    if len(index) <= FEWEST or not index.is_monotonic_increasing:
        return None
    spans = np.diff((index - index[0]).total_seconds() if timed else index.to_numpy(float))
    return spans if np.isfinite(spans).all() and np.ptp(spans) > 0 else None
