"""Take the cells from one sheet of an xlsx workbook."""

import io
import unicodedata
from collections.abc import Iterator
from typing import Any

from rsbook.files._archive import check_archive, parsing
from rsbook.tables._grid import MAX_CELLS, Grid, Stored, Unsaved, check_cells
from rsbook.tables._numbers import is_number
from rsbook.tables._options import Reading, listed, quoted


def sheet_cells(data: bytes, reading: Reading) -> Grid:
    """Return the chosen sheet, with the saved result in place of each formula."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ImportError(
            "reading a workbook needs openpyxl: pip install openpyxl, or save it as CSV"
        ) from None
    check_archive(data)
    with parsing():
        book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    title = _choose(book, reading)
    lines = _lines(book[title])
    formulas = [
        (i, j)
        for i, line in enumerate(lines)
        for j, cell in enumerate(line)
        if isinstance(cell, Unsaved)
    ]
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
    return Grid.of(lines)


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
        raise ValueError("no sheet of the workbook holds numbers")
    if len(useful) > 1:
        raise ValueError(
            f"the sheets {listed(useful)} all hold numbers; "
            f"choose one, as in sheet={quoted(useful[0])}"
        )
    reading.notes.append(
        f"Read the sheet {quoted(useful[0])}; the others are hidden or hold no numbers."
    )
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
    text = unicodedata.normalize("NFC", str(value))
    return text.replace("\u200b", "").replace("\ufeff", "").strip()
