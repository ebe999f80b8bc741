"""Keep widgets' work in step with the notebook's cells."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any


def in_turn(widget: Any) -> None:
    """Have a widget, and those inside it, handle their messages between cells.

    ipykernel 7 delivers them on a thread of their own. There each one ends with the hook that
    shows and closes pyplot's figures, which spoils those of a cell that is still running.
    """
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        return
    home = threading.current_thread()

    def pass_on(handle: Callable[[Any], None], message: Any) -> None:
        if threading.current_thread() is home:
            return handle(message)
        done = threading.Event()
        loop.call_soon_threadsafe(handle, message)
        loop.call_soon_threadsafe(done.set)
        # The browser sends no more of a drag until this returns.
        while not done.wait(1) and loop.is_running():
            pass

    if widget.comm is not None:
        widget.comm.handle_msg = partial(pass_on, widget.comm.handle_msg)
    for child in getattr(widget, "children", ()):
        in_turn(child)


class Background:
    """One task at a time, run beside the kernel's messages or, with no kernel, at once."""

    def __init__(self, work: Callable[[], Coroutine[None, None, None]]) -> None:
        self._work = work
        self.task: asyncio.Task[None] | None = None

    def start(self) -> None:
        """Begin the work, unless it is under way."""
        if self.task is not None and not self.task.done():
            return
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            asyncio.run(self._work())
        else:
            self.task = loop.create_task(self._work())
