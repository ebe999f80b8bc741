"""The start-up bias: Welch's plot to find it, and replication/deletion to remove it."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook import _checks
from rsbook._numeric import Floats
from rsbook.explore.families._estimates import MARGIN, Estimates, band, heights
from rsbook.explore.families._family import Quantity
from rsbook.explore.families._lanes import Lane, lanes
from rsbook.explore.families._one_system import SeveralRuns, expected, shared, true_mean
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import FAINT, INK, Labels, counted, label_ends
from rsbook.explore.sliders._window import Scene, Window, around
from rsbook.output._warm_up import moving_averages
from rsbook.plots._style import BLUE, GREEN, GREY

_POINTS = 300


class Deletion(SeveralRuns, Estimates):
    """Replication/deletion. With ``expected``, the bias that a cutoff leaves is known."""

    one_alt = "The average of one study's runs, the part that is discarded, and the interval"

    def bias(self, case: Case) -> float:
        return _bias(case, case.settings["warm_up"])

    def scores(self, case: Case, centre: Any, half: Any) -> dict[str, Any]:
        found, bias = super().scores(case, centre, half), self.bias(case)
        return (
            found if math.isnan(bias) else found | {"biased": abs(found["centre"] - bias) <= half}
        )

    def one(self, run: OneRun) -> Scene:
        def average(own: OneRun) -> Floats:
            rows = self.data(own, own.seed)
            if isinstance(rows, list):
                rows = np.array([row[: min(map(len, rows))] for row in rows])
            return np.asarray(rows[:, :: math.ceil(rows.shape[1] / 120)].mean(axis=0))

        rows, cutoff = self.data(run, run.seed), run.settings["warm_up"]
        y, n = average(run), min(map(len, rows)) if isinstance(rows, list) else rows.shape[1]
        window = Window(
            (0, n), heights(run, average), "observation", run.model.measure, right=MARGIN
        )

        def draw(ax: Axes) -> Iterator[str]:
            x, labels = np.arange(0, n, math.ceil(n / 120)) + 1, Labels(ax)
            ax.plot(x, y, color=INK, lw=1.1, gid="untraced")
            labels.avoid(x, y)
            _discarded(ax, labels, cutoff)
            labels.put(n, ax.get_ylim()[0], f"line: the average of {counted(len(rows), 'run')}")
            yield f"The first {cutoff:,} observations of each run are discarded."
            cost = counted(run.result.n + run.result.dropped, "observation")
            yield f"At a cost of {cost}, the interval is {band(ax, run, cutoff)}."

        return Scene(window, draw)

    def success(self, case: Case) -> Quantity:
        lines = {"of the true mean": "covered"}
        lines |= {} if expected(case) is None else {"of mean + bias": "biased"}
        return Quantity("Coverage (%)", lines, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        bias = {} if expected(case) is None else {"size of the bias": lambda c: abs(self.bias(c))}
        return Quantity("Mean half-width", {"half-width": "half", **bias}, log=True)


class Welch(SeveralRuns):
    """Welch's plot. The exact curve is kept back until the reader has set a ``cutoff``."""

    one_alt = "Welch's moving average of some pilot runs, with a cutoff of your choice"
    many_alt = "The cutoff that the package suggests in each of many pilot studies"
    takes, kept = (*SeveralRuns.takes, "cutoff"), 100

    def call(self, procedure: Callable[..., Any], case: Case, seed: int, **keywords: Any) -> Any:
        # The result says so too.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The run is too short")
            return super().call(procedure, case, seed, **keywords)

    def outcome(self, run: OneRun) -> dict[str, float]:
        found = {"suggested": run.result.cutoff, "too short": run.result.too_short}
        means = expected(run)
        return found if means is None else found | {"error": _error(run.result.curve, means)}

    def trials(
        self,
        procedure: Callable[..., Any],
        case: Case,
        seeds: list[int],
        run: Callable[[int], OneRun],
    ) -> Any:
        notes = shared(procedure, case, seeds, "cutoff")
        if not notes:
            notes["rows"] = super().trials(procedure, case, seeds, run)
        return notes["rows"]

    def one(self, run: OneRun) -> Scene:
        result, means, cutoff = run.result, expected(run), _cutoff(run)
        curve, working = result.curve.to_numpy(), result.working
        low, high = around(run.home().result.curve, margin=0.03)
        y = around(low, high + 0.4 * (high - low), curve.min(), margin=0)
        window = Window((0, result.n), y, "observation", run.model.measure, right=MARGIN - 2)

        def draw(ax: Axes) -> Iterator[str]:
            x, labels = np.arange(0, result.n, math.ceil(result.n / _POINTS)), Labels(ax)
            (first,) = ax.plot(x + 1, self.data(run, run.seed)[0][x], color=INK, lw=0.7)
            yield "In one run the warm-up is hidden by long swings, which may leave the picture."
            first.remove()
            (across,) = ax.plot(x + 1, working["averages"][x], color=INK, lw=0.7)
            yield f"The average across {counted(working['runs'], 'run')} is less noisy."
            across.remove()
            own = x[x < len(curve)]
            ax.plot(own + 1, curve[own], color=BLUE, lw=1.6)
            labels.avoid(own + 1, curve[own])
            labels.put(own[len(own) // 2], curve[own[len(own) // 2]], "Welch's curve", BLUE, True)
            cost = counted(working["runs"] * result.n, "observation")
            said = f"Each point averages up to {working['window']:,} neighbours on each side."
            said = said if working["window"] else "Nothing is smoothed."
            yield f"{said} The pilot cost {cost}." + " Where would you cut?" * (not cutoff)
            if cutoff:
                _discarded(ax, labels, cutoff)
                said = f"You discard {cutoff:,}, and the package suggests {result.cutoff:,}."
                if means is not None:
                    ax.plot(x + 1, means[x], color=GREEN, lw=1.4, gid="untraced")
                    label_ends(ax, [(means[-1], "exact", GREEN)])
                    said += f" This plot's error is {_error(curve, means):.2f}."
                yield f"{said} The pilot cost {cost}."

        return Scene(window, draw)

    def many(self, runs: ManyRuns) -> Scene:
        values, short = runs.outcomes["suggested"], runs.outcomes["too short"] == 1
        rows = [
            Lane(name, values[own], [""] * own.sum(), f"{own.sum()}")
            for name, own in (("levels off", ~short), ("too short", short))
        ]
        said = f"Each dot is the cutoff that the package reads from one of {len(values)} pilots."
        if cutoff := _cutoff(runs):
            said += f" It is beyond yours in {np.sum(values > cutoff)}."
        return lanes(rows, "suggested cutoff", said, float(values.mean()))

    def success(self, case: Case) -> Quantity | None:
        def first(own: Case) -> float:
            return abs(_bias(own, _cutoff(own), _cutoff(own) + 1))

        lines = {
            "in the mean": lambda own: abs(_bias(own, _cutoff(own))),
            "in the first kept": first,
        }
        known = expected(case) is not None
        return Quantity("Bias left (size)", lines, log=True, against="cutoff") if known else None

    def cost(self, case: Case) -> Quantity:
        if (means := expected(case)) is None:
            return Quantity(
                "Suggested cutoff", {"mean": "suggested", "95% point": "suggested_high"}
            )

        def smoothing(own: Case) -> float:
            w = own.settings.get("window", len(means) // 20)
            return _error(moving_averages(means, w), means) if w else 0

        return Quantity("Error of the plot", {"mean": "error", "smoothing alone": smoothing})


def _cutoff(case: Case) -> int:
    return _checks.whole("cutoff", case.settings.get("cutoff", 0), 0)


def _bias(case: Case, start: int, stop: int | None = None) -> float:
    """Return the exact bias in the mean of part of a run, or NaN if it is unknown."""
    means, mean = expected(case), true_mean(case)
    if means is None or mean is None or start >= len(means):
        return math.nan
    return float(means[start:stop].mean() - mean)


def _error(curve: Any, means: Floats) -> float:
    """Return a curve's root mean squared distance from the exact one, over its first quarter."""
    quarter = len(means) // 4
    return math.sqrt(np.mean((np.asarray(curve)[:quarter] - means[:quarter]) ** 2))


def _discarded(ax: Axes, labels: Labels, cutoff: int) -> None:
    if cutoff:
        ax.axvspan(0, cutoff, color=FAINT, linewidth=0, zorder=0.5, gid="untraced")
        labels.put(cutoff, ax.get_ylim()[1], "← discarded", GREY)
