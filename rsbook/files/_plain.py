"""Let pandas split a long text file, once its first lines have shown the layout."""

import re
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from rsbook.files._decoding import decode
from rsbook.files._delimited import MARK, split
from rsbook.files._header import columns_of
from rsbook.tables import _words as words
from rsbook.tables._frame import column_of
from rsbook.tables._grid import MAX_CELLS, Column, called
from rsbook.tables._numbers import marks_in
from rsbook.tables._options import Reading

HEAD = 400  # lines; the search for the names looks no further than 250 rows
_PRINTING = bytes(range(32, 256)) + b"\t\r\n"
_PLAIN = {"keep_default_na": False, "skipinitialspace": True, "skip_blank_lines": False}
_OLD = [*map(int, pd.__version__.split(".")[:2])] < [3, 1]  # its default may miss the last place
_EXACT = {"float_precision": "round_trip"} if _OLD else {}


def plain_columns(file: BinaryIO, reading: Reading) -> list[Column] | None:
    """Return the columns, or None if the file must be read cell by cell."""
    lines = list(islice(file, HEAD))
    if len(lines) < HEAD or reading.skip_rows or reading.last_row or reading.encoding:
        return None
    try:
        grid = split(decode(b"".join(lines).decode().encode(), reading), reading)
        head = columns_of(grid, reading)
        top, (height, width) = int(head[0].lines[0]), grid.cells.shape
        start, unbroken = sum(map(len, lines[: top - 1])), 250 < head[0].size == HEAD + 1 - top
        simple = unbroken and height == HEAD and reading.delimiter != " "
        if not (simple and _is_plain(file, start, width)):
            return None
        frame = _split(file, start, head, width, reading)
    except ValueError:  # reading cell by cell will say what is wrong, and where
        return None
    rows = range(top, top + len(frame))
    rest = {j + 1: column_of("", j + 1, frame.pop(j), rows) for j in range(width)}
    first, columns = rest[1].texts, []
    for c in head:
        whole = rest.pop(c.number)
        columns.append(replace(c, data=whole.data, lines=rows, texts=whole.texts, written=c.labels))
        if whole.texts is not None and whole.cells(slice(c.size)) != c.cells(slice(None)):
            return None
    filled = ~np.all([c.blank for c in columns], axis=0)
    end = len(filled) - int(filled[::-1].argmax())
    comments = first is not None and re.search(rf"\n{MARK}", "\n".join(["", *first]))
    if comments or not (filled[:end].all() and all(c.blank.all() for c in rest.values())):
        return None
    return [c.take(slice(end)) for c in columns]


def _is_plain(file: BinaryIO, start: int, width: int) -> bool:
    """Say whether the rows are within the limit, and free of what pandas would read otherwise."""
    file.seek(start)
    count = 0
    while piece := file.read(2**18) + file.readline():
        codes = np.frombuffer(piece, np.uint8)
        count += (ends := int(np.count_nonzero(codes == 10)))
        binary = np.count_nonzero(codes < 32) > ends and piece.translate(None, _PRINTING)
        if binary or (width == 1 and b'""' in piece):
            return False
    return count * width <= MAX_CELLS


def _split(file: BinaryIO, start: int, head: list[Column], width: int, reading: Reading) -> Any:
    """Parse as numbers the columns that plainly are, and keep the text of the rest."""
    varied = [c for c in head if 10 * c.levels > c.size]
    allowed = {marks[0] for c in varied for _, marks in marks_in(c.labels) if len(marks) == 1}
    sure = reading.decimal or (min(allowed) if len(allowed) == 1 else "")
    # Where commas part the cells, 12.345 is taken to have a decimal point.
    mark = "." if reading.delimiter == "," and not (sure or allowed) else sure
    mark = "" if mark == reading.delimiter else mark
    number = re.compile(rf"(-?(0|[1-9]\d*)([{mark or ' '}]\d+)?([eE][-+]?\d+)?)?")
    named = [c for name in reading.system or () for c in called(name, head)]
    kinds: dict[int, Any] = dict.fromkeys(range(width), "category")
    for c in head:
        headed = words.SYSTEM.fullmatch(c.heading) or words.GROUPING.fullmatch(c.heading)
        few = 2 * c.levels <= c.size
        if not (c in named or (headed and few)) and all(map(number.fullmatch, c.labels)):
            del kinds[c.number - 1]
        elif not few:
            kinds[c.number - 1] = object
    options = {"sep": reading.delimiter, "decimal": mark or ".", "names": range(width)}
    while True:
        file.seek(start)
        blanks = {j: [""] for j in range(width) if j not in kinds}
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(file, dtype=kinds, na_values=blanks, **options, **_PLAIN, **_EXACT)
        doubtful = [] if mark and sure else _doubtful(file, frame, mark)
        if not (again := [j for j in blanks if frame[j].dtype.kind not in "if" or j in doubtful]):
            return frame
        kinds |= dict.fromkeys(again, object)


def _doubtful(file: BinaryIO, frame: pd.DataFrame, mark: str) -> list[int]:
    """Return the columns of fractions, if only their text can show what the point marks."""
    floats = {j: x.to_numpy() for j, x in frame.items() if x.dtype.kind == "f"}
    whole = {j: np.count_nonzero(x == np.floor(x)) for j, x in floats.items()}
    mixed = [j for j, x in floats.items() if whole[j] < np.isfinite(x).sum()]
    if not (mark and mixed):
        return mixed
    # 987 beside 1.023 suggests that the point marks thousands, but 987.000 does not.
    file.seek(0)
    pieces = iter(lambda: file.read(2**18) + file.readline(), b"")
    return list(floats) if sum(whole.values()) > sum(p.count(b".000") for p in pieces) else []
