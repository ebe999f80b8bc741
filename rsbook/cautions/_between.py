"""Check what a method assumes about how the systems relate: independence and variances."""

import math
from typing import Any

import numpy as np
from scipy import special

from rsbook._numeric import Floats, Ints, pair_stds, sample_mean, sample_std
from rsbook._text import amount, called
from rsbook.cautions._caution import HARMLESS, LEVEL, Caution, for_names, some_names
from rsbook.cautions._sample import Sample
from rsbook.cautions._statistics import FEWEST, bartlett, rank_scores, scores

# The checks on pairs look at no more than this corner of the table.
_MOST_ROWS, _MOST_SYSTEMS = 2000, 500
_AMPLE = 10  # rows


def _corner(sample: Sample, least: int = FEWEST) -> Sample:
    """Return the replications that all systems have, leaving out any much shorter than most."""
    if len(sample.n) > 2:
        least = max(least, min(int(np.median(sample.n)), _AMPLE))
    corner = sample.only(np.flatnonzero(sample.n >= least)[:_MOST_SYSTEMS])
    n = int(corner.n.min(initial=_MOST_ROWS))
    return corner._replace(values=corner.values[:, :n], n=np.full(len(corner.n), n))


def correlated(sample: Sample, advice: str) -> list[Caution]:
    """Look for correlation between systems; ``advice`` says what to do about it."""
    corner = _corner(sample)
    if len(corner.n) > 1:
        corner = corner.only(np.ptp(corner.values, axis=1) > 0)
    k, n = corner.values.shape
    if k < 2:
        return []
    a, b = np.triu_indices(k, 1)
    plain, ranked = (
        (z @ z.T)[a, b] / n for z in (scores(corner.values), rank_scores(corner.values))
    )
    # The ranks must agree, or two outliers that happen to share a row would raise the alarm.
    strength = np.minimum(np.minimum(np.abs(plain), np.abs(ranked)), 1)
    worst = strength.argmax()
    # The square of the correlation of independent normal samples has a beta distribution.
    one_pair = special.betainc(n / 2 - 1, 0.5, 1 - strength[worst] ** 2) * len(a)
    if len(np.unique(corner.values[a[worst]])) < n:
        # A few whole numbers can agree perfectly by chance: once in n! orders, or more often.
        one_pair = max(one_pair, len(a) * math.exp(-math.lgamma(n + 1)))
    # Shared random numbers raise every correlation, which shows in the variance of the total.
    all_pairs = special.chdtrc(n - 1, (n - 1) * (1 + (k - 1) * min(plain.mean(), ranked.mean())))
    significant = one_pair < LEVEL * 0.8 or all_pairs < LEVEL * 0.2
    # A correlation changes the standard error of a difference by about half as much.
    if not significant or strength[worst] / 2 <= HARMLESS:
        return []
    cause = ", which suggests common random numbers" if plain[worst] > 0 else ""
    seen = (
        f"The systems do not look independent: {corner.names[a[worst]]} and "
        f"{corner.names[b[worst]]} have a correlation of {plain[worst]:.2f}, row by row{cause}."
    )
    return [Caution("correlated", seen, advice)]


def unequal_variances(sample: Sample, advice: str) -> list[Caution]:
    """Look for variances that differ by enough to matter."""
    stds = sample.each(sample_std)
    sample, stds = sample.only(stds > 0), stds[stds > 0]
    if len(stds) < 2:
        return []
    # Long tails make sample variances scatter more, so the statistic is scaled down for them.
    fourth = sample.each(lambda rows: np.square(np.square(scores(rows))).mean(axis=1))
    usual = 3 * (sample.n - 1) / (sample.n + 1)
    kurtosis = 3 * np.average(fourth / usual, weights=sample.n)
    return unequal_stds(sample.names, stds, sample.n, advice, max((kurtosis - 1) / 2, 1))


def unequal_stds(names: Any, stds: Floats, n: Ints, advice: str, scale: float = 1) -> list[Caution]:
    """Apply Bartlett's test to positive standard deviations, dividing it by ``scale``."""
    if len(stds) < 2:
        return []
    # The last term is the standard error with which two equal samples give that ratio.
    if _margin_wanted(stds, n) <= 1 + HARMLESS + 0.5 / math.sqrt(n.max()):
        return []
    statistic = bartlett(stds, n)[0] / scale
    if (p := float(special.chdtrc(len(stds) - 1, statistic))) >= LEVEL:
        return []
    return [Caution("variances", variances_seen(names, stds, p), advice)]


def _margin_wanted(stds: Floats, n: Ints) -> float:
    """Return the most by which Welch's margin for the noisiest system exceeds the pooled one."""
    top, df = stds.argmax(), n - 1.0
    variances = np.square(stds / stds[top])
    own, others = variances[top] / n[top], np.arange(len(n)) != top
    rivals = (variances / n)[others]
    welch_df = (own + rivals) ** 2 / (own**2 / df[top] + rivals**2 / df[others])
    pooled = (variances @ df) / df.sum() * (1 / n[top] + 1 / n[others])
    quantiles = special.stdtrit(welch_df, 0.975) / special.stdtrit(df.sum(), 0.975)
    return float((quantiles * np.sqrt((own + rivals) / pooled)).max())


