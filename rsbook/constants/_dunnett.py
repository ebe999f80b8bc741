"""Dunnett's constant for comparisons with a control, at any sample sizes."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache, partial

import numpy as np
from scipy import special

from rsbook._numeric import Floats
from rsbook.constants._quadrature import (
    Miss,
    chi_square_rule,
    condensed,
    negligible,
    normal_rule,
    solve,
    tails,
)

# With more sizes than this, a few weighted sizes stand for them all.
_FEW_SIZES = 10
# With so many degrees of freedom, S varies little and a few of its values are enough.
_MANY_DF = 200

# Each size, as a multiple of the control's, with the number of systems that have it.
Groups = tuple[tuple[float, int], ...]


def dunnett_constant(
    control: int, others: Iterable[int], df: float, alpha: float, *, sides: int = 1
) -> float:
    """Upper α point of the largest t statistic of a system against the control.

    ``control`` and ``others`` are sample sizes. With ``sides=2`` it is the largest
    absolute value.
    """
    return _dunnett(_groups(control, others), float(df), alpha, sides)


def dunnett_p_values(
    control: int, others: Iterable[int], df: float, t: Floats, *, sides: int = 1
) -> Floats:
    """Chance that the statistic of `dunnett_constant` exceeds each ``t``."""
    groups = _groups(control, others)
    tries = sides * sum(count for _, count in groups)
    return tails(partial(_miss, groups, df, sides), t, df, tries)


def _groups(control: int, others: Iterable[int]) -> Groups:
    return tuple(sorted(Counter(size / control for size in others).items()))


@lru_cache(maxsize=4096)
def _dunnett(groups: Groups, df: float, alpha: float, sides: int) -> float:
    return solve(partial(_miss, groups, df, sides, alpha), alpha)


def _miss(groups: Groups, df: float, sides: int, alpha: float, level: int) -> Miss:
    # Beside a much larger sample, the integrand is nearly a step in the control's error.
    finer = max(0, math.ceil(math.log2(groups[-1][0]) / 2 - 1))
    each_size = np.array(groups).T
    narrow = len(groups) > _FEW_SIZES and df > _MANY_DF
    variances = chi_square_rule(df, negligible(alpha, 1), level)
    ratios, outer = condensed(variances, 4 * 2**level) if narrow else variances
    sizes = condensed((each_size[0], each_size[1]), _FEW_SIZES * 2**level)
    z, inner = normal_rule(level + finer)
    s = np.sqrt(ratios)[:, None]

    def miss(h: float) -> float:
        # Given S and the control's error z, the comparisons are independent.
        log_all_hold = np.zeros((len(s), len(z)))
        for ratio, count in zip(*sizes, strict=True):
            fails = special.ndtr(math.sqrt(ratio) * z - h * math.sqrt(1 + ratio) * s)
            if sides == 2:
                fails = fails + fails[:, ::-1]  # the nodes are symmetric about 0
            log_all_hold += special.xlog1py(count, -np.minimum(fails, 1.0))
        return float(outer @ -np.expm1(log_all_hold) @ inner)

    return miss
