"""Selection from one long run of each system, on single correlated observations."""

import math
from typing import Unpack, cast

import numpy as np

from rsbook import _checks, constants
from rsbook._cited import cited
from rsbook.output._variance import ESTIMATORS
from rsbook.results._selection import Selection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.selection._long_first_stage import Estimator, Length, checked_batches, first_stage
from rsbook.selection._race import Race, require_raceable
from rsbook.selection._steady_steps import ASYMPTOTIC, one_rival_error, triangles
from rsbook.selection._steps import needed, select_with_mcb


@cited("goldsman2002", chapter="steady-selection", see="kn_plus kn_plus_plus rinott")
@procedure
def rinott_plus(
    systems: Systems,
    *,
    delta: float,
    alpha: float = 0.05,
    n0: Length = 10_000,
    batch_size: int | None = None,
    estimator: Estimator = "overlapping",
    **options: Unpack[Options],
) -> Selection:
    """Select the best steady-state mean in two stages: R+ (Goldsman et al. 2002).

    This is :func:`rinott` with an estimate of the variance parameter in place of S². Each
    system is one long run past its warm-up: a :class:`Process` or a recorded series. The
    guarantee is asymptotic, and falls short if the batches are short beside the run's memory
    or their means are skewed. Prefer ``n0="auto"``, since no fixed length suits every model:
    M/M/1 queues at 90% load need 100,000 or more. The guarantee is then still asymptotic. If
    the first stage shows that the batches are too short, the result has a caution; its absence
    proves nothing. Common random numbers are refused.

    Parameters
    ----------
    {systems}
    {delta}
    {alpha}
    n0 : int or "auto", default 10,000
        Single observations in each system's first stage; at least two batches. With ``"auto"``
        it starts at ten batches of 100, and the batches double in length by the rule in the
        notes below. It discards no warm-up.
    batch_size : int, optional
        By default a tenth of ``n0``, which must then be at least 1,000. Observations beyond
        the last whole batch count in the means, but only overlapping batches use them to
        estimate the variance parameter. With ``n0="auto"``, the size to start from.
    {estimator}
    {options}

    Returns
    -------
    Selection
        With MCB intervals of half-width δ. ``working`` holds ``delta``, ``alpha``, ``n0``,
        ``batch_size``, ``estimator``, ``df``, ``h``, ``first_means`` and ``first_sigmas``
        (square roots of the estimated variance parameters). ``n0`` and ``batch_size`` are
        those finally used.

    Notes
    -----
    The rule for ``n0="auto"`` is the book's own, and has three steps.

    1. Double until the batches pass. Each is cut into eighths, and their 80 means fail if von
       Neumann's statistic is above 0.3 and significant at level 0.05/k, if their skewness
       exceeds 4, or if they are all equal. Beyond 100,000 observations, output that has never
       varied is accepted with a caution, and a steady trend is a ``ValueError``.
    2. Double once more.
    3. Double until each system's gap behind the leader has a one-sided 1 − α margin of error,
       widened for skewness, of at most δ or at most a quarter of that gap.

    The first stage therefore grows as 1/δ², and is most of the run. It is kept in memory, at
    8 bytes an observation and twice that while it doubles.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.rinott_plus(rs.models.queues(), delta=0.1, rng=1).selected
    'Queue 1'
    """
    delta = _checks.positive("delta", delta)
    batches = checked_batches(n0, batch_size, estimator)
    with Sampler(systems, **options) as sampler:
        sampler.require(independence="R+", long_runs=True)
        alpha = _checks.alpha(alpha, sampler.k)
        first, n0, m = first_stage(sampler, batches, delta, alpha)
        estimates = [ESTIMATORS[estimator](run, m) for run in first]
        sigmas, df = np.array([sigma for sigma, _ in estimates]), estimates[0][1]
        first_means = sampler.series(sampler.means)
        h = constants.rinott(sampler.k, df + 1, alpha)
        sampler.extend_to(np.maximum(n0, needed(h, sigmas, delta)))
    return select_with_mcb(
        "R+",
        sampler,
        sampler.means,
        half_width=delta,
        assuming=ASYMPTOTIC,
        working={"delta": delta, "alpha": alpha, "n0": n0, "batch_size": m, "estimator": estimator}
        | {"df": df, "h": h, "first_means": first_means, "first_sigmas": sampler.series(sigmas)},
    )


