"""Files of transfer costs and trade flows: from their columns to routes."""

import re
from dataclasses import dataclass, field

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.data.reader.names import fold

Pair = tuple[str, str]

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


def by_route(table: pd.DataFrame | None, name: str, prices: pd.DataFrame) -> RouteSeries:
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
