import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.tseries.holiday import USFederalHolidayCalendar

import oneprice as op
from oneprice.core.calendars import calendar_of
from oneprice.core.checks import as_frame, as_panel, as_series, locate
from oneprice.core.half_lives import period_unit
from oneprice.core.matching import matched
from oneprice.core.samples import sample_notes
from oneprice.core.seasons import seasonal_terms
from oneprice.delineation import error_correction

LENGTH = 90
VALUES = np.random.default_rng(0).standard_normal(LENGTH).cumsum()


def every(step, **options):
    return pd.date_range("2005-01-01", periods=LENGTH, freq=step, **options)


def strayed(dates, days):
    return dates.where(np.arange(LENGTH) != 5, dates + pd.Timedelta(days=days))


MONTHS, WEEKS, QUARTERS = every("MS"), every("W-MON"), every("QS")
UNITS = {
    "month": [
        *(MONTHS, every("ME"), every("BME"), every("WOM-1MON"), every("MS", tz="US/Eastern")),
        *(MONTHS.strftime(layout) for layout in ("%Y-%m-%d", "%Y-%m", "%d/%m/%Y", "%b %Y")),
        *(MONTHS.to_period(), pd.Index(MONTHS.date), every("MS", tz="Europe/Paris").astype(str)),
        *(pd.Index(MONTHS, dtype="timestamp[ns][pyarrow]"), MONTHS.year * 100 + MONTHS.month),
        pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
        MONTHS.year + (MONTHS.month - 1) / 12,
    ],
    "year": [pd.Index(np.arange(1900, 1990)), every("YE"), pd.RangeIndex(1200, 1290, name="year")],
    "half-year": [every("6MS"), pd.period_range("2005-01", periods=LENGTH, freq="6M")],
    "quarter": [QUARTERS, strayed(QUARTERS, -1), QUARTERS.to_period().astype(str)],
    "half-month": [every("SMS")],
    "fortnight": [every("2W"), pd.period_range("2005-01-01", periods=LENGTH, freq="14D")],
    "week": [WEEKS, strayed(WEEKS, 1), WEEKS.to_period(), WEEKS.strftime("%G-W%V")],
    "day": [every("D"), every("D", tz="US/Eastern")],
    "working day": [every("B"), every("B").to_period("D")],
    "hour": [every("h", tz="UTC")],
    "period": [every("35D")],
}
INDEXES = [(unit, index) for unit, indexes in UNITS.items() for index in indexes]
each_index = pytest.mark.parametrize(
    ("unit", "index"), INDEXES, ids=[f"{unit} {index[1]}" for unit, index in INDEXES]
)


@each_index
def test_a_complete_index_keeps_its_labels_and_names_its_unit(unit, index):
    series = as_series(pd.Series(VALUES, index))
    assert series.index.equals(index)
    assert (period_unit(index), locate(index, index[7], "at")) == (unit, 7)
    assert sample_notes(series, series) == ()


@each_index
def test_disorder_and_duplicates_are_refused(unit, index):
    series = pd.Series(VALUES, index)
    with pytest.raises(op.InputError, match="not in order"):
        as_series(series[::-1])
    with pytest.raises(op.InputError, match="more than once"):
        as_series(series.iloc[[0, 1, 2, 2, 3, 4]])


@given(st.sampled_from(INDEXES), st.integers(10, 60), st.integers(4, 12))
def test_skipped_dates_come_back_in_their_places(case, first, count):
    unit, index = case
    kept = np.r_[:first, first + count : LENGTH]
    holed = pd.Series(VALUES, index).iloc[kept]
    series = as_series(holed, gaps=True)
    assert np.flatnonzero(series.notna()).tolist() == kept.tolist()
    assert period_unit(series.index) == unit
    pd.testing.assert_series_equal(as_series(series, gaps=True), series)
    assert matched(pd.Series(VALUES, index)[::-1], series.index, "x")[0].tolist() == list(VALUES)
    with pytest.raises(op.InputError, match="missing values"):
        as_series(holed)


def test_row_numbers_are_not_dates():
    for index in ([5, 3, 9, 1], ["a", "b", "c", "d"]):
        assert calendar_of(pd.Index(index)) is None


def test_holidays_are_not_holes_and_are_noted():
    days = pd.bdate_range("2015-01-01", periods=400).difference(
        USFederalHolidayCalendar().holidays("2015-01-02", "2016-06-01")
    )
    series = pd.Series(np.arange(len(days)) ** 2, days)
    assert as_series(series).index.equals(days)
    assert "Holidays are assumed on 13 working days" in sample_notes(series, series)[0]


def test_uneven_dates_are_taken_as_they_come_with_a_note():
    days = np.random.default_rng(1).integers(6, 40, LENGTH).cumsum()
    series = as_series(pd.Series(VALUES, pd.to_datetime(days, unit="D")))
    assert sample_notes(series, series) == (
        "The dates are unevenly spaced; each row counts as one period.",
    )


