"""Which column is the date, the market or a price, and which year a month is in."""

import pandas as pd
import pytest

from oneprice.core.errors import InputError
from oneprice.data import read_price_file, read_prices

TWO = {"Alder": {"2004-01": 1, "2004-02": 2}, "Birch": {"2004-01": 3, "2004-02": 4}}


def long(heading, row):
    cells = [
        (1, "Alder", "AL", 1),
        (2, "Alder", "AL", 2),
        (1, "Birch", "BI", 3),
        (2, "Birch", "BI", 4),
    ]
    rows = (row.format(m=m, name=name, code=code, x=x) for m, name, code, x in cells)
    return "\n".join([heading, *rows])


@pytest.mark.parametrize(
    "text",
    [
        long("date,iso,label,price", "2004-0{m},{code},{name},{x}"),
        long("date,geo,Geopolitical entity,value", "2004-0{m},{code},{name},{x}"),
        long("date,ref,Ort,price", "2004-0{m},v{x}00{code},{name},{x}"),
        long("date,Local currency,name,price_usd", "2004-0{m},{code}{m},{name},{x}"),
        long("date,Province_ID,Province_Name,Arrivals,Modal", "2004-0{m},{m}1,{name},900,{x}"),
        long("date,When,market,price", "2021-03-04,2004-0{m},{name},{x}"),
        long("Retrieved,When,Ort,price", "2021-03-0{x} 10:00,2004-0{m},{name},{x}"),
        long("Stand,Monatsende,Ort,Betrag", "2021-03-04,2004-0{m}-28,{name},{x}"),
        long("日期,市场,价格,成交量", "2004年{m}月,{name},{x},900"),
        "date,Alder,Alder volume,Birch,Qty\n2004-01,1,90,3,80\n2004-02,2,91,4,81",
        "export date,month,Alder,Birch\n20210304,2004-01,1,3\n20210304,2004-02,2,4",
        "date,Alder,Birch,\n2004-01,1,3,2004\n2004-02,2,4,2004",
        long("Date_Scraped,Date_Param,Ort,price", "44000,{m},{name},{x}")
        .replace(",1,A", ",38001,A")
        .replace(",1,B", ",38001,B")
        .replace(",2,", ",38032,"),
        "date,Alder,Birch,Volume\n２００４－０１,１,３．０,90 t\n2004-02,2,4,91 t",
        "Crop year,Calendar year,Month,Alder,Birch\n2003,2003,Nov,,\n2003,2003,Dec,,\n"
        "2003,2004,Jan,1,3\n2003,2004,Feb,2,4",
        "Year,Alder Jan,Alder Feb,Alder Mar,Alder Apr,Birch Jan,Birch Feb,Birch Mar,Birch Apr\n"
        "2004,1,2,,,3,4,,",
        "m,season,9,10,11,12,1,2,3,4,5,6,7,8\nAlder,2003/04,,,,,1,2,,,,,,\n"
        "Birch,2003/04,,,,,3,4,,,,,,",
        "Region,январь 2004 год,февраль 2004 год\nAlder,1,2\nBirch,3,4",
        "code,name,2004-01,2004-02\nAL,Alder,1,2\nBI,Birch,3,4",
        ",Prices in 2003,Prices in 2004,\n,Dec,Jan,Feb\nAlder,,1,2\nBirch,,3,4",
        ",,,,2005\n,Jan,Feb,Dec,Jan\nAlder,1,2,,\nBirch,3,4,,",
        "date,Alder,Birch\n2003/04 Nov,,\n2003/04 Dec,,\n2003/04 Jan,1,3\n2003/04 Feb,2,4",
        "date,Alder,Birch\n2003/04 Nov,,\nDec,,\nJan,1,3\nFeb,2,4",
        "year,month,Alder,Birch\n2003,2,2,4\n2003,1,1,3\n2003,12,,\n2003,11,,",
    ],
)
def test_the_same_panel(cells, text):
    assert cells(text) == TWO


def test_any_word_may_stand_beside_each_of_a_row_of_years(cells):
    text = "Region,price_2009,price_2010,price_2011\nA,1,2,3"
    assert cells(text) == {"A": {"2009": 1, "2010": 2, "2011": 3}}


@pytest.mark.parametrize("options", [{"price": "rye"}, {"where": {"market": "Rye"}}])
def test_a_block_of_months_can_be_chosen(cells, options):
    text = ",Oats,,,,Rye,,,\nYear,Jan,Feb,Mar,Apr,Jan,Feb,Mar,Apr\n1601,1,2,3,4,5,6,,"
    assert cells(text, **options) == {"Rye": {"1601-01": 5, "1601-02": 6}}


def test_codes_stay_the_markets_where_the_names_are_coarser(cells):
    rows = ["2004-01,S1,North,1", "2004-01,S2,North,2", "2004-01,S3,South,3"]
    assert list(cells("\n".join(["date,station code,zone,price", *rows]))) == ["S1", "S2", "S3"]


