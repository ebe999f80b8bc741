"""Notice totals and averages, which would otherwise pass for replications or for systems."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from rsbook._numeric import Floats
from rsbook.tables._grid import Column, System
from rsbook.tables._options import Reading, quoted
from rsbook.tables._patterns import values_in
from rsbook.tables._words import SUMMARY, statistics_in

_FOOT = 12  # rows at the end in which to look for a label


def check_labelled(columns: list[Column], reading: Reading) -> None:
    """Refuse a row near the end that is labelled "Total", "Mean" or the like."""
    n, texts = columns[0].size, [c for c in columns if c.texts is not None]
    feet = [c.cells(slice(max(n - _FOOT, 1), n)) for c in texts]
    for i, row in enumerate(zip(*feet, strict=True), max(n - _FOOT, 1)):
        for column, cell in zip(texts, row, strict=True):
            # A label that recurs is the name of a system or a measure.
            if SUMMARY.fullmatch(cell) and (column.data == column.data[i]).sum() == 1:
                seen = f"{column.at(i)}: {quoted(cell)} marks a summary, not a replication"
                stop = f"pass {reading.option(last_row=int(column.lines[i - 1]))} to stop above it"
                raise ValueError(f"{seen}; {stop}, or {reading.leave_out([column.lines[i]])}")


def check_subtotals(systems: list[System], reading: Reading) -> None:
    """Refuse systems such as "Mean" or "Lean total" that have fewer rows than the real ones."""
    fewest = min(max(len(s.values) for s in systems), len(systems))
    names, found = {s.name for s in systems}, []
    for s in systems:
        other, _, word = s.name.rpartition(" ")
        summary = SUMMARY.fullmatch(s.name) or (other in names and SUMMARY.fullmatch(word))
        found += [s] if summary and len(s.values) < fewest else []
    if found:
        rows = np.concatenate([s.cells.rows for s in found])
        seen = f"row {rows[0]}: {quoted(found[0].name)} looks like a summary, not a system"
        raise ValueError(f"{seen}; rename it, or {reading.leave_out(rows)}")


def summary_columns(columns: list[Column]) -> Iterator[str]:
    """Describe a column that is the total or the mean of those before it, or of all the rest."""
    for name in statistics_in([c.name for c in columns])[:1]:
        yield f"{quoted(name)} and the mean beside it look like statistics, for rs.summary"
    x = np.array([values_in(c.take(slice(50))) for c in columns] or np.ones((1, 1)), float)
    x = x[:, np.isfinite(x).all(axis=0)]
    if len(x) < 3 or not x.size or not (x := x / (np.abs(x).max() or 1)).any():
        return
    headed = np.array([bool(SUMMARY.fullmatch(c.name)) for c in columns])
    sums, noise = np.cumsum(x, axis=0), np.std(x[1:3] - x[:2], axis=1).min()
    for j, column in enumerate(columns):
        parts = [(sums[-1] - x[j], len(x) - 1), (sums[j] - x[j], j)]
        if headed[j]:
            parts.append((x[~headed].sum(axis=0), (~headed).sum()))
        # Without such a heading, only a match far closer than the columns are to each other counts.
        slack = 0.01 * np.abs(x[j]) if headed[j] else 0.05 * noise - 1e-12
        guesses = [total / by for total, count in parts if count > 1 for by in (1, count)]
        if 2 < j >= len(x) - 6:
            guesses += [*np.quantile(x[:j], [0, 0.5, 1], axis=0), x[:j].std(axis=0, ddof=1)]
        enough = headed[j] or len(np.unique(x[j])) >= 5
        if enough and any((np.abs(x[j] - guess) <= slack).all() for guess in guesses):
            later = ", and later columns may be too" * (1 < j < len(columns) - 1)
            yield f"{column.place} is worked out from other columns, such as their mean{later}"


def check_unlabelled(systems: list[System], reading: Reading) -> None:
    """Refuse last values that equal the sum or mean of those above, unless luck explains it."""
    filled = [x[~gaps] if (gaps := np.isnan(x := s.values)).any() else x for s in systems]
    for back in (3, 2, 1):  # a mean may have a standard deviation and a count below it
        usable = [(s, x) for s, x in zip(systems, filled, strict=True) if len(x) >= back + 2]
        for kind in ("sum", "mean") if usable else ():
            chances = [_chance(x[:-back], x[-back], kind, filled) for _, x in usable]
            found = [chance for chance in chances if chance is not None]
            if not found:
                continue
            everywhere = len(found) == len(chances)
            chance = math.prod(found) if everywhere else min(found) * 100 * len(chances)
            s = usable[chances.index(min(found))][0]
            cells, i = s.cells, np.flatnonzero(~np.isnan(s.values))[-back]
            claim = f"{quoted(cells.cell(i))} equals the {kind} of the values above it"
            if chance < (0.02 if back == 1 else 0.001) * min(1, 50 / len(s.values)) ** everywhere:
                skip, last = reading.leave_out([cells.lines[i]]), int(s.column.lines[-1])
                ways = f"if it is a summary, {skip}; if not, pass {reading.option(last_row=last)}"
                raise ValueError(f"{cells.at(i)}: {claim}; {ways}")
            if chance < 0.5 and back == 1:
                reading.notes.append(f"In {cells.at(i)}, {claim}; it was kept as a value.")


def _chance(above: Floats, last: float, kind: str, every: list[Floats]) -> float | None:
    """Return roughly how often a true value would match so well, or None if it does not match."""
    n, spread = len(above), float(np.ptp(above))
    target = float(above.sum() if kind == "sum" else above.mean())
    finest = min(map(_last_place, [last, *above[-20:]]))
    # The values above may have been rounded after the summary was worked out.
    slack = 0.0 if finest == 1 else finest * (n**0.5 if kind == "sum" else n**-0.5)
    slack += 1e-14 * abs(target)
    error = abs(last - target)
    unit = next((u for u in (finest, _last_place(last)) if error <= u / 2 + slack), None)
    if unit is None:
        return None
    if not spread or (n == 2 and finest == 1):
        return 1.0  # 1, 2, 3 is too little to go on
    if kind == "sum" and not above.min() - spread <= last <= above.max() + spread:
        return 1e-6
    # Shares of one whole, such as 172/180, have many digits but few possible values.
    gaps = np.diff(np.unique(np.concatenate([above[:200], *(x[:-3][:20] for x in every[:50])])))
    step = gaps[gaps > 1e-9 * spread].min()
    steps = (last - above[0]) / step * (12 if finest < 1e-9 else 1)  # the grid may be finer
    unit = max(unit, step) if abs(steps - round(steps)) < 1e-4 else unit
    return min(1.0, 2 * (unit + 2 * slack) / spread)


def _last_place(value: float) -> float:
    """Return the size of a value's last decimal place, or 1 for a whole number."""
    return 10.0 ** min(int(Decimal(repr(float(value))).normalize().as_tuple().exponent), 0)
