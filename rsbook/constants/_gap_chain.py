"""The law of the counts in Bechhofer and Goldsman's procedure, one replication at a time.

The stopping rule sees only how far each system is behind the leader, so these gaps are a
Markov chain. Its states are found as the probability reaches them, and each one's moves are
worked out once; after that a replication is one sparse product.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rsbook._numeric import Floats

# Work is counted, not timed, so that every machine gives the same answer. The unit is one move
# of one state in one replication, and a billion take about three seconds.
_STEP_COST, _MOVE_COST = 100_000, 100
# This many stored moves fill about a gigabyte.
_MOST_MOVES = 6e7
_WIDEST = np.iinfo(np.int16).max


class TooMuchWorkError(Exception):
    """The recursion has passed its limit."""


class Truncation(NamedTuple):
    """What holds if the procedure is truncated here."""

    miss: float  # The chance of an error, if the neglected paths stopped where they were left.
    doubt: float  # The part of ``miss`` that comes from those paths.
    mean_n: float


class _States:
    """The states that can occur after m, m + k, m + 2k, ... replications."""

    def __init__(self, k: int) -> None:
        self.n = 0
        self.gaps = np.zeros((0, k), np.int16)
        self.wrong = np.zeros(0)  # The chance of an error on stopping here.
        self.lead = np.zeros(0, np.int16)
        self.targets, self.chances = np.zeros((0, k), np.int32), np.zeros((0, k))
        self.stopped = np.zeros(0, np.intp)
        self.waiting = np.zeros(0, np.intp)  # Not stopped, and with no moves worked out yet.
        self.keys, self.places = np.zeros(0, np.uint64), np.zeros(0, np.int32)

    def reserve(self, n: int) -> None:
        """Make room for n states."""
        if n > len(self.wrong):
            for name in ("gaps", "wrong", "lead", "targets", "chances"):
                old = getattr(self, name)
                new = np.zeros((n + n // 2, *old.shape[1:]), old.dtype)
                new[: self.n] = old[: self.n]
                setattr(self, name, new)


class GapChain:
    """The procedure with stopping rule Z ≤ ``threshold``, for probabilities p, largest first."""

    def __init__(self, p: tuple[float, ...], theta: float, threshold: float, budget: float) -> None:
        self.p, self.k, self.theta, self.threshold = np.array(p), len(p), theta, threshold
        self.budget, self.work, self.moves = budget, 0.0, 0
        # With equal rivals we can forget which system is the best, and keep only the chance
        # that each one is, given the gaps. That makes k times fewer states.
        self.blind = p[0] > p[1] == p[-1] > 0
        # Gaps are kept in order among systems that cannot be told apart.
        self.alike = np.full(self.k - 1, True) if self.blind else self.p[1:] == self.p[:-1]
        # A state's key is a 64-bit linear hash of its counts. The multipliers sum to zero, so
        # only the gaps matter. Two states share a key with a chance of about 1e-19.
        self.multipliers = np.random.PCG64(0).random_raw(self.k)
        self.multipliers[:1] -= self.multipliers.sum(keepdims=True)

    def stages(self, neglect: float, truncation: int | None = None) -> Iterator[Truncation]:
        """Yield the stage after each replication, leaving at most ``neglect`` behind in each.

        Given a ``truncation``, curtail as well, and end once every path has stopped.
        """
        k, self.moves = self.k, 0
        phases = [_States(k) for _ in range(k)]
        self._add(phases[0], np.zeros((1, k), np.int16))
        phases[0].keys, phases[0].places = np.zeros(1, np.uint64), np.zeros(1, np.int32)
        mass, m = np.ones(1), 0
        settled = doubt = mean_n = 0.0
        while True:
            here, there = phases[m % k], phases[(m + 1) % k]
            wrong = here.wrong[: here.n]
            if m:
                yield Truncation(settled + float(np.einsum("i,i", mass, wrong)), doubt, mean_n)
            if truncation is not None:
                over = np.flatnonzero(here.lead[: here.n] >= min(truncation - m, _WIDEST))
                settled += float(mass[over] @ wrong[over])
                mass[over] = 0
            slight = _slight(mass[here.waiting], neglect)
            fresh, here.waiting = here.waiting[~slight], here.waiting[slight]
            left = float(mass[here.waiting] @ wrong[here.waiting])
            settled += left + float(mass[here.stopped] @ wrong[here.stopped])
            doubt += left
            mass[here.waiting] = mass[here.stopped] = 0
            running = float(mass.sum())
            if truncation is not None and running <= neglect:
                return
            mean_n += running

            self.work += _STEP_COST + k * (here.n + _MOVE_COST * len(fresh))
            if self.work > self.budget:
                raise TooMuchWorkError
            if len(fresh):
                self._expand(here, fresh, there)
            starts = np.arange(0, k * here.n + 1, k, dtype=np.int32)
            entries = here.chances[: here.n].ravel(), here.targets[: here.n].ravel(), starts
            mass, m = sparse.csc_array(entries, shape=(there.n, here.n)) @ mass, m + 1

    def _expand(self, here: _States, fresh: np.ndarray, there: _States) -> None:
        """Work out where each of the ``fresh`` states goes when each system wins."""
        k, gaps = self.k, here.gaps[fresh]
        if gaps.max() == _WIDEST:
            raise TooMuchWorkError
        # Crediting a win to the first of several equals keeps the gaps in order.
        winner = np.tile(np.arange(k), (len(gaps), 1))
        winner[:, 1:][self.alike & (gaps[:, 1:] == gaps[:, :-1])] = 0
        winner = np.maximum.accumulate(winner, axis=1).ravel()
        parents = gaps.astype(np.uint64) @ self.multipliers
        children = np.repeat(parents, k) - self.multipliers[winner]
        keys, which = np.unique(children, return_inverse=True)
        example = np.empty(len(keys), np.intp)
        example[which] = np.arange(len(which))

        at = np.searchsorted(there.keys, keys)
        new = at == len(there.keys)
        new[~new] = there.keys[at[~new]] != keys[~new]
        self.moves += k * int(new.sum())
        if self.moves > _MOST_MOVES:
            raise TooMuchWorkError
        places = np.empty(len(keys), np.int32)
        places[~new] = there.places[at[~new]]
        # Numbering new states after their parents keeps neighbours close in memory.
        order = np.flatnonzero(new)[np.argsort(example[new])]
        places[order] = there.n + np.arange(len(order))
        after = gaps[example[order] // k]
        after[np.arange(len(after)), winner[example[order]]] -= 1
        self._add(there, after - after.min(axis=1, keepdims=True))
        there.keys = np.insert(there.keys, at[new], keys[new])
        there.places = np.insert(there.places, at[new], places[new])

        here.targets[fresh] = places[which].reshape(-1, k)
        if self.blind:
            weights = _powers(self.p[1] / self.p[0], gaps)
            best = weights / weights.sum(axis=1, keepdims=True)
            here.chances[fresh] = self.p[1] + (self.p[0] - self.p[1]) * best
        else:
            here.chances[fresh] = self.p

    def _add(self, states: _States, gaps: np.ndarray) -> None:
        """Append new states, and decide at which of them the procedure stops."""
        places = states.n + np.arange(len(gaps))
        states.reserve(states.n + len(gaps))
        states.n += len(gaps)
        trailing = np.sort(gaps, axis=1)[:, 1:]
        if self.blind:
            odds = _powers(self.p[1] / self.p[0], trailing).sum(axis=1)
            states.wrong[places] = odds / (1 + odds)
        else:
            leaders = gaps == 0
            inferior = leaders[:, self.p < self.p[0]]
            states.wrong[places] = inferior.sum(axis=1) / leaders.sum(axis=1)
        states.gaps[places], states.lead[places] = gaps, trailing[:, 0]
        stops = _powers(1 / self.theta, trailing).sum(axis=1) <= self.threshold
        states.stopped = np.concatenate([states.stopped, places[stops]])
        states.waiting = np.concatenate([states.waiting, places[~stops]])


def _powers(base: float, exponents: np.ndarray) -> Floats:
    return np.asarray((base ** np.arange(exponents.max(initial=0) + 1.0))[exponents])


def _slight(mass: Floats, neglect: float) -> np.ndarray:
    """Mark the smallest masses, as many powers of two of them as total at most ``neglect``."""
    exponents = mass.view(np.int64) >> 52
    totals = np.bincount(exponents, mass).cumsum()
    return np.asarray(exponents < np.searchsorted(totals, neglect, side="right"))
