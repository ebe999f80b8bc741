"""Axes that are drawn once, on which each frame draws only its own marks."""

import inspect
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatterSciNotation, NullFormatter
from matplotlib.transforms import Bbox

from rsbook._text import amount
from rsbook.explore.sliders import _svg
from rsbook.explore.sliders._frame import Frame, Mark, Scale, Step
from rsbook.explore.sliders._sketch import Shape, Sketch, Unsupported
from rsbook.plots._style import STYLE

# Text stays text: it is a tenth the size of its outlines.
_STYLE: dict[Any, Any] = {
    **STYLE,
    "savefig.bbox": "standard",
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.fontsize": 9,
}

# The least and greatest value drawn beyond the limits, by the axes' number and "x" or "y".
Beyond = dict[tuple[int, str], tuple[float, float]]


class Backdrop(NamedTuple):
    """What ``prepare`` returns if it has drawn the axes itself."""

    svg: str


class Stage:
    """A figure to which ``prepare`` has given its limits and labels."""

    @mpl.rc_context(_STYLE)
    def __init__(
        self,
        prepare: Callable[[Any], object],
        size: tuple[float, float],
        subplots: Mapping[str, Any],
        subject: str = "",
        widen: Beyond | None = None,
    ) -> None:
        self._figure = Figure(size, dpi=_svg.POINTS_AN_INCH)
        self._target: Any = self._figure.subplots(**subplots)
        own = prepare(self._target)
        self._axes = self._figure.axes
        for (number, name), extent in (widen or {}).items():
            _widen(self._axes[number], name, extent)
        for ax in self._axes:
            _plain_numbers(ax.xaxis)
            _plain_numbers(ax.yaxis)
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        svg = own.svg if isinstance(own, Backdrop) else _svg.whole(self._figure)
        self._figure.set_layout_engine("none")
        self._frame_with(svg, self._axes, subject)
        self._fixed = {artist for ax in self._axes for artist in ax.get_children()}
        self._layout = self._describe()

    def _frame_with(self, svg: str, axes: list[Any], subject: str) -> None:
        self._axes, areas = axes, "".join(map(_area, range(len(axes)), axes))
        self._scale = _scale(axes[0], subject) if subject else None
        self._backdrop = f"{svg.removesuffix('</svg>')}{areas}</svg>"

    def sketch(self, draw: Callable[[Any], Any], crop: bool = False) -> tuple[Frame, Beyond]:
        """Do as `draw` does, but by the shortcut if the drawing's calls allow it."""
        sketches = {
            ax: Sketch(ax, f"axes{number}", _STYLE["font.size"])
            for number, ax in enumerate(self._axes)
        }
        target = np.frompyfunc(sketches.get, 1, 1)(self._target)

        def on_show() -> list[Shape]:
            return [s for sketch in sketches.values() for s in sketch.shapes if not s.removed]

        try:
            frame = self._record(draw(target), on_show)
        except (Unsupported, TypeError):
            # A real mistake raises its TypeError again, in matplotlib's words.
            return self.draw(draw)
        return frame, {} if crop else self._beyond([sketch.drawn() for sketch in sketches.values()])

    @mpl.rc_context(_STYLE)
    def draw(self, draw: Callable[[Any], Any]) -> tuple[Frame, Beyond]:
        """Return what ``draw`` adds to the axes, and how far it goes beyond their limits."""
        for ax in self._axes:
            ax.dataLim.set_points(Bbox.null().get_points())
            ax.ignore_existing_data_limits = True
            ax.set_prop_cycle(None)
        try:
            frame = self._record(draw(self._target), self._added)
            if self._describe() != self._layout:
                raise ValueError(
                    "a drawing changed the limits, scale or labels of its axes, which hold "
                    "still: set them in the function that is given to panel()"
                )
            return frame, self._beyond([ax.dataLim.get_points().T for ax in self._axes])
        finally:
            for artist in self._added():
                artist.remove()
            for ax in self._axes:
                ax.containers.clear()

    def _record(self, said: Any, on_show: Callable[[], Sequence[Artist | Shape]]) -> Frame:
        """Note what is on show each time that a drawing yields, or once it has returned."""
        steps: list[Step] = []
        spans: dict[Shape, list[int]] = {}
        latest: dict[Artist | Shape, Shape] = {}
        for now, words in enumerate(said if inspect.isgenerator(said) else [said]):
            latest = {
                a: latest[a] if a in latest and not a.stale else self._shape(a) for a in on_show()
            }
            for shape in latest.values():
                spans.setdefault(shape, [now, now])[1] = now
            caption, x = words if isinstance(words, tuple) else (words, None)
            steps.append(
                Step(caption if isinstance(caption, str) else "", _reach(latest.values(), x))
            )
        if not steps:
            raise ValueError("a drawing with steps must yield at least once")
        marks = (
            Mark(
                s.svg,
                spans[s][0],
                spans[s][1],
                "swept" in (s.gid or ""),
                "untraced" not in (s.gid or ""),
            )
            for s in sorted(spans, key=lambda shape: shape.zorder)
            if s.svg
        )
        return Frame(self._backdrop, tuple(marks), tuple(steps), self._scale)

    def _shape(self, artist: Artist | Shape) -> Shape:
        if isinstance(artist, Shape):
            return artist
        svg = _svg.alone(artist, self._figure)
        artist.stale = False
        return Shape(artist.axes, svg, artist.get_zorder(), artist.get_gid())

    def _added(self) -> list[Artist]:
        return [a for ax in self._axes for a in ax.get_children() if a not in self._fixed]

    def _describe(self) -> list[object]:
        return [
            (ax.viewLim.bounds, ax.get_xscale(), ax.get_yscale(), *_labels(ax)) for ax in self._axes
        ]

    def _beyond(self, drawn: Sequence[Any]) -> Beyond:
        """Compare the limits with the x and the y values that were drawn on each axes."""
        found: Beyond = {}
        for number, (ax, (xs, ys)) in enumerate(zip(self._axes, drawn, strict=True)):
            for name, axis, values in (("x", ax.xaxis, xs), ("y", ax.yaxis, ys)):
                low, high = sorted(axis.get_view_interval())
                values = values[np.isfinite(values)]
                least, most = float(values.min(initial=low)), float(values.max(initial=high))
                # A bar from zero starts at the edge of a logarithmic axis.
                if least <= 0 and axis.get_scale() == "log":
                    least = low
                if max(low - least, most - high) > 1e-9 * (high - low):
                    found[number, name] = least, most
        return found


