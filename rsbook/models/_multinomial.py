"""Systems whose chances of winning are known exactly."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._model import Model, win_chances_by_name
from rsbook.sampling._sources import vectorized
from rsbook.sampling._systems import name_index


class _Contest(Model):
    _means_are_win_chances = True


@cited(chapter="multinomial")
def multinomial(p: Any) -> Model:
    """Return independent systems whose chances of the largest output, and means, are ``p``.

    :func:`~rsbook.evaluate` can judge :func:`~rsbook.bem`, :func:`~rsbook.bg` and
    :func:`~rsbook.avc` on this model with no further help.

    Let rᵢ be the sum of ``p`` from system i onwards. System i gives rᵢ with chance pᵢ/rᵢ,
    and otherwise 0. The rᵢ decrease, so the first system to give more than 0 wins. BEM and
    BG behave alike on all systems with these chances. AVC also depends on the shape of the
    output, so measure it on a model like your own before relying on the size of its gain.

    Parameters
    ----------
    p : sequence or mapping
        Chances that add up to 1. A sequence names the systems "System 1" and so on.

    Returns
    -------
    Model
        Batching it, reversing its direction or using common random numbers changes the
        chances of winning.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.multinomial({"Ann": 0.5, "Bo": 0.3, "Cy": 0.2}).true_means.to_dict()
    {'Ann': 0.5, 'Bo': 0.3, 'Cy': 0.2}
    """
    if isinstance(p, Mapping | pd.Series):
        names = name_index(list(p.keys()))
    elif np.ndim(p) == 1 and len(p):
        names = name_index([f"System {i}" for i in range(1, len(p) + 1)])
    else:
        raise TypeError(f"p must be a sequence or mapping of chances, not {p!r:.60}")
    chances = win_chances_by_name("p", p, names)
    prizes = chances[::-1].cumsum()[::-1]
    return _Contest(
        {
            name: vectorized(partial(_draw, chance, prize))
            for name, chance, prize in zip(names, chances, prizes, strict=True)
        },
        best="max",
        true_means=chances,
        true_stds=np.sqrt(chances * (prizes - chances)),
    )


def _draw(chance: float, prize: float, rng: np.random.Generator, n: int) -> Floats:
    return np.where(prize * rng.random(n) < chance, prize, 0.0)
