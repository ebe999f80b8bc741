"""Intervals for the mean of a fixed number of independent replications."""

import math

from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import sample_mean, sample_std
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._replications import head
from rsbook.cautions._uneven_times import checks_times
from rsbook.output._series import as_series, t_interval
from rsbook.results._estimate import Estimate

NORMAL_OR_NUMEROUS = "the observations are independent and normal (or numerous)"


@cited(
    "alexopoulos2002",
    chapter="replications",
    see="sequential_mean proportion_interval ratio_interval",
)
@checks_times
def mean_interval(x: ArrayLike, *, alpha: float = 0.05) -> Estimate:
    """Estimate a mean from independent replications, with Student's t interval.

    Parameters
    ----------
    x : array_like
        One output from each replication. Successive observations of a single run are not
        independent; use :func:`batch_means` for those.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With n − 1 degrees of freedom. ``working`` holds ``standard_error``.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.mean_interval([4, 7, 5, 8]).half_width, 3)
    2.905
    """
    alpha, values = _checks.alpha(alpha), as_series(x, 2)
    n = len(values)
    return t_interval(
        "Independent replications",
        float(sample_mean(values)),
        float(sample_std(values)) / math.sqrt(n),
        df=n - 1,
        alpha=alpha,
        n=n,
        assuming=NORMAL_OR_NUMEROUS,
        series=False,
        cautions=Later(estimate_cautions, {None: head(values)}, n),
    )
