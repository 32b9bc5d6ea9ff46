"""The figures of gaps, fitted paths, dispersion and clubs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from oneprice.convergence.classification import Classification
from oneprice.convergence.dispersion import ALL, BetaConvergence
from oneprice.convergence.steps import NOT_INTEGRATED, STATES
from oneprice.report import style
from oneprice.report.exhibits import Figure
from oneprice.studies.convergence.estimates import Spread, Transitions
from oneprice.studies.convergence.sample import Sample

COLOURS = dict(zip(STATES, (style.BLUE, style.VERMILION, style.GREY), strict=True))
MARKERS = dict(zip(STATES, "so^", strict=True))

_PANELS_A_PAGE, _MOST_PAGES = 40, 5


def _lines(axes: Axes, values: pd.DataFrame | pd.Series, **options: Any) -> None:
    axes.plot(style.years(values.index), values.to_numpy(), **options)


def _shade_window(axes: Axes, sample: Sample) -> None:
    if sample.window:
        first, last = map(style.years, sample.window)
        axes.axvspan(first, last, color=style.PALE, zorder=0, label="Break window")


def gaps(sample: Sample) -> Figure:
    """Plot every market's log gap."""
    figure, axes = style.canvas()
    named = sample.gaps.shape[1] <= len(style.PALETTE)
    if named:
        for name, gap in sample.gaps.items():
            _lines(axes, gap, linewidth=1, label=style.label(name))
    else:
        _lines(axes, sample.gaps, color=style.BLUE, linewidth=0.6, alpha=0.45)
    _shade_window(axes, sample)
    axes.axhline(0, color=style.BLACK, linewidth=0.8)
    axes.set_ylabel("Log of price over benchmark")
    style.year_axis(axes)
    if named or sample.window:
        style.legend_below(figure, columns=3)
    return Figure(
        name="gaps",
        figure=figure,
        caption=f"Each {sample.noun}'s gap from {sample.benchmark}",
        alt="One line for each log price gap over time, around a line at zero.",
    )


def trajectories(result: Classification, sample: Sample) -> list[Figure]:
    """Plot each gap with its fitted path, sorted by state, over as many pages as it takes."""
    states = result.states.dropna()
    names = sorted(states.index, key=lambda name: STATES.index(states[name]))
    shown = names[: _PANELS_A_PAGE * _MOST_PAGES]
    pages = [shown[at : at + _PANELS_A_PAGE] for at in range(0, len(shown), _PANELS_A_PAGE)]
    rest = f" Only the first {len(shown)} are drawn." if len(shown) < len(names) else ""
    return [
        Figure(
            name="trajectories" if number == 1 else f"trajectories-{number}",
            figure=_page(page, result, sample),
            caption="Log gaps and their fitted long-run paths"
            + (f", part {number} of {len(pages)}" if len(pages) > 1 else ""),
            note=f"Each panel has its own vertical scale; the dotted line is parity. A gap is "
            f"shown less its seasonal pattern, and in grey if it is not integrated.{rest}",
            alt="A small chart for each series: its gap, and the fitted path coloured by state.",
            folded=number > 1,
        )
        for number, page in enumerate(pages, start=1)
    ]


def _page(names: list[Any], result: Classification, sample: Sample) -> Any:
    columns, height, size = (5, 0.98, 7) if len(result.fits) > 12 else (3, 1.7, 9)
    figure, panels = style.small_multiples(len(names), columns, row_height=height, sharex=True)
    states = result.states
    for name, axes in zip(names, panels, strict=True):
        fit, colour = result.fits[name], COLOURS[states[name]]
        axes.axhline(0, color=style.BLACK, linewidth=0.6, linestyle=":")
        has_path = states[name] != NOT_INTEGRATED
        _lines(axes, fit.gap, color=style.BLACK if has_path else colour, linewidth=0.7)
        split = 0 if fit.break_date is None else fit.path.index.get_loc(fit.break_date)
        for regime in (fit.path.iloc[:split], fit.path.iloc[split:]) if has_path else ():
            _lines(axes, regime, color=colour, linewidth=1.6)
        axes.set_title(style.label(name, 22), size=size, pad=2, y=1)
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.tick_params(labelsize=size - 1, length=2, pad=1)
    style.year_axis(panels[0], ticks=3)
    figure.supylabel("Log of price over benchmark", size=9)
    keys = [Line2D([], [], color=colour, label=s.capitalize()) for s, colour in COLOURS.items()]
    style.legend_below(figure, keys)
    return figure


