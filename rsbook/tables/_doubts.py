"""Look for what would make a reading wrong. An unused column is judged by its values."""

import numpy as np
import pandas as pd

from rsbook._numeric import Floats
from rsbook.cautions._groups import differ, only_ranges
from rsbook.tables import _patterns as patterns
from rsbook.tables import _words as words
from rsbook.tables._grid import Column, Ints, firsts
from rsbook.tables._numbers import fault_at, is_missing, is_number
from rsbook.tables._options import listed, quoted
from rsbook.tables._patterns import is_text, tells_apart, values_in, varies
from rsbook.tables._question import Doubt, several_measures
from rsbook.tables._reshape import families, settings_beside_runs
from rsbook.tables._roles import Roles
from rsbook.tables._totals import summary_columns


def examine(roles: Roles) -> None:
    """Add the doubts and warnings that the columns' values raise."""
    reading, outputs = roles.reading, roles.values
    if not roles.factors and len(outputs) > 1:
        outputs = [c for c in outputs if is_text(c) or not (_counts(c, roles) or _labels(c, roles))]
        roles.doubt(*summary_columns(outputs))
        if reading.system is reading.replication is None and not reading.series:
            roles.doubt(*settings_beside_runs(outputs + [c for c in roles.unused if c.in_index]))
    # Runs that all end at one step have their measures beside it.
    ended = any(words.STEP.fullmatch(c.heading) and c.levels == 1 for c in outputs)
    one = roles.factors or reading.single or (ended and reading.replication is not False)
    candidates = outputs if one and len(outputs) > 1 else []
    for column in [*filter(None, [roles.replication]), *roles.unused, *candidates]:
        ys = [values_in(c) for c in outputs[:8] if c is not column and not is_text(c)]
        if _repeats_runs(column, roles) or _divides(column, ys, roles):
            outputs = [c for c in outputs if c is not column]
    if candidates:
        roles.doubts.append(several_measures("the table has", [c.option for c in outputs]))
    _check_names(roles)
    if reading.single and not (reading.system or roles.stacked) and roles.systems.any():
        roles.doubt(_splits(roles.factors[0]))
    if roles.doubts:
        _add_layouts(roles)


def _splits(column: Column) -> str:
    return f"{column.place} splits the rows into {listed(column.labels)}"


def _counts(column: Column, roles: Roles) -> bool:
    """Where each column is to be a system, doubt one that counts or times the rows."""
    reading, steps = roles.reading, patterns.rises(column)
    if reading.replication is not None and not reading.aggregate:
        return False
    timed = words.CLOCK.fullmatch(column.heading) and column.size > 2
    clock = timed and (steps is not None or patterns.restart(column, roles.systems))
    counter = words.names_count(column.heading) and patterns.is_counting(column)
    if steps is not None and steps.min() > 0 and not roles.replication:
        apart = patterns.is_counting(column) and not patterns.like_outputs(column, roles.values)
        spaced = column.heading and column.size > 4 and (apart or patterns.clock(column) == "even")
        counter = counter or bool(spaced) or patterns.counts(column)
    if found := bool(clock or (counter and not roles.replication)):
        kept = "rename it" if reading.aggregate else f"pass {reading.option(replication=False)}"
        roles.doubt(f"{column.place} rises like a clock or a count; if it is an output, {kept}")
    return found


def _labels(column: Column, roles: Roles) -> bool:
    """Where each column is to be a system, doubt one that looks like a setting."""
    reading, variety = roles.reading, max(c.sample.levels for c in roles.values[:50])
    if column.sample.levels >= variety or not patterns.takes_few(column):
        return False
    alike = patterns.like_outputs(column, roles.values)
    if alike and not patterns.like_labels(column.sample) and column.size > 1000:
        return False
    seen = f"{_splits(column)}, as a setting or a system's name would"
    limit = 1e-3 / len(roles.values) if alike else 1
    if reading.system is None and patterns.luck(column, roles.systems) < limit:
        roles.doubt(seen)
        return True
    # What the user vouches for is believed, unless it dwarfs the other outputs.
    sizes = [
        np.nanmax(np.abs(values_in(c.sample)), initial=0) for c in (column, *roles.values[:50])
    ]
    doubtful = reading.system is None or sizes[0] > 5 * sorted(sizes)[-3]
    if doubtful and not alike and 3 * column.levels < variety and patterns.like_labels(column):
        roles.warn(f"Each column was read as a system, although {seen}.", column)
    return False