@cited("goldsman2002", chapter="steady-selection", see="kn_plus_plus rinott_plus kn")
@procedure
def kn_plus(
    systems: Systems,
    *,
    delta: float,
    alpha: float = 0.05,
    n0: Length = 10_000,
    batch_size: int | None = None,
    estimator: Estimator = "overlapping",
    **options: Unpack[Options],
) -> Selection:
    """Select the best steady-state mean sequentially: KN+ (Goldsman et al. 2002).

    This is :func:`kn` with an estimate of each difference's variance parameter in place of its
    variance. The systems, the asymptotic guarantee and the caution about short batches are as in
    :func:`rinott_plus`, but common random numbers are allowed. The limits, and the handling of
    recorded data, are those of :func:`kn`. Every pair's first stage is worked through, which
    is slow beyond a few hundred systems.

    Parameters
    ----------
    {systems}
    {delta}
    {alpha}
    n0 : int or "auto", default 10,000
        Single observations in each system's first stage. Prefer ``"auto"``, which lengthens it
        as far as the data and δ require; see :func:`rinott_plus`.
    batch_size : int, optional
        By default a tenth of ``n0``; see :func:`rinott_plus`.
    {estimator}
    {options}

    Returns
    -------
    Selection
        Without intervals. ``working`` holds ``delta``, ``alpha``, ``n0``, ``batch_size``,
        ``estimator``, ``df``, ``eta``, ``h``, ``pair_sigmas`` (a k by k array of square roots
        of variance parameters), and ``last_step``, ``dropped`` and ``dropped_by`` as in
        :func:`kn`.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.kn_plus(rs.models.queues(), delta=0.1, n0=2000, rng=1).selected
    'Queue 1'
    """
    delta = _checks.positive("delta", delta)
    batches = checked_batches(n0, batch_size, estimator)
    with Sampler(systems, **options) as sampler:
        sampler.require(long_runs=True)
        require_raceable(sampler.k)
        beta = one_rival_error(sampler, alpha)
        first, n0, m = first_stage(sampler, batches, delta, alpha)
        race = Race(sampler, first, delta)
        df, eta, h, sigmas, ends, last = triangles(first, race.alive, estimator, m, beta, delta)
        race.run(ends, until=last)
    result = race.result(
        "KN+",
        assuming=ASYMPTOTIC,
        working={"delta": delta, "alpha": alpha, "n0": n0, "batch_size": m, "estimator": estimator}
        | {"df": df, "eta": eta, "h": h, "pair_sigmas": sigmas, "last_step": max(n0, last)},
    )
    return cast(Selection, result)


@cited("goldsman2002", chapter="steady-selection", see="kn_plus rinott_plus")
@procedure
def kn_plus_plus(
    systems: Systems,
    *,
    delta: float,
    alpha: float = 0.05,
    n0: Length = 10_000,
    batch_size: int | None = None,
    estimator: Estimator = "overlapping",
    **options: Unpack[Options],
) -> Selection:
    """Select the best steady-state mean, updating the variances: KN++ (Goldsman et al. 2002).

    This is :func:`kn_plus`, except that the triangles are drawn afresh from the survivors'
    whole runs each time that these double in length. The batch size and the number of batches
    then each grow by about √2; this schedule is the package's own. It usually takes fewer
    observations than KN+ and has less margin for error. The guarantee is asymptotic. The runs
    are kept in memory, at 8 bytes an observation and twice that during an update.

    Parameters
    ----------
    {systems}
    {delta}
    {alpha}
    n0 : int or "auto", default 10,000
        Single observations in each system's first stage. Prefer ``"auto"``, which lengthens it
        as far as the data and δ require; see :func:`rinott_plus`.
    batch_size : int, optional
        The first batch size. By default a tenth of ``n0``; see :func:`rinott_plus`.
    {estimator}
    {options}

    Returns
    -------
    Selection
        Without intervals. ``working`` holds ``delta``, ``alpha``, ``n0``, ``batch_size``,
        ``estimator``, ``dropped`` and ``dropped_by`` as in :func:`kn`, and ``updates``: for each
        set of triangles, a dictionary of its ``step``, ``batch_size``, ``df``, ``h`` and
        ``pair_sigmas`` (0 for a system already dropped).

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.kn_plus_plus(rs.models.queues(), delta=0.1, n0=2000, rng=1).selected
    'Queue 1'
    """
    delta = _checks.positive("delta", delta)
    batches = checked_batches(n0, batch_size, estimator)
    with Sampler(systems, **options) as sampler:
        sampler.require(long_runs=True)
        require_raceable(sampler.k)
        beta = one_rival_error(sampler, alpha)
        first, n0, m0 = first_stage(sampler, batches, delta, alpha)
        pieces, updates = [[run] for run in first], []
        race = Race(sampler, first, delta, watch=lambda i, new: pieces[i].append(new.copy()))
        while True:
            r, m = race.r, math.isqrt(m0**2 * race.r // n0)
            runs = [np.concatenate(run) for run in pieces]
            pieces[:] = [[run] for run in runs]
            df, _, h, sigmas, ends, last = triangles(runs, race.alive, estimator, m, beta, delta)
            updates.append({"step": r, "batch_size": m, "df": df, "h": h, "pair_sigmas": sigmas})
            # Step r has been screened already, unless it ends the first stage.
            race.run(ends, until=min(max(last, r + (r > n0)), 2 * r), last=last)
            if race.over or race.r >= last:
                break
            sampler.allow(sampler.n.sum() + len(race.alive) * (last - race.r), worst_case=True)
    result = race.result(
        "KN++",
        assuming=ASYMPTOTIC,
        working={"delta": delta, "alpha": alpha, "n0": n0, "batch_size": m0, "estimator": estimator}
        | {"updates": tuple(updates)},
    )
    return cast(Selection, result)
