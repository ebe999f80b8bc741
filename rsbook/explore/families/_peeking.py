"""An analyst who compares two systems, and stops as soon as a t bound satisfies her."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from rsbook import _checks
from rsbook._numeric import Floats
from rsbook.explore.families._family import Family, Quantity
from rsbook.explore.families._informal import direction, observed
from rsbook.explore.families._lanes import Lane, chance, lanes
from rsbook.explore.families._run import Case, ManyRuns, OneRun
from rsbook.explore.sliders._labels import FAINT, Labels, counted
from rsbook.explore.sliders._window import Scene, Window
from rsbook.plots._style import BLUE, GREEN, GREY, RED
from rsbook.sampling._errors import NeedMoreData
from rsbook.sampling._model import Model, parts_of


class _Pair:
    """The two best systems less their true gap or, if that is unknown, the first two."""

    def __init__(self, model: Model, sign: float, seed: int) -> None:
        self._model, self._sign, self._seed = model, sign, seed
        truth, stds = model.true_means, model.true_stds
        self.known, self.spread = truth is not None, math.nan
        scores = np.zeros(len(model)) if truth is None else sign * truth.to_numpy()
        self.systems = np.argsort(-scores, kind="stable")[:2].tolist()
        self._gap = scores[self.systems[0]] - scores[self.systems[-1]]
        if stds is not None:
            self.spread = math.hypot(*stds.to_numpy()[self.systems])
        self.most = min(parts_of(model).sources[i].length or math.inf for i in self.systems)
        self._path = np.empty((2, 0))

    def path(self, n: int) -> Floats:
        """Return the running difference and its standard error, for n observations or more."""
        if self._path.shape[1] < n:
            n = max(n, int(min(2 ** math.ceil(math.log2(n)), self.most)))
            sizes = [n * (i in self.systems) for i in range(len(self._model))]
            drawn, r = observed(self._model, self._seed, sizes), np.arange(1, n + 1)
            data = np.array([drawn[i] for i in self.systems])
            # Shifting keeps the sums of squares accurate.
            shifted = data - data[:, :1]
            squares = (shifted**2).cumsum(axis=1) - shifted.cumsum(axis=1) ** 2 / r
            se = np.sqrt(np.maximum(squares.sum(axis=0), 0) / np.maximum(r - 1, 1) / r)
            self._path = np.array([self._sign * np.cumsum(data[0] - data[1]) / r - self._gap, se])
        return self._path

    def shortage(self, likely: int) -> NeedMoreData:
        """Ask for one more look at a table, and say how many will probably be needed."""
        parts = parts_of(self._model)
        more = [s.batch_size * (i in self.systems) for i, s in enumerate(parts.sources)]
        needed = pd.Series(more, parts.names, name="needed")
        return NeedMoreData(needed, likely=likely * needed)


# The settings of one sample share its path.
_pair = lru_cache(64)(_Pair)


@lru_cache(256)
def _multipliers(alpha: float, n: int) -> Floats:
    return np.asarray(-special.stdtrit(2 * np.maximum(np.arange(n), 1), alpha))


class _Peeked(NamedTuple):
    pair: _Pair
    delta: float
    alpha: float
    n0: int
    stop: int = 0
    cautions: tuple[str, ...] = ()

    def walk(self, n: int) -> tuple[Floats, Floats]:
        """Return the lead, and how large it must be to stop her, for n observations or more."""
        error, se = self.pair.path(n)
        lead = error + self.delta * self.pair.known
        return lead, _multipliers(self.alpha, len(se)) * se - self.delta

    def stopped(self, doubling: bool = False) -> int:
        """Return the first look that satisfies her."""
        n = self.n0
        while True:
            lead, edge = self.walk(n)
            out = np.abs(lead) >= edge
            while doubling and n <= len(out) and not out[n - 1]:
                n *= 2
            if out[n - 1 :].any():
                return n + int(out[n - 1 :].argmax())
            if len(out) >= self.pair.most:
                ratio = (edge[-1] + self.delta) / (abs(lead[-1]) + self.delta)
                raise self.pair.shortage(math.ceil(len(out) * (ratio**2 - 1)))
            n = max(n, len(out) + 1)

    @property
    def spent(self) -> int:
        """The observations of both systems."""
        return 2 * self.stop


def peeking(
    model: Model,
    *,
    delta: float,
    alpha: float = 0.05,
    n0: int = 10,
    best: _checks.Best | None = None,
    rng: int,
) -> _Peeked:
    """Look after every observation from the n0th, and stop once |D| + δ ≥ t se."""
    delta, alpha = _checks.positive("delta", delta), _checks.alpha(alpha, 2)
    pair = _pair(model, direction(model, best), rng)
    rule = _Peeked(pair, delta, alpha, _checks.whole("n0", n0, 2))
    return rule._replace(stop=rule.stopped())


class Peeking(Family):
    """If the true means are known, the second best is moved to trail by exactly δ."""

    one_alt = "One system's lead over another, until it leaves the region in which she goes on"
    many_alt = "When each run stops and whether it is wrong, in a row for each habit of looking"

    def one(self, run: OneRun) -> Scene:
        rule: _Peeked = run.result
        (lead, edge), n0, stop = _whole(rule), rule.n0, rule.stop
        first, second = (run.names[i] for i in rule.pair.systems)
        start = home if isinstance(home := run.home().result, _Peeked) else rule
        usual = _whole(start)
        longest = max(len(lead), len(usual[0]))
        x = 0.8 * min(n0, start.n0), 10 ** (math.ceil(2 * math.log10(1.1 * longest)) / 2)
        height = max(
            1.03 * np.abs([lead, edge])[:, n0 - 1 :].max(),
            1.3 * np.abs(usual)[:, start.n0 - 1 :].max(),
            1.3 * rule.delta,
        )
        label, ticks = f"{run.units} of each system", _decades(*x)
        window = Window(x, (-height, height), label, "lead D", xlog=True, xticks=ticks)

        def draw(ax: Axes) -> Iterator[tuple[str, float]]:
            labels, top = Labels(ax), ax.get_ylim()[1]
            r = np.unique([*np.geomspace(n0, len(lead), 70).round().astype(int), stop])
            seen, later, rim = r[r <= stop], r[r >= stop], edge[r - 1]
            ax.axvspan(x[0], n0, color=FAINT, linewidth=0, zorder=0.5, gid="untraced")
            ax.axhline(0, color="0.8", linewidth=0.6, gid="untraced")
            ax.fill_between(r, rim, -rim, color=BLUE, alpha=0.12, linewidth=0)
            ax.plot(seen, lead[seen - 1], color="black", linewidth=1.4, gid="swept untraced")
            labels.avoid(r, lead[r - 1])
            labels.put(x[1], 0.8 * top, f"out at the top: take {first}")
            labels.put(x[1], -0.95 * top, f"out at the bottom: take {second}")
            if rule.pair.known:
                ax.axhline(rule.delta, color=GREEN, linewidth=1, gid="untraced")
                labels.put(x[1], rule.delta, "true lead, δ", GREEN)
            if rim[0] > 0.25 * top:
                labels.put(n0, -0.4 * rim[0] * np.sign(lead[stop - 1]), "go on", BLUE, level=True)
            for n in np.unique(np.geomspace(n0, stop, 7).round().astype(int))[:-1].tolist():
                yield f"After {counted(n, run.unit)} the lead is inside, so she goes on.", n
            end = lead[stop - 1]
            colour = RED if rule.pair.known and end <= 0 else BLUE
            ax.plot(stop, end, "*", color=colour, ms=11, zorder=4)
            labels.put(stop, end, f"stops at {stop:,}", colour, True)
            words = f"She stops after {counted(stop, run.unit)} and takes "
            verdict = f", the {'better' if end > 0 else 'worse'}" * rule.pair.known
            yield (words := f"{words}{first if end > 0 else second}{verdict}."), x[1]
            if len(later) > 1:
                ax.plot(later, lead[later - 1], ":", color=GREY, linewidth=1, gid="untraced")
                yield f"{words} She never sees the dotted line.", x[1]

        return Scene(window, draw)

    def outcome(self, run: OneRun) -> dict[str, float]:
        rule: _Peeked = run.result
        stops, found = {"": rule.stop, "doubling ": rule.stopped(doubling=True)}, {}
        if not math.isnan(rule.pair.spread):
            planned = (special.ndtri(rule.alpha) * rule.pair.spread / rule.delta) ** 2
            stops["once "] = max(math.ceil(planned), rule.n0)
        lead, _ = rule.walk(max(stops.values()))
        for habit, n in stops.items():
            found[habit + ("correct" if rule.pair.known else "first")] = float(lead[n - 1] > 0)
            found[habit + "each"] = n
        return found

    def many(self, runs: ManyRuns) -> Scene:
        rows, found = [], runs.outcomes
        for label, habit in _habits(runs).items():
            sizes = found[habit + "each"]
            if (right := found.get(habit + "correct")) is None:
                kinds, note = [""] * len(sizes), f"{found[habit + 'first'].sum():.0f} times"
            else:
                kinds, note = np.where(right, "best", "bad").tolist(), f"{sum(right == 0)} wrong"
            rows.append(Lane(label, sizes, kinds, note))
        count = len(rows[0].values)
        words = f"Each row has the same {count} runs. " + (
            f"It counts those that take {runs.names[0]}."
            if runs.truth is None
            else f"By chance, {chance(count, runs.settings['alpha'])}"
        )
        window, draw = lanes(rows, f"{runs.units} of each system when she stops", words)
        x = 1.5, max(4000.0, window.x[1])
        return Scene(window._replace(x=x, xlog=True, xticks=_decades(*x)), draw)

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings["alpha"]

    def success(self, case: Case) -> Quantity:
        lines = {label: habit + "correct" for label, habit in _habits(case).items()}
        return Quantity("Correct choices (%)", lines, percent=True, promised=True)

    def cost(self, case: Case) -> Quantity:
        lines = {label: habit + "each" for label, habit in _habits(case).items()}
        return Quantity(f"Mean cost ({case.units} of each)", lines, log=True)


def _habits(case: Case) -> dict[str, str]:
    """Return the prefix of each habit's outcomes, by its label. A planner needs the variances."""
    planner = {} if case.model.true_stds is None else {"one planned look": "once "}
    return {f"at every {case.unit}": "", "at each doubling": "doubling "} | planner


def _whole(rule: _Peeked) -> tuple[Floats, Floats]:
    """Return the walk until the region closes, the table ends, or it is far past her stop."""
    n, most = rule.stop, int(min(rule.pair.most, max(4096, rule.stop)))
    while (
        closed := np.flatnonzero(rule.walk(n)[1][rule.stop - 1 : n] <= 0)
    ).size == 0 and n < most:
        n = min(2 * n, most)
    n = rule.stop + closed[0] if closed.size else n
    lead, edge = rule.walk(n)
    return lead[:n], np.maximum(edge[:n], 0)


def _decades(low: float, high: float) -> tuple[tuple[float, str], ...]:
    stops = [m * 10**power for power in range(9) for m in ((1, 3) if high < 1e5 else (1,))]
    return tuple((stop, f"{stop:,}") for stop in stops if low <= stop <= high)
