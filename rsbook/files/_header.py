"""Find the row of names, and cut the grid below it into columns."""

import re
from collections import Counter

import numpy as np

from rsbook.files._tiers import tiered_columns
from rsbook.tables._grid import Column, Grid, Unsaved
from rsbook.tables._numbers import fault_at, is_failed_value, is_number, is_whole, roughly
from rsbook.tables._options import UNSUPPORTED, Reading, quoted, rows_named
from rsbook.tables._words import NUMBERING, names_count

_DEPTH = 50  # how far down to look for the header


def columns_of(grid: Grid, reading: Reading) -> list[Column]:
    """Return the table's columns, without title, header or empty rows."""
    grid = _wanted(grid, reading)
    _check_no_dashes(grid, reading)
    if columns := tiered_columns(grid, reading):
        return columns
    if reading.header is None or reading.header is True:
        top, named = _find(grid, sure=reading.header is True, reading=reading)
    elif reading.header is False:
        top, named = _below_title(grid), False
    elif reading.header in grid.rows:
        top, named = int(np.searchsorted(grid.rows, reading.header)), True
    else:
        raise ValueError(f"{reading.option(header=reading.header)} names a row that is empty")
    grid = grid.below_title(top, reading)
    cells, rows = grid.cells[int(named) :], grid.rows[int(named) :]
    if not len(rows):
        raise ValueError(f"there are no values below the names in row {grid.rows[0]}")
    if reading.delimiter == " ":  # so that a blank cell leaves no trace
        _check_full(grid)
    known = np.concatenate([rows, [*reading.skip_rows, *reading.comments]])
    if empty := np.setdiff1d(np.arange(rows[0], rows[-1]), known).tolist():
        reading.notes.append(f"Skipped the empty {rows_named(empty)}.")
    columns = []
    for j, number in enumerate(grid.columns.tolist()):
        heading = grid.cells[0, j] if named else ""
        if isinstance(heading, Unsaved):
            raise ValueError(fault_at(Column.of("", number, grid.cells[:, j], grid.rows), 0))
        heading = " ".join(heading.split())
        if j == 0 and not NUMBERING.fullmatch(heading):
            heading = heading.removeprefix("# ")  # as NumPy writes a header
        columns.append(Column.of(heading, number, cells[:, j], rows))
    return columns


def _wanted(grid: Grid, reading: Reading) -> Grid:
    """Apply ``skip_rows`` and ``last_row``."""
    if not (grid := grid.take(slice(None))).cells.size:
        raise ValueError("the file is empty")
    if not (grid := grid.take(reading.wanted(grid.rows))).cells.size:
        raise ValueError("no rows are left to read")
    if reading.delimiter == " " and len(grid.rows) > 1 and grid.cells[0, 0] == "#":
        names, values = (grid.cells[:2] != "").sum(axis=1)
        if names == values + 1 and any(map(is_number, grid.cells[1])):
            grid.cells[0] = [*grid.cells[0, 1:], ""]  # NumPy's mark before the names
    return grid


def _check_no_dashes(grid: Grid, reading: Reading) -> None:
    """Refuse a row of dashes between the names and the values."""
    i = _below_title(grid) - 1
    dashes = i > 0 and re.fullmatch("[-–—=_:.?]+", "".join(grid.cells[i]))
    if dashes and reading.header is not False and np.max(reading.header or 0) <= grid.rows[i]:
        seen = f"row {grid.rows[i]}, below the names, holds only {quoted(max(grid.cells[i]))}"
        raise ValueError(f"{seen}; {reading.leave_out([grid.rows[i]])}")


def _check_full(grid: Grid) -> None:
    for i in np.flatnonzero((grid.cells == "").any(axis=1))[:1]:
        counts = (grid.cells != "").sum(axis=1)
        raise ValueError(
            f"row {grid.rows[i]} has {counts[i]} cells but row {grid.rows[counts.argmax()]} has "
            f"{counts.max()}, and spaces do not show which is missing; save the file with commas "
            "or tabs, or write NA in the empty places"
        )


def _below_title(grid: Grid) -> int:
    """Return the first row that has a number and is not a comment."""
    for i, row in enumerate(grid.cells[:_DEPTH]):
        if any(map(is_number, row)) and not row[0].startswith("# "):
            return i
    return 0


def _find(grid: Grid, *, sure: bool, reading: Reading) -> tuple[int, bool]:
    """Return the table's first row, and whether it holds names."""
    filled = grid.cells[:_DEPTH] != ""
    width = filled.sum(axis=1)
    numeric = [any(map(is_number, row)) for row in grid.cells[:_DEPTH]]
    if not any(numeric):
        return int(width.argmax()), True  # the cells below will be reported one by one
    headers = [
        i
        for i in range(len(numeric) - 1)
        if numeric[i + 1]
        and (not numeric[i] or (i and _numbers_its_rows(grid.cells[i])))
        and _covers(filled[i], filled[i + 1])
        and _only_title_above(grid, i)
    ]
    if last := [i for i in range(2, len(numeric) - 2) if _follows_settings(grid, numeric, i)]:
        return last[0], True
    if headers:
        return max(headers, key=lambda i: (not grid.cells[i, 0].endswith(":"), width[i])), True
    top = _below_title(grid)
    if wide := [i for i in range(top) if width[i] >= min(width[top], 2)]:
        if top and _covers(filled[top - 1], filled[top]):
            wide = [i for i in wide if width[i] >= width[top - 1]]
        if len(wide) > 1 and wide[-1] == top - 1:
            raise _which_names(grid.rows[wide].tolist(), reading)
        if wide[-1] == top - 1 and grid.rows[top] == grid.rows[top - 1] + 1:
            return top - 1, True
    named = sure or _are_names(grid.take(slice(top, top + 200)))
    if named is None:
        row, none = int(grid.rows[top]), reading.option(header=False)
        raise ValueError(
            f"row {row} could be the systems' names or their first values; pass {none} if the file "
            f"has no names (each system needs a column), or else {reading.option(header=row)}"
        )
    if not named:
        reading.notes.append(f"The file has no header, so row {grid.rows[top]} was read as values.")
    elif not sure:
        reading.notes.append(f"The numbers in row {grid.rows[top]} were read as names.")
    return top, named


