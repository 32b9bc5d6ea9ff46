"""Reading a set of dates together, which settles what one alone leaves open."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.labels import Label, joined
from oneprice.data.reader.names import key, quoted
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.stamps import Stamp, day_stamp, is_month_name, is_number, parse

Stamps = list[Stamp | None]
_SEASON = re.compile(r"(\d{4}) ?[/–-] ?(?:\d\d)?(\d\d)")


def read_dates(
    texts: Sequence[str], place: Callable[[int], str], options: ReadOptions, notes: list[str]
) -> Stamps:
    """Return the date of each distinct text, or None; `place` says where a text is found."""
    stamps = [parse(text) for text in texts]
    dated = [text for text, stamp in zip(texts, stamps, strict=True) if stamp]
    seasons = [season_start(text) for text in texts]
    if sum(map(bool, seasons)) > 1 and all(map(season_start, dated)):
        notes.append("Years such as 2004/05 are labelled by the year in which they start.")
        return [Stamp("Y", year) if year else None for year in seasons]
    up_to_four = len(dated) > 4 and all(re.fullmatch(r"\d{4}:0?[1-4]", text) for text in dated)
    if up_to_four and options.frequency != "monthly":
        notes.append(f"Dates such as {quoted(dated[0])} were read as quarters.")
        return [stamp and stamp._replace(unit="Q") for stamp in stamps]

    def example(at: int) -> str:
        return f"{quoted(texts[at])} in {place(at)}"

    if any(stamp and stamp.unit == "?" for stamp in stamps):
        stamps = _ordered(stamps, example, options.dayfirst, notes)
    if short := [at for at, stamp in enumerate(stamps) if stamp and stamp.year < 100]:
        stamps = [stamp and stamp._replace(year=_full_year(stamp.year)) for stamp in stamps]
        years = [stamp.year for at in short if (stamp := stamps[at])]
        notes.append(f"Two-digit years were read as {min(years)} to {max(years)}.")
    return stamps


def read_date_columns(
    columns: list[Label], rows: np.ndarray, options: ReadOptions, notes: list[str]
) -> tuple[Stamps, np.ndarray]:
    """Read a column of dates, or those of year, month and day; return each row's stamp code."""
    year, *parts = _split_years(columns[0]) if len(columns) == 1 else columns
    text = year
    if parts:
        text = joined([_as_part(piece) for piece in (year.filled(), *parts)], " ")
        # A row with neither a year nor a month has no date, whatever the year above it.
        codes = np.where(year.blank & parts[0].blank, len(text.values), text.codes)
        text = Label(text.name, codes, [*text.values, ""])
    stamps = read_dates(
        text.values, lambda at: f"row {rows[(text.codes == at).argmax()]}", options, notes
    )
    if parts and year.blank.any():
        in_order = [stamps[code] for code in text.codes]
        check_inherited_years(in_order, year.blank.tolist(), lambda at: f"row {rows[at]}")
    return stamps, text.codes


def _split_years(column: Label) -> list[Label]:
    """Part a column that runs "2004 Jan", "Feb", "Mar" into its years and its months."""
    if not any(is_month_name(text) for text in column.values[:200]):
        return [column]
    years = [found[0] if (found := re.match(r"\d{4}", text)) else "" for text in column.values]
    months = [
        text.removeprefix(year).strip() for text, year in zip(column.values, years, strict=True)
    ]
    return [Label.of("", column.codes, years), Label.of("", column.codes, months)]


def _as_part(column: Label) -> Label:
    """Mark bare numbers with the unit that their heading gives: 1 under "Quarter" is "q1"."""
    units = {"q": names.QUARTER, "w": names.WEEK}
    unit = next((unit for unit, words in units.items() if key(column.name) in words), "")
    values = [unit + text.removesuffix(".0") if is_number(text) else text for text in column.values]
    if key(column.name) in names.MONTH:
        values = ["m13" if text == "13" else text for text in values]
    return Label(column.name, column.codes, values)


def check_inherited_years(
    stamps: Stamps, inherited: Sequence[bool], place: Callable[[int], str]
) -> None:
    """Refuse a year, written once, whose months run past December, as a crop year's do."""
    monthly = [(at, one) for at, one in enumerate(stamps) if one and one.unit in ("M", "Q")]
    if not any(inherited) or len({stamp for _, stamp in monthly}) < len(monthly):
        return
    steps = [
        (at, one.part > old.part)
        for (_, old), (at, one) in pairwise(monthly)
        if inherited[at] and one.year == old.year
    ]
    if turn := next((at for at, rising in steps if rising != steps[0][1]), None):
        raise InputError(
            f"The months under one year turn back in {place(turn)}, so their year is unclear. "
            "Write the calendar year beside every month."
        )


