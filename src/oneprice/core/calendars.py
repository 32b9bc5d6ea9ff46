"""The calendar behind an index: its step, and the dates that were due but have no row."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oneprice.core.date_labels import month_numbers, read_dates
from oneprice.core.errors import InputError, listing

DAYS_A_YEAR = 365.25
_DAYS_A_MONTH = DAYS_A_YEAR / 12
_DAY = np.timedelta64(1, "D")
_MONTH_UNITS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}
_DAY_UNITS = {1: "day", 7: "week", 14: "fortnight"}
_SECOND_UNITS = {1: "second", 60: "minute", 3600: "hour"}
# Working days without a row are holidays if they are this few in a row, and in all.
_LONGEST_HOLIDAY = 3
_HOLIDAY_SHARE = 0.1


@dataclass(frozen=True)
class Calendar:
    """The periods from an index's first row to its last.

    Attributes
    ----------
    dates : DatetimeIndex
        Every period that was due, by the local clock.
    positions : ndarray
        Where each row of the index lies among `dates`.
    unit : str
        One step in words: "month", "fortnight", "working day", or "period" if it has no name.
    days : float
        The mean length of a step.
    months : int
        The step in months; zero unless it is a whole number of them.
    holidays : int
        Working days without a row that are not counted as due.
    even : bool
        False where the dates follow no step, so that rows are taken as they come.
    """

    dates: pd.DatetimeIndex
    positions: np.ndarray
    unit: str
    days: float
    months: int = 0
    holidays: int = 0
    even: bool = True

    @property
    def per_year(self) -> int:
        """Periods in a year."""
        return max(1, round(364 / self.days if 1 < self.days <= 7 else 365 / self.days))

    @property
    def month_numbers(self) -> np.ndarray:
        """Each period's month from January 1970, the same for a date that is a day or two off."""
        steps = self.months * np.arange(len(self.dates))
        return int(np.median(month_numbers(self.dates) - steps)) + steps


def calendar_of(index: pd.Index) -> Calendar | None:
    """Return the calendar of an index, or None if it holds no dates.

    Raises
    ------
    InputError
        If dates are missing from the labels, repeated or out of order.
    """
    if (dated := read_dates(index)) is None:
        return None
    dates = dated.dates
    if dates.hasnans:
        rows = listing(np.flatnonzero(dates.isna()) + 1)
        raise InputError(f"Some rows have no date (row {rows}). Date them or leave them out.")
    if dates.has_duplicates:
        twice = index[dates.duplicated()].unique()
        raise InputError(f"Dates appear more than once: {listing(twice)}. Keep one row a date.")
    if not dates.is_monotonic_increasing:
        raise InputError("The dates are not in order, oldest first. Sort the rows by date first.")
    if len(dates) < 3:
        return _too_few_to_tell(index, dates)
    calendar = _spacing(dates)
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        # An index that carries its own rule, such as an exchange's holidays, skips nothing.
        return replace(calendar, dates=dates, positions=np.arange(len(dates)), holidays=0)
    return calendar


def unbroken(frame: pd.DataFrame) -> pd.DataFrame:
    """Put back, as rows of NaN with labels of the same kind, the dates that the index skips."""
    index = frame.index
    calendar, dated = calendar_of(index), None
    if calendar is None or len(calendar.dates) == len(index) or not (dated := read_dates(index)):
        return frame
    everywhere = np.arange(len(calendar.dates))
    skipped = np.setdiff1d(everywhere, calendar.positions)
    labels = index.append(dated.label(calendar.dates[skipped])).set_names(index.names)
    order = np.argsort(np.concatenate([calendar.positions, skipped]))
    return frame.set_axis(calendar.positions).reindex(everywhere).set_axis(labels[order])


def _too_few_to_tell(index: pd.Index, dates: pd.DatetimeIndex) -> Calendar:
    rows = np.arange(len(dates))
    if isinstance(index, pd.PeriodIndex) and (len(index) == 1 or index[0] + 1 == index[1]):
        three = calendar_of(pd.period_range(index[0], periods=3))
        return replace(three, dates=dates, positions=rows)  # type: ignore[type-var,return-value]
    months = int(np.ptp(month_numbers(dates)))
    if months in _MONTH_UNITS and (dates[0].day == dates[1].day or dates.is_month_end.all()):
        return _by_months(dates, np.ones(1, dtype=int), months)
    days = (dates[-1] - dates[0]) / _DAY
    return Calendar(dates, rows, "period", days or 1.0, even=False)


