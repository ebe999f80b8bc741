"""The kinds of system: plain simulators, vectorized simulators, recorded data and batches."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg.blas import dasum

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats, sample_mean
from rsbook._text import quoted
from rsbook.sampling._errors import SimulationError
from rsbook.sampling._measures import NO_CHOICE, Choice, many_replications, one_replication
from rsbook.sampling._streams import Stream, described
from rsbook.sampling._values import LARGEST

_CHUNK = 2**16
_FLOAT = np.dtype(float)


class Source(ABC):
    """One system's endless, or recorded, sequence of observations."""

    summarized = False  # whether only their statistics are known

    @abstractmethod
    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        """Return observations ``start`` to ``stop``, and any later ones that cost nothing."""

    def open(self, stream: Stream) -> "Source":
        """Return the source that one experiment reads; only a steady-state run needs its own."""
        return self

    @property
    def step(self) -> int:
        """Most observations to ask for at once, to keep memory low and progress moving."""
        return _CHUNK

    @property
    def per_call(self) -> int | None:
        """Replications that one call makes, if calls can go to workers and into a checkpoint."""
        return None

    @property
    def batch_size(self) -> int:
        """Replications of which one observation is the mean."""
        return 1

    @property
    def length(self) -> int | None:
        """Number of observations on record; None for a simulator."""
        return None

    @property
    def is_one_run(self) -> bool:
        """Whether the observations are the single, dependent values of one long run."""
        return False

    def spare(self, used: int) -> int | None:
        """Return the recorded replications left after ``used`` observations (< 0 if short)."""
        return None

    def batched(self, size: int) -> "Source":
        """Return the source whose observations are means of ``size`` of these."""
        return Batched(self, size)

    def choosing(self, choice: Choice) -> "Source":
        """Return the source of these outputs; itself, if it is known to have only one."""
        return self


@dataclass(frozen=True)
class Plain(Source):
    """``simulate(rng)``, which may take minutes and so is never called ahead of need."""

    simulate: Callable[[np.random.Generator], Any]
    choice: Choice = NO_CHOICE

    def choosing(self, choice: Choice) -> Source:
        return replace(self, choice=choice)

    @property
    def step(self) -> int:
        return 1

    @property
    def per_call(self) -> int:
        return 1

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        if stop == start + 1:  # the usual case, worth a short cut
            return np.array([self._replicate(stream, start)])
        return np.array([self._replicate(stream, j) for j in range(start, stop)])

    def _replicate(self, stream: Stream, j: int) -> Any:
        try:
            value = self.simulate(stream.at(j))
        except Exception as error:
            raise _failure(error, stream, j + 1, f"replication {j + 1}") from error
        return one_replication(value, self.choice, stream.name, j + 1)


@dataclass(frozen=True)
class Vectorized(Source):
    """``simulate(rng, n)``, always called on the same blocks whatever is asked for."""

    simulate: Callable[[np.random.Generator, int], Any]
    block: int
    choice: Choice = NO_CHOICE

    def choosing(self, choice: Choice) -> Source:
        return replace(self, choice=choice)

    @property
    def step(self) -> int:
        return 16 * self.block

    @property
    def per_call(self) -> int:
        return self.block

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        skip = start % self.block
        if not skip and stop - start <= self.block:  # the usual case, worth a short cut
            return self._draw(stream, start)
        blocks = [self._draw(stream, first) for first in range(start - skip, stop, self.block)]
        return (blocks[0] if len(blocks) == 1 else np.concatenate(blocks))[skip:]

    def _draw(self, stream: Stream, first: int) -> Floats:
        try:
            output: Any = self.simulate(stream.at(first), self.block)
        except Exception as error:
            span = f"replications {first + 1} to {first + self.block}"
            raise _failure(error, stream, first + 1, span) from error
        # Most output needs no conversion, and one quick sum shows that all of it is finite.
        ready = type(output) is np.ndarray and output.dtype is _FLOAT and not self.choice.required
        if ready and output.shape == (self.block,) and dasum(output) <= LARGEST:
            return output.copy()
        values = many_replications(output, self.choice, stream.name, first + 1)
        if len(values) != self.block:
            raise ValueError(
                f"system {quoted(stream.name)}: the vectorized simulator was asked for "
                f"{self.block} outputs and returned {len(values)}"
            )
        return values


