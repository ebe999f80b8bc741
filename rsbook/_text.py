"""Numbers and names as a reader wants to see them."""

import math
import re
import sys
import textwrap
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

_SPELLED = {"–": "-", "−": "-", "±": "+/-", "…": "...", "“": '"', "”": '"', "×": "x", "≥": ">="}

# Controls, line separators, marks that reverse the text, and undecodable bytes of a file name.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d(e[-+]?\d+)?")
_LONGEST_NAME = 60


def visible(text: str) -> str:
    """Spell out each control character, newlines included, as Python would."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def label(name: object) -> str:
    """Write a name safely. A long one loses its middle, since similar names differ at an end."""
    text = visible(str(name))
    return text if len(text) <= _LONGEST_NAME else f"{text[:30]}...{text[-27:]}"


def quoted(name: object) -> str:
    """Do as `label`, but as the name would be typed."""
    return label(repr(name))


def called(name: object, noun: str = "system") -> str:
    """Write a name for a sentence, in which a bare number would be taken for an amount."""
    text = label(name)
    return f"{noun} {text}" if _NUMBER.fullmatch(text) else text


def printable(text: str, stream: object = None) -> str:
    """Spell out each character that a stream cannot encode; by default, standard output.

    Control characters, which a terminal would obey, are spelled out too, but for newlines.
    """
    text = "\n".join(map(visible, text.split("\n")))
    encoding = getattr(sys.stdout if stream is None else stream, "encoding", None) or "utf-8"
    if text.isascii():
        return text
    return text.translate({ord(c): _encodable(c, encoding) for c in set(text)})


def _encodable(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
    except UnicodeEncodeError:
        _, greek, letter = unicodedata.name(character, "").partition("GREEK SMALL LETTER ")
        return letter.lower() if greek else _SPELLED.get(character) or ascii(character)[1:-1]
    except LookupError:  # a stream with an encoding of its own
        pass
    return character


def cautioned(cautions: Iterable[str]) -> list[str]:
    """Return a wrapped paragraph for each caution."""
    return [
        textwrap.fill(printable(f"Caution: {words}"), 80, break_on_hyphens=False)
        for words in cautions
    ]


def percent(probability: float) -> str:
    """Write a confidence level, with enough digits that 99.99% is never shown as 100%."""
    level = float(f"{100 * probability:.12g}")
    risk = min(level, 100 - level)
    if risk > 0 and not math.isclose(risk, float(f"{risk:.4g}"), abs_tol=1e-10):
        # A level such as 1 − 0.05/12 is cut after three digits of its risk, never rounded up.
        step = 10.0 ** (math.floor(math.log10(risk)) - 2)
        level = math.floor(level / step) * step
    return f"{level:.12g}%"


def amount(value: float) -> str:
    """Write one number, such as δ, with up to six significant digits."""
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:,.6g}"


def column(values: ArrayLike) -> list[str]:
    """Write numbers alike, with enough digits to show how they differ."""
    numbers = np.asarray(values, dtype=float)
    finite = numbers[np.isfinite(numbers)]
    size = float(np.abs(finite).max(initial=0))
    if size == 0:
        return ["" if math.isnan(x) else f"{x + 0.0:g}" for x in numbers]
    spread = float(np.ptp(finite))
    magnitude = math.floor(math.log10(size))
    digits = min(magnitude - math.floor(math.log10(min(spread or size, size))) + 4, 15)
    if -5 <= magnitude < 15:
        style = f"z,.{max(digits - 1 - magnitude, 0)}f"
    else:
        style = f"z.{digits - 1}e"
    return ["" if math.isnan(x) else format(x, style) for x in numbers]
