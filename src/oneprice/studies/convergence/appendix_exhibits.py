"""Tables A1 and A2 and figures A1 to A3 of the paper, from our own simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.convergence.paper_tables import LENGTH, LEVELS
from oneprice.core.formats import number, percent
from oneprice.report import style
from oneprice.report.exhibits import Exhibit, Figure, Table
from oneprice.studies.convergence.appendix import ALL_STARTS, Appendix, critical_values

Printed = Mapping[str, np.ndarray]

HEADINGS = [f"{100 * level:g}%" for level in LEVELS]
_COLOURS = {"τNL": style.VERMILION, "τ0": style.GREEN, "τc": style.SKY, "τct": style.BLUE}
_TAIL = np.linspace(0.002, 0.1, 99)


def report(appendix: Appendix | None, printed: Printed) -> list[str | Exhibit]:
    """Return the section; `printed` has the paper's values, where they are to be shown."""
    if appendix is None:
        return ["The paper's own tables are not simulated again for a file of your own."]
    return [
        _reading(appendix),
        _table("a1", appendix.plain, printed, "without a break (the paper's table A1)"),
        _table("a2", appendix.broken, printed, "with a break at a known date (its table A2)"),
        _sensitivity(appendix),
        _distributions(appendix, printed),
        _tails_with_break(appendix, printed),
    ]


def _reading(appendix: Appendix) -> str:
    table = appendix.sensitivity
    own_design = table.loc[table.index[0][0], "10% point"]
    rejected = table.xs(ALL_STARTS, level="Optimiser")["Rejected at “10%”"].iloc[1:]
    failed = np.isnan(np.concatenate([*appendix.plain.values(), *appendix.broken.values()]))
    return (
        "The statistics of the models without a trend each have one null distribution "
        "([[table-a1]], [[table-a2]]). That of τNL, for the subsiding trend, is not unique. On the "
        f"paper's own walks its 10% point moves from {number(own_design.max(), 2)} to "
        f"{number(own_design.min(), 2)} with the optimiser: a thorough search finds fits whose "
        "path lies far from the data, and in which λ is small but its standard error smaller. On "
        f"walks at the scale of prices, the printed 10% value rejects {percent(rejected.min())} to "
        f"{percent(rejected.max())} of the time, most often when the price begins below the "
        f"benchmark ([[table-sensitivity]]). Of {failed.size:,} fits behind the two tables, "
        f"{failed.sum():,} did not converge."
    )


def _table(name: str, draws: Mapping[str, np.ndarray], printed: Printed, what: str) -> Table:
    rows = {}
    for statistic, values in draws.items():
        ours = dict(zip(HEADINGS, critical_values(values), strict=True))
        rows[statistic, "simulated"] = ours | {
            "Walks": len(values),
            "Failed fits": np.isnan(values).sum(),
        }
        if statistic in printed:
            rows[statistic, "printed"] = dict(zip(HEADINGS, printed[statistic], strict=True))
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(index=["Statistic", "Source"])
    return Table(
        name=name,
        frame=frame if printed else frame.droplevel("Source"),
        caption=f"Critical values of the t ratio of λ, {what}",
        note=f"Random walks of {LENGTH} periods, from zero, with standard normal "
        "shocks. τNL is for a subsiding trend; τ0, τc, τct and τctt are for no deterministic term, "
        "a constant, a linear and a quadratic trend. Failed fits are left out of the quantiles.",
        formats={"Walks": 0, "Failed fits": 0},
        simulated=True,
        folded=len(frame) > 14,
    )


def _sensitivity(appendix: Appendix) -> Table:
    return Table(
        name="sensitivity",
        frame=appendix.sensitivity,
        caption="The null distribution of τNL by optimiser, scale and first gap",
        note="The first three rows have the paper's walks. “10%” is its printed critical value.",
        formats={"Rejected at “10%”": ".1%", "Failed fits": ".1%"},
        decimals=2,
        simulated=True,
    )


def _line(name: str) -> dict[str, Any]:
    family = name.split("(")[0]
    label = name if name == family else f"{family} with a break"
    dashed = family in ("τc", "τct", "τctt")
    return {
        "color": _COLOURS.get(family, style.GREY),
        "label": label,
        "ls": "--" if dashed else "-",
    }


def _tails(axes: Axes, draws: Mapping[str, np.ndarray], printed: Printed, width: float) -> None:
    for name, values in draws.items():
        axes.plot(np.nanquantile(values, _TAIL), _TAIL, lw=width, **_line(name))
        if name in printed and name.startswith(("τNL", "τ0(")):
            colour, label = _line(name)["color"], f"{name.split('(')[0]}, printed"
            axes.plot(printed[name][:4], LEVELS[:4], "o", ms=4, mfc="w", color=colour, label=label)
    axes.set(xlabel="t ratio of λ", ylabel="Cumulative probability")


def _distributions(appendix: Appendix, printed: Printed) -> Figure:
    figure, (density, cumulative, tail) = style.canvas(1, 3, height=3)
    edges, probabilities = np.linspace(-7, 3, 51), np.linspace(0.002, 0.998, 250)
    for name, values in appendix.plain.items():
        heights = np.histogram(values[~np.isnan(values)], edges)[0] / len(values) / np.diff(edges)
        density.plot((edges[1:] + edges[:-1]) / 2, heights, **_line(name))
        cumulative.plot(np.nanquantile(values, probabilities), probabilities, **_line(name))
    _tails(tail, appendix.plain, printed, 1.4)
    density.set(title="Densities", xlabel="t ratio of λ", ylabel="Density")
    cumulative.set(title="Distributions", xlabel="t ratio of λ", ylabel="Cumulative probability")
    tail.set(title="Left-hand tails")
    style.legend_below(figure, columns=6)
    return Figure(
        name="distributions",
        figure=figure,
        caption="Null distributions without a break (the paper's figures A1 and A2)",
        alt="Densities, distribution functions and left-hand tails of five unit-root statistics.",
        simulated=True,
    )


def _tails_with_break(appendix: Appendix, printed: Printed) -> Figure:
    figure, axes = style.canvas(height=3.2)
    _tails(axes, {name: appendix.plain[name] for name in ("τc", "τct")}, {}, 1.4)
    _tails(axes, appendix.broken, printed, 0.6)
    style.legend_below(figure, columns=6)
    return Figure(
        name="tails",
        figure=figure,
        caption="Left-hand tails with a break, a thin line for each date (the paper's figure A3)",
        alt="Left-hand tails of the statistics with a break, beside two Dickey-Fuller tails.",
        simulated=True,
    )
