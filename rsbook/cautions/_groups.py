"""Check that rows which are to be pooled do not fall into groups that differ."""

import numpy as np
import pandas as pd

from rsbook._numeric import Floats

_MOST_ROWS = 50_000
_SLIGHT = 0.02  # a share of the variance that makes a standard error 1% larger


def differ(labels: np.ndarray, systems: np.ndarray, y: Floats, level: float) -> bool:
    """Say whether the labels explain an output within the systems, by the F test."""
    from scipy.special import fdtrc  # here, so that reading most tables loads no SciPy

    rows = np.flatnonzero(np.isfinite(y))
    if len(rows) > _MOST_ROWS:
        rows = np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False)
    x = pd.Series(y[rows] / (np.abs(y[rows]).max(initial=0) or 1))
    # Each system has its own variance.
    own = x.groupby(systems[rows])
    z = (x - own.transform("mean")) / own.transform("std")
    cells = (z := z.where(np.isfinite(z), 0)).groupby([systems[rows], labels[rows]])
    between, within = cells.ngroups - own.ngroups, len(rows) - cells.ngroups
    if min(between, within) < 1 or not z.any():
        return False
    share = min((cells.transform("mean") ** 2).sum() / (z**2).sum(), 1 - 1e-12)
    ratio = (share / between) / ((1 - share) / within)
    return bool(share > _SLIGHT and fdtrc(between, within, ratio) < level)


def only_ranges(labels: np.ndarray, y: Floats) -> bool:
    """Say whether the labels only mark adjoining ranges of an output, as "late" would."""
    ends = pd.Series(y).groupby(labels).agg(["min", "max"]).sort_values("min").to_numpy()
    gaps = ends[1:, 0] - ends[:-1, 1]
    # Groups that truly differ leave a gap, where a threshold falls between neighbouring values.
    steps = np.diff(np.unique(y[:_MOST_ROWS]))
    near = max(min(8 / len(y), 0.15) * np.ptp(ends), 1.01 * np.nanmin(steps, initial=np.inf))
    return bool((gaps >= 0).all() and gaps.max() <= near and len(steps) >= 2 * len(ends))
