"""Whether the time that a margin spends in a regime depends on the time of year."""

import numpy as np
import pandas as pd

from oneprice.core.simulation import generator

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_QUARTERS = ("Q1", "Q2", "Q3", "Q4")
_ROTATIONS = 999


def by_season(series: dict[str, pd.Series]) -> pd.DataFrame | None:
    """Average each route's series by calendar month, or by quarter; nothing for annual data."""
    frequency = next(iter(series.values())).index.freqstr[0] if series else "Y"
    if frequency == "Y":
        return None
    field, names = ("quarter", _QUARTERS) if frequency == "Q" else ("month", MONTHS)
    means = {name: y.groupby(getattr(y.index, field)).mean() for name, y in series.items()}
    frame = pd.DataFrame(means).reindex(range(1, len(names) + 1)).set_axis(names)
    return frame.T.rename_axis("Route")


def seasonal_pvalue(inside: pd.Series, seed: int) -> float:
    """Test that no time of year differs, by turning each year round by a random step.

    That keeps the runs of periods inside and outside the band, and breaks their dates.
    """
    season = inside.index.quarter if inside.index.freqstr[0] == "Q" else inside.index.month
    years = inside.groupby([inside.index.year, season]).mean().unstack()
    values = years.sub(years.mean(axis="columns"), axis="index").fillna(0).to_numpy()
    steps = generator(seed).integers(values.shape[1], size=(_ROTATIONS + 1, len(values), 1))
    steps[0] = 0
    turned = (np.arange(values.shape[1]) + steps) % values.shape[1]
    spreads = np.take_along_axis(values[None], turned, axis=2).sum(axis=1).var(axis=1)
    return float(np.mean(spreads >= spreads[0] - 1e-12))
