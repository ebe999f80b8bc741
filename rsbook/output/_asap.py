"""ASAP and ASAP2: batch means that lengthen the run until the interval is good enough."""

import itertools
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats, sample_std
from rsbook.cautions._series import batch_cautions, constant_or_drifting
from rsbook.cautions._uneven_times import checks_times
from rsbook.output._adjusted import adjusted_multiplier, fit_arma, variance_ratio
from rsbook.output._normality import normality_pvalue
from rsbook.output._series import as_series, t_interval
from rsbook.output._variance import batch_deviations
from rsbook.output._von_neumann import von_neumann
from rsbook.results._estimate import Estimate
from rsbook.sampling._errors import NeedMoreData, PlanTooLarge
from rsbook.sampling._model import MAX_OBSERVATIONS
from rsbook.sampling._process import Process
from rsbook.sampling._streams import Seed

# By version: the batches at the start, and those skipped as warm-up and between vectors.
_START = {1: (96, 2), 2: (256, 4)}
_FIRST_SIZE, _DIMENSION, _MOST_BATCHES = 16, 4, 1500
_INDEPENDENCE_LEVEL, _NORMALITY_LEVEL = 0.20, 0.10
_PATIENCE, _EVENTS = 10**6, 100


@cited("steiger2002", "steiger2002asap2", chapter="batching", see="n_skart sequential_mean")
@checks_times
def asap(
    x: Process | ArrayLike,
    *,
    alpha: float = 0.05,
    absolute: float | None = None,
    relative: float | None = None,
    version: int = 1,
    max_growth: float | None = None,
    rng: Seed = None,
    max_observations: int = MAX_OBSERVATIONS,
) -> Estimate:
    """Estimate a steady-state mean by Steiger and Wilson's ASAP, or by ASAP2.

    ASAP takes 96 batches, drops two, and lengthens them by √2 at a time until their means
    pass a test of independence or of joint normality. Independent means get a t interval;
    normal ones get an interval adjusted for their correlation. Batches are then added until
    it is as narrow as asked. ASAP2 takes 256 batches and has no test of independence.

    Prefer ASAP2: on queues, ASAP's 90% intervals can cover the mean only about 80% of the time.
    Without a precision both stop early, with an interval that may be very wide.

    Parameters
    ----------
    x : Process or array_like
        A simulation, which is continued as needed, or one recorded run. Of a recorded run,
        only as much is used as the procedure asks for.
    alpha : float, default 0.05
        One minus the confidence level.
    absolute : float, optional
        The largest half-width wanted. By default the first interval is returned.
    relative : float, optional
        In place of ``absolute``: the largest half-width as a fraction of the estimate's size.
    version : {1, 2}, default 1
        ASAP or ASAP2.
    max_growth : float, optional
        The most by which one step towards the precision may multiply the run; above 1. As
        published there is no cap, and one noisy half-width can call for many times the run
        that is needed. A cap of 4 is a good choice.
    rng : int or numpy.random.Generator, optional
        Seed of a Process's run.
    max_observations : int, optional
        The longest run allowed.

    Returns
    -------
    Estimate
        ``working`` holds ``observations`` (the run's length, warm-up included),
        ``batch_size``, ``batches``, ``batch_means``, ``tests`` (the p-values at each batch
        size tried) and ``adjusted``. An adjusted interval also has ``phi``, ``theta`` and
        ``variance_ratio``, and its ``df`` is None.

    Raises
    ------
    NeedMoreData
        If a recorded run is too short; ``needed`` counts observations.
    PlanTooLarge
        If the run would exceed ``max_observations``, or the output has not varied in a
        hundredth of that, and at least a million observations.

    Notes
    -----
    This follows the outline of Alexopoulos and Kim (2002), and will not match the authors'
    software digit for digit. These details, which the outline leaves open, are the book's
    own choices.

    - Batches start at size 16. ASAP2 drops the first four.
    - Von Neumann's test is two-sided at level 0.20.
    - Batch means that are all equal fail both tests, since a rare event may be still to come.
      So output that is truly constant gets no interval, and ends in one of the two errors.
    - Normality is tested on vectors of four adjacent means, with two batches between
      vectors (four in ASAP2). The level is 0.10; in ASAP2 it falls to
      0.10 × 100^(−(i/5)²) after i failures. The p-value comes from a normal curve fitted to
      a power of 1 − W in simulated normal samples.
    - ASAP fits AR(1), or ARMA(1, 1) if its BIC is better; ASAP2 fits AR(1). The model gives
      the correlations, and the sample variance gives the variance of a batch mean.
    - The adjusted interval is never narrower than the normal interval under that model.
    - An interval r times too wide calls for r² times the batches, without new tests. Beyond
      1,500 batches their size grows instead.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.asap(rs.models.mm1(0.5), relative=0.05, rng=1)
    >>> result.half_width <= 0.05 * result.estimate
    True
    """
    alpha, precision = _checks.alpha(alpha), None
    if absolute is not None and relative is not None:
        raise ValueError("give one precision, absolute or relative, not both")
    if absolute is not None:
        precision = _checks.positive("absolute", absolute)
    if relative is not None:
        precision = _checks.probability("relative (0.05 for 5%)", relative)
    if _checks.whole("version", version, 1) not in _START:
        raise ValueError(f"version must be 1 (ASAP) or 2 (ASAP2), not {version}")
    cap = math.inf if max_growth is None else _checks.number("max_growth", max_growth)
    if cap <= 1:
        raise ValueError(f"max_growth must be greater than 1, not {max_growth}")
    (total, skip), m = _START[version], _FIRST_SIZE
    run = _Record(x, rng, _checks.whole("max_observations", max_observations, 1))

    tests = []
    for failures in itertools.count():
        independence, normality = _pvalues(run.batch_means(skip, total - skip, m)[1], skip, version)
        tests.append((total * m, m, independence, normality))
        level = _NORMALITY_LEVEL * (100 ** -((failures / 5) ** 2) if version == 2 else 1)
        independent = independence > _INDEPENDENCE_LEVEL
        if independent or normality > level:
            break
        m = math.floor(math.sqrt(2) * m)

    b = total - skip
    while True:
        origin, means = run.batch_means(skip, b, m)
        result = _interval(origin, means, m, alpha, version, adjust=not independent)
        wanted = (precision or 0) * (abs(result.estimate) if relative else 1)
        if precision is None or 0 < result.half_width <= wanted:
            return _account(result, run, skip, tests)
        excess = result.half_width / wanted if wanted else math.inf
        growth = excess * excess if result.half_width else 2
        b = max(math.ceil(run.allowed(b * m * min(growth, cap)) / m), b + 1)
        if b > _MOST_BATCHES:
            b, m = _MOST_BATCHES, math.ceil(b * m / _MOST_BATCHES)


