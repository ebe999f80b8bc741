"""Find recorded values that are not what they seem: summaries, codes for a failure, or steps."""

import numpy as np
from scipy import special

from rsbook._numeric import Floats
from rsbook._text import amount
from rsbook.cautions._caution import LEVEL, Caution, for_names
from rsbook.cautions._sample import Sample
from rsbook.cautions._statistics import lag_one, scores

_EXAMINED = 20_000  # observations in which to look for a running mean


def lone_rows(sample: Sample) -> list[Caution]:
    """Find systems of one observation beside systems of many."""
    lone = sample.n == 1
    if not lone.any() or sample.n.max() < 3:
        return []
    seen = (
        f"There is only one replication{for_names(sample.names[lone])}, while other systems have "
        f"up to {sample.n.max():,}."
    )
    advice = (
        "If such a row is a mean or another summary, leave it out; if a misspelling, correct it."
    )
    return [Caution("lone rows", seen, advice)]


def sentinel(sample: Sample, level: float) -> tuple[np.ndarray, Caution | None]:
    """Find the systems in which one value repeats, far from the rest."""
    low, high = sample.each(_far_below), sample.each(lambda rows: _far_below(-rows))
    hit = (low > 0) | (high > 0)
    for i in np.flatnonzero(hit).tolist():  # the steps of one run have a graver caution
        y = sample.values[i, : sample.n[i]]
        rest = y[y != (y.min() if low[i] else y.max())]
        hit[i] = len(rest) < 20 or lag_one(scores(rest[None]))[0] < 0.7
    if not hit.any():
        return hit, None
    i = int((hit * np.maximum(low, high)).argmax())
    y = sample.values[i, : sample.n[i]]
    value, count = (y.min(), low[i]) if low[i] else (y.max(), high[i])
    return hit, Caution(
        "sentinel",
        f"One value is repeated, far from the rest{for_names(sample.names[hit])}: "
        f"{value:g} occurs {count:,.0f} times in {len(y):,}, and the others lie from "
        f"{amount(y[y != value].min())} to {amount(y[y != value].max())}.",
        "If it is a code for a failed run or a missing value, it must not be averaged: find why "
        "those runs failed, and repeat them or leave them out.",
    )


def _far_below(rows: Floats) -> Floats:
    """Count each row's least value, if it repeats and a wide gap parts it from varied others."""
    ordered = np.sort(rows, axis=1)
    count = (ordered == ordered[:, :1]).sum(axis=1)
    least = np.take_along_axis(ordered, np.minimum(count, rows.shape[1] - 1)[:, None], 1)[:, 0]
    varied = np.count_nonzero(np.diff(ordered), axis=1)
    # The range of a few values can be narrow by chance.
    far = least - ordered[:, 0] > np.where(varied < 6, 5, 1) * (ordered[:, -1] - least)
    return np.where((count > 1) & (varied >= 3) & far, count, 0)


def series_cautions(x: Floats) -> tuple[Caution, ...]:
    """Find a run that is a running mean, or that has stopped changing."""
    return _running_mean(np.abs(np.diff(x[:_EXAMINED].astype(float)))) or _idle_tail(x)


def _idle_tail(x: Floats) -> tuple[Caution, ...]:
    """Look for a last fifth that is constant, and far longer than any earlier pause."""
    tail = x[-len(x) // 5 :]
    if (tail[-100:] != x[-1]).any() or (tail != x[-1]).any():
        return ()
    moves = np.flatnonzero(x[1:] != x[:-1])
    if len(moves) < 10 or (idle := len(x) - 1 - moves[-1]) < 4 * np.diff(moves).max():
        return ()
    seen = (
        f"The output stays at {amount(float(x[-1]))} for the last {idle:,} of {len(x):,} "
        "observations, so all its variation is liable to be dropped as warm-up."
    )
    advice = (
        "If the system had emptied or stopped by then, leave out that tail; a longer run will not "
        "help. Such a system may have no steady state."
    )
    return (Caution("idle tail", seen, advice),)


def _running_mean(steps: Floats) -> tuple[Caution, ...]:
    """Look for steps that shrink as 1/n, in each of five halvings of the run."""
    ends = len(steps) // 2 ** np.arange(5, -1, -1)
    if ends[0] < 3:
        return ()
    sizes = np.add.reduceat(steps, ends[:-1]) / np.diff(ends)
    if (
        not sizes.all()
        or (sizes[2:] > 0.8 * sizes[:-2]).any()
        or not 5 < sizes[0] / sizes[-1] < 150
    ):
        return ()
    seen = (
        "The series looks like a running mean: its steps shrink in proportion to the number of "
        "observations so far."
    )
    advice = (
        "Its interval would be far too narrow, and a longer run will not help. Export the "
        "observations themselves."
    )
    return (Caution("running mean", seen, advice),)


def stuck_runs(means: Floats) -> tuple[Caution, ...]:
    """Compare the variation between runs with that between each run's batch means."""
    r, b = means.shape
    if b < 5 or not np.ptp(means, axis=1).any():  # constant runs are only replications
        return ()
    z = scores(means.reshape(1, -1)).reshape(r, b)
    between, within = z.mean(axis=1).var(ddof=1), z.var(axis=1, ddof=1).mean()
    # Correlation between batches inflates the F ratio too, so it must be far beyond chance.
    if between <= within * max(special.fdtri(r - 1, r * (b - 1), 1 - LEVEL / 10) / b, 3):
        return ()
    levels = means.mean(axis=1)
    seen = (
        "The runs differ far more than their own variation explains: their means lie from "
        f"{levels.min():.4g} to {levels.max():.4g}, and each stays near its own."
    )
    advice = (
        "They have not reached one steady state, so their average depends on how they began. "
        "Check that they are runs of one system, and whether it can stay in different states."
    )
    return (Caution("stuck runs", seen, advice),)
