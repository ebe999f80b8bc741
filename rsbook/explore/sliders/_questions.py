"""The predictions that an explorer asks for."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rsbook.explore.sliders._slider import Slider


class Question(NamedTuple):
    """A prediction, the settings before and after it is tried, and where to look."""

    text: str
    choices: tuple[str, ...]
    right: int
    why: str
    before: dict[str, Any]
    after: dict[str, Any]
    view: str
    step: int | None


class Questions:
    """Predictions for an explorer to ask for, one at a time.

    Parameters
    ----------
    **start
        The values of the sliders from which the questions start. Any slider that is left out
        starts where the explorer opens.

    Examples
    --------
    >>> from rsbook.explore import Questions
    >>> questions = Questions(delta=1)
    >>> questions.ask(
    ...     "You halve δ. The cost grows…", ["twofold", "fourfold"],
    ...     right="fourfold", why="N grows as 1/δ².", move={"delta": 0.5},
    ... )
    """

    def __init__(self, **start: Any) -> None:
        self._start = start
        self._asked: list[Question] = []

    def ask(
        self,
        text: str,
        choices: Sequence[str],
        *,
        right: str,
        why: str,
        given: Mapping[str, Any] | None = None,
        move: Mapping[str, Any] | None = None,
        view: str = "One run",
        step: int | None = None,
    ) -> None:
        """Add a question.

        Parameters
        ----------
        text : str
            The question, as plain text.
        choices : sequence of str
            From two to four short answers.
        right : str
            The right one.
        why : str
            The explanation that "Show me" gives.
        given : mapping, optional
            Sliders that start elsewhere for this question.
        move : mapping, optional
            The sliders that "Show me" moves, and where to.
        view : str, default "One run"
            The view that shows the answer.
        step : int, optional
            Hold the run at this step, counted from 1, until the answer is shown.
        """
        if not 2 <= len(set(choices)) == len(choices) <= 4 or right not in choices:
            raise ValueError(f"{text!r:.40} needs two to four choices, with {right!r} among them")
        before = self._start | dict(given or {})
        after, place = before | dict(move or {}), list(choices).index(right)
        self._asked.append(Question(text, tuple(choices), place, why, before, after, view, step))


def settled(
    questions: Questions | None, sliders: Mapping[str, Slider], views: Sequence[str]
) -> list[Question]:
    """Return the questions that these sliders and views can show, with every slider's value."""
    if questions is not None and not isinstance(questions, Questions):
        raise TypeError(f"questions must be made by Questions(), not {questions!r:.60}")
    start = {name: slider.start for name, slider in sliders.items()}
    return [
        question._replace(before=start | question.before, after=start | question.after)
        for question in (questions._asked if questions else [])
        if question.view in views
        and all(
            name in sliders and value in sliders[name].live
            for name, value in [*question.before.items(), *question.after.items()]
        )
    ]
