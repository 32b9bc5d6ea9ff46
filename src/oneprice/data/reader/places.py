"""What identifies a place besides its name: an id, a province, coordinates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.data.reader import names, roles
from oneprice.data.reader.body import Body
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label, combined, first_rows
from oneprice.data.reader.names import key, mentions, quoted_list

_AXES = ((names.LATITUDE, 90), (names.LONGITUDE, 180))
_AREAS = names.vocabulary(
    "admin0 admin1 admin2 adm0 adm1 adm2 admin admname country province state region district "
    "county departement departamento provincia estado область регион"
)
# Positions nearer than this, in degrees, are one place that was located twice.
_SAME_PLACE = 0.2
_MOST_ALIKE = 500


def read_coordinates(grid: Grid, body: Body, markets: pd.Index) -> pd.DataFrame:
    """Return the degrees north and east of those `markets` that have them.

    A market with several positions, such as a province, is at their median.
    """
    if body.by_column:
        points = _points(body.column_labels, len(body.columns))
    else:
        points = _points(_axes(grid, body.rows, body.headings), len(body.rows))
    points = points.assign(market=body.market.codes).dropna()
    centres = points.drop_duplicates().groupby("market").median()
    centres.index = pd.Index([body.market.values[code] for code in centres.index], dtype=object)
    return centres.reindex(markets).dropna().rename_axis("market")


def identified(body: Body, coordinates: pd.DataFrame) -> set[str]:
    """Return the markets to which the file gives coordinates, an id or a province."""
    found = set(coordinates.index)
    if not body.by_column:
        for label in (*_ids(body.market, body.labels), *_areas(body.market, body.labels)):
            found |= set(body.market.take(~label.blank).present())
    return found


def with_namesakes(
    grid: Grid, rows: np.ndarray, headings: Sequence[str], labels: list[Label]
) -> list[Label]:
    """Give the column of markets its `places`, if different places in it share a name."""
    market = min(labels, key=lambda one: names.rank(one.name, names.MARKET), default=None)
    if market is None or key(market.name) not in names.PLACE or mentions(market.name, roles.CODE):
        return labels
    ids, areas, axes = _ids(market, labels), _areas(market, labels), _axes(grid, rows, headings)
    # The rest of the work is on the few rows that differ.
    codes = combined(*(one.codes for one in (market, *ids, *areas, *axes)))
    first = first_rows(codes)
    points = _points([one.take(first) for one in axes], len(first))
    named, ids, areas = (
        market.codes[first],
        *([one.take(first) for one in some] for some in (ids, areas)),
    )
    texts = [market.values[code] for code in named]
    shared = 0
    for alike in pd.Series(named).groupby(named).indices.values():
        if (
            len(alike) in range(2, _MOST_ALIKE)
            and texts[alike[0]]
            and (apart := _apart(alike, ids, areas, points))
        ):
            shared += 1
            for at, which in zip(alike, apart, strict=True):
                texts[at] += f" ({which})"
    # Where most names have several places, the column is one of regions, and says so.
    if shared == 0 or shared > max(1, market.variety / 2):
        return labels
    places = replace(Label.of(market.name, codes, texts, market.column), respelt=market.respelt)
    return [replace(one, places=places) if one is market else one for one in labels]


def told_apart(market: Label, notes: list[str]) -> Label:
    """Return the places of a column of markets, and say which share a name."""
    if market.places is None:
        return market
    if namesakes := [name for name in market.places.present() if name not in market.values]:
        notes.append(f"Kept apart different places of one name: {quoted_list(sorted(namesakes))}.")
    return market.places


def _apart(
    rows: np.ndarray, ids: list[Label], areas: list[Label], points: pd.DataFrame
) -> list[str]:
    """Return a word for each of the `rows` of one name, if they are not all one place.

    Ids decide; failing those, coordinates; failing those, provinces.
    """

    def words(label: Label) -> list[str]:
        return [label.values[code].removesuffix(".0") for code in label.codes[rows]]

    spots = points.to_numpy()[rows]
    near = np.abs(spots[:, None] - spots).max(axis=2) < _SAME_PLACE
    positions = [f"{north:.1f}, {east:.1f}" for north, east in spots[near.argmax(axis=1)]]
    located = [] if np.isnan(spots).any() else [positions]
    ways = [way for way in (*map(words, ids), *located, *map(words, areas)) if all(way)]
    if not ways or len(set(ways[0])) == 1:
        return []
    # A province makes the best name, where it parts the rows in the same way.
    parting = pd.factorize(np.array(ways[0]))[0]
    named = (words(area) for area in areas if (combined(area.codes[rows]) == parting).all())
    return next((way for way in named if all(way)), ways[0])


def _ids(market: Label, labels: Sequence[Label]) -> list[Label]:
    own = (*names.words_of(market.name)[:1], "market", "mkt")
    return [
        label
        for label in labels
        if label.name != market.name
        and (
            (mentions(label.name, roles.CODE) and mentions(label.name, own))
            or key(label.name) == "mktid"
        )
    ]


def _areas(market: Label, labels: Sequence[Label]) -> list[Label]:
    """Return the columns of provinces and the like, which are wider than the markets."""
    return [
        label
        for label in labels
        if mentions(label.name, _AREAS) and not mentions(label.name, roles.CODE)
        if names.rank(label.name, names.MARKET) > names.rank(market.name, names.MARKET)
        if not mentions(market.name, _AREAS) or label.variety < market.variety
    ]


def _axes(grid: Grid, rows: np.ndarray, headings: Sequence[str]) -> list[Label]:
    return [
        Label.from_column(heading, grid, rows, at)
        for at, heading in enumerate(headings)
        if key(heading) in (*names.LATITUDE, *names.LONGITUDE)
    ]


def _points(labels: Sequence[Label], size: int) -> pd.DataFrame:
    """Return the latitude and longitude of each of `size` rows, or NaN."""
    points = np.full((size, 2), np.nan)
    for axis, (words, most) in enumerate(_AXES):
        if label := next((one for one in labels if key(one.name) in words), None):
            texts = [text.replace(",", ".").replace("−", "-").rstrip("°") for text in label.values]
            degrees = pd.to_numeric(texts, "coerce").astype(float)
            points[:, axis] = np.where(np.abs(degrees) <= most, degrees, np.nan)[label.codes]
    # Publishers write (0, 0) for a place that they could not locate.
    points[~points.any(axis=1)] = np.nan
    return pd.DataFrame(points, columns=["latitude", "longitude"])
