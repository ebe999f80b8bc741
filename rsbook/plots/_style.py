"""Colours and sizes that read well on a phone and to colour-blind readers."""

import sys
from typing import Any

import matplotlib as mpl
from cycler import cycler

# Okabe and Ito's colour-blind-safe set, without its yellow, which is faint on white.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#666666"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#CC79A7", "#56B4E9", "#000000")

STYLE: dict[Any, Any] = {
    "figure.figsize": (5.2, 3.2),
    "figure.constrained_layout.use": True,
    # An opaque background keeps black labels legible on a dark page.
    "figure.facecolor": "white",
    "font.size": 10.5,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "svg.hashsalt": "rsbook",
}


def use_style() -> None:
    """Make matplotlib draw as the book does, and sharply in a notebook.

    This changes matplotlib's global settings. :func:`rsbook.plot` does not need it.
    """
    if "ipykernel" in sys.modules:
        import matplotlib.pyplot as plt
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        # The inline backend applies its own settings when it loads, so load it first.
        plt.close(plt.figure())
        set_matplotlib_formats("retina")
    mpl.rcParams.update(STYLE)


def shortened(text: object, width: int) -> str:
    """Return a user's text on one line, without its middle if it is longer than ``width``."""
    words = " ".join(str(text).split())
    if len(words) > width:
        words = words[: width // 2] + "…" + words[-(width // 2 - 1) :]
    return words


def literal(text: object, width: int = 60) -> str:
    """Return a user's text, shortened to ``width``, so that matplotlib sets no maths in it."""
    return shortened(text, width).replace("$", r"\$")
