"""The commonest calls on an Axes, written straight to SVG.

A static page needs thousands of frames, and making and rendering matplotlib's artists is nearly
all of their cost. A drawing that asks for anything else raises `Unsupported`, and is then given
the real axes.
"""

import re
from collections.abc import Iterable
from functools import cache
from html import escape
from typing import Any, NoReturn

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from rsbook._numeric import Floats

_FORMAT = re.compile(r"([.osDd^v<>x+*|_P]?)(--|-\.|-|:|)")
_SHORT = {
    "lw": "linewidth",
    "ls": "linestyle",
    "ms": "markersize",
    "mfc": "markerfacecolor",
    "size": "fontsize",
    "weight": "fontweight",
}
_DASHES = {"-": (), "--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6), ":": (1, 1.65)}
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
# How far below its given place a line of text has its baseline, in font sizes.
_DROPS = {"baseline": 0, "bottom": -0.21, "center": 0.28, "top": 0.76}
_PASSED_ON = {
    *("get_xlim", "get_ylim", "get_xaxis_transform", "get_yaxis_transform"),
    *("transAxes", "transData", "bbox"),
}


class Unsupported(BaseException):
    """A drawing needs real axes. It is no Exception, so that a drawing cannot catch it."""


class Shape:
    """An artist's SVG. It stands in for the artist, but can only be removed."""

    stale = False

    def __init__(self, axes: Any, svg: str, zorder: float, gid: str | None) -> None:
        self.axes, self.svg, self.zorder, self.gid = axes, svg, zorder, gid
        self.removed = False

    def remove(self) -> None:
        """Take the shape off its axes."""
        self.removed = True

    def __getattr__(self, name: str) -> NoReturn:
        raise Unsupported(f"an artist's {name}")

    def __iter__(self) -> NoReturn:
        raise Unsupported("an artist's parts")

    def __getitem__(self, _: object) -> NoReturn:
        raise Unsupported("an artist's parts")


class _Options:
    """A call's keywords, of which every one must be used."""

    def __init__(self, keywords: dict[str, Any]) -> None:
        self.left = {_SHORT.get(name, name): value for name, value in keywords.items()}

    def __call__(self, name: str, default: Any = None) -> Any:
        value = self.left.pop(name, None)
        if value is None:
            return default
        if not np.isscalar(value):
            raise Unsupported(f"several values of {name}")
        return value

    def paint(self, default: str | None = None) -> tuple[str, str]:
        """Return the colour, and the attribute for the opacity."""
        colour, alpha = self("color", default), self("alpha", 1)
        return _hex(
            colour
        ), "" if alpha == 1 else f' fill-opacity="{alpha}" stroke-opacity="{alpha}"'

    def stroke(self, style: str = "-") -> str:
        """Return the attributes for a line's width and dashes."""
        width, style = self("linewidth", 1.5), self("linestyle", style)
        if style in ("", "none", "None"):
            return ""
        dashes = ",".join(f"{width * length:.3g}" for length in _known(_DASHES, style))
        return f' stroke-width="{width}"' + (f' stroke-dasharray="{dashes}"' if dashes else "")


class Sketch:
    """Takes calls meant for ``real``, whose area the backdrop names ``clip``."""

    def __init__(self, real: Axes, clip: str, font_size: float) -> None:
        self.real, self._clip, self._font_size = real, clip, font_size
        self._height = real.figure.bbox.height
        self.shapes: list[Shape] = []
        self._extents: dict[str, list[Floats]] = {"x": [], "y": []}

    def __getattr__(self, name: str) -> Any:
        if name not in _PASSED_ON or not hasattr(self.real, name):
            raise Unsupported(name)
        return getattr(self.real, name)

    def drawn(self) -> list[Floats]:
        """Return every x, and every y, that has been drawn."""
        return [np.concatenate([[], *values]) for values in self._extents.values()]

    def plot(self, *arguments: Any, **keywords: Any) -> list[Shape]:
        """Draw ``x, y`` and perhaps a format; ``y`` may have a column for each line."""
        x, y, form, *more = *arguments, "", "", ""
        found = _FORMAT.fullmatch(form) if isinstance(form, str) else None
        if not found or isinstance(y, str) or more != [""] * len(more) or np.ndim(x) > 1:
            raise Unsupported("this form of plot")
        x, y = np.atleast_1d(_floats(x), _floats(y))
        if len(x) != len(y):
            raise Unsupported("x and y of different lengths")
        columns = y.T if y.ndim == 2 else [y]
        return [self._line(x, column, found[1], found[2], _Options(keywords)) for column in columns]

    def axhline(self, y: float, **keywords: Any) -> Shape:
        """Draw a line across the axes."""
        return self.plot(self.get_xlim(), [y, y], **keywords)[0]

    def axvline(self, x: float, **keywords: Any) -> Shape:
        """Draw a line up the axes."""
        return self.plot([x, x], self.get_ylim(), **keywords)[0]

    def hlines(self, y: Any, xmin: Any, xmax: Any, **keywords: Any) -> Shape:
        """Draw horizontal segments."""
        return self._segments(self._corners([xmin, xmax], [y, y]), _Options(keywords))

    def vlines(self, x: Any, ymin: Any, ymax: Any, **keywords: Any) -> Shape:
        """Draw vertical segments."""
        return self._segments(self._corners([x, x], [ymin, ymax]), _Options(keywords))

    def axvspan(self, xmin: float, xmax: float, **keywords: Any) -> Shape:
        """Shade a vertical band."""
        bottom, top = self.get_ylim()
        return self._boxes(xmin, xmax, bottom, top, keywords)

    def axhspan(self, ymin: float, ymax: float, **keywords: Any) -> Shape:
        """Shade a horizontal band."""
        left, right = self.get_xlim()
        return self._boxes(left, right, ymin, ymax, keywords)

    def bar(self, x: Any, height: Any, width: Any = 0.8, bottom: Any = 0, **keywords: Any) -> Shape:
        """Draw upright bars."""
        x, height, width, bottom = map(_floats, (x, height, width, bottom))
        keywords = {"linewidth": 0} | keywords
        return self._boxes(x - width / 2, x + width / 2, bottom, bottom + height, keywords)

    def barh(self, y: Any, width: Any, height: Any = 0.8, left: Any = 0, **keywords: Any) -> Shape:
        """Draw horizontal bars."""
        y, width, height, left = map(_floats, (y, width, height, left))
        keywords = {"linewidth": 0} | keywords
        return self._boxes(left, left + width, y - height / 2, y + height / 2, keywords)

    def fill_between(self, x: Any, y1: Any, y2: Any = 0, **keywords: Any) -> Shape:
        """Shade the area between two curves."""
        upper, lower = self._corners([x, x], [y1, y2]).transpose(1, 0, 2)
        return self._areas([np.concatenate([upper, lower[::-1]])], _Options(keywords))

    def text(self, x: float, y: float, words: object, **keywords: Any) -> Shape:
        """Write one line of plain text."""
        options, words = _Options(keywords), str(words)
        if "\n" in words or "$" in words.replace(r"\$", ""):
            raise Unsupported("text with maths or several lines")
        words = words.replace(r"\$", "$")
        x, y = options.left.pop("transform", self.real.transData).transform((x, y))
        size = options("fontsize", self._font_size)
        if isinstance(size, str):
            raise Unsupported("a named font size")
        y = self._height - y + size * _known(_DROPS, options("va", "baseline"))
        colour, opacity = options.paint("black")
        svg = (
            f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}"{opacity} font-size="{size}" '
            f'font-weight="{escape(str(options("fontweight", "normal")))}" '
            f"font-family=\"'DejaVu Sans', sans-serif\" "
            f'text-anchor="{_known(_ANCHORS, options("ha", "left"))}">{escape(words)}</text>'
        )
        return self._add(svg, options, zorder=3, clip=False)

    def _line(self, x: Floats, y: Floats, marker: str, style: str, options: _Options) -> Shape:
        points = self._corners([x], [y], gaps=True)[:, 0]
        colour, opacity = options.paint()
        stroke = options.stroke(style or ("" if marker else "-"))
        marker, size = options("marker", marker), options("markersize", 6)
        face = _hex(options("markerfacecolor", colour))
        svg = ""
        if stroke and len(points):
            cap = "" if "dash" in stroke else ' stroke-linecap="square"'
            svg = f'<path d="{_outline(_simplified(points))}" fill="none"{stroke}{cap}/>'
        if marker and len(points := points[np.isfinite(points).all(axis=1)]):
            name, outline = _marker(marker, size)
            uses = "".join(
                f'<use href="#{name}" x="{a:.1f}" y="{b:.1f}"/>' for a, b in points.tolist()
            )
            svg += f'<defs><path id="{name}" d="{outline}"/></defs><g fill="{face}">{uses}</g>'
        return self._add(svg and f'<g stroke="{colour}"{opacity}>{svg}</g>', options, zorder=2)

    def _segments(self, ends: Floats, options: _Options) -> Shape:
        colour, opacity = options.paint()
        stroke, outline = options.stroke(), "".join(map(_outline, ends))
        svg = f'<path d="{outline}" fill="none" stroke="{colour}"{opacity}{stroke}/>'
        return self._add(svg if outline else "", options, zorder=2)

    def _boxes(self, x0: Any, x1: Any, y0: Any, y1: Any, keywords: dict[str, Any]) -> Shape:
        return self._areas(self._corners([x0, x1, x1, x0], [y0, y0, y1, y1]), _Options(keywords))

    def _areas(self, polygons: Iterable[Floats], options: _Options) -> Shape:
        colour, opacity = options.paint()
        width = options("linewidth", 1)
        edge = f' stroke="{colour}" stroke-width="{width}"' if width else ""
        outline = "".join(_outline(polygon) + "z" for polygon in polygons)
        svg = f'<path d="{outline}" fill="{colour}"{opacity}{edge}/>'
        return self._add(svg if outline else "", options, zorder=1)

    def _corners(self, xs: list[Any], ys: list[Any], gaps: bool = False) -> Floats:
        """Return places on the page, indexed by shape, by corner and by x or y."""
        columns = list(map(_floats, xs + ys))
        data = np.empty((np.broadcast(*columns).size, len(xs), 2))
        for i, column in enumerate(columns):
            data[:, i % len(xs), i // len(xs)] = column
        if not gaps and not np.isfinite(data).all():
            raise Unsupported("NaN in a shape")
        self._extents["x"].append(data[..., 0].ravel())
        self._extents["y"].append(data[..., 1].ravel())
        places = self.real.transData.transform(data.reshape(-1, 2))
        return (places * [1, -1] + [0, self._height]).reshape(data.shape)

    def _add(self, svg: str, options: _Options, zorder: float, clip: bool = True) -> Shape:
        if options("clip_on", clip) and svg:
            svg = f'<g clip-path="url(#{self._clip})">{svg}</g>'
        self.shapes.append(Shape(self.real, svg, options("zorder", zorder), options("gid")))
        if options.left:
            raise Unsupported(", ".join(options.left))
        return self.shapes[-1]


def _floats(values: Any) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "fiub" or np.ma.isMaskedArray(values):
        raise Unsupported("values that are not plain numbers")
    return array.astype(np.float64, copy=False)


def _known(table: dict[str, Any], key: str) -> Any:
    if key not in table:
        raise Unsupported(key)
    return table[key]


@cache
def _hex(colour: str | None) -> str:
    if colour is None:
        raise Unsupported("a mark with no color")
    return to_hex(colour, keep_alpha=to_rgba(colour)[3] < 1)


def _simplified(points: Floats) -> Floats:
    if len(points) < 128 or not np.isfinite(points).all():
        return points
    return np.asarray(Path(points).cleaned(simplify=True).vertices)[:-1]


def _outline(points: Floats) -> str:
    """Return a path's data, in which the pen lifts at each NaN."""
    text = ("%.1f %.1f " * len(points)) % tuple(points.ravel().tolist())
    # Both "nan" and "inf" have this letter.
    if "n" not in text:
        return f"M{text}".rstrip("M ")
    text = "M" + " ".join(
        f"{x:.1f} {y:.1f}" if abs(x + y) < 1e30 else "M" for x, y in points.tolist()
    )
    return re.sub(r"M[M ]*", "M", text).rstrip("M ")


@cache
def _marker(marker: str, size: float) -> tuple[str, str]:
    style = MarkerStyle(marker)
    path = style.get_path().transformed(style.get_transform() + Affine2D().scale(size, -size))
    letters = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
    outline = "".join(
        letters[code] + " ".join(f"{x:.2f}" for x in numbers) if code in letters else "z"
        for numbers, code in path.iter_segments(simplify=False)
    )
    return f"m{str(marker).encode().hex()}-{size}", outline
