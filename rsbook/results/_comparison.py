"""The result of a multiple comparison procedure."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from rsbook._checks import Best
from rsbook._later import LazyField
from rsbook._numeric import Floats
from rsbook._text import called, column
from rsbook.results._base import Truth, Verdict, result_class
from rsbook.results._intervals import covers, versus_best
from rsbook.results._selection import Sampled

_NAMED = 6


@result_class
class Comparison(Sampled):
    """Simultaneous confidence intervals for differences between means.

    Attributes
    ----------
    intervals : pandas.DataFrame
        ``lower``, ``estimate`` and ``upper``. For all pairs the index is ``(a, b)``, with a
        before b in the input, and the interval is for a minus b. Otherwise the index is the
        name, and the interval is for that system minus the control or, for MCB, minus the
        best of the others. A one-sided interval has an infinite limit.
    p_values : pandas.Series
        Indexed like ``intervals``, and adjusted for the number of comparisons: the smallest α
        at which each interval would exclude zero. For MCB, that at which a system would be
        ruled out or, if it leads, declared the best. A value below 10⁻¹² is an upper bound.
    contenders : tuple or None
        The systems that the intervals do not rule out as the best, in input order. None if
        the direction is unknown.
    control : hashable or None
        Name of the control, if there is one.
    guarantee : str
        What is promised, and on what conditions.
    n : pandas.Series
        Observations used, by system.
    means : pandas.Series
        Sample mean by system.
    working : mapping
        The procedure's settings, constants and intermediate statistics.
    unused : pandas.Series or None
        For recorded data, the replications left over by system.
    procedure : str
        Name of the procedure.
    best : {"max", "min"} or None
        Whether larger or smaller is better, if that is known.
    measure : str
        What an observation measures.
    seed : int
        Pass it as ``rng`` to repeat the run.
    """

    intervals: LazyField[pd.DataFrame] = LazyField()
    best: Best | None
    control: Hashable = None
    p_values: LazyField[pd.Series | None] = LazyField(default=None)

    @property
    def contenders(self) -> tuple[Hashable, ...] | None:
        """The systems that may be the best, or None if the direction is unknown."""
        return None if self.best is None else tuple(self.means.index[self._standing()[0]])

    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded; a control's row has no interval."""
        return self.intervals.copy() if self._pairwise else super().table().join(self.intervals)

    @property
    def _pairwise(self) -> bool:
        return isinstance(self._labels("intervals"), pd.MultiIndex)

    @property
    def _sign(self) -> float:
        return -1.0 if self.best == "min" else 1.0

    def _control_position(self) -> int:
        return int(self._labels("means").get_loc(self.control))

    def _standing(self) -> tuple[np.ndarray, Floats, Floats]:
        """By system: whether it may be best, and the least and most that it trails the best."""
        low, estimate, high = (self._sign * self.intervals.to_numpy()).T[:: int(self._sign)]
        if self._pairwise:
            a, b = self.intervals.index.codes
            least, most = np.zeros((2, len(self.means)))
            for bound, a_trails, b_trails in ((least, -high, low), (most, -low, high)):
                np.maximum.at(bound, a, a_trails)
                np.maximum.at(bound, b, b_trails)
        elif self.control is not None:
            low, high = np.insert([low, high], self._control_position(), 0, axis=1)
            least = np.maximum(low.max() - high, 0)
            first, second = np.sort(high)[:-3:-1]
            most = np.maximum(np.where(high == first, second, first) - low, 0)
        else:
            # Without noise, systems that tie for best have the interval [0, 0].
            return (high > 0) | (estimate >= 0), np.zeros(len(low)), -low
        return least == 0, least, most

    def _title(self) -> str:
        if self._pairwise:
            return f"{self.procedure}: a minus b"
        if self.control is not None:
            return f"{self.procedure}: each mean minus that of {called(self.control)}"
        others = "largest" if self.best == "max" else "smallest"
        return f"{self.procedure}: each mean minus the {others} of the others"

    def _sentence(self) -> str:
        findings = self._differences() if self.best is None else self._ranking()
        return f"{findings} {self.guarantee} {self._effort()}"

    def _ranking(self) -> str:
        may, least, most = self._standing()
        names, order = self.means.index, np.argsort(-self._sign * self.means.to_numpy())
        spans = _spans(least, most)
        entries = {
            i: called(names[i]) + (f" ({spans[i]} behind)" if spans[i] else "") for i in order
        }
        if may.sum() == 1:
            words = f"{called(names[may.argmax()], 'System')} is the best."
        else:
            words = f"May be the best: {_listed([entries[i] for i in order if may[i]])}."
        if may.all():
            return f"{words} No system is ruled out."
        return f"{words} Not the best: {_listed([entries[i] for i in order if not may[i]])}."

    def _differences(self) -> str:
        resolved = self.intervals[self._resolved()]
        ends = np.sort(resolved[["lower", "upper"]].abs().to_numpy())
        found: list[str] = []
        for label, gap, span in zip(
            resolved.index, resolved["estimate"], _spans(*ends.T), strict=True
        ):
            a, b = label if self._pairwise else (label, self.control)
            a, b = (a, b) if gap > 0 else (b, a)
            found.append(
                f"{called(a, 'system' if found else 'System')} exceeds {called(b)} by {span}"
            )
        words = _listed(found) if found else "Every interval includes zero"
        return f'{words}. Pass best="max" or best="min" to see which systems may be the best.'

    def _resolved(self) -> np.ndarray:
        """Whether each interval excludes zero."""
        lower, _, upper = self.intervals.to_numpy().T
        return np.asarray((lower > 0) | (upper < 0))

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        if self.best is None:
            scores = table["estimate"].abs().fillna(np.inf).to_numpy()
        elif self._pairwise:
            a, b = self.intervals.index.codes
            signed = self._sign * self.means.to_numpy()
            scores = np.minimum(signed[a], signed[b])
        else:
            scores = self._sign * self.means.reindex(table.index).to_numpy()
        return table.iloc[np.argsort(-scores, kind="stable")[:count]]

    def _judge(self, truth: Truth) -> Verdict:
        means = truth.means
        if not (names := self._labels("means")).equals(truth.names):
            means = means[[truth.names.get_loc(name) for name in names]]
        if self._pairwise:
            a, b = self._labels("intervals").codes
            targets = means[a] - means[b]
        elif self.control is not None:
            control = self._control_position()
            targets = np.delete(means - means[control], control)
        else:
            targets = versus_best(means, self._sign)
        return Verdict(n=self._total(), covered=covers(self._values("intervals"), targets))


def is_pairwise(result: Comparison) -> bool:
    """Whether there is an interval for every pair."""
    return result._pairwise


def may_be_best(result: Comparison) -> np.ndarray:
    """Mark the systems that the intervals do not rule out."""
    return result._standing()[0]


def marked_rows(result: Comparison) -> np.ndarray:
    """Mark the intervals that exclude zero or, for MCB, the systems that may be the best."""
    differences = result._pairwise or result.control is not None
    return result._resolved() if differences else result._standing()[0]


def _spans(least: Floats, most: Floats) -> list[str]:
    """Put the limits of each distance into words; none, where they say nothing."""
    texts = column(np.concatenate([least, most, [0]]))
    spans = []
    for i in range(len(least)):
        low, high = texts[i], texts[len(least) + i]
        if math.isinf(most[i]):
            spans.append(f"at least {low}" if least[i] > 0 else "")
        elif least[i] == 0:
            spans.append(f"at most {high}")
        else:
            spans.append(low if low == high else f"{low} to {high}")
    return spans


def _listed(entries: Sequence[str]) -> str:
    rest = f"; and {len(entries) - _NAMED:,} more" if len(entries) > _NAMED else ""
    return "; ".join(entries[:_NAMED]) + rest
