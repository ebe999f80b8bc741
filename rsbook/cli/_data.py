"""Read the input files, with a flag for each option of `read`."""

from argparse import Namespace
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from rsbook._numeric import Floats
from rsbook._text import visible
from rsbook.cli._arguments import READING
from rsbook.cli._hints import flags
from rsbook.files._tables import Table, decoded, outputs
from rsbook.tables._arrange import CHECKED, Outputs
from rsbook.tables._options import Reading


@dataclass(frozen=True)
class Data:
    """A file's contents, under names that are safe to print, and the reader's account of them.

    ``names`` leads from each of those back to the name in the file, which JSON can carry.
    """

    table: pd.DataFrame
    names: dict[Any, str]
    found: Outputs
    measure: str = ""  # what the file calls a series
    width: float | None = None  # of its time averages

    @classmethod
    def of(cls, found: Outputs) -> Self:
        """Give the systems their safe names."""
        table = found.table.set_axis([visible(name) for name in found.table], axis=1)
        table.attrs[CHECKED] = tuple(table.columns)
        return cls(table, dict(zip(table, found.table, strict=True)), found)

    def series(self) -> list[Floats]:
        """Return each column's observations."""
        return [x.dropna().to_numpy() for _, x in self.table.items()]

    def find(self, flag: str, name: str, advice: str = "") -> str:
        """Return the column that a flag names; case and spaces matter only if they must."""
        wanted = visible(name)
        alike = [shown for shown in self.names if shown.casefold() == wanted.strip().casefold()]
        if wanted not in self.names and len(alike) != 1:
            raise ValueError(f"{flag} must be one of {self.listed()}, not {name!r}{advice}")
        return wanted if wanted in self.names else str(alike[0])

    def listed(self) -> str:
        """Return the names, or the first of many, for a message."""
        names = list(self.names.values())
        return ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else "")


def tables_in(args: Namespace, **changes: Any) -> tuple[list[Table], Reading]:
    """Decode the files that the command line names."""
    options = {name: value for name in READING if (value := getattr(args, name)) is not None}
    reading = Reading(**{**options, "spelling": flags, **changes})
    try:
        return decoded(args.file if len(args.file) > 1 else args.file[0], reading), reading
    except OSError as error:
        path = error.filename or args.file[0]
        raise ValueError(f"cannot read {path!r}: {error.strerror or error}") from None


def load(args: Namespace) -> Data:
    """Read the systems' replications."""
    if args.close_gaps and args.crn:
        raise ValueError("--close-gaps unpairs the rows, which --crn needs; use --skip-rows")
    if (found := outputs(*tables_in(args))).table.shape[1] < 2:
        ways = "name a column of systems with --system NAME, or for one run use 'rsbook steady'"
        raise ValueError(f"at least two systems are needed; {ways}. The file has {found.summary}")
    return Data.of(found)
