"""Check the batch means of one long run, and the layout of several runs."""

import math

import numpy as np
from scipy import special

from rsbook._numeric import Floats, sample_mean, sample_std
from rsbook._text import amount
from rsbook.cautions._caution import HARMLESS, LEVEL, Caution
from rsbook.cautions._statistics import (
    FEWEST,
    abnormal,
    chance_skewness,
    harmless_skewness,
    lag_one,
    lag_one_std,
    scores,
    skewness,
)

# A test on 16 batch means has little power. One on 80 shorter ones notices most runs that are
# too short for their correlation, at the price of flagging some that are barely long enough.
_FINE, _COARSE = 80, 20
# Correlated means often seem to slope. They seldom lie this close to a line, and a weaker
# drift shows as correlation.
_PLAIN_DRIFT = 0.9
_CORNER = 200
_WARM_UP = "Discard a longer warm-up, and check that the system is stable."


def fine_means(x: Floats, count: int = _FINE) -> Floats:
    """Return the means of 80 batches that end where the run does, or a shorter run's values."""
    count = min(count, len(x))
    rows = x[len(x) % count :].reshape(count, -1)
    means: Floats = np.add.reduce(rows, 1) / rows.shape[1]
    return means


def batch_cautions(
    means: Floats, finer: Floats | None = None, *, normal: bool = True
) -> tuple[Caution, ...]:
    """Return the gravest doubt about a run's batch means alone, since one explains the next.

    ``finer`` are the means of shorter batches, and ``normal`` is whether their shape matters.
    """
    if len(means) == 1 and finer is not None:  # One mean cannot vary, so judge the run's parts.
        return batch_cautions(finer, normal=False)
    if found := constant_or_drifting(means):
        return found
    tested = means if finer is None or len(finer) <= len(means) else finer
    # The ranks are not consulted: in a queue, two large means side by side are the evidence.
    count = len(tested)
    limit = max(-special.ndtri(LEVEL) * lag_one_std(count), HARMLESS)
    if count >= FEWEST and lag_one(scores(tested[None]))[0] > limit:
        return (correlated(count),)
    # A queue's batch means are always a little skewed, so ask for stronger evidence here.
    if normal and abnormal(coarse := _coarse(means), LEVEL / 10) and _too_skewed(coarse):
        seen = "The batch means do not look normal (Shapiro–Wilk test)."
        advice = "The interval may be misleading, so simulate for longer."
        return (Caution("batch shape", seen, advice),)
    return ()


def _too_skewed(means: Floats) -> bool:
    b = len(means)
    return bool(
        abs(skewness(means[None])[0]) > harmless_skewness(b) + chance_skewness(b, LEVEL) / 2
    )


def correlated(count: int) -> Caution:
    """Return the caution for a run whose ``count`` batch means failed von Neumann's test."""
    return Caution(
        "batches",
        f"The run is short for output so correlated: cut into {count:,} batches, its "
        "neighbouring means are still alike (von Neumann's test).",
        "The interval may be too narrow, so simulate for longer, use longer batches, or use "
        "n_skart, which allows for the correlation.",
    )


def constant_or_drifting(means: Floats) -> tuple[Caution, ...]:
    """Return the doubts that remain for a method that allows for correlation."""
    if np.ptp(means):
        return _drift(_coarse(means))
    advice = (
        "If the output is truly random, the run is too short to show it, and the interval is "
        "too narrow."
    )
    return (Caution("constant run", "The batch means never vary.", advice),)


def _coarse(means: Floats) -> Floats:
    """Merge numerous means, since a test on so many finds faults too slight to matter."""
    return means if len(means) <= 2 * _COARSE else fine_means(means, _COARSE)


def _drift(means: Floats) -> tuple[Caution, ...]:
    """Look for a correlation with time that is both strong and significant."""
    b = len(means)
    z, time = scores(np.array([means, np.arange(b)]))
    r = float(z @ time) / b
    strong = b >= 3 and abs(r) > _PLAIN_DRIFT
    if not strong or special.betainc(b / 2 - 1, 0.5, max(1 - r * r, 0)) >= LEVEL:
        return ()
    seen = (
        f"The batch means {'rise' if r > 0 else 'fall'} through the run, so the output may not "
        "be in steady state."
    )
    return (Caution("drift", seen, _WARM_UP),)


def tenths(runs: Floats | list[Floats], warm_up: int) -> Floats:
    """Return the means of up to ten equal parts of each run after its warm-up."""
    if isinstance(runs, np.ndarray):
        kept = runs[:_CORNER, warm_up:]
        count = min(kept.shape[1], 10)
        return kept[:, kept.shape[1] % count :].reshape(len(kept), count, -1).mean(axis=2)
    count = min(min(map(len, runs)) - warm_up, 10)
    return np.array([fine_means(run[warm_up:], count) for run in runs[:_CORNER]])


def drifting_runs(parts: Floats, error: float) -> tuple[Caution, ...]:
    """Look for a slope that the runs share, in their `tenths`; ``error`` is their mean's."""
    r, count = parts.shape
    if count < 2:
        return ()
    time = np.linspace(-0.5, 0.5, count)
    rises = (parts - parts[:, :1]) @ time / (time @ time)
    rise = float(sample_mean(rises))
    # The runs are independent, so a t test holds however correlated each one is.
    shared = abs(rise) > -special.stdtrit(r - 1, LEVEL / 2) * sample_std(rises) / math.sqrt(r)
    # That test has little power on a few runs, whose average must then lie close to a line.
    plain = r < FEWEST and bool(_drift(parts.mean(axis=0)))
    if not (shared or plain) or abs(rise) <= error:
        return ()
    seen = (
        f"The runs still {'rise' if rise > 0 else 'fall'} after the warm-up, by about "
        f"{amount(abs(rise))} from start to end, so they may not be in steady state."
    )
    return (Caution("drift", seen, _WARM_UP),)


def corner(runs: Floats) -> Floats:
    """Return a copy of as much of a table of runs as `transposed` needs."""
    return runs[:_CORNER, :_CORNER].copy()


def transposed(runs: Floats, shape: tuple[int, ...]) -> tuple[Caution, ...]:
    """Look for a table whose columns, and not its rows, are the runs; ``shape`` is the whole."""
    count, length = runs.shape
    if count < FEWEST:
        return ()
    # Independent runs are no more like the next run than like any other.
    down = lag_one(scores(runs.T))
    along = lag_one(scores(runs)).mean() if length >= 3 else 0.0
    # The columns of true runs are correlated, so together they count as one test.
    limit = -special.ndtri(LEVEL) * lag_one_std(count)
    if shape[0] > shape[1] and along < 2 / math.sqrt(count * length):
        limit /= math.sqrt(length)
    if down.mean() <= max(limit, along, 0.05):
        return ()
    return (
        Caution(
            "transposed",
            f"The table was read as {shape[0]:,} runs of {shape[1]:,} observations, but each run "
            "resembles the one before it, as independent runs would not.",
            "It may be transposed: an array has one row per run, and a DataFrame one column per "
            "run. If so, pass runs.T.",
        ),
    )
