"""The tree of joins, in which tight markets show inside loose ones."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from oneprice.core.errors import InputError
from oneprice.core.formats import number
from oneprice.delineation.verdict.results import Delineation
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.places_map import group_look

_MOST_TIMED, _MOST_NAMED = 16, 60
_LOOSE: dict[str, Any] = {"c": style.BLACK, "ls": ":"}


def market_colours(found: Delineation) -> dict[Hashable, str]:
    """Give the places of each shared market a colour, largest first; a lone place is black."""
    colours = dict.fromkeys(found.places.index, style.BLACK)
    colours |= dict.fromkeys(found.uncounted, style.GREY)
    for order, market in enumerate(found.shared_markets.values()):
        colours |= dict.fromkeys(market, group_look(order)["color"])
    return colours


def _leaves(found: Delineation) -> list[Hashable]:
    """Order the places so that no branches cross."""
    branches: dict[frozenset[Hashable], list[Hashable]] = {}
    for join in found.joins.itertuples():
        parts = (branches.pop(frozenset(side), side) for side in (join.second, join.first))
        branches[frozenset(join.first + join.second)] = [place for part in parts for place in part]
    return [place for branch in branches.values() for place in branch]


def _timing(join: Any) -> str:
    if not np.isfinite(join.half_life):
        return "" if np.isnan(join.half_life) else "no return"
    life, low, high = (
        number(value, 1 if value < 10 else 0)
        for value in (join.half_life, join.half_life_low, join.half_life_high)
    )
    return f"{life} ({low}–{high})"


def tree(found: Delineation, axes: Axes) -> Caption:
    """Plot each join at its typical gap, with its half-life."""
    if found.joins.empty:
        raise InputError("No two places share enough periods to be joined, so there is no tree.")
    leaves, colours = _leaves(found), market_colours(found)
    set_height(axes, float(np.clip(1.3 + 0.25 * len(leaves), 2.2, 7)))
    # Groups that share no period have no gap, and join at the edge.
    edge = 1.1 * np.nanmax([*found.joins["spread"], 1e-3])
    nodes = {frozenset([place]): (0.0, float(row)) for row, place in enumerate(leaves)}
    for join in found.joins.itertuples():
        (x1, y1), (x2, y2) = (nodes[frozenset(side)] for side in (join.first, join.second))
        x, y = max(edge if np.isnan(join.spread) else join.spread, x1, x2), (y1 + y2) / 2
        nodes[frozenset(join.first + join.second)] = (x, y)
        look: Any = {"c": colours[join.first[0]]} if join.linked else {"c": style.GREY, "ls": "--"}
        look = _LOOSE if join.loose else look
        axes.plot([x1, x, x, x2], [y1, y1, y2, y2], lw=1.8 if join.linked else 0.9, **look)
        if len(leaves) <= _MOST_TIMED:
            box = {"fc": "white", "ec": "none", "pad": 0.4, "alpha": 0.85}
            axes.annotate(
                _timing(join), (x, y), (3, 4), textcoords="offset points", size=7, bbox=box
            )
    named = leaves if len(leaves) <= _MOST_NAMED else []
    axes.set_yticks(range(len(named)), [style.label(place, 30) for place in named])
    for label, place in zip(axes.get_yticklabels(), named, strict=True):
        label.set(color=colours[place], fontsize=8 if len(named) <= 30 else 6)
    axes.set(
        xlim=(0, 1.08 * edge), ylim=(len(leaves) - 0.5, -0.7), xlabel="Typical gap between prices"
    )
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    if found.joins["linked"].any():
        axes.plot([], [], c=style.BLUE, lw=1.8, label="One market")
    if found.joins["loose"].any():
        axes.plot([], [], lw=0.9, label="Loosely tied", **_LOOSE)
    if not (found.joins["linked"] | found.joins["loose"]).all():
        axes.plot([], [], c=style.GREY, lw=0.9, ls="--", label="No link shown")
    timed = f"Beside each join: the {found.unit}s in which a deviation halves, with an interval."
    return Caption(
        caption="How the places join, from the tightest gap to the loosest",
        note=timed if len(leaves) <= _MOST_TIMED else "",
        alt=f"A tree of the places, joined at their typical gaps. {found.conclusion}",
    )
