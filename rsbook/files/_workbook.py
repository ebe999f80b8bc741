"""Take the cells from one sheet of an xlsx workbook."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from rsbook.files._archive import check_archive, parsing
from rsbook.tables._frame import tidied
from rsbook.tables._grid import MAX_CELLS, Column, Grid, Stored, Unsaved, check_cells
from rsbook.tables._numbers import AS_NUMBERS, is_number
from rsbook.tables._options import Reading, listed, quoted, rows_named

_HIDDEN = re.compile(rb"<(?:\w+:)?(?:row|col)(\s[^<>]*?\bhidden=.(?:1|true)[^<>]*)>")


class Hidden(NamedTuple):
    """The rows and the columns that a sheet hides, counted from 1."""

    rows: set[int]
    columns: set[int]

    def among(self, values: list[Column], reading: Reading) -> Iterator[str]:
        """Warn of values that were read although the user cannot see them."""
        across = np.unique(values[0].numbers).tolist() if values[0].numbers is not None else []
        names = {j: f"column {j}" for j in across} or {c.number: c.option for c in values}
        if not reading.measure and (unseen := [names[j] for j in names if j in self.columns]):
            skip = reading.option(skip_columns=unseen)
            yield f"The hidden {listed(unseen)} was read too; if it is not wanted, pass {skip}."
        if rows := sorted(self.rows.intersection(values[0].lines)):
            seen = f"The workbook has hidden or filtered {rows_named(rows)}, whose values were read"
            yield f"{seen} too; if they are not wanted, {reading.leave_out(rows)}."


def sheet_cells(data: bytes, reading: Reading) -> tuple[Grid, Hidden]:
    """Return the chosen sheet, with the saved result of each formula, and what it hides."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ImportError("a workbook needs openpyxl: pip install openpyxl, or use CSV") from None
    check_archive(data)
    with parsing():
        book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    title = _choose(book, reading)
    lines = _lines(book[title])
    cells = ((i, j, cell) for i, line in enumerate(lines) for j, cell in enumerate(line))
    formulas = [(i, j) for i, j, cell in cells if isinstance(cell, Unsaved)]
    if formulas:
        with parsing():
            book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False, data_only=True)
        results = _lines(book[title], formulas=lines)
        if {results[i][j] for i, j in formulas} == {"0"}:
            reading.notes.append(
                "Every formula's saved result is 0, as some programs write without calculating; "
                "if that is wrong, open the workbook in a spreadsheet and save it again."
            )
        lines = results
    for line in lines:
        while line and not line[-1]:  # formatting alone can stretch a row far to the right
            line.pop()
    return Grid.of(lines), _hidden(book[title])


def _hidden(sheet: Any) -> Hidden:
    """Find them in the sheet's XML, as openpyxl does not when it reads row by row."""
    hidden, rest = Hidden(set(), set()), b""
    with parsing(), sheet._get_source() as xml:
        while piece := xml.read(2**18):
            whole, _, rest = (rest + piece).rpartition(b"<")
            rest = b"<" + rest[:1000]
            for tag in _HIDDEN.findall(whole):
                at = {name: int(x) for name, x in re.findall(rb"\b(r|min|max)=.(\d{1,9})", tag)}
                first, last = at.get(b"min", 1), min(at.get(b"max", 0), 2**14)
                hidden.columns.update(range(first, last + 1))
                hidden.rows.add(at.get(b"r", 0))
    return hidden


def _choose(book: Any, reading: Reading) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if reading.sheet is not None:
        asked = str(reading.sheet)
        named = [title for title in titles if title.strip().casefold() == asked.strip().casefold()]
        if named and isinstance(reading.sheet, str):
            return named[0]
        if asked.isdecimal() and 1 <= int(asked) <= len(titles):
            return titles[int(asked) - 1]
        raise ValueError(f"there is no sheet {quoted(asked)}; the workbook has {listed(titles)}")
    if len(titles) == 1:
        return titles[0]
    useful = [title for title in titles if _has_numbers(book[title])]
    useful = [title for title in useful if book[title].sheet_state == "visible"] or useful
    if not useful:
        raise ValueError(f"no sheet of the workbook holds numbers ({AS_NUMBERS})")
    if len(useful) > 1:
        one = reading.option(sheet=useful[0])
        raise ValueError(f"the sheets {listed(useful)} all hold numbers; choose one, as in {one}")
    reading.notes.append(f"Read the sheet {quoted(useful[0])}, the only one that shows numbers.")
    return useful[0]


def _rows(sheet: Any) -> Iterator[Any]:
    """Yield rows until they pass the limit on cells."""
    sheet.reset_dimensions()  # some programs declare the wrong extent, which would hide rows
    count = 0
    for row in sheet.iter_rows():
        count += max(len(row), 1)
        yield row
        if count > MAX_CELLS:
            return


def _has_numbers(sheet: Any) -> bool:
    with parsing():
        texts = (_text(cell) for row in _rows(sheet) for cell in row)
        return any(isinstance(text, Unsaved) or is_number(text) for text in texts)


def _lines(sheet: Any, formulas: list[list[str]] | None = None) -> list[list[str]]:
    lines = []
    with parsing():
        for i, row in enumerate(_rows(sheet)):
            line = [_text(cell) for cell in row]
            for j, written in enumerate(formulas[i] if formulas else ()):
                # A result of type "str" with no value is a formula that gave empty text.
                if isinstance(written, Unsaved) and not line[j] and row[j].data_type != "str":
                    line[j] = written
            lines.append(line)
    check_cells(sum(max(len(line), 1) for line in lines))
    return lines


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Unsaved(value if isinstance(value, str) else "=…")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime) and value.year == 1900:
        return str(value - datetime(1899, 12, 31))  # a duration, which openpyxl misreads
    return tidied(str(value))
