"""Finding the encoding of a text file."""

import codecs
import re
from itertools import filterfalse, islice

from oneprice.core.errors import InputError
from oneprice.data.reader.code_pages import likely_pages
from oneprice.data.reader.names import quoted
from oneprice.data.reader.options import hint

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]|\0\0")
# The second byte of an East Asian character may be ASCII.
_WORD = re.compile(rb"[A-Za-z]?(?:[\x80-\xff][@-~]?)+[A-Za-z]?")
_CHUNK = 1 << 20


def find_encoding(data: bytes, given: str | None) -> tuple[str, tuple[str, ...]]:
    """Return an encoding in which all of `data` can be read, and a note if it is a guess."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or given or _unmarked_utf16(data[:4096])
    if encoding is None and len(_BINARY.findall(data[:4096])) > 8 + len(data[:4096]) / 50:
        raise InputError(
            "The file is not text, and not a workbook, Parquet or Stata file. "
            "Save it as CSV or xlsx."
        )
    if (line := _first_bad_line(data, encoding or "utf-8")) is None:
        return encoding or "utf-8", ()
    if encoding is not None or _is_mostly_utf8(data):
        remedy = "Correct that row, or save the file again as UTF-8."
        if given and not marked:
            is_utf8 = _first_bad_line(data, "utf-8") is None
            likeliest = "utf-8" if is_utf8 else likely_pages(_odd_words(data))[0][0]
            remedy = f"Name another encoding, as in {hint('encoding', likeliest)}."
        raise InputError(f"Row {line} is not valid {encoding or 'utf-8'}. {remedy}")
    encoding = _code_page(data, line)
    return encoding, (
        f"The file is not UTF-8 and was read as {encoding}. If names look wrong, give its "
        "encoding (--encoding).",
    )


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= len(head) / 100:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:_CHUNK].decode("utf-8", "replace")
    return len(re.findall("[^\0-\x7f\ufffd]", text)) > text.count("\ufffd")


def _first_bad_line(data: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for start in range(0, len(data), _CHUNK):
        try:
            text = decoder.decode(data[start : start + _CHUNK], start + _CHUNK >= len(data))
            line += text.count("\n")
        except UnicodeError as error:
            return line + data.count(b"\n", start, start + getattr(error, "start", 0))
    return None


def _odd_words(data: bytes) -> bytes:
    """Return a sample of the words that are not ASCII."""
    words: dict[bytes, None] = {}
    parts = (data[start : start + _CHUNK] for start in range(0, len(data), _CHUNK))
    for part in islice(filterfalse(bytes.isascii, parts), 8):
        # A chunk may begin or end within a character.
        whole = part if len(data) <= _CHUNK else part[part.find(b"\n") : part.rfind(b"\n")] or part
        words |= dict.fromkeys(_WORD.findall(whole) or _WORD.findall(part))
    # Runs of no-break spaces or dashes are no sign of an alphabet.
    return b" ".join([word for word in words if word.strip(b"\x85\x96\x97\xa0")][:1000])


def _code_page(data: bytes, line: int) -> str:
    sample = _odd_words(data)
    pages, sure = likely_pages(sample)
    if sure and _first_bad_line(data, pages[0]) is None:
        return pages[0]
    readings = "; ".join(
        f"{hint('encoding', page)} for {quoted(sample.decode(page, 'replace')[:30])}"
        for page in pages[:4]
    )
    raise InputError(
        f"The file is not UTF-8 (see row {line}), and its code page is unclear. Give the one in "
        f"which the names are right: {readings}."
    )
