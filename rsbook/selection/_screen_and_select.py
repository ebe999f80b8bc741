"""Screen out the clear losers, then give Rinott's second stage to the survivors only."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from rsbook import _checks, constants
from rsbook._cited import cited
from rsbook._numeric import Ints
from rsbook._text import amount, percent
from rsbook.results._intervals import mcb_intervals
from rsbook.results._screened import ScreenedSelection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._summary_sampler import open_sampler
from rsbook.selection._screening_steps import names_of, require_screenable, screening_t, unbeaten
from rsbook.selection._steps import first_stage_working, needed, pick
from rsbook.selection._two_stage import INDEPENDENT_NORMAL

# Each group's bookkeeping visits all k systems.
_MOST_VISITS = 10**8


@cited("nelson2001", "boesel2003", chapter="screening", see="screen rinott group_screening")
@procedure
def nsgs(
    systems: Systems,
    *,
    delta: float,
    alpha: float = 0.05,
    n0: int | Mapping[Any, int] | Sequence[int] | None = 20,
    **options: Unpack[Options],
) -> ScreenedSelection:
    """Screen, then select by Rinott's procedure (Nelson, Swann, Goldsman and Song 2001).

    Also known as Subset + Rinott + MCB. The promise holds if the best leads by δ or more.
    With a smaller lead the best may well be screened out; :func:`screen` protects it
    whatever the lead. Assumes independent normal observations. Common random numbers are
    refused, and so are more than 100,000 systems.

    Parameters
    ----------
    {summarized}
    {delta}
    {alpha}
    n0 : int, mapping or sequence, default 20
        First-stage observations from each system, at least 2. Sizes by name or in order may
        differ, if they were not chosen from the outputs. Each system then has its own t, and h
        is that for one pair of the smallest size (Boesel, Nelson and Kim 2003). ``None`` takes
        all that is recorded, or the first stage of a summary.
    {options}

    Returns
    -------
    ScreenedSelection
        With MCB intervals of half-width δ among the survivors. ``working`` holds ``delta``,
        ``alpha``, ``n0``, ``t``, ``h``, ``first_means`` and ``first_stds``. If the first
        stages differ in size, ``n0`` and ``t`` are Series by system.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.nsgs(rs.models.normal([0, 0, 0, 9, 10], sigma=2), delta=0.5, rng=1)
    >>> result.subset, result.selected
    (('System 4', 'System 5'), 'System 5')
    """
    delta = _checks.positive("delta", delta)
    with open_sampler(systems, **options) as sampler:
        require_screenable(sampler, "NSGS")
        sizes = sampler.first_sizes(n0)
        t, h = _constants(sampler.k, sizes, alpha)
        stds = sampler.take_stds(sizes)
        first_stage = first_stage_working(sampler, sampler.means, stds)
        kept = unbeaten(sampler.sign * sampler.means, t * stds / np.sqrt(sizes), delta)
        if kept.sum() > 1:
            sampler.extend_to(np.where(kept, needed(h, stds, delta), sizes))
    stage = {"n0": sizes, "t": t}
    if not isinstance(sizes, int):
        stage = {name: sampler.series(values) for name, values in stage.items()}
    working = {"delta": delta, "alpha": alpha, **stage, "h": h, **first_stage}
    return _select_among("NSGS", sampler, kept, working)


@cited("nelson2001", chapter="screening", see="nsgs")
@procedure
def group_screening(
    systems: Systems,
    *,
    group_size: int,
    delta: float,
    alpha: float = 0.05,
    n0: int = 20,
    **options: Unpack[Options],
) -> ScreenedSelection:
    """Screen and select a group at a time (after Nelson, Swann, Goldsman and Song 2001).

    Each group is screened against itself and the earlier survivors, and its own survivors
    take their second stage at once. Put promising systems first: their precise means
    screen out later ones. The promise and assumptions are those of :func:`nsgs`. The limits
    are 100,000 systems, and 10⁸ for the number of systems times the number of groups.

    Parameters
    ----------
    {summarized}
    group_size : int
        Systems in a group, taken in input order; the last group may be smaller. With
        recorded data, `NeedMoreData` asks for one stage of one group at a time.
    {delta}
    {alpha}
    {n0}
    {options}

    Returns
    -------
    ScreenedSelection
        As for :func:`nsgs`, with ``group_size`` also in ``working``.

    Examples
    --------
    >>> import rsbook as rs
    >>> best_first = rs.models.normal([10, 0, 0, 0], sigma=2)
    >>> rs.group_screening(best_first, group_size=1, delta=0.5, rng=1).n.tolist()[1:]
    [20, 20, 20]
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    size = _checks.whole("group_size", group_size, 1)
    with open_sampler(systems, **options) as sampler:
        k = _checked_groups(sampler, size, n0)
        t, h = _constants(k, n0, alpha)
        (first, stds), kept = np.zeros((2, k)), np.zeros(k, bool)
        for start in range(0, k, size):
            group = np.arange(start, min(start + size, k))
            stds[group] = sampler.take_stds(n0, group)
            field = np.append(np.flatnonzero(kept), group)
            with np.errstate(invalid="ignore"):  # later groups have no means yet
                means = sampler.means
            first[group] = means[group]
            margins = t * stds[field] / np.sqrt(sampler.n[field])
            kept[group] = unbeaten(sampler.sign * means[field], margins, delta)[-len(group) :]
            if kept[group].any() and (kept.sum() > 1 or start + size < k):
                sampler.extend_to(np.where(kept, needed(h, stds, delta), 0))
    working = {"group_size": size, "delta": delta, "alpha": alpha, "n0": n0, "t": t, "h": h}
    working |= first_stage_working(sampler, first, stds)
    return _select_among("Group screening", sampler, kept, working)


