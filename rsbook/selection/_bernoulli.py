"""Select among systems whose output is success or failure."""

from typing import Unpack

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats, Ints
from rsbook._text import amount, percent, quoted
from rsbook.constants._bernoulli import bernoulli as bernoulli_size
from rsbook.results._selection import Selection
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler
from rsbook.selection._steps import pick


@cited("sobel1957", chapter="multinomial", see="bem proportion_interval")
@procedure
def bernoulli(
    systems: Systems,
    *,
    delta: float,
    alpha: float = 0.05,
    curtail: bool = False,
    **options: Unpack[Options],
) -> Selection:
    """Select the best chance of success in one stage (Sobel and Huyett 1957).

    Every output must be 0 or 1 (False or True). Pass ``best="max"`` if 1 is a success and
    ``best="min"`` if it is a failure. The sample size is exact, with no normal
    approximation, and ties are split at random. Assumes that all the observations are
    independent, so common random numbers are refused.

    Parameters
    ----------
    {systems}
    delta : float
        The smallest difference between two chances that is worth detecting, such as 0.1.
    {alpha}
    curtail : bool, default False
        Observe the systems in rounds, and stop once the leader is ahead by more than the rounds
        that are left. The selection is the one that the full sample would give. The shares of
        1s are then slightly biased, since the stopping depends on them.
    {options}

    Returns
    -------
    Selection
        ``means`` are the shares of 1s. ``working`` holds ``delta``, ``alpha``, the counts
        of ``ones`` and the ``planned`` sample size.

    Examples
    --------
    >>> import rsbook as rs
    >>> cured = {"old": lambda rng: rng.random() < 0.4, "new": lambda rng: rng.random() < 0.8}
    >>> rs.bernoulli(cured, delta=0.2, best="max", rng=1).selected
    'new'
    """
    curtail = _checks.flag("curtail", curtail)
    with Sampler(systems, **options) as sampler:
        sampler.require(independence="Bernoulli selection", normal=False)
        n = bernoulli_size(sampler.k, delta, alpha)
        everyone, ones = np.arange(sampler.k), np.zeros(sampler.k, np.int64)
        if curtail:
            sampler.allow(sampler.k * n, worst_case=True)
            sampler.outlook = lambda: (_likely(sampler.sign * ones, int(sampler.n[0]), n), n)
        else:
            sampler.plan(np.full(sampler.k, n))
        # Checking as the outputs arrive stops a slow simulator at its first bad one.
        while (done := int(sampler.n[0])) < n:
            rows = sampler.peek(everyone, n - done)
            if len(wrong := np.argwhere((rows != 0) & (rows != 1))):
                i, j = wrong[0]
                raise ValueError(
                    f"system {quoted(sampler.names[i])}, replication {done + j + 1}: the output is "
                    f"{rows[i, j]}, but Bernoulli selection needs 0 or 1 (and so no batching)"
                )
            last = curtail and _deciding_round(sampler.sign, ones, rows, n - done)
            rows = rows[:, : last or None]
            sampler.use(everyone, rows)
            ones += np.count_nonzero(rows, axis=1)
            if last:
                break
    return Selection(
        procedure=f"The {'curtailed ' * curtail}Sobel–Huyett procedure",
        selected=sampler.names[pick(sampler, sampler.sign * ones.astype(float))],
        best=sampler.best,
        guarantee=(
            f"With probability at least {percent(1 - alpha)}, the selected system's chance of a 1 "
            f"is within δ = {amount(delta)} of the best (so it is the best if the best leads by δ "
            "or more), provided that the observations are independent."
        ),
        working={
            "delta": delta,
            "alpha": alpha,
            "planned": n,
            "ones": sampler.series(ones, "ones"),
        },
        **result_fields(sampler, ones / sampler.n),
    )


def _deciding_round(sign: float, ones: Ints, rows: Floats, left: int) -> int:
    """Return how many of these rounds put the leader out of reach, or 0 if they do not."""
    ranked = np.sort(sign * (ones[:, None] + rows.cumsum(axis=1)), axis=0)
    safe = ranked[-1] - ranked[-2] > left - np.arange(1, rows.shape[1] + 1)
    return int(safe.argmax()) + 1 if safe.any() else 0


def _likely(scores: np.ndarray, done: int, n: int) -> float:
    """Return the round that will decide, if the lead grows half as fast as it has so far."""
    second, first = np.sort(scores)[-2:]
    return float((n + 1 - (first - second) / 2) / (1 + (first - second) / max(2 * done, 1)))
