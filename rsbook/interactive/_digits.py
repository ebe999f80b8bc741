"""Write an estimate with only the digits that its standard error supports."""

import re
from decimal import Decimal

from rsbook import _checks
from rsbook._cited import cited

_POWER = re.compile(r"(?<=× 10)\^-?\d+")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "^")


@cited("goldsman1991", chapter="interactive", see="Study")
def significant_digits(
    estimate: float, se: float, *, power: int | None = None, superscript: bool = False
) -> str:
    """Round an estimate at the leading digit of its standard error.

    This is the reporting rule of Goldsman, Nelson and Schmeiser (1991). The last digit
    shown is a best guess, and any after it would be noise.

    Parameters
    ----------
    estimate : float
        The number to write.
    se : float
        Its standard error, greater than 0.
    power : int, optional
        The power of ten to factor out, so that several estimates can be written alike. It
        may not be below the place of the last digit, which would call for padding zeros.
    superscript : bool, default False
        Raise the power, as a report does in a notebook. Not every terminal can show it.

    Returns
    -------
    str

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.significant_digits(111086, 21211)
    '11. × 10^4'
    >>> rs.significant_digits(110762, 5757, power=4, superscript=True)
    '11.1 × 10⁴'
    >>> rs.significant_digits(121.3456, 0.42)
    '121.3'
    """
    value = Decimal(repr(_checks.number("estimate", estimate)))
    if _checks.number("se", se) == 0:
        raise ValueError("se is 0: with no variance at all, the rule has no digit to round at")
    place = _place(_checks.positive("se", se))
    power = plain_power(se) if power is None else _checks.whole("power", power, place)
    if power > 308:
        raise ValueError(f"power must be at most 308, not {power}")
    digits = format(value.scaleb(-power), f"z.{power - place}f") + "." * (power == place)
    text = f"{digits} × 10^{power}" if power else digits
    return raised(text) if _checks.flag("superscript", superscript) else text


def raised(text: str) -> str:
    """Turn each × 10^4 in a text into × 10⁴."""
    return _POWER.sub(lambda power: power[0].translate(_SUPERSCRIPTS), text)


def plain_power(se: float) -> int:
    """Return the power of ten to factor out: none, if a few decimals will do."""
    place = _place(se)
    return 0 if -6 <= place <= 0 else place


def _place(se: float) -> int:
    # Decimal text is exact where log10 rounds 999.9999999999999 up to 3.
    return Decimal(repr(float(se))).adjusted()
