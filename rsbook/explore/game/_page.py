"""The game on a page with no kernel: markup and stored replications, which game.js plays."""

import json
from base64 import b64encode
from html import escape
from typing import Any

from rsbook._numeric import sign_of
from rsbook.explore.game._parts import FULL_SCREEN, HINT, QUESTION, SURE, clock, record
from rsbook.explore.game._rules import Game, Rules
from rsbook.explore.game._standings import chart, decimals, revealed

SAMPLES = 4
# At 8 bytes each, in base 64, so many replications add less than 1.2 MB to a page.
_MOST_STORED = 108_000


class StaticGame:
    """Games from consecutive seeds, and a still for print and for a browser without scripts."""

    def __init__(self, rules: Rules, seed: int) -> None:
        self._rules, self._seed = rules, seed

    def __repr__(self) -> str:
        return "The analyst's game. Play it on the book's web page, or in a notebook."

    def _repr_html_(self) -> str:
        # The whole budget may go to any one system.
        if SAMPLES * len(self._rules.model) * self._rules.replications > _MOST_STORED:
            body = self._still("This game is too large for a page: play it in a running kernel.")
        else:
            note = "To play, open the book's web page with JavaScript on, or its notebook."
            body = self._still(note) + self._board() + self._script()
        return f'<div class="rs-game mathjax_ignore">{body}</div>'

    def _still(self, note: str) -> str:
        # A seed after the stored ones, so that the picture gives none of them away.
        game = Game(self._rules, self._seed + SAMPLES)
        b, m = self._rules.opening
        game.run(game.names, b, m)
        return (
            f'<div class="rs-game-still"><p>{escape(self._rules.brief)} Here is one opening move: '
            f"{b} batches of {m} from each system. {game.price([], b, m)}</p>"
            f"{chart(game)}<p>{HINT}</p><p><em>{note}</em></p></div>"
        )

    def _board(self) -> str:
        game = Game(self._rules, self._seed)
        b, m = self._rules.opening
        ticks = "".join(
            f'<label><input type="checkbox" name="system" value="{name}" checked> {name}</label>'
            for name in game.names
        )
        options = "".join(f"<option>{name}</option>" for name in ["", *game.names])
        sure = "".join(
            f'<label><input type="radio" name="sure" value="{level}">{level}</label>'
            for level in SURE
        )
        return f"""<form class="rs-game-board" autocomplete="off" novalidate hidden>
<div class="rs-game-main">
  <div class="rs-game-top"><p>{escape(self._rules.brief)}</p>
    <button type="button" name="restart">Reset</button>{FULL_SCREEN}</div>
  <div class="rs-game-picture">{chart(game)}</div>
  <div class="rs-game-verdict" role="status"><p>{HINT}</p></div>
</div>
<div class="rs-game-side">
  <div class="rs-game-ticks" role="group" aria-label="Systems to run">{ticks}</div>
  <div class="rs-game-counts">
    <label>batches b <input type="number" name="b" value="{b}" min="2"></label>
    <label>size m <input type="number" name="m" value="{m}" min="1"></label>
    <button name="run">Run</button></div>
  <p class="rs-game-price" role="status"></p><p class="rs-game-refusal" role="alert"></p>
  <div class="rs-game-clock">{clock(game)}</div>
  <label class="rs-game-winner">Your winner
    <select name="winner" aria-label="Your winner">{options}</select></label>
  <p>{QUESTION}</p>
  <div class="rs-game-sure" role="radiogroup" aria-label="{QUESTION}">{sure}</div>
  <div class="rs-game-end"><button type="button" name="declare">Declare</button>
    <button type="button" name="again">New sample</button></div>
  <div class="rs-game-record">{record([], "")}</div>
</div></form>"""

    def _script(self) -> str:
        rules = self._rules
        data = {
            "hours": rules.hours,
            "secondsEach": rules.seconds_each,
            "replications": rules.replications,
            "delta": rules.delta,
            "sign": sign_of(rules.model.best),
            "limits": rules.limits,
            "decimals": decimals(rules),
            "samples": [_stored(Game(rules, self._seed + j)) for j in range(SAMPLES)],
        }
        text = json.dumps(data).replace("<", r"\u003c")
        return f'<script type="application/json">{text}</script>'


def _stored(game: Game) -> dict[str, Any]:
    """Return all that a game can show. The outputs keep every bit, so a kernel's game agrees."""
    outputs = game.model.sample(game.rules.replications, rng=game.seed)
    return {
        "seed": str(game.seed),
        "outputs": [b64encode(outputs[n].to_numpy("<f8").tobytes()).decode() for n in game.names],
        "revealed": revealed(game),
        "results": [game.result(name) for name in game.names],
        "verdicts": [game.verdict(name) for name in game.names],
        "epilogue": game.epilogue(),
    }
