"""One dial of an explorer."""

import math
from collections.abc import Iterable
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from rsbook._text import amount


class Slider:
    """A setting that the reader can move.

    Parameters
    ----------
    label : str
        Shown beside the slider, with the unit if there is one.
    values : iterable
        The stops on a static page: numbers in increasing order, or names for a menu.
    start : optional
        Where to begin; by default the first stop. In a kernel it may be any number.
    live : iterable, optional
        Further stops for a running kernel. By default there are up to three round numbers
        between each two stops; pass ``()`` for none.

    Examples
    --------
    >>> from rsbook.explore import Slider
    >>> Slider("n₀", [4, 20], start=20).live
    (4, 8, 12, 16, 20)
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        *,
        start: Any = None,
        live: Iterable[Any] | None = None,
    ) -> None:
        self.label = label
        self.values = plain(values)
        if len(self.values) < 2 or len(set(self.values)) < len(self.values):
            raise ValueError(f"slider {label!r} needs at least two values, all different")
        self._numeric = all(map(is_number, self.values))
        if start is None or start in self.values:
            self.start = self.values[0 if start is None else self.values.index(start)]
        elif self._numeric and is_number(start) and math.isfinite(start):
            (self.start,) = plain([start])
        else:
            raise ValueError(f"slider {label!r}: start={start!r} is not one of {self.values}")
        if self._numeric:
            if list(self.values) != sorted(self.values):
                raise ValueError(f"slider {label!r}: values must be in increasing order")
            finer = _between(self.values) if live is None else plain(live)
            self.live = tuple(sorted({*self.values, *finer, self.start}))
        else:
            self.live = tuple(dict.fromkeys(self.values + plain(() if live is None else live)))


def is_number(value: Any) -> bool:
    """Whether a value belongs on a slider, and not in a menu."""
    return isinstance(value, Real) and not isinstance(value, bool)


def shown(value: Any) -> str:
    """Write a slider's value for its read-out."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return amount(float(value)) if isinstance(value, Real) else str(value)


def short(label: str) -> str:
    """Return a label without its unit."""
    return label.partition(" (")[0]


def plain(values: Iterable[Any]) -> tuple[Any, ...]:
    """Return NumPy's scalars as Python's own."""
    return tuple(v.item() if isinstance(v, np.generic) else v for v in values)


def _between(values: tuple[Any, ...]) -> tuple[Any, ...]:
    whole = all(isinstance(value, Integral) for value in values)
    stops = []
    for low, high in pairwise(values):
        digits = -int(np.floor(np.log10((high - low) / 4) + 1e-9))
        for quarter in (1, 2, 3):
            stop = round(low + (high - low) * quarter / 4, digits)
            stops.append(round(stop) if whole else stop)
    return tuple(stop for stop in stops if values[0] < stop < values[-1])
