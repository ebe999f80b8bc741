"""Procedures whose sample sizes depend on the variances alone."""

import math

import numpy as np

from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._paths import running_means
from rsbook.explore.families._run import Case, OneRun
from rsbook.explore.sliders._window import Scene


class Stages(Family):
    """They promise a good selection whatever the means. ``rule`` sets the sample sizes."""

    def __init__(self, rule: str) -> None:
        self._rule = rule

    def one(self, run: OneRun) -> Scene:
        return running_means(run, self._rule)

    def outcome(self, run: OneRun) -> dict[str, float]:
        found = super().outcome(run)
        if run.truth is None or run.losses is None or not _shiftable(run):
            return found
        # Shifting the means would change no error, so this run also tells what would have
        # happened had every rival been exactly δ behind.
        errors, best = (
            run.sign * (run.result.means.to_numpy() - run.truth.means),
            run.losses.argmin(),
        )
        return found | {
            "hardest": np.delete(errors, best).max() - errors[best] < run.settings["delta"]
        }

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings["alpha"]

    def success(self, case: Case) -> Quantity:
        lines = {"within δ": "good", "the best": "correct", "least favourable": "hardest"}
        if not _shiftable(case):
            del lines["least favourable"]
        title = "Good subsets (%)" if "m" in case.settings else "Good selections (%)"
        return Quantity(title, lines, percent=True, promised=True)


def _shiftable(case: Case) -> bool:
    """Whether one system is picked, from sample sizes that ignore the means, unlike n0="auto"."""
    return "m" not in case.settings and case.settings.get("n0") != "auto"
