"""Read simulation outputs from a file, from several files or from a DataFrame."""

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Literal

import pandas as pd

from rsbook._cited import cited
from rsbook.cautions._caution import Caution
from rsbook.files._limits import Source
from rsbook.files._tables import decoded, outputs
from rsbook.tables._arrange import CAUTIONS, CHECKED
from rsbook.tables._options import Reading


@cited(chapter="own-simulation", see="summary")
def read(
    path: Source | Iterable[str | os.PathLike[str]] | pd.DataFrame,
    *,
    measure: str | None = None,
    system: str | Sequence[str] | Literal[False] | None = None,
    replication: str | Literal[False] | None = None,
    aggregate: Literal["mean", "sum", "max", "last"] | None = None,
    header: int | Sequence[int] | None = None,
    last_row: int | None = None,
    skip_rows: Iterable[int] = (),
    skip_columns: Iterable[str] = (),
    close_gaps: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    r"""Read recorded outputs from a CSV, TSV, text or xlsx file, or from a DataFrame.

    The table may have one column per system, a row for each replication of each system (long form),
    a row per system with columns such as "Rep 1" and "Rep 2", or a single series. Most need no
    options: where one is in doubt, the error lists its columns and the options that give them
    roles. An unused column in which each value occurs once in every system pairs the rows. Rows
    count from 1. A column goes by its heading, in any letter case, or by its place, as in
    ``"column 3"``.

    Parameters
    ----------
    path : str, path, binary file, bytes, list of paths or pandas.DataFrame
        The file or its contents: at most 50 MB and 5,000,000 cells. A list has a file for each
        system, which is named by the file's stem. In a DataFrame, an index that has a name or
        holds text counts as a column, and row 1 is the first row of values.
    measure : str, optional
        The one column of values to read, or the measure to keep where several are stacked.
    system : str, list of str or False, optional
        The column that names each row's system, or False if none does. Several columns give
        names such as ``"servers=3, buffer=10"``.
    replication : str or False, optional
        The column of replication numbers, or False if no column numbers the rows. Where each
        replication has a column, the word before the number in their headings.
    aggregate : {"mean", "sum", "max", "last"}, optional
        How to make one value of a replication that has many rows. The last row is that of the
        greatest step if a column is headed "Step", and otherwise the last in the table.
    header : int, list of int or False, optional
        The row or rows of names, or False if there is none.
    last_row : int, optional
        The last row of values. Giving it also vouches that no row is an unlabelled total.
    skip_rows : list of int, optional
        Rows to leave out.
    skip_columns : list of str, optional
        Columns to leave out. Rows that differ only in such a column are pooled.
    close_gaps : bool, default False
        Move values up over blanks. Rows then no longer pair the systems, as ``crn=True`` needs.
    decimal : {".", ","}, optional
        The decimal mark; the other is taken to mark thousands.
    delimiter : str, optional
        The character between the cells of a text file; ``" "`` means any run of spaces.
    encoding : str, optional
        The encoding of a text file that has no byte-order mark, such as ``"cp1250"``.
    sheet : str or int, optional
        A workbook's sheet, by name or by its place counted from 1.

    Returns
    -------
    pandas.DataFrame
        Floats, with one column per system and names as text. Shorter columns end in NaN.
        ``attrs["notes"]`` is a tuple of sentences: what was read, and then what was skipped or
        assumed.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large.
    OSError
        If it cannot be opened.
    ImportError
        For a workbook, if the ``excel`` extra is not installed.

    Warns
    -----
    UserWarning
        If rows were pooled although a column may divide them, if a workbook hides some of them,
        or if aggregated rows drift or look incomplete. The notes say it too.

    Examples
    --------
    >>> import rsbook as rs
    >>> data = rs.read(b"Pilot study\nRep;Lean;Buffered\n1;4,5;3,25\n2;5,5;3,75\n3;6,25;\n")
    >>> data
       Lean  Buffered
    0  4.50      3.25
    1  5.50      3.75
    2  6.25       NaN
    >>> print(*data.attrs["notes"], sep="\n")
    2 systems (Lean, Buffered) from the columns, each with 2 to 3 replications.
    Skipped row 1 as a title, beginning "Pilot study".
    Read "Rep" as the replication numbers.

    A log with a row for each customer, from a design with two factors:

    >>> import pandas as pd
    >>> log = pd.DataFrame({"tills": [2, 2, 2, 2, 3, 3], "queue": ["own"] * 4 + ["one"] * 2,
    ...                     "run": [1, 1, 2, 2, 1, 1], "wait": [4, 6, 3, 4, 1, 2]})
    >>> rs.read(log, system=["tills", "queue"], replication="run", aggregate="mean")
       tills=2, queue=own  tills=3, queue=one
    0                 5.0                 1.5
    1                 3.5                 NaN
    """
    reading = Reading(**{name: value for name, value in locals().items() if name != "path"})
    found = outputs(decoded(path, reading), reading)
    for words in found.warnings:
        warnings.warn(words, stacklevel=2)
    found.table.attrs["notes"] = (found.summary, *found.notes, *map(str, found.warnings))
    found.table.attrs[CHECKED] = tuple(found.table.columns)
    found.table.attrs[CAUTIONS] = tuple(x for x in found.warnings if isinstance(x, Caution))
    return found.table
