"""The views of many runs and of the long run, and what the trials will cost."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rsbook._numeric import Floats
from rsbook.explore._jobs import Postponed, postponing
from rsbook.explore._mode import MEASURE_SWITCH, static
from rsbook.explore.families._family import Quantity
from rsbook.explore.families._run import Case, ManyRuns
from rsbook.explore.measurements._measurement import Measurement, Outcome
from rsbook.explore.measurements._recipe import Recipe
from rsbook.explore.procedures._experiment import MENU, Experiment
from rsbook.explore.sliders._curves import Curves, Exact, Plot
from rsbook.explore.sliders._panel import Settings
from rsbook.explore.sliders._slider import Slider, shown
from rsbook.explore.sliders._window import SIZE, Fitted, Scene


class LongRun:
    """An experiment's trials, which wait to be asked for unless the book has ``stored`` them."""

    def __init__(
        self,
        experiment: Experiment,
        trials: int,
        stored: str | None = None,
        exact: Measurement | Mapping[str, Measurement] | bool | None = None,
        beside: Mapping[str, Measurement] | None = None,
    ) -> None:
        beside = beside or {}
        grid = {name: slider.values for name, slider in experiment.sliders.items()}
        if isinstance(exact, bool):
            exact = _integrated(experiment, grid) if exact else None
        self.experiment, self.exact, self._beside = experiment, exact, beside
        if isinstance(exact, Mapping) and exact.keys() != experiment.procedures.keys():
            raise TypeError(f"exact needs an entry for each of {list(experiment.procedures)}")
        for other in (
            *beside.values(),
            *(exact.values() if isinstance(exact, Mapping) else filter(None, [exact])),
        ):
            if not isinstance(other, Measurement) or other._grid.keys() - experiment.sliders.keys():
                raise TypeError(f"{other!r:.60} must be a Measurement over some of the sliders")
        self.measurement = Measurement(
            stored or "", trials, min(experiment.family({}).kept, trials), grid, experiment.trials
        )
        self.stored = stored is not None and self._load()
        self.measurement._automatic = self.stored
        if not self.stored:
            self.measurement._tallies.clear()
        if static() and stored is None:
            self.measurement.table()

    def at(self, **settings: Any) -> Any:
        """Return the estimates at a setting; any slider that is left out is at its start."""
        return self.measurement.at(**self.experiment.start | settings)

    def runs(self, **settings: Any) -> ManyRuns:
        """Return the first trials at a setting, or under a live slider as many as there are."""
        settings = self.experiment.start | settings
        case = self.experiment.case(settings, redrawn=self.experiment.recorded)
        beside = {
            name: _first(other, settings) for name, other in self._beside.items() if other._keep
        }

        def again(**changes: Any) -> ManyRuns:
            return self.runs(**settings | changes)

        def home() -> ManyRuns:
            with postponing():
                return again(**self.experiment.home(settings))

        own = _first(self.measurement, settings)
        return ManyRuns(
            case.model, case.settings, case.truth, case.procedures, own, beside, again, home
        )

    def many(self) -> Fitted:
        """Return the panel of many runs."""

        def scene(settings: Settings) -> Scene | str:
            runs = self.runs(**settings)
            if not runs.outcomes:
                return "Measuring…" if self.stored else "There are no runs yet at this setting."
            return self.experiment.family(settings).many(runs)

        return Fitted(scene, self.experiment.drawn_by, self.experiment.home)

    def curves(self) -> list[Curves]:
        """Return the panels of success, if there is a truth to judge by, and of cost."""
        experiment = self.experiment
        case, family = experiment.case({}, redrawn=experiment.recorded), experiment.family({})
        judged = case.truth is not None or self.exact is not None
        wanted = [q for q in (family.success(case) if judged else None, family.cost(case)) if q]
        sliders, size = experiment.sliders, (SIZE[0], SIZE[1] / len(wanted))
        return [
            Curves(self._plot(q), sliders, q.against if q.against in sliders else None, size)
            for q in wanted
        ]

    def offer(self, jobs: Sequence[Postponed], settings: Settings) -> str:
        """Word the button that starts some jobs, with the time that they should take."""
        if any(not job.wanted for job in jobs):
            return "Go on simulating"
        words = f"Run {sum(job.wanted - job.trials for job in jobs):,} trials"
        if self.experiment.latest is None:
            return words
        (known, cost, overhead), memory = self.experiment.latest, self.experiment.memory
        sliders, seconds = self.experiment.sliders, 0.0
        # Settings share their observations, so only the costliest of each case is simulated.
        needs: dict[tuple[Any, ...], float] = {}
        for key, tally in list(self.measurement._tallies.items()):
            if tally in jobs:
                own, left = dict(zip(sliders, key, strict=True)), tally.wanted - tally.trials
                guess = cost * _dearer(known, own)
                case = tuple(v for n, v in own.items() if not sliders[n]._numeric and n != MENU)
                needs[case] = max(needs.get(case, 0), left * (tally.estimates.get("n") or guess))
                seconds += left * overhead
        seconds += sum(needs.values()) * memory.seconds / max(memory.made, 1)
        return f"{words} (about {_duration(seconds)})"

    def _load(self) -> bool:
        experiment = self.experiment
        given = {"procedure": experiment.procedures, "systems": experiment.systems}
        given["settings"] = {
            name: value for name, value in sorted(experiment.fixed.items()) if value is not None
        }
        try:
            return self.measurement._load(Recipe(**given)) is None
        except Exception:
            # A reader's own systems may fail, which the view of one run reports.
            if static() or os.environ.get(MEASURE_SWITCH):
                raise
            return False

    def _plot(self, quantity: Quantity) -> Plot:
        """Give a line to each choice in the last menu, or else to each outcome."""
        experiment, source = self.experiment, self.exact or self.measurement
        main = next((name for name in quantity.lines.values() if isinstance(name, str)), "")
        grid = {MENU: ()} if isinstance(source, Mapping) else source._grid
        menus = [n for n, slider in experiment.sliders.items() if not slider._numeric and n in grid]
        menu = menus[-1] if menus and main and not quantity.alone else None

        def exact(function: Callable[[Case], float]) -> Exact:
            return Exact(lambda **own: function(experiment.case(own)), list(experiment.sliders))

        lines: dict[str, Outcome | Exact] = {}
        if isinstance(source, Mapping):
            menu = MENU
            for name in experiment.procedures:
                fixed = {MENU: name} if MENU in source[name]._grid else {}
                lines[name] = source[name].outcome(main, **fixed)
        elif menu:
            slider = experiment.sliders[menu]
            lines = {_choice(slider, v): source.outcome(main, **{menu: v}) for v in slider.values}
        else:
            lines = {
                label: exact(name) if callable(name) else source.outcome(name)
                for label, name in quantity.lines.items()
                if callable(name) or _has(source, name, self.exact is None)
            }
        lines |= {
            label: other.outcome(main)
            for label, other in self._beside.items()
            if _has(other, main, False)
        }
        promise = exact(lambda case: experiment.family(case.settings).promise(case))
        promised = promise if quantity.promised else None
        return Plot(quantity.title, lines, quantity.percent, quantity.log, promised, menu)


