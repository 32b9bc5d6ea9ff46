"""Pictures of pass-through to many places."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, percent
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.places_map import places_map, short_name
from oneprice.transmission import PassThrough

_MOST_ROWS = 40


def arrival(fit: PassThrough, axes: Axes) -> Caption:
    """Draw the mean path with its interval, over each place's own."""
    mean, paths = fit.average, fit.paths["share"]
    if several := len(paths) > 1:
        look: dict[str, Any] = {
            "color": style.GREY,
            "linewidth": 0.7,
            "alpha": max(0.6 - len(paths) / 150, 0.2),
        }
        axes.plot(mean.index, paths.to_numpy().T, **look)[0].set_label("Each place")
    name = f"Mean of {count(len(paths), 'place')}" if several else style.label(paths.index[0])
    axes.fill_between(mean.index, mean["low"], mean["high"], color=style.BLUE, alpha=0.16, lw=0)
    axes.plot(
        mean["share"], "o-", color=style.BLUE, lw=2.4, markevery=list(fit.horizons), label=name
    )
    for step in fit.horizons:
        box = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.85}
        where: dict[str, Any] = {
            "xytext": (0, 8),
            "textcoords": "offset points",
            "ha": "center",
            "bbox": box,
        }
        axes.annotate(percent(mean["share"][step]), (step, mean["share"][step]), **where)
    axes.axhline(0, color=style.BLACK, linewidth=0.6)
    axes.axhline(1, color=style.GREY, linewidth=0.8, linestyle=":")
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel=f"{fit.unit.capitalize()}s after the move", ylabel="Share passed on")
    return Caption(
        f"How a lasting move in {fit.source} arrives",
        f"Lines of the share of a move in {fit.source} that has arrived, {fit.unit} by {fit.unit}.",
        f"Shading is the {percent(fit.confidence)} interval{' of the mean' * several}.",
    )


def _at(
    fit: PassThrough, horizon: int | None, shock: float | None
) -> tuple[pd.DataFrame, str, str]:
    """Return each place's value and interval, largest first; what they are, briefly and in full."""
    horizon = fit.horizons[-1] if horizon is None else horizon
    if horizon not in fit.horizons:
        raise InputError(f"horizon={horizon!r}: this result has {listing(fit.horizons, 10)}.")
    values = fit.to_frame() if shock is None else fit.rise(shock)
    values = values.xs(horizon, level="horizon").set_axis(["value", "low", "high"], axis=1)
    values, after = values.sort_values("value", ascending=False), fit.after(horizon)
    if shock is None:
        return (
            values,
            f"Share arrived {after}",
            f"The share of a move in {fit.source} that has arrived {after}",
        )
    move = f"{100 * abs(shock):g}% {'rise' if shock > 0 else 'fall'}"
    return values, f"Change {after}", f"How prices change {after}, given a {move} in {fit.source}"


def places(
    fit: PassThrough, axes: Axes, horizon: int | None = None, shock: float | None = None
) -> Caption:
    """Draw a row for each place, with its interval."""
    values, label, caption = _at(fit, horizon, shock)
    note = f"Lines are {percent(fit.confidence)} intervals."
    if len(values) > _MOST_ROWS:
        note += f" Of {len(values)} places, the {_MOST_ROWS // 2} at each end are shown."
        values = pd.concat([values.head(_MOST_ROWS // 2), values.tail(_MOST_ROWS // 2)])
    rows = np.arange(len(values))
    set_height(axes, 1.1 + 0.2 * len(values))
    axes.axvline(0, color=style.BLACK, linewidth=0.6)
    axes.hlines(rows, values["low"], values["high"], color=style.BLUE, linewidth=1.2)
    axes.plot(values["value"], rows, "o", color=style.BLUE, markersize=4.5)
    axes.set_yticks(rows, [style.label(place) for place in values.index])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=label, ylim=(len(values) - 0.5, -0.5))
    axes.grid(axis="y")
    return Caption(caption, "A dot and an interval for each place, the largest at the top.", note)


def on_a_map(
    fit: PassThrough,
    axes: Axes,
    coordinates: pd.DataFrame | None = None,
    horizon: int | None = None,
    shock: float | None = None,
) -> Caption:
    """Colour each place by what has arrived there."""
    found, label, caption = _at(fit, horizon, shock)
    values = found["value"].reindex([*found.index, *fit.left_out])
    # The two ends of the ranking are named first.
    ends = [place for pair in zip(found.index, found.index[::-1], strict=True) for place in pair]
    named = {place: f"{short_name(place)} {percent(values[place])}" for place in ends[:24]}
    has_source = coordinates is not None and fit.source in coordinates.index
    low, high = min(values.min(), 0), max(values.max(), 0)
    drawn = places_map(
        axes,
        coordinates,
        values=values,
        groups={"Source": [fit.source]} if has_source else None,
        looks={"Source": {"marker": "*", "color": style.BLUE, "ms": 14}},
        named={fit.source: short_name(fit.source)} | named,
        label=label,
        ticks=lambda value: percent(value, int(high - low < 0.08)),
        cmap="YlOrRd_r" if shock and shock < 0 else "YlOrRd",
        vmin=low,
        vmax=high,
    )
    return Caption(caption, "A map of the places, darker where more has arrived.", drawn.note)
