import pytest

TWO = {"A": {"2004-01": 1, "2004-02": 2}, "B": {"2004-01": 3, "2004-02": 4}}
LONG = "date,market,price,{}\n2004-01,A,1,{}\n2004-02,A,2,{}\n2004-01,B,3,{}\n2004-02,B,4,{}"


@pytest.mark.parametrize(
    "text",
    [
        "A,B,date\n1,3,2004-01\n2,4,2004-02",
        ",date,A,B\n0,2004-01,1,3\n1,2004-02,2,4",
        "date,year,month,A,B\n2004-01,2004,1,1,3\n2004-02,2004,2,2,4",
        "date,A,B,remark\n2004-01,1,3,rain\n2004-02,2,4,dry",
        "date,A,B\n,KES/kg,KES/kg\n2004-01,1,3\n2004-02,2,4",
        ",A,B\n,($/kg),($/t)\n2004-01,1,3\n2004-02,2,4",
        "market,A,B\ndate,,\n2004-01,1,3\n2004-02,2,4",
        "Updated,2022-04-04\ndate,A,B\n2004-01,1,3\n2004-02,2,4\nAverage,1.5,3.5",
        "date,A,B\nLatitude,-4.1,1.2\n2004-01,1,3\n2004-02,2,4",
        "date,A,B\n2004-01,1,3\ndate,A,B\n2004-02,2,4",
        "date,A,B,C\n2003-12,,,\n2004-01,1,3,..\n2004-02,2,4,..",
        "sep=|\ndate|A|B\n2004-01|1|3\n2004-02|2|4",
        "date     A   B\n2004-01  1   3\n2004-02  2   4",
        "Wann,Ort,Betrag\n2004-01,A,1\n2004-02,A,2\n2004-01,B,3\n2004-02,B,4",
        "2004-01,A,1\n2004-02,A,2\n2004-01,B,3\n2004-02,B,4",
        "market,date,price\nA,2004-01,1\n,2004-02,2\nB,2004-01,3\n,2004-02,4",
        "market,date,price\nA,2004-01,1\n a ,2004-02,2\nB,2004-01,3\nB\0,2004-02,4",
        "date,A,date,B\n2004-01,1,2004-01,3\n2004-02,2,2004-02,4",
        "date,A,B\n2004 Jan,1,3\nFeb,2,4",
        "date,A,B\n2003,,\nNov,,\nDec,,\n2004,,\nJan,1,3\nFeb,2,4",
        "market,month,2004,2005\nA,Jan,1,\nA,Feb,2,\nA,Mar,..,\nB,Jan,3,\nB,Feb,4,",
        "Area,Months,Year,Value\nA,Jan,2004,1\nA,Feb,2004,2\nB,Jan,2004,3\nB,Feb,2004,4",
        ",2004,\n,Jan,Feb\nA,1,2\nB,3,4",
        "code,region,2004-01,2004-02,Change %\n7,A,1,2,100\n8,B,3,4,33",
        "market,year,Jan,Feb,Mar,Apr,Annual\nA,2004,1,2,,,1.5\nB,2004,3,4,,,3.5",
    ],
)
def test_the_same_panel(cells, text):
    assert cells(text) == TWO


def test_prices_that_look_like_years_below_a_row_of_dates(cells):
    text = "region,2004-01,2004-02,2004-03\nA,-999,1990,1995\nB,2000,2010,2020"
    assert cells(text)["B"] == {"2004-01": 2000, "2004-02": 2010, "2004-03": 2020}


@pytest.mark.parametrize("markets", ["M1,M2,M3,M4", "I,II,III,IV,V", "S1,S2", "May,Ely"])
def test_markets_named_like_parts_of_a_year(cells, markets):
    markets = markets.split(",")
    expected = {market: {"2004": 1, "2005": 1} for market in markets}
    wide = [["year", *markets], *([year, *"1" * len(markets)] for year in ("2004", "2005"))]
    long = [f"{year},{market},1" for year in (2004, 2005) for market in markets]
    assert cells("\n".join(map(",".join, wide))) == expected
    assert cells("\n".join(map(",".join, zip(*wide, strict=True))).replace("year", "")) == expected
    assert cells("\n".join(["year,market,price", *long])) == expected


def test_a_mistyped_year_is_pointed_out(read):
    notes = read("date,A\n2004-01,1\n2004-02,2\n2040-03,3").notes
    assert "between 2004-02 and 2040-03" in notes[-1]


def test_numbers_as_market_names(cells):
    expected = {"101": TWO["A"], "102": TWO["B"]}
    assert cells("Prices,by code\ndate,101,102\n2004-01,1,3\n2004-02,2,4") == expected
    assert cells(LONG.format("note", *"xxxx").replace("A", "101").replace("B", "102")) == expected


def test_a_flag_beside_one_series_is_not_its_market(cells):
    assert cells("date,price,flag\n2004-01,1,actual\n2004-02,2,estimate") == {"price": TWO["A"]}


def test_headings_are_joined_when_no_row_tells_columns_apart(cells):
    text = ",Maize,,Beans,\ndate,A,B,A,B\n2004-01,1,3,5,7\n2004-02,2,4,6,8"
    assert list(cells(text)) == ["Maize / A", "Maize / B", "Beans / A", "Beans / B"]
    assert cells(text, where={"row 1": "maize"}) == TWO


