"""Invented prices in the shapes that publishers use."""

import pytest

MONTHS = {"2020-01": 10.5, "2020-02": 11}
HDX = (
    "date,admin1,admin2,market,market_id,latitude,longitude,category,commodity,commodity_id,unit,"
    "priceflag,pricetype,currency,price,usdprice"
)
TAGS = (
    "#date,#adm1+name,#adm2+name,#loc+market+name,#loc+market+code,#geo+lat,#geo+lon,#item+type,"
    "#item+name,#item+code,#item+unit,#item+price+flag,#item+price+type,#currency,#value,#value+usd"
)
HDX_ROW = (
    "2020-0{m}-15,North,Hill,{market},7,1.5,36.2,cereals,{good},51,KG,actual,Retail,KES,{x},0.1"
)
DOWNLOADS = {
    "HDX": (f"{HDX}\n{TAGS}", HDX_ROW),
    "HDX without tags": (HDX, HDX_ROW),
    "HDX, tags alone": (TAGS, HDX_ROW),
    "HDX, early": (
        "date,cmname,unit,category,price,currency,country,admname,adm1id,mktname,mktid,cmid,sn",
        "2020-0{m}-15,{good},KG,cereals,{x},KES,Kenya,North,9,{market},7,51,7_51_15",
    ),
    "WFP global": (
        "adm0_id,adm0_name,adm1_id,adm1_name,mkt_id,mkt_name,cm_id,cm_name,cur_id,cur_name,pt_id,"
        "pt_name,um_id,um_name,mp_month,mp_year,mp_price,mp_commoditysource",
        "1.0,Kenya,2,North,7,{market},51,{good},0.0,KES,15,Retail,5,KG,{m},2020,{x},",
    ),
    "FEWS NET": (
        "id,country,admin_1,market,cpcv2,product,price_type,start_date,period_date,value,currency,"
        "unit,common_unit_price,common_currency_price,modified",
        "8{m},Kenya,North,{market},R01,{good},Retail,2020-0{m}-01,2020-0{m}-28,{x},KES,kg,3,0.1,"
        "2023-05-06T10:11:12",
    ),
    "Eurostat SDMX": (
        "DATAFLOW,LAST UPDATE,freq,unit,coicop,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        "ESTAT:PRC(1.0),17/04/24 11:00:00,M,I15,{good},{market},2020-0{m},{x},p",
    ),
}


@pytest.mark.parametrize("download", DOWNLOADS)
def test_long_downloads(cells, refusal, download):
    heading, row = DOWNLOADS[download]
    rows = [
        row.format(m=month, market=market, good=good, x=price * times)
        for good, times in (("Maize", 1), ("Beans", 3))
        for market in ("Alder", "Birch")
        for month, price in enumerate(MONTHS.values(), start=1)
    ]
    text = "\n".join([heading, *rows])
    assert "'Beans' and 'Maize'" in refusal(text)
    assert cells(text, where={"commodity": "Maize"}) == {"Alder": MONTHS, "Birch": MONTHS}


def test_dollar_prices_may_span_currencies(cells):
    text = "date,market,currency,price,usdprice\n2020-01,A,KES,100,1\n2020-01,B,UGX,7000,2"
    assert cells(text, price="usdprice") == {"A": {"2020-01": 1}, "B": {"2020-01": 2}}


def test_eurostat_tsv(cells, refusal):
    text = (
        "freq,unit,coicop,geo\\TIME_PERIOD\t2020-01 \t2020-02 \t2020-03 \n"
        "M,I15,CP00,AT\t10.5 \t11 p\t: \n"
        "M,I15,CP00,NO\t10.5 de\t11 \t: c\nM,I05,CP00,AT\t1 \t2 \t3 "
    )
    assert "'unit' has 'I05' and 'I15'" in refusal(text)
    assert cells(text, where={"unit": "I15"}) == {"AT": MONTHS, "NO": MONTHS}


def test_eurostat_spreadsheet(cells):
    text = """
        Data extracted on 01/05/2024 10:00:00 from [ESTAT]
        Last updated:;17/04/2024 11:00
        Unit of measure;;Index, 2015=100

        TIME;2020-01;;2020-02;
        GEO (Labels);;;;
        Austria;10.5;;11;p
        Norway;10.5;d;11;

        Special value
        :;not available
    """
    assert cells(text) == {"Austria": MONTHS, "Norway": MONTHS}


@pytest.mark.parametrize("heading", ["DATE", "observation_date"])
def test_fred(cells, heading):
    text = f"{heading},APU01\n2020-01-01,10.500\n2020-02-01,11.000\n2020-03-01,."
    assert cells(text) == {"APU01": MONTHS}


