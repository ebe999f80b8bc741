"""Turn the bytes of a text file into text."""

import codecs
import re
import unicodedata

from rsbook.tables._options import Reading, quoted

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text",
    b"<?xml": "XML",
}
_SAVE = "save it as CSV or as a plain .xlsx workbook"


def decode(data: bytes, reading: Reading) -> str:
    """Return the text, with every line ending in a plain newline."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"the file is {kind}; {_SAVE}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or reading.encoding or _unmarked(data, reading)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"unknown encoding {quoted(encoding)}; try one such as cp1252") from None
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        code_page = f"name its code page, as in {reading.option(encoding='cp1250')}"
        fix = "save it again" if marked else code_page
        raise ValueError(f"row {row} of the file is not {encoding} text; {fix}") from None
    # DOS programs end a file with Ctrl-Z, and joining files leaves marks in the middle.
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\u200b", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        row = text.count("\n", 0, control.start()) + 1
        fix = f"{_SAVE}, or name its encoding, as in {reading.option(encoding='utf-16-le')}"
        raise ValueError(f"row {row} holds binary data, not text; {fix}")
    return unicodedata.normalize("NFC", text)  # macOS may store an accent apart from its letter


def _unmarked(data: bytes, reading: Reading) -> str:
    """Work out the encoding of a file with no byte-order mark."""
    # Digits and separators have a zero byte in UTF-16, on the side that gives the byte order.
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        reading.notes.append("The file has no byte-order mark, and was read as UTF-16.")
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if not data.decode("utf-8", "ignore").isascii():
            return "utf-8"  # partly UTF-8, so cp1252 would garble it; decoding names the bad row
        reading.notes.append(
            "The file is not UTF-8, and was read in the Western Windows code page, cp1252; "
            f"if the names look wrong, pass another, as in {reading.option(encoding='cp1250')}."
        )
        return "cp1252"
    return "utf-8"
