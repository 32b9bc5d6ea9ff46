"""Reading the labels of an index as dates, and writing dates as such labels."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

# Whole numbers outside this range are row numbers, unless their name says otherwise.
_YEARS = (1500, 2200)
_YEAR_NAMES = {"year", "years", "yr", "año", "ano", "anno", "année", "annee", "jahr", "год", "年"}
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6, "semester": 6}
_PART_OF_YEAR = re.compile(r"(\d{4})([- :]?[MQHS])(\d\d?)", re.IGNORECASE)
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_FORMATS = (
    *("%Y-%m-%d", "%Y-%m", "%Y/%m/%d", "%Y/%m", "%d.%m.%Y", "%m/%Y"),
    *("%b %Y", "%B %Y", "%b-%Y", "%Y %b", "%d %b %Y", "%d-%b-%Y", "%b %d, %Y"),
)


@dataclass(frozen=True)
class Dated:
    """An index as dates by the local clock, and the way to label other dates like it."""

    dates: pd.DatetimeIndex
    label: Callable[[pd.DatetimeIndex], pd.Index]


def read_dates(index: pd.Index) -> Dated | None:
    """Return the dates that an index stands for, or None if it only numbers or names rows."""
    if len(index) == 0:
        return None
    if isinstance(index, pd.MultiIndex):
        return _from_levels(index)
    if isinstance(index, pd.PeriodIndex):
        return _from_periods(index)
    if isinstance(index, pd.CategoricalIndex):
        return read_dates(pd.Index(np.asarray(index), name=index.name))
    if index.dtype.kind == "M":
        return _from_timestamps(pd.DatetimeIndex(index))
    if index.dtype.kind in "iuf":
        return None if index.hasnans else _from_numbers(index)
    first = next(iter(index.dropna()), None)
    try:
        return _from_objects(index, first)
    except (ValueError, TypeError):
        return None


def names_years(name: object) -> bool:
    """Say whether a column or an index is called "year"."""
    return str(name).strip().casefold() in _YEAR_NAMES


def month_numbers(dates: pd.DatetimeIndex | np.ndarray) -> np.ndarray:
    """Count months from January 1970, for dates or for the numbers of days from then."""
    return np.asarray(dates).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def is_local_midnight(moments: np.ndarray) -> bool:
    """Say whether moments in UTC are evenings only because days begin earlier further east.

    They are if the next days are all firsts of months, or all working days where these are not.
    Summer time in Britain shows by itself.
    """
    days = moments.astype("datetime64[D]")
    hours = (moments - days) / np.timedelta64(1, "h")
    times, late = set(hours.tolist()), hours > 0
    if not late.any() or len(times) > 3 or (hours * 4 % 1).any() or hours[late].min() <= 12:
        return False
    after = days + late
    if (after == after.astype("datetime64[M]")).all():
        return True
    if len(np.unique(after)) < len(np.unique(moments)):
        return False
    return times == {0, 23} or bool(np.is_busday(after).all() and not np.is_busday(days).all())


def _month_starts(years: np.ndarray, months: np.ndarray | int = 1) -> pd.DatetimeIndex:
    numbers = (np.asarray(years, dtype=int) - 1970) * 12 + np.asarray(months, dtype=int) - 1
    return pd.DatetimeIndex(numbers.astype("datetime64[M]").astype("datetime64[s]"))


def _from_periods(index: pd.PeriodIndex) -> Dated:
    if index.freqstr.lstrip("0123456789")[0] in "YQMWD":
        single = pd.PeriodIndex.from_ordinals(index.asi8, freq=index.freq.base)
        # A week is named by its last day.
        days = single.asfreq("D", "end" if single.freqstr[0] == "W" else "start").asi8
        dates = pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[s]"))
    else:
        dates = index.to_timestamp()
    return Dated(dates, lambda new: pd.PeriodIndex(new, freq=index.freq))


def _from_timestamps(index: pd.DatetimeIndex) -> Dated:
    if index.tz is None:
        return Dated(index, lambda new: new.as_unit(index.unit))
    clock = index.tz_localize(None)
    if str(index.tz) == "UTC" and not index.hasnans and is_local_midnight(clock.to_numpy()):
        days = clock.ceil("D")
        early = days[0] - clock[0]
        return Dated(days, lambda new: (new - early).tz_localize(index.tz))
    if len(index) > 1 and abs(index[1:] - index[:-1]).median() < pd.Timedelta(hours=20):
        # Within a day, the local clock skips and repeats an hour every year.
        return Dated(
            index.tz_convert(None), lambda new: new.tz_localize("UTC").tz_convert(index.tz)
        )
    return Dated(
        clock,
        lambda new: new.tz_localize(index.tz, np.ones(len(new), bool), "shift_forward"),
    )


def _from_numbers(index: pd.Index) -> Dated | None:
    """Read 2005, 2005.25 (as R writes a quarter), 200504 and 20050401."""
    values, (low, high) = index.to_numpy(dtype=float), _YEARS
    least, most = values.min(), values.max()
    if (low <= least and most <= high) or (names_years(index.name) and least > 0 and most < 1e4):
        if np.abs(values * 12 - (months := np.rint(values * 12))).max() > 0.07:
            return None
        return Dated(
            _month_starts(months // 12, months % 12 + 1),
            lambda new: pd.Index(new.year + (new.month - 1) / 12).astype(index.dtype),
        )
    for scale, layout in ((100, "%Y%m"), (10_000, "%Y%m%d")):
        if low * scale <= least and most <= high * scale and not (values % 1).any():
            dates = pd.to_datetime(values.astype(int).astype(str), format=layout, errors="coerce")
            if not dates.hasnans:
                return Dated(dates, lambda new, f=layout: new.strftime(f).astype(index.dtype))  # type: ignore[misc]
    return None


def _from_objects(index: pd.Index, first: object) -> Dated | None:
    if isinstance(first, str):
        return _from_text(index.str.strip(), first.strip())
    if isinstance(first, datetime.datetime | np.datetime64):
        return _from_timestamps(pd.DatetimeIndex([_local(label) for label in index]))
    if isinstance(first, datetime.date):
        return Dated(pd.DatetimeIndex(index), lambda new: pd.Index(new.date))
    inferred = pd.Index(list(index), name=index.name)
    return None if inferred.dtype == object and inferred.nlevels == 1 else read_dates(inferred)


def _local(label: object) -> pd.Timestamp:
    return pd.Timestamp(label).tz_localize(None)


def _from_text(index: pd.Index, first: str) -> Dated | None:
    if first.isdigit():
        if (numbers := _from_numbers(index.astype(int))) is None:
            return None
        return Dated(numbers.dates, lambda new: numbers.label(new).astype(str))
    if part := _PART_OF_YEAR.fullmatch(first):
        mark, width = part[2], len(part[3])
        months = {"M": 1, "Q": 3}.get(mark[-1].upper(), 6)
        fields = index.str.extract(_PART_OF_YEAR)
        return Dated(
            _month_starts(fields[0].astype(int), (fields[2].astype(int) - 1) * months + 1),
            lambda new: pd.Index(
                [f"{day.year}{mark}{(day.month - 1) // months + 1:0{width}}" for day in new]
            ),
        )
    if re.fullmatch(r"\d{4}-W\d\d", first):
        thursdays = pd.to_datetime(index + "-4", format="%G-W%V-%u")
        return Dated(thursdays, lambda new: new.strftime("%G-W%V"))
    if re.fullmatch(r"\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d", first):
        ends = pd.to_datetime(index.str[11:], format="%Y-%m-%d")
        week = ends.dropna()[0] - pd.Timestamp(first[:10])
        return Dated(
            ends, lambda new: (new - week).strftime("%Y-%m-%d/") + new.strftime("%Y-%m-%d")
        )
    if _ISO_TIME.match(first):
        dates = pd.to_datetime(index.str[:19].str.rstrip("Z"), format="ISO8601")
        return Dated(dates.tz_localize(None), lambda new: new.strftime(f"%Y-%m-%d{first[10]}%X"))
    return _from_layout(index, first)


def _from_layout(index: pd.Index, first: str) -> Dated | None:
    if not re.search(r"\d{4}", first):
        return None
    readings = {}
    for layout in (*_FORMATS, "%m/%d/%Y", "%d/%m/%Y"):
        try:
            datetime.datetime.strptime(first, layout)
            readings[layout] = pd.to_datetime(index, format=layout)
        except ValueError:
            continue
    if not readings:
        return None
    # Of day first and month first, the right reading has the more even steps.
    layout = min(readings, key=lambda name: np.diff(readings[name].asi8).astype(float).var())
    return Dated(readings[layout], lambda new: new.strftime(layout))


def _from_levels(index: pd.MultiIndex) -> Dated | None:
    """Read (year, month), (year, quarter), (year, half), (year, week) and (year, month, day)."""
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    if len(levels) > 3 or any(level.dtype.kind not in "iuf" or level.hasnans for level in levels):
        return None
    if len(levels) == 1 or _from_numbers(levels[0]) is None or levels[1].min() < 1:
        return None
    years, parts, *days = (level.to_numpy(dtype=int) for level in levels)
    name, most = str(index.names[1]).casefold(), parts.max()
    if not days and (name == "week" or 12 < most <= 53):
        weeks = [f"{year}-{week}-4" for year, week in zip(years, parts, strict=True)]
        dates = pd.to_datetime(weeks, format="%G-%V-%u", errors="coerce")
        return Dated(dates, lambda new: pd.MultiIndex.from_frame(new.isocalendar().iloc[:, :2]))
    if most > 12:
        return None
    months = 1 if days else _MONTHS_IN.get(name, {2: 6, 4: 3}.get(most, 1))
    dates = _month_starts(years, (parts - 1) * months + 1)
    if days:
        dates += pd.to_timedelta(days[0] - 1, unit="D")
    return Dated(
        dates,
        lambda new: pd.MultiIndex.from_arrays(
            [new.year, (new.month - 1) // months + 1, new.day][: len(levels)]
        ),
    )
