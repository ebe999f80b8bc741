"""A stage with only the geometry of its axes, which is all that a sketch needs.

An explorer may have hundreds of windows, and matplotlib takes 10 ms to make the axes of each.
"""

from collections.abc import Callable
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from matplotlib import transforms

from rsbook._numeric import Floats
from rsbook.explore.sliders._frame import Frame
from rsbook.explore.sliders._stage import Beyond, Stage
from rsbook.explore.sliders._svg import POINTS_AN_INCH


class _Plane:
    """Stands in for axes that are given a position, and then scales and limits."""

    def __init__(self, size: tuple[float, float]) -> None:
        page = transforms.Bbox.from_bounds(0, 0, *(POINTS_AN_INCH * inches for inches in size))
        self.figure = SimpleNamespace(bbox=page)
        self.transData = SimpleNamespace(transform=self._placed)
        self._set: dict[str, Any] = {}

    def set_position(self, bounds: tuple[float, float, float, float]) -> None:
        self.bbox = transforms.Bbox.from_bounds(*np.tile(self.figure.bbox.size, 2) * bounds)
        self.transAxes = transforms.BboxTransformTo(self.bbox).frozen()

    def set(self, **properties: Any) -> None:
        self._set |= properties
        self._logs = [i for i, name in enumerate("xy") if self._set.get(f"{name}scale") == "log"]
        if "xlim" in self._set:
            corners = self._scaled(np.transpose([self.get_xlim(), self.get_ylim()]))
            self.transLimits = transforms.BboxTransformFrom(transforms.Bbox(corners))
            matrix = (self.transLimits + self.transAxes).get_matrix()
            self._slopes, self._origin = matrix.diagonal()[:2], matrix[:2, 2]

    def get_xlim(self) -> Any:
        return self._set["xlim"]

    def get_ylim(self) -> Any:
        return self._set["ylim"]

    def get_xaxis_transform(self) -> Any:
        def placed(point: Any) -> tuple[float, float]:
            return self._placed(point)[0], self.transAxes.transform(point)[1]

        return SimpleNamespace(transform=placed)

    def _scaled(self, points: Any) -> Floats:
        scaled = np.array(points, dtype=float)
        for i in self._logs:
            scaled[..., i] = np.log10(np.maximum(scaled[..., i], 1e-300))
        return scaled

    def _placed(self, points: Any) -> Floats:
        return np.asarray(self._scaled(points) * self._slopes + self._origin)


class PlainStage(Stage):
    """A stage whose ``prepare`` draws its backdrop. It makes real axes only if a drawing must."""

    def __init__(
        self, prepare: Callable[[Any], Any], size: tuple[float, float], subject: str
    ) -> None:
        self._target = _Plane(size)
        self._make_real = partial(Stage, prepare, size, {}, subject)
        self._frame_with(prepare(self._target).svg, [self._target], subject)

    @cached_property
    def _real(self) -> Stage:
        return self._make_real()

    def draw(self, draw: Callable[[Any], Any]) -> tuple[Frame, Beyond]:
        return self._real.draw(draw)
