"""A game's chart, which game.css draws. game.js writes the same marks without a kernel."""

import math
from html import escape

from matplotlib.ticker import MaxNLocator

from rsbook._numeric import sign_of
from rsbook._text import amount
from rsbook.explore.game._rules import Game, Rules
from rsbook.interactive._report import StudyReport, runs_of
from rsbook.interactive._runs import pool

# With more systems, a row has no room for a label above its bar.
_MOST_IN_TALL_ROWS = 5


def decimals(rules: Rules) -> int:
    """Return the decimal places that show a hundredth of δ."""
    return min(max(2 - math.floor(math.log10(rules.delta)), 0), 100)


def chart(game: Game) -> str:
    """Return a row for each system, with what is known of it so far."""
    rules, report = game.rules, game.study.report()
    band, truths = revealed(game) if game.choice else ("", [""] * len(game.names))
    if not band and report.leader is not None:
        band = _band(rules, report.means[report.leader], "the leader")
    look = "wrong" if game.choice and game.result(game.choice) == "wrong" else "chosen"
    chosen = game.choice or report.leader
    rows = "".join(
        f'<div class="rs-game-row" data-look="{look * (name == chosen)}"><b>{name}</b>'
        f'<div class="rs-game-track">{_estimate(rules, report, name)}{truth}</div></div>'
        for name, truth in zip(game.names, truths, strict=True)
    )
    ticks = "".join(
        f'<span style="left:{_percent(rules, tick):.2f}%">{tick:z,.13g}</span>'
        for tick in MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(*rules.limits)
        if 3 < _percent(rules, tick) < 94  # a phone would cut off the others
    )
    return (
        f'<div class="rs-game-chart{" rs-game-many" * (len(game.names) > _MOST_IN_TALL_ROWS)}">'
        f'<div class="rs-game-zone">{band}</div><div class="rs-game-rows">{rows}</div>'
        f'<div class="rs-game-axis" aria-hidden="true">{ticks}</div>'
        f'<p class="rs-game-measure">mean {escape(rules.model.measure)}</p></div>'
    )


def revealed(game: Game) -> tuple[str, list[str]]:
    """Return what the end of a game adds: the band of good choices, and each system's marks."""
    rules, names = game.rules, [escape(str(name)) for name in game.real_names]
    if game.truth is None:
        low, _ = rules.limits
        return "", [_mark(rules, "name", low, low, name) for name in names]
    best = game.truth.max() if rules.model.best == "max" else game.truth.min()
    return _band(rules, best, "the true best"), [
        _mark(rules, "truth", mean, mean)
        + _mark(rules, "name", mean, mean, f"{name}: true mean {amount(mean)}")
        for name, mean in zip(names, game.truth, strict=True)
    ]


def _band(rules: Rules, top: float, whose: str) -> str:
    edges = top, top - sign_of(rules.model.best) * rules.delta
    return _mark(rules, "band", *edges) + _mark(rules, "heading", *edges, f"within δ of {whose}")


def _estimate(rules: Rules, report: StudyReport, name: str) -> str:
    runs, trace = [run for run in runs_of(report) if run.system == name], ""
    if not runs:
        return ""
    if len(runs) > 1:
        _, _, mean, se = pool(runs[:-1])
        trace = _mark(rules, "trace", mean - 2 * se, mean + 2 * se, "<small>before</small>")
    n, _, mean, se = pool(runs)
    # Sums made in another order, as the page's are, must not round a tie the other way.
    value, error = (f"{float(f'{x:.13g}'):z,.{decimals(rules)}f}" for x in (mean, se))
    behind = float(f"{report.behind[name]:.6g}")
    standing = "leads" if name == report.leader else f"{behind:,.1f} s.e. behind"
    return (
        trace
        + _mark(rules, "bar", mean - 2 * se, mean + 2 * se)
        + _mark(rules, "dot", mean, mean)
        + _mark(rules, "label", mean, mean, f"{value} (s.e. {error}), n = {n:,}, {standing}")
    )


def _mark(rules: Rules, kind: str, start: float, end: float, text: str = "") -> str:
    """Return a mark between two values. One that passes a limit runs off the chart."""
    low, high = rules.limits
    if kind == "dot" and not low <= start <= high:
        kind = "below" if start < low else "above"
    left, right = sorted(_percent(rules, value) for value in (start, end))
    return f'<i class="rs-game-{kind}" style="--from:{left:.2f}%;--to:{right:.2f}%">{text}</i>'


def _percent(rules: Rules, value: float) -> float:
    low, high = rules.limits
    return min(max(100 * (value - low) / (high - low), -5), 105)
