"""Von Neumann's test for correlation between neighbours in a series."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.output._series import as_series
from rsbook.output._variance import PIECE, norm
from rsbook.results._batching import CorrelationTest


@cited("fishman1997", chapter="batching", see="abatch")
def von_neumann(x: ArrayLike) -> CorrelationTest:
    """Test a series, usually of batch means, for positive correlation (von Neumann 1941).

    The statistic is C = 1 − Σ(xᵢ − xᵢ₋₁)² / (2 Σ(xᵢ − x̄)²). For b independent normal values
    it has mean 0 and variance (b − 2)/(b² − 1). The p-value takes it to be normal, which is
    a fair approximation from seven values.

    Parameters
    ----------
    x : array_like
        At least three values, in order, not all equal.

    Returns
    -------
    CorrelationTest
        With the ``statistic`` C and its one-sided ``pvalue``.

    Examples
    --------
    >>> import rsbook as rs
    >>> test = rs.von_neumann([1, 2, 3, 4, 5])
    >>> round(test.statistic, 3), round(test.pvalue, 3)
    (0.8, 0.012)
    """
    series, sums = as_series(x, 3), SeriesSums()
    for first in range(0, len(series), PIECE):
        sums.add(series[first : first + PIECE] - series[0])
    if not sums.spread:
        raise ValueError("x is constant, so it has no correlation to test")
    statistic, pvalue = sums.test()
    return CorrelationTest(statistic=statistic, pvalue=pvalue, n=sums.count)


def null_std(count: int) -> float:
    """Return the standard deviation of C for so many independent normal values."""
    return math.sqrt((count - 2) / (count**2 - 1))


class SeriesSums:
    """Five numbers that give a growing series' mean, variance and von Neumann statistic."""

    def __init__(self) -> None:
        self.count, self.mean, self.last = 0, 0.0, 0.0
        # Roots of the sums of squares, which neither overflow nor vanish as the sums would.
        self.spread, self.steps = 0.0, 0.0

    def add(self, values: Floats) -> None:
        """Append one or more values."""
        new, mean = len(values), float(values.sum()) / len(values)
        if new > 1:
            self.spread = math.hypot(self.spread, norm(values - mean))
            self.steps = math.hypot(self.steps, norm(np.diff(values)))
        if self.count:
            between = (mean - self.mean) * math.sqrt(self.count * new / (self.count + new))
            self.spread = math.hypot(self.spread, between)
            self.steps = math.hypot(self.steps, values[0] - self.last)
        self.count, self.last = self.count + new, float(values[-1])
        self.mean += (mean - self.mean) * (new / self.count)

    def test(self) -> tuple[float, float]:
        """Return C and its one-sided p-value; both are NaN if the values are all equal."""
        if not self.steps:
            return math.nan, math.nan
        statistic = 1 - (self.steps / self.spread) ** 2 / 2
        return statistic, float(special.ndtr(-statistic / null_std(self.count)))
