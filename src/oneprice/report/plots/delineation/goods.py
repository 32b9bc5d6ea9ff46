"""The places' ties over all goods."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from oneprice.core.formats import number, percent
from oneprice.delineation.goods.pooled import PooledTies
from oneprice.delineation.verdict.ties import WEAK_TIE
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height, split
from oneprice.report.plots.places_map import places_map, short_name

_WEAKEST, _BEST_COVERED = 14, 8


def _colours(pooled: PooledTies) -> dict:
    low, high = pooled.ties["tie"].min(), pooled.ties["tie"].max()
    # Ties that hardly differ must not be drawn as if they did.
    spare = max(0.3 - (high - low), 0) / 2
    limits = {"vmin": max(low - spare, 0), "vmax": min(high + spare, 1)}
    return {"cmap": colormaps[style.SHADES], **limits}


def ties(pooled: PooledTies, axes: Axes, most: int = 60) -> Caption:
    """Plot the weakest ties with their intervals."""
    shown = pooled.ties.head(most)
    rows, edge = np.arange(len(shown)), {"edgecolors": style.BLACK, "linewidths": 0.4}
    set_height(axes, float(np.clip(1.3 + 0.17 * len(shown), 2.2, 9)))
    axes.axvspan(0, WEAK_TIE, color="#F1F1F1", lw=0, zorder=0)
    axes.axvline(pooled.ties["tie"].median(), color=style.BLACK, lw=0.8, ls=":")
    axes.hlines(rows, shown["tie_low"], shown["tie_high"], color=style.GREY, lw=1)
    look = {"zorder": 3, "clip_on": False, **edge, **_colours(pooled)}
    axes.scatter(shown["tie"], rows, 36, shown["tie"], **look)
    axes.set_yticks(rows, [short_name(place) for place in shown.index], size=7.5)
    for label, place in zip(axes.get_yticklabels(), shown.index, strict=True):
        label.set_fontweight("bold" if place in pooled.weak else "normal")
    axes.set(xlim=(0, 1), ylim=(len(shown) - 0.4, -0.6), xlabel="Tie to the other places")
    axes.tick_params(axis="y", length=0)
    bold = " Places in bold are shown to be weaker, and are cut off if the bar is all in the shade."
    return Caption(
        caption="The weakest ties over all goods",
        note="A tie runs from 0, for prices that go their own way, to 1, for prices that move with "
        f"the rest. Bars are {percent(1 - pooled.level)} intervals, and the dotted line is the "
        f"median place.{bold * bool(pooled.weak)}",
        alt=f"A dot plot of the ties, from {number(shown['tie'].iloc[0], 2)} in {shown.index[0]}.",
    )


def on_a_map(pooled: PooledTies, axes: Axes, coordinates: pd.DataFrame | None = None) -> Caption:
    """Plot every tie on a map, beside the weakest."""
    table = pooled.ties
    left, right = split(axes, 1, 2)[0]
    left.get_gridspec().set_width_ratios([2.5, 1])
    covered = table["goods"].iloc[::-1].nlargest(_BEST_COVERED).index
    named = [*table.index[:_BEST_COVERED], *pooled.weak, *table.index[-3:], *covered]
    drawn = places_map(
        left,
        coordinates,
        values=table["tie"].iloc[::-1],
        named=list(dict.fromkeys(named)),
        shapes=(1.0, 1.35),
        **_colours(pooled),
    )
    weakest = ties(pooled, right, _WEAKEST)
    set_height(left, 4.3)
    return Caption(
        caption="Each place's tie to the rest over all goods, and the weakest ties",
        note=f"{weakest.note} {drawn.note}",
        alt=f"A map of the places, coloured by their ties. {weakest.alt}",
    )
