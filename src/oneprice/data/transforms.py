"""Logs, deflation, selection, and the rule for panels with gaps."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias, TypeVar, overload

import numpy as np
import pandas as pd

from oneprice.core.calendars import Calendar, calendar_of
from oneprice.core.checks import as_frame, check_count, check_numbers, describe
from oneprice.core.date_labels import read_dates
from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.formats import count, date_span
from oneprice.core.matching import first_months, matched
from oneprice.core.tables import is_one_series, to_frame
from oneprice.core.types import PanelLike, SeriesLike

Prices = TypeVar("Prices", pd.Series, pd.DataFrame)
When: TypeAlias = str | int | date | pd.Period | None

_PER_YEAR = {"Y": 1, "Q": 4, "M": 12, "W": 52, "D": 365}
_WEEKDAYS_PER_YEAR = 260


# Without pandas' stubs mypy takes a Series for Any, so to it each first overload covers all.
@overload
def log_prices(prices: Prices) -> Prices: ...
@overload
def log_prices(prices: SeriesLike | PanelLike) -> Any: ...  # type: ignore[overload-cannot-match]
def log_prices(prices: SeriesLike | PanelLike) -> Any:
    """Return natural logs, refusing prices of zero or less. Gaps stay gaps."""
    frame = _numbers(prices)
    bad = (frame <= 0).to_numpy()
    if bad.any():
        places = [
            f"'{frame.columns[column]}' at {listing(frame.index[bad[:, column]], 3)}"
            for column in np.flatnonzero(bad.any(axis=0))
        ]
        raise InputError(
            f"Prices of zero or less have no log: {listing(places, 3)}. Correct them or leave "
            "those series out. If 0 stands for no price, read the file with missing=[0] "
            "(--missing 0)."
        )
    return _like(prices, np.log(frame))


def periods_per_year(data: PanelLike | pd.Index) -> int:
    """Return the periods in a year by the dates of `data`: 12 for months, 260 for weekdays.

    A PeriodIndex of weeks or longer counts in its own frequency, whichever periods it skips.
    """
    index = data if isinstance(data, pd.Index) else _table(data).index
    if not _is_plain(index):
        return _calendar(index).per_year
    if (
        index.freqstr == "D"
        and len(index) > 5
        and (step := _calendar(index.sort_values())).days > 5
    ):
        return step.per_year
    if index.freqstr == "D" and len(index) > 5 and (index.day_of_week < 5).all():
        return _WEEKDAYS_PER_YEAR
    return _PER_YEAR[index.freqstr[0]]


@overload
def deflate(
    prices: Prices, deflator: PanelLike, *, base: When = ..., strict: bool = ...
) -> Prices: ...
@overload
def deflate(  # type: ignore[overload-cannot-match]
    prices: PanelLike, deflator: PanelLike, *, base: When = ..., strict: bool = ...
) -> Any: ...
def deflate(
    prices: PanelLike, deflator: PanelLike, *, base: When = None, strict: bool = True
) -> Any:
    """Return real prices, ``P_t / D_t``, or ``P_t D_base / D_t`` in the money of a base period.

    Parameters
    ----------
    prices : Series or DataFrame
        Nominal prices, indexed by date.
    deflator : Series or DataFrame
        One index for all markets, or a column for each. One of higher frequency is averaged
        over each period of `prices` that it covers in full, holidays apart. A monthly one serves
        the days of each month, and the weeks that end in it.
    base : period, optional
        Such as 2010 or "2010-06". The deflator is averaged over it.
    strict : bool
        Refuse prices that the deflator does not cover. If false, they become gaps.
    """
    frame, levels = _numbers(prices), _oldest_first(_numbers(deflator))
    index, given = _periods(frame.index), levels.index
    levels = levels.set_axis(_periods(given))
    if levels.shape[1] > 1:
        if absent := [name for name in frame.columns if name not in levels.columns]:
            raise InputError(
                f"The deflator has several columns, but none for {listing(absent)}. "
                "Give one index, or one for each market."
            )
        levels = levels[frame.columns]
    if (bad := (levels <= 0).any(axis=1)).any():
        raise InputError(
            f"The deflator is zero or less at {listing(levels.index[bad])}. "
            "Give a price index, not a rate of change."
        )
    if _same_step(frame.index, given) and not (_is_plain(frame.index) and _is_plain(given)):
        divisor = matched(levels.set_axis(given), frame.index, "the deflator", gaps=True).to_numpy()
    else:
        means, parts = _averaged(levels, index.freqstr), range(_parts(frame.index, index))
        divisor = np.mean([means.reindex(index + part).to_numpy() for part in parts], axis=0)
    uncovered = (frame.notna().to_numpy() & np.isnan(divisor)).any(axis=1)
    if uncovered.any() and (strict or np.isnan(divisor).all()):
        raise InputError(
            f"The deflator, which runs from {levels.index[0]} to {levels.index[-1]}, does not "
            f"cover {listing(index[uncovered])}. Shorten the sample or give a longer deflator."
        )
    if base is not None:
        period = _period(base, "base")
        level = _averaged(levels, period.freqstr).reindex([period]).to_numpy()
        if np.isnan(level).any():
            raise InputError(f"The deflator does not cover base={base!r}. Choose another period.")
        divisor = divisor / level
    return _like(prices, frame / np.broadcast_to(divisor, frame.shape))


def select(
    prices: PanelLike,
    *,
    markets: str | Sequence[str] | None = None,
    start: When = None,
    end: When = None,
) -> pd.DataFrame:
    """Return some markets, in the order given, from `start` to `end` inclusive.

    Names match whatever their letter case. A year as `start` or `end` takes in the whole year.
    """
    table = _table(prices)
    if markets is not None:
        names = [markets] if isinstance(markets, str) else markets
        table = table[list(dict.fromkeys(_market(table.columns, name) for name in names))]
    if start is None and end is None:
        return table
    index = _periods(table.index)
    # A week belongs to the date that names it, its last day.
    days = index.asfreq("D", "end")
    inside = np.ones(len(index), dtype=bool)
    if start is not None:
        inside &= days >= _period(start, "start").asfreq("D", "start")
    if end is not None:
        days = days if index.freqstr[0] == "W" else index.asfreq("D", "start")
        inside &= days <= _period(end, "end").asfreq("D", "end")
    if not inside.any():
        span = " ".join(f"{word} {at}" for word, at in (("from", start), ("up to", end)) if at)
        raise InputError(
            f"There is no period {span}: the prices run from {index[0]} to {index[-1]}."
        )
    return table.loc[inside]


def balanced_block(
    prices: PanelLike, *, least_periods: int = 2, least_markets: int = 2
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the largest block of consecutive periods and markets that has no gap.

    Largest means most observations; a tie goes to more markets, then to later periods. Nothing
    is filled in.

    Returns
    -------
    block : DataFrame
    left_out : DataFrame
        A row for each market that lost anything: ``market``, ``kept`` (whether it is in the
        block), ``observations`` (how many were left out) and ``reason``.
    """
    least_periods = check_count("least_periods", least_periods, 1)
    least_markets = check_count("least_markets", least_markets, 1)
    frame = as_frame(prices, least_series=least_markets)
    seen = frame.notna().to_numpy()
    widths = np.arange(least_markets, seen.shape[1] + 1)
    runs = np.zeros(seen.shape[1], dtype=int)
    best, longest = (0, 0, 0), 0
    for last, row in enumerate(seen):
        runs = (runs + 1) * row
        # The k markets with the longest runs to date share the k-th longest.
        heights = np.sort(runs)[::-1][least_markets - 1 :]
        longest = max(longest, heights[0])
        areas = np.where(heights >= least_periods, heights * widths, 0)
        best = max(best, (areas.max(), widths[areas == areas.max()][-1], last))
    area, width, last = best
    if area == 0:
        raise InputError(
            f"The prices have too many gaps or too few periods: {count(least_periods, 'period')} "
            f"in a row are needed for {count(least_markets, 'market')}, and the longest such "
            f"stretch has {longest}. Use a longer sample or a lower frequency."
        )
    rows = slice(last + 1 - area // width, last + 1)
    block = frame.iloc[rows, seen[rows].all(axis=0)]
    return block, _left_out(frame, block)


def longest_run(series: SeriesLike) -> pd.Series:
    """Return the longest stretch of one series without a gap; the latest, if several tie."""
    frame = as_frame(series)
    only = frame.iloc[:, 0].rename(getattr(series, "name", frame.columns[0]))
    if only.count() == 0:
        raise InputError(f"{describe(only)} has no observations. Leave it out.")
    block, _ = balanced_block(only.to_frame(), least_periods=1, least_markets=1)
    return block.iloc[:, 0].rename(only.name)


def _left_out(prices: pd.DataFrame, block: pd.DataFrame) -> pd.DataFrame:
    span = date_span(block.index)
    inside = prices.loc[block.index].count()
    rows = []
    for market, total in prices.count().items():
        if market not in block.columns:
            gaps = len(block) - inside[market]
            reason = f"no price in {gaps:,} of the {count(len(block), 'period')} from {span}"
            rows.append((market, False, total, reason))
        elif total > len(block):
            rows.append((market, True, total - len(block), f"outside the common span, {span}"))
    frame = pd.DataFrame(rows, columns=["market", "kept", "observations", "reason"])
    return frame.astype({"kept": bool, "observations": int})


def _table(data: Any) -> Any:
    """Return a pandas object that has its dates as it is, and anything else as a frame."""
    if isinstance(data, pd.Series | pd.DataFrame) and read_dates(data.index) is not None:
        return data
    return data if isinstance(data, pd.Series) else to_frame(data)


def _numbers(values: Any) -> pd.DataFrame:
    frame = to_frame(values)
    for name, dtype in frame.dtypes.items():
        if dtype.kind != "f":
            check_numbers(frame[name])
    return frame


def _like(given: Any, frame: pd.DataFrame) -> Any:
    """Return `frame` in the shape, and under the names, that the caller's data had."""
    if isinstance(given, pd.DataFrame) and given.shape == frame.shape:
        return frame.set_axis(given.columns, axis=1).set_axis(given.index)
    if isinstance(given, pd.Series):
        return frame.iloc[:, 0].rename(given.name).set_axis(given.index)
    bare = isinstance(given, np.ndarray | list | tuple) and frame.shape[0] == len(given)
    if is_one_series(given):
        return frame.iloc[:, 0].to_numpy() if bare else frame.iloc[:, 0]
    return frame.to_numpy() if bare else frame


def _oldest_first(frame: pd.DataFrame) -> pd.DataFrame:
    dated = read_dates(frame.index)
    return as_frame(frame if dated is None else frame.iloc[dated.dates.argsort()])


def _is_plain(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex) and index.freqstr[0] in _PER_YEAR


def _same_step(first: pd.Index, second: pd.Index) -> bool:
    one, other = (
        calendar_of(first.sort_values() if _is_plain(first) else first),
        calendar_of(second),
    )
    return one is not None and other is not None and abs(one.days / other.days - 1) < 0.05


def _calendar(index: pd.Index) -> Calendar:
    if (calendar := calendar_of(index)) is None:
        raise InputError(
            "The data have no dates. Index them by date, as with a PeriodIndex, or read them "
            "with read_prices."
        )
    return calendar


def _parts(index: pd.Index, periods: pd.PeriodIndex) -> int:
    """Return how many of `periods` make one step of `index`: two quarters for a half-year."""
    months = 0 if _is_plain(index) else _calendar(index).months
    return max(months * _PER_YEAR[periods.freqstr[0]] // 12, 1)


def _periods(index: pd.Index) -> pd.PeriodIndex:
    """Return the year, quarter, month, week or day with which each row's period begins."""
    if _is_plain(index):
        return index
    calendar = _calendar(index)
    dates = calendar.dates[calendar.positions]
    if calendar.months:
        months = pd.PeriodIndex.from_ordinals(first_months(calendar, index), freq="M")
        return months.asfreq({0: "Y", 3: "Q", 6: "Q"}.get(calendar.months % 12, "M"))
    if calendar.unit == "week":
        return dates.to_period(f"W-{dates.day_name().value_counts().index[0][:3].upper()}")
    return dates.to_period("D")


def _period(label: Any, name: str) -> pd.Period:
    try:
        period = label if isinstance(label, pd.Period) else pd.Period(str(label))
    except ValueError:
        period = pd.NaT
    if period is pd.NaT:
        raise InputError(f"{name}={label!r} is not a date. Write it as 2004, 2004Q1 or 2004-01.")
    return period


def _market(columns: pd.Index, name: object) -> object:
    if name in columns:
        return name
    alike = [col for col in columns if str(col).casefold() == str(name).strip().casefold()]
    if len(alike) != 1:
        raise InputError(
            f"There is no market called {name!r}. Did you mean '{nearest(name, columns)}'? "
            f"The markets are {listing(columns, 10)}."
        )
    return alike[0]


def _averaged(levels: pd.DataFrame, freq: str) -> pd.DataFrame:
    """Average over the periods of `freq`, leaving out those that are covered only in part."""
    index = levels.index
    if index.has_duplicates:
        levels = levels.groupby(level=0).mean()
    if index.freqstr[0] == "M" and freq[0] in "WD":
        # No finer price index is published, so a day or a week takes that of its month.
        finer = pd.period_range(index[0].start_time, index[-1].end_time, freq=freq)
        return levels.reindex(finer.asfreq("M")).set_axis(finer)
    if _PER_YEAR[index.freqstr[0]] < _PER_YEAR.get(freq[0], np.inf):
        raise InputError(
            f"The deflator's periods (such as {index[0]}) are longer than those to be deflated. "
            "Give a deflator of the same or a higher frequency."
        )
    whole = pd.period_range(index[0] - 366, index[-1] + 366)
    if periods_per_year(index) == _WEEKDAYS_PER_YEAR:
        whole = whole[whole.day_of_week < 5]
    levels, periods = levels.reindex(whole), whole.asfreq(freq)
    covered = levels.notna()
    if index.freqstr == "D":
        # A day or two without a figure, between days with one, are holidays.
        covered |= levels.ffill(limit=2).notna() & levels.bfill(limit=2).notna()
    return levels.groupby(periods).mean().where(covered.groupby(periods).all())
