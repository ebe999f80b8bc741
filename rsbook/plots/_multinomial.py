"""The drawing of a multinomial selection."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rsbook.plots._canvas import MOST_ROWS, draw, row_labels, shown_of
from rsbook.plots._style import BLUE, GREY, literal
from rsbook.results._base import leading_rows
from rsbook.results._multinomial import MultinomialSelection


@draw.register
def _multinomial(result: MultinomialSelection, ax: Axes) -> None:
    table = result.table()
    total = len(table)
    if total > MOST_ROWS:
        table = leading_rows(result, table, MOST_ROWS)
    wins = table["wins"]
    colours = [BLUE if name == result.selected else GREY for name in table.index]
    bars = ax.barh(range(len(table)), wins, color=colours, height=0.65)
    counted = wins.dtype.kind == "i"
    texts = [format(count, "," if counted else ",.1f") for count in wins]
    ax.bar_label(bars, texts, padding=3, fontsize="small")
    row_labels(ax, [literal(name, 22) for name in table.index])
    ax.set_xlim(0, 1.2 * wins.max())
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    unit = "answers" if result.categorical else "wins" if counted else "wins, scaled"
    ax.set_xlabel(f"{unit} (out of {result.n.iloc[0]:,})")
    ax.set_title(f"Selected: {literal(result.selected, 24)}{shown_of(len(table), total)}")
