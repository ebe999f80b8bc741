"""Comparisons with a control, with a pooled variance."""

from collections.abc import Hashable
from functools import partial
from typing import Literal, Unpack

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook.comparisons._p_values import dunnett_p
from rsbook.comparisons._steps import (
    comparison,
    control_pairs,
    difference_table,
    differences,
    pooled_std,
)
from rsbook.constants._dunnett import dunnett_constant
from rsbook.results._comparison import Comparison
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._summary_sampler import open_sampler


@cited("dunnett1955", chapter="comparisons", see="bonferroni compare_with_standard")
@procedure
def dunnett(
    systems: Systems,
    *,
    control: Hashable,
    alternative: Literal["two-sided", "less", "greater"] = "two-sided",
    alpha: float = 0.05,
    n0: int | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Compare each mean with a control's (Dunnett 1955).

    Assumes independent normal observations with one variance for all systems. The coverage
    is exactly 1 − α at any sample sizes. The constant comes from quadrature, so the same
    data always give the same intervals. Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    control : hashable
        Name of the system to compare the others with.
    alternative : {"two-sided", "less", "greater"}, default "two-sided"
        As in SciPy, and whatever ``best`` is: ``"greater"`` looks for means above the
        control's and gives lower limits only; ``"less"`` gives upper limits only.
    {alpha}
    {sample}
    {comparing}

    Returns
    -------
    Comparison
        Intervals for system minus control. ``working`` holds ``alpha``, ``alternative``,
        ``pooled_std``, ``df`` and the constant ``d``.

    Examples
    --------
    >>> import rsbook as rs
    >>> costs = rs.tutorials.printed("Law Table 10.5").T
    >>> result = rs.dunnett(costs, control="(20, 40)", alternative="less", alpha=0.10)
    >>> result.intervals.loc["(20, 80)"].round(1).tolist()
    [-inf, -5.0, -1.8]
    """
    if alternative not in ("two-sided", "less", "greater"):
        raise ValueError(
            f'alternative must be "two-sided", "less" or "greater", not {alternative!r}'
        )
    with open_sampler(systems, **options) as sampler:
        sampler.require(direction=False, independence="Dunnett's procedure", equal_variances=True)
        alpha = _checks.alpha(alpha, sampler.k)
        a, b = control_pairs(sampler, control)
        std, df = pooled_std(sampler.take_all_stds(n0, pooled=True), sampler.n)
    n, sides = sampler.n, 2 if alternative == "two-sided" else 1
    d = dunnett_constant(n[b[0]], n[a], df, alpha, sides=sides)
    spans = np.sqrt(1 / n[a] + 1 / n[b])
    gaps = differences(sampler, a, b, std * spans)
    margins, unbounded = d * std * spans, np.full(len(a), np.inf)
    below = unbounded if alternative == "less" else margins
    above = unbounded if alternative == "greater" else margins
    return comparison(
        "Dunnett's procedure",
        sampler,
        difference_table(sampler, a, b, gaps, below, above, pairwise=False),
        p_values=partial(dunnett_p, gaps, std * spans, n[b[0]], n[a], df, alternative),
        control=control,
        working={"alpha": alpha, "alternative": alternative, "pooled_std": std, "df": df, "d": d},
    )
