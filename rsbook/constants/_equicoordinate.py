"""Quantiles of the largest of several normal or t variables with correlation 1/2."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook.constants._quadrature import (
    Miss,
    any_of,
    chi_square_rule,
    chi_square_rule_below,
    negligible,
    normal_rule,
    solve,
)


@cited("bechhofer1954", "dunnett1955", chapter="two-stage", see="bechhofer mcb")
def equicoordinate(p: int, df: float, alpha: float) -> float:
    """Upper α point of the largest of p t variables with common correlation 1/2.

    Comparing one of k systems with each of the others gives p = k − 1 such variables.

    Parameters
    ----------
    p : int
        Number of variables, at least 1.
    df : float
        Degrees of freedom, at least 1; ``math.inf`` gives normal variables.
    alpha : float
        Upper tail probability, with 1 − α > 1/(p + 1).

    Returns
    -------
    float
        The value that all p variables stay below with probability 1 − α.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.equicoordinate(3, 156, 0.05), 3)
    2.078
    """
    p = _checks.whole("p", p, 1)
    if df != math.inf and _checks.number("df", df) < 1:
        raise ValueError(f"df must be at least 1, not {df}")
    return _equicoordinate(p, float(df), _checks.alpha(alpha, p + 1))


@lru_cache(maxsize=4096)
def _equicoordinate(p: int, df: float, alpha: float) -> float:
    def miss_at_level(level: int) -> Miss:
        ratios, outer = chi_square_rule(df, negligible(alpha, 1), level)
        z, inner = normal_rule(level)
        scale = np.sqrt(2 * ratios)[:, None]
        return lambda h: float(outer @ any_of(p, special.ndtr(-z - h * scale)) @ inner)

    return solve(miss_at_level, alpha)


def cover_and_narrow(p: int, df: float, d: float, most: float) -> float:
    """Chance that all p of those variables stay below d, and that S/σ is at most ``most``."""
    ratios, outer = chi_square_rule_below(df, most**2)
    z, inner = normal_rule(2)
    fails = special.ndtr(-z - d * np.sqrt(2 * ratios)[:, None])
    return float(outer @ (1 - any_of(p, fails)) @ inner)
