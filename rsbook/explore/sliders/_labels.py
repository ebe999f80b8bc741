"""Labels that go beside what they name, where they hide least."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rsbook.explore.sliders._window import CHARACTER, LINE
from rsbook.plots._style import literal, shortened

# A colour has one meaning: BLUE is what was chosen, GREEN the truth or near enough, RED a failure.
# These are for every other system or curve, and for what is only background.
INK, FAINT = "#444444", "#EBEBEB"

_GAP, _UPS = 4.0, (0.7, -0.7, 0, 1.6, -1.6, 2.6, -2.6)
# How far a place is from the first choice, which way a label runs there, and how many lines up it
# stands: for a label that keeps off its point's line, and for one that is level with it.
_PLACES = [
    sorted(
        (
            (40 * abs(up) if level else 5 * abs(up) + 4 * (up == 0), side, up)
            for up in _UPS
            for side in (1, -1)
        ),
        key=lambda place: place[0],
    )
    for level in (False, True)
]


class Labels:
    """Places labels on some axes, clear of each other and of the lines that it is told of."""

    def __init__(self, ax: Axes) -> None:
        self._ax, self._edges = ax, list(map(float, ax.bbox.extents))
        self._points = np.empty((2, 0))
        self._boxes: list[tuple[float, float, float, float, int]] = []

    def avoid(self, x: ArrayLike, y: ArrayLike) -> None:
        """Keep labels off a line through these points."""
        corners = self._ax.transData.transform(np.column_stack(np.broadcast_arrays(x, y)))
        filled = corners.T
        if (count := len(corners)) < 80:
            along = np.arange(80) * ((count - 1) / 79)
            filled = np.array([np.interp(along, np.arange(count), column) for column in filled])
        self._points = np.concatenate([self._points, filled], axis=1)

    def put(
        self,
        x: float,
        y: float,
        words: object,
        colour: str = INK,
        bold: bool = False,
        level: bool = False,
    ) -> Any:
        """Write words, which may be a user's, near a point, and if asked ``level`` with it."""
        words, (left, bottom, right, top) = literal(words, 40), self._edges
        width = CHARACTER * len(words) * (1.03 if bold else 0.9)
        x, y = map(float, self._ax.transData.transform((x, y)))
        x, y = min(max(x, left), right), min(max(y, bottom), top)
        xs, ys = self._points
        least, chosen = math.inf, (x, y, x, y, 1)
        for away, side, up in _PLACES[level]:
            if away >= least:
                break
            x0 = x + side * _GAP * (1 if up else 2) - width * (side < 0)
            x1, y0, y1 = x0 + width, y + (up - 0.5) * LINE, y + (up + 0.5) * LINE
            away += 1000 * (x0 < left or x1 > right + 14 or y0 < bottom or y1 > top + 4)
            away += 200 * sum(
                x0 < c and a < x1 and y0 < d and b < y1 for a, b, c, d, _ in self._boxes
            )
            if away < least:
                away += min(
                    int(np.count_nonzero((x0 < xs) & (xs < x1) & (y0 < ys) & (ys < y1))), 60
                )
            if away < least:
                least, chosen = away, (x0, y0, x1, y1, side)
        self._boxes.append(chosen)
        x0, y0, x1, y1, side = chosen
        return self._ax.text(
            ((x0 if side > 0 else x1) - left) / (right - left),
            ((y0 + y1) / 2 - bottom) / (top - bottom),
            words,
            transform=self._ax.transAxes,
            ha="left" if side > 0 else "right",
            va="center",
            color=colour,
            weight="bold" if bold else "normal",
        )


def label_ends(ax: Axes, ends: list[tuple[float, str, str]]) -> None:
    """Name lines in the right margin, given the height, name and colour of each."""
    low, top = map(float, ax.get_ylim())
    ends = sorted((end for end in ends if np.isfinite(end[0])), reverse=top < low)
    (_, bottom, width, height), x = ax.bbox.bounds, ax.get_xlim()[0]
    gap = 0.92 * LINE / height
    ys = [(ax.transData.transform((x, y))[1] - bottom) / height for y, _, _ in ends]
    for i in range(len(ys)):
        ys[i] = max(ys[i], ys[i - 1] + gap if i else gap / 2)
    for i in reversed(range(len(ys))):
        ys[i] = min(ys[i], ys[i + 1] - gap if i + 1 < len(ys) else 1 - gap / 4)
    for y, (_, words, colour) in zip(ys, ends, strict=True):
        place: dict[str, Any] = {"transform": ax.transAxes, "va": "center"}
        ax.text(1 + _GAP / width, y, literal(words, 22), color=colour, **place)


def told_apart(names: list[str], width: int = 22) -> list[str]:
    """Shorten names, first by the words that they all share, so that no two read alike."""
    if max(map(len, names)) <= width:
        return names
    words = [name.split() for name in names]
    spare = min(map(len, words)) - 1
    head = next(i for i in range(spare + 1) if i == spare or len({w[i] for w in words}) > 1)
    spare -= head
    tail = next(i for i in range(spare + 1) if i == spare or len({w[~i] for w in words}) > 1)
    kept = ["…" * bool(head) + " ".join(w[head : len(w) - tail]) + "…" * bool(tail) for w in words]
    if len(set(short := [shortened(name, width) for name in kept])) == len(short):
        return short
    return [f"{i}: {shortened(name, width - 4)}" for i, name in enumerate(kept, 1)]


def counted(count: float, thing: str) -> str:
    """Write a count with its noun, which is given in the singular."""
    return f"{count:,.0f} {thing if count == 1 else plural(thing)}"


def plural(thing: str) -> str:
    """Return the plural of one of the book's nouns."""
    return thing + ("es" if thing.endswith(("ch", "s")) else "s")
