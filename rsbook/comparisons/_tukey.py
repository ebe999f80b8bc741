"""All pairwise comparisons with a pooled variance."""

from functools import partial
from typing import Unpack

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook.comparisons._p_values import tukey_p
from rsbook.comparisons._steps import (
    all_pairs,
    comparison,
    difference_table,
    differences,
    pooled_std,
)
from rsbook.constants._range import studentized_range
from rsbook.results._comparison import Comparison
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._summary_sampler import open_sampler


@cited("hayter1984", chapter="comparisons", see="bonferroni dunnett mcb")
@procedure
def tukey(
    systems: Systems, *, alpha: float = 0.05, n0: int | None = None, **options: Unpack[Options]
) -> Comparison:
    """Compare all pairs of means by Tukey's procedure.

    Assumes independent normal observations with one variance for all systems. The coverage
    is exactly 1 − α for equal sample sizes, and at least that otherwise (Hayter 1984).
    Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    {alpha}
    {sample}
    {comparing}

    Returns
    -------
    Comparison
        Intervals for a minus b. ``working`` holds ``alpha``, ``pooled_std``, ``df`` and the
        studentized range's quantile ``q``.

    Examples
    --------
    >>> import rsbook as rs
    >>> costs = rs.tutorials.printed("Law Table 10.5").T
    >>> rs.tukey(costs, alpha=0.10, best="min").contenders
    ('(20, 80)', '(40, 60)')
    """
    with open_sampler(systems, **options) as sampler:
        sampler.require(direction=False, independence="Tukey's procedure", equal_variances=True)
        alpha = _checks.alpha(alpha, sampler.k)
        a, b = all_pairs(sampler.k)
        std, df = pooled_std(sampler.take_all_stds(n0, pooled=True), sampler.n)
    n = sampler.n
    q = studentized_range(sampler.k, df, alpha)
    spans = np.sqrt(1 / n[a] + 1 / n[b])
    gaps = differences(sampler, a, b, std * spans)
    half_widths = q / np.sqrt(2) * std * spans
    return comparison(
        "Tukey's procedure",
        sampler,
        difference_table(sampler, a, b, gaps, half_widths, half_widths, pairwise=True),
        p_values=partial(tukey_p, gaps, std * spans, sampler.k, df),
        working={"alpha": alpha, "pooled_std": std, "df": df, "q": q},
    )
