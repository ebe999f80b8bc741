"""The checkpoint format, which docs/checkpoints.md defines. Every version must stay readable."""

import json
import math
import os
import re
import zlib
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rsbook._numeric import Floats
from rsbook._text import quoted
from rsbook.sampling._streams import resolve_seed
from rsbook.sampling._values import LARGEST
from rsbook.sampling.checkpoints._locked_file import LockedFile

FilePath: TypeAlias = str | os.PathLike[str]

VERSION = 2
_OPENING = b'{"format": "rsbook checkpoint", "version": '
_SEALED = re.compile(rb'(.*), "check": "([0-9a-f]{8})"\}')
# What could begin a formula, wherever a spreadsheet splits the line, or be taken for markup.
_ACTIVE = re.compile(r"[=+@<>&]|(?<![A-Za-z0-9])-")


class Entry(NamedTuple):
    """What the header says of one system."""

    name: str
    batch: int
    block: int | None
    true_mean: float | None


class Checkpoint:
    """The finished replications of one experiment, on file.

    ``saved[i]`` maps the first replication of a call, counted from 0, to system i's outputs.
    Without a seed, that of the file is adopted.
    """

    def __init__(
        self,
        path: FilePath,
        systems: list[Entry],
        seed: int | None,
        crn: bool,
        measures: tuple[str, ...] = (),
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path such as 'study.jsonl', not {path!r:.60}")
        self.path = Path(path).expanduser()
        self._systems, self._crn, self._measures = systems, crn, list(measures)
        self._numbers = list(range(1, len(systems) + 1))
        self.seed = resolve_seed(seed)
        self.saved: list[dict[int, Floats]] = [{} for _ in systems]
        self._file = LockedFile(self.path)
        try:
            self._owed = self._load(adopt=seed is None)
        except BaseException:
            self._file.close()
            raise

    def save(self, i: int, first: int, outputs: Floats) -> None:
        """Add the outputs of one call of system i's simulator."""
        line = {"system": self._numbers[i], "replication": first + 1, "outputs": outputs.tolist()}
        self._file.append(_seal(json.dumps(line)[:-1]), opening=self._owed)

    def close(self) -> None:
        """Release the file."""
        self._file.close()

    def _load(self, *, adopt: bool) -> bytes:
        """Read the file, and return what must be written before the next replication.

        A new header waits until then, so that a call with a mistake in it claims no file.
        """
        self._recognize(self._file.read(len(_OPENING) + 20))
        lines = self._file.read().splitlines(keepends=True)
        unfinished = bool(lines) and not lines[-1].endswith(b"\n")
        if unfinished and _unseal(lines[-1]) is None:
            self._file.disregard(len(lines.pop()))
            unfinished = False
        if not lines:
            return self._header()
        positions = self._match(_unseal(lines[0]), adopt)
        for number, line in enumerate(lines[1:], 2):
            # Earlier releases could write the header twice, after Ctrl-C.
            if line.strip() not in (b"", lines[0].strip()):
                self._restore(_unseal(line), number, positions)
        return b"\n" if unfinished else b""

    def _recognize(self, start: bytes) -> None:
        if _OPENING.startswith(start):
            return
        version = re.match(re.escape(_OPENING) + rb"([1-9]\d*)", start)
        if version is None:
            raise self._refusal("is not an rsbook checkpoint", "Choose another path")
        if int(version[1]) > VERSION:
            raise self._refusal(
                f"is a checkpoint of version {int(version[1])}, newer than this rsbook reads",
                "Upgrade rsbook",
            )

    def _header(self) -> bytes:
        systems = ", ".join(
            f'{{"name": {_inert(name)}, "batch": {batch}, "block": {json.dumps(block)}, '
            f'"true_mean": {json.dumps(mean)}}}'
            for name, batch, block, mean in self._systems
        )
        # Without measures the file is of version 1, which every release reads.
        version, measures = 1, ""
        if self._measures:
            version, measures = 2, f'"measures": [{", ".join(map(_inert, self._measures))}], '
        return _seal(
            f'{_OPENING.decode()}{version}, "seed": {self.seed}, '
            f'"crn": {json.dumps(self._crn)}, {measures}"systems": [{systems}]'
        )

    def _match(self, header: Any, adopt: bool) -> dict[int, int]:
        """Refuse another experiment's header; return our position of each system number."""
        try:
            seed, crn = resolve_seed(int(header["seed"])), header["crn"]
            measures = list(header.get("measures", []))
            stored = {
                s["name"]: Entry(*(s[key] for key in Entry._fields)) for s in header["systems"]
            }
        except (KeyError, TypeError, ValueError):
            raise self._refusal("is damaged at line 1", "Choose another path") from None
        if difference := _difference(stored, self._systems):
            raise self._refusal(f"is for other systems: {difference}", "Choose another path")
        if measures != self._measures:
            raise self._refusal(
                f"was made {_measuring(measures)}, not {_measuring(self._measures)}",
                "Choose another path for this measure",
            )
        if crn != self._crn:
            raise self._refusal(f"was made with crn={crn}", "Pass that, or choose another path")
        if not adopt and seed != self.seed:
            raise self._refusal(
                f"was made with the seed {seed}, not {self.seed}",
                f"Pass rng={seed} to resume it, or choose another path",
            )
        numbers = {name: number for number, name in enumerate(stored, 1)}
        self.seed, self._numbers = seed, [numbers[system.name] for system in self._systems]
        return {number: i for i, number in enumerate(self._numbers)}

    def _restore(self, line: Any, number: int, positions: dict[int, int]) -> None:
        try:
            i, first = positions[line["system"]], line["replication"] - 1
            outputs, block = np.array(line["outputs"], float), self._systems[i].block
            shape = (block, len(self._measures)) if len(self._measures) > 1 else (block,)
            sound = outputs.shape == shape and first >= 0 and first % len(outputs) == 0
        except (KeyError, TypeError, ValueError):
            sound = False
        if not (sound and np.abs(outputs).max() <= LARGEST):
            raise self._refusal(
                f"is damaged at line {number}", "Delete that line, and its work will be redone"
            )
        known = self.saved[i].setdefault(first, outputs)
        if known is not outputs and not np.array_equal(known, outputs):
            raise self._refusal(
                f"contradicts itself at line {number}, which gives replication {first + 1} of "
                f"system {quoted(self._systems[i].name)} a second value",
                "Choose another path",
            )

    def _refusal(self, fault: str, remedy: str) -> ValueError:
        return ValueError(f"the file {str(self.path)!r} {fault}. It is unchanged. {remedy}")


def _difference(stored: dict[str, Entry], systems: list[Entry]) -> str | None:
    """Return, in words, one way in which the systems on file are not these."""
    if absent := [system.name for system in systems if system.name not in stored]:
        return f"it has no {absent[0]!r:.60}"
    if surplus := stored.keys() - {system.name for system in systems}:
        return f"it also has {min(surplus)!r:.60}"
    for new in systems:
        old, name = stored[new.name], f"{new.name!r:.60}"
        if old.batch != new.batch:
            return f"its {name} is in batches of {old.batch}, not {new.batch}"
        if old.block != new.block:
            return f"its {name} {_kind(old)}, but this one {_kind(new)}"
        if old.true_mean is None or new.true_mean is None:
            continue
        if not math.isclose(old.true_mean, new.true_mean):
            return f"its {name} has the true mean {old.true_mean}, not {new.true_mean}"
    return None


def _measuring(measures: list[str]) -> str:
    names = " and ".join(f"{name!r:.60}" for name in measures)
    return f"for the measure {names}" if measures else "without measure="


def _kind(system: Entry) -> str:
    return "is not simulated" if system.block is None else f"is simulated {system.block} at a time"


def _inert(name: str) -> str:
    return _ACTIVE.sub(lambda match: f"\\u{ord(match[0]):04x}", json.dumps(name))


def _seal(opened: str) -> bytes:
    """End a JSON object with a checksum of its text so far."""
    text = opened.encode("ascii")
    return b'%s, "check": "%08x"}\n' % (text, zlib.crc32(text))


def _unseal(line: bytes) -> Any:
    """Return a line's object, or None if it is not as it was written."""
    sealed = _SEALED.fullmatch(line.rstrip(b"\r\n"))
    if sealed is None or zlib.crc32(sealed[1]) != int(sealed[2], 16):
        return None
    try:
        return json.loads(line)
    except ValueError:
        return None
