"""Numbers as economists print them."""

import math
import re
import sys
import unicodedata
from typing import Any

MISSING = "–"

_PLAIN = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "±": "+/-", "×": "x", "∞": "inf", "→": "->"}


def number(value: float, decimals: int = 3) -> str:
    """Format with a true minus sign and thousands separators, and never as −0.000."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if abs(value) >= 1e9:
        mantissa, exponent = f"{value:.1e}".split("e")
        power = str(int(exponent)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{mantissa}×10{power}".replace("-", "−")
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 0) -> str:
    """Format a share, such as 0.36, as a percentage."""
    return MISSING if math.isnan(share) else f"{number(100 * share, decimals)}%"


def pvalue(value: float, bound: str | None = None) -> str:
    """Format a p-value to three decimals, as a bound where it is one."""
    if value is None or math.isnan(value):
        return MISSING
    if value < 0.001:
        return "< 0.001"
    if bound == "<":
        return f"< {math.ceil(value * 1000 - 1e-9) / 1000:.3f}"
    return f"{bound} {value:.3f}" if bound else f"{value:.3f}"


def p_equals(value: float, bound: str | None = None) -> str:
    """Format a p-value for a sentence: "p = 0.032" or "p < 0.001"."""
    text = pvalue(value, bound)
    return f"p {text}" if text[0] in "<>" else f"p = {text}"


def count(amount: int, noun: str, plural: str | None = None) -> str:
    """Put a count before its noun: "1 region", "79 regions"."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def period_name(label: object) -> str:
    """Name a period briefly: a week by its last day, which is the date in a file."""
    if isinstance(label, tuple):
        return "-".join(map(str, label))
    return re.sub(r"^\d{4}-\d\d-\d\d/(?=\d{4}-)| 00:00:00.*", "", str(label))


def date_span(periods: Any) -> str:
    """Name the first of some periods and the last: "2004-01 to 2010-12"."""
    return f"{period_name(periods[0])} to {period_name(periods[-1])}"


def printable(text: str) -> str:
    """Spell out what standard output cannot encode, as a pipe on Windows cannot Greek letters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spelled(character: str) -> str:
        name = unicodedata.name(character, "")
        greek = (
            name.split()[-1].lower().replace("lamda", "lambda") if name.startswith("GREEK") else ""
        )
        for form in (
            character,
            _PLAIN.get(character),
            greek,
            unicodedata.normalize("NFKC", character),
        ):
            if form and form.encode(encoding, "ignore").decode(encoding) == form:
                return form
        return character.encode("ascii", "backslashreplace").decode()

    return "".join(c if c.isascii() else spelled(c) for c in text)
