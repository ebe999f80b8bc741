"""Put options in flags, for a user who has no keywords."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

_KEYWORDS = "alpha|delta|n0|batches|width|max_observations|best|crn|method|control"
_QUOTED = r""""[^"]*"|'(?:[^'\\]|\\.)*'"""
_HINTS = (
    # Messages put whatever they quote from the file in quotation marks.
    rf"(?<!\w)(?:{_QUOTED})"
    rf"|(?<![\w-])(?P<keyword>{_KEYWORDS})="
    rf"(?P<value>{_QUOTED}|\.\.\.|[-+]?\w+(?:\.\d+)?(?:e[-+]\d+)?)?(?:,(?= (?:{_KEYWORDS})=))?"
    rf"|(?P<bare>^(?:{_KEYWORDS})(?= must | is )|\bmax_observations\b)"
)


def flags(**options: Any) -> str:
    """Write options as they would be typed on a command line; ``...`` stands for any name."""
    parts = []
    for option, value in options.items():
        flag = option.replace("_", "-")
        anything = {"aggregate": "HOW", "header": "ROW"}.get(option, "NAME")
        values = value if isinstance(value, list) else [value]
        words = [anything if x is ... else _typed(str(x)) for x in values]
        if isinstance(value, bool):
            parts.append(f"--{flag}" if value else f"--no-{flag}")
        elif any(re.match("['\"]-", word) for word in words):  # it would be taken for a flag
            parts += [f"--{flag}={word}" for word in words]
        elif option in ("system", "header"):
            parts += [f"--{flag} {word}" for word in words]
        else:
            parts += [f"--{flag}", *words]
    return " ".join(parts)


def _typed(word: str) -> str:
    # A plain word needs no quotes. Windows knows only double ones, in which Unix expands $.
    if re.fullmatch(r"\w[\w.+-]*", word):
        return word
    return shlex.quote(word) if re.search(r'[$`!"\\]', word) else f'"{word}"'


def as_flags(message: str, verbatim: Iterable[str] = ()) -> str:
    """Turn a procedure's ``n0=3`` into ``--n0 3``; quotations and ``verbatim`` names are spared."""
    names = [name for name in verbatim if "=" in name and name in message]
    spared = [rf"{re.escape(name)}(?!\w)" for name in sorted(names, key=len, reverse=True)]
    return re.sub("|".join([*spared, _HINTS]), _flag, message)


def _flag(match: re.Match[str]) -> str:
    keyword, value = match["keyword"] or match["bare"], match["value"] or "True"
    meant = {"True": True, "False": False, "...": ...}.get(value, value.strip("'\""))
    return flags(**{keyword: meant}) if keyword else match[0]
