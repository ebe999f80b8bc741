"""How every result prints, and how it is judged against the truth."""

import html
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import pandas as pd

from rsbook import _text
from rsbook._later import Later
from rsbook._numeric import Floats
from rsbook.cautions._caution import with_alpha_queried
from rsbook.results._intervals import versus_best

_MOST_ROWS = 30
_CAUTION_STYLE = "border-left:3px solid #e69f00;padding-left:0.6em"
_stored = object.__getattribute__


@dataclass
class Truth:
    """What `evaluate` knows and the procedure does not."""

    names: pd.Index
    means: Floats
    delta: float | None
    win_chances: Floats | None = None
    means_are_win_chances: bool = False

    # Every trial asks for these, so they are worked out once, for each direction's sign.

    @cached_property
    def losses(self) -> dict[float, dict[Hashable, float]]:
        """How far each system, by name, trails the best."""
        scores = {sign: sign * self.means for sign in (1.0, -1.0)}
        return {
            sign: dict(zip(self.names, (x.max() - x).tolist(), strict=True))
            for sign, x in scores.items()
        }

    @cached_property
    def versus_best(self) -> dict[float, Floats]:
        """Each mean minus the best of the other means."""
        return {sign: versus_best(self.means, sign) for sign in (1.0, -1.0)}


class Verdict(NamedTuple):
    """How one trial went; None where a question does not apply to the result."""

    n: int
    selected: Hashable = None
    correct: bool | None = None
    good: bool | None = None
    covered: bool | None = None
    loss: float | None = None
    size: int | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ABC):
    """A title, a short table, a sentence or two and any cautions, as text or as HTML.

    Any field, or any entry of a dictionary in a field, may be given as a `Later`.
    """

    cautions: tuple[str, ...] = ()
    """Evidence in the data against the method's assumptions, and what to do about it."""

    # Whether the result is judged by the chances of winning, and not by the means.
    _by_wins: ClassVar[bool] = False

    if not TYPE_CHECKING:  # or a misspelt attribute would pass for a real one

        def __getattribute__(self, name: str) -> Any:
            value = _stored(self, name)
            if type(value) is Later:
                value = _stored(self, "__dict__")[name] = value()
            elif name == "__dict__":
                for field in list(value):
                    getattr(self, field)
            elif type(value) is dict:
                value.update({key: item() for key, item in value.items() if type(item) is Later})
            return value

    def __post_init__(self) -> None:
        fields = _stored(self, "__dict__")
        alpha = fields.get("alpha") or fields.get("working", {}).get("alpha")
        if isinstance(alpha, float) and alpha > 0.5:
            fields["cautions"] = Later(with_alpha_queried, alpha, fields["cautions"])

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def _raw(self, name: str, part: int = 0) -> Any:
        """Return a Series' or a DataFrame's values, or with ``part=1`` its index.

        One that is still put off is not built; those are its first two arguments.
        """
        value = _stored(self, name)
        if type(value) is Later:
            return value.args[part]
        return None if value is None else value.index if part else value.to_numpy()

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _sentence(self) -> str: ...

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """Return the printed table, whole and unrounded."""

    def _leading_rows(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        """Choose the rows worth showing from a table that is too long to print."""
        return table.head(count)

    def _judge(self, truth: Truth) -> Verdict:
        raise TypeError(f"evaluate cannot judge a result of type {type(self).__name__}")

    def _printed(self) -> tuple[pd.DataFrame, str]:
        """Return the table as text cells, and the words that go under it."""
        table, sentence = self.table(), self._sentence()
        if len(table) > _MOST_ROWS:
            sentence += f" ({_MOST_ROWS} of {len(table):,} rows are shown; table() has them all.)"
            table = self._leading_rows(table, _MOST_ROWS)
        cells = {name: _cells(values) for name, values in table.items()}
        if limits := [name for name in ("lower", "estimate", "upper") if name in table]:
            alike = _text.column(table[limits].to_numpy(dtype=float).ravel())
            cells |= {name: alike[i :: len(limits)] for i, name in enumerate(limits)}
        return pd.DataFrame(cells, index=table.index).rename_axis(columns=None), sentence

    def __repr__(self) -> str:
        cells, sentence = self._printed()
        body = cells.to_string(index_names=cells.index.nlevels > 1)
        if _text.printable(body) != body:
            # Spelling a character out changes its width, so the table is laid out again.
            cells = cells.rename(index=_spelled, columns=_spelled).map(_spelled)
            body = cells.to_string(index_names=cells.index.nlevels > 1)
        below = [textwrap.fill(_text.printable(sentence), 80), *_text.cautioned(self.cautions)]
        return _text.printable("\n".join([self._title(), body, *below]))

    def _repr_html_(self) -> str:
        cells, sentence = self._printed()
        body = cells.to_html(border=0, escape=True, index_names=cells.index.nlevels > 1)
        cautions = "".join(
            f'<p class="rs-caution" style="{_CAUTION_STYLE}"><strong>Caution:</strong> '
            f"{html.escape(words)}</p>"
            for words in self.cautions
        )
        # The two ignore classes stop MathJax from typesetting a name with dollar signs.
        return (
            '<div class="rs-result tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{html.escape(self._title())}</strong></p>"
            f'<div style="overflow-x:auto">{body}</div><p>{html.escape(sentence)}</p>'
            f"{cautions}</div>"
        )


def _spelled(label: object) -> str:
    return _text.printable(str(label))


def _cells(values: pd.Series) -> list[str]:
    if values.dtype.kind == "f":
        return _text.column(values)
    if values.dtype.kind in "iu":
        return [f"{value:,}" for value in values]
    if values.dtype.kind == "b":
        return ["yes" if value else "no" for value in values]
    return ["" if value is None else str(value) for value in values]
