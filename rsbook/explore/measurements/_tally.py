"""The trials at one setting, which are run in blocks so that an estimate can fill in."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rsbook._numeric import Floats
from rsbook.results._evaluation import Evaluation

# Block b has seed b. The first is the few trials that every build repeats.
_FIRST_BLOCK, _BLOCK, _SMALL_BLOCK = 4, 50, 10
_QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}

Numbers = dict[str, float | None]


class Tally:
    """Runs ``recipe(trials, seed)`` until it has ``wanted`` trials; an exact one has none."""

    def __init__(
        self, recipe: Callable[..., Any], wanted: int, keep: int, automatic: bool = True
    ) -> None:
        self.wanted, self._recipe, self._keep, self.automatic = wanted, recipe, keep, automatic
        # Trials that must be asked for may be slow, so they come in smaller blocks.
        self.block = _BLOCK if automatic else _SMALL_BLOCK
        self.trials, self.finished = 0, False
        self.estimates: Numbers = {}
        self.first_trials: dict[str, list[float | None]] = {}
        self._blocks: list[dict[str, Floats]] = []
        self._lock = threading.Lock()

    def restore(self, estimates: Numbers, first_trials: dict[str, list[float | None]]) -> None:
        """Take stored results in place of running."""
        self.estimates, self.first_trials = estimates, first_trials
        self.trials, self.finished = self.wanted, True

    def check(self) -> dict[str, list[float | None]]:
        """Return the outcomes of the first few trials, or the exact values, worked out afresh."""
        if not self.wanted:
            return {name: [_rounded(value)] for name, value in self._exact().items()}
        block = self._block(min(_FIRST_BLOCK, self.wanted), 1)
        return {name: [_rounded(value) for value in values] for name, values in block.items()}

    def names(self) -> list[str]:
        """Return the outcomes' names, for which a few trials may have to be run."""
        return list(self.estimates or self.check())

    def extend(self, *, quietly: bool = False) -> None:
        """Run one more block; ``quietly`` leaves the estimates until the last."""
        with self._lock:
            if self.finished:
                return
            if not self.wanted:
                self.restore({name: _rounded(x) for name, x in self._exact().items()}, {})
                return
            size = self.block - self.trials % self.block if self.trials else _FIRST_BLOCK
            left = self.wanted - self.trials
            # rs.evaluate needs two trials, so a last one is not left alone.
            size = left if left <= size + 1 else size
            self._blocks.append(self._block(size, len(self._blocks) + 1))
            if not quietly or size == left:
                self._summarize()
            self.trials += size
            if size == left:
                self.finished, self._blocks = True, []

    def _exact(self) -> Mapping[str, float]:
        values = self._recipe()
        if not isinstance(values, Mapping):
            raise TypeError(f"an exact recipe must return a dict of numbers, not {values!r:.60}")
        return values

    def _block(self, trials: int, seed: int) -> dict[str, Floats]:
        made = self._recipe(trials, seed)
        if isinstance(made, Evaluation):
            made = made.runs.drop(columns=["seed", "selected"], errors="ignore")
        table = pd.DataFrame(made)
        if len(table) != trials or not all(isinstance(name, str) for name in table):
            raise ValueError(
                f"a recipe must return named outcomes with a row for each of its {trials} "
                f"trials, not {len(table)} rows of {list(table)!r:.60}"
            )
        block = {name: np.asarray(values, dtype=np.float64) for name, values in table.items()}
        if infinite := [name for name, values in block.items() if np.isinf(values).any()]:
            raise ValueError(f"a trial gave an infinite {infinite[0]!r}")
        return block

    def _summarize(self) -> None:
        blocks = [
            (block, np.full(len(next(iter(block.values()))), np.nan)) for block in self._blocks
        ]
        names = dict.fromkeys(name for block in self._blocks for name in block)
        table = {name: np.concatenate([b.get(name, none) for b, none in blocks]) for name in names}
        estimates: Numbers = {}
        for name, column in table.items():
            # NaN marks a trial to which an outcome does not apply.
            values = column[~np.isnan(column)]
            estimates[name] = _rounded(values.mean()) if len(values) else None
            error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
            estimates[f"{name}_se"] = _rounded(error, 3)
            if not np.isin(values, (0, 1)).all():
                found = np.quantile(values, list(_QUANTILES.values()))
                estimates |= {
                    f"{name}_{q}": _rounded(x) for q, x in zip(_QUANTILES, found, strict=True)
                }
        first = {name: xs[: self._keep].tolist() for name, xs in table.items() if self._keep}
        self.first_trials = {name: [_rounded(x, 4) for x in xs] for name, xs in first.items()}
        self.estimates = estimates


def _rounded(value: float, digits: int = 6) -> float | None:
    if math.isnan(value):
        return None
    short = float(f"{value:.{digits}g}")
    return int(short) if short.is_integer() and abs(short) < 1e15 else short
