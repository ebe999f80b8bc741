"""Work that a live explorer puts off, so that its controls go on answering."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Protocol

from rsbook.explore._mode import static

# A drawing waits this long for a run that it needs only to steady its axes.
GLANCE_SECONDS = 0.25


class Postponed(Protocol):
    """Work that is done a piece at a time. Unless it is ``automatic``, it waits to be asked for."""

    automatic: bool
    finished: bool
    trials: int
    wanted: int

    def extend(self) -> None:
        """Do the next piece."""


class Halted(BaseException):
    """A simulation was cut short. It is no Exception, so that no procedure can catch it."""


_POSTPONED: ContextVar[dict[Postponed, None] | None] = ContextVar("postponed", default=None)
_HALT: ContextVar[Callable[[], bool]] = ContextVar("halt", default=bool)


@contextmanager
def postponing() -> Iterator[dict[Postponed, None]]:
    """Let jobs answer with what they have so far, and collect those that need more."""
    unfinished: dict[Postponed, None] = {}
    token = _POSTPONED.set(unfinished)
    try:
        yield unfinished
    finally:
        _POSTPONED.reset(token)


def postpone(job: Postponed) -> bool:
    """Hand a job to the live explorer that is drawing, and return whether there is one."""
    if (unfinished := _POSTPONED.get()) is not None:
        unfinished[job] = None
    return unfinished is not None


@contextmanager
def halting(when: Callable[[], bool]) -> Iterator[None]:
    """Make `check_halt` raise once ``when()`` is true, or any outer condition is."""
    outer = _HALT.get()
    token = _HALT.set(lambda: outer() or when())
    try:
        yield
    finally:
        _HALT.reset(token)


def patience(seconds: float) -> AbstractContextManager[None]:
    """Halt simulating after so long, unless the book is being built."""
    deadline = time.monotonic() + (math.inf if static() else seconds)
    return halting(lambda: time.monotonic() > deadline)


def check_halt() -> None:
    """Raise `Halted` if it is time to stop simulating."""
    if _HALT.get()():
        raise Halted
