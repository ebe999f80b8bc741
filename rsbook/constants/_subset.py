"""The constants of the two-stage procedures that keep at most m systems."""

from functools import lru_cache

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook.constants._quadrature import Miss, any_of, negligible, solve, t_rule
from rsbook.constants._two_stage import checked


@cited("koenig1985", chapter="screening", see="koenig_law")
def koenig_law(k: int, m: int, n0: int, alpha: float) -> float:
    """Koenig and Law's constant for a subset of exactly m systems, which Law calls h₂.

    Parameters
    ----------
    k : int
        Number of systems, at least 2.
    m : int
        Size of the subset, from 1 to k − 1.
    n0 : int
        First-stage sample size, at least 2.
    alpha : float
        Chance that the subset misses the best, with 1 − α > m/k.

    Returns
    -------
    float
        The h for which, with probability 1 − α, fewer than m of k − 1 variables exceed
        another by h. All k are independent Student's t with n0 − 1 degrees of freedom.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.koenig_law(5, 3, 20, 0.10), 3)
    1.243
    """
    k, df, alpha = checked(k, n0, alpha)
    m = _size(m, k)
    if (1 - alpha) * k <= m * (1 + 1e-12):
        raise ValueError(
            f"1 - alpha = {1 - alpha:g} is no better than keeping m={m} of {k} systems at random "
            f"(m/k = {m / k:.3g}); lower m or alpha"
        )
    return _constant(k, m, df, alpha, restricted=False)


@cited("sullivan1989", chapter="screening", see="restricted_subset")
def restricted_subset(k: int, m: int, n0: int, alpha: float) -> float:
    """Return the constant for a subset of at most m systems, all within δ of the leader.

    Parameters
    ----------
    k : int
        Number of systems, at least 2.
    m : int
        Largest size of the subset, from 1 to k − 1.
    n0 : int
        First-stage sample size, at least 2.
    alpha : float
        Chance that the subset misses the best, with 1 − α > 1/k.

    Returns
    -------
    float
        The h for which, with probability 1 − α, fewer than m of k − 1 variables exceed
        another by h, and none exceeds it by 2h. All k are independent Student's t with
        n0 − 1 degrees of freedom.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.constants.restricted_subset(10, 3, 20, 0.05), 3)
    2.487
    """
    k, df, alpha = checked(k, n0, alpha)
    return _constant(k, _size(m, k), df, alpha, restricted=True)


def _size(m: int, k: int) -> int:
    m = _checks.whole("m", m, 1)
    if m >= k:
        raise ValueError(f"m must be less than the number of systems ({k}), not {m}")
    return m


@lru_cache(maxsize=4096)
def _constant(k: int, m: int, df: int, alpha: float, *, restricted: bool) -> float:
    # Quantiles of the m-th luckiest rival: with many rivals the miss jumps across them.
    jump = -special.stdtrit(df, special.betaincinv(m, k - m, [1e-6, 0.02, 0.5, 0.98, 1 - 1e-6]))
    leader = -special.stdtrit(df, 1 / k)

    def miss_at_level(level: int) -> Miss:
        def miss(h: float) -> float:
            features = [-h, *(jump - h), *([-2 * h, leader - 2 * h] if restricted else [])]
            t, weights = t_rule(df, features, negligible(alpha, k), level)
            ahead = special.stdtr(df, -t - h)
            if not restricted:
                return float(special.bdtrc(m - 1, k - 1, ahead) @ weights)
            # Either a rival is far ahead or, given that none is, m of them are ahead.
            far = special.stdtr(df, -t - 2 * h)
            near = np.divide(ahead - far, 1 - far, out=np.ones(len(t)), where=far < 1)
            outrun = any_of(k - 1, far)
            crowded = special.bdtrc(m - 1, k - 1, np.clip(near, 0, 1))
            return float((outrun + (1 - outrun) * crowded) @ weights)

        return miss

    return solve(miss_at_level, alpha)
