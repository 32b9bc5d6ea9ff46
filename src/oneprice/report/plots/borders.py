"""Pictures of dispersion: against distance, and before and after a currency union."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, PercentFormatter

from oneprice.borders.pairs import SCALE, SCOPES
from oneprice.borders.regression_results import BorderRegression
from oneprice.borders.timing import LOCAL, ONE_CURRENCY, RATES, UnionTiming
from oneprice.borders.union import UnionEffect
from oneprice.report import drawing, style
from oneprice.report.drawing import Caption
from oneprice.report.plots.time_axis import label_time, places

UNIT = "Movement of the price gap\n(dispersion × 1,000)"
_MOST_POINTS, _MOST_TERMS = 30_000, 40
_LOOKS: dict[str, dict[str, Any]] = {
    ONE_CURRENCY: {"color": style.BLUE, "marker": "o", "markersize": 4},
    RATES: {"color": style.GREY, "linestyle": "--"},
    LOCAL: {"color": style.VERMILION, "marker": "^", "markersize": 4},
}


def distance(fit: BorderRegression, axes: Axes, top: float = 0.0) -> Caption:
    """Plot each pair's response against its distance: Beck's figure 1."""
    step = 1 + fit.nobs // _MOST_POINTS
    pairs, is_dispersion = fit.pairs.iloc[::step], fit.response == "dispersion"
    scale, size = SCALE if is_dispersion else 1, float(np.clip(350 / np.sqrt(len(pairs)), 5, 30))
    names = SCOPES[0], "Across a border", SCOPES[2]
    for scope, name, colour, marker in zip(SCOPES, names, style.PALETTE, "o^s", strict=False):
        if len(part := pairs[(pairs["scope"] == scope) & (pairs["distance"] > 0)]):
            x, y, dense = part["distance"], scale * part[fit.response], len(pairs) > 2000
            label = name if pairs["border"].any() else None
            axes.scatter(
                x, y, size, colour, marker=marker, alpha=0.6, lw=0, rasterized=dense, label=label
            )
    axes.set(xscale="log", xlabel="Distance, km (log scale)")
    axes.set_ylabel(UNIT if is_dispersion else fit.response.replace("_", " ").capitalize())
    if is_dispersion:
        axes.set_ylim(0, 1.08 * scale * max(top, pairs[fit.response].max()) or 1)
    low, high = axes.get_xlim()
    ticks = range(1, 10) if high <= 4 * low else (1, 2, 5) if high < 60 * low else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter("{x:,.6g}")
    axes.minorticks_off()
    return Caption(
        "How much the price gap between two places moves, by their distance"
        if is_dispersion
        else f"Each pair's {fit.response.replace('_', ' ')}, by its distance",
        "Scatter plot of pairs against distance, marked by whether a border lies between.",
        "Each point is a pair of places." + (f" One in {step} is drawn." if step > 1 else ""),
    )


def coefficients(fit: BorderRegression, axes: Axes) -> Caption:
    """Plot the coefficients that are identified, each with two errors on either side."""
    frame = fit.to_frame(tested=False).dropna(subset="coefficient")
    shown, rows = frame.head(_MOST_TERMS), np.arange(min(len(frame), _MOST_TERMS))
    for name, shift in (("white", -0.12), ("dyadic", 0.12)):
        margin, label = 2 * shown[f"{name}_error"], f"{name.capitalize()} errors"
        axes.errorbar(shown["coefficient"], rows + shift, xerr=margin, fmt="o", ms=3, label=label)
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set_yticks(rows, [style.label(term) for term in shown.index])
    axes.set(xlabel="Coefficient", ylim=(len(rows) - 0.4, -0.6))
    drawing.set_height(axes, 1.3 + 0.25 * len(rows))
    cut = f" These are the first {len(shown)} of {len(frame)}." if len(shown) < len(frame) else ""
    return Caption(
        f"What distance and borders add to {fit.response.replace('_', ' ')}",
        "Dot plot of the regression's coefficients, with their intervals.",
        f"Lines reach two standard errors each way.{cut}",
    )


def before_after(result: UnionEffect, axes: Axes) -> Caption:
    """Plot each border after the union against itself before: Beck's figure 2."""
    values, inside = SCALE * result.borders[["before", "after"]].to_numpy(), result.borders["union"]
    axes.axline((0, 0), slope=1, color=style.GREY, linewidth=1, label="No change")
    groups = (
        (~inside, "Other borders", style.BLUE, "o"),
        (inside, "The union's", style.VERMILION, "^"),
    )
    for rows, name, colour, marker in groups:
        x, y = values[rows].T
        axes.scatter(x, y, 24, colour, marker=marker, alpha=0.8, lw=0, label=name)
    limits = min(0, 1.05 * values.min()), 1.05 * values.max() or 1
    axes.set(xlim=limits, ylim=limits, xlabel="Before, × 1,000", ylabel="After, × 1,000")
    return Caption(
        "Dispersion across each border, before and after the union began",
        "Scatter plot of borders before and after the union, with the line of no change.",
        "Each point is a border. Those below the line narrowed.",
    )


def years(timing: UnionTiming, axes: Axes) -> Caption:
    """Plot dispersion block by block, across the union's borders and across the others."""
    table, panels = SCALE * timing.yearly, drawing.split(axes, 1, 2, sharey=True)[0]
    # A block's figure belongs at its middle, or the year before the union would seem to be in it.
    middles = _places(timing, table.index, timing.block // 2)
    titles = {"union": "The union's borders", "controls": "Other borders"}
    for panel, (group, title) in zip(panels, titles.items(), strict=True):
        for measured in table.columns.unique(0):
            panel.plot(middles, table[measured, group], label=measured, **_LOOKS[measured])
        _mark_start(panel, timing)
        panel.set_title(title)
    panels[0].set(ylabel=UNIT, ylim=(0, 1.08 * np.nanmax(table.to_numpy(), initial=0) or 1))
    drawing.set_height(panels[0], 3.0)
    return Caption(
        "Dispersion across borders, as the union approached and after",
        "Line charts of dispersion over time, across the union's borders and across the others.",
        f"Each point uses only its own {timing.block} periods, and is compared with the others on "
        "the same pairs of places. The line is the union's start.",
    )


def steps(timing: UnionTiming, axes: Axes) -> Caption:
    """Plot the union's effect at each date that was tried."""
    dates, table = _places(timing, timing.steps.index), timing.steps
    for name, column in ((ONE_CURRENCY, "effect"), (LOCAL, "local_effect")):
        if column in table:
            axes.plot(dates, np.expm1(table[column].astype(float)), label=name, **_LOOKS[name])
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    _mark_start(axes, timing)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="Supposed start", ylabel="Change against other borders")
    return Caption(
        "The union's effect, had it begun at other dates",
        "Line chart of the union's estimated effect against its supposed start.",
        "The upright line is its true start.",
    )


def _places(timing: UnionTiming, dates: Any, later: int = 0) -> np.ndarray:
    return places(timing.periods)[timing.periods.get_indexer(dates) + later]


def _mark_start(axes: Axes, timing: UnionTiming) -> None:
    axes.axvline(_places(timing, [timing.start])[0], color=style.BLACK, linewidth=0.8)
    label_time(axes, timing.periods)
