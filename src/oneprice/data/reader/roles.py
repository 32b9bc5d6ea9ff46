"""What a column is for, judged by the words in its heading and by what it holds."""

import re
from collections.abc import Sequence

from oneprice.data.reader import names, units
from oneprice.data.reader.cells import ISO_4217
from oneprice.data.reader.labels import Label
from oneprice.data.reader.names import key, mentions, vocabulary
from oneprice.data.reader.stamps import is_number, parse

CODE = vocabulary("id code codes iso iso2 iso3 fips key código codigo kode код コード 代码 코드")
HOUR = vocabulary(
    "hour hours he time period interval slot block heure hora ora stunde uhrzeit uur godzina "
    "hodina timme saat час время 時刻 時間 时刻 时间 时段 小时 コマ 시간 시각"
)
DOWNLOAD = vocabulary(
    "scrape scraped crawl crawled extract extracted extraction retrieved fetched accessed export "
    "exported loaded inserted ingested snapshot"
)
_FLAG = (
    *names.REMARKS,
    *vocabulary("priceflag terminated discontinued symbol decimals provisional revised conf"),
)
_VOLUME = vocabulary(
    "volume volumes vol quantity quantities qty tonnage arrivals demand load turnover stocks "
    "volumen volumi menge cantidad quantité quantidade объем объём количество 総量 数量 成交量 "
    "交易量 入札量 約定量 取引量 入荷量 出来高 电量 거래량 물량 수량"
)
_MONEY = (
    *vocabulary("price prices prix precio preço prezzo preis цена 価格 价格 價格 プライス 가격"),
    *vocabulary("円 元 eur usd"),
)
_CONVERTED = vocabulary("usd usdprice dollar dollars eur euro euros")
_CLOCK = re.compile(r"(?i)(\d\d?[:h]\d\d)(:\d\d)? ?([ap]m)?( ?[-–] ?\d\d?[:h]\d\d(:\d\d)?)?")
_NUMBERED_HOUR = re.compile(
    r"(?i)(h|he|hr|hour|hora|heure|ora|stunde)[ _]?\d\d?[ab]?|\d\d?(h|時|시)"
)
_BARE_UNIT = re.compile(r"(?i)[(\[]([kmg]wh?|t|kg|mt|tons?|tonnes)[)\]]$")
_STAGES = vocabulary(
    "retail wholesale producer farm farmgate consumer détail gros minorista mayorista varejo "
    "atacado розничная оптовая 零售 批发"
)
_HEADED = {
    **dict.fromkeys(names.COMMODITY, "good"),
    **dict.fromkeys(names.UNIT, "unit"),
    **dict.fromkeys(names.CURRENCY, "currency"),
    **dict.fromkeys(names.PRICE_TYPE, "price_type"),
}
# Figures that come with prices, and are not prices.
_DERIVED = vocabulary(
    "index indices inflation change growth trust score confidence coverage interpolated count "
    "observations quotes population min minimum max maximum low lowest high highest"
)
_SAMPLE = 300


def is_code(label: Label) -> bool:
    """Say whether a column holds codes, such as "KEN" or "v41690973", and not names."""
    codes = (re.fullmatch(r"[A-Z]{1,3}|[a-z]?[A-Z_.-]*\d[A-Z\d_.-]*", one) for one in _some(label))
    return mentions(label.name, CODE) or all(codes)


def is_currency(label: Label) -> bool:
    """Say whether a column names each price's currency."""
    values = _some(label)
    by_content = len(values) > 1 and all(re.fullmatch(ISO_4217, value) for value in values)
    return mentions(label.name, names.CURRENCY) or (
        by_content and not mentions(label.name, names.MARKET)
    )


def names_a_good(heading: str) -> bool:
    """Say whether a heading is that of a column of goods."""
    return _HEADED.get(key(heading)) == "good"


def trait(label: Label) -> str | None:
    """Say whether a column gives the "good", "unit", "currency" or "price_type" of each price.

    Its heading decides, or else what it holds.
    """
    if headed := _HEADED.get(key(label.name)):
        return headed
    if is_currency(label):
        return "currency"
    values = _some(label)
    if len(values) < 2 or key(label.name) in names.MARKET:
        return None
    if 2 * sum(map(names_a_stage, values)) > len(values):
        return "price_type"
    measures = sum(len(value) > 1 and bool(units.quantity(value)) for value in values)
    return "unit" if 2 * measures > len(values) else None


