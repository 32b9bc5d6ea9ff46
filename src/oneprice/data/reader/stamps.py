"""Reading one date, however it is written."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from oneprice.data.reader.names import SUMMARY, YEAR, key


class Stamp(NamedTuple):
    """A date: its unit, its year, and the number of the half, quarter, month or week in it.

    The units are Y, H, Q, M, W and D; "average" for a year's summary; and "?" for a date such as
    01/02/2004, whose `part` and `day` are as written. A `year` below 100 still lacks its century.
    `span` says how the year was written if it stood apart from its part: PLAIN, FISCAL or SPLIT.
    """

    unit: str
    year: int
    part: int = 0
    day: int = 0
    time: str = ""
    span: str = ""


PLAIN, FISCAL, SPLIT = "2008", "FY2008", "2007/08"

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
MONTHS = (
    {
        key(name)[:length]: number
        for names in _MONTH_NAMES
        for number, name in enumerate(names.split(), start=1)
        for length in range(3, len(name) + 1)
        if name[:length] != "jui"
    }
    | {f"{number}{key(mark)}": number for number in range(1, 13) for mark in "月월"}
    | {"mrz": 3}
)
_UNITS = {
    key(word): unit
    for unit, words in {
        "M": "m month",
        "Q": "q qtr quarter t trim trimestre quartal k кв квартал",
        "H": "h s half",
        "W": "w wk week",
    }.items()
    for word in words.split()
}
_PARTS_IN_YEAR = {"H": 2, "Q": 4, "M": 12, "W": 53}
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_FILLERS = {
    "г",
    "года",
    "de",
    "of",
    "st",
    "nd",
    "rd",
    "th",
    "p",
    "r",
    "yr",
    "value",
    *"年月日년월일",
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME = re.compile(
    r"(?<=[\d日일])(?:t|,? )(\d\d?:\d\d)(:\d\d(\.\d+)?)? ?([ap]m|z|utc|gmt|[-+]\d\d(:?\d\d)?)?"
    r"( ?[-–] [\d./: -]+| ?[-–]\d\d?:\d\d)?( \(?[a-z]{1,3}t\)?)?$"
)
_SEASON = re.compile(r"(\d{4}) ?[/–-] ?(\d{4}|\d\d?)")
_ISO_DAY = re.compile(r"(?:\d{4}-\d\d-\d\d/)?(\d{4})-(\d\d)-(\d\d)")
# Excel takes Jan-20 for a day, and writes it back as 20-Jan.
EXCEL_MONTH = re.compile(r"([0-9][0-9]?)-([^\W\d_]{3,4})\.?")
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_NUMBER = re.compile(r"([0-9]+)(?:\.([0-9]+))?")


def is_number(text: str) -> bool:
    """Say whether a date is a bare number, such as 2004 or 38000, and so might be a price."""
    return _NUMBER.fullmatch(text) is not None


def is_month_name(text: str) -> bool:
    """Say whether `text` is a month without a year."""
    return key(text) in MONTHS


def is_part_of_year(text: str) -> bool:
    """Say whether `text` is a month or a quarter without a year: "Jan", "M01", "Q1".

    "M1" and "S2" are not, being likelier names of markets.
    """
    if not text or is_number(text) or re.fullmatch(r"(?i)[mkt]\d", text):
        return False
    return (stamp := parse(f"2000 {text}")) is not None and stamp.unit in ("M", "Q")


def season_start(text: str) -> int | None:
    """Return 2004 for a crop or fiscal year such as 2004/05."""
    found = _SEASON.fullmatch(text)
    return int(found[1]) if found and str(int(found[1]) + 1).endswith(found[2]) else None


def parse(text: str) -> Stamp | None:
    """Return the date that `text` stands for, or None."""
    if len(text) > 48:
        return None
    if found := _ISO_DAY.fullmatch(text):
        return day_stamp(*map(int, found.groups()))
    if found := _NUMBER.fullmatch(text):
        return _from_number(found[1], found[2] or "")
    if (found := EXCEL_MONTH.fullmatch(text)) and (month := MONTHS.get(key(found[2]))):
        return Stamp("M", int(found[1]), month)
    text = _WEEKDAY.sub("", text.casefold())
    if found := _TIME.search(text):
        stamp = _from_text(text[: found.start()])
        return stamp and stamp._replace(time=found[0][1:].strip())
    if (found := _SEASON.search(text)) and (start := season_start(found[0])):
        part = text.replace(found[0], "").strip(" ,-")
        if is_part_of_year(part) and (stamp := _from_text(f"{start} {part}")):
            return stamp._replace(span=SPLIT)
    return _from_text(text)


def _from_text(text: str) -> Stamp | None:
    if re.search(r"[^\w\s./:,()*'’\[\]–-]", text):
        return None
    tokens = [_ROMAN.get(token, token) for token in _TOKEN.findall(text) if token not in _FILLERS]
    numbers = [token for token in tokens if token.isdecimal()]
    words = [key(token) for token in tokens if not token.isdecimal()]
    if words:
        return _from_words(words, numbers, tokens)
    if set(_ROMAN) & set(_TOKEN.findall(text)):
        return _from_words(["q"], numbers, tokens)
    # With a comma or a space between them, digits are more likely one number.
    return None if re.search(r"\d,\d|^\d+\.\d+\W*$", text) else _from_numbers(numbers)


def day_stamp(year: int, month: int, day: int) -> Stamp | None:
    """Return a day, or None if the calendar has no such day."""
    try:
        date(year if year >= 100 else 2000 + year, month, day)
    except ValueError:
        return None
    return Stamp("D", year, month, day) if year < 100 or _is_year(str(year)) else None


def _is_year(digits: str) -> bool:
    return len(digits) == 4 and 1200 <= int(digits) < 2400


def _part(unit: str, year: str, part: str) -> Stamp | None:
    if not (_is_year(year) or len(year) == 2) or len(part) > 2:
        return None
    return Stamp(unit, int(year), int(part)) if 1 <= int(part) <= _PARTS_IN_YEAR[unit] else None


def _from_number(whole: str, decimals: str) -> Stamp | None:
    if len(whole) == 5 and 10_000 <= int(whole) < 75_000:
        day = date(1899, 12, 30) + timedelta(int(whole))
        return Stamp("D", day.year, day.month, day.day, time=decimals.rstrip("0"))
    if decimals.strip("0"):
        if len(whole) <= 2 and _is_year(decimals):
            return _part("M", decimals, whole)
        # 2004.1 could be January, October or the first quarter.
        return _part("M", whole, decimals) if len(decimals) == 2 and _is_year(whole) else None
    if not _is_year(whole[:4]):
        return None
    if len(whole) == 8:
        return day_stamp(int(whole[:4]), int(whole[4:6]), int(whole[6:]))
    if len(whole) == 6:
        return _part("M", whole[:4], whole[4:])
    return Stamp("Y", int(whole)) if len(whole) == 4 else None


def _from_numbers(numbers: list[str]) -> Stamp | None:
    match numbers:
        # The World Bank heads a year "2004 [YR2004]".
        case [year, *again] if _is_year(year) and again in ([], [year]):
            return Stamp("Y", int(year))
        case [year, month] | [month, year] if _is_year(year) and len(month) <= 2:
            return _part("M", year, month)
        case [first, second] if _is_year(second):
            return _part("M", second, first)
        case [year, month, day] if _is_year(year) and len(month + day) <= 4:
            return day_stamp(int(year), int(month), int(day))
        case [first, second, year] if len(first + second) <= 4 and (
            _is_year(year) or len(year) == 2
        ):
            one, two = int(first), int(second)
            if day_stamp(int(year), one, two) or day_stamp(int(year), two, one):
                return Stamp("?", int(year), one, two)
    return None


def _from_words(words: list[str], numbers: list[str], tokens: list[str]) -> Stamp | None:
    if len(numbers) == 1 and _is_year(numbers[0]) and all(word in SUMMARY for word in words):
        return Stamp("average", int(numbers[0]))
    words = [word for word in words if word not in YEAR] if len(words) > 1 else words
    months = [MONTHS.get(word, 0) for word in words]
    if len(numbers) == 1 and months in ([1, 3], [4, 6], [7, 9], [10, 12]):
        return _part("Q", numbers[0], str(months[1] // 3))
    if len(words) != 1 or not 1 <= len(numbers) <= 2:
        return None
    # The year comes last unless it is written in full: 15-Jan-04, but 2004 Jan 15.
    year, *rest = numbers if _is_year(numbers[0]) else numbers[::-1]
    if month := MONTHS.get(words[0]):
        if not _is_year(year) and (len(year) != 2 or (not rest and tokens[0] == year)):
            return None
        return day_stamp(int(year), month, int(rest[0])) if rest else Stamp("M", int(year), month)
    unit = _UNITS.get(words[0])
    if unit is None or not rest:
        return None
    if not _is_year(year) and len(rest[0]) == 2:
        year, rest = rest[0], [year]
    # The US Bureau of Labor Statistics files a year's average as month 13 or half 3.
    if (unit, int(rest[0])) in (("M", 13), ("H", 3), ("Q", 5)) and _is_year(year):
        return Stamp("average", int(year))
    return _part(unit, year, rest[0])
