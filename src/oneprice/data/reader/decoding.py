"""Finding the encoding of a text file."""

import codecs
import re

from oneprice.core.errors import InputError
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
_CYRILLIC = ("cp1251", "koi8-r", "cp866")
_COMMON_CYRILLIC = set("оеаинтсрвлкм")
# What another code page looks like when it is read as the Western one.
_GARBLED = re.compile(
    r"\ufffd|[a-z][À-ÞŒŠŽŸ]|[^\W\d][¡-¬¯±µ-¿ƒ‚„†‡ˆ‰‹›˜¹³][a-z]|Ã[\xa0-¿]|[£¥][a-zó]"
)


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
        raise InputError(
            f"Row {line} is not valid {encoding or 'utf-8'}. Save the file again as UTF-8, or "
            f"name its encoding, as in {hint('encoding', 'cp1252')}."
        )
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
    text = data[: 1 << 20].decode("utf-8", "replace")
    return len(re.findall("[^\0-\x7f\ufffd]", text)) > text.count("\ufffd")


def _first_bad_line(data: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line, size = 1, 1 << 20
    for start in range(0, len(data), size):
        try:
            line += decoder.decode(data[start : start + size], start + size >= len(data)).count(
                "\n"
            )
        except UnicodeError as error:
            return line + data.count(b"\n", start, start + getattr(error, "start", 0))
    return None


def _code_page(data: bytes, line: int) -> str:
    """Tell Cyrillic, whose words are all high bytes, from the scattered accents of the West."""
    words: dict[bytes, None] = {}
    for start in range(0, len(data), 1 << 20):
        if not (part := data[start : start + (1 << 20)]).isascii() and len(words) < 1000:
            words.update(dict.fromkeys(re.findall(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?", part)))
    # Runs of no-break spaces or dashes are no sign of an alphabet.
    sample = b" ".join(word for word in words if word.strip(b"\x85\x96\x97\xa0"))
    high = re.findall(rb"[\x80-\xff]", sample)
    whole = b"".join(re.findall(rb"(?<![A-Za-z\x80-\xff])[\xc0-\xff\x80-\xaf]{3,}", sample))
    if 2 * len(whole) > len(high):
        scores = {page: _cyrillic_share(sample.decode(page, "replace")) for page in _CYRILLIC}
        best = max(scores, key=scores.__getitem__)
        # Windows is by far the likeliest source, so the others have to be clearly better.
        best = "cp1251" if scores[best] < scores["cp1251"] + 0.15 else best
        if (
            scores[best] >= (0.45 if len(high) >= 8 else 0.2)
            and _first_bad_line(data, best) is None
        ):
            return best
    elif not _GARBLED.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    raise InputError(
        f"The file is not UTF-8 (see row {line}), and its code page is unclear: as Western "
        f"European it has {quoted(sample.decode('cp1252', 'replace'))}. Name it, as in "
        f"{hint('encoding', 'cp1250')}; cp1251 is Cyrillic, cp1252 Western and cp1250 Central "
        "European."
    )


def _cyrillic_share(text: str) -> float:
    """Return the share of common Russian letters, less that of capitals after small letters."""
    letters = [letter for letter in text.lower() if letter > "\x7f"]
    common = sum(letter in _COMMON_CYRILLIC for letter in letters)
    return (common - 3 * len(re.findall("[а-я][А-Я]", text))) / len(letters)
