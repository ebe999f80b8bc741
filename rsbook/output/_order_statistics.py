"""A distribution-free interval for a quantile of independent replications."""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._text import percent
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._replications import head
from rsbook.output._series import as_series
from rsbook.results._estimate import Estimate

_ONE_RUN = {
    "serial": "For one long run, use batch_quantile. Sorted replications do no harm here.",
}


@cited("alexopoulos2002", chapter="replications", see="mean_interval batch_quantile")
def quantile_interval(x: ArrayLike, *, p: float, alpha: float = 0.05) -> Estimate:
    """Estimate a quantile from independent replications, whatever their distribution.

    The estimate is the ⌈np⌉-th smallest observation. The limits are two more of the
    observations, each on the wrong side of the quantile with probability at most α/2.

    Parameters
    ----------
    x : array_like
        One output from each replication. Ties are allowed.
    p : float
        Which quantile, between 0 and 1; the median is 0.5.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        ``working`` holds the ``ranks`` of the two limits, counted from 1, and their
        ``coverage``, which is exact for continuous output and a lower bound otherwise.

    Raises
    ------
    ValueError
        If there are too few observations; the message says how many are needed.

    Examples
    --------
    >>> import rsbook as rs
    >>> median = rs.quantile_interval(range(1, 101), p=0.5)
    >>> median.lower, median.estimate, median.upper
    (40.0, 50.0, 61.0)
    """
    p, alpha, values = _checks.probability("p", p), _checks.alpha(alpha), as_series(x, 0)
    n, level = len(values), percent(1 - alpha)
    # Even the most extreme observation falls short of the quantile with chance max(p, 1 − p)ⁿ.
    needed = np.ceil(math.log(alpha / 2) / math.log1p(-min(p, 1 - p)))
    if n < needed:
        raise ValueError(
            f"too few observations: x has {n:,}, and {needed:,.0f} are needed for a {level} "
            f"interval for the {p:.12g} quantile"
        )
    low, too_high = _lower_rank(n, p, alpha / 2)
    from_top, too_low = _lower_rank(n, 1 - p, alpha / 2)
    high = n + 1 - from_top
    middle = math.ceil(n * p * (1 - 1e-15))  # 100 × 0.07 is a shade over 7 in floating point
    places = [low - 1, middle - 1, high - 1]
    lower, estimate, upper = np.partition(values, places)[places].tolist()
    return Estimate(
        procedure=f"The {p:.12g} quantile of independent replications",
        estimate=estimate,
        lower=lower,
        upper=upper,
        df=None,
        alpha=alpha,
        n=n,
        guarantee=(
            f"The interval covers the quantile with probability at least {level}, provided that "
            "the observations are independent and share one distribution, of any shape."
        ),
        notes=("The limits are tied, so the interval has no width.",) if lower == upper else (),
        working={"p": p, "ranks": (low, high), "coverage": 1 - too_high - too_low},
        cautions=Later(estimate_cautions, {None: head(values)}, n, _ONE_RUN, mean=False),
    )


def _lower_rank(n: int, p: float, tail: float) -> tuple[int, float]:
    """Return the highest rank above the quantile with chance at most ``tail``, and that chance."""

    def above(rank: int) -> float:
        return float(special.betainc(n + 1 - rank, rank, 1 - p))  # P(Binomial(n, p) < rank)

    rank = 1 + bisect_left(range(2, n + 1), True, key=lambda r: above(r) > tail)
    return rank, above(rank)
