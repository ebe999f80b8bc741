"""A screen as each system's mean beside the cut-off that it must not miss."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._numeric import Floats, Ints
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._lanes import picks
from rsbook.explore.families._paths import decision
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import INK, Labels, counted, label_ends
from rsbook.explore.sliders._window import Scene, Window, around
from rsbook.plots._style import BLUE, GREEN, GREY, RED, shortened

_MOST_DRAWN, _MOST_NAMED = 60, 6


class ScreenAndSelect(Family):
    """NSGS and group screening."""

    one_alt = "Each system's mean and its cut-off, which decides whether it is kept"

    def one(self, run: OneRun) -> Scene:
        result, k = run.result, len(run.names)
        shown, along = _order(run)
        x, y, cuts = np.arange(1, len(shown) + 1), _first(run)[shown], cut_offs(run, shown)
        final, sizes = result.means.to_numpy()[shown], result.n.to_numpy()
        kept = np.isin(shown, list(map(run.position, result.subset)))
        best = np.array([run.standing(i) == "best" for i in shown])
        lost = best & (not (best & kept).any())
        ticks = [(i, str(i)) for i in x.tolist() if i == 1 or i % (5 if k < 40 else 10) == 0]
        if k <= _MOST_NAMED:
            ticks = [(i, shortened(run.names[j], 48 // k)) for i, j in enumerate(shown, 1)]
        # Room to spare at the start lets the axes hold still for the settings near it.
        margin = 0.16 if run.home().settings == run.settings else 0.03
        window = Window(
            (0.2, len(x) + 0.8),
            around(y, cuts, final[kept], margin=margin),
            along + f", first {len(x)} of {k:,}" * (k > len(x)),
            f"mean {run.model.measure}",
            xticks=tuple(ticks),
            right=9,
        )

        def draw(ax: Axes) -> Iterator[str]:
            def mark(which: Any, form: str, colour: str, at: Floats = y, ms: float = 5) -> Any:
                return ax.plot(x[which], at[which], form, color=colour, ms=ms, gid="untraced")[0]

            def headline(words: str) -> Any:
                return ax.text(0.01, 1.02, words, color=BLUE, weight="bold", transform=ax.transAxes)

            # The best is usually at the better end, so its name goes at the other.
            for i in x[best][:1]:
                ax.axvspan(i - 0.5, i + 0.5, color=GREEN, alpha=0.14, linewidth=0, gid="untraced")
                Labels(ax).put(i, ax.get_ylim()[int(run.sign < 0)], "true best", GREEN)
            dots, side = mark(x > 0, "o", INK), "below" if run.sign > 0 else "above"
            yield f"Each dot is one system's {'first-stage ' * hasattr(result, 'selected')}mean."
            ax.hlines(cuts, x - 0.5, x + 0.5, color="black", lw=1.3)
            yield f"Each dash is a cut-off. A mean {side} its own is too far behind some rival."
            dots.remove()
            ax.vlines(x[kept], y[kept], cuts[kept], color=BLUE, lw=0.6, alpha=0.5, gid="untraced")
            survivors = mark(kept, "o", BLUE)
            mark(~kept & ~lost, "x", GREY)
            mark(lost, "x", RED, ms=7)
            count = headline(tally := f"{len(result.subset):,} of {k:,} kept")
            last = (y[-1], "kept", BLUE) if kept[-1] else (y[-1], "dropped", GREY)
            label_ends(ax, [(cuts[-1], "cut-off", "black"), last])
            if not hasattr(result, "selected"):
                yield f"From {counted(sizes.sum(), run.unit)} in all it {decision(run)}."
                return
            more = sizes.sum() - np.sum(np.broadcast_to(result.working["n0"], k))
            yield f"Only the survivors go on, and take {counted(more, 'more ' + run.unit)}."
            survivors.remove()
            ax.plot(x[kept], y[kept], "o", color=BLUE, mfc="white", ms=4, gid="untraced")
            mark(kept, "o", BLUE, final)
            pick = run.position(result.selected)
            mark(shown == pick, "*", RED if run.standing(pick) == "bad" else BLUE, final, 12)
            count.remove()
            headline(f"{tally}, {counted(sizes.sum(), run.unit)}")
            moved = "Stage 2 moves each mean from its ring to its dot. "
            yield f"{moved * bool(more)}It {decision(run)}."

        return Scene(window, draw)

    def cost(self, case: Case) -> Quantity:
        return super().cost(case)._replace(lines={"mean": "n"})


class Screens(ScreenAndSelect):
    """They keep the best however small its lead, and what they cost is a long list."""

    many_alt = "The number of systems that each run keeps, and whether the best is among them"
    takes = ()

    def many(self, runs: ManyRuns) -> Scene:
        scene = picks(runs, self.promise(runs), "size", "systems kept")
        k = len(runs.names)
        whole = tuple((size, str(size)) for size in range(k + 1)) if k <= _MOST_NAMED else None
        return scene._replace(window=scene.window._replace(x=(0, 1.04 * k), xticks=whole))

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings["alpha"]

    def success(self, case: Case) -> Quantity:
        return Quantity("Best kept (%)", {"the best": "correct"}, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        return Quantity("Systems kept (mean)", {"mean": "size"})


def cut_offs(run: OneRun, systems: Ints) -> Floats:
    """Return the worst mean with which each of some systems would have survived."""
    result, working, k = run.result, run.result.working, len(run.names)
    first, n = run.sign * _first(run), result.n.to_numpy()
    if "allowance" in working:
        return np.full(len(systems), run.sign * (first.max() - working["allowance"]))
    spreads = np.asarray(working["t"]) * working.get("stds", working.get("first_stds")).to_numpy()
    errors = spreads / np.sqrt(np.asarray(working.get("n0", n)))
    groups = np.arange(k) // working.get("group_size", k)
    kept = np.isin(range(k), list(map(run.position, result.subset)))
    # A row for each system, and a column for each of its rivals.
    own = systems[:, None]
    # The survivor of an earlier group has already had its second stage.
    earlier = kept & (groups < groups[own])
    scores = np.where(earlier, run.sign * result.means.to_numpy(), first)
    allowances = np.hypot(errors[own], np.where(earlier, spreads / np.sqrt(n), errors))
    if "pair_stds" in working:
        allowances = working["t"].iloc[0] * working["pair_stds"][systems] / math.sqrt(n[0])
    limits = scores - np.maximum(allowances - working.get("delta", 0), 0)
    rivals = (earlier | (groups == groups[own])) & (np.arange(k) != own)
    return np.asarray(run.sign * np.fmax.reduce(np.where(rivals, limits, np.nan), axis=1))


def _first(run: OneRun) -> Floats:
    return np.asarray(run.result.working.get("first_means", run.result.means))


def _order(run: OneRun) -> tuple[Ints, str]:
    """Return the systems to draw, in an order that the sliders do not change, and its name."""
    if size := run.result.working.get("group_size"):
        keys, words = np.zeros(len(run.names)), f"systems in the order given, {size:,} to a group"
    elif run.losses is not None:
        keys, words = run.losses, "systems in order of true mean, best first"
    else:
        home = run.home()
        usable = home.names == run.names and hasattr(home.result, "subset")
        keys, words = -run.sign * _first(home if usable else run), "systems, most promising first"
    return np.argsort(keys, kind="stable")[:_MOST_DRAWN], words
