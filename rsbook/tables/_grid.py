"""A rectangle of cells that remembers where each one was in the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rsbook._numeric import Floats
from rsbook.tables._options import LONGEST_QUOTE, Reading, quoted, rows_named

Cells = NDArray[np.object_]
Ints = NDArray[np.signedinteger[Any]]

MAX_CELLS = 5_000_000
ADVICE = "export less, or load it with pandas and pass the DataFrame to rs.read"


def check_cells(count: int) -> None:
    """Refuse a table that spans too many cells, empty ones included."""
    if count > MAX_CELLS:
        raise ValueError(f"the table is larger than the limit of {MAX_CELLS:,} cells; {ADVICE}")


class Stored(str):
    """A number that was stored as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


class Unsaved(str):
    """A formula whose result the workbook does not hold."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """Trimmed text, with the file's row and column numbers, counted from 1."""

    cells: Cells
    rows: Ints
    columns: Ints

    @classmethod
    def of(cls, lines: list[list[str]]) -> "Grid":
        """Pad the lines to one width."""
        width = max(map(len, lines), default=0)
        check_cells(len(lines) * width)
        flat = [cell for line in lines for cell in line + [""] * (width - len(line))]
        cells = np.array(flat, dtype=object).reshape(len(lines), width)
        return cls(cells, np.arange(1, len(lines) + 1), np.arange(1, width + 1))

    def take(self, rows: Any) -> "Grid":
        """Keep some rows, and drop the rows and columns that are then empty."""
        cells = self.cells[rows]
        filled = cells != ""
        down, across = filled.any(axis=1), filled.any(axis=0)
        return Grid(cells[down][:, across], self.rows[rows][down], self.columns[across])

    def below_title(self, top: int, reading: Reading) -> "Grid":
        """Drop the first ``top`` rows, with a note."""
        if top:
            title = quoted(next(filter(None, self.cells[0])))
            above = rows_named(self.rows[:top].tolist())
            reading.notes.append(f"Skipped {above} as a title, beginning {title}.")
        return self.take(slice(top, None))


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading; ``heading`` is empty if the file gives none.

    ``data`` holds numbers, with NaN for a blank, or else each cell's place in ``texts``. So a long
    column is never handled cell by cell.
    """

    heading: str
    number: int
    data: NDArray[Any]
    lines: Ints | range  # each cell's row in the file
    texts: Cells | None = None
    written: Sequence[str] = ()  # how the file wrote the first few, if they are numbers
    in_index: bool = False  # a level of a DataFrame's index, which holds no outputs
    numbers: Ints | None = None  # each cell's own column, where several were joined into this one

    @classmethod
    def of(cls, heading: str, number: int, cells: Cells, lines: Ints | range) -> "Column":
        """Make a column of text."""
        codes, texts = pd.factorize(cells)
        return cls(heading, number, codes, lines, texts)

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.data)

    @property
    def rows(self) -> Ints:
        """Each cell's row in the file."""
        lines = self.lines
        return np.arange(lines.start, lines.stop) if isinstance(lines, range) else lines

    @property
    def name(self) -> str:
        """What messages and options call the column."""
        return self.heading or f"column {self.number}"

    @property
    def option(self) -> str:
        """The name that a hint gives: the column's place, if its heading is hard to type."""
        typable = len(self.name) <= LONGEST_QUOTE and self.name.isprintable()
        return self.name if typable else f"column {self.number}"

    @property
    def place(self) -> str:
        """Where the column is, for a message."""
        return f"column {self.number}" + (f" ({quoted(self.heading)})" if self.heading else "")

    @property
    def blank(self) -> NDArray[np.bool_]:
        """Which cells are empty."""
        return np.isnan(self.data) if self.texts is None else (self.texts == "")[self.data]

    @cached_property
    def codes(self) -> Ints:
        """Each cell's place in ``labels``."""
        return pd.factorize(self.data, use_na_sentinel=False, size_hint=1)[0].astype(np.int32)

    @cached_property
    def levels(self) -> int:
        """The number of different cells."""
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def labels(self) -> list[str]:
        """The different cells, in order of first appearance."""
        return self.cells(firsts(self.codes))

    @cached_property
    def sample(self) -> "Column":
        """The cells of at most 2,000 rows from all over the table, for a quick first look."""
        rng = np.random.default_rng(0)
        return self.take(slice(None) if self.size <= 2000 else rng.choice(self.size, 2000, False))

    def cells(self, which: Any) -> list[str]:
        """Return some cells as text."""
        data = self.data[which]
        return list(map(number_text, data.tolist()) if self.texts is None else self.texts[data])

    def cell(self, i: Any) -> str:
        """Return one cell as text."""
        return self.cells([i])[0]

    def each(self, judge: Callable[[str], Any], kind: type) -> NDArray[Any]:
        """Apply a function to every cell, by calling it once for each that is different."""
        return np.fromiter(map(judge, self.labels), kind, self.levels)[self.codes]

    def at(self, i: Any) -> str:
        """Say where a cell is."""
        place = self.place if self.numbers is None else f"column {self.numbers[i]}"
        return f"row {self.lines[i]}, {place}"

    def take(self, which: Any) -> "Column":
        """Keep some cells."""
        numbers = None if self.numbers is None else self.numbers[which]
        lines = self.lines[which] if isinstance(which, slice) else self.rows[which]
        return replace(self, data=self.data[which], lines=lines, numbers=numbers)


