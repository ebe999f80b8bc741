"""Tell from a column's values whether it holds text, counts, keeps time or sets a factor."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rsbook._numeric import Floats
from rsbook.tables import _words as words
from rsbook.tables._grid import Column, Ints, combined, firsts
from rsbook.tables._numbers import is_missing, is_number, is_whole, roughly

FEW_LEVELS = 12


def is_text(column: Column) -> bool:
    """Say whether most of a column's cells are not numbers."""
    if column.texts is None:
        return False
    cells = column.sample.cells(slice(None, None, 1 + column.sample.size // 200))
    cells = [cell for cell in cells if not is_missing(cell)] or column.sample.labels
    return sum(is_number(cell) or is_missing(cell) for cell in cells) < len(cells) / 2


def values_in(column: Column) -> Floats:
    """Return likely values, for judging the layout, with NaN for text."""
    return column.data if column.texts is None else column.each(roughly, float)


def numbers_in(column: Column) -> Ints:
    """Return the whole numbers in cells such as "3" and "Run 3", and less than 0 for the rest."""
    x = column.data
    if column.texts is None:
        whole = x.dtype.kind == "i"
        return x if whole else np.where((x == np.floor(x)) & (abs(x) < 1e18), x, -1).astype(int)
    return column.each(lambda cell: int(m[1]) if (m := words.NUMBERED.fullmatch(cell)) else -1, int)


def is_counting(column: Column) -> bool:
    """Say whether every cell is a whole number, or is like "Run 3"."""
    return bool(numbers_in(column.sample).min() >= 0 and numbers_in(column).min() >= 0)


def run_numbers(column: Column, aggregated: bool = False) -> Ints:
    """Return each row's replication number, or −1; names and seeds count in their order."""
    named = np.mean((numbers_in(column.sample) < 0) & ~column.sample.blank) > 0.5
    named = named or (values_in(column.sample) % 1 > 0).any()
    if named or (is_seed(column) and (aggregated or not is_counting(column))):
        return np.where(column.blank, -1, column.codes)
    return numbers_in(column)


def counts(column: Column, *, loosely: bool = False) -> bool:
    """Say whether a column runs 1, 2, 3 or 0, 1, 2; ``loosely`` allows what an index may do."""
    if not column.size or not words.NUMBERED.fullmatch(column.cell(0)):
        return False
    # A blank beside a totals row is reported later.
    numbers = numbers_in(column)[~column.blank if loosely and column.blank.any() else ...]
    steps, least = np.diff(numbers), numbers.min()
    if not (loosely and 0 <= least <= 1):
        return bool((steps == 1).all() and least >= 0 and (loosely or least <= 1))
    restarts = ((steps == 1) | (numbers[1:] == numbers[0])).all() and (steps == 1).any()
    return bool(restarts or (steps > 0).all() or (np.diff(np.sort(numbers)) == 1).all())


def is_unbroken(column: Column, *, start: float = math.inf) -> bool:
    """Say whether the cells are whole numbers with none left out, the least at most ``start``."""
    distinct = np.unique(numbers_in(column)[~column.blank])
    return bool(len(distinct) and 0 <= distinct[0] <= start and (np.diff(distinct) == 1).all())


def is_seed(column: Column) -> bool:
    """Say whether a column holds seeds, which may be negative or very long."""
    named = words.SEED.fullmatch(column.heading)
    return bool(named) and all(is_whole(cell.removeprefix("-")) for cell in column.sample.labels)


def numbering_runs(columns: list[Column]) -> list[Column]:
    """Return the columns that are headed as runs or seeds and hold them, the surest first."""
    headed = [c for kind in words.RUNS for c in columns if kind.fullmatch(c.heading)]
    return [c for c in headed if not c.blank.any() and (is_text(c) or is_seed(c) or is_counting(c))]


def numbers_rows(column: Column) -> bool:
    """Say whether a column is headed as steps, entities or a count, and holds whole numbers."""
    if words.STEP.fullmatch(column.heading) or words.ENTITY.fullmatch(column.heading):
        return is_counting(column)
    return bool(words.NUMBERING.fullmatch(column.heading)) and is_unbroken(column)


def folded(column: Column) -> Ints:
    """Return codes that ignore letter case and spacing, as the systems' names do."""
    keys = np.array([" ".join(label.split()).casefold() for label in column.labels], dtype=object)
    return np.asarray(pd.factorize(keys)[0].astype(np.int32)[column.codes])


def varies(column: Column, groups: Ints) -> bool:
    """Say whether a column differs between two rows of one group."""
    x = column.data
    first = x[firsts(groups)][groups]
    return bool(((x != first) & ((x == x) | (first == first))).any())


def tells_apart(column: Column, groups: Ints) -> bool:
    """Say whether no two rows of a group have the same cell."""
    return bool(combined(groups, column.codes).max() + 1 == column.size)


def split(x: np.ndarray, groups: Ints) -> list[np.ndarray]:
    """Return each group's share of an array, in the table's order."""
    if not groups.any():
        return [x]
    if (groups[1:] < groups[:-1]).any():
        x = x[np.argsort(groups.astype(np.min_scalar_type(groups.max())), kind="stable")]
    return np.split(x, np.cumsum(np.bincount(groups))[:-1])


def recurs(keys: Sequence[Ints]) -> bool:
    """Say whether any one of the arrays has a value twice."""
    unsorted = (np.sort(own) for own in keys if not (own[1:] > own[:-1]).all())
    return any((own[1:] == own[:-1]).any() for own in unsorted)


def pair_ranks(keys: Sequence[Ints]) -> list[Ints] | None:
    """Rank each system's keys, the most widely shared first, if they pair the rows.

    They do if none recurs within a system, and the systems have most of them in common.
    """
    if len(keys) < 2 or sorted(map(len, keys))[-2] < 3 or recurs(keys):
        return None
    if aligned(keys):
        return [order[: len(own)] for order in [np.arange(max(map(len, keys)))] for own in keys]
    every, places, shared = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    parts = np.split(places, np.cumsum(list(map(len, keys)))[:-1])
    common = (np.mean(shared[part] > 1) >= 0.6 for part in sorted(parts, key=len)[:-1])
    if len(every) > 1.3 * max(map(len, keys)) or not all(common):
        return None
    ranks = np.argsort(np.argsort(-shared, kind="stable"))
    return [ranks[part] for part in parts]


def aligned(keys: Sequence[Ints]) -> bool:
    """Say whether all have the same key in each row, as far as each goes."""
    longest = max(keys, key=len)
    return all(np.array_equal(own, longest[: len(own)]) for own in keys)


def pair_keys(column: Column) -> Ints:
    """Return a column's whole numbers, or failing those its codes."""
    if column.texts is None and column.size > 10**5 and not is_counting(column):
        return np.zeros(column.size, np.int8)  # so many fractions are outputs, and slow to code
    return numbers_in(column) if is_counting(column) else column.codes


def takes_few(column: Column) -> bool:
    """Say whether a column has several values, each in two rows or more on average."""
    sample = column.sample
    # A sample of a long table sees each of many levels once, but seldom as many as its rows.
    return sample.levels < 0.9 * sample.size and 1 < column.levels <= column.size / 2


def like_labels(column: Column) -> bool:
    """Say whether a few values are all common; outputs that take few values have thin tails."""
    if not takes_few(column) or (least := np.bincount(column.codes).min()) < 3:
        return False
    values, share = np.sort([*map(roughly, column.labels)]), least * column.levels / column.size
    even = share >= (0.5 if (np.diff(values) == 1).any() else 0.25)
    few = column.levels <= (4 if least > 9 else 1) * FEW_LEVELS
    return bool(few and (even or (column.levels <= 3 and least > 9 and values[0] != 0)))


def like_outputs(column: Column, others: list[Column]) -> bool:
    """Say whether a column is like most others in size, in variety and in being whole."""
    own, alike = values_in(column.sample), []
    for other in (c.sample for c in others[:50] if c is not column):
        if (x := values_in(other)[np.isfinite(values_in(other))].astype(float)).size:
            near = (abs(own - x.mean()) <= max(2 * np.ptp(x), abs(x.mean()) / 2)).any()
            varied = other.levels >= 3 * column.sample.levels
            alike.append(near and not varied and (x % 1).any() == (own % 1 > 0).any())
    return 2 * sum(alike) > len(alike)


def luck(column: Column, groups: Ints | None = None) -> float:
    """Return the chance that outputs would lie in each group as a factor's levels do, or 1.

    An output can take few values too, but only by luck does it take them equally often, in
    blocks or in rotation.
    """
    if not takes_few(column):
        return 1.0
    parts = [column.codes] if groups is None else split(column.codes, groups)
    codes, n = np.concatenate(parts), np.array([*map(len, parts)])
    groups = np.repeat(np.arange(len(n), dtype=np.int32), n)
    cells = combined(groups, codes) if len(n) > 1 else codes
    sizes, owners = np.bincount(cells), groups[firsts(cells)]
    levels = np.bincount(owners)
    if levels.max() < 2 or 2 * len(sizes) > len(codes):
        return 1.0
    changes = np.array([np.count_nonzero(own[1:] != own[:-1]) for own in parts])
    in_turn = [(own[k:] == own[:-k]).all() for own, k in zip(parts, levels, strict=True)]
    ordered = (changes == levels - 1) | in_turn
    balanced = np.bincount(owners, sizes * levels[owners] != n[owners]) == 0
    if (ordered | balanced).all() and (sizes[levels[owners] > 1] > 1).all():
        log_factorial = np.vectorize(lambda x: math.lgamma(x + 1))
        orders = log_factorial(n) - np.bincount(owners, log_factorial(sizes))
        logs = ordered * (log_factorial(levels) - orders) + balanced * (orders - n * np.log(levels))
        # Counts of rare events, such as 0 and 1, are the outputs that most often look arranged.
        if is_unbroken(column, start=0):
            return min(20 * math.exp(logs.sum()), 0.99)
        return min(math.exp(logs.sum()), 0.01 if balanced.all() and sizes.min() >= 5 else 0.99)
    # Blocks that come round again, or a rotation that has lost a row.
    expected = (n - np.bincount(owners, sizes**2.0) / n).sum()
    gap = abs(changes.sum() - expected) / math.sqrt(expected * (1 - expected / len(codes)))
    return math.erfc(gap / math.sqrt(2)) if gap > 4.5 and like_labels(column) else 1.0


def rises(column: Column) -> Floats | None:
    """Return the first steps of a column that hardly ever goes back, as a clock does."""
    steps = np.diff(values_in(column.take(slice(500))))
    rising = len(steps) > 1 and np.mean(steps >= 0) > 0.97 and np.mean(steps > 0) > 0.3
    return steps if rising else None


def clock(column: Column) -> str:
    """Return "even" or "uneven" for a column that rises in such steps, and "" for any other."""
    if column.size < 5 or (steps := rises(column)) is None:
        return ""
    # Times rounded for printing make even steps differ a little.
    spread = np.ptp(forward := steps[steps > 0]) / np.median(forward)
    if spread <= (0.5 if len(steps) > 10 else 1e-6):
        return "even" * bool((steps != 0).all() or words.TIME.fullmatch(column.heading))
    timed = words.TIME.fullmatch(column.heading) or (steps % 1 > 0).any()
    return "uneven" * bool(timed and len(steps) > 10)


def restart(column: Column, groups: Ints) -> int | None:
    """Return the first row at which a clock or a count starts again within a group."""
    timed = not is_text(column) or (column.cell(0)[:4].isdigit() and takes_few(column))
    if column.sample.levels < 4 or not timed:
        return None
    # Dates that begin with the year are in the order of their text.
    dates = is_text(column) and pd.factorize(np.array(column.labels, object), sort=True)[0]
    x = values_in(column) if dates is False else dates[column.codes]
    rows = np.concatenate(split(np.arange(column.size, dtype=np.int32), groups))
    x = x[rows := rows[np.isfinite(x[rows])]]
    steps = np.diff(x) * (np.diff(groups[rows]) == 0)
    up, falls = np.count_nonzero(steps > 0), np.flatnonzero(steps < 0)
    if not len(falls) or up < max(1.3 * len(falls), 6):
        return None
    # Customers who overtake one another put the order out a little. A new run undoes it all.
    drops, span = -steps[falls] / np.ptp(x), (x[falls] - x.min()) / np.ptp(x)
    again = (drops > 0.5 * span) & (drops > 0.1)
    laps = 1 + again.sum() / (groups.max() + 1)
    slight = (drops[~again] < 0.1).all() and steps.max() < np.ptp(x) * 0.5
    # A few values that come round many times are labels, such as servers taken in turn.
    if not (again.any() and slight) or column.sample.levels <= min(laps, FEW_LEVELS):
        return None
    return int(rows[falls[again][0] + 1]) if up >= 2 * again.sum() + 4 else None
