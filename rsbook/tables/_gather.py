"""Gather each system's values, and put them in the order that pairs the replications."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rsbook._numeric import Floats
from rsbook.tables import _patterns as patterns
from rsbook.tables import _words as words
from rsbook.tables._grid import Column, Ints, System, Unsaved, check_cells, firsts, joined
from rsbook.tables._numbers import fault_at
from rsbook.tables._options import Reading, listed, quoted, rows_named, span
from rsbook.tables._question import Doubt, question
from rsbook.tables._roles import Roles


def check_labels(roles: Roles) -> None:
    """Refuse a row that names no system, or no replication."""
    reading, runs = roles.reading, roles.replication
    for column in roles.factors:
        if column.blank.all():
            raise ValueError(f"{column.place} should name the systems, but is empty; fill it in")
        bad = column.each(lambda cell: not cell or "\n" in cell or type(cell) is Unsaved, bool)
        if type(cell := column.cell(i := bad.argmax())) is Unsaved:
            raise ValueError(fault_at(column, i))
        if bad.any():
            seen = 'names no system; fill it in, if only with "none"'
            seen = "runs over several lines; correct it" if cell else seen
            raise ValueError(f"{column.at(i)} {seen}, or {reading.leave_out(column.rows[bad])}")
    if runs and (bad := patterns.run_numbers(runs) < 0).any():
        raise ValueError(
            f"{runs.at(bad.argmax())}: {quoted(runs.cell(bad.argmax()))} is not a replication "
            f"number; correct it, {reading.leave_out(runs.rows[bad])}, or ignore the column with "
            f"{reading.option(skip_columns=[runs.option])}"
        )


def systems_of(roles: Roles, values: list[Floats]) -> list[System]:
    """Return a system for each column, or in long form for each combination of the factors."""
    beside, notes = (roles.replication, roles.unused), roles.reading.notes
    if not roles.factors:
        pairs = zip(roles.values, values, strict=True)
        return [System(c.name, x, slice(None), c, *beside) for c, x in pairs]
    parts = []
    for c in roles.factors:
        spellings = patterns.split(np.array(c.labels, object), patterns.folded(c)[firsts(c.codes)])
        notes += [f"Read {listed(x.tolist())} as one system." for x in spellings if len(x) > 1]
        prefix = f"{c.name}=" * (len(roles.factors) > 1)
        parts.append([prefix + " ".join(x.split()) for x in c.cells(firsts(roles.systems))])
    rows = patterns.split(np.arange(len(values[0]), dtype=np.int32), roles.systems)
    groups = dict(zip(map(", ".join, zip(*parts, strict=True)), rows, strict=True))
    if len(groups) < len(rows):
        raise ValueError("two systems would have one name; take the commas out of their labels")
    if max(map(len, rows)) > 2 and (lone := [name for name, at in groups.items() if len(at) == 1]):
        notes.append(f"Only one row names {listed(lone)}; check the spelling.")
    return [System(x, values[0][at], at, roles.values[0], *beside) for x, at in groups.items()]


def aggregated(systems: list[System], runs: Column, reading: Reading) -> list[System]:
    """Make one value of each replication's rows, which each system keeps as its ``log``."""
    numbers, how = patterns.run_numbers(runs, aggregated=True), reading.aggregate
    steps = [c for c in systems[0].others if words.STEP.fullmatch(c.heading)]
    reduced, sizes, blanks = [], [], set()
    for s in systems:
        if how == "last" and steps and patterns.is_counting(steps[0]):
            s = s.take(np.argsort(patterns.numbers_in(steps[0].take(s.at)), kind="stable"))
        codes = pd.factorize(numbers[s.at], size_hint=1)[0]
        groups = pd.Series(s.values).groupby(codes)
        values = np.where(filled := groups.count().to_numpy(), groups.agg(how), np.nan)
        reduced.append(replace(s.take(firsts(codes)), values=values, log=(codes, s.values)))
        sizes += filled[filled > 0].tolist()
        if (lost := np.isnan(s.values) & (filled[codes] > 0)).any():
            blanks |= set(s.cells.rows[lost].tolist())
    reading.notes.append(f"Each value is the {how} of a replication's {span(sizes or [0], 'row')}.")
    if blanks and not reading.close_gaps:
        reading.warnings.append(
            f"Values are missing in {rows_named(sorted(blanks))}, so each replication's {how} is "
            "of its other rows. That is biased if, for instance, the longest waits are the ones "
            f"missing. Fill them in, or pass {reading.option(close_gaps=True)}."
        )
    elif blanks:
        reading.notes.append(f"Left out the missing values in {rows_named(sorted(blanks))}.")
    return reduced


def _keys(columns: dict[System, Column], coding: Callable[[Column], Ints]) -> dict[System, Ints]:
    """Code each system's share of its column, alike in every file."""
    distinct = list(dict.fromkeys(columns.values()))
    parts = np.split(coding(joined(distinct)), np.cumsum([c.size for c in distinct])[:-1])
    coded = dict(zip(distinct, parts, strict=True))
    return {s: coded[column][s.at] for s, column in columns.items()}


