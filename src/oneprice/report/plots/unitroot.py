"""Pictures of a unit-root test: the trend, the search for its breaks, the null, the residuals."""

from collections.abc import Mapping
from copy import copy
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.core.errors import InputError, listing
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height, split
from oneprice.report.plots.time_axis import label_time, places

if TYPE_CHECKING:
    from oneprice.unitroot.joint import JointTest
    from oneprice.unitroot.results import BreakTest, UnitRootTest

_LIKELY = "Likely dates, if there is a break"


def trend(test: "UnitRootTest", axes: Axes, ylabel: str = "") -> Caption:
    """Draw the series, the trend that fits it best, and where that may have broken."""
    periods, times = test.series.index, places(test.series.index)
    axes.plot(times, test.series.to_numpy(), linewidth=1.2, label="The series")
    dates = getattr(test, "best_dates", ()) or test.breaks
    cuts = periods.get_indexer(list(dates)) + 1
    # A shift in level is a gap in the line; one in slope alone is a kink.
    cuts = np.sort(cuts) if getattr(test, "model", "") != "B" else cuts[:0]
    line = [np.insert(values, cuts, np.nan) for values in (times, test.best_trend.to_numpy())]
    axes.plot(*line, color=style.VERMILION, label="Fitted trend")
    if date_sets := getattr(test, "date_sets", ()):
        _shade(axes, times, np.any([periods.isin(dates) for dates in date_sets], axis=0))
    axes.set_ylabel(ylabel)
    label_time(axes, periods)
    breaks = f", which breaks after {listing(dates)}" if dates else ""
    return Caption(
        f"{_name(test)} and its fitted trend{breaks}",
        f"A line chart of the series with a fitted trend{breaks}.",
        "The shading is a 95% confidence set for the date." if date_sets else "",
    )