def dispersion(
    spread: Spread | None, beta: BetaConvergence | None, result: Classification, sample: Sample
) -> Figure | None:
    """Plot the spread by state (the paper's figure 3), and last gaps against first."""
    if spread is None:
        return None
    widths = [3, 2] if beta else [1]
    figure, (panels,) = style.canvas(1, len(widths), width_ratios=widths, squeeze=False)
    for (group, path), dashes in zip(spread.paths.items(), ("-", "--", "-.", ":"), strict=False):
        colour = style.BLACK if group == ALL else COLOURS[group]
        label = f"{group.capitalize()} ({spread.sizes[group]})"
        _lines(panels[0], path, color=colour, linestyle=dashes, label=label)
    if (rest := spread.accessible) is not None:
        for group, colour in ((ALL, style.GREEN), (NOT_INTEGRATED, style.SKY)):
            if group in rest.paths:
                label = f"{group.capitalize()}, less the remote ({rest.sizes[group]})"
                _lines(panels[0], rest.paths[group], color=colour, linewidth=1, label=label)
    _shade_window(panels[0], sample)
    panels[0].set(title="σ-convergence", ylabel="Standard deviation of log prices", ylim=(0, None))
    style.year_axis(panels[0])
    if beta:
        _scatter(panels[1], beta, result, sample)
    style.legend_below(figure, columns=3)
    return Figure(
        name="dispersion",
        figure=figure,
        caption="The spread of prices over time"
        + (", and last gaps against first" if beta else ""),
        alt="Lines of the standard deviation of log prices, overall and for each state.",
    )


def _scatter(axes: Axes, beta: BetaConvergence, result: Classification, sample: Sample) -> None:
    first, last = (sample.block.iloc[end] for end in (0, -1))
    for state, colour in COLOURS.items():
        chosen = result.states[first.index] == state
        axes.scatter(first[chosen], last[chosen], 12, colour, marker=MARKERS[state], linewidths=0)
    ends = np.array([first.min(), first.max()])
    axes.plot(ends, ends, color=style.BLACK, linewidth=0.6, linestyle=":", label="No change")
    fitted = beta.regression.coefficients[0] + beta.beta * ends
    axes.plot(ends, fitted, color=style.BLACK, linewidth=0.6, label="Regression")
    axes.set(title="β-convergence", xlabel=f"Log gap, {first.name}", ylabel=f"Log gap, {last.name}")


def clubs(found: Transitions | None) -> Figure | None:
    """Plot the relative transition paths, by club, in each span."""
    if found is None:
        return None
    figure, (panels,) = style.canvas(1, len(found.spans), squeeze=False, sharey=True)
    for axes, each in zip(panels, found.spans, strict=True):
        _club_paths(axes, each)
    panels[0].set_ylabel("Smoothed price over the mean")
    style.legend_below(figure)
    return Figure(
        name="clubs",
        figure=figure,
        caption="Relative transition paths, by convergence club",
        alt="One line for each smoothed relative price over time, coloured by club.",
    )


def _club_paths(axes: Axes, found: Transitions) -> None:
    colours = style.PALETTE[:6]
    groups = {
        f"Club {n}": club for n, club in enumerate(found.clubs.clubs[: len(colours)], start=1)
    }
    painted = dict(zip(groups, colours, strict=False))
    groups["Other clubs"] = [name for club in found.clubs.clubs[len(colours) :] for name in club]
    groups["In no club"] = found.clubs.divergent
    painted |= {"Other clubs": style.BLACK, "In no club": style.GREY}
    for group, members in groups.items():
        if members:
            _lines(axes, found.relative[members], color=painted[group], linewidth=0.7, label=group)
    axes.axhline(1, color=style.BLACK, linewidth=0.6, linestyle=":")
    axes.set_title(found.span)
    style.year_axis(axes)
