"""Adjusted p-values: the smallest α at which each row of a comparison would be decided."""

import numpy as np
from scipy import special

from rsbook._numeric import Floats, Ints
from rsbook.constants._dunnett import dunnett_p_values
from rsbook.constants._range import range_p_values


def bonferroni_p(gaps: Floats, errors: Floats, df: Floats) -> Floats:
    """Multiply each ordinary two-sided p-value by the number of intervals."""
    return np.asarray(np.minimum(2 * len(gaps) * special.stdtr(df, -_t(abs(gaps), errors)), 1.0))


def tukey_p(gaps: Floats, errors: Floats, k: int, df: int) -> Floats:
    """Return the chance that, with equal means, some pair is so many standard errors apart."""
    return range_p_values(k, df, _t(abs(gaps), errors))


def dunnett_p(
    gaps: Floats, errors: Floats, control: int, others: Ints, df: int, alternative: str
) -> Floats:
    """Return the chance that, with equal means, some system is so far from the control."""
    ahead = {"two-sided": abs(gaps), "greater": gaps, "less": -gaps}[alternative]
    sides = 2 if alternative == "two-sided" else 1
    return dunnett_p_values(control, others, df, _t(ahead, errors), sides=sides)


def mcb_p(scores: Floats, n: Ints, std: float, df: int) -> Floats:
    """Return the α at which each system is ruled out, or at which the leader is declared best."""
    sizes, firsts, group = np.unique(n, return_index=True, return_inverse=True)
    # Among the rivals of one size, only the top one can be the most standard errors ahead.
    tops = np.full(len(sizes), -np.inf)
    np.maximum.at(tops, group, scores)
    p = np.empty(len(n))
    for size, first in zip(sizes.tolist(), firsts.tolist(), strict=True):
        t = _t(tops - scores[n == size, None], std * np.sqrt(1 / size + 1 / sizes)).max(axis=1)
        p[n == size] = dunnett_p_values(size, np.delete(n, first), df, t)
    # The leader is the best once every other system is ruled out.
    p[scores.argmax()] = np.delete(p, scores.argmax()).max()
    return p


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def _t(gaps: Floats, errors: Floats) -> Floats:
    """Count gaps in standard errors. With neither a gap nor any noise, no α decides a row."""
    return np.where((gaps == 0) & (errors == 0), -np.inf, gaps / errors)
