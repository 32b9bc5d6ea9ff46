"""Pictures of change: regimes, the path of integration, events, speeds and remoteness."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from oneprice.change.breaks import BaiPerron
from oneprice.change.gaps import years_of
from oneprice.change.path_result import IntegrationPath
from oneprice.core.formats import percent
from oneprice.report import style
from oneprice.report.drawing import Caption
from oneprice.report.plots.time_axis import label_time, places

_COLOURS = {"apart": style.VERMILION, "closer": style.GREEN}
_GAP = "Typical gap between two places"


def regimes(fit: BaiPerron, axes: Axes) -> Caption:
    """Plot the response, what each regime fits, and the dates with their intervals."""
    index = fit.response.index
    axes.plot(places(index), fit.response, color=style.GREY, linewidth=0.8, label="Observed")
    axes.plot(places(index), fit.fitted, color=style.BLUE, label="Fitted")
    for step in fit.intervals.itertuples():
        _mark(axes, index, step.after, step, style.VERMILION, "Break")
    axes.set_ylabel(style.label(fit.names[0]) if fit.names else "")
    label_time(axes, index)
    return Caption(
        "The series and its regimes",
        "A series over time, with the values fitted in each regime.",
        "Shading marks the interval of a break's date." if fit.dates else "",
    )


def spread(path: IntegrationPath, axes: Axes) -> Caption:
    """Plot the spread by period and by year, with its band and its changes."""
    index, years = path.spread.index, np.expm1(path.years.filter(like="spread"))
    axes.plot(
        places(index), np.expm1(path.spread), color=style.GREY, lw=0.6, label=f"By {path.unit}"
    )
    _by_year(axes, path, years, "spread")
    for step in path.changes.itertuples():
        label = "Moved apart" if step.direction == "apart" else "Came closer"
        _mark(axes, index, step.at, step, _COLOURS[step.direction], label)
    for step in path.turbulent.itertuples():
        _mark(axes, index, step.at, None, style.BLACK, "Turbulence changed")
    top = max(1.6 * years["spread"].max(), np.expm1(path.spread.quantile(0.98)))
    axes.set(ylabel=_GAP, ylim=(0, top or 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    label_time(axes, index)
    return Caption(
        "The typical price gap between two places, like for like",
        "The mean gap between two places' prices over time, with the dates at which it changed.",
        f"The band has {_confidence(path)} confidence."
        + (" Shading around a change is the interval of its date." if len(path.changes) else ""),
    )


def half_life(path: IntegrationPath, axes: Axes) -> Caption:
    """Plot the half-life of gaps by year, with its band and its changes."""
    lives = path.years.filter(like="half_life")
    finite = lives["half_life"][np.isfinite(lives["half_life"])]
    top = 4 * finite.median() if finite.median() > 0 else 1.0
    _by_year(axes, path, lives.clip(upper=2 * top), "half_life")
    for step in path.speed_changes.itertuples():
        label = "Slower" if step.direction == "apart" else "Faster"
        _mark(axes, path.spread.index, step.at, step, _COLOURS[step.direction], label)
    axes.set(ylabel=f"Half-life of a gap, {path.unit}s", ylim=(0, top))
    label_time(axes, path.spread.index)
    return Caption(
        "How long half of a price gap takes to go",
        "The pooled half-life of gaps over time.",
        f"The band has {_confidence(path)} confidence. Where it leaves the top, gaps were slow "
        "to close or did not close.",
    )


def _confidence(result: Any) -> str:
    return percent(result.arguments["confidence"])


def _by_year(axes: Axes, path: IntegrationPath, table: pd.DataFrame, name: str) -> None:
    starts, labels = years_of(path.spread.index)
    time, table = places(path.spread.index), table.reindex(labels)
    middles = (time[starts] + time[np.append(starts[1:], len(time)) - 1]) / 2
    low, high = table[f"{name}_low"], table[f"{name}_high"]
    axes.fill_between(middles, low, high, color=style.BLUE, alpha=0.15, linewidth=0)
    label = "By year" if labels.name == "year" else "Mean of a span"
    axes.plot(middles, table[name], "o-", color=style.BLUE, markersize=3, label=label)


def _mark(axes: Axes, index: pd.Index, at: Any, interval: Any, colour: str, label: str) -> None:
    time = pd.Series(places(index), index)
    is_new = label not in axes.get_legend_handles_labels()[1]
    axes.axvline(time[at], color=colour, linestyle="--", lw=1, label=label if is_new else None)
    if interval is not None and interval.low is not None:
        axes.axvspan(time[interval.low], time[interval.high], color=colour, alpha=0.1, lw=0)