def _spacing(dates: pd.DatetimeIndex) -> Calendar:
    moments = dates.to_numpy()
    days = np.diff(moments.astype("datetime64[D]")).astype(int)
    if np.median(np.diff(moments) / _DAY) < 0.8:
        return _within_days(dates)
    if days.min() == 0:
        twice = dates[1:][days == 0].date
        raise InputError(f"Dates appear more than once: {listing(twice)}. Keep one row a date.")
    months, by_month = np.diff(month_numbers(dates)), None
    if months.min() > 0:
        step = int(np.gcd.reduce(months))
        by_month = _by_months(dates, months // step, step)
        if months.max() == step or np.ptp(dates.day) == 0 or dates.is_month_end.all():
            return by_month
    if (step := int(np.gcd.reduce(days))) > 1:
        return _by_days(dates, days // step)
    if (short := np.quantile(days, 0.25)) < 5:
        return _by_weekdays(dates)
    # Dates that stray from their day: count each interval in typical steps.
    steps = days / days[(days > 0.6 * short) & (days < 1.5 * short)].mean()
    counts = np.maximum(np.rint(steps), 1).astype(int)
    if np.mean(np.abs(steps - counts) > 0.35) > 0.1:
        uneven = Calendar(dates, np.arange(len(dates)), "period", days.mean(), even=False)
        return by_month if by_month and np.median(months) == 1 else uneven
    if by_month and len(by_month.dates) <= counts.sum() + 1:
        return by_month
    length = days.sum() / counts.sum() / _DAYS_A_MONTH
    if round(length) >= 1 and abs(length - round(length)) < 0.01 * length:
        return _by_months(dates, counts, round(length))
    return _by_days(dates, counts)


def _by_months(dates: pd.DatetimeIndex, counts: np.ndarray, step: int) -> Calendar:
    positions = np.append(0, np.cumsum(counts))
    unit = _MONTH_UNITS.get(step, "period")
    calendar = Calendar(dates, positions, unit, step * _DAYS_A_MONTH, months=step)
    if counts.max() == 1:
        return calendar
    first = int(np.median(month_numbers(dates) - step * positions))
    months = (first + step * np.arange(positions[-1] + 1)).astype("datetime64[M]")
    day = 31 if dates.is_month_end.all() else int(np.median(dates.day))
    starts, ends = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]") - 1
    return replace(calendar, dates=_around(dates, positions, np.minimum(starts + day - 1, ends)))


def _by_days(dates: pd.DatetimeIndex, counts: np.ndarray) -> Calendar:
    positions = np.append(0, np.cumsum(counts))
    days = dates.to_numpy().astype("datetime64[D]").astype(int)
    due = np.rint(np.interp(np.arange(positions[-1] + 1), positions, days)).astype(int)
    step = (days[-1] - days[0]) / positions[-1]
    unit = "half-month" if 15.05 < step < 15.4 else _DAY_UNITS.get(round(step), "period")
    return Calendar(_around(dates, positions, due.astype("datetime64[D]")), positions, unit, step)


def _by_weekdays(dates: pd.DatetimeIndex) -> Calendar:
    """Days, of which only the weekdays that usually have a row are due."""
    days = dates.to_numpy().astype("datetime64[D]").astype(int)
    every = np.arange(days[0], days[-1] + 1)
    seen, possible = (np.bincount(some % 7, minlength=7) for some in (days, every))
    usual = (seen >= 0.2 * seen.max()) | (possible == 0)
    due = np.union1d(every[usual[every % 7]], days)
    absent = np.diff(np.searchsorted(due, days)) - 1
    holidays = int(absent[absent <= _LONGEST_HOLIDAY].sum())
    if not 4 < usual.sum() < 7 or holidays > _HOLIDAY_SHARE * len(days):
        holidays = 0
    if holidays:
        follows = np.searchsorted(days, due, side="right") - 1
        due = due[(days[follows] == due) | (np.append(absent, 0)[follows] > _LONGEST_HOLIDAY)]
    positions = np.searchsorted(due, days)
    unit = {7: "day", 6: "working day", 5: "working day"}.get(usual.sum(), "market day")
    whole = _around(dates, positions, due.astype("datetime64[D]"))
    return Calendar(whole, positions, unit, 7 / usual.sum(), holidays=holidays)


def _within_days(dates: pd.DatetimeIndex) -> Calendar:
    """Hours or less, of which only the times of day and weekdays that ever have a row are due."""
    moments = dates.to_numpy()
    intervals = np.diff(moments)
    step = intervals.min()
    days = step / _DAY
    if (intervals % step).any() or (moments[-1] - moments[0]) / step > 20 * len(dates):
        return Calendar(dates, np.arange(len(dates)), "period", days, even=False)
    due = pd.DatetimeIndex(np.arange(moments[0], moments[-1] + step, step))
    due = due[due.day_of_week.isin(dates.day_of_week)]
    due = due[(due - due.normalize()).isin(dates - dates.normalize())]
    unit = _SECOND_UNITS.get(round(days * 86_400), "period")
    return Calendar(due, due.get_indexer(dates), unit, days)


def _around(dates: pd.DatetimeIndex, positions: np.ndarray, days: np.ndarray) -> pd.DatetimeIndex:
    """Return `days` at the first row's time of day, with the rows' own dates in their places."""
    moments = dates.to_numpy()
    whole = days + (moments[0] - moments[0].astype("datetime64[D]"))
    whole[positions] = moments
    return pd.DatetimeIndex(whole)
