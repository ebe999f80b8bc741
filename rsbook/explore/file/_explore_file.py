"""The explorer of a file of recorded replications."""

import importlib.util
import os
from typing import Any

from rsbook import _checks
from rsbook.explore._mode import static
from rsbook.explore.file._table import table_board
from rsbook.explore.sliders._explore import show
from rsbook.explore.sliders._questions import Questions
from rsbook.files._read import read


def explore_file(
    sample: str | os.PathLike[str] | bytes,
    *,
    best: _checks.Best,
    delta: float | None = None,
    n0: int | None = None,
    alpha: float = 0.05,
    questions: Questions | None = None,
    **read_options: Any,
) -> Any:
    r"""Move δ, n₀ and α in Rinott's procedure on a file of replications.

    "One run" shows the selection, or how many more replications it needs, and "Many runs" repeats
    the procedure on values redrawn from the file. The curves are a forecast: they are exact for
    normal systems with the file's means and variances. In a kernel the reader can also upload
    another file, which keeps the sliders' values; a static page shows ``sample`` alone.

    This is a tool for planning. The guarantee holds for settings that were chosen before
    the data were seen, not for those that turn out to give a winner.

    Parameters
    ----------
    sample : str, path or bytes
        The file to begin with: two or more systems, in any form that :func:`rsbook.read` takes.
    best : {"max", "min"}
        Whether larger or smaller is better.
    delta : float, optional
        Where δ starts. By default it is a round number that the file is just long enough for,
        and the explorer says that the selection then has no guarantee.
    n0 : int, optional
        Where n₀ starts; by default at 20, or the shortest record if that is less.
    alpha : float, default 0.05
        Where α starts.
    questions : Questions, optional
        Predictions to ask for about ``sample``.
    **read_options
        Passed to :func:`rsbook.read`, for ``sample`` and for every upload.

    Returns
    -------
    object
        Something to display: make it the last line of a cell.

    Examples
    --------
    >>> from rsbook.explore import explore_file
    >>> runs = b"old,new\n9.1,10.9\n10.4,11.0\n9.8,11.6\n9.9,10.7\n"
    >>> explore_file(runs, best="max", delta=1)
    <Explorer...>
    """
    best = _checks.direction(best)
    start = {
        "delta": None if delta is None else _checks.positive("delta", delta),
        "n0": None if n0 is None else _checks.whole("n0", n0, 2),
        "alpha": _checks.positive("alpha", alpha),
    }
    data = read(sample, **read_options)
    board = table_board(data, best, start, questions)
    if static() or importlib.util.find_spec("ipywidgets") is None:
        return show(board)
    from rsbook.explore.file._upload import FileBoard

    return FileBoard(data, board, best, delta is not None, read_options)
