"""Pictures of who passes shocks to whom, and who leads."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from oneprice.core.errors import InputError
from oneprice.core.formats import percent
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots import time_axis
from oneprice.transmission import Connectedness, PriceDiscovery, WatchList

_MOST_NODES, _MOST_ROWS = 20, 15


def connectedness(fit: Connectedness, axes: Axes) -> Caption:
    """Draw the flows, or with a window the total over time."""
    return total(fit, axes) if fit.window else flows(fit, axes)


def flows(fit: Connectedness, axes: Axes) -> Caption:
    """Draw the series in a ring, with an arrow for each of the largest net flows."""
    own = np.diag(fit.table)
    involved = (fit.table.sum() + fit.table.sum(axis=1) - 2 * own).nlargest(_MOST_NODES).index
    nets = (fit.table.sum() - 100)[involved].sort_values(ascending=False)
    table = fit.table.loc[nets.index, nets.index].to_numpy()
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(nets)) / len(nets)
    points, surplus = np.column_stack([1.5 * np.cos(angles), np.sin(angles)]), table - table.T
    largest = np.argsort(-surplus, axis=None)[: min(len(nets) + 4, int((surplus > 0).sum()))]
    set_height(axes, 3.8)
    for to, giver in zip(*np.unravel_index(largest[::-1], surplus.shape), strict=True):
        weight = surplus[to, giver] / surplus.max()
        look: dict[str, Any] = {
            "lw": 0.4 + 2.8 * weight,
            "color": str(0.75 - 0.6 * weight),
            "arrowstyle": "-|>",
        }
        ends: dict[str, Any] = {
            "shrinkA": 8,
            "shrinkB": 8,
            "mutation_scale": 11,
            "connectionstyle": "arc3,rad=0.15",
        }
        axes.add_patch(FancyArrowPatch(points[giver], points[to], **look, **ends))
    kinds = (nets > 0, style.VERMILION, "Gives more"), (nets <= 0, style.BLUE, "Receives more")
    for chosen, colour, label in kinds:
        axes.plot(*points[chosen.to_numpy()].T, "o", color=colour, markersize=9, label=label)
    for (x, y), (name, value) in zip(points, nets.items(), strict=True):
        side = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        text = f"{style.label(name, 26)} {value:+z.0f}".replace(" -", " −")
        axes.text(1.07 * x, 1.12 * y, text, ha=side, va="center", fontsize=8.5)
    axes.set(xlim=(-2.7, 2.7), ylim=(-1.2, 1.2))
    axes.set_axis_off()
    some = f" Of {len(own)} series, the {len(nets)} most connected are shown." * (
        len(own) > len(nets)
    )
    return Caption(
        "Who passes shocks to whom",
        "The series in a ring, with arrows from those that give shocks to those that receive them.",
        "Arrows are the largest net flows between two series; the thickest is "
        f"{surplus.max():.1f} points of forecast-error variance. A number is what a series gives "
        f"less what it receives.{some}",
    )


def _rows(axes: Axes, names: pd.Index, label: str) -> np.ndarray:
    set_height(axes, min(1.3 + 0.22 * len(names), 14))
    axes.set_yticks(rows := np.arange(len(names)), [style.label(name) for name in names])
    axes.axvline(0, color=style.BLACK, linewidth=0.6)
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    return rows


def net(fit: Connectedness, axes: Axes) -> Caption:
    """Draw what each series gives less what it receives: with its interval, or over time."""
    label = "Given less received, points"
    if fit.window:
        shown = fit.net[fit.net.abs().mean().nlargest(len(style.PALETTE)).index]
        names = [style.label(name) for name in shown]
        axes.plot(time_axis.places(shown.index), shown.to_numpy(), linewidth=1, label=names)
        axes.axhline(0, color=style.BLACK, linewidth=0.6)
        time_axis.label_time(axes, shown.index)
        axes.set_ylabel(label)
        return Caption("Net givers of shocks over time", "A line for each of the largest series.")
    found = fit.to_frame().sort_values("net", ascending=False)
    rows = _rows(axes, found.index, label)
    axes.hlines(rows, found["net_low"], found["net_high"], color=style.BLUE, linewidth=1.2)
    axes.plot(found["net"], rows, "o", color=style.BLUE, markersize=4.5)
    note = f"Lines are {percent(fit.confidence)} intervals." * bool(found["net_low"].notna().any())
    return Caption("Net givers and receivers of shocks", "A dot for each series.", note)


def total(fit: Connectedness, axes: Axes) -> Caption:
    """Draw the total in each window."""
    if not fit.window:
        raise InputError("The total over time needs a window, as in .update(window=60).")
    times = time_axis.places(fit.total.index)
    axes.plot(times, fit.total, color=style.BLUE)
    axes.fill_between(times, fit.total_low, fit.total_high, color=style.BLUE, alpha=0.16, lw=0)
    axes.yaxis.set_major_formatter(PercentFormatter(100, decimals=0))
    axes.set(ylabel="Forecast error from others' shocks", ylim=(0, None))
    time_axis.label_time(axes, fit.total.index)
    band = f" Shading is the {percent(fit.confidence)} interval." * bool(
        fit.total_low.notna().any()
    )
    return Caption(
        "How connected the series are, over time",
        "A line of total connectedness.",
        f"Each point is from the {fit.window} periods up to it.{band}",
    )


def discovery(fit: PriceDiscovery, axes: Axes) -> Caption:
    """Draw each price's information share, as a range, and its component share."""
    bounds, interval = fit.information_share, fit.component_interval
    rows = _rows(axes, bounds.index, "Share in the common trend")
    set_height(axes, min(1.4 + 0.4 * len(rows), 14))
    width = (bounds["high"] - bounds["low"]).clip(lower=0.005)
    label = "Information share, between its bounds"
    axes.barh(rows - 0.15, width, 0.2, bounds["low"], color=style.ORANGE, label=label)
    axes.hlines(rows + 0.15, interval["low"], interval["high"], color=style.BLUE, linewidth=1.2)
    axes.plot(fit.component_share, rows + 0.15, "o", color=style.BLUE, label="Component share")
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return Caption(
        "Where the lasting news shows first",
        "For each price, a bar of its information share and a dot of its component share.",
        f"Lines are {percent(fit.model.confidence)} intervals.",
    )


def watch(fit: WatchList, axes: Axes) -> Caption:
    """Draw how much each place improves the forecasts of the others."""
    table = fit.table[(np.arange(len(fit.table)) < _MOST_ROWS) | fit.table.index.isin(fit.leaders)]
    gains = table["gain"].sort_values(ascending=False)
    rows = _rows(axes, gains.index, "Fall in the other places' squared forecast errors")
    listed = gains.index.isin(fit.leaders)
    kinds = (
        (listed, style.VERMILION, "Moves first: watch"),
        (~listed, style.GREY, "Other places" * bool(fit.leaders)),
    )
    for chosen, colour, label in kinds:
        if chosen.any():
            axes.barh(rows[chosen], gains[chosen], 0.65, color=colour, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda x, _: f"{round(100 * x, 2):zg}%".replace("-", "−"))
    some = f" The {len(table)} most useful of {len(fit.table)} places are shown."
    return Caption(
        "Which places foretell the others",
        "A bar for each place: how much its price improves the forecasts of the others.",
        f"Forecasts are a {fit.unit} ahead and out of sample, against each place's own past."
        + some * (len(table) < len(fit.table)),
    )