class _Record:
    """The run so far, which a Process can extend and recorded data cannot."""

    def __init__(self, x: Process | ArrayLike, rng: Seed, limit: int) -> None:
        self._run = x.start(rng=rng) if isinstance(x, Process) else None
        self._limit = limit
        self._constant = 0  # the length of the run, if its latest batch means were all equal
        self.values = np.empty(0) if self._run else as_series(x, 0)

    def allowed(self, n: float) -> float:
        """Return ``n`` if a run so long is within the limit."""
        # An event as rare as this must be met many times, so there is no point in waiting for one.
        least = max(n, _EVENTS * self._constant) if self._constant >= _PATIENCE else n
        if least > self._limit:
            error = PlanTooLarge(least, self._limit)
            error.add_note(
                self._never_varies()
                or "Ask for a looser precision (an absolute one if the mean is near 0), "
                "and check that the run has a steady state."
            )
            raise error
        return n

    def batch_means(self, skip: int, b: int, m: int) -> tuple[float, Floats]:
        """Return the first observation kept, and b batch means as deviations from it."""
        short = int(self.allowed((skip + b) * m)) - len(self.values)
        if short > 0:
            if self._run is None:
                cautions = (self._never_varies(),) if self._constant else ()
                raise NeedMoreData(pd.Series({"x": short}), cautions=cautions)
            self.values = np.concatenate([self.values, self._run.take(short)])
        kept = self.values[skip * m : (skip + b) * m]
        means = batch_deviations(kept, m)
        self._constant = 0 if np.ptp(means) else (skip + b) * m
        return float(kept[0]), means

    def _never_varies(self) -> str:
        if not self._constant:
            return ""
        return (
            f"The batch means never vary in the first {self._constant:,} observations. Either the "
            "output is constant and needs no interval, or it depends on an event too rare for "
            "so short a run."
        )


def _pvalues(kept: Floats, skip: int, version: int) -> tuple[float, float]:
    """Test for independence, then for normality; NaN stands for a test that is not made."""
    independence = math.nan
    if not np.ptp(kept):
        return 0.0 if version == 1 else math.nan, 0.0
    if version == 1:
        one_sided = von_neumann(kept).pvalue
        independence = 2 * min(one_sided, 1 - one_sided)
        if independence > _INDEPENDENCE_LEVEL:
            return independence, math.nan
    vectors = sliding_window_view(kept, _DIMENSION)[:: skip + _DIMENSION]
    return independence, normality_pvalue((vectors - kept[0]) / np.ptp(kept))


def _interval(
    origin: float, means: Floats, m: int, alpha: float, version: int, *, adjust: bool
) -> Estimate:
    b, std = len(means), float(sample_std(means))
    working: dict[str, Any] = {"batch_size": m, "batches": b, "batch_means": origin + means}
    ratio, adjust = 1.0, adjust and std > 0
    if adjust:
        phi, theta = fit_arma((means - means[0]) / std, moving_average=version == 1)
        ratio = variance_ratio(phi, theta, b)
        working |= {"phi": phi, "theta": theta, "variance_ratio": ratio}
    result = t_interval(
        "ASAP" if version == 1 else "ASAP2",
        origin + means.mean(),
        std * math.sqrt(ratio / b),
        df=b - 1,
        alpha=alpha,
        n=b * m,
        assuming="the batches kept are in steady state, and their means are normal and "
        + ("follow the fitted model" if adjust else "independent"),
        series=True,
        working=working | {"adjusted": adjust},
    )
    if not adjust:
        return result
    half_width = adjusted_multiplier(ratio, b, alpha) * std / math.sqrt(b)
    return replace(
        result,
        lower=result.estimate - half_width,
        upper=result.estimate + half_width,
        df=None,
        working={**result.working, "half_width": half_width},
    )


def _account(
    result: Estimate, run: _Record, skip: int, tests: list[tuple[int, int, float, float]]
) -> Estimate:
    """Add the tests, and say where every observation went."""
    b, m = result.working["batches"], result.working["batch_size"]
    used = (skip + b) * m
    notes = [f"It rests on {b:,} batches of {m:,}, after a warm-up of {skip * m:,} observations."]
    if len(run.values) > used:
        notes.append(f"The last {len(run.values) - used:,} recorded went unused.")
    table = pd.DataFrame(tests, columns=["n", "batch_size", "independence", "normality"])
    check = constant_or_drifting if result.working["adjusted"] else batch_cautions
    return replace(
        result,
        dropped=len(run.values) - result.n,
        notes=(*notes, *result.notes),
        working={**result.working, "observations": used, "tests": table},
        cautions=Later(check, result.working["batch_means"]),
    )
