"""Four airline reservation systems, each a pair of computers that back each other up."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._model import Model
from rsbook.sampling._sources import Source, Vectorized
from rsbook.sampling._streams import Stream

# Mean minutes between one computer's failures, and mean minutes to repair it. Goldsman,
# Nelson and Schmeiser (1991) give no parameters; these bring the means near their Table 3.
_DESIGNS = {
    "System 1": (3557.7, 60.0),
    "System 2": (3027.9, 45.0),
    "System 3": (3359.5, 60.0),
    "System 4": (3492.8, 75.0),
}


@cited("goldsman1991", chapter="choosing")
def airline(*, event_by_event: bool = False) -> Model:
    """Return the four reservation systems of Goldsman, Nelson and Schmeiser (1991).

    A system is up while either of its two computers is. The output is the time until both
    are down, in minutes, and larger is better. The paper gives no parameters, so this is
    a reconstruction whose true means are within 4 minutes of its final estimates.

    ======  =========================  ===============
    System  Mean time to fail (min)    Mean repair
    ======  =========================  ===============
    1       3557.7                     60
    2       3027.9                     45
    3       3359.5                     60
    4       3492.8                     75
    ======  =========================  ===============

    Parameters
    ----------
    event_by_event : bool, default False
        Run :func:`airline_replication` for every observation. The default draws the time
        to failure, or a batch mean of them, directly from its exact distribution.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.airline().true_means.round(-1).tolist()
    [110810.0, 106410.0, 99090.0, 86570.0]
    """
    phases = {name: _phase_means(*design) for name, design in _DESIGNS.items()}
    if _checks.flag("event_by_event", event_by_event):
        systems: dict[str, object] = {
            name: partial(airline_replication, mean_life=life, mean_repair=repair)
            for name, (life, repair) in _DESIGNS.items()
        }
    else:
        systems = {name: _TwoPhases(*means) for name, means in phases.items()}
    return Model(
        systems,
        best="max",
        true_means=[life * (3 + life / repair) / 2 for life, repair in _DESIGNS.values()],
        true_stds=[math.hypot(*means) for means in phases.values()],
        measure="time to failure (minutes)",
    )


@cited("goldsman1991", chapter="choosing")
def airline_replication(rng: np.random.Generator, mean_life: float, mean_repair: float) -> float:
    """Simulate one reservation system, event by event, until both computers are down.

    Parameters
    ----------
    rng : numpy.random.Generator
        Source of randomness.
    mean_life, mean_repair : float
        Means of a computer's exponential working and repair times, in minutes. A run has
        about ``mean_life / mean_repair`` repairs, and that ratio may not pass 10⁶.

    Returns
    -------
    float
        The time to failure, in minutes.

    Examples
    --------
    >>> import numpy as np
    >>> import rsbook as rs
    >>> rs.models.airline_replication(np.random.default_rng(1), 3500, 60) > 0
    True
    """
    if _checks.positive("mean_life", mean_life) > 1e6 * _checks.positive(
        "mean_repair", mean_repair
    ):
        raise ValueError("mean_life may be at most 1,000,000 times mean_repair")
    fails_at = [rng.exponential(mean_life), rng.exponential(mean_life)]
    while True:
        down = 0 if fails_at[0] < fails_at[1] else 1
        repaired_at = fails_at[down] + rng.exponential(mean_repair)
        if fails_at[1 - down] < repaired_at:
            return fails_at[1 - down]
        fails_at[down] = repaired_at + rng.exponential(mean_life)


def _phase_means(life: float, repair: float) -> tuple[float, float]:
    """Means of the two exponentials whose sum is the time to failure.

    Their rates are the roots of x² − (3λ + μ)x + 2λ², from the three-state Markov chain.
    """
    total, product = 3 / life + 1 / repair, 2 / life**2
    fast = (total + math.sqrt(total**2 - 4 * product)) / 2
    return fast / product, 1 / fast


@dataclass(frozen=True)
class _TwoPhases(Source):
    """The mean of ``size`` times to failure, which is a sum of two gamma variables."""

    long: float
    short: float
    size: int = 1

    @property
    def per_call(self) -> int:
        return 512

    @property
    def batch_size(self) -> int:
        return self.size

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        return Vectorized(self._draw, self.per_call).read(stream, start, stop)

    def batched(self, size: int) -> Source:
        return _TwoPhases(self.long, self.short, self.size * size)

    def _draw(self, rng: np.random.Generator, n: int) -> Floats:
        long, short = rng.standard_gamma(self.size, (2, n))
        return (self.long * long + self.short * short) / self.size
