"""An explorer as self-contained HTML, with every frame drawn in advance."""

import base64
import gzip
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import product
from typing import Any

from rsbook.explore.sliders._board import FULL_SCREEN, Board, readings
from rsbook.explore.sliders._frame import TRACE, Frame
from rsbook.explore.sliders._panel import AGAINST, Panel, Still
from rsbook.explore.sliders._questions import Question
from rsbook.explore.sliders._slider import Slider, short, shown

SAMPLES = 4
_MOST_WHOLE_FRAMES, _MOST_FRAMES = 400, 30_000

Grid = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class StaticExplorer:
    """Markup that a script brings to life; without it, stills of the starting values."""

    html: str
    alt: str
    board: Board = field(compare=False)

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"<Explorer: {self.alt}>"


def packed(data: object) -> str:
    """Return a script element that holds ``data`` as compressed JSON."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    code = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    return f'<script type="application/octet-stream">{code}</script>'


def precompute(board: Board) -> StaticExplorer:
    """Draw each panel at every combination of the settings that it depends on."""
    stops = {"seed": range(board.seed, board.seed + SAMPLES)}
    stops |= {name: slider.values for name, slider in board.sliders.items()}  # type: ignore[misc]
    _check_size(board.panels, board.sliders)
    pool: dict[Any, int] = {}

    def table(panel: Panel) -> dict[str, Any]:
        # Neighbouring frames of one sample are alike, and so compress best side by side.
        grid = _grid({AGAINST: panel.runs_along} | stops, panel.depends_on)
        frames = [_pooled(panel.render(settings), pool) for settings in _every(grid)]
        return {"grid": _shape(grid), "along": panel.runs_along, "entries": frames}

    data: dict[str, Any] = {"against": AGAINST, "trace": TRACE, "gauges": []}
    data["start"] = _places(board.start, stops)
    data["views"] = [
        {"panels": list(map(table, view.panels)), "stepped": view.stepped, "random": view.random}
        for view in board.views
    ]
    _check_limits(board.panels)
    for gauge in board.gauges:
        grid = _grid(stops, gauge.depends_on)
        data["gauges"].append(
            {"grid": _shape(grid), "entries": list(map(gauge.reading, _every(grid)))}
        )
    names = [view.name for view in board.views]
    data["questions"] = [
        {"before": _places(q.before, stops), "after": _places(q.after, stops)}
        | {"view": names.index(q.view), "step": q.step}
        for q in board.questions
    ]
    now = [gauge.reading(board.start) for gauge in board.gauges]
    return StaticExplorer(
        f'<div class="rs-explorer mathjax_ignore" role="group" aria-label="{escape(board.alt)}">'
        f'<div class="rs-main">{_main(board)}</div><div class="rs-side"><div class="rs-controls">'
        f"{''.join(_control(*item) for item in board.sliders.items())}</div>"
        f"{readings(now, now, board.note) if now else ''}"
        f"{''.join(_question(q, i, len(board.questions)) for i, q in enumerate(board.questions))}"
        f"</div>{packed(data | {'pool': list(pool)})}</div>",
        board.alt,
        board,
    )


def _grid(stops: Grid, names: Sequence[str]) -> Grid:
    return {name: values for name, values in stops.items() if name in names}


def _every(grid: Grid) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))


def _shape(grid: Grid) -> list[tuple[str, int]]:
    return [(name, len(values)) for name, values in grid.items()]


def _places(settings: Mapping[str, Any], stops: Grid) -> dict[str, int]:
    for name, value in settings.items():
        if value not in stops[name]:
            raise ValueError(f"a static page has only a slider's stops, and {name}={value} is none")
    return {name: stops[name].index(value) for name, value in settings.items()}


def _check_size(panels: Sequence[Panel], sliders: Mapping[str, Slider]) -> None:
    for still, limit in ((False, _MOST_WHOLE_FRAMES), (True, _MOST_FRAMES)):
        count = sum(
            math.prod(len(sliders[name].values) for name in panel.depends_on if name in sliders)
            for panel in panels
            if isinstance(panel, Still) == still
        )
        if count > limit:
            hint = "" if still else ", or more for drawings under panel()"
            raise ValueError(f"the sliders call for {count:,} frames; the limit is {limit:,}{hint}")


def _check_limits(panels: Sequence[Panel]) -> None:
    faults = [
        f"panel {i}, axes {number + 1}, needs {name} from {low:.6g} to {high:.6g}"
        for i, panel in enumerate(panels, 1)
        if isinstance(panel, Still)
        for (number, name), (low, high) in panel.beyond.items()
    ]
    if faults:
        raise ValueError(f"some marks lie beyond their axes: {'; '.join(faults)}")


def _pooled(frame: Frame, pool: dict[Any, int]) -> list[Any]:
    """Return a frame in which each piece of SVG is a place in the pool that all frames share."""

    def place(piece: Any) -> int:
        return pool.setdefault(piece, len(pool))

    marks = [[place(mark.svg), *map(int, mark[1:])] for mark in frame.marks]
    return [place(frame.backdrop), marks, frame.steps, place(frame.scale)]


def _button(text: str, attributes: str = "") -> str:
    return f'<button type="button" {attributes} disabled>{escape(text)}</button>'


def _main(board: Board) -> str:
    tabs, stills = [], []
    for i, view in enumerate(board.views):
        tabs.append(_button(view.name, f'class="rs-tab" aria-pressed="{str(i == 0).lower()}"'))
        frames = [
            panel.render(board.start | {AGAINST: next(iter(panel.runs_along), None)})
            for panel in view.panels
        ]
        still = view.markup(frames, [frame.picture() for frame in frames], None)
        stills.append(f'<div class="rs-view{" rs-off" * (i > 0)}">{still}</div>')
    reset = _button("Reset", 'class="rs-plain" value="reset"')
    steps = ""
    if any(view.stepped for view in board.views):
        steps += _button("Play", 'value="play"') + (
            '<input type="range" class="rs-step" aria-label="Step" autocomplete="off" disabled>'
            "<output></output>"
        )
    if "seed" not in board.sliders and any(view.random for view in board.views):
        steps += _button("New sample", 'value="sample"')
    return (
        f'<div class="rs-tabs">{"".join(tabs) * (len(tabs) > 1)}<span class="rs-gap"></span>'
        f'{reset}{FULL_SCREEN}</div><p class="rs-key"></p>{"".join(stills)}'
        f'<div class="rs-steps">{steps}</div>'
    )


def _control(name: str, slider: Slider) -> str:
    stops, start = [shown(value) for value in slider.values], slider.values.index(slider.start)
    label, text = escape(slider.label), escape(stops[start])
    shared = (
        f'name="{escape(name)}" aria-label="{label}" data-short="{escape(short(slider.label))}" '
        f'data-stops="{escape(json.dumps(stops))}" autocomplete="off" disabled'
    )
    if slider._numeric:
        return (
            f'<label><span>{label}</span><input type="range" min="0" max="{len(stops) - 1}" '
            f'value="{start}" aria-valuetext="{text}" {shared}><output>{text}</output></label>'
        )
    options = "".join(
        f'<option value="{i}"{" selected" * (i == start)}>{escape(stop)}</option>'
        for i, stop in enumerate(stops)
    )
    return f'<label class="rs-menu"><span>{label}</span><select {shared}>{options}</select></label>'


def _question(question: Question, number: int, count: int) -> str:
    choices = "".join(
        _button(
            text, f'class="rs-choice" aria-pressed="false"{" data-right" * (i == question.right)}'
        )
        for i, text in enumerate(question.choices)
    )
    back = _button("‹", 'class="rs-plain" value="-1" aria-label="Previous question"')
    on = _button("›", 'class="rs-plain" value="1" aria-label="Next question"')
    show = _button("Show me", 'class="rs-show"')
    return (
        f'<div class="rs-question{" rs-off" * (number > 0)}"><div class="rs-heading"><b>Predict</b>'
        f'<span class="rs-gap"></span>{back}<span>{number + 1} of {count}</span>{on}</div>'
        f'<p>{escape(question.text)}</p><div class="rs-choices">{choices}{show}</div>'
        f'<div aria-live="polite"><p class="rs-answer rs-off"><b></b> {escape(question.why)}</p>'
        "</div></div>"
    )
