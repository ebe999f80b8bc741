"""Twenty-five ways to divide one budget between a processor, a cache and a disk."""

from functools import partial
from itertools import product

import numpy as np

from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._model import Model
from rsbook.sampling._sources import vectorized

_BUDGET = 12
_JOBS = 100
_GAP = 100.0  # mean milliseconds between arrivals


@cited("goldsman1998", chapter="screening")
def computers() -> Model:
    """Return 25 computer architectures, to be compared by response time.

    The problem is Example 1 of Goldsman and Nelson (1998), who give no model; this one and
    its parameters are the book's own. Design ``"P3 C4"`` spends p = 3 of 12 units on the
    processor, c = 4 on the cache and the other d = 5 on the disk; p and c run from 1 to 5.

    Jobs arrive as a Poisson process, 100 ms apart on average, and queue first for the
    processor and then for the disk. The service times are exponential, with means of
    90/(p + 1) and 300 × 0.85ᶜ/(d + 1) ms. The output is the average response time of 100
    successive jobs, and smaller is better. A run starts in steady state, so its mean is
    exactly that of two M/M/1 queues in series.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.computers().true_means.nsmallest(2).round(1).to_dict()
    {'P3 C4': 64.4, 'P3 C3': 64.8}
    """
    designs = {
        f"P{p} C{c}": (90 / (p + 1), 300 * 0.85**c / (_BUDGET - p - c + 1))
        for p, c in product(range(1, 6), repeat=2)
    }
    return Model(
        {name: vectorized(partial(_respond, times), block=20) for name, times in designs.items()},
        best="min",
        true_means=[sum(map(_mean_stay, times)) for times in designs.values()],
        measure="response time (ms)",
    )


def _mean_stay(service: float) -> float:
    return 1 / (1 / service - 1 / _GAP)


def _respond(services: tuple[float, float], rng: np.random.Generator, n: int) -> Floats:
    """Simulate n runs, one a row."""
    arrivals = rng.exponential(_GAP, (n, _JOBS)).cumsum(axis=1)
    # In steady state a job's stays at the two stations are independent and exponential. One
    # such job arrives at time 0; it is not counted, but the others queue behind it.
    ready, free = arrivals, np.zeros((n, 1))
    for service in services:
        free = free + rng.exponential(_mean_stay(service), (n, 1))
        ready = _departures(ready, rng.exponential(service, (n, _JOBS)), free)
    return np.asarray((ready - arrivals).mean(axis=1))


def _departures(ready: Floats, work: Floats, free: Floats) -> Floats:
    """Unroll leave[j] = max(leave[j − 1], ready[j]) + work[j], for a server busy until free."""
    done = work.cumsum(axis=1)
    return done + np.maximum(np.maximum.accumulate(ready - (done - work), axis=1), free)
