"""The whole cross-section: its spread, catching up, the log t regression and clubs."""

from collections.abc import Hashable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.convergence.clubs import Clubs
from oneprice.convergence.dispersion import ALL, BetaConvergence, Dispersion
from oneprice.convergence.transition import LogT
from oneprice.core.formats import period_name
from oneprice.report import style
from oneprice.report.drawing import Caption
from oneprice.report.plots.convergence.states import COLOURS
from oneprice.report.plots.time_axis import label_time, places

_PAINTED_CLUBS = 6


def spread(
    result: Dispersion, axes: Axes, beside: Dispersion | None = None, words: str = "a subset"
) -> Caption:
    """Draw the standard deviation of log prices: figure 3 of Gluschenko (2006)."""

    def line(of: Dispersion, group: Any, suffix: str = "", **look: Any) -> None:
        label = f"{_name(group)}{suffix} ({of.sizes[group]:,})"
        axes.plot(places(of.paths.index), of.paths[group].to_numpy(), label=label, **look)

    line(result, ALL, color=style.BLACK)
    colours = _colours(result.paths.columns.drop(ALL))
    for (group, colour), dashes in zip(colours.items(), cycle(("--", "-.", ":"))):
        line(result, group, color=colour, linestyle=dashes)
    if beside is not None:
        largest = beside.sizes.nlargest(2).index
        for group, colour in zip(largest, (style.GREEN, style.SKY), strict=False):
            line(beside, group, f", {words}", color=colour, linewidth=1)
    axes.set(ylabel="Standard deviation of log prices", ylim=(0, None))
    label_time(axes, result.paths.index, 8)
    return Caption(
        "The spread of prices over time",
        "Lines of the standard deviation of log prices, overall and for each group.",
    )


def catching_up(
    result: BetaConvergence, axes: Axes, groups: pd.Series | Mapping[Any, Any] | None = None
) -> Caption:
    """Draw last gaps against first gaps."""
    first, last = result.ends.to_numpy()
    labels = pd.Series(groups, dtype=object).reindex(result.ends.columns)
    axes.scatter(first[labels.isna()], last[labels.isna()], 14, style.BLACK, linewidths=0)
    for (group, colour), marker in zip(_colours(labels.dropna().unique()).items(), cycle("so^Dv")):
        chosen = (labels == group).to_numpy()
        axes.scatter(
            first[chosen], last[chosen], 16, colour, marker=marker, lw=0, label=_name(group)
        )
    ends = [first.argmin(), first.argmax()]
    axes.plot(first[ends], first[ends], ":", color=style.BLACK, linewidth=0.7, label="No change")
    fitted = result.fitted.to_numpy()[ends]
    axes.plot(first[ends], fitted, color=style.BLACK, linewidth=0.7, label="Regression")
    start, end = map(period_name, result.ends.index)
    axes.set(xlabel=f"Log gap, {start}", ylabel=f"Log gap, {end}")
    return Caption(
        "Last gaps against first gaps", "A scatter of the gaps, and its regression line."
    )


def log_t(test: LogT, axes: Axes) -> Caption:
    """Draw the regression, whose line falls if the series do not converge."""
    time, fitted = places(test.fitted.index), test.fitted.to_numpy()
    axes.plot(time, fitted + test.residuals.to_numpy(), color=style.BLACK, label="Observed")
    axes.plot(time, fitted, color=style.VERMILION, label="Fitted on ln t")
    axes.set_ylabel("−ln H − 2 ln ln t")
    label_time(axes, test.fitted.index)
    return Caption("The log t regression", "The transformed variance over time, and its fit.")


def clubs(found: Clubs, axes: Axes) -> Caption:
    """Draw the relative transition paths, by club."""
    painted, others = found.clubs[:_PAINTED_CLUBS], found.clubs[_PAINTED_CLUBS:]
    groups = [(f"Club {n + 1}", club, style.PALETTE[n]) for n, club in enumerate(painted)]
    groups.append(("Other clubs", [name for club in others for name in club], style.BLACK))
    groups.append(("In no club", found.divergent, style.GREY))
    time = places(found.paths.index)
    for label, members, colour in groups:
        if members:
            lines = axes.plot(time, found.paths[members].to_numpy(), color=colour, linewidth=0.7)
            lines[0].set_label(label)
    axes.axhline(1, color=style.BLACK, linewidth=0.6, linestyle=":")
    axes.set_ylabel("Price over the mean")
    label_time(axes, found.paths.index)
    return Caption(
        "Relative transition paths, by convergence club",
        "One line for each relative price over time, coloured by club.",
    )


def _name(group: Hashable) -> str:
    return str(group).capitalize() if group in (ALL, *COLOURS) else style.label(group)


def _colours(groups: pd.Index | np.ndarray) -> dict[Any, str]:
    """Give states their own colours and order, and other groups the palette's."""
    if set(groups) <= COLOURS.keys():
        return {state: colour for state, colour in COLOURS.items() if state in set(groups)}
    return dict(zip(groups, cycle(style.PALETTE[:6])))
