"""Files that a spreadsheet, pandas or Stata has had its way with."""

import datetime as dt
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from oneprice.core.matching import matched
from oneprice.data import read_goods, read_price_file, read_prices
from oneprice.data.reader import delimited

CASES = Path(__file__).parents[1] / "cases"
MONTHS = pd.date_range("2020-01-01", periods=24, freq="MS")


def counted(dates):
    """A table in which each date's price is its position."""
    return pd.DataFrame({"date": list(dates), "Alder": np.arange(len(dates)) + 0.5})


def assert_in_order(file, first):
    assert str(file.prices.index[0]) == first
    assert file.prices["Alder"].tolist() == list(np.arange(len(file.prices)) + 0.5)


def book(rows, *merged):
    saved = openpyxl.Workbook()
    for row in rows:
        saved.active.append(row)
    for cells in merged:
        saved.active.merge_cells(cells)
    saved.save(out := io.BytesIO())
    return out.getvalue()


def test_a_sheet_of_contents_is_passed_over():
    prices = read_prices(CASES / "contents-sheet-first.xlsx")
    expected = pd.read_csv(CASES / "contents-sheet-first.expected.csv", index_col=0)
    prices.index = prices.index.asfreq("D", "end").astype(str)
    pd.testing.assert_frame_equal(prices, expected)


@pytest.mark.parametrize("left", ["%d/%m/%Y", "%m/%d/%Y"])
@pytest.mark.parametrize(("freq", "periods"), [("D", 366), ("D", 15), ("B", 40), ("7D", 30)])
def test_dates_that_a_spreadsheet_half_converted(left, freq, periods):
    days = pd.date_range("2020-01-01", periods=periods, freq=freq)
    cells = [f"{d:{left}}" if d.day > 12 else dt.datetime(d.year, d.day, d.month) for d in days]
    file = read_price_file(counted(cells))
    pd.testing.assert_frame_equal(file.prices, read_prices(counted(days)))
    assert "swapped back" in file.notes[0]


def test_dates_in_two_forms_that_are_right_stay():
    assert_in_order(
        read_price_file(counted(["2020-03-11", "2020-03-12", "13/03/2020"])), "2020-03-11"
    )


def test_first_days_of_months_that_a_spreadsheet_swapped():
    table = counted([dt.datetime(day.year, 1, day.month) for day in MONTHS])
    assert_in_order(read_price_file(table), "2020-01")
    assert read_price_file(table, dayfirst=False).frequency == "daily"


def test_months_as_a_spreadsheet_rewrites_them(refusal):
    assert_in_order(read_price_file(counted(MONTHS.strftime("%y-%b"))), "2020-01")
    assert_in_order(read_price_file(counted(["Nov-00", "Dec-00", "1-Jan", "1-Feb"])), "2000-11")
    days = [dt.date(2025, month.month, month.year % 100) for month in MONTHS]
    assert_in_order(read_price_file(counted(days)), "2020-01")
    assert "a day with no year" in refusal("date,A\n20-Jan,1\n27-Jan,2\n3-Feb,3")


@pytest.mark.parametrize(
    "zone", ["Africa/Nairobi", "Europe/Berlin", "Europe/London", "Asia/Kolkata", "America/Lima"]
)
@pytest.mark.parametrize(("freq", "first"), [("MS", "2020-01"), ("B", "2020-01-01")])
def test_local_midnight_written_in_utc(zone, freq, first):
    local = pd.date_range("2020-01-01", periods=99, freq=freq)
    utc = local.tz_localize(zone).tz_convert("UTC")
    for dates in (utc, utc.strftime("%Y-%m-%dT%H:%M:%SZ")):
        assert_in_order(read_price_file(counted(dates)), first)
    assert matched(pd.Series(range(99), utc), local, "the rates")[0].tolist() == list(range(99))


def test_an_evening_close_in_utc_keeps_its_day():
    file = read_price_file(counted(pd.bdate_range("2020-01-01", periods=9).strftime("%FT21:00Z")))
    assert_in_order(file, "2020-01-01")
    assert "those in UTC" in file.notes[0]


def stata(numbers, form):
    counted(np.array(numbers, "int32")).astype({"date": "int32"}).to_stata(
        out := io.BytesIO(), write_index=False, version=118
    )
    head, tag, rest = out.getvalue().partition(b"<formats>")
    return head + tag + form.encode().ljust(57, b"\0") + rest[57:]


@pytest.mark.parametrize(
    ("start", "form", "first"),
    [
        (18263, "%9.0g", "2010-01-01"),
        (18263, "%-td", "2010-01-01"),
        (600, "%-tm", "2010-01"),
        (40179, "%9.0g", "2010-01-01"),
    ],
)
def test_statas_day_numbers(read, start, form, first):
    assert_in_order(read(stata(range(start, start + 60), form)), first)


def test_statas_years_of_52_weeks_have_no_gaps(read):
    written = counted([f"{year}w{week}" for year in range(2005, 2020) for week in range(1, 53)])
    for file in (read(stata(range(45 * 52, 60 * 52), "%tw")), read_price_file(written)):
        assert file.prices["Alder"].tolist() == written["Alder"].tolist()
        assert abs(file.prices.index[-1].end_time - pd.Timestamp("2019-12-24")).days < 12
        assert "52 weeks in every year" in file.notes[-1]


