"""The main panel, and the national, city and simulated ones beside it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.places import as_locations, common_currency
from oneprice.core.calendars import calendar_of
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count
from oneprice.data.dataset import StudyData
from oneprice.data.datasets._simulated_regions import ALL_ITEMS, simulated_regions
from oneprice.data.transforms import log_prices, select
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample.locations import geography
from oneprice.studies.borders.sample.panel import LEAST_CHANGES, Panel
from oneprice.studies.borders.sample.spans import subperiods, union_begins
from oneprice.studies.locations import by_place
from oneprice.studies.sample import left_out_of, screened

_PAPER = {"start": "1991-01", "end": "2002-12", "splits": ["1995-01"], "union_start": "1999-01"}
_CITY_SPAN, _CITY_LEAST = {"start": "1978-09", "end": "1994-12"}, 40


def prepare(data: StudyData, params: Parameters) -> Panel:
    """Return the panel that the parameters describe."""
    prices = data["prices"][_chosen_markets(data, params)]
    return _panel(data.tables | {"prices": prices}, params, data.kind == "own")


def national_panel(data: StudyData, panel: Panel) -> Panel:
    """Return the same countries' national prices where the data have them, or else `panel`."""
    if "national" not in data or panel.locations is None or not panel.has_borders:
        return panel
    countries = data["national"].columns.intersection(panel.locations["country"], sort=False)
    return _panel(data.tables | {"prices": data["national"][countries]}, panel.params, False)


def city_panel(data: StudyData, params: Parameters) -> Panel | None:
    """Return Engel and Rogers's goods and cities on their own sample, if the data have them."""
    if "city_goods" not in data:
        return None
    goods = _by_good(select(data["city_goods"], **_CITY_SPAN))
    locations = as_locations(
        data["locations"].set_index("place"), next(iter(goods.values())).columns
    )
    rates = common_currency(next(iter(goods.values())), locations, data["city_rates"]).rates
    return Panel(
        params=params,
        goods={name: log_prices(prices / rates) for name, prices in goods.items()},
        locations=locations,
        log_rates=np.log(rates),
        per_year=12,
        horizon=2,
        step=2,
        least=_CITY_LEAST,
        prefix="cities-",
    )


def simulated_panel(params: Parameters) -> Panel:
    """Return a draw of the paper's design. Only the parameters of the methods apply to it."""
    methods = ("seed", "measure", "distance", "lags", "max_lags", "demean", "level", "replications")
    own = Parameters(**{name: getattr(params, name) for name in methods})
    tables = simulated_regions(params.seed)
    return replace(_panel(tables, own, False), prefix="simulated-", simulated=True)


def _chosen_markets(data: StudyData, params: Parameters) -> pd.Index:
    markets = data["prices"].columns
    if "locations" not in data:
        return select(data["prices"], markets=params.markets or None).columns
    if not params.markets:
        table = data["locations"]
        further = table.loc[~table["default"], "place"] if "default" in table else []
        return markets.difference(further if data.kind == "real" else [], sort=False)
    table = by_place(data["locations"], markets)
    table = table[table.index.isin(markets)].reindex(columns=["country"])
    names = [
        place
        for name in params.markets
        for place in list(table.index[table["country"] == name]) or [name]
    ]
    return select(data["prices"], markets=names).columns


def _panel(tables: Mapping[str, pd.DataFrame], params: Parameters, own: bool) -> Panel:
    dates: dict[str, Any] = {
        name: (None if own else default)
        if getattr(params, name) == "auto"
        else getattr(params, name)
        for name, default in _PAPER.items()
    }
    prices = select(tables["prices"], start=dates["start"], end=dates["end"])
    prices, spikes = screened(prices, params.spikes)
    calendar = calendar_of(prices.index)
    assert calendar is not None
    per_year = calendar.per_year
    horizon = params.horizon
    if horizon == "auto":
        horizon = max(min(round(per_year / 6), len(prices) // 10), 1)
    prices, left_out = _long_enough(prices, horizon)
    locations, rates = geography(tables, prices, params)
    goods = {ALL_ITEMS: prices} | (_by_good(tables["goods"]) if "goods" in tables else {})
    goods = {name: table.reindex_like(prices) for name, table in goods.items()}
    if rates is not None:
        goods = {name: table / rates for name, table in goods.items()}
        lost = prices.count() - goods[ALL_ITEMS].count()
        left_out += [(p, True, n, "no exchange rate on those dates") for p, n in lost.items() if n]
    union_start = union_begins(prices.index, dates["union_start"], params)
    return Panel(
        params=params,
        goods={name: log_prices(table) for name, table in goods.items()},
        locations=locations,
        log_rates=None if rates is None else _if_moving(np.log(rates)),
        hides_rates=rates is None and locations is not None and locations["currency"].nunique() > 1,
        per_year=per_year,
        horizon=horizon,
        step=(1 if own else 2) if params.step == "auto" else params.step,
        subperiods=subperiods(prices.index, dates["splits"], union_start, horizon, params),
        union_start=union_start,
        left_out=left_out_of(left_out),
        spikes=spikes,
        own_coordinates=locations is not None and "locations" not in tables,
    )


def _if_moving(log_rates: pd.DataFrame) -> pd.DataFrame | None:
    changes = log_rates - log_rates.mean()
    return log_rates if (changes.max(axis=1) - changes.min(axis=1)).max() > 1e-9 else None


def _long_enough(prices: pd.DataFrame, horizon: int) -> tuple[pd.DataFrame, list[tuple]]:
    seen = prices.diff(horizon).notna().to_numpy(float)
    shared = seen.T @ seen
    np.fill_diagonal(shared, 0)
    short = prices.columns[shared.max(axis=0) < LEAST_CHANGES]
    needed = f"{LEAST_CHANGES} changes over {count(horizon, 'period')}"
    if len(short) == len(shared):
        raise InputError(
            f"The study needs two markets with {needed} on the same dates, and finds none in "
            f"{listing(short)}. Add markets, lengthen the sample or change the horizon."
        )
    reason = f"fewer than {needed} in common with any other market"
    left_out = [(market, False, int(prices[market].count()), reason) for market in short]
    return prices.drop(columns=short), left_out


def _by_good(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    split = table.set_axis(table.columns.str.split(": ", n=1, expand=True), axis=1)
    return {good: split[good] for good in split.columns.unique(0)}
