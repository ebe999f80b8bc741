"""Check several runs of one simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rsbook._later import Later
from rsbook._numeric import Floats, Ints
from rsbook.cautions._series import corner, transposed
from rsbook.sampling._process import Process
from rsbook.sampling._values import LARGEST, many_values


def as_runs(runs: Any, fewest: int, shortest: int) -> Floats | list[Floats]:
    """Return finite floats, without a copy where possible; do not write to them.

    Runs of one length are the rows of an array, and others are a list.
    """
    if isinstance(runs, Process):
        raise TypeError("runs must be observations; draw them with process.sample(n, runs=r)")
    if isinstance(runs, pd.DataFrame | Mapping):
        runs = [_unpadded(run) for _, run in runs.items()]
    if not _is_sequence(runs):
        raise TypeError(f"runs must be a sequence of runs, not {type(runs).__name__}")
    ready = type(runs) is np.ndarray and runs.dtype == float and runs.ndim == 2
    if not (ready and runs.size and -LARGEST <= runs.min() <= runs.max() <= LARGEST):
        runs = _checked_rows(runs)
    if len(runs) < fewest:
        raise ValueError(f"too few runs: there are {len(runs)}, and the least is {fewest}")
    lengths = run_lengths(runs)
    if lengths.min() < shortest:
        which = (
            f"run {lengths.argmin() + 1}" if np.ptp(lengths) else f"each of the {len(runs):,} runs"
        )
        raise ValueError(
            f"too few observations: {which} has {lengths.min():,}, and {shortest:,} are needed"
        )
    return runs if np.ptp(lengths) else np.asarray(runs)


def run_lengths(runs: Floats | list[Floats]) -> Ints:
    """Return the number of observations in each run."""
    if isinstance(runs, np.ndarray):
        return np.full(len(runs), runs.shape[1])
    return np.array([len(run) for run in runs])


def layout_check(runs: Floats | list[Floats]) -> Later[tuple[str, ...]]:
    """Return the check that a table of runs is the right way round; uneven runs must be."""
    if isinstance(runs, np.ndarray):
        return Later(transposed, corner(runs), runs.shape)
    return Later(tuple)


def _unpadded(run: Any) -> Any:
    """Remove the empty cells with which a table pads the end of a short column."""
    if not isinstance(run, pd.Series):
        return run
    filled = np.flatnonzero(run.notna())
    return run.iloc[: filled[-1] + 1 if len(filled) else 0]


def _is_sequence(value: Any) -> bool:
    sized = hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    return sized and not isinstance(value, str | bytes | Mapping | set)


def _checked_rows(runs: Any) -> list[Floats]:
    rows: list[Floats] = []
    for number, run in enumerate(runs, 1):
        if not _is_sequence(run):
            raise TypeError(
                f"runs must hold one sequence of observations for each run, but run {number} "
                f"is {run!r:.40}; write a single run x as [x]"
            )
        rows.append(many_values(run, f"run {number}", 1, "observation"))
    return rows
