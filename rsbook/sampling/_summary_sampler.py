"""Serve a procedure from statistics, where they are all that it needs."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rsbook import _checks
from rsbook._later import Later
from rsbook._numeric import Floats, Ints
from rsbook.cautions._assumed import check_statistics
from rsbook.sampling._errors import needs_observations
from rsbook.sampling._model import Model, Systems, as_model, require_recorded
from rsbook.sampling._options import Options
from rsbook.sampling._sampler import Sampler
from rsbook.sampling._summary import Statistics

# A standard whose mean is known has a row, but no statistics.
_UNSAMPLED = Statistics(0.0, 0.0, 0)


def open_sampler(systems: Systems, **options: Unpack[Options]) -> Sampler:
    """Open an experiment for a procedure that needs only means and standard deviations."""
    model = as_model(systems)
    return (_SummarySampler if model._summarized else Sampler)(model, **options)


class _SummarySampler(Sampler):
    """Hands out whole stages, since a mean cannot be split into its observations."""

    _takes_summaries = True

    def __init__(self, model: Model, **options: Unpack[Options]) -> None:
        if options.get("executor") is not None or options.get("checkpoint") is not None:
            raise TypeError("a summary has nothing to simulate, so drop executor and checkpoint")
        super().__init__(model, **options)
        if self.crn:
            raise needs_observations("crn=True, which pairs them across systems,")
        rows = [s if isinstance(s, Statistics) else _UNSAMPLED for s in model._sources]
        self._origins, self._stds, self._later_means = np.array(
            [(s.mean, s.std, s.later_mean) for s in rows]
        ).T
        self._first_n, self._later_n = np.array([(s.n, s.later_n) for s in rows]).T

    @property
    def means(self) -> Floats:
        later_share = np.maximum(self.n - self._first_n, 0) / np.maximum(self.n, 1)
        return np.asarray(self._origins + later_share * (self._later_means - self._origins))

    def cautions(self) -> Later[tuple[str, ...]]:
        return Later(
            check_statistics, self.names, self._stds, self._first_n, self._evidence.assumed
        )

    def take_all(self, n0: int | None, *, least: int = 2, pooled: bool = False) -> list[Floats]:
        raise needs_observations("a paired comparison")

    def _sizes_on_record(self) -> list[int]:
        return [max(size, 2) for size in self._first_n.tolist()]

    def take_stds(self, count: int | Ints, among: Ints | None = None) -> Floats:
        chosen = np.arange(self.k) if among is None else among
        sizes = self._first_n[chosen]
        if (sizes != count).any():
            low, high = sizes.min(), sizes.max()
            if not isinstance(count, int):
                raise ValueError(
                    "n0 differs from the summary's sizes, and a summary cannot be split; "
                    "pass n0=None to use them"
                )
            raise ValueError(
                f"n0 is {count:,}, but the summary is of {low:,} observations per system, and a "
                f"summary cannot be split; pass n0={low}"
                if low == high
                else f"n0={count} takes equally many observations from each system, but the "
                f"summary's sizes run from {low:,} to {high:,}, and a summary cannot be split. "
                "Of the two-stage procedures, nsgs takes unequal sizes, with n0=None"
            )
        self.n[chosen] = count
        return np.asarray(self._stds[chosen])

    def take_all_stds(self, n0: int | None, *, pooled: bool = False, known: bool = False) -> Floats:
        self._require_one_stage()
        least = 1 if known or (pooled and self._first_n.max() > 1) else 2
        if n0 is not None:
            return self.take_stds(_checks.whole("n0", n0, least if known else 2))
        require_recorded(self.names, self.sources, [least] * self.k)
        self.n[:] = self._first_n
        return np.asarray(self._stds)

    def extend_to(self, totals: ArrayLike) -> Floats:
        if not self.n.any():  # a procedure of one stage
            self._require_one_stage()
            self.plan(totals)
            if self._first_n.min() < self._first_n.max():
                raise ValueError(
                    "this procedure needs equal sample sizes, but the summary's differ"
                )
            self.n[:] = self._first_n
            return self.means
        wanted = self.plan(totals) > self.n
        self.n[wanted] += self._later_n[wanted]
        return np.where(wanted, self._later_means, np.nan)

    def _require_one_stage(self) -> None:
        if self._later_n.any():
            raise ValueError(
                "this procedure has one stage, and an extended summary lacks the standard "
                "deviations of both stages together; pass those to a new rs.summary"
            )
