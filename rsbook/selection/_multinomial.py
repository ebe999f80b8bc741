"""Select the system that is most likely to win, or the most popular answer."""

import math
from collections.abc import Hashable, Iterable
from typing import Any, Unpack

import numpy as np

from rsbook._cited import cited
from rsbook._numeric import Floats, Ints
from rsbook._text import amount, percent
from rsbook.constants._bem import bem as bem_size
from rsbook.constants._bg import bg_plan
from rsbook.results._multinomial import MultinomialSelection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._poll import LISTS, Answers, Poll, contest
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler
from rsbook.selection._steps import pick
from rsbook.selection._wins import Referee, all_vector_shares


@cited("bechhofer1959", chapter="multinomial", see="bg avc bernoulli")
@procedure
def bem(
    systems: Systems | Answers,
    *,
    theta: float,
    alpha: float = 0.05,
    categories: Iterable[Hashable] | None = None,
    **options: Unpack[Options],
) -> MultinomialSelection:
    """Select the most likely winner in one stage (Bechhofer, Elmaghraby and Morse 1959).

    The best output of each replication wins it, and the most wins are selected. Ties of
    either kind are split at random. Assumes only that the replications are independent and
    identically distributed. Common random numbers are allowed, but they change the
    question to which system most often wins on the same random inputs.

    Parameters
    ----------
    systems : Model, mapping, pandas.DataFrame or sequence of labels
        Simulators or recorded outputs, as for any procedure. Or categorical data: a list,
        array or Series of answers, in the order collected. Only the first n are used, and
        they need no ``best``.
    {theta}
    {alpha}
    categories : sequence, optional
        All the possible answers, since those that nobody gave also count towards k. By
        default a pandas Categorical's own, or else those that occur.
    {options}

    Returns
    -------
    MultinomialSelection
        ``working`` holds ``theta``, ``alpha`` and ``crn``.

    Examples
    --------
    >>> import rsbook as rs
    >>> poll = ["Ann", "Bo", "Ann", "Cy", "Ann"]
    >>> rs.bem(poll, theta=3, alpha=0.25).wins.to_dict()
    {'Ann': 3, 'Bo': 1, 'Cy': 1}
    """
    with contest(systems, categories, options) as sampler:
        n = bem_size(sampler.k, theta, alpha)
        winners = Referee(sampler).winners(sampler.take(n))
        wins = np.bincount(winners, minlength=sampler.k)
    return _select("BEM", sampler, wins, _promise(sampler, theta, alpha), theta=theta, alpha=alpha)


@cited("bechhofer1986", chapter="multinomial", see="bem avc")
@procedure
def bg(
    systems: Systems | Answers,
    *,
    theta: float,
    alpha: float = 0.05,
    categories: Iterable[Hashable] | None = None,
    **options: Unpack[Options],
) -> MultinomialSelection:
    """Select the most likely winner sequentially (Bechhofer and Goldsman 1986).

    Counts wins as :func:`bem` does, on the same assumptions, and stops as soon as one
    system is far enough ahead. It needs fewer replications on average, though a close race
    can take more. Common random numbers are allowed, and change the question as they do
    for :func:`bem`. When resuming on longer recorded data, pass the same ``rng``, so that
    ties are split as before.

    Parameters
    ----------
    systems : Model, mapping, pandas.DataFrame or sequence of labels
        Simulators, recorded outputs, or answers in the order collected, as for :func:`bem`.
    {theta}
    {alpha}
    categories : sequence, optional
        All the possible answers, as for :func:`bem`.
    {options}

    Returns
    -------
    MultinomialSelection
        ``working`` holds ``theta``, ``alpha``, ``crn``, the ``truncation`` number, the
        ``threshold`` for Z, whether those two are the ``exact`` published rule, the final
        ``z``, the ``winners`` of the replications in order, and why it ``stopped``:
        ``"lead"``, ``"curtailment"`` or ``"truncation"``.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.bg(["Ann", "Bo"] + ["Ann"] * 8, theta=2, alpha=0.10)
    >>> result.wins.to_dict(), result.working["stopped"]
    ({'Ann': 5, 'Bo': 1}, 'lead')
    """
    with contest(systems, categories, options) as sampler:
        plan = bg_plan(sampler.k, theta, alpha)
        sampler.allow(sampler.k * plan.truncation, worst_case=True)
        referee, everyone = Referee(sampler), np.arange(sampler.k)
        wins = np.zeros(sampler.k, np.int64)
        history: list[int] = []
        stopped = ""
        sampler.outlook = lambda: (_likely_end(wins, theta, plan.threshold), plan.truncation)
        while not stopped:
            # Work through whatever replications cost nothing to see, one column a stage.
            left = plan.truncation - len(history)
            rows = sampler.peek(everyone, min(left, 256))
            winners = referee.winners(rows)
            counts = wins[:, None] + (winners == everyone[:, None]).cumsum(axis=1)
            ranked = np.sort(counts, axis=0)
            leads = ranked[-1] - ranked[:-1]
            z = (float(theta) ** -leads).sum(axis=0)
            to_go = left - np.arange(1, len(winners) + 1)
            stops = (z <= plan.threshold) | (leads[-1] >= to_go)
            last = int(stops.argmax()) if stops.any() else len(winners) - 1
            sampler.use(everyone, rows[:, : last + 1])
            history += winners[: last + 1].tolist()
            wins = counts[:, last]
            if z[last] <= plan.threshold:
                stopped = "lead"
            elif stops[last]:
                stopped = "curtailment" if to_go[last] else "truncation"
    return _select(
        "BG",
        sampler,
        wins,
        _promise(sampler, theta, alpha) + ("" if plan.exact else f" {plan.how}"),
        theta=theta,
        alpha=alpha,
        truncation=plan.truncation,
        threshold=plan.threshold,
        exact=plan.exact,
        z=float(z[last]),
        winners=tuple(sampler.names.to_numpy()[history]),
        stopped=stopped,
    )


