"""Bonferroni intervals for several measures from the same replications."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._text import label, percent
from rsbook._tuple_names import findable
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._replications import head
from rsbook.output._replications import NORMAL_OR_NUMEROUS, mean_interval
from rsbook.results._joint import JointEstimate
from rsbook.sampling._systems import name_index
from rsbook.sampling._values import many_values


@cited("alexopoulos2002", chapter="replications", see="mean_interval bonferroni")
def joint_intervals(
    x: pd.DataFrame | Mapping[Any, Any],
    *,
    alpha: float = 0.05,
    weights: Mapping[Any, float] | None = None,
) -> JointEstimate:
    """Estimate the means of several measures, with t intervals that all hold together.

    By Bonferroni's inequality the measures may be correlated in any way.

    Parameters
    ----------
    x : pandas.DataFrame or mapping
        One column per measure, and one row per independent replication.
    alpha : float, default 0.05
        Chance that any of the intervals misses.
    weights : mapping, optional
        A positive weight for every measure; α is shared out in proportion, so a heavier
        measure gets a narrower interval. By default the shares are equal.

    Returns
    -------
    JointEstimate

    Examples
    --------
    >>> import rsbook as rs
    >>> days = {"wait": [12, 19, 9, 16], "served": [48, 55, 41, 52]}
    >>> rs.joint_intervals(days, alpha=0.10).working["alpha"].tolist()
    [0.05, 0.05]
    """
    alpha, columns = _checks.alpha(alpha), _columns(x)
    names = name_index([name for name, _ in columns]).rename("measure")
    alphas = alpha * _shares(weights, names)
    parts = [mean_interval(values, alpha=a) for (_, values), a in zip(columns, alphas, strict=True)]
    limits = [(part.lower, part.estimate, part.upper) for part in parts]
    return JointEstimate(
        intervals=findable(pd.DataFrame(limits, names, ["lower", "estimate", "upper"])),
        n=parts[0].n,
        alpha=alpha,
        guarantee=(
            f"All the intervals cover their means together with probability at least "
            f"{percent(1 - alpha)}, provided that for each measure {NORMAL_OR_NUMEROUS}."
        ),
        notes=tuple(
            f"{label(name)} shows no variation, so its interval has no width."
            for name, part in zip(names, parts, strict=True)
            if part.half_width == 0
        ),
        cautions=Later(estimate_cautions, {name: head(y) for name, y in columns}, parts[0].n),
        working={
            "alpha": pd.Series(alphas, names),
            "standard_error": pd.Series([part.working["standard_error"] for part in parts], names),
            "half_width": pd.Series([part.half_width for part in parts], names),
        },
    )


def _columns(x: Any) -> list[tuple[Any, Any]]:
    if not isinstance(x, pd.DataFrame | Mapping):
        raise TypeError(
            f"x must be a DataFrame or mapping with one column per measure, not {type(x).__name__}"
        )
    columns = [(name, many_values(values, name)) for name, values in x.items()]
    if not columns:
        raise ValueError("x has no measures; give it one column for each")
    if len(lengths := {len(values) for _, values in columns}) > 1:
        raise ValueError(
            "every measure needs one value from each replication, but the columns have "
            f"from {min(lengths):,} to {max(lengths):,}"
        )
    return columns


def _shares(weights: Any, names: pd.Index) -> Any:
    if weights is None:
        return np.full(len(names), 1 / len(names))
    if not isinstance(weights, Mapping | pd.Series) or set(weights.keys()) != set(names):
        raise ValueError(f"weights must map each of the measures {names.tolist()} to a number")
    shares = np.array([_checks.positive(f"weights[{name!r}]", weights[name]) for name in names])
    return shares / shares.sum()
