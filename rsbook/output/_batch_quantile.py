"""An interval for a steady-state quantile from one run."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook.cautions._caution import readvised
from rsbook.cautions._series import batch_cautions, fine_means
from rsbook.cautions._uneven_times import checks_times
from rsbook.output._batch_means import Batches, dropped_note, whole_batches
from rsbook.output._series import LONG_BATCHES, as_series, t_interval
from rsbook.output._variance import norm
from rsbook.results._estimate import Estimate

_FEW_IN_TAIL = 10
_LONGER = "The interval may be too narrow, so simulate for longer or use longer batches."


@cited("alexopoulos2002", chapter="batching", see="quantile_interval batch_means")
@checks_times
def batch_quantile(
    x: ArrayLike,
    *,
    p: float,
    batches: Batches = None,
    batch_size: int | None = None,
    alpha: float = 0.05,
) -> Estimate:
    """Estimate a steady-state quantile, judging its error from the quantiles of batches.

    The estimate Q is the ⌈np⌉-th smallest of all n observations, which is less biased than
    the average of the b batches' quantiles Qᵢ. The interval is Q ± t S/√b, with
    S² = Σ(Qᵢ − Q)²/(b − 1). This form of batching is known as sectioning. Observations that
    do not fill a batch are dropped from the start.

    Parameters
    ----------
    x : array_like
        One run's observations, in order, after any warm-up.
    p : float
        The chance of an observation at or below the quantile.
    batches : int or "sqrt", optional
        Number of batches b, or the square-root rule. The default is 20.
    batch_size : int, optional
        Observations m in a batch, in place of ``batches``. Both mp and m(1 − p) must be at
        least 1, and should be far more.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With b − 1 degrees of freedom. ``working`` holds ``p``, ``batch_size``, ``batches``
        and ``batch_quantiles``.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.batch_quantile([1, 5, 3, 8, 2, 4, 9, 7, 6], p=0.5, batches=3)
    >>> result.estimate, result.working["batch_quantiles"].tolist()
    (5.0, [3.0, 4.0, 7.0])
    """
    alpha, p, series = _checks.alpha(alpha), _checks.probability("p", p), as_series(x, 2)
    kept, m = whole_batches(series, batches, batch_size)
    b, tail = len(kept) // m, min(p, 1 - p) * (1 + 1e-9)
    if m * tail < 1:
        raise ValueError(
            f"too few observations: the {p:.12g} quantile needs batches of at least "
            f"{np.ceil(1 / tail):,.0f}, not {m:,}; use fewer batches or a longer run"
        )
    notes = (f"The batch size is {m:,}.", *dropped_note(len(series) - len(kept)))
    if m * tail < _FEW_IN_TAIL:
        notes += ("Few observations in a batch lie beyond the quantile; prefer longer batches.",)
    centre, quantiles = float(_quantile(kept, p)), _quantile(kept.reshape(b, m), p)
    return t_interval(
        "Batch quantile",
        centre,
        norm(quantiles - centre) / math.sqrt(b * (b - 1)),
        df=b - 1,
        alpha=alpha,
        n=len(kept),
        assuming=LONG_BATCHES,
        series=False,
        dropped=len(series) - len(kept),
        notes=notes,
        working={"p": p, "batch_size": m, "batches": b, "batch_quantiles": quantiles},
        target=f"{p:.12g} quantile",
        cautions=Later(_cautions, fine_means(kept, b), fine_means(kept)),
    )


def _cautions(means: Floats, finer: Floats) -> tuple[str, ...]:
    # The batches' means stand in for their quantiles, which ties can make equal by right.
    return readvised(batch_cautions(means, finer, normal=False), {"batches": _LONGER})


def _quantile(rows: Floats, p: float) -> Floats:
    # The allowance keeps 100 × 0.07, which rounds to just over 7, at rank 7.
    rank = math.ceil(rows.shape[-1] * p * (1 - 1e-14))
    return np.partition(rows, rank - 1, axis=-1)[..., rank - 1].copy()
