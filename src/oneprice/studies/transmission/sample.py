"""The places, and the source that they are set against."""

from dataclasses import dataclass

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.matching import matched
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import log_prices, periods_per_year, select
from oneprice.studies.sample import bounds, screened
from oneprice.studies.transmission.conclusions import Leader
from oneprice.studies.transmission.parameters import Parameters

__all__ = ["prepare"]

_LEAST_CHANGES = 29


@dataclass(frozen=True, eq=False)
class Prices:
    """The sample, in levels.

    Attributes
    ----------
    source : Series or None
        None until one is named, or found among the places.
    left_out : dict
        The reason, by place.
    subject : str
        What the report calls the places' prices.
    """

    places: pd.DataFrame
    source: pd.Series | None
    logs: bool
    spikes: pd.DataFrame
    left_out: dict[str, str]
    subject: str = "Prices"

    @property
    def pairs(self) -> dict[str, pd.DataFrame]:
        """Each place beside the source, as the models take them."""
        both = pd.concat([self.places, self.source], axis=1)
        both = log_prices(both) if self.logs else both
        return {place: both.iloc[:, [i, -1]] for i, place in enumerate(self.places)}


def prepare(data: StudyData, params: Parameters, leader: Leader | None = None) -> Prices:
    """Return the sample; `leader` is the source if neither the parameters nor the data name one."""
    prices, source = _with_source(data, params, leader.name if leader else "")
    start, end = bounds(params)
    places = select(prices, markets=params.markets or None, start=start, end=end)
    if source is None:
        if places.shape[1] < 2:
            raise InputError("One series has nothing to follow. Name a file as its source.")
        return Prices(places, None, params.logs, pd.DataFrame(), {})
    places = places.drop(columns=source.name, errors="ignore")
    both, spikes = screened(places.join(source), params.spikes)
    places, source = both.iloc[:, :-1], both.iloc[:, -1]
    shared = places.diff().mul(source.diff(), axis=0).count()
    enough = shared[shared >= _LEAST_CHANGES]
    if enough.empty:
        raise InputError(
            f"No place shares {_LEAST_CHANGES} price changes with its source, {source.name}. "
            "Choose another source, or a longer sample."
        )
    kept = places.columns.isin(enough.nlargest(params.max_markets).index)
    left_out = {
        place: "Others have more prices."
        if place in enough
        else "Too few prices beside the source's."
        for place in places.columns[~kept]
    }
    at_the_pump = data.kind == "real" and params.data == Parameters.defaults()["data"]
    subject = "Pump prices" if at_the_pump else "Prices"
    return Prices(places.loc[:, kept], source, params.logs, spikes, left_out, subject)


def _with_source(
    data: StudyData, params: Parameters, leader: str
) -> tuple[pd.DataFrame, pd.Series | None]:
    prices = data["prices"]
    if "source" in data:
        return _from_a_file(prices, data["source"], params.source_column)
    offered = data["sources"] if "sources" in data else prices.iloc[:, :0]
    if not (name := params.source or next(iter(offered), leader)):
        return prices, None
    return prices, select(offered.join(prices), markets=name).iloc[:, 0]


def _from_a_file(
    prices: pd.DataFrame, table: pd.DataFrame, column: str
) -> tuple[pd.DataFrame, pd.Series]:
    """Match a source by date, averaging whichever of the two is the more frequent."""
    table = select(table, markets=column or None)
    if table.shape[1] > 1:
        raise InputError(
            f"The source's file has {table.shape[1]} series: {listing(table, 8)}. "
            "Choose one with source_column."
        )
    ratio = periods_per_year(table) / periods_per_year(prices)
    if ratio > 1.5:
        table = _averaged(table, prices.index)
    elif ratio < 1 / 1.5:
        prices = _averaged(prices, table.index)
    source = matched(table, prices.index, "the source", gaps=True).iloc[:, 0]
    return prices, source.rename(f"{source.name} (source)") if source.name in prices else source


def _averaged(table: pd.DataFrame, like: pd.PeriodIndex) -> pd.DataFrame:
    periods = table.index.asfreq("D", "end").asfreq(like.freq)
    whole = pd.period_range(periods[0], periods[-1], name=table.index.name)
    return table.groupby(periods).mean().reindex(whole)
