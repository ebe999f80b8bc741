"""Batch recorded outputs so that every system's batch means have about the same variance."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats, sample_mean, sample_stds
from rsbook._text import quoted
from rsbook.sampling._model import MAX_OBSERVATIONS, require_recorded
from rsbook.sampling._sources import Recorded
from rsbook.sampling._systems import named_sources

_CLOSE_ENOUGH = 1.2


@cited("goldsman1991", chapter="comparisons", see="check_assumptions mcb")
def rebatch(
    data: Mapping[Any, Any] | pd.DataFrame,
    *,
    batch_sizes: Mapping[Any, int] | Sequence[int] | None = None,
    min_batches: int = 20,
) -> pd.DataFrame:
    """Average noisier systems' outputs in larger batches, to equalize the variances.

    The mean of m independent outputs has 1/m of their variance, so the batch sizes are made
    proportional to the sample variances (Goldsman, Nelson and Schmeiser 1991). Sizes that
    come from the same data make a later procedure's guarantee approximate.

    Parameters
    ----------
    data : mapping or pandas.DataFrame
        Recorded outputs by system.
    batch_sizes : mapping or sequence of int, optional
        Your own sizes, by name or in order. By default they are the smallest multiples
        that bring the largest variance within 20% of the smallest.
    min_batches : int, default 20
        Fewest batches that a system may be left with, at least 2. If the data are too short,
        :class:`NeedMoreData` says how much to add.

    Returns
    -------
    pandas.DataFrame
        Batch means, one column per system, ready for any procedure; short columns end in
        blanks. ``attrs["batch_sizes"]`` has the sizes by name, and ``attrs["unused"]`` the
        number of outputs at the end that did not fill a batch.

    Examples
    --------
    >>> import rsbook as rs
    >>> data = rs.models.normal([0, 0], sigma=[1, 2]).sample(4000, rng=1)
    >>> rs.rebatch(data).attrs["batch_sizes"]
    {'System 1': 1, 'System 2': 4}
    """
    min_batches = _checks.whole("min_batches", min_batches, 2)
    names, sources = named_sources(data)
    samples = [source.values for source in sources if isinstance(source, Recorded)]
    if len(samples) < len(sources):
        raise TypeError(
            "data must be recorded outputs of one measure, not simulators or tables; use a "
            "model's sample(n)"
        )
    if batch_sizes is None:
        require_recorded(names, sources, [min_batches] * len(names))
        sizes = _equalizing(names, sample_stds(samples))
    else:
        sizes = _given(names, batch_sizes)
    require_recorded(names, sources, [m * min_batches for m in sizes])
    pairs = list(zip(samples, sizes, strict=True))
    means = [pd.Series(sample_mean(y[: len(y) // m * m].reshape(-1, m))) for y, m in pairs]
    table = pd.concat(means, axis=1).set_axis(names, axis=1)
    table.attrs["batch_sizes"] = dict(zip(names, sizes, strict=True))
    table.attrs["unused"] = dict(zip(names, [len(y) % m for y, m in pairs], strict=True))
    return table


def _equalizing(names: pd.Index, stds: Floats) -> list[int]:
    if not stds.any():
        return [1] * len(stds)
    if stds.min() <= stds.max() / MAX_OBSERVATIONS**0.5:
        raise ValueError(
            f"system {quoted(names[stds.argmin()])} has no variance, or next to none beside "
            f"{quoted(names[stds.argmax()])}, so no batches can make the variances equal; "
            "bonferroni does not need them to be"
        )
    ratios = (stds / stds.min()) ** 2
    # Rounding matters less as the sizes grow, so the search ends by a multiple of 6.
    candidates = (np.round(multiple * ratios) for multiple in count(1))
    sizes = next(m for m in candidates if max(ratios / m) <= _CLOSE_ENOUGH * min(ratios / m))
    return [int(m) for m in sizes]


def _given(names: pd.Index, sizes: Any) -> list[int]:
    if isinstance(sizes, Mapping | pd.Series):
        known = dict(sizes.items())
        if missing := [name for name in names if name not in known]:
            raise ValueError(f"batch_sizes has no value for system {quoted(missing[0])}")
        sizes = [known[name] for name in names]
    if np.ndim(sizes) != 1 or len(sizes) != len(names):
        raise ValueError(f"batch_sizes must have one size for each of the {len(names)} systems")
    return [_checks.whole("batch_sizes", size, 1) for size in sizes]
