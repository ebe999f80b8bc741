"""The options of ``read``, checked, and the words that its messages share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from rsbook import _checks

AGGREGATES = ("mean", "sum", "max", "last")
LONGEST_QUOTE = 60


UNSUPPORTED = "the layout is not supported: reshape it with pandas, or export a plain table"


def keywords(**options: Any) -> str:
    """Write options as they would be typed in a call; ``...`` stands for any name."""
    return ", ".join(f"{name}={_typed(value)}" for name, value in options.items())


def _typed(x: Any) -> str:
    if isinstance(x, list):
        return f"[{', '.join(map(_typed, x))}]"
    return quoted(x, 500) if isinstance(x, str) else "..." if x is ... else str(x)


@dataclass
class Reading:
    """One call's options, and the notes and warnings that it gathers.

    The last four options are the command's. ``spelling`` writes options for a message. A
    ``series`` is a run's observations in order, and ``time`` names its clock. ``single`` is
    whether the table should hold one system or series.
    """

    measure: str | None = None
    system: Sequence[str] | Literal[False] | None = None
    replication: str | Literal[False] | None = None
    aggregate: str | None = None
    header: int | Sequence[int] | None = None
    last_row: int | None = None
    skip_rows: Iterable[int] = ()
    skip_columns: Iterable[str] = ()
    close_gaps: bool = False
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    spelling: Callable[..., str] = keywords
    series: bool = False
    single: bool = False
    time: str | Literal[False] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    comments: list[int] = field(default_factory=list, init=False)  # the rows that held them

    def __post_init__(self) -> None:
        if self.header is not None and not isinstance(self.header, bool):
            given = list(_several(self.header))
            if not given or 0 in given:
                first, none = self.option(header=1), self.option(header=False)
                raise ValueError(f"rows count from 1: pass {first}, or {none} for no header")
            rows = sorted({_checks.whole("header", row, 1) for row in given})
            self.header = rows if len(rows) > 1 else rows[0]
        if self.system is not None and self.system is not False:
            names = list(_several(self.system))
            if not names or not all(isinstance(name, str) for name in names):
                raise TypeError(f"system must be text or a list of texts, not {self.system!r}")
            self.system = [str(name) for name in names if name]
        if (how := self.aggregate) not in (None, *AGGREGATES):
            raise ValueError(f"aggregate must be {listed(AGGREGATES, 'or')}, not {how!r}")
        if self.last_row is not None:
            self.last_row = _checks.whole("last_row", self.last_row, 1)
        self.skip_rows = [_checks.whole("skip_rows", row, 1) for row in _several(self.skip_rows)]
        self.skip_columns = [str(name) for name in _several(self.skip_columns)]
        self.close_gaps = _checks.flag("close_gaps", self.close_gaps)
        for name in ("measure", "replication", "delimiter", "encoding"):
            value = getattr(self, name)
            denied = value is False and name == "replication"
            if not (value is None or denied or isinstance(value, str)):
                raise TypeError(f"{name} must be text, not {value!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {self.decimal!r}')
        if self.delimiter == "\\t":  # as a shell passes it
            self.delimiter = "\t"
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise ValueError(f'delimiter must be one character such as ";", not {self.delimiter!r}')
        if self.sheet is not None and not isinstance(self.sheet, str):
            self.sheet = _checks.whole("sheet", self.sheet, 1)

    def but(self, **changes: Any) -> "Reading":
        """Return a copy with other options, which gathers its own notes from here on."""
        return replace(self, **{"notes": [*self.notes], "warnings": [*self.warnings], **changes})

    def option(self, **options: Any) -> str:
        """Write options for a message. What is skipped already stays in, for a call to repeat."""
        skips = {"skip_rows", "skip_columns"} & options.keys()
        return self.spelling(**options | {x: [*getattr(self, x), *options[x]] for x in skips})

    def wanted(self, rows: Any) -> Any:
        """Say which of an array of rows ``skip_rows`` and ``last_row`` leave, and note the rest."""
        keep = ~np.isin(rows, list(self.skip_rows)) & (rows <= (self.last_row or np.inf))
        self.notes += [f"Left out {rows_named(rows[~keep].tolist())}, as asked."] * (not keep.all())
        return keep

    def leave_out(self, rows: Iterable[Any]) -> str:
        """Say how to leave rows out."""
        if len(numbers := sorted(set(map(int, rows)))) > 200:
            return f"drop those {len(numbers):,} rows with pandas, and read the rest"
        which = "the row" if len(numbers) == 1 else f"all {len(numbers)} such rows"
        return f"leave {which} out with {self.option(skip_rows=numbers)}"


def _several(value: object) -> Iterable[object]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def quoted(text: str, longest: int = LONGEST_QUOTE) -> str:
    """Quote a file's text for a message: short, with no control characters, and as Python would."""
    shown = "".join(c if c.isprintable() else " " for c in text[:longest])
    shown += "…" if len(text) > longest else ""
    return repr(shown) if '"' in shown or "\\" in shown else f'"{shown}"'


def listed(items: Sequence[object], last: str = "and") -> str:
    """Join the first few names or row numbers."""
    words = [quoted(item) if isinstance(item, str) else str(item) for item in items[:8]]
    words += [f"{len(items) - 8:,} more"] * (len(items) > 8)
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def span(counts: Sequence[int], noun: str) -> str:
    """Write "1 row" or "8 to 12 rows"."""
    ends = " to ".join(f"{n:,}" for n in sorted({min(counts), max(counts)}))
    return f"{ends} {noun}{'s' * int(max(counts) != 1)}"


def rows_named(rows: Sequence[int]) -> str:
    """Write "row 3" or "rows 3 and 5"."""
    return f"row{'s' if len(rows) > 1 else ''} {listed(rows)}"
