"""The explorer of Rinott's procedure on a table, with a forecast in place of the long run."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rsbook import _checks, constants
from rsbook._numeric import Floats, sample_mean, sample_std
from rsbook.explore.file._forecast import chance_correct, mean_cost
from rsbook.explore.procedures._experiment import Experiment
from rsbook.explore.procedures._explore_procedure import board_of
from rsbook.explore.procedures._long_run import LongRun
from rsbook.explore.sliders._board import Board
from rsbook.explore.sliders._curves import Curves, Exact, Plot
from rsbook.explore.sliders._questions import Questions
from rsbook.explore.sliders._slider import Slider
from rsbook.selection._two_stage import rinott

_ROUND = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_DELTAS = (0.5, 0.625, 0.75, 1, 1.5, 2, 3, 4)
_ALPHAS = (0.01, 0.025, 0.05, 0.10, 0.20)
# Beyond so many systems the forecast of success would keep a slider waiting.
_MOST_SYSTEMS, _STUDIES = 50, 40


def table_board(
    data: pd.DataFrame,
    best: _checks.Best,
    start: Mapping[str, Any],
    questions: Questions | None = None,
) -> Board:
    """Return the explorer. ``start`` has α, and δ and n₀ or None to have them suit the table."""
    counts = data.count()
    if len(counts) < 2:
        raise ValueError("the file holds a single series, but at least two systems are needed")
    if counts.min() < 2:
        raise ValueError(f"system {counts.idxmin()!r} needs at least two replications")
    columns = [column.dropna().to_numpy() for _, column in data.items()]
    means, stds = (np.array(list(map(f, columns))) for f in (sample_mean, sample_std))
    if not stds.any():
        raise ValueError(
            "no system's output varies. Did every replication use the same random numbers?"
        )
    sliders = _sliders(data, stds, **start)
    long_run = LongRun(Experiment(rinott, data, {"best": best, **sliders}), _STUDIES)
    gaps = means.max() - means if best == "max" else means - means.min()
    board = board_of(
        long_run, 1, lambda: [Curves(plot, sliders) for plot in _forecasts(gaps, stds)], questions
    )
    board.note = (
        "δ was chosen to suit these data, so this selection has no guarantee."
        if start["delta"] is None
        else "A guarantee needs settings chosen before the data."
    )
    return board


def _sliders(
    data: pd.DataFrame, stds: Floats, delta: float | None, n0: int | None, alpha: float
) -> dict[str, Slider]:
    counts = data.count()
    shortest = int(counts.min())
    n0, usual = n0 or min(20, shortest), min(20, shortest)
    if delta is None:
        first = sample_std(data.head(min(n0, shortest)).to_numpy().T)
        h = constants.rinott(len(counts), n0, alpha)
        enough = h * float(np.max(np.where(first > 0, first, stds) / np.sqrt(counts)))
        delta = next(stop for stop in _round_numbers(enough) if stop >= enough)
    pilots = {round(n) for n in np.geomspace(3, usual, 5)} if usual > 6 else set(range(2, 7))
    longer = (n for n in (30, 40, 50, 75, 100) if n < shortest)
    deltas = [delta if times == 1 else float(f"{times * delta:.3g}") for times in _DELTAS]
    return {
        "delta": Slider("δ", deltas, start=delta, live=_round_numbers(delta)),
        "n0": Slider(
            "n₀", sorted({*pilots, n0}), start=n0, live=[*range(2, usual), *longer, shortest]
        ),
        "alpha": Slider("α", sorted({*_ALPHAS, alpha}), start=alpha, live=[0.15, 0.25]),
    }


def _forecasts(gaps: Floats, stds: Floats) -> list[Plot]:
    """Return the long run of normal systems with the table's means and variances."""
    names, rivals = ["delta", "n0", "alpha"], np.arange(len(gaps)) != np.argmin(gaps)
    lines = {
        "within δ": Exact(lambda **at: chance_correct(gaps, stds, **at, within=at["delta"]), names),
        "the best": Exact(lambda **at: chance_correct(gaps, stds, **at), names),
        "least favourable": Exact(
            lambda **at: chance_correct(at["delta"] * rivals, stds, **at), names
        ),
    }
    success = Plot(
        "Forecast success (%)", lines, True, promise=Exact(lambda alpha: 1 - alpha, ["alpha"])
    )
    cost = {"mean": Exact(lambda **at: mean_cost(stds, **at), names)}
    return [success] * (len(gaps) <= _MOST_SYSTEMS) + [
        Plot("Forecast cost (replications)", cost, log=True)
    ]


def _round_numbers(centre: float) -> list[float]:
    """Return round numbers from a tenth of ``centre`` to ten times it."""
    power = math.floor(math.log10(centre))
    stops = (float(f"{digits}e{p}") for p in range(power - 1, power + 2) for digits in _ROUND)
    return [stop for stop in stops if centre / 10 <= stop <= 10 * centre]
