"""Turn a level that changes at events, such as a queue's length, into an ordinary series."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook._text import amount
from rsbook.output._series import as_series
from rsbook.sampling._model import MAX_OBSERVATIONS


@cited(chapter="warm-up", see="n_skart replication_deletion")
def time_averages(
    times: ArrayLike,
    values: ArrayLike,
    *,
    width: float,
    start: float | None = None,
    end: float | None = None,
) -> Floats:
    """Average a level over equal intervals of time, for any of the methods for one run.

    A queue's length or a server's state is logged when it changes. The plain mean of such a
    log counts a value that held for a second as much as one that held for an hour, so it is
    not the average over time. Here each value is weighted by how long it held.

    Parameters
    ----------
    times : array_like
        When each value was logged, as numbers that never decrease. Of values logged at the
        same time, the last counts.
    values : array_like
        The level from each time until the next, which is its value just *after* the event.
    width : float
        Length of an interval, in the units of ``times``. Later batching makes the choice
        unimportant, provided that there are thousands of intervals.
    start, end : float, optional
        The period observed; by default, from the first time to the last. The level is 0 before
        the first event, and keeps its last value until ``end``. A ``start`` after the first
        event leaves out a warm-up.

    Returns
    -------
    numpy.ndarray
        One average for each whole interval of the period. Any shorter time left at the end
        is not used.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.time_averages([0, 1, 4, 6], [2, 0, 3, 1], width=2).tolist()
    [1.0, 0.0, 3.0]
    >>> day = rs.time_averages([100, 250, 400], [1, 2, 0], width=480, start=0, end=480)
    >>> day.tolist()
    [0.9375]
    """
    width = _checks.positive("width", width)
    clock, levels = _log(times, values, least=(start is None) + (end is None))
    start = clock.item(0) if start is None else _checks.number("start", start)
    end = clock.item(-1) if end is None else _checks.number("end", end)
    if end < start:
        raise ValueError(f"the period would end at {end:.12g}, before its start at {start:.12g}")
    # A large clock, such as seconds since 1970, rounds each time by this share of a width.
    blur = min(2 * math.ulp(max(abs(start), abs(end))) / width, 0.01)
    count = _whole_intervals(end - start, width, blur)
    clock = np.concatenate([[start], clock.clip(start, end), [end]])
    levels = np.append(0.0, levels)
    # Time is counted in widths from here on, so the intervals begin at 0, 1, 2, ...
    clock, starts = (clock - start) / width, np.arange(count)
    clock = np.where(np.abs(clock - np.rint(clock)) <= blur, np.rint(clock), clock)
    opening = levels[np.searchsorted(clock, starts, side="right") - 1]
    # Each event inside an interval adds its level's excess over the interval's opening level,
    # until the next event or the interval's end. A level that never moves stays exact.
    inside = np.flatnonzero(clock[:-1] < count)
    home = clock[inside].astype(np.int64)
    held = np.minimum(clock[inside + 1], home + 1) - clock[inside]
    averages: Floats = opening + np.bincount(home, (levels[inside] - opening[home]) * held, count)
    return averages


def _log(times: ArrayLike, values: ArrayLike, least: int) -> tuple[Floats, Floats]:
    clock, levels = as_series(times, least, name="times"), as_series(values, least, name="values")
    if len(clock) != len(levels):
        raise ValueError(f"there are {len(clock):,} times but {len(levels):,} values")
    if (back := np.flatnonzero(clock[1:] < clock[:-1])).size:
        j = int(back[0])
        raise ValueError(
            f"times must not decrease, but time {j + 2:,} is {clock[j + 1]:.12g}, after "
            f"{clock[j]:.12g}. If a new run starts there, average each run separately"
        )
    return clock, levels


def _whole_intervals(span: float, width: float, blur: float) -> int:
    count = span / width * (1 + 1e-12) + blur  # 0.3 / 0.1 is just under 3 in floating point
    if count < 1:
        raise ValueError(
            f"width={amount(width)} is longer than the log, which spans {amount(span)}"
        )
    if count >= MAX_OBSERVATIONS + 1:
        raise ValueError(
            f"width={amount(width)} would cut a log that spans {amount(span)} into more than "
            f"{MAX_OBSERVATIONS:,} intervals; choose a larger width"
        )
    return int(count)
