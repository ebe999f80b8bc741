"""A long experiment over a grid of settings: stored if possible, and otherwise run."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rsbook import _checks
from rsbook._progress import Progress
from rsbook.explore._jobs import postpone
from rsbook.explore._mode import MEASURE_SWITCH, static
from rsbook.explore.measurements import _store
from rsbook.explore.measurements._recipe import Recipe
from rsbook.explore.measurements._tally import Tally
from rsbook.explore.sliders._slider import Slider, plain

Key = tuple[Any, ...]

# A kernel stops repeating stored trials after this long, so that a chapter opens quickly.
_PATIENCE_SECONDS = 0.3


def measured(
    name: str, /, *, trials: int | None, keep: int = 0, **grid: Iterable[Any] | Slider
) -> Callable[[Callable[..., Any]], "Measurement"]:
    """Turn the recipe of a long experiment into its results, which the book has stored.

    The stored results are used if the recipe's code and inputs are unchanged and its first
    few trials come out the same again. Otherwise a kernel measures afresh, and the book's
    build fails until ``make measurements`` has been run.

    Parameters
    ----------
    name : str
        Names the stored file.
    trials : int or None
        Trials at each setting. The recipe, ``recipe(trials, seed, **setting)``, is called for
        a few at a time with seeds 1, 2, 3 and so on. It returns an
        :class:`~rsbook.Evaluation`, or a table with a row for each trial and a column for each
        outcome. With None, ``recipe(**setting)`` returns a dict of exact values.
    keep : int, default 0
        How many of the first trials to keep whole, for :meth:`Measurement.runs`.
    **grid : iterable or Slider
        The numbers or names that each setting takes. Every combination is measured.

    Returns
    -------
    callable
        A decorator, which returns a :class:`Measurement`.

    Examples
    --------
    >>> import rsbook as rs
    >>> from rsbook.explore import measured
    >>> @measured("example", trials=200, k=[2, 5])
    ... def hardest(trials, seed, k):
    ...     model = rs.models.slippage(k, 0.5)
    ...     return rs.evaluate(rs.rinott, model, trials=trials, rng=seed, delta=0.5)
    >>> bool(hardest.at(k=5)["correct"] > 0.9)
    True
    """
    count = 0 if trials is None else _checks.whole("trials", trials, 2)
    if _checks.whole("keep", keep, 0) > count:
        raise ValueError(f"keep must be at most trials, not {keep:,}")
    stops = {n: v.values if isinstance(v, Slider) else plain(v) for n, v in grid.items()}
    for setting, values in stops.items():
        if not values or not all(isinstance(value, int | float | str) for value in values):
            raise TypeError(f"{setting} must be a list of numbers or names, not {values!r:.60}")
    return partial(_stored, name, count, keep, stops)


def _stored(
    name: str, trials: int, keep: int, grid: dict[str, Key], run: Callable[..., Any]
) -> "Measurement":
    measurement = Measurement(name, trials, keep, grid, run)
    fault = measurement._load(Recipe(run))
    if fault and _store.path_of(name).exists() and not measurement._tallies:
        print(f"This will be measured afresh, because {fault}.")
    return measurement


class Measurement:
    """The results of a recipe under :func:`measured`.

    Each outcome has its mean under its own name and its standard error under ``NAME_se``.
    Unless it is a yes or no, ``NAME_low``, ``NAME_median`` and ``NAME_high`` are its 5%, 50%
    and 95% points over the trials. A trial in which an outcome is NaN does not count for it.

    Attributes
    ----------
    trials : int
        Trials at each setting, or 0 if the values are exact.
    """

    def __init__(
        self, name: str, trials: int, keep: int, grid: dict[str, Key], run: Callable[..., Any]
    ) -> None:
        self.trials = trials
        self._name, self._keep, self._grid, self._run = name, keep, grid, run
        self._keys = list(product(*grid.values()))
        self._tallies: dict[Key, Tally] = {}
        # Whether a live explorer may start trials without being asked.
        self._automatic = True

    def _load(self, recipe: Recipe) -> str | None:
        """Take the stored results, and return why a kernel cannot have them all."""
        name, path, remake = self._name, _store.path_of(self._name), os.environ.get(MEASURE_SWITCH)
        fault = "all were asked for" if remake == "all" else self._restore(recipe, bool(remake))
        if fault and remake:
            print(f"Measuring {name}, because {fault}.", flush=True)
            self._finish(self._keys)
            _store.save(path, self._contents(recipe))
            return None
        if fault and static():
            raise RuntimeError(f"measurement {name!r} is stale: {fault}. Run `make measurements`.")
        return fault

    def at(self, **setting: Any) -> pd.Series:
        """Return the estimates at one setting, which a kernel measures if it is off the grid."""
        return pd.Series(self._ready(setting, least=1).estimates, dtype=float)

    def runs(self, **setting: Any) -> pd.DataFrame:
        """Return the outcomes of the first ``keep`` trials at one setting, to four digits."""
        return pd.DataFrame(self._ready(setting, least=self._keep).first_trials, dtype=float)

    def table(self) -> pd.DataFrame:
        """Return the estimates at every setting of the grid, which is the table's index."""
        self._finish(self._keys)
        table = pd.DataFrame([self._tallies[key].estimates for key in self._keys], dtype=float)
        settings = pd.DataFrame(self._keys, columns=list(self._grid))
        return table.set_index([settings[name] for name in settings]) if self._grid else table

    def outcome(self, name: str, /, **fixed: Any) -> "Outcome":
        """Return one outcome for :func:`curves`; ``fixed`` gives the settings with no slider."""
        return Outcome(self, name, fixed)

    def __repr__(self) -> str:
        basis = f"{self.trials:,} trials" if self.trials else "exact"
        return f"<Measurement {self._name}: {basis}>"

    def _tally(self, key: Key) -> Tally:
        if key not in self._tallies:
            self._tallies[key] = self._new_tally(dict(zip(self._grid, key, strict=True)))
        return self._tallies[key]

    def _new_tally(self, setting: Mapping[str, Any]) -> Tally:
        return Tally(partial(self._run, **setting), self.trials, self._keep, self._automatic)

    def _ready(self, setting: Mapping[str, Any], least: int) -> Tally:
        """Return a finished tally or, under a live slider, one with at least ``least`` trials."""
        if setting.keys() != self._grid.keys():
            raise TypeError(f"the settings are {list(self._grid)}, not {list(setting)}")
        key = tuple(setting[name] for name in self._grid)
        tally = self._tally(key)
        if tally.finished:
            return tally
        if static():
            raise ValueError(f"{dict(setting)} is off the grid of measurement {self._name!r}")
        if not postpone(tally):
            self._finish([key])
            return tally
        while tally.trials < least and not tally.finished:
            tally.extend()
        return tally

    def _finish(self, keys: list[Key]) -> None:
        waiting = [tally for tally in map(self._tally, keys) if not tally.finished]
        bar = Progress(None, "trials")
        bar.total = sum(tally.wanted - tally.trials for tally in waiting)
        try:
            # Each seed goes round every setting, so that a recipe can cache the data they share.
            while waiting := [tally for tally in waiting if not tally.finished]:
                for tally in waiting:
                    before = tally.trials
                    tally.extend(quietly=True)
                    bar.advance(tally.trials - before)
        finally:
            bar.close()

    def _restore(self, recipe: Recipe, thorough: bool) -> str | None:
        """Take the stored results that still hold, and return why any others do not."""
        stored = _store.load(_store.path_of(self._name))
        if isinstance(stored, str):
            return stored
        if not recipe.matches(stored["code"], stored["inputs"]):
            return "its code or inputs have changed"
        plan = (self.trials, self._keep, list(self._grid))
        if (stored["trials"], stored["keep"], list(stored["grid"])) != plan:
            return "its trials or settings have changed"
        began = time.monotonic()
        for setting, outcomes in stored["checks"]:
            if not _alike(self._new_tally(setting).check(), outcomes):
                return f"its first trials at {setting} now come out differently"
            if not (thorough or static()) and time.monotonic() - began > _PATIENCE_SECONDS:
                break
        width, first = len(self._grid), stored["first trials"] or [{}] * len(stored["rows"])
        for row, trials in zip(stored["rows"], first, strict=True):
            estimates = dict(zip(stored["columns"][width:], row[width:], strict=True))
            self._tally(tuple(row[:width])).restore(estimates, trials)
        return None if list(self._tallies) == self._keys else "its grid has changed"

    def _contents(self, recipe: Recipe) -> dict[str, Any]:
        tallies = [self._tallies[key] for key in self._keys]
        columns = list(dict.fromkeys(name for tally in tallies for name in tally.estimates))
        # Between them, the settings that are checked take every value of the grid.
        checked = [
            {name: values[i % len(values)] for name, values in self._grid.items()}
            for i in range(max(map(len, self._grid.values()), default=1))
        ]
        return {
            "made by": "make measurements",
            "code": recipe.code or [],
            "inputs": recipe.inputs,
            "trials": self.trials,
            "grid": self._grid,
            "columns": [*self._grid, *columns],
            "rows": [
                [*key, *map(tally.estimates.get, columns)]
                for key, tally in zip(self._keys, tallies, strict=True)
            ],
            "keep": self._keep,
            "first trials": [tally.first_trials for tally in tallies if self._keep],
            "checks": [[setting, self._new_tally(setting).check()] for setting in checked],
        }


