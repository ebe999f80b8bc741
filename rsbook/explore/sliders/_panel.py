"""One drawing of an explorer, and the settings that it depends on."""

import inspect
import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping
from contextlib import redirect_stdout
from functools import partial
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from rsbook.explore._mode import static
from rsbook.explore.sliders import _svg
from rsbook.explore.sliders._frame import Frame, Step
from rsbook.explore.sliders._plane import PlainStage
from rsbook.explore.sliders._slider import Slider
from rsbook.explore.sliders._stage import Beyond, Stage
from rsbook.plots._style import STYLE

Draw = Callable[..., Any]
Settings = Mapping[str, Any]

# The setting that names the slider which a curve runs along. No keyword can clash with it.
AGAINST = "slider moved"
_MOST_STAGES, _LONGEST_PRINTOUT = 256, 2000
# In inches: two of a user's panels fit side by side on a desktop, and one fills a phone.
_WIDTH = 3.7


class Panel(ABC):
    """Makes a frame from the settings in ``depends_on``."""

    size = (_WIDTH, 3.1)
    depends_on: list[str]
    # The sliders that can be its horizontal axis, starting with the first to be.
    runs_along: tuple[str, ...] = ()
    stepped = False

    def render(self, settings: Settings) -> Frame:
        """Draw the panel; what it prints joins its caption, and an error says at which settings."""
        own = {name: settings[name] for name in self.depends_on}
        try:
            with redirect_stdout(io.StringIO()) as printed:
                frame = self._render(own)
        except Exception as error:
            error.add_note(f"The explorer was drawing with {own}.")
            raise
        return _with_note(frame, printed.getvalue().strip()[:_LONGEST_PRINTOUT])

    @abstractmethod
    def _render(self, settings: Settings) -> Frame: ...


class Whole(Panel):
    """A plain function ``draw(ax, ...)``, which gets a new figure every time."""

    def __init__(self, draw: Draw, sliders: Collection[str]) -> None:
        self._draw = draw
        self.depends_on = named_by(draw, [*sliders, "seed"], skip=1)

    def _render(self, settings: Settings) -> Frame:
        with mpl.rc_context(STYLE):
            figure = Figure(self.size)
            caption = self._draw(figure.subplots(), **settings)
            svg = _svg.whole(figure) if static() else _svg.rastered(figure)
        return Frame(svg, (), (Step(caption if isinstance(caption, str) else ""),))


class Still(Panel):
    """A panel whose axes hold still, so that only its marks are drawn again."""

    def __init__(self, size: tuple[float, float], subplots: Settings, crop: bool) -> None:
        self.size, self._subplots, self._crop = size, subplots, crop
        self._stages: dict[Hashable, Stage] = {}
        self.beyond: Beyond = {}

    def _on_stage(self, prepare: Draw, key: Hashable, draw: Draw, subject: str = "") -> Frame:
        """Draw on the axes that ``prepare(ax)`` makes for ``key``, or on wider ones if need be.

        The package's own drawings name a ``subject``, within which a trace survives a rescaling.
        """
        if len(self._stages) >= _MOST_STAGES:
            self._stages.clear()
        # A drawing that fails may have spoilt its stage, so it is put back only afterwards.
        stage = self._stages.pop(key, None) or (
            PlainStage(prepare, self.size, subject)
            if subject
            else Stage(prepare, self.size, self._subplots)
        )
        frame, beyond = stage.sketch(draw, self._crop) if subject or static() else stage.draw(draw)
        self._stages[key] = stage
        if self._crop or not beyond:
            return frame
        for axis, (low, high) in beyond.items():
            least, most = self.beyond.get(axis, (low, high))
            self.beyond[axis] = min(least, low), max(most, high)
        if not static():
            frame, _ = Stage(prepare, self.size, self._subplots, widen=beyond).draw(draw)
        return _with_note(frame, "The axes have been widened to fit.")


def _with_note(frame: Frame, note: str) -> Frame:
    if not note:
        return frame
    steps = (step._replace(caption=f"{step.caption} {note}".lstrip()) for step in frame.steps)
    return frame._replace(steps=tuple(steps))


class _Marks(Still):
    def __init__(
        self, axes: Draw, draw: Draw, options: Settings, sliders: Mapping[str, Slider]
    ) -> None:
        super().__init__(**options)
        self._axes, self._draw = axes, draw
        self._for_axes = named_by(axes, sliders, skip=1)
        self._for_marks = named_by(draw, [*sliders, "seed"], skip=1)
        self.depends_on = list(dict.fromkeys(self._for_axes + self._for_marks))
        self.stepped = inspect.isgeneratorfunction(draw)

    def _render(self, settings: Settings) -> Frame:
        draw = partial(self._draw, **{name: settings[name] for name in self._for_marks})
        fixed = {name: settings[name] for name in self._for_axes}
        return self._on_stage(partial(self._axes, **fixed), tuple(fixed.values()), draw)


class Design:
    """A panel that is waiting to be told the explorer's sliders."""

    def __init__(self, build: Callable[[Mapping[str, Slider]], Panel]) -> None:
        self.build = build


def panel(
    axes: Draw, *, height: float = 2.8, crop: bool = False, **subplots: Any
) -> Callable[[Draw], Design]:
    """Give a drawing axes that hold still, a trace of the last setting and, if it yields, steps.

    The drawing, ``draw(ax, ...)``, names the sliders that it needs and only adds marks. It
    returns its caption. To be played step by step it yields a caption for each step instead;
    the step shows the axes as they then stand. If it yields ``caption, x``, marks made with
    ``gid="swept"`` show only as far right as ``x``. Marks with ``gid="untraced"`` leave no trace.

    Parameters
    ----------
    axes : callable
        ``axes(ax)`` sets the limits, labels and legend, and draws whatever never moves. It may
        name sliders too, and then each of their values has axes of its own.
    height : float, default 2.8
        In inches. The width is what a phone can show.
    crop : bool, default False
        Let marks run off the axes. Otherwise a kernel widens the axes to fit and says so, and
        the book's build fails.
    **subplots
        For `matplotlib.figure.Figure.subplots`. With ``nrows=2``, ``ax`` is a pair of axes.

    Returns
    -------
    callable
        A decorator, whose result goes to :func:`explore`.

    Examples
    --------
    >>> from rsbook.explore import Slider, explore, panel
    >>> @panel(lambda ax: ax.set(xlim=(0, 3), ylim=(0, 30)))
    ... def growth(ax, rate):
    ...     ax.plot(range(4), [rate**year for year in range(4)], gid="swept")
    ...     for year in range(4):
    ...         yield f"Year {year}", year
    >>> explore(growth, rate=Slider("rate", [1, 2, 3]))
    <Explorer...>
    """
    if not callable(axes):
        raise TypeError(f"panel needs a function that sets up the axes, not {axes!r:.60}")
    options = {"size": (_WIDTH, height), "subplots": subplots, "crop": crop}
    return lambda draw: Design(partial(_Marks, axes, draw, options))


def named_by(function: Draw, known: Collection[str], skip: int = 0) -> list[str]:
    """Return those of ``known`` that a function takes, after its first ``skip`` parameters."""
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    for p in parameters:
        if p.name not in known and p.default is p.empty:
            raise TypeError(f"a drawing takes {p.name!r}, which is not among {list(known)}")
    return [name for name in known if name in {p.name for p in parameters}]
