"""Check one series of observations, and turn a standard error into an interval."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook._text import percent
from rsbook.results._estimate import Estimate
from rsbook.sampling._process import Process
from rsbook.sampling._values import LARGEST, many_values

LONG_BATCHES = "the run is in steady state and the batches are long enough"


def as_series(x: Any, least: int, *, first: int = 1, name: str = "x") -> Floats:
    """Return ``x`` as finite floats, without a copy where possible; do not write to them."""
    if isinstance(x, pd.DataFrame) and x.shape[1] == 1:
        x = x.iloc[:, 0]
    if isinstance(x, Process):
        raise TypeError(f"{name} must be observations; draw them first with process.sample(n)")
    if isinstance(x, str | bytes) or not hasattr(x, "__len__"):
        raise TypeError(f"{name} must be a sequence of numbers, not {type(x).__name__}")
    values = np.asarray(x) if isinstance(x, pd.Series) else x
    ready = type(values) is np.ndarray and values.dtype == float and values.ndim == 1
    if not (ready and len(values) and -LARGEST <= values.min() <= values.max() <= LARGEST):
        values = many_values(values, name, first, "observation")
    if len(values) < least:
        raise ValueError(
            f"too few observations: {name} has {len(values):,}, and {least:,} are needed"
        )
    return values


def variance_parameter(n: int | None, error: float) -> tuple[float | None, tuple[str, ...]]:
    """Return n times the squared standard error, if there is an n, and any note on its size."""
    variance = None if n is None else n * error * error
    if error == 0:
        return variance, ("The method found no variation, so the interval has no width.",)
    if variance is not None and not 1e-300 < variance < math.inf:
        return None, ("The variance parameter is beyond the range of a float; rescale to see it.",)
    return variance, ()


def t_interval(
    procedure: str,
    centre: float,
    standard_error: float,
    *,
    df: float,
    alpha: float,
    n: int,
    assuming: str,
    series: bool,
    notes: tuple[str, ...] = (),
    working: dict[str, Any] | None = None,
    dropped: int = 0,
    exact: bool = False,
    target: str = "mean",
    cautions: tuple[str, ...] | Later[tuple[str, ...]] = (),
) -> Estimate:
    """Return centre ± t × standard error; for a ``series``, with its variance parameter."""
    half_width = -float(special.stdtrit(df, alpha / 2)) * standard_error
    variance, remarks = variance_parameter(n if series else None, standard_error)
    return Estimate(
        procedure=procedure,
        estimate=float(centre),
        lower=float(centre - half_width),
        upper=float(centre + half_width),
        df=df,
        alpha=alpha,
        n=n,
        dropped=dropped,
        variance_parameter=variance,
        guarantee=(
            f"The interval covers the {target} with probability {'' if exact else 'about '}"
            f"{percent(1 - alpha)}, provided that {assuming}."
        ),
        notes=notes + remarks,
        cautions=cautions,
        working={**(working or {}), "standard_error": standard_error, "half_width": half_width},
    )