def verdicts(joint: "JointTest", axes: Axes, ylabel: str = "", most: int = 4) -> Caption:
    """Draw the clearest series, each with the trend that its verdict is about."""
    names, panels = joint.clearest[:most], [axes]
    if len(names) > 1:
        set_height(axes, 1.75 * (rows := -(-len(names) // 2)) + 0.6)
        panels = list(split(axes, rows, 2).flat)
    for position, (name, panel) in enumerate(zip(names, panels, strict=False)):
        trend(joint.deciding(name), panel, "" if position % 2 else ylabel)
        if len(joint.tests) > 1:
            panel.set_title(f"{style.label(name, 17)}: {joint.verdicts[name].kind}")
    for panel in panels[len(names) :]:
        panel.remove()
    which = f", for the {len(names)} clearest series" if len(joint.tests) > len(names) else ""
    return Caption(
        f"The price and the trend that fits it best{which}",
        "A line chart of each series with a fitted trend, and the likely dates of any break.",
        "Any price can be fitted with a trend. The question is whether it keeps coming back.",
    )


def profile(test: "BreakTest", axes: Axes) -> Caption:
    """Draw tau at each date of a search, or at each pair of dates."""
    if test.profile is None:
        raise InputError("This test was given its date, so there is no search to draw.")
    if len(test.breaks) > 1:
        return _heat_map(test, test.profile["tau"], axes)
    periods, times = test.series.index, places(test.series.index)
    tried = periods.to_flat_index().get_indexer(test.profile.index)
    axes.plot(times[tried], test.profile["tau"].to_numpy(), label="τ with the break at this date")
    if (point := test.critical_values.get("5%")) is not None:
        axes.axhline(point, color=style.VERMILION, ls="--", lw=1, label="5% point of the search")
    axes.plot(times[test.positions[0] - 1], test.statistic, "o", color=style.BLACK, ms=4)
    _shade(axes, times, periods.isin(test.date_sets[0]), after=False)
    axes.set(xlabel="Last period before the break", ylabel="τ")
    label_time(axes, periods)
    return Caption(
        "The unit-root statistic against the break date",
        "A line chart of tau by break date, with the chosen date marked.",
        "The search, taken alone, rejects a unit root at 5% if the dot lies below the dashed line. "
        "The shading is a 95% confidence set for the date.",
    )


def null(
    test: "UnitRootTest", axes: Axes, others: Mapping[str, pd.Series] | None = None
) -> Caption:
    """Draw the density of the simulated statistics, and of any `others`, and the observed one."""
    if test.draws is None:
        raise InputError("Nothing was simulated for this test. Set replications above zero.")
    import seaborn

    curves = {"Simulated for this series": test.draws, **(others or {})}
    # A few wild draws would stretch the axis and flatten the rest.
    ends = tuple(np.nanquantile(np.concatenate([*curves.values()]), [0.0005, 0.9995]))
    for number, (label, draws) in enumerate(curves.items()):
        seaborn.kdeplot(
            x=np.asarray(draws),
            clip=ends,
            gridsize=120,
            warn_singular=False,
            linestyle=("-", "--", ":", "-.")[number % 4],
            label=style.label(label),
            ax=axes,
        )
    axes.axvline(test.statistic, color=style.BLACK, linewidth=1, label="Observed")
    axes.set(xlabel="Statistic", ylabel="Density")
    return Caption(
        "The distribution of the statistic under the null",
        "A bell-shaped density, with a vertical line at the observed statistic.",
        "Kernel estimates from the simulated draws.",
    )


def residuals(test: "UnitRootTest", axes: Axes) -> Caption:
    """Draw the test regression's residuals, where a turbulent spell shows."""
    periods = test.series.index
    at = places(periods)[periods.get_indexer(test.residuals.index)]
    axes.vlines(at, 0, test.residuals.to_numpy(), linewidth=1.2)
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set_ylabel("Residual")
    label_time(axes, periods)
    return Caption(f"{_name(test)}: residuals of the test regression", "Residuals over time.")


def _heat_map(test: "BreakTest", taus: pd.Series, axes: Axes) -> Caption:
    periods, times = test.series.index, places(test.series.index)
    first, second = (
        periods.to_flat_index().get_indexer(taus.index.get_level_values(level)) for level in (0, 1)
    )
    tried = np.union1d(first, second)
    grid = np.full((len(tried), len(tried)), np.nan)
    grid[np.searchsorted(tried, second), np.searchsorted(tried, first)] = taus
    mesh = axes.pcolormesh(times[tried], times[tried], grid, shading="nearest", rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label="τ")
    axes.plot(*times[np.array(test.positions) - 1], "o", mfc="none", mec="white", mew=1.5, ms=9)
    alike = test.model[0] == test.model[1]
    across, up = ("First break", "Second break") if alike else ("C break", "A break")
    axes.set(xlabel=f"{across} after", ylabel=f"{up} after")
    label_time(axes, periods)
    axes.yaxis.set_major_locator(copy(axes.xaxis.get_major_locator()))
    axes.yaxis.set_major_formatter(copy(axes.xaxis.get_major_formatter()))
    set_height(axes, 4.2)
    return Caption(
        f"The unit-root statistic for each pair of break dates, model {test.model}",
        "A heat map of tau by the dates of the two breaks.",
        "Darker is stronger evidence against a unit root, and the ring marks the chosen pair. "
        "Where lags are chosen for each pair, neighbours can differ sharply.",
    )


def _shade(axes: Axes, times: np.ndarray, chosen: np.ndarray, after: bool = True) -> None:
    """Shade the step that follows each chosen period, or else the period itself."""
    edges = np.append(times, 2 * times[-1] - times[-2])
    if not after:
        edges = edges - np.median(np.diff(times)) / 2
    changes = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    for number, (start, end) in enumerate(edges[changes].reshape(-1, 2)):
        axes.axvspan(start, end, color=style.PALE, zorder=0, label=None if number else _LIKELY)


def _name(test: "UnitRootTest") -> str:
    return test.names[0] if test.names else "The series"
