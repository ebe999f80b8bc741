"""Read the first argument of a procedure: named simulators or a table of outputs."""

import contextlib
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from rsbook.sampling._errors import needs_observations
from rsbook.sampling._measures import has_named_rows
from rsbook.sampling._process import Process
from rsbook.sampling._sources import Plain, Recorded, RecordedOutputs, Source
from rsbook.sampling._values import many_values
from rsbook.tables._arrange import CAUTIONS
from rsbook.tables._frame import check_library
from rsbook.tables._misuse import check_frame, other_order


@dataclass(frozen=True, eq=False)
class _Unpaired(Recorded):
    """Outputs whose index does not match the other systems', and the way in which it differs."""

    fault: str


def named_sources(systems: Any) -> tuple[pd.Index, tuple[Source, ...]]:
    """Return the systems' names and their sources, in the order given."""
    faults: dict[int, str] = {}
    if isinstance(systems, pd.DataFrame):
        check_frame(systems)
        names, given = list(systems.columns), [column for _, column in systems.items()]
        given = _without_padding(given)
    elif isinstance(systems, Mapping | SeriesGroupBy | DataFrameGroupBy):
        named = systems if isinstance(systems, Mapping) else _groups(systems)
        names, given = list(named), list(named.values())
        given, faults = _paired(names, _without_padding(given))
        if not (faults or isinstance(systems, Mapping)) and (fault := _unsorted(systems, given)):
            faults = {0: fault}
    elif getattr(systems, "_summarized", False):
        raise needs_observations()
    else:
        check_library(systems)
        hint = "; call it first, as in rs.models.airline()" if callable(systems) else ""
        raise TypeError(
            "systems must be a model, a mapping from names to simulators or to recorded outputs, "
            "a groupby, or a DataFrame with one column per system, "
            f"not {type(systems).__name__}{hint}"
        )
    index, sources = name_index(names), list(map(_source, names, given))
    for i, fault in faults.items():
        if isinstance(source := sources[i], RecordedOutputs):
            sources[i] = replace(source, fault=fault)
        else:
            sources[i] = _Unpaired(many_values(given[i], names[i]), fault)
    return index, tuple(sources)


def reading_cautions(systems: Any) -> tuple[str, ...]:
    """Return the cautions that ``read`` found in the rows behind a table."""
    return tuple(systems.attrs.get(CAUTIONS, ())) if isinstance(systems, pd.DataFrame) else ()


def pairing_fault(sources: tuple[Source, ...]) -> str | None:
    """Say why replication j of one system is not replication j of another, if that is known."""
    return next(filter(None, (getattr(source, "fault", None) for source in sources)), None)


def name_index(names: Sequence[Hashable]) -> pd.Index:
    """Return the names as an index, refusing any two that read alike."""
    if not names:
        raise ValueError("systems is empty: give each system a name and a simulator or data")
    # Streams are addressed by a name's text, so 1 and "1" would share random numbers.
    for text, count in Counter(map(str, names)).items():
        if count > 1:
            raise ValueError(f"duplicate name: {count} systems are called {text!r}; rename them")
    for name in names:
        if not isinstance(name, str) and " at 0x" in str(name):
            raise TypeError(f"a system's name must be text, a number or a tuple, not {name!r}")
    return pd.Index(names, dtype=object, tupleize_cols=False, name="system")


def _groups(grouped: Any) -> dict[Hashable, pd.Series]:
    """Return each group's outputs under its key."""
    if lost := int(grouped.ngroup().isna().sum()):
        raise ValueError(
            f"the groupby leaves out {lost:,} rows whose key is None or NaN. If those are a "
            'system, give it a name, as with frame.fillna({"buffer": "none"}), or pass '
            "dropna=False; if not, drop them first"
        )
    if isinstance(grouped, DataFrameGroupBy):
        columns = grouped.head(0).columns
        keys = grouped.size().index.names if grouped.as_index else grouped.size().columns[:-1]
        outputs = [name for name in columns if name not in keys]
        if len(outputs) != 1:
            example = outputs[-1] if outputs else "cost"
            raise TypeError(
                f"choose the groupby's one column of outputs, as in groupby(...)[{example!r}]"
            )
        return {_key(key): rows[outputs[0]] for key, rows in grouped if len(rows)}
    return {_key(key): outputs for key, outputs in grouped if len(outputs)}


