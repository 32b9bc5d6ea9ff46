"""Random panels, written out as people save them, must read back unchanged."""

import csv
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xlwt
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from oneprice.core.errors import InputError
from oneprice.data import read_prices

NAMES = {
    "utf-8": ["Nairobi", "São Tomé", "Москва", "Port, Old", "=1+1", "../up", "May", "NO", "a;b"],
    "cp1252": ["Nairobi", "São Tomé", "Köln", "Orléans", "St. John's"],
    "cp1251": ["Москва", "Санкт-Петербург", "Тверская область", "Казань"],
    "gb18030": ["北京新发地", "上海江桥市场", "广州江南", "长沙马王堆市场"],
    "cp932": ["東京都大田", "大阪市本場", "さいたま市", "福岡市中央"],
    "cp949": ["서울 가락", "부산 엄궁", "대구 북부", "광주 각화"],
    "cp950": ["台北市一", "台中市場", "高雄市場", "三重區市場"],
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
    "6M": [str, lambda p: f"{p.year} H{1 + p.month // 7}", _strftime("%Y-%m-%d"), *_DAYS],
    "14D": [str, *map(_strftime, ("%d.%m.%Y", "%B %d, %Y", "%Y年%m月%d日"))],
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
        f"{rng.integers(1975, 1992)}-{rng.choice([1, 7]) if freq == '6M' else rng.integers(1, 13)}",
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
    assume(text.encode(encoding, "ignore").decode(encoding) == text)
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


def dated_and_long(panel):
    how = "start" if panel.index.freqstr == "14D" else "end"
    dated = panel.set_axis(panel.index.to_timestamp(how=how).normalize().rename("date"))
    long = dated.melt(ignore_index=False, var_name="market", value_name="price").reset_index()
    return dated, long


@given(panels(), st.data())
def test_data_frames(drawn, data):
    panel, _ = drawn
    dated, long = dated_and_long(panel)
    forms = {
        "periods": lambda: panel,
        "a time zone": lambda: dated.tz_localize("Asia/Tokyo"),
        "nullable": lambda: dated.reset_index().convert_dtypes(),
        "objects": lambda: dated.astype(object),
        "long": lambda: long,
        "rows left by a selection": lambda: long.set_axis(long.index + 1500),
        "two levels of rows": lambda: long.set_index(["market", "date"])["price"],
        "categories": lambda: long.astype({"market": "category"}),
        "dates across": lambda: dated.T,
        "Arrow": lambda: pa.Table.from_pandas(long),
    }
    frame = forms[data.draw(st.sampled_from(list(forms)))]()
    pd.testing.assert_frame_equal(read_prices(frame), panel, check_exact=True)


@given(panels(), st.sampled_from(["periods", "timestamps", "long", "stata", "csv"]))
def test_what_pandas_writes(folder, drawn, form):
    panel, freq = drawn
    path = folder / "prices"
    dated, long = dated_and_long(panel)
    if form == "stata":
        unit = {"Y": "ty", "Q": "tq", "M": "tm"}.get(freq, "td")
        long.to_stata(path, convert_dates={"date": unit}, version=118)
    elif form == "csv":
        panel.to_csv(path)
    else:
        {"periods": panel, "timestamps": dated, "long": long}[form].to_parquet(path)
    pd.testing.assert_frame_equal(read_prices(path), panel, check_exact=True)


@st.composite
def years_apart(draw):
    """Return a monthly panel, and rows that give its years, of any kind, apart from its months."""
    panel, _ = draw(panels(frequencies=("M",)))
    first = draw(st.integers(1, 12))
    plain = [str, "{} год".format, "Year {}".format]
    split = [lambda y: f"{y}/{(y + 1) % 100:02}", lambda y: f"MY {y}-{y + 1}"]
    year = draw(st.sampled_from(plain + (split if first > 1 else [])))
    whole = pd.period_range(panel.index[0] - (panel.index[0].month - first) % 12, periods=48)
    years = [year((period - first + 1).year) for period in whole]
    months = list(whole.strftime(draw(st.sampled_from(["%b", "%B"]))))
    cells = panel.reindex(whole).map(lambda x: "" if np.isnan(x) else f"{x:.2f}")
    once = [text if at % 12 == 0 else "" for at, text in enumerate(years)]
    written = draw(st.sampled_from([years, once]))
    # A table may begin within a year, which is then not written at all.
    start = draw(st.integers(0, whole.get_loc(panel.index[0])))
    grids = {name: series.to_numpy().reshape(-1, 12).tolist() for name, series in cells.items()}
    down = list(map(list, zip(written, months, *map(cells.get, cells), strict=True)))[start:]
    wide = [["Year", "Month", *panel], *down]
    by_year = list(zip(years[::12], *grids.values(), strict=True))
    layouts = {
        "wide": wide,
        "dates at both edges": [["", "", *panel, "", ""], *([*row, *row[1::-1]] for row in down)],
        "years over months": [list(row) for row in zip(["", "", *panel], *down, strict=True)],
        "long": [["Market", "Year", "Month", "Price"]]
        + [[name, *row] for name in panel for row in zip(years, months, cells[name], strict=True)],
        "months across": [["Market", "Crop year", *months[:12]]]
        + [[name, row[0], *row[at + 1]] for row in by_year for at, name in enumerate(panel)],
        "months down": [["Market", "Month", *years[::12]]]
        + [[name, *row] for name in panel for row in zip(months, *grids[name], strict=False)],
        "blocks": [
            ["", *(cell for name in panel for cell in [name, *[""] * 11])],
            ["Year", *months[:12] * panel.shape[1]],
            *([label, *(cell for block in blocks for cell in block)] for label, *blocks in by_year),
        ],
    }
    return panel, layouts[draw(st.sampled_from(list(layouts)))]


@settings(max_examples=100)
@given(years_apart())
def test_years_apart_from_their_months(folder, table):
    panel, rows = table
    (folder / "prices.csv").write_text(as_text(rows), encoding="utf-8", newline="")
    pd.testing.assert_frame_equal(read_prices(folder / "prices.csv"), panel, check_exact=True)


@settings(max_examples=20)
@given(panels(frequencies=("D", "B")), st.sampled_from([24, 48]), st.data())
def test_prices_within_the_day(folder, drawn, parts, data):
    panel, _ = drawn
    panel = panel.iloc[[0, *range(-7, 0)]]
    swing = np.arange(parts) - (parts - 1) / 2
    clock = [f"{at * 24 // parts:02}:{at * 1440 // parts % 60:02}" for at in range(parts)]
    when = data.draw(
        st.sampled_from([
            (["Time"], lambda day, at: [f"{day} {clock[at]}:00+01:00"]),
            (["MTU"], lambda day, at: [f"{day} {clock[at]} - {day} {clock[(at + 1) % parts]}"]),
            (["Date", "Time"], lambda day, at: [day, clock[at]]),
            (["Delivery day", "Settlement period"], lambda day, at: [day, at + 1]),
            (["Dag", "Ordning"], lambda day, at: [day, at + 1]),
        ])
    )  # fmt: skip
    quotes = panel.rename(index=str).stack().dropna().items()
    layouts = {
        "wide": [[*when[0], *panel, "Volume (MWh)"]]
        + [
            [*when[1](str(day), at), *(row + swing[at]).astype(object).fillna(""), 17_000 + at]
            for day, row in panel.iterrows()
            for at in range(parts)
        ],
        "hours across": [["Date", "Zone", *clock, "Average"]]
        + [[day, name, *(price + swing), price] for (day, name), price in quotes],
    }
    rows = layouts[data.draw(st.sampled_from(list(layouts)))]
    (folder / "prices.csv").write_text(as_text(rows), encoding="utf-8", newline="")
    prices = read_prices(folder / "prices.csv", frequency="daily")
    pd.testing.assert_frame_equal(
        prices.dropna(how="all"), panel.dropna(how="all"), check_freq=False
    )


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
