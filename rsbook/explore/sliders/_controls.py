"""The widgets that move a live explorer."""

import asyncio
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from rsbook.explore._kernel import Background
from rsbook.explore.sliders._questions import Question
from rsbook.explore.sliders._slider import Slider, shown


def styled(widget: Any, *classes: str) -> Any:
    """Give a widget some of the stylesheet's classes."""
    for name in classes:
        widget.add_class(name)
    return widget


def switch(widget: Any, name: str, on: bool) -> None:
    """Give a widget a class, or take it away."""
    (widget.add_class if on else widget.remove_class)(name)


def button(text: str, action: Callable[[], object], *classes: str) -> Any:
    """Return a button that does something."""
    made = styled(widgets.Button(description=text), *classes)
    made.on_click(lambda _: action())
    return made


def control(slider: Slider, *, follow: bool) -> Any:
    """Return a slider for numbers, or a menu for names; ``follow`` redraws during a drag."""
    options = [(shown(value), value) for value in slider.live]
    shared = {"options": options, "value": slider.start, "description": slider.label}
    if slider._numeric:
        return styled(widgets.SelectionSlider(**shared, continuous_update=follow), "rs-dial")
    return styled(widgets.Dropdown(**shared), "rs-menu")


class Stepper(widgets.HBox):
    """Plays a run, or goes through it by hand. ``step`` is None at the end of the run."""

    def __init__(self, redraw: Callable[[], None]) -> None:
        self.step: int | None = None
        self._redraw, self._player = redraw, Background(self._playing)
        self.slider = widgets.IntSlider(1, 1, 1, description="Step")
        self.slider.observe(lambda _: self._moved(), "value")
        self._shown = 1
        self._play = button("Play", self._toggle, "rs-play")
        super().__init__([self._play, self.slider])

    def resize(self, count: int) -> None:
        """Fit the slider to a run of ``count`` steps."""
        self._shown = count if self.step is None else min(self.step + 1, count)
        with self.slider.hold_trait_notifications():
            self.slider.max, self.slider.value = count, self._shown

    def hold(self, step: int | None) -> None:
        """Stop playing, and show this step at the next redrawing."""
        self.step, self._play.description = step, "Play"

    def _moved(self) -> None:
        if (value := self.slider.value) != self._shown:
            self.step = None if value == self.slider.max else value - 1
            self._redraw()

    def _toggle(self) -> None:
        if self._play.description == "Pause":
            self._play.description = "Play"
            return
        self._play.description = "Pause"
        if self.slider.value == self.slider.max:
            self.slider.value = 1
        self._player.start()

    async def _playing(self) -> None:
        try:
            while self.slider.value < self.slider.max:
                await asyncio.sleep(min(max(9 / self.slider.max, 0.12), 1.8))
                if self._play.description == "Play":
                    break
                self.slider.value += 1
        finally:
            self._play.description = "Play"


class Quiz(widgets.VBox):
    """One question at a time. ``go(question, answered)`` sets the explorer to suit it."""

    def __init__(
        self,
        questions: Sequence[Question],
        aside: str,
        go: Callable[[Question, bool], None],
    ) -> None:
        self._questions, self._aside, self._go, self._number = questions, aside, go, 0
        self._chosen: int | None = None
        self._count, self._text, self._answer = (widgets.HTML() for _ in range(3))
        self._choices = [
            button("", lambda i=i: self._choose(i), "rs-choice")  # type: ignore[misc]
            for i in range(4)
        ]
        back = button("‹", lambda: self._turn(-1), "rs-plain")
        on = button("›", lambda: self._turn(1), "rs-plain")
        back.tooltip, on.tooltip = "Previous question", "Next question"
        heading = [styled(widgets.HTML("<b>Predict</b>"), "rs-gap"), back, self._count, on]
        show = button("Show me", self._reveal, "rs-show")
        choices = styled(widgets.HBox([*self._choices, show]), "rs-choices")
        super().__init__(
            [styled(widgets.HBox(heading), "rs-heading"), self._text, choices, self._answer]
        )
        self.add_class("rs-question")
        self.clear()

    def clear(self) -> None:
        """Show the current question, unanswered."""
        question = self._questions[self._number]
        self._count.value = f"{self._number + 1} of {len(self._questions)}"
        self._text.value = f"<p>{escape(question.text)}</p>"
        for choice, text in zip(self._choices, [*question.choices, "", ""], strict=False):
            choice.description = text
            switch(choice, "rs-off", not text)
        self._choose(None)

    def _turn(self, offset: int) -> None:
        self._number = (self._number + offset) % len(self._questions)
        self.clear()
        self._go(self._questions[self._number], False)

    def _choose(self, chosen: int | None) -> None:
        self._chosen, self._answer.value = chosen, ""
        for i, choice in enumerate(self._choices):
            switch(choice, "rs-on", i == chosen)
            choice.remove_class("rs-right")

    def _reveal(self) -> None:
        question = self._questions[self._number]
        self._choices[question.right].add_class("rs-right")
        verdict = (
            ""
            if self._chosen is None
            else "Right."
            if self._chosen == question.right
            else "Not so."
        )
        why = escape(f"{question.why} {self._aside}".rstrip())
        self._answer.value = f'<p class="rs-answer" role="status"><b>{verdict}</b> {why}</p>'
        self._go(question, True)
