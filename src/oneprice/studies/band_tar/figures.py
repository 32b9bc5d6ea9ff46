"""The figures of prices, margins, fitted lines, profiles and half-lives."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from oneprice.core.formats import percent
from oneprice.report import style
from oneprice.report.exhibits import Figure
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.estimates import Route, Routes
from oneprice.studies.band_tar.sample import UNKNOWN_UNIT, Sample
from oneprice.threshold.results import ABOVE, BELOW

_SIDES = {ABOVE: (style.VERMILION, "^"), BELOW: (style.BLUE, "v")}
_DASHES = ("-", "--", ":")


def route_label(route: Route, most: int = 44) -> str:
    """Make a route's name fit a panel title or a tick."""
    share = max(most - min(map(len, route.pair)), most // 2)
    return " – ".join(style.label(market, share) for market in route.pair)


def _panels(
    routes: Routes, height: float, x: str, y: str
) -> tuple[Any, Iterator[tuple[Route, Axes]]]:
    """Return a panel for each route; "{}" in an axis label stands for the unit of money."""
    figure, panels = style.small_multiples(len(routes), 2, row_height=height + (len(routes) < 3))
    for position, (route, axes) in enumerate(zip(routes.values(), panels, strict=True)):
        axes.set_title(route_label(route))
        mixed = route.unit != cells.money(routes)
        if mixed or position % 2 == 0:
            axes.set_ylabel(y.format(route.unit[0].upper() + route.unit[1:]))
        if mixed or position >= len(routes) - 2:
            axes.set_xlabel(x.format(route.unit))
    return figure, zip(routes.values(), panels, strict=True)


def _dot(observations: int) -> float:
    return 9 if observations < 600 else 2


def prices(sample: Sample, routes: Routes) -> Figure:
    """Plot the prices of the markets on the routes, a panel for each unit."""
    markets = [m for m in sample.prices if any(m in route.pair for route in routes.values())]
    units = list(dict.fromkeys(sample.units[market] for market in markets))
    figure, panels = style.small_multiples(len(units), 2, row_height=2.7 + len(markets) / 24)
    for j, market in enumerate(markets):
        panels[units.index(sample.units[market])].plot(
            style.years(sample.prices.index),
            sample.prices[market].to_numpy(),
            _DASHES[j // len(style.PALETTE) % len(_DASHES)],
            color=style.PALETTE[j % len(style.PALETTE)],
            linewidth=1,
            label=style.label(market, 26),
        )
    for unit, axes in zip(units, panels, strict=True):
        axes.set_ylabel("Price" if unit == UNKNOWN_UNIT else f"Price, {unit}")
        style.year_axis(axes)
    style.legend_below(figure)
    return Figure(
        name="prices",
        figure=figure,
        caption="Prices in the markets on the routes",
        alt="Line chart of each market's price over time.",
    )


def margins(routes: Routes) -> Figure:
    """Plot each margin with its band, marking the periods outside it."""
    figure, panels = _panels(routes, 1.65, "", "{}")
    for route, axes in panels:
        years, margin = style.years(route.margin.index), route.margin.to_numpy()
        threshold, regimes = route.fit.threshold, route.fit.regimes.to_numpy()
        axes.axhspan(-threshold, threshold, color=style.PALE, label="Fitted band")
        axes.axhline(0, color=style.GREY, linewidth=0.5)
        axes.plot(years, margin, color=style.BLACK, linewidth=0.7, label="Margin")
        for side, (colour, marker) in _SIDES.items():
            at, label = regimes == side, f"{side.capitalize()} the band"
            axes.scatter(years[at], margin[at], _dot(len(at)), colour, marker=marker, label=label)
        style.year_axis(axes, ticks=7)
    style.legend_below(figure)
    return Figure(
        name="margins",
        figure=figure,
        caption="Each route's margin, with its fitted band and the periods outside it",
        note="The margin is the second market's price less the first's.",
        alt="For each route, the price margin over time against a shaded band around zero.",
    )


def adjustment(routes: Routes) -> Figure:
    """Plot each change against the lagged margin, with the fitted line."""
    figure, panels = _panels(routes, 1.75, "Previous margin, {}", "Change in margin")
    for route, axes in panels:
        fit, before, change = route.fit, route.margin.shift(), route.margin.diff()
        axes.axvspan(-fit.threshold, fit.threshold, color=style.PALE, label="Fitted band")
        dots: Any = {"s": _dot(fit.nobs), "color": style.GREY, "linewidths": 0, "rasterized": True}
        axes.scatter(before, change, label="One period", **dots)
        inner = np.array([-fit.threshold, fit.threshold])
        pieces = [(inner, fit.inner_rho * inner)]
        for side, end in ((1, before.max()), (-1, before.min())):
            if side * end > fit.threshold:
                x = np.array([side * fit.threshold, end])
                pieces.append((x, fit.rho * (x - x[0])))
        for x, y in pieces:
            axes.plot(x, y, color=style.VERMILION, label="Band-TAR")
        ends, seen = np.array([before.min(), before.max()]), change.notna()
        line = np.polynomial.Polynomial.fit(before[seen], change[seen], 1)
        axes.plot(ends, line(ends), "--", color=style.BLUE, linewidth=1, label="Straight line")
    style.legend_below(figure)
    return Figure(
        name="adjustment",
        figure=figure,
        caption="The change in the margin against its previous value",
        note="A band shows as a line that is flat in the shaded range and falls outside it. A "
        "threshold is fitted even where the straight line does better.",
        alt="For each route, a scatter of changes with a kinked line and a straight one.",
    )


def profiles(routes: Routes) -> Figure:
    """Plot how the fit depends on the threshold, with the interval."""
    figure, panels = _panels(routes, 1.5, "Threshold, {}", "Likelihood ratio")
    for route, axes in panels:
        fit = route.fit
        interval = f"{percent(fit.confidence)} interval"
        axes.axvspan(*fit.conditional_interval, color=style.SKY, alpha=0.25, lw=0, label=interval)
        axes.plot(fit.profile.index, fit.profile, color=style.BLACK, linewidth=1, label="Profile")
        axes.axhline(fit.critical_ratio, color=style.BLUE, ls="--", lw=1, label="Critical value")
        axes.axvline(fit.threshold, color=style.VERMILION, linewidth=1, label="Estimate")
    style.legend_below(figure)
    return Figure(
        name="profiles",
        figure=figure,
        caption="How well each threshold fits, against the best",
        note="Lower is better. This interval takes a band as given, and spans the thresholds under "
        "the bootstrap's critical value. Beyond the trimmed range, isolated dips are ignored.",
        alt="For each route, a curve with its minimum at the estimated threshold.",
    )


def route_rows(routes: Routes, columns: int = 1) -> tuple[Any, Any]:
    """Return a figure with a row for each route, first at the top."""
    figure, panels = style.canvas(1, columns, height=1.2 + 0.3 * len(routes), sharey=True)
    first = np.ravel(panels)[0]
    first.set_yticks(range(len(routes)), [route_label(route, 38) for route in routes.values()])
    first.set_ylim(len(routes) - 0.5, -0.5)
    return figure, panels


def half_lives(routes: Routes) -> Figure:
    """Plot the Band-TAR's half-lives, with intervals, beside a straight line's."""
    figure, axes = route_rows(routes)
    rows = np.arange(len(routes))
    fits = [route.fit for route in routes.values()]
    linear = np.array([fit.line_half_life for fit in fits])
    banded, low, high = np.transpose(
        [[np.nan] * 3 if fit.doubt else [fit.half_life, *fit.half_life_interval] for fit in fits]
    )
    estimates = np.r_[banded, linear, 1.0]
    longest = estimates[np.isfinite(estimates)].max()
    limit = max(min(1.05 * np.fmax.reduce(high, initial=0), 3 * longest), 1.6 * longest)
    for row, fit in enumerate(fits):
        if fit.doubt:
            words = f"Band-TAR: {fit.doubt}"
            axes.text(limit, row, words, ha="right", va="center", color=style.GREY, size="small")
    interval = f"Its {percent(next(iter(routes.values())).fit.confidence)} interval"
    axes.plot(np.minimum(banded, limit), rows, "o", color=style.BLUE, zorder=3, label="Band-TAR")
    axes.hlines(rows, np.minimum(low, limit), np.minimum(high, limit), style.BLUE, label=interval)
    axes.plot(np.full((high > limit).sum(), limit), rows[high > limit], ">", color=style.BLUE)
    hollow = {"color": style.VERMILION, "markerfacecolor": "white"}
    axes.plot(np.minimum(linear, limit), rows, "s", label="Straight line", **hollow)
    axes.set(xlabel=f"Half-life, {cells.periods(routes)}", xlim=(-0.02 * limit, 1.02 * limit))
    axes.grid(axis="x")
    style.legend_below(figure)
    return Figure(
        name="half-lives",
        figure=figure,
        caption="Half-lives with a band and without",
        note="An arrow marks an interval that runs off the scale." if (high > limit).any() else "",
        alt="For each route, the Band-TAR half-life with its interval, and a straight line's.",
    )
