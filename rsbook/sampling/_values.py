"""Turn what a simulator returned, or a user recorded, into finite numbers."""

import math
from collections.abc import Hashable, ValuesView
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rsbook._numeric import LARGEST as LARGEST
from rsbook._numeric import Floats
from rsbook._text import quoted
from rsbook.sampling._errors import needs_observations

_IN_UNITS = "by a unit, as in x / pd.Timedelta(minutes=1)"
_ADVICE: list[tuple[Any, str]] = [
    (timedelta | np.timedelta64, f". Divide a duration {_IN_UNITS}"),
    (date | np.datetime64, f". Subtract the starting time, and divide {_IN_UNITS}"),
    (type(None), ". A simulator must return its output, and a record may have no gaps"),
    (str, ". Convert text with float(x), or read a file with rs.read"),
]


def one_value(value: Any, system: Hashable, replication: int, unit: str = "replication") -> float:
    """Return one output as a float; ``replication`` counts from 1."""
    if isinstance(value, float) and abs(value) <= LARGEST:
        return value
    where = place(system, replication, unit)
    if hasattr(value, "__array__") and not isinstance(value, np.ndarray | np.generic):
        # One number in a table, or in another library's array.
        value = array if (array := np.asarray(value)).size == 1 else value
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.ravel()[0]
    elif isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    if value is pd.NA or value is pd.NaT or value is np.ma.masked:
        value = math.nan
    if isinstance(value, np.timedelta64) or not isinstance(value, Real | Decimal | np.bool_):
        advice = next((words for kind, words in _ADVICE if isinstance(value, kind)), "")
        raise TypeError(
            f"{where}: the output must be one number, not {value!r:.60} "
            f"({type(value).__name__}){advice}"
        )
    if value != value:
        raise ValueError(
            f"{where}: the output is NaN (missing); it must be a finite number. If it is a mean of "
            "nothing, as on a day without customers, give that case a value, or pass the totals "
            "and counts to ratio_interval. Drop a recorded value only if its loss has nothing to "
            "do with its size"
        )
    if abs(value if isinstance(value, int) else float(value)) > LARGEST:
        raise ValueError(
            f"{where}: the output is {value!s:.60}; it must be finite and within ±{LARGEST:g}"
        )
    return float(value)


def many_values(values: Any, system: Hashable, first: int = 1, unit: str = "replication") -> Floats:
    """Return a copy of a run of outputs as floats, the first being replication ``first``."""
    if isinstance(values, ValuesView):
        values = list(values)
    if isinstance(values, list | tuple) or np.ma.isMaskedArray(values):
        items: Any = values
    else:
        items = np.asarray(values)
        if items.ndim == 2 and items.shape[1] == 1:
            items = items[:, 0]
        if items.ndim != 1:
            if getattr(values, "_summarized", False):
                raise needs_observations()
            raise TypeError(
                f"{place(system, unit=unit)}: expected a flat sequence of numbers, "
                f"not {type(values).__name__} of shape {items.shape}"
            )
        if items.dtype.kind in "fiub":
            numbers = items.astype(float)
            if np.abs(numbers).max(initial=0) <= LARGEST:
                return numbers
    return np.array(
        [one_value(item, system, j, unit) for j, item in enumerate(items, first)], float
    )


def place(system: Hashable, number: int | None = None, unit: str = "replication") -> str:
    """Say whose output is at fault, and which."""
    owner = f"system {quoted(system)}" if unit == "replication" else f"series {quoted(system)}"
    return owner if number is None else f"{owner}, {unit} {number}"
