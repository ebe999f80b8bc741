"""Ordinary t intervals, made simultaneous by Bonferroni's inequality."""

from collections.abc import Hashable
from functools import partial
from typing import Literal, Unpack

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats, Ints, sample_std
from rsbook._text import quoted
from rsbook.comparisons._p_values import bonferroni_p
from rsbook.comparisons._steps import (
    all_pairs,
    comparison,
    control_pairs,
    difference_table,
    differences,
)
from rsbook.results._comparison import Comparison
from rsbook.sampling._model import Systems, parts_of
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._summary_sampler import open_sampler

_ASSUMING = {
    "paired": "the replications are independent and the paired differences are normal",
    "welch": "the observations are independent and normal",
}


@cited("law", chapter="comparisons", see="tukey dunnett mcb")
@procedure
def bonferroni(
    systems: Systems,
    *,
    method: Literal["paired", "welch"] = "paired",
    control: Hashable = None,
    alpha: float = 0.05,
    n0: int | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Compare all pairs, or each system with a control, by t intervals that share α equally.

    The variances may differ. Assumes normal observations from independent replications.

    Parameters
    ----------
    {summarized}
    method : {"paired", "welch"}, default "paired"
        ``"paired"`` takes differences row by row. It needs equal sample sizes, and allows
        common random numbers. ``"welch"`` allows unequal sizes or a summary, but needs
        independent systems; it is approximate, and its degrees of freedom are not rounded.
    control : hashable, optional
        Name of the system to compare the others with. By default all pairs are compared.
    {alpha}
    {sample}
    {comparing}

    Returns
    -------
    Comparison
        Intervals for a minus b, or for system minus control. ``working`` holds ``alpha``,
        ``method``, and arrays ``standard_errors``, ``df`` and ``t`` in the intervals' order.

    Examples
    --------
    >>> import rsbook as rs
    >>> costs = rs.tutorials.printed("Law Table 10.5").T
    >>> result = rs.bonferroni(costs, control="(20, 40)", alpha=0.10)
    >>> result.intervals.loc["(60, 100)"].round(1).tolist()
    [13.5, 17.1, 20.8]
    """
    if method not in ("paired", "welch"):
        raise ValueError(f'method must be "paired" or "welch", not {method!r}')
    paired = method == "paired"
    with open_sampler(systems, **options) as sampler:
        sampler.require(direction=False, independence=None if paired else "Welch's method")
        alpha = _checks.alpha(alpha, sampler.k)
        a, b = all_pairs(sampler.k) if control is None else control_pairs(sampler, control)
        if paired:
            sampler.assume(paired_with=0 if control is None else int(b[0]))
        if paired and (fault := parts_of(sampler.model).unpaired):
            sampler.caution(f"The outputs were paired in their order, as {fault}.")
        if paired:
            errors, df, sizes = _paired(sampler, sampler.take_all(n0), a, b)
        else:
            (errors, df), sizes = _welch(sampler, sampler.take_all_stds(n0), a, b), None
    t = -special.stdtrit(df, alpha / (2 * len(a)))
    gaps = differences(sampler, a, b, errors, sizes)
    return comparison(
        f"Bonferroni ({'paired t' if paired else 'Welch'})",
        sampler,
        difference_table(sampler, a, b, gaps, t * errors, t * errors, pairwise=control is None),
        p_values=partial(bonferroni_p, gaps, errors, df),
        control=control,
        assuming=_ASSUMING[method],
        approximate=not paired,
        working={"alpha": alpha, "method": method, "standard_errors": errors, "df": df, "t": t},
    )


def _paired(sampler: Sampler, samples: list[Floats], a: Ints, b: Ints) -> tuple[Floats, ...]:
    """Return each difference's standard error and degrees of freedom, and the outputs' sizes."""
    n, names = sampler.n, sampler.names
    if n.min() < n.max():
        raise ValueError(
            f"paired intervals need samples of equal length, but {quoted(names[n.argmin()])} has "
            f"{n.min():,} observations and {quoted(names[n.argmax()])} has {n.max():,}. Pass "
            f'n0={n.min()} to use the complete rows, or method="welch" for independent systems'
        )
    rows = np.array(samples)
    step = max(1, 2**20 // int(n[0]))  # pairs at a time, to bound the memory
    stds = [
        sample_std(rows[a[i : i + step]] - rows[b[i : i + step]]) for i in range(0, len(a), step)
    ]
    return (
        np.concatenate(stds) / np.sqrt(n[0]),
        np.full(len(a), n[0] - 1.0),
        np.abs(rows).max(axis=1),
    )


def _welch(sampler: Sampler, stds: Floats, a: Ints, b: Ints) -> tuple[Floats, Floats]:
    """Return each difference's standard error and Welch's degrees of freedom."""
    n = sampler.n
    own = stds / np.sqrt(n)
    errors = np.hypot(own[a], own[b])
    # System a's share of the variance. With no variance, any share gives a width of 0.
    share = np.divide(own[a], errors, out=np.ones(len(a)), where=errors > 0) ** 2
    return errors, 1 / (share**2 / (n[a] - 1) + (1 - share) ** 2 / (n[b] - 1))
