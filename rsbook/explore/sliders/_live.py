"""An explorer as ipywidgets, drawn on demand by a running kernel."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from rsbook.explore._jobs import Halted, Postponed, halting, postponing
from rsbook.explore._kernel import Background, in_turn
from rsbook.explore.sliders._board import FULL_SCREEN, Board, readings
from rsbook.explore.sliders._controls import Quiz, Stepper, button, control, styled, switch
from rsbook.explore.sliders._frame import Frame, paragraph
from rsbook.explore.sliders._panel import AGAINST, Panel, Settings, Still
from rsbook.explore.sliders._questions import Question
from rsbook.explore.sliders._slider import short, shown

# Moves closer together than this are one drag, whose trace is of the setting where it began.
_DRAG_SECONDS = 0.4
_REFRESH_SECONDS = 0.5
_STYLE = Path(__file__).parents[1] / "assets" / "explorer.css"


def stylesheet() -> str:
    """Return the site's style as an element, since a notebook loads none of its files."""
    return f"<style>{_STYLE.read_text(encoding='utf-8')}</style>"


class LiveExplorer(widgets.Box):
    """Sliders and buttons, and the view that they redraw."""

    def __init__(self, board: Board) -> None:
        self.board, self._worker = board, Background(self._working)
        self._now = self._before = board.start
        self._view, self._last_move = board.views[0], ("", 0.0)
        self._along: dict[Panel, str] = {}
        self._frames: dict[tuple[Any, ...], Frame] = {}
        # What the view now lacks, what the reader has asked for, and what has failed.
        self._waiting: list[Postponed] = []
        self._asked: list[Postponed] = []
        self._failed: dict[Postponed, Exception] = {}

        quick = all(isinstance(panel, Still) for panel in board.panels)
        self.controls = {n: control(s, follow=quick) for n, s in board.sliders.items()}
        for name, widget in self.controls.items():
            widget.observe(lambda _, name=name: self._slid(name), "value")
        self._tabs = [
            button(view.name, partial(self._go, view=view.name), "rs-tab") for view in board.views
        ]
        self._key = styled(widgets.HTML(), "rs-key")
        self._picture = styled(widgets.HTML(), "rs-view")
        self._status, self._readings = styled(widgets.HTML(), "rs-status"), widgets.HTML()
        self._stepper = Stepper(self._respond)
        self._sample = button("New sample", self._resample)
        self._run = button("", self._run_or_stop, "rs-run")
        self._quizzes = [
            Quiz(board.questions, board.aside, self._pose) for _ in board.questions[:1]
        ]
        tabs = [
            *self._tabs * (len(self._tabs) > 1),
            styled(widgets.HTML(stylesheet()), "rs-gap"),
            button("Reset", self._reset, "rs-plain"),
            widgets.HTML(FULL_SCREEN),
        ]
        steps = styled(widgets.HBox([self._stepper, self._sample]), "rs-steps")
        main = [styled(widgets.HBox(tabs), "rs-tabs"), self._key, self._picture, steps]
        controls = styled(widgets.VBox(list(self.controls.values())), "rs-controls")
        side = [controls, self._readings, self._run, self._status, *self._quizzes]
        super().__init__(
            [styled(widgets.VBox(main), "rs-main"), styled(widgets.VBox(side), "rs-side")]
        )
        styled(self, "rs-explorer", "rs-live", "mathjax_ignore")
        in_turn(self)
        self._redraw()
        self._work()

    def __repr__(self) -> str:
        return f"<Explorer: {self.board.alt}>"

    def _slid(self, name: str) -> None:
        if (value := self.controls[name].value) == self._now[name]:
            return
        moved, when = self._last_move
        dragging = name == moved and time.monotonic() - when < _DRAG_SECONDS
        self._go(self._now | {name: value}, self._before if dragging else self._now)
        self._last_move = name, time.monotonic()

    def _resample(self) -> None:
        self._go(self._now | {"seed": self._now["seed"] + 1})

    def _reset(self) -> None:
        for quiz in self._quizzes:
            quiz.clear()
        self._stepper.hold(None)
        self._along.clear()
        self._set(self.board.start, self.board.start, self.board.views[0].name)

    def _pose(self, question: Question, answered: bool) -> None:
        self._stepper.hold(None if answered or question.step is None else question.step - 1)
        before = self._now | question.before
        self._set(self._now | question.after if answered else before, before, question.view)

    def _set(self, now: dict[str, Any], before: dict[str, Any], view: str) -> None:
        """Move the controls for the reader."""
        self._now = now
        for name, widget in self.controls.items():
            widget.value = now[name]
        self._go(now, before, view)

    def _go(
        self,
        now: dict[str, Any] | None = None,
        before: dict[str, Any] | None = None,
        view: str | None = None,
    ) -> None:
        if now is not None:
            self._now, self._before = now, before or now
        for name in self._moved():
            self._along |= {panel: name for panel in self.board.panels if name in panel.runs_along}
        self._view = next((v for v in self.board.views if v.name == view), self._view)
        self._respond()

    def _moved(self) -> list[str]:
        return [name for name in self.controls if self._now[name] != self._before[name]]

    def _respond(self) -> None:
        with self._reporting():
            self._redraw()
        self._work()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # A notebook sends a callback's exception to a log that few readers open.
            self._status.value = paragraph(f"Not redrawn. {type(error).__name__}: {error}", "alert")
            raise

    def _redraw(self) -> None:
        view, board, step = self._view, self.board, self._stepper.step
        known, self._frames = self._frames, {}
        with postponing() as waiting:
            now = [gauge.reading(self._now) for gauge in board.gauges]
            frames = [self._frame(panel, self._now, known, waiting) for panel in view.panels]
        self._waiting = list(waiting)
        with postponing() as ignored, halting(lambda: True):
            before = [gauge.reading(self._before) for gauge in board.gauges]
            traces = [
                self._frame(p, self._before, known, ignored) if isinstance(p, Still) else None
                for p in view.panels
            ]
        pictures = [frame.picture(step, old) for frame, old in zip(frames, traces, strict=True)]
        self._picture.value = view.markup(frames, pictures, step)
        self._readings.value = readings(now, before, board.note) if now or board.note else ""
        was = (f"{short(board.sliders[n].label)} = {shown(self._before[n])}" for n in self._moved())
        traced = any('class="was"' in picture for picture in pictures)
        self._key.value = f"<span>before, at {escape(', '.join(was))}</span>" * traced
        if view.stepped:
            self._stepper.resize(max(len(frame.steps) for frame in frames))
        switch(self._stepper, "rs-idle", not view.stepped)
        switch(self._sample, "rs-idle", not view.random or "seed" in board.sliders)
        for tab in self._tabs:
            switch(tab, "rs-on", tab.description == view.name)
        self._offer()

    def _frame(
        self,
        panel: Panel,
        settings: Settings,
        known: dict[Any, Frame],
        waiting: dict[Postponed, None],
    ) -> Frame:
        """Return a frame, and keep it for the next redrawing unless it is incomplete."""
        settings = {**settings, AGAINST: self._along.get(panel, next(iter(panel.runs_along), None))}
        key = (panel, *(settings[name] for name in panel.depends_on))
        with postponing() as own:
            frame = self._frames.get(key) or known.get(key) or panel.render(settings)
        waiting |= own
        if not own:
            self._frames[key] = frame
        return frame

    def _offer(self) -> None:
        """Word the button that starts and stops the runs, and say why any have failed."""
        self._asked = [job for job in self._asked if self._open(job)]
        idle = [job for job in self._waiting if self._open(job) and not job.automatic]
        text = "Stop" if self._asked else self.board.offer(idle, self._now) if idle else ""
        self._run.description = text
        switch(self._run, "rs-off", not text)
        faults = [self._failed[job] for job in self._waiting if job in self._failed]
        self._status.value = paragraph(f"The runs stopped: {faults[0]}", "alert") if faults else ""

    def _open(self, job: Postponed) -> bool:
        return not job.finished and job not in self._failed

    def _run_or_stop(self) -> None:
        self._asked = [] if self._asked else [job for job in self._waiting if not job.automatic]
        # A single run that is waiting comes before any trials.
        self._asked = [job for job in self._asked if not job.wanted] or self._asked
        self._offer()
        self._work()

    def _next_job(self) -> Postponed | None:
        jobs = [*self._asked, *(job for job in self._waiting if job.automatic)]
        return min(filter(self._open, jobs), key=lambda job: job.trials, default=None)

    def _work(self) -> None:
        if self._next_job() is not None:
            self._worker.start()

    async def _working(self) -> None:
        """Extend the jobs, in a thread so that the controls answer."""
        drawn = time.monotonic()
        while (job := self._next_job()) is not None:
            piece = asyncio.ensure_future(asyncio.to_thread(self._extend, job))
            while not piece.done():
                await asyncio.wait([piece], timeout=_REFRESH_SECONDS)
                if time.monotonic() - drawn > _REFRESH_SECONDS or self._next_job() is None:
                    with self._reporting(), halting(lambda: True):
                        self._redraw()
                    drawn = time.monotonic()

    def _extend(self, job: Postponed) -> None:
        try:
            with suppress(Halted), halting(lambda: not job.automatic and job not in self._asked):
                job.extend()
        except Exception as error:
            self._failed[job] = error
