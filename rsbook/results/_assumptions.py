"""What the checks on normality and equal variances found."""

import pandas as pd

from rsbook._later import LazyField
from rsbook.results._base import result_class
from rsbook.results._selection import Sampled


@result_class
class AssumptionCheck(Sampled):
    """Evidence against normality and equal variances.

    Attributes
    ----------
    warnings : tuple of str
        What is doubtful and what to do about it, in plain sentences; empty if nothing is.
    n : pandas.Series
        Observations by system.
    means : pandas.Series
        Sample mean by system.
    stds : pandas.Series
        Sample standard deviation by system.
    skewness : pandas.Series
        Sample skewness by system.
    shapiro_pvalue : pandas.Series
        P-value of the Shapiro–Wilk test by system. Here and above, a statistic that a constant
        or very short sample cannot give is NaN, and a warning says so.
    bartlett : float or None
        Bartlett's statistic for the systems that vary; None if fewer than two do.
    bartlett_pvalue : float or None
        Its p-value.
    """

    warnings: tuple[str, ...]
    stds: LazyField[pd.Series] = LazyField()
    skewness: LazyField[pd.Series] = LazyField()
    shapiro_pvalue: LazyField[pd.Series] = LazyField()
    bartlett: float | None
    bartlett_pvalue: float | None

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        columns = (self.stds, self.skewness, self.shapiro_pvalue)
        return super().table().assign(**{str(c.name): c.to_numpy() for c in columns})

    def _printed(self) -> tuple[pd.DataFrame, str]:
        cells, sentence = super()._printed()
        shown = self.table().reindex(cells.index)
        cells["skewness"] = [f"{x:z.2f}".replace("nan", "") for x in shown["skewness"]]
        cells[self.shapiro_pvalue.name] = [p_value_text(p) for p in shown[self.shapiro_pvalue.name]]
        return cells, sentence

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        return table.sort_values(self.shapiro_pvalue.name, na_position="first").head(count)

    def _title(self) -> str:
        if self.bartlett is None or self.bartlett_pvalue is None:
            return self.procedure
        p = p_value_text(self.bartlett_pvalue)
        p = f"p {p}" if p.startswith("<") else f"p = {p}"
        return f"{self.procedure}: Bartlett's statistic {self.bartlett:,.2f}, {p}"

    def _sentence(self) -> str:
        if not self.warnings and not self.cautions:
            return f"Nothing is flagged. {self.guarantee}"
        new = [words for words in self.warnings if words not in self.cautions]
        return " ".join([*new, self.guarantee])


def p_value_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}".replace("nan", "")
