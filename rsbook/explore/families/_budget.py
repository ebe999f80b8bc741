"""A budget, as it is shared out round by round."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rsbook._numeric import Floats, Ints, sample_std
from rsbook._text import amount
from rsbook.explore.families._columns import Columns, by_procedure, remove, sizes
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._lanes import picks
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import INK, counted
from rsbook.explore.sliders._window import Scene, around
from rsbook.plots._style import BLUE, GREEN
from rsbook.sampling._model import Model

_MOST_ROUNDS, _MOST_KEPT = 24, 4096


class Budget(Family):
    """OCBA, EVI, the knowledge gradient and equal allocation, none of which promises anything."""

    one_alt = "The replications that each system has had as bars, which grow round by round"
    many_alt = "Each run by what it spends on the best system, with a cross if it is wrong"
    together = True

    def __init__(self) -> None:
        self._known: WeakKeyDictionary[Model, dict[str, Ints]] = WeakKeyDictionary()

    def one(self, run: OneRun) -> Scene:
        alone = len(run.procedures) == 1
        columns = Columns(run, first=int(alone))
        spent = max((own.result.working["leaders"].index for own in columns.runs.values()), key=len)
        stops = [*spent[: -1 : math.ceil(len(spent) / _MOST_ROUNDS)].tolist(), int(spent[-1])]
        estimates = _Estimates(run, columns.rows) if alone else None

        def draw(ax: Axes) -> Iterator[str]:
            if estimates:
                estimates.background(ax, columns)
            for now, then in pairwise(stops):
                marks = estimates.bars(ax, self._sizes(run, now)) if estimates else []
                for column, (name, own) in enumerate(columns.runs.items()):
                    marks += [columns.title(ax, column, name or f"{now:,} so far")]
                    marks += columns.bars(ax, column, self._sizes(own, then), self._sizes(own, now))
                yield f"After {counted(now, run.unit)}, {then - now:,} more are shared out."
                remove(marks)
            if estimates:
                estimates.bars(ax, sizes(run))
            yield f"The budget is spent. {columns.finish(ax)}"

        window = columns.window
        if estimates:
            window = window._replace(xticks=estimates.ticks, xlabel=f"means; {window.xlabel}")
        return Scene(window, draw)

    def _sizes(self, run: OneRun, spent: int) -> Ints:
        """Return the sizes part of the way, which are those of a run with a smaller budget."""
        known = self._known.setdefault(run.model, {})
        if (key := repr((run.seed, {**run.settings, "budget": spent}))) not in known:
            if len(known) >= _MOST_KEPT:
                known.clear()
            known[key] = sizes(run.again(budget=spent))
        return known[key]

    def outcome(self, run: OneRun) -> dict[str, float]:
        found = super().outcome(run)
        pick = int(found["pick"])
        if run.losses is None:
            return found | {"given": sizes(run)[pick]}
        return found | {"given": sizes(run)[run.losses.argmin()], "loss": run.losses[pick]}

    def many(self, runs: ManyRuns) -> Scene:
        whose = "the selected system" if runs.truth is None else "the true best"
        xlabel = f"{runs.units} given to {whose}"
        if len(runs.procedures) > 1:
            return by_procedure(runs, "given", xlabel)
        return picks(runs, math.nan, "given", xlabel)

    def cost(self, case: Case) -> Quantity:
        if case.truth is None:
            return Quantity(f"Given to the selected ({case.units})", {"mean": "given"})
        return Quantity("Opportunity cost (mean)", {"this rule": "loss"})

    def success(self, case: Case) -> Quantity:
        return Quantity("Correct selections (%)", {"this rule": "correct"}, percent=True)


class _Estimates:
    """The first column, of means and error bars, on a scale that holds the first stage's."""

    def __init__(self, run: OneRun, rows: list[int]) -> None:
        self._run, self._rows = run, rows
        samples = [run.sample(i, n) for i, n in zip(rows, sizes(run)[rows], strict=True)]
        self._samples, self._y = samples, np.arange(len(rows))
        self._truth = np.empty(0) if run.truth is None else run.truth.means[rows]
        home = run.home()
        usual = home.result.working["n0"] if hasattr(home.result, "working") else 2
        first = np.array([run.sample(i, usual) for i in rows])
        centres, reach = first.mean(axis=1), 2 * sample_std(first) / math.sqrt(usual)
        self._limits = low, high = around(
            centres - reach, centres + reach, self._truth, margin=0.02
        )
        ticks = [
            x
            for x in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high)
            if low <= x <= high
        ]
        self.ticks = tuple((float(self._placed(x)), amount(float(x))) for x in ticks)

    def _placed(self, x: Any) -> Floats:
        return np.asarray(np.interp(x, self._limits, (0.02, 0.92)))

    def background(self, ax: Axes, columns: Columns) -> None:
        columns.title(ax, -1, "mean ± 2 s.e.")
        if len(self._truth):
            x = self._placed(self._truth)
            ax.vlines(x, self._y - 0.4, self._y + 0.4, color=GREEN, gid="untraced")
            ax.text(0.9, columns.window.y[1], "| true", color=GREEN, ha="right", va="top")

    def bars(self, ax: Axes, n: Ints) -> list[Any]:
        taken = [own[:size] for own, size in zip(self._samples, n[self._rows], strict=True)]
        means = np.array([own.mean() for own in taken])
        reach = 2 * np.array([sample_std(own) for own in taken]) / np.sqrt(n[self._rows])
        low, x, high = self._placed([means - reach, means, means + reach])
        leader = np.argmax(self._run.sign * means)
        return [
            ax.hlines(self._y, low, high, color=INK, lw=1, gid="untraced"),
            ax.vlines(x, self._y - 0.15, self._y + 0.15, color=INK, lw=3, gid="untraced"),
            *ax.plot(x[leader], leader, "*", color=BLUE, ms=9, zorder=3, gid="untraced"),
        ]
