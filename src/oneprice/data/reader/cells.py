"""Telling gaps, numbers and text apart."""

import contextlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

GAP, NUMBER, TEXT = 0, 1, 2

PLAIN = r"^-?\d+(\.\d+)?$"
_GAP = (
    r"(?i)^(|[.…]+|[-–—−_]+|:( ?[a-z@]{1,3})?|\.[a-z]|\?|\*+|x|n\.? ?/?[ad]\.?|#n/a|<na>|nan|nat"
    r"|null|none|missing|no data|not available|н/д|нет данных|#н/д|#nv|#[^ ]+[!?]|err:5\d\d"
    r"|[-−]9{2,}([.,]9*0*)?)$"
)
# Not any three capitals: "12 BAG" is no price.
ISO_4217 = (
    "AED|AFN|ALL|AMD|AOA|ARS|AUD|AZN|BAM|BDT|BGN|BHD|BIF|BOB|BRL|BTN|BWP|BYN|CAD|CDF|CHF|CLP|CNY|"
    "COP|CRC|CUP|CVE|CZK|DJF|DKK|DOP|DZD|EGP|ERN|ETB|EUR|FJD|GBP|GEL|GHS|GMD|GNF|GTQ|HKD|HNL|HRK|"
    "HTG|HUF|IDR|ILS|INR|IQD|IRR|ISK|JMD|JOD|JPY|KES|KGS|KHR|KRW|KWD|KZT|LAK|LBP|LKR|LRD|LSL|LYD|"
    "MAD|MDL|MGA|MKD|MMK|MNT|MRU|MUR|MWK|MXN|MYR|MZN|NAD|NGN|NIO|NOK|NPR|NZD|OMR|PEN|PGK|PHP|PKR|"
    "PLN|PYG|QAR|RMB|RON|RSD|RUB|RWF|SAR|SDG|SEK|SGD|SLE|SLL|SOS|SSP|SYP|SZL|THB|TJS|TMT|TND|TRY|"
    "TWD|TZS|UAH|UGX|USD|UYU|UZS|VES|VND|XAF|XOF|YER|ZAR|ZMW|ZWL"
)
_CURRENCY = (
    rf"[A-Z]{{0,3}}\p{{Sc}}|{ISO_4217}"
    r"|(?i:[kut]shs?|rs|rp|kr|zł|kč|lei|f?cfa|birr|руб|р|грн|тг)\.?"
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
    kinds[odd] = np.select([matches(others, _GAP), matches(others, DRESSED)], [GAP, NUMBER], TEXT)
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
