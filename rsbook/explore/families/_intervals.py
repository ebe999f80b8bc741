"""Multiple comparisons as intervals on one axis, with those of a whole menu together."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rsbook._text import amount
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._lanes import Lane, lanes
from rsbook.explore.families._run import Case, ManyRuns, OneRun, spent
from rsbook.explore.sliders._labels import INK, label_ends, told_apart
from rsbook.explore.sliders._window import Scene, Window, around
from rsbook.plots._style import BLUE, GREEN, GREY, RED, literal, shortened
from rsbook.results._base import values_of
from rsbook.results._comparison import Comparison, is_pairwise, marked_rows, may_be_best
from rsbook.results._intervals import versus_best

_MOST_ROWS = 16


class _Interval(NamedTuple):
    """For mean a minus mean b or, where b is None, minus the best of the others."""

    a: int
    b: int | None
    lower: float
    gap: float
    upper: float
    target: float

    def flipped(self) -> "_Interval":
        assert self.b is not None
        return _Interval(self.b, self.a, -self.upper, -self.gap, -self.lower, -self.target)


class Intervals(Family):
    """MCB, and the procedures of Dunnett, Tukey and Bonferroni."""

    one_alt = "Intervals for differences between the means, each beside its true value if known"
    many_alt = "A row of runs for each procedure: those that decide, and those with a miss"
    takes, together, stepped = (), True, False

    def one(self, run: OneRun) -> Scene:
        runs = {n: own for n, own in run.menu().items() if isinstance(own.result, Comparison)}
        rows, xlabel = _grouped(runs) if len(runs) > 1 else _listed(run)
        shown = [(y, row) for y, (_, row) in enumerate(rows) if isinstance(row, _Interval)]
        # The starting window has room to spare, so that a small move does not rescale it.
        margin = 0.12 if run.settings == run.home().settings else 0.01
        ends = around(0, *(row[2:] for _, row in shown), margin=margin)
        names = tuple(name for name, _ in rows)
        window = Window(ends, (len(rows) - 0.4, -1.1), xlabel, rows=names, right=10)

        def draw(ax: Axes) -> str:
            left, right = ax.get_xlim()
            ax.axvline(0, color=GREY, lw=0.8, gid="untraced")
            for y, (_, heading) in enumerate(rows):
                if isinstance(heading, str):
                    ax.text(left, y + 0.1, literal(heading, 30), va="center", weight="bold")
            widths = []
            for y, (_, b, lower, gap, upper, target) in shown:
                # MCB's intervals are stretched to zero, so one that ends there has decided.
                decided = 0 in (lower, upper) if b is None else lower > 0 or upper < 0
                missed = target < lower or target > upper
                colour = RED if missed else BLUE if decided else INK
                w = min(upper - gap, gap - lower)
                ax.hlines(y, max(lower, left), min(upper, right), color=colour, gid="untraced")
                ax.barh(y, 2 * w, 0.55, gap - w, color=colour, alpha=0.4)
                if not math.isnan(target):
                    ax.vlines(target, y - 0.5, y + 0.5, color=GREEN, zorder=3, gid="untraced")
                widths.append((float(y), f"± {amount(float(f'{w:.3g}'))}", colour))
            if run.truth is not None:
                top = shown[0][1].target
                ax.text(top, shown[0][0] - 0.7, "truth", color=GREEN, ha="center")
            label_ends(ax, widths)
            return _findings(runs)

        return Scene(window, draw)

    def outcome(self, run: OneRun) -> dict[str, float]:
        result = run.result
        lower, gap, upper = values_of(result, "intervals").T
        w = float(np.minimum(upper - gap, gap - lower).mean())
        found = {"n": spent(result), "half_width": w, "decided": _decides(run)}
        if run.truth is None or run.verdict is None:
            return found
        # Only MCB's coverage depends on the means. It is least when the best is far ahead, and
        # then the intervals hold unless a rival is luckier than the best by the half-width.
        hardest = covered = bool(run.verdict.covered)
        if not is_pairwise(result) and result.control is None:
            errors = run.sign * (values_of(result, "means") - run.truth.means)
            hardest = errors.max() - errors[np.argmax(run.sign * run.truth.means)] <= w
        return found | {"covered": covered, "hardest": hardest}

    def many(self, runs: ManyRuns) -> Scene:
        rows, counts, ends = [], [], []
        for name, own in runs.menu().items():
            if found := own.outcomes:
                order = np.argsort(-found["decided"], kind="stable")
                missed = found.get("covered", np.ones(len(order))) == 0
                kinds = np.where(missed, "bad", np.where(found["decided"], "best", ""))[order]
                note = f"{missed.sum()} missed" if runs.truth is not None else ""
                rows.append(Lane(name or "runs", found["n"], kinds.tolist(), note))
                ends.append(found["decided"].sum())
                counts.append(f"{ends[-1]:.0f}" + f" with {name}" * bool(name))
        aim = _aim(runs)
        words = f"Runs that {aim}, of {len(runs.outcomes['n'])}: {', '.join(counts)}."
        crosses = " A cross is a run in which some interval misses." * (runs.truth is not None)
        window, dots = lanes(rows, "", words + crosses)

        def draw(ax: Axes) -> str:
            ax.text(0, -0.55, f"runs that {aim}", color=BLUE, gid="untraced")
            ax.text(window.x[1], -0.55, "runs that do not", color=INK, ha="right", gid="untraced")
            y = np.arange(len(ends))
            ax.vlines(ends, y - 0.42, y + 0.42, color=BLUE, lw=1)
            return str(dots(ax))

        return Scene(window, draw)

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings["alpha"]

    def success(self, case: Case) -> Quantity:
        lines = {"these systems": "covered", "least favourable": "hardest"}
        return Quantity("All hold (%)", lines, percent=True, promised=True, alone=True)

    def cost(self, case: Case) -> Quantity:
        if not _directed(case):
            return Quantity("Mean half-width", {"mean": "half_width"}, log=True)
        title = "Names a winner (%)" if case.truth is None else "Names the best (%)"
        return Quantity(title, {"runs": "decided"}, percent=True)


def _directed(case: Case) -> bool:
    return bool(case.settings.get("best") or case.model.best)


def _aim(case: Case) -> str:
    if not _directed(case):
        return "find a difference"
    return "name a winner" if case.truth is None else "name the best"


def _decides(run: OneRun) -> bool:
    """Whether a run does what `_aim` says."""
    if not _directed(run):
        return bool(marked_rows(run.result).any())
    left = np.flatnonzero(may_be_best(run.result))
    return len(left) == 1 and run.standing(int(left[0])) != "bad"


def _intervals(run: OneRun) -> list[_Interval]:
    result, k = run.result, len(run.names)
    means = np.full(k, np.nan) if run.truth is None else run.truth.means
    if is_pairwise(result):
        a, b = result.intervals.index.codes
    elif result.control is not None:
        b = np.full(k - 1, run.position(result.control))
        a = np.delete(np.arange(k), b[0])
    else:
        a, b = np.arange(k), np.full(k, None)
    targets = versus_best(means, run.sign) if b[0] is None else means[a] - means[b]
    columns = a, b, *values_of(result, "intervals").T, targets
    return list(map(_Interval, *(column.tolist() for column in columns)))


_Rows = list[tuple[str, _Interval | str]]


def _listed(run: OneRun) -> tuple[_Rows, str]:
    """Give a row to each of one procedure's intervals, as far as there is room."""
    every, pairwise, rows = _intervals(run), is_pairwise(run.result), _Rows()
    brief = told_apart(run.names, 10)
    for own in every[:_MOST_ROWS]:
        name = run.names[own.a]
        if pairwise and own.b is not None:
            name = f"{brief[own.a]} − {brief[own.b]}"
        rows.append((name, own))
    other = "the best of the others" if every[0].b is None else run.names[every[0].b]
    xlabel = "difference in means" if pairwise else f"mean minus {other}"
    return rows, xlabel + f" (first {len(rows)} of {len(every):,})" * (len(every) > len(rows))


