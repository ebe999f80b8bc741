"""The drawing of a selection."""

import numpy as np
from matplotlib.axes import Axes

from rsbook.plots._canvas import (
    MOST_ROWS,
    PALE,
    draw,
    few_ticks,
    interval_rows,
    row_labels,
    shown_of,
)
from rsbook.plots._style import BLUE, GREEN, GREY, literal
from rsbook.results._base import leading_rows
from rsbook.results._selection import Selection


@draw.register
def _selection(result: Selection, ax: Axes) -> None:
    table = result.table()
    if result.intervals is not None:
        table = table.dropna(subset="estimate")
    total = len(table)
    if total > MOST_ROWS:
        table = leading_rows(result, table, MOST_ROWS)
    chosen = np.array([name == result.selected for name in table.index])
    joint = "\n" if len(table) <= 6 else ", "
    labels = [f"{literal(name, 22)}{joint}n = {n:,}" for name, n in table["n"].items()]
    if result.intervals is None:
        centres = table["mean"].to_numpy()
        ax.scatter(centres, range(len(table)), color=GREY)
        row_labels(ax, labels)
        few_ticks(ax)
        ax.set_xlabel(f"mean {literal(result.measure)}")
    else:
        centres = table["estimate"].to_numpy()
        hopeful = table["upper"] > 0 if result.best == "max" else table["lower"] < 0
        interval_rows(ax, table, labels, np.where(hopeful, BLUE, PALE).tolist())
        if delta := result.working.get("delta"):
            _mark_delta(ax, -delta if result.best == "max" else delta)
        ax.set_xlabel(f"mean − best other mean,\n{literal(result.measure)}")
    ax.scatter(centres[chosen], np.flatnonzero(chosen), color="black", marker="*", s=110, zorder=4)
    ax.set_title(f"Selected: {literal(result.selected, 24)}{shown_of(len(table), total)}")


def _mark_delta(ax: Axes, x: float) -> None:
    """Mark how far behind the best a good selection may be."""
    ax.axvline(x, color=GREEN, linestyle=":", linewidth=1, zorder=0)
    words, side = ("−δ ", "right") if x < 0 else (" δ", "left")
    ax.text(x, 1, words, color=GREEN, ha=side, va="top", transform=ax.get_xaxis_transform())
