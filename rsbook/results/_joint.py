"""Intervals for several measures of one system that hold together."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rsbook import _text
from rsbook.results._base import Result, result_class


@result_class
class JointEstimate(Result):
    """Simultaneous confidence intervals for the means of several measures.

    Attributes
    ----------
    intervals : pandas.DataFrame
        ``lower``, ``estimate`` and ``upper``, indexed by measure.
    n : int
        Replications used.
    alpha : float
        Bound on the chance that any interval misses.
    guarantee : str
        What is promised, and on what conditions.
    notes : tuple of str
        Anything else that the reader should know.
    working : mapping
        Each measure's own ``alpha``, ``standard_error`` and ``half_width``, as Series.
    """

    intervals: pd.DataFrame
    n: int
    alpha: float
    guarantee: str
    notes: tuple[str, ...]
    working: Mapping[str, Any]

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        return self.intervals.copy()

    def _title(self) -> str:
        return f"Bonferroni intervals from {self.n:,} replications"

    def _sentence(self) -> str:
        return " ".join([self.guarantee, *self.notes])

    def _printed(self) -> tuple[pd.DataFrame, str]:
        # Measures have units of their own, so each row is rounded by itself.
        cells, sentence = super()._printed()
        rows = [_text.column(row) for row in self.intervals.head(len(cells)).to_numpy()]
        return pd.DataFrame(rows, cells.index, cells.columns), sentence
