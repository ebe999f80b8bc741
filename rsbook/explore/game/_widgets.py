"""The analyst's game as ipywidgets."""

from collections.abc import Callable
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets as widgets

from rsbook.explore._kernel import in_turn
from rsbook.explore.game._parts import FULL_SCREEN, HINT, QUESTION, SURE, clock, record
from rsbook.explore.game._rules import Game, Rules
from rsbook.explore.game._standings import chart
from rsbook.explore.sliders._frame import paragraph
from rsbook.interactive._report import duration


def _part(name: str, *children: Any) -> Any:
    """Return a box, or else an empty piece of HTML, with the class that the page gives it."""
    return (widgets.Box(children) if children else widgets.HTML()).add_class(f"rs-game-{name}")


class GameBoard(widgets.Box):
    """The game's chart, beside controls for making runs and naming a winner."""

    def __init__(self, rules: Rules, seed: int) -> None:
        self._rules, self._first, self._game = rules, seed, Game(rules, seed)
        self._games: list[list[str]] = []
        self._ticks = [
            widgets.Checkbox(True, description=n, indent=False) for n in self._game.names
        ]
        self._b, self._m = (
            widgets.IntText(value, description=label, continuous_update=True)
            for label, value in zip(("batches b", "size m"), rules.opening, strict=True)
        )
        self._winner = widgets.Dropdown(
            options=self._game.names, value=None, description="Your winner"
        ).add_class("rs-game-winner")
        self._sure = widgets.ToggleButtons(options=SURE, value=None).add_class("rs-game-sure")
        self._go = self._button("Run", self._run)
        self._picture, self._verdict, self._price, self._refusal, self._clock, self._record = map(
            _part, ("picture", "verdict", "price", "refusal", "clock", "record")
        )
        self._verdict.value = paragraph(HINT)
        for control in (*self._ticks, self._b, self._m):
            control.observe(lambda _: self._quote(), "value")
        style = (files("rsbook.explore") / "assets" / "game.css").read_text(encoding="utf-8")
        brief = widgets.HTML(f"<style>{style}</style>{paragraph(rules.brief)}")
        top = _part("top", brief, self._button("Reset", self._reset), widgets.HTML(FULL_SCREEN))
        declare, again = self._button("Declare", self._end), self._button("New sample", self._next)
        side = _part(
            "side",
            _part("ticks", *self._ticks),
            _part("counts", self._b, self._m, self._go),
            self._price,
            self._refusal,
            self._clock,
            self._winner,
            widgets.HTML(paragraph(QUESTION)),
            self._sure,
            _part("end", declare, again),
            self._record,
        )
        super().__init__([_part("board", _part("main", top, self._picture, self._verdict), side)])
        self.add_class("rs-game").add_class("mathjax_ignore")
        in_turn(self)
        self._show()

    def _button(self, label: str, action: Callable[[], None]) -> Any:
        def clicked(_: object) -> None:
            refusal = ""
            try:
                action()
            except Exception as error:
                # A notebook sends a callback's exception to a log that few readers open.
                refusal = f'<p role="alert">Not done: {escape(str(error))}.</p>'
                if not isinstance(error, ValueError):
                    raise
            finally:
                self._show()
                self._refusal.value = refusal

        button = widgets.Button(description=label)
        button.on_click(clicked)
        return button

    def _move(self) -> tuple[list[str], int, int]:
        ticked = [tick.description for tick in self._ticks if tick.value and not self._game.choice]
        return ticked, self._b.value, self._m.value

    def _number(self) -> int:
        return self._game.seed - self._first + 1

    def _quote(self) -> None:
        self._price.value, self._refusal.value = paragraph(self._game.price(*self._move())), ""

    def _show(self) -> None:
        self._quote()
        self._picture.value, self._clock.value = chart(self._game), clock(self._game)
        self._record.value = record(self._games, f"Game {self._number()}, seed {self._game.seed}")
        # Declare stays enabled, and so keeps the keyboard's focus.
        for control in (*self._ticks, self._b, self._m, self._go, self._winner, self._sure):
            control.disabled = self._game.choice is not None

    def _run(self) -> None:
        self._game.run(*self._move())

    def _end(self) -> None:
        game, choice = self._game, self._winner.value
        if game.choice:
            return
        if choice is None:
            raise ValueError("choose a winner first")
        self._verdict.value = paragraph(game.verdict(choice), "status") + paragraph(game.epilogue())
        game.choice, spent = choice, duration(self._rules.cost(game.spent))
        sure = self._sure.value or ""
        self._games.append([str(self._number()), choice, sure, spent, game.result(choice)])

    def _next(self) -> None:
        self._begin(self._game.seed + 1)

    def _reset(self) -> None:
        self._games.clear()
        self._begin(self._first)

    def _begin(self, seed: int) -> None:
        self._game = Game(self._rules, seed)
        self._verdict.value, self._winner.value, self._sure.value = paragraph(HINT), None, None
        self._b.value, self._m.value = self._rules.opening
        for tick in self._ticks:
            tick.value = True
