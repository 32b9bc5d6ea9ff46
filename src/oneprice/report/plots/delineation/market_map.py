"""The markets on a map, and each place's tie and premium."""

from collections.abc import Hashable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import FuncNorm

from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError
from oneprice.core.formats import number, percent
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.ties import (
    CUT_OFF,
    LEAST_PRICES,
    LOOSELY_TIED,
    PARTLY_TIED,
    UNCLEAR_TIE,
    WEAK_TIE,
)
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height, split
from oneprice.report.plots.places_map import HOLLOW, group_look, places_map, short_name

_MOST_NAMED, _MOST_LINKS, _MOST_KEYS, _MOST_TIES = 24, 12, 6, 16
_ALONE: dict[str, dict[str, Any]] = {
    CUT_OFF: {"marker": "X", "color": style.BLACK, "ms": 8.5, "zorder": 5},
    LOOSELY_TIED: {
        "marker": "D",
        "color": style.BLACK,
        "mfc": "white",
        "mec": style.BLACK,
        "mew": 1,
    },
    PARTLY_TIED: {"marker": "o", "color": "#555555"},
    UNCLEAR_TIE: {"marker": "o", "color": "#B5B5B5"},
}


def _groups(found: Delineation) -> tuple[dict[str, list[Hashable]], dict[str, dict[str, Any]]]:
    """Return the places under each label of the legend, and how to mark them."""
    groups, looks = {}, {}
    for order, (n, market) in enumerate(found.shared_markets.items()):
        label = f"{'' if order < _MOST_KEYS else '_'}Market {n}: {len(market)} places"
        groups[label], looks[label] = market, group_look(order)
    for standing, places in found.alone.items():
        groups[standing.capitalize()], looks[standing.capitalize()] = places, _ALONE[standing]
    groups["Too few prices"] = found.uncounted
    looks["Too few prices"] = HOLLOW | {"ms": 4, "zorder": 3.5}
    return groups, looks


def _main_places(found: Delineation) -> list[Hashable]:
    """Return the places to name: the heads of markets, those that stand out, the best covered."""
    heads = [place for market in found.shared_markets.values() for place in market[:2]]
    dearest = found.ties["premium"].nlargest(2).index
    covered = found.places["present"].sort_values(ascending=False, kind="stable").index
    named = [*heads[:6], *found.cut_off[:6], *found.ties.index[:3], *dearest, *heads, *covered]
    return list(dict.fromkeys(named))[:_MOST_NAMED]


def _draw_links(found: Delineation, axes: Axes, points: pd.DataFrame) -> str:
    """If links are few, join the two closest prices of each and write their gap; return a note."""
    if not 0 < len(linked := found.joins[found.joins["linked"]]) <= _MOST_LINKS:
        return ""
    spreads = found.pairs["spread"].dropna().to_dict()
    groups, looks = _groups(found)
    colours = {place: looks[label]["color"] for label in groups for place in groups[label]}
    for join in linked.itertuples():
        sides = ([p for p in side if p in points.index] for side in (join.first, join.second))
        gaps = {(a, b): spreads.get((a, b), spreads.get((b, a))) for a, b in product(*sides)}
        if known := {pair: gap for pair, gap in gaps.items() if gap is not None}:
            pair = min(known, key=known.__getitem__)
            ends = points.loc[list(pair)]
            axes.plot(ends["x"], ends["y"], c=colours[pair[0]], lw=1.1, alpha=0.7, zorder=2)
            span = np.abs(np.diff(ends, axis=0)[0]) / np.ptp([axes.get_xlim(), axes.get_ylim()], 1)
            if span.max() > 0.12:  # A shorter line would be hidden by its figure.
                look: Any = {"ha": "center", "va": "center", "size": 7}
                box = {"fc": "white", "ec": "none", "pad": 0.6}
                x, y = ends.mean()
                axes.text(x, y, percent(known[pair]), bbox=box, **look)
    return "A line is a link between prices, not a trade route, and its figure their typical gap. "


def market_map(
    found: Delineation,
    axes: Axes,
    coordinates: pd.DataFrame | None = None,
    shapes: tuple[float, float] = (1.5, 2.0),
) -> Caption:
    """Plot the places by market, or by how they stand alone."""
    groups, looks = _groups(found)
    named = _main_places(found)
    drawn = places_map(axes, coordinates, groups=groups, looks=looks, named=named, shapes=shapes)
    return Caption(
        caption="The places and their markets",
        note=_draw_links(found, axes, drawn.points) + drawn.note,
        alt=f"A map of the places, marked by market. {found.conclusion}",
    )


