"""The drawing of a subset."""

import numpy as np
from matplotlib.axes import Axes

from rsbook.plots._canvas import MOST_ROWS, draw, few_ticks, row_labels, shown_of
from rsbook.plots._style import BLUE, GREY, literal
from rsbook.results._base import leading_rows
from rsbook.results._subset import Subset


@draw.register
def _subset(result: Subset, ax: Axes) -> None:
    total = len(result.means)
    table = leading_rows(result, result.table(), MOST_ROWS)
    table = table.sort_values("mean", ascending=result.best == "min", kind="stable")
    kept, means, rows = table["kept"].to_numpy(), table["mean"].to_numpy(), np.arange(len(table))
    ax.scatter(means[kept], rows[kept], color=BLUE, s=28, label="kept")
    if not kept.all():
        ax.scatter(means[~kept], rows[~kept], color=GREY, marker="x", s=22, label="dropped")
    row_labels(ax, [literal(name, 22) for name in table.index])
    few_ticks(ax)
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    # The sorted means run along one diagonal, which leaves this corner empty.
    ax.legend(loc="upper right" if result.best == "min" else "upper left", handletextpad=0)
    ax.set_xlabel(f"mean {literal(result.measure)}")
    ax.set_title(f"Kept: {len(result.subset):,} of {total:,}{shown_of(len(table), total)}")
