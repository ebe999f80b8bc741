"""The one path from a table's columns to its systems, and the sentence that says what it read."""

from typing import NamedTuple

import pandas as pd

from rsbook.tables import _gather, _totals
from rsbook.tables import _words as words
from rsbook.tables._doubts import examine
from rsbook.tables._grid import Column, System, joined
from rsbook.tables._numbers import parse
from rsbook.tables._options import Reading, listed, quoted, span
from rsbook.tables._patterns import is_seed, is_text
from rsbook.tables._question import question
from rsbook.tables._roles import Roles, roles_of

# Keys in a DataFrame's attrs: the names that this path has found to be systems, and the cautions
# about rows that it aggregated, which no procedure can see.
CHECKED, CAUTIONS = "_systems", "_cautions"


class Outputs(NamedTuple):
    """A column for each system, what was read, and the roles in the first table."""

    table: pd.DataFrame
    summary: str
    notes: list[str]
    warnings: list[str]
    roles: Roles


def arranged(columns: list[Column], reading: Reading) -> tuple[list[System], Roles]:
    """Return one table's systems, and the roles that gave them."""
    asking, roles = reading.but(), roles_of(columns, reading)
    _gather.check_labels(roles)
    examine(roles)
    if roles.doubts:
        raise question(roles.doubts, columns, asking)
    systems = _gather.systems_of(roles, parse(roles.values, roles.unused, reading))
    if roles.factors:
        _totals.check_subtotals(systems, reading)
    if roles.replication:
        how = reading.aggregate
        return _gather.aggregated(systems, roles.replication, reading) if how else systems, roles
    # A numbered replication is never a total, whatever its column is called.
    if reading.last_row is None and not any(is_seed(c) or roles.pairs(c) for c in roles.unused):
        _totals.check_unlabelled(systems, reading)
    return systems, roles


def outputs_of(systems: list[System], roles: list[Roles], reading: Reading) -> Outputs:
    """Make one table of the systems from one file or several."""
    unused = [c for part in roles for c in part.unused]
    for name in {c.name for c in unused if is_text(c) and words.is_unit(c.name, c.sample.labels)}:
        if len(units := [*filter(None, joined([c for c in unused if c.name == name]).labels)]) > 1:
            seen = f"{quoted(name)} gives different units, {listed(units)}"
            raise ValueError(f"{seen}; convert the outputs to one unit")
    (systems, by), name = _gather.in_order(systems, reading), ""
    told = reading.replication is False or (reading.replication and by) or reading.series
    if (roles[0].factors or roles[1:]) and not told:
        systems, name = _gather.paired(systems, by, reading)
    table, clock = _gather.table_of(systems, reading), roles[0].reading.time
    summary = _summary(table, roles) + f", paired by {quoted(name)}" * bool(name)
    if names := listed([*dict.fromkeys(c.name for c in unused if c.name not in (name, clock))]):
        summary += f"; not used: {names}"
    return Outputs(table, f"{summary}.", reading.notes, reading.warnings, roles[0])


def _summary(table: pd.DataFrame, roles: list[Roles]) -> str:
    """Say what was read, as in '2 systems (A, B) from "policy", each with 10 replications'."""
    k, first, counts = table.shape[1], roles[0], [x.count() for _, x in table.items()]
    kind, unit = ("run", "observation") if first.reading.series else ("system", "replication")
    names = [quoted(name, 30)[1:-1] for name in table.columns[:8]] + [f"{k - 8:,} more"] * (k > 8)
    shown = ("; " if "," in "".join(names[:8]) else ", ").join(names)
    sources = ["the files"] * bool(roles[1:]) + [quoted(c.name) for c in first.factors]
    said = f" ({shown}) from {' and '.join(sources) or 'the columns'}" * bool(sources or k > 1)
    measure = f" of {quoted(first.label or first.values[0].name)}" * (len(first.values) == 1)
    return f"{span([k], kind)}{said}{', each' * (k > 1)} with {span(counts, unit)}{measure}"
