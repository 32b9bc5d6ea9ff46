"""Pictures of price transmission."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from oneprice.core.errors import listing
from oneprice.core.formats import percent
from oneprice.report import drawing, style
from oneprice.report.drawing import Caption
from oneprice.report.plots import time_axis
from oneprice.transmission import VECM, AsymmetricAdjustment, AsymmetricECM, ThresholdVECM

_REGIME_COLOURS = {"below": style.BLUE, "between": style.GREY, "above": style.VERMILION}
_SHOCKS = {"unit": "of one unit", "cholesky": "of one standard deviation, orthogonalised"}
_SHOCKS["generalised"] = "of one standard deviation"


def _path(axes: Axes, path: pd.Series, lower: pd.Series, upper: pd.Series, **line: object) -> None:
    (drawn,) = axes.plot(path.index, path, **line)  # type: ignore[arg-type]
    axes.fill_between(path.index, lower, upper, color=drawn.get_color(), alpha=0.16, linewidth=0)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _arrival_axes(axes: Axes, unit: str) -> None:
    axes.axhline(1, color=style.GREY, linewidth=0.8, linestyle=":")
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel=f"{unit.capitalize()}s after the move", ylabel="Share passed on")


def _bands(fit: VECM | AsymmetricECM) -> str:
    return f"Shading gives {percent(fit.confidence)} intervals, each {fit.unit} on its own."


def arrival(fit: VECM, axes: Axes, steps: int = 12) -> Caption:
    """Draw each place's path after its sources rise for good."""
    paths, places = fit.arrival(steps), fit.pass_through.index
    for place in places:
        ends = (paths[place][end] for end in ("estimate", "lower", "upper"))
        _path(axes, *ends, marker="o", markersize=3, label=style.label(place))
    _arrival_axes(axes, fit.unit)
    sources = listing(fit.alpha.index[len(places) :])
    return Caption(
        f"How a lasting move in {sources} arrives",
        f"The share of a move in {sources} that has reached {listing(places)}, over time.",
        _bands(fit),
    )


def responses(fit: VECM, axes: Axes, steps: int = 24, shocks: str = "generalised") -> Caption:
    """Draw every impulse response: a row a response, and a column a shock."""
    paths, (lower, upper) = fit.responses(steps, shocks), fit.bands(steps, shocks)  # type: ignore[arg-type]
    count = len(fit.alpha)
    drawing.set_height(axes, 0.6 + 1.5 * min(count, 6))
    panels = drawing.split(axes, count, count, sharex=True, sharey="row")
    for panel, pair in zip(panels.flat, paths, strict=True):
        panel.axhline(0, color=style.GREY, linewidth=0.8)
        _path(panel, paths[pair], lower[pair], upper[pair])
    for i, name in enumerate(fit.alpha.index):
        panels[0, i].set_title(f"Shock to {style.label(name, 72 // count)}")
        panels[i, 0].set_ylabel(style.label(name, 18))
        panels[-1, i].set_xlabel(f"{fit.unit.capitalize()}s")
    return Caption(
        f"Responses to a shock {_SHOCKS[shocks]}",
        "A grid of lines: each price's response to a shock in each price, over time.",
        _bands(fit),
    )