def within_years(years: Stamps, parts: Sequence[str]) -> Stamps:
    """Return the stamp of every part, such as "Jan", of the first year, then of the next."""
    return [year and parse(f"{year.year} {part}") for year in years for part in parts]


def are_years(stamps: Stamps) -> bool:
    """Say whether every date is a year."""
    return all(stamp is None or stamp.unit == "Y" for stamp in stamps)


def season_start(text: str) -> int | None:
    """Return 2004 for a crop or fiscal year such as 2004/05."""
    found = _SEASON.fullmatch(text)
    return int(found[1]) if found and (int(found[1]) + 1) % 100 == int(found[2]) else None


def _full_year(year: int) -> int:
    """Put a two-digit year in the hundred years that end next year."""
    latest = date.today().year + 1
    return year if year >= 100 else latest - (latest - year) % 100


def _ordered(
    stamps: Stamps, example: Callable[[int], str], dayfirst: bool | None, notes: list[str]
) -> Stamps:
    """Turn dates such as 01/02/2004 into days, all in the same order."""
    open_ = {at: stamp for at, stamp in enumerate(stamps) if stamp and stamp.unit == "?"}
    readings = {
        True: {at: day_stamp(year, two, one) for at, (_, year, one, two) in open_.items()},
        False: {at: day_stamp(year, one, two) for at, (_, year, one, two) in open_.items()},
    }
    misfit = {
        order: next((at for at, day in days.items() if day is None), None)
        for order, days in readings.items()
    }
    if dayfirst is None:
        _refuse_year_first(open_, example)
        day_led, month_led = misfit[False], misfit[True]
        if day_led is not None and month_led is not None:
            raise InputError(
                f"The dates mix two orders: {example(day_led)} has the day first, and "
                f"{example(month_led)} the month. Write them all one way, best as 2004-01-31."
            )
        if day_led is None and month_led is None:
            dayfirst = _order_by_calendar(open_, example)
        else:
            dayfirst = month_led is None
        notes.append(f"Dates were read with the {'day' if dayfirst else 'month'} first.")
    elif (at := misfit[dayfirst]) is not None:
        raise InputError(
            f"{example(at)} is not a date with the {'day' if dayfirst else 'month'} first. "
            f"Give {hint('dayfirst', not dayfirst)}, or correct it."
        )
    return [readings[dayfirst].get(at, stamp) for at, stamp in enumerate(stamps)]


def _order_by_calendar(open_: dict[int, Stamp], example: Callable[[int], str]) -> bool:
    """Accept one day of each month, year after year, over a few days of one month each year."""
    _, years, firsts, seconds = map(set, zip(*open_.values(), strict=True))
    differing = [at for at, stamp in open_.items() if stamp.part != stamp.day]
    if not differing:
        return True
    fewer, more = sorted((len(firsts), len(seconds)))
    if len(years) > 1 and len(open_) > 12 and fewer == 1 and more >= 4:
        return len(firsts) == 1
    raise InputError(
        f"The date {example(differing[0])} is ambiguous: it could have the day or the month "
        f"first. Give {hint('dayfirst', True)} or {hint('dayfirst', False)}."
    )


def _refuse_year_first(open_: dict[int, Stamp], example: Callable[[int], str]) -> None:
    """Refuse 04-01-31 and its kind if they are in order only when the year comes first."""
    stamps = list(open_.values())
    if not all(year < 100 and day_stamp(one, two, year) for _, year, one, two in stamps):
        return

    def in_order(dates: list[tuple[int, int, int]]) -> bool:
        dates = [(_full_year(year), month, day) for year, month, day in dates]
        return sorted(dates) in (dates, dates[::-1])

    if in_order([(one, two, year) for _, year, one, two in stamps]) and not (
        in_order([(year, two, one) for _, year, one, two in stamps])
        or in_order([(year, one, two) for _, year, one, two in stamps])
    ):
        raise InputError(
            f"Dates such as {example(next(iter(open_)))} seem to begin with a two-digit year. "
            f"Write years in full, or if the year is last, give {hint('dayfirst', True)} or "
            f"{hint('dayfirst', False)}."
        )
