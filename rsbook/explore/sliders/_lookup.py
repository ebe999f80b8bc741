"""A table of exact values as one curve, from which a slider reads off an entry."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rsbook.explore.measurements._measurement import Measurement
from rsbook.explore.sliders._frame import Frame, Mark, Step
from rsbook.explore.sliders._labels import INK
from rsbook.explore.sliders._panel import Design, Settings, Still, named_by
from rsbook.explore.sliders._slider import Slider, shown
from rsbook.explore.sliders._window import SIZE, Window, around, lay_out
from rsbook.plots._style import BLUE

_TICKS = (1, 2, 3, 5, 10, 20, 30, 50, 100, 300, 1000)


def lookup(
    title: str,
    table: Measurement,
    *,
    along: str,
    style: str = ".3f",
    caption: Callable[..., str] | None = None,
) -> Design:
    """Make a panel that plots a row of a table, and writes out the entry that a slider marks.

    Parameters
    ----------
    title : str
        What the entries are.
    table : Measurement
        Exact values of zero or more. Its settings are sliders, and its outcomes are named by
        the stops of ``along``, as text. NaN marks an entry that does not exist.
    along : str
        The slider that chooses the entry, and whose stops make the horizontal axis.
    style : str, default ".3f"
        The format of an entry.
    caption : callable, optional
        A function of some sliders, which returns the words to go under the picture.

    Returns
    -------
    object
        A panel for :func:`explore`.

    Examples
    --------
    >>> from rsbook.explore import Slider, explore, lookup, measured
    >>> @measured("powers", trials=None, base=[2, 3])
    ... def powers(base):
    ...     return {str(k): base**k for k in range(5)}
    >>> explore(lookup("Power", powers, along="k"),
    ...         base=Slider("base", [2, 3]), k=Slider("k", range(5)))
    <Explorer...>
    """
    if not isinstance(table, Measurement) or table.trials:
        raise TypeError(f"table must be a Measurement of exact values, not {table!r:.60}")
    return Design(partial(_Lookup, title, table, along, style, caption or (lambda: "")))


class _Lookup(Still):
    def __init__(
        self,
        title: str,
        table: Measurement,
        along: str,
        style: str,
        caption: Callable[..., str],
        sliders: Mapping[str, Slider],
    ) -> None:
        super().__init__(SIZE, {}, crop=True)
        self._row_names = table.outcome("").depends_on
        if missing := [name for name in (*self._row_names, along) if name not in sliders]:
            raise TypeError(f"the table needs a slider for {missing[0]!r}")
        if not sliders[along]._numeric:
            raise TypeError(f"along must name a slider of numbers, and {along!r} is a menu")
        self._title, self._along, self._style, self._caption = title, along, style, caption
        self._slider, self._said_by = sliders[along], named_by(caption, sliders)
        self._entries = {x: table.outcome(str(x)) for x in self._slider.values}
        self.depends_on = list(dict.fromkeys([*self._row_names, along, *self._said_by]))
        self._log = 0 < 20 * self._slider.values[0] <= self._slider.values[-1]
        self._rows: dict[tuple[Any, ...], tuple[Frame, dict[float, float]]] = {}

    def _render(self, settings: Settings) -> Frame:
        if (key := tuple(settings[name] for name in self._row_names)) not in self._rows:
            points = {x: entry.point(settings) for x, entry in self._entries.items()}
            values = {x: point.value for x, point in points.items()}
            if any(point.wanted for point in points.values()):
                return self._curve(values)._replace(steps=(Step("Calculating…"),))
            self._rows[key] = self._curve(values), values
        (curve, values), x = self._rows[key], settings[self._along]
        if math.isnan(value := values.get(x, math.nan)):
            return curve._replace(
                steps=(Step(f"There is no entry at {self._along} = {shown(x)}."),)
            )
        # A page has tens of thousands of entries, so their marks are written without a stage.
        assert curve.scale is not None
        _, x_slope, x_origin, y_slope, y_origin = curve.scale
        across = x_origin + x_slope * (math.log10(x) if self._log else x)
        down, written = y_origin + y_slope * value, format(value, self._style)
        dot = (
            f'<path class="dot" d="M{across:.1f} {down:.1f}h.001" stroke="{BLUE}" '
            'stroke-width="9" stroke-linecap="round"/>'
        )
        text = (
            f'<text x="{across:.1f}" y="{down - 10:.1f}" fill="{BLUE}" text-anchor="middle" '
            f'font-size="14" font-weight="bold" font-family="sans-serif">{written}</text>'
        )
        marks = Mark(dot, 0, 0, False, True), Mark(text, 0, 0, False, False)
        words = self._caption(**{name: settings[name] for name in self._said_by})
        step = Step(f"{written} (exact). {words}".rstrip())
        return Frame(curve.backdrop, curve.marks + marks, (step,), curve.scale)

    def _curve(self, values: Mapping[float, float]) -> Frame:
        xs, ys = np.array(list(values.items())).T
        low, high = around(np.log(xs) if self._log else xs, margin=0.06)
        # Few heights serve many rows, so the axes seldom move. The value needs room above it.
        top = 2.0 ** (math.ceil(math.log2(1.1 * np.nanmax([*ys, 0]) / 1.5 or 1)))
        ticks = [x for x in values if not self._log or x in _TICKS]
        window = Window(
            (math.exp(low), math.exp(high)) if self._log else (low, high),
            (0, 1.5 * top),
            self._slider.label,
            xlog=self._log,
            xticks=tuple((x, shown(x)) for x in ticks[:: math.ceil(len(ticks) / 12) or 1]),
            title=self._title,
        )

        def draw(ax: Axes) -> None:
            ax.plot(xs, ys, color=INK, linewidth=1.2)

        return self._on_stage(partial(lay_out, window=window), window, draw, self._title)