class Point(NamedTuple):
    """An estimate, and how many of the trials wanted it rests on; an exact value wants none."""

    value: float
    se: float
    trials: int
    wanted: int


class Outcome:
    """One outcome of a measurement, as a function of the settings that are not fixed."""

    def __init__(self, measurement: Measurement, name: str, fixed: Mapping[str, Any]) -> None:
        if unknown := sorted(fixed.keys() - measurement._grid.keys()):
            raise TypeError(f"{unknown[0]!r} is not among the settings {list(measurement._grid)}")
        self._measurement, self._name, self._fixed = measurement, name, fixed
        self.depends_on = [setting for setting in measurement._grid if setting not in fixed]

    def point(self, settings: Mapping[str, Any]) -> Point:
        """Return the estimate so far, which is NaN until it has enough trials to be drawn."""
        setting = {name: settings[name] for name in self.depends_on} | dict(self._fixed)
        tally = self._measurement._ready(setting, least=0)
        trials, estimates = tally.trials, tally.estimates
        if not estimates or (trials < tally.block and not tally.finished):
            return Point(math.nan, math.nan, trials, max(tally.wanted, 1))
        if self._name not in estimates:
            raise ValueError(f"there is no outcome {self._name!r} among {list(estimates)}")
        value, se = estimates[self._name], estimates.get(f"{self._name}_se")
        return Point(math.nan if value is None else value, se or 0, trials, tally.wanted)


def _alike(ours: Mapping[str, Any], stored: Mapping[str, Any]) -> bool:
    def same(name: str) -> bool:
        a, b = (np.array(outcomes[name], dtype=float) for outcomes in (ours, stored))
        # Rounding may fall either way on another machine.
        return a.shape == b.shape and np.allclose(a, b, rtol=2e-5, atol=1e-12, equal_nan=True)

    return ours.keys() == stored.keys() and all(map(same, ours))
