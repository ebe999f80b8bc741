"""The markup beside the chart that the page and the widgets share."""

from collections.abc import Sequence

from rsbook.explore.game._rules import Game
from rsbook.interactive._report import duration

HINT = "A dot is a system's mean, and its bar is two standard errors (s.e.) each way."
QUESTION = "How sure are you that it is the best, or within δ of it?"
SURE = ("50%", "75%", "90%", "99%")
# A kernel cannot ask for the full screen: the request must come from the click itself.
FULL_SCREEN = (
    '<button type="button" onclick="document.fullscreenElement ? document.exitFullscreen() : '
    "this.closest('.rs-game').requestFullscreen()\">Full screen</button>"
)


def clock(game: Game) -> str:
    """Return the time spent, as a figure and as a share of the budget."""
    rules = game.rules
    return (
        f"<p><b>{duration(rules.cost(game.spent))}</b> spent</p>"
        f'<progress aria-label="Time spent" value="{game.spent}" max="{rules.replications}">'
        "</progress>"
    )


def record(games: Sequence[Sequence[str]], playing: str) -> str:
    """Return the table of finished games, the latest first, under their score."""
    results = [row[-1] for row in games if row[-1]]
    score = f": {len(results) - results.count('wrong')} of {len(results)} good" if results else ""
    headings = "".join(f"<th>{word}</th>" for word in ("game", "winner", "sure", "time", "result"))
    rows = "".join(
        f'<tr data-result="{row[-1]}">{"".join(f"<td>{cell}</td>" for cell in row)}</tr>'
        for row in reversed(games)
    )
    return (
        f'<p><small class="rs-game-seed">{playing}</small></p>'
        f'<p><b class="rs-game-score">Record{score}</b></p>'
        f"<table><thead><tr>{headings}</tr></thead><tbody>{rows}</tbody></table>"
    )
