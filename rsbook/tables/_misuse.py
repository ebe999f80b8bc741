"""Stop a DataFrame of labels and counters from being taken as one column per system."""

import numpy as np
import pandas as pd

from rsbook.tables import _patterns as patterns
from rsbook.tables import _words as words
from rsbook.tables._arrange import CHECKED, arranged
from rsbook.tables._frame import column_of, frame_columns
from rsbook.tables._grid import Ints
from rsbook.tables._options import Reading, quoted
from rsbook.tables._reshape import replications_across, settings_beside_runs

_NAMING = (words.SYSTEM, words.REPLICATION, words.SEED)
_COUNTING = (words.NUMBERING, words.GROUPING, words.ENTITY)
_ROWS_SCREENED = 2000


def check_frame(frame: pd.DataFrame) -> None:
    """Refuse a DataFrame that plainly needs ``read``, and say what that would ask."""
    if frame.empty:
        return
    checked = set(frame.columns) <= set(frame.attrs.get(CHECKED, ()))
    _check_not_summarized(frame, [frame.index] + [frame.columns] * (not checked))
    # A model's sample is trusted, but keeps its axis's name when a counter or seed is added.
    added = (w.fullmatch(str(x)) for x in frame.columns for w in (words.REPLICATION, words.SEED))
    if checked or (frame.columns.name == "system" and not any(added)):
        return
    numeric = [kind.kind in "fiub" for kind in frame.dtypes]
    for j in np.flatnonzero(np.logical_not(numeric)):
        if pd.api.types.infer_dtype(frame.iloc[:, j].astype(object)) == "string":
            name = quoted(str(frame.columns[j]))
            raise TypeError(_refusal(frame, f"its column {name} holds text"))
    if seen := _label_column(frame) or _systems_in_rows(frame):
        other = " (if every column is a system's outputs after all, pass dict(frame))"
        raise ValueError(_refusal(frame, seen + other))


def other_order(frame: pd.DataFrame, groups: Ints) -> str | None:
    """Describe a column that pairs the groups' rows, if their order does not."""
    for name, values in frame.items():
        column = column_of(str(name), 1, values, range(len(frame)))
        ranks = patterns.pair_ranks(patterns.split(patterns.pair_keys(column), groups))
        if ranks and not patterns.aligned(ranks):
            sort = f"Sort by it before grouping, with frame.sort_values({name!r}), or use rs.read"
            return f"the rows are not in the order of {name!r}, which pairs them. {sort}"
    return None


def _check_not_summarized(frame: pd.DataFrame, axes: list[pd.Index]) -> None:
    """Refuse the statistics that ``agg`` and ``describe`` give, and a pivot table's margins."""
    labels = [str(x) for axis in axes if axis.dtype.kind == "O" for x in axis[:200]]
    grouped = frame.index.name and not frame.columns.name and frame.shape[1] > 1
    only = grouped and all(words.SUMMARY.fullmatch(str(x)) for x in frame.columns)
    for name in words.statistics_in(labels) or [str(frame.columns[0])] * bool(only):
        raise ValueError(
            f"the DataFrame holds statistics, such as {quoted(name)}, and not replications. Pass "
            "the outputs themselves, or their means, standard deviations and counts in rs.summary"
        )
    row, name = (x[-1][0] if x.nlevels > 1 else x[-1] for x in (frame.index, frame.columns))
    if isinstance(row, str) and (row in (name, "All") or words.SUMMARY.fullmatch(row)):
        raise ValueError(
            f"the DataFrame's last row, {quoted(row)}, is a summary and not a replication. Drop "
            "it, and any such column; for a pivot table, leave out margins=True"
        )


def _label_column(frame: pd.DataFrame) -> str | None:
    """Describe the first column of numbers that names or counts the rows."""
    try:
        top = frame.iloc[:_ROWS_SCREENED].to_numpy(float)
    except (TypeError, ValueError, OverflowError):
        return None  # the cell at fault is reported with its system
    distinct = 1 + (np.diff(np.sort(top, axis=0), axis=0) != 0).sum(axis=0)
    # Under an unknown heading, labels or a count must stand beside outputs of many values.
    few = (2 * distinct <= len(top)) & (np.maximum(2 * distinct, 6) < distinct.max())
    few &= few.sum() <= patterns.FEW_LEVELS  # if more columns take few values, they are outputs
    parts = top[np.isfinite(top) & (top != np.round(top))]
    rising = (np.diff(top, axis=0) == 1).all(axis=0) & bool(parts.size)
    for j, heading in enumerate(map(str, frame.columns.get_level_values(0))):
        if words.CLOCK.fullmatch(heading) and len(top) >= 8 and (np.diff(top[:, j]) > 0).all():
            return f"its column {quoted(heading)} looks like a clock"
        named, counting = (any(w.fullmatch(heading) for w in ws) for ws in (_NAMING, _COUNTING))
        if not (named or counting or (len(top) >= 8 and (few[j] or rising[j]))):
            continue
        values = frame.iloc[:, j].dropna()
        if len(values) < 2:
            continue
        luck = patterns.luck(column := column_of("x", 1, values, range(len(values))))
        # Two values that lie among the other outputs may be equally common by chance.
        among = column.levels == 2 and parts.size and parts.min() <= values.mean() <= parts.max()
        if (named and (values % 1 == 0).all()) or (few[j] and luck < (0.005 if among else 0.02)):
            return f"its column {quoted(heading)} holds labels or counters"
        if (counting or values.dtype.kind in "iu") and column.levels > 3:
            restarts = column.levels < len(values)
            if patterns.counts(column, loosely=counting) and (luck < 1 or not restarts):
                return f"its column {quoted(heading)} counts the rows"
    return None


def _systems_in_rows(frame: pd.DataFrame) -> str | None:
    for i, name in enumerate(map(str, frame.index.names)):
        if words.SYSTEM.fullmatch(name) or words.GROUPING.fullmatch(name):
            levels = frame.index.get_level_values(i).nunique()
            if 1 < levels <= len(frame) / 2 and frame.columns.name is None:
                return f"its index {quoted(name)} names systems"
    stems = {m[1] for name in frame.columns if (m := words.ONE_OF_MANY.fullmatch(str(name)))}
    # Bare numbers are also the names that pandas gives to columns that have none.
    titled, labelled = words.names_runs(str(frame.columns.name)), frame.index.names != [None]
    bare = "" in stems and (titled or len(frame) < frame.shape[1])
    bare = bare and (labelled or frame.index.inferred_type == "string")
    if len(frame) < 2 or not (bare or any(map(words.names_runs, stems))):
        return None
    columns = frame_columns(frame.iloc[:50], Reading())
    across = replications_across(columns, Reading()) or any(settings_beside_runs(columns))
    return "its columns are replications" if across else None


def _refusal(frame: pd.DataFrame, seen: str) -> str:
    """Point to ``read``, with whatever that will need to be told."""
    start = f"a DataFrame needs one column of outputs for each system, but {seen}. Pass rs.read"
    try:
        arranged(frame_columns(frame, reading := Reading()), reading)
    except ValueError as error:
        return f"{start}(frame, ...) in its place, with options, because {error}"
    return f"{start}(frame) in its place"
