"""Sample sizes as bars, with a row for each system and a column for each procedure."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._numeric import Ints
from rsbook.explore.families._family import Family
from rsbook.explore.families._lanes import Lane, lanes
from rsbook.explore.families._paths import decision
from rsbook.explore.families._run import ManyRuns, OneRun
from rsbook.explore.sliders._labels import INK, counted
from rsbook.explore.sliders._window import CHARACTER, Scene, Window
from rsbook.plots._style import BLUE, GREY, RED, literal
from rsbook.results._base import values_of
from rsbook.sampling._errors import NeedMoreData

_MOST_ROWS = 14
# The longest bar fills so much of its column, which leaves room for its number.
_FILLED, _BAR = 0.76, "#B4B4B4"


class Columns:
    """The layout for a run of each procedure in the menu, after ``first`` columns for other use."""

    def __init__(self, run: OneRun, first: int = 0) -> None:
        self.runs, self._first = _finished(run), first
        started = _finished(run.home())
        home = list(started.values()) or [run]
        need, usual = (
            Window((0, max(sizes(own).max() for own in some)), (0, 1))
            for some in (self.runs.values(), home)
        )
        longest = math.ceil(need.held(usual._replace(x=(0, 1.2 * usual.x[1]))).x[1])
        self._unit = _FILLED / longest
        # No trace survives a change of scale, so the starting sizes are marked in its place.
        self._started = started if longest > math.ceil(1.2 * usual.x[1]) else {}
        ranks = -run.sign * home[0].result.means.to_numpy() if run.losses is None else run.losses
        order = np.argsort(ranks[-len(run.names) :], kind="stable").tolist()
        chosen = {i for own in self.runs.values() for i in _chosen(own)}
        self.rows = sorted(
            sorted(order, key=lambda i: i not in chosen)[:_MOST_ROWS], key=order.index
        )
        some = f" of {len(self.rows)} of {len(order):,} systems" * (len(order) > _MOST_ROWS)
        self.window = Window(
            (0, first + len(self.runs)),
            (len(self.rows) - 0.5, -0.5 - len(self.rows) / 12),
            # A trace is dropped when this label changes, as it must be: the scale has changed too.
            f"{run.units}{some}, up to {longest:,}"
            + " (lines: starting values)" * bool(self._started),
            xticks=(),
            rows=tuple(run.names[i] + " (best)" * (run.standing(i) == "best") for i in self.rows),
            right=1,
        )

    def title(self, ax: Axes, column: int, name: str, total: int | None = None) -> Any:
        """Head a column, with its total if there is room."""
        room = int(ax.bbox.width / self.window.x[1] / (0.85 * CHARACTER))
        forms = [f"{name}: {total:,}{end}" for end in (" in all", "")] if total else []
        words = next((form.removeprefix(": ") for form in forms if len(form) <= room), name)
        return ax.text(
            self._first + column, self.window.y[1], literal(words, max(room, 4)), va="top"
        )

    def bars(self, ax: Axes, column: int, n: Ints, before: Ints | None = None) -> list[Any]:
        """Draw the sizes so far, and pick out what is about to be added to those ``before``."""
        x, y, n = self._first + column, np.arange(len(self.rows)), n[self.rows]
        marks: list[Any] = [ax.barh(y, self._unit * n, 0.7, x, color=_BAR, gid="untraced")]
        if before is not None:
            extra = n - before[self.rows]
            y, ends = y[extra > 0], x + self._unit * n[extra > 0]
            marks.append(ax.barh(y, -self._unit * extra[y], 0.7, ends, color=GREY, gid="untraced"))
            for row, end in zip(y.tolist(), ends, strict=True):
                marks.append(ax.text(end + 0.02, row, f"+{extra[row]:,}", va="center"))
        return marks

    def finish(self, ax: Axes) -> str:
        """Draw the final sizes, and say what each procedure decides."""
        said: dict[str, list[str]] = {}
        for column, (name, run) in enumerate(self.runs.items()):
            x, n, chosen = self._first + column, sizes(run), _chosen(run)
            self.title(ax, column, name, int(n.sum()))
            ax.barh(range(len(self.rows)), self._unit * n[self.rows], 0.7, x, color=_BAR)
            if name in self._started:
                ys, ends = np.arange(len(self.rows)), x + self._unit * sizes(self._started[name])
                ax.vlines(ends[self.rows], ys - 0.45, ys + 0.45, color=INK, lw=0.8, gid="untraced")
            colour = RED if run.verdict and not (run.verdict.correct or run.verdict.good) else BLUE
            for y, i in enumerate(self.rows):
                look: dict[str, Any] = {"color": colour, "weight": "bold"} if i in chosen else {}
                ax.text(x + self._unit * n[i] + 0.02, y, f"{n[i]:,}", va="center", **look)
                if i in chosen:
                    ax.barh(y, self._unit * n[i], 0.7, x, color=colour, gid="untraced")
            said.setdefault(decision(run), []).append(name or "It")
        if len(said) == 1 < len(self.runs):
            return f"Each {next(iter(said))}."
        return " ".join(f"{name} {words}." for words, names in said.items() for name in names)


def sizes(run: OneRun) -> Ints:
    """Return each system's sample size, without that of any standard."""
    return np.asarray(values_of(run.result, "n")[-len(run.names) :])


