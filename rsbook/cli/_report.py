"""What a command found, and its two printed forms."""

import io
import json
import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rsbook.cautions._caution import readvised, some_names
from rsbook.cli._data import Data
from rsbook.cli._terminal import visible
from rsbook.results._base import Result, printed_parts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawing = Callable[["Axes"], object]

_FEW = 10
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
    draw: Drawing
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def paragraph(words: str) -> str:
    """Wrap to 80 columns, keeping flags and long names whole."""
    return textwrap.fill(words, 80, break_on_hyphens=False, break_long_words=False)


def printed(result: Result) -> str:
    """Return a result as Python prints it, without the advice that needs Python."""
    title, cells, sentence = printed_parts(result)
    sentence = sentence.replace("table() has them all", "--json has them all")
    table = cells.to_string(index_names=cells.index.nlevels > 1)
    return f"{title}\n{table}\n{paragraph(sentence)}"


def in_flags(cautions: Iterable[str], advice: Mapping[str, str]) -> list[str]:
    """Return cautions for a user who has flags; ``advice`` replaces Python's, by kind."""
    return list(readvised(cautions, {**_ADVICE, **advice}))


def too_few(counts: pd.Series) -> list[str]:
    """Return a note if some samples are so short that the checks can find little."""
    if counts.min() >= _FEW:
        return []
    names = some_names(counts.index[counts < _FEW])
    return [f"There are fewer than {_FEW} replications of {names}, too few for reliable checks."]


def interval_fields(
    intervals: pd.DataFrame | None, data: Data, control: str | None = None
) -> list[dict[str, Any]]:
    """Return each interval, which is for ``system`` minus ``versus`` or minus the best other."""
    rows = []
    for label, lower, estimate, upper in () if intervals is None else intervals.itertuples():
        a, b = label if isinstance(label, tuple) else (label, control)
        limits = {"lower": lower, "estimate": estimate, "upper": upper}
        rows.append({"system": data.names[a], "versus": data.names.get(b), **limits})
    return rows


def as_text(report: Report) -> str:
    """Return the report with its caveats, which must travel with it if it is redirected."""
    remarks = [f"Warning: {words}" for words in dict.fromkeys(report.warnings)]
    remarks += [f"Note: {words}" for words in report.notes]
    below = "\n".join(paragraph(visible(remark)) for remark in remarks)
    return "\n\n".join(filter(None, [report.text, below])) + "\n"


def as_json(command: str, report: Report) -> str:
    """Return strict JSON, all in ASCII."""
    remarks = {"warnings": list(dict.fromkeys(report.warnings)), "notes": report.notes}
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