def variance(fit: VECM, axes: Axes, steps: int = 24, shocks: str = "cholesky") -> Caption:
    """Draw each shock's share in the variance of each price's forecast."""
    shares, names = fit.variance_decomposition(steps, shocks), fit.alpha.index  # type: ignore[arg-type]
    labels = [f"Shocks to {style.label(name)}" for name in names]
    for panel, name in zip(drawing.split(axes, 1, len(names), sharey=True)[0], names, strict=True):
        panel.stackplot(shares.index, shares[name].to_numpy().T, labels=labels, alpha=0.85)
        panel.set(
            title=style.label(name, 90 // len(names)), xlabel=f"{fit.unit.capitalize()}s ahead"
        )
        panel.yaxis.set_major_formatter(PercentFormatter(1))
        panel.margins(0)
    return Caption(
        "Where the uncertainty about each price comes from",
        "Stacked areas: each shock's share in the variance of a forecast, by how far ahead it is.",
    )


def relations(fit: VECM, axes: Axes) -> Caption:
    """Draw how far each place has been from its long-run level."""
    times, gaps = time_axis.places(fit.relations.index), fit.relations - fit.relations.mean()
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    for place, (_, gap) in zip(fit.pass_through.index, gaps.items(), strict=True):
        axes.plot(times, gap, linewidth=1, label=style.label(place))
    time_axis.label_time(axes, gaps.index)
    axes.set_ylabel("Gap, less its mean")
    return Caption(
        "Each place's distance from its long-run level",
        "Lines over time that keep returning to zero if the prices are tied.",
    )


def rise_and_fall(fit: AsymmetricECM, axes: Axes) -> Caption:
    """Draw the paths of a rise and of a fall."""
    place, source = fit.equations
    for move, colour, marker in (("rise", style.VERMILION, "^"), ("fall", style.BLUE, "v")):
        ends = (fit.responses[move], fit.lower[move], fit.upper[move])
        _path(axes, *ends, color=colour, marker=marker, markersize=4, label=f"After a {move}")
    _arrival_axes(axes, fit.unit)
    return Caption(
        f"How a rise and a fall in {source} reach {place}",
        f"Two lines: the share of a rise in {source} that has been passed on, and of a fall.",
        _bands(fit),
    )


def _gap_axes(axes: Axes, unit: str = "period") -> None:
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set(xlabel="Gap from the long-run level", ylabel=f"Its change in the next {unit}")


def _scatter(axes: Axes, rows: pd.DataFrame, regime: str, label: str) -> None:
    colour = _REGIME_COLOURS[regime]
    axes.scatter(
        rows["gap"], rows["change"], s=9, color=colour, alpha=0.45, linewidths=0, label=label
    )


def two_speeds(fit: AsymmetricAdjustment, axes: Axes) -> Caption:
    """Draw each change in the gap against the gap, and each regime's speed as a line."""
    for regime, speed in fit.rho._asdict().items():
        rows = fit.gaps[fit.gaps["above"] == (regime == "above")]
        _scatter(axes, rows, regime, f"{regime.capitalize()} the threshold")
        ends = np.array([rows["gap"].min(), rows["gap"].max()])
        axes.plot(ends, speed * ends, color=_REGIME_COLOURS[regime])
    _gap_axes(axes)
    return Caption(
        "How fast the gap closes in each regime",
        "Points of the gap's change against the gap, with a fitted line for each regime.",
        "The steeper a line, the faster the gap closes.",
    )


def _thresholds(fit: ThresholdVECM, axes: Axes, *, upright: bool) -> None:
    line, span = (axes.axvline, axes.axvspan) if upright else (axes.axhline, axes.axhspan)
    for threshold, ends in zip(fit.thresholds, fit.threshold_intervals, strict=True):
        line(threshold, color=style.BLACK, linewidth=0.9, linestyle="--")
        if not np.isnan(ends[0]):
            span(*np.clip(ends, *fit.gaps["gap"].agg(["min", "max"])), color=style.PALE, zorder=0)


def by_regime(fit: ThresholdVECM, axes: Axes) -> Caption:
    """Draw each change in the gap against the gap, and the fitted slope in each regime."""
    speeds = fit.alpha @ [1, -fit.beta]
    for regime, speed in speeds.items():
        rows = fit.gaps[fit.gaps["regime"] == regime]
        _scatter(axes, rows, regime, regime.capitalize())
        ends = np.array([rows["gap"].min(), rows["gap"].max()])
        middle = (fit.fitted.loc[rows.index] @ [1, -fit.beta]).mean()
        axes.plot(ends, middle + speed * (ends - rows["gap"].mean()), color=_REGIME_COLOURS[regime])
    _thresholds(fit, axes, upright=True)
    _gap_axes(axes)
    axes.set_xlabel("Gap")
    return Caption(
        "How the gap adjusts in each regime",
        "Points of the gap's change against the gap, with a fitted line for each regime.",
        "A dashed line is a threshold, and the shading its interval.",
    )


def regimes(fit: ThresholdVECM, axes: Axes) -> Caption:
    """Draw the gap over time, coloured by regime."""
    times = np.asarray(time_axis.places(fit.periods))
    for regime in fit.alpha.index:
        rows, colour = (fit.gaps["regime"] == regime).to_numpy(), _REGIME_COLOURS[regime]
        axes.scatter(
            times[rows], fit.gaps["gap"][rows], s=7, color=colour, label=regime.capitalize()
        )
    _thresholds(fit, axes, upright=False)
    time_axis.label_time(axes, fit.periods)
    axes.set_ylabel("Gap in the period before")
    return Caption(
        "The regime in each period",
        "Points of the gap over time, coloured by their side of the thresholds.",
        "A dashed line is a threshold, and the shading its interval.",
    )
