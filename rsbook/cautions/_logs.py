"""Check the rows of a log, before each run's rows become one replication."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from rsbook._numeric import Floats
from rsbook._text import amount
from rsbook.cautions._caution import LEVEL, Caution, for_names

# Each row's run, counted from 0, and its value.
Rows = tuple[np.ndarray, Floats]


def log_cautions(logs: Mapping[str, Rows], *, means: bool) -> list[Caution]:
    """Return the evidence against the runs' values; only ``means`` suffer from a warm-up."""
    return _unequal_rows(logs) + (_drifting_rows(logs) if means else [])


def _unequal_rows(logs: Mapping[str, Rows]) -> list[Caution]:
    """Compare the systems that have the fewest and the most rows in a run, by a t test."""
    counts = {name: np.bincount(runs) for name, (runs, _) in logs.items() if runs.max() > 0}
    if len(counts) < 2:
        return []
    few, many = (pick(counts, key=lambda name: counts[name].mean()) for pick in (min, max))
    a, b = counts[few], counts[many]
    df = sum(len(own) - 1 for own in counts.values())
    pooled = sum(len(own) * own.var() for own in counts.values()) / df
    error = np.sqrt(pooled * (1 / len(a) + 1 / len(b)))
    limit = -special.stdtrit(df, LEVEL / (len(counts) * (len(counts) - 1)))
    if a.mean() > 0.9 * b.mean() or b.mean() - a.mean() <= limit * error:
        return []
    seen = (
        f"The number of rows in a run depends on the system: {a.mean():,.0f} on average for {few}, "
        f"against {b.mean():,.0f} for {many}."
    )
    advice = (
        "If a row is written only when a job ends, unfinished work is missing, which favours the "
        "system that finishes least. Let every run finish the same work, or compare the amounts."
    )
    return [Caution("unequal rows", seen, advice)]


def _drifting_rows(logs: Mapping[str, Rows]) -> list[Caution]:
    """Compare each run's first quarter with its second half, by a paired t test."""
    found = {}
    for name, (runs, values) in logs.items():
        x = pd.Series(values)
        place = x.groupby(runs).cumcount().to_numpy() / np.bincount(runs)[runs]
        parts = {"early": x.where(place < 0.25), "late": x.where(place >= 0.5), "whole": x}
        by_run = pd.DataFrame(parts).groupby(runs).mean().dropna()
        if len(by_run) < 2:
            continue
        rise, bias = by_run["late"] - by_run["early"], by_run["late"] - by_run["whole"]
        limit = -special.stdtrit(len(rise) - 1, LEVEL / (2 * len(logs)))
        # A bias within the standard error of the system's mean would seldom change the answer.
        if abs(rise.mean()) > limit * rise.sem() and abs(bias.mean()) > by_run["whole"].sem():
            found[name] = by_run.mean()
    if not found:
        return []
    name, level = max(found.items(), key=lambda item: abs(item[1]["late"] - item[1]["early"]))
    seen = (
        f"The rows drift within the runs{for_names(list(found))}: the mean for {name} is "
        f"{amount(float(f'{level.early:.4g}'))} in the first quarter of a run, and "
        f"{amount(float(f'{level.late:.4g}'))} in the second half."
    )
    advice = (
        "If the question is about the long run, drop each run's warm-up rows first. If it is "
        "about a period that starts in this way, no change is needed."
    )
    return [Caution("drifting rows", seen, advice)]
