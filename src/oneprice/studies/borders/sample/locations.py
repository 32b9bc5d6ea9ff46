"""Locations and exchange rates as people write them, matched to the markets of a price file."""

from collections.abc import Mapping

import pandas as pd

from oneprice.borders.places import as_locations, common_currency
from oneprice.core.calendars import calendar_of
from oneprice.core.errors import InputError
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.locations import by_place

_LEAST_PLACES = 4
_WORKING_DAYS = 240


def geography(
    tables: Mapping[str, pd.DataFrame], prices: pd.DataFrame, params: Parameters
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Return the places' locations and exchange rates, where there are any."""
    rates = tables.get("exchange_rates")
    if "locations" not in tables:
        if rates is not None:
            raise InputError(
                "Exchange rates need locations, to say which place has which currency. Give a "
                "file of place, country, latitude and longitude: --set locations=FILE."
            )
        return _from_price_file(tables.get("coordinates"), prices.columns), None
    locations = as_locations(by_place(tables["locations"], prices.columns), prices.columns)
    if params.converted:
        if rates is not None:
            raise InputError("Converted prices need no exchange_rates. Set only one of the two.")
        return locations, None
    if rates is not None:
        rates = _averaged(rates, prices.index)
    try:
        found = common_currency(
            prices, locations, rates, quote=params.quote, numeraire=params.numeraire, strict=False
        )
    except InputError as error:
        hint = " If the prices are in one currency already, set converted=true."
        raise InputError(f"{error}{hint if rates is None else ''}") from None
    return locations, found.rates


def _averaged(rates: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    """Average the rates over each of the prices' periods."""
    ours, theirs = calendar_of(periods), calendar_of(rates.index)
    assert ours is not None and theirs is not None
    if theirs.per_year < min(ours.per_year, _WORKING_DAYS):
        raise InputError(
            "The exchange rates are less frequent than the prices. Give rates of the same "
            "frequency or a higher one."
        )
    starts, ends = periods.start_time, periods.end_time
    if ours.unit == "half-month":  # Labelled by its first day.
        ends = ends + pd.Timedelta(days=15)
    moments = rates.index.start_time + (rates.index.end_time - rates.index.start_time) / 2
    rows = starts.searchsorted(moments, side="right") - 1
    inside = (rows >= 0) & (moments <= ends[rows])
    return rates[inside].groupby(rows[inside]).mean().reindex(range(len(periods))).set_axis(periods)


def _from_price_file(coordinates: pd.DataFrame | None, markets: pd.Index) -> pd.DataFrame | None:
    """Place the markets in one country, if the file gives coordinates for enough of them."""
    if coordinates is None:
        return None
    table = coordinates.reindex(markets)
    if len(table.dropna().drop_duplicates()) < _LEAST_PLACES:
        return None
    labels = dict.fromkeys(["country", "currency", "bloc", "continent"], "All")
    return table.fillna(0).assign(unplaced=table.isna().any(axis=1), **labels)
