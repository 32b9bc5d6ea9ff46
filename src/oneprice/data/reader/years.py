"""Years that stand apart from their months, and so need not begin in January."""

import re
from collections.abc import Sequence

from oneprice.data.reader import names
from oneprice.data.reader.names import mentions, vocabulary
from oneprice.data.reader.stamps import FISCAL, PLAIN, SPLIT, Stamp, parse, season_start

Stamps = list[Stamp | None]

_FISCAL = vocabulary("fy fiscal financial exercice ejercicio 财年 회계")
_FISCAL_YEAR = re.compile(r"(?i)\b(fiscal years?|financial years?|years? end(ing|ed))\b")
_BESIDE_A_YEAR = {
    *names.YEAR,
    *_FISCAL,
    *vocabulary("my cy crop marketing market season campagne campaña safra г года rok tahun"),
    *vocabulary("p r e f est prel proj estimate forecast"),
}
_YEAR_HEADINGS = (*names.YEAR, *vocabulary("fy season campagne campaña safra wirtschaftsjahr"))
_YEAR = re.compile(r"(?<![\d.,])[12]\d{3}(?: ?[/–-] ?(?:\d{4}|\d\d?)(?![\d/]))?(?!\d)")
_FOOTNOTE_MARK = re.compile(r"\d[/)]|[*()\[\].:]")


def read_year(text: str, *, any_words: bool = False) -> Stamp | None:
    """Return the year in "2009", "2009 год", "FY2009" or "2009/10"; the last is 2009 too."""
    if len(text) > 40 or not (found := _YEAR.search(text)):
        return None
    start = season_start(found[0])
    if start is None and (stamp := parse(text)) and stamp.unit != "average":
        return stamp._replace(span=PLAIN) if stamp.unit == "Y" else None
    words = beside_year(text)
    if not (
        any_words or all(word.isalpha() and names.key(word) in _BESIDE_A_YEAR for word in words)
    ):
        return None
    if start:
        return Stamp("Y", start, span=SPLIT)
    year = parse(found[0])
    if year is None or year.unit != "Y":
        return None
    return year._replace(span=FISCAL if mentions(" ".join(words), _FISCAL) else PLAIN)


def names_years(heading: str) -> bool:
    """Say whether a heading is one such as "Crop year" or "Season"."""
    return len(heading) < 30 and not _YEAR.search(heading) and mentions(heading, _YEAR_HEADINGS)


def beside_year(text: str) -> list[str]:
    """Return the words of a heading other than its year."""
    return _FOOTNOTE_MARK.sub(" ", _YEAR.sub(" ", text, count=1)).split()


def read_years(texts: Sequence[str]) -> Stamps | None:
    """Return the year of each text, or None unless all the dates among them are years."""
    years: Stamps = []
    for text in texts:
        years.append(read_year(text))
        if years[-1] is None and (stamp := parse(text)) and stamp.unit != "average":
            return None
    found = [year for year in years if year]
    # Among plain years, one "2004-05" is a month.
    stray = len(found) > 1 and [year.span for year in found].count(SPLIT) == 1
    return years if found and not stray else None


def under_heading(years: Stamps, heading: str, titles: str = "") -> Stamps:
    """Mark plain years as fiscal if their heading, or the titles above it, say so."""
    if not (mentions(heading, _FISCAL) or _FISCAL_YEAR.search(f"{titles} {heading}")):
        return years
    return [year._replace(span=FISCAL) if year and year.span == PLAIN else year for year in years]


def within(year: Stamp | None, part: str) -> Stamp | None:
    """Return a part, such as "Jan", under a year; `crop_years` may yet move it to the next."""
    stamp = year and parse(f"{year.year} {part}")
    return stamp._replace(span=year.span or PLAIN) if year and stamp else None


def within_years(years: Stamps, parts: Sequence[str]) -> Stamps:
    """Return the stamp of every part of the first year, then of the next."""
    return [within(year, part) for year in years for part in parts]


def year_before(years: Sequence[Stamp | None]) -> Stamp | None:
    """Return the year of the months that come before the first of the written `years`."""
    written = [year for year in years if year]
    if not written:
        return None
    newest_first = written[-1].year < written[0].year
    return written[0]._replace(year=written[0].year + (1 if newest_first else -1))


def are_years(stamps: Stamps) -> bool:
    """Say whether every date is a year."""
    return all(stamp is None or stamp.unit == "Y" for stamp in stamps)
