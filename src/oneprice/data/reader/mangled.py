"""Dates that another program has rewritten: each is valid, and together they show the fault."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta

import numpy as np

from oneprice.core.date_labels import is_local_midnight
from oneprice.core.errors import InputError
from oneprice.data.reader.names import quoted
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.stamps import EXCEL_MONTH, Stamp
from oneprice.data.reader.years import Stamps

_UTC = re.compile(r"(\d\d):(00|15|30|45)(?::00(?:\.0+)?)? ?(?:z|utc|gmt|\+00(?::?00)?)")
_STATA_WEEK = re.compile(r"\d{4}w[1-9]\d?")


def restored(
    stamps: Stamps,
    texts: Sequence[str],
    example: Callable[[int], str],
    options: ReadOptions,
    notes: list[str],
) -> Stamps:
    """Return the `stamps` of distinct `texts`, in the file's order, as they were meant."""
    _refuse_days_without_a_year(stamps, texts, example)
    days = {at: one for at, one in enumerate(stamps) if one and one.unit == "D" and one.year > 100}
    changed = (
        _swapped_back(stamps, days, options, notes)
        or _months_taken_for_days(days, notes)
        or _local_days(days, notes)
        or _stata_weeks(stamps, texts)
    )
    return [changed.get(at, stamp) for at, stamp in enumerate(stamps)]


def _refuse_days_without_a_year(
    stamps: Stamps, texts: Sequence[str], example: Callable[[int], str]
) -> None:
    """Take 20-Jan for January 2020 only where the months move, and not the numbers."""
    found = {at: one for at, one in enumerate(stamps) if one and EXCEL_MONTH.fullmatch(texts[at])}
    years, months = (
        np.diff([[one.year for one in found.values()], [one.part for one in found.values()]]) != 0
    )
    if found and years.sum() >= months.sum():
        raise InputError(
            f"The date {example(next(iter(found)))} seems to be a day with no year. Write the "
            "dates as 2004-01-31, or 2004-01 if they are months."
        )


def _swapped_back(
    stamps: Stamps, days: dict[int, Stamp], options: ReadOptions, notes: list[str]
) -> dict[int, Stamp]:
    """Undo a spreadsheet that read 02/01/2020 in its own order, and left 13/01/2020 as text."""
    left = {at: one for at, one in enumerate(stamps) if one and one.unit == "?"}
    if not days or any(one.day > 12 for one in days.values()):
        return {}
    if any(max(one.part, one.day) <= 12 for one in left.values()):
        return {}
    swapped = {at: one._replace(part=one.day, day=one.part) for at, one in days.items()}
    _, years, months, numbers, *_ = map(set, zip(*days.values(), strict=True))
    if left:
        # The texts' month is the smaller number.
        rest = {at: one._replace(part=min(one[2:4]), day=max(one[2:4])) for at, one in left.items()}
        many = min(len(left), len(days)) >= 10 and len(numbers) > 2
        found = many or _travel(rest | swapped) < _travel(rest | days)
    else:
        # The first of each month leaves no text, and comes out as the first days of January.
        found = len(months) == 1 and len(numbers) == 12 and len(years) > 1
        found = found and options.dayfirst is not False
    if not found:
        return {}
    first = next(one for one in days.values() if one.part != one.day or one is days[max(days)])
    notes.append(
        f"A spreadsheet seems to have swapped the day and the month in {len(days):,} dates, and "
        f"they were swapped back: {_written(first)} was read as "
        f"{first.year}-{first.day:02}-{first.part:02}."
        + ("" if left else f" If they were right, give {hint('dayfirst', False)}.")
    )
    return swapped


def _travel(days: dict[int, Stamp]) -> int:
    """Return about how many days one moves in going through the dates in the file's order."""
    numbers = [372 * (one.year % 100) + 31 * one.part + one.day for _, one in sorted(days.items())]
    return int(np.abs(np.diff(numbers)).sum())


def _months_taken_for_days(days: dict[int, Stamp], notes: list[str]) -> dict[int, Stamp]:
    """Undo a spreadsheet that took Jan-20 for the 20th of January in the year of its reading."""
    if len(days) <= 12 or len({one.year for one in days.values()}) > 1:
        return {}
    steps = np.diff([12 * one.day + one.part for one in days.values()])
    if not ((steps == 1).all() or (steps == -1).all()):
        return {}
    first = next(iter(days.values()))
    notes.append(
        f"A spreadsheet seems to have taken months such as Jan-20 for days: {_written(first)} was "
        f"read as 20{first.day:02}-{first.part:02}."
    )
    return {at: Stamp("M", 2000 + one.day, one.part) for at, one in days.items()}


def _local_days(days: dict[int, Stamp], notes: list[str]) -> dict[int, Stamp]:
    """Move to the next day the stamps in UTC that stand for its beginning, east of Greenwich."""
    times = {one.time: _UTC.fullmatch(one.time) for one in days.values()}
    clock = {time: f"{found[1]}:{found[2]}" for time, found in times.items() if found}
    if not days or len(clock) < len(times) or max(clock.values()) > "23:59":
        return {}
    moments = [f"{_written(one)}T{clock[one.time]}" for one in days.values()]
    if not is_local_midnight(np.array(moments, dtype="datetime64[m]")):
        if len(times) <= 2 and min(clock.values()) > "12:00":
            notes.append("The dates are those in UTC. Further east, it was already the next day.")
        return {}
    late = {at: one for at, one in days.items() if clock[one.time] != "00:00"}
    first = next(iter(late.values()))
    notes.append(
        f"Times such as {quoted(first.time.upper())} seem to be local midnight written in UTC, so "
        "each was given the next day's date."
    )
    return {at: _stamp(date(*one[1:4]) + timedelta(1)) for at, one in late.items()}


def _stata_weeks(stamps: Stamps, texts: Sequence[str]) -> dict[int, Stamp]:
    """Date weeks written as Stata does, 2005w1, which it counts from 1 January."""
    weeks = {at: one for at, one in enumerate(stamps) if one and one.unit == "W"}
    if len(weeks) <= 52 or not all(_STATA_WEEK.fullmatch(texts[at]) for at in weeks):
        return {}
    if any(one.part > 52 for one in weeks.values()):
        return {}
    return {
        at: _stamp(date(one.year, 1, 1) + timedelta(weeks=one.part - 1))
        for at, one in weeks.items()
    }


def _stamp(day: date) -> Stamp:
    return Stamp("D", day.year, day.month, day.day)


def _written(day: Stamp) -> str:
    return f"{day.year}-{day.part:02}-{day.day:02}"
