"""Read names that take several rows, as a pivot table's do."""

from dataclasses import replace

import numpy as np

from rsbook.tables._grid import Cells, Column, Grid
from rsbook.tables._numbers import is_number, is_whole
from rsbook.tables._options import Reading, rows_named
from rsbook.tables._patterns import counts
from rsbook.tables._reshape import named_by_tiers
from rsbook.tables._words import names_count

_DEPTH = 50  # how far down to look


def tiered_columns(grid: Grid, reading: Reading) -> list[Column]:
    """Return the columns under several rows of names, or none if the names take one row."""
    if isinstance(reading.header, list):
        if not np.isin(reading.header, grid.rows[:-1]).all():
            raise ValueError(
                f"{reading.option(header=reading.header)} names a row that is empty or is the last"
            )
        grid = grid.take(np.isin(grid.rows, reading.header) | (grid.rows > reading.header[-1]))
        # pandas gives the name of the first column a row of its own.
        depth = len(reading.header) - (not any(grid.cells[len(reading.header) - 1, 1:]))
    elif reading.header is None and (found := _find(grid)):
        grid, depth = grid.below_title(found.start, reading), len(found)
    else:
        return []
    tiers = _spread(grid.cells[:depth])
    corner = [" ".join(cell.split()) for cell in grid.cells[:depth, 0]]
    below = grid.cells[depth]
    own = below[0] if not any(below[1:]) and not is_number(below[0]) else ""
    top = depth + bool(own)
    if top == len(grid.rows):
        raise ValueError(f"there are no values below the names in row {grid.rows[-1]}")
    reading.notes.append(f"Read {rows_named(grid.rows[:top].tolist())} as the names.")
    columns = [
        Column.of("", number, grid.cells[top:, j], grid.rows[top:])
        for j, number in enumerate(grid.columns.tolist())
    ]
    if not (own or counts(columns[0], loosely=True)):
        return named_by_tiers(columns, tiers, [""] * depth, reading)
    # Above a first column of row numbers stand the titles of the tiers.
    own = own or next(filter(names_count, corner), "")
    titles = ["" if title == own else title for title in corner]
    first = replace(columns[0], heading=own, in_index=True)
    return [first, *named_by_tiers(columns[1:], tiers[:, 1:], titles, reading)]


def _spread(tiers: Cells) -> Cells:
    """Repeat a name over the blanks to its right, which a merged cell leaves."""
    tiers = np.array([[" ".join(cell.split()) for cell in tier] for tier in tiers], dtype=object)
    for j in np.flatnonzero(tiers[-1, 1:] != "") + 1:
        tiers[:, j] = np.where(tiers[:, j] == "", tiers[:, j - 1], tiers[:, j])
    return tiers


def _find(grid: Grid) -> range:
    """Return the rows of names above a first column of numbers, if no one row would serve."""
    firsts = grid.cells[:_DEPTH, 0].tolist()
    top = next((i for i, cell in enumerate(firsts) if is_number(cell)), 0)
    if top < 2 or len(grid.columns) < 3 or not all(map(is_whole, firsts[top : top + 3])):
        return range(0)
    own_row = not any(grid.cells[top - 1, 1:])
    start = stop = top - own_row
    while start and grid.cells[start - 1, 1] and not firsts[start - 1].endswith(":"):
        if grid.rows[start] - grid.rows[start - 1] > 1 and not all(grid.cells[start - 1, 1:]):
            break  # an empty row sets a title apart
        start -= 1
    if stop - start < 2 or not all(grid.cells[stop - 1, 1:]):
        return range(0)
    tiers = _spread(grid.cells[start:stop, 1:])
    repeats = [len(set(tier)) < len(tier) for tier in tiers]
    distinct = len(set(map(tuple, tiers.T))) == tiers.shape[1]
    return range(start, stop) if distinct and repeats[0] and (own_row or repeats[-1]) else range(0)
