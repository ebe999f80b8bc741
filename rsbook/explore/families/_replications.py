"""Intervals from independent replications: a fixed number of them, or enough for a precision."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from rsbook._numeric import Floats
from rsbook.explore.families._estimates import (
    MARGIN,
    Estimates,
    band,
    heights,
    intervals,
    reported,
    truth_line,
)
from rsbook.explore.families._family import Quantity
from rsbook.explore.families._lanes import chance
from rsbook.explore.families._one_system import Single, series, shared, size, true_mean
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import FAINT, INK, Labels, counted, label_ends, plural
from rsbook.explore.sliders._window import Scene, Window, around
from rsbook.models._clinic import Clinic
from rsbook.plots._style import BLUE, GREEN, GREY, RED
from rsbook.sampling._model import Model, parts_of
from rsbook.sampling._sources import Source
from rsbook.sampling._streams import Stream

_ACROSS, _WITHIN = "across days", "within day 1"
_DAYS_AT_ONCE, _MOST_DOTS, _POINTS = 256, 1000, 120


class Replications(Estimates):
    """The t interval. At the clinic, ``interval`` may take it from within the first day."""

    one_alt = "The output of each replication, and the interval for their mean"
    takes, all_drawn = (*Estimates.takes, "interval"), ("interval",)

    def model(self, systems: Any) -> Model:
        if isinstance(systems, Clinic) and parts_of(systems).sources[0].batch_size == 1:
            return Single(_Waits(systems), systems, systems.true_means.item())  # type: ignore[union-attr]
        return super().model(systems)

    def data(self, case: Case, seed: int) -> Any:
        interval, days = case.settings.get("interval", _ACROSS), _days(case, seed)
        if interval != _ACROSS and (interval != _WITHIN or days is None):
            raise ValueError(f"interval must be {_ACROSS!r} or, for the clinic, {_WITHIN!r}")
        if days is None:
            return super().data(case, seed)
        return days[0] if interval == _WITHIN else days.mean(axis=1)

    def one(self, run: OneRun) -> Scene:
        days, within = _days(run, run.seed), run.settings.get("interval") == _WITHIN
        y, unit = self.data(run, run.seed) if days is None else days.mean(axis=1), _unit(run)
        x = np.arange(1, len(y) + 1)

        def outputs(home: OneRun) -> Any:
            if days is None:
                return self.data(home, home.seed)
            # The worst days would squeeze the rest, and their crosses show at the edge.
            means = np.sort(_days(home, home.seed).mean(axis=1))
            return means[: len(means) - len(means) // 20]

        limits = (0, 1.03 * len(y)), heights(run, outputs)
        window = Window(*limits, unit, run.model.measure, right=MARGIN)

        def draw(ax: Axes) -> Iterator[str]:
            stride, said = math.ceil(len(y) / _MOST_DOTS), ""
            if days is not None:
                m = days.shape[1]
                half = _t(m, run.settings["alpha"]) * days.std(axis=1, ddof=1) / math.sqrt(m)
                missed = abs(y - self.origin(run)) > half
                intervals(ax, y, half, missed, INK, 1.3, "untraced")
                said = f"Each line is one day's own interval: {missed.sum()} of {len(y)} miss."
                x_kept, y_kept = x[~missed], y[~missed]
            else:
                said, x_kept, y_kept = f"Each dot is one {unit}.", x[::stride], y[::stride]
            ax.plot(x_kept, y_kept, ".", color=INK, ms=6, gid="untraced")
            yield said
            source = "From day 1 alone" if within else f"Across {counted(len(y), unit)}"
            yield f"{said} {source}, the interval is {band(ax, run)}."

        return Scene(window, draw)


class _Waits(Source):
    """Every patient's wait at a clinic, day after day."""

    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        days = math.ceil(stop / len(self._clinic.true_waits) / _DAYS_AT_ONCE) * _DAYS_AT_ONCE
        return self._clinic.waits(days, rng=stream.seed).ravel()[start:]