def _unsorted(grouped: Any, groups: list[Any]) -> str | None:
    """Say if a column of the grouped frame pairs the rows otherwise than their order does."""
    # pandas offers no public way from a grouped column back to its frame.
    grouper = getattr(grouped, "_grouper", None) or getattr(grouped, "grouper", None)
    frame = getattr(getattr(grouper, "groupings", [None])[0], "obj", None)
    if not isinstance(frame, pd.DataFrame) or not frame.index.equals(grouped.obj.index):
        return None
    codes, rows = grouped.ngroup().to_numpy(), np.arange(len(frame))
    if not frame.index.is_unique:
        with contextlib.suppress(TypeError):
            rows = np.argsort(frame.index.to_numpy(), kind="stable")  # as `_paired` has put them
    others = frame.drop(columns=groups[0].name, errors="ignore")
    return other_order(others.iloc[rows], codes[rows])


def _key(key: Any) -> Hashable:
    parts = key if isinstance(key, tuple) else (key,)
    plain = tuple(part.item() if isinstance(part, np.generic) else part for part in parts)
    return plain if len(plain) > 1 else plain[0]


def _without_padding(systems: list[Any]) -> list[Any]:
    """Drop the blanks that bring columns to one length; any other stays, to be reported."""
    columns = [
        isinstance(x, list | tuple | pd.Series) or (type(x) is np.ndarray and x.ndim == 1)
        for x in systems
    ]
    if not all(columns) or len(set(map(len, systems))) != 1:
        return systems
    return [_until_its_end(column) for column in systems]


def _until_its_end(column: Any) -> Any:
    cells = getattr(column, "iloc", column)
    if not len(column) or pd.isna(cells[-1]) is not True:
        return column
    return cells[: np.flatnonzero(pd.Series(column).notna()).max(initial=-1) + 1]


def _paired(names: list[Hashable], systems: list[Any]) -> tuple[list[Any], dict[int, str]]:
    """Order Series by their index, as a DataFrame would, and say which have a hole in it."""
    indexes = {i: x.index for i, x in enumerate(systems) if isinstance(x, pd.Series | pd.DataFrame)}
    longest = max(indexes.values(), key=len, default=None)
    if longest is None or all(own.equals(longest[: len(own)]) for own in indexes.values()):
        return systems, {}
    labels = pd.Index([label for own in indexes.values() for label in own.unique()])
    if labels.is_unique:  # as in groups cut from one long table, whose rows pair in their order
        return systems, {}
    for i, own in indexes.items():
        if not own.is_unique:
            fault = f"the index of {names[i]!r} repeats {own[own.duplicated()][0]}"
            return systems, {i: f"{fault}. Number each system's replications alike"}
    every = labels.unique()
    with contextlib.suppress(TypeError):
        every = every.sort_values()
    systems, faults = list(systems), {}
    for i, own in indexes.items():
        places = every.get_indexer(own)
        systems[i] = systems[i].iloc[np.argsort(places)]
        if places.max(initial=-1) >= len(own):
            lacking = every[~every.isin(own)][0]
            faults[i] = (
                f"the index of {names[i]!r} lacks {lacking}, which another system's has. Add it, "
                "or keep only the complete rows with pd.DataFrame(systems).dropna()"
            )
    return systems, faults


def _source(name: Hashable, system: Any) -> Source:
    if isinstance(system, Source):
        return system
    if isinstance(system, Process):
        return system._source
    if callable(system):
        return Plain(system)
    if has_named_rows(system) or (isinstance(system, pd.DataFrame) and system.shape[1] > 1):
        return RecordedOutputs(system.copy(), name)
    if isinstance(system, str | bytes | Mapping | Set) or not hasattr(system, "__len__"):
        raise TypeError(
            f"system {name!r} must be a function simulate(rng) or a sequence of recorded "
            f"outputs, not {system!r:.60}"
        )
    return Recorded(many_values(system, name))