@dataclass(frozen=True, eq=False)
class Recorded(Source):
    """Outputs that were produced elsewhere."""

    values: Floats

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        return self.values[start:]

    @property
    def length(self) -> int:
        return len(self.values)

    def spare(self, used: int) -> int:
        return len(self.values) - used


@dataclass(frozen=True, eq=False)
class RecordedOutputs(Source):
    """A record with several named outputs, of which an experiment reads those chosen."""

    outputs: Any
    name: Hashable
    choice: Choice = NO_CHOICE
    fault: str | None = None  # why its rows do not pair with the other systems'

    def choosing(self, choice: Choice) -> Source:
        return replace(self, choice=choice)

    def open(self, stream: Stream) -> Source:
        return Recorded(many_replications(self.outputs, self.choice, self.name))

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        return self.open(stream).read(stream, start, stop)

    @property
    def length(self) -> int:
        return len(self.outputs)

    def spare(self, used: int) -> int:
        return len(self.outputs) - used


@dataclass(frozen=True)
class Batched(Source):
    """Means of consecutive groups of another source's observations."""

    inner: Source
    size: int

    def open(self, stream: Stream) -> Source:
        inner = self.inner.open(stream)
        return self if inner is self.inner else Batched(inner, self.size)

    @property
    def step(self) -> int:
        return max(self.inner.step // self.size, 1)

    @property
    def batch_size(self) -> int:
        return self.size * self.inner.batch_size

    def read(self, stream: Stream, start: int, stop: int) -> Floats:
        values = self.inner.read(stream, start * self.size, stop * self.size)
        count = len(values) // self.size
        batches = values[: count * self.size].reshape(count, self.size, *values.shape[1:])
        return sample_mean(batches.swapaxes(1, -1))

    def choosing(self, choice: Choice) -> Source:
        inner = self.inner.choosing(choice)
        return self if inner is self.inner else Batched(inner, self.size)

    @property
    def length(self) -> int | None:
        return None if self.inner.length is None else self.inner.length // self.size

    def spare(self, used: int) -> int | None:
        return self.inner.spare(used * self.size)


def _failure(error: Exception, stream: Stream, replication: int, span: str) -> SimulationError:
    message = f"system {quoted(stream.name)} failed in {span}: {described(error)}"
    return SimulationError(message, stream.name, replication)


@cited(chapter="own-simulation", see="Model")
def vectorized(
    simulate: Callable[[np.random.Generator, int], Any], *, block: int = 256
) -> Vectorized:
    """Mark a simulator that makes many replications in one call.

    Parameters
    ----------
    simulate : callable
        ``simulate(rng, n)`` returns the outputs of n independent replications, taking all
        its randomness from the NumPy Generator ``rng``. Several outputs come as a mapping of
        arrays or a DataFrame, and the procedure's ``measure`` chooses one.
    block : int, default 256
        The n of every call. Fixed blocks make each observation the same however it is
        asked for. Up to one block a system is drawn and never used, so lower this for a
        costly simulator.

    Returns
    -------
    object
        A system, to be used as a value in the mapping given to any procedure.

    Examples
    --------
    >>> import rsbook as rs
    >>> systems = {
    ...     "one pump": rs.vectorized(lambda rng, n: rng.normal(12, 2, n)),
    ...     "two pumps": rs.vectorized(lambda rng, n: rng.normal(9, 3, n)),
    ... }
    >>> rs.rinott(systems, delta=1, best="min", rng=1).selected
    'two pumps'
    """
    if not callable(simulate):
        raise TypeError(f"simulate must be a function f(rng, n), not {simulate!r:.60}")
    return Vectorized(simulate, _checks.whole("block", block, 1))
