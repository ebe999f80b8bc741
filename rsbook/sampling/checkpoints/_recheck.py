"""Repeat a stored call of each simulator, to see whether it is still the one that made the file."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rsbook._numeric import Floats
from rsbook._text import amount, quoted
from rsbook.sampling._streams import Stream

# Another machine or library may round the same computation differently.
_ROUNDING = 1e-12
_NAMED = 5


class Repeat(NamedTuple):
    """A call from replication ``first``, counted from 0; ``again`` is text if it failed."""

    system: Hashable
    first: int
    stored: Floats
    again: Floats | str


def attempt(
    read: Callable[[Stream, int, int], Floats], stream: Stream, start: int, stop: int
) -> Floats | str:
    """Return a call's outputs, or why it failed: the run itself may not need this simulator."""
    try:
        return read(stream, start, stop)
    except Exception as error:
        return str(error)


def repeat_cautions(repeats: list[Repeat], path: Path) -> list[str]:
    """Return what the repeats give reason to say about the checkpoint at ``path``."""
    changed = {r.system: change for r in repeats if (change := _change(r))}
    failed = {r.system: r.again for r in repeats if isinstance(r.again, str)}
    cautions = []
    if changed:
        cautions.append(
            f"The checkpoint {str(path)!r} does not match the simulator of {_names(changed)}: "
            f"{next(iter(changed.values()))}. The stored outputs were used all the same. If the "
            "model has changed, start a new checkpoint file; if not, make the simulator take all "
            "its randomness from rng."
        )
    if failed:
        cautions.append(
            f"The checkpoint {str(path)!r} could not be checked against the simulator of "
            f"{_names(failed)}, since repeating a stored replication raised an error "
            f"({next(iter(failed.values())):.200}). The stored outputs were used all the same. "
            "If the model has changed, start a new checkpoint file."
        )
    return cautions


def _change(repeat: Repeat) -> str | None:
    if isinstance(repeat.again, str):
        return None
    differs = np.abs(repeat.again - repeat.stored) > _ROUNDING * np.abs(repeat.stored).max()
    if not differs.any():
        return None
    place = np.unravel_index(differs.argmax(), differs.shape)
    j, old, new = int(place[0]), float(repeat.stored[place]), float(repeat.again[place])
    write = repr if amount(old) == amount(new) else amount
    return (
        f"replication {repeat.first + j + 1:,} of {quoted(repeat.system)} was {write(old)} "
        f"and is now {write(new)}"
    )


def _names(systems: dict[Hashable, str]) -> str:
    named = ", ".join(map(repr, list(systems)[:_NAMED]))
    return named if len(systems) <= _NAMED else f"{named} and {len(systems) - _NAMED:,} more"
