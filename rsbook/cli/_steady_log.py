"""Read the file for ``rsbook steady``: one run or several, observed in turn or logged in time."""

from argparse import Namespace
from dataclasses import replace
from decimal import ROUND_DOWN, Context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rsbook
from rsbook.cli._data import Data, tables_in
from rsbook.cli._hints import as_flags, flags
from rsbook.files._tables import Table, outputs
from rsbook.tables import _patterns as patterns
from rsbook.tables._arrange import Outputs
from rsbook.tables._grid import Column, called
from rsbook.tables._options import Reading, listed, quoted
from rsbook.tables._roles import uneven_times

_SPLIT = "name the column that marks the runs with --system NAME --runs, or add one"


def load(args: Namespace) -> Data:
    """Read the runs, one a column; with ``--time``, turn each into averages over time."""
    if args.width is not None and not args.time:
        raise ValueError("--width is the length of the time averages, so it needs --time COLUMN")
    # --column names the output, unless it has to choose among systems or files.
    stems = [Path(path).stem for path in args.file if len(args.file) > 1]
    among = not args.runs and (args.measure or args.system or args.column in stems)
    pick = args.column if among else None
    own = {"measure": args.measure or (None if pick else args.column), "series": True}
    own |= {"single": not (args.runs or pick), "time": args.time}
    tables, reading = tables_in(args, **own, spelling=flags if pick else _flags)
    if args.time:
        return _in_time(args, tables, reading, pick)
    log = _chosen(args, outputs(tables, reading), pick)
    columns, doubts = [c for c in tables[0].columns if c.name != log.measure], log.found.warnings
    for c in [c for c in columns if args.time is None and patterns.clock(c) == "uneven"][:1]:
        doubts.append(f"Every row counted equally, but {uneven_times(c, reading)}.")
    for c in (c for name in args.skip_columns or () for c in called(name, columns)):
        if len(log.table) == c.size and (i := patterns.restart(c, np.zeros(c.size, int))):
            doubts.append(
                f"The rows were joined into one run, yet {c.at(i)} starts again; {_SPLIT}."
            )
    return log


def _flags(**options: Any) -> str:
    return flags(**{"column" if name == "measure" else name: x for name, x in options.items()})


def _chosen(args: Namespace, found: Outputs, pick: str | None) -> Data:
    """Return the one series that was asked for, or all of them if they are runs."""
    log, several = Data.of(found), found.table.shape[1] > 1
    if args.runs and not several:
        raise ValueError(f"--runs needs several runs, but the file holds only {log.listed()}")
    if args.runs or found.roles.stacked:
        return replace(log, measure=args.measure or args.column or "the output")
    name, runs = log.table.columns[0], ". If they are runs of one system, add --runs"
    if several and not pick:
        choose = "choose one with --column, and name its output with --measure"
        raise ValueError(f"there are several series, {log.listed()}; {choose}{runs}")
    if pick:
        found.notes.append(f"Analysed only {quoted(name := log.find('--column', pick, runs))}.")
    return replace(log, table=log.table[[name]], measure=found.roles.label or log.names[name])


def _in_time(args: Namespace, tables: list[Table], reading: Reading, pick: str | None) -> Data:
    """Read a level and its times, and average the level over intervals of one width."""
    if args.close_gaps or args.aggregate:
        raise ValueError("--time needs every row as it is, with no --close-gaps or --aggregate")
    clock = _named("--time", args.time, tables[0].columns)
    if reading.measure:
        _named("--column", reading.measure, [c for c in tables[0].columns if c is not clock])

    def runs_of(measure: str | None) -> Data:
        roles = {"system": args.system or False, "replication": False, "time": clock.name}
        own = [t._replace(reading=t.reading.but(**roles, measure=measure)) for t in tables]
        return _chosen(args, outputs(own, reading), pick)

    log, times = runs_of(reading.measure), runs_of(clock.option).series()
    width, averages = args.width, {}
    if width is None:
        if not (span := sum(float(np.ptp(run)) for run in times)):
            raise ValueError(f"the times in {clock.place} never change")
        # About one interval for each row, in a round figure.
        width = float(Context(2, ROUND_DOWN).create_decimal(span / sum(map(len, times))))
    for name, when, x in zip(log.table, times, log.series(), strict=True):
        owner = f"run {name!r}: " if len(times) > 1 else ""
        for i in np.flatnonzero(np.diff(when) < 0)[:1]:
            seen = f"{owner}{clock.place} goes back from {when[i]:.12g} to {when[i + 1]:.12g}"
            raise ValueError(f"{seen}. Sort the rows by time, or if a run starts there, {_SPLIT}")
        try:
            averages[name] = pd.Series(rsbook.time_averages(when, x, width=width))
        except ValueError as error:
            raise ValueError(owner + as_flags(str(error))) from None
    name = log.found.roles.values[0].name
    log.found.notes.append(f"Each value of {quoted(name)} holds until the next row's time.")
    return replace(log, table=pd.DataFrame(averages), measure=name, width=width)


def _named(flag: str, name: str, columns: list[Column]) -> Column:
    if found := called(name, columns):
        return found[0]
    raise ValueError(f"{flag} must be one of {listed([c.name for c in columns])}, not {name!r}")
