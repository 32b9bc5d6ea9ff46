"""Pictures of a Band-TAR, of many pairs' half-lives, and of the models that it is set against."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.core.errors import InputError
from oneprice.core.formats import number, percent
from oneprice.core.results import Result
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.time_axis import label_time, places
from oneprice.threshold import BandTar, LinearAdjustment, ParityBounds, RankedPairs, ShiftPlacebo
from oneprice.threshold.parity_likelihood import log_densities
from oneprice.threshold.results import ABOVE, BELOW

_SIDES = {ABOVE: (style.VERMILION, "^"), BELOW: (style.BLUE, "v")}
_MOST_ANNOTATED = 12


def margin(fit: BandTar, axes: Axes, unit: str = "") -> Caption:
    """Draw the margin with its band, marking the periods outside it."""
    times, values, regimes = places(fit.margin.index), fit.margin.to_numpy(), fit.regimes.to_numpy()
    band = -fit.costs - fit.lower_threshold, fit.costs + fit.threshold
    axes.fill_between(times, *band, color=style.PALE, linewidth=0, label="Fitted band")
    axes.axhline(0, color=style.GREY, linewidth=0.5)
    axes.plot(times, values, color=style.BLACK, linewidth=0.8, label="Margin")
    for side, (colour, marker) in _SIDES.items():
        at, label = regimes == side, f"{side.capitalize()} the band"
        axes.scatter(times[at], values[at], _dot(fit), colour, marker=marker, label=label, zorder=3)
    axes.set_ylabel(_with_unit("Margin", unit))
    label_time(axes, fit.margin.index)
    set_height(axes, 3.0)
    return Caption(
        _titled("The margin and its fitted band", fit),
        "The price margin over time, against a shaded band around zero.",
        "A band is fitted to any margin. Only an established one is a range in which trade does "
        "not pay.",
    )


def adjustment(fit: BandTar, axes: Axes, unit: str = "") -> Caption:
    """Draw each change against the previous margin, with the fitted band and a straight line."""
    before = fit.margin.shift().loc[fit.residuals.index].to_numpy()
    costs = fit.costs.shift().loc[fit.residuals.index].to_numpy()
    # With costs that move, each margin is placed as far from the mean band as it was from its own.
    placed = before - np.where(before < 0, -1, 1) * (costs - costs.mean())
    low, high = -fit.lower_threshold - costs.mean(), fit.threshold + costs.mean()

    def pull(x: np.ndarray) -> np.ndarray:
        return fit.rho * np.maximum(x - high, 0) + fit.lower_rho * np.minimum(x - low, 0)

    change = pull(placed) + fit.residuals.to_numpy()
    change += fit.inner_rho * before * ((low <= placed) & (placed <= high))
    axes.axvspan(low, high, color=style.PALE, linewidth=0, label="Fitted band")
    axes.scatter(placed, change, _dot(fit), style.GREY, lw=0, rasterized=True, label="One period")
    axes.plot([low, high], fit.inner_rho * np.array([low, high]), color=style.VERMILION)
    ends = np.array([placed.min(), placed.max()])
    for x in (np.array([min(ends[0], low), low]), np.array([high, max(ends[1], high)])):
        axes.plot(x, pull(x), color=style.VERMILION)
    axes.lines[-1].set_label("Band-TAR")
    line = np.polynomial.Polynomial.fit(placed, change, 1)
    axes.plot(ends, line(ends), "--", color=style.BLUE, linewidth=1, label="Straight line")
    axes.set(xlabel=_with_unit("Previous margin", unit), ylabel="Change in margin")
    note = "A band shows as a line that is flat in the shaded range and falls outside it."
    if len(fit.slopes) or fit.costs.any():
        note += " What earlier changes and moving costs explain is taken out."
    return Caption(
        _titled("The change in the margin against its previous value", fit),
        "A scatter of changes, with a kinked line and a straight one.",
        note,
    )


def profile(fit: BandTar, axes: Axes, unit: str = "") -> Caption:
    """Draw how the fit depends on the threshold, with the interval."""
    if fit.profile.empty:
        raise InputError("This fit has no intervals, and so no profile. Give it more replications.")
    interval = f"{percent(fit.confidence)} interval"
    axes.axvspan(*fit.conditional_interval, color=style.SKY, alpha=0.25, lw=0, label=interval)
    axes.plot(fit.profile.index, fit.profile, color=style.BLACK, linewidth=1, label="Profile")
    axes.axhline(fit.critical_ratio, color=style.BLUE, ls="--", lw=1, label="Critical value")
    axes.axvline(fit.threshold, color=style.VERMILION, linewidth=1, label="Estimate")
    axes.set(xlabel=_with_unit("Threshold", unit), ylabel="Likelihood ratio")
    return Caption(
        _titled("How well each threshold fits, against the best", fit),
        "A curve with its minimum at the estimated threshold.",
        "Lower is better. This interval takes a band as given, and spans the thresholds under "
        "the bootstrap's critical value. Beyond the trimmed range, isolated dips are ignored.",
    )


def half_lives(ranked: RankedPairs, axes: Axes, most: int = 20) -> Caption:
    """Draw the half-lives of the first pairs of a ranking."""
    table = _fitted_pairs(ranked).head(most)
    note = half_life_rows(table, axes, ranked.unit, ranked.confidence)
    set_height(axes, 1.2 + 0.25 * len(table))
    which = "each pair" if len(table) == len(ranked.ranking) else f"the first {most} pairs"
    alt = "For each pair, a bar for a straight line's half-life and a dot for the band's."
    return Caption(f"Half-lives of {which}, with a band and without", alt, note)


def half_life_rows(table: pd.DataFrame, axes: Axes, unit: str, confidence: float) -> str:
    """Draw rows like those of `RankedPairs.ranking`, and return a note on what runs off the scale.

    A ``remark`` is written in its row, whose bar is then pale.
    """
    rows, line = name_rows(table.index, axes), table["line_half_life"].to_numpy()
    remarks = table["remark"].to_numpy() if "remark" in table else np.full(len(table), "")
    plain = remarks == ""
    band = table[["half_life", "half_life_low", "half_life_high"]].to_numpy(float, copy=True)
    band[(table["doubt"] != "").to_numpy() | ~plain] = np.nan
    scaled = np.r_[band[:, 0], line[plain] if plain.any() else line, 1.0]
    longest = scaled[np.isfinite(scaled)].max()
    limit = max(min(1.05 * np.fmax.reduce(band[:, 2], initial=0), 2.5 * longest), 1.2 * longest)
    lengths, (middle, low, high) = np.minimum(line, limit), np.minimum(band, limit).T
    if plain.any():
        axes.barh(rows[plain], lengths[plain], 0.64, color=style.SKY, label="Any unusual gap")
    axes.barh(rows[~plain], lengths[~plain], 0.64, color=style.PALE)
    for row in rows[~plain]:
        axes.text(0.01 * limit, row, remarks[row], va="center", color="#555555", size=8)
    if np.isfinite(middle).any():
        label = "The part of a gap beyond the fitted band"
        if np.isfinite(low).any():
            label += f", with its {percent(confidence)} interval"
        axes.hlines(rows, low, high, style.BLACK, linewidth=1)
        axes.plot(middle, rows, "o", color=style.BLACK, markersize=4.5, label=label)
    else:
        for row in rows[plain & (line < limit)]:
            axes.text(line[row] + 0.008 * limit, row, number(line[row], 1), va="center", size=8)
    beyond = (band[:, 2] > limit) | (line > limit)
    axes.plot(np.full(beyond.sum(), limit), rows[beyond], ">", color=style.BLACK, markersize=4)
    axes.set(xlabel=f"{unit.capitalize()}s until half is gone", xlim=(0, 1.02 * limit))
    notes = {
        "A row has no dot where its band cannot be relied on.": 0
        < np.isfinite(middle).sum()
        < plain.sum(),
        "An arrow marks what runs off the scale.": beyond.any(),
    }
    return " ".join(note for note, applies in notes.items() if applies)


def name_rows(pairs: Sequence[Any] | pd.Index, axes: Axes) -> np.ndarray:
    """Give each pair of markets a row, the first at the top, and return their heights."""
    axes.set_yticks(range(len(pairs)), [pair_label(pair) for pair in pairs])
    axes.set_ylim(len(pairs) - 0.5, -0.5)
    axes.grid(axis="x")
    return np.arange(len(pairs))


def pair_label(pair: Sequence[Any], most: int = 40) -> str:
    """Make the names of two markets fit a panel title or a tick."""
    share = max(most - min(len(str(market)) for market in pair), most // 2)
    return " – ".join(style.label(market, share) for market in pair)


def matrix(ranked: RankedPairs, axes: Axes) -> Caption:
    """Draw every pair's half-life by a straight line as a heat map."""
    import seaborn

    lives = _fitted_pairs(ranked)["line_half_life"].replace(np.inf, np.nan)
    square = lives.unstack().combine_first(lives.unstack(0))
    order = square.median().sort_values().index
    labels = [style.label(market, 24) for market in order]
    seaborn.heatmap(
        pd.DataFrame(square.loc[order, order].to_numpy(), labels, labels),
        ax=axes,
        cmap="cividis_r",
        robust=True,
        annot=len(order) <= _MOST_ANNOTATED,
        fmt=".1f",
        cbar_kws={"label": f"Half-life, {ranked.unit}s"},
    )
    axes.tick_params(axis="y", rotation=0)
    set_height(axes, min(2.4 + 0.25 * len(order), 7))
    return Caption(
        "Each pair's half-life by a straight line",
        "A heat map of markets against markets.",
        "The markets that adjust fastest come first. A blank pair has no half-life.",
    )


