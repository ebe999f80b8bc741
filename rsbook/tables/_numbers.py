"""Read numbers as they are written in different countries."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from rsbook._numeric import LARGEST, Floats
from rsbook.tables._grid import Column, Ints, Stored, Unsaved, firsts
from rsbook.tables._options import UNSUPPORTED, Reading, quoted


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<g>[{group} '])\d{{3}}(?:(?P=g)\d{{3}})*"
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped}(?:[{decimal}]\d*)?)", re.ASCII)


_WRITTEN = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_TO_ASCII = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_UNIT = re.compile(r"(?<=^[+-])[$€£¥] ?|^[$€£¥] ?| ?[$€£¥%]$")
_MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"})
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+.*|(?:\d+ days?,? )?\d+:\d\d.*")
AS_NUMBERS = "write durations as plain numbers; in a workbook, format them as Number and save it"


def _bare(cell: str) -> tuple[str, str]:
    """Return a cell in ASCII, and apart from it any currency or per cent sign."""
    text = cell if cell.isascii() else cell.translate(_TO_ASCII)
    if unit := _UNIT.search(text):
        return text[: unit.start()] + text[unit.end() :], unit[0].strip()
    return text, ""


def is_number(cell: str) -> bool:
    """Say whether a cell is a number under either decimal mark."""
    text = _bare(cell)[0]
    return any(pattern.fullmatch(text) for pattern in _WRITTEN.values())


def is_whole(cell: str) -> bool:
    """Say whether a cell is written in digits alone."""
    return cell.isascii() and cell.isdigit()


def is_missing(cell: str) -> bool:
    """Say whether a cell is blank, or a program's word for a blank."""
    return cell.lower() in _MISSING


def is_failed_value(cell: str) -> bool:
    """Say whether text stands where a program meant to put a number."""
    return bool(cell) and (is_missing(cell) or _fault(cell) is not None)


def roughly(cell: str) -> float:
    """Return a likely value, for judging the layout before the decimal mark is known."""
    text = _bare(cell)[0]
    for mark, pattern in _WRITTEN.items():
        if pattern.fullmatch(text):
            return float(text.translate(_TO_PYTHON[mark]))
    return np.nan


def _fault(cell: str) -> str | None:
    if isinstance(cell, Unsaved):
        return "is a formula with no saved result (open the workbook in a spreadsheet and save it)"
    if cell.lower().lstrip("+-−") in ("inf", "infinity", "∞"):
        return "is infinite"
    if cell.lower() in ("true", "false"):
        return "is not a number (write true and false as 1 and 0)"
    if _DATE.fullmatch(cell):
        return f"is a date or a time, not a number ({AS_NUMBERS})"
    if re.fullmatch(r"#[A-Z/0]+[!?]|##+", cell):
        return "is a spreadsheet's error, not a number"
    return None


def fault_at(column: Column, i: Any) -> str:
    """Describe a cell that should be a number."""
    cell = column.cell(i)
    return f"{column.at(i)}: {quoted(cell)} {_fault(cell) or 'is not a number'}"


def parse(columns: list[Column], others: list[Column], reading: Reading) -> list[Floats]:
    """Return each column's values, with NaN for blanks; ``others`` may show the decimal mark."""
    mark = reading.decimal or _decimal_mark(columns, others, reading)
    units: dict[str, tuple[Column, int]] = {}
    values = [_values(column, mark, units) for column in columns]
    beyond = zip(columns, ((x > LARGEST) | (x < -LARGEST) for x in values), strict=True)
    if faults := [(c, np.flatnonzero(bad)) for c, bad in beyond if bad.any()]:
        raise _refusal(faults, mark, reading)
    if len(units) > 1:
        first, second = (f"{c.at(i)} has {quoted(c.cell(i))}" for c, i in [*units.values()][:2])
        raise ValueError(f"the units differ: {first}, but {second}; write them alike")
    if "%" in units:
        reading.notes.append("Percentages were read as fractions, so that 50% is 0.5.")
        return [x / 100 for x in values]
    reading.notes.extend(f"The sign {unit} was left off the values." for unit in units if unit)
    return values


