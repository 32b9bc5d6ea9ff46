"""The figures of dispersion: against distance, over time, and before and after a union."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from oneprice.borders.pairs import SCOPES
from oneprice.report import style
from oneprice.report.exhibits import Figure
from oneprice.studies.borders import currencies, estimates
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import SCALE, about
from oneprice.studies.borders.spans import date
from oneprice.studies.borders.union_findings import LOCAL, ONE_CURRENCY

_UNIT = "Dispersion × 1,000"
_MOST_MARKETS, _MOST_POINTS = 30, 30_000


def distance(panel: Panel) -> Figure | None:
    """Plot dispersion against distance (the paper's figure 1), and again in local currencies."""
    if "distance" not in (table := estimates.pairs(panel)):
        return None
    step = 1 + len(table) // _MOST_POINTS
    if currencies.has_moving_rates(panel):
        figure, panels = style.canvas(columns=2, sharey=True)
        views = {ONE_CURRENCY: table, LOCAL: estimates.pairs(currencies.local(panel))}
    else:
        figure, axes = style.canvas()
        panels, views = [axes], {"": table}
    size = float(np.clip(600 / np.sqrt(len(table)), 4, 30)) / len(views)
    for axes, (title, pairs) in zip(panels, views.items(), strict=True):
        _scatter(axes, pairs.iloc[::step], size, fine=len(views) == 1)
        axes.set_title(title)
    top = max(pairs["dispersion"].max() for pairs in views.values())
    panels[0].set(ylabel=_UNIT, ylim=(0, 1.08 * SCALE * top or 1))
    if table["border"].any():
        panels[-1].legend(loc="upper left", markerscale=np.sqrt(30 / size))
    return Figure(
        **about(panel, "distance"),
        figure=figure,
        caption=f"Dispersion and distance, {panel.whole}",
        note="Each point is a pair of places." + f" One pair in {step} is drawn." * (step > 1),
        alt="Scatter plot of each pair's dispersion against distance, marked by whether a border "
        "lies between its places.",
    )


def _scatter(axes: Axes, table: pd.DataFrame, size: float, *, fine: bool) -> None:
    names = {} if (table["scope"] == SCOPES[2]).any() else {SCOPES[1]: estimates.ACROSS}
    for scope, colour, marker in zip(SCOPES, style.PALETTE, "o^s", strict=False):
        if len(part := table[table["scope"] == scope]):
            name = names.get(scope, scope)
            points = part["distance"], SCALE * part["dispersion"]
            axes.scatter(
                *points, size, colour, marker=marker, alpha=0.6, lw=0, label=name, rasterized=True
            )
    axes.set(xscale="log", xlabel="Distance, km (log scale)")
    low, high = axes.get_xlim()
    ticks = range(1, 10) if high <= 8 * low else (1, 2, 5) if fine or high < 60 * low else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter("{x:,.6g}")
    axes.minorticks_off()


def markets(panel: Panel) -> Figure | None:
    """Plot each market's range of dispersion against the others, where no locations were given."""
    if (panel.locations is not None and not panel.own_coordinates) or panel.logs.shape[1] < 3:
        return None
    ends = estimates.pairs(panel).melt("dispersion", ["first", "second"], value_name="market")
    ranges = SCALE * ends.groupby("market", observed=True)["dispersion"].agg(
        ["min", "median", "max"]
    )
    drawn = ranges.sort_values("median").tail(_MOST_MARKETS)
    figure, axes = style.canvas(height=1 + 0.2 * len(drawn))
    rows = np.arange(len(drawn))
    axes.hlines(rows, drawn["min"], drawn["max"], color=style.GREY, linewidth=1)
    axes.plot(drawn["median"], rows, "o")
    axes.set_yticks(rows, [style.label(name) for name in drawn.index])
    axes.set(xlabel=_UNIT, xlim=(0, None), ylim=(-0.7, len(drawn) - 0.3))
    return Figure(
        name="markets",
        figure=figure,
        caption="How far each market's price moves against the others'",
        note="The median and the range over the market's pairs."
        + f" Only the {len(drawn)} highest medians are drawn." * (len(drawn) < len(ranges)),
        alt="Dot plot of markets, ordered by the median dispersion of their pairs.",
    )


def before_and_after(panel: Panel) -> Figure | None:
    """Plot each border after the union against itself before: the paper's figure 2."""
    spans, effect = estimates.around_union(panel), estimates.union(panel)
    if spans is None or effect is None:
        return None
    borders, what = effect.borders.copy(), "Dispersion across the border"
    good, variant = next(iter(panel.goods)), estimates.chosen(panel)
    fits = [estimates.by_border(panel, span, good, variant) for span in spans]
    effects = [fit.coefficients.reindex(borders.index) for fit in fits if fit]
    if len(effects) == 2 and not np.isnan(effects).any():
        (borders["before"], borders["after"]), what = effects, "Border effect"
    figure, axes = style.canvas(height=4.2)
    axes.axline((0, 0), slope=1, color=style.GREY, linewidth=1, label="No change")
    for inside, colour, marker in ((False, style.BLUE, "o"), (True, style.VERMILION, "^")):
        points = SCALE * borders.loc[borders["union"] == inside, ["before", "after"]]
        name = f"{style.label(panel.params.union)} borders" if inside else "Other borders"
        axes.scatter(*points.to_numpy().T, 24, colour, marker=marker, alpha=0.8, lw=0, label=name)
    values = SCALE * borders[["before", "after"]].to_numpy()
    limits = min(0, 1.05 * values.min()), 1.05 * values.max()
    axes.set(xlim=limits, ylim=limits)
    axes.set(xlabel=f"{spans[0]}, × 1,000", ylabel=f"{spans[1]}, × 1,000")
    axes.legend(loc="upper left")
    return Figure(
        **about(panel, "before-after"),
        figure=figure,
        caption=f"{what}, before and after {date(panel.union_start)}",
        note="Each point is a border. Those below the line narrowed.",
        alt="Scatter plot of borders before and after the union, with the line of no change.",
    )


def rolling(panel: Panel) -> Figure | None:
    """Plot each group's mean dispersion in a moving window."""
    means, length = estimates.rolling(panel)
    if len(means.dropna(how="all")) < 6:
        return None
    figure, panels = style.small_multiples(
        means.shape[1], row_height=1.6 if means.shape[1] > 1 else 2.4, sharex=True, sharey=True
    )
    for position, (axes, name) in enumerate(zip(panels, means, strict=True)):
        colour = style.VERMILION if name == panel.params.union else style.BLUE
        axes.plot(style.years(means.index), SCALE * means[name], color=colour)
        if panel.union_start is not None:
            last = panel.union_start + (length - 1)
            band = style.years(panel.union_start), style.years(min(last, panel.whole.last))
            axes.axvspan(*band, color=style.PALE, linewidth=0)
        axes.set(title=style.label(name), ylabel="" if position % 3 else _UNIT)
        style.year_axis(axes, ticks=4 if len(panels) > 1 else 8)
    panels[0].set_ylim(0, None)
    shaded = f" Shaded windows straddle {date(panel.union_start)}." * (
        panel.union_start is not None
    )
    return Figure(
        **about(panel, "rolling"),
        figure=figure,
        caption=f"Mean dispersion over the preceding {length} periods",
        note=f"Plotted at each window's end, and blank where most pairs lack prices.{shaded}",
        alt="Line charts of mean dispersion over time, one for each group of pairs.",
    )


def leading(panel: Panel) -> str:
    """Name the figure that best stands for the study."""
    if panel.locations is not None:
        return "distance"
    return "markets" if panel.logs.shape[1] > 2 else ""