def _which_names(rows: list[int], reading: Reading) -> ValueError:
    *more, above, below = rows
    ways = [reading.option(header=below), reading.option(header=above, skip_rows=[below])]
    ways += [f"if both are, {reading.option(header=[above, below])}"]
    which = f"both hold text, so either could be the names; pass {', or '.join(ways)}"
    seen = f"{rows_named(rows)} {'hold no numbers' if more else which}"
    names = f"Name the row of names with {reading.option(header=...)}. " * bool(more)
    return ValueError(f"{seen}. {names}If the rows are of several kinds, {UNSUPPORTED}")


def _follows_settings(grid: Grid, numeric: list[bool], i: int) -> bool:
    """Say whether row i begins a new table, below a small one of names and one row of settings."""
    if numeric[i - 2 : i + 3] != [False, True, False, True, True]:
        return False
    above, names, values = (set(filter(None, grid.cells[j])) for j in (i - 2, i, i + 1))
    widths = (grid.cells[i - 2 : i + 2] != "").sum(axis=1)
    if above & names or len(values) < 2 or widths[2] < widths[3]:
        return False
    wider = any(numeric[j] and (grid.cells[j] != "").sum() >= widths[2] for j in range(i - 2))
    new = any(map(names_count, names)) or widths[0] != widths[2]
    return bool(new) and not (wider or any(map(is_failed_value, names)))


def _covers(names: np.ndarray, values: np.ndarray) -> bool:
    """Say whether each value has a name above it, except perhaps an index at the left."""
    unnamed = (values & ~names)[values.argmax() + 1 :]
    return bool((names & values).any() and not unnamed.any())


def _numbers_its_rows(row: np.ndarray) -> bool:
    """Say whether a row begins as "Replication, 1, 2" does."""
    return names_count(next(filter(None, row))) and sum(map(bool, row)) > 2


def _only_title_above(grid: Grid, header: int) -> bool:
    """Say whether the rows above can be skipped with no fear that they are names or data."""
    names = list(filter(None, grid.cells[header]))
    if header and all(is_failed_value(name) or name[0] in "-?<>" for name in names):
        return False
    # In a single column, only the look of the text tells a name from a spoilt first value.
    wordy, firsts = names[0][0].isalpha() and not any(map(is_number, names[0].split())), []
    for i in range(header):
        cells = list(filter(None, grid.cells[i]))
        apart = grid.rows[header] - grid.rows[i] > header - i
        remark = cells[0].startswith("#") or cells[0].endswith(":")
        alone = len(cells) == len(names) == 1 and wordy
        if is_number(cells[0]) or not (len(cells) < len(names) or apart or remark or alone):
            return False
        if not remark and any(map(is_number, cells)):
            firsts.append(cells[0])
    return max(Counter(firsts).values(), default=0) < 2


def _are_names(grid: Grid) -> bool | None:
    """Judge a first row that has numbers in it; None if it could be either."""
    first, rest = grid.cells[0], grid.cells[1:]
    if not len(rest):
        return False if len(first) == 1 else None
    numeric = [j for j, cell in enumerate(first) if is_number(cell)]
    words = [j for j, cell in enumerate(first) if cell and j not in numeric]
    below = [cell for cell in rest[:, numeric].ravel().tolist() if cell]
    whole_below = sum(map(is_whole, below))
    whole = all(is_whole(first[j]) for j in numeric)
    if len(first) == 1:
        # pandas heads an unnamed series with 0, which is also a likely first wait.
        return None if whole and not whole_below and len(below) > 3 else False
    if any(names_count(first[j]) for j in words):
        return True
    if any(first[j] in rest[:, j] for j in words):
        return False  # long form, with a system's name repeated below
    if not first[0] and rest[:2, 0].tolist() in (["0", "1"], ["1", "2"]):
        return True  # the blank above an index
    typical = [_is_typical(first[j], rest[:, j]) for j in numeric]
    measured = any(
        not is_whole(first[j]) and sum(map(str.isdigit, first[j].lstrip("-0.,"))) > 2
        for j in numeric
    )
    if words:
        over_numbers = all(is_number(rest[0, j]) for j in words)
        spoilt = any(is_failed_value(first[j]) and first[j] != "NA" for j in words)
        like_data = all(typical) and not (whole and whole_below < len(below) / 2)
        return True if over_numbers and not spoilt and not like_data else None
    if whole and len(below) > 3 and whole_below <= (0 if any(typical) else len(below) / 2):
        return True
    return False if measured and all(typical) else None


def _is_typical(cell: str, below: np.ndarray) -> bool:
    """Say whether a value is near enough to those below it to be one of them."""
    values = [x for x in map(roughly, below) if abs(x) < np.inf]
    if not values:
        return False
    low, high = min(values), max(values)
    return low - 2 * (high - low) <= roughly(cell) <= high + 2 * (high - low)
