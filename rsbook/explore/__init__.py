"""Sliders over drawings: live widgets in a kernel, precomputed frames on a static page."""

from rsbook.explore.file._explore_file import explore_file
from rsbook.explore.game._play_analyst import play_analyst
from rsbook.explore.measurements._measurement import Measurement, measured
from rsbook.explore.procedures._explore_procedure import explore_procedure
from rsbook.explore.sliders._curves import curves
from rsbook.explore.sliders._explore import explore
from rsbook.explore.sliders._lookup import lookup
from rsbook.explore.sliders._panel import panel
from rsbook.explore.sliders._questions import Questions
from rsbook.explore.sliders._slider import Slider

__all__ = [
    "Measurement",
    "Questions",
    "Slider",
    "curves",
    "explore",
    "explore_file",
    "explore_procedure",
    "lookup",
    "measured",
    "panel",
    "play_analyst",
]


def __dir__() -> list[str]:
    return __all__
