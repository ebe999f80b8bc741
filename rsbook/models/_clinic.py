"""A terminating queue: one day at a walk-in clinic, with exact expected values."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._model import MAX_OBSERVATIONS, Model
from rsbook.sampling._sources import vectorized
from rsbook.sampling._streams import Seed, Stream, resolve_seed

_NAME = "clinic"
_BLOCK = 256
_MOST_PATIENTS = 1000
_MEASURES = ["mean wait", "share waiting long", "share seen at once", "length of day"]


class Clinic(Model):
    """What :func:`clinic` returns: a model whose observation is one day's mean wait.

    With the same ``rng``, ``sample``, ``waits`` and ``days`` describe the same days.
    """

    def __init__(self, patients: int, gap: float, service: float, long_wait: float) -> None:
        self._patients, self._gap, self._service = patients, gap, service
        self._long_wait = long_wait
        found = _found(patients, gap / (gap + service))
        ahead = np.arange(patients)
        # Service is memoryless, so the wait behind j patients is a sum of j whole consultations.
        self._true_waits = service * (found @ ahead)
        self._true_measures = [
            self._true_waits.mean(),
            (found[:, 1:] @ special.gammaincc(ahead[1:], long_wait / service)).mean(),
            found[:, 0].mean(),
            patients * gap + self._true_waits[-1] + service,
        ]
        super().__init__(
            {_NAME: vectorized(self._mean_waits, block=_BLOCK)},
            best="min",
            true_means=self._true_measures[:1],
            measure="mean wait over a day (minutes)",
        )

    @property
    def true_waits(self) -> pd.Series:
        """Exact expected wait of each patient, numbered from 1."""
        numbers = pd.RangeIndex(1, self._patients + 1, name="patient")
        return pd.Series(self._true_waits, numbers, copy=True)

    @property
    def true_measures(self) -> pd.Series:
        """Exact expected value of each column of :meth:`days`."""
        return pd.Series(self._true_measures, _MEASURES)

    def waits(self, n: int, *, rng: Seed = None) -> Floats:
        """Return every patient's wait in minutes: one row for each of n days."""
        return np.concatenate([waits for waits, _ in self._blocks(n, rng)])[: int(n)]

    def days(self, n: int, *, rng: Seed = None) -> pd.DataFrame:
        """Return four measures of each of n days.

        They are the mean wait, the share of patients who wait more than ``long_wait``, the
        share who do not wait at all, and the minutes from opening until the last one leaves.
        """
        blocks = [
            np.column_stack([w.mean(1), (w > self._long_wait).mean(1), (w == 0).mean(1), length])
            for w, length in self._blocks(n, rng)
        ]
        return pd.DataFrame(np.concatenate(blocks)[: int(n)], columns=_MEASURES)

    def _blocks(self, n: int, rng: Seed) -> Iterator[tuple[Floats, Floats]]:
        n, stream = _checks.whole("n", n, 1), Stream(resolve_seed(rng), _NAME, False)
        if n * self._patients > MAX_OBSERVATIONS:
            raise ValueError(f"n={n:,} is too large: at most {MAX_OBSERVATIONS:,} patients in all")
        return (self._simulate(stream.at(first), _BLOCK) for first in range(0, n, _BLOCK))

    def _mean_waits(self, rng: np.random.Generator, n: int) -> Floats:
        return self._simulate(rng, n)[0].mean(axis=1)

    def _simulate(self, rng: np.random.Generator, n: int) -> tuple[Floats, Floats]:
        """Return the waits on n days, and the days' lengths."""
        gaps = rng.exponential(self._gap, (n, self._patients))
        services = rng.exponential(self._service, (n, self._patients))
        # Lindley's recursion W' = max(W + S − A, 0) is a random walk less its lowest point.
        walk = np.zeros_like(gaps)
        np.cumsum(services[:, :-1] - gaps[:, 1:], axis=1, out=walk[:, 1:])
        waits = walk - np.minimum.accumulate(walk, axis=1)
        return waits, gaps.sum(axis=1) + waits[:, -1] + services[:, -1]


def _found(patients: int, leaves: float) -> Floats:
    """Return the chance that each arrival (a row) finds so many present (a column).

    ``leaves`` is the chance that a consultation ends before the next arrival.
    """
    count = np.arange(patients)
    departures = count[:, None] + 1 - count
    step = np.where(departures >= 0, leaves ** np.abs(departures), 0)
    step[:, 1:] *= 1 - leaves
    found = np.zeros((patients, patients))
    found[0, 0] = 1
    for j in range(1, patients):
        found[j, : j + 1] = found[j - 1, :j] @ step[:j, : j + 1]
    return found


@cited(chapter="replications")
def clinic(
    *, patients: int = 50, mean_gap: float = 10, mean_service: float = 8, long_wait: float = 30
) -> Clinic:
    """Return a walk-in clinic with one doctor, simulated one day at a time.

    It opens empty, admits a fixed number of patients and sees them in order of arrival.
    Gaps between arrivals and consultations are exponential. The day always ends, so the
    doctor may be slower than the arrivals.

    Parameters
    ----------
    patients : int, default 50
        Patients admitted in a day, at most 1,000.
    mean_gap, mean_service : float, default 10 and 8
        Mean minutes between arrivals, and in a consultation.
    long_wait : float, default 30
        Minutes beyond which a wait counts as long.

    Returns
    -------
    Clinic
        A model of one system, which also gives each patient's wait and several measures a day.

    Examples
    --------
    >>> import rsbook as rs
    >>> model = rs.models.clinic()
    >>> model.waits(3, rng=1).shape
    (3, 50)
    >>> print(model.true_waits[2].round(2))
    3.56
    """
    patients = _checks.whole("patients", patients, 1)
    if patients > _MOST_PATIENTS:
        raise ValueError(f"patients must be at most {_MOST_PATIENTS:,}, not {patients:,}")
    return Clinic(
        patients,
        _checks.positive("mean_gap", mean_gap),
        _checks.positive("mean_service", mean_service),
        _checks.positive("long_wait", long_wait),
    )