def test_columns_that_pandas_cannot_make_plain(read):
    table = pd.concat([counted(MONTHS).assign(town=np.int16(code)) for code in (1, 2, 3)])
    table = table.rename(columns={"Alder": "price", "town": "market"})
    labels = {"market": {1: "Central", 2: "Central", 3: "Bay"}}
    table.to_stata(out := io.BytesIO(), write_index=False, value_labels=labels)
    assert list(read(out.getvalue()).prices) == ["Central (1)", "Central (2)", "Bay"]
    file = read(counted(MONTHS).assign(tags=[[1, 2]] * 24).to_parquet())
    assert list(file.prices) == ["Alder"] and "'tags'" in file.notes[0]


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#NAME?", "#ДЕЛ/0!", "Err:502"])
def test_a_spreadsheets_error_is_a_gap(cells, error):
    assert cells(f"year,A\n2004,1\n2005,{error}\n2006,3") == {"A": {"2004": 1, "2006": 3}}


def test_a_heading_merged_across_its_columns(save):
    rows = [["Date", "A", None, "B", None, "C", None], [None, *["Retail", "Wholesale"] * 3]]
    rows += [[month, 2, 1, 4, 3, 6, 5] for month in MONTHS]
    path = save(book(rows, "A1:A2", "B1:C1", "D1:E1", "F1:G1"))
    wholesale = read_prices(path, where={"row 2": "Wholesale"})
    assert wholesale.iloc[0].to_dict() == {"A": 1, "B": 3, "C": 5}
    assert read_goods(path)["Prices, retail"].iloc[0].to_dict() == {"A": 2, "B": 4, "C": 6}


def test_cells_merged_down_their_rows(cells):
    rows = [["Date", "Grade", "Market", "Price"], ["2004-01", "fine", "A", 1], [None, None, "B", 2]]
    rows += [[None, "coarse", "A", 7], ["2004-02", "fine", "A", 3]]
    found = cells(book(rows, "A2:A4", "B2:B3"), where={"grade": "fine"})
    assert found == {"A": {"2004-01": 1, "2004-02": 3}, "B": {"2004-01": 2}}


@pytest.mark.parametrize("dates", ["date|2004-01||2004-02|", "year,month|2004,1|,|2004,2|,"])
def test_a_date_on_the_first_row_of_its_block(cells, dates):
    rest = ["market,price", "A,1", "B,2", "A,3", "B,4"]
    text = "\n".join(map(",".join, zip(dates.split("|"), rest, strict=True)))
    assert cells(text) == {"A": {"2004-01": 1, "2004-02": 3}, "B": {"2004-01": 2, "2004-02": 4}}


def test_undated_rows_of_a_wide_table_are_still_refused(refusal):
    assert "no date" in refusal("date,A\n2004-01,1\n,2\n2004-03,3\n,4")


TABLES = {
    "wide": "date,A,B\n2004-01,1.5,2\n2004-02,3,\n2004-03,5,6",
    "years": "year,A,B\n2004,1.5,2\n2005,3,\n2006,5,6\n,,",
    "no corner": ",A,B\n2004,1.5,2\n2005,3,\n2006,5,6",
    "titled": "Prices of rye,,\n,,\ndate,A,B\n2004-01,1.5,2\n2004-02,3,4\nSource: us,,",
    "tagged": "date,market,price\n#date,#loc,#value\n2004-01,A,1.5\n2004-01,B,2\n2004-02,A,3",
    "parts": "year,month,market,price,\n2004,1,A,1.5,\n2004,1,B,2,\n2004,2,A,3,\n,,,,",
    "across": "market,2004,2005,2006\nA,1.5,2,3\nB,4,,6",
    "months": "year,Jan,Feb,Mar,Apr\n2004,1.5,2,3,4\n2005,5,6,7,8",
    "merged": "Date,A,,B,\n,Retail,Farm,Retail,Farm\n2004-01,1,2,3,4\n2004-02,5,6,7,8",
    "repeated": "date,A,A,B,B\n,Retail,Farm,Retail,Farm\n2004-01,1,2,3,4\n2004-02,5,6,7,8",
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("header", [0, None])
def test_a_file_that_pandas_has_saved_again(read, table, header):
    expected = read(text := TABLES[table]).prices
    frame = pd.read_csv(io.StringIO(text), header=header)
    frame.to_excel(workbook := io.BytesIO())
    twice = pd.read_csv(io.StringIO(frame.to_csv()))
    for again in (
        frame.to_csv(),
        frame.to_csv(index=False),
        twice.to_csv(),
        frame.reset_index().to_csv(),
        workbook.getvalue(),
    ):
        pd.testing.assert_frame_equal(read(again).prices, expected)
    pd.testing.assert_frame_equal(read_prices(frame), expected)


@pytest.mark.parametrize(
    "text",
    [
        '\ufeffdate,market,price\r\n2004-01,"A, b",1\r\n\r\n2004-02,"A ""c""",\r\n2004-02,NA,3',
        'date, market, price\n2004-01, "A", 1\n2004-02, "A", 2',
        'date,market,price\n2004-01,"A\nb",1\n2004-02,B,2',
        "date;market;price\n2004-01;A;1,5\n2004-02;B;2\nSource: us",
    ],
)
def test_a_large_file_is_split_as_a_small_one_is(monkeypatch, text):
    def split():
        grid = delimited.read_delimited(text.encode(), None)
        return grid.texts(grid.codes), grid.rows.tolist(), grid.widths.tolist()

    expected = split()
    monkeypatch.setattr(delimited, "_LARGE", 0)
    assert split() == expected
