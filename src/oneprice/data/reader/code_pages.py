"""Telling which code page a text is in, from its few words that are not ASCII.

charset-normalizer is made for prose, and on a handful of place names it is right about half the
time. So each script is first judged by its own marks, and the library has the casting vote.
"""

import re
from typing import NamedTuple

_CYRILLIC = ("cp1251", "koi8-r", "cp866")
_OTHER_ALPHABETS = ("cp1253", "cp1255", "cp1256", "cp874")
_COMMON_CYRILLIC = set("оеаинтсрвлкм")
# What another code page looks like when it is read as the Western one.
_GARBLED = re.compile(
    r"\ufffd|[a-z][À-ÞŒŠŽŸ]|[^\W\d][¡-¬¯±µ-¿ƒ‚„†‡ˆ‰‹›˜¹³][a-z]|Ã[\xa0-¿]|[£¥][a-zó]"
)
# Frequent in the names of places, and in the headings of price tables.
_HAN = (
    "東东西南北中上下大小新山川江河湖海州京都市場场区區县縣県省道府镇鎮港島岛城安平宁寧阳陽林"
    "田原井野本福广廣広长長天台高金石沙德化春庆口门門水龙龍沢崎岡阪宮全国國地方名品种種目"
    "年月日期时時价價価格元円单單単位均批发發零售卸売农農产產産米麦麥菜肉油量"
)
_HANGUL = (
    "가강경고공구군국금기남대도동락리마매명목물미부북산상서성세소수시안양역영용울원월이인일자장"
    "전정제종주지진창천청춘충평포품항해화광격균년단위날짜쌀"
)
_KANA = "".join(map(chr, range(0x3041, 0x30FD)))


class _Script(NamedTuple):
    """A national standard, the first bytes of its everyday characters, and its frequent ones."""

    standard: str
    everyday: tuple[int, ...]
    frequent: str


_JAPANESE = _Script("euc-jp", (0xA1, 0xA3, 0xA4, 0xA5, *range(0xB0, 0xD0)), _HAN + _KANA)
_EAST_ASIAN = {
    "gb18030": _Script("gb2312", (0xA1, 0xA3, *range(0xB0, 0xD8)), _HAN),
    "cp932": _JAPANESE,
    "cp949": _Script("euc-kr", (0xA1, 0xA3, *range(0xB0, 0xC9)), _HANGUL),
    "cp950": _Script("big5", (0xA1, *range(0xA4, 0xC7)), _HAN),
    "euc-jp": _JAPANESE,
}


def likely_pages(sample: bytes) -> tuple[list[str], bool]:
    """Return the code pages that `sample` may be in, likeliest first, and whether that is sure."""
    high = len(re.findall(rb"[\x80-\xff]", sample))
    in_words = len(b"".join(re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{3,}", sample)))
    scores = {page: _frequent(sample, page) for page in _EAST_ASIAN}
    eastern = sorted((page for page in scores if scores[page] >= 0), key=lambda one: -scores[one])
    if eastern and (best := scores[eastern[0]]) >= max(2, high / 8):
        rivals = [page for page in eastern if 2 * scores[page] > best]
        if len(rivals) == 1:
            return eastern, True
        return _ranked(sample, rivals), False
    if 2 * in_words > high:
        return _alphabet(sample, high, eastern)
    western = sample.decode("cp1252", "replace")
    # Turkish letters read as Icelandic ones, which never come without accented vowels.
    if not eastern and re.search("(?i)[ýþð]", western) and not re.search("(?i)[áéíóúæ]", western):
        return ["cp1254", "cp1252", "cp1250"], False
    if not eastern and not _GARBLED.search(western):
        return ["cp1252"], True
    return [*eastern, "cp1250", "cp1252", "mac-roman"], False


def _frequent(sample: bytes, page: str) -> int:
    """Count the frequent characters of an East Asian reading; -1 if it is gibberish."""
    script = _EAST_ASIAN[page]
    try:
        text = sample.decode(page)
    except UnicodeError:
        return -1
    # An accent and the letter after it can pass for one character, but inside a Latin word.
    free = re.findall(r"(?<![A-Za-z])[^\0-\x7f](?![A-Za-z])", text)
    everyday = [one for one in free if one.encode(script.standard, "replace")[0] in script.everyday]
    if len(everyday) < max(2, 0.7 * len(re.findall(r"[^\0-\x7f]", text))):
        return -1
    return sum(one in script.frequent for one in everyday)


def _alphabet(sample: bytes, high: int, eastern: list[str]) -> tuple[list[str], bool]:
    """Judge words that are all high bytes, and have no clear marks of East Asia."""
    scores = {page: _cyrillic_share(sample.decode(page, "replace")) for page in _CYRILLIC}
    best = max(scores, key=scores.__getitem__)
    # Windows is by far the likeliest source, so the others have to be clearly better.
    best = "cp1251" if scores[best] < scores["cp1251"] + 0.15 else best
    if scores[best] >= (0.45 if high >= 8 else 0.2):
        # Russian capitals are also valid Chinese, but a run of them is seldom anything else.
        contested = eastern and not re.fullmatch("[А-Я ]{6,}", sample.decode(best, "replace"))
        rivals = _ranked(sample, [best, *eastern]) if contested else [best]
        return rivals, rivals[0] == best
    if eastern:
        return _ranked(sample, eastern), False
    return _ranked(sample, [*_OTHER_ALPHABETS, best]), False


def _cyrillic_share(text: str) -> float:
    """Return the share of common Russian letters, less that of capitals after small letters."""
    letters = [letter for letter in text.lower() if letter > "\x7f"]
    common = sum(letter in _COMMON_CYRILLIC for letter in letters)
    return (common - 3 * len(re.findall("[а-я][А-Я]", text))) / len(letters)


def _ranked(sample: bytes, pages: list[str]) -> list[str]:
    """Put charset-normalizer's choice among `pages` first."""
    from charset_normalizer import from_bytes

    choice = str(from_bytes(sample, cp_isolation=pages).best())
    return sorted(pages, key=lambda page: sample.decode(page, "replace") != choice)
