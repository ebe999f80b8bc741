"""Two-stage selection under any correlation between the systems."""

from typing import Unpack

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import largest, pair_stds
from rsbook.results._selection import Selection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._sampler import Sampler
from rsbook.selection._race import require_raceable
from rsbook.selection._sequential import JOINTLY_NORMAL
from rsbook.selection._steps import bonferroni_t, needed, select_with_mcb


@cited("nelson1995", chapter="sequential", see="nelson_matejcik kn")
@procedure
def two_stage_bonferroni(
    systems: Systems, *, delta: float, alpha: float = 0.05, n0: int = 20, **options: Unpack[Options]
) -> Selection:
    """Select the best mean in two stages, whatever the correlations (Nelson and Matejcik 1995).

    Pass ``crn=True``: as everywhere, the default is independent sampling. Every system gets
    the sample size that the noisiest difference needs, so this does not assume sphericity as
    :func:`nelson_matejcik` does, and usually costs more, especially with many systems.
    Assumes jointly normal outputs. It takes at most 2,000 systems.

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
        holds ``delta``, ``alpha``, ``n0``, ``t``, ``first_means`` and ``pair_stds``, an array
        of the first-stage standard deviations of the differences.

    Examples
    --------
    >>> import rsbook as rs
    >>> policies = rs.models.inventory()
    >>> rs.two_stage_bonferroni(policies, delta=1, alpha=0.10, crn=True, rng=1).selected
    '(20, 80)'
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    with Sampler(systems, **options) as sampler:
        sampler.require(paired_with=0)
        require_raceable(sampler.k, "the two-stage Bonferroni procedure")
        t = bonferroni_t(sampler.k, n0 - 1, _checks.alpha(alpha, sampler.k))
        stds = pair_stds(sampler.take(n0))
        first_means = sampler.series(sampler.means)
        sampler.extend_to(np.full(sampler.k, np.maximum(n0, needed(t, largest(stds), delta))))
    return select_with_mcb(
        "The two-stage Bonferroni procedure",
        sampler,
        sampler.means,
        half_width=delta,
        assuming=JOINTLY_NORMAL,
        working={"delta": delta, "alpha": alpha, "n0": n0, "t": t}
        | {"pair_stds": stds, "first_means": first_means},
    )