def test_currencies_are_known_by_their_codes(refusal):
    text = "date,market,quoted in,price\n2004-01,A,KES,100\n2004-01,B,UGX,7000"
    assert "'KES' and 'UGX'" in refusal(text)


def test_a_unit_in_a_heading_does_not_make_a_volume(cells):
    assert list(cells("date,Rice (kg),Rye (t)\n2004-01,1,3\n2004-02,2,4")) == [
        "Rice (kg)",
        "Rye (t)",
    ]


def test_rising_prices_of_five_digits_are_not_a_row_of_dates(refusal):
    assert "No dates" in refusal("m,a,b,c,d\nA,17000,17110,17350,17420\nB,18000,18100,18300,18900")


@pytest.mark.parametrize(
    "months",
    [
        [1, 10, 11, 12, 2, 3, 4, 5, 6, 7, 8, 9],
        [4, 8, 12, 2, 1, 7, 6, 3, 5, 11, 10, 9],
        list(range(12, 0, -1)),
        [1, 2, 3, 10, 11, 12],
        [3, 1, 2],
    ],
)
def test_calendar_years_in_any_order_are_not_rolled_over(cells, months):
    rows = [f"{y},{m},{name},{y}{m:02}" for y in (2004, 2005) for name in "AB" for m in months]
    for prices in cells("\n".join(["year,month,market,price", *rows])).values():
        assert all(price == int(period.replace("-", "")) for period, price in prices.items())


def test_a_plain_year_is_rolled_over_and_the_other_readings_are_offered(read):
    text = "Year,Nov,Dec,Jan,Feb\n2004,1,2,3,4"
    assert "2004 was read as November 2004 to October 2005" in read(text).notes[0]
    for options, first in [
        ({}, "2004-11"),
        ({"year_ends": "Oct"}, "2003-11"),
        ({"year_begins": 1}, "2004-01"),
    ]:
        assert str(read(text, **options).prices.index[0]) == first


def test_calendar_quarters_of_a_crop_year(cells):
    prices = cells("season,Q3,Q4,Q1,Q2\n2003/04,1,2,3,4")["price"]
    assert prices == {"2003Q3": 1, "2003Q4": 2, "2004Q1": 3, "2004Q2": 4}


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("year,week,A\n2003/04,1,1\n2003/04,2,2", {}, "Give each row its date"),
        ("year,Q1,Q2,Q3,Q4\n2003/04,1,2,3,4", {"year_begins": "June"}, "not those of the calendar"),
        ("date,A\n2004-01,1\n2004-02,2", {"year_begins": "June"}, "Leave out year_begins"),
        ("date,A\n2004-01,1", {"year_ends": "Smarch"}, "must be a month"),
        ("date,A\n2004-01,1", {"year_ends": 6, "year_begins": 7}, "not both"),
        ("year,Sep-Nov,Dec-Feb\n2003/04,1,2", {}, "runs of months"),
        ("year,month,A\n2004,Jan,1\n,Fbe,2\n,Mar,3", {}, "'Fbe' is not a date"),
        ("date,A\n2004-01,1", {"exclude": "a"}, "every market"),
    ],
)
def test_refusals(refusal, text, options, words):
    assert words in refusal(text, **options)


def test_one_hour_can_be_chosen(cells):
    text = "date,hour,A\n2004-01-03,1,5\n2004-01-03,2,7\n2004-01-04,1,6\n2004-01-04,2,8"
    assert cells(text, where={"hour": 2}) == {"A": {"2004-01-03": 7, "2004-01-04": 8}}


def test_a_frame_with_levels_of_columns_is_chosen_from_as_a_file_is():
    columns = pd.MultiIndex.from_product(
        [["Rye", "Oats"], ["A", "B"]], names=["commodity", "market"]
    )
    frame = pd.DataFrame([[1, 2, 3, 4], [5, 6, 7, 8]], [2004, 2005], columns)
    file = read_price_file(frame, where={"commodity": "oats"})
    assert (file.format, file.prices.to_dict("list")) == ("DataFrame", {"A": [3, 7], "B": [4, 8]})


def test_polars_frames():
    import polars

    days = pd.date_range("2004-01-01", periods=2, freq="MS").date.tolist()
    wide = polars.DataFrame({"date": days, "A": [1, None], "B": [3.5, 4.0]})
    for frame in (wide, wide.lazy(), wide.unpivot(index="date", variable_name="market")):
        assert read_prices(frame).fillna(0).to_dict("list") == {"A": [1, 0], "B": [3.5, 4]}


@pytest.mark.parametrize(
    ("given", "words"), [(pd.DataFrame(), "empty"), (7, "a path or a DataFrame")]
)
def test_what_is_no_table_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        read_prices(given)
