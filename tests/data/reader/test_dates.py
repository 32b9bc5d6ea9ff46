import pandas as pd
import pytest

from oneprice.core.calendars import calendar_of


def series(dates, heading="date"):
    return "\n".join([f"{heading};A", *(f"{date};{at + 1}" for at, date in enumerate(dates))])


@pytest.mark.parametrize(
    ("dates", "periods"),
    [
        ("2004m1|2004m2", "2004-01|2004-02"),
        ("2004-M01|2004-M02", "2004-01|2004-02"),
        ("2004.09|2004.10", "2004-09|2004-10"),
        ("09.2004|10.2004", "2004-09|2004-10"),
        ("Dec-99|Jan-00", "1999-12|2000-01"),
        ("Jan-47|Feb-47", "1947-01|1947-02"),
        ("Sept. 2004|OCTOBER 2004*", "2004-09|2004-10"),
        ("май 2004 г.|июнь 2004 г.", "2004-05|2004-06"),
        ("déc. 2004|janv. 2005", "2004-12|2005-01"),
        ("31 января 2004|29 февраля 2004", "2004-01|2004-02"),
        ("2004-01-15T00:00:00Z|2004-02-15T00:00:00Z", "2004-01|2004-02"),
        ("1/31/2004 12:00:00 AM|2/29/2004 12:00:00 AM", "2004-01|2004-02"),
        ("2004-01|2004-02-01|2004-03", "2004-01|2004-02|2004-03"),
        ("1Q04|2Q04", "2004Q1|2004Q2"),
        ("2004 III|2004 IV", "2004Q3|2004Q4"),
        ("I кв. 2004|II кв. 2004", "2004Q1|2004Q2"),
        ("2004:1|2004:2|2004:3|2004:4|2005:1", "2004Q1|2004Q2|2004Q3|2004Q4|2005Q1"),
        ("2004/05|2005/06", "2004|2005"),
        ("2011/12|2012/13", "2011|2012"),
        ("1700|1701", "1700|1701"),
        ("FY2004|FY2005", "2004|2005"),
        ("2004 год|2005 год", "2004|2005"),
        ("2004/2005|2005/06 1/", "2004|2005"),
        ("2004年1月|2004年2月", "2004-01|2004-02"),
        ("2004년 1월 6일|2004년 1월 7일", "2004-01-06|2004-01-07"),
        ("2004-S1|2004-S2|2005-S1", "2004-01|2004-07|2005-01"),
        ("2004-06-30|2004-12-31|2005-06-30", "2004-01|2004-07|2005-01"),
        ("2004-W53|2005-W01", "2004-12-27/2005-01-02|2005-01-03/2005-01-09"),
    ],
)
def test_spellings(cells, dates, periods):
    expected = {period: at + 1 for at, period in enumerate(periods.split("|"))}
    assert cells(series(dates.split("|"))) == {"A": expected}


def test_day_or_month_first_is_asked(cells, refusal):
    text = series(["01/02/2004", "01/03/2004", "01/04/2004"])
    message = refusal(text)
    assert "'01/02/2004' in row 2" in message
    assert "dayfirst=True (--dayfirst)" in message and "--no-dayfirst" in message
    assert list(cells(text, dayfirst=True)["A"]) == ["2004-02", "2004-03", "2004-04"]
    assert list(cells(text, dayfirst=False)["A"]) == ["2004-01-02", "2004-01-03", "2004-01-04"]


@pytest.mark.parametrize(("form", "first"), [("%d/%m/%Y", "day"), ("%m/%d/%Y", "month")])
def test_years_of_first_days_settle_the_order(read, form, first):
    months = pd.period_range("2004-01", "2005-06", freq="M")
    file = read(series(months.to_timestamp().strftime(form)))
    assert list(file.prices.index) == list(months)
    assert f"Dates were read with the {first} first." in file.notes


@pytest.mark.parametrize(
    ("dates", "options", "words"),
    [
        ("13/01/2004|01/14/2004", {}, "mix two orders"),
        ("13/01/2004|14/01/2004", {"dayfirst": False}, "not a date with the month first"),
        ("04-01-31|04-02-29|04-03-31|04-04-30", {}, "begin with a two-digit year"),
        ("2004-01|2004-13|2004-03", {}, "Row 3 has prices, but '2004-13' is not a date"),
        ("Jnauary 2004|February 2004|March 2004", {}, "Row 2 has prices"),
        ("2004-01|2004-02|2004-02-30", {}, "Row 4 has prices"),
        ("2004-01||2004-03", {}, "Row 3 has prices, but no date"),
        ("2003|2004|2005|2005-06", {}, "mix annual and monthly"),
        ("2004|2005", {"frequency": "monthly"}, "longer periods"),
        ("2004-01-02|2004-01-03", {"frequency": "business-daily"}, "2004-01-03 is not a weekday"),
    ],
)
def test_refusals(refusal, dates, options, words):
    assert words in refusal(series(dates.split("|")), **options)