def _measured(found: Delineation, column: str) -> pd.DataFrame:
    if (table := found.ties.dropna(subset=column)).empty:
        raise InputError(f"No place has {LEAST_PRICES} prices to compare, so none has a {column}.")
    return table


def signed(share: float) -> str:
    """Write a premium as a percentage with its sign."""
    return f"{'+' if share >= 0.005 else ''}{percent(share)}"


def premiums(
    found: Delineation,
    axes: Axes,
    coordinates: pd.DataFrame | None = None,
    shapes: tuple[float, float] = (1.5, 2.0),
) -> Caption:
    """Plot on a map how far each place's price usually lies above the median place's."""
    logs = _measured(found, "premium")["premium"]
    ends = logs.sort_values().index
    named = [place for pair in zip(ends[::-1], ends, strict=True) for place in pair]

    # One place with an odd unit must not leave all the others pale.
    reach, shares = max(logs.abs().quantile(0.95), 0.03), np.expm1(logs)
    drawn = places_map(
        axes,
        coordinates,
        values=shares,
        named={
            place: f"{short_name(place)} {signed(shares[place])}" for place in named[:_MOST_TIES]
        },
        label="Against the median place",
        ticks=signed,
        shapes=shapes,
        cmap="RdBu_r",
        norm=FuncNorm((np.log1p, np.expm1), np.expm1(-reach), np.expm1(reach)),
    )
    return Caption(
        caption="Where prices are usually higher, and where lower",
        note=f"Each place is compared with the others in the periods that it has. {drawn.note}",
        alt=f"A map of the premiums, from {signed(shares.min())} in {ends[0]} to "
        f"{signed(shares.max())} in {ends[-1]}.",
    )


def ties(found: Delineation, axes: Axes, most: int = 60) -> Caption:
    """Plot the weakest ties with their intervals, marked as on the map."""
    table = _measured(found, "tie")
    median, shown = table["tie"].median(), table.head(most)
    rows = pd.Series(np.arange(len(shown)), shown.index)
    set_height(axes, float(np.clip(1.3 + 0.17 * len(shown), 2.2, 9)))
    axes.axvspan(0, WEAK_TIE, color="#F1F1F1", lw=0, zorder=0)
    axes.axvline(median, color=style.BLACK, lw=0.8, ls=":")
    axes.hlines(rows, shown["tie_low"], shown["tie_high"], color=style.GREY, lw=1)
    groups, looks = _groups(found)
    for label, places in groups.items():
        if len(some := shown[shown.index.isin(places)]):
            look = {"mec": "white", "mew": 0.5, "ms": 6, "clip_on": False, **looks[label]}
            axes.plot(some["tie"], rows[some.index], ls="", label=label, **look)
    axes.set_yticks(rows, [short_name(place) for place in shown.index], size=7.5)
    axes.set(xlim=(0, 1), ylim=(len(shown) - 0.4, -0.6), xlabel="Tie to the other places")
    axes.tick_params(axis="y", length=0)
    which = "Each place's tie" if len(shown) == len(table) else f"The {len(shown)} weakest ties"
    return Caption(
        caption=f"{which} to the others",
        note=f"Bars are {percent(1 - found.level)} intervals, and the dotted line is the median "
        "tie. A place in no market whose whole bar is in the shade is cut off.",
        alt=f"A dot plot of the ties, from {number(shown['tie'].iloc[0], 2)} in {shown.index[0]}.",
    )


def overview(
    found: Delineation, axes: Axes, coordinates: pd.DataFrame | None = None, by: str = "market"
) -> Caption:
    """Plot the map of the markets, or of the premiums, beside the weakest ties."""
    maps = {"market": market_map, "premium": premiums}
    check_choice("by", by, maps)
    if found.ties["tie"].count() < 3:
        return maps[by](found, axes, coordinates)
    left, right = split(axes, 1, 2)[0]
    left.get_gridspec().set_width_ratios([2.5, 1])
    on_map = maps[by](found, left, coordinates, shapes=(1.0, 1.35))
    weakest = ties(found, right, _MOST_TIES)
    set_height(left, 4.3)
    return Caption(
        caption=f"The {by}s, and {weakest.caption[0].lower()}{weakest.caption[1:]}",
        note=f"{weakest.note} {on_map.note}",
        alt=f"{on_map.alt} {weakest.alt}",
    )