def _integrated(experiment: Experiment, grid: dict[str, tuple[Any, ...]]) -> Measurement:
    """Return the family's exact outcomes, which are too quick to need storing."""

    def outcomes(**settings: Any) -> dict[str, float]:
        return experiment.family(settings).exact(experiment.case(settings))

    made = Measurement("", 0, 0, grid, outcomes)
    # A page needs every setting now. A kernel needs one, to refuse a model that will not serve.
    made._finish(made._keys if static() else [tuple(experiment.start.values())])
    return made


def _first(measurement: Measurement, settings: Settings) -> dict[str, Floats]:
    tally = measurement._ready({name: settings[name] for name in measurement._grid}, least=0)
    return {name: np.array(values, dtype=float) for name, values in tally.first_trials.items()}


def _has(measurement: Measurement, outcome: str, surely: bool) -> bool:
    first = {name: values[0] for name, values in measurement._grid.items()}
    return surely or outcome in measurement._tally(tuple(first.values())).names()


def _choice(slider: Slider, value: Any) -> str:
    if isinstance(value, bool):
        return f"{'with' if value else 'without'} {slider.label}"
    return shown(value)


def _dearer(known: Settings, other: Settings) -> float:
    """Guess how many times more a run costs at other settings."""
    if "budget" in known:
        return float(other["budget"] / known["budget"])
    if "delta" in known:
        return float(known["delta"] / other["delta"]) ** 2
    return float(other.get("n0", 1) / known.get("n0", 1))


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{math.ceil(seconds)} s"
