"""From prices to the panel whose margins are modelled, with any costs and trade flows."""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.data.routes import Pair, RouteSeries, by_route
from oneprice.data.transforms import deflate, select
from oneprice.studies.band_tar import STUDY
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.sample import bounds, left_out_of, screened

__all__ = ["prepare"]


UNKNOWN_UNIT = "price units"


@dataclass(frozen=True)
class Sample:
    """Prices in levels, with their gaps.

    Attributes
    ----------
    extended : DataFrame
        The same prices, continued past the sample to their end.
    units : dict
        By market. Only markets with the same unit are paired.
    base : str
        The year in whose money the prices are; empty if they are nominal.
    named : list
        The routes that the parameters, the data set or a companion file name, supplier first.
    """

    prices: pd.DataFrame
    extended: pd.DataFrame
    units: dict[str, str]
    base: str
    named: list[Pair]
    costs: RouteSeries
    flows: RouteSeries
    is_rice: bool
    spikes: pd.DataFrame
    left_out: pd.DataFrame

    def pairs(self) -> list[Pair]:
        """Return every pair of comparable markets: a named route as named, else cheaper first."""
        prices = dict(zip(self.prices, self.prices.to_numpy().T, strict=True))
        pairs = []
        for first, second in combinations(prices, 2):
            if self.units[first] == self.units[second]:
                dearer = pd.Series(prices[first] - prices[second]).sum() > 0
                turned = (second, first) in self.named or dearer
                as_is = (first, second) in self.named or not turned
                pairs.append((first, second) if as_is else (second, first))
        return pairs


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Screen, deflate and cut the prices. Gaps stay, and each pair uses the periods it has."""
    usual = data["span"].iloc[0][["start", "end"]] if "span" in data else ()
    start, end = bounds(params, *usual)
    everything = data["prices"].rename(columns=str)
    quoted = select(everything, markets=params.markets or None, start=start)
    prices, spikes = screened(quoted, params.spikes)
    costs, base = data.tables.get("costs"), ""
    if params.deflate and "deflator" in data:
        base = _base_year(prices, data["deflator"])
        prices = deflate(prices, data["deflator"], base=base, strict=False)
        if costs is not None:
            # Costs belong to no one market, so regional deflators are averaged.
            index = data["deflator"].mean(axis="columns", skipna=False)
            costs = deflate(costs, index, base=base, strict=False)
    inside = select(prices, end=end)
    counts = select(quoted, end=end).count() - _masked(spikes, inside, params)
    kept, left_out = _enough(
        inside.count(), counts, select(quoted, end=end).nunique() > 1, params.max_markets
    )
    route_costs = by_route(costs, "costs", everything)
    route_flows = by_route(data.tables.get("flows"), "flows", everything)
    listed = data["routes"].itertuples(index=False, name=None) if "routes" in data else ()
    offered = [*listed] or _one_way([*route_costs.columns, *route_flows.columns])[: params.detailed]
    return Sample(
        prices=inside[kept],
        extended=prices[kept],
        units=_units(data, kept, base),
        base=base,
        named=_asked_for(params, inside[kept]) or [r for r in offered if set(r) <= set(kept)],
        costs=route_costs,
        flows=route_flows,
        is_rice=data.kind == "real" and params.data == "philippine-rice",
        spikes=spikes,
        left_out=left_out,
    )


def _masked(spikes: pd.DataFrame, prices: pd.DataFrame, params: Parameters) -> pd.Series:
    """Count each market's masked spikes among the periods of `prices`."""
    masked = spikes[spikes["period"].isin(prices.index) & (params.spikes == "mask")]
    return masked["market"].value_counts().reindex(prices.columns, fill_value=0)


def _base_year(prices: pd.DataFrame, deflator: pd.DataFrame) -> str:
    """Return the first year of the prices that the deflator covers in full."""
    for year in prices.index.year.unique():
        try:
            deflate(prices, deflator, base=str(year), strict=False)
        except InputError as error:
            refusal = error
        else:
            return str(year)
    deflate(prices, deflator, strict=False)
    raise InputError(
        "The deflator covers no whole year of the prices. Give a longer one."
    ) from refusal


def _enough(
    usable: pd.Series, quoted: pd.Series, moves: pd.Series, most: int
) -> tuple[list[str], pd.DataFrame]:
    long_enough = usable[(usable >= STUDY.least_periods) & moves]
    if len(long_enough) < STUDY.least_markets:
        raise InputError(
            f"The band-tar study needs two markets with {STUDY.least_periods} prices or more that "
            f"vary, and the sample has {len(long_enough)}. Widen start, end or markets."
            " With a deflator, check its span."
        )
    fullest = set(long_enough.nlargest(most).index)
    rows = []
    for name, total in quoted.items():
        if total > 1 and not moves[name]:
            rows.append((name, False, total, "the price never changes"))
        elif name not in long_enough:
            rows.append((name, False, total, f"fewer than {STUDY.least_periods} usable prices"))
        elif name not in fullest:
            rows.append((name, False, total, f"not among the {most} with most prices"))
        elif total > usable[name]:
            rows.append((name, True, total - usable[name], "no deflator for those periods"))
    return [name for name in usable.index if name in fullest], left_out_of(rows)


def _units(data: StudyData, markets: list[str], base: str) -> dict[str, str]:
    if "markets" not in data:
        return dict.fromkeys(markets, f"{base} money" if base else UNKNOWN_UNIT)
    units = data["markets"].set_index("market")["unit"]
    return {name: f"{base} {units[name]}".strip() for name in markets}


def _one_way(routes: list[Pair]) -> list[Pair]:
    """Keep the first mention of each pair of markets."""
    firsts: dict[frozenset[str], Pair] = {}
    for route in routes:
        firsts.setdefault(frozenset(route), route)
    return list(firsts.values())


def _asked_for(params: Parameters, prices: pd.DataFrame) -> list[Pair]:
    routes = []
    for route in params.routes:
        names = select(prices, markets=route).columns
        if len(names) != 2:
            raise InputError(f"band-tar.routes joins '{names[0]}' to itself. Name two markets.")
        routes.append((names[0], names[1]))
    return _one_way(routes)
