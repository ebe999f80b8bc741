"""Subset selection: keep some of the systems, so that the best is probably among them."""

import math
from typing import Unpack

import numpy as np

from rsbook import _checks, constants
from rsbook._cited import cited
from rsbook._numeric import pair_stds, rounding, sample_std
from rsbook._text import amount, percent
from rsbook.comparisons._steps import ONE_VARIANCE, pooled_std
from rsbook.constants import _subset as subset_constants
from rsbook.results._subset import Subset
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._summary_sampler import open_sampler
from rsbook.selection._race import require_raceable
from rsbook.selection._screening_steps import (
    leaders,
    require_screenable,
    screening_t,
    subset,
    unbeaten,
)
from rsbook.selection._sequential import JOINTLY_NORMAL
from rsbook.selection._steps import bonferroni_t
from rsbook.selection._two_stage import INDEPENDENT_NORMAL, weighted_means


@cited("gupta1965", chapter="screening", see="screen mcb")
@procedure
def gupta(
    systems: Systems,
    *,
    sigma: float | None = None,
    alpha: float = 0.05,
    n0: int | None = None,
    **options: Unpack[Options],
) -> Subset:
    """Keep a subset that contains the best, when the variances are equal (Gupta 1965).

    Assumes independent normal observations with one variance, and equally many from each
    system; otherwise use :func:`screen`. Common random numbers are refused, and so are more
    than 100,000 systems.

    Parameters
    ----------
    {summarized}
    sigma : float, optional
        The standard deviation of one observation, if known. By default it is estimated
        by pooling the samples.
    {alpha}
    {sample}
    {options}

    Returns
    -------
    Subset
        ``working`` holds ``alpha``, ``sigma`` (known or pooled), ``df``, ``h`` and the
        ``allowance`` h σ √(2/n) by which a system may trail the leader.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.gupta(rs.models.normal([0, 5, 5]), sigma=1, rng=1).subset
    ('System 2', 'System 3')
    """
    sigma = None if sigma is None else _checks.positive("sigma", sigma)
    with open_sampler(systems, **options) as sampler:
        require_screenable(sampler, "Gupta's procedure")
        sampler.assume(equal_variances=True, sigma=sigma)
        alpha = _checks.alpha(alpha, sampler.k)
        stds = sampler.take_all_stds(n0, known=sigma is not None)
    n = _common_size(sampler, "Gupta's procedure", ", or use screen")
    std, df = pooled_std(stds, sampler.n) if sigma is None else (sigma, math.inf)
    h = constants.equicoordinate(sampler.k - 1, df, alpha)
    allowance = h * std * math.sqrt(2 / n)
    scores = sampler.sign * sampler.means
    known = f"{INDEPENDENT_NORMAL} with standard deviation {amount(std)}"
    return subset(
        "Gupta's procedure",
        sampler,
        scores.max() - scores <= max(allowance, rounding(scores.max())),
        guarantee=_holds_best(alpha, ONE_VARIANCE if sigma is None else known),
        working={"alpha": alpha, "sigma": std, "df": df, "h": h, "allowance": allowance},
    )


@cited("nelson2001", chapter="screening", see="gupta nsgs")
@procedure
def screen(
    systems: Systems, *, alpha: float = 0.05, n0: int | None = None, **options: Unpack[Options]
) -> Subset:
    """Keep a subset that contains the best, whatever the variances (Nelson et al. 2001).

    A system is dropped if it trails some other by more than t √(S_i²/n + S_j²/n). Recorded
    samples may differ in size, if the sizes were not chosen by looking at the outputs; each
    term under the root then has its own n and t. Assumes independent normal observations,
    and takes at most 100,000 systems.

    With ``crn=True`` the allowance is t S_ij / √n, where S_ij is the standard deviation of the
    pair's differences and t is the 1 − α/(k − 1) quantile. That holds under any correlation
    between jointly normal outputs. It needs samples of one length, and at most 2,000 systems.

    Parameters
    ----------
    {summarized}
    {alpha}
    {sample}
    {options}

    Returns
    -------
    Subset
        ``working`` holds ``alpha`` and, by system, ``t`` and ``stds``. With ``crn=True`` it also
        holds ``pair_stds``, an array of the S_ij.

    Examples
    --------
    >>> import rsbook as rs
    >>> runs = {"a": [9, 11, 10, 12], "b": [30, 22, 26, 27], "c": [12, 8, 14, 10]}
    >>> rs.screen(runs, best="min").subset
    ('a', 'c')
    """
    if _checks.flag("crn", options.get("crn", False)):
        return _screen_paired(systems, alpha, n0, options)
    with open_sampler(systems, **options) as sampler:
        require_screenable(sampler, "Screening")
        sampler.assume(refuses_crn=False)
        alpha = _checks.alpha(alpha, sampler.k)
        stds = sampler.take_all_stds(n0)
    t = screening_t(sampler.k, sampler.n - 1, alpha)
    return subset(
        "Screening",
        sampler,
        unbeaten(sampler.sign * sampler.means, t * stds / np.sqrt(sampler.n)),
        guarantee=_holds_best(alpha, INDEPENDENT_NORMAL),
        working={"alpha": alpha, "t": sampler.series(t), "stds": sampler.series(stds)},
    )


