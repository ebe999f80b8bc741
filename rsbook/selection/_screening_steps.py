"""Steps that the screening procedures share."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rsbook._numeric import Floats, rounding
from rsbook.results._subset import Subset
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler

MOST_SYSTEMS = 100_000


def require_screenable(sampler: Sampler, name: str) -> None:
    """Check the direction, independence and the number of systems, before any sampling."""
    sampler.require(independence=name)
    if sampler.k > MOST_SYSTEMS:
        raise ValueError(f"screening takes at most {MOST_SYSTEMS:,} systems, not {sampler.k:,}")


def screening_t(k: int, df: ArrayLike, alpha: float) -> Floats:
    """Return the t quantile that gives each of k − 1 comparisons the level (1 − α)^(1/(k−1))."""
    return np.asarray(-special.stdtrit(df, -math.expm1(math.log1p(-alpha) / (k - 1))))


def unbeaten(scores: Floats, margins: Floats, delta: float = 0.0) -> np.ndarray:
    """Mark each i that trails no j by more than (W_ij − δ)⁺, with W_ij² = margin_i² + margin_j².

    No k × k table is formed. A rival with a higher score and no wider a margin beats all
    that this one does, so only rivals that set a record for a narrow margin need be tried.
    """
    order = np.argsort(-scores, kind="stable")
    narrowest = np.minimum.accumulate(margins[order])
    standing = np.arange(len(scores))
    for j in order[np.append(True, narrowest[1:] < narrowest[:-1])].tolist():
        allowance = np.maximum(np.hypot(margins[standing], margins[j]) - delta, rounding(scores[j]))
        standing = standing[scores[j] - scores[standing] <= allowance]
    kept = np.zeros(len(scores), bool)
    kept[standing] = True
    return kept


def leaders(sampler: Sampler, scores: Floats, m: int) -> np.ndarray:
    """Mark the m largest scores, splitting ties at random."""
    kept = np.zeros(sampler.k, bool)
    kept[np.lexsort((sampler.rng.random(sampler.k), -scores))[:m]] = True
    return kept


def names_of(sampler: Sampler, kept: np.ndarray) -> tuple[Hashable, ...]:
    """Return the names of the marked systems, in input order."""
    return tuple(sampler.names[kept].tolist())


def subset(
    name: str,
    sampler: Sampler,
    kept: np.ndarray,
    means: Floats | None = None,
    *,
    guarantee: str,
    working: dict[str, Any],
) -> Subset:
    """Wrap up the marked systems; ``means`` replaces the plain means."""
    return Subset(
        procedure=name,
        subset=names_of(sampler, kept),
        best=sampler.best,
        guarantee=guarantee,
        working=working,
        **result_fields(sampler, means),
    )
