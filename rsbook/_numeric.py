"""Sample statistics that survive large offsets and extreme scales."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Sums and differences of anything smaller cannot overflow.
LARGEST = 1e290


def rounding(size: Any) -> Any:
    """Return how far apart rounding alone could put two means of numbers of this size."""
    return 2.0**-50 * np.abs(size)


def sign_of(best: str | None) -> float:
    """Return the factor that makes larger better: 1 for ``"max"``, and −1 for ``"min"``."""
    return 1.0 if best == "max" else -1.0


def sample_mean(rows: Floats) -> Floats:
    """Mean along the last axis; exact for constant rows."""
    return rows[..., 0] + np.add.reduce(rows - rows[..., :1], -1) / rows.shape[-1]


def sample_std(rows: Floats) -> Floats:
    """Standard deviation along the last axis; exactly 0 for constant rows."""
    n, shifted = rows.shape[-1], rows - rows[..., :1]
    # Scaling first keeps the squares from overflowing or vanishing.
    scale = np.maximum.reduce(np.abs(shifted), -1, keepdims=True)
    scale[scale == 0] = 1.0
    # These are the steps of NumPy's std, which takes twice as long on a small sample.
    centred = shifted / scale
    centred -= np.add.reduce(centred, -1, keepdims=True) / n
    centred *= centred
    return np.sqrt(np.add.reduce(centred, -1) / (n - 1)) * scale[..., 0]


def sample_stds(samples: Sequence[Floats]) -> Floats:
    """Return the standard deviation of each sample, whatever their lengths."""
    if len({len(sample) for sample in samples}) == 1:
        return sample_std(np.array(samples))
    return np.array([sample_std(sample) for sample in samples])


def pair_stds(rows: Floats) -> Floats:
    """Return the sample standard deviation of the difference between every two rows."""
    from scipy.spatial.distance import cdist  # here, so that reading a file loads no SciPy

    centred = rows - sample_mean(rows)[:, None]
    # Scaling first keeps the squares from overflowing or vanishing.
    scale = largest(np.abs(centred)) or 1.0
    centred /= scale
    distances: Floats = cdist(centred, centred)
    return distances * (scale / math.sqrt(rows.shape[1] - 1))


def largest(values: Floats) -> float:
    """Return ``values.max()``, several times sooner for a small array."""
    return float(values.item(values.argmax()))


def lead_over_rest(scores: Floats) -> Floats:
    """Each score minus the largest of the others."""
    top = int(scores.argmax())
    leads = scores - scores[top]
    leads[top] = -np.inf
    leads[top] = 0.0 - largest(leads)
    return leads