def _values(column: Column, mark: str, units: dict[str, tuple[Column, int]]) -> Floats:
    """Return the numbers, with infinity for a cell that is not one, and gather their units."""
    if column.texts is None:
        units |= {} if column.blank.all() else {"": (column, int(column.blank.argmin()))}
        return column.data.astype(float, copy=False)
    labels = column.labels
    if (text := "".join(labels)) and not re.search(f"[^0-9eE{mark}+-]", text):
        with suppress(ValueError):  # plain numbers need no matching cell by cell
            plain = np.array([float(x.replace(",", ".") or "nan") for x in labels])
            return _values(replace(column, data=plain[column.codes], texts=None), mark, units)
    values = np.full(len(labels), np.nan)
    for j, (cell, i) in enumerate(zip(labels, firsts(column.codes).tolist(), strict=True)):
        text, unit = _bare(cell)
        if type(cell) is Stored or _WRITTEN[mark].fullmatch(text):
            values[j] = float(cell if type(cell) is Stored else text.translate(_TO_PYTHON[mark]))
            units.setdefault(unit, (column, i))
        elif not is_missing(cell):
            values[j] = np.inf
    return values[column.codes]


def _refusal(faults: list[tuple[Column, Ints]], mark: str, reading: Reading) -> ValueError:
    """Describe the first cell that is not a usable number, and the ways past them all."""
    column, i = faults[0][0], int(faults[0][1][0])
    cell, other = column.cell(i), "." if mark == "," else ","
    if abs(roughly(cell)) > LARGEST:
        return ValueError(f"{column.at(i)}: {quoted(cell)} is beyond ±{LARGEST:g}")
    if is_number(cell):
        seen = f'{column.at(i)}: {quoted(cell)} does not fit the file\'s decimal mark, "{mark}"'
        return ValueError(f"{seen}; write them alike, or pass {reading.option(decimal=other)}")
    fix = f"; correct it, or {reading.leave_out(np.concatenate([c.rows[j] for c, j in faults]))}"
    if i < 20 and not (_fault(cell) or re.search(r"\d", cell)) and any(map(str.isalpha, cell)):
        fix += f". If the rows are not all of one kind, {UNSUPPORTED}"
    return ValueError(fault_at(column, i) + fix)


def _typed(column: Column) -> Iterator[str]:
    """Yield the cells that were written as text, or the first few if all are numbers."""
    cells = column.written if column.texts is None else column.labels
    return (cell for cell in cells if type(cell) is not Stored)


def marks_in(cells: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each number that has a point or a comma, with the decimal marks that it allows."""
    for cell in cells:
        if "." in cell or "," in cell:
            text = _bare(cell)[0]
            if marks := [mark for mark in _WRITTEN if _WRITTEN[mark].fullmatch(text)]:
                yield cell, marks


def _decimal_mark(columns: list[Column], others: list[Column], reading: Reading) -> str:
    """Find a cell that allows one decimal mark only; the rest are then held to it."""
    found = ((c, cell) for c in columns for cell, _ in marks_in(_typed(c)))
    if (first := next(found, None)) is None:
        return "."
    every = (marks for c in columns + others for _, marks in marks_in(_typed(c)))
    typed = (cell for c in columns for cell in _typed(c))
    if mark := next((marks[0] for marks in every if len(marks) == 1), None):
        group = "," if mark == "." else "."
        if example := next((cell for cell in typed if group in cell), None):
            reading.notes.append(f'In {quoted(example)}, "{group}" was read as marking thousands.')
        return mark
    column, cell = first
    # Where commas part the cells a point is a decimal point, unless 987 sits beside 1.023.
    grouped = ("," in text or (len(text) == 3 and is_whole(text)) for text in typed)
    if reading.delimiter == "," and not any(grouped):
        reading.notes.append(f"Commas part the cells, so {quoted(cell)} has a decimal point.")
        return "."
    own, other = (",", ".") if "," in cell else (".", ",")
    i = column.each(lambda text: roughly(text) == roughly(cell), bool).argmax()
    raise ValueError(
        f'{column.at(i)}: in {quoted(cell)} the "{own}" could mark decimals or thousands, and no '
        f"other cell settles it; pass {reading.option(decimal=own)} for decimals or "
        f"{reading.option(decimal=other)} for thousands"
    )
