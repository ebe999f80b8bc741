"""One run as each system's running mean, which stops where the procedure does."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._numeric import Floats, Ints
from rsbook.explore.families._run import OneRun
from rsbook.explore.sliders._labels import FAINT, INK, Labels, counted
from rsbook.explore.sliders._window import Limits, Scene, Window, around
from rsbook.plots._style import BLUE, GREEN, GREY, RED
from rsbook.sampling._errors import NeedMoreData

_MOST_DRAWN, _MOST_NAMED, _POINTS = 30, 6, 150


def running_means(run: OneRun, rule: str = "") -> Scene:
    """Draw the paths; ``rule`` is the formula by which a first stage sets the sample sizes."""
    result, k = run.result, len(run.names)
    sizes, means = result.n.to_numpy()[-k:], result.means.to_numpy()[-k:]
    kept = [result.selected] if hasattr(result, "selected") else result.subset
    chosen = [run.position(name) for name in kept if name in run.model.names]
    leaders = np.argsort(-run.sign * means, kind="stable").tolist()
    drawn = list(dict.fromkeys(chosen + leaders))[:_MOST_DRAWN]
    # The paths of a shortlist from a large field end too close together for many names.
    named = 2 if len(chosen) > 1 and k > _MOST_NAMED else _MOST_NAMED
    n0, most = result.working.get("n0"), int(sizes.max())

    def draw(ax: Axes) -> Iterator[tuple[str, float]]:
        labels = Labels(ax)
        for i in reversed(drawn):
            r, path = _path(run, i, sizes[i], ax.get_xlim()[1])
            path[-1] = means[i]
            look: dict[str, Any] = {"color": INK, "lw": 1.2 if i in drawn[:_MOST_NAMED] else 0.5}
            ax.plot(r, path, gid="swept", **look)
            labels.avoid(r, path)
        _background(ax, labels, run, n0)
        if n0:
            yield f"The first stage takes {counted(n0, run.unit)} of each system.", n0
        if rule and most == n0:
            yield f"By {rule}, that is already enough, so there is no second stage.", n0
        elif rule:
            stops = ax.vlines(
                sizes[drawn], *ax.get_ylim(), color=GREY, lw=0.8, ls=":", gid="untraced"
            )
            yield (
                f"Each system will stop at {rule}, here from {sizes.min():,} to {most:,}.",
                n0 or 0,
            )
            stops.remove()
        for r in np.unique(np.linspace(n0 or 0, most, 6).round().astype(int))[1:-1].tolist():
            left = f"{np.sum(sizes > r)} of the {k} systems"
            yield f"After {counted(r, run.unit)}, sampling goes on for {left}.", r
        for place, i in enumerate(drawn):
            colour = INK if i not in chosen else RED if _failed(run, i) else BLUE
            if i in chosen:
                ax.plot(
                    *_path(run, i, sizes[i], ax.get_xlim()[1], means[i]),
                    color=colour,
                    lw=1.5,
                    gid="untraced",
                )
            ax.plot(
                sizes[i],
                means[i],
                "*" if i in chosen else "o",
                color=colour,
                ms=10 if i in chosen else 4,
                zorder=4,
            )
            if place < named:
                labels.put(
                    sizes[i],
                    means[i],
                    f"{run.names[i]}: N = {sizes[i]:,}",
                    colour,
                    i in chosen,
                )
        left_out = f" The leading {len(drawn)} of {k:,} are drawn." * (k > len(drawn))
        yield (
            f"After {counted(sizes.sum(), run.unit)} in all it {decision(run)}.{left_out}",
            1.1 * most,
        )

    return Scene(_window(run, most, means[drawn[:_MOST_NAMED]]), draw)


def shortfall(run: OneRun) -> Scene:
    """Draw what a table holds, and how much more the procedure needs."""
    sources = run.sources
    have = np.array([source.length or 0 for source in sources])
    more: Ints = run.result.likely.to_numpy()[-len(have) :]
    n0 = given if isinstance(given := run.settings.get("n0"), int) else 0
    totals = have + np.ceil(more / sources[0].batch_size)
    drawn = [i for i in np.argsort(-more, kind="stable").tolist() if have[i]][:_MOST_DRAWN]
    means = np.array([run.sample(i, have[i]).mean() for i in drawn])

    def draw(ax: Axes) -> str:
        labels = Labels(ax)
        for i, mean in zip(drawn, means, strict=True):
            r, path = _path(run, i, have[i], ax.get_xlim()[1])
            ax.plot(r, path, color=INK, lw=1.2)
            ax.plot([have[i], totals[i]], [mean, mean], ":", color=RED, lw=1.2, gid="untraced")
            ax.plot(totals[i], mean, "o", color=RED if more[i] else INK, ms=4, mfc="white")
            labels.avoid(np.append(r, totals[i]), np.append(path, mean))
        for i, mean in zip(drawn[:_MOST_NAMED], means, strict=False):
            words = f"{more[i]:,} more" if more[i] else "enough"
            labels.put(totals[i], mean, f"{run.names[i]}: {words}", RED if more[i] else INK)
        about = "about " * (not run.result.likely.equals(run.result.needed))
        return (
            f"No result: the table is too short for these settings. It needs {about}"
            f"{counted(more.sum(), 'more replication')}, "
            f"for {np.sum(more > 0)} of the {len(more)} systems."
            + " That only completes the first stage."
            * bool(have.min() < n0)
        )

    return Scene(_window(run, totals.max(), means), draw)


def decision(run: OneRun) -> str:
    """Say what a run selects or keeps and, if the truth is known, whether that is right."""
    result = run.result
    if hasattr(result, "selected"):
        known = result.selected in run.model.names
        return f"selects {run.judged(run.position(result.selected)) if known else result.selected}"
    words = f"keeps {len(result.subset):,} of the {len(run.names):,} systems"
    if run.verdict is None:
        return words
    lost = "lost, but one within δ of it is kept" if run.verdict.good else "lost"
    return f"{words}, and the best is {'among them' if run.verdict.correct else lost}"


def _failed(run: OneRun, system: int) -> bool:
    return hasattr(run.result, "selected") and run.standing(system) == "bad"


def _path(
    run: OneRun, system: int, n: int, edge: float, end: float | None = None
) -> tuple[Ints, Floats]:
    """Return a running mean, at the same sample sizes wherever it stops."""
    stride = max(int(edge / _POINTS), 1)
    r = np.append(np.arange(2 * stride if stride > 1 else 1, n, stride), n)
    path = np.cumsum(run.sample(system, n))[r - 1] / r
    if end is not None:
        path[-1] = end
    return r, path


def _window(run: OneRun, most: float, means: Floats) -> Window:
    (low, high), (bottom, top) = _heights(run.home()), around(means, margin=0)
    inside = low < means.min() and means.max() < high
    y = (low, high) if inside else around(low, high, bottom, top)
    return Window((0, 1.12 * most), y, f"{run.units} taken", f"mean {run.model.measure} so far")


def _heights(run: OneRun) -> Limits:
    """Return limits that hold the leading paths once they have begun to settle."""
    if isinstance(run.result, NeedMoreData):
        sizes = [source.length or 0 for source in run.sources]
    else:
        sizes = run.result.n.tolist()[-len(run.names) :]
    paths = [np.cumsum(run.sample(i, n)) / np.arange(1, n + 1) for i, n in enumerate(sizes) if n]
    paths = sorted(paths, key=lambda path: -run.sign * path[-1])[:_MOST_DRAWN]
    settled = [path[min(max(sizes) // 30 + 2, len(path) - 1) :] for path in paths]
    return around(0.0) if not paths else around(*settled, _zone(run), margin=0.1)


def _zone(run: OneRun) -> list[float]:
    """Return the edges of the band that is within δ of the true best."""
    if run.truth is None or run.losses is None or run.truth.delta is None:
        return []
    best = float(run.truth.means[run.losses.argmin()])
    return [best, best - run.sign * run.truth.delta]


def _background(ax: Axes, labels: Labels, run: OneRun, n0: int | None) -> None:
    if zone := _zone(run):
        ax.axhspan(min(zone), max(zone), color=GREEN, alpha=0.14, linewidth=0, gid="untraced")
        middle = np.clip(zone, *ax.get_ylim()).mean()
        labels.put(ax.get_xlim()[1], middle, "within δ of the true best", GREEN, level=True)
    if n0:
        ax.axvspan(0, n0, color=FAINT, linewidth=0, zorder=0.5, gid="untraced")
        labels.put(
            n0,
            ax.get_ylim()[1],
            "← first stage" if n0 < 0.7 * ax.get_xlim()[1] else "first stage",
            GREY,
        )
