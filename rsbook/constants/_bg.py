"""Bechhofer and Goldsman's truncation number, and how their procedure performs."""

import math
from collections import deque
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook.constants import _counts
from rsbook.constants._bem import bem_pcs, rate
from rsbook.constants._gap_chain import GapChain, TooMuchWorkError

# Z can equal α/(1 − α) exactly, and rounding must not then keep the procedure going.
_EQUAL = 1 + 1e-12
# The part of α that a plan beyond the exact limit sets aside for truncation.
_RESERVE = 0.01
_LONGEST = 10**8
# For up to so many systems, the largest single-stage size at which the recursion takes seconds.
_REACH = {3: 5000, 4: 1500, 5: 600, 6: 250, 7: 150, 8: 110, 9: 85, 10: 75, 15: 55, 25: 48, 100: 40}
# Limits on the recursion's work, in its own units. The range of the usual tables is allowed more.
_QUICK, _BUDGET, _TABLE_BUDGET = 1e9, 6e9, 2e10


class BgPlan(NamedTuple):
    """Stop at Z ≤ ``threshold``, at ``truncation``, or once the leader cannot be passed.

    ``how`` is a sentence on how an inexact plan keeps the guarantee, and is otherwise empty.
    """

    truncation: int
    threshold: float
    exact: bool
    how: str


class BgPerformance(NamedTuple):
    """The chance of a correct selection and the expected number of replications."""

    pcs: float
    mean_n: float


@cited("bechhofer1986", chapter="multinomial", see="bg")
def bg(k: int, theta: float, alpha: float) -> int:
    """Return the most replications that Bechhofer and Goldsman's procedure can take.

    Parameters
    ----------
    k : int
        Number of systems, from 2 to 10,000.
    theta : float
        Smallest ratio worth detecting between the two largest chances of winning, above 1.
    alpha : float
        Chance of an error, at least 1e-8 and with 1 − α > 1/k.

    Returns
    -------
    int
        The smallest truncation number with which the procedure is right with chance 1 − α
        when one system is θ times as likely to win as each of the others.

    Notes
    -----
    The number is exact over the usual tables: k ≤ 5, θ ≥ 1.2 and α of 0.25, 0.10 or 0.05. Most
    take under a second, but k = 5 with θ = 1.2 takes up to 40 seconds and a gigabyte of memory.
    It is also computed wherever :func:`bem` is at most the size below, which for α = 0.05
    means θ ≥ 1.6 with 6 systems and θ ≥ 2.8 with 10. Answers are cached.

    ====  =====  =====  ===  ===  ===  ===  ==  ==  ====  ====  =====
    k     2, 3   4      5    6    7    8    9   10  ≤ 15  ≤ 25  ≤ 100
    size  5,000  1,500  600  250  150  110  85  75  55    48    40
    ====  =====  =====  ===  ===  ===  ===  ==  ==  ====  ====  =====

    If a fixed limit on the work ends the calculation before it has told neighbouring numbers
    apart, the one returned is the larger, which is surely enough.

    Beyond that range, and where no truncation number is large enough (as for k = 2, θ = 3,
    α = 0.10), the number returned belongs to a slightly stricter procedure, which ``rs.bg``
    then runs and reports. It puts 0.99α in place of α in the stopping rule, which without
    truncation errs with chance at most 0.99α. It truncates where, by Chernoff's bound, the
    leader is wrong with chance at most 0.01α. The two together keep the guarantee. A
    number above 100,000,000 raises an error.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.constants.bg(3, 2.0, 0.05)
    52
    """
    return bg_plan(k, theta, alpha).truncation


@cited("bechhofer1986", chapter="multinomial", see="bg")
def bg_performance(
    p: ArrayLike, theta: float, alpha: float, truncation: int | None = None
) -> BgPerformance:
    """Return how often Bechhofer and Goldsman's procedure is right, and how long it takes.

    Parameters
    ----------
    p : array_like
        Each system's chance of winning a replication. They must sum to one. If several share
        the largest, any of them is a correct selection.
    theta, alpha : float
        The procedure's settings, as for :func:`bg`.
    truncation : int, optional
        Stop here at the latest, and earlier if Z ≤ α/(1 − α) or the leader cannot be passed.
        By default the procedure is the one that ``rs.bg`` runs.

    Returns
    -------
    pcs, mean_n : float
        A named tuple: the chance of a correct selection and the expected number of
        replications. The recursion follows all paths but some with a total chance below 1e-10,
        or below 1e-6 in the largest problems. It reaches about as far as :func:`bg` if all but
        the best system are alike, and less far otherwise; beyond that it raises an error.

    Examples
    --------
    >>> import rsbook as rs
    >>> pcs, mean_n = rs.constants.bg_performance([0.6, 0.2, 0.2], 3.0, 0.25)
    >>> round(pcs, 5), round(mean_n, 4)
    (0.75744, 3.2416)
    """
    cells = _counts.cells(p)
    k, alpha = _counts.checked(len(cells), alpha)
    theta = _counts.ratio(theta)
    if truncation is None:
        truncation, threshold, _, _ = _plan(k, theta, alpha)
    else:
        truncation, threshold = _checks.whole("truncation", truncation, 1), _threshold(alpha)
    return _performance(cells, theta, threshold, truncation, _budget(k, theta, alpha))


