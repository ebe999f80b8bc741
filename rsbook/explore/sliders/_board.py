"""What an explorer is made of, and the markup that a page and a kernel share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import InitVar, dataclass
from html import escape
from typing import Any, NamedTuple

from rsbook.explore._jobs import Postponed
from rsbook.explore._mode import static
from rsbook.explore.sliders._curves import Curves, Readout
from rsbook.explore.sliders._frame import PIXELS_AN_INCH, Frame, image
from rsbook.explore.sliders._panel import Panel, Settings
from rsbook.explore.sliders._questions import Questions, settled
from rsbook.explore.sliders._slider import Slider
from rsbook.explore.sliders._window import SIZE

ONE_RUN, MANY_RUNS, LONG_RUN = "One run", "Many runs", "The long run"
_MOST_READINGS = 2

# Inline, since a notebook runs none of the site's scripts.
FULL_SCREEN = (
    '<button type="button" class="rs-plain" onclick="document.fullscreenElement ? '
    "document.exitFullscreen() : this.closest('.rs-explorer').requestFullscreen()\">"
    "Full screen</button>"
)


class View(NamedTuple):
    """The panels that are on show together, and what they show for one who cannot see them."""

    name: str
    panels: Sequence[Panel]
    alt: str

    @property
    def stepped(self) -> bool:
        """Whether it can be played."""
        return any(panel.stepped for panel in self.panels)

    @property
    def random(self) -> bool:
        """Whether a new sample changes it."""
        return any("seed" in panel.depends_on for panel in self.panels)

    def markup(self, frames: Sequence[Frame], pictures: Sequence[str], step: int | None) -> str:
        """Return the pictures, in as many columns as lets them be largest, and their caption."""
        width, height = (max(panel.size[i] for panel in self.panels) for i in (0, 1))
        count = len(self.panels)
        across = max(
            range(1, count + 1),
            key=lambda n: min(SIZE[0] / (n * width), SIZE[1] / (math.ceil(count / n) * height)),
        )
        images = []
        for panel, picture in zip(self.panels, pictures, strict=True):
            wide, high = (round(PIXELS_AN_INCH * inches) for inches in panel.size)
            alt = f"{panel.title}. {self.alt}" if isinstance(panel, Curves) else self.alt
            images.append(image(picture, alt, f'width="{wide}" height="{high}"'))
        caption = " ".join(frame.steps[frame.at(step)].caption for frame in frames).strip()
        # A panel with nothing drawn has only a message, which goes where the picture would be.
        blank = " rs-message" * all(frame.backdrop.count("<") == 2 for frame in frames)
        return (
            f'<div class="rs-pictures{blank}" style="--across:{across}">{"".join(images)}</div>'
            f'<p class="rs-caption" aria-live="polite">{escape(caption)}</p>'
        )


@dataclass
class Board:
    """An explorer, before it is given to a page or to a kernel.

    ``note`` stands under the readings, and ``aside`` after each answer. ``offer`` words the
    button for jobs that wait to be asked for. ``source`` is whatever made the numbers, for checks.
    """

    views: Sequence[View]
    sliders: Mapping[str, Slider]
    alt: str
    seed: int
    ask: InitVar[Questions | None] = None
    note: str = ""
    aside: str = ""
    offer: Callable[[Sequence[Postponed], Settings], str] = lambda jobs, settings: "Run"
    source: Any = None

    def __post_init__(self, ask: Questions | None) -> None:
        self.start = {"seed": self.seed} | {n: s.start for n, s in self.sliders.items()}
        self.questions = settled(ask, self.sliders, [view.name for view in self.views])
        # A reader's edits may leave a question nothing to show, but the book's own must work.
        if static() and ask and len(self.questions) < len(ask._asked):
            raise ValueError("a question names a slider, a stop or a view that its explorer lacks")
        self.panels = [panel for view in self.views for panel in view.panels]
        self.gauges = [p for p in self.panels if isinstance(p, Curves)][:_MOST_READINGS]


def readings(now: Sequence[Readout], before: Sequence[Readout], note: str) -> str:
    """Return the setting's success and cost; explorer.js fills in the same markup."""
    cells = []
    for new, old in zip(now, before, strict=True):
        was = f"was {old.value}" if old.value not in (new.value, "–") else ""
        texts = map(escape, (new.label, new.value, new.promise, was))
        cells.append(
            "<div><span>{}</span><b>{}</b><small>{}</small><small>{}</small></div>".format(*texts)
        )
    basis = " and ".join(dict.fromkeys(reading.basis for reading in now))
    return (
        f'<div class="rs-readings">{"".join(cells)}<small class="rs-basis">{escape(basis)}</small>'
        f'<small class="rs-note">{escape(note)}</small></div>'
    )
