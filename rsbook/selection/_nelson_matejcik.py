"""Two-stage selection with common random numbers."""

import math
from typing import Unpack

import numpy as np

from rsbook import _checks, constants
from rsbook._cited import cited
from rsbook._numeric import sample_mean, sample_std
from rsbook.results._selection import Selection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.selection._sequential import JOINTLY_NORMAL
from rsbook.selection._steps import needed, select_with_mcb


@cited("nelson1995", chapter="sequential", see="two_stage_bonferroni kn")
@procedure
def nelson_matejcik(
    systems: Systems, *, delta: float, alpha: float = 0.05, n0: int = 20, **options: Unpack[Options]
) -> Selection:
    """Select the best mean in two stages with common random numbers (Nelson and Matejcik 1995).

    Pass ``crn=True``: as everywhere, the default is independent sampling. Assumes jointly
    normal outputs and sphericity, which means that the difference between any two systems
    has the same variance. Mild departures do little harm, but if one system is much noisier
    than the rest, or less in step with them, use :func:`two_stage_bonferroni` or :func:`kn`.

    Parameters
    ----------
    {systems}
    {delta}
    {alpha}
    {n0}
    {options}

    Returns
    -------
    Selection
        With the same ``n`` for every system and MCB intervals of half-width δ. ``working``
        holds ``delta``, ``alpha``, ``n0``, ``g``, ``first_means`` and ``pair_std``, the pooled
        standard deviation S of a difference.

    Examples
    --------
    >>> import rsbook as rs
    >>> result = rs.nelson_matejcik(rs.models.inventory(), delta=1, alpha=0.10, crn=True, rng=1)
    >>> result.selected, result.n.tolist()
    ('(20, 80)', [20, 20, 20, 20, 20])
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    with Sampler(systems, **options) as sampler:
        sampler.require(spherical=True)
        k = sampler.k
        g = constants.equicoordinate(k - 1, (k - 1) * (n0 - 1), alpha)
        first = sampler.take(n0)
        first_means = sampler.means
        centred = first - first_means[:, None]
        residuals = centred - sample_mean(centred.T)
        # The residuals sum to zero, so their variance is their sum of squares over k n0 − 1.
        std = float(sample_std(residuals.reshape(1, -1))[0])
        std *= math.sqrt(2 * (k * n0 - 1) / ((k - 1) * (n0 - 1)))
        sampler.extend_to(np.full(k, np.maximum(n0, needed(g, std, delta))))
    assuming = f"{JOINTLY_NORMAL}, with the same variance for every difference (sphericity)"
    if not sampler.crn:
        assuming += "; crn=True was not passed, so the systems were taken to be independent"
    return select_with_mcb(
        "The Nelson–Matejcik procedure",
        sampler,
        sampler.means,
        half_width=delta,
        assuming=assuming,
        working={"delta": delta, "alpha": alpha, "n0": n0, "g": g}
        | {"pair_std": std, "first_means": sampler.series(first_means)},
    )
