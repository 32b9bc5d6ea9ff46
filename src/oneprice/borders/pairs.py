"""Every pair of places: their relative prices a block at a time, and what lies between them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from oneprice.borders.places import as_locations
from oneprice.core.calendars import calendar_of
from oneprice.core.checks import as_panel
from oneprice.core.geography import great_circle
from oneprice.core.types import PanelLike

SCOPES = ("Within a country", "Within a continent", "Between continents")
ALL_PAIRS, ACROSS = "All pairs", "Across borders"
MOST_GROUPS, LEAST_PAIRS = 9, 6
# Dispersion is shown in thousandths, as Beck (2003) shows it.
SCALE = 1000
# Below so many places squared times periods, looping over the places costs more than the pairs.
_SMALL = 50_000


def as_log_prices(values: PanelLike) -> pd.DataFrame:
    """Return a panel of floats with two places or more. Gaps are allowed."""
    return as_panel(values, least=0, gaps=True, constant=True)


def years_in(index: pd.Index) -> float:
    """Return the length of one period in years; NaN without dates."""
    calendar = calendar_of(index)
    return np.nan if calendar is None else 1 / calendar.per_year


def pair_blocks(values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield the differences between one place and those later ones that have the same gaps.

    Each item is the pairs' positions in `pair_table`, the periods that both places of a pair
    have, and the differences in those periods, a pair in each row. So memory is that of `values`.
    """
    series = np.ascontiguousarray(values.T)
    count, seen = len(series), ~np.isnan(series)
    if count**2 * len(values) <= _SMALL and (seen == seen[0]).all():
        firsts, seconds = np.triu_indices(count, 1)
        yield np.arange(len(firsts)), seen[0], (series[seconds] - series[firsts])[:, seen[0]]
        return
    kinds = pd.factorize(np.array([row.tobytes() for row in seen], dtype=object))[0]
    offset = 0
    for first in range(count - 1):
        later = kinds[first + 1 :]
        for kind in np.unique(later):
            partners = np.flatnonzero(later == kind)
            shared = seen[first] & seen[first + 1 + partners[0]]
            gaps = series[first + 1 + partners] - series[first]
            yield offset + partners, shared, gaps if shared.all() else gaps[:, shared]
        offset += len(later)


def pair_table(places: pd.Index, locations: pd.DataFrame | None) -> pd.DataFrame:
    """Return a row for each pair: ``first``, ``second`` and, with locations, their geography."""
    first, second = np.triu_indices(len(places), 1)
    columns = {
        "first": pd.Categorical.from_codes(first, places),
        "second": pd.Categorical.from_codes(second, places),
    }
    if locations is None:
        return pd.DataFrame(columns)
    table = as_locations(locations, places)
    country, countries = pd.factorize(table["country"])
    continent = pd.factorize(table["continent"])[0]
    border = country[first] != country[second]
    scope = border.astype(int) + (continent[first] != continent[second])
    coordinates = table["latitude"].to_numpy(), table["longitude"].to_numpy()
    distance = great_circle(*coordinates, first, second)
    if "unplaced" in table:
        lost = table["unplaced"].to_numpy()
        distance = np.where(lost[first] | lost[second] | (distance <= 0), np.nan, distance)
    geography = {
        "first_country": pd.Categorical.from_codes(country[first], countries),
        "second_country": pd.Categorical.from_codes(country[second], countries),
        "countries": _joined(table["country"], first, second),
        "blocs": _joined(table["bloc"], first, second),
        "scope": pd.Categorical.from_codes(scope, SCOPES),
        "border": border,
        "distance": distance,
    }
    return pd.DataFrame(columns | geography)


def groups(pairs: pd.DataFrame) -> dict[str, pd.Series]:
    """Pick out all pairs, then the paper's groups; not one that is empty or repeats another."""
    picks = {ALL_PAIRS: pd.Series(True, pairs.index)}
    if "border" in pairs:
        picks |= {SCOPES[0]: ~pairs["border"], ACROSS: pairs["border"]}
        picks |= {scope: pairs["scope"] == scope for scope in SCOPES[1:]}
    distinct = {mask.to_numpy().tobytes(): name for name, mask in reversed(picks.items())}
    return {name: mask for name, mask in picks.items() if mask.any() and name in distinct.values()}


def bloc_groups(pairs: pd.DataFrame) -> dict[str, pd.Series]:
    """Pick out the pairs across borders by the blocs that they join, if those are few."""
    if "border" not in pairs:
        return {}
    names = pairs.loc[pairs["border"], "blocs"].drop_duplicates().sort_values()
    few = names if 1 < len(names) <= MOST_GROUPS else []
    return {name: pairs["border"] & (pairs["blocs"] == name) for name in few}


def _joined(labels: pd.Series, first: np.ndarray, second: np.ndarray) -> pd.Categorical:
    """Label pairs "A–B" whichever comes first, or "A" if both are in A."""
    codes, names = pd.factorize(labels.to_numpy(object))
    low, high = np.minimum(codes[first], codes[second]), np.maximum(codes[first], codes[second])
    cells, present = pd.factorize(low * len(names) + high, sort=True)
    ends = (divmod(cell, len(names)) for cell in present)
    joined = [names[a] if a == b else f"{names[a]}–{names[b]}" for a, b in ends]
    return pd.Categorical.from_codes(cells, joined)