def _grouped(runs: dict[str, OneRun]) -> tuple[_Rows, str]:
    """Give each rival a group of rows: what each procedure says of it against one system."""
    first, rows = next(iter(runs.values())), _Rows()
    order = np.argsort(-first.sign * first.result.means.to_numpy(), kind="stable").tolist()
    controls = [own.result.control for own in runs.values() if own.result.control is not None]
    base = first.position(controls[0]) if controls else order[0]
    rivals = sorted([i for i in order if i != base][: max(_MOST_ROWS // (len(runs) + 1), 1)])
    every = {name: _intervals(own) for name, own in runs.items()}
    for i in rivals:
        rows.append(("", first.names[i]))
        for name, own in every.items():
            star = "*" * (own[0].b is None and base != order[0])
            rows += [(name + star, x) for x in own if x.a == i and x.b in (base, None)]
            rows += [(name, x.flipped()) for x in own if (x.a, x.b) == (base, i)]
    xlabel = f"mean minus {shortened(first.names[base], 16)}"
    xlabel += " (* minus the best of the others)" * any(name.endswith("*") for name, _ in rows)
    return rows, xlabel + f" ({len(rivals)} rivals shown)" * (len(rivals) < len(order) - 1)


def _findings(runs: dict[str, OneRun]) -> str:
    """Say what the procedures decide, and whether all their intervals hold, drawn or not."""
    said: dict[str, list[str]] = {}
    for name, run in runs.items():
        if (left := run.result.contenders) is None:
            marked = marked_rows(run.result)
            words = f"{marked.sum():,} of {len(marked):,} intervals exclude zero"
        elif len(left) == 1:
            wrongly = ", wrongly" * (run.standing(run.position(left[0])) == "bad")
            words = f"{left[0]} is declared the best{wrongly}"
        else:
            words = f"{len(left):,} systems may be the best"
        said.setdefault(words, []).append(name)
    parts = [f"{', '.join(names)}: {words}.".removeprefix(": ") for words, names in said.items()]
    if run.truth is not None:
        missing = [name for name, own in runs.items() if own.verdict and not own.verdict.covered]
        whose = f" ({', '.join(missing)})" * (len(runs) > 1)
        parts.append(f"Some interval misses{whose}." if missing else "Every interval holds.")
    return " ".join(parts)
