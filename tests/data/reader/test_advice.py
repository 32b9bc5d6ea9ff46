"""A refusal's first suggestion, pasted into the command, must give the right prices."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from oneprice.cli_options import read_options, reads_prices
from oneprice.core.errors import InputError
from oneprice.data import read_prices

CASES = Path(__file__).parents[1] / "cases"
TWO = {"A": {"2004-01": 1, "2004-02": 2}, "B": {"2004-01": 3, "2004-02": 4}}
ROWS = ["2004-01,A,1", "2004-02,A,2", "2004-01,B,3", "2004-02,B,4"]
DEARER = ["2004-01,A,11", "2004-02,A,12", "2004-01,B,13"]
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def as_options(flags):
    """Read flags as the command does."""
    app, options = typer.Typer(), {}

    @app.command()
    @reads_prices
    def command(**reading):
        options.update(read_options(reading))

    assert CliRunner().invoke(app, shlex.split(flags)).exit_code == 0
    return options


def first_advice(error):
    return as_options(re.search(r"=.*? \((--(?:'[^']*'|[^)'])+)\)", str(error))[1])


def follow_advice(path, flags=""):
    with pytest.raises(InputError) as refusal:
        read_prices(path, **as_options(flags))
    return read_prices(path, **as_options(flags) | first_advice(refusal.value))


def long(headings, *groups):
    rows = [f"{row},{rest}" for some, rest in groups for row in some]
    return "\n".join([f"date,market,price,{headings}", *rows])


def monthly(start, *prices):
    months = pd.period_range(start, periods=len(prices), freq="M").astype(str)
    return dict(zip(months, prices, strict=True))


REFUSED = {
    "several goods": (long("commodity", (DEARER, "Beans"), (ROWS, "Maize (dry)")), "", TWO),
    "several units, after a good": (
        long("commodity,unit", (DEARER, "Maize,90 KG"), (ROWS, "Maize,KG"), (ROWS, "Rice,KG")),
        "--where commodity=Maize",
        TWO,
    ),
    "an unknown kind beside a status": (
        long("status,Sorte", (DEARER, "old,fine"), (ROWS, "ok,coarse")),
        "",
        TWO,
    ),
    "two unknown kinds": (
        long("Sorte,Stufe", (DEARER, "fine,farm"), (DEARER, "coarse,shop"), (ROWS, "fine,shop")),
        "",
        TWO,
    ),
    "a kind given by its number": (long("grade_id", (DEARER, 1), (ROWS, 2)), "", TWO),
    "a draft beside the price": (long("flag", (DEARER[:1], "draft"), (ROWS, "")), "", TWO),
    "a revision": (long("note", (DEARER[:1], "x y"), (ROWS, "x y")), "", TWO),
    "two downloads": (long("scraped", (DEARER, "2021-03-04"), (ROWS, "2021-05-06")), "", TWO),
    "a kind given by its weight": (long("weight", (DEARER, 50), (ROWS, 1)), "", TWO),
    "places with positions and no names": (
        "date,lat,price\n2004-01,1.5,7\n2004-01,2.5,9",
        "",
        {"price": {"2004-01": 7}},
    ),
    "two quotes each": (
        "date,A\n2004-01,0.5\n2004-01,1.5\n2004-02,1\n2004-02,3",
        "",
        {"A": TWO["A"]},
    ),
    "towns within the markets": (
        "date,region,bazaar,price\n2004-01,Hill,Aa,1\n2004-01,Hill,Bb,2\n2004-01,Bay,Cc,3",
        "",
        {"Hill / Aa": {"2004-01": 1}, "Hill / Bb": {"2004-01": 2}, "Bay / Cc": {"2004-01": 3}},
    ),
    "the wrong column of dates": (
        "date,observed,market,price\n"
        + "\n".join(
            f"2021-0{3 + at // 3}-04,2004-0{1 + at % 3},A,{at // 3 + at}" for at in range(3)
        )
        + "\n2021-04-04,2004-04,A,3",
        "",
        {"A": monthly("2004-01", 0, 1, 2, 3)},
    ),
    "weeks as months": (
        "date,A\n2004-01-19,0.5\n2004-01-26,1.5\n2004-02-02,2",
        "--frequency monthly",
        {"A": TWO["A"]},
    ),
    "hours, in a long table": (
        "day,hour,zone,price\n"
        + "\n".join(f"2004-01-0{d},{h},{z},{d + h}" for d in (3, 4) for h in (1, 3) for z in "AB"),
        "",
        {zone: {"2004-01-03": 5, "2004-01-04": 6} for zone in "AB"},
    ),
    "blocks of months for each market": (
        ",,Rye,,,,Oats,,,\nmarket,year,Jan,Feb,Mar,Apr,Jan,Feb,Mar,Apr\n"
        "A,2004,1,2,,,7,,,\nB,2004,3,4,,,8,9,,",
        "",
        TWO,
    ),
    "dates across for each good": (
        ",Rye,,Oats,\nmarket,2004-01,2004-02,2004-01,2004-02\nA,1,2,7,\nB,3,4,8,9",
        "",
        TWO,
    ),
    "goods above a wide table": (
        "Commodity,Rye,Rye,Oats\ndate,A,B,C\n2004-01,1,3,5\n2004-02,2,4,6",
        "",
        TWO,
    ),
    "which price": ("date,market,low,high\n" + "\n".join(f"{row},9" for row in ROWS), "", TWO),
    "a split year in the calendar's order": (
        f"year,{MONTHS}\n2003/04,4,5,6,7,8,9,10,11,12,1,2,3",
        "",
        {"price": monthly("2003-10", *range(1, 13))},
    ),
    "a fiscal year": (
        "Fiscal year,Oct,Nov,Dec,Jan,Feb\n2004,1,2,3,4,5",
        "",
        {"price": monthly("2003-10", 1, 2, 3, 4, 5)},
    ),
    "the quarters of a split year": (
        "year,Q1,Q2,Q3,Q4\n2003/04,1,2,3,4",
        "",
        {"price": {"2003Q3": 1, "2003Q4": 2, "2004Q1": 3, "2004Q2": 4}},
    ),
    "a January out of place": (
        "year,month,A\n"
        + "\n".join(f"2003,{m},{m}" for m in range(1, 13))
        + "".join(f"\n2004,{m},{12 + m}" for m in (*range(2, 13), 1)),
        "",
        {"A": monthly("2003-01", *range(1, 25))},
    ),
    "a year named for its end": (
        "Year ending September,Oct,Nov,Dec,Jan,Feb\n2004,1,2,3,4,5",
        "",
        {"price": monthly("2003-10", 1, 2, 3, 4, 5)},
    ),
    "goods under subheadings": (
        "date,A,B\nRye\n2004-01,1,3\n2004-02,2,4\nOats\n2004-01,7,8",
        "",
        TWO,
    ),
    "hours as fractions of Excel's days": (
        "date,A\n37989.25,1\n37989.75,3\n37990.25,2\n37990.75,4",
        "",
        {"A": {"2004-01-03": 2, "2004-01-04": 3}},
    ),
    "the first days of a month": (
        "date,A\n1/1/2004 0:00,1\n1/2/2004 1:00,2",
        "",
        {"A": {"2004-01-01": 1, "2004-01-02": 2}},
    ),
    "the day first": ("date,A\n01/01/2004,1\n01/02/2004,2", "", {"A": TWO["A"]}),
    "the month first": ("date,A\n01/01/2004,1\n02/01/2004,2", "", {"A": TWO["A"]}),
    "the wrong order": ("date,A\n31/01/2004,1\n29/02/2004,2", "--no-dayfirst", {"A": TWO["A"]}),
    "decimals": ("date;A\n2004-01;1,000\n2004-02;2,000", "", {"A": TWO["A"]}),
    "thousands": (
        'date,A\n2004-01,"1,200"\n2004-02,"2,450"',
        "",
        {"A": monthly("2004-01", 1200, 2450)},
    ),
    "a word for a gap": ("date,A,B\n2004-01,1,3\n2004-02,2,4\n2004-03,shut,shut", "", TWO),
    "a row that is no date": ("date,A,B\n2004-01,1,3\nH1 guess,7,7\n2004-02,2,4", "", TWO),
    "a column that is no date": ("m,2004-01,Guess,2004-02\nA,1,7,2\nB,3,7,4", "", TWO),
    "a stray month": ("date,A\n2003,1\n2004,2\n2004-06,7", "", {"A": {"2003": 1, "2004": 2}}),
    "a weekend": (
        "date,A\n2004-01-02,1\n2004-01-03,2",
        "--frequency business-daily",
        {"A": {"2004-01-02": 1, "2004-01-03": 2}},
    ),
    "a misspelt market": ("date,A,B,Total\n2004-01,1,3,2\n2004-02,2,4,3", "--exclude totl", TWO),
    "a Polish code page": (
        "date,Łódź\n2004-01,1\n2004-02,2".encode("cp1250"),
        "",
        {"Łódź": TWO["A"]},
    ),
    "one Japanese name": (
        "date,札幌\n2004-01,1\n2004-02,2".encode("cp932"),
        "",
        {"札幌": TWO["A"]},
    ),
    "the wrong code page": (
        "date,北方市场\n2004-01,1\n2004-02,2".encode("gbk"),
        "--encoding utf-8",
        {"北方市场": TWO["A"]},
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_the_first_suggestion_gives_the_right_prices(save, case):
    content, flags, expected = REFUSED[case]
    prices = follow_advice(save(content), flags)
    assert {name: one.dropna().rename(str).to_dict() for name, one in prices.items()} == expected


@pytest.mark.parametrize(
    ("name", "flags", "refused"),
    [
        ("marketing-year.csv", "", False),
        ("gbk.csv", "", False),
        ("wfp-forecast-zeros.csv", "", False),
        ("russian-year-headings.csv", "", False),
        ("price-skips-big-column.csv", "--price Barley --price Wheat", False),
        ("scrape-date.csv", "", False),
        ("month-blocks.csv", "", False),
        ("currency-as-market.csv", "", True),
        ("currency-as-market.csv", "--price local_price", True),
        ("type-of-fuel.csv", "", True),
        ("shift-jis.csv", "", True),
        ("hourly.csv", "", True),
    ],
)
def test_invented_files_in_the_shape_of_real_ones(name, flags, refused):
    path = CASES / name
    prices = follow_advice(path, flags) if refused else read_prices(path, **as_options(flags))
    expected = pd.read_csv(path.with_suffix(".expected.csv"), index_col=0, dtype={"period": str})
    pd.testing.assert_frame_equal(prices.rename(index=str), expected, check_dtype=False)


def test_a_sheet_that_repeats_its_dates_on_the_right(tmp_path):
    months = pd.period_range("1902-01", periods=24, freq="M", name="period")
    expected = pd.DataFrame({"Ely": range(300, 324), "Rye": range(410, 434)}, months) / 10
    rows = [["Barley prices", *[None] * 5], [None, None, *expected, None, None]]
    for month, *prices in expected.itertuples():
        date = [month.year if month.month == 1 else None, month.strftime("%B")]
        rows.append([*date, *prices, *reversed(date)])
    pd.DataFrame(rows).to_excel(path := tmp_path / "barley.xlsx", header=False, index=False)
    pd.testing.assert_frame_equal(read_prices(path), expected)


def test_hours_are_not_called_duplicates():
    with pytest.raises(InputError, match="hourly") as refusal:
        read_prices(CASES / "hourly.csv")
    assert "uplicate" not in str(refusal.value)


def test_a_frequency_does_not_blend_kinds_of_hourly_price(refusal):
    rows = [
        f"2004-01-03 0{hour}:00,{market},{auction},{hour + len(auction)}"
        for hour in range(4)
        for market in "AB"
        for auction in ("day-ahead", "intraday")
    ]
    message = refusal("\n".join(["time,market,auction,price", *rows]), frequency="daily")
    assert "--where auction=day-ahead" in message


def test_goods_are_offered_before_the_figures_derived_from_them(refusal):
    headings = "date,market,o_food_price_index,inflation_yam,c_yam,teff,yam"
    message = refusal(f"{headings}\n2004-01,A,1,2,3,4,5\n2004-01,B,1,2,3,4,5")
    assert "prices: 'teff' and 'yam'." in message and "--price teff" in message
    assert "--price teff" in refusal("date,market,price_index,teff\n2004-01,A,1,2\n2004-01,B,1,2")


@pytest.mark.parametrize("heading", ["commodityUnitName", "priceTypeName", "Satuan"])
@pytest.mark.parametrize("values", [("KG", "90 KG"), ("Retail", "Wholesale")])
def test_kinds_in_different_markets_are_not_mixed(refusal, heading, values):
    text = long(heading, (ROWS[:2], values[0]), (ROWS[2:], values[1]))
    assert f"several kinds of price, which cannot be mixed: '{heading}'" in refusal(text)


@st.composite
def two_kinds_of_price(draw):
    """A table and options. The price is 1 or 1,000 times the month's number, by its kind."""
    markets = ["Alder", "Birch", "Cedar"][: draw(st.integers(1, 3))]
    # The kinds overlap in anything from one month to all twelve.
    last, overlap = draw(st.integers(1, 12)), draw(st.integers(0, 11))
    spans = range(1, last + 1), range(max(last - overlap, 1), 13)
    second_in = markets[: draw(st.integers(1, len(markets)))]
    day = draw(st.sampled_from([1, 1, 20]))
    values = draw(
        st.sampled_from([("fine", "coarse"), ("KG", "90 KG"), (1, 2), ("", "x1"), ("I", "II")])
    )
    heading = draw(st.sampled_from(["Sorte", "commodityUnitName", "grade_id", "unit", "Kelas"]))
    rows = [
        {
            "date": f"2004-{month:02}-{date:02}",
            "market": market,
            heading: value,
            "price": size * month,
        }
        for value, size, span, date, some in zip(
            values, (1, 1000), spans, (1, day), (markets, second_in), strict=True
        )
        for market in some
        for month in span
    ]
    table = pd.DataFrame(rows)
    if draw(st.booleans()):
        table["status"] = ["final", "checked", "final"] * (len(table) // 3) + ["final"] * (
            len(table) % 3
        )
    if draw(st.booleans()):
        table["serial"] = [f"r{at}" for at in range(len(table))]
    if all(values) and isinstance(values[0], str) and len(table) > 3 and draw(st.booleans()):
        table.loc[table[heading].duplicated(), heading] = ""
    return table, {"frequency": "monthly"}


@settings(max_examples=60, deadline=None, derandomize=True)
@given(two_kinds_of_price())
def test_following_the_first_advice_never_blends_two_kinds_of_price(case):
    table, options = case
    for _ in range(4):
        try:
            prices = read_prices(table, **options)
            break
        except InputError as error:
            options |= first_advice(error)
    else:
        pytest.fail(f"The advice leads nowhere: {options}")
    assert len(options) > 1
    for _, series in prices.items():
        assert set((series / prices.index.month).dropna()) in ({1}, {1000}), options
