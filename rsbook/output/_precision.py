"""Replicate one system until its mean is known to a chosen precision."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats, sample_mean, sample_std
from rsbook._text import amount, percent
from rsbook.cautions._estimates import estimate_cautions
from rsbook.cautions._replications import head
from rsbook.output._replications import mean_interval
from rsbook.results._estimate import Estimate
from rsbook.sampling._errors import NeedMoreData, PlanTooLarge
from rsbook.sampling._model import Model, as_model, parts_of, require_recorded
from rsbook.sampling._reader import Reader
from rsbook.sampling._streams import Seed
from rsbook.sampling.checkpoints._format import FilePath
from rsbook.sampling.workers._pool import Executor

_MOST_AT_ONCE = 4096
_ADVICE = {
    "no variation": (
        "If a rare event could change the output, raise n0 until the run meets it. Check also "
        "that the simulator takes its randomness from rng, and does not reseed with a constant."
    ),
    "skew": "Raise n0 or ask for more precision, so that the mean is closer to normal.",
}


@cited("chow1965", "alexopoulos2002", chapter="replications", see="mean_interval asap")
def sequential_mean(
    system: Any,
    *,
    absolute: float | None = None,
    relative: float | None = None,
    alpha: float = 0.05,
    n0: int = 20,
    measure: str | None = None,
    rng: Seed = None,
    progress: bool | None = None,
    max_observations: int = 100_000,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
) -> Estimate:
    """Add replications one at a time until the t interval for their mean is narrow enough.

    The coverage approaches 1 − α as the precision is tightened (Chow and Robbins 1965). It
    falls short with a loose precision, a small ``n0``, skewed output, or discrete output whose
    first ``n0`` values are often all equal.

    Parameters
    ----------
    system : callable, array_like or Model
        ``simulate(rng)``, which is called exactly ``n`` times; a :func:`~rsbook.vectorized`
        simulator; recorded outputs, used in order; or a model of one system.
    absolute : float, optional
        Error to be tolerated, in the output's units.
    relative : float, optional
        In place of ``absolute``: error γ to be tolerated, as a fraction of the true mean.
        Keep it to 0.15 or less, with ``n0`` at least 10.
    alpha : float, default 0.05
        One minus the confidence level.
    n0 : int, default 20
        Replications before the first look, at least 2.
    measure : str, optional
        The output to use, if the simulator returns mappings.
    rng, progress : optional
        Seed and progress bar, as in the :ref:`shared keywords <shared-keywords>`.
    max_observations : int, default 100,000
        Most replications to make.
    executor, checkpoint : optional
        Workers, and a file to resume from, as in the shared keywords. Workers share the first
        ``n0`` observations; after that only the replications of one batch can run at once.

    Returns
    -------
    Estimate
        ``working`` holds the ``observations``, the ``seed`` and, for recorded data, the number
        of replications left ``unused``.

    Raises
    ------
    NeedMoreData
        If recorded data end first. The number needed is a forecast from the data so far.
    PlanTooLarge
        If the limit is reached first, as it will be for a relative error in a mean of zero.

    Examples
    --------
    >>> import rsbook as rs
    >>> life = rs.sequential_mean(lambda rng: rng.exponential(8), absolute=1, rng=1)
    >>> life.half_width <= 1
    True
    """
    alpha, n0 = _checks.alpha(alpha), _checks.whole("n0", n0, 2)
    allowed, goal = _target(absolute, relative)
    model = as_model(_single(system), measure)
    limit = _checks.whole("max_observations", max_observations, 1)
    reader = Reader(model, rng, False, progress, executor, checkpoint)
    try:
        supply = _Replications(model, reader, limit)
        pieces = [supply.first(n0)]
        # Sums are shifted and scaled, so that an offset costs no digits and no square vanishes.
        origin, scale = sample_mean(pieces[0][:n0]), sample_std(pieces[0][:n0]) or 1.0
        taken, total, squares = 0, 0.0, 0.0
        while True:
            # Test after every observation in hand; a plain simulator hands over one at a time.
            n = taken + np.arange(1, len(pieces[-1]) + 1)
            z = (pieces[-1] - origin) / scale
            totals, sums_of_squares = total + z.cumsum(), squares + (z * z).cumsum()
            df = np.maximum(n - 1, 1)
            variances = np.maximum(sums_of_squares - totals**2 / n, 0) / df
            half_widths = -special.stdtrit(df, alpha / 2) * scale * np.sqrt(variances / n)
            narrow = (n >= n0) & (half_widths <= allowed(origin + scale * totals / n))
            if narrow.any():
                break
            taken, total, squares = int(n[-1]), totals[-1], sums_of_squares[-1]
            if taken == supply.most:
                x = np.concatenate(pieces)
                supply.refuse(_forecast(x, allowed, alpha), x)
            pieces.append(supply.after(taken))
    finally:
        reader.close()
    return _report(np.concatenate(pieces)[: n[narrow.argmax()]], supply, alpha, goal)


def _target(absolute: float | None, relative: float | None) -> tuple[Callable[[Any], Any], str]:
    """Return the half-width allowed at a given sample mean, and the goal in words."""
    if (absolute is None) == (relative is None):
        raise ValueError(
            "give one precision: absolute (in the output's units) or relative (0.05 for 5%)"
        )
    if relative is None:
        beta = _checks.positive("absolute", absolute)
        return lambda _: beta, amount(beta)
    gamma = _checks.probability("relative (0.05 for 5%)", relative)
    # Within γ/(1 + γ) of the sample mean implies within γ of the true one.
    return lambda mean: gamma / (1 + gamma) * np.abs(mean), percent(gamma)


def _forecast(x: Floats, allowed: Callable[[Any], Any], alpha: float) -> float:
    """Return the total that would be enough if the sample mean and variance stayed put."""
    z, width = -float(special.ndtri(alpha / 2)), float(allowed(sample_mean(x)))
    ratio = z * float(sample_std(x)) / width if width else math.inf
    # The second term pays for using t in place of z.
    return max(float(np.ceil(ratio * ratio + (z * z + 1) / 2)), len(x) + 1)


def _single(system: Any) -> Model:
    if not isinstance(system, Model):
        named = isinstance(system, dict | pd.DataFrame)
        system = Model(system if named else {"system": system})
    if len(system) != 1:
        raise ValueError(f"system must be a single system, but {len(system)} were given")
    if parts_of(system).sources[0].is_one_run:
        raise TypeError(
            "system must give independent replications, but the observations of a Process "
            "are correlated; use asap, or n_skart or batch_means on process.sample(n)"
        )
    return system


class _Replications:
    """The replications of a single system, up to a limit or the end of its record."""

    def __init__(self, model: Model, reader: Reader, limit: int) -> None:
        self.names, self.reader, self.limit = parts_of(model).names, reader, limit
        self._known = parts_of(model).cautions
        self.source = reader.sources[0]
        self.most = limit if self.source.length is None else min(limit, self.source.length)

    def first(self, count: int) -> Floats:
        """Return the first ``count`` observations, and any more that cost nothing."""
        if count > self.most:
            self.refuse(count, np.empty(0))
        self.reader.expect(count)
        self.reader.order(np.array([0]), np.array([count]))
        pieces, taken = [], 0
        while taken < count:
            pieces.append(self.after(taken))
            taken += len(pieces[-1])
        return np.concatenate(pieces)

    def after(self, taken: int) -> Floats:
        """Return the next observation, and any more that cost nothing."""
        most = self.most - taken
        if self.source.length is not None:
            most = min(most, _MOST_AT_ONCE)
        return self.reader.draw(0, taken, most)

    def cautions(self, x: Floats) -> Later[tuple[str, ...]]:
        """Return the checks on the observations so far, after what is known of their source."""
        return Later(_cautions, (*self._known, *self.reader.cautions), head(x), len(x))

    def refuse(self, wanted: float, x: Floats) -> NoReturn:
        """Say why ``wanted`` observations cannot be had, after ``x``."""
        try:
            if wanted <= self.limit:
                require_recorded(self.names, (self.source,), [int(wanted)])
        except NeedMoreData as short:
            raise NeedMoreData(short.needed, cautions=self.cautions(x)) from None
        raise PlanTooLarge(
            wanted,
            self.limit,
            words=f"about {wanted:,.6g} replications are needed, beyond the limit of "
            f"{self.limit:,}. Ask for less precision (an absolute one, if the mean is near "
            "zero), or raise max_observations",
        )


def _cautions(known: tuple[str, ...], x: Floats, n: int) -> tuple[str, ...]:
    return known + (estimate_cautions({None: x}, n, _ADVICE) if n else ())


def _report(x: Floats, supply: _Replications, alpha: float, goal: str) -> Estimate:
    result, unused = mean_interval(x, alpha=alpha), supply.source.spare(len(x))
    notes = result.notes
    if unused:
        notes += (f"Recorded replications left unused: {unused:,}.",)
    return replace(
        result,
        procedure="Sequential replications",
        guarantee=(
            f"The estimate is within {goal} of the mean with a probability that approaches "
            f"{percent(1 - alpha)} as the precision is tightened, provided that the observations "
            "are independent and do not start all equal. After a short run it can be well below "
            "that."
        ),
        notes=notes,
        cautions=supply.cautions(x),
        dropped=unused or 0,
        working={**result.working, "observations": x, "seed": supply.reader.seed, "unused": unused},
    )
