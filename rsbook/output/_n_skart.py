"""N-Skart: batch means from a run of fixed length, adjusted for skew and for correlation."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook._text import percent
from rsbook.cautions._caution import Caution
from rsbook.cautions._series import constant_or_drifting
from rsbook.cautions._uneven_times import checks_times
from rsbook.output._series import as_series, variance_parameter
from rsbook.output._variance import batch_deviations, norm
from rsbook.output._von_neumann import SeriesSums
from rsbook.results._estimate import Estimate

SHORTEST_RUN = 1280
_MOST_BATCHES, _LEVEL, _SHRINK = 1024, 0.20, 0.9
_FEWEST_SPACED, _LEAST_USED = 8, 0.95


@cited("tafazzoli2011", chapter="batching", see="batch_means asap time_averages")
@checks_times
def n_skart(x: ArrayLike, *, alpha: float = 0.05) -> Estimate:
    """Estimate a steady-state mean by N-Skart (Tafazzoli, Steiger and Wilson 2011).

    It lengthens batches, and the spacers between them, until their means pass a test of
    independence, and drops the first spacer as warm-up. It then cuts the rest into adjacent
    batches, and corrects the t interval for the correlation and the skewness of their means.
    The interval reaches further on the side of the long tail, so it is not symmetric.

    On a congested queue it covers the mean far more often than :func:`batch_means`. Its
    warm-up is short: a start far from steady state makes the interval wide, so first discard a
    warm-up found from pilot runs. Letting :func:`mser` cut the same run lowers the coverage.

    Parameters
    ----------
    x : array_like
        At least 1,280 observations of one run, in order.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        ``dropped`` is the warm-up, and ``half_width`` is half the interval's length.
        ``working`` holds ``batch_size``, ``batches``, ``batch_means``, their lag-one correlation
        ``phi``, the ``standard_error``, the ``skewness`` of the ``spaced_batches`` means that
        lie ``spacer`` batches apart, and ``too_short``. That is true if the run ended before
        the test was passed; the interval is still given, with a caution.

    Notes
    -----
    The published rounding of the final batches adds what is left over to the warm-up, and the
    warm-up sets the last spacer. On weakly correlated output this can discard half the run and
    leave too few spaced means to judge skewness. Two limits are therefore the book's own.

    - Batches are added if rounding would discard more than a twentieth of the run.
    - The last spacer is no wider than the greater of the one tested and (1 + φ)/(1 − φ)
      batches, and leaves at least eight means.

    Examples
    --------
    >>> import rsbook as rs
    >>> wait = rs.n_skart(rs.models.mm1(0.8).sample(100_000, rng=1))
    >>> wait.upper - wait.estimate > wait.estimate - wait.lower
    True
    """
    alpha, series = _checks.alpha(alpha), as_series(x, SHORTEST_RUN)
    tested = _find_spacing(series)
    b, m = _final_batches(tested, len(series))
    warm_up = len(series) - b * m
    means = batch_deviations(series[warm_up:], m)

    z = _unit(means)
    phi = float(z[1:] @ z[:-1])
    inflation = (1 + phi) / (1 - phi)
    error = norm(means - means.mean()) * math.sqrt(inflation / (b * (b - 1)))

    enough = max(math.ceil(tested.spacer * tested.size / m), math.floor(inflation))
    spacer = min(math.ceil(warm_up / m), enough, b // _FEWEST_SPACED - 1)
    spaced = means[:: spacer + 1]
    skewness, df = _skewness(spaced), len(spaced) - 1
    beta = skewness / (6 * math.sqrt(len(spaced)))
    t = -float(special.stdtrit(df, alpha / 2))
    below, above = _willink(t, beta) * error, -_willink(-t, beta) * error

    estimate = float(series[warm_up] + means.mean())
    variance, notes = variance_parameter(b * m, error)
    return Estimate(
        procedure="N-Skart",
        estimate=estimate,
        lower=estimate - below,
        upper=estimate + above,
        df=df,
        alpha=alpha,
        n=b * m,
        dropped=warm_up,
        variance_parameter=variance,
        guarantee=(
            f"The interval covers the mean with probability about {percent(1 - alpha)}, provided "
            "that the run is long enough and is in steady state after its warm-up."
        ),
        notes=(f"It rests on {b:,} batches of {m:,}, after a warm-up of {warm_up:,}.", *notes),
        working={"batch_size": m, "batches": b, "batch_means": series[warm_up] + means, "phi": phi}
        | {"skewness": skewness, "spacer": spacer, "spaced_batches": len(spaced)}
        | {"standard_error": error, "half_width": (below + above) / 2}
        | {"too_short": tested.wanted > 0},
        cautions=Later(_cautions, means, tested.wanted),
    )


class _Spacing(NamedTuple):
    """The last batches tested. If they failed, ``wanted`` is the run that the next test needs."""

    batches: int
    size: int
    spacer: int
    failures: int
    wanted: int = 0


def _find_spacing(x: Floats) -> _Spacing:
    """Widen the spacers, then lengthen the batches, until the means pass or the run ends."""
    b, failures = SHORTEST_RUN, 0
    m = min(16, len(x) // b) if abs(_skewness(x[len(x) // 5 :])) > 4 else 1
    while True:
        means = batch_deviations(x[: b * m], m)
        widest = min(3 if abs(_skewness(means[b // 5 :])) > 0.5 else 10, b // _FEWEST_SPACED - 1)
        for spacer in range(widest + 1):
            if _look_independent(means[spacer :: spacer + 1]):
                return _Spacing(b, m, spacer, failures)
        fewer, longer = math.ceil(_SHRINK * b), math.ceil(math.sqrt(2) * m)
        if fewer * longer > len(x):
            return _Spacing(b, m, widest, failures, wanted=fewer * longer)
        b, m, failures = fewer, longer, failures + 1


def _look_independent(means: Floats) -> bool:
    """Make von Neumann's test, two-sided. Means that never vary fail it."""
    tally = SeriesSums()
    tally.add(means)
    return _LEVEL / 2 < tally.test()[1] < 1 - _LEVEL / 2