def _area(number: int, ax: Axes) -> str:
    left, bottom, width, height = ax.bbox.bounds
    top = ax.figure.bbox.height - bottom - height
    return (
        f'<clipPath id="axes{number}"><rect x="{left:.2f}" y="{top:.2f}" '
        f'width="{width:.2f}" height="{height:.2f}"/></clipPath>'
    )


def _scale(ax: Axes, subject: str) -> Scale:
    (x, _, x0), (_, y, y0), _ = (ax.transLimits + ax.transAxes).get_matrix().tolist()
    name = f"{zlib.crc32(subject.encode()):x}"
    return Scale(name, x, x0, -y, float(ax.figure.bbox.height) - y0)


def _labels(ax: Axes) -> tuple[str, ...]:
    return ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()


def _reach(shapes: Iterable[Shape], x: float | None) -> float | None:
    ax = next((shape.axes for shape in shapes if "swept" in (shape.gid or "")), None)
    return None if x is None or ax is None else _across(ax, float(x))


@lru_cache(maxsize=4096)
def _across(ax: Axes, x: float) -> float:
    return round(float(ax.transData.transform((x, ax.get_ylim()[0]))[0]) + 0.5, 1)


def _widen(ax: Axes, name: str, extent: tuple[float, float]) -> None:
    axis = ax.xaxis if name == "x" else ax.yaxis
    scale = axis.get_transform()
    limits = np.sort(axis.get_view_interval())
    ends = scale.transform(np.array(extent))
    ends += 0.08 * np.ptp(ends) * np.array([-1, 1]) * (np.array(extent) != limits)
    ends = scale.inverted().transform(ends)
    ax.set(**{f"{name}lim": ends[::-1] if axis.get_inverted() else ends})


def _plain_numbers(axis: Axis) -> None:
    if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
        axis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
        axis.set_minor_formatter(NullFormatter())
