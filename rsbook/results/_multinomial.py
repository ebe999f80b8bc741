"""The result of a procedure that picks the most likely winner."""

from typing import ClassVar

import numpy as np
import pandas as pd

from rsbook._later import LazyField
from rsbook._text import called
from rsbook._tuple_names import findable
from rsbook.results._base import Truth, Verdict, result_class
from rsbook.results._selection import Selection


@result_class
class MultinomialSelection(Selection):
    """A :class:`Selection` of the system most likely to win, or the most popular answer.

    The ``means`` are the plain sample means, and played no part in the choice. For
    categorical data they are the shares, and ``n`` is the number of answers used.

    Attributes
    ----------
    wins : pandas.Series
        Replications won, or answers received, by name. AVC's wins among the nᵏ vectors
        are scaled to add up to n.
    categorical : bool
        Whether the data were a list of answers.
    """

    wins: LazyField[pd.Series] = LazyField()
    categorical: bool

    _by_wins: ClassVar[bool] = True

    @property
    def shares(self) -> pd.Series:
        """Each system's share of the wins, which estimates its chance of winning."""
        return (self.wins / self.n).rename("share")

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        table = findable(pd.DataFrame({"wins": self.wins, "share": self.shares}))
        return table if self.categorical else table.assign(mean=self.means)

    def _title(self) -> str:
        return (
            f"{self.procedure} selects {called(self.selected, 'answer')}"
            if self.categorical
            else super()._title()
        )

    def _total(self) -> int:
        return int(self._values("n")[0]) if self.categorical else super()._total()

    def _effort(self) -> str:
        if not self.categorical:
            return f"Each system had n = {self.n.iloc[0]:,}. {super()._effort()}"
        left = 0 if self.unused is None else self.unused.iloc[0]
        total = self._total()
        if left:
            return f"It used the first {total:,} of {total + left:,} answers."
        return f"It used every answer, {total:,} in all."

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        scores = table["wins"].to_numpy(dtype=float, copy=True)
        scores[[name == self.selected for name in table.index]] = np.inf
        return table.iloc[np.argsort(-scores, kind="stable")[:count]]

    def _judge(self, truth: Truth) -> Verdict:
        chances = truth.win_chances
        if chances is None:
            # Reversing the direction or sharing random numbers changes who tends to win.
            if not truth.means_are_win_chances or self.best != "max" or self.working["crn"]:
                raise ValueError(
                    f"{self.procedure} seeks the most likely winner, which need not have the best "
                    "mean. Give evaluate win_chances=..., for this direction, batch size and crn; "
                    "or use rs.models.multinomial(p) as it comes, without best, batches or crn"
                )
            chances = truth.means
        correct = chances[truth.names.get_loc(self.selected)] == chances.max()
        return Verdict(n=self._total(), selected=self.selected, correct=bool(correct))
