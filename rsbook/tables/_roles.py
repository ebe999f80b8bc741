"""Give columns the roles that the options name, or that a known layout implies."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rsbook.tables import _patterns as patterns
from rsbook.tables import _reshape, _totals
from rsbook.tables import _words as words
from rsbook.tables._grid import Column, Ints, called, combined
from rsbook.tables._numbers import is_failed_value
from rsbook.tables._options import Reading, listed, quoted
from rsbook.tables._patterns import counts, is_counting, is_text, run_numbers
from rsbook.tables._question import Doubt


@dataclass
class Roles:
    """The columns by role. With no ``factors``, each column of ``values`` is a system."""

    reading: Reading
    measure: str | None  # as it was asked for
    values: list[Column] = field(default_factory=list)
    unused: list[Column] = field(default_factory=list)
    factors: list[Column] = field(default_factory=list)
    replication: Column | None = None
    doubts: list[Doubt] = field(default_factory=list)
    label: str = ""  # the measure whose rows were kept, where several were stacked
    named: bool = False  # whether an option or the layout chose the column of values
    stacked: bool = False  # whether the one factor numbers the runs of a series

    @cached_property
    def systems(self) -> Ints:
        """Each row's system, counted from 0."""
        together = [np.zeros([*self.values, *self.unused][0].size, np.int8)]
        return combined(*([*map(patterns.folded, self.factors)] or together))

    @cached_property
    def numbered_alike(self) -> bool:
        """Whether the systems share their runs' numbers, which leaves no room for a factor."""
        if not (given := self.replication):
            return any(map(self.pairs, self.unused))
        once = self.factors and (self.reading.aggregate or self.is_once(given))
        return bool(once and given.levels <= self.runs(given).max())

    def runs(self, column: Column) -> Ints:
        """Number the runs of all the systems."""
        return combined(self.systems, pd.factorize(run_numbers(column), size_hint=1)[0])

    def is_once(self, column: Column) -> bool:
        """Say whether no run's number recurs within a system."""
        return not patterns.recurs(patterns.split(run_numbers(column), self.systems))

    def pairs(self, column: Column) -> bool:
        """Say whether each of a column's values occurs once in every system, or nearly so."""
        keys = patterns.split(patterns.pair_keys(column), self.systems) if self.factors else []
        return patterns.pair_ranks(keys) is not None

    def doubt(self, *seen: str) -> None:
        """Add to the doubts that will be raised together."""
        self.doubts += map(Doubt, seen)

    def warn(self, seen: str, column: Column) -> None:
        """Warn of a column that may have a role which it was not given."""
        option, skip = self.reading.option, [column.option]
        ways = f"If it is a factor, name it with {option(system=...)}; if it is of no concern"
        self.reading.warnings.append(f"{seen} {ways}, pass {option(skip_columns=skip)}.")


def roles_of(columns: list[Column], reading: Reading) -> Roles:
    """Return the roles. Where several columns could be the measure, all are ``values``."""
    roles, columns = Roles(reading, reading.measure), _without_skipped(columns, reading)
    if not _reshape.families(columns):  # beside replications, "Count" may be a measure's type
        _totals.check_labelled(columns, reading)
    columns, roles.label = _reshape.one_measure(columns, reading, roles.doubts)
    _totals.check_labelled(columns, reading)
    if reading.measure and not (roles.doubts and not called(reading.measure, columns)):
        roles.values = [_one(reading.measure, columns, reading)]
    if across := _reshape.replications_across(columns, reading):
        columns, roles.replication, values = _reshape.in_long_form(columns, across, reading)
        roles.values = [values]
    elif reading.replication:
        roles.replication = _one(reading.replication, columns, reading)
    roles.factors = list(dict.fromkeys(_one(x, columns, reading) for x in reading.system or ()))
    roles.named, aside = bool(roles.values), []

    def rest() -> list[Column]:
        return [c for c in columns if c not in (*roles.factors, roles.replication, *roles.values)]

    if reading.aggregate and not roles.replication:
        if reading.replication is None and (runs := patterns.numbering_runs(rest())):
            roles.replication = runs[0]
        else:
            roles.doubt("to aggregate, a column must say which replication each row is from")
    if (len(columns) > 1 or across) and not reading.system:
        _find_systems(roles, rest(), columns)
    if (len(columns) > 1 or across) and reading.replication is not False and not roles.stacked:
        aside = _numbering(roles, rest(), columns)
    if roles.replication and not across:
        reading.notes.append(f"Read {quoted(roles.replication.name)} as the replication numbers.")
    roles.unused = rest()
    roles.values = roles.values or _outputs([c for c in rest() if c not in aside], roles)
    roles.unused = rest()
    return roles