def in_order(systems: list[System], reading: Reading) -> tuple[list[System], Column | None]:
    """Sort by the replication numbers, and return their column too if it pairs the rows."""
    if not (runs := {s: s.runs for s in systems if s.runs}):
        return systems, None
    keys = _keys(runs, lambda c: patterns.run_numbers(c, bool(reading.aggregate)))
    orders = {s: np.argsort(x, kind="stable") for s, x in keys.items() if (x[1:] < x[:-1]).any()}
    if orders:
        reading.notes.append("The rows were put in the order of their replication numbers.")
    keys |= {s: keys[s][order] for s, order in orders.items()}
    own, column = list(keys.values()), next(iter(runs.values()))
    every = max(own, key=len) if patterns.aligned(own) else np.unique(np.concatenate(own))
    # Numbers that no two systems share only count the runs; they do not pair them.
    paired = len(every) < sum(map(len, own))
    holes = {s: lost for s, x in keys.items() if paired and (lost := x != every[: len(x)]).any()}
    _check_spelling(keys if holes else {})
    for s, lost in holes.items():
        _report_hole(s, every[lost.argmax()], keys, reading)
    if every[-1] - every[0] >= len(every) and not patterns.is_seed(column):
        skipped = every[(np.diff(every) > 1).argmax()] + 1
        reading.notes.append(f"The replication numbers skip {skipped}.")
    return [s.take(orders[s]) if s in orders else s for s in systems], column if paired else None


def _check_spelling(keys: dict[System, Ints]) -> None:
    """Refuse a name on a few rows that have just the replications which another system lacks."""
    longest = max(map(len, keys.values()), default=0)
    for lone in (t for t in keys if 3 * len(keys[t]) <= longest):
        larger = (t for t in keys if len(keys[t]) > 2 * len(keys[lone]))
        for home in (t for t in larger if not np.isin(keys[lone], keys[t]).any()):
            seen = f"{quoted(lone.name)} is only in {rows_named(lone.cells.rows.tolist())}"
            raise ValueError(f"{seen}, and fills a gap in {quoted(home.name)}; check the spelling")


def _report_hole(s: System, number: int, keys: dict[System, Ints], reading: Reading) -> None:
    """Refuse, or note, that a system lacks a replication that another has."""
    every = joined([*dict.fromkeys(t.runs for t in keys if t.runs)])
    label = every.cell((patterns.run_numbers(every, bool(reading.aggregate)) == number).argmax())
    gap = f"{quoted(s.name)} has no replication {quoted(label)}"
    if not reading.close_gaps:
        where = (s.runs or every).take(s.at).at(np.searchsorted(keys[s], number))
        close = f"pass {reading.option(close_gaps=True)} if the systems need not be paired"
        raise ValueError(f"{where}: {gap}, though another system has; add it, or {close}")
    reading.notes.append(f"{gap}, so the rows no longer pair the systems.")


def paired(systems: list[System], by: Column | None, reading: Reading) -> tuple[list[System], str]:
    """Pair the rows by an unused column, unless they are paired ``by`` one; name it too."""
    one, name = systems[0], ""
    for c in one.others:
        columns = {s: own for s in systems for own in s.others if own.name == c.name}
        keys = _keys(columns, patterns.pair_keys) if len(columns) == len(systems) else {}
        if not (ranks := patterns.pair_ranks(list(keys.values()))):
            continue
        if any(own.max() >= len(own) for own in ranks):
            _check_spelling({} if by else keys)
            reading.warnings += [
                f"The rows were not paired by {quoted(c.name)}, as some systems lack values of it "
                "that others have. For a paired analysis, keep only the values that all have."
            ] * (not by)
        elif not by:
            by, name = c, c.name
            if not patterns.aligned(ranks):
                systems = [s.take(np.argsort(own)) for s, own in zip(systems, ranks, strict=True)]
        elif not patterns.aligned(ranks) and len(ranks[0]) > 4:
            doubt = Doubt(f"{by.place} and {c.place} pair the rows in different ways")
            raise question([doubt], [by, c, one.column], reading)
    return systems, name


def table_of(systems: list[System], reading: Reading) -> pd.DataFrame:
    """Return one column per system, padded at the end."""
    check_cells(len(systems) * max(len(s.values) for s in systems))
    if empty := [s for s in systems if np.isnan(s.values).all()]:
        fix = f"leave it out with {reading.option(skip_columns=[s.column.option for s in empty])}"
        if (first := empty[0]).name != first.column.name:
            fix = reading.leave_out(np.concatenate([s.cells.rows for s in empty]))
        raise ValueError(f"{quoted(first.name)} has no values in {first.column.place}; {fix}")
    ends = {s: len(s.values) - int(np.isnan(s.values[::-1]).argmin()) for s in systems}
    longest = max(ends.values())
    kept = {s.name: _without_blanks(s, end, longest, reading) for s, end in ends.items()}
    n = max(map(len, kept.values()))
    kept |= {name: np.append(x, [np.nan] * (n - len(x))) for name, x in kept.items() if len(x) < n}
    # Long columns are not copied into one block, which would double the memory.
    return pd.DataFrame(kept, copy=n < 10**4)


def _without_blanks(system: System, end: int, longest: int, reading: Reading) -> Floats:
    """Drop the padding after ``end``, and refuse or close any other blank."""
    if not (blank := np.isnan(system.values)).any():
        return system.values
    column, name, gaps = system.cells, quoted(system.name), blank.copy()
    worded = blank & ~column.blank
    # NA can pad a short column, but past the end of every column it is a lost value.
    gaps[end:longest], gaps[longest:] = False, worded[longest:]
    if gaps.any() and not reading.close_gaps:
        found = quoted(cell) if (cell := column.cell(gaps.argmax())) else "blank"
        raise ValueError(
            f"{column.at(gaps.argmax())} is {found}, which leaves a gap in the values of {name}; "
            f"fill it in, {reading.leave_out(column.rows[gaps])}, or pass "
            f"{reading.option(close_gaps=True)} to move the later values up"
        )
    if gaps.any():
        where = rows_named(column.rows[gaps].tolist())
        reading.notes.append(f"Closed the gap in {name} at {where}; its later values moved up.")
    if (worded & ~gaps).any():
        where = rows_named(column.rows[worded & ~gaps].tolist())
        reading.notes.append(f"{name} ends early: it is marked missing in {where}.")
    return system.values[~blank] if gaps.any() else system.values[:end]
