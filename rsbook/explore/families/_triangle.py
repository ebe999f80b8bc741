"""A sequential procedure as one pair's walk inside its triangle."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._numeric import Floats
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._paths import decision
from rsbook.explore.families._run import Case, OneRun
from rsbook.explore.sliders._labels import FAINT, Labels, counted
from rsbook.explore.sliders._window import Scene, Window
from rsbook.plots._style import BLUE, RED
from rsbook.sampling._errors import NeedMoreData

_POINTS, _PAUSES = 400, 8


class Triangle(Family):
    """Paulson's procedure, KN and its steady-state forms."""

    one_alt = "One system's total lead over a rival, which walks until it leaves a triangle"

    def one(self, run: OneRun) -> Scene:
        working, (a, b) = run.result.working, _pair(run)
        sizes, n0 = run.result.n.to_numpy(), working.get("n0", 1)
        end, (x, edge) = int(min(sizes[a], sizes[b])), _edge(run, a, b)
        walk = np.append(0, np.cumsum(run.sign * (run.sample(a, end) - run.sample(b, end))))
        loser = a if walk[-1] < 0 else b
        others = [r for name, r in working["dropped"].items() if run.position(name) not in (a, b)]
        height = 1.12 * max(edge.max(), np.abs(walk).max()) or 1.0
        window = Window(
            (0, 1.05 * max(x[-1], end)),
            (-height, height),
            f"{run.units} of each, r",
            f"total lead in {run.model.measure}",
        )

        def draw(ax: Axes) -> Iterator[tuple[str, float]]:
            labels, (_, width), (_, top) = Labels(ax), ax.get_xlim(), ax.get_ylim()
            r = np.append(np.arange(0, end, max(int(end / _POINTS), int(width / 1000), 1)), end)
            ax.axhline(0, color="0.8", linewidth=0.6, gid="untraced")
            ax.fill_between(x, edge, -edge, color=BLUE, alpha=0.08, linewidth=0, gid="untraced")
            ax.plot(np.append(x, x[::-1]), np.append(edge, -edge[::-1]), color=BLUE, lw=1.4)
            ax.plot(r, walk[r], color="black", linewidth=1.2, gid="swept untraced")
            for line in ((x, edge), (x, -edge), (r, walk[r])):
                labels.avoid(*line)
            labels.put(width, 0.85 * top, f"out at the top: drop {run.names[b]}")
            labels.put(width, -0.85 * top, f"out at the bottom: drop {run.names[a]}")
            if x[-1] > 0.55 * width and edge[0] > 0.4 * top and end < 0.45 * x[-1]:
                ax.text(0.6 * x[-1], 0, "keep sampling", color=BLUE, ha="center", va="center")
            ax.axvspan(0, n0, color=FAINT, linewidth=0, zorder=0.5, gid="untraced")
            pair = f"The walk is {run.names[a]}'s total lead over {run.names[b]}."
            first = " Nothing is dropped in the shaded first stage." * (n0 > 1)
            if "pair_sigmas" in working:
                first = (
                    f" The shaded first stage gives V = {working['pair_sigmas'][a, b] ** 2:.3g}."
                )
            yield pair + first, n0
            for step in np.unique(np.linspace(n0, end, _PAUSES + 2).astype(int))[1:-1].tolist():
                left = len(sizes) - sum(r <= step for r in others)
                yield (
                    f"At r = {step:,} the walk is still inside, and {left} systems are left.",
                    step,
                )
            colour = RED if run.standing(loser) == "best" != run.standing(a + b - loser) else BLUE
            ax.plot(end, walk[-1], "*", color=colour, ms=11, zorder=4, gid="untraced")
            labels.put(
                end,
                walk[-1],
                f"{'already out' if end == n0 else 'leaves'} at r = {end:,}",
                colour,
                True,
            )
            yield (
                (
                    f"At r = {end:,} it drops {run.names[loser]}.{_rest(others)} After "
                    f"{counted(sizes.sum(), run.unit)} in all it {decision(run)}."
                ),
                end,
            )

        return Scene(window, draw)

    def success(self, case: Case) -> Quantity | None:
        own = super().success(case)
        return own._replace(title="Best kept (%)") if own and case.settings.get("m", 1) > 1 else own


def _rest(steps: list[int]) -> str:
    if not steps:
        return ""
    span = " to ".join(f"{r:,}" for r in sorted({min(steps), max(steps)}))
    return f" Other triangles drop {len(steps)} more, at r = {span}."


def _drops(run: OneRun) -> list[tuple[int, int]]:
    """Return the two systems of each drop, in order; of a tie split at random, any survivor."""
    dropped_by = run.result.working["dropped_by"]
    survivor = next(name for name in run.model.names if name not in dropped_by)
    pairs = ((name, survivor if by is None else by) for name, by in dropped_by.items())
    return [(min(both), max(both)) for both in (list(map(run.position, pair)) for pair in pairs)]


def _pair(run: OneRun) -> tuple[int, int]:
    """Return the last pair to be decided at the starting values or, failing that, in this run."""
    drops, home = _drops(run), run.home()
    usual = (
        drops[-1]
        if isinstance(home.result, NeedMoreData) or "dropped" not in home.result.working
        else _drops(home)[-1]
    )
    a, b = usual if usual in drops else drops[-1]
    return (b, a) if run.losses is not None and run.losses[b] < run.losses[a] else (a, b)


def _edge(run: OneRun, a: int, b: int) -> tuple[Floats, Floats]:
    """Return the corners of the upper edge, which jumps each time that KN++ redraws it."""
    working, end = run.result.working, run.result.n.iloc[[a, b]].min()
    delta = working["delta"]

    def tip(own: dict[str, Any]) -> float:
        if "a" in own:
            return float(2 * own["a"] / delta)
        stds = own["pair_stds" if "pair_stds" in own else "pair_sigmas"]
        return float(own["h"] * stds[a, b] / delta) ** 2

    first, *later = working.get("updates", [working])
    # An update comes after the screening at its own step.
    updates = [first, *(own for own in later if own["step"] < end and tip(own))]
    tips = np.array([tip(own) for own in updates])
    starts = [0, *(own["step"] + 0.5 for own in updates[1:])]
    x = np.column_stack([starts, [*starts[1:], max(tips[-1], starts[-1])]]).astype(float)
    return x.ravel(), (np.maximum(tips[:, None] - x, 0) * delta / 2).ravel()
