"""Intervals for a steady-state mean from one run, cut into batches of a chosen size."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook.cautions._caution import Caution
from rsbook.cautions._series import batch_cautions, fine_means
from rsbook.cautions._uneven_times import checks_times
from rsbook.output._series import LONG_BATCHES, as_series, t_interval
from rsbook.output._variance import batch_deviations, by_area, by_means, by_overlapping
from rsbook.results._estimate import Estimate

Batches = int | Literal["sqrt"] | None
Spread = tuple[float, int]

_MOST_KEPT = 10**5
_CROWDED = Caution(
    "crowded batches",
    "Each batch covers more than half of the run, so the batches share much of their data.",
    "The interval may be misleading: use shorter batches, or simulate for longer.",
)


@cited("schmeiser1982", chapter="batching", see="n_skart overlapping_batch_means")
@checks_times
def batch_means(
    x: ArrayLike, *, batches: Batches = None, batch_size: int | None = None, alpha: float = 0.05
) -> Estimate:
    """Estimate a steady-state mean by treating the means of long batches as independent.

    Observations that do not fill a batch are dropped from the start of the run, where they
    are nearest to the warm-up, and the result says how many.

    Parameters
    ----------
    x : array_like
        One run's observations, in order, after any warm-up.
    batches : int or "sqrt", optional
        Number of batches b, or the square-root rule. The default is 20.
    batch_size : int, optional
        Observations m in a batch, in place of ``batches``.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With b − 1 degrees of freedom. ``working`` holds ``batch_size``, ``batches`` and
        ``batch_means``.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.batch_means([1, 3, 2, 6, 4, 8], batches=3).variance_parameter, 6)
    8.0
    """
    alpha, series = _checks.alpha(alpha), as_series(x, 2)
    kept, m = whole_batches(series, batches, batch_size)
    return _interval("Batch means", series, kept, m, None, alpha)


@cited("meketon1984", chapter="batching", see="batch_means n_skart")
@checks_times
def overlapping_batch_means(
    x: ArrayLike,
    *,
    batches: Batches = None,
    batch_size: int | None = None,
    shift: int = 1,
    alpha: float = 0.05,
) -> Estimate:
    """Estimate a steady-state mean from batches that overlap (Meketon and Schmeiser 1984).

    The interval is centred on the mean of the observations. It takes O(n) time.

    Parameters
    ----------
    x : array_like
        One run's observations, in order, after any warm-up.
    batches : int or "sqrt", optional
        Sets the batch size as :func:`batch_means` does. The default is 20.
    batch_size : int, optional
        Observations m in a batch, in place of ``batches``.
    shift : int, default 1
        Distance between the starts of successive batches; it must divide m. Fewer than
        ``shift`` observations may be dropped from the start.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With ⌊3(b − 1)/2⌋ degrees of freedom at full overlap, where b = n/m. For
        batches of s shifts, 3/2 becomes 3s²/(2s² + 1). They are never fewer than 1.
        ``working`` holds what it does for :func:`batch_means`, about the adjacent batches, and
        the ``overlapping_means``, which are None for more than 100,000 observations.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.overlapping_batch_means(rs.models.ar1().sample(10_000, rng=1), batches=21).df
    30
    >>> small = rs.overlapping_batch_means([54, 70, 75, 62, 64], batch_size=4)
    >>> small.working["overlapping_means"].tolist()
    [65.25, 67.75]
    """
    alpha, series = _checks.alpha(alpha), as_series(x, 2)
    _, m = whole_batches(series, batches, batch_size, fewest=2 if batch_size is None else 1)
    if m % _checks.whole("shift", shift, 1):
        raise ValueError(f"shift must divide the batch size, {m:,}, and {shift} does not")
    shift = int(shift)
    if len(series) < m + shift:
        raise ValueError(
            f"too few observations: x has {len(series):,}, and 2 overlapping batches of {m:,} "
            f"need {m + shift:,}"
        )
    kept = series[len(series) % shift :]
    # The means of a long run would take as much memory as the run itself.
    means = Later(_overlapping_means, kept.copy(), m, shift) if len(kept) <= _MOST_KEPT else None
    spread = by_overlapping(kept, m, shift)
    return _interval(
        "Overlapping batch means", series, kept, m, spread, alpha, overlapping_means=means
    )


def _overlapping_means(x: Floats, m: int, shift: int) -> Floats:
    sums = np.append(0, np.cumsum(x - x[0]))
    return np.asarray(x[0] + (sums[m::shift] - sums[:-m:shift]) / m)


@cited("schruben1983", chapter="batching", see="batch_means n_skart")
@checks_times
def standardized_time_series(
    x: ArrayLike, *, batches: Batches = None, batch_size: int | None = None, alpha: float = 0.05
) -> Estimate:
    """Estimate a steady-state mean with Schruben's (1983) area estimator of the variance.

    It needs longer batches than :func:`batch_means`, and drops observations in the same way.

    Parameters
    ----------
    x : array_like
        One run's observations, in order, after any warm-up.
    batches : int or "sqrt", optional
        Number of batches b, which may be 1, or the square-root rule. The default is 20.
    batch_size : int, optional
        Observations m in a batch, at least 2, in place of ``batches``.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With b degrees of freedom.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.standardized_time_series(rs.models.ar1().sample(10_000, rng=1), batches=5).df
    5
    """
    alpha, series = _checks.alpha(alpha), as_series(x, 2)
    kept, m = whole_batches(series, batches, batch_size, fewest=1, shortest=2)
    return _interval("Standardized time series", series, kept, m, by_area(kept, m), alpha)


def whole_batches(
    x: Floats, batches: Batches, batch_size: int | None, *, fewest: int = 2, shortest: int = 1
) -> tuple[Floats, int]:
    """Return the end of ``x`` that fills the batches asked for, and their size."""
    n = len(x)
    if batch_size is not None:
        if batches is not None:
            raise ValueError("give batches or batch_size, not both")
        m = _checks.whole("batch_size", batch_size, shortest)
        b = max(n // m, fewest)
    elif isinstance(batches, str) and batches == "sqrt":
        m = max(math.isqrt(n), shortest)
        b = max(n // m, fewest)
    else:
        b = _checks.whole('batches (unless "sqrt")', 20 if batches is None else batches, fewest)
        m = max(n // b, shortest)
    if b * m > n:
        raise ValueError(
            f"too few observations: x has {n:,}, and {b:,} batches of {m:,} need {b * m:,}"
        )
    return x[n - b * m :], m


def dropped_note(dropped: int) -> tuple[str, ...]:
    """Say what was left out to make the batches whole."""
    if not dropped:
        return ()
    what = "observation was" if dropped == 1 else f"{dropped:,} observations were"
    return (f"The first {what} dropped to make the batches whole.",)


def _interval(
    name: str,
    series: Floats,
    kept: Floats,
    m: int,
    spread: Spread | None,
    alpha: float,
    **more: Any,
) -> Estimate:
    """Build the interval from σ and its df; by default, those of the batch means."""
    n, deviations = len(kept), batch_deviations(kept, m)
    sigma, df = spread or by_means(deviations, m)
    total = m * deviations.sum() + (kept[len(deviations) * m :] - kept[0]).sum()
    means = np.add(deviations, kept[0], out=deviations)
    crowded = len(means) < 2 and "overlapping_means" in more
    return t_interval(
        name,
        kept[0] + total / n,
        sigma / math.sqrt(n),
        df=df,
        alpha=alpha,
        n=n,
        assuming=LONG_BATCHES,
        series=True,
        dropped=len(series) - n,
        notes=(f"The batch size is {m:,}.", *dropped_note(len(series) - n)),
        working={"batch_size": m, "batches": len(means), "batch_means": means, **more},
        cautions=(_CROWDED,) if crowded else Later(batch_cautions, means, fine_means(kept)),
    )
