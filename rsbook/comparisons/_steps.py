"""Steps that the multiple comparison procedures share."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from rsbook._later import Later, LaterTable
from rsbook._numeric import Floats, Ints, rounding
from rsbook._text import percent
from rsbook._tuple_names import findable
from rsbook.results._comparison import Comparison
from rsbook.results._intervals import interval_table
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler

ONE_VARIANCE = "the observations are independent and normal, with the same variance in every system"
_MOST_PAIRS = 5 * 10**6


def require_few_pairs(k: int) -> None:
    """Refuse more systems than a table of all pairs can hold."""
    if math.comb(k, 2) > _MOST_PAIRS:
        raise ValueError(
            f"{k:,} systems make {math.comb(k, 2):,} pairs, beyond the limit of {_MOST_PAIRS:,}; "
            "compare them with a control, or with the best by mcb"
        )


def all_pairs(k: int) -> tuple[Ints, Ints]:
    """Return the positions a and b of every pair with a before b."""
    require_few_pairs(k)
    a, b = np.triu_indices(k, 1)
    return a, b


def control_pairs(sampler: Sampler, control: Hashable) -> tuple[Ints, Ints]:
    """Return the positions of the other systems, and the control's beside each."""
    names = sampler.names.tolist()
    if control is None or not isinstance(control, Hashable) or control not in names:
        shown = ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else "")
        raise ValueError(f"control must name one of the systems ({shown}), not {control!r:.60}")
    position = names.index(control)
    return np.delete(np.arange(sampler.k), position), np.full(sampler.k - 1, position)


def pooled_std(stds: Floats, n: Ints) -> tuple[float, int]:
    """Return the pooled standard deviation and its degrees of freedom."""
    df = sum(n.tolist()) - len(n)
    return math.hypot(*(stds * np.sqrt((n - 1) / df)).tolist()), df


def differences(
    sampler: Sampler, a: Ints, b: Ints, errors: Floats, sizes: Floats | None = None
) -> Floats:
    """Return each mean a minus mean b; 0 where that and its standard error are only rounding.

    ``sizes`` says how large each system's outputs are, if they may be far from its mean.
    """
    means = sampler.means
    gaps, blur = means[a] - means[b], rounding(means if sizes is None else sizes)[a]
    return np.where((np.abs(gaps) <= blur) & (errors <= blur), 0.0, gaps)


def difference_table(
    sampler: Sampler,
    a: Ints,
    b: Ints,
    gaps: Floats,
    below: Floats,
    above: Floats,
    *,
    pairwise: bool,
) -> LaterTable[pd.DataFrame]:
    """Return intervals that reach ``below`` and ``above`` the gaps between a and b."""
    names = sampler.names
    if pairwise:
        index = pd.MultiIndex([names, names], [a, b], names=["a", "b"], verify_integrity=False)
    else:
        index = names[a]
    return interval_table(index, gaps - below, gaps, gaps + above)


def comparison(
    name: str,
    sampler: Sampler,
    intervals: LaterTable[pd.DataFrame],
    *,
    p_values: Callable[[], Floats],
    working: dict[str, Any],
    assuming: str = ONE_VARIANCE,
    control: Hashable = None,
    approximate: bool = False,
) -> Comparison:
    """Wrap up the intervals; ``p_values`` is called only if they are read."""
    level = percent(1 - working["alpha"])
    level = f"about {level} or more" if approximate else f"at least {level}"
    guarantee = f"With probability {level}, all the intervals hold, provided that {assuming}."
    return Comparison(
        procedure=name,
        intervals=intervals,
        p_values=Later(_labelled, p_values, intervals.index),
        best=sampler.given_best,
        control=control,
        guarantee=guarantee,
        working=working,
        **result_fields(sampler),
    )


def _labelled(p_values: Callable[[], Floats], index: pd.Index) -> pd.Series:
    return findable(pd.Series(p_values(), index.view(), name="p"))
