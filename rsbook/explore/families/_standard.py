"""A comparison with a standard as each alternative's lead, which must pass a margin."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from rsbook import constants
from rsbook._numeric import Floats
from rsbook._text import amount
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._lanes import Lane, chance, lanes
from rsbook.explore.families._run import Case, ManyRuns, OneRun, spent
from rsbook.explore.sliders._labels import INK, counted, label_ends
from rsbook.explore.sliders._window import Scene, Window, around
from rsbook.plots._style import BLUE, GREEN, RED, shortened
from rsbook.results._base import Truth
from rsbook.results._standard import standard_called

_MOST_DRAWN, _VARIANCES = 10, 500


class Standard(Family):
    """The standard is kept in a tie, and an alternative that leads by δ is found."""

    one_alt = "Each alternative's lead over the standard, and the margin that it must pass"
    many_alt = "The lead that decides each run, also in the two least favourable configurations"

    def one(self, run: OneRun) -> Scene:
        result, (field, home), c = run.result, _field(run), run.result.working["c"]
        names, sizes = result.means.index.tolist(), result.n.to_numpy()
        last, first = (_leads(run, m, home) for m in (result.means, result.working["first_means"]))
        pick = names.index(result.selected)
        rows = sorted([i for i in np.argsort(-last).tolist() if i != home][:_MOST_DRAWN])
        squares = result.working["first_stds"].to_numpy() ** 2 / np.maximum(sizes, 1)
        y, errors = np.arange(len(rows)), 2 * np.sqrt(squares + squares[home])[rows]
        truths = np.empty(0) if field.losses is None else (field.losses[home] - field.losses)[rows]
        window = Window(
            around(0, c, last[rows] - errors, last[rows] + errors, first[rows], truths),
            (len(rows) - 0.5, -0.5 - 0.12 * len(rows)),
            f"lead over {shortened(str(standard_called(result)), 30)}, ± 2 s.e.",
            rows=tuple(str(names[i]) for i in rows),
            right=11,
        )

        def draw(ax: Axes) -> Iterator[str]:
            _margin(ax, c)
            ax.vlines(truths, y[: len(truths)] - 0.25, y[: len(truths)] + 0.25, color=GREEN)
            for j in np.argsort(truths)[-1:]:
                ax.text(truths[j], j + 0.28, "true lead", color=GREEN, ha="center", va="top")
            yield f"The margin c = δh/g = {c:.3g} is fixed before any data are taken."
            (rings,) = ax.plot(first[rows], y, "o", color=INK, mfc="white", ms=5)
            yield f"A first stage of {counted(result.working['n0'], run.unit)} gives rough leads."
            rings.remove()
            ax.hlines(y, last[rows] - errors, last[rows] + errors, color=INK, lw=1.2)
            ax.plot(last[rows], y, "o", color=INK, ms=5)
            label_ends(ax, [(float(j), f"N = {sizes[i]:,}", INK) for j, i in enumerate(rows)])
            passed = f"{np.sum(last > c)} of the {len(names) - 1}"
            yield f"Each system goes on to N = max(n₀, (gS/δ)²). Leads that pass c: {passed}."
            needless = field.standing(home) == "best" and not result.kept
            if pick in rows:
                colour = RED if needless or field.standing(pick) == "bad" else BLUE
                ax.plot(last[pick], rows.index(pick), "*", color=colour, ms=13, gid="untraced")
            does = (
                f"keeps {standard_called(result)}" if result.kept else f"switches to {names[pick]}"
            )
            why = field.kind_of(pick) * (field.truth is not None or not result.kept)
            why = ", although no alternative is better" if needless else why
            yield f"After {counted(sizes.sum(), run.unit)} in all it {does}{why}."

        return Scene(window, draw)

    def outcome(self, run: OneRun) -> dict[str, float]:
        result, (field, home), c = run.result, _field(run), run.result.working["c"]
        leads = _leads(run, result.means, home)
        found = {"n": spent(result), "lead": np.delete(leads, home).max()}
        if result.known_mean is None:
            stds, working = result.working["first_stds"].to_numpy(), result.working
            sizes = np.ceil((working["h"] * stds / working["delta"]) ** 2)
            found["rinott"] = np.maximum(sizes, working["n0"]).sum()
        if field.losses is None or run.verdict is None:
            return found
        # The sample sizes ignore the means, so the errors tell what any other means would give.
        errors = np.delete(leads - field.losses[home] + field.losses, home)
        ahead = errors.copy()
        ahead[top := np.delete(field.losses, home).argmin()] += run.settings["delta"]
        correct = bool(run.verdict.correct)
        return found | {
            "correct": correct,
            "good": correct if field.standing(home) == "best" else bool(run.verdict.good),
            "tied_lead": errors.max(),
            "tied": errors.max() <= c,
            "ahead_lead": ahead[top],
            "ahead": ahead[top] > c and ahead.argmax() == top,
        }

    def many(self, runs: ManyRuns) -> Scene:
        found, (g, h) = runs.outcomes, _constants(runs)
        c, leads = runs.settings["delta"] * h / g, found["lead"]
        kinds, words = np.full(len(leads), ""), f"Each dot is one of {len(leads)} runs."
        if "good" in found:
            kinds = np.select([found["correct"] == 1, found["good"] == 1], ["best", "good"], "bad")
            words = f"In each of the lower rows, {chance(len(leads), runs.settings['alpha'])}"
            words += " Green runs miss the best by less than δ." * ("good" in kinds)
        rows = [Lane("these systems", leads, kinds.tolist(), f"switch in {np.sum(leads > c)}")]
        for name, label in (("tied", "if all tied"), ("ahead", "if ahead by δ")) * (
            "good" in found
        ):
            own = np.where(found[name] == 1, "best", "bad").tolist()
            rows.append(Lane(label, found[f"{name}_lead"], own, f"{own.count('bad')} wrong"))
        dots = lanes(rows, "best alternative's observed lead over the standard", words)

        def draw(ax: Axes) -> Any:
            _margin(ax, c)
            return dots.draw(ax)

        x = around(0, c, *(row.values for row in rows))
        return Scene(dots.window._replace(x=x, right=13), draw)

    def exact(self, case: Case) -> dict[str, float]:
        (field, home), (g, h), delta = _field(case), _constants(case), case.settings["delta"]
        if field.losses is None or case.model.true_stds is None:
            raise ValueError("exact=True needs a model with true means and standard deviations")
        k, n0 = len(field.losses), case.settings["n0"]
        sigmas = np.append([0.0] * (k - len(case.names)), case.model.true_stds)
        # Equally likely values of each S², and the sample sizes that they lead to.
        ratios = special.chdtri(n0 - 1, np.arange(0.5, _VARIANCES) / _VARIANCES) / (n0 - 1)
        sizes, rinott = (
            np.maximum(n0, np.ceil(np.outer((a * sigmas / delta) ** 2, ratios))) for a in (g, h)
        )
        errors, margin = sigmas[:, None] / np.sqrt(sizes), delta * h / g * (np.arange(k) == home)
        top = int(np.where(margin > 0, np.inf, field.losses).argmin())
        good = [i for i in range(k) if field.standing(i) != "bad"]
        if field.standing(home) == "best":
            good = [home]
        # The chances add up to 1, so if every choice is good only the best need be worked out.
        best, safe = [i for i in good if not field.losses[i]], len(good) == k
        own = {i: _first_place(i, margin - field.losses, errors) for i in (best if safe else good)}
        found = {
            "correct": sum(own[i] for i in best),
            "good": 1.0 if safe else min(sum(own.values()), 1),
            "tied": _first_place(home, margin, errors),
            "ahead": _first_place(top, margin + delta * (np.arange(k) == top), errors),
            "n": sizes[-len(case.names) :].mean(axis=1).sum(),
        }
        return found | ({"rinott": rinott.mean(axis=1).sum()} if k == len(case.names) else {})

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings["alpha"]

    def success(self, case: Case) -> Quantity:
        lines = {"these systems": "good", "if all tied": "tied", "if ahead by δ": "ahead"}
        return Quantity("Good decisions (%)", lines, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        own, known = super().cost(case), case.settings.get("known_mean") is not None
        return own if known else own._replace(lines={**own.lines, "Rinott": "rinott"})


def _field(case: Case) -> tuple[Case, int]:
    """Return the case with any known mean first among its true means, and the standard's place."""
    if (known := case.settings.get("known_mean")) is None:
        return case, case.model.names.index(case.settings["standard"])
    if (truth := case.truth) is not None:
        truth = Truth(
            pd.RangeIndex(len(truth.means) + 1), np.append(known, truth.means), truth.delta
        )
    return replace(case, truth=truth), 0


