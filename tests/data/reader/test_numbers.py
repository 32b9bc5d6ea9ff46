import pytest


def series(prices, delimiter=";"):
    rows = [f'{2000 + at}{delimiter}"{price}"' for at, price in enumerate(prices.split("|"))]
    return "\n".join([f"year{delimiter}A", *rows])


@pytest.mark.parametrize(
    ("prices", "delimiter", "expected"),
    [
        ("1.234|1.250", ",", [1.234, 1.25]),
        ("1,234|1,25", ";", [1.234, 1.25]),
        ("1,234|1,234,567", ",", [1234, 1234567]),
        ("987|1,012", ",", [987, 1012]),
        ("987|1.012", ";", [987, 1012]),
        ("0,987|1,012", ";", [0.987, 1.012]),
        ("1'234.5|1,23,456", ",", [1234.5, 123456]),
        ("1 234,5 руб.|12 руб", ";", [1234.5, 12]),
        ("-$1.5|$-2|−3", ",", [-1.5, -2, -3]),
        ("1.5e3|.5|5.", ",", [1500, 0.5, 5]),
        ("101.3 p|102*|103 (r)", ",", [101.3, 102, 103]),
        ("0|-37.63", ",", [0, -37.63]),
    ],
)
def test_spellings(read, prices, delimiter, expected):
    assert read(series(prices, delimiter)).prices["A"].tolist() == expected


@pytest.mark.parametrize(
    ("prices", "delimiter"), [("1,234|1,250", ","), ("1.234|1.250", ";"), ("987|1.234", "\t")]
)
def test_decimals_or_thousands_is_asked(read, refusal, prices, delimiter):
    text = series(prices, delimiter)
    assert "--decimal ," in refusal(text) and "decimal='.'" in refusal(text)
    readings = {read(text, decimal=mark).prices["A"].iloc[-1] for mark in ".,"}
    assert max(readings) == pytest.approx(1000 * min(readings))


@pytest.mark.parametrize("text", ["closed", "12 BAG", "10-12", "12%", "1.2.3", "3,5", "1e999"])
def test_text_among_prices_is_refused_with_its_row(refusal, text):
    assert f"Row 3, column 2 ('A'): '{text}'" in refusal(series(f"1.5|{text}|2.5"))


def test_further_marks_for_gaps(read):
    prices = read(series("1|Closed|0.00|10|2"), missing=["closed", 0]).prices
    assert prices["A"].fillna(-1).tolist() == [1, -1, -1, 10, 2]


def test_currency_signs_are_not_mixed_unasked(read, refusal):
    text = "year,A,B\n2004,$1,€2\n2005,$3,€4"
    assert "several currencies: '$' and '€'" in refusal(text)
    assert read(text, price=["A", "B"]).prices.shape == (2, 2)


@pytest.mark.parametrize(
    "text",
    [
        "date,A,B\n2004-01,1,2\n2004-02,1,5,2\n2004-03,1,2",
        "date,market,price,by\n2004-01,A,990,Ann\n2004-02,A,1,020,Ann\n2004-03,A,995,Ann",
        "market,2004-01,2004-02\nA,1,2\nB,1,5,2\nC,1,2",
    ],
)
def test_a_comma_that_splits_a_price_is_refused(refusal, text):
    assert "Row 3 has" in refusal(text)
