"""How much of a run to discard, and the curve that says so."""

from collections.abc import Mapping
from dataclasses import field
from typing import Any

import pandas as pd

from rsbook.results._base import Result, result_class


@result_class
class WarmUp(Result):
    """A suggested length for the warm-up. It is a heuristic, and carries no guarantee.

    Attributes
    ----------
    cutoff : int
        Raw observations to discard from the start of a run: keep ``x[cutoff:]``.
    curve : pandas.Series
        The curve that the cutoff was read from. For Welch's method it is the moving average,
        by observation number from 1; for MSER, the marginal standard error, by the number of
        observations discarded.
    too_short : bool
        Whether the output seemed not to settle in the first half of the run. If so, do not
        rely on the cutoff.
    n : int
        Observations in a run.
    dropped : int
        Observations at the end that were not examined: for MSER, those that did not fill a
        batch, and for Welch's method, those beyond the end of the shortest run.
    notes : tuple of str
        How the curve was read, and anything else that the reader should know.
    working : mapping
        The method's settings and intermediate statistics.
    procedure : str
        Name of the method.
    """

    procedure: str
    cutoff: int
    curve: pd.Series
    too_short: bool
    n: int
    dropped: int = 0
    notes: tuple[str, ...] = ()
    working: Mapping[str, Any] = field(default_factory=dict)

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        row = {"n": self.n, "cutoff": self.cutoff, "kept": self.n - self.cutoff}
        return pd.DataFrame(row | {"too short": self.too_short}, index=[""])

    def _title(self) -> str:
        return self.procedure

    def _sentence(self) -> str:
        return " ".join([warm_up_verdict(self), *self.notes])


def warm_up_verdict(result: WarmUp) -> str:
    """Say what to discard, or that the run is too short to tell."""
    if result.too_short:
        return (
            f"The run is too short: the output does not seem to settle in the first half of "
            f"its {result.n:,} observations. Simulate for longer before relying on a cutoff."
        )
    if result.cutoff == 0:
        return "No warm-up shows above the noise."
    what = "observation" if result.cutoff == 1 else f"{result.cutoff:,} observations"
    return f"Discard the first {what}; some bias may remain."