def variances_seen(names: Any, stds: Floats, p: float) -> str:
    """Describe the evidence from Bartlett's test."""
    high, low = stds.argmax(), stds.argmin()
    evidence = "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
    return (
        f"The variances look unequal (Bartlett's test, {evidence}): the standard deviation is "
        f"{amount(stds[high])} for {called(names[high])} and "
        f"{amount(stds[low])} for {called(names[low])}."
    )


def above_sigma(names: Any, stds: Floats, n: Ints, sigma: float, advice: str) -> list[Caution]:
    """Look for systems that vary more than the standard deviation said to be known."""
    df = np.maximum(n - 1, 1)
    limits = np.sqrt(special.chdtri(df, LEVEL / max(len(df), 1)) / df)
    hit = stds / np.maximum(limits, 1 + HARMLESS) > sigma
    if not hit.any():
        return []
    seen = (
        f"The output varies more than sigma = {amount(sigma)} allows{for_names(names[hit])}"
        f": a standard deviation of {amount(stds[hit].max())} was seen."
    )
    return [Caution("sigma", seen, advice)]


def not_spherical(sample: Sample) -> list[Caution]:
    """Look for differences between systems that have clearly unequal variances."""
    corner = _corner(sample)
    if len(corner.n) < 3:
        return []
    a, b = np.triu_indices(len(corner.n), 1)
    stds = pair_stds(corner.values)[a, b]
    # Mild departures do the procedure little harm, however significant they are.
    if stds.max() <= max(1.5 * stds.min(), _rounding(corner)) or _john(corner.values) >= LEVEL:
        return []
    high, low = (
        f"{amount(stds[j])} for {corner.names[a[j]]} minus {corner.names[b[j]]}"
        for j in (stds.argmax(), stds.argmin())
    )
    seen = (
        "Some differences between systems vary far more than others (the standard deviation is "
        f"{high} and {low}), and this procedure assumes that all vary alike (sphericity)."
    )
    return [Caution("sphericity", seen, "Use kn or two_stage_bonferroni, which do not.")]


def _john(rows: Floats) -> float:
    """Return the p-value of John's test for sphericity, which allows fewer rows than systems."""
    p, df = rows.shape[0] - 1, rows.shape[1] - 1
    residuals = rows - sample_mean(rows)[:, None]
    residuals -= residuals.mean(axis=0)
    residuals /= np.abs(residuals).max()
    products = residuals @ residuals.T
    u = p * np.square(products).sum() / np.trace(products) ** 2 - 1
    return float(special.chdtrc(p * (p + 1) / 2 - 1, max(df * p * u / 2, 0)))


def constant_differences(sample: Sample, sign: float | None) -> list[Caution]:
    """Look for pairs whose difference never varies in the first stage.

    ``sign`` is given if the aim is to find the best, and is 1 if that is the largest.
    """
    corner = _corner(sample.first_stage(), least=2)
    if len(corner.n) < 2:
        return []
    if sign is not None:
        corner = corner.only(~_far_behind(corner, sign))
    a, b = np.nonzero(np.triu(pair_stds(corner.values) <= _rounding(corner), 1))
    if not len(a):
        return []
    names = corner.names.tolist()
    pairs = some_names([f"{names[i]} minus {names[j]}" for i, j in zip(a, b, strict=True)])
    return [
        Caution(
            "constant difference",
            f"The difference never varies for {pairs} in the first {corner.n[0]:,} replications, "
            "so it is treated as exact.",
            "If a rare event could change it, the result may be wrong: take enough observations "
            "(raise n0) to meet that event several times.",
        )
    ]


def _far_behind(corner: Sample, sign: float) -> np.ndarray:
    """Return which systems trail the leader by a gap that varies and is beyond doubt."""
    n, values = int(corner.n[0]), sign * corner.values
    gaps = values[sample_mean(values).argmax()] - values
    stds = sample_std(gaps)
    margins = -special.stdtrit(n - 1, LEVEL) * stds / math.sqrt(n)
    return np.asarray((stds > _rounding(corner)) & (sample_mean(gaps) > margins))


def _rounding(corner: Sample) -> float:
    return 4 * float(np.spacing(np.abs(corner.values).max()))


def differences(sample: Sample, base: int) -> Sample:
    """Return each other system minus the one at ``base``, on the rows that both have."""
    others = sample.only(np.arange(len(sample.n)) != base)
    gaps = others.values - sample.values[base]
    # A difference that varies only by rounding has no shape.
    constant = np.ptp(gaps, axis=1) <= 16 * np.spacing(np.abs(sample.values).max())
    gaps[constant] = 0
    names = np.array([f"{name} minus {sample.names[base]}" for name in others.names], object)
    return Sample(names, gaps, np.minimum(others.n, sample.n[base]), others.first)
