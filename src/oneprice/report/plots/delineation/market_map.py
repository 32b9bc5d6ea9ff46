"""The markets on a map of the places' coordinates."""

from collections.abc import Hashable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.core.coordinates import checked_coordinates
from oneprice.core.errors import InputError
from oneprice.core.formats import count, percent
from oneprice.core.geography import EARTH_RADIUS_KM
from oneprice.delineation.verdict.results import Delineation
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.delineation.market_tree import market_colours

_HEIGHT = 3.7
_MOST_NAMED, _MOST_GAPS, _MOST_KEYS = 40, 12, 8
_MARKERS = "osD^vP"
_KM_A_DEGREE = np.pi * EARTH_RADIUS_KM / 180
_LABEL_OFFSETS = [
    (7, 3, "left"),
    (7, -10, "left"),
    (-7, 3, "right"),
    (-7, -10, "right"),
    (0, 8, "center"),
    (0, -15, "center"),
    (9, -18, "left"),
]


def _points(coordinates: pd.DataFrame) -> pd.DataFrame:
    """Return x and y in degrees, with series from one place set a little apart."""
    east, north = (coordinates[axis].astype(float) for axis in ("longitude", "latitude"))
    # Places on both sides of the date line stay together.
    east = east % 360 if np.ptp(east % 360) < np.ptp(east) - 1e-9 else east
    extent = max(np.ptp(east), np.ptp(north), 0.01)
    turn = coordinates.groupby(["latitude", "longitude"]).cumcount()
    return pd.DataFrame({"x": east, "y": north - 0.04 * extent * turn})


def _frame(axes: Axes, points: pd.DataFrame) -> None:
    """Give the axes true proportions, degrees and a scale."""
    squeeze = max(np.cos(np.radians(points["y"].mean())), 0.1)
    height = 1.35 * max(np.ptp(points["y"]), np.ptp(points["x"]) * squeeze / 1.9, 0.05)
    width = 2.2 * height / squeeze
    x, y = ((points[axis].min() + points[axis].max()) / 2 for axis in "xy")
    axes.set(xlim=(x - width / 2, x + width / 2), ylim=(y - height / 2, y + height / 2))
    axes.set_aspect(1 / squeeze)
    axes.xaxis.set_major_formatter(lambda v, _: _degrees((v + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda v, _: _degrees(v, "NS"))
    axes.grid(True)
    axes.spines[:].set_visible(True)
    most = width / 5 * squeeze * _KM_A_DEGREE
    power = 10 ** np.floor(np.log10(most))
    km = max(step * power for step in (1, 2, 5) if step * power <= most)
    left, low = x - 0.47 * width, y - 0.45 * height
    axes.plot([left, left + km / squeeze / _KM_A_DEGREE], [low, low], c=style.BLACK, lw=2)
    axes.annotate(f"{km:,g} km", (left, low), (0, 4), textcoords="offset points", size=7.5)


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):.6g}°{sides[int(value < 0)] if abs(value) > 1e-9 else ''}"


def _links(found: Delineation, points: pd.DataFrame) -> list[tuple[Hashable, Hashable, float]]:
    """Return for each linked join its two closest prices on the map, and their typical gap."""
    spreads, links = found.pairs["spread"].dropna().to_dict(), []
    for join in found.joins[found.joins["linked"]].itertuples():
        sides = (
            [place for place in side if place in points.index] for side in (join.first, join.second)
        )
        gaps = {(a, b): spreads.get((a, b), spreads.get((b, a))) for a, b in product(*sides)}
        if known := {pair: gap for pair, gap in gaps.items() if gap is not None}:
            pair = min(known, key=known.__getitem__)
            links.append((*pair, known[pair]))
    return links


def _name(axes: Axes, points: pd.DataFrame, colours: dict[Hashable, str]) -> None:
    """Write each name on the first side of its point that is free; leave it out if none is."""
    axes.get_figure().draw_without_rendering()  # type: ignore[union-attr]
    taken = [text.get_window_extent() for text in axes.texts]
    ends = [np.asarray(line.get_xydata()) for line in axes.lines if line.get_linestyle() == "-"]
    along = [np.linspace(first, last, 60) for first, last in ends]
    dots, strokes = (axes.transData.transform(xy) for xy in (points.to_numpy(), np.vstack(along)))
    for place, point in points.iterrows():
        for obstacles, (right, up, side) in product(
            (np.vstack([dots, strokes]), dots), _LABEL_OFFSETS
        ):
            look: Any = {"textcoords": "offset points", "ha": side, "size": 8, "c": colours[place]}
            text = axes.annotate(style.label(place, 28), tuple(point), (right, up), **look)
            box = text.get_window_extent()
            if not box.count_overlaps(taken) and not box.padded(3).count_contains(obstacles):
                taken.append(box)
                break
            text.remove()


def _located(found: Delineation, coordinates: pd.DataFrame | None) -> pd.DataFrame:
    if not isinstance(coordinates, pd.DataFrame):
        raise InputError(
            "A map needs coordinates: a frame of latitude and longitude, indexed by place."
        )
    located = checked_coordinates(coordinates[coordinates.index.isin(found.places.index)])
    if len(located.drop_duplicates()) < 2:
        raise InputError(
            "A map needs two places with different coordinates. Index them by the names of the "
            f"prices, such as '{found.places.index[0]}'."
        )
    return located


def market_map(found: Delineation, axes: Axes, coordinates: pd.DataFrame | None = None) -> Caption:
    """Plot the places by market, with the links that join them."""
    points, colours = _points(_located(found, coordinates)), market_colours(found)
    set_height(axes, _HEIGHT)
    _frame(axes, points)
    links = _links(found, points)
    for first, second, gap in links:
        ends = points.loc[[first, second]]
        axes.plot(ends["x"], ends["y"], c=colours[first], lw=1.1, alpha=0.7, zorder=2)
        if len(links) <= _MOST_GAPS:
            box = {"fc": "white", "ec": "none", "pad": 0.6}
            x, y = ends.mean()
            axes.text(x, y, percent(gap), size=7, ha="center", va="center", bbox=box)

    def mark(places: list[Hashable], label: str, **look: Any) -> None:
        if len(shown := points[points.index.isin(places)]):
            look |= {"c": colours[places[0]], "ms": 7 if len(points) <= _MOST_NAMED else 4}
            axes.plot(shown["x"], shown["y"], ls="", zorder=4, label=label, **look)

    shared = [(n, market) for n, market in enumerate(found.markets, 1) if len(market) > 1]
    for order, (n, market) in enumerate(sorted(shared, key=lambda item: -len(item[1]))):
        marker = _MARKERS[(order + order // len(_MARKERS)) % len(_MARKERS)]
        mark(
            market, f"Market {n}: {len(market)} places" if order < _MOST_KEYS else "", marker=marker
        )
    alone = [market[0] for market in found.counted_markets if len(market) == 1]
    mark(alone, "Linked to no other", marker="X")
    mark(found.uncounted, "Too few prices", marker="o", mfc="white")
    if len(points) <= _MOST_NAMED:
        _name(axes, points, colours)
    note = "A line is a link between prices, not a trade route"
    note += ", and its figure is their typical gap." if 0 < len(links) <= _MOST_GAPS else "."
    note = note if links else "No link was shown."
    if absent := len(found.places) - len(points):
        note += f" Not shown, for want of coordinates: {count(absent, 'place')}."
    return Caption(
        caption="The places and their markets",
        note=note,
        alt=f"A map of the places, marked by market. {found.conclusion}",
    )