def _without_skipped(columns: list[Column], reading: Reading) -> list[Column]:
    if not (skipped := [c for x in reading.skip_columns for c in _all(x, columns, reading)]):
        return columns
    reading.notes.append(f"Left out {listed([*dict.fromkeys(c.name for c in skipped)])}, as asked.")
    columns = [c for c in columns if c not in skipped]
    if not (filled := ~np.all([c.blank for c in columns], axis=0)).any():
        raise ValueError("that leaves no columns with values; skip fewer")
    return columns if filled.all() else [c.take(filled) for c in columns]


def _all(name: str, columns: list[Column], reading: Reading) -> list[Column]:
    if found := called(name, columns):
        return found
    tops = (zip(c.lines, c.cells(slice(20)), strict=False) for c in columns if not c.in_index)
    below = (reading.option(header=int(row)) for top in tops for row, cell in top if cell == name)
    hint = next((f". Pass {header} if that row holds the names" for header in below), "")
    has = listed([c.name for c in columns])
    raise ValueError(f"there is no column {quoted(name)}; the table has {has}{hint}")


def _one(name: str, columns: list[Column], reading: Reading) -> Column:
    first, *more = _all(name, columns, reading)
    if more:
        twice = f"columns {first.number} and {more[0].number} are both called {quoted(name)}"
        raise ValueError(f'{twice}; name one by its place, as "column {first.number}"')
    return first


def _find_systems(roles: Roles, rest: list[Column], columns: list[Column]) -> None:
    """Find the column that names each row's system or, in a series, its run."""
    reading = roles.reading
    named = reading.series and reading.single and roles.measure
    system = _system(roles, rest, columns) if reading.system is None and not named else None
    roles.factors = [system] if system else []
    if reading.series and not (roles.replication or (system and system.levels > 1)):
        runs = [c for c in patterns.numbering_runs(rest) if 2 * c.levels <= c.size]
        if runs and (roles.named or len(rest) > 1):
            roles.factors, roles.stacked = [max(runs, key=lambda c: c.levels > 1)], True


def _system(roles: Roles, rest: list[Column], columns: list[Column]) -> Column | None:
    """Try the surest signs first."""
    # Numbers under "Policy" could be outputs, but not if the replication numbers repeat.
    headed = [c.data for c in columns if words.REPLICATION.fullmatch(c.heading)]
    numbered = patterns.recurs(headed)
    runs = patterns.recurs([c.data for c in patterns.numbering_runs(columns)]) or numbered
    for c in (c for c in rest if words.SYSTEM.fullmatch(c.heading)):
        if is_text(c) or _names_systems(c, columns, roles, sure=runs or roles.named):
            return c
    counters = [c for c in rest if words.names_count(c.heading) and is_counting(c.take(slice(1)))]
    texts = [c for c in rest if is_text(c) and not (c in counters or _reshape.remarks(c))]
    for c in (c for c in rest if words.GROUPING.fullmatch(c.heading)):
        if c in texts or (numbered and patterns.luck(c) < 1):
            return c
    for c in (c for c in texts if len(texts) == 1 or not words.UNIT.search(c.heading)):
        labels = set(c.labels) - {""}
        named = all(x[0].isalpha() or x[0] == "(" for x in labels)
        repeated = 1 < len(labels) < (~c.blank).sum() > c.size / 2
        if named and repeated and not all(map(is_failed_value, labels)):
            return c
    return None


