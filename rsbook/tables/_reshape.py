"""Bring stacked measures, replications side by side and tiers of names to the usual forms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rsbook.tables import _words as words
from rsbook.tables._grid import Cells, Column, called, check_cells, combined, joined
from rsbook.tables._numbers import is_number, is_whole
from rsbook.tables._options import UNSUPPORTED, Reading, listed, quoted
from rsbook.tables._patterns import is_counting, is_text, numbers_rows, recurs
from rsbook.tables._question import Doubt, question, several_measures


def one_measure(
    columns: list[Column], reading: Reading, doubts: list[Doubt]
) -> tuple[list[Column], str]:
    """Where measures are stacked, as under the heading "Metric", keep one's rows and name it."""
    texts = [c for c in columns if is_text(c) or words.SYSTEM.fullmatch(c.heading)]
    named = [c for name in reading.system or () for c in called(name, columns)]
    asked = (reading.measure or "").strip().casefold()
    unknown = asked and not called(asked, columns)
    if unknown:
        texts += [c for c in columns if words.GROUPING.fullmatch(c.heading) and c not in texts]
    for column in sorted(texts, key=lambda c: not words.MEASURE.fullmatch(c.heading)):
        # pandas' melt puts the systems under "variable".
        melted = column.heading.lower() == "variable" and len(texts) == 1 and not named
        headed = words.MEASURE.fullmatch(column.heading) and not melted
        if column in named or not (headed or unknown):
            continue
        keep = column.each(lambda cell: cell.casefold() == asked, bool)
        if (headed or keep.any()) and column.blank.any():
            seen = f"{column.at(column.blank.argmax())} names no measure; fill it in on every row"
            raise ValueError(f"{seen}. If the rows are not all of one kind, {UNSUPPORTED}")
        if keep.any():
            reading.notes.append(f"Used only the rows of {quoted(column.cell(keep.argmax()))}.")
            reading.measure = None
        elif not headed:
            continue
        elif len(set(map(str.casefold, column.labels))) > 1:
            # The rows of one measure show what else must be asked.
            doubts.append(several_measures(f"{column.place} has", column.labels))
            keep = column.codes == 0
        else:
            reading.notes.append(f"Every row is of the measure {quoted(column.cell(0))}.")
            keep = ~keep
        return [c.take(keep) for c in columns if c is not column], column.cell(keep.argmax())
    return columns, ""


def remarks(column: Column) -> bool:
    """Say whether a column is headed "Notes", "Date" or the like, and holds no numbers."""
    headed = words.REMARKS.fullmatch(column.heading)
    return bool(headed) and not any(map(is_number, column.sample.labels))


def families(columns: list[Column]) -> dict[str, list[Column]]:
    """Group headings such as "Rep 1" and "Rep 2" by the words before their numbers."""
    found: dict[str, list[Column]] = {}
    for column in columns:
        if (match := words.ONE_OF_MANY.fullmatch(column.name)) and not is_text(column):
            found.setdefault(match[1].casefold(), []).append(column)
    return {stem: family for stem, family in found.items() if len(family) > 1}


def replications_across(columns: list[Column], reading: Reading) -> list[Column]:
    """Return the columns that each hold one replication of every row's system, if any do."""
    found = families(columns)
    if reading.replication is False or (reading.measure and called(reading.measure, columns)):
        return []
    if reading.replication:
        asked = not called(reading.replication, columns)
        return found.get(reading.replication.strip().casefold(), []) if asked else []
    stem = next((s for s in found if s == "r" or words.names_runs(s)), "")
    across = found.get(stem, [])
    others = [c for c in columns if c not in across and not words.SUMMARY.fullmatch(c.heading)]
    if not across or any(words.names_runs(c.heading) for c in others):
        return []
    labels = [c for c in others if words.SYSTEM.fullmatch(c.heading) or is_text(c)]
    labels = [c for c in labels if not (remarks(c) or (is_text(c) and is_counting(c)))]
    if not stem:
        # Bare numbers may be a factor's levels, unless they count and each row has its own name.
        numbers = [int(c.heading) if is_whole(c.heading) else -1 for c in across]
        counted = numbers[0] <= 1 and len(across) > 2 and set(np.diff(numbers)) == {1}
        unique = labels and not recurs([combined(*(c.codes for c in labels))])
        return across if counted and (reading.system or unique) else []
    if reading.system or reading.aggregate or across[0].size == 1:
        return across
    return across if reading.system is None and any(c.levels > 1 for c in labels) else []


def settings_beside_runs(columns: list[Column]) -> Iterator[str]:
    """Describe numbers beside "Rep 1" and "Rep 2", which may be the settings of a row's system."""
    for stem, across in families(columns).items():
        others = [c for c in columns if c not in across and c.heading and not numbers_rows(c)]
        if stem == "r" or words.names_runs(stem):
            sure, whole = words.REPLICATION.fullmatch(stem), is_counting(across[0])
            if settings := [c.name for c in others if sure or (not whole and is_counting(c))]:
                seen = f"{listed([c.name for c in across])} look like replications"
                yield f"{seen}, so each row may be a system with settings in {listed(settings)}"


def in_long_form(
    columns: list[Column], across: list[Column], reading: Reading
) -> tuple[list[Column], Column, Column]:
    """Give each cell of ``across`` a row: return the other columns, the numbers and the values."""
    others = [c for c in columns if c not in across]
    n = across[0].size
    check_cells(len(across) * n * max(len(others) // 4, 1))
    ends = f"{quoted(across[0].name)} to {quoted(across[-1].name)}"
    reading.notes.append(f"Read the columns from {ends} as replications.")
    rows, places = np.divmod(np.arange(len(across) * n), len(across))
    values = joined(across).take(places * n + rows)
    values = replace(values, heading="value", numbers=np.array([c.number for c in across])[places])
    counted = [int(m[2]) for c in across if (m := words.ONE_OF_MANY.fullmatch(c.name))]
    runs = replace(values, heading="replication", data=np.array(counted)[places], texts=None)
    return [c.take(rows) for c in others], runs, values


def named_by_tiers(
    columns: list[Column], tiers: Cells, titles: list[str], reading: Reading
) -> list[Column]:
    """Head each column with its cells in several rows of names, as in "servers=2, buffer=5"."""
    wanted = (reading.measure or "").strip().casefold()
    plain = ~(tiers[1:] != "").any(axis=0)  # a heading of one tier, such as "replication"
    keep, used = np.ones(len(columns), bool), []
    for i, (title, tier) in enumerate(zip(titles, tiers, strict=True)):
        names = list(dict.fromkeys(tier[~plain]))
        if wanted and wanted in map(str.casefold, names):
            keep = plain | [name.casefold() == wanted for name in tier]
            reading.notes.append(f"Used only the columns of {quoted(tier[keep & ~plain][0])}.")
            reading.measure, wanted = None, ""
        elif words.MEASURE.fullmatch(title) or (i == 0 and not title and all(titles[1:])):
            if len(names) > 1:  # pandas' pivot puts the measures in a first tier with no title
                shown = [replace(c, heading=", ".join(tiers[:, j])) for j, c in enumerate(columns)]
                raise question([several_measures("the columns have", names)], shown, reading)
        elif title or len(names) > 1:
            used.append(i)

    def heading(j: int) -> str:
        if plain[j] or len(used) < 2:
            return str(tiers[0 if plain[j] or not used else used[0], j])
        return ", ".join(f"{titles[i]}={tiers[i, j]}" if titles[i] else tiers[i, j] for i in used)

    return [replace(c, heading=heading(j)) for j, c in enumerate(columns) if keep[j]]
