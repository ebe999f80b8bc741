"""Time live slider moves in every explorer, beside matplotlib's drawing of one plain figure.

Run ``python -m benchmarks.sliders [PAGE ...]``. Each page is executed as in a kernel, and every
slider is moved through its stored stops in the first view. Times are processor time.
"""

import io
import os
import re
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import jupytext
import matplotlib as mpl
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib.figure import Figure

from rsbook.explore.sliders._live import LiveExplorer
from rsbook.explore.sliders._window import SIZE

BOOK = Path(__file__).resolve().parent.parent / "book"


def plain_figure() -> float:
    """Return the seconds that matplotlib takes to draw four lines on new axes, as SVG."""
    began, figure = time.process_time(), Figure(SIZE)
    figure.subplots().plot(np.random.default_rng(1).normal(size=(150, 4)).cumsum(axis=0))
    figure.savefig(io.StringIO(), format="svg")
    return time.process_time() - began


def explorers(page: Path) -> list[LiveExplorer]:
    """Execute a page as far as its last explorer, and return them all."""
    cells = [
        cell.source
        for cell in jupytext.read(page).cells
        if cell.cell_type == "code" and "remove-cell" not in cell.metadata.get("tags", [])
    ]
    calls = [i for i, cell in enumerate(cells) if re.search(r"\bexplore\w*\(", cell)]
    made, build = [], LiveExplorer.__init__

    def remember(self: LiveExplorer, board: Any) -> None:
        build(self, board)
        made.append(self)

    shell = InteractiveShell.instance()
    shell.reset()
    with mock.patch.object(LiveExplorer, "__init__", remember), capture_output():
        for cell in cells[: max(calls, default=-1) + 1]:
            shell.run_cell(cell).raise_error()
    return made


def moves(explorer: LiveExplorer) -> Iterator[tuple[float, str]]:
    """Yield each slider's seconds a move, and its label."""
    for name, slider in explorer.board.sliders.items():
        control, stops = explorer.controls[name], [x for x in slider.values if x != slider.start]
        began = time.process_time()
        for stop in stops:
            control.value = stop
        yield (time.process_time() - began) / len(stops), slider.label
        control.value = slider.start


def main(names: list[str]) -> None:
    """Print each page's slowest slider."""
    mpl.use("agg")
    os.chdir(BOOK)
    print("| Page | Slowest slider | A move (ms) | Times a plain figure |\n|---|---|---|---|")
    for page in [BOOK / f"{name}.md" for name in names] or sorted(BOOK.glob("*.md")):
        if timed := [move for explorer in explorers(page) for move in moves(explorer)]:
            (seconds, label), plain = (
                max(timed),
                statistics.median(plain_figure() for _ in range(5)),
            )
            print(
                f"| {page.stem} | {label} | {1000 * seconds:.0f} | {seconds / plain:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
