"""An exact interval for a probability, from independent replications."""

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

_ADVICE = {
    "serial": (
        "Each value should come from a run of its own; sorted replications do no harm here. For "
        "a share of the customers in each run use ratio_interval, and for one long run n_skart."
    ),
}


@cited("clopper1934", chapter="replications", see="ratio_interval bernoulli")
def proportion_interval(x: ArrayLike, *, alpha: float = 0.05) -> Estimate:
    """Estimate a probability from zeros and ones (Clopper and Pearson 1934).

    The limits lie between 0 and 1, and the coverage is at least 1 − α for every probability
    and every number of replications, even if the event never occurs.

    Parameters
    ----------
    x : array_like
        For each independent replication, 1 or True if the event occurred, and otherwise 0 or
        False.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        The share of ones. ``working`` holds their number, ``ones``.

    Examples
    --------
    >>> import rsbook as rs
    >>> overflow = rs.proportion_interval([1] + [0] * 29)
    >>> round(overflow.lower, 3), round(overflow.upper, 3)
    (0.001, 0.172)
    """
    alpha, values = _checks.alpha(alpha), as_series(x, 1)
    if (wrong := np.flatnonzero((values != 0) & (values != 1))).size:
        raise ValueError(
            f"x must hold only 0 and 1, but observation {wrong[0] + 1:,} is {values[wrong[0]]}. "
            "Pass a condition such as x > 30; for a count out of a total in each replication, "
            "use ratio_interval"
        )
    n, ones = len(values), int(np.count_nonzero(values))
    # At each limit, a count as extreme as this one has the chance α/2.
    lower = special.betaincinv(ones, n - ones + 1, alpha / 2) if ones else 0
    upper = special.betainccinv(ones + 1, n - ones, alpha / 2) if ones < n else 1
    return Estimate(
        procedure="Clopper–Pearson interval",
        estimate=ones / n,
        lower=float(lower),
        upper=float(upper),
        df=None,
        alpha=alpha,
        n=n,
        guarantee=(
            f"The interval covers the chance of a 1 with probability at least "
            f"{percent(1 - alpha)}, provided that the replications are independent."
        ),
        working={"ones": ones},
        cautions=Later(estimate_cautions, {None: head(values)}, n, _ADVICE, mean=False),
    )
