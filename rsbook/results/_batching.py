"""What the batching rules and their test for correlation found."""

import math

import pandas as pd

from rsbook.results._assumptions import p_value_text
from rsbook.results._base import Result, result_class
from rsbook.results._estimate import Estimate


@result_class
class CorrelationTest(Result):
    """Evidence that neighbouring values in a series are positively correlated.

    Attributes
    ----------
    statistic : float
        Von Neumann's C, which is close to the lag-one correlation.
    pvalue : float
        The approximate chance of so large a C from independent normal values.
    n : int
        Number of values tested.
    """

    statistic: float
    pvalue: float
    n: int

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        row = {"n": self.n, "statistic": self.statistic, "pvalue": self.pvalue}
        return pd.DataFrame(row, index=[""])

    def _printed(self) -> tuple[pd.DataFrame, str]:
        cells, sentence = super()._printed()
        return cells.assign(pvalue=p_value_text(self.pvalue)), sentence

    def _title(self) -> str:
        return "Von Neumann's test"

    def _sentence(self) -> str:
        return (
            "A small p-value is evidence that neighbouring values are positively correlated. "
            "A large one does not prove them independent."
        )


@result_class
class ReviewedEstimate(Estimate):
    """An :class:`Estimate` with the interim reviews that led to it.

    ``working["reviews"]`` has a row for each review, and the last row is the estimate
    itself. Its columns are ``n``, ``batches``, ``batch_size``, ``estimate``, ``lower``,
    ``upper``, ``sigma`` (the square root of the estimated variance parameter), ``pvalue``
    (von Neumann's; NaN if the batch means are all equal) and ``rule``, which sets the
    *next* review's batches: ``"FNB"`` or ``"SQRT"``, and ``"end"`` in the last row.
    """

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        reviews: pd.DataFrame = self.working["reviews"]
        return reviews.copy()

    def _printed(self) -> tuple[pd.DataFrame, str]:
        cells, sentence = super()._printed()
        pvalues = self.table()["pvalue"].loc[cells.index]
        cells["pvalue"] = ["no test" if math.isnan(p) else p_value_text(p) for p in pvalues]
        return cells, sentence

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        return table.tail(count)
