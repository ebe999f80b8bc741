"""Quadrature rules that can be refined, and a root finder that refines them as needed.

Every constant solves miss(h) = α, where miss is the chance of an error. Integrating the
miss, not its complement, keeps the relative accuracy when α is small or k is large.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from scipy import interpolate, optimize, special

from rsbook._checks import SMALLEST_ALPHA
from rsbook._numeric import Floats

Rule = tuple[Floats, Floats]
Miss = Callable[[float], float]

_FINEST_LEVEL = 5
_TOLERANCE = 1e-8
# With more statistics than this, a spline through so many of their tails gives the rest.
_KNOTS = 200


def negligible(alpha: float, k: int) -> float:
    """Tail probability that a rule may leave out, though k systems multiply it."""
    return 1e-10 * alpha / k


def chi_square_rule(df: float, tail: float, level: int) -> Rule:
    """Nodes and weights for χ²/df, by the trapezoid rule in its logarithm."""
    if math.isinf(df):
        return np.ones(1), np.ones(1)
    half = df / 2
    low = math.log(special.gammaincinv(half, tail) / half)
    high = math.log(special.gammainccinv(half, tail) / half)
    step = 0.5 * min(1.0, half**-0.5) / 2**level
    logs = np.arange(low, high + step, step)
    weights = np.exp(half * (logs - np.expm1(logs)))
    return np.exp(logs), weights / weights.sum()


def normal_rule(level: int) -> Rule:
    """Nodes and weights for a standard normal variable, by the trapezoid rule."""
    nodes = np.linspace(-10, 10, 80 * 2**level + 1)
    weights = np.exp(-(nodes**2) / 2)
    return nodes, weights / weights.sum()


_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


def chi_square_rule_below(df: float, most: float) -> Rule:
    """Nodes and weights for the part of χ²/df that is below ``most``, in panels that end there."""
    if math.isinf(df):
        return np.ones(1), np.full(1, float(most >= 1))
    logs, cut = np.log(chi_square_rule(df, 1e-14, 0)[0]), math.log(most)
    edges = np.union1d(logs, np.clip([cut], logs[0], logs[-1]))
    halves = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + halves * (1 + _GAUSS_NODES)).ravel()
    weights = (halves * _GAUSS_WEIGHTS).ravel() * np.exp(df / 2 * (nodes - np.expm1(nodes)))
    return np.exp(nodes[nodes < cut]), weights[nodes < cut] / weights.sum()


def t_rule(df: float, features: Sequence[float], tail: float, level: int) -> Rule:
    """Nodes and weights for Student's t, dense near 0 and near each of ``features``.

    With few degrees of freedom the integrand changes in places that lie millions apart,
    so panels widen geometrically away from each.
    """
    reach = -special.stdtrit(df, tail)
    width = math.asinh(reach)
    offsets = np.sinh(np.linspace(-width, width, 2 * math.ceil(2 * width * 2**level) + 1))
    edges = np.unique(np.clip(np.add.outer([0.0, *features], offsets), -reach, reach))
    halves = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + halves * (1 + _GAUSS_NODES)).ravel()
    weights = (halves * _GAUSS_WEIGHTS).ravel() * np.exp(-(df + 1) / 2 * np.log1p(nodes**2 / df))
    return nodes, weights / weights.sum()


def condensed(rule: Rule, count: int) -> Rule:
    """Gauss's rule of at most ``count`` nodes that stands for a rule with positive nodes.

    The two agree on every polynomial in the nodes' logarithm of degree below 2 × ``count``.
    """
    nodes, weights = rule
    if len(nodes) <= count:
        return rule
    # Lanczos's method: orthonormal polynomials turn the nodes into a tridiagonal matrix.
    logs, basis = np.log(nodes), np.zeros((count, len(nodes)))
    basis[0] = np.sqrt(weights / weights.sum())
    for j in range(1, count):
        vector = logs * basis[j - 1]
        for _ in range(2):  # the second pass removes the rounding error of the first
            vector -= basis @ vector @ basis
        basis[j] = vector / np.linalg.norm(vector)
    roots, vectors = np.linalg.eigh(basis * logs @ basis.T)
    return np.exp(roots), weights.sum() * vectors[0] ** 2


def any_of(count: int, chance: Floats) -> Floats:
    """Chance that at least one of ``count`` independent events happens."""
    return -np.expm1(special.xlog1py(count, -np.minimum(chance, 1.0)))


def solve(miss_at_level: Callable[[int], Miss], alpha: float) -> float:
    """Find the h > 0 with miss(h) = α, refining the rule until the root stops moving."""
    h = _root(miss_at_level(0), alpha, guess=3.0, factor=1.5)
    for level in range(1, _FINEST_LEVEL + 1):
        miss = miss_at_level(level)
        margin = _TOLERANCE * h + 1e-13
        if miss(h + margin) <= alpha <= miss(h - margin):
            return h
        h = _root(miss, alpha, guess=h, factor=1.001)
    raise ValueError(f"the constant for alpha={alpha:g} is beyond the range that can be computed")


def tails(
    miss_for: Callable[[float, int], Miss], statistics: Floats, df: float, tries: int
) -> Floats:
    """Return miss(h) at each statistic, which is the α whose constant it is.

    ``miss_for(alpha, level)`` is the chance that the largest of ``tries`` t variables exceeds h.
    Bonferroni's bound stands in where that is too small for the rules, or too close to 1.
    """
    chances: Floats = np.minimum(tries * special.stdtr(df, -statistics), 1.0)
    within = (chances > SMALLEST_ALPHA) & (special.stdtr(df, statistics) > SMALLEST_ALPHA)
    points, places = np.unique(np.arcsinh(statistics[within]), return_inverse=True)
    if not len(points):
        return chances
    knots = points if len(points) <= _KNOTS else np.linspace(points[0], points[-1], _KNOTS)
    rule = cache(partial(miss_for, min(chances[within].min() / tries, 0.5)))
    logs = np.log([_settled(rule, h) for h in np.sinh(knots).tolist()])
    if knots is not points:
        logs = interpolate.make_interp_spline(knots, logs, k=5)(points)
    chances[within] = np.minimum(np.exp(logs)[places], chances[within])
    return chances


def _settled(miss_at_level: Callable[[int], Miss], h: float) -> float:
    """Return miss(h), refining the rule until it stops moving."""
    chance = miss_at_level(0)(h)
    for level in range(1, _FINEST_LEVEL + 1):
        coarser, chance = chance, miss_at_level(level)(h)
        # Each level doubles the correct digits.
        if math.isclose(chance, coarser, rel_tol=1e-5):
            return chance
    raise ValueError(f"the p-value of a statistic of {h:g} cannot be computed")


def _root(miss: Miss, alpha: float, guess: float, factor: float) -> float:
    known: dict[float, float] = {}

    def excess(log_h: float) -> float:
        # Nearly linear in these coordinates, so that few steps are needed.
        if log_h not in known:
            known[log_h] = math.log(max(miss(math.exp(log_h)), 1e-300) / alpha)
        return known[log_h]

    near = math.log(guess)
    step = math.copysign(math.log(factor), excess(near))
    while excess(near) * excess(near + step) > 0:
        near, step = near + step, 2 * step
        if abs(step) > 200:
            raise ValueError(f"alpha={alpha:g} is too large: no positive constant is needed")
    return math.exp(optimize.brentq(excess, near, near + step, xtol=1e-11))
