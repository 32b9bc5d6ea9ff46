"""Random panels, written out as people save them, must read back unchanged."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from oneprice.core.errors import InputError
from oneprice.data import read_prices

NAMES = {
    "utf-8": ["Nairobi", "São Tomé", "Москва", "Port, Old", "=1+1", "../up", "May", "NO", "a;b"],
    "cp1252": ["Nairobi", "São Tomé", "Köln", "Orléans", "St. John's"],
    "cp1251": ["Москва", "Санкт-Петербург", "Тверская область", "Казань"],
}


def _strftime(pattern, how="start", days=0):
    return lambda period: (period.to_timestamp(how=how) + pd.Timedelta(days=days)).strftime(pattern)


def _serial(period):
    return str((period.to_timestamp(how="end").normalize() - pd.Timestamp("1899-12-30")).days)


_DAYS = [_strftime(form, "end") for form in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y")]
_DAYS += [_strftime("%B %d, %Y", "end"), _strftime("%Y%m%d", "end"), _serial]
DATES = {
    "Y": [str, _strftime("%Y-%m-%d"), *_DAYS],
    "Q": [str, lambda p: f"Q{p.quarter} {p.year}", lambda p: f"{p.year}-Q{p.quarter}", *_DAYS],
    "M": [
        *map(_strftime, ("%Y-%m", "%YM%m", "%Y:%m", "%b-%y", "%Y %B", "%m/%Y", "%Y%m", "%d/%m/%Y")),
        _strftime("%Y-%m-%d 00:00:00", days=14),
        *_DAYS,
    ],
    "W-MON": _DAYS,
    "D": _DAYS,
    "B": _DAYS,
}
NUMBERS = [
    lambda x: f"{x:.2f}",
    lambda x: f"{x:,.2f}",
    lambda x: f"${x:,.2f}",
    lambda x: f"KES {x:.2f}",
    lambda x: f"{x:.2f}".replace(".", ","),
    lambda x: f"{x:,.2f} €".translate(str.maketrans(",.", ".,")),
    lambda x: f"{x:,.2f}".translate(str.maketrans(",.", "\xa0,")),
]
GAPS = ["", "..", ":", "-", "n/a", "NA", "-999"]


@st.composite
def panels(draw, names=NAMES["utf-8"], frequencies=tuple(DATES)):
    freq = draw(st.sampled_from(frequencies))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size = draw(st.integers(16, 30))
    index = pd.period_range(
        f"{rng.integers(1975, 1992)}-{rng.integers(1, 13)}",
        periods=2 * size,
        freq=freq.replace("B", "D"),
    )
    index = (index[index.day_of_week < 5] if freq == "B" else index)[:size].rename("period")
    markets = draw(st.lists(st.sampled_from(names), min_size=2, max_size=4, unique=True))
    # Some levels pass for years or for Excel's dates.
    level = draw(st.sampled_from([0.5, 40, 990, 2000, 38_000, 2e6]))
    values = level * np.exp(rng.normal(0, 0.02, (size, len(markets))).cumsum(axis=0))
    values = values.round(draw(st.sampled_from([0, 2])) if level > 1 else 2)
    values[1:-1][rng.random(values[1:-1].shape) < 0.15] = np.nan
    return pd.DataFrame(values, index=index, columns=markets), freq


@st.composite
def tables(draw, names, number):
    """Return a panel, and rows of cells that spell it."""
    panel, freq = draw(panels(names))
    date, gap = draw(st.sampled_from(DATES[freq])), draw(st.sampled_from(GAPS))
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    layout = draw(st.sampled_from(["wide", "long", "across", "year and month"]))
    order = panel.iloc[:: draw(st.sampled_from([1, -1]))]
    rows = [
        [date(period), *(gap if np.isnan(x) else number(x) for x in prices)]
        for period, *prices in order.itertuples()
    ]
    if layout == "long":
        rows = [
            [market, row[0], x, "Maize"]
            for row in rows
            for market, x in zip(panel, row[1:], strict=True)
        ]
        rows = [list(map(case, ["Market", "Date", "Price", "Commodity"])), *rows]
    elif layout == "across":
        rows = [list(row) for row in zip([case("Region"), *panel], *rows, strict=True)]
    elif layout == "year and month" and freq == "M":
        month = draw(st.sampled_from(["%m", "%b", "%B", "M%m"]))
        rows = [
            [str(p.year), p.strftime(month), *row[1:]]
            for p, row in zip(order.index, rows, strict=True)
        ]
        rows = [[case("Year"), case("Month"), *panel], *rows]
    else:
        rows = [[case(draw(st.sampled_from(["Date", "Period", ""]))), *panel], *rows]
    if draw(st.booleans()):
        rows.insert(5, [])
    if draw(st.booleans()):
        rows = [["Maize prices, 1990 to 2020"], [], *rows, [], ["Source: Ministry, 2021"]]
    if draw(st.booleans()):
        rows = [["", *row[:2], "", *row[2:]] for row in rows]
    return panel, rows


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@settings(max_examples=150)
@given(st.data())
def test_text_files(folder, data):
    encoding = data.draw(st.sampled_from(["utf-8-sig", "utf-16", "utf-16-be", *NAMES]))
    number = data.draw(st.sampled_from(NUMBERS))
    panel, rows = data.draw(tables(NAMES.get(encoding, NAMES["utf-8"]), number))
    if data.draw(st.booleans()):
        rows = [[f" {cell}  " for cell in row] for row in rows]
    text = as_text(
        rows,
        delimiter=data.draw(st.sampled_from(",;\t")),
        lineterminator=data.draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    (folder / "prices.csv").write_bytes(text.encode(encoding))
    pd.testing.assert_frame_equal(read_prices(folder / "prices.csv"), panel, check_exact=True)


@given(tables(NAMES["utf-8"], float), st.sampled_from(["xls", "xlsx"]))
def test_workbooks(folder, table, suffix):
    panel, rows = table
    path = folder / f"prices.{suffix}"
    if suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Prices")
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell)
        book.save(path)
    else:
        # openpyxl would store this name as a formula.
        panel = panel.rename(columns={"=1+1": "sum"})
        pd.DataFrame(map(dict, map(enumerate, rows))).replace("=1+1", "sum").to_excel(
            path, header=False, index=False
        )
    pd.testing.assert_frame_equal(read_prices(path), panel, check_exact=True)


@given(panels(), st.sampled_from(["periods", "timestamps", "long", "stata", "csv"]))
def test_what_pandas_writes(folder, drawn, form):
    panel, freq = drawn
    path = folder / "prices"
    dated = panel.set_axis(panel.index.to_timestamp(how="end").normalize().rename("date"))
    long = dated.melt(ignore_index=False, var_name="market", value_name="price").reset_index()
    if form == "stata":
        unit = {"Y": "ty", "Q": "tq", "M": "tm"}.get(freq, "td")
        long.to_stata(path, convert_dates={"date": unit}, version=118)
    elif form == "csv":
        panel.to_csv(path)
    else:
        {"periods": panel, "timestamps": dated, "long": long}[form].to_parquet(path)
    pd.testing.assert_frame_equal(read_prices(path), panel, check_exact=True)


@settings(max_examples=100)
@given(tables(NAMES["utf-8"], NUMBERS[0]), st.data())
def test_one_spoilt_cell_is_refused_or_changes_one_thing(folder, table, data):
    panel, rows = table
    filled = [(at, column) for at, row in enumerate(rows) for column, x in enumerate(row) if x]
    at, column = data.draw(st.sampled_from(filled))
    rows[at][column] = "zzz"
    (folder / "prices.csv").write_text(as_text(rows), encoding="utf-8", newline="")
    try:
        prices = read_prices(folder / "prices.csv")
    except InputError:
        return
    # The cell was a name or a title: every price is still there, at its date.
    by_date = [sorted(frame.stack().dropna().droplevel(1).items()) for frame in (prices, panel)]
    assert by_date[0] == by_date[1]


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from([
    "", "2004", "2005", "2004-01", "2004-02", "01/02/2004", "Jan", "Feb", "Q1", "1", "1,5", "1.234",
    "..", "x y", "date", "year", "month", "market", "price", "unit", "38000", '"', "Total", "#",
]), max_size=5), max_size=6))  # fmt: skip
def test_any_table_is_read_or_refused_with_a_message(folder, rows):
    (folder / "prices.csv").write_text("\n".join(map(";".join, rows)), encoding="utf-8")
    try:
        prices = read_prices(folder / "prices.csv")
    except InputError as error:
        assert str(error).startswith("prices.csv: ")
    else:
        assert isinstance(prices.index, pd.PeriodIndex)
        assert prices.count().min() > 0
