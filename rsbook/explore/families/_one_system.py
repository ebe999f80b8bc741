"""What the methods of output analysis share: one system, of which they are given the data."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from rsbook import _checks
from rsbook._numeric import Floats
from rsbook.explore.families._family import Family
from rsbook.explore.families._run import Case
from rsbook.output._runs import as_runs
from rsbook.sampling._model import Model, as_model
from rsbook.sampling._process import Continuing, Process, source_of
from rsbook.sampling._process import Run as ProcessRun
from rsbook.sampling._sources import Source
from rsbook.sampling._streams import Stream

_NOTES: WeakKeyDictionary[Model, tuple[list[int], dict[Any, Any]]] = WeakKeyDictionary()


class Single(Model):
    """A model of one source, which keeps the process or the model that it was ``made_from``."""

    def __init__(self, system: Any, made_from: Any, mean: float | None) -> None:
        super().__init__({"system": system}, true_means=None if mean is None else [mean])
        self.made_from, self._measure = made_from, made_from.measure


class OneSystem(Family):
    """A method for one run. ``n`` is its length, which for a record is by default all of it."""

    takes: tuple[str, ...] = ("n", "measure")
    no_truth = "The true mean is unknown, so no run is judged."
    # Redrawing the values of a run would destroy their correlation.
    kept, redraws, refits = 40, False, True

    def model(self, systems: Any) -> Model:
        systems = Process(systems) if inspect.isgeneratorfunction(systems) else systems
        if isinstance(systems, Process):
            return Single(systems, systems, systems.true_mean)
        named = isinstance(systems, Model | dict | pd.DataFrame)
        model = as_model(systems if named else {"system": systems})
        if len(model) != 1:
            raise ValueError(f"this method takes a single system, but {len(model)} were given")
        return model

    def data(self, case: Case, seed: int) -> Any:
        """Return what the method is given."""
        return series(case, seed, size(case, "n", case.sources[0].length))

    def call(self, procedure: Callable[..., Any], case: Case, seed: int, **keywords: Any) -> Any:
        return procedure(self.data(case, seed), **keywords)

    def promise(self, case: Case) -> float:
        return math.nan if case.truth is None else 1 - case.settings.get("alpha", math.nan)


class SeveralRuns(OneSystem):
    """A method for ``runs`` independent runs of length ``n``, or for recorded runs."""

    takes: tuple[str, ...] = (*OneSystem.takes, "runs", "expected")

    def model(self, systems: Any) -> Model:
        if callable(systems) or isinstance(systems, Process):
            process = Process(systems) if callable(systems) else systems
            return Single(_Rows(source_of(process)), process, process.true_mean)
        return Model({f"run {i}": row for i, row in enumerate(as_runs(systems, 1, 1), 1)})

    def data(self, case: Case, seed: int) -> Any:
        sources = case.sources
        if sources[0].length is None:
            n, runs = size(case, "n"), size(case, "runs")
            rows = sources[0].read(Stream(seed, _Length(n), True), 0, n * runs)
            return rows[: n * runs].reshape(runs, n)
        if (runs := size(case, "runs", len(sources))) > len(sources):
            raise ValueError(f"runs is {runs:,}, but the record has only {len(sources):,}")
        records = (source.read(Stream(seed, "", True), 0, 0) for source in sources[:runs])
        return [row[: size(case, "n", len(row))] for row in records]


class _Length(int):
    """A stream's name, which tells `_Rows` how long a run is."""

    def __repr__(self) -> str:
        return "'system'"


class _Rows(Source):
    """The rows of ``process.sample(n, runs=...)``, end to end, so that a memory can hold them."""

    def __init__(self, process: Continuing) -> None:
        self._process = process

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        n: Any = stream.name
        return ProcessRun(self._process, stream, start // n).take(n)

    def choosing(self, choice: Any) -> Source:
        return _Rows(self._process.choosing(choice))

    @property
    def step(self) -> int:
        return 1

    @property
    def is_one_run(self) -> bool:
        return True


def size(case: Case, name: str, default: int | None = None) -> int:
    """Return a setting that says how much to simulate."""
    if (value := case.settings.get(name, default)) is None:
        raise TypeError(f"give {name}, as a number or a Slider, to say how much to simulate")
    return _checks.whole(name, value, 1)


def series(case: Case, seed: int, n: int) -> Floats:
    """Return the first n observations, as the system's own ``sample`` gives them."""
    source = case.sources[0]
    if source.length is not None and n > source.length:
        raise ValueError(f"n is {n:,}, but the record has only {source.length:,}")
    return source.read(Stream(seed, case.model.names[0], source.is_one_run), 0, n)[:n]


def true_mean(case: Case) -> float | None:
    """Return the system's true mean, if it is known."""
    return None if case.truth is None else float(case.truth.means[0])


def expected(case: Case) -> Floats | None:
    """Return the exact mean of each observation of a run, if it has been given."""
    if case.settings.get("expected") is None or case.truth is None:
        return None
    means, n = np.asarray(case.settings["expected"], dtype=float), size(case, "n")
    if means.ndim != 1 or len(means) < n or not np.isfinite(means).all():
        raise ValueError(f"expected must hold a number for each of the {n:,} observations of a run")
    return means[:n]


def shared(
    procedure: Callable[..., Any], case: Case, seeds: list[int], *free: str
) -> dict[Any, Any]:
    """Return notes on some trials, common to all settings that differ only in those ``free``.

    A user's own function might depend on any setting, and so its notes are always empty.
    """
    inner = procedure.func if isinstance(procedure, partial) else procedure
    home = getattr(inspect.getmodule(inner), "__dict__", {})
    if not home.get("__name__", "").startswith("rsbook.") or home.get(inner.__name__) is not inner:
        return {}
    if _NOTES.get(case.model, [None])[0] != seeds:
        _NOTES[case.model] = seeds, {}
    # What is not a number or a name has no slider, and so never differs.
    own = [(n, v) for n, v in case.settings.items() if n not in free and np.isscalar(v)]
    notes: dict[Any, Any] = _NOTES[case.model][1].setdefault(tuple(own), {})
    return notes
