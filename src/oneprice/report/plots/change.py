"""Pictures of change: regimes, the path of integration, events, speeds and remoteness."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.change.breaks import BaiPerron
from oneprice.change.comparison import BeforeAfter
from oneprice.change.events import EventStudy
from oneprice.change.gaps import years_of
from oneprice.change.levels import Remoteness
from oneprice.change.path_result import IntegrationPath
from oneprice.change.speed import AdjustmentSpeed
from oneprice.core.errors import InputError
from oneprice.core.formats import percent, period_name
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.time_axis import label_time, places

_COLOURS = {"apart": style.VERMILION, "closer": style.GREEN}
_MOST_NAMED = 12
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
    axes.yaxis.set_major_formatter(_percent)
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


def sides(found: BeforeAfter, axes: Axes) -> Caption:
    """Plot the spread by period, with its mean and interval on each side of the date."""
    index, row = found.spread.index, np.expm1(found.measures.loc["spread"])
    time, at = places(index), index.get_loc(found.at)
    axes.plot(time, np.expm1(found.spread), color=style.GREY, lw=0.8, label=f"By {found.unit}")
    for side, span in (("before", time[[0, at]]), ("after", time[[at, -1]])):
        axes.plot(span, [row[side]] * 2, color=style.BLUE, label="Mean" * (side == "after"))
        low, high = row[f"{side}_low"], row[f"{side}_high"]
        axes.fill_between(span, low, high, color=style.BLUE, alpha=0.15, linewidth=0)
    _mark(axes, index, found.at, None, style.VERMILION, period_name(found.at))
    top = max(1.6 * row[["before", "after"]].max(), np.expm1(found.spread.quantile(0.99)))
    axes.set(ylabel=_GAP, ylim=(0, top or 1))
    axes.yaxis.set_major_formatter(_percent)
    label_time(axes, index)
    return Caption(
        f"The typical price gap before and after {period_name(found.at)}",
        "The mean gap between two places' prices over time, with its mean on each side of a date.",
        f"Only pairs seen on both sides count. The bands have {_confidence(found)} confidence.",
    )


def placebo(found: BeforeAfter, axes: Axes) -> Caption:
    """Plot how well a step at each date explains the spread."""
    index = found.spread.index
    axes.plot(places(index), found.placebos.reindex(index), color=style.BLUE)
    _mark(axes, index, found.at, None, style.VERMILION, period_name(found.at))
    axes.set(ylabel="Variation explained by a step", ylim=(0, None))
    axes.yaxis.set_major_formatter(_percent)
    label_time(axes, index)
    return Caption(
        "The named date among placebo dates",
        "For each date, the share of the spread's variation that a step at that date explains.",
    )


def event_path(study: EventStudy, axes: Axes) -> Caption:
    """Plot the effect in event time."""
    path, width = 100 * study.path, min(np.diff(study.path.index))
    middles = path.index + (width - 1) / 2
    for shown, colour, label in (
        (middles < 0, style.GREY, "Before"),
        (middles >= 0, style.BLUE, "After"),
    ):
        axes.vlines(middles[shown], path["low"][shown], path["high"][shown], color=colour)
        axes.plot(middles[shown], path["effect"][shown], "o", color=colour, ms=4, label=label)
    if early := study.arguments["anticipation"]:
        axes.axvspan(-early - 0.5, -0.5, color=style.PALE, label="Anticipation", zorder=0)
    axes.axhline(0, color=style.BLACK, linewidth=0.6)
    axes.axvline(-0.5, color=style.VERMILION, linestyle="--", linewidth=1)
    axes.set_xlabel(f"{study.unit.capitalize()}s since the event")
    axes.set_ylabel("Gap of places reached,\nless the others', log points")
    return Caption(
        "The gaps of the places that were reached, before and after",
        "The difference between reached and other places' gaps, by time since the event.",
        f"Each point is measured from the baseline. The bars have {_confidence(study)} confidence.",
    )


def speed_effects(fit: AdjustmentSpeed, axes: Axes) -> Caption:
    """Plot the coefficients with their intervals."""
    table, rows = fit.coefficients, np.arange(len(fit.coefficients))
    axes.hlines(rows, table["low"], table["high"], color=style.BLUE)
    axes.plot(table["estimate"], rows, "o", color=style.BLUE)
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set_yticks(rows, [style.label(name, 40) for name in fit.terms_in_words])
    axes.set(
        xlabel="Coefficient: to the right, gaps close more slowly", ylim=(len(rows) - 0.4, -0.6)
    )
    set_height(axes, 1.2 + 0.35 * len(rows))
    return Caption(
        "What changes the speed at which gaps close",
        "Coefficients with their intervals.",
        f"The bars have {_confidence(fit)} confidence.",
    )


def speed_placebo(fit: AdjustmentSpeed, axes: Axes) -> Caption:
    """Plot each attribute's t ratio at its true dates, and when shifted in time."""
    if fit.placebos.empty:
        raise InputError("Placebos need an attribute that varies over time, and replications.")
    length = fit.placebos.index[-1] + 1
    shifts = (fit.placebos.index + length // 2) % length - length // 2
    for name, ratios in fit.placebos.set_axis(shifts).sort_index().items():
        (line,) = axes.plot(ratios, linewidth=1, label=style.label(str(name).capitalize()))
        axes.plot(0, ratios[0], "o", color=line.get_color())
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set(xlabel=f"Shifted by so many {fit.unit}s", ylabel="t ratio")
    set_height(axes, 2.8)
    return Caption(
        "Placebos: the same regression with the dates shifted",
        "The t ratio of an attribute of the routes, against the shift of its dates.",
        "The dot is the estimate at the true dates. Values that pass the end begin again.",
    )


def remoteness(fit: Remoteness, axes: Axes) -> Caption:
    """Plot each place's premium against its distance, and name those furthest from the line."""
    table = fit.places.sort_values("km")
    premiums, dearer = np.expm1(table["premium"]), table.index.isin(fit.dearer)
    axes.plot(
        table["km"], np.expm1(table["explained"]), color=style.GREY, label="Explained by distance"
    )
    axes.plot(table["km"][~dearer], premiums[~dearer], "o", color=style.BLUE, ms=4)
    if dearer.any():
        axes.plot(
            table["km"][dearer],
            premiums[dearer],
            "^",
            color=style.VERMILION,
            label="Clearly dearer",
        )
    points = np.column_stack(
        [table["km"] / np.ptp(table["km"]), premiums / (np.ptp(premiums) or 1)]
    )
    named: list[int] = []
    for at in np.argsort(-table["excess"].abs().to_numpy())[:_MOST_NAMED]:
        if not (np.abs(points[named] - points[at]) < (0.12, 0.05)).all(axis=1).any():
            named.append(at)
            where = table["km"].iloc[at], premiums.iloc[at]
            axes.annotate(
                style.label(table.index[at], 18), where, (4, 3), textcoords="offset points", size=8
            )
    axes.set_xlabel(
        f"Km from {style.label(fit.hub)}" if fit.hub else "Mean distance to the other places, km"
    )
    axes.set_ylabel("Price above the mean place's")
    axes.yaxis.set_major_formatter(_percent)
    axes.margins(0.1)
    return Caption(
        "The level of prices against remoteness",
        "Scatter plot of each place's price premium against its distance.",
        "Distances are in a straight line.",
    )


def _percent(share: float, _: float) -> str:
    return f"{round(100 * share, 6):zg}%".replace("-", "−")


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
