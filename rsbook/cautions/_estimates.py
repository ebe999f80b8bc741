"""The checks on independent replications, with advice that suits an estimate of one system."""

from collections.abc import Hashable, Mapping

import numpy as np

from rsbook._numeric import Floats
from rsbook.cautions._caution import readvised
from rsbook.cautions._replications import within_systems
from rsbook.cautions._sample import Sample

_ADVICE = {
    "no variation": (
        "If a rare event could change it, the interval is wrong: make enough replications to meet "
        "that event several times. Check also that every replication has a seed of its own."
    ),
    "few values": (
        "Make more replications. If the output should be continuous, check that every "
        "replication has a seed of its own."
    ),
    "serial": (
        "Each value should come from a run of its own, and recorded values should not be sorted. "
        "For the observations of one long run, use n_skart or batch_means."
    ),
    "skew": "Make more replications, so that their mean is closer to normal.",
}
_OF_SHAPE = ("no variation", "few values", "skew")
_PROPORTION = "For output that is 0 or 1, use proportion_interval, which keeps its level."


def estimate_cautions(
    samples: Mapping[Hashable, Floats], n: int, advice: Mapping[str, str] = {}, *, mean: bool = True
) -> tuple[str, ...]:
    """Check the start of each measure's n replications; only a ``mean`` depends on their shape."""
    found, _ = within_systems(Sample.of(samples, n), normal=mean, noise=mean)
    binary = any(np.isin(y, (0, 1)).all() for y in samples.values())
    own = {kind: f"{_PROPORTION} {_ADVICE[kind]}" for kind in _OF_SHAPE if binary}
    return readvised(found, {**_ADVICE, **own, **advice})