def is_remark(label: Label) -> bool:
    """Say whether a column's heading is that of remarks on prices, such as a status."""
    return mentions(label.name, _FLAG)


def is_flag(label: Label) -> bool:
    """Say whether a column seems to remark on prices, and not to say what they are."""
    return is_remark(label) or label.blank.mean() >= 0.25


def is_date(label: Label) -> bool:
    """Say whether a column holds further dates, such as that of the download."""
    values = _some(label)
    worded = mentions(label.name, (*names.DATE, *DOWNLOAD))
    return bool(values) and all(parse(one) and (worded or not is_number(one)) for one in values)


def is_time_of_day(label: Label) -> bool:
    """Say whether a column gives the hour, or numbers the parts of a day."""
    values = _some(label)
    if not 1 < len(values) < _SAMPLE:
        return False
    counts = all(
        re.fullmatch(r"\d{1,4}(\.0|[a-zA-Z])?|\d\d? ?[-–] ?\d\d?", value) for value in values
    )
    return are_times(values) or (counts and mentions(label.name, HOUR))


def is_hour(text: str) -> bool:
    """Say whether a heading could name an hour."""
    return bool(_CLOCK.fullmatch(text) or _NUMBERED_HOUR.fullmatch(text))


def are_times(texts: list[str]) -> bool:
    """Say whether texts are times, such as "00:30", or the hours of a day, "H1" to "H24"."""
    hours = len(texts) >= 23 and all(map(_NUMBERED_HOUR.fullmatch, texts))
    return hours or all(map(_CLOCK.fullmatch, texts))


def is_whole(text: str) -> bool:
    """Say whether a text is a whole number."""
    return text.removesuffix(".0").isdecimal()


def counts_a_day(texts: list[str]) -> bool:
    """Say whether texts count the hours, half-hours or quarter-hours of a day."""
    numbers = sorted(int(float(text)) for text in texts if is_whole(text))
    whole = len(numbers) == len(texts) and len(texts) in (24, 25, 48, 50, 96, 100)
    return whole and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(texts) - 1


def volumes(headings: list[str]) -> list[bool]:
    """Return which of a table's columns of figures are amounts traded."""
    money = [mentions(one, _MONEY) or bool(re.search("[$€£¥]", one)) for one in headings]
    # "Maize (kg)" is a price, unless the prices beside it say that they are.
    by_unit = any(money)
    return [
        not priced and (names_a_volume(one) or (by_unit and bool(_BARE_UNIT.search(one))))
        for one, priced in zip(headings, money, strict=True)
    ]


def names_a_volume(heading: str) -> bool:
    """Say whether a heading speaks of amounts traded."""
    return mentions(heading, _VOLUME) or key(heading).endswith(("volume", "demand", "quantity"))


def names_a_stage(text: str) -> bool:
    """Say whether a text names a stage of trade, such as retail."""
    return len(text) < 20 and mentions(text, _STAGES)


def names_a_price(heading: str) -> bool:
    """Say whether a heading has a word for a price in it, as "usdprice" has."""
    return any(word in key(heading) for word in names.PRICE)


def derived(headings: Sequence[str]) -> list[bool]:
    """Return which headings name an index, a bound or the like, or "c_maize" beside "maize"."""
    tails = [heading.partition("_") for heading in headings]
    return [
        mentions(heading, _DERIVED) or (len(head) == 1 and tail in headings)
        for heading, (head, _, tail) in zip(headings, tails, strict=True)
    ]


def is_converted(heading: str) -> bool:
    """Say whether a column of prices is in one currency for all, by its heading."""
    return mentions(heading, _CONVERTED) or any(
        word in key(heading) for word in ("usd", "commoncurrency")
    )


def converted_prices(headings: Sequence[str]) -> list[str]:
    """Return the headings of converted prices; "dollar_ex", a rate, comes after "dollar_price"."""
    found = filter(is_converted, headings)
    return sorted(found, key=lambda heading: not names_a_price(heading))


def _some(label: Label) -> list[str]:
    return [value for value in label.values[:_SAMPLE] if value]
