"""Tables in which ``.loc[name]`` finds a system whose name is a tuple.

pandas reads ``.loc[(2, 10)]`` as row 2 and column 10. A MultiIndex would not serve, since names
may be of mixed kinds.
"""

from typing import Any

import pandas as pd


def findable(table: Any) -> Any:
    """Return a Series or DataFrame as it is or, if some name is a tuple, with a wiser ``loc``."""
    levels = getattr(table.index, "levels", [table.index])
    if not any(isinstance(name, tuple) for level in levels for name in level.tolist()):
        return table
    return (TupleSeries if table.ndim == 1 else TupleFrame)(table)


class _Loc:
    """pandas' ``loc``, except that a key which is a row's name means that row."""

    def __init__(self, table: Any, usual: Any) -> None:
        self._table, self._usual = table, usual

    def _row(self, key: Any) -> int | None:
        if not (isinstance(key, tuple) and pd.api.types.is_hashable(key)):
            return None
        try:
            row = self._table.index.get_loc(key)
        except (KeyError, TypeError, pd.errors.InvalidIndexError):
            return None
        return row if pd.api.types.is_integer(row) else None

    def __getitem__(self, key: Any) -> Any:
        if (row := self._row(key)) is not None:
            return self._table.iloc[row]
        cells = isinstance(key, tuple) and len(key) == self._table.ndim == 2
        if cells and (row := self._row(key[0])) is not None:
            return self._table.loc[:, key[1]].iloc[row]
        return self._usual[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._usual[key] = value

    def __call__(self, axis: Any = None) -> Any:
        return self._usual(axis)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)


class TupleSeries(pd.Series):
    """A Series by name, where some names are tuples."""

    @property
    def _constructor(self) -> type:
        return TupleSeries

    @property
    def loc(self) -> Any:
        return _Loc(self, super().loc)


class TupleFrame(pd.DataFrame):
    """A DataFrame by name, where some names are tuples."""

    _constructor_sliced = TupleSeries

    @property
    def _constructor(self) -> type:
        return TupleFrame

    @property
    def loc(self) -> Any:
        return _Loc(self, super().loc)
