"""Appendix B: the limiting distributions at the sample's break fractions, and their exhibits."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.formats import number
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.parameters import PAPER_REPLICATIONS, Parameters
from oneprice.studies.breaks.sample import Sample
from oneprice.unitroot.limit import perron_limit

# The paper's samples put 1973 at these fractions; its table 9 heads them 0.09, 0.12 and 0.33.
PAPER_FRACTIONS = (0.0909, 0.1212, 0.3256)
POINTS = (0.01, 0.025, 0.05, 0.1, 0.9, 0.95, 0.975, 0.99)
RULES = {"endpoint": "End-point sums", "midpoint": "Midpoint sums"}

Draws = dict[str, pd.DataFrame]


def fractions(sample: Sample) -> dict[str, float]:
    """Return the share of each series that precedes its known break, kept off the very ends."""
    shares = {name: (y.index <= sample.dates[name]).mean() for name, y in sample.dated.items()}
    return {name: min(max(round(float(share), 4), 0.02), 0.98) for name, share in shares.items()}


def draw(sample: Sample, params: Parameters) -> Draws:
    """Draw the distributions with each way of taking the integrals, where they are of use.

    The paper's tables need no prices, but fewer draws than its own could not tell the two apart.
    """
    if not (own := fractions(sample)) and not sample.compared:
        return {}
    paper, least = (PAPER_FRACTIONS, PAPER_REPLICATIONS) if sample.compared else ((), 0)
    shares = sorted({*(tenth / 10 for tenth in range(1, 10)), *own.values(), *paper})
    options: Any = {"replications": max(params.replications, least), "seed": params.seed}
    return {rule: perron_limit(shares, **options | {"quadrature": rule}) for rule in RULES}


def reading(draws: Draws, sample: Sample, known: Tests) -> str:
    """Say how far apart the three distributions lie, for the first series."""
    if not known.of("C, IO"):
        return ""
    name, test = next(iter(known.of("C, IO").items()))
    share = fractions(sample)[name]
    endpoint, midpoint = (number(draws[rule]["C", share].quantile(0.05), 2) for rule in RULES)
    return (
        f"For {name} the break comes at λ = {number(share, 2)} of the sample. There the 5% point "
        f"of model C is {endpoint} by the end-point sums of Angelov's appendix B, and {midpoint} "
        "by midpoint sums ([[table-limits]]). End-point sums carry a discretisation bias that "
        "pushes the lower tail out, and midpoint sums do not."
        " With the series' own length, volatility and choice of lags, the 5% "
        f"point is {number(test.critical_values['5%'], 2)} ([[figure-densities]]). The verdict "
        "uses that last distribution."
    )


def table(draws: Draws) -> Table | None:
    """Tabulate percentage points by model and break fraction: the paper's table 9."""
    if not draws:
        return None
    points = {RULES[rule]: frame.quantile(POINTS).T for rule, frame in draws.items()}
    frame = pd.concat(points).rename_axis(["Integrals", "Model", "λ"])
    return Table(
        name="limits",
        frame=frame.rename(columns=lambda point: f"{100 * point:g}%"),
        caption="Percentage points of the limiting distribution of τ, by break fraction λ",
        note=f"{len(draws['endpoint']):,} simulated paths of 1,000 steps.",
        decimals=2,
        simulated=True,
        folded=True,
    )


def densities(draws: Draws, sample: Sample, known: Tests) -> Figure | None:
    """Plot the null densities of the first series' tau: the paper's figures 1 and 2."""
    if not known.of("C, IO"):
        return None
    from scipy.stats import gaussian_kde

    name = next(iter(known.of("C, IO")))
    figure, panels = style.canvas(1, 2, height=3.0, sharey=True)
    for axes, model in zip(panels, "AC", strict=True):
        test, column = known[name, f"{model}, IO"], (model, fractions(sample)[name])
        grid = np.linspace(min(-6.5, max(test.statistic, -10) - 0.3), 1, 150)
        curves = {
            "Wild bootstrap": (test.draws, "-"),
            "Limit, midpoint sums": (draws["midpoint"][column].dropna(), "--"),
            "Limit, end-point sums": (draws["endpoint"][column].dropna(), ":"),
        }
        for label, (values, dashes) in curves.items():
            axes.plot(grid, gaussian_kde(values)(grid), dashes, label=label)
        axes.axvline(test.statistic, color=style.BLACK, linewidth=1, label="Observed τ")
        axes.set(title=f"Model {model}", xlabel="τ", xlim=grid[[0, -1]])
    panels[0].set(ylabel="Density", ylim=(0, None))
    style.legend_below(figure)
    return Figure(
        name="densities",
        figure=figure,
        caption=f"Distribution of τ under a unit root, for {name}",
        note="Kernel estimates from the simulated draws; innovational outliers.",
        alt="Bell-shaped densities of tau for models A and C, with a line at the observed value.",
        simulated=True,
    )