def bg_plan(k: int, theta: float, alpha: float) -> BgPlan:
    """Return the published stopping rule if it can be computed, or else a safe one."""
    k, alpha = _counts.checked(k, alpha)
    return _plan(k, _counts.ratio(theta), alpha)


def _threshold(alpha: float) -> float:
    return alpha / (1 - alpha) * _EQUAL


@lru_cache(maxsize=4096)
def _plan(k: int, theta: float, alpha: float) -> BgPlan:
    # Two systems stop at a fixed lead. If Z equals the threshold there, even the untruncated
    # rule has nothing to spare, unless it always stops at once.
    lead = math.log((1 - alpha) / alpha) / math.log(theta)
    if k == 2 and round(lead) > 1 and abs(lead - round(lead)) * math.log(theta) < 1e-9:
        return _safe(k, theta, alpha, "No truncation number is large enough for the usual rule")
    plan = _safe(k, theta, alpha, "The exact truncation number is too costly to compute")
    if not _within_reach(k, theta, alpha):
        return plan
    budget = _budget(k, theta, alpha)
    chain = GapChain(_counts.slippage(k, theta), theta, _threshold(alpha), budget)
    # Neglecting unlikely paths saves most of the work; neglect fewer if they leave any doubt.
    with suppress(TooMuchWorkError):
        for neglect in (1e-4, 1e-6, 1e-9, 1e-14):
            least, most = _bracket(chain, alpha, neglect * alpha / plan.truncation)
            if least == most:
                return BgPlan(least, chain.threshold, exact=True, how="")
            if most is not None:
                how = (
                    f"The truncation number {most:,} keeps the guarantee, but the smallest that "
                    f"does may be as low as {least:,}."
                )
                plan = BgPlan(most, chain.threshold, exact=False, how=how)
            if 3 * chain.work > budget:  # A finer pass costs at least twice as much.
                break
    return plan


def _bracket(chain: GapChain, alpha: float, neglect: float) -> tuple[int, int | None]:
    """Return bounds on the smallest truncation number, of which the upper is surely enough.

    Going on can only help a neglected path, and at best it removes all of that path's error.
    """
    least = 1
    for n, stage in enumerate(chain.stages(neglect), 1):
        if stage.miss <= alpha * _EQUAL:
            return least, n
        if stage.miss - stage.doubt > alpha * _EQUAL:
            least = n + 1
        if n > 2 * least:
            break
    return least, None


def _tabled(k: int, theta: float, alpha: float) -> bool:
    return k <= 5 and theta * _EQUAL >= 1.2 and alpha * _EQUAL >= 0.05


def _budget(k: int, theta: float, alpha: float) -> float:
    return _TABLE_BUDGET if _tabled(k, theta, alpha) else _BUDGET


def _within_reach(k: int, theta: float, alpha: float) -> bool:
    """Say in advance whether to try the recursion, so that a hopeless case costs nothing."""
    if _tabled(k, theta, alpha):
        return True
    n = next((n for most, n in _REACH.items() if k <= most), None)
    return n is not None and bem_pcs(_counts.slippage(k, theta), n) >= 1 - alpha


def _safe(k: int, theta: float, alpha: float, why: str) -> BgPlan:
    """Return a plan that errs only if the untruncated rule does, or the leader at the end does."""
    stopping, truncating = (1 - _RESERVE) * alpha, _RESERVE * alpha
    truncation = _counts.enough(k, rate(k, theta), truncating)
    if truncation > _LONGEST:
        raise ValueError(
            f"the truncation number is beyond the limit of {_LONGEST:,}; raise theta or alpha"
        )
    how = (
        f"{why}, so the guarantee is kept by stopping as if alpha were {stopping:.4g} and "
        f"truncating at {truncation:,}, which adds at most {truncating:.2g} to the chance of "
        "an error."
    )
    return BgPlan(truncation, _threshold(stopping), exact=False, how=how)


@lru_cache(maxsize=4096)
def _performance(
    p: tuple[float, ...], theta: float, threshold: float, truncation: int, budget: float
) -> BgPerformance:
    for neglect, work in ((1e-10, _QUICK), (1e-6, budget)):
        with suppress(TooMuchWorkError):
            stages = GapChain(p, theta, threshold, work).stages(neglect / truncation, truncation)
            last = deque(stages, maxlen=1).pop()
            return BgPerformance(1 - last.miss, last.mean_n)
    raise ValueError(
        f"{len(p)} systems with theta={theta:g} and up to {truncation:,} replications are "
        "beyond the limit of the exact calculation; estimate the performance by simulation"
    )
