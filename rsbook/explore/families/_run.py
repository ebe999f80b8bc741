"""What a family's drawings are given: one run, or the outcomes of many."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rsbook._numeric import Floats
from rsbook.explore.sliders._labels import plural, told_apart
from rsbook.results._base import Truth, Verdict, judge
from rsbook.results._selection import Sampled, total_of, within_delta
from rsbook.sampling._model import Model, parts_of
from rsbook.sampling._sources import Source
from rsbook.sampling._streams import Stream


@dataclass(frozen=True)
class Case:
    """Some systems, and the settings with which a procedure meets them.

    ``truth`` is None unless the model knows it, and then nothing may be called right or wrong.
    ``procedures`` has the names in the menu of procedures, which is the setting "procedure".
    """

    model: Model
    settings: Mapping[str, Any]
    truth: Truth | None
    procedures: tuple[str, ...]

    @cached_property
    def names(self) -> list[str]:
        """The systems' names as text that is short enough for a label, and all different."""
        return told_apart([str(name) for name in self.model.names])

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """Where each system's observations come from."""
        return parts_of(self.model).sources

    @property
    def summarized(self) -> bool:
        """Whether only the observations' statistics are known."""
        return any(source.summarized for source in self.sources)

    @cached_property
    def sign(self) -> float:
        """1 if larger is better, and −1 if smaller is."""
        return -1.0 if (self.settings.get("best") or self.model.best) == "min" else 1.0

    @cached_property
    def unit(self) -> str:
        """What one observation is called."""
        source = self.sources[0]
        if source.batch_size > 1:
            return "batch"
        return "observation" if source.is_one_run else "replication"

    @property
    def units(self) -> str:
        """What several are called."""
        return plural(self.unit)

    @cached_property
    def losses(self) -> Floats | None:
        """How far each true mean trails the best."""
        if self.truth is None or not len(self.truth.means):
            return None
        scores = self.sign * self.truth.means
        return np.asarray(scores.max() - scores)

    def standing(self, system: int) -> str:
        """Return "best", "good" or "bad" for a system's true mean, or nothing if it is unknown."""
        if self.truth is None or self.losses is None:
            return ""
        loss = float(self.losses[system])
        return "best" if loss == 0 else "good" if within_delta(loss, self.truth) else "bad"

    def judged(self, system: int) -> str:
        """Return a system's name, and what kind of choice it is or else which direction is best."""
        return self.names[system] + self.kind_of(system)

    def kind_of(self, system: int) -> str:
        """Return the words that follow its name."""
        worse = "δ or more behind" if "delta" in self.settings else "not"
        words = {"best": ", the best", "good": ", which is not the best but is within δ of it"}
        words |= {"bad": f", which is {worse} the best"}
        words[""] = f" as having the {'largest' if self.sign > 0 else 'smallest'} mean"
        return words[self.standing(system)]


@dataclass(frozen=True)
class OneRun(Case):
    """One result, which is a `NeedMoreData` if a table was too short.

    ``again(**changes)`` repeats it on the same sample. ``home()`` is the same sample's run at
    the starting values, by which a drawing can hold still as the sliders move.
    """

    result: Any
    seed: int
    again: Callable[..., "OneRun"]
    home: Callable[[], "OneRun"]

    def sample(self, system: int, n: int) -> Floats:
        """Return a system's first n observations, as the procedure saw them."""
        stream = Stream(self.seed, self.model.names[system], bool(self.settings.get("crn")))
        return self.sources[system].read(stream, 0, n)[:n]

    def menu(self) -> dict[str, "OneRun"]:
        """Return this sample's run of each procedure, by name."""
        if len(self.procedures) == 1:
            return {"": self}
        return {name: self.again(procedure=name) for name in self.procedures}

    def position(self, name: object) -> int:
        """Return the number of the system with this name."""
        return self.model.names.index(name)

    @cached_property
    def verdict(self) -> Verdict | None:
        """How the run went, if the truth is known."""
        return None if self.truth is None else judge(self.result, self.truth)


@dataclass(frozen=True)
class ManyRuns(Case):
    """The outcomes of the first trials, by name. ``again(**changes)`` gives another setting's.

    ``beside`` has those of the other measurements that are to be shown with them, by label.
    """

    outcomes: Mapping[str, Floats]
    beside: Mapping[str, Mapping[str, Floats]]
    again: Callable[..., "ManyRuns"]
    home: Callable[[], "ManyRuns"]

    def menu(self) -> dict[str, "ManyRuns"]:
        """Return the runs of each procedure, by name."""
        if len(self.procedures) == 1:
            return {"": self}
        return {name: self.again(procedure=name) for name in self.procedures}


def spent(result: Any) -> int:
    """Return the observations that a run took in all, or 0 if its result does not say."""
    return total_of(result) if isinstance(result, Sampled) else getattr(result, "spent", 0)
