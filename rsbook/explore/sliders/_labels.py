"""Labels that go beside what they name, where they hide least."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rsbook.explore.sliders._window import CHARACTER, LINE
from rsbook.plots._style import literal, shortened

# A colour has one meaning: BLUE is what was chosen, GREEN the truth or near enough, RED a failure.
# These are for every other system or curve, and for what is only background.
INK, FAINT = "#444444", "#EBEBEB"

_GAP = 4.0
# Which way a label runs from its point, and how many lines above it stands, in order of choice.
_PLACES = np.array(
    [(side, up) for up in (0.7, -0.7, 0, 1.6, -1.6, 2.6, -2.6) for side in (1, -1)], dtype=float
)


class Labels:
    """Places labels on some axes, clear of each other and of the lines that it is told of."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax
        self._points = np.empty((0, 2))
        self._boxes = np.empty((0, 4))

    def avoid(self, x: ArrayLike, y: ArrayLike) -> None:
        """Keep labels off a line through these points."""
        corners = self._ax.transData.transform(np.column_stack(np.broadcast_arrays(x, y)))
        along = np.linspace(0, len(corners) - 1, max(len(corners), 80))
        filled = [np.interp(along, np.arange(len(corners)), column) for column in corners.T]
        self._points = np.vstack([self._points, np.column_stack(filled)])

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
        words, (left, bottom, right, top) = literal(words, 40), self._ax.bbox.extents
        width, height = CHARACTER * len(words) * (1.03 if bold else 0.9), LINE
        x, y = np.clip(self._ax.transData.transform((x, y)), (left, bottom), (right, top))
        sides, ups = _PLACES.T
        starts = x + sides * _GAP * np.where(ups == 0, 2, 1)
        x0, y0 = starts - width * (sides < 0), y + (ups - 0.5) * height
        boxes = np.column_stack([x0, y0, x0 + width, y0 + height])
        lows, highs = boxes[:, None, :2], boxes[:, None, 2:]
        xs, ys = self._points[abs(self._points[:, 1] - y) < 3.2 * height].T[:, :, None]
        crossed = ((x0 < xs) & (xs < x0 + width) & (y0 < ys) & (ys < y0 + height)).sum(axis=0)
        covered = (
            ((lows < self._boxes[:, 2:]) & (self._boxes[:, :2] < highs)).all(axis=2).sum(axis=1)
        )
        outside = (x0 < left) | (x0 + width > right + 14) | (y0 < bottom) | (y0 + height > top + 4)
        away = abs(ups) * (40 if level else 5) + 4 * (ups == 0) * (not level)
        choice = np.argmin(1000 * outside + 200 * covered + np.minimum(crossed, 60) + away)
        self._boxes = np.vstack([self._boxes, boxes[choice]])
        return self._ax.text(
            (starts[choice] - left) / (right - left),
            (y0[choice] + height / 2 - bottom) / (top - bottom),
            words,
            transform=self._ax.transAxes,
            ha="left" if sides[choice] > 0 else "right",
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
