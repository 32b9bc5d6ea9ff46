"""Pictures of a cointegrated VAR: its relations, and the tests of their number."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.cointegration.var.estimates import CointegratedVAR
from oneprice.cointegration.var.results import JohansenFit
from oneprice.core.errors import InputError
from oneprice.core.formats import number
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.stacked import dates_of, stacked
from oneprice.report.plots.time_axis import label_time, places

_MOST_RELATIONS, _MOST_TERMS = 6, 4


def _formula(vector: pd.Series) -> str:
    """Write a relation as a sum, such as "A − 0.98 B"."""
    weights = vector[vector.abs() > 1e-8 * vector.abs().max()]
    terms = []
    for name, weight in weights.head(_MOST_TERMS).items():
        size = "" if np.isclose(abs(weight), 1) else f"{number(abs(weight), 2)} "
        terms.append(f"{'−' if weight < 0 else '+'} {size}{style.label(name, 18)}")
    return " ".join(terms).removeprefix("+ ") + (" …" if len(weights) > _MOST_TERMS else "")


def relations(fit: CointegratedVAR, axes: Axes, dates: pd.Index | None = None) -> Caption:
    """Draw each relation over time, with its mean."""
    if fit.beta.empty:
        raise InputError("At rank 0 there is no relation to draw. Give rank=1 for the likeliest.")
    shown = fit.relations.iloc[:, :_MOST_RELATIONS]
    dates, panels = dates_of(shown, dates), stacked(axes, shown.shape[1])
    for panel, (relation, values) in zip(panels, shown.items(), strict=True):
        panel.plot(places(dates), values.to_numpy(), linewidth=0.9)
        panel.axhline(values.mean(), color=style.GREY, ls="--", lw=0.8)
        panel.set_title(_formula(fit.beta[relation]))
    label_time(panels[-1], dates)
    cut = f"The first {_MOST_RELATIONS} of {fit.beta.shape[1]} are shown. "
    return Caption(
        "The cointegrating relations",
        "A line chart of each relation over time.",
        (cut if fit.beta.shape[1] > _MOST_RELATIONS else "")
        + "A stationary relation keeps returning to its mean, the dashed line.",
    )


def relations_at_rank(
    fit: JohansenFit, axes: Axes, rank: int | None = None, dates: pd.Index | None = None
) -> Caption:
    """Draw the relations at `rank`, by default the one that the tests found."""
    return relations(fit.estimate(rank), axes, dates)


def trace(fit: JohansenFit, axes: Axes) -> Caption:
    """Draw the trace statistic of each rank against its 5% point."""
    set_height(axes, 2.6)
    tests = fit.to_frame()
    axes.bar(tests.index, tests["trace"], width=0.6, label="Trace statistic")
    axes.plot(tests["trace_critical_5%"], "_", c=style.VERMILION, ms=22, mew=2, label="5% point")
    axes.set(xlabel="Rank under the null", xticks=tests.index)
    return Caption(
        "Johansen's trace tests",
        f"A bar chart of the trace statistic by rank. {fit.conclusion}",
        "A rank is rejected at 5% where its bar passes the mark.",
    )