def deviations(fit: LinearAdjustment, axes: Axes) -> Caption:
    """Draw the first price's distance from its long-run line."""
    axes.axhline(0, color=style.GREY, linewidth=0.5)
    axes.plot(places(fit.deviations.index), fit.deviations.to_numpy(), linewidth=1)
    axes.set_ylabel("First price less the long-run line")
    label_time(axes, fit.deviations.index)
    return Caption(_titled("Deviations from the long-run line", fit), "A series around zero.")


def regimes(fit: ParityBounds, axes: Axes) -> Caption:
    """Draw the three regimes' densities over a histogram of the margin's size."""
    excess = fit.residuals.to_numpy()
    bins = int(np.clip(2 * np.sqrt(len(excess)), 10, 60))
    axes.hist(excess, bins, density=True, color=style.PALE, label="Observed")
    grid = np.linspace(excess.min(), excess.max(), 400)
    densities = np.exp(log_densities(np.r_[0.0, np.log(fit.sigmas.to_numpy())], grid)[0])
    densities *= fit.shares.to_numpy()[:, None]
    colours = style.GREEN, style.BLUE, style.VERMILION
    for regime, density, colour in zip(fit.shares.index, densities, colours, strict=True):
        axes.plot(grid, density, color=colour, label=f"{regime.capitalize()} the bounds")
    axes.plot(grid, densities.sum(axis=0), ":", color=style.BLACK, linewidth=1)
    axes.set(xlabel="Size of the margin, less the transfer cost", ylabel="Density")
    return Caption(
        _titled("The regimes of the parity bounds model", fit),
        "A histogram under three fitted densities.",
        "Each density is weighted by its regime's share. The dotted line is their sum.",
    )


