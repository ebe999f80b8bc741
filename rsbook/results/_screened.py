"""The result of a procedure that screens and then selects."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from rsbook.results._base import Truth, Verdict, result_class
from rsbook.results._intervals import covers, versus_best
from rsbook.results._selection import Selection


@result_class
class ScreenedSelection(Selection):
    """A :class:`Selection` made among the survivors of a screen.

    Attributes
    ----------
    subset : tuple
        Names of the survivors, in input order.
    intervals : pandas.DataFrame or None
        For each survivor, its mean minus the best of the other survivors' means (MCB).
        None if only one survived, which :func:`evaluate` counts as all intervals holding.
    """

    subset: tuple[Hashable, ...]

    def _sentence(self) -> str:
        words = (
            f"{len(self.subset):,} of {len(self.means):,} systems survived the screen. "
            f"{self.guarantee} {self._effort()}"
        )
        if self.intervals is None:
            return words
        others = "largest" if self.best == "max" else "smallest"
        return f"{words} Each interval is for a survivor's mean minus the {others} of the others'."

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        ranked, kept = super()._leading_rows(table, len(table)), set(self.subset)
        dropped = [name not in kept for name in ranked.index.tolist()]
        return ranked.iloc[np.argsort(dropped, kind="stable")[:count]]

    def _judge(self, truth: Truth) -> Verdict:
        return super()._judge(truth)._replace(size=len(self.subset))

    def _covered(self, truth: Truth) -> bool:
        if (limits := self._values("intervals")) is None:
            return True
        means = truth.means[[truth.names.get_loc(name) for name in self.subset]]
        return covers(limits, versus_best(means, self._sign))