@dataclass(frozen=True, eq=False)
class System:
    """One system's values, which are those of ``column`` in the rows ``at``.

    ``runs`` numbers the replications, and ``others`` are the unused columns. Where rows were
    aggregated, ``log`` has the run and the value of each.
    """

    name: str
    values: Floats
    at: Ints | slice
    column: Column
    runs: Column | None
    others: list[Column]
    log: tuple[Ints, Floats] | None = None

    @property
    def cells(self) -> Column:
        """The cells that hold the values."""
        return self.column.take(self.at)

    def take(self, which: Ints) -> "System":
        """Keep some values, or put them in another order."""
        at = which if isinstance(self.at, slice) else self.at[which]
        return replace(self, values=self.values[which], at=at)


def number_text(value: Any) -> str:
    """Write a stored number as a cell."""
    text = str(value).removesuffix(".0")
    return "" if value != value else text if "inf" in text or "/" in text else Stored(text)


def joined(columns: Sequence[Column]) -> Column:
    """Put columns end to end, under the first one's heading."""
    if len(columns) == 1:
        return columns[0]
    first, lines = columns[0], np.concatenate([c.rows for c in columns])
    if all(c.texts is None for c in columns):
        return replace(first, data=np.concatenate([c.data for c in columns]), lines=lines)
    cells = np.concatenate([np.array(c.labels, dtype=object)[c.codes] for c in columns])
    return Column.of(first.heading, first.number, cells, lines)


def combined(*codes: Ints) -> Ints:
    """Number the combinations of several columns' codes, in order of first appearance."""
    joint = codes[0]
    for more in codes[1:]:
        joint = pd.factorize(joint * np.int64(more.max() + 1) + more, size_hint=1)[0]
    return joint


def firsts(codes: Ints) -> Ints:
    """Return each group's first row, from codes that are in order of first appearance."""
    most = np.maximum.accumulate(codes)
    return np.flatnonzero(np.append([True][: len(codes)], most[1:] > most[:-1]))


def called(name: str, columns: list[Column]) -> list[Column]:
    """Return the columns of this name; letter case matters only if it tells two apart."""
    name = " ".join(name.split())
    alike = [c for c in columns if name.casefold() in (c.name.casefold(), f"column {c.number}")]
    return [c for c in alike if c.name == name] or alike
