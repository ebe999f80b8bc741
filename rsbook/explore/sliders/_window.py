"""Axes that a drawing fits to its data, and that hold still for as long as they stay legible."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from rsbook._text import amount
from rsbook.explore._jobs import GLANCE_SECONDS, patience, postponing
from rsbook.explore.sliders._frame import Frame, Step
from rsbook.explore.sliders._panel import Draw, Settings, Still
from rsbook.explore.sliders._stage import Backdrop
from rsbook.plots._style import GREY, shortened

# In inches. A laptop shows this picture at 1.75 pixels to a point.
SIZE = (5.4, 3.45)
# The room for one character and one line, in points, at the larger size that a phone uses.
CHARACTER, LINE = 5.8, 11.5
# A white edge keeps a label legible across a line, and text grows where a phone shrinks it.
_LETTERING = (
    "text{{paint-order:stroke;stroke:#fff;stroke-width:2px}}"
    "@media(max-width:{:.0f}px){{text{{font-size:10.5px!important}}}}"
)
# Axes change by powers of this factor. They shrink only once the marks fill so little.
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
    shares = (low - fixed) / (bottom - fixed or math.inf), (high - fixed) / (top - fixed)
    if (share := max(*shares, 1e-9)) > 1:
        # Only an end that the marks pass gives way.
        factors = [_STEP ** math.ceil(math.log(max(own, 1), _STEP)) for own in shares]
    else:
        factors = [
            1 if share > _LEAST_FILLED else _STEP ** math.ceil(math.log(1.5 * share, _STEP))
        ] * 2
    ends = [float(fixed + f * (end - fixed)) for f, end in zip(factors, (bottom, top), strict=True)]
    return (math.exp(ends[0]), math.exp(ends[1])) if log else (ends[0], ends[1])


def around(*values: Any, margin: float = 0.08) -> Limits:
    """Return limits that hold some numbers or arrays, with a margin."""
    joined = np.concatenate([np.ravel(value) for value in values]).astype(float)
    low, high = (float(end(joined[np.isfinite(joined)])) for end in (np.min, np.max))
    room = margin * (high - low) if high - low > 1e-12 * abs(high) else 0.1 * abs(high) or 1.0
    return low - room, high + room


def lay_out(ax: Axes, window: Window) -> Backdrop:
    """Give axes their limits and margins, and return their ticks and labels.

    An explorer may need a hundred windows, and matplotlib takes ten times as long to letter one.
    """
    width, height = (float(pixels) for pixels in ax.figure.bbox.size)
    xticks = _ticks(window.x, window.xlog, 7) if window.xticks is None else window.xticks
    yticks = _ticks(window.y, window.ylog, round(height / 48) + 1)
    if window.rows is not None:
        yticks = tuple(enumerate(shortened(name, 30) for name in window.rows))
    # A low panel has no line to spare, so its label goes in the margin at the right.
    low = height < 150
    longest = max(6 if low else 3, *(len(text) for _, text in yticks), 0)
    left, right = (
        8 + CHARACTER * longest + 14 * bool(window.ylabel),
        width - CHARACTER * window.right,
    )
    beside = low and window.right > 9
    top, bottom = 16, height - 4 - 14 * bool(xticks) - 13 * (bool(window.xlabel) and not beside)
    ax.set_position(
        (left / width, 1 - bottom / height, (right - left) / width, (bottom - top) / height)
    )
    for name, log in (("x", window.xlog), ("y", window.ylog)):
        if log:
            ax.set(**{f"{name}scale": "log"})
    ax.set(xlim=window.x, ylim=window.y)

    def text(x: float, y: float, words: str, anchor: str, more: str = "") -> str:
        place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
        return f"<text {place} {more}>{escape(words)}</text>" if words else ""

    ruled = window.rows is None
    lines = f"M{left:.1f} {bottom:.1f}H{right:.1f}" * bool(xticks)
    lines += f"M{left:.1f} {top}V{bottom:.1f}" * ruled
    texts = [text(left, 11, shortened(window.title, 40), "start", 'font-weight="bold"')]
    for value, words in xticks:
        x = ax.transData.transform((value, window.y[0]))[0]
        lines += f"M{x:.1f} {bottom:.1f}v3"
        texts.append(text(x, bottom + 13, words, "middle"))
    for value, words in yticks:
        y = height - ax.transData.transform((window.x[0], value))[1]
        lines += f"M{left:.1f} {y:.1f}h-3" * ruled
        texts.append(text(left - 5, y + 3, words, "end"))
    if beside:
        texts.append(
            text(width - 3, bottom + 13, shortened(window.xlabel, window.right - 3), "end")
        )
    else:
        texts.append(text((left + right) / 2, height - 4, shortened(window.xlabel, 60), "middle"))
    label = shortened(window.ylabel, int(height / CHARACTER))
    texts.append(text(-(top + bottom) / 2, 10, label, "middle", 'transform="rotate(-90)"'))
    return Backdrop(
        f"{_opening(width, height)}<style>{_LETTERING.format(1.1 * width)}</style>"
        f'<rect width="100%" height="100%" fill="#fff"/><path d="{lines}" stroke="{GREY}" '
        f'stroke-width=".7"/><g fill="#333" font-size="9" '
        f"font-family=\"'DejaVu Sans', sans-serif\">{''.join(texts)}</g></svg>"
    )


def _opening(width: float, height: float) -> str:
    # Marks that matplotlib has drawn refer to each other by xlink.
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'viewBox="0 0 {width:.1f} {height:.1f}" stroke-linejoin="round">'
    )


def _ticks(limits: Limits, log: bool, count: int) -> Ticks:
    low, high = sorted(limits)
    if log and high > 6 * low:
        decades = math.log10(high / low)
        subs = (1, 2, 5) if 3 * decades <= count else (1, 3) if 2 * decades <= count else (1,)
        places = LogLocator(subs=subs, numticks=99 if len(subs) > 1 else count + 2)
    else:
        # Long numbers need more room.
        digits = len(amount(float(f"{max(-low, high):.2g}"))) + 2 * (low < 0)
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
            return Frame(_opening(*(72 * x for x in self.size)) + "</svg>", (), (Step(scene),))
        home = self._home(settings)
        if (key := tuple(home.values())) not in self._windows:
            with postponing(), patience(GLANCE_SECONDS):
                first = scene if home == settings else self._scene(home)
            self._windows[key] = (scene if isinstance(first, str) else first).window
        window = scene.window.held(self._windows[key])
        subject = f"{window.xlabel} {window.ylabel} {window.xlog} {window.ylog} {window.rows}"
        return self._on_stage(partial(lay_out, window=window), window, scene.draw, subject)