def _constants(case: Case) -> tuple[float, float]:
    known, given = case.settings.get("known_mean") is not None, case.settings
    return constants.standard(len(case.names) - (not known), given["n0"], given["alpha"], known)


def _leads(run: OneRun, means: pd.Series, home: int) -> Floats:
    return np.asarray(run.sign * (means.to_numpy() - means.iloc[home]))


def _margin(ax: Axes, c: float) -> None:
    ax.axvline(0, color="0.8", linewidth=0.6, gid="untraced")
    ax.axvline(c, color="black", linewidth=1.2)
    place: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "gid": "untraced"}
    ax.text(c, 1.02, f"c = {amount(float(f'{c:.3g}'))}", ha="center", weight="bold", **place)
    ax.text(c, 0.95, "← keep\N{NO-BREAK SPACE}", ha="right", color=INK, **place)
    ax.text(c, 0.95, "\N{NO-BREAK SPACE}switch →", color=INK, **place)


def _first_place(i: int, scores: Floats, errors: Floats) -> float:
    """Return the chance that i comes first, given equally likely standard errors of each score."""

    def below(j: int, x: Floats) -> Floats:
        values, counts = np.unique(errors[j], return_counts=True)
        return special.ndtr(x[:, None] / np.maximum(values, 1e-150)) @ counts / counts.sum()

    edges = max(errors[i].mean(), 1e-100) * np.sinh(np.linspace(-4, 4, 161))
    # A known score is a step, which must not fall inside a strip.
    steps = np.delete(scores - scores[i], i)[np.delete(errors[:, 0], i) == 0]
    edges = np.maximum(edges, steps.max(initial=-np.inf))
    x = scores[i] + (edges[1:] + edges[:-1]) / 2
    beaten = [below(j, x - scores[j]) for j in range(len(scores)) if j != i]
    return float(np.diff(below(i, edges)) @ np.prod(beaten, axis=0))