def _screen_paired(systems: Systems, alpha: float, n0: int | None, options: Options) -> Subset:
    """Screen by the variances of the paired differences."""
    with open_sampler(systems, **options) as sampler:
        sampler.require(paired_with=0)
        require_raceable(sampler.k, "screening with crn=True")
        alpha = _checks.alpha(alpha, sampler.k)
        samples = sampler.take_all(n0)
    n = _common_size(sampler, "screening with crn=True")
    t, rows = bonferroni_t(sampler.k, n - 1, alpha), np.array(samples)
    stds, scores = pair_stds(rows), sampler.sign * sampler.means
    allowances = np.maximum(t * stds / math.sqrt(n), rounding(np.abs(rows).max(axis=1))[:, None])
    return subset(
        "Screening with common random numbers",
        sampler,
        np.asarray((scores - scores[:, None] <= allowances).all(axis=1)),
        guarantee=_holds_best(alpha, JOINTLY_NORMAL),
        working={"alpha": alpha, "t": sampler.series([t] * sampler.k)}
        | {"stds": sampler.series(sample_std(rows)), "pair_stds": stds},
    )


def _common_size(sampler: Sampler, who: str, otherwise: str = "") -> int:
    """Return the one sample size, refusing records that differ in length."""
    n = int(sampler.n.min())
    if sampler.n.max() > n:
        raise ValueError(
            f"{who} needs equal sample sizes, but these run from {n:,} to "
            f"{sampler.n.max():,}; pass n0={n}{otherwise}"
        )
    return n


@cited("koenig1985", chapter="screening", see="restricted_subset screen")
@procedure
def koenig_law(
    systems: Systems,
    *,
    m: int,
    delta: float,
    alpha: float = 0.05,
    n0: int = 20,
    **options: Unpack[Options],
) -> Subset:
    """Keep exactly m systems, one of them within δ of the best (Koenig and Law 1985).

    Samples and weights as :func:`dudewicz_dalal` does, with a smaller constant. Assumes
    independent normal observations. Common random numbers are refused, and so are more
    than 100,000 systems.

    Parameters
    ----------
    {summarized}
    m : int
        Number of systems to keep, with m/k < 1 − α.
    {delta}
    {alpha}
    {n0}
    {options}

    Returns
    -------
    Subset
        ``means`` are the weighted means. ``working`` holds ``m`` and all that it does for
        :func:`dudewicz_dalal`.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.koenig_law(rs.models.inventory(), m=3, delta=1, alpha=0.10, rng=1).subset
    ('(20, 40)', '(20, 80)', '(40, 60)')
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    m = _checks.whole("m", m, 1)
    with open_sampler(systems, **options) as sampler:
        require_screenable(sampler, "The Koenig–Law procedure")
        h = subset_constants.koenig_law(sampler.k, m, n0, alpha)
        means, stages = weighted_means(sampler, h, delta, n0)
    return subset(
        "The Koenig–Law procedure",
        sampler,
        leaders(sampler, sampler.sign * means, m),
        means,
        guarantee=_holds_good(alpha, delta),
        working={"m": m, "delta": delta, "alpha": alpha, "n0": n0, "h": h, **stages},
    )


@cited("sullivan1989", chapter="screening", see="koenig_law screen")
@procedure
def restricted_subset(
    systems: Systems,
    *,
    m: int,
    delta: float,
    alpha: float = 0.05,
    n0: int = 20,
    **options: Unpack[Options],
) -> Subset:
    """Keep at most m systems, one of them within δ of the best.

    The goal is Sullivan and Wilson's (1989); the rule and its constant are this book's. It
    samples and weights as :func:`dudewicz_dalal` does, and keeps those of the top m that
    are within δ of the leader. Assumes independent normal observations. Common random
    numbers are refused, and so are more than 100,000 systems.

    Parameters
    ----------
    {summarized}
    m : int
        Most systems to keep, from 1 to k − 1.
    {delta}
    {alpha}
    {n0}
    {options}

    Returns
    -------
    Subset
        ``means`` are the weighted means. ``working`` holds ``m`` and all that it does for
        :func:`dudewicz_dalal`.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.restricted_subset(rs.models.inventory(), m=3, delta=1, alpha=0.10, rng=1).subset
    ('(20, 80)',)
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    m = _checks.whole("m", m, 1)
    with open_sampler(systems, **options) as sampler:
        require_screenable(sampler, "The restricted subset procedure")
        h = subset_constants.restricted_subset(sampler.k, m, n0, alpha)
        means, stages = weighted_means(sampler, h, delta, n0)
    scores = sampler.sign * means
    return subset(
        "The restricted subset procedure",
        sampler,
        leaders(sampler, scores, m) & (scores.max() - scores <= delta),
        means,
        guarantee=_holds_good(alpha, delta),
        working={"m": m, "delta": delta, "alpha": alpha, "n0": n0, "h": h, **stages},
    )


def _holds_best(alpha: float, assuming: str) -> str:
    return (
        f"With probability at least {percent(1 - alpha)}, the subset contains the best system, "
        f"however small its lead, provided that {assuming}."
    )


def _holds_good(alpha: float, delta: float) -> str:
    return (
        f"With probability at least {percent(1 - alpha)}, the subset contains a system within "
        f"δ = {amount(delta)} of the best (so it contains the best if the best leads by δ or "
        f"more), provided that {INDEPENDENT_NORMAL}."
    )
