"""The long run of Rinott's procedure on normal systems, by integration over its sample sizes."""

import numpy as np
from scipy import special

from rsbook import constants
from rsbook._numeric import Floats

_POINTS, _MOST_STEADY = np.sinh(np.linspace(-4, 4, 161)), 8
# Sizes this close together are taken as one, which moves a chance by under 0.001.
_GROUPS, _FINE_GROUPS = 24, 400


def mean_cost(stds: Floats, delta: float, n0: int, alpha: float) -> float:
    """Return the expected total of observations."""
    sizes, beyond = _sizes(stds, delta, n0, alpha, _FINE_GROUPS)
    # The sum of P(N > n) over every n, with straight lines between the sizes listed.
    widths = np.diff(sizes)
    between = beyond[:, :-1] * (widths + 1) / 2 + beyond[:, 1:] * (widths - 1) / 2
    return float(len(stds) * n0 + np.sum(between * (widths > 0)))


def chance_correct(
    gaps: Floats, stds: Floats, delta: float, n0: int, alpha: float, within: float = 0
) -> float:
    """Return the chance of selecting the best, or one that trails it by less than ``within``."""
    sizes, beyond = _sizes(stds, delta, n0, alpha, _GROUPS)
    chances = -np.diff(beyond, prepend=1)
    typical = np.sqrt(sizes * np.concatenate([sizes[:, :1], sizes[:, :-1] + 1], axis=1))
    errors = np.maximum(stds[:, None] / np.sqrt(typical), 1e-9 * delta)
    scales, best = (errors * chances).sum(axis=1), int(np.argmin(gaps))
    # A steady rival's distribution rises in a narrow range, which needs points of its own.
    steady = np.argsort(scales)[:_MOST_STEADY]
    steady = steady[scales[steady] < scales[best] / 2]
    good = (gaps < within) | (np.arange(len(gaps)) == best)
    widest = int(np.argmax(scales * good))
    x = np.sort(np.concatenate([scales[i] * _POINTS - gaps[i] for i in {best, widest, *steady}]))
    # Each final mean is a mixture of normals, and they are independent.
    below = np.array(
        [special.ndtr((x[:, None] + gaps[i]) / errors[i]) @ chances[i] for i in range(len(gaps))]
    )
    beaten = below[~good].prod(axis=0)
    return float(np.diff(below[good].prod(axis=0)) @ (beaten[1:] + beaten[:-1]) / 2)


def _sizes(stds: Floats, delta: float, n0: int, alpha: float, count: int) -> tuple[Floats, Floats]:
    """Return sizes from n0 to beyond any likely one, a row per system, and P(N > size)."""
    df = n0 - 1
    wanted = np.maximum((constants.rinott(len(stds), n0, alpha) * stds / delta) ** 2, 1e-9)
    low, high = (np.maximum(n0, wanted * special.chdtri(df, p) / df) for p in (1 - 1e-5, 1e-7))
    sizes = np.ceil(np.geomspace(low, high, count, axis=1).round(9))
    sizes = np.column_stack([np.full(len(stds), n0), sizes])
    return sizes, special.chdtrc(df, df * sizes / wanted[:, None])