def test_columns_of_a_wide_table_can_be_chosen(cells, refusal):
    text = "Commodity,Maize,Maize,Beans\ndate,A,B,C\n2004-01,1,3,5\n2004-02,2,4,6"
    assert "--where Commodity=Maize" in refusal(text)
    assert cells(text, where={"commodity": "Maize"}) == TWO
    assert cells(text, where={"market": ["a", "b"]}) == TWO
    assert list(cells(text, price=["B", "A"])) == ["B", "A"]


def test_wide_tables_stacked_by_commodity(cells, refusal):
    text = "date,product,A,B\n2004-01,Maize,1,3\n2004-02,Maize,2,4\n2004-03,Beans,8,9"
    assert "--where product=Maize" in refusal(text)
    assert cells(text, where={"product": "Maize"}) == TWO


@pytest.mark.parametrize("column", ["commodity", "Unit", "currency", "price_type"])
def test_kinds_are_not_mixed_even_where_they_never_meet(cells, refusal, column):
    text = LONG.format(column, "one", "one", "two", "two")
    assert f"where={{'{column}': 'one'}} (--where {column}=one)" in refusal(text)
    assert cells(text, where={column: "ONE"}) == {"A": TWO["A"]}
    assert cells(text, where={column: ["one", "two"]}) == TWO
    assert list(cells(text, market=["market", column])) == ["A / one", "B / two"]


def test_a_series_that_changes_its_source_is_noted(read):
    notes = read(LONG.format("source", "old", "new", "old", "old")).notes
    assert any("differ in 'source' ('old' and 'new')" in note for note in notes)


def test_duplicates(cells, read, refusal):
    text = "date,market,price\n2004-01,A,1\n2004-02,A,2\n2004-01,A,{}"
    assert any("Counted once 1 price" in note for note in read(text.format("1.0")).notes)
    assert "'A' at 2004-01 has 1 in row 2 and 3 in row 4" in refusal(text.format(3))
    for rule, price in {"first": 1, "last": 3, "mean": 2}.items():
        assert cells(text.format(3), duplicates=rule)["A"]["2004-01"] == price


def test_duplicates_name_the_column_that_parts_them(refusal):
    message = refusal("date,market,grade,price\n2004-01,A,fine,1\n2004-01,A,coarse,2")
    assert "--where grade=fine" in message and "--market market --market grade" in message


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("date,A,A\n2004-01,1,2\n2004-02,1,2", {}, "row 2, column 2 and 2 in row 2, column 3"),
        ("date,A,B\n2004-01,1,2\n2004-02,1,2\ndate,B,A\n2004-03,2,1", {}, "Row 4 starts another"),
        ("date,market,price\n2004-01,A,1\n2004-01,B,1\n2004-02,,2", {}, "Row 4 has a price but no"),
        ("date,market,low,high\n2004-01,A,1,2\n2004-02,B,1,2", {}, "price='low' (--price low)"),
        ("date,A,,B\n2004-01,1,2,3\n2004-02,1,2,3", {}, "column 3, which has no heading"),
        ("m,2004-01,2004-O2,2004-03,2004-04\nA,1,2,3,4", {}, "'2004-O2' is not a date"),
        ("date,A,date,B\n2004-01,1,2005-01,3\n2004-02,2,2005-02,4", {}, "side by side"),
        ("m,2004,2005\nA,1,2\nm,2006,2007\nB,1,2", {}, "Row 3 starts another"),
        ("date,A,B\n2004-01,1,10 /kg\n2004-02,2,11 /kg", {}, "'10 /kg' is not a price"),
        ("y,A,B\n2001,1,-x\n2002,1,-x\n2003,1,-x\n2004,1,-x\n2005,1,7", {}, "'-x' is not a price"),
        ("date,market,price,price\n2004-01,A,1,5\n2004-01,B,2,6", {}, "Two columns are called"),
        ("m,Jna-04,Feb-04,Mar-04\nA,10,11,12\nB,5,5,6", {}, "'Jna-04' is not a date"),
        ("m,2004-01,2004-02\nA,1,2\nB,shut,shut\nC,1,2", {}, "Row 3, column 2 ('B'): 'shut'"),
        ('date,A\n2004-01,1\n2004-02,"2\n2004-03,3\n2004-04,4', {}, "Row 3 opens a quotation"),
        ("date,A\n2004-01,..\n2004-02,..", {}, "Every price is missing"),
        ("market,price\nA,1\nB,2", {}, "No dates were found"),
        (LONG, {"where": {"markte": "A"}}, "Did you mean 'market'?"),
        (LONG, {"where": {"market": "Ax"}}, "Did you mean 'A'?"),
        (LONG, {"where": {"market": "A", "price": 3}}, "No row meets"),
        (LONG, {"where": "market=A"}, "where must map"),
        (LONG, {"date": "market"}, "holds no dates"),
        (LONG, {"header": 3}, "not a row of headings"),
        (LONG, {"dayfrist": True}, "Did you mean 'dayfirst'?"),
        (LONG, {"decimal": ";"}, "decimal must be one of"),
        (LONG, {"encoding": "klingon"}, "is not known"),
        (LONG, {"sheet": 1}, "not a workbook"),
    ],
)
def test_refusals(refusal, text, options, words):
    assert words in refusal(text, **options)


def test_whatever_is_set_aside_is_noted(read):
    text = "Title\ndate,A,a.,Empty,remark\n2004-01,1,3,,rain\n2004-02,2\nTotal,3,3\nSource: us"
    notes = " ".join(read(text).notes)
    for words in ("row 1", "'Empty'", "'remark'", "row 4", "row 5", "row 6", "look alike"):
        assert words in notes
