"""Simulators that redraw recorded outputs."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rsbook._checks import Best
from rsbook._cited import cited
from rsbook._numeric import Floats, sample_mean, sample_std
from rsbook._text import quoted
from rsbook.sampling._model import Model
from rsbook.sampling._sources import Recorded, vectorized
from rsbook.sampling._systems import named_sources


class _Resampled(Model):
    _redrawn = True


@cited(chapter="own-simulation", see="evaluate")
def resampled(
    data: Mapping[Any, Any] | pd.DataFrame, *, best: Best | None = None, measure: str = "output"
) -> Model:
    """Return simulators that draw with replacement from recorded outputs.

    This is a quick stand-in for a slow simulation when a procedure is to be run thousands
    of times. Its true means are the data's means. Under common random numbers, columns of
    equal length are drawn a row at a time, which keeps their correlation.

    Parameters
    ----------
    data : mapping or pandas.DataFrame
        At least two recorded outputs for each system.
    best : {"max", "min"}, optional
        Whether larger or smaller is better.
    measure : str, default "output"
        What an observation measures.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.resampled({"a": [1, 2, 6], "b": [4, 6]}, best="max").true_means.tolist()
    [3.0, 5.0]
    """
    pools = {}
    for name, source in zip(*named_sources(data), strict=True):
        if not isinstance(source, Recorded) or len(source.values) < 2:
            raise ValueError(f"system {quoted(name)} must have at least two recorded outputs")
        pools[name] = source.values
    return _Resampled(
        {name: vectorized(partial(_redraw, pool)) for name, pool in pools.items()},
        best=best,
        true_means=[sample_mean(pool) for pool in pools.values()],
        true_stds=[sample_std(pool) * (1 - 1 / len(pool)) ** 0.5 for pool in pools.values()],
        measure=measure,
    )


def _redraw(pool: Floats, rng: np.random.Generator, n: int) -> Floats:
    return pool[rng.integers(len(pool), size=n)]
