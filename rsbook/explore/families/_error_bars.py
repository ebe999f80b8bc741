"""Sample means with error bars: the naive pick, and the runs of a fixed log."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._text import amount
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._informal import Look, Looks
from rsbook.explore.families._lanes import picks
from rsbook.explore.families._run import Case, ManyRuns, OneRun, spent
from rsbook.explore.sliders._labels import INK, counted
from rsbook.explore.sliders._window import Limits, Scene, Window, around
from rsbook.plots._style import BLUE, GREEN, GREY, RED

_MOST_ROWS = 12


class ErrorBars(Family):
    """The best sample mean is selected, and nothing is promised."""

    one_alt = "Each system's sample mean, with a bar of two standard errors on each side"
    many_alt = "The winner's sample mean in each run, in a row for the system that won"

    def one(self, run: OneRun) -> Scene:
        looks: Sequence[Look] = run.result.looks
        leaders = np.argsort(-run.sign * looks[-1].means, kind="stable").tolist()
        rows = sorted(list(dict.fromkeys([looks[-1].leader, *leaders]))[:_MOST_ROWS])
        own, home = _extent(run, rows, 0), run.home()
        x = _extent(home, None, 0.12) if isinstance(home.result, Looks) else own
        window = Window(
            x if x[0] <= own[0] and own[1] <= x[1] else around(x, own, margin=0),
            (len(rows) - 0.5, -0.5 - len(rows) / 12),
            f"mean {run.model.measure} ± 2 s.e.",
            rows=tuple(run.names[i] for i in rows),
            right=17,
        )

        def draw(ax: Axes) -> Iterator[str]:
            last, marks = looks[-1], list[Any]()
            for look in looks:
                for mark in marks:
                    mark.remove()
                marks = _bars(ax, run, look, rows)
                yield look.story or f"{run.names[look.leader]} has the best sample mean."
            if run.standing(last.leader) == "bad":
                star = last.means[last.leader], rows.index(last.leader)
                ax.plot(*star, "*", color=RED, ms=12, zorder=4, gid="untraced")
            _truth(ax, run, rows)
            left_out = f" The leading {len(rows)} are drawn." * (len(rows) < len(run.names))
            cost = counted(spent(run.result), run.unit)
            yield f"After {cost} in all it selects {run.judged(last.leader)}.{left_out}"

        return Scene(window, draw)

    def outcome(self, run: OneRun) -> dict[str, float]:
        last = run.result.looks[-1]
        found = {"n": spent(run.result), "pick": last.leader}
        if run.truth is None:
            return found | {"mean": last.means[last.leader]}
        standing = run.standing(last.leader)
        found["luck"] = last.means[last.leader] - run.truth.means[last.leader]
        return found | {"correct": standing == "best", "good": standing != "bad"}

    def many(self, runs: ManyRuns) -> Scene:
        along = "mean" if runs.truth is None else "luck"
        label = "winner's sample mean" + " − its true mean" * (along == "luck")
        window, dots = picks(runs, math.nan, along, label)
        zero = [0] * (along == "luck")

        def draw(ax: Axes) -> Any:
            ax.vlines(zero, *ax.get_ylim(), color=GREEN, linewidth=1, gid="untraced")
            return dots(ax)

        return Scene(window._replace(x=around(runs.outcomes[along], zero, margin=0.15)), draw)

    def promise(self, case: Case) -> float:
        return math.nan

    def success(self, case: Case) -> Quantity | None:
        if "delta" not in case.settings:
            return super().success(case)
        lines = {"within δ": "good", "the best": "correct"}
        return Quantity("Good selections (%)", lines, percent=True)

    def cost(self, case: Case) -> Quantity:
        return Quantity(f"Cost ({case.units} in all)", {"spent": "n"}, log=True)


class Log(ErrorBars):
    """The cost is in hours, beside that of bringing every standard error to δ/2."""

    def outcome(self, run: OneRun) -> dict[str, float]:
        last, each = run.result.looks[-1], run.settings["seconds_each"] / 3600
        projected = np.sum(last.n * (2 * last.errors / run.settings["delta"]) ** 2)
        hours = {"hours": each * spent(run.result), "projected": each * projected}
        return super().outcome(run) | hours

    def cost(self, case: Case) -> Quantity:
        lines = {"these runs": "hours", "δ/2 for every s.e.": "projected"}
        return Quantity("Hours", lines, log=True)


def _extent(run: OneRun, rows: list[int] | None, margin: float) -> Limits:
    """Return limits that hold the last bars and the true means."""
    last = run.result.looks[-1]
    own = np.argsort(-run.sign * last.means)[:_MOST_ROWS] if rows is None else rows
    ends = [last.means[own] + z * last.errors[own] for z in (-2, 2)]
    return around(*ends, [] if run.truth is None else run.truth.means[own], margin=margin)


def _bars(ax: Axes, run: OneRun, look: Look, rows: list[int]) -> list[Any]:
    """Draw a row for each system that has been run, and return the marks."""
    (low, high), marks = ax.get_xlim(), list[Any]()
    colours = [BLUE if i == look.leader else GREY if i in look.dropped else INK for i in rows]
    y, means, half = np.arange(len(rows)), look.means[rows], 2 * look.errors[rows]
    for colour in dict.fromkeys(colours):
        own = (np.array(colours) == colour) & np.isfinite(means)
        start, style = means[own] - half[own], "*" if colour == BLUE else "o"
        marks.append(ax.barh(y[own], 2 * half[own], 0.3, start, color=colour, alpha=0.3))
        size = 11 if colour == BLUE else 4
        marks += ax.plot(means[own], y[own], style, color=colour, ms=size, gid="untraced")
    for row, i in enumerate(rows):
        if not look.n[i]:
            continue
        words: dict[str, Any] = {"color": colours[row], "va": "center"}
        marks.append(ax.text(high + (high - low) / 60, row, _both(means[row], half[row]), **words))
        if not low < means[row] < high:
            edge, side = (low, "left") if means[row] <= low else (high, "right")
            arrow = "← off the scale" if side == "left" else "off the scale →"
            marks.append(ax.text(edge, row, arrow, ha=side, **words))
        if look.story:
            count = "dropped" if i in look.dropped else f"N = {look.n[i]:,}"
            marks.append(ax.text(high + (high - low) / 60, row + len(rows) / 17, count, **words))
    return marks


def _both(mean: float, half: float) -> str:
    """Write an estimate to the second digit of its error."""
    digits = 1 - math.floor(math.log10(half)) if half else 6
    return " ± ".join(amount(round(float(x), digits)) for x in (mean, half)).replace("-", "−")


def _truth(ax: Axes, run: OneRun, rows: list[int]) -> None:
    if run.truth is None or run.losses is None:
        return
    y, (low, high), top = np.arange(len(rows)), ax.get_xlim(), ax.get_ylim()[1]
    ax.vlines(run.truth.means[rows], y - 0.35, y + 0.35, color=GREEN, lw=2, gid="untraced")
    best, words = run.truth.means[run.losses.argmin()], "true means"
    if run.truth.delta is not None:
        edges = sorted([best, best - run.sign * run.truth.delta])
        ax.axvspan(*edges, color=GREEN, alpha=0.14, linewidth=0, gid="untraced")
        words += ", and within δ of the best"
    middle = np.clip(best, 0.62 * low + 0.38 * high, 0.38 * low + 0.62 * high)
    ax.text(middle, top, words, color=GREEN, ha="center", va="top")
