"""The places that the long-run model can fit, and their source."""

from dataclasses import dataclass

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import log_prices, select
from oneprice.released.v0_2.transmission.conclusions import Leader
from oneprice.studies.sample import bounds, screened
from oneprice.studies.transmission.parameters import Parameters
from oneprice.studies.transmission.sample import LEAST_CHANGES, with_source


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
    prices, source = with_source(data, params, leader.name if leader else "")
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
    enough = shared[shared >= LEAST_CHANGES]
    if enough.empty:
        raise InputError(
            f"No place shares {LEAST_CHANGES} price changes with its source, {source.name}. "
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
