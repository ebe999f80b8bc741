"""The one call that makes an explorer."""

import importlib.util
from typing import Any

from rsbook.explore._mode import static
from rsbook.explore.sliders._board import LONG_RUN, ONE_RUN, Board, View
from rsbook.explore.sliders._panel import Design, Draw, Whole
from rsbook.explore.sliders._slider import Slider
from rsbook.explore.sliders._static import precompute


def explore(
    *drawings: Draw | Design, alt: str = "Explorer", seed: int = 1, **sliders: Slider
) -> Any:
    """Put sliders on one or more drawings.

    In a kernel this gives ipywidgets, with finer steps and any number of new samples. While
    the book is built it draws every frame of four samples in advance, so that the sliders
    work on the static page and an error at any setting fails the build.

    Parameters
    ----------
    *drawings : callable
        Each is ``draw(ax, ...)`` and makes one panel. Its other parameters name the sliders
        it depends on, and ``seed`` if it is random. A string that it returns or prints is its
        caption. A plain function draws a whole figure each time, and a static page holds at
        most 400 of those for a sample. :func:`panel` and :func:`curves` make panels with fixed
        axes. The curves have a view of their own, "The long run".
    alt : str, optional
        What the explorer shows, for a reader who cannot see it.
    seed : int, default 1
        The first sample's seed. Each new sample takes the next.
    **sliders : Slider
        The dials, under the names that the drawings use.

    Returns
    -------
    object
        Something to display: make it the last line of a cell.

    Examples
    --------
    >>> import rsbook as rs
    >>> from rsbook.explore import Slider, explore
    >>> def one_run(ax, delta, seed):
    ...     rs.plot(rs.rinott(rs.models.slippage(4, 0.5), delta=delta, rng=seed), ax=ax)
    >>> explore(one_run, delta=Slider("δ", [0.25, 0.5, 1.0], start=0.5))
    <Explorer...>
    """
    if not drawings:
        raise TypeError("explore needs at least one function draw(ax, ...)")
    for name, slider in sliders.items():
        if not isinstance(slider, Slider):
            raise TypeError(f"{name} must be a Slider, not {slider!r:.60}")
    panels = [d.build(sliders) if isinstance(d, Design) else Whole(d, sliders) for d in drawings]
    for name in sliders:
        if not any(name in panel.depends_on for panel in panels):
            raise TypeError(f"no drawing takes {name!r}, so its slider would do nothing")
    views = [
        View(ONE_RUN, [panel for panel in panels if not panel.runs_along], alt),
        View(LONG_RUN, [panel for panel in panels if panel.runs_along], alt),
    ]
    return show(Board([view for view in views if view.panels], sliders, alt, seed))


def show(board: Board) -> Any:
    """Return an explorer for a static page or for a kernel, whichever is wanted."""
    if static():
        return precompute(board)
    if importlib.util.find_spec("ipywidgets") is None:
        raise ImportError("live sliders need ipywidgets: pip install ipywidgets")
    from rsbook.explore.sliders._live import LiveExplorer

    return LiveExplorer(board)
