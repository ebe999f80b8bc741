"""Tests that work on many samples at once: one row a sample, all of one length."""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from rsbook._numeric import Floats, Ints, sample_mean

FEWEST = 5  # observations that a test of correlation needs
FEWEST_FOR_SKEW = 8
LONGEST_TESTED = 5000  # SciPy's Shapiro–Wilk p-value is unreliable beyond this.


def departures(rows: Floats) -> Ints:
    """Count the values that differ from a row's usual one, if it has a usual one."""
    usual = np.median(rows[:, :101], axis=1, keepdims=True)
    return np.asarray(np.count_nonzero(rows != usual, axis=1))


def scores(rows: Floats) -> Floats:
    """Give each row mean 0 and mean square 1; a constant row becomes zeros."""
    centred = rows - sample_mean(rows)[:, None]
    # Scaling first keeps the squares from overflowing or vanishing.
    size = np.abs(centred).max(axis=1, keepdims=True)
    centred /= np.where(size > 0, size, 1)
    root = np.sqrt(np.square(centred).mean(axis=1, keepdims=True))
    return np.asarray(centred / np.where(root > 0, root, 1))


def rank_scores(rows: Floats) -> Floats:
    """Return the scores of the ranks within each row, which no outlier can sway."""
    return scores(stats.rankdata(rows, axis=1))


def lag_one(z: Floats) -> Floats:
    """Return von Neumann's C for rows of scores; 0 for a constant row."""
    steps = np.square(np.diff(z, axis=1)).sum(axis=1)
    return np.where(steps > 0, 1 - steps / (2 * z.shape[1]), 0.0)


def lag_one_std(n: int) -> float:
    """Return the standard deviation of C for n independent normal values."""
    return math.sqrt((n - 2) / (n**2 - 1))


def serial_correlation(rows: Floats, level: float) -> Floats:
    """Return C for the rows whose neighbours are significantly alike, and 0 for the rest."""
    n = rows.shape[1]
    if n < FEWEST:
        return np.zeros(len(rows))
    c, limit = lag_one(scores(rows)), -special.ndtri(level) * lag_one_std(n)
    alike = c > limit
    if alike.any():
        # The ranks must lean the same way, or two outliers side by side would raise the alarm.
        alike[alike] = lag_one(rank_scores(rows[alike])) > 0.75 * limit
    return np.where(alike, c, 0.0)


def harmless_skewness(n: Any) -> Any:
    """Return the skewness g that takes two points from a 95% t interval on n values.

    By Edgeworth's expansion, the coverage of a mean of gamma variables falls by about g²/5n.
    """
    return np.sqrt(n / 10)


def skewness(rows: Floats) -> Floats:
    """Return each row's skewness; 0 for a constant row."""
    z = scores(rows)
    return np.asarray((z * z * z).mean(axis=1))


def chance_skewness(n: int, level: float) -> float:
    """Return the skewness at which n values fail D'Agostino's test of normality."""
    if n < FEWEST_FOR_SKEW:
        return math.inf
    # SciPy's skewtest gives p-values; its transformation, inverted, gives one limit for all rows.
    kurtosis = 3.0 * (n * n + 27 * n - 70) * (n + 1) * (n + 3)
    kurtosis /= (n - 2) * (n + 5) * (n + 7) * (n + 9)
    w2 = math.sqrt(2 * (kurtosis - 1)) - 1
    limit = math.sqrt(2 / (w2 - 1)) * math.sinh(
        -special.ndtri(level / 2) * math.sqrt(math.log(w2) / 2)
    )
    return limit * math.sqrt(6 * (n - 2) / ((n + 1) * (n + 3)))


def abnormal(y: Floats, level: float) -> bool:
    """Whether Shapiro and Wilk's test can be made on one sample, and rejects normality."""
    y = y[:LONGEST_TESTED]
    # Values that differ only by rounding are constant, and have no shape.
    if len(y) < 3 or np.ptp(y) <= 1e-12 * np.abs(y).max():
        return False
    return bool(stats.shapiro((y - y[0]) / np.ptp(y)).pvalue < level)


def bartlett(stds: Floats, n: Ints) -> tuple[float, float]:
    """Return Bartlett's statistic and p-value, from two or more positive standard deviations."""
    df, logs = n - 1.0, 2 * (np.log(stds) - math.log(stds.max()))
    pooled = math.log(df @ np.exp(logs) / df.sum())
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))
    # Equal variances can round to a statistic just below 0.
    statistic = max(float(df @ (pooled - logs)) / correction, 0.0)
    return statistic, float(special.chdtrc(len(df) - 1, statistic))
