"""Procedures that count wins, as a race between the systems' totals."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook._numeric import Floats, Ints, sign_of
from rsbook.constants._bem import bem
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._lanes import picks
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import INK, Labels, counted
from rsbook.explore.sliders._window import Scene, Window
from rsbook.plots._style import BLUE, GREEN, GREY, RED, shortened
from rsbook.results._base import Truth, values_of
from rsbook.sampling._model import Model, as_model, parts_of, win_chances_by_name
from rsbook.sampling._poll import LISTS
from rsbook.sampling._sampler import Sampler
from rsbook.selection._wins import Referee, all_vector_shares

_MOST_DRAWN, _MOST_NAMED, _POINTS, _PAUSES = 30, 6, 400, 40
_REASONS = {"curtailment": "no rival can now pass the leader", "truncation": "that is its limit"}


class Wins(Family):
    """BEM, BG and AVC, which are judged by the chances of winning and never by the means."""

    one_alt = "Each system's wins so far and, for BG, the line at which the leader's are enough"
    takes = ("win_chances",)
    no_truth = "No win_chances were given, so no run is judged."

    def __init__(self, name: str) -> None:
        self._name = name

    def model(self, systems: Any) -> Model:
        if isinstance(systems, LISTS):
            raise TypeError(
                "an explorer needs systems, and not a list of answers. To explore a poll, give it "
                "the shares that you expect, as in rs.models.multinomial({'Ann': 0.6, 'Bo': 0.4})"
            )
        return as_model(systems)

    def truth(self, model: Model, settings: Mapping[str, Any]) -> Truth | None:
        parts, sign = parts_of(model), sign_of(settings.get("best") or model.best or "max")
        own = parts.means_are_win_chances and sign > 0 and not settings.get("crn")
        if (given := model.true_means if own else settings.get("win_chances")) is None:
            return None
        chances = win_chances_by_name("win_chances", given, parts.names)
        # The chances stand in for the means, turned so that the likeliest winner is the best.
        return Truth(parts.names, sign * chances, None, chances)

    def one(self, run: OneRun) -> Scene:
        working, end = run.result.working, int(run.result.n.iloc[0])
        r, wins = self._counts(run, end)
        chosen, sequential = run.position(run.result.selected), self._name == "BG"
        drawn = list(dict.fromkeys([chosen, *np.argsort(-wins[:, -1]).tolist()]))[:_MOST_DRAWN]
        line, z = _enough(r, wins, working) if sequential else (wins[chosen], r)
        ylabel = "wins so far" + ", from all vectors" * (self._name == "AVC")
        window = Window((0, max(1.35 * end, 14)), (0, max(1.15 * line.max(), 9)), run.units, ylabel)

        def draw(ax: Axes) -> Iterator[tuple[str, float]]:
            labels = Labels(ax)
            for i in drawn:
                ax.plot(r, wins[i], color=INK, lw=1.2, gid="swept untraced")
                labels.avoid(r, wins[i])
            if sequential:
                ax.plot(r, line, "--", color=GREEN, lw=1.4, gid="swept")
                labels.avoid(r, line)
                labels.put(0.7 * end, float(np.interp(0.7 * end, r, line)), "enough to stop", GREEN)
            if (limit := working.get("truncation", math.inf)) < ax.get_xlim()[1]:
                ax.axvline(limit, color=GREY, lw=0.8, ls=":", gid="untraced")
                labels.put(limit, ax.get_ylim()[1], f"limit {limit:,}", GREY)
            for j in range(1, len(r) - 1, math.ceil(len(r) / _PAUSES)):
                odds = f", and Z = {z[j]:.3g}" * sequential
                yield f"After {r[j]:,} the leader's wins are {wins[:, j].max():,.0f}{odds}.", r[j]
            colour = RED if run.standing(chosen) == "bad" else BLUE
            ax.plot(r, wins[chosen], color=colour, lw=1.8, gid="untraced")
            ax.plot(end, wins[chosen, -1], "*", color=colour, ms=11, zorder=4)
            for i in drawn[:_MOST_NAMED]:
                words = f"{shortened(run.names[i], 24)}: {counted(round(wins[i, -1]), 'win')}"
                labels.put(end, wins[i, -1], words, colour if i == chosen else INK, i == chosen)
            yield _ending(run, counted(end, run.unit), chosen), end

        return Scene(window, draw)

    def _counts(self, run: OneRun, end: int) -> tuple[Ints, Floats]:
        """Return some sample sizes from 0 to the last, and each system's wins by then."""
        k, crn = len(run.names), run.result.working["crn"]
        r = np.unique(np.linspace(0, end, 25 if self._name == "AVC" else _POINTS).astype(int))
        with Sampler(run.model, best=run.result.best, crn=crn, rng=run.seed) as sampler:
            rows = np.array([run.sample(i, end) for i in range(k)])
            winners = Referee(sampler).winners(rows)
        if self._name == "AVC":
            shares = [n * all_vector_shares(sampler.sign * rows[:, :n]) for n in r[1:]]
            return r, np.array([np.zeros(k), *shares]).T
        return r, np.array([np.flatnonzero(winners == i).searchsorted(r) for i in range(k)], float)

    def outcome(self, run: OneRun) -> dict[str, float]:
        return super().outcome(run) | {"length": values_of(run.result, "n")[0]}

    def many(self, runs: ManyRuns) -> Scene:
        if self._name != "BG":
            return picks(runs, self.promise(runs))
        window, dots = picks(runs, self.promise(runs), "length", f"{runs.units} taken")
        n = bem(len(runs.names), runs.settings["theta"], runs.settings["alpha"])

        def draw(ax: Axes) -> str:
            ax.axvline(n, color=GREY, lw=0.8, ls="--", gid="untraced")
            Labels(ax).put(n, window.y[0], f"BEM takes {n:,}", GREY)
            return str(dots(ax))

        return Scene(window._replace(x=(0, max(window.x[1], 1.06 * n))), draw)

    def promise(self, case: Case) -> float:
        if case.truth is None or self._name == "AVC":
            return math.nan
        second, first = np.sort(abs(case.truth.means))[-2:]
        applies = first >= case.settings["theta"] * second * (1 - 1e-9)
        return 1 - case.settings["alpha"] if applies else math.nan

    def success(self, case: Case) -> Quantity:
        lines = {self._name: "correct"}
        return Quantity("Correct selections (%)", lines, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        return Quantity(f"Mean cost ({case.units} of each)", {self._name: "length"}, log=True)


def _enough(r: Ints, wins: Floats, working: Mapping[str, Any]) -> tuple[Floats, Floats]:
    """Return the fewest wins with which BG's leader could stop, given its rivals', and Z."""
    theta, ranked = float(working["theta"]), np.sort(wins, axis=0)
    second, first = ranked[-2:]
    rivals = (theta ** (ranked[:-1] - second)).sum(axis=0)
    lead = np.ceil(np.log(rivals / working["threshold"]) / math.log(theta) - 1e-12)
    return second + np.minimum(lead, working["truncation"] - r), rivals * theta ** (second - first)


def _ending(run: OneRun, taken: str, chosen: int) -> str:
    working, why = run.result.working, ""
    if "stopped" in working:
        odds = f"Z = {working['z']:.3f} is within its threshold of {working['threshold']:.3f}"
        why = f", because {_REASONS.get(working['stopped'], odds)}"
    verdicts = {"best": ", the most likely winner", "bad": ", which is not the most likely winner"}
    verdict = verdicts.get(run.standing(chosen), "")
    return f"It stops after {taken}{why}. It selects {run.names[chosen]}{verdict}."


class Successes(Family):
    """Bernoulli selection, which promises a good selection whatever the chances."""

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings["alpha"]

    def success(self, case: Case) -> Quantity:
        lines = {"within δ": "good", "the best": "correct"}
        return Quantity("Good selections (%)", lines, percent=True, promised=True)
