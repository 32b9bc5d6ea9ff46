"""Where the places are, and their prices in one currency."""

from collections import Counter
from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.checks import as_panel, check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.matching import matched
from oneprice.core.types import PanelLike

Quote = Literal["per-numeraire", "in-numeraire"]

# Units of each legacy currency in one euro, and the day that the rate was fixed.
EURO_RATES = {
    "ATS": (13.7603, "1999"),
    "BEF": (40.3399, "1999"),
    "DEM": (1.95583, "1999"),
    "ESP": (166.386, "1999"),
    "FIM": (5.94573, "1999"),
    "FRF": (6.55957, "1999"),
    "GRD": (340.750, "2001"),
    "IEP": (0.787564, "1999"),
    "ITL": (1936.27, "1999"),
    "LUF": (40.3399, "1999"),
    "NLG": (2.20371, "1999"),
    "PTE": (200.482, "1999"),
}


class Converted(NamedTuple):
    """Prices in the numeraire, and each place's currency per unit of the numeraire."""

    prices: pd.DataFrame
    rates: pd.DataFrame


def as_locations(locations: pd.DataFrame, places: pd.Index) -> pd.DataFrame:
    """Return the rows of `places`, checked, with the optional columns filled in.

    `locations` is indexed by place, or has a column ``place``, and has ``country``, ``latitude``
    and ``longitude``. A missing ``currency`` or ``bloc`` is the country's name; without
    ``continent`` all share one. With a column ``unplaced``, the places that it marks have no
    distances, and nor have two with the same coordinates.
    """
    if hasattr(locations, "to_pandas"):
        locations = locations.to_pandas()
    if "place" in locations and not locations.index.isin(places).any():
        locations = locations.set_index("place")
    if absent := [name for name in ("country", "latitude", "longitude") if name not in locations]:
        raise InputError(
            f"The locations have no column {listing(absent)}. Give each place a country, a "
            "latitude and a longitude."
        )
    table = locations
    if not locations.index.equals(places):
        table = locations[locations.index.isin(places)]
        _refuse(table.index[table.index.duplicated()].unique(), "more than one row", "Keep one")
        lost = places.difference(table.index, sort=False)
        _refuse(lost, "no row", "Add one or leave the place out")
        table = table.loc[places]
    # On arrays, since a study asks this hundreds of times and pandas' text columns are slow.
    names, country = places.to_numpy(object), table["country"].to_numpy(object)
    _refuse(names[pd.isna(country)], "no country", "Fill it in")
    columns = {"country": country.astype(str)}
    for column, most in (("latitude", 90), ("longitude", 180)):
        degrees = pd.to_numeric(table[column], errors="coerce").to_numpy(float, na_value=np.nan)
        remedy = f"Give decimal degrees between -{most} and {most}"
        _refuse(names[~(np.abs(degrees) <= most)], f"no usable {column}", remedy)
        columns[column] = degrees
    for column in ("currency", "bloc", "continent"):
        given = table[column].to_numpy(object) if column in table else np.full(len(names), None)
        if column == "continent" and pd.notna(given).any():
            _refuse(names[pd.isna(given)], "no continent", "Fill it in, or drop the column")
        default = "" if column == "continent" else country
        columns[column] = np.where(pd.isna(given), default, given).astype(str)
    for column in ("bloc", "continent"):
        kinds = Counter(
            name for name, _ in {*zip(columns["country"], columns[column], strict=True)}
        )
        several = sorted(name for name, count in kinds.items() if count > 1)
        _refuse(several, f"more than one {column}", "Give a country just one")
    if "unplaced" in table:
        columns["unplaced"] = table["unplaced"].to_numpy(bool)
    return pd.DataFrame(columns, places)


def _refuse(names: Collection, fault: str, remedy: str) -> None:
    if len(names):
        raise InputError(f"The locations have {fault} for {listing(names, 10)}. {remedy}.")


def link_to_euro(rates: pd.DataFrame) -> pd.DataFrame:
    """Continue each legacy currency, from the day it was fixed, as the euro at the fixed rate.

    `rates` are units of each currency per unit of the numeraire, in columns named by ISO code
    ("DEM", "ITL", "EUR"). Other columns, and rates without dates, are returned as they are.
    """
    linked = rates.copy()
    if "EUR" not in rates or (calendar := calendar_of(rates.index)) is None:
        return linked
    years = calendar.dates[calendar.positions].year
    for code in EURO_RATES.keys() & rates.columns:
        per_euro, year = EURO_RATES[code]
        fixed = (years >= int(year)) & rates["EUR"].notna()
        linked[code] = rates[code].mask(fixed, per_euro * rates["EUR"])
    return linked


def common_currency(
    prices: PanelLike,
    locations: pd.DataFrame,
    exchange_rates: PanelLike | None,
    *,
    quote: Quote = "per-numeraire",
    numeraire: str = "USD",
    strict: bool = True,
) -> Converted:
    """Convert prices from each place's own currency, ``P / S``.

    Parameters
    ----------
    prices : DataFrame
        Levels, not logs; periods down and places across.
    locations : DataFrame
        See `as_locations`.
    exchange_rates : DataFrame or None
        Matched by date, with a column for each currency or country. None will do if all
        places have one currency. Legacy currencies are continued by `link_to_euro`.
    quote : {"per-numeraire", "in-numeraire"}
        Yen per dollar, or dollars per yen.
    numeraire : str
        The currency or country that the rates are against, which needs no column.
    strict : bool
        Refuse a price on a date without an exchange rate. If false, it becomes a gap.
    """
    check_choice("quote", quote, ("per-numeraire", "in-numeraire"))
    passed, prices = prices, as_panel(prices, least=0, least_series=1, gaps=True, constant=True)
    table = as_locations(locations, prices.columns)
    if exchange_rates is None and table["currency"].nunique() == 1:
        return Converted(prices, pd.DataFrame(1.0, prices.index, prices.columns))
    given = pd.DataFrame(index=prices.index)
    if exchange_rates is not None:
        given = matched(exchange_rates, prices.index, "the exchange rates", gaps=True, given=passed)
    given = link_to_euro(1 / given if quote == "in-numeraire" else given)
    if numeraire not in given:
        given[numeraire] = 1.0
    names = table["currency"].where(table["currency"].isin(given.columns), table["country"])
    if len(unknown := table[~names.isin(given.columns)]):
        raise InputError(
            f"There is no exchange rate for {listing(unknown.index, 10)}. Give exchange_rates a "
            f"column for {listing(unknown['currency'].unique(), 10)}, or name as numeraire the "
            f"currency that the rates are against (now '{numeraire}')."
        )
    rates = given[list(names)].set_axis(prices.columns, axis=1)
    _check_rates(prices, rates, strict)
    return Converted(prices / rates, rates)


def _check_rates(prices: pd.DataFrame, rates: pd.DataFrame, strict: bool) -> None:
    lacking = prices.notna() & rates.isna()
    if not strict:
        lacking &= (prices * rates).isna().all()
    faults = {"missing": lacking, "not a positive number": (rates <= 0) | np.isinf(rates)}
    for fault, cells in faults.items():
        if len(places := prices.columns[cells.any()]):
            raise InputError(
                f"The exchange rate for {listing(places)} is {fault} at "
                f"{listing(prices.index[cells.any(axis=1)])}. Correct it or shorten the sample."
            )
