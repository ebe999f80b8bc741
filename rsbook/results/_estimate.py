"""An estimate of one system's performance, with its confidence interval."""

import pandas as pd

from rsbook._later import Later, LazyEntries
from rsbook.results._base import Result, result_class


@result_class
class Estimate(Result):
    """A point estimate and a confidence interval for one system.

    Attributes
    ----------
    estimate : float
        The point estimate.
    lower : float
        Lower limit of its interval.
    upper : float
        Upper limit of its interval.
    half_width : float
        Half the interval's length.
    df : float or None
        Degrees of freedom behind the interval; None if it is distribution-free.
    variance_parameter : float or None
        For a series, the estimate of the limit of n Var(mean of n). None for independent
        replications, or if it is too large or small for a float (a note says so).
    n : int
        Observations used.
    dropped : int
        Observations left out.
    guarantee : str
        What is promised, and on what conditions.
    notes : tuple of str
        Anything else that the reader should know, such as what was dropped.
    working : mapping
        The method's settings and intermediate statistics.
    procedure : str
        Name of the method.
    alpha : float
        One minus the confidence level.
    """

    procedure: str
    estimate: float
    lower: float
    upper: float
    df: float | None
    alpha: float
    n: int
    guarantee: str
    dropped: int = 0
    variance_parameter: float | None = None
    notes: tuple[str, ...] = ()
    working: LazyEntries = LazyEntries(default=Later(dict))

    @property
    def half_width(self) -> float:
        """Half the interval's length."""
        # Where the method kept it, this is exact even beside a huge estimate.
        return float(self.working.get("half_width", (self.upper - self.lower) / 2))

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        row = {"lower": self.lower, "estimate": self.estimate, "upper": self.upper}
        return pd.DataFrame({"n": self.n, **row}, index=[""])

    def _title(self) -> str:
        return self.procedure

    def _sentence(self) -> str:
        return " ".join([self.guarantee, *self.notes])