@cited("miller1998", chapter="multinomial", see="bem bg")
@procedure
def avc(
    systems: Systems, *, theta: float, alpha: float = 0.05, **options: Unpack[Options]
) -> MultinomialSelection:
    """Select the most likely winner by all vector comparisons (Miller, Nelson and Reilly 1998).

    Takes the sample that :func:`bem` would, and counts wins among all nᵏ ways to choose one
    output from each system, in O(k² n log n) time. A tied vector is split evenly, and a
    tie in the totals at random. The shares are unbiased and vary no more than BEM's. The
    chance of a correct selection is usually higher too, but that is measured, not proven:
    on output that falls in a few clumps it can be below BEM's, and below 1 − α. The systems
    must be independent, so common random numbers are refused.

    Parameters
    ----------
    {systems}
    {theta}
    {alpha}
    {options}

    Returns
    -------
    MultinomialSelection
        ``wins`` is n times each share of the vectors. ``working`` holds ``theta``,
        ``alpha`` and ``crn``.

    Examples
    --------
    >>> import rsbook as rs
    >>> outputs = {"steady": [4, 5, 6], "wild": [1, 2, 30]}
    >>> rs.avc(outputs, theta=4, alpha=0.15, best="max").shares.round(3).to_dict()
    {'steady': 0.667, 'wild': 0.333}
    """
    if isinstance(systems, LISTS):
        raise TypeError(
            "AVC needs each system's outputs, in a model, a mapping or a DataFrame; "
            "for a list of answers use bem or bg"
        )
    with Sampler(systems, **options) as sampler:
        sampler.require(independence="AVC", normal=False)
        n = bem_size(sampler.k, theta, alpha)
        shares = all_vector_shares(sampler.sign * sampler.take(n))
    # Equal shares can differ by rounding, which must not settle a tie.
    shares[shares >= shares.max() * (1 - 1e-12)] = shares.max()
    promise = (
        f"The sample is the one with which BEM selects the most likely winner with probability at "
        f"least {percent(1 - alpha)} when it is θ = {amount(theta)} or more times as likely to win "
        "as any other. AVC usually does better, but that is measured, not proven, and on output "
        "that falls in a few clumps it can do worse. It assumes independent systems and "
        "independent, identically distributed replications."
    )
    return _select("AVC", sampler, n * shares, promise, theta=theta, alpha=alpha)


def _likely_end(wins: Ints, theta: float, threshold: float) -> float:
    """Return when the lead would stop BG if it grew as it has so far, with some to spare."""
    n, (second, first) = int(wins.sum()), np.sort(wins)[-2:]
    enough = math.log((len(wins) - 1) / threshold, theta) if threshold > 0 else math.inf
    return min(max(2 * n, 2 * enough, 1.5 * n * enough / max(first - second, 1)), 2**53)


def _promise(sampler: Sampler, theta: float, alpha: float) -> str:
    chance = f"With probability at least {percent(1 - alpha)}"
    ratio = f"θ = {amount(theta)} or more times as likely"
    if isinstance(sampler.model, Poll):
        return (
            f"{chance}, this is the most likely of the {sampler.k:,} answers whenever that one is "
            f"{ratio} as any other, provided that the answers are a random sample, in the order "
            "collected."
        )
    words = (
        f"{chance}, this is the system most likely to give the "
        f"{'largest' if sampler.best == 'max' else 'smallest'} output whenever that one is "
        f"{ratio} to win as any other, provided that the replications are independent and "
        "identically distributed."
    )
    if sampler.crn:
        words += (
            " With common random numbers, winning means winning on the same random inputs;"
            " independent runs may favour another system."
        )
    return words


def _select(
    name: str, sampler: Sampler, wins: Ints | Floats, guarantee: str, **working: Any
) -> MultinomialSelection:
    choice, model = pick(sampler, wins.astype(float)), sampler.model
    if isinstance(model, Poll):
        # Answers that were sorted by category would otherwise mislead without a sign.
        totals = np.bincount(model.codes)
        if totals[choice] < totals.max():
            leader = sampler.names[totals.argmax()]
            sampler.caution(
                f"{leader} leads once the unused answers are counted. Check that the answers are "
                "in the order collected, and not sorted."
            )
    return MultinomialSelection(
        procedure=name,
        selected=sampler.names[choice],
        best=sampler.best,
        wins=sampler.series(wins, "wins"),
        categorical=isinstance(model, Poll),
        guarantee=guarantee,
        working=working | {"crn": sampler.crn},
        **result_fields(sampler),
    )
