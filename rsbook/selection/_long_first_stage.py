"""The first stage of a steady-state procedure: of a given length, or grown until it serves."""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook.cautions._caution import some_names
from rsbook.cautions._short_batches import GROW, Faults, short_batch_cautions
from rsbook.cautions._statistics import skewness
from rsbook.output._variance import ESTIMATORS, batch_deviations, by_overlapping
from rsbook.sampling._errors import NeedMoreData, PlanTooLarge
from rsbook.sampling._sampler import Sampler

Estimator = Literal["batch_means", "overlapping", "area"]
Length = int | Literal["auto"]

_BATCHES = 10
_SHORTEST_DEFAULT = 100
# Ten batches are too few to show correlation or skew, so their eighths are tested.
_PARTS, _MOST_PARTS = 8, 5000
# By this length, a run that has never varied is taken as constant, and a trend as lasting.
_PATIENCE = 100_000
# A system far behind the leader cannot win, so its gap is needed only to within this share.
_OF_GAP = 0.25


class Batches(NamedTuple):
    """A first stage of n0 observations in batches of m, and whether it may grow."""

    n0: int
    m: int
    auto: bool = False


def checked_batches(n0: Length, batch_size: int | None, estimator: Estimator) -> Batches:
    """Return n0 and the batch size, once sure that the estimator can work with them."""
    if not isinstance(estimator, str) or estimator not in ESTIMATORS:
        choices = ", ".join(f'"{name}"' for name in ESTIMATORS)
        raise ValueError(f"estimator must be one of {choices}, not {estimator!r:.60}")
    if isinstance(n0, str) and n0 == "auto":
        m = _checks.whole("batch_size", _SHORTEST_DEFAULT if batch_size is None else batch_size, 8)
        return Batches(_BATCHES * m, m, auto=True)
    n0 = _checks.whole('n0 (unless "auto")' if isinstance(n0, str) else "n0", n0, 2)
    if batch_size is None:
        # An n0 of 20, right for replications, would silently give batches of two.
        if n0 < _BATCHES * _SHORTEST_DEFAULT:
            raise ValueError(
                f"n0={n0} is too short for {_BATCHES} long batches: it counts single observations "
                f"here. Raise it to at least {_BATCHES * _SHORTEST_DEFAULT:,}, or give batch_size"
            )
        return Batches(n0, n0 // _BATCHES)
    m = _checks.whole("batch_size", batch_size, 2 if estimator == "area" else 1)
    if n0 < 2 * m:
        raise ValueError(
            f"n0={n0:,} holds too few batches of batch_size={m:,}: at least 2 are needed "
            f"(n0={2 * m:,}), and about {_BATCHES} is wise (n0={_BATCHES * m:,})"
        )
    return Batches(n0, m)


def first_stage(
    sampler: Sampler, batches: Batches, delta: float, alpha: float
) -> tuple[Floats, int, int]:
    """Take the first stage; return it with one row per system, its length and its batch size."""
    n0, m, auto = batches
    first = sampler.take(n0)
    parts = _parts(first, m)

    def double(reason: str) -> None:
        nonlocal first, parts, n0, m
        first = np.hstack([first, _as_many_again(sampler, n0, reason)])
        n0, m = 2 * n0, 2 * m
        parts = _parts(first, m)

    if auto:
        while failing := _failing(sampler, parts, n0):
            double(f"the batches are too short for {failing}")
        # The checks pass soonest on a calm stretch, which would give too small a variance.
        double("the batches have passed their checks, and need one more doubling")
        while unsure := _unsure(sampler, parts, n0, delta, alpha):
            double(f"the gap behind the leader is too uncertain for {unsure}")
    sampler.caution(Later(short_batch_cautions, parts, sampler.names, m, auto))
    return first, n0, m


def _parts(first: Floats, m: int) -> Floats:
    size = max(m // _PARTS, 1)
    return np.array([batch_deviations(run[: size * _MOST_PARTS], size) for run in first])


def _failing(sampler: Sampler, parts: Floats, n0: int) -> str:
    """Name the systems whose batches call for a longer first stage."""
    faults = Faults.of(parts, GROW)
    if n0 >= _PATIENCE and faults.trending.any():
        raise ValueError(
            f'n0="auto" finds no steady state for {some_names(sampler.names[faults.trending])}: '
            f"the output moves steadily one way over its first {n0:,} observations. Leave out a "
            "system that is unstable, or discard a longer warm-up"
        )
    failing = faults.correlated | faults.skewed | (faults.constant & (n0 < _PATIENCE))
    return some_names(sampler.names[failing]) if failing.any() else ""


def _unsure(sampler: Sampler, parts: Floats, n0: int, delta: float, alpha: float) -> str:
    """Name the systems whose gap behind the leader is too uncertain to end the first stage.

    Otherwise a rival that starts calmly gets both a flattering mean and a short run.
    """
    means = sampler.sign * sampler.means
    gaps, root, z = parts - parts[means.argmax()], math.sqrt(parts.shape[1]), -special.ndtri(alpha)
    errors = np.array([by_overlapping(row, _PARTS)[0] for row in gaps]) / root
    # Cornish and Fisher's term for skewness, which is large if only one of the two has bursts.
    margins = errors * (z + np.abs(skewness(gaps)) * (2 * z * z + 1) / (6 * root))
    unsure = margins > np.maximum(delta, _OF_GAP * (means.max() - means))
    if not unsure.any():
        return ""
    # Refuse a δ that is out of reach before the memory fills. A margin falls as 1/n at best.
    sampler.allow(sampler.k * n0 * (float(margins[unsure].max()) / delta))
    return some_names(sampler.names[unsure])


def _as_many_again(sampler: Sampler, n0: int, why: str) -> Floats:
    try:
        return sampler.take(n0)
    except (NeedMoreData, PlanTooLarge) as error:
        reason = f"The first stage is still doubling: after {n0:,} observations, {why}."
        if isinstance(error, NeedMoreData):
            sampler.caution(reason)
        else:
            error.add_note(reason)
        raise
