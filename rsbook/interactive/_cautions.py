"""Check a study's batch means, and advise in its own terms: b batches of m."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from rsbook._numeric import Floats, sample_mean
from rsbook.cautions._caution import Caution, readvised
from rsbook.cautions._replications import head, one_long_run, within_systems
from rsbook.cautions._sample import Sample
from rsbook.interactive._report import listed
from rsbook.interactive._runs import StudyRun

_LONGER = "Make runs with a larger m."
_ADVICE = {
    "few values": f"{_LONGER} If the output should be continuous, take all randomness from rng.",
    "skew": f"{_LONGER} The means of longer batches are closer to normal.",
    "serial": f"{_LONGER} If each call should be a new replication, make sure that the simulator "
    "keeps nothing from one call to the next.",
    "one run": f"{_LONGER} The batches must be so long that their means are nearly independent.",
}


def study_cautions(
    groups: Mapping[Hashable, Sequence[StudyRun]],
    processes: Sequence[Hashable],
    copies: bool,
    known: tuple[str, ...],
) -> tuple[str, ...]:
    """Check each system's runs; ``copies`` is whether repeated values are a fault.

    The ``known`` cautions lead.
    """
    samples = {name: _alike(runs) for name, runs in groups.items()}
    found = []
    if flat := [name for name, y in samples.items() if not np.ptp(y)]:
        seen = (
            f"No variance at all in {listed(flat)}: either the output is not random, or the "
            "runs were too short to meet a rare event."
        )
        advice = "Run for longer, and check that the simulator draws from rng and never reseeds."
        found.append(Caution("no variation", seen, advice))
    unbatched = [name for name in processes if any(run.m == 1 for run in groups.get(name, ()))]
    if unbatched:
        found.append(one_long_run(unbatched))
    named = {*flat, *unbatched}
    if rest := {name: head(y) for name, y in samples.items() if name not in named}:
        for caution in within_systems(Sample.of(rest), normal=True, copies=copies)[0]:
            seen = caution.seen.replace(" observations", " batch means")
            found.append(Caution(caution.kind, seen, caution.advice))
    return known + readvised(found, _ADVICE)


def _alike(runs: Sequence[StudyRun]) -> Floats:
    """Return one system's batch means, stretched to one variance if their sizes differ."""
    means = np.concatenate([run.means for run in runs])
    if len({run.m for run in runs}) == 1:
        return means
    sizes = np.concatenate([np.full(len(run.means), run.m) for run in runs])
    centre = sample_mean(means)
    return centre + (means - centre) * np.sqrt(sizes / sizes.max())