def test_seasons_do_not_depend_on_the_form_of_the_dates():
    expected = np.array(list(seasonal_terms(MONTHS, "calendar").values()))
    for index in UNITS["month"]:
        assert np.array_equal(list(seasonal_terms(index, "calendar").values()), expected)
    assert len(seasonal_terms(strayed(QUARTERS, -1), "calendar")) == 3


@pytest.mark.parametrize("label", ["2010-06", "2010-06-30", pd.Period("2010-06"), (2010, 6)])
def test_a_month_is_found_in_any_form(label):
    assert {locate(index, label, "at") for index in UNITS["month"]} == {65}


def test_missing_ends_are_trimmed_and_noted():
    frame = pd.DataFrame({"A": VALUES, "B": VALUES**2}, MONTHS.to_period())
    frame.iloc[:2, 0] = frame.iloc[-1, 1] = np.nan
    panel = as_panel(frame)
    assert (
        "leave out 3 periods: the sample runs from 2005-03 to 2012-05"
        in sample_notes(frame, panel)[0]
    )
    assert len(as_panel(frame, gaps=True)) == len(as_frame(frame)) == LENGTH
    frame.iloc[:50, 0] = frame.iloc[50:, 1] = np.nan
    with pytest.raises(op.InputError, match="'A' starts at 2009-03 and 'B' ends at 2009-02"):
        as_panel(frame)


@pytest.mark.parametrize(
    "dates",
    [
        {"when": MONTHS},
        {"when": MONTHS.strftime("%Y-%m-%d")},
        {"when": MONTHS.date},
        {"Year": MONTHS.year, "Month": MONTHS.month},
        {"date": MONTHS.year * 100 + MONTHS.month},
    ],
)
def test_a_date_column_is_never_a_price(dates):
    frame = as_frame(pd.DataFrame({**dates, "A": 2000 + np.arange(LENGTH)}))
    assert (list(frame), period_unit(frame.index)) == (["A"], "month")
    with pytest.raises(op.InputError, match="holds dates"):
        as_series(pd.Series(MONTHS, name="when"))


def test_further_inputs_are_matched_by_date():
    for index in UNITS["month"]:
        later = matched(pd.Series(VALUES, index).iloc[3:], MONTHS[5:].to_period(), "the rates")
        assert later[0].tolist() == list(VALUES[5:])
    fridays = pd.Series(VALUES, WEEKS + pd.Timedelta(days=4))
    for index in (WEEKS, WEEKS.to_period("W")):
        assert matched(fridays, index, "the rates")[0].tolist() == list(VALUES)


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        (pd.Series(VALUES), "the rates have none"),
        (pd.Series(VALUES, MONTHS).iloc[2:], "missing values in the rates at 2005-01 and 2005-02"),
        (pd.Series(VALUES, QUARTERS.to_period()), "by quarter"),
        (VALUES[1:], "90 periods and the rates 89"),
    ],
)
def test_further_inputs_that_do_not_match_are_refused(rates, words):
    with pytest.raises(op.InputError, match=words):
        matched(rates, MONTHS.to_period(), "the rates")


def test_an_array_goes_by_the_rows_as_given_and_is_noted():
    prices = pd.Series(VALUES, MONTHS).drop(MONTHS[9]).mask(lambda s: s.index < MONTHS[2])
    series, rates = as_series(prices, gaps=True, trim=True), np.delete(VALUES, 9)
    found = matched(rates, series.index, "the rates", gaps=True, given=prices)
    np.testing.assert_array_equal(found[0], series)
    assert (
        "The rates were matched to the prices row by row"
        in sample_notes(prices, series, rates=rates)[-1]
    )


def test_results_are_escaped_for_latex():
    frame = pd.DataFrame({"A&B_1": VALUES, "50%": VALUES[::-1] ** 2})
    assert r"Critical value, 5\%" in op.adf(VALUES, replications=0).to_latex()
    text = error_correction(frame, replications=0).to_latex()
    assert r"50\% $-$ A\&B\_1" in text


def test_a_week_dated_on_a_holiday_takes_the_last_daily_value():
    days = pd.bdate_range("2015-01-05", "2016-06-01")
    holidays = USFederalHolidayCalendar().holidays(days[0], days[-1])
    daily = pd.Series(days.day_of_year, days, dtype=float)
    mondays = days[days.day_of_week == 0]
    expected = daily[mondays - pd.to_timedelta(3 * mondays.isin(holidays), unit="D")].tolist()
    for rates in (daily.drop(holidays), daily.mask(days.isin(holidays)).to_period("D")):
        for weeks in (mondays, mondays.to_period("W-MON")):
            assert matched(rates, weeks, "the rates")[0].tolist() == expected
    with pytest.raises(op.InputError, match="missing values"):
        matched(daily.drop(days[30:38]), mondays, "the rates")
