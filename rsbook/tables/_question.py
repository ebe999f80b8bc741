"""The one message for a table whose reading is in doubt: it shows the columns, and asks."""

from collections.abc import Sequence
from typing import NamedTuple

from rsbook.tables._grid import Column
from rsbook.tables._options import UNSUPPORTED, Reading, listed, quoted
from rsbook.tables._patterns import is_counting, is_text

_SHOWN = 30
_ROLES = {
    "system": "names each row's system; give every factor",
    "measure": "holds the outputs; or is a stacked measure's label",
    "replication": "numbers or names the runs, and so pairs the rows",
    "aggregate": "makes one value of a run: mean, sum, max or last",
    "skip_columns": "is ignored; rows that differ only in it are pooled",
}


class Doubt(NamedTuple):
    """What was seen, and the values of ``measure`` that it leaves open."""

    seen: str
    measures: Sequence[str] = ()


class Unclear(ValueError):
    """A table that needs more options.

    ``measures`` are the values that ``measure`` could take, if that is in doubt. ``doubts`` say
    what was seen, so choosing a measure settles the table if there is only one.
    """

    measures: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def several_measures(owner: str, names: Sequence[str]) -> Doubt:
    """Ask which measure is wanted."""
    many = f"{owner} several measures, {listed(names)}"
    return Doubt(many if names[1:] else f"the measure may be {listed(names)}", names)


def question(doubts: list[Doubt], columns: list[Column], reading: Reading) -> Unclear:
    """Return the error that raises every doubt at once, and recommends no guess."""
    seen = tuple(dict.fromkeys(doubt.seen for doubt in doubts))
    lines = ["the table's reading is in doubt:", *(f"- {words}" for words in seen[:_SHOWN])]
    lines += [" ".join([*reading.notes, f"It has {columns[0].size:,} rows, in these columns:"])]
    lines += _aligned([_described(column) for column in columns[:_SHOWN]])
    lines += [f"  and {len(columns) - _SHOWN:,} more"] * (len(columns) > _SHOWN)
    lines += ["Say which column has each role that applies:"]
    lines += _aligned([[reading.spelling(**{name: ...}), means] for name, means in _ROLES.items()])
    lines += [f"If these cannot describe it, {UNSUPPORTED}."]
    error = Unclear("\n".join(lines))
    error.measures = tuple(dict.fromkeys(name for doubt in doubts for name in doubt.measures))
    error.doubts = seen
    return error


def _described(column: Column) -> list[str]:
    kind = "text" if is_text(column) else "whole numbers" if is_counting(column) else "numbers"
    first = [quoted(cell, 20) for cell in column.take(slice(10_000)).labels[:3]]
    shown = ", ".join(first if kind == "text" else (cell.strip('"') or '""' for cell in first))
    kind, shown = "empty" if column.blank.all() else kind, shown + ", …" * (column.levels > 3)
    return [f"{column.number} {quoted(column.name)}", kind, f"{column.levels:,} distinct", shown]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
