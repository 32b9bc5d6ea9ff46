"""Reading a set of dates together, which settles what one alone leaves open."""

import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.labels import Label, combined, first_rows, joined
from oneprice.data.reader.mangled import restored
from oneprice.data.reader.names import key, quoted
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.stamps import Stamp, day_stamp, is_month_name, is_number, parse
from oneprice.data.reader.years import Stamps, read_years, under_heading, within, year_before

_LEADING_YEAR = re.compile(r"\d{4}(/\d+)?")


def read_dates(
    texts: Sequence[str], place: Callable[[int], str], options: ReadOptions, notes: list[str]
) -> Stamps:
    """Return the date of each distinct text, or None; `place` says where a text is found."""
    if years := read_years(texts):
        return years
    stamps = [parse(text) for text in texts]
    dated = [text for text, stamp in zip(texts, stamps, strict=True) if stamp]
    up_to_four = len(dated) > 4 and all(re.fullmatch(r"\d{4}:0?[1-4]", text) for text in dated)
    if up_to_four and options.frequency != "monthly":
        notes.append(f"Dates such as {quoted(dated[0])} were read as quarters.")
        return [stamp and stamp._replace(unit="Q") for stamp in stamps]

    def example(at: int) -> str:
        return f"{quoted(texts[at])} in {place(at)}"

    stamps = restored(stamps, texts, example, options, notes)
    if any(stamp and stamp.unit == "?" for stamp in stamps):
        stamps = _ordered(stamps, example, options.dayfirst, notes)
    if short := [at for at, stamp in enumerate(stamps) if stamp and stamp.year < 100]:
        stamps = [stamp and stamp._replace(year=_full_year(stamp.year)) for stamp in stamps]
        full = [stamp.year for at in short if (stamp := stamps[at])]
        notes.append(f"Two-digit years were read as {min(full)} to {max(full)}.")
    return stamps


def read_date_columns(
    columns: list[Label], rows: np.ndarray, titles: str, options: ReadOptions, notes: list[str]
) -> tuple[Stamps, np.ndarray]:
    """Read a column of dates, or those of year, month and day; return each row's stamp code."""
    year, *parts = _split_years(columns[0]) if len(columns) == 1 else columns
    if not parts:
        stamps = read_dates(year.values, _row_of(year, rows), options, notes)
        return under_heading(stamps, year.name, titles), year.codes
    rest = joined([_as_part(part) for part in parts], " ")
    years = read_years(year.values)
    if years is None:
        text = joined([year.filled(), rest], " ")
        return read_dates(text.values, _row_of(text, rows), options, notes), text.codes
    years = under_heading(years, year.name, titles)
    years += [year_before([years[code] for code in pd.unique(year.codes)]), None]
    inherited = np.where(year.filled().blank, len(years) - 2, year.filled().codes)
    # A row with neither a year nor a month has no date, whatever the year above it.
    inherited[year.blank & parts[0].blank] = len(years) - 1
    codes = combined(inherited, rest.codes)
    first = first_rows(codes)
    return [within(years[inherited[at]], rest.values[rest.codes[at]]) for at in first], codes


def _row_of(label: Label, rows: np.ndarray) -> Callable[[int], str]:
    return lambda code: f"row {rows[(label.codes == code).argmax()]}"


def _split_years(column: Label) -> list[Label]:
    """Part a column that runs "2004 Jan", "Feb", "Mar" into its years and its months."""
    if not any(is_month_name(text) for text in column.values[:200]):
        return [column]
    years = [found[0] if (found := _LEADING_YEAR.match(text)) else "" for text in column.values]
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
        True: {at: _as_day(one, one.day, one.part) for at, one in open_.items()},
        False: {at: _as_day(one, one.part, one.day) for at, one in open_.items()},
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


def _as_day(stamp: Stamp, month: int, day: int) -> Stamp | None:
    return day_stamp(stamp.year, month, day) and stamp._replace(unit="D", part=month, day=day)


def _order_by_calendar(open_: dict[int, Stamp], example: Callable[[int], str]) -> bool:
    """Accept one day of each month, year after year, over a few days of one month each year."""
    _, years, firsts, seconds, *_ = map(set, zip(*open_.values(), strict=True))
    differing = [at for at, stamp in open_.items() if stamp.part != stamp.day]
    if not differing:
        return True
    fewer, more = sorted((len(firsts), len(seconds)))
    if len(years) > 1 and len(open_) > 12 and fewer == 1 and more >= 4:
        return len(firsts) == 1
    likelier = _more_even(list(open_.values()))
    raise InputError(
        f"The date {example(differing[0])} is ambiguous: it could have the day or the month "
        f"first. Give {hint('dayfirst', likelier)} or {hint('dayfirst', not likelier)}."
    )


def _more_even(stamps: list[Stamp]) -> bool:
    """Say whether the dates are more evenly spaced with the day first."""

    def merit(dayfirst: bool) -> tuple[float, int]:
        pairs = {(one.year, one.day, one.part) if dayfirst else one[1:4] for one in stamps}
        days = sorted(date(_full_year(year), *rest).toordinal() for year, *rest in pairs)
        steps = np.diff(days) if len(days) > 1 else np.ones(1)
        # Of two even readings, months are likelier than days, unless the dates have times.
        timed = len({stamp.time for stamp in stamps}) > 1
        return round(np.log(steps.max() / steps.min())), steps.min() * (1 if timed else -1)

    return bool(merit(True) <= merit(False))


def _refuse_year_first(open_: dict[int, Stamp], example: Callable[[int], str]) -> None:
    """Refuse 04-01-31 and its kind if they are in order only when the year comes first."""
    stamps = [stamp[:4] for stamp in open_.values()]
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
