"""From prices to the logs that are tested."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame
from oneprice.core.coordinates import checked_coordinates
from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.samples import FEW_OBSERVATIONS, looks_like_indices
from oneprice.core.seasons import Seasons
from oneprice.data.dataset import StudyData
from oneprice.data.datasets.us_fuel import COMMON_START, STAND_IN_START
from oneprice.data.reader.names import fold
from oneprice.data.transforms import deflate, log_prices, select
from oneprice.delineation import price_index
from oneprice.studies.delineation import STUDY
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.locations import by_place
from oneprice.studies.sample import bounds, left_out_of, screened

# Both lie in the Midwest supply district, PADD 2.
FUEL_BENCHMARK = ["Minnesota", "Ohio"]

_STUDIED = "(the good that is studied)"


@dataclass(frozen=True)
class Sample:
    """Log prices in one currency, gaps and all.

    Attributes
    ----------
    inputs : DataFrame or None
        Log input prices on the same periods.
    converted : list
        The places whose prices went through an exchange rate.
    incomparable : str
        Why the levels of the prices cannot be compared, if they cannot.
    coordinates : DataFrame
        The latitude and longitude of those places that have them.
    other_goods : DataFrame or None
        Log prices of unrelated goods from the same file, deflated as the prices are.
    inflation : Series or None
        The log of an index of the `indexed` goods, where no deflator is given.
    subject : str
        What the prices are of.
    """

    logs: pd.DataFrame
    inputs: pd.DataFrame | None
    seasons: Seasons
    converted: list[str]
    deflated: bool
    incomparable: str
    benchmark: list[str]
    spikes: pd.DataFrame
    left_out: pd.DataFrame
    coordinates: pd.DataFrame
    other_goods: pd.DataFrame | None
    inflation: pd.Series | None
    indexed: list[str]
    subject: str

    @property
    def dropped(self) -> dict[Any, tuple[int, str]]:
        """The places that are not in `logs`: how many prices each has, and why it is not."""
        rows = self.left_out[~self.left_out["kept"]].itertuples()
        return {row.market: (row.observations, row.reason) for row in rows}

    @property
    def placebo(self) -> pd.DataFrame:
        """Prices that share no market with these: the other goods, or their own run backwards."""
        if self.other_goods is not None:
            return self.other_goods
        return self.logs.iloc[::-1].set_axis(self.logs.index).add_suffix(", backwards")

    @property
    def has_map(self) -> bool:
        """Whether two places or more can be told apart on a map."""
        return len(self.coordinates.drop_duplicates()) > 1


def prepare(data: StudyData, params: Parameters, table: str = "prices") -> Sample:
    """Cut, convert and deflate the prices, and take logs; no gap is filled."""
    is_fuel = data.kind == "real" and params.data == "us-fuel"
    usual = STAND_IN_START if data.kind == "stand-in" else COMMON_START if is_fuel else None
    start, end = bounds(params, start=usual)
    everything = data[table].rename(columns=str)
    prices = select(everything, markets=params.markets or None, start=start, end=end)
    quoted = prices.count()
    prices, spikes = screened(prices, params.spikes)
    log_prices(prices)
    rates = _rates(data, params, everything.columns).filter(prices.columns)
    for name in rates:
        prices = prices.assign(**{name: deflate(prices[name], rates[name], strict=False)})
    inputs = _on_periods(data["input_prices"], prices.index) if "input_prices" in data else None
    if deflated := "deflator" in data:
        if data["deflator"].shape[1] > 1:
            raise InputError(
                "delineation.deflator must hold one index: with one for each place, the gaps "
                "would no longer compare prices."
            )
        prices = deflate(prices, data["deflator"], strict=False)
        inputs = None if inputs is None else deflate(inputs, data["deflator"], strict=False)
    if inputs is not None:
        prices = prices.mask(inputs.isna().any(axis=1), axis=0)
    logs, left_out = _testable(log_prices(prices), quoted)
    others = _unrelated_goods(data, params).reindex(logs.index)
    indexed = [] if deflated or params.other_goods == "ignore" else _goods_of(others)
    return Sample(
        logs=logs,
        inputs=None if inputs is None else log_prices(inputs).loc[logs.index],
        seasons=None if params.seasons == "none" else params.seasons,
        converted=list(rates),
        deflated=deflated,
        incomparable=_incomparable(data, params, everything[logs.columns], table),
        benchmark=_benchmark(logs, params.benchmark, is_fuel),
        spikes=spikes,
        left_out=left_out,
        coordinates=_coordinates(data, everything.columns).filter(logs.columns, axis=0),
        other_goods=_placebo_goods(others, logs),
        inflation=_index_of(others[indexed], logs) if indexed else None,
        indexed=indexed,
        subject=_subject(data, params),
    )


def inputs(data: StudyData, params: Parameters) -> dict[str, Any]:
    """Return what the parameters make of the data and arguments of `delineate`."""
    sample = prepare(data, params)
    return {
        "data": sample.logs,
        "seasons": sample.seasons,
        "exog": sample.inputs,
        "inflation": sample.inflation,
        "horizon": None if params.horizon == "auto" else params.horizon,
        "max_lags": params.most_lags,
    }


def _subject(data: StudyData, params: Parameters) -> str:
    if data.kind != "own":
        return data.title
    chosen = params.read.get("where", {}).values()
    return ", ".join(listing(one if isinstance(one, list) else [one]) for one in chosen) or "Prices"


def _coordinates(data: StudyData, places: pd.Index) -> pd.DataFrame:
    if "locations" not in data:
        return data.tables.get("coordinates", pd.DataFrame())
    table = by_place(data["locations"], places)
    if not (known := table.index.isin(places)).any():
        raise InputError(
            f"The locations name none of the places, such as '{places[0]}'. Spell them as the "
            "price file does."
        )
    return checked_coordinates(table[known])


def _words(text: object) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"\w{3,}", str(text).casefold())}


def _unrelated_goods(data: StudyData, params: Parameters) -> pd.DataFrame:
    """Return the log prices, by good and place, of the goods not named after a chosen one."""
    if "other_goods" not in data:
        return pd.DataFrame()
    others, chosen = data["other_goods"], _words(list(params.read.get("where", {}).values()))
    others = others.loc[:, [not _words(good) & chosen for good, _ in others.columns]]
    if "deflator" in data and not others.empty:
        flat = deflate(
            others.set_axis(range(others.shape[1]), axis=1), data["deflator"], strict=False
        )
        others = flat.set_axis(others.columns, axis=1)
    return np.log(others)


def _goods_of(others: pd.DataFrame) -> list[str]:
    """Return the goods that have prices enough to enter an index."""
    if others.empty:
        return []
    periods = others.notna().T.groupby(level=0).any().sum(axis=1)
    return list(periods.index[periods >= STUDY.least_periods])


def _index_of(others: pd.DataFrame, logs: pd.DataFrame) -> pd.Series:
    """Return the general price level. The good itself only tells which others are substitutes."""
    goods: dict[Any, pd.DataFrame] = {good: others[good] for good in others.columns.unique(0)}
    return price_index({**goods, _STUDIED: logs}, without=_STUDIED)


def _placebo_goods(others: pd.DataFrame, logs: pd.DataFrame) -> pd.DataFrame | None:
    """Return a column for each good in each place, if any shares periods enough with a place."""
    shared = logs.notna().to_numpy(float).T @ others.notna().to_numpy(float)
    if not (shared >= FEW_OBSERVATIONS).any():
        return None
    return others.set_axis([f"{good}, {place}" for good, place in others.columns], axis=1)


def _rates(data: StudyData, params: Parameters, places: pd.Index) -> pd.DataFrame:
    """Return local currency per unit of the common one, for each place that has a column."""
    if "exchange_rates" not in data:
        return pd.DataFrame()
    rates, known = data["exchange_rates"], {fold(place): place for place in places}
    if unknown := [name for name in rates if fold(name) not in known]:
        raise InputError(
            f"The exchange rates have a column for {listing(unknown)}, which names no place. Did "
            f"you mean '{nearest(unknown[0], places)}'? Name each column after the place that it "
            "converts; a place without one is taken to be in the common currency."
        )
    rates = rates.rename(columns=lambda name: known[fold(name)])
    log_prices(rates)
    return rates if params.quote == "per-numeraire" else 1 / rates


def _on_periods(series: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    """Average input prices over the periods of `index`, as a deflator would be."""
    ones = pd.DataFrame(1.0, index, series.columns)
    try:
        return 1 / deflate(ones, series, strict=False)
    except InputError as error:
        raise InputError(str(error).replace("deflator", "input price")) from None


def _testable(logs: pd.DataFrame, quoted: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows, least = [], STUDY.least_periods
    for name, series in logs.items():
        if series.count() < least:
            rows.append((name, False, quoted[name], f"fewer than {least} usable prices"))
        elif np.ptp(series.dropna()) == 0:
            rows.append((name, False, quoted[name], "the price never changes"))
        elif lost := quoted[name] - series.count():
            rows.append((name, True, lost, "masked as a spike, or not covered by a further file"))
    kept = logs.drop(columns=[name for name, stays, _, _ in rows if not stays])
    if kept.shape[1] < 2:
        raise InputError(
            f"Two places with {least} prices or more are needed, and the sample has "
            f"{kept.shape[1]}. Choose more places or a longer span."
        )
    return as_frame(kept, trim=True), left_out_of(rows)


def _incomparable(data: StudyData, params: Parameters, prices: pd.DataFrame, table: str) -> str:
    if params.indices != "auto":
        return "the series are marked as indices" if params.indices else ""
    if data.kind == "stand-in" or table != "prices":
        return "the series are prices of different products"
    return "the series are indices with a common base" if looks_like_indices(prices) else ""


def _benchmark(logs: pd.DataFrame, asked: Any, is_fuel: bool) -> list[str]:
    if asked == "auto":
        return FUEL_BENCHMARK if is_fuel and set(FUEL_BENCHMARK) <= set(logs) else []
    names = list(select(logs, markets=asked)) if asked else []
    if len(names) == 1:
        raise InputError("delineation.benchmark must name two different places, or be [].")
    return names
