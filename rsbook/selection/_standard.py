"""Selection in which a standard stays unless an alternative clearly beats it."""

from collections.abc import Hashable
from typing import Unpack

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook._text import amount, percent
from rsbook.constants._standard import standard as standard_constants
from rsbook.results._intervals import mcb_intervals
from rsbook.results._standard import StandardSelection, one_sided_intervals
from rsbook.sampling._measures import Choice
from rsbook.sampling._model import Model, Systems, as_model, parts_of
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._sources import Plain, Source
from rsbook.sampling._summary_sampler import open_sampler
from rsbook.selection._steps import first_stage_working, needed, pick
from rsbook.selection._two_stage import INDEPENDENT_NORMAL

_KNOWN = "standard"


@cited("nelson2001standard", chapter="standard", see="dunnett rinott")
@procedure
def compare_with_standard(
    systems: Systems,
    *,
    delta: float,
    standard: Hashable = None,
    known_mean: float | None = None,
    alpha: float = 0.05,
    n0: int = 20,
    **options: Unpack[Options],
) -> StandardSelection:
    """Keep a standard unless an alternative clearly beats it (Nelson and Goldsman 2001).

    With probability at least 1 − α the standard is kept if no alternative is better, and
    an alternative is selected if it leads all the other systems by δ. Assumes independent
    normal observations, whose variances may differ. Common random numbers are refused.

    Parameters
    ----------
    {summarized}
    {delta}
    standard : hashable, optional
        Name of the system that is the standard. It is sampled like the others.
    known_mean : float, optional
        The standard's exact mean, in place of ``standard``. All of ``systems`` are then
        alternatives, and one is enough. The result calls this mean ``"standard"``.
    {alpha}
    {n0}
    {options}

    Returns
    -------
    StandardSelection
        With one-sided intervals if the standard is kept, and MCB intervals of half-width δ
        if not. They all hold with probability at least 1 − α, except that only 1 − 2α is
        promised if the best alternative beats the standard by less than δ. ``working``
        holds ``delta``, ``alpha``, ``n0``, ``g``, ``h``, the margin ``c``, ``first_means``
        and ``first_stds``.

    Examples
    --------
    >>> import rsbook as rs
    >>> funds = rs.models.investments().batched(10)
    >>> rs.compare_with_standard(funds, standard="Bond fund", delta=2, rng=1).selected
    'Tracker'
    >>> line = {"new line": lambda rng: rng.normal(31, 2)}
    >>> rs.compare_with_standard(line, known_mean=30, delta=1, best="min", rng=1).selected
    'standard'
    """
    delta, n0 = _checks.positive("delta", delta), _checks.whole("n0", n0, 2)
    known_mean = None if known_mean is None else _checks.number("known_mean", known_mean)
    model, home = _locate_standard(as_model(systems), standard, known_mean)
    known = known_mean is not None
    with open_sampler(model, **options) as sampler:
        sampler.require(independence="The comparison with a standard")
        g, h = standard_constants(sampler.k - 1, n0, alpha, known)
        c = delta * (h / g)
        simulated = np.arange(int(known), sampler.k)
        stds = np.zeros(sampler.k)
        stds[simulated] = sampler.take_stds(n0, simulated)
        first_stage = first_stage_working(sampler, _means(sampler, known_mean), stds)
        sampler.extend_to(np.maximum(sampler.n, needed(g, stds, delta)))

    means = _means(sampler, known_mean)
    kept = bool((sampler.sign * (means - means[home])).max() <= c)
    if kept:
        chosen, intervals = home, one_sided_intervals(sampler.names, means, home, sampler.sign, c)
    else:
        chosen = pick(sampler, sampler.sign * means)
        intervals = mcb_intervals(sampler.names, means, sampler.sign, delta)
    return StandardSelection(
        procedure="Comparison with a standard",
        selected=sampler.names[chosen],
        standard=sampler.names[home],
        known_mean=known_mean,
        kept=kept,
        best=sampler.best,
        intervals=intervals,
        guarantee=_guarantee(delta, alpha),
        working=dict(delta=delta, alpha=alpha, n0=n0, g=g, h=h, c=c, **first_stage),
        **result_fields(sampler, means),
    )


class _Known(Plain):
    """The row of a mean that is known, whichever output is measured."""

    def choosing(self, choice: Choice) -> Source:
        return self


def _locate_standard(model: Model, name: Hashable, mean: float | None) -> tuple[Model, int]:
    """Return the systems with the standard among them, and its position."""
    if (name is None) == (mean is None):
        raise ValueError(
            "pass exactly one of standard (the name of the system that is the standard) "
            "and known_mean (the standard's mean, if you know it)"
        )
    names = model.names
    if mean is None:
        if not isinstance(name, Hashable) or name not in names:
            shown = ", ".join(map(repr, names[:8])) + (", ..." if len(names) > 8 else "")
            raise ValueError(
                f"standard must be the name of a system ({shown}), not {name!r:.60}; "
                "to compare with a number, pass known_mean"
            )
        return model, names.index(name)
    if _KNOWN in names:
        raise ValueError(
            f"known_mean is reported as {_KNOWN!r}, but a system has that name; "
            f"rename it, or pass standard={_KNOWN!r} to use it as the standard"
        )
    # The known mean takes the first row of every table, but is never sampled.
    systems = {
        _KNOWN: _Known(lambda _: mean),
        **dict(zip(names, parts_of(model).sources, strict=True)),
    }
    return Model(systems, best=model.best, measure=model.measure), 0


def _means(sampler: Sampler, known_mean: float | None) -> Floats:
    if known_mean is None:
        return sampler.means
    with np.errstate(invalid="ignore"):  # the known mean's row has no observations
        return np.append(known_mean, sampler.means[1:])


def _guarantee(delta: float, alpha: float) -> str:
    between = f"at least {percent(1 - 2 * alpha)}" if alpha < 0.5 else "no level is promised"
    return (
        f"With probability at least {percent(1 - alpha)}, the standard is kept if no alternative "
        f"is better, and the selected system is within δ = {amount(delta)} of the best (so it is "
        "the best if the best leads by δ or more). The intervals hold together with the same "
        f"probability ({between} if the best alternative beats the standard by less than δ). "
        f"All this assumes that {INDEPENDENT_NORMAL}."
    )
