"""The places' latitudes and longitudes, where a price file has them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oneprice.data.reader import names
from oneprice.data.reader.body import Body
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label
from oneprice.data.reader.names import key

_AXES = {"latitude": (names.LATITUDE, 90), "longitude": (names.LONGITUDE, 180)}


def read_coordinates(grid: Grid, body: Body, markets: pd.Index) -> pd.DataFrame:
    """Return the degrees north and east of those `markets` that have them.

    A market with several positions, such as a province, is at their median.
    """
    points = pd.DataFrame(
        {axis: _degrees(grid, body, words, most) for axis, (words, most) in _AXES.items()}
    )
    # Publishers write (0, 0) for a place that they could not locate.
    points = points.assign(market=body.market.codes)[points.any(axis=1)].dropna()
    centres = points.drop_duplicates().groupby("market").median()
    centres.index = pd.Index([body.market.values[code] for code in centres.index], dtype=object)
    return centres.reindex(markets).dropna().rename_axis("market")


def _degrees(grid: Grid, body: Body, words: Sequence[str], most: int) -> np.ndarray:
    if body.by_column:
        found = [label for label in body.column_labels if key(label.name) in words]
    else:
        columns = [at for at, heading in enumerate(body.headings) if key(heading) in words]
        found = [Label.from_column("", grid, body.rows, at) for at in columns[:1]]
    if not found:
        return np.full(len(body.market.codes), np.nan)
    texts = [text.replace(",", ".").replace("−", "-").rstrip("°") for text in found[0].values]
    degrees = pd.to_numeric(texts, "coerce").astype(float)
    return np.where(np.abs(degrees) <= most, degrees, np.nan)[found[0].codes]
