"""The error for work that an executor lost, because a worker died or the executor was closed."""

from collections.abc import Hashable
from concurrent.futures import BrokenExecutor
from pathlib import Path
from textwrap import shorten

from rsbook._text import quoted
from rsbook.sampling._errors import SimulationError
from rsbook.sampling._streams import Stream

_NAMED = 4


def lost_work(
    error: Exception, calls: list[tuple[Stream, int, int]], checkpoint: Path | None
) -> SimulationError:
    """Name the calls that may have been running, oldest first, and say how to resume."""
    firsts: dict[Hashable, int] = {}
    for stream, first, _ in calls:
        firsts.setdefault(stream.name, first + 1)
    named = [f"system {quoted(name)} (replication {first:,})" for name, first in firsts.items()]
    if len(named) > _NAMED:
        named[_NAMED:] = ["another"]
    stream, first, _ = calls[0]
    if checkpoint is None:
        saved = "Nothing was saved: add checkpoint='study.jsonl' to be able to resume. To repeat"
    else:
        saved = f"The finished replications are in the checkpoint {str(checkpoint)!r}. To resume"
    cause = shorten(f"{type(error).__name__}: {error}", 200, placeholder=" ...").rstrip(":")
    message = (
        f"a worker died or the executor was closed, with {' or '.join(named)} unfinished "
        f"({cause}). {saved} this run, make the same call with rng={stream.seed} and a new "
        "executor. If it stops again, look for a simulator that crashes or runs out of memory"
    )
    # Programs restart a pool by catching its own exception, so this one is of both kinds.
    kind: type = SimulationError
    if isinstance(error, BrokenExecutor):
        kind = type("SimulationError", (SimulationError, type(error)), {"__reduce__": _plain})
    return kind(message, stream.name, first + 1)


def _plain(error: SimulationError) -> tuple[type[SimulationError], tuple[object, ...]]:
    """Pickle as the class that has a name to be found by."""
    return SimulationError, error.args
