"""An interval for a steady-state mean from independent runs, each less its warm-up."""

import math
from typing import Any

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats, sample_mean, sample_std
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._exports import stuck_runs
from rsbook.cautions._replications import head
from rsbook.cautions._series import drifting_runs, tenths
from rsbook.output._runs import as_runs, layout_check, run_lengths
from rsbook.output._series import t_interval
from rsbook.results._estimate import Estimate

_ADVICE = {
    "serial": "Check that each run starts afresh, with a seed of its own.",
    "skew": "Make the runs longer, so that their means are closer to normal.",
}


@cited("law", chapter="warm-up", see="welch mser n_skart")
def replication_deletion(runs: Any, *, warm_up: int, alpha: float = 0.05) -> Estimate:
    """Estimate a steady-state mean from the means of independent runs, after their warm-up.

    More runs narrow the interval but leave any start-up bias as it was, so they lower the
    coverage unless the warm-up is long enough. Runs that still drift draw a caution.

    Parameters
    ----------
    runs : array_like, mapping or DataFrame
        At least two runs: one row per run, as from ``Process.sample(n, runs=r)``, or in a
        DataFrame one *column* a run. They may differ in length; each mean counts equally.
    warm_up : int
        Observations to discard from each, such as a ``cutoff`` found from pilot runs.
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    Estimate
        With one degree of freedom fewer than there are runs. ``n`` and ``dropped`` count
        observations over all runs. ``working`` holds ``runs``, ``warm_up`` and ``run_means``.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.replication_deletion([[0, 3, 5], [0, 4, 6], [0, 5, 7]], warm_up=1).estimate
    5.0
    """
    alpha, warm_up = _checks.alpha(alpha), _checks.whole("warm_up", warm_up, 0)
    rows = as_runs(runs, 2, 1)
    r, lengths = len(rows), run_lengths(rows)
    least, most = int(lengths.min()), int(lengths.max())
    if warm_up >= least:
        raise ValueError(f"warm_up={warm_up:,} leaves nothing of a run of {least:,} observations")
    origin = rows[0][-1]  # working from here keeps a large offset out of the sums
    if isinstance(rows, np.ndarray):
        means = (rows[:, warm_up:] - origin).mean(axis=1)
    else:
        means = np.array([(run[warm_up:] - origin).mean() for run in rows])
    error = float(sample_std(means)) / math.sqrt(r)
    length = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    less = f", less the first {warm_up:,}" if warm_up else ""
    return t_interval(
        "Replication/deletion",
        origin + float(sample_mean(means)),
        error,
        df=r - 1,
        alpha=alpha,
        n=int(lengths.sum()) - r * warm_up,
        dropped=r * warm_up,
        assuming="no start-up bias remains and the runs' means are independent and nearly normal",
        target="steady-state mean",
        series=True,
        notes=(f"Each of {r:,} runs gave {length} observations{less}.",),
        working={"runs": r, "warm_up": warm_up, "run_means": origin + means},
        cautions=Later(_cautions, layout_check(rows), tenths(rows, warm_up), error, origin + means),
    )


def _cautions(
    layout: Later[tuple[str, ...]], parts: Floats, error: float, means: Floats
) -> tuple[str, ...]:
    return layout() or (
        drifting_runs(parts, error)
        or estimate_cautions({"the runs' means": head(means)}, len(means), _ADVICE)
    ) + stuck_runs(parts)
