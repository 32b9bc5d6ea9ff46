"""Places on a map with land and borders, coloured by a value or by a group."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from oneprice.core.coordinates import checked_coordinates
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.core.geography import EARTH_RADIUS_KM
from oneprice.report import style
from oneprice.report.drawing import set_height
from oneprice.report.plots.outlines import BORDERS_NOTE, Frame, outlines, together
from oneprice.report.plots.point_labels import label_points

SEA, LAND, COAST, BORDER = "#DCE9F2", "#F7F5EF", "#A9BFCE", "#9A948A"
HOLLOW: dict[str, Any] = {"marker": "o", "color": style.GREY, "mfc": "white", "mec": style.GREY}

_HEIGHT_INCHES = 4.0
_MARKERS = "osD^vP"
_MOST_NAMED, _MANY = 30, 45
_LONGEST_NAME = 24
_KM_A_DEGREE = np.pi * EARTH_RADIUS_KM / 180


@dataclass(frozen=True)
class PlacesMap:
    """What was drawn: the ``x`` and ``y`` of each place on the axes, and the figure's note."""

    points: pd.DataFrame
    note: str


def places_map(
    axes: Axes,
    coordinates: pd.DataFrame | None,
    *,
    values: pd.Series | None = None,
    groups: Mapping[str, Sequence[Hashable]] | None = None,
    looks: Mapping[str, Mapping[str, Any]] | None = None,
    named: Iterable[Hashable] | Mapping[Hashable, str] | None = None,
    label: str = "",
    ticks: Callable[[float], str] | None = None,
    shapes: tuple[float, float] = (1.5, 2.0),
    **scale: Any,
) -> PlacesMap:
    """Draw the places of `values` and of `groups` on their land.

    Parameters
    ----------
    axes : Axes
    coordinates : DataFrame
        ``latitude`` and ``longitude`` in degrees, by place. Other places in it are ignored.
    values : Series
        Colours its places along a colour bar. A missing value is drawn hollow.
    groups : mapping
        A label for the legend, and its places. A label that begins with "_" is not listed. A place
        that also has a value is drawn as one of its group.
    looks : mapping
        For a group's label, arguments of `Axes.plot` such as ``marker`` and ``color``.
    named : list or mapping
        The places to name, the most important first, or the text for each. A name is left out
        where there is no room. By default, the first 30 places.
    label, ticks
        The colour bar's title, and how it writes a value.
    shapes : pair of float
        The least and the most that the frame's width may be, over its height.
    **scale
        For the values: ``cmap``, and ``vmin`` and ``vmax`` or ``norm``.
    """
    groups = dict(groups or {})
    grouped = [place for places in groups.values() for place in places]
    valued = pd.Series(dtype=float) if values is None else values.drop(grouped, errors="ignore")
    places = pd.Index([*grouped, *valued.index], tupleize_cols=False)
    points = points_of(located(coordinates, places))
    set_height(axes, _HEIGHT_INCHES)
    draw_land(axes, Frame.around(points["x"], points["y"], shapes))

    size = 7.0 if len(points) <= _MANY else 5.5
    if len(known := valued[valued.index.isin(points.index)].dropna()):
        x, y = points.loc[known.index].to_numpy().T
        edge: Any = {"edgecolors": style.BLACK, "linewidths": 0.4, "zorder": 4}
        dots = axes.scatter(x, y, (size + 1) ** 2, known.to_numpy(float), **edge, **scale)
        bar = axes.figure.colorbar(dots, cax=axes.inset_axes((1.03, 0.15, 0.03, 0.7)), label=label)
        if ticks:
            bar.ax.yaxis.set_major_formatter(lambda value, _: ticks(value))
    groups["No estimate"] = [*groups.get("No estimate", []), *valued.index[valued.isna()]]
    looks = {"No estimate": HOLLOW, **(looks or {})}
    for order, (name, members) in enumerate(groups.items()):
        if len(shown := points[points.index.isin(members)]):
            look = {"ms": size, "mec": "white", "mew": 0.5, "zorder": 4, **group_look(order)}
            axes.plot(shown["x"], shown["y"], ls="", label=name, **{**look, **looks.get(name, {})})

    named = places[:_MOST_NAMED] if named is None else named
    texts = named if isinstance(named, Mapping) else {p: short_name(p) for p in named}
    label_points(axes, points, {p: text for p, text in texts.items() if p in points.index}, size)
    note = BORDERS_NOTE
    if absent := len(places) - len(points):
        note = f"Not shown, for want of coordinates: {count(absent, 'place')}. {note}"
    return PlacesMap(points, note)


