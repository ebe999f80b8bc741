"""The two constants of a comparison with a standard."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.constants._quadrature import Miss, any_of, chi_square_rule, negligible, solve
from rsbook.constants._two_stage import rinott


@cited("nelson2001standard", chapter="standard", see="compare_with_standard")
def standard(k: int, n0: int, alpha: float, known: bool) -> tuple[float, float]:
    """Constants (g, h) for comparing k independent alternatives with a standard.

    h protects a standard that no alternative beats. Given h, g makes the samples large
    enough to find an alternative that leads by δ.

    Parameters
    ----------
    k : int
        Number of alternatives, at least 1. The standard is not counted.
    n0 : int
        First-stage sample size, at least 2.
    alpha : float
        Chance that either requirement fails where it applies, with 1 − α > 1/(k + 1).
    known : bool
        Whether the standard's mean is known. If not, it is simulated like the others.

    Returns
    -------
    g, h : float
        Always g > h > 0, and g = 2h for a single alternative.

    Notes
    -----
    Let X and Y be independent χ² variables with ν = n0 − 1 degrees of freedom, and
    q(a) = E[Φ(a / √(ν/X + ν/Y)) | Y]. For a simulated standard, E[q(h)^k] = 1 − α, which
    is Rinott's equation for k + 1 systems, and E[q(g − h) q(g)^(k−1)] = 1 − α. For a known
    one, h is the (1 − α)^(1/k) quantile of Student's t, and Φ((g − h) √(Y/ν)) takes the
    place of q(g − h).

    Examples
    --------
    >>> import rsbook as rs
    >>> g, h = rs.constants.standard(4, 20, 0.05, known=False)
    >>> round(g, 3), round(h, 3)
    (5.844, 3.385)
    """
    k, n0 = _checks.whole("k", k, 1), _checks.whole("n0", n0, 2)
    return _standard(k, n0, _checks.alpha(alpha, k + 1), _checks.flag("known", known))


@lru_cache(maxsize=4096)
def _standard(k: int, n0: int, alpha: float, known: bool) -> tuple[float, float]:
    if known:
        h = -float(special.stdtrit(n0 - 1, -math.expm1(math.log1p(-alpha) / k)))
    else:
        h = rinott(k + 1, n0, alpha)

    def miss_at_level(level: int) -> Miss:
        ratios, weights = chi_square_rule(n0 - 1, negligible(alpha, k + 1), level)
        precision = np.add.outer(1 / ratios, 1 / ratios) ** -0.5

        def trails(by: float) -> Floats:
            return special.ndtr(-by * precision) @ weights

        def miss(surplus: float) -> float:
            held_back = special.ndtr(-surplus * np.sqrt(ratios)) if known else trails(surplus)
            overtaken = any_of(k - 1, trails(h + surplus))
            return float((held_back + (1 - held_back) * overtaken) @ weights)

        return miss

    # The unknown is g − h, which is positive, as the root finder needs.
    return h + solve(miss_at_level, alpha), h
