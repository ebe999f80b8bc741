"""An interval for a steady-state mean from the independent cycles of one run."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats, Ints
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._replications import head
from rsbook.output._ratio import ratio_of_totals
from rsbook.output._series import as_series, t_interval
from rsbook.results._estimate import Estimate
from rsbook.sampling._values import LARGEST, many_values

# Cycles are always very skewed. On queues the coverage falls by more than a few points only
# where the skewness would be harmful even with this many times the cycles.
_LENIENCE = 1.6
_LONGER = "Simulate for longer, so that no few cycles decide the result."
_ADVICE = dict.fromkeys(["no variation", "few values", "skew"], _LONGER) | {
    "serial": "Check that the process really starts afresh at each of the starts.",
    "repeats": "Check that no cycle was recorded twice.",
}


@cited("crane1975", chapter="warm-up", see="ratio_interval n_skart")
def regenerative(
    x: ArrayLike | None = None,
    starts: ArrayLike | None = None,
    *,
    sums: ArrayLike | None = None,
    lengths: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Estimate:
    """Estimate a steady-state mean as a ratio over cycles (Crane and Iglehart 1975).

    Give a series and its regeneration points, or else each cycle's sum and length. Whether
    the process really starts afresh at those points is for you to establish from the model.
    The interval is the classical one, with Student's t in place of the normal quantile.

    Parameters
    ----------
    x : array_like, optional
        One run's observations, in order.
    starts : array_like, optional
        Where cycles begin: True or False for each observation, or increasing positions
        counted from 0. Observations before the first start, and from the last one on, are
        dropped. End the positions with ``len(x)`` if the last cycle is known to be complete.
    sums, lengths : array_like, optional
        Each complete cycle's total and length, in place of ``x`` and ``starts``. For a time
        average, give the area under the curve and the duration.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With one degree of freedom fewer than there are cycles. ``n`` is their total length,
        or their number if the lengths are not whole. ``variance_parameter`` is per unit of
        length. ``working`` holds ``cycles``, ``sums`` and ``lengths``.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.regenerative([0, 2, 4, 0, 0, 6, 0, 1], [0, 3, 4, 6]).estimate
    2.0
    >>> rs.regenerative(sums=[6, 0, 6], lengths=[3, 1, 2]).estimate
    2.0
    """
    alpha = _checks.alpha(alpha)
    if x is not None and starts is not None and sums is None and lengths is None:
        origin, y, z, dropped = _cut(x, starts)
    elif x is None and starts is None and sums is not None and lengths is not None:
        origin, (y, z), dropped = 0.0, _given(sums, lengths), 0
    else:
        raise TypeError("give either x and starts, or sums and lengths")
    c, total = len(z), float(z.sum())
    ratio, residuals, standard_error = ratio_of_totals(y, z)
    notes: tuple[str, ...] = (
        f"There are {c:,} cycles, and the longest is {z.max() / total:.1%} of their total.",
    )
    if dropped:
        notes += (f"Observations dropped because their cycle is incomplete: {dropped:,}.",)
    whole = total < 2**53 and bool((z == np.floor(z)).all())
    result = t_interval(
        "Regenerative method",
        origin + ratio,
        standard_error,
        df=c - 1,
        alpha=alpha,
        n=total,  # type: ignore[arg-type]  # the variance parameter is per unit of length
        dropped=dropped,
        assuming="the cycles are independent, alike and numerous",
        target="steady-state mean",
        series=True,
        notes=notes,
        working={"cycles": c, "sums": y + origin * z, "lengths": z},
    )
    cautions = Later(
        estimate_cautions, {"the cycles": head(residuals)}, int(_LENIENCE * c), _ADVICE
    )
    return replace(result, n=int(total) if whole else c, cautions=cautions)


def _cut(x: ArrayLike, starts: ArrayLike) -> tuple[float, Floats, Floats, int]:
    """Return an origin, the cycles' sums about it, their lengths, and the count left over."""
    series = as_series(x, 2)
    points = _positions(starts, len(series))
    _enough(max(len(points) - 1, 0))
    kept = series[points[0] : points[-1]]
    sums = np.add.reduceat(kept - kept[-1], points[:-1] - points[0])
    return float(kept[-1]), sums, np.diff(points).astype(float), len(series) - len(kept)


def _positions(starts: ArrayLike, n: int) -> Ints:
    marks = np.asarray(starts)
    if marks.ndim != 1 or marks.dtype.kind not in "biuf":
        raise TypeError("starts must be a flat sequence, of True and False or of positions")
    if marks.dtype.kind == "b":
        if len(marks) != n:
            raise ValueError(f"starts has {len(marks):,} flags, but x has {n:,} observations")
        return np.flatnonzero(marks)
    wrong = ~((marks >= 0) & (marks <= n) & (marks == np.floor(marks)))
    if wrong.any():
        raise ValueError(f"starts must be whole numbers from 0 to {n:,}, not {marks[wrong][0]}")
    points = marks.astype(np.int64)
    if (np.diff(points) <= 0).any():
        raise ValueError("starts must be increasing positions; write flags as True and False")
    return points


def _given(sums: ArrayLike, lengths: ArrayLike) -> tuple[Floats, Floats]:
    y, z = many_values(sums, "sums", 1, "cycle"), many_values(lengths, "lengths", 1, "cycle")
    if len(y) != len(z):
        raise ValueError(f"there are {len(y):,} sums but {len(z):,} lengths; give one a cycle")
    _enough(len(z))
    if z.min() <= 0:
        raise ValueError(f"lengths must be positive, but cycle {z.argmin() + 1} has {z.min():g}")
    if np.abs(y).max() / LARGEST > z.sum():
        raise ValueError("sums over lengths is beyond the range of a float; rescale them")
    return y, z


def _enough(cycles: int) -> None:
    if cycles < 2:
        raise ValueError(
            f"too few complete cycles: {cycles}, and at least 2 are needed; simulate for longer, "
            "or choose a regeneration state that is visited more often"
        )