def _repeats_runs(column: Column, roles: Roles) -> bool:
    """Doubt a run's number or seed that two replications of one system share."""
    reading, given, seed = roles.reading, roles.replication, patterns.is_seed(column)
    headed = patterns.numbering_runs(roles.unused)
    if (column is not given and column not in headed) or roles.is_once(column):
        return False
    rows, runs = np.arange(column.size), roles.runs(column)
    if reading.aggregate:
        if column is given or not given or varies(column, roles.runs(given)):
            return False
        rows = firsts(roles.runs(given))
    again = rows[pd.Series(runs[rows]).duplicated()]
    # One seed may start a whole study, or a round in which another column counts the runs.
    counted = reading.aggregate or any(roles.is_once(c) for c in (given, *headed) if c)
    if column is not given and not varies(column, roles.systems):
        if roles.factors and not (counted or reading.series):
            same = f"Rows that have the same {quoted(column.name)} were read as separate"
            roles.warn(f"{same} replications, which is wrong if they come from one run.", column)
        return False
    blocks = all((np.diff(own) >= 0).all() for own in patterns.split(runs, roles.systems))
    if not len(again) or (column is not given and counted and (blocks or not seed)):
        return False
    i, owner = again[0], ", ".join(c.cell(again[0]) for c in roles.factors)
    seen = f"{column.at(i)}: {'seed' if seed else 'replication'} {quoted(column.cell(i))}"
    seen += f" of the system {quoted(owner)}" * bool(owner)
    more = f", and {len(again) - 1:,} more rows repeat one"
    if len(again) == 1 or 4 * len(again) < len(rows):
        more = f"; if it is a copy, {reading.leave_out(column.rows[again])}"
    roles.doubt(f"{seen} is also in row {column.lines[(runs == runs[i]).argmax()]}{more}")
    return True


def _divides(column: Column, ys: list[Floats], roles: Roles) -> bool:
    """Doubt a column that starts again, or splits a system's rows into groups that differ."""
    reading, groups, given = roles.reading, roles.systems, roles.replication
    if column is given or reading.time or not (ys and varies(column, groups)):
        return False
    if reading.aggregate and given:
        if varies(column, runs := roles.runs(given)):
            return not _counts_within(column, runs) and _judge(column, runs, ys, roles, inside=True)
        ys = [pd.Series(y).groupby(runs).mean().to_numpy() for y in ys]
        return _judge(column.take(firsts(runs)), groups[firsts(runs)], ys, roles)
    numbered = column in roles.values or (given and roles.is_once(given))
    if not numbered and (i := patterns.restart(column, groups)):
        roles.doubt(f"{column.at(i)} starts again, as a clock or a count does in a new run")
        return True
    if roles.factors and not (reading.system or given or reading.series) and _rivals(column, roles):
        roles.doubt(f"{roles.factors[0].place} or {column.place} could name the systems, or both")
        return True
    return _judge(column, groups, ys, roles)


def _rivals(column: Column, roles: Roles) -> bool:
    """Say whether a column that pairs the rows could as well name the systems that were guessed."""
    if column in roles.values or patterns.is_seed(column) or not patterns.takes_few(column):
        return False
    factor, headed = roles.factors[0], words.GROUPING.fullmatch
    weak = not (headed(factor.heading) or words.SYSTEM.fullmatch(factor.heading))
    named = is_text(column) or (weak and not patterns.is_unbroken(column, start=1))
    rival = (named and column.levels <= factor.levels) or (weak and headed(column.heading))
    return bool(rival) and tells_apart(column, roles.systems)


