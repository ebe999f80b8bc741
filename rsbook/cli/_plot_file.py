"""Save a command's picture. It never uses pyplot, so it needs no display."""

import io
import os
import warnings
from collections.abc import Callable
from pathlib import Path

_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_path(path: str, sources: list[str]) -> None:
    """Refuse, before any work, a path that is an input's or is not a picture's."""
    inputs = filter(os.path.exists, sources)
    if os.path.exists(path) and any(os.path.samefile(path, source) for source in inputs):
        raise ValueError(f"--plot {path!r} would overwrite the input file; choose another name")
    if Path(path).suffix.lower() not in _FORMATS:
        raise ValueError(f"--plot needs a name that ends in .png, .svg, .pdf or .jpg, not {path!r}")


def save(draw: Callable[..., object], path: str) -> list[str]:
    """Draw to a file, and return any notes about the picture."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    from rsbook.plots._style import STYLE

    picture = io.BytesIO()
    with mpl.rc_context(STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = Figure(figsize=(6.4, 3.6))
        ax = figure.add_subplot()
        draw(ax)
        figure.set_figheight(max(figure.get_figheight(), 1.4 + 0.2 * len(ax.get_yticks())))
        figure.savefig(picture, format=Path(path).suffix.lower()[1:], dpi=200)
    try:
        with open(path, "wb") as file:
            file.write(picture.getvalue())
    except OSError as error:
        raise ValueError(f"cannot write the plot to {path!r}: {error.strerror}") from None
    if any("Glyph" in str(warning.message) for warning in caught):
        return ["The plot's font lacks some characters in the names, and may show them as boxes."]
    return []
