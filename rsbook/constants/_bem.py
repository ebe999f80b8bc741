"""The sample size of Bechhofer, Elmaghraby and Morse, and its chance of a correct selection."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rsbook._cited import cited
from rsbook.constants import _counts


@cited("bechhofer1959", chapter="multinomial", see="bem")
def bem(k: int, theta: float, alpha: float) -> int:
    """Return the number of replications that Bechhofer, Elmaghraby and Morse's procedure takes.

    Parameters
    ----------
    k : int
        Number of systems, from 2 to 10,000.
    theta : float
        Smallest ratio worth detecting between the two largest chances of winning, above 1.
    alpha : float
        Chance of an error, at least 1e-8 and with 1 − α > 1/k.

    Returns
    -------
    int
        The smallest n for which :func:`bem_pcs` reaches 1 − α when one system is θ times as
        likely to win as each of the others. An n above 200,000 raises an error.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.constants.bem(3, 2.0, 0.05)
    42
    """
    k, alpha = _counts.checked(k, alpha)
    return _size(k, _counts.ratio(theta), alpha)


@cited("bechhofer1959", chapter="multinomial", see="bem")
def bem_pcs(p: ArrayLike, n: int) -> float:
    """Return the chance that the system with the most wins is the one most likely to win.

    Parameters
    ----------
    p : array_like
        Each system's chance of winning a replication. They must sum to one. If several share
        the largest, any of them is a correct selection.
    n : int
        Number of replications, from 1 to 200,000. The limit is lower if there are more than
        about 20 systems and the rivals differ; an error then says so.

    Returns
    -------
    float
        The exact chance, to about 1e-13, with ties in the counts split evenly.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.bem_pcs([0.6, 0.2, 0.2], 5), 5)
    0.76896
    """
    return _pcs(_counts.cells(p), _counts.size(n))


def rate(k: int, theta: float) -> float:
    """Return Chernoff's r: after n trials a rival is level or ahead with chance below exp(−rn)."""
    gap = ((theta - 1) / (math.sqrt(theta) + 1)) ** 2 / (theta + k - 1)
    return -math.log1p(-min(gap, 1 - 1e-15))


@lru_cache(maxsize=4096)
def _size(k: int, theta: float, alpha: float) -> int:
    p = _counts.slippage(k, theta)
    start = _counts.enough(k, rate(k, theta), alpha) // 2
    return _counts.smallest(lambda n: 1 - _pcs(p, n), alpha, start, "raise theta or alpha")


@lru_cache(maxsize=4096)
def _pcs(p: tuple[float, ...], n: int) -> float:
    """Treat the counts as independent Poisson variables, given that they total n.

    The chance of that total is one Fourier coefficient, which turns the convolution of the
    rivals' laws into a product.
    """
    k, rivals = len(p), Counter(p[1:])
    wins = _counts.likely(n * p[0])
    # Totals that differ by a period are confused, so it spans the likely ones.
    period = (int(_counts.likely(n)[-1]) - n) | 1
    frequencies = np.arange(period // 2 + 1)
    roots = np.exp(2j * np.pi * np.arange(period) / period)
    depth = 1 if len(rivals) == 1 else (k + 1) // 2
    work = len(wins) * len(frequencies) * len(rivals) * depth
    _counts.affordable(work, 1e9, p, n)

    def terms(chance: float, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Transform a count's law: the part below each value of ``wins``, and the part at it."""
        values, mass = _poisson(n * chance)
        waves = np.zeros((len(f), len(values) + 2), complex)
        waves[:, 1:-1] = mass * roots[np.outer(f, values) % period]
        at = np.clip(wins - values[0] + 1, 0, len(values) + 1)
        return waves.cumsum(axis=1)[:, np.maximum(at - 1, 0)], waves[:, at]

    def others(f: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
        return ((*terms(chance, f), many) for chance, many in rivals.items())

    total = 0.0
    pieces = min(len(frequencies), 1 + len(wins) * len(frequencies) * depth // 50_000)
    for f in np.array_split(frequencies, pieces):
        first = (terms(p[0], f)[1] * _counts.share(others(f), k)).sum(axis=1)
        # Each frequency but zero stands for its mirror image too.
        total += (first * roots[-n * f % period]).real @ np.where(f == 0, 1, 2)
    values, mass = _poisson(n)
    pcs = p.count(p[0]) * total / period / mass[n - values[0]]
    return min(float(pcs), 1.0)  # Rounding can overshoot.


@lru_cache(maxsize=256)
def _poisson(mean: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the likely values and their chances, by ratios: log-gamma loses five digits."""
    values = _counts.likely(mean)
    mode = int(mean) - values[0]
    down = np.cumprod(values[mode:0:-1] / mean)[::-1]
    mass = np.concatenate([down, [1.0], np.cumprod(mean / values[mode + 1 :])])
    return values, mass / mass.sum()