def _counts_within(column: Column, runs: Ints) -> bool:
    """Say whether a column only numbers or times the rows of each run."""
    named = patterns.numbers_rows(column) or words.CLOCK.fullmatch(column.heading)
    many = column.levels > (2 if patterns.is_unbroken(column, start=1) else patterns.FEW_LEVELS)
    return bool(named) or (many and tells_apart(column, runs))


def _judge(c: Column, groups: Ints, ys: list[Floats], roles: Roles, inside: bool = False) -> bool:
    """Judge a column's few values within the groups: systems, or if ``inside``, runs.

    Values in a pattern are a factor's. Those in no order may be another output, so they matter
    only where nothing shows that each row is a replication.
    """
    if not patterns.takes_few(c):
        return False
    reading, candidate = roles.reading, any(c.number == x.number for x in roles.values)
    settled = not (inside or candidate or reading.series) and roles.numbered_alike
    told = roles.measure and (reading.system is not None or reading.series)
    believed = settled or told or words.REMARKS.fullmatch(c.heading)
    designed = (luck := patterns.luck(c, groups)) < (0.02 if roles.factors or believed else 1)
    if (designed := designed or (inside and tells_apart(c, groups))) and not believed:
        roles.doubt(f"{_splits(c)}, in a pattern")
        return True
    labels = not (inside or settled or candidate) and (is_text(c) or patterns.like_labels(c))
    ys = [y for y in ys if (designed or labels) and (luck < 1e-3 or not only_ranges(c.codes, y))]
    level, within = 0.01 if designed else 0.001, [groups, *[roles.systems] * inside]
    if not any(differ(c.codes, own, y, level / len(ys)) for y in ys for own in within):
        return False
    if asks := reading.system is not False and (designed or (is_text(c) and not reading.series)):
        roles.doubt(f"{_splits(c)}, whose outputs differ")
    else:
        roles.warn(f"Rows were pooled, although {_splits(c)}, whose outputs differ.", c)
    return asks


def _check_names(roles: Roles) -> None:
    """Doubt columns of values that hold text, or that have no name of their own."""
    for column in filter(is_text, roles.values):
        text = column.each(lambda cell: not (is_number(cell) or is_missing(cell)), bool)
        roles.doubt(f"{fault_at(column, text.argmax())}; nor is most of that column")
    if not roles.named and any(c.heading for c in [*roles.values, *roles.unused, *roles.factors]):
        for column in [c for c in roles.values if not c.heading][:1]:
            where = f"{column.at(i := column.blank.argmin())}: {quoted(column.cell(i))}"
            roles.doubt(f"{where} has no name above it (a number with a comma in it needs quotes)")
    seen: dict[str, Column] = {}
    for column in [c for c in roles.values if seen.setdefault(c.name, c) is not c][:1]:
        # Equal neighbours have a further row of names below them; others have it above.
        first, second = seen[column.name].number, column.number
        top = int(column.lines[0]) - (1 if second == first + 1 else 2)
        tiers = f"; if the names take two rows, pass {roles.reading.option(header=[top, top + 1])}"
        twice = f"columns {first} and {second} are both called {quoted(column.name)}"
        roles.doubt(twice + tiers * (top > 0))


def _add_layouts(roles: Roles) -> None:
    """Mention the causes and layouts that the options' meanings would not bring to mind."""
    reading, columns = roles.reading, [*roles.values, *roles.unused]
    roles.doubts[:0] = [Doubt(f"{c.place} is empty") for c in columns if c.blank.all()]
    stems = [stem for stem, x in families(roles.values).items() if stem and x[2:] and x[0].heading]
    if reading.series and reading.single:
        roles.doubt(f"if there are several runs of one system, add {reading.option(runs=True)}")
    elif stems and not (reading.replication or reading.series):
        word = reading.option(replication=stems[0])
        roles.doubt(f"if the numbered columns are replications, and each row a system, add {word}")
    elif any(c.levels == c.size for c in roles.factors or filter(is_text, roles.values)):
        roles.doubt("if one row sums up each system, give its mean, deviation and n to rs.summary")
