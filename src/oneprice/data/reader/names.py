"""Tidying names, and the headings that publishers use."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.formats import count

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*[A-Za-z]|[\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]"
)
_SPACES = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_WORD, _CAMEL = re.compile(r"[^\W_]+"), re.compile("(?<=[a-z])(?=[A-Z])")
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_DOTS = re.compile(r"^\.{2,} ?(?=\w)")


def clean(text: str) -> str:
    """Return a name without stray spaces, control characters or PX-Web's leading dots."""
    text = _SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))
    return _DOTS.sub("", text.strip())


def fold(text: str) -> str:
    """Return what two spellings of one name have in common."""
    return caseless(clean(text))


def caseless(text: str) -> str:
    """Return a tidy name without letter case, and with East Asia's wide letters made narrow."""
    return text.translate(_NARROW).casefold()


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Reduce a heading to its letters and digits, without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def quoted(text: object) -> str:
    """Quote text from a file for a message, cut short and safe for a terminal."""
    text = clean(str(text))
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def quoted_list(texts: Iterable[object], most: int = 5) -> str:
    """Quote several texts as prose."""
    return listing(map(quoted, texts), most)


def numbered(noun: str, numbers: Sequence[object]) -> str:
    """Name rows or columns: "row 3", or "2 rows (3 and 9)"."""
    if len(numbers) == 1:
        return f"{noun} {numbers[0]}"
    return f"{count(len(numbers), noun)} ({listing(numbers)})"


def find(name: str, names: Sequence[str], option: str) -> int:
    """Return the position of the column that an option names, however it is spelt."""
    for spelling in (str, fold, key):
        spelt = [spelling(other) for other in names]
        if spelling(name) and spelling(name) in spelt:
            return spelt.index(spelling(name))
    # Publishers rename their columns, so "commodity" also finds "cm_name" or "product".
    for words in (COMMODITY, UNIT, CURRENCY, PRICE_TYPE, MARKET_ITSELF):
        alike = [at for at, other in enumerate(names) if key(other) in words]
        if key(name) == words[0] and len(alike) == 1:
            return alike[0]
    advice = f"Did you mean {quoted(nearest(name, names))}? " if names else ""
    raise InputError(
        f"{option} (--{option}) names the column {quoted(name)}, which cannot be found. "
        f"{advice}It can name {quoted_list(names, 20) or 'none in this file'}."
    )


def rank(heading: str, words: Sequence[str]) -> int:
    """Return the place of a heading among `words`, likeliest first; past the end if absent."""
    word = key(heading)
    return words.index(word) if word in words else len(words)


def vocabulary(text: str) -> tuple[str, ...]:
    """Return the keys of some words."""
    return tuple(key(word) for word in text.split())


def words_of(heading: str) -> list[str]:
    """Return the keys of the words in a heading such as "Province_Name" or "unitPrice"."""
    return [key(word) for word in _WORD.findall(_CAMEL.sub(" ", heading))]


def mentions(heading: str, words: Sequence[str]) -> bool:
    """Say whether one of `words` is in a heading."""
    found = set(words_of(heading))
    if heading.isascii():
        return not found.isdisjoint(words)
    # Chinese, Japanese and Korean put no spaces between words.
    return any(word in found or (word >= "\u1100" and word in key(heading)) for word in words)


YEAR = vocabulary("year mp_year yr années année año ano anno jahr год годы 年 年份 年度 년 연도")
MONTH = vocabulary("month months mp_month mon mois mes mese monat месяц 月 月份 월 period")
QUARTER = vocabulary("quarter qtr trimestre quartal квартал")
WEEK = vocabulary("week semaine semana woche неделя")
DAY = vocabulary("day jour día tag день 日 일")
DATE = (
    *vocabulary(
        "date period_date observation_date price_date commodity_price_date time_period ref_date "
        "time dates yearmonth week_ending week_of fecha datum data дата période periodo "
        "период 日期 日付 年月 年月日 날짜 일자"
    ),
    *MONTH,
    *QUARTER,
    *WEEK,
    *DAY,
    *YEAR,
)
MARKET_ITSELF = vocabulary(
    "market market_name mkt_name #loc+market+name #name+market marché mercado markt рынок "
    "市场 市場 시장"
)
MARKET = MARKET_ITSELF + vocabulary(
    "location place city town ville ciudad stadt город geo geo_(labels) geo_(codes) geolocation "
    "reference_area ref_area region_province district county province state region регион area "
    "country country_name series_id series market_id mkt_id"
)
PLACE = tuple(word for word in MARKET if word not in ("series", "seriesid"))
PRICE = vocabulary(
    "price mp_price commodity_price value obs_value prix precio preço prezzo preis цена "
    "значение valor 价格 価格 가격"
)
COMMODITY = vocabulary(
    "commodity commodity_name commodity_description cm_name #item+name product product_name "
    "products item good crop variety coicop coicop18 indicator indicator_name element produit "
    "producto produto produkt товар продукт 品种 品名 品目 품목"
)
UNIT = vocabulary(
    "unit units um_name #item+unit unit_of_measure uom unit_name commodity_unit "
    "commodity_unit_name price_unit unité unidad einheit единица 单位 単位 단위"
)
CURRENCY = vocabulary("currency cur_name currency_name devise moneda währung валюта")
PRICE_TYPE = vocabulary("price_type pt_name price_type_name #item+price+type market_type")
# Prices that differ in one of these cannot be compared.
KIND = (*COMMODITY, *UNIT, *CURRENCY, *PRICE_TYPE)
SUMMARY = vocabulary(
    "annual ave avg average averages mean total sum median min max minimum maximum year yearly "
    "moyenne promedio durchschnitt год среднее итого всего"
)
REMARKS = vocabulary("note notes remark remarks comment comments flag flags source status footnote")
FORECAST = vocabulary(
    "forecast forecasts forecasted projection projected predicted prévision previsión pronóstico "
    "previsão prognose прогноз"
)
# Numbers that are not prices.
LATITUDE = vocabulary("latitude lat #geo+lat geo_lat latitud latitudine breitengrad широта")
LONGITUDE = vocabulary(
    "longitude lon lng long #geo+lon geo_lon longitud longitudine längengrad долгота"
)
ATTRIBUTES = (*vocabulary("id code distance weight weights"), *LATITUDE, *LONGITUDE)
BOOKKEEPING = (*vocabulary("no nr n obs row rownames"), *ATTRIBUTES, *DATE)