def test_pink_sheet(cells):
    text = """
        Commodity prices,,
        "Updated on April 04, 2022",,
        ,"Tea, Mombasa",Tin
        ,($/kg),($/mt)
        ,TEA_MOMBASA,TIN
        2020M01,10.5,…
        2020M02,11,4
    """
    assert cells(text)["TEA_MOMBASA"] == cells(text, header=3)["Tea, Mombasa"] == MONTHS
    assert cells(text, price="tea, mombasa") == {"TEA_MOMBASA": MONTHS}


def test_eia(read):
    text = """
        Back to Contents,Data 1: Regular,
        Sourcekey,EMM_A,EMM_B
        Date,Weekly Ohio (Dollars per Gallon),Weekly Texas (Dollars per Gallon)
        43836.0,2.501,
        43843.0,2.511,2.202
    """
    assert read(text).prices.columns[0] == "Weekly Ohio (Dollars per Gallon)"
    assert read(text, header=2).prices.iloc[1].to_dict() == {
        "EMM_A": 2.511,
        "EMM_B": 2.202,
    }


def test_px_web(read):
    text = """
        "Wholesale prices by Region, Commodity and Period"

        "Geolocation";"Commodity";"2019 December";"2019 Annual";"2020 January"
        "COUNTRY";"Rice";1.5;9.5;2.5
        "..REGION I";"Rice";..;9.5;3.5
        "....Province";"Rice";4.5;9.5;..
    """
    file = read(text)
    assert file.indents == {"COUNTRY": 0, "REGION I": 2, "Province": 4}
    assert file.prices.fillna(0).to_numpy().tolist() == [[1.5, 0, 4.5], [2.5, 3.5, 0]]


def test_px_web_with_names_written_once(cells):
    text = (
        ";;2020;\n;;January;February\nAlder;Rice;10.5;11\n;Corn;1;2\nBirch;Rice;10.5;11\n;Corn;1;2"
    )
    assert cells(text, where={"column 2": "Rice"}) == {"Alder": MONTHS, "Birch": MONTHS}


def test_bls_flat_file(cells):
    text = "series_id  \tyear\tperiod\t value\tfootnote_codes\n" + "".join(
        f"CUUR1  \t2020\t{period}\t  {price}\t\n"
        for period, price in (("M01", 10.5), ("M02", 11), ("M13", 7), ("S01", 8))
    )
    assert cells(text) == {"CUUR1": MONTHS}


def test_sdmx_values_match_by_code_or_name(cells):
    text = """
        Frequency,Reference area,2020-01,2020-02,2020
        M:Monthly,AT:Austria,10.5,11,
        A:Annual,AT:Austria,,,9
    """
    assert cells(text, where={"frequency": "M"}) == {"AT:Austria": MONTHS}
    assert cells(text, where={"frequency": "annual"}) == {"AT:Austria": {"2020": 9}}


def test_forecasts_are_left_out_unless_asked_for(read, cells, refusal):
    text = (
        "date,market,commodity,priceflag,price\n2020-01,A,Rye,actual,10.5\n2020-02,A,Rye,actual,11\n"
        "2020-02,A,Rye,forecast,0\n2020-03,A,Rye,forecast,12\n2020-03,A,Oats,forecast,0"
    )
    rye = {"commodity": "Rye"}
    assert cells(text) == cells(text, duplicates="last") == {"A": MONTHS}
    note = "Left out 2 rows marked 'forecast' in 'priceflag': not prices."
    assert note in read(text, where=rye).notes
    assert cells(text, where=rye | {"priceflag": "forecast"})["A"]["2020-03"] == 12
    assert "forecasts are not prices" in refusal(text, where={"commodity": "Oats"})


def test_a_good_is_enough_if_one_kind_of_its_prices_outweighs_the_rest(read, cells, refusal):
    rows = [f"{month},{town},Rye,Retail,{x}" for month, x in MONTHS.items() for town in "AB"]
    text = "\n".join(["date,market,commodity,pricetype,price", *rows, "2020-01,A,Rye,Farm,7"])
    rye = {"commodity": "Rye"}
    assert cells(text, where=rye) == {"A": MONTHS, "B": MONTHS}
    assert "left out 1 price of the kind 'Farm'" in " ".join(read(text, where=rye).notes)
    assert "several kinds" in refusal(text)
    assert "several kinds" in refusal(
        text + "\n2020-02,A,Rye,Farm,7\n2020-03,A,Rye,Farm,7", where=rye
    )
