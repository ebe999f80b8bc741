"""The result of a comparison with a standard."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from rsbook._later import LaterTable, LazyField
from rsbook._numeric import Floats
from rsbook._text import amount, called
from rsbook.results._base import Truth, Verdict, result_class
from rsbook.results._intervals import covers, interval_table
from rsbook.results._selection import Selection


@result_class
class StandardSelection(Selection):
    """A :class:`Selection` in which one system, the standard, stays unless clearly beaten.

    In :func:`evaluate`, a standard that is tied for best is the only correct selection.

    Attributes
    ----------
    standard : hashable
        The standard's name. A known mean is called ``"standard"``, and has n = 0.
    known_mean : float or None
        The standard's mean, if it was given and not simulated.
    kept : bool
        Whether the standard was selected.
    intervals : pandas.DataFrame
        If the standard was kept, a one-sided interval for each alternative's mean minus
        the standard's, which limits how much worse the alternative can be. Otherwise MCB
        intervals for all the systems, the standard included.
    """

    standard: Hashable
    known_mean: float | None
    kept: bool
    intervals: LazyField[pd.DataFrame] = LazyField()

    def _title(self) -> str:
        if not self.kept:
            return f"{self.procedure} selects {called(self.selected)} over {self._called()}"
        return f"{self.procedure} keeps {self._called()}"

    def _called(self) -> str:
        if self.known_mean is None:
            return called(self.standard)
        return f"the known mean of {amount(self.known_mean)}"

    def _sentence(self) -> str:
        rule = f"better than the standard by more than c = {amount(self.working['c'])}."
        if not self.kept:
            return f"The selected system's sample mean is {rule} {super()._sentence()}"
        return (
            f"No alternative's sample mean is {rule} {self.guarantee} {self._effort()} Each "
            "interval is for a mean minus the standard's, and limits only how much worse it is."
        )

    def _judge(self, truth: Truth) -> Verdict:
        if self.known_mean is not None:
            means = np.append(self.known_mean, truth.means)
            truth = Truth(self._labels("means"), means, truth.delta)
        verdict = super()._judge(truth)
        scores = self._sign * truth.means
        if scores[truth.names.get_loc(self.standard)] == scores.max():
            return verdict._replace(correct=self.kept)
        return verdict

    def _covered(self, truth: Truth) -> bool | None:
        if not self.kept:
            return super()._covered(truth)
        position = truth.names.tolist().index(self.standard)
        return covers(self._values("intervals"), _versus(truth.means, position))


def standard_called(result: StandardSelection) -> str:
    """Return the standard's name, or words for a known mean."""
    return result._called()


def one_sided_intervals(
    names: pd.Index, means: Floats, position: int, sign: float, c: float
) -> LaterTable[pd.DataFrame]:
    """Limit how much worse than the standard, at ``position``, each other system can be."""
    gaps = _versus(means, position)
    limit, open_end = gaps - sign * c, np.full(len(gaps), sign * np.inf)
    lower, upper = (limit, open_end) if sign > 0 else (open_end, limit)
    return interval_table(names.delete(position), lower, gaps, upper)


def _versus(means: Floats, position: int) -> Floats:
    return np.delete(means, position) - means[position]