def shifts(placebo: ShiftPlacebo, axes: Axes) -> Caption:
    """Draw the gap's standard deviation at every shift of the second price."""
    length = placebo.spreads.index[-1] + 1
    steps = (placebo.spreads.index + length // 2) % length - length // 2
    spreads = placebo.spreads.set_axis(steps).sort_index()
    axes.plot(spreads.index, spreads.to_numpy(), color=style.GREY, label="Other dates")
    axes.plot(0, placebo.spread, "o", color=style.VERMILION, label="True dates")
    axes.set(xlabel="Periods by which one price is moved", ylabel="Standard deviation of the gap")
    axes.set_ylim(bottom=0)
    return Caption(
        _titled("The gap at the true dates and at all others", placebo),
        "A curve over the shifts, with a dot at no shift.",
        "Linked prices show a dip at the true dates.",
    )


def _fitted_pairs(ranked: RankedPairs) -> pd.DataFrame:
    if ranked.ranking.empty:
        raise InputError("No pair could be fitted, so there is nothing to draw. See .failures.")
    return ranked.ranking


def _titled(caption: str, result: Result) -> str:
    return f"{caption}: {' and '.join(result.names)}" if result.names else caption


def _with_unit(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit else label


def _dot(fit: BandTar) -> float:
    return 10 if fit.nobs < 600 else 2
