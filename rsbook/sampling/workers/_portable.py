"""Carry a function to another process, and its result or its exception back."""

import os
import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from rsbook.sampling.workers._interrupts import interrupt_only_jobs


class Portable:
    """A function that travels by value, so that lambdas and a notebook's functions can.

    It is packed only if an executor pickles it: threads call the function itself.
    """

    def __init__(self, function: Callable[..., Any], label: str) -> None:
        self._function = function
        self._label = label

    def __call__(self, *arguments: Any) -> Any:
        # Returned, not raised, so that whatever a future raises is the executor's own failure.
        try:
            return self._function(*arguments)
        except Exception as error:
            return _Raised(error)

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpacking waits for the call, because a failure on arrival would break the whole pool.
        return partial, (_call_packed, self.pack(), self._label)

    def pack(self) -> bytes:
        """Return the function as bytes, or say why it cannot leave this process."""
        return self._packed

    @cached_property
    def _packed(self) -> bytes:
        try:
            import cloudpickle
        except ImportError:
            raise ImportError(
                "workers in other processes need cloudpickle: pip install cloudpickle"
            ) from None
        try:
            return bytes(cloudpickle.dumps(self._function))
        except Exception as error:
            raise TypeError(
                f"{self._label} cannot be sent to another process ({error}). Open files, locks "
                "and connections inside the function, so that each worker has its own"
            ) from error


class WorkerTraceback(Exception):
    """Where an exception was raised in another process, as text."""


@dataclass(frozen=True)
class _Raised:
    """An exception in this process."""

    error: Exception


@dataclass(frozen=True)
class _Failure:
    """An exception on its way back. Executors would drop its cause, or choke on it."""

    error: bytes | None
    cause: bytes | None
    trace: str


def delivered(outcome: Any) -> Any:
    """Return what a portable function's call returned, or raise what it raised."""
    if isinstance(outcome, _Raised):
        raise outcome.error
    if not isinstance(outcome, _Failure):
        return outcome
    trace = WorkerTraceback(f"\n{outcome.trace}")
    error, cause = _revived(outcome.error), _revived(outcome.cause)
    if cause is not None:
        cause.__cause__ = trace
    if error is None:
        error = RuntimeError(f"a worker failed: {outcome.trace.splitlines()[-1]}")
    raise error from (trace if cause is None else cause)


def _call_packed(packed: bytes, label: str, *arguments: Any) -> Any:
    interrupt_only_jobs(os.getpid())
    try:
        try:
            function = pickle.loads(packed)
        except Exception as error:
            raise RuntimeError(
                f"a worker could not load {label} ({type(error).__name__}: {error}). Every "
                "worker needs the same Python version, packages and modules as this program"
            ) from error
        return function(*arguments)
    except Exception as error:
        trace = "".join(traceback.format_exception(error.__cause__ or error))
        # Once Dask is imported, an exception pickles with its cause, and would be lost with it.
        cause, error.__cause__, error.__context__ = error.__cause__, None, None
        return _Failure(_preserved(error), _preserved(cause), trace)


def _preserved(error: BaseException | None) -> bytes | None:
    try:
        import cloudpickle

        return bytes(cloudpickle.dumps(error))
    except Exception:
        return None


def _revived(packed: bytes | None) -> BaseException | None:
    try:
        return None if packed is None else pickle.loads(packed)
    except Exception:  # as when the class's constructor takes other arguments than it stores
        return None
