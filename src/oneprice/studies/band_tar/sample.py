"""From prices to the panel whose margins are modelled, with any costs and trade flows."""

import re
from dataclasses import dataclass, field
from itertools import combinations

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.data.dataset import StudyData
from oneprice.data.reader.names import fold
from oneprice.data.transforms import deflate, select
from oneprice.studies.band_tar import STUDY
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.sample import screened

__all__ = ["prepare"]

Pair = tuple[str, str]

UNKNOWN_UNIT = "price units"
_BETWEEN = re.compile(r" to |->|[-–—→/]")


@dataclass(frozen=True)
class RouteSeries:
    """Dated values by (from, to), or one series that is `common` to every route."""

    columns: dict[Pair, pd.Series] = field(default_factory=dict)
    common: pd.Series | None = None

    def either_way(self, first: str, second: str) -> pd.Series | None:
        """Return the values of a route, or failing that of its reverse."""
        return self.columns.get((first, second), self.columns.get((second, first), self.common))

    def net(self, first: str, second: str) -> pd.Series | None:
        """Return the values from `first` to `second`, less those the other way."""
        there, back = self.columns.get((first, second)), self.columns.get((second, first))
        if back is None:
            return there
        return -back if there is None else there.sub(back, fill_value=0)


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
    span = data["span"].iloc[0] if "span" in data else {"start": None, "end": None}
    start = span["start"] if params.start == "auto" else params.start
    end = span["end"] if params.end == "auto" else params.end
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
    route_costs = _by_route(costs, "costs", everything)
    route_flows = _by_route(data.tables.get("flows"), "flows", everything)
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
    left_out = pd.DataFrame(rows, columns=["market", "kept", "observations", "reason"])
    return [name for name in usable.index if name in fullest], left_out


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


def _by_route(table: pd.DataFrame | None, name: str, prices: pd.DataFrame) -> RouteSeries:
    """Match columns headed "A - B" or "A to B" to markets. One column of costs serves all."""
    if table is None:
        return RouteSeries()
    if table.index.freqstr != prices.index.freqstr or not table.index.isin(prices.index).any():
        raise InputError(
            f"The {name} run from {table.index[0]} to {table.index[-1]}, and the prices from "
            f"{prices.index[0]} to {prices.index[-1]}. Give them for the same periods, at the same "
            "frequency."
        )
    markets = {fold(market): market for market in prices.columns}
    routes = {column: _route(str(column), markets) for column in table.columns}
    unmatched = [f"'{column}'" for column, route in routes.items() if route is None]
    if unmatched and name == "costs" and len(routes) == 1:
        return RouteSeries(common=table.iloc[:, 0])
    if unmatched:
        raise InputError(
            f"In the file of {name}, no route is named by {listing(unmatched)}. Head each column "
            f"with two markets, such as '{prices.columns[0]} - {prices.columns[-1]}'."
        )
    return RouteSeries({route: table[column] for column, route in routes.items() if route})


def _route(heading: str, markets: dict[str, str]) -> Pair | None:
    # A market's own name may hold a hyphen, so every split is tried.
    for mark in _BETWEEN.finditer(heading := fold(heading)):
        first, second = fold(heading[: mark.start()]), fold(heading[mark.end() :])
        if first != second and first in markets and second in markets:
            return markets[first], markets[second]
    return None
