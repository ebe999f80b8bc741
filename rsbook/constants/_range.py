"""Quantiles and tails of the studentized range."""

import math
from functools import lru_cache, partial

import numpy as np
from scipy import special

from rsbook._numeric import Floats
from rsbook.constants._quadrature import (
    Miss,
    any_of,
    chi_square_rule,
    negligible,
    normal_rule,
    solve,
    tails,
)


@lru_cache(maxsize=4096)
def studentized_range(k: int, df: float, alpha: float) -> float:
    """Upper α point of the range of k standard normal variables divided by √(χ²/df).

    SciPy's quantile is too slow for a slider, and ignores df from 100,000 on.
    """
    return solve(partial(_miss, k, df, alpha), alpha)


def range_p_values(k: int, df: float, t: Floats) -> Floats:
    """Chance that the largest of the t statistics of all pairs of k systems exceeds each ``t``."""

    def miss_for(alpha: float, level: int) -> Miss:
        miss = _miss(k, df, alpha, level)
        return lambda h: miss(math.sqrt(2) * h)

    return tails(miss_for, t, df, k * (k - 1))


def _miss(k: int, df: float, alpha: float, level: int) -> Miss:
    ratios, outer = chi_square_rule(df, negligible(alpha, 1), level)
    z, inner = normal_rule(level)
    s, above = np.sqrt(ratios)[:, None], special.ndtr(-z)
    # Given that the smallest is z, the other k − 1 are independent above it.
    smallest = k * inner * above ** (k - 1)
    return lambda q: float(outer @ any_of(k - 1, special.ndtr(-z - q * s) / above) @ smallest)