def short_name(place: Hashable) -> str:
    """Make a name fit a map; a long one loses its closing remark in brackets first."""
    name = str(place)
    if len(name) > _LONGEST_NAME and name.endswith(")"):
        name = name.rpartition(" (")[0] or name
    return style.label(name, _LONGEST_NAME)


def group_look(order: int) -> dict[str, Any]:
    """Return a colour and a marker; the pairs differ for 36 groups, and the markers in print."""
    kinds = len(_MARKERS)
    colour = style.PALETTE[order % kinds]
    return {"color": colour, "marker": _MARKERS[(order + order // kinds) % kinds]}


def located(coordinates: pd.DataFrame | None, places: pd.Index) -> pd.DataFrame:
    """Return the coordinates of those places that have them; refuse if they make no map."""
    if not isinstance(coordinates, pd.DataFrame):
        raise InputError(
            "A map needs coordinates: a frame of latitude and longitude, indexed by place."
        )
    known = checked_coordinates(coordinates[coordinates.index.isin(places)])
    if len(known.drop_duplicates()) < 2:
        example = f", such as '{places[0]}'" if len(places) else ""
        raise InputError(
            "A map needs two places with different coordinates. Index them by the names of the "
            f"prices{example}."
        )
    return known


def draw_land(axes: Axes, frame: Frame) -> None:
    """Fill the axes with the frame's sea, land and borders, in true proportions, with a scale."""
    found = outlines(frame)
    for rings, fill in ((found.land, LAND), (found.lakes, SEA), (found.islands, LAND)):
        shore: Any = {"facecolors": fill, "edgecolors": COAST, "linewidths": 0.4, "zorder": 0.5}
        axes.add_collection(PolyCollection(rings, **shore), autolim=False)
    lines = LineCollection(found.borders, colors=BORDER, linewidths=0.7, zorder=0.6)
    axes.add_collection(lines, autolim=False)
    axes.set(xlim=(frame.west, frame.east), ylim=(frame.south, frame.north), xticks=[], yticks=[])
    axes.set(aspect=1 / frame.squeeze, facecolor=SEA)
    axes.spines[:].set(visible=True, color=BORDER, linewidth=0.6)

    width_km = (frame.east - frame.west) * frame.squeeze * _KM_A_DEGREE
    power = 10 ** np.floor(np.log10(width_km / 5))
    km = max(step * power for step in (1, 2, 5) if step * power <= width_km / 5)
    ends = [0.03, 0.03 + km / width_km]
    axes.plot(ends, [0.03, 0.03], c=style.BLACK, lw=1.5, transform=axes.transAxes)
    axes.text(0.03, 0.045, f"{km:,g} km", size=7, va="bottom", transform=axes.transAxes)


def points_of(coordinates: pd.DataFrame) -> pd.DataFrame:
    """Return x and y in degrees, with series from one place set a little apart."""
    east, north = together(coordinates["longitude"]), coordinates["latitude"].astype(float)
    extent = max(np.ptp(east), np.ptp(north), 1.0)
    turn = coordinates.groupby(["latitude", "longitude"]).cumcount()
    return pd.DataFrame({"x": east, "y": north - 0.025 * extent * turn})
