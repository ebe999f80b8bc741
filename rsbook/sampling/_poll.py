"""Read categorical data, such as a poll, as systems of which exactly one wins each time."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rsbook._numeric import Floats, Ints
from rsbook.sampling._errors import NeedMoreData
from rsbook.sampling._model import Model, Systems
from rsbook.sampling._options import Options
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._sources import Source
from rsbook.sampling._streams import Stream
from rsbook.sampling._systems import name_index

Answers: TypeAlias = Sequence[Hashable] | np.ndarray | pd.Series | pd.Categorical
LISTS = (list, tuple, np.ndarray, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)


class Poll(Model):
    """One system a category, whose output is 1 where the answer names it and 0 elsewhere."""

    def __init__(self, answers: Any, categories: Iterable[Hashable] | None) -> None:
        labels = _labels(answers)
        if categories is None and isinstance(getattr(answers, "dtype", None), pd.CategoricalDtype):
            categories = answers.dtype.categories
        names = _seen(labels) if categories is None else _declared(categories)
        positions = {name: i for i, name in enumerate(names)}
        for j, label in enumerate(labels, 1):
            if label not in positions:
                raise ValueError(f"answer {j} is {label!r:.60}, which is not among the categories")
        self.codes = np.array([positions[label] for label in labels], np.int64)
        votes = {name: _Votes(self.codes, i) for name, i in positions.items()}
        super().__init__(votes, best="max", measure="share of the answers")


@dataclass(frozen=True, eq=False)
class _Votes(Source):
    """One category's 0s and 1s, made as they are read so that a long poll is stored once."""

    codes: Ints
    category: int

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        return (self.codes[start : max(stop, start + 256)] == self.category).astype(float)

    @property
    def length(self) -> int:
        return len(self.codes)

    def spare(self, used: int) -> int:
        return len(self.codes) - used


def _in_answers(short: NeedMoreData) -> NeedMoreData:
    """Restate a request, since nobody can order answers by category."""
    needed, likely, most = (
        None if counts is None else pd.Series({"answers": counts.max()}, name=counts.name)
        for counts in (short.needed, short.likely, short.most)
    )
    words = f"more answers are needed: at least {short.needed.max():,}"
    if short.most is not None:
        words += f", probably about {short.likely.max():,} and at most {short.most.max():,}"
    return NeedMoreData(needed, likely, most, words=f"{words}. Append them and call again")


@contextmanager
def contest(
    systems: Systems | Answers, categories: Iterable[Hashable] | None, options: Options
) -> Iterator[Sampler]:
    """Open an experiment on systems, or on a list of answers."""
    if not isinstance(systems, LISTS):
        if categories is not None:
            raise TypeError("categories goes with a list of answers; systems have their own names")
        with Sampler(systems, **options) as sampler:
            sampler.require(normal=False, any_correlation=True)
            yield sampler
        return
    try:
        with Sampler(Poll(systems, categories), **options) as sampler:
            if sampler.best == "min":
                raise ValueError(
                    'best="min" does not apply to answers: the most frequent is selected'
                )
            if sampler.crn:
                raise ValueError("crn=True does not apply to answers, which use no random numbers")
            sampler.assume(categorical=True)
            yield sampler
    except NeedMoreData as short:
        raise _in_answers(short) from None


def _labels(answers: Any) -> list[Hashable]:
    if getattr(answers, "ndim", 1) != 1:
        raise TypeError(
            f"answers must be a flat list of labels, not an array of shape {answers.shape}; "
            "pass a table of outputs as a DataFrame with one column per system"
        )
    labels = list(answers.tolist() if hasattr(answers, "tolist") else answers)
    for j, label in enumerate(labels, 1):
        if callable(label) or not pd.api.types.is_hashable(label):
            raise TypeError(
                f"answer {j} must be a label such as 'Ann', not {label!r:.60}; "
                "pass simulators or recorded outputs as a mapping from their names"
            )
        if pd.isna(label) is True or (isinstance(label, str) and not label.strip()):
            raise ValueError(f"answer {j} is missing ({label!r}); drop it or give it a label")
    return [label.item() if isinstance(label, np.generic) else label for label in labels]


def _seen(labels: list[Hashable]) -> pd.Index:
    names = list(dict.fromkeys(labels))
    for name in names:
        if isinstance(name, float) and not name.is_integer():
            raise ValueError(
                f"the answer {name} looks like a measurement, not a label. Pass outputs as a "
                "mapping from each system's name, or list the labels in categories=[...]"
            )
    if len(names) < 2:
        raise ValueError(
            f"at least two categories are needed, but the answers name {len(names)}; "
            "list them all in categories=[...]"
        )
    return name_index(names)


def _declared(categories: Any) -> pd.Index:
    # A set has no fixed order, so the same seed would split ties differently from run to run.
    if isinstance(categories, set | frozenset):
        categories = sorted(categories, key=str)
    if isinstance(categories, str | bytes | Mapping) or not isinstance(categories, Iterable):
        raise TypeError(f"categories must be a list of labels, not {categories!r:.60}")
    names = list(categories.tolist() if hasattr(categories, "tolist") else categories)
    if len(set(names)) < max(len(names), 2):
        raise ValueError(f"categories must be two or more different labels, not {names!r:.60}")
    return name_index(names)
