"""A table of routes as a user writes it, turned into pairs of places and values by period."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.change.gaps import Gaps, gaps_of
from oneprice.core.coordinates import checked_coordinates
from oneprice.core.errors import InputError, listing
from oneprice.core.geography import great_circle
from oneprice.core.matching import rows_named
from oneprice.core.samples import position_of

DISTANCE = "distance_100km"
_MOST_ROUTES = 600
_DATE_HEADINGS = {"date", "period", "month", "week", "quarter", "year", "day", "time"}


class Routes(NamedTuple):
    """The routes' gaps; which routes and periods are listed; and each attribute on those axes."""

    gaps: Gaps
    listed: np.ndarray
    attributes: dict[str, np.ndarray]


def routes_of(prices: pd.DataFrame, routes: object, coordinates: pd.DataFrame | None) -> Routes:
    """Read the routes, or pair all places; add the distances that `coordinates` imply."""
    if routes is None:
        gaps = gaps_of(prices, _MOST_ROUTES)
        found = Routes(gaps, gaps.seen, {})
    else:
        found = _listed(prices, _as_table(routes))
    if coordinates is None:
        return found
    gaps = found.gaps
    points = checked_coordinates(coordinates).reindex(gaps.prices.columns).to_numpy()
    hundreds = great_circle(points[:, 0], points[:, 1], gaps.first, gaps.second) / 100
    return found._replace(
        attributes=found.attributes | {DISTANCE: hundreds[:, None] + 0 * found.listed}
    )


def _as_table(routes: object) -> pd.DataFrame:
    table = routes.to_pandas() if hasattr(routes, "to_pandas") else pd.DataFrame(routes)
    if table.index.nlevels > 1 or table.index.name is not None:
        table = table.reset_index()
    if table.empty:
        raise InputError("The table of routes is empty. Give a row for each route.")
    return table


def _listed(prices: pd.DataFrame, table: pd.DataFrame) -> Routes:
    when = next((name for name in table if _holds_dates(table[name])), None)
    words = [
        name for name in table if name != when and not pd.api.types.is_numeric_dtype(table[name])
    ]
    candidates = words if len(words) > 1 else [name for name in table if name != when]
    ends = [name for name in candidates if table[name].isin(prices.columns).any()][:2]
    if len(ends) < 2:
        raise InputError(
            "The routes need two columns of places, spelt as in the prices: "
            f"{listing(prices.columns)}."
        )
    codes = np.column_stack([_positions(table[end], prices.columns) for end in ends])
    if (loops := codes[:, 0] == codes[:, 1]).any():
        raise InputError(
            f"A route leads from {table[ends[0]][loops].iloc[0]} to itself. Leave it out."
        )
    # A route is the same in both directions, and runs the way that it is first listed.
    _, firsts, route = np.unique(np.sort(codes), axis=0, return_index=True, return_inverse=True)
    route, shape = route.ravel(), (len(firsts), len(prices))
    rows, periods = _periods(table, when, prices.index)
    listed = np.zeros(shape, dtype=bool)
    listed[route[rows], periods] = True

    attributes = {}
    for name in (name for name in table if name not in (when, *ends, *words)):
        values, cells = table[name].to_numpy(float, na_value=np.nan)[rows], np.full(shape, np.nan)
        cells[route[rows], periods] = values
        if len(clash := rows[~np.isclose(cells[route[rows], periods], values, equal_nan=True)]):
            raise InputError(
                f"The route from {listing(table[ends].iloc[clash[0]])} has two values of {name} at "
                "once. Keep one row for each route, or for each route and date."
            )
        attributes[str(name)] = cells
    unused = [name for name in words if name not in ends]
    notes = (f"Not used, as they are not numbers: {listing(unused)}.",) * bool(unused)
    return Routes(Gaps(prices, codes[firsts, 0], codes[firsts, 1], notes), listed, attributes)


def _holds_dates(column: pd.Series) -> bool:
    is_time = column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype)
    return is_time or str(column.name).casefold() in _DATE_HEADINGS


def _positions(places: pd.Series, columns: pd.Index) -> np.ndarray:
    codes, names = pd.factorize(places, use_na_sentinel=False)
    return np.array([position_of(columns, name, "routes") for name in names])[codes]


def _periods(table: pd.DataFrame, when: object, index: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """Return each row of the table with each period that it covers."""
    if when is None:
        covered = [np.arange(len(index))] * len(table)
    else:
        codes, labels = pd.factorize(table[when], use_na_sentinel=False)
        own = {str(label): np.array([row]) for row, label in enumerate(index)}
        named = [own[str(one)] if str(one) in own else rows_named(index, one) for one in labels]
        covered = [named[code] for code in codes]
    if not any(map(len, covered)):
        raise InputError(
            f"No date in the routes' column '{when}' is one of the prices'. Check them."
        )
    return np.repeat(np.arange(len(table)), list(map(len, covered))), np.concatenate(covered)
