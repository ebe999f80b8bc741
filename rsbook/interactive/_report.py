"""What a study's runs show, at one moment."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from rsbook._checks import Best
from rsbook._numeric import sign_of
from rsbook._text import amount, called
from rsbook._tuple_names import findable
from rsbook.interactive._digits import plain_power, raised, significant_digits
from rsbook.interactive._runs import StudyRun
from rsbook.results._base import Result, Truth, Verdict, result_class
from rsbook.results._selection import within_delta


def duration(hours: float) -> str:
    """Write a time in the unit that suits it."""
    for unit, size, least in (("days", 24, 3), ("hours", 1, 1.5), ("minutes", 1 / 60, 1.5)):
        if hours >= least * size:
            return f"{hours / size:,.1f} {unit}"
    return f"{hours * 3600:.2g} seconds"


def digits(means: Sequence[float], errors: Sequence[float]) -> list[str]:
    """Write estimates to their significant digits, all with the same power of ten."""
    power = plain_power(max(errors, default=0) or 1)
    return [
        significant_digits(mean, se, power=power) if se else "no variance"
        for mean, se in zip(means, errors, strict=True)
    ]


class StudyLog(pd.DataFrame):
    """A study's log, which shows powers of ten in a notebook as its reports do."""

    @property
    def _constructor(self) -> type["StudyLog"]:
        return StudyLog

    def _repr_html_(self) -> str | None:
        html = super()._repr_html_()
        return None if html is None else raised(html)


Log = StudyLog  # its name in the pickles of earlier releases


@result_class
class StudyReport(Result):
    """Estimates and standard errors from a :class:`Study`. It promises nothing.

    It covers the systems that have runs, and does not change as the study goes on.

    Attributes
    ----------
    leader : hashable or None
        The system with the best mean among those not dropped; the first, in a tie.
        :func:`evaluate` judges it as the study's choice.
    means : pandas.Series
        Pooled mean by system.
    standard_errors : pandas.Series
        Standard error of each mean, with b − 1 degrees of freedom.
    n : pandas.Series
        Replications behind each mean.
    b : pandas.Series
        Batches behind each mean.
    behind : pandas.Series
        How far each system trails the leader, in standard errors of the difference.
    dropped : tuple
        Names of the dropped systems.
    hours : float
        Time that the whole study has spent, discarded runs included.
    best : {"max", "min"}
        Whether larger or smaller is better.
    measure : str
        What a replication measures.
    seed : int
        Pass it as ``rng`` to repeat the study.
    """

    means: pd.Series
    standard_errors: pd.Series
    n: pd.Series
    b: pd.Series
    dropped: tuple[Hashable, ...]
    hours: float
    best: Best
    measure: str
    seed: int
    _heading: str
    _runs: tuple[StudyRun, ...]
    _spent: int
    _waiting: tuple[Hashable, ...]

    @property
    def _sign(self) -> float:
        return sign_of(self.best)

    @property
    def leader(self) -> Hashable:
        scores = {
            name: self._sign * mean for name, mean in self.means.items() if name not in self.dropped
        }
        return max(scores, key=scores.__getitem__, default=None)

    @property
    def behind(self) -> pd.Series:
        if self.leader is None:
            return pd.Series(np.nan, self.means.index, name="behind")
        top = self.means.index.get_loc(self.leader)
        gaps = self._sign * (self.means.iloc[top] - self.means)
        ratios = gaps / np.hypot(self.standard_errors.iloc[top], self.standard_errors)
        return ratios.where(gaps != 0, 0.0).rename("behind")

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""
        errors = self.standard_errors
        columns = {"n": self.n, "mean": self.means, "s.e.": errors}
        written = digits(self.means.tolist(), errors.tolist())
        return findable(pd.DataFrame({**columns, "digits": written, "behind": self.behind}))

    def _printed(self) -> tuple[pd.DataFrame, str]:
        cells, sentence = super()._printed()
        behind = self.behind.dropna().to_dict()
        cells["behind"] = [f"{behind[name]:z.1f}" if name in behind else "" for name in cells.index]
        # Whole units are kept, so that the figure agrees with `Study.runs` once that is rounded.
        cells["s.e."] = [
            amount(round(se, 0) if se >= 100 else float(f"{se:.3g}"))
            for se in self.standard_errors.loc[cells.index]
        ]
        return cells if len(cells) > 1 else cells.drop(columns="behind"), sentence

    def __repr__(self) -> str:
        return super().__repr__() if self._runs else self._sentence()

    def _repr_html_(self) -> str:
        return raised(super()._repr_html_()) if self._runs else f"<p>{self._sentence()}</p>"

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        out = [name in self.dropped for name in table.index]
        return table.iloc[np.lexsort((-self._sign * table["mean"].to_numpy(), out))[:count]]

    def _title(self) -> str:
        return self._heading

    def _sentence(self) -> str:
        spent = f"Time spent: {duration(self.hours)}."
        if not self._runs:
            return f"The study has no runs to report. {spent}"
        words = []
        if len(self.means) > 1 and self.leader is not None:
            leader = called(self.leader, "System")
            words.append(f"{leader} leads; “behind” is in standard errors of the difference.")
        if self.dropped:
            words.append(f"Dropped: {listed(self.dropped)}.")
        if self._waiting:
            words.append(f"Still to run: {listed(self._waiting)}.")
        return " ".join([*words, spent])

    def _judge(self, truth: Truth) -> Verdict:
        if self.leader is None:
            raise ValueError("the study has no leader to judge: run a system and do not drop it")
        scores = self._sign * truth.means
        loss = float(scores.max() - scores[truth.names.get_loc(self.leader)])
        good = within_delta(loss, truth)
        return Verdict(self._spent, self.leader, correct=loss == 0, good=good, loss=loss)


def runs_of(report: StudyReport) -> tuple[StudyRun, ...]:
    """Return the runs behind a report, with their batch means."""
    return report._runs


def listed(names: Sequence[Hashable]) -> str:
    rest = f" and {len(names) - 10:,} more" if len(names) > 10 else ""
    return ", ".join(map(called, names[:10])) + rest
