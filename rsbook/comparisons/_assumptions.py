"""Look for evidence against normality and equal variances."""

import math
from typing import Unpack

import numpy as np
from scipy import stats

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import Floats, sample_mean, sample_std
from rsbook.cautions._between import variances_seen
from rsbook.cautions._caution import Caution, some_names
from rsbook.cautions._statistics import LONGEST_TESTED, bartlett
from rsbook.results._assumptions import AssumptionCheck
from rsbook.sampling._model import Systems
from rsbook.sampling._options import Options, procedure
from rsbook.sampling._result_fields import result_fields
from rsbook.sampling._sampler import Sampler

_FEW = 10


@cited("goldsman1991", chapter="comparisons", see="rebatch bonferroni")
@procedure
def check_assumptions(
    systems: Systems,
    *,
    equal_variances: bool = True,
    alpha: float = 0.05,
    n0: int | None = None,
    **options: Unpack[Options],
) -> AssumptionCheck:
    """Test each system's output for normality (Shapiro–Wilk) and their variances (Bartlett).

    :func:`plot` draws the result as normal Q-Q plots. A test that finds nothing proves
    nothing, and Bartlett's also reacts to long tails. Like every result, this one also has
    ``cautions``, which cover independence too and do not depend on ``alpha``.

    Parameters
    ----------
    {systems}
    equal_variances : bool, default True
        Whether the procedure to be used assumes equal variances. If not, Bartlett's test is
        still reported but gives no warning.
    alpha : float, default 0.05
        Chance of a false alarm about normality (shared among the systems), and likewise
        about the variances.
    {sample}
    best : {"max", "min"}, optional
        Not needed; it changes nothing here.
    {shared}

    Returns
    -------
    AssumptionCheck
        Samples that are constant or too short to test give a warning, not an error.
        Shapiro–Wilk sees each system's first 5,000 observations.

    Examples
    --------
    >>> import rsbook as rs
    >>> check = rs.check_assumptions(rs.models.airline(), n0=200, rng=1)
    >>> check.warnings[0].startswith("The output does not look normal")
    True
    """
    alpha = _checks.alpha(alpha)
    equal_variances = _checks.flag("equal_variances", equal_variances)
    with Sampler(systems, **options) as sampler:
        sampler.assume(equal_variances=equal_variances, refuses_crn=True)
        samples = sampler.take_all(n0, least=1)
    stds = np.array([sample_std(y) if len(y) > 1 else math.nan for y in samples])
    scores = {i: (y - sample_mean(y)) / stds[i] for i, y in enumerate(samples) if stds[i] > 0}
    skewness, normal_p = np.full((2, sampler.k), math.nan)
    for i, z in scores.items():
        if len(z) >= 3:
            skewness[i], normal_p[i] = stats.skew(z), stats.shapiro(z[:LONGEST_TESTED]).pvalue
    vary = stds > 0
    statistic, p = bartlett(stds[vary], sampler.n[vary]) if len(scores) > 1 else (None, None)

    warnings = _shape_warnings(sampler, stds, normal_p < alpha / sampler.k)
    if equal_variances and p is not None and p < alpha:
        advice = (
            "MCB, Tukey and Dunnett assume one variance, so rebatch or use Bonferroni's intervals."
        )
        seen = variances_seen(sampler.names[vary], stds[vary], p)
        warnings.append(Caution("variances", seen, advice))
    fields = result_fields(sampler)
    fields["cautions"] = Later(_in_own_words, fields["cautions"], warnings)
    return AssumptionCheck(
        procedure="Assumption checks",
        guarantee="These tests can miss a real departure.",
        stds=sampler.series(stds, "std"),
        skewness=sampler.series(skewness, "skewness"),
        shapiro_pvalue=sampler.series(normal_p, "Shapiro–Wilk p"),
        bartlett=statistic,
        bartlett_pvalue=p,
        warnings=tuple(warnings),
        working={"alpha": alpha, "qq": {sampler.names[i]: _qq(z) for i, z in scores.items()}},
        **fields,
    )


def _in_own_words(cautions: Later[tuple[str, ...]], warnings: list[Caution]) -> tuple[str, ...]:
    """Let a warning stand for a caution of its kind, so that the finding is printed once."""
    own = {warning.kind: warning for warning in warnings}
    return tuple(own.get(getattr(caution, "kind", ""), caution) for caution in cautions())


def _qq(scores: Floats) -> Floats:
    """Return normal quantiles over standardized outputs: all, or 300 that span the range."""
    points = np.array(stats.probplot(scores, fit=False))
    if len(scores) <= 300:
        return points
    kept = np.searchsorted(points[0], np.linspace(points[0, 0], points[0, -1], 300))
    return points[:, np.unique(kept)]


def _shape_warnings(sampler: Sampler, stds: Floats, rejected: np.ndarray) -> list[Caution]:
    findings = [
        (
            "skew",
            "The output does not look normal for {} (Shapiro–Wilk test).",
            "Means of batches of replications would be closer to normal.",
            rejected,
        ),
        (
            "no variation",
            "The output never varies for {}.",
            "If it is truly random, the sample is too short to show it, and any margin of error "
            "will be too small. A simulator that reseeds with a constant does this too.",
            stds == 0,
        ),
        (
            "too few",
            f"There are fewer than {_FEW} observations of {{}},",
            "too few to judge whether the output is normal.",
            sampler.n < _FEW,
        ),
    ]
    return [
        Caution(kind, seen.format(some_names(sampler.names[hit])), advice)
        for kind, seen, advice, hit in findings
        if hit.any()
    ]
