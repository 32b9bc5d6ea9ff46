"""The picture of a gap that may still be closing."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oneprice.delineation.transition.results import GapModel
from oneprice.report import style
from oneprice.report.drawing import Caption
from oneprice.report.plots.stacked import dates_of, stacked
from oneprice.report.plots.time_axis import label_time, places

_FORECASTS = ((style.GREEN, ":"), (style.VERMILION, "--"), (style.PURPLE, "-."))


def path(
    fit: GapModel,
    axes: Axes,
    others: Mapping[str, GapModel] | None = None,
    dates: pd.Index | None = None,
) -> Caption:
    """Draw each gap with its smoothed trend, and the forecasts of this model and `others`."""
    dates = dates_of(fit.gaps, dates)
    time, panels = places(dates), stacked(axes, fit.gaps.shape[1])
    for panel, name in zip(panels, fit.gaps, strict=True):
        panel.plot(time, fit.gaps[name].to_numpy(), color=style.GREY, lw=0.5, label="Gap")
        if fit.converged:
            trend, band = fit.trend[name].to_numpy(), 1.96 * fit.trend_error[name].to_numpy()
            panel.plot(time, trend, color=style.BLUE, label="Trend, with 95% band")
            panel.fill_between(time, trend - band, trend + band, color=style.BLUE, alpha=0.2, lw=0)
        models = {"Forecast": fit, **(others or {})}
        for (label, model), (colour, dashes) in zip(models.items(), cycle(_FORECASTS)):
            if model.converged and len(model.forecast) and name in model.forecast:
                ahead = time[-1] + np.median(np.diff(time)) * model.forecast.index.to_numpy()
                panel.plot(ahead, model.forecast[name].to_numpy(), dashes, c=colour, label=label)
        panel.set(ylabel="Gap", title=style.label(name, 60) if len(panels) > 1 else "")
    label_time(panels[-1], dates)
    return Caption(
        "Gaps, their smoothed trends and any forecasts",
        "A line chart of each gap, with its smoothed trend and any forecast paths.",
    )
