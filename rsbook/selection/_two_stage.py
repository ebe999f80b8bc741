"""Indifference-zone selection in one or two stages."""

import math
from typing import Any, Unpack

import numpy as np

from rsbook import _checks, constants
from rsbook._cited import cited
from rsbook._numeric import Floats, Ints
from rsbook._text import amount
from rsbook.results._selection import Selection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._summary_sampler import open_sampler
from rsbook.selection._steps import first_stage_working, needed, select_with_mcb

INDEPENDENT_NORMAL = "the observations are independent and normal"


@cited("bechhofer1954", chapter="two-stage", see="rinott paulson")
@procedure
def bechhofer(
    systems: Systems, *, delta: float, sigma: float, alpha: float = 0.05, **options: Unpack[Options]
) -> Selection:
    """Select the best mean in one stage when the common variance is known (Bechhofer 1954).

    Assumes independent normal observations whose standard deviation is ``sigma`` in
    every system. Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    {delta}
    {sigma}
    {alpha}
    {options}

    Returns
    -------
    Selection
        With MCB intervals of half-width h σ √(2/n), which is at most δ.
        ``working`` holds ``delta``, ``alpha``, ``sigma`` and ``h``.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.bechhofer(rs.models.slippage(k=4, delta=0.5), delta=0.5, sigma=1, rng=1)
    >>> result.n.tolist()
    [35, 35, 35, 35]
    """
    delta, sigma = _checks.positive("delta", delta), _checks.positive("sigma", sigma)
    with open_sampler(systems, **options) as sampler:
        sampler.require(independence="Bechhofer's procedure", sigma=sigma)
        h = constants.equicoordinate(sampler.k - 1, math.inf, alpha)
        sampler.extend_to(np.maximum(2 * needed(h, sigma, delta), 1))
    return select_with_mcb(
        "Bechhofer's procedure",
        sampler,
        sampler.means,
        half_width=h * sigma * math.sqrt(2 / sampler.n[0]),
        assuming=f"{INDEPENDENT_NORMAL} with standard deviation {amount(sigma)}",
        working={"delta": delta, "alpha": alpha, "sigma": sigma, "h": h},
    )


@cited("rinott1978", chapter="two-stage", see="dudewicz_dalal nsgs kn")
@procedure
def rinott(
    systems: Systems, *, delta: float, alpha: float = 0.05, n0: int = 20, **options: Unpack[Options]
) -> Selection:
    """Select the best mean in two stages, with unknown and unequal variances (Rinott 1978).

    The first stage estimates each variance, and the second gives noisier systems more
    observations. Assumes independent normal observations, so batch skewed output first.
    Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    {delta}
    {alpha}
    {n0}
    {options}

    Returns
    -------
    Selection
        With MCB intervals of half-width δ. ``working`` holds ``delta``, ``alpha``, ``n0``,
        ``h``, ``first_means`` and ``first_stds``.

    Examples
    --------
    >>> import rsbook as rs
    >>> airline = rs.models.airline().batched(20)
    >>> rs.rinott(airline, delta=3000, alpha=0.10, n0=20, rng=1).selected
    'System 1'
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    with open_sampler(systems, **options) as sampler:
        sampler.require(independence="Rinott's procedure")
        h = constants.rinott(sampler.k, n0, alpha)
        stds = sampler.take_stds(n0)
        first_stage = first_stage_working(sampler, sampler.means, stds)
        sampler.extend_to(np.maximum(n0, needed(h, stds, delta)))
    return select_with_mcb(
        "Rinott's procedure",
        sampler,
        sampler.means,
        half_width=delta,
        assuming=INDEPENDENT_NORMAL,
        working={"delta": delta, "alpha": alpha, "n0": n0, "h": h, **first_stage},
    )


@cited("dudewicz1975", "law", chapter="two-stage", see="rinott koenig_law")
@procedure
def dudewicz_dalal(
    systems: Systems, *, delta: float, alpha: float = 0.05, n0: int = 20, **options: Unpack[Options]
) -> Selection:
    """Select the best mean in two stages by weighted means (Dudewicz and Dalal 1975).

    Assumes what :func:`rinott` does and has a slightly smaller constant. The weights make
    each estimate's error exactly δ/h times a t variable, even for a system so steady that
    its plain mean would be more precise. Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    {delta}
    {alpha}
    {n0}
    {options}

    Returns
    -------
    Selection
        ``means`` are the weighted means, and the MCB intervals have half-width δ.
        ``working`` holds ``delta``, ``alpha``, ``n0``, ``h``, ``first_means``,
        ``first_stds``, ``second_means`` and the first stage's ``weights``.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.dudewicz_dalal(rs.models.inventory(), delta=1, alpha=0.10, rng=1).selected
    '(20, 80)'
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    with open_sampler(systems, **options) as sampler:
        sampler.require(independence="The Dudewicz–Dalal procedure")
        h = constants.dudewicz_dalal(sampler.k, n0, alpha)
        means, stages = weighted_means(sampler, h, delta, n0)
    return select_with_mcb(
        "The Dudewicz–Dalal procedure",
        sampler,
        means,
        half_width=delta,
        assuming=INDEPENDENT_NORMAL,
        working={"delta": delta, "alpha": alpha, "n0": n0, "h": h, **stages},
    )


def weighted_means(
    sampler: Sampler, h: float, delta: float, n0: int
) -> tuple[Floats, dict[str, Any]]:
    """Run Dudewicz and Dalal's two stages; return the weighted means and the working."""
    stds = sampler.take_stds(n0)
    first = sampler.means
    wanted = needed(h, stds, delta)
    second = sampler.extend_to(np.maximum(n0 + 1, wanted))
    weights = _first_stage_weights(n0, sampler.n, wanted)
    working = first_stage_working(sampler, first, stds)
    working |= {"second_means": sampler.series(second), "weights": sampler.series(weights)}
    return second + weights * (first - second), working


def _first_stage_weights(n0: int, n: Ints, wanted: Floats) -> Floats:
    # With no variance the formula divides by zero, and the plain mean is the right answer.
    surplus = np.divide(n, wanted, out=np.ones(len(n)), where=wanted > 1e-200) - 1
    return n0 / n * (1 + np.sqrt((n - n0) / n0 * surplus))