def _constants(k: int, n0: int | Ints, alpha: float) -> tuple[Any, float]:
    """Return t and h, each for all k systems and half of α."""
    half = _checks.alpha(alpha, k) / 2
    t = screening_t(k, n0 - 1, half)
    if isinstance(n0, int):
        return float(t), constants.rinott(k, n0, half)
    # Each of the k − 1 comparisons with the best gets the level (1 − α/2)^(1/(k−1)).
    return t, constants.rinott(2, int(n0.min()), -math.expm1(math.log1p(-half) / (k - 1)))


def _checked_groups(sampler: Sampler, size: int, n0: int) -> int:
    """Return k, refusing now what could not be finished."""
    require_screenable(sampler, "Group screening")
    k, most = sampler.k, _MOST_VISITS // sampler.k
    if k > size * most:
        raise ValueError(
            f"{k:,} systems may form at most {most:,} groups; "
            f"pass a group_size of at least {math.ceil(k / most)}"
        )
    sampler.allow(k * n0)
    return k


def _select_among(
    name: str, sampler: Sampler, kept: np.ndarray, working: dict[str, Any]
) -> ScreenedSelection:
    means, delta = sampler.means, working["delta"]
    intervals, also = None, ""
    if kept.sum() > 1:
        intervals = mcb_intervals(sampler.names[kept], means[kept], sampler.sign, delta)
        also = " and all the intervals hold"
    guarantee = (
        f"If the best system leads by δ = {amount(delta)} or more, then with probability at least "
        f"{percent(1 - working['alpha'])} it is the one selected{also}, provided that "
        f"{INDEPENDENT_NORMAL}. With a smaller lead, the best may have been screened out."
    )
    return ScreenedSelection(
        procedure=name,
        selected=sampler.names[pick(sampler, np.where(kept, sampler.sign * means, -np.inf))],
        subset=names_of(sampler, kept),
        best=sampler.best,
        intervals=intervals,
        guarantee=guarantee,
        working=working,
        **result_fields(sampler),
    )
