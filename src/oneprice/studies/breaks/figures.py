"""The figures of prices, broken trends and searches."""

from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.report import style
from oneprice.report.exhibits import Figure
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.estimates import SEARCHED
from oneprice.studies.breaks.regressions import broken_trends, periods_to, trend_dates
from oneprice.studies.breaks.sample import Sample
from oneprice.unitroot.break_terms import broken_trend

_MODELS = {"A": "Model A: level", "B": "Model B: slope", "C": "Model C: both"}
_LIKELY = "Dates that fit, if there is a break"


def _unit(sample: Sample) -> str:
    return "Log real price" if sample.deflated else "Log price"


def _panels(names: Any, tall: float = 2.6) -> tuple[Any, dict[str, Axes]]:
    height = tall if len(names) == 1 else 0.8 * tall
    figure, panels = style.small_multiples(len(names), 2, row_height=height)
    for name, axes in zip(names, panels, strict=True):
        axes.set_title(style.label(name))
    return figure, dict(zip(names, panels, strict=True))


def _line(axes: Axes, y: pd.Series, **options: Any) -> None:
    axes.plot(style.years(y.index), y.to_numpy(), **options)


def prices(sample: Sample) -> Figure:
    """Plot the series, with the known break and any prices beyond the sample."""
    figure, panels = _panels(sample.detailed)
    for name, axes in panels.items():
        y = sample.series[name]
        _line(axes, y, label="Sample")
        if name in sample.extended:
            _line(axes, sample.extended[name][len(y) - 1 :], color=style.GREY, label="Later prices")
        if name in sample.dates:
            at = style.years(sample.dates[name])
            axes.axvline(at, color=style.VERMILION, ls="--", lw=1, label="Last period before break")
        axes.set_ylabel(_unit(sample))
        style.year_axis(axes, ticks=7)
    if sample.extended or sample.dated:
        style.legend_below(figure)
    return Figure(
        name="prices",
        figure=figure,
        caption="The series tested",
        alt="Line charts of the log prices over time.",
    )


def trends(sample: Sample, decisive: Tests) -> Figure | None:
    """Plot each series with its broken trends: the paper's figures 3 to 7."""
    if not (dates := trend_dates(sample, decisive)):
        return None
    height = 0.8 + 1.9 * len(dates)
    figure, grid = style.canvas(len(dates), 3, height=height, sharey="row", squeeze=False)
    for (name, date), row in zip(dates.items(), grid, strict=True):
        y, position = sample.series[name], periods_to(sample.series[name], date)
        for (model, fit), axes in zip(broken_trends(y, date).items(), row, strict=True):
            terms = broken_trend(model, len(y), [position])
            trend = pd.Series(np.column_stack(list(terms.values())) @ fit.coefficients, y.index)
            _line(axes, y, linewidth=1, label=_unit(sample))
            for regime in (trend[: position + (model == "B")], trend[position:]):
                _line(axes, regime, color=style.VERMILION, label="Broken trend")
            axes.set_title(f"{style.label(name, 26) * (model == 'A')}\n{_MODELS[model]}")
            style.year_axis(axes, ticks=5)
        row[0].set_ylabel(_unit(sample))
    style.legend_below(figure)
    return Figure(
        name="trends",
        figure=figure,
        caption="The log price and its broken trend, under each model",
        alt="For each series, three charts of the log price with a trend that breaks in level, in "
        "slope, or in both.",
    )


def profile(sample: Sample, decisive: Tests) -> Figure:
    """Plot tau against the break date, with the critical value that allows for the search."""
    names = [name for name in sample.detailed if (name, SEARCHED) in decisive]
    figure, panels = _panels(names or list(decisive.of(SEARCHED))[:1])
    for name, axes in panels.items():
        test = decisive[name, SEARCHED]
        _line(axes, test.profile["tau"], label="τ with the break at this date")
        point = test.critical_values["5%"]
        axes.axhline(point, color=style.VERMILION, ls="--", lw=1, label="5% point of the search")
        axes.plot(style.years(test.breaks[0]), test.statistic, "o", color=style.BLACK, ms=4)
        likely = test.profile["tau"].reindex(test.date_sets[0])
        _line(axes, likely, ls="", marker="o", ms=5, mfc="none", color=style.GREY, label=_LIKELY)
        axes.set(xlabel="Last period before the break", ylabel="τ")
        axes.set_title(f"{style.label(name)}: lowest at {test.breaks[0]}")
        style.year_axis(axes, ticks=7)
    style.legend_below(figure)
    return Figure(
        name="profile",
        figure=figure,
        caption="The unit-root statistic against the break date",
        note="The search, taken alone, rejects a unit root at 5% if the curve dips below the "
        "dashed line. The rings mark a 95% confidence set for the date. The model is that of the "
        "verdict, with innovational outliers.",
        alt="Line charts of tau by break date, with the lowest point marked.",
    )


def heat_map(pairs: Tests) -> Figure | None:
    """Map tau over the pairs of break dates, for two shifts in level."""
    if not (tests := pairs.of("AA")):
        return None
    figure, panels = _panels(tests, tall=3.8)
    for name, axes in panels.items():
        test = tests[name]
        taus = test.profile["tau"].unstack("first").sort_index().sort_index(axis=1)
        across, up = (style.years(pd.PeriodIndex(dates)) for dates in (taus.columns, taus.index))
        mesh = axes.pcolormesh(across, up, taus.to_numpy(), shading="nearest", rasterized=True)
        figure.colorbar(mesh, ax=axes, label="τ")
        axes.plot(*map(style.years, test.breaks), "o", mfc="none", mec="white", mew=1.5, ms=9)
        axes.set(xlabel="First break after", ylabel="Second break after")
        style.year_axis(axes, ticks=6)
        axes.yaxis.set_major_locator(copy(axes.xaxis.get_major_locator()))
        axes.yaxis.set_major_formatter(copy(axes.xaxis.get_major_formatter()))
    return Figure(
        name="two-breaks",
        figure=figure,
        caption="The unit-root statistic for each pair of break dates, model AA",
        note="Darker is stronger evidence against a unit root. The ring marks the lowest τ. "
        "Lags are chosen for each pair, so neighbours can differ sharply.",
        alt="Triangular heat maps of tau by first and second break date.",
    )
