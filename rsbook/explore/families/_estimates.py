"""Interval estimates: one as a band, and many as a row of intervals round the true mean."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from rsbook._numeric import Floats
from rsbook._text import percent
from rsbook.explore.families._family import Quantity
from rsbook.explore.families._lanes import chance
from rsbook.explore.families._one_system import OneSystem, shared, true_mean
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import INK, label_ends
from rsbook.explore.sliders._window import Limits, Scene, Window, around
from rsbook.plots._style import BLUE, GREEN, RED
from rsbook.sampling._errors import NeedMoreData

# The room for the labels at the right, in characters.
MARGIN = 13


class Estimates(OneSystem):
    """A method that gives an interval for one system's mean."""

    many_alt = "The intervals of many independent studies side by side, round any true mean"

    def origin(self, case: Case) -> float:
        """Return the level from which centres are recorded, as a trial keeps only four digits."""
        mean = true_mean(case)
        return float(np.mean(self.data(case, 0)[0])) if mean is None else mean

    def bias(self, case: Case) -> float:
        """Return how far the estimates are known to be from the true mean on average, or NaN."""
        return math.nan

    def outcome(self, run: OneRun) -> dict[str, float]:
        return self.scores(run, (run.result.lower + run.result.upper) / 2, run.result.half_width)

    def scores(self, case: Case, centre: Any, half: Any) -> dict[str, Any]:
        """Return the outcomes of one interval, or of arrays of them."""
        error = centre - self.origin(case)
        judged = {"covered": abs(error) <= half, "too low": error < -half}
        return {"centre": error, "half": half} | (judged if case.truth else {})

    def trials(
        self,
        procedure: Callable[..., Any],
        case: Case,
        seeds: list[int],
        run: Callable[[int], OneRun],
    ) -> Any:
        def halves(df: Any, errors: Floats) -> Floats:
            return np.asarray(
                -special.stdtrit(df, case.settings.get("alpha", math.nan) / 2) * errors
            )

        # A t interval at one level gives that at any other.
        notes = shared(procedure, case, seeds, "alpha")
        if notes:
            return self.scores(case, notes["centre"], halves(notes["df"], notes["errors"]))
        rows = [
            [r.lower / 2 + r.upper / 2, r.half_width, r.df, r.working.get("standard_error")]
            for r in (run(seed).result for seed in seeds)
        ]
        centre, half, df, errors = np.array(rows, dtype=float).T
        if np.allclose(half, halves(df, errors), rtol=1e-12, atol=0):
            notes.update(centre=centre, df=df, errors=errors)
        return self.scores(case, centre, half)

    def many(self, runs: ManyRuns) -> Scene:
        origin, half = self.origin(runs), runs.outcomes["half"]
        centre, count = origin + runs.outcomes["centre"], len(half)
        missed = runs.outcomes.get("covered", np.ones(count)) == 0
        # The axes hold still for as long as they cut off only the few widest.
        home = next(iter(runs.menu().values())).home()
        home = home if home.outcomes else runs
        middle = origin + (0 if runs.truth else float(np.median(home.outcomes["centre"])))
        reach = max(
            1.3 * _reach(home, middle - origin, 0.9), 1.1 * _reach(runs, middle - origin, 0.7)
        )
        y = around(middle - reach, middle + reach, margin=0)
        window = Window((0, self.kept + 1), y, "study", runs.model.measure, right=MARGIN)

        def draw(ax: Axes) -> str:
            intervals(ax, centre, half, missed, BLUE if runs.truth else INK, 2.2)
            ends, bias = truth_line(ax, runs), self.bias(runs)
            if not runs.truth:
                return f"Each line is the interval from one of {count} independent studies."
            words = f"{missed.sum()} of {count} miss."
            if not math.isnan(bias):
                ax.axhline(origin + bias, color=INK, lw=1, ls="--", gid="untraced")
                ends.append((origin + bias, "mean + bias", INK))
                words += f" The bias is {bias:z.2f}.".replace("-", "−")
            label_ends(ax, ends)
            if "alpha" in runs.settings:
                words += f" By chance, {chance(count, runs.settings['alpha'])}"
            return words

        return Scene(window, draw)

    def success(self, case: Case) -> Quantity | None:
        return Quantity("Coverage (%)", {"coverage": "covered"}, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        return Quantity("Mean half-width", {"half-width": "half"}, log=True)


def _reach(runs: ManyRuns, middle: float, share: float) -> float:
    """Return the distance from the middle within which a share of the intervals lie."""
    reaches = np.sort(abs(runs.outcomes["centre"] - middle) + runs.outcomes["half"])
    return float(reaches[int(share * (len(reaches) - 1))])


def intervals(
    ax: Axes, centre: Floats, half: Floats, missed: Any, colour: str, width: float, gid: str = ""
) -> None:
    """Draw intervals at 1, 2, 3 and so on, with a cross on each that has missed."""
    x = np.arange(1, len(centre) + 1)
    for own, shade in ((~missed, colour), (missed, RED)):
        ends = (centre - half)[own], (centre + half)[own]
        ax.vlines(x[own], *ends, color=shade, lw=width, gid=gid)
    # A miss beyond the axes keeps its cross, at the edge.
    y = np.clip(centre[missed], *ax.get_ylim())
    ax.plot(x[missed], y, "x", color=RED, ms=4.5, clip_on=False, gid="untraced")


def truth_line(ax: Axes, case: Case) -> list[tuple[float, str, str]]:
    """Draw the true mean if it is known, and return its label for `label_ends`."""
    if (mean := true_mean(case)) is None:
        return []
    ax.axhline(mean, color=GREEN, lw=1.4, zorder=2.5, gid="untraced")
    return [(mean, "true mean", GREEN)]


def misses(run: OneRun) -> bool:
    """Whether a run's interval is known to miss the true mean."""
    mean = true_mean(run)
    return mean is not None and not run.result.lower <= mean <= run.result.upper


def band(ax: Axes, run: OneRun, left: float = 0) -> str:
    """Draw a run's interval across the axes, with the true mean, and put it in words."""
    result, colour = run.result, RED if misses(run) else BLUE
    x = [left, ax.get_xlim()[1]]
    ax.fill_between(x, result.lower, result.upper, color=colour, alpha=0.22, linewidth=0)
    height = min(result.upper, ax.get_ylim()[1])
    label_ends(
        ax, [*truth_line(ax, run), (height, f"{percent(1 - result.alpha)} interval", colour)]
    )
    return reported(run)


def reported(run: OneRun) -> str:
    """Write a run's interval, and any verdict on it."""
    result = run.result
    digits = max(1 - math.floor(math.log10(result.half_width or 1)), 0)
    centre, half = (result.lower + result.upper) / 2, result.half_width
    verdict = f", which {'misses' if misses(run) else 'covers'} the true mean" * bool(run.truth)
    return f"{centre:z,.{digits}f} ± {half:,.{digits}f}{verdict}".replace("-", "−")


def heights(run: OneRun, marks: Callable[[OneRun], Any]) -> Limits:
    """Return limits that fit the marks at the starting values, unless this interval needs more."""
    home, result = run.home(), run.result
    home = run if isinstance(home.result, NeedMoreData) else home
    truth = np.empty(0) if run.truth is None else run.truth.means
    low, high = around(marks(home), home.result.lower, home.result.upper, truth, margin=0.12)
    return min(low, result.lower), max(high, result.upper)
