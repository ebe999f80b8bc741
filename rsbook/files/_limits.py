"""Fetch a file's bytes, and refuse what is too large."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from rsbook.tables._grid import ADVICE

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO

MAX_BYTES = 50_000_000


@contextmanager
def opened(path: Source) -> Iterator[BinaryIO]:
    """Give a file that can be read twice. One on a disk stays there, to save memory."""
    if not isinstance(path, str | os.PathLike):
        yield io.BytesIO(_contents(path))
        return
    with open(os.path.expanduser(path), "rb") as file:
        on_disk = 0 < os.fstat(file.fileno()).st_size <= MAX_BYTES and file.seekable()
        yield file if on_disk else io.BytesIO(_contents(file))


def _contents(path: Source) -> bytes:
    """Return the bytes, reading no further than the limit."""
    data = path.read(MAX_BYTES + 1) if hasattr(path, "read") else path
    if isinstance(data, str):
        raise TypeError('the file is open as text; open it with mode "rb", or pass its path')
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(
            "path must be a path, a list of paths, a binary file, bytes or a DataFrame, "
            f"not {type(path).__name__}"
        )
    if len(data) > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES / 1e6:g} MB; {ADVICE}")
    return bytes(data)
