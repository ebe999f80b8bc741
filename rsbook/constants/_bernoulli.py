"""Sobel and Huyett's sample size for selecting the largest chance of success."""

import math
from collections import Counter
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from rsbook import _checks
from rsbook._cited import cited
from rsbook.constants import _counts


@cited("sobel1957", chapter="multinomial", see="bernoulli")
def bernoulli(k: int, delta: float, alpha: float) -> int:
    """Return the number of trials of each system for selecting the largest chance of success.

    Parameters
    ----------
    k : int
        Number of systems, from 2 to 10,000.
    delta : float
        Smallest difference worth detecting between chances of success, above 0 and at most 1.
    alpha : float
        Chance of an error, at least 1e-8 and with 1 − α > 1/k.

    Returns
    -------
    int
        The smallest n for which :func:`bernoulli_pcs` reaches 1 − α when the best system
        succeeds with chance p and the others with p − δ, whatever p is. An n above 200,000
        raises an error.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.constants.bernoulli(4, 0.10, 0.05)
    212
    """
    k, alpha = _counts.checked(k, alpha)
    delta = _checks.positive("delta", delta)
    if delta > 1:
        raise ValueError(f"delta is a difference of probabilities, at most 1, not {delta:g}")
    return 1 if delta == 1 else _size(k, delta, alpha)


@cited("sobel1957", chapter="multinomial", see="bernoulli")
def bernoulli_pcs(p: ArrayLike, n: int) -> float:
    """Return the chance that the system with the most successes is the most likely to succeed.

    Parameters
    ----------
    p : array_like
        Each system's chance of success; they need not sum to one. If several share the
        largest, any of them is a correct selection.
    n : int
        Number of independent trials of each system, from 1 to 200,000. The limit is lower
        with more than 500 systems that differ.

    Returns
    -------
    float
        The exact chance, with ties in the counts split evenly.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.bernoulli_pcs([0.7, 0.5], 1), 5)
    0.6
    """
    return _pcs(_counts.chances(p), _counts.size(n))


@lru_cache(maxsize=4096)
def _size(k: int, delta: float, alpha: float) -> int:
    start = _counts.enough(k, max(delta**2, 1e-12), alpha) // 2
    return _counts.smallest(lambda n: 1 - _worst(k, delta, n), alpha, start, "raise delta or alpha")


def _worst(k: int, delta: float, n: int) -> float:
    """Return the smallest chance of a correct selection over the best system's p."""

    def pcs(best: float) -> float:
        return _first(best, {best - delta: k - 1}, n)

    # For large n the worst p is near (1 + δ)/2, but for small n it can be as far off as 1.
    grid = np.linspace(delta, 1, 17)
    values = [pcs(best) for best in grid]
    i = int(np.argmin(values))
    bounds = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
    found = optimize.minimize_scalar(pcs, bounds=bounds, method="bounded", options={"xatol": 1e-7})
    return min(values[i], float(found.fun))


@lru_cache(maxsize=4096)
def _pcs(p: tuple[float, ...], n: int) -> float:
    rivals = Counter(p[1:])
    if len(rivals) > 1:
        # Finding the nodes for the ties costs as much as some more rivals would.
        work = (len(_counts.likely(n * p[0])) * len(rivals) + 20 * len(p)) * math.ceil(len(p) / 2)
        _counts.affordable(work, 1.1e9, p, n)
    return min(p.count(p[0]) * _first(p[0], rivals, n), 1.0)  # Rounding can overshoot.


def _first(chance: float, rivals: dict[float, int], n: int) -> float:
    """Return the chance that one system is selected; ``rivals`` counts the others by their p."""
    wins = _counts.likely(n * chance)
    wins = wins[wins <= n]
    others = (
        (stats.binom.cdf(wins - 1, n, p), stats.binom.pmf(wins, n, p), many)
        for p, many in rivals.items()
    )
    return float(stats.binom.pmf(wins, n, chance) @ _counts.share(others, 1 + sum(rivals.values())))
