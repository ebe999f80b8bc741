"""Take the columns of a DataFrame, as a file's would be taken."""

import unicodedata
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rsbook.tables._grid import Column, number_text
from rsbook.tables._options import Reading, rows_named
from rsbook.tables._reshape import named_by_tiers
from rsbook.tables._words import names_runs


def frame_columns(frame: pd.DataFrame, reading: Reading) -> list[Column]:
    """Return the levels of the index that say something, and then the columns."""
    for name in ("header", "delimiter", "encoding", "sheet"):
        if getattr(reading, name) is not None:
            raise ValueError(f"{name} is for a file; a DataFrame is already split into columns")
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    levels = [x for x in levels if x.name is not None or x.inferred_type == "string"]
    lines = range(1, len(frame) + 1)
    index = [column_of(_heading(x.name), j, x, lines) for j, x in enumerate(levels, 1)]
    index = [replace(c, in_index=True) for c in index]
    # A pivot leaves the word for its numbered columns in the corner.
    title = _heading(frame.columns.name)
    word = f"{title} " if names_runs(title) and frame.columns.inferred_type == "integer" else ""
    items = enumerate(frame.items(), len(index) + 1)
    columns = [column_of(word + _heading(name), j, x.copy(), lines) for j, (name, x) in items]
    if frame.columns.nlevels > 1 and columns:
        tiers = np.array([list(map(_heading, name)) for name in frame.columns], dtype=object).T
        columns = named_by_tiers(columns, tiers, list(map(_heading, frame.columns.names)), reading)
    keep = reading.wanted(rows := np.arange(1, len(frame) + 1))
    filled = ~np.all([c.blank for c in index + columns], axis=0) & keep
    if not columns or not filled.any():
        raise ValueError("the DataFrame has no values to read")
    if empty := rows[keep & ~filled].tolist():
        reading.notes.append(f"Skipped the empty {rows_named(empty)}.")
    return [c if filled.all() else c.take(filled) for c in index + columns]


def _heading(name: Any) -> str:
    return " ".join(_text(name).split())


def column_of(heading: str, number: int, values: Any, lines: range) -> Column:
    """Keep NumPy's numbers as they are, and make text of anything else."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fi":
        data = np.asarray(values.array)
        # Counts take less room in a narrower type, where their differences still fit.
        size = max(data.max(), ~data.min()) if data.dtype.kind == "i" and len(data) else np.inf
        kind = np.int16 if size < 2**14 else np.int32 if size < 2**30 else data.dtype
        return Column(heading, number, data.astype(kind, copy=False), lines)
    if values.dtype == object and pd.api.types.infer_dtype(values) != "string":
        return Column.of(heading, number, np.array([*map(_text, values)], dtype=object), lines)
    codes, distinct = pd.factorize(values, size_hint=1)
    texts = [tidied(x) if type(x) is str else _text(x) for x in distinct.tolist()]
    places, tidy = pd.factorize(np.array([*texts, ""], object))
    return Column(heading, number, places.astype(np.int32)[codes], lines, tidy)


def check_library(value: Any) -> None:
    """Refuse a table of another library, such as polars."""
    if hasattr(kind := type(value), "to_pandas"):
        library = kind.__module__.partition(".")[0]
        raise TypeError(f"a {library} {kind.__name__} is not read; pass its .to_pandas()")


def _text(value: Any) -> str:
    if isinstance(value, float | int | Real) and not isinstance(value, bool):
        return number_text(value)
    return "" if pd.isna(value) is True else tidied(str(value))


def tidied(text: str) -> str:
    """Trim a cell, drop its invisible marks, and join each accent to its letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\ufeff", ""))
    return text.strip()
