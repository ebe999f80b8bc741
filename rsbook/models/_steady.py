"""Processes whose steady-state behaviour is known exactly."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain, repeat
from typing import Literal

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._process import Process


def _chunk_sizes() -> Iterator[int]:
    """Small at first, so that a short run wastes little."""
    return chain([512, 512, 1024, 2048, 4096, 8192], repeat(16384))


# A variance parameter goes as the square of the scale, and must fit in a float.
_LARGEST_SCALE = 1e100


@cited(chapter="warm-up")
def mm1(
    rho: float = 0.9, *, service_rate: float = 1.0, start: int | Literal["steady"] = 0
) -> Process:
    """Return the waiting times in the queue of an M/M/1 system, customer by customer.

    Parameters
    ----------
    rho : float, default 0.9
        Traffic intensity: the arrival rate over the service rate, between 0 and 1.
    service_rate : float, default 1
        Customers served a minute while the server is busy.
    start : int or "steady", default 0
        The number of customers that the first arrival finds, or ``"steady"`` to draw it
        from the steady state, which leaves no start-up bias.

    Returns
    -------
    Process
        With its exact ``true_mean``, ``variance_parameter`` and ``true_quantile``.

    Examples
    --------
    >>> import rsbook as rs
    >>> queue = rs.models.mm1(0.8)
    >>> round(queue.true_mean), round(queue.variance_parameter)
    (4, 1976)
    """
    if not 0 < _checks.number("rho", rho) < 1:
        raise ValueError(f"rho must be between 0 and 1 for a steady state to exist, not {rho}")
    rate = _checks.positive("service_rate", service_rate)
    if not 1 / _LARGEST_SCALE <= rate <= _LARGEST_SCALE:
        raise ValueError(f"service_rate={rate:g} is too extreme; use another unit of time")
    found = None if start == "steady" else _checks.whole('start (unless "steady")', start, 0)
    return Process(
        partial(_waits, rho, rate, found),
        true_mean=rho / (rate * (1 - rho)),
        variance_parameter=rho * (2 + 5 * rho - 4 * rho**2 + rho**3) / (rate**2 * (1 - rho) ** 4),
        true_quantile=partial(_wait_quantile, rho, rate),
        measure="wait in the queue (minutes)",
    )


def _waits(
    rho: float, rate: float, found: int | None, rng: np.random.Generator
) -> Iterator[Floats]:
    # The start has a stream of its own, so that runs from different states stay in step.
    (opening,) = rng.spawn(1)
    wait = opening.standard_gamma(opening.geometric(1 - rho) - 1 if found is None else found)
    for size in _chunk_sizes():
        services, gaps = rng.standard_exponential((2, size))
        walk = np.empty(size + 1)
        walk[0], walk[1:] = wait, services - gaps / rho
        # Lindley's recursion W' = max(W + S − A, 0) is a random walk less its lowest point.
        np.cumsum(walk, out=walk)
        walk -= np.minimum(np.minimum.accumulate(walk), 0)
        wait = walk[-1]
        yield walk[:-1] / rate


def _wait_quantile(rho: float, rate: float, p: float) -> float:
    return max(math.log(rho / (1 - _checks.probability("p", p))), 0) / (rate * (1 - rho))


@cited(chapter="batching")
def ar1(
    phi: float = 0.9,
    *,
    mean: float = 0.0,
    sigma: float = 1.0,
    start: float | Literal["steady"] = "steady",
) -> Process:
    """Return a normal first-order autoregressive process, AR(1).

    Observations j steps apart have correlation φʲ.

    Parameters
    ----------
    phi : float, default 0.9
        Correlation of neighbouring observations, between −1 and 1.
    mean, sigma : float, default 0 and 1
        Steady-state mean and standard deviation of one observation.
    start : float or "steady", default "steady"
        The value just before the first observation, or ``"steady"`` to draw it from the
        steady state.

    Returns
    -------
    Process
        With its exact ``true_mean``, ``variance_parameter`` and ``true_quantile``.

    Examples
    --------
    >>> import rsbook as rs
    >>> round(rs.models.ar1(0.9).variance_parameter)
    19
    """
    if not -1 < _checks.number("phi", phi) < 1:
        raise ValueError(f"phi must be between -1 and 1 for a steady state to exist, not {phi}")
    mean, sigma = _checks.number("mean", mean), _checks.positive("sigma", sigma)
    if sigma > _LARGEST_SCALE:
        raise ValueError(f"sigma must be at most {_LARGEST_SCALE:g}, not {sigma:g}")
    before = None if start == "steady" else _checks.number('start (unless "steady")', start) - mean
    return Process(
        partial(_autoregression, phi, mean, sigma, before),
        true_mean=mean,
        variance_parameter=sigma**2 * (1 + phi) / (1 - phi),
        true_quantile=partial(_normal_quantile, mean, sigma),
    )


def _autoregression(
    phi: float, mean: float, sigma: float, before: float | None, rng: np.random.Generator
) -> Iterator[Floats]:
    from scipy.signal import lfilter  # slow to import, and needed only here

    drawn = rng.normal(0, sigma)
    state = [phi * (drawn if before is None else before)]
    for size in _chunk_sizes():
        shocks = rng.normal(0, sigma * math.sqrt(1 - phi**2), size)
        deviations, state = lfilter([1], [1, -phi], shocks, zi=state)
        yield mean + deviations


def _normal_quantile(mean: float, sigma: float, p: float) -> float:
    return mean + sigma * float(special.ndtri(_checks.probability("p", p)))