def remove(marks: Sequence[Any]) -> None:
    """Take a step's marks away."""
    for mark in marks:
        mark.remove()


def _finished(run: OneRun) -> dict[str, OneRun]:
    return {n: own for n, own in run.menu().items() if not isinstance(own.result, NeedMoreData)}


def _chosen(run: OneRun) -> list[int]:
    kept = [run.result.selected] if hasattr(run.result, "selected") else run.result.subset
    return [run.position(name) for name in kept if name in run.model.names]


class SideBySide(Family):
    """Procedures that select by the means, side by side on the same observations."""

    one_alt = "Each system's sample size as a bar, in a column for each procedure"
    many_alt = "The cost of each run, in a row for its procedure"
    together = True

    def one(self, run: OneRun) -> Scene:
        columns = Columns(run)
        every = {name: sizes(own) for name, own in columns.runs.items()}
        n0, most = min(n.min() for n in every.values()), max(n.max() for n in every.values())

        def draw(ax: Axes) -> Iterator[str]:
            for r in (r for r in (n0, 2 * n0, 5 * n0) if r < most):
                marks = []
                for column, (name, n) in enumerate(every.items()):
                    marks += [columns.title(ax, column, name)]
                    marks += columns.bars(ax, column, np.minimum(n, r))
                going = ", ".join(f"{name} {np.sum(n > r)}" for name, n in every.items())
                yield f"Systems still being sampled after {counted(r, run.unit)}: {going}."
                remove(marks)
            yield columns.finish(ax)

        return Scene(columns.window, draw)

    def outcome(self, run: OneRun) -> dict[str, float]:
        found = super().outcome(run)
        return {name: found[name] for name in ("n", "correct") if name in found}

    def many(self, runs: ManyRuns) -> Scene:
        return by_procedure(runs, "n", f"cost of a run ({runs.units} in all)")


def by_procedure(runs: ManyRuns, along: str, xlabel: str) -> Scene:
    """Draw the runs along an outcome, in a lane for each procedure that has any yet."""
    rows = []
    for name, own in runs.menu().items():
        if "correct" in own.outcomes:
            kinds = np.where(own.outcomes["correct"], "best", "bad").tolist()
            rows.append(Lane(name, own.outcomes[along], kinds, f"{kinds.count('bad')} wrong"))
        elif own.outcomes:
            rows.append(Lane(name, own.outcomes[along], [""] * len(own.outcomes[along])))
    words = f"Each row has {len(runs.outcomes[along])} runs, and a line at their mean."
    crosses = " A cross is a run that misses the best." * (runs.truth is not None)
    window, dots = lanes(rows, xlabel, words + crosses)

    def draw(ax: Axes) -> str:
        y = np.arange(len(rows))
        ax.vlines([row.values.mean() for row in rows], y - 0.45, y + 0.45, color=INK, lw=1)
        return str(dots(ax))

    return Scene(window, draw)