def _names_systems(column: Column, columns: list[Column], roles: Roles, *, sure: bool) -> bool:
    """Say whether numbers under a heading such as "Alternative" are names, and not outputs."""
    if not ((few := 2 * column.levels <= column.size) or is_counting(column)):
        return False
    if sure or (luck := patterns.luck(column)) < 1e-3 or column.blank.all() or counts(column):
        return True
    common = 3 * column.levels <= column.size and np.bincount(column.codes).min() > 1
    orderly = bool(luck < 1 or common or (np.diff(patterns.values_in(column)) >= 0).all())
    if orderly == (alike := patterns.like_outputs(column, columns)) and (alike or few):
        outputs = roles.reading.option(system=False)
        roles.doubt(f"{column.place} may name the systems; if it holds outputs, pass {outputs}")
    return orderly and not alike


def _numbering(roles: Roles, rest: list[Column], columns: list[Column]) -> list[Column]:
    """Find the replication column, and return the others that number or seed the rows."""
    headed = (c for c in rest if words.REPLICATION.fullmatch(c.heading))
    roles.replication = roles.replication or next(headed, None)
    rest, aside = [c for c in rest if c is not roles.replication], []
    for c in list(rest):
        index = c is columns[0] and c.heading.lower() in ("", "unnamed: 0")
        index, seed = index and any(x.heading for x in columns), patterns.is_seed(c)
        titled = index or words.NUMBERING.fullmatch(c.heading)
        counted = titled and ((roles.factors and is_counting(c)) or counts(c, loosely=True))
        if (seed or counted) and (len(rest) > 1 or roles.named):
            rest.remove(c)
            # The steps at which runs ended do not number them.
            ended = words.STEP.fullmatch(c.heading) and not counts(c, loosely=True)
            if roles.replication or index or seed or (ended and patterns.numbering_runs(rest)):
                aside.append(c)
            else:
                roles.replication = c
    return aside


def _outputs(columns: list[Column], roles: Roles) -> list[Column]:
    """Leave out the columns that can be no output: labels, counters and the systems' settings."""
    reading, columns = roles.reading, [c for c in columns if not c.in_index]
    if not columns:
        raise ValueError(f"no column is left for the values; pass {reading.option(measure=...)}")
    columns = [c for c in columns if not _reshape.remarks(c)] or columns
    if reading.aggregate:
        columns = [c for c in columns if not patterns.numbers_rows(c)] or columns
    if roles.factors or reading.series:
        columns = [c for c in columns if not is_text(c) and not c.blank.all()] or columns
    for c in columns if reading.series else ():
        said = c.name == reading.time or (reading.time is False and patterns.rises(c) is not None)
        if len(columns) > 1 and ((kind := patterns.clock(c)) or said):
            columns = [other for other in columns if other is not c]
            roles.doubt(*[uneven_times(c, reading)] * (kind == "uneven" and reading.time is None))
    if not roles.factors or len(columns) == 1:
        return columns
    if not reading.series and reading.replication is not False:
        columns = [c for c in columns if not roles.pairs(c)] or columns
    return [c for c in columns if patterns.varies(c, roles.systems)] or columns


def uneven_times(clock: Column, reading: Reading) -> str:
    """Say why a level must be weighted by time, and how."""
    return (
        f"the times in {clock.place} are unevenly spaced. If the output is a level, such as a "
        f"queue's length, pass {reading.option(time=clock.option)} for its average over time. If "
        f"each row is one customer's own, such as a wait, {reading.option(time=False)} says so"
    )
