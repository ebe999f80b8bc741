"""A procedure's measured long-run behaviour."""

import pandas as pd

from rsbook._text import amount
from rsbook.results._base import Result, result_class

MEASURES = {
    "pcs": "correct selection",
    "pgs": "pick within δ",
    "coverage": "all intervals hold",
    "opportunity_cost": "opportunity cost",
    "mean_size": "subset size",
    "mean_n": "observations a trial",
}


@result_class
class Evaluation(Result):
    """How a procedure fared over many independent trials.

    Each estimate has a standard error under the same name with ``_se`` added. An estimate
    that does not apply to the procedure is None.

    Attributes
    ----------
    pcs : float or None
        Share of trials with a correct selection. Any system tied for best is correct,
        and so is any subset that contains one.
    pgs : float or None
        Share with a good selection: one that trails the best by less than δ.
    coverage : float or None
        Share in which all the intervals held at once.
    opportunity_cost : float or None
        Average distance from the selected system's true mean to the best one.
    mean_size : float or None
        Average number of systems in a subset.
    mean_n : float
        Average total of observations in a trial.
    runs : pandas.DataFrame
        One row per trial, with the ``seed`` that repeats it and its outcome.
    trials : int
        Number of trials.
    procedure : str
        Name of the function that was run.
    alpha : float or None
        The α that it ran with, if it has one.
    """

    procedure: str
    trials: int
    alpha: float | None
    pcs: float | None
    pcs_se: float | None
    pgs: float | None
    pgs_se: float | None
    coverage: float | None
    coverage_se: float | None
    opportunity_cost: float | None
    opportunity_cost_se: float | None
    mean_size: float | None
    mean_size_se: float | None
    mean_n: float
    mean_n_se: float
    runs: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        rows = {
            label: (getattr(self, name), getattr(self, f"{name}_se"))
            for name, label in MEASURES.items()
            if getattr(self, name) is not None
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "standard error"])

    def _printed(self) -> tuple[pd.DataFrame, str]:
        # Programs may look up the table's rows by name, so only the printed name is plainer.
        table = self.table().rename(index={MEASURES["mean_n"]: "observations per trial"})
        # The rows are on different scales, so each cell is rounded by itself.
        return table.map(lambda x: amount(float(f"{x:.4g}"))), self._sentence()

    def _title(self) -> str:
        return f"{self.procedure} in {self.trials:,} trials"

    def _sentence(self) -> str:
        return "The long-run values are likely to lie within two standard errors of these."
