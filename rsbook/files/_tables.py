"""Decode each source once, and lead from its columns to one table of outputs."""

import os
from collections import Counter
from collections.abc import Iterator, Set
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rsbook.files._decoding import decode
from rsbook.files._delimited import is_report, split
from rsbook.files._header import columns_of
from rsbook.files._limits import opened
from rsbook.files._plain import plain_columns
from rsbook.files._workbook import Hidden, sheet_cells
from rsbook.tables._arrange import Outputs, arranged, outputs_of
from rsbook.tables._frame import check_library, frame_columns
from rsbook.tables._grid import Column
from rsbook.tables._options import Reading, quoted


class Table(NamedTuple):
    """One source's columns. Its ``path`` and ``stem`` are kept if it is one of several files."""

    columns: list[Column]
    reading: Reading
    report: bool = False  # whether it looks like a printed report
    hidden: Hidden | None = None
    path: str = ""
    stem: str = ""


def decoded(source: Any, reading: Reading) -> list[Table]:
    """Return a table for a DataFrame or a file, or for each of a list of files."""
    check_library(source)
    if isinstance(source, pd.Series):  # as a groupby's means are
        source = source.to_frame("value" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return [Table(frame_columns(source, own := reading.but()), own)]
    if not isinstance(source, list | tuple | Set | Iterator) or hasattr(source, "read"):
        return [_in_file(source, reading)]
    paths, tables = sorted(source) if isinstance(source, Set) else list(source), []
    for path, stem in zip(paths, _stems(paths), strict=True):
        with _located(os.fspath(path)):
            tables.append(_in_file(path, reading)._replace(path=os.fspath(path), stem=stem))
    return tables


def _stems(paths: list[Any]) -> list[str]:
    if not paths:
        raise ValueError("the list of files is empty")
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"a list of files must hold their paths, not {type(path).__name__}")
    stems = [Path(path).stem for path in paths]
    if len(set(stems)) < len(stems):  # as when each system has a folder
        stems = [f"{Path(path).absolute().parent.name}/{Path(path).stem}" for path in paths]
    if (twice := Counter(stems).most_common(1)[0])[1] > 1:
        raise ValueError(f"{twice[1]} files would each give the name {quoted(twice[0])}")
    return stems


def _in_file(path: Any, reading: Reading) -> Table:
    with opened(path) as file:
        if reading.sheet is None and (columns := plain_columns(file, own := reading.but())):
            return Table(columns, own)
        file.seek(0)
        data, own = file.read(), reading.but()
    if data.startswith(b"PK\x03\x04"):
        grid, hidden = sheet_cells(data, own)
        return Table(columns_of(grid, own), own, hidden=hidden)
    if reading.sheet is not None:
        raise ValueError("the file is not an xlsx workbook, so it has no sheet to choose")
    text = decode(data, own)
    with _located("", report := own.header is None and is_report(text)):
        return Table(columns_of(split(text, own), own), own, report)


@contextmanager
def _located(path: str, report: bool = False) -> Iterator[None]:
    """Say in an error which of several files it concerns, or that the file is no table."""
    try:
        yield
    except ValueError as error:
        words = str(error)
        if report and not getattr(error, "measures", ()):
            words = (
                "the file looks like a report, with headings between its figures, and not one "
                "table; export the result of each replication, in a row of its own, as CSV or xlsx"
            )
        error.args = (f"in {quoted(path, 500)}, " * bool(path) + words,)
        raise


def outputs(tables: list[Table], reading: Reading) -> Outputs:
    """Give the tables' columns their roles. Each of several files holds a system."""
    systems, roles, whole = [], [], reading.but()
    for table in tables:
        own = table.reading.but(single=reading.single or bool(table.stem and not reading.system))
        with _located(table.path, table.report):
            found, part = arranged(table.columns, own)
        own.warnings += table.hidden.among(part.values, own) if table.hidden else []
        factor = f"{part.factors[0].name}=" if len(part.factors) == 1 else ""
        for s in found:
            name = table.stem + f", {factor}{s.name}" * bool(reading.system or found[1:])
            systems.append(replace(s, name=name) if table.stem else s)
        roles.append(part)
    for kind in ("notes", "warnings"):
        said = {t.stem: getattr(x.reading, kind) for t, x in zip(tables, roles, strict=True)}
        common = set.intersection(*map(set, said.values()))
        merged = (x if x in common else f"{quoted(stem)}: {x}" for stem in said for x in said[stem])
        getattr(whole, kind).extend(dict.fromkeys(merged))
    if reading.aggregate not in (None, "last") and not reading.series:
        from rsbook.cautions._logs import log_cautions  # here, as it loads SciPy

        logs = {s.name: s.log for s in systems if s.log}
        whole.warnings += log_cautions(logs, means=reading.aggregate == "mean")
    return outputs_of(systems, roles, whole)
