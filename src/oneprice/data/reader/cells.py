"""Telling gaps, numbers and text apart."""

import contextlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

GAP, NUMBER, TEXT = 0, 1, 2

PLAIN = r"^-?\d+(\.\d+)?$"
_GAP = (
    r"(?i)^(|[.…]+|[-–—−_]+|:( ?[a-z@]{1,3})?|\.[a-z]|\?|\*+|x|n\.? ?/?[ad]\.?|#n/a|<na>|nan|nat|null"
    r"|none|missing|no data|not available|н/д|нет данных|#н/д|-9{3,}([.,]9*0*)?|-99([.,]9*0*)?)$"
)
_CURRENCY = (
    r"[A-Z]{0,3}\p{Sc}|[A-Z]{3}|(?i:[kut]shs?|rs|rp|kr|zł|kč|ft|lei|fcfa|birr|руб|р|грн|тг)\.?"
)
_SPACE = r"[ \x{a0}\x{2009}\x{202f}]"
# A number as it is displayed: "-$1,234.50", "1 234,5 руб.", or with a flag, "101.3 p".
DRESSED = (
    rf"^(?P<sign>[-+−–]?)(?P<before>{_CURRENCY})?{_SPACE}*(?P<inner>[-−]?)"
    rf"(?P<digits>(?:\d(?:[\d.,'’]|{_SPACE}\d)*|[.,]\d+)(?:[eE][-+]?\d+)?)"
    rf"(?:{_SPACE}*(?P<after>{_CURRENCY}))?"
    rf"(?P<flag>{_SPACE}+[bcdefnprsuz]{{1,3}}|{_SPACE}*(?:\*+|\([a-zA-Z]\)))?$"
)


def matches(words: pa.Array, pattern: str) -> np.ndarray:
    """Return which of `words` match a regular expression."""
    return pc.match_substring_regex(words, pattern).to_numpy(zero_copy_only=False)


def classify(words: pa.Array, missing: tuple[str, ...]) -> np.ndarray:
    """Return GAP, NUMBER or TEXT for each of `words`; `missing` adds marks for a gap."""
    kinds = np.full(len(words), NUMBER, dtype=np.int8)
    odd = np.flatnonzero(~matches(words, r"^\d+(\.\d+)?$"))
    others = words.take(odd)
    # A code with a short number glued on, such as USA1, is a name.
    number = matches(others, DRESSED) & ~matches(others, r"^[A-Z]{3}\d+$")
    kinds[odd] = np.select([matches(others, _GAP), number], [GAP, NUMBER], TEXT)
    for mark in missing:
        same = pc.equal(pc.utf8_lower(words), mark.strip().lower())
        kinds[same.to_numpy(zero_copy_only=False)] = GAP
        with contextlib.suppress(ValueError):
            # A numeric mark matches however it is written: 0, 0.0 or 0,00.
            whole, _, decimals = f"{float(mark):f}".rstrip("0").partition(".")
            tail = rf"[.,]{decimals}0*" if decimals else r"([.,]0*)?"
            kinds[matches(words, f"^{whole}{tail}$")] = GAP
    return kinds


def numeric_columns(kinds: np.ndarray) -> np.ndarray:
    """Return which columns of a block of kinds hold numbers, stray text notwithstanding."""
    return 3 * (kinds == NUMBER).sum(axis=0) >= (kinds == TEXT).sum(axis=0)
