"""Axes that a drawing fits to its data, and that hold still for as long as they stay legible."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from rsbook._text import amount
from rsbook.explore._jobs import GLANCE_SECONDS, patience, postponing
from rsbook.explore.sliders._frame import Frame, Step
from rsbook.explore.sliders._panel import Draw, Settings, Still
from rsbook.plots._style import GREY, literal

# In inches. A laptop shows this picture at 1.75 pixels to a point.
SIZE = (5.4, 3.45)
# The room for one character and one line, in inches, at the larger size that a phone uses.
CHARACTER, LINE = 0.078, 0.16
# Axes grow in steps of this factor, and shrink by its square once the marks fill so little.
_STEP, _LEAST_FILLED = 2, 1 / 6

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]


class Window(NamedTuple):
    """The limits that a drawing needs, and its labels, which may be users' text.

    ``rows`` names y = 0, 1, 2 and so on; give ``y`` from the bottom to the top. ``right`` is the
    room for labels beyond the right edge, in characters.
    """

    x: Limits
    y: Limits
    xlabel: str = ""
    ylabel: str = ""
    xlog: bool = False
    ylog: bool = False
    xticks: Ticks | None = None
    rows: tuple[str, ...] | None = None
    right: int = 3
    title: str = ""

    def held(self, start: "Window") -> "Window":
        """Return the starting limits if they serve, and otherwise a few times more or less."""
        x = _held(self.x, start.x, self.xlog) if self.xticks is None else self.x
        y = _held(self.y, start.y, self.ylog) if self.rows is None else self.y
        return self._replace(x=x, y=y)


def _held(need: Limits, start: Limits, log: bool) -> Limits:
    (low, high), (bottom, top) = (np.log(pair) if log else pair for pair in (need, start))
    if need == start or not bottom < top:
        return need
    # An axis from zero keeps its zero.
    fixed = bottom if bottom == low == 0 and not log else (bottom + top) / 2
    share = max((high - fixed) / (top - fixed), (low - fixed) / (bottom - fixed or math.inf), 1e-9)
    if share > 1:
        factor = _STEP ** math.ceil(math.log(share, _STEP))
    else:
        factor = _STEP ** (-2 * max(math.ceil(math.log(_LEAST_FILLED / share, _STEP**2)), 0))
    ends = [float(fixed + factor * (end - fixed)) for end in (bottom, top)]
    return (math.exp(ends[0]), math.exp(ends[1])) if log else (ends[0], ends[1])


def around(*values: Any, margin: float = 0.08) -> Limits:
    """Return limits that hold some numbers or arrays, with a margin."""
    joined = np.concatenate([np.ravel(value) for value in values]).astype(float)
    low, high = (float(end(joined[np.isfinite(joined)])) for end in (np.min, np.max))
    room = margin * (high - low) if high - low > 1e-12 * abs(high) else 0.1 * abs(high) or 1.0
    return low - room, high + room


def lay_out(ax: Axes, window: Window) -> None:
    """Give axes their limits, ticks and labels, and margins that those fit."""
    ax.set(xscale="log" if window.xlog else "linear", yscale="log" if window.ylog else "linear")
    width, height = (pixels / ax.figure.dpi for pixels in ax.figure.bbox.size)
    xticks = _ticks(window.x, window.xlog, 7) if window.xticks is None else window.xticks
    yticks = _ticks(window.y, window.ylog, round(1.5 * height) + 1)
    if window.rows is not None:
        yticks = tuple(enumerate(window.rows))
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
    for axis, ticks in ((ax.xaxis, xticks), (ax.yaxis, yticks)):
        words = {place: literal(text, 24) for place, text in ticks}
        axis.set_ticks(list(words))
        axis.set_major_formatter(FuncFormatter(lambda x, _, words=words: words[x]))
        axis.set_minor_locator(NullLocator())
    ax.spines["bottom"].set_visible(bool(xticks))
    ax.spines[:].set_color(GREY)
    ax.tick_params(color=GREY, labelcolor="0.25")
    ax.set(xlim=window.x, ylim=window.y)
    longest = min(max((len(text) for _, text in yticks), default=0), 24)
    left = 0.12 + CHARACTER * max(longest, 4 if height > 2 else 6) + 0.2 * bool(window.ylabel)
    # A low panel has no line to spare, so its label goes in the margin at the right.
    beside = window.right > 9 and height < 2
    bottom = 0.06 + 0.2 * bool(xticks) + 0.17 * (bool(window.xlabel) and not beside)
    right, top = CHARACTER * window.right, 0.22
    ax.figure.set_layout_engine("none")  # type: ignore[union-attr]
    ax.set_position(
        (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    )
    ax.set_ylabel(literal(window.ylabel, 44))
    ax.set_xlabel(literal(window.xlabel, window.right if beside else 60), labelpad=2)
    if beside:
        ax.xaxis.set_label_coords(1 + 0.12 / (width - left - right), -0.07)
        ax.xaxis.label.set_horizontalalignment("left")
    ax.set_title(literal(window.title, 40), size=9, weight="bold", pad=5)


def _ticks(limits: Limits, log: bool, count: int) -> Ticks:
    low, high = sorted(limits)
    if log and high > 6 * low:
        decades = math.log10(high / low)
        subs = (1, 2, 5) if 3 * decades <= count else (1, 3) if 2 * decades <= count else (1,)
        places = LogLocator(subs=subs, numticks=99 if len(subs) > 1 else count + 2)
    else:
        # Long numbers need more room.
        digits = len(amount(float(f"{max(-low, high):.2g}")))
        places = MaxNLocator(min(count, 42 // digits), steps=[1, 2, 5, 10])  # type: ignore[assignment]
    ticks = np.array([x for x in places.tick_values(low, high) if low <= x <= high])
    words = [amount(x + 0.0) if abs(x) > 1e-9 * (high - low) else "0" for x in ticks]
    if len(set(words)) < len(words):
        words = [f"{x:,.12g}" for x in ticks]
    return tuple(zip(ticks.tolist(), (word.replace("-", "−") for word in words), strict=True))


class Scene(NamedTuple):
    """A drawing ``draw(ax)``, as :func:`panel` takes one, and the window that it needs."""

    window: Window
    draw: Draw


class Fitted(Still):
    """A panel whose axes suit its marks at the starting values, whatever the model.

    ``scene(settings)`` may return a message in place of a scene. ``home(settings)`` gives the
    settings whose window these should keep if they can.
    """

    def __init__(
        self,
        scene: Callable[[Settings], Scene | str],
        depends_on: Sequence[str],
        home: Callable[[Settings], Settings],
        *,
        stepped: bool = False,
        size: tuple[float, float] = SIZE,
    ) -> None:
        super().__init__(size, {}, crop=True)
        self._scene, self._home = scene, home
        self.depends_on, self.stepped = list(depends_on), stepped
        self._windows: dict[tuple[Any, ...], Window] = {}

    def _render(self, settings: Settings) -> Frame:
        scene = self._scene(settings)
        if isinstance(scene, str):
            width, height = (72 * inches for inches in self.size)
            blank = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"></svg>'
            return Frame(blank, (), (Step(scene),))
        home = self._home(settings)
        if (key := tuple(home.values())) not in self._windows:
            with postponing(), patience(GLANCE_SECONDS):
                first = scene if home == settings else self._scene(home)
            self._windows[key] = (scene if isinstance(first, str) else first).window
        window = scene.window.held(self._windows[key])
        subject = f"{window.xlabel} {window.ylabel} {window.xlog} {window.ylog} {window.rows}"
        return self._on_stage(partial(lay_out, window=window), window, scene.draw, subject)
