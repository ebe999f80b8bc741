"""Two ways to judge how long a simulation takes to forget its start."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats, sample_mean
from rsbook.cautions._exports import series_cautions
from rsbook.output._runs import as_runs, layout_check
from rsbook.output._series import as_series
from rsbook.output._variance import batch_deviations
from rsbook.results._warm_up import WarmUp, warm_up_verdict


@cited("welch1983", chapter="warm-up", see="mser replication_deletion")
def welch(runs: Any, *, window: int | None = None) -> WarmUp:
    """Average independent runs and smooth the result, to show the warm-up (Welch 1983).

    Welch leaves the cutoff to the eye, so plot the result. The suggested cutoff is this
    package's own reading: the first point at which the curve reaches the mean level of its
    second half, after it was last more than twice as far from that level as it ever is in
    the second half.

    Parameters
    ----------
    runs : array_like, mapping or DataFrame
        Runs from the same starting conditions: one row per run, as from
        ``Process.sample(n, runs=r)``, or in a DataFrame one *column* a run. If they differ in
        length, all are cut to the shortest, and the result says so.
    window : int, optional
        Observations w on each side of a moving average's centre; 0 does no smoothing.
        The default is a twentieth of the run.

    Returns
    -------
    WarmUp
        Its ``curve`` has n − w points. ``working`` holds ``window``, ``runs``, ``level`` and
        the unsmoothed ``averages``.

    Warns
    -----
    UserWarning
        If the curve does not reach its level in its first half. The message starts
        "The run is too short", and ``too_short`` is set.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.welch([[0, 2, 5, 5, 5, 5, 5, 5], [2, 4, 5, 5, 5, 5, 5, 5]], window=1)
    >>> result.curve.round(2).tolist(), result.cutoff
    ([1.0, 3.0, 4.33, 5.0, 5.0, 5.0, 5.0], 3)
    """
    rows, dropped = _cut_to_shortest(as_runs(runs, 1, 4))
    r, n = rows.shape
    w = n // 20 if window is None else _checks.whole("window", window, 0)
    if 2 * w + 1 > n:
        raise ValueError(f"window must be at most {(n - 1) // 2:,} for runs of {n:,}, not {w:,}")
    origin = rows[0, -1]  # working from here keeps a large offset out of the sums
    averages = (rows - origin).mean(axis=0)
    smooth = moving_averages(averages, w)
    half = len(smooth) // 2
    level = float(sample_mean(smooth[half:]))
    cutoff = _arrival(smooth - level, half)
    index = pd.RangeIndex(1, n - w + 1, name="observation")
    notes: tuple[str, ...] = (f"Check this against the plot (runs: {r:,}; window: {w:,}).",)
    if dropped:
        notes += (f"The runs were cut to the shortest, which left out {dropped:,} in all.",)
    result = WarmUp(
        procedure="Welch's method",
        cutoff=cutoff,
        curve=pd.Series(origin + smooth, index, name="moving average"),
        too_short=cutoff > half,
        n=n,
        dropped=dropped,
        notes=notes,
        working={"window": w, "runs": r, "level": origin + level, "averages": origin + averages},
        cautions=layout_check(rows),
    )
    return _with_warning(result)


def _cut_to_shortest(runs: Floats | list[Floats]) -> tuple[Floats, int]:
    """Return as much of every run as all of them have, and the count left out."""
    if isinstance(runs, np.ndarray):
        return runs, 0
    n = min(map(len, runs))
    return np.array([run[:n] for run in runs]), sum(len(run) - n for run in runs)


def moving_averages(y: Floats, w: int) -> Floats:
    """Centred averages of 2w + 1 values, or at the start of as many as fit."""
    # Summed from the end, a wild start spoils only the windows that contain it.
    tails = np.append(np.cumsum(y[::-1])[::-1], 0.0)
    width = 2 * w + 1
    growing = np.cumsum(y[: 2 * w])[::2] / np.arange(1, 2 * w, 2)
    return np.concatenate([growing, (tails[:-width] - tails[width:]) / width])


def _arrival(gaps: Floats, half: int) -> int:
    """Count the points before the gaps change sign, after their last clear excursion."""
    far = np.flatnonzero(np.abs(gaps[:half]) > 2 * np.abs(gaps[half:]).max())
    start = int(far[-1]) if len(far) else 0
    arrived = gaps[start:] * np.sign(gaps[start]) <= 0
    return start + int(arrived.argmax()) if arrived.any() else len(gaps)


@cited("white1997", chapter="warm-up", see="welch n_skart")
def mser(x: ArrayLike, batch_size: int = 5) -> WarmUp:
    """Choose the cutoff that minimizes the marginal standard error (White 1997).

    With d of the b batch means discarded, the marginal standard error is the root of the
    sum of squared deviations of the rest, over b − d. Its square is the MSER statistic.
    The last few batches can agree by chance, so the search always keeps a quarter of the
    batches, and at least five. Ties go to the smaller cutoff. It takes O(n) time.

    Parameters
    ----------
    x : array_like
        One run's observations, in order, or the average of several runs. It must fill ten
        batches. Any left over at the end are not examined, and the result says how many.
    batch_size : int, default 5
        Observations in a batch. The default gives MSER-5.

    Returns
    -------
    WarmUp
        Its ``cutoff`` is in raw observations, a multiple of ``batch_size``. ``working``
        holds ``batch_size`` and ``batches``.

    Warns
    -----
    UserWarning
        If the minimum discards half of the batches or more. The message starts
        "The run is too short", and ``too_short`` is set.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.mser([50] * 10 + [1, 2, 3] * 30).cutoff
    10
    """
    m = _checks.whole("batch_size", batch_size, 1)
    series = as_series(x, 10 * m)
    b, dropped = divmod(len(series), m)
    errors = _marginal_errors(series[: b * m], m)[: b - max(b // 4, 5) + 1]
    d = int(errors.argmin())
    notes: tuple[str, ...] = ()
    if dropped:
        what = "observation was" if dropped == 1 else f"{dropped:,} observations were"
        notes += (f"The last {what} dropped from the search to make the batches whole.",)
    if errors[d] == 0:
        notes += ("The batch means that are kept show no variation.",)
    index = pd.RangeIndex(0, m * len(errors), m, name="observations discarded")
    result = WarmUp(
        procedure=f"MSER-{m}",
        cutoff=d * m,
        curve=pd.Series(errors, index, name="marginal standard error"),
        too_short=2 * d >= b,
        n=len(series),
        dropped=dropped,
        notes=notes,
        working={"batch_size": m, "batches": b},
        cautions=series_cautions(series),
    )
    return _with_warning(result)


def _marginal_errors(x: Floats, m: int) -> Floats:
    """Return the marginal standard error with 0, 1, …, b − 2 batches discarded."""
    # Work from the end: taking a wild first value back out of a total would leave only rounding.
    means = batch_deviations(x[::-1], m)
    means -= means[0]
    count = np.arange(1.0, len(means) + 1)
    running = np.cumsum(means) / count
    # Each batch adds the square of its step to the sum of squares; hypot never forms a square,
    # which could vanish or overflow.
    steps = (means[1:] - running[:-1]) * np.sqrt(count[:-1] / count[1:])
    errors: Floats = np.hypot.accumulate(np.abs(steps)) / count[1:]
    return errors[::-1]


def _with_warning(result: WarmUp) -> WarmUp:
    if result.too_short:
        warnings.warn(warm_up_verdict(result), UserWarning, stacklevel=3)
    return result