def _final_batches(tested: _Spacing, n: int) -> tuple[int, int]:
    """Return the number and size of adjacent batches that fill the run after the first spacer."""
    left = n - tested.spacer * tested.size
    spaced = tested.batches // (tested.spacer + 1)
    b = min(math.ceil(spaced / _SHRINK**tested.failures), tested.batches)
    growth = math.sqrt(left / (b * tested.size))
    b, m = math.floor(growth * b), max(math.floor(growth * tested.size), 1)
    if b >= _MOST_BATCHES:
        b, m = _MOST_BATCHES, left // _MOST_BATCHES
    return max(b, math.floor(_LEAST_USED * left / m)), m


def _willink(t: float, beta: float) -> float:
    """Return Willink's adjusted quantile, (∛(1 + 6β(t − β)) − 1)/(2β), safely at β = 0."""
    root = math.cbrt(1 + 6 * beta * (t - beta))
    return 3 * (t - beta) / (root * root + root + 1)


def _unit(y: Floats) -> Floats:
    """Return the deviations from the mean, scaled to length 1; zeros if there are none."""
    centred = y - y[0]
    centred -= centred.mean()
    centred /= norm(centred) or 1
    return centred


def _skewness(y: Floats) -> float:
    """Return the sample skewness, from the unbiased second and third moments."""
    z, n = _unit(y), len(y)
    return float(np.einsum("i,i,i", z, z, z)) * n * math.sqrt(n - 1) / (n - 2)


def _cautions(means: Floats, wanted: int) -> tuple[str, ...]:
    found = constant_or_drifting(means)
    if found or not wanted:
        return found
    seen = (
        "The run is too short for N-Skart: it ended before the batch means passed the test of "
        f"independence, and the next test needs {wanted:,} observations."
    )
    advice = "The interval may be too narrow, so simulate for at least twice as long."
    return (Caution("too short", seen, advice),)
