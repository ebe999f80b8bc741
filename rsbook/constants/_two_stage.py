"""The constants of the two-stage procedures."""

from functools import lru_cache

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook.constants._quadrature import Miss, any_of, chi_square_rule, negligible, solve, t_rule


def checked(k: int, n0: int, alpha: float) -> tuple[int, int, float]:
    """Return k, the first stage's degrees of freedom and α, or say what is wrong."""
    k = _checks.whole("k", k, 2)
    return k, _checks.whole("n0", n0, 2) - 1, _checks.alpha(alpha, k)


@cited("rinott1978", chapter="two-stage", see="rinott")
def rinott(k: int, n0: int, alpha: float) -> float:
    """Rinott's constant h.

    Parameters
    ----------
    k : int
        Number of systems, at least 2.
    n0 : int
        First-stage sample size, at least 2.
    alpha : float
        Chance of an incorrect selection, with 1 − α > 1/k.

    Returns
    -------
    float
        The h with E[(E[Φ(h / √(ν/X + ν/Y)) | Y])^(k−1)] = 1 − α, where X and Y are
        independent χ² variables with ν = n0 − 1 degrees of freedom.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.rinott(4, 20, 0.10), 3)
    2.72
    """
    return _rinott(*checked(k, n0, alpha))


@lru_cache(maxsize=4096)
def _rinott(k: int, df: int, alpha: float) -> float:
    def miss_at_level(level: int) -> Miss:
        ratios, weights = chi_square_rule(df, negligible(alpha, k), level)
        precision = np.add.outer(1 / ratios, 1 / ratios) ** -0.5
        return lambda h: float(any_of(k - 1, special.ndtr(-h * precision) @ weights) @ weights)

    return solve(miss_at_level, alpha)


@cited("dudewicz1975", chapter="two-stage", see="dudewicz_dalal")
def dudewicz_dalal(k: int, n0: int, alpha: float) -> float:
    """Dudewicz and Dalal's constant, which Law calls h₁.

    Parameters
    ----------
    k : int
        Number of systems, at least 2.
    n0 : int
        First-stage sample size, at least 2.
    alpha : float
        Chance of an incorrect selection, with 1 − α > 1/k.

    Returns
    -------
    float
        The h with ∫ F(t + h)^(k−1) f(t) dt = 1 − α, where F and f are the distribution
        function and density of Student's t with n0 − 1 degrees of freedom.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.dudewicz_dalal(5, 20, 0.10), 3)
    2.747
    """
    return _dudewicz_dalal(*checked(k, n0, alpha))


@lru_cache(maxsize=4096)
def _dudewicz_dalal(k: int, df: int, alpha: float) -> float:
    def miss_at_level(level: int) -> Miss:
        def miss(h: float) -> float:
            t, weights = t_rule(df, [-h], negligible(alpha, k), level)
            return float(any_of(k - 1, special.stdtr(df, -t - h)) @ weights)

        return miss

    return solve(miss_at_level, alpha)
