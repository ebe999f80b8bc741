"""Keep Ctrl-C out of a process pool's own bookkeeping.

Ctrl-C reaches every process of a terminal. If it lands while one of them holds the lock of a
queue, the lock is never released and the pool's ``shutdown`` waits for ever.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FrameType
from typing import Any

_MACHINERY = ("multiprocessing.", "concurrent.futures.")


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C in this process until the end of a short block."""
    if (usual := _handler()) is None:
        yield
        return
    home, held = os.getpid(), []

    def hold(number: int, frame: FrameType | None) -> None:
        if os.getpid() == home:
            held.append((number, frame))
        elif not _between_jobs(frame):  # in a worker that was forked inside the block
            usual(number, frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if held:
            usual(*held[0])


@cache
def interrupt_only_jobs(process_id: int) -> None:
    """From now on, let Ctrl-C stop this worker's job as usual, but pass it by between jobs.

    The ``process_id`` makes that happen once in each process.
    """
    if (usual := _handler()) is not None:
        signal.signal(signal.SIGINT, lambda n, frame: _between_jobs(frame) or usual(n, frame))


def _handler() -> Callable[..., Any] | None:
    """Return what answers Ctrl-C, if that is Python code and this thread may replace it."""
    handler = signal.getsignal(signal.SIGINT)
    main = threading.current_thread() is threading.main_thread()
    return handler if main and callable(handler) else None


def _between_jobs(frame: FrameType | None) -> bool:
    """Whether this is a pool's worker whose loop is in a call to the pool's own code."""
    called = ""
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if (module, frame.f_code.co_name) == ("concurrent.futures.process", "_process_worker"):
            return called.startswith(_MACHINERY)
        called, frame = module, frame.f_back
    return False
