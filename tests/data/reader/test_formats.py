import datetime
import gzip
import io
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from oneprice.core.errors import InputError
from oneprice.data import read_price_file, read_prices, read_table
from oneprice.data.reader import formats, limits

TEXT = "date,{}\n2004-01,1\n2004-02,2\n"
DATA = TEXT.format("A").encode()


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Омская область", "cp1251"),
        ("МОСКВА", "cp1251"),
        ("Уфа", "cp1251"),
        ("Омская область", "koi8-r"),
        ("Омская область", "cp866"),
        ("SÃO JOÃO", "cp1252"),
        ("Côte d’Ivoire", "cp1252"),
        ("東京都中央区", "cp932"),
        ("さいたま市", "euc-jp"),
        ("新发地批发市场", "gb18030"),
        ("高雄市鳳山區", "cp950"),
        ("가락시장", "cp949"),
        ("東京", "utf-16-le"),
        ("東京", "utf-32"),
    ],
)
def test_encodings_are_found(read, name, encoding):
    file = read(TEXT.format(name).encode(encoding))
    assert (file.prices.columns[0], file.encoding) == (name, encoding)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Wrocław", "cp1250"),
        ("Orléans", "mac-roman"),
        ("Aydın", "cp1254"),
        ("Θεσσαλονίκη", "cp1253"),
    ],
)
def test_an_unclear_code_page_is_asked(read, refusal, name, encoding):
    data = TEXT.format(name).encode(encoding)
    assert "--encoding" in refusal(data)
    assert read(data, encoding=encoding).prices.columns[0] == name


def test_a_stray_byte_in_utf8_is_located(refusal):
    assert "Row 4 is not valid utf-8" in refusal(TEXT.format("São Tomé").encode() + b"caf\xe9\n")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(prices=data)])
def test_archives(read, pack):
    assert read(pack(DATA)).prices["A"].tolist() == [1, 2]


def test_sheets(read, refusal):
    def prices(market):
        return [
            ["date", market],
            [datetime.date(2004, 1, 31), 1.234],
            [datetime.datetime(2004, 2, 29), "2,5"],
        ]

    data = workbook(
        Notes=[["About"], ["Updated", "2022-04-04"]], Maize=prices("A"), Beans=prices("B")
    )
    file = read(data)
    assert (file.sheet, file.prices["A"].tolist()) == ("Maize", [1.234, 2.5])
    assert "'Beans'" in file.notes[0]
    assert read(data, sheet="beans").sheet == read(data, sheet=4).sheet == "Beans"
    assert "Did you mean 'Beans'?" in refusal(data, sheet="Bean")


def test_excel_2(cells):
    def cell(record, row, column, value):
        return struct.pack("<HHHH3x", record, 7 + len(value), row, column) + value

    records = [
        b"\x09\x00\x04\x00\x02\x00\x10\x00",
        cell(4, 0, 1, b"\x01A"),
        cell(4, 1, 0, b"\x071990:11") + cell(2, 1, 1, struct.pack("<H", 65)),
        cell(4, 2, 0, b"\x071990:12") + cell(3, 2, 1, struct.pack("<d", 65.5)),
        b"\x0a\x00\x00\x00",
    ]
    assert cells(b"".join(records)) == {"A": {"1990-11": 65, "1990-12": 65.5}}


def test_stata_labels_and_single_precision(tmp_path):
    frame = pd.DataFrame(
        {
            "year": [2004, 2005],
            "market": pd.Categorical(["A", "A"]),
            "price": np.float32([16.13, 17]),
        }
    )
    frame.to_stata(tmp_path / "prices.dta")
    assert read_prices(tmp_path / "prices.dta")["A"].tolist() == [16.13, 17]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"<!DOCTYPE html><html><body>Not found</body></html>", "web page"),
        (b'{"prices": [1, 2]}', "JSON"),
        (bytes(range(256)), "not text"),
        (workbook(Maize=[[1]])[:500], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"PAR1 cut short", "damaged"),
        (gzip.compress(DATA)[:-9], "damaged"),
        (zipped(a=DATA, b=DATA), "holds 'a' and 'b'"),
    ],
    ids=range(10),
)
def test_files_that_are_not_tables(refusal, data, words):
    assert words in refusal(data)


def test_markup_in_a_heading_is_a_name(cells):
    assert list(cells("<b>date</b>,<script>\n2004-01,1\n2004-02,2")) == ["<script>"]


def test_wrong_paths(tmp_path):
    for path, words in ((tmp_path, "a folder"), (tmp_path / "none.csv", "not an existing file")):
        with pytest.raises(InputError, match=words):
            read_price_file(path)


def test_a_file_past_200_mb_is_refused(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_prices(tmp_path / "large.csv")


def test_the_size_limit_holds_once_unpacked(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 20_000)
    parquet = pd.DataFrame({"price": np.zeros(30_000)}).to_parquet()
    for data in (
        gzip.compress(DATA * 1000),
        zipped(a=DATA * 1000),
        workbook(A=[["x" * 30_000]]),
        parquet,
    ):
        assert "once unpacked" in refusal(data)


def test_the_limit_on_series(read, refusal):
    def wide(size):
        return "\n".join(
            [
                f"year,{','.join(f'm{at}' for at in range(size))}",
                "2004" + ",1" * size,
                "2005" + ",2" * size,
            ]
        )

    assert read(wide(5000)).prices.shape == (2, 5000)
    assert "5,001 series, and the limit is 5,000" in refusal(wide(5001))


def test_the_limit_on_periods(refusal):
    text = "date,A\n2004-01-03,1\n2004-01-04,1\n2004-01-05,1\n2304-01-06,1"
    assert "limit is 100,000. Look for a mistyped year" in refusal(text)


def test_a_stray_far_cell_is_refused(refusal):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved)
    assert "stray cells" in refusal(saved.getvalue())


def test_plain_tables(save):
    text = """
        Места
        market;code;country;lat;lon
         Москва ;007;NA;55,75;37,6
        Казань;012;RU;..;-49,1
        Source: an atlas
    """
    table = read_table(save(text, encoding="cp1251"))
    assert table.fillna(0).to_dict("list") == {
        "market": ["Москва", "Казань"],
        "code": ["007", "012"],
        "country": ["NA", "RU"],
        "lat": [55.75, 0],
        "lon": [37.6, -49.1],
    }


def test_a_matrix_with_an_empty_corner(save):
    table = read_table(save(",A,B\nA,0,5\nB,5,0"))
    assert table.to_dict("list") == {"column 1": ["A", "B"], "A": [0, 5], "B": [5, 0]}


def test_a_large_file_is_refused_from_its_two_ends(read, refusal, monkeypatch):
    monkeypatch.setattr(formats, "_END", 100)
    rows = [f"{day},1" for day in pd.period_range("2004-01-01", periods=100)]
    assert len(read("\n".join(["date,A", *rows])).prices) == 100
    # Reading it all would stop at the text in the middle.
    rows[50], rows[-1] = "2004-02-20,text", "2304-01-01,1"
    assert "limit is 100,000" in refusal("\n".join(["date,A", *rows]))
