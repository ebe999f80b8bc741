"""What a command found, and its two printed forms."""

import io
import json
import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rsbook._text import visible
from rsbook.cautions._caution import readvised, some_names
from rsbook.cli._data import Data
from rsbook.results._base import Result, printed_parts

_RARE = "If a rare event could change it, the result may be wrong: use enough replications "
_RARE += "(--n0) to meet that event several times."
_ADVICE = {
    "no variation": f"{_RARE} Check also that each replication had a seed of its own.",
    "constant difference": _RARE,
    "few values": "Use more replications (--n0), or let each row be the mean of a batch of them. "
    "If the output should be continuous, its seeds repeat.",
    "repeats": "Give every replication a seed of its own, and check that no rows were appended "
    "twice. Output that can only take these values needs no change.",
    "serial": "Each row should be a run of its own, and the rows should not be sorted by value. "
    "For many rows to a run, use --replication COLUMN --aggregate mean; for one long run, use "
    "'rsbook steady'.",
    "skew": "Means of batches of replications would be closer to normal.",
}


@dataclass(kw_only=True)
class Report:
    """One answer: ``text`` for a reader, ``fields`` for a script, and ``draw`` for a picture."""

    text: str
    fields: dict[str, Any]
    draw: Callable[[Any], object]  # on axes; nothing loads matplotlib until it is called
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def paragraph(words: str) -> str:
    """Wrap to 80 columns, keeping flags and long names whole."""
    return textwrap.fill(words, 80, break_on_hyphens=False, break_long_words=False)


def printed(result: Result, p_values: pd.Series | None = None) -> str:
    """Return a result as Python prints it, without the advice that needs Python."""
    title, cells, sentence = printed_parts(result)
    if p_values is not None:
        cells["adjusted p"] = p_values.map("{:.2g}".format).reindex(cells.index, fill_value="")
    sentence = sentence.replace("table() has them all", "--json has them all")
    table = cells.to_string(index_names=cells.index.nlevels > 1)
    return f"{title}\n{table}\n{paragraph(sentence)}"


def in_flags(cautions: Iterable[str], advice: Mapping[str, str]) -> list[str]:
    """Return cautions for a user who has flags; ``advice`` replaces Python's, by kind."""
    return list(readvised(cautions, {**_ADVICE, **advice}))


def too_few(counts: pd.Series) -> list[str]:
    """Return a note if some samples are so short that the checks can find little."""
    if not len(few := counts.index[counts < 10]):
        return []
    return [f"There are fewer than 10 replications of {some_names(few)}, too few to check well."]


def interval_fields(table: Any, data: Data, control: str | None = None) -> list[dict[str, Any]]:
    """Return each interval, which is for ``system`` minus ``versus`` or minus the best other."""
    rows = []
    for label, *figures in () if table is None else table.itertuples():
        a, b = label if isinstance(label, tuple) else (label, control)
        names = {"system": data.names[a], "versus": data.names.get(b)}
        rows.append(names | dict(zip(table, figures, strict=True)))
    return rows


def as_text(summary: str, report: Report) -> str:
    """Return the report with its caveats, which must travel with it if it is redirected."""
    remarks = [f"Warning: {words}" for words in dict.fromkeys(report.warnings)]
    remarks += [f"Note: {words}" for words in report.notes]
    below = "\n".join(paragraph(visible(remark)) for remark in remarks)
    return "\n\n".join(filter(None, [summary, report.text, below])) + "\n"


def as_json(command: str, summary: str, report: Report) -> str:
    """Return strict JSON, all in ASCII."""
    remarks = {"warnings": list(dict.fromkeys(report.warnings)), "notes": [summary, *report.notes]}
    fields = {"command": command, **report.fields, **remarks}
    # Unlike dumps, this does not hold every piece of a long list at once.
    text = io.StringIO()
    json.dump(_plain(fields), text, indent=2, allow_nan=False)
    return text.getvalue() + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None  # + 0.0 turns −0 into 0
    return value.item() if isinstance(value, np.generic) else value
