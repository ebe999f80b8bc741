"""Write to a terminal that may be old, closed, or ready to obey control characters."""

import contextlib
import os
import sys
from typing import TextIO

from rsbook._text import printable, visible

BAD_INPUT = 2  # the exit code


def write(text: str, stream: TextIO | None) -> None:
    """Write and flush, spelling out any character that the stream cannot encode."""
    if stream is None:
        return
    text = printable("\n".join(map(visible, text.split("\n"))), stream)
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        _abandon(stream)
        raise


def complain(message: str) -> None:
    """Write a line to standard error, if it is still there."""
    with contextlib.suppress(OSError):
        write(message + "\n", sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Give the unwritten text somewhere to go, or Python reports the failure again on exit."""
    with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