@pytest.mark.parametrize("average", ["2004", "2004 Annual", "Average 2004", "2004M13", "Average"])
def test_annual_averages_between_months_are_set_aside(read, average):
    file = read(series(["2004-11", "2004-12", average, "2005-01"]))
    assert file.prices["A"].tolist() == [1, 2, 4]
    assert any(note.startswith("Set aside") for note in file.notes)


def test_annual_averages_can_be_chosen(cells):
    text = series(["2004-12", "2004 Annual", "2005-01", "2005 Annual"])
    assert cells(text, frequency="annual") == {"A": {"2004": 2, "2005": 4}}


def test_skipped_periods_are_gaps(read):
    prices = read(series(["2004-01", "2004-03", "2004-05"])).prices
    assert prices["A"].fillna(0).tolist() == [1, 0, 2, 0, 3]


def test_a_holiday_stays_in_its_week(read):
    file = read(series(["2004-05-17", "2004-05-24", "2004-06-01", "2004-06-07"]))
    assert file.prices.index.freqstr == "W-MON"
    assert file.prices["A"].tolist() == [1, 2, 3, 4]
    assert any("nearest week" in note for note in file.notes)


def test_business_days_keep_holidays_as_gaps(read):
    text = series(["2004-05-27", "2004-05-28", "2004-06-01", "2004-06-02"])
    assert read(text).frequency == "business-daily"
    assert read(text).prices["A"].fillna(0).tolist() == [1, 2, 0, 3, 4]
    assert len(read(text, frequency="daily").prices) == 7


def test_markets_priced_on_different_days_of_the_month(cells):
    rows = [
        f"2004-0{m}-{day},{market},{m}" for m in (1, 2) for market, day in [("A", 10), ("B", 28)]
    ]
    months = {"2004-01": 1, "2004-02": 2}
    assert cells("\n".join(["date,market,price", *rows])) == {"A": months, "B": months}


def test_weeks_become_months_only_when_asked_how(cells, refusal):
    text = series(["2004-01-19", "2004-01-26", "2004-02-02"])
    assert "--duplicates" in refusal(text, frequency="monthly")
    assert cells(text, frequency="monthly", duplicates="mean")["A"] == {
        "2004-01": 1.5,
        "2004-02": 3,
    }


@pytest.mark.parametrize(
    ("heading", "dates", "periods"),
    [
        ("Year;Quarter", "2004;4|2005;1", "2004Q4|2005Q1"),
        ("Month;Year", "12;2004|1;2005", "2004-12|2005-01"),
        ("Year;Month;Day", "2004;1;6|2004;1;7", "2004-01-06|2004-01-07"),
        (";", "2004;Nov|;Dec|2005;Jan", "2004-11|2004-12|2005-01"),
    ],
)
def test_dates_in_several_columns(cells, heading, dates, periods):
    assert list(cells(series(dates.split("|"), heading))["A"]) == periods.split("|")


def test_date_columns_can_be_named(cells):
    text = "mm;yy;A\n12;2004;1\n1;2005;2"
    assert list(cells(text, date=["yy", "mm"])["A"]) == ["2004-12", "2005-01"]


@pytest.mark.parametrize(
    ("dates", "frequency", "periods"),
    [
        (pd.date_range("2004-01-05", periods=9, freq="14D"), "fortnightly", 9),
        (pd.date_range("2004-01-05", periods=9, freq="14D").delete(4), "fortnightly", 9),
        (pd.date_range("2004-01-01", periods=9, freq="SMS"), "half-monthly", 9),
        (pd.date_range("2004-01-15", periods=9, freq="SME").delete(4), "half-monthly", 9),
        (pd.date_range("2004-04-01", periods=9, freq="6MS").delete(4), "half-yearly", 9),
        (pd.period_range("2004-01", periods=9, freq="6M"), "half-yearly", 9),
        (pd.period_range("2004-03", periods=9, freq="3M"), "quarterly", 9),
    ],
)
def test_prices_keep_their_own_spacing(read, dates, frequency, periods):
    file = read(series(dates.astype(str)))
    assert (file.frequency, len(file.prices)) == (frequency, periods)
    assert file.prices["A"].dropna().tolist() == list(range(1, len(dates) + 1))
    unit = {"quarterly": "quarter"}.get(frequency, frequency.removesuffix("ly"))
    assert calendar_of(file.prices.index).unit == unit


def test_markets_priced_in_alternate_weeks_are_weekly(read):
    weeks = pd.date_range("2004-01-05", periods=12, freq="7D")
    rows = [f"{day:%Y-%m-%d},{'AB'[at % 2]},1" for at, day in enumerate(weeks)]
    assert read("\n".join(["date,market,price", *rows])).frequency == "weekly"
