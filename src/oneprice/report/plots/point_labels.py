"""Names beside points, none over another."""

from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from oneprice.report import style

# Where a name may stand, best first: to the right or left of its point, and above or below.
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
# In a crowd a name stands this many points further off, at the end of a thin line.
_REACHES = (0, 10, 22, 36)


def label_points(
    axes: Axes, points: pd.DataFrame, texts: Mapping[Hashable, str], marker_size: float
) -> None:
    """Write `texts` beside their rows of `points` (x and y); where room is short the first win."""
    look: Any = {
        "textcoords": "offset points",
        "size": 7.5,
        "color": style.BLACK,
        "ha": "center",
        "va": "center",
        "zorder": 6,
        "in_layout": False,
        "path_effects": [withStroke(linewidth=1.8, foreground="white", alpha=0.8)],
    }
    names = [axes.annotate(text, tuple(points.loc[p]), (0, 0), **look) for p, text in texts.items()]
    axes.add_artist(_Placer(names, points.to_numpy(), marker_size))


class _Placer(Artist):
    """Moves the names just before they are drawn, when the size of the axes is known at last."""

    zorder = 5.5

    def __init__(self, names: list[Annotation], points: np.ndarray, marker_size: float) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._names, self._points, self._radius = names, points, marker_size / 2

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        point = renderer.points_to_pixels(1.0)
        dots, radius = axes.transData.transform(self._points), self._radius * point
        others = [text for text in axes.texts if text not in self._names]
        taken = [text.get_window_extent(renderer) for text in others]
        for name in self._names:
            name.set_visible(True)
            size = np.array(name.get_window_extent(renderer).size)
            at = axes.transData.transform(name.xy)
            for reach, side in product(_REACHES, _SIDES):
                foot = at + side / np.hypot(*side) * (radius + (1.5 + reach) * point)
                centre = foot + side * size / 2
                box = Bbox([centre - size / 2, centre + size / 2])
                is_inside = (box.min >= axes.bbox.min).all() and (box.max <= axes.bbox.max).all()
                covers = (np.abs(dots - centre) < size / 2 + 0.6 * radius).all(axis=1).any()
                if is_inside and not covers and not box.padded(point).count_overlaps(taken):
                    name.xyann = tuple((centre - at) / point)
                    taken.append(box)
                    if reach:
                        _line(renderer, at, foot)
                    break
            else:
                name.set_visible(False)


def _line(renderer: Any, start: np.ndarray, end: np.ndarray) -> None:
    Line2D(*np.transpose([start, end]), c=style.BLACK, lw=0.4).draw(renderer)
