"""Time live slider moves in every explorer, beside the drawing of their pictures alone.

Run ``python -m benchmarks.sliders [PAGE ...]``. Each page is executed as in a kernel, and every
slider is moved through its stored stops. "Drawing alone" is the part of those moves spent in
making axes and marks, in the first view. Times are processor time.
"""

import contextlib
import math
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import jupytext
import matplotlib as mpl
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from rsbook.explore import Slider
from rsbook.explore.sliders._live import LiveExplorer
from rsbook.explore.sliders._plane import PlainStage
from rsbook.explore.sliders._stage import Stage

BOOK = Path(__file__).resolve().parent.parent / "book"
TARGET = 2
DRAWING = [(Stage, "__init__"), (Stage, "sketch"), (Stage, "draw"), (PlainStage, "__init__")]


class Stopwatch:
    """Adds up the time spent inside some functions, counting nested calls once."""

    seconds, running = 0.0, False

    def around(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return ``function``, timed."""

        def timed(*args: Any, **kwargs: Any) -> Any:
            if self.running:
                return function(*args, **kwargs)
            self.running, start = True, time.process_time()
            try:
                return function(*args, **kwargs)
            finally:
                self.running = False
                self.seconds += time.process_time() - start

        return timed


def explorers(page: Path) -> list[tuple[LiveExplorer, list[Slider]]]:
    """Execute a page as far as its last explorer, and return each with its sliders."""
    cells = [
        cell.source
        for cell in jupytext.read(page).cells
        if cell.cell_type == "code" and "remove-cell" not in cell.metadata.get("tags", [])
    ]
    calls = [i for i, cell in enumerate(cells) if re.search(r"\bexplore\w*\(", cell)]
    made, build = [], LiveExplorer.__init__

    def remember(self: LiveExplorer, board: Any) -> None:
        build(self, board)
        made.append((self, list(board.sliders.values())))

    shell = InteractiveShell.instance()
    shell.reset()
    with mock.patch.object(LiveExplorer, "__init__", remember), capture_output():
        for cell in cells[: max(calls, default=-1) + 1]:
            shell.run_cell(cell).raise_error()
    return made


def moves(explorer: LiveExplorer, sliders: list[Slider]) -> Iterator[tuple[float, float, str]]:
    """Yield each slider's ratio to the drawing alone, its seconds a move, and its label."""
    for control, slider in zip(explorer.controls.values(), sliders, strict=False):
        drawing, stops = Stopwatch(), [stop for stop in slider.values if stop != slider.start]
        with contextlib.ExitStack() as patches:
            for owner, name in DRAWING:
                timed = drawing.around(getattr(owner, name))
                patches.enter_context(mock.patch.object(owner, name, timed))
            began = time.process_time()
            for stop in stops:
                control.value = stop
            seconds = time.process_time() - began
        control.value = slider.start
        # A slider that changes only the readings draws nothing.
        yield seconds / (drawing.seconds or math.inf), seconds / len(stops), slider.label


def main(names: list[str]) -> None:
    """Print each explorer's worst slider."""
    mpl.use("agg")
    os.chdir(BOOK)
    print("| Explorer | Worst slider | A move (ms) | Times the drawing alone |\n|---|---|---|---|")
    for page in [BOOK / f"{name}.md" for name in names] or sorted(BOOK.glob("*.md")):
        for number, made in enumerate(explorers(page), 1):
            ratio, seconds, label = max(moves(*made))
            verdict = "" if ratio <= TARGET else f" (over {TARGET})"
            row = (
                f"| {page.stem} {number} | {label} | {1000 * seconds:.0f} | {ratio:.1f}{verdict} |"
            )
            print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
