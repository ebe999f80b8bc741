"""Split text into cells, finding the separator if need be."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np

from rsbook.tables._grid import Grid, check_cells
from rsbook.tables._numbers import is_failed_value, is_number
from rsbook.tables._options import Reading, quoted, rows_named

_ONE_COLUMN = "\x1f"  # decoding has refused any file that holds this character
# A mark and a digit, as in "#1", number a row, and "#N/A" is a spreadsheet's error.
MARK = r"[ \t]*(?!#\d|#N/A|#[A-Z/0]+[!?])(?:[#%@!*]|//|; (?=[A-Za-z][^;\n]*(?:\n|$)))(?!\d)"
_COMMENTS = re.compile(rf"(?:(?:{MARK}.*|[ \t]*)\n)*+")
_WHOLE_LINE = re.compile(r'(?m)^"((?:[^"\n]|"")*+)"[,;]*$')
_WORD = re.compile(r'"[^"]*"|[^ \t]+')


def split(text: str, reading: Reading) -> Grid:
    """Return the cells, and leave their separator in the reading."""
    check_cells(text.count("\n"))
    if declared := re.match(r'"?sep=(.)"?[ ,;\t]*(?=\n)', text, re.IGNORECASE):
        reading.delimiter, text = reading.delimiter or declared[1], text[declared.end() :]
    text = _without_comments(_unwrapped(text, reading), reading)
    sample = [line for i, line in enumerate(_first_lines(text)) if not (i and re.match(MARK, line))]
    table = [line for line in sample if not line.startswith("# ")]
    delimiter = reading.delimiter = reading.delimiter or _separator(table, reading)
    text = _without_later_comments(text, sample[-1] if sample else "", delimiter, reading)
    if delimiter == " ":
        check_cells(sum(1 for _ in _WORD.finditer(text)))
        return Grid.of(_at_spaces(text.split("\n")))
    check_cells(text.count(delimiter))
    if delimiter == _ONE_COLUMN:
        text = text.replace('\n""\n', "\nNA\n")  # pandas' missing value, not an empty row
    lines: list[list[str]] = []
    try:
        for line in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True):
            lines.append([cell.strip() for cell in line])
    except csv.Error:
        fix = f"close its quotation mark, or name the separator ({reading.option(delimiter=';')})"
        raise ValueError(f"row {len(lines) + 1} has an enormous cell; {fix}") from None
    return Grid.of(lines)


def _first_lines(text: str) -> list[str]:
    return [line[0][:5000] for line in islice(re.finditer(r"(?m)^[^\S\n]*\S.*", text), 200)]


def _unwrapped(text: str, reading: Reading) -> str:
    """Undo what a spreadsheet does when it has opened a CSV file as one column, and saves it."""
    lines = _first_lines(text)
    inner = [m[1] for line in lines if (m := _WHOLE_LINE.fullmatch(line))]
    parted = [x for x in inner if re.search(r"[,;\t]", x) and not is_number(x)]
    if 2 * len(parted) <= len(lines) or not any(map(str.isdigit, parted[-1])):
        return text
    reading.notes.append("Every line is quoted whole, so those quotation marks were removed.")
    return _WHOLE_LINE.sub(lambda line: line[1].replace('""', '"'), text)


def _without_later_comments(text: str, typical: str, delimiter: str, reading: Reading) -> str:
    """Blank the comment lines below the names; one that is like the ``typical`` row is a row."""
    if not re.search(rf"\n{MARK}", text):
        return text
    shape, lines, rows = _trial([typical], delimiter)[0], text.split("\n"), reading.comments
    # The names, which are the first line that is as wide, may begin with a mark, as "% idle" does.
    wide = (len(x) >= len(shape) for x in _trial([line[:5000] for line in lines[:99]], delimiter))
    first = next((i + 1 for i, full in enumerate(wide) if full and lines[i].strip()), 1)
    top = int(np.max(reading.header or first))
    for i, line in enumerate(lines[top:], top):
        if re.match(MARK, line):
            cells = _trial([line[:5000]], delimiter)[0]
            if len(cells) != len(shape) or (is_number(shape[0]) and not is_failed_value(cells[0])):
                lines[i] = ""
                rows.append(i + 1)
    reading.notes += [f"Skipped the comments in {rows_named(rows)}."] * bool(rows)
    return "\n".join(lines)


def _without_comments(text: str, reading: Reading) -> str:
    """Blank the comment lines above the table, which may hold any punctuation and numbers."""
    end = _COMMENTS.match(text).end()  # type: ignore[union-attr]
    lines = text[:end].split("\n")[:-1]
    rows = [i for i, line in enumerate(lines, 1) if line.strip()]
    if not isinstance(reading.header, bool | None):
        rows = [row for row in rows if row < np.min(reading.header)]
    elif rows and not _is_names(below := text[end : end + 5000].partition("\n")[0]):
        # The last may hold the names, as NumPy writes them.
        last = lines[rows[-1] - 1]
        alike = all(last.count(mark) == below.count(mark) for mark in ",;|\t")
        directive = re.fullmatch(r"\s*[@!*;][^,;|\t]*\s[^,;|]*", last)
        if not directive and (_is_names(last) or alike):
            rows.pop()
    if not rows:
        return text
    first = quoted(lines[rows[0] - 1].strip())
    reading.notes.append(f"Skipped the comments in {rows_named(rows)}, beginning {first}.")
    return "\n" * rows[-1] + text.split("\n", rows[-1])[-1]


def _is_names(line: str) -> bool:
    cells = [cell.strip('" ') for cell in re.split(r"[,;|\t]", line)]
    words = cells if len(cells) > 1 else line.split()
    return any(words) and not any(is_number(x) or is_failed_value(x) for x in words)


def is_report(text: str) -> bool:
    """Say whether text is laid out for a reader, in sections with headings and ruled lines."""
    filled = [line for line in text[:50_000].split("\n") if line.strip()]
    if 2 * sum(bool(re.search("[,;|\t]", line)) for line in filled) > len(filled):
        return False
    lines = [line.split() for line in filled]
    numeric = [any(map(is_number, line)) for line in lines]
    wordy = [i for i, line in enumerate(lines) if not numeric[i] and line[0][0].isalpha()]
    if any(re.fullmatch(r"[-_=*]{10,}", "".join(line)) for line in lines):
        return len(wordy) > 2
    return any(numeric) and sum(i > numeric.index(True) and len(lines[i]) > 1 for i in wordy) > 2


def _at_spaces(lines: list[str]) -> list[list[str]]:
    """Split at spaces; in aligned columns, a single space may belong to a name."""
    rows = [[word.strip('"').strip() for word in _WORD.findall(line)] for line in lines]
    aligned = [re.split(r"[ \t]{2,}", line.strip()) for line in lines[:200]]
    widths = Counter(len(row) for row in aligned if any(map(is_number, row)))
    width = max(widths, key=widths.__getitem__, default=0)
    for i, line in enumerate(lines):
        if len(rows[i]) > width > 1:
            cells = re.split(r"[ \t]{2,}", line.strip())
            if len(cells) == width:
                rows[i] = [cell.strip('"').strip() for cell in cells]
    return rows


def _trial(sample: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return _at_spaces(sample)
    rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample)
    return [[cell.strip() for cell in row] for row in rows]


def _separator(sample: list[str], reading: Reading) -> str:
    """Choose the separator that leaves the most digits inside well-formed numbers."""
    trials = {mark: _trial(sample, mark) for mark in "\t;|, "}
    digits, headers = {}, {}
    for mark, rows in trials.items():
        data = [i for i, row in enumerate(rows) if any(map(is_number, row))]
        if not data:
            continue
        above = set(range(data[len(data) // 2])) - set(data)
        top = max(above, default=-1)
        # Only the table counts, since a title may hold any punctuation.
        table = rows[top + 1 :]
        parted = sum(len(row) > 1 for row in table)
        if parted > (len(table) / 2 if mark == " " else 0) and (
            sum(len(row) > 1 for row in rows[max(top, 0) :]) > 1 or len(table) == 1
        ):
            numbers = "".join(cell for row in rows for cell in row if is_number(cell))
            digits[mark] = sum(map(str.isdigit, numbers))
            headers[mark] = top
    if not digits:
        text = "".join(sample)
        # With no number in sight, the cells still need parting for the error to name one.
        marks = [] if any(map(str.isdigit, text)) else [mark for mark in "\t;," if mark in text]
        return marks[0] if marks else _ONE_COLUMN
    best = max(digits, key=lambda mark: (mark != " ", digits[mark]))
    if best not in ", ":
        return best
    top = headers[best]
    names = len(trials[best][top]) if top >= 0 else 0
    if best == "," and names < 2 and digits.get(" ", 0) > digits[","]:
        return " "
    lines = [line.strip() for line in sample[top + 1 :]]
    parted_lines = [line for line in lines if best in line and any(map(str.isdigit, line))]
    if not parted_lines or not all(map(is_number, parted_lines)):
        return best
    return _one_or_several(parted_lines[0], best, names, trials[best][top + 1 :], reading)


def _one_or_several(
    line: str, mark: str, names: int, rows: list[list[str]], reading: Reading
) -> str:
    """Decide whether lines such as "1,5" or "1 234" are one number or two."""
    width = max(map(len, rows))
    told = mark == "," and reading.decimal == ","
    if not told and mark == "," and names >= width:
        return mark
    if not told and names in (0, width):
        one = {"decimal": ","} if mark == "," and width == 2 else {"delimiter": ";"}
        ways = f"{reading.option(**one)} for one, or {reading.option(delimiter=mark)} for several"
        raise ValueError(f"a row such as {quoted(line)} could be one number or more; pass {ways}")
    reading.notes.append(f"Each row, such as {quoted(line)}, was read as one number.")
    return _ONE_COLUMN
