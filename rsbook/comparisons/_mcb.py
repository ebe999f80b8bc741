"""Multiple comparisons with the best, and the sample size that they need."""

import math
from bisect import bisect_left
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from rsbook import _checks, constants
from rsbook._cited import cited
from rsbook._later import LaterTable
from rsbook._numeric import Floats, largest, rounding
from rsbook.comparisons._p_values import mcb_p
from rsbook.comparisons._steps import comparison, pooled_std
from rsbook.constants._dunnett import dunnett_constant
from rsbook.constants._equicoordinate import cover_and_narrow
from rsbook.results._comparison import Comparison
from rsbook.results._intervals import interval_table, mcb_intervals, versus_best
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._summary_sampler import open_sampler


@cited("hsu1984", "hsu1996", chapter="comparisons", see="mcb_sample_size check_assumptions gupta")
@procedure
def mcb(
    systems: Systems, *, alpha: float = 0.05, n0: int | None = None, **options: Unpack[Options]
) -> Comparison:
    """Compare each mean with the best of the other means (Hsu 1984).

    Assumes independent normal observations with one variance for all systems; the sample
    sizes may differ. Every interval reaches zero, and one that ends there settles whether
    its system is the best. Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    {alpha}
    {sample}
    {options}

    Returns
    -------
    Comparison
        Intervals for each mean minus the largest of the others, or minus the smallest if
        ``best="min"``. ``working`` holds ``alpha``, ``pooled_std``, ``df`` and ``d``, an
        array of each system's constant.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.mcb(rs.models.inventory(), n0=20, rng=1).contenders
    ('(20, 80)',)
    """
    with open_sampler(systems, **options) as sampler:
        sampler.require(independence="MCB", equal_variances=True)
        alpha = _checks.alpha(alpha, sampler.k)
        std, df = pooled_std(sampler.take_all_stds(n0, pooled=True), sampler.n)
    n, scores = sampler.n, _scores(sampler, std)
    # Each system in turn is the control, and systems of one size share a constant.
    _, firsts, group = np.unique(n, return_index=True, return_inverse=True)
    d = np.array([dunnett_constant(n[i], np.delete(n, i), df, alpha) for i in firsts])[group]
    if len(firsts) == 1:
        half_width = d[0] * std * math.sqrt(2 / n[0])
        intervals = mcb_intervals(sampler.names, sampler.sign * scores, sampler.sign, half_width)
    else:
        intervals = _unbalanced(sampler, scores, d * std)
    working = {"alpha": alpha, "pooled_std": std, "df": df, "d": d}
    p_values = partial(mcb_p, scores, n, std, df)
    return comparison("MCB", sampler, intervals, p_values=p_values, working=working)


def _scores(sampler: Sampler, std: float) -> Floats:
    """Return the means with larger better. Without noise, those level but for rounding are tied."""
    scores = sampler.sign * sampler.means
    top = largest(scores)
    return scores if std > rounding(top) else np.where(top - scores <= rounding(top), top, scores)


def _unbalanced(sampler: Sampler, scores: Floats, scales: Floats) -> LaterTable[pd.DataFrame]:
    """Return Hsu's intervals for unequal sizes; ``scales`` is each system's d times S."""
    n = sampler.n
    upper, lower = np.zeros((2, sampler.k))
    for i in range(sampler.k):
        # If i is the best, it leads each rival by no more than this.
        leads = scores[i] - scores + scales[i] * np.sqrt(1 / n[i] + 1 / n)
        if (closest := np.delete(leads, i).min()) >= 0:
            upper[i], leads[i] = closest, 0
            lower = np.minimum(lower, -leads)
    if sampler.best == "min":
        lower, upper = -upper, -lower
    return interval_table(
        sampler.names, lower, versus_best(sampler.sign * scores, sampler.sign), upper
    )


@cited("goldsman1991", "hsu1996", chapter="comparisons", see="mcb rinott")
def mcb_sample_size(
    k: int,
    *,
    sigma: float,
    delta: float,
    alpha: float = 0.05,
    df: float | None = None,
    power: float | None = None,
) -> int:
    """Plan the observations per system for which MCB's half-width will be about δ.

    This is the smallest n ≥ 2 with n ≥ 2 (d σ / δ)² (Goldsman, Nelson and Schmeiser 1991).
    It is a plan and no guarantee: the half-width will depend on the standard deviation that
    the experiment finds, and a system that leads by just δ is declared the best at most
    about half the time.

    With ``power`` it is Hsu's (1996) size, at which the intervals all hold *and* the half-width
    is at most δ with that probability, if σ is right. The apparent best is then within δ of the
    best, and every system more than 2δ behind is ruled out.

    Parameters
    ----------
    k : int
        Number of systems, at least 2.
    sigma : float
        Standard deviation of one observation, usually pooled from a pilot.
    delta : float
        The half-width wanted, in the output's units.
    alpha : float, default 0.05
        Chance that some interval misses.
    df : float, optional
        Degrees of freedom for the constant d. By default k(n − 1); give fewer if the
        observations will be batched.
    power : float, optional
        The probability wanted, which must be below 1 − α.

    Returns
    -------
    int

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.mcb_sample_size(4, sigma=92_449, delta=3000, df=156)
    8202
    >>> rs.mcb_sample_size(8, sigma=3000, delta=5000, power=0.90)
    6
    """
    k = _checks.whole("k", k, 2)
    ratio = _checks.positive("sigma", sigma) / _checks.positive("delta", delta)
    if ratio > 1e6:
        raise ValueError(f"sigma is {ratio:.3g} times delta; no experiment can be that precise")
    if power is not None:
        return _with_power(k, ratio, _checks.alpha(alpha, k), df, power)

    def needed(dof: float) -> int:
        return max(2, math.ceil(2 * (constants.equicoordinate(k - 1, dof, alpha) * ratio) ** 2))

    if df is not None:
        return needed(df)
    # A known variance needs the fewest, and an estimated one only a few more.
    n = needed(math.inf)
    while n < 10**6 and n < needed(k * (n - 1)):
        n += 1
    return n if n < 10**6 else needed(k * (n - 1))


def _with_power(k: int, ratio: float, alpha: float, df: float | None, power: float) -> int:
    """Return the smallest n whose intervals hold and are narrow enough; ``ratio`` is σ/δ."""
    # Closer than this, the error of the quadrature would decide the answer.
    if _checks.probability("power", power) > 1 - alpha - 1e-6:
        raise ValueError(
            f"power must be below 1 - alpha = {1 - alpha:g}, the chance that the intervals hold "
            f"whatever their width; lower alpha, or ask for less than {power:g}"
        )

    def enough(n: int) -> bool:
        dof = k * (n - 1) if df is None else df
        d = constants.equicoordinate(k - 1, dof, alpha)
        return cover_and_narrow(k - 1, dof, d, math.sqrt(n / 2) / max(d * ratio, 1e-9)) >= power

    most = 2
    while not enough(most):
        most *= 2
    return bisect_left(range(most), True, lo=most // 2 + 1, key=enough)
