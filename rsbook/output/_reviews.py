"""LBATCH and ABATCH: batch means that choose their own batch size, in one pass."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook.cautions._caution import HARMLESS, LEVEL
from rsbook.cautions._series import batch_cautions, correlated
from rsbook.cautions._uneven_times import checks_times
from rsbook.output._blocks import doubling_blocks
from rsbook.output._series import LONG_BATCHES, t_interval
from rsbook.output._von_neumann import SeriesSums, null_std
from rsbook.results._batching import ReviewedEstimate
from rsbook.sampling._model import MAX_OBSERVATIONS

# Batch sizes climb 5, 7, 10, 14, 20, 28, ...: one rung is about √2 and two are exactly 2.
# Whatever the rules choose, the size divides the review's length, 35 × 2^l.
_SIZES = (5, 7)
_FIRST_REVIEW = math.prod(_SIZES)
_BLOCK = _FIRST_REVIEW * 2**11
_MOST_MARKS = 128


@cited("fishman1997", chapter="batching", see="abatch n_skart")
@checks_times
def lbatch(
    x: ArrayLike | Iterable[Any],
    *,
    alpha: float = 0.05,
    beta: float = 0.10,
    max_observations: int = MAX_OBSERVATIONS,
) -> ReviewedEstimate:
    """Estimate a steady-state mean by LBATCH (Fishman and Yarberry 1997).

    The run is reviewed each time that its length doubles. While von Neumann's test finds
    the batch means correlated, the batch size doubles (the FNB rule). From the first review
    at which it does not, size and number both grow by about √2 (the SQRT rule), and later
    p-values are shown but not acted on. It takes O(n) time and O(log n) memory.

    One test passed by chance leaves the batches too short, so on a congested queue
    :func:`abatch` covers the mean much more often.

    Parameters
    ----------
    x : array_like or iterator
        At least 35 observations of one run, in order, after any warm-up. An iterator may
        yield numbers or arrays; it is read once, and gives the same answer as an array.
    alpha : float, default 0.05
        One minus the confidence level.
    beta : float, default 0.10
        Level of the one-sided test for correlation.
    max_observations : int, optional
        An iterator that yields more than this is taken to be endless, which is an error.

    Returns
    -------
    ReviewedEstimate
        ``working`` holds ``reviews``, and the final ``batches`` and ``batch_size``.

    Notes
    -----
    Three details are the book's own. The first review has 7 batches of 5. Batch means that
    are all equal cannot be tested, and count as correlated. The final interval is centred
    on the mean of every observation, and takes σ from all the whole batches of the last
    review's size; a note says how many observations were left over.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.lbatch(rs.models.ar1().sample(1000, rng=1))
    >>> result.working["reviews"]["n"].tolist()
    [35, 70, 140, 280, 560, 1000]
    """
    return _review("LBATCH", x, alpha, beta, max_observations, keep_testing=False)


@cited("fishman1997", chapter="batching", see="lbatch n_skart")
@checks_times
def abatch(
    x: ArrayLike | Iterable[Any],
    *,
    alpha: float = 0.05,
    beta: float = 0.10,
    max_observations: int = MAX_OBSERVATIONS,
) -> ReviewedEstimate:
    """Estimate a steady-state mean by ABATCH (Fishman and Yarberry 1997).

    This is :func:`lbatch` with the test obeyed at every review, so that it returns to the
    FNB rule whenever correlation reappears. Its batches are never shorter than LBATCH's.

    Parameters
    ----------
    x, alpha, beta, max_observations
        As for :func:`lbatch`.

    Returns
    -------
    ReviewedEstimate
        ``working`` holds ``reviews``, and the final ``batches`` and ``batch_size``.

    Examples
    --------
    >>> import rsbook as rs
    >>> run = rs.models.mm1(0.5).start(rng=1)
    >>> rs.abatch(run.take(1000) for _ in range(100)).n
    100000
    """
    return _review("ABATCH", x, alpha, beta, max_observations, keep_testing=True)


def _review(
    name: str, x: Any, alpha: float, beta: float, limit: int, *, keep_testing: bool
) -> ReviewedEstimate:
    alpha, beta = _checks.alpha(alpha), _checks.probability("beta", beta)
    limit = _checks.whole("max_observations", limit, 1)
    ladder, due, rule = _Ladder(), _FIRST_REVIEW, ""
    rows: list[dict[str, Any]] = []
    for block in doubling_blocks(x, _FIRST_REVIEW, _BLOCK, limit):
        ladder.add(block)
        if ladder.n < due:
            continue
        if rows:
            ladder.climb(2 if rule == "FNB" else 1)
        row = ladder.review(alpha)
        if keep_testing or rule != "SQRT":
            rule = "SQRT" if row["pvalue"] > beta else "FNB"
        rows.append(row | {"rule": rule})
        due *= 2
    if not rows:
        raise ValueError(f"too few observations: x has {ladder.n}, and {due} are needed")
    rows = [row for row in rows if row["n"] < ladder.n] + [ladder.review(alpha) | {"rule": "end"}]
    return _result(name, rows, alpha, beta, ladder.outline())


def _size(rung: int) -> int:
    return _SIZES[rung % 2] << (rung // 2)


class _Ladder:
    """A tally of the batch means for the current size, and for each that may follow it."""

    def __init__(self) -> None:
        self.n, self.rung = 0, 0
        self._origin, self._total = 0.0, 0.0
        self._tallies: list[SeriesSums] = []
        # For each size, the running total at the end of its last whole batch.
        self._edges: list[float] = []
        # The running total after every so many observations, for the cautions.
        self._stride, self._marks = 1, np.zeros(1)

    def add(self, block: Floats) -> None:
        if not self.n:
            self._origin = float(block[0])
        block -= self._origin
        totals = np.cumsum(block, out=block)
        while _size(self.rung + len(self._tallies)) <= self.n + len(block):
            self._tallies.append(SeriesSums())
            self._edges.append(0.0)
        for i, tally in enumerate(self._tallies):
            m = _size(self.rung + i)
            ends = totals[(-self.n - 1) % m :: m]
            if len(ends):
                edges = np.concatenate([[self._edges[i]], self._total + ends])
                tally.add((edges[1:] - edges[:-1]) / m)
                self._edges[i] = edges[-1]
        while (self.n + len(block)) // self._stride > _MOST_MARKS:
            self._stride, self._marks = 2 * self._stride, self._marks[::2]
        marks = self._total + totals[(-self.n - 1) % self._stride :: self._stride]
        self._marks = np.concatenate([self._marks, marks])
        self.n, self._total = self.n + len(block), self._total + float(totals[-1])

    def outline(self) -> Floats:
        """Return the means of about a hundred batches, less the first observation."""
        return np.diff(self._marks) / self._stride

    def climb(self, rungs: int) -> None:
        self.rung += rungs
        del self._tallies[:rungs], self._edges[:rungs]

    def review(self, alpha: float) -> dict[str, Any]:
        tally, m = self._tallies[0], _size(self.rung)
        mean = self._origin + self._total / self.n
        sigma = tally.spread * math.sqrt(m / (tally.count - 1))
        half_width = -special.stdtrit(tally.count - 1, alpha / 2) * (sigma / math.sqrt(self.n))
        return {
            "n": self.n,
            "batches": tally.count,
            "batch_size": m,
            "estimate": mean,
            "lower": mean - half_width,
            "upper": mean + half_width,
            "sigma": sigma,
            "pvalue": tally.test()[1],
        }


def _result(
    name: str, rows: list[dict[str, Any]], alpha: float, beta: float, outline: Floats
) -> ReviewedEstimate:
    n, b, m = (rows[-1][key] for key in ("n", "batches", "batch_size"))
    notes = []
    if n > b * m:
        notes.append(
            f"The mean uses every observation; sigma leaves out the last {n - b * m:,}, "
            "too few for a batch."
        )
    if rows[-1]["pvalue"] <= beta:
        notes.append("The final batch means look correlated, so the interval may be too narrow.")
    reviews = pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="review"))
    estimate = t_interval(
        name,
        rows[-1]["estimate"],
        rows[-1]["sigma"] / math.sqrt(n),
        df=b - 1,
        alpha=alpha,
        n=n,
        assuming=LONG_BATCHES,
        series=True,
        notes=tuple(notes),
        working={"reviews": reviews, "batches": b, "batch_size": m},
    )
    fields = {**vars(estimate), "cautions": Later(_cautions, outline, b, rows[-1]["pvalue"])}
    return ReviewedEstimate(**fields)


def _cautions(outline: Floats, b: int, pvalue: float) -> tuple[str, ...]:
    # This is a second test of the run, so it must be two standard errors above what is harmless.
    alike = pvalue <= min(LEVEL, special.ndtr(-HARMLESS / null_std(b) - 2))
    return batch_cautions(outline, normal=False) or ((correlated(b),) if alike else ())
