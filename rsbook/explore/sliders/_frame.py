"""One panel at one setting, and the picture of it at any step."""

import base64
import re
from html import escape
from typing import NamedTuple

PIXELS_AN_INCH = 96

# The trace is an outline over the marks, so that a bar which has grown cannot hide it.
TRACE = (
    "<style>.was{opacity:.3}.was text{display:none}.was g{clip-path:none}"
    ".was *{fill:none!important;stroke:#333!important;stroke-width:1.4px!important;"
    "stroke-opacity:1!important;vector-effect:non-scaling-stroke}"
    ".was .dot{stroke-width:9px!important;stroke-linecap:round}</style>"
)
# A marker would be stretched when the axes rescale, but a stroke's round end is not.
_MARKER = re.compile(r'<use href="[^"]*" x="([^"]*)" y="([^"]*)"/>')


class Mark(NamedTuple):
    """One artist as SVG, and the steps at which it shows."""

    svg: str
    first: int
    last: int
    swept: bool
    traced: bool


class Step(NamedTuple):
    """A caption, and how far to the right the swept marks show, in points."""

    caption: str
    reach: float | None = None


class Scale(NamedTuple):
    """What the axes show, and the line that takes each coordinate to the page."""

    subject: str
    x_slope: float
    x_origin: float
    y_slope: float
    y_origin: float


class Frame(NamedTuple):
    """An SVG of the axes, the marks that go on it, and at least one step."""

    backdrop: str
    marks: tuple[Mark, ...]
    steps: tuple[Step, ...]
    scale: Scale | None = None

    def at(self, step: int | None) -> int:
        """Return the step to show, where None asks for the last."""
        last = len(self.steps) - 1
        return last if step is None else min(step, last)

    def picture(self, step: int | None = None, before: "Frame | None" = None) -> str:
        """Return the SVG at a step, with a trace of ``before``; explorer.js does the same."""
        step = self.at(step)
        reach = self.steps[step].reach
        parts = [self.backdrop.removesuffix("</svg>")]
        if reach is not None:
            parts.append(f'<clipPath id="swept"><rect width="{reach}" height="999"/></clipPath>')
        for mark in self.marks:
            if mark.first <= step <= mark.last:
                swept = mark.swept and reach is not None
                parts.append(f'<g clip-path="url(#swept)">{mark.svg}</g>' if swept else mark.svg)
        return "".join(parts) + (self.trace(before) if before else "") + "</svg>"

    def trace(self, before: "Frame") -> str:
        """Return what has gone since ``before``, moved on to these axes if they have rescaled."""
        new, old, same = self.scale, before.scale, before.backdrop == self.backdrop
        own, end = {mark.svg for mark in self.marks if same}, before.at(None)
        gone = "".join(
            m.svg for m in before.marks if m.traced and m.last == end and m.svg not in own
        )
        if gone and new and old and new.subject == old.subject:
            x, y = new.x_slope / old.x_slope, new.y_slope / old.y_slope
            terms = x, 0, 0, y, new.x_origin - x * old.x_origin, new.y_origin - y * old.y_origin
            matrix = " ".join(f"{term:z.4f}" for term in terms)
            gone = _MARKER.sub(r'<path class="dot" d="M\1 \2h.001"/>', gone)
            return (
                f'{TRACE}<g class="was" clip-path="url(#axes0)">'
                f'<g transform="matrix({matrix})">{gone}</g></g>'
            )
        return f'{TRACE}<g class="was">{gone}</g>' if gone and same and not new else ""


def image(svg: str, alt: str, attributes: str = 'style="width:100%"') -> str:
    """Return an ``img`` element, in which an SVG can run no script and share no ids."""
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    return f'<img src="{source}" alt="{escape(alt)}" {attributes}>'


def paragraph(text: str, role: str | None = None) -> str:
    """Return text as a paragraph of HTML that MathJax leaves alone."""
    aria = f' role="{role}"' if role else ""
    return f'<p class="mathjax_ignore"{aria} style="line-height:1.3">{escape(text)}</p>'