def _days(case: Case, seed: int) -> Any:
    """Return a clinic's waits with a row for each day, or None for any other system."""
    if not isinstance(clinic := getattr(case.model, "made_from", None), Clinic):
        return None
    n = size(case, "n")
    return series(case, seed, n * clinic._patients).reshape(n, -1)


def _unit(case: Case) -> str:
    clinic = isinstance(getattr(case.model, "made_from", case.model), Clinic)
    return "day" if clinic and case.unit == "replication" else case.unit


def _t(n: Any, alpha: float) -> Any:
    return -special.stdtrit(n - 1, alpha / 2)


class Stopping(Estimates):
    """The rule that adds replications until the interval is narrow enough."""

    one_alt = "One run's interval, which narrows until it fits the error that is tolerated"
    many_alt = "The sample size at which each run stopped, and the error of its estimate"
    takes, kept, redraws = (), 100, True

    def call(self, procedure: Callable[..., Any], case: Case, seed: int, **keywords: Any) -> Any:
        return procedure(case.model, rng=seed, **keywords)

    def data(self, case: Case, seed: int) -> Any:
        return series(case, seed, 1)

    def outcome(self, run: OneRun) -> dict[str, float]:
        return self._scored(run, run.result.estimate, run.result.half_width, run.result.n)

    def _scored(self, case: Case, mean: Any, half: Any, n: Any) -> dict[str, Any]:
        found = self.scores(case, mean, half) | {"n": n}
        beta = _tolerated(case, self.origin(case))
        return found | ({"within": abs(found["centre"]) <= beta} if case.truth else {})

    def trials(
        self,
        procedure: Callable[..., Any],
        case: Case,
        seeds: list[int],
        run: Callable[[int], OneRun],
    ) -> Any:
        # A run that has gone on for longer shows where these settings would have stopped.
        notes, settings = shared(procedure, case, seeds, "alpha", "absolute", "n0"), case.settings
        beta, skip, rows = settings.get("absolute"), settings.get("n0", 2) - 2, []
        longest = max((len(se) for _, se in notes.values()), default=0)
        t = _t(np.arange(longest) + 2, settings.get("alpha", 0.05))
        for seed in seeds:
            means, se = notes.get(seed, (t[:0], t[:0]))
            half = (t[: len(se)] * se)[skip:]
            if beta and skip >= 0 and (narrow := half <= beta).any():
                i = int(narrow.argmax())
                rows.append((means[skip + i], half[i], skip + i + 2))
            else:
                result = run(seed).result
                notes[seed] = _running(result.working["observations"])
                rows.append((result.estimate, result.half_width, result.n))
        return self._scored(case, *np.array(rows).T)

    def one(self, run: OneRun) -> Scene:
        result, unit, n0 = run.result, _unit(run), run.settings.get("n0", 2)
        means, se = _running(result.working["observations"])
        half, end = _t(np.arange(2, result.n + 1), result.alpha) * se, result.n
        truth = true_mean(run)

        def marks(home: OneRun) -> Any:
            path, errors = _running(home.result.working["observations"])
            late = slice(len(path) // 8, None)
            return around((path - 2 * errors)[late], (path + 2 * errors)[late], margin=0)

        y = heights(run, marks)
        axes = f"{plural(unit)} simulated", run.model.measure
        window = Window((0, 1.1 * end), y, *axes, right=MARGIN - 2)

        def draw(ax: Axes) -> Iterator[tuple[str, float]]:
            labels, stride = Labels(ax), max(int(ax.get_xlim()[1] / _POINTS), 1)
            n = np.append(np.arange(2, end, stride), end)
            y, h = means[n - 2], half[n - 2]
            beta = _tolerated(run, y) / (1 + (run.settings.get("relative") or 0)) + 0 * y
            ax.axvspan(0, n0, color=FAINT, linewidth=0, zorder=0.5, gid="untraced")
            ax.fill_between(
                n, y - h, y + h, color=BLUE, alpha=0.2, linewidth=0, gid="swept untraced"
            )
            ax.plot(n, y, color=BLUE, lw=1.4, gid="swept")
            for edge in (y - beta, y + beta):
                ax.plot(n, edge, "--", color=INK, lw=0.8, gid="swept untraced")
            for line in (y, y - beta, y + beta, y[-1] if truth is None else truth):
                labels.avoid(n, line)
            label_ends(ax, truth_line(ax, run))
            labels.put(n0, ax.get_ylim()[0], "← no look before n₀", GREY)
            for look in np.unique(np.linspace(n0, end, 6).astype(int))[:-1].tolist():
                said = f"the half-width is {half[look - 2]:.3g}, so it goes on"
                yield f"After {counted(look, unit)} {said} until the band fits the dashes.", look
            wrong = truth is not None and abs(result.estimate - truth) > _tolerated(run, truth)
            colour = RED if wrong else BLUE
            ax.vlines(end, result.lower, result.upper, color=colour, lw=2.5)
            labels.avoid(end, [result.lower, result.upper])
            labels.put(end, result.upper, f"stops at {end:,}", colour, True)
            labels.put(end, y[-1] - beta[-1], "dashes: ± β")
            verdict = f" The error is {'more than' if wrong else 'within'} β." * bool(run.truth)
            yield f"After {counted(end, unit)} it stops, with {reported(run)}.{verdict}", 1.1 * end

        return Scene(window, draw)

    def many(self, runs: ManyRuns) -> Scene:
        origin, n = self.origin(runs), runs.outcomes["n"]
        y, beta = origin + runs.outcomes["centre"], _tolerated(runs, origin)
        wrong = runs.outcomes.get("within", np.ones(len(n))) == 0
        home = runs.home() if runs.home().outcomes else runs
        middle = origin + (0 if runs.truth else float(np.median(home.outcomes["centre"])))
        reach = max(3 * _tolerated(home, middle), 1.05 * abs(y - middle).max(), 1.1 * beta)
        limits = (0, 1.06 * n.max()), around(middle - reach, middle + reach, margin=0)
        axes = f"{plural(_unit(runs))} until the run stopped", runs.model.measure
        window = Window(*limits, *axes, right=MARGIN - 2)

        def draw(ax: Axes) -> str:
            colour = BLUE if runs.truth else INK
            ax.plot(n[~wrong], y[~wrong], ".", color=colour, ms=5, alpha=0.6, gid="untraced")
            ax.plot(n[wrong], y[wrong], "x", color=RED, ms=4.5, gid="untraced")
            ax.axvline(n.mean(), color=INK, lw=0.8)
            Labels(ax).put(n.mean(), ax.get_ylim()[1], "their mean")
            if not runs.truth:
                return f"Each dot is the estimate of one of {len(n)} runs."
            zone = origin - beta, origin + beta
            ax.axhspan(*zone, color=GREEN, alpha=0.14, linewidth=0, gid="untraced")
            label_ends(ax, [*truth_line(ax, runs), (zone[1], "within β", GREEN)])
            allowed = chance(len(n), runs.settings["alpha"])
            return f"{wrong.sum()} of {len(n)} are not within β. By chance, {allowed}"

        return Scene(window, draw)

    def success(self, case: Case) -> Quantity:
        lines = {"covers μ": "covered", "within β": "within"}
        return Quantity("Coverage (%)", lines, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        lines = {"mean": "n", "5% point": "n_low", "95% point": "n_high"}
        return Quantity(f"Mean cost ({plural(_unit(case))})", lines, log=True)


def _tolerated(case: Case, mean: Any) -> Any:
    """Return β, the error that is tolerated in a given mean."""
    return case.settings.get("absolute") or case.settings.get("relative", math.nan) * abs(mean)


def _running(x: Floats) -> tuple[Floats, Floats]:
    """Return the mean and its standard error after 2, 3 and so on of some observations."""
    n, z = np.arange(2, len(x) + 1), x - x[0]
    sums, squares = z.cumsum()[1:], (z * z).cumsum()[1:]
    return x[0] + sums / n, np.sqrt(np.maximum(squares - sums**2 / n, 0) / (n * (n - 1)))
