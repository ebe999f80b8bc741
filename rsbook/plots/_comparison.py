"""The drawings of a multiple comparison and of the checks on its assumptions."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from rsbook._text import percent
from rsbook.plots._canvas import MOST_ROWS, PALE, draw, interval_rows, shown_of
from rsbook.plots._style import BLUE, GREY, PALETTE, literal
from rsbook.results._assumptions import AssumptionCheck
from rsbook.results._base import leading_rows
from rsbook.results._comparison import Comparison, marked_rows


@draw.register
def _comparison(result: Comparison, ax: Axes) -> None:
    table = result.intervals
    pairwise = table.index.nlevels > 1
    if pairwise or result.control is not None:
        colour, key = "black", "black: excludes zero"
    else:
        colour, key = BLUE, "blue: may be the best"
    table = table.assign(colour=np.where(marked_rows(result), colour, PALE))
    if len(table) > MOST_ROWS:
        table = leading_rows(result, table, MOST_ROWS)
    if pairwise:
        labels = [f"{literal(a, 14)} − {literal(b, 14)}" for a, b in table.index]
        quantity = "difference in means"
    else:
        labels = [literal(name, 22) for name in table.index]
        other = "best other mean" if result.control is None else literal(result.control, 22)
        quantity = f"mean − {other}"
    interval_rows(ax, table, labels, table["colour"].tolist())
    ax.set_xlabel(f"{quantity},\n{literal(result.measure)}")
    level = percent(1 - result.working["alpha"])
    ax.set_title(f"{result.procedure}, {level}\n{key}{shown_of(len(table), len(result.intervals))}")


@draw.register
def _assumption_check(result: AssumptionCheck, ax: Axes) -> None:
    points = result.working["qq"]
    shown = list(points)
    if len(shown) > len(PALETTE):
        doubt = dict(result.shapiro_pvalue.fillna(1).items())
        shown = sorted(shown, key=doubt.__getitem__)[: len(PALETTE)]
    ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    marks = [
        ax.scatter(points[name][0], points[name][1], s=12, color=colour, marker=marker, alpha=0.8)
        for name, colour, marker in zip(shown, PALETTE, cycle("os^Dv"))
    ]
    if marks:
        ax.legend(marks, [literal(name, 22) for name in shown], loc="upper left")
        reach = 1.1 * max(np.abs(points[name][0]).max() for name in shown)
        ax.set_xlim(-reach, reach)
    else:
        ax.text(0.5, 0.8, "no system's output varies", ha="center", transform=ax.transAxes)
    ax.set(xlabel="normal quantile", ylabel="output (s.d. from its mean)")
    ax.set_title(f"Normal Q-Q plot{shown_of(len(shown), len(result.n))}")
