"""An interval for a ratio of two means, from independent replications."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import LARGEST, Floats, sample_std
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._replications import head
from rsbook.output._series import as_series, t_interval
from rsbook.results._estimate import Estimate

_MORE = "Make more replications, so that no few of them decide the ratio."
_ADVICE = dict.fromkeys(["no variation", "few values", "skew"], _MORE)


@cited("crane1975", chapter="replications", see="proportion_interval regenerative")
def ratio_interval(
    numerators: ArrayLike, denominators: ArrayLike, *, alpha: float = 0.05
) -> Estimate:
    """Estimate a ratio of two means, such as calls answered in time per call received.

    The estimate is the ratio of the totals, so a busy day counts for more than a quiet one.
    The mean of the daily ratios answers another question. The level is approximate: it falls
    short if the replications are few, or if a few of them hold much of either total.

    Parameters
    ----------
    numerators, denominators : array_like
        The two outputs of each independent replication. A denominator may be 0, but not
        negative. Two Series are paired by their index.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With n − 1 degrees of freedom. ``working`` holds ``standard_error``.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.ratio_interval([19, 0, 41, 90], [20, 0, 50, 130]).estimate
    0.75
    """
    alpha = _checks.alpha(alpha)
    y, z = _pairs(numerators, denominators)
    ratio, residuals, standard_error = ratio_of_totals(y, z)
    # A replication with nothing in it says nothing of the shape of the others.
    telling = residuals[(y != 0) | (z != 0)]
    return t_interval(
        "Ratio of totals",
        ratio,
        standard_error,
        df=len(z) - 1,
        alpha=alpha,
        n=len(z),
        assuming="the replications are independent and numerous",
        target="ratio of the means",
        series=False,
        cautions=Later(estimate_cautions, {None: head(telling)}, len(telling), _ADVICE),
    )


def ratio_of_totals(y: Floats, z: Floats) -> tuple[float, Floats, float]:
    """Return Σy/Σz, the residuals y − ratio × z, and the standard error that they give."""
    total = float(z.sum())
    ratio = float(y.sum()) / total
    residuals = y - ratio * z
    return ratio, residuals, float(sample_std(residuals)) * math.sqrt(len(z)) / total


def _pairs(numerators: Any, denominators: Any) -> tuple[Floats, Floats]:
    y = as_series(numerators, 2, name="numerators")
    z = as_series(denominators, 2, name="denominators")
    if len(y) != len(z):
        raise ValueError(
            f"there are {len(y):,} numerators but {len(z):,} denominators; "
            "give one of each for every replication"
        )
    if z.min() < 0:
        raise ValueError(
            f"denominators must not be negative, but number {z.argmin() + 1:,} is {z.min():g}"
        )
    if np.count_nonzero(z) < 2:
        raise ValueError("at least two denominators must be above 0; make more replications")
    if np.abs(y).max() / LARGEST > z.sum():
        raise ValueError("the ratio is beyond the range of a float; rescale the outputs")
    if isinstance(numerators, pd.Series) and isinstance(denominators, pd.Series):
        z = z[_places(numerators.index, denominators.index)]
    return y, z


def _places(wanted: pd.Index, given: pd.Index) -> Any:
    """Return where each label of the numerators stands among the denominators."""
    if wanted.equals(given):
        return slice(None)
    if wanted.is_unique and given.is_unique and (places := given.get_indexer(wanted)).min() >= 0:
        return places
    raise ValueError(
        "numerators and denominators are Series whose indexes do not match. Label each "
        "replication alike in both, or pass their .to_numpy() to pair them in order"
    )
