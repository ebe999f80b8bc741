"""Measure the parts of an xlsx workbook before a parser holds any of them in memory."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from rsbook.tables._grid import ADVICE, MAX_CELLS

MAX_UNPACKED_BYTES = 100_000_000
# openpyxl makes an object of each XML element in a row, or in the whole of a part such as the
# styles. A spreadsheet allows 16,384 cells in a row, and 65,490 formats in a workbook.
MAX_ELEMENTS = 250_000

_READ_WHOLE = re.compile(r"(styles|workbook|\[Content_Types\])\.xml$|\.rels$|^docProps/")
_READ_BY_ROW = re.compile(rb"<(?:\w+:)?(?:worksheet|sst)\b")
_ROW = re.compile(rb"<(?:\w+:)?(?:row|si)[\s/>]")
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"
_PIECE = 2**18


@contextmanager
def parsing() -> Iterator[None]:
    """Report damage alike, whichever of zipfile, zlib, the XML parser or openpyxl meets it."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about ornament
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(
            "the file is damaged, or is not an xlsx workbook; save it again as xlsx or CSV"
        ) from error


def check_archive(data: bytes) -> None:
    """Refuse a workbook that would take far more time and memory than its size suggests."""
    with parsing():
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = f"the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
        raise ValueError(f"the workbook unpacks to more than {limit}; {ADVICE}")
    for part in archive.infolist():
        with parsing():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            # A part that understates its size fails its checksum once it has been read.
            with archive.open(part) as file:
                excess = _excess(file, whole=bool(_READ_WHOLE.search(part.filename)))
                file.seek(0)
                strict = part.filename.endswith("workbook.xml") and _STRICT in file.read(4096)
        if strict:
            raise ValueError("the workbook is in Strict Open XML; save it again as plain xlsx")
        if excess:
            kind = "table of styles" if "styles" in part.filename else "part"
            raise ValueError(
                f"the workbook is too large: its {kind} {part.filename[:60]!r} unpacks to "
                f"{part.file_size / 1e6:,.1f} MB, with {excess}. Copy the values alone into a new "
                "workbook, or save the sheet as CSV"
            )


def _excess(file: IO[bytes], *, whole: bool) -> str | None:
    """Read a part in pieces, and say which limit it passes, if any."""
    by_row, held, rows, cells = None, 0, 0, 0
    while piece := file.read(_PIECE):
        piece = piece.replace(b"\0", b"")  # the XML may be in UTF-16
        by_row = bool(_READ_BY_ROW.search(piece)) if by_row is None else by_row
        if not (whole or by_row):
            continue
        # A piece is too short to hold a whole row that is over the limit.
        first, *later = [piece] if whole else _ROW.split(piece)
        held, rows = held + _elements(first), rows + len(later)
        if held > MAX_ELEMENTS:
            what = "XML elements" if whole else "cells or other XML elements in one row"
            return f"more than the limit of {MAX_ELEMENTS:,} {what}"
        cells += sum(map(piece.count, (b"<c ", b"<c>", b"<c/")))
        if max(rows, cells) > MAX_CELLS:
            return f"more than the limit of {MAX_CELLS:,} cells"
        held = _elements(later[-1]) if later else held
    return None


def _elements(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")
