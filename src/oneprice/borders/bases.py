"""Prices relative to a base place in each country, which is what the panel tests take."""

from collections.abc import Collection, Hashable
from typing import NamedTuple

import pandas as pd

from oneprice.borders.dispersion import pair_dispersion
from oneprice.borders.pairs import as_log_prices
from oneprice.borders.places import as_locations
from oneprice.core.errors import listing
from oneprice.core.samples import position_of
from oneprice.core.types import PanelLike


class BaseGaps(NamedTuple):
    """Gaps in columns named "place / base", a row of `pairs` for each, and the `bases`."""

    gaps: pd.DataFrame
    pairs: pd.DataFrame
    bases: list[str]

    def __repr__(self) -> str:
        return f"<{self.gaps.shape[1]:,} price gaps to {listing(self.bases)}>"


def base_gaps(
    log_prices: PanelLike,
    locations: pd.DataFrame | None = None,
    *,
    bases: Collection[Hashable] = (),
    horizon: int = 2,
) -> BaseGaps:
    r"""Measure prices against one base place in each country (Beck 2003, tables 16 and 17).

    .. math:: q_{it} = p_{it} - p_{b(c),t}

    A base is paired with the places of every country that has as many as its own, or more.

    Parameters
    ----------
    log_prices, locations, horizon
        As for `pair_dispersion`. Without locations all the places are in one country.
    bases : collection of labels
        A country that has none among them gets its most complete place, and of several such the
        one whose price moves least against its own country's, and then against all.

    Returns
    -------
    BaseGaps
        Its ``pairs`` are rows of `pair_dispersion`, with the ``base`` and the ``place``.
    """
    logs = as_log_prices(log_prices)
    named = [str(logs.columns[position_of(logs.columns, name, "bases")]) for name in bases]
    pairs, country = pair_dispersion(logs, locations, horizon=horizon), pd.Series("", logs.columns)
    if locations is not None:
        country = as_locations(locations, logs.columns)["country"]
    logs, country = logs.rename(columns=str), country.rename(index=str)
    first, second = (pairs[end].astype(str) for end in ("first", "second"))
    chosen = _central(logs, pairs.assign(first=first, second=second), country, named)
    sizes = country.map(country.value_counts())
    larger = second.map(sizes) - first.map(sizes)
    forward, backward = first.isin(chosen) & (larger >= 0), second.isin(chosen) & (larger <= 0)
    leads = forward & (~backward | (first < second))
    pairs = pairs.assign(base=first.where(leads, second), place=second.where(leads, first))
    pairs = pairs[forward | backward].sort_values(["base", "place"])
    values = logs[pairs["place"]].to_numpy() - logs[pairs["base"]].to_numpy()
    names = (pairs["place"] + " / " + pairs["base"]).tolist()
    return BaseGaps(pd.DataFrame(values, logs.index, names), pairs, chosen)


def _central(
    logs: pd.DataFrame, pairs: pd.DataFrame, country: pd.Series, named: list[str]
) -> list[str]:
    ends = pairs.assign(abroad=pairs.get("border", False)).melt(
        ["dispersion", "abroad"], ["first", "second"], value_name="place"
    )
    means = ends.groupby(["place", "abroad"])["dispersion"].mean().unstack()
    # By name and rounded, so that the order of the columns cannot break a tie.
    ranks = means.reindex(index=sorted(logs), columns=[False, True]).round(12)
    ranks = ranks.set_axis(["home", "abroad"], axis=1).assign(
        unnamed=~ranks.index.isin(named), missing=logs.isna().sum(), country=country
    )
    best = ranks.sort_values(["unnamed", "missing", "home", "abroad"]).drop_duplicates("country")
    return sorted(best.index)
