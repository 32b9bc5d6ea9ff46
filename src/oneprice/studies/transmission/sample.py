"""The places, and the source that they are set against."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.matching import matched
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import log_prices, periods_per_year, select
from oneprice.moved import retired_names
from oneprice.studies.sample import bounds, screened
from oneprice.studies.transmission.parameters import Parameters

__all__ = ["choose"]

# The long-run model needs so many price changes that a place shares with its source.
LEAST_CHANGES = 29
_MOST_IN_A_NETWORK = 12


@dataclass(frozen=True, eq=False)
class Sample:
    """The prices of a study.

    Attributes
    ----------
    levels : DataFrame
        The places, and last any source that the parameters or the data name.
    source : str
        Its name; empty if there is none.
    spikes : DataFrame
        The prices that look like errors.
    coordinates : DataFrame or None
    subject, title : str
        What the report calls the places' prices, and the data.
    """

    levels: pd.DataFrame
    source: str
    logs: bool
    spikes: pd.DataFrame
    coordinates: pd.DataFrame | None
    subject: str
    title: str

    @property
    def prices(self) -> pd.DataFrame:
        """The prices as the models take them: in logs, if so chosen."""
        return log_prices(self.levels) if self.logs else self.levels

    def fullest(self, source: Hashable) -> pd.DataFrame:
        """Return the levels of a source and the places with most prices: twelve in all at most."""
        counts = self.levels.count()
        ranked = counts.where(counts.index != source, len(self.levels) + 1)
        return self.levels.loc[:, counts.index.isin(ranked.nlargest(_MOST_IN_A_NETWORK).index)]


def choose(data: StudyData, params: Parameters) -> Sample:
    """Return the sample that the parameters describe."""
    prices, source = with_source(data, params, "")
    start, end = bounds(params)
    levels = select(prices, markets=params.markets or None, start=start, end=end)
    if source is not None:
        levels = levels.drop(columns=source.name, errors="ignore").join(source)
    if levels.shape[1] < 2:
        raise InputError("One series has nothing to follow. Name a file as its source.")
    levels, spikes = screened(levels, params.spikes)
    at_the_pump = data.kind == "real" and params.data == Parameters.defaults()["data"]
    return Sample(
        levels=levels,
        source="" if source is None else source.name,
        logs=params.logs,
        spikes=spikes,
        coordinates=data.tables.get("coordinates"),
        subject="Pump prices" if at_the_pump else "Prices",
        title=data.title,
    )


def with_source(
    data: StudyData, params: Parameters, leader: str
) -> tuple[pd.DataFrame, pd.Series | None]:
    """Return the prices and their source: the one named, the data set's own, or `leader`."""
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


__getattr__ = retired_names(__name__)
