"""Box plots of a study's batch means."""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats

from rsbook.interactive._report import StudyReport, runs_of
from rsbook.interactive._study import Study
from rsbook.plots._canvas import MOST_ROWS, draw, few_ticks, row_labels, shown_of
from rsbook.plots._style import BLUE, GREY, literal
from rsbook.results._base import leading_rows


@draw.register
def _study(study: Study, ax: Axes) -> None:
    draw(study.report(), ax)


@draw.register
def _report(report: StudyReport, ax: Axes) -> None:
    if not runs_of(report):
        raise ValueError("the study has no runs to draw; make one first")
    table = report.table()
    if len(table) > MOST_ROWS:
        table = leading_rows(report, table, MOST_ROWS)
    # Larger batches vary less, so only batches of one size share a box.
    boxes: dict[tuple[Hashable, int], list[float]] = {}
    for name in table.index:
        for run in sorted((r for r in runs_of(report) if r.system == name), key=lambda r: r.m):
            boxes.setdefault((name, run.m), []).extend(run.means.tolist())
    shown, leader = list(boxes)[:MOST_ROWS], report.leader
    for row, (name, m) in enumerate(shown):
        colour = BLUE if name == leader else "0.7" if name in report.dropped else GREY
        _box(ax, row, boxes[name, m], colour)
    row_labels(ax, [f"{literal(name, 16)}, m = {m:,}" for name, m in shown])
    few_ticks(ax)
    ax.set_xlabel(literal(report.measure), loc="right")
    total = len({(run.system, run.m) for run in runs_of(report)})
    ax.set_title(f"Batch means{shown_of(len(shown), total)}")


def _box(ax: Axes, row: int, values: list[float], colour: str) -> None:
    # Axes.boxplot has no way to ask for horizontal boxes that suits every supported version.
    (box,) = boxplot_stats(np.array(values))
    low, middle, high = box["q1"], box["med"], box["q3"]
    ax.hlines([row, row], [box["whislo"], high], [low, box["whishi"]], colour, linewidth=1)
    outline = row + 0.3 * np.array([-1, -1, 1, 1, -1])
    ax.plot([low, high, high, low, low], outline, color=colour, linewidth=1)
    ax.plot([middle] * 2, outline[1:3], color=colour, linewidth=2, solid_capstyle="butt")
    ax.plot(box["fliers"], [row] * len(box["fliers"]), "o", color=colour, markersize=2.5)
