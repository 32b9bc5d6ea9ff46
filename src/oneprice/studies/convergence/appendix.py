"""The paper's appendix: the null distributions of its unit-root statistics, simulated afresh."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.models import TREND_STARTS, Model, single_start
from oneprice.convergence.paper_tables import (
    LENGTH,
    LEVELS,
    SPLITS,
    design_draws,
    printed_values,
)
from oneprice.core.lags import lag_choice
from oneprice.studies.convergence.parameters import Parameters
from oneprice.unitroot.design import Design
from oneprice.unitroot.null import random_walk

PAPER_WALKS = 500_000
DATES = dict(zip(SPLITS, pd.period_range("1998-08", "1999-02", freq="M").astype(str), strict=True))
DICKEY_FULLER = ("τ0", "τc", "τct", "τctt")

ALL_STARTS = f"Best of {len(TREND_STARTS)} starts"
_OPTIMISERS = {
    "One start, γ = δ = 0": single_start(0.0, 0.0, LENGTH),
    "One start, γ = 0.1, δ = −0.01": single_start(0.1, -0.01, LENGTH),
    ALL_STARTS: None,
}
# The standard deviation of the shocks, and the first log gap. The paper's come first.
_WALKS = ((1.0, 0.0), (0.007, 0.0), (0.007, -0.2), (0.007, 0.2))
_MOST_FOR_SENSITIVITY = 20_000
# The models without a trend are quick, and a break moves their critical values only a little.
_MORE_WITHOUT_TREND = 5


@dataclass(frozen=True)
class Appendix:
    """Draws by statistic, NaN where a fit failed.

    Attributes
    ----------
    plain, broken : dict
        The columns of table A1, and of table A2.
    sensitivity : DataFrame
        The distribution of τNL under other optimisers and walks.
    """

    plain: dict[str, np.ndarray]
    broken: dict[str, np.ndarray]
    sensitivity: pd.DataFrame


def draw(params: Parameters) -> Appendix:
    """Simulate both tables under the paper's design."""
    count, seed = params.table_replications, params.seed
    more = max(min(_MORE_WITHOUT_TREND * count, PAPER_WALKS), count)
    return Appendix(
        plain={"τNL": design_draws(Model("subsiding"), replications=count, seed=seed)}
        | {name: _dickey_fuller(terms, more, seed) for terms, name in enumerate(DICKEY_FULLER)},
        broken={
            f"{name}({date})": design_draws(Model(trend, (split,)), replications=walks, seed=seed)
            for name, trend, walks in (("τNL", "subsiding", count), ("τ0", "n", more))
            for split, date in DATES.items()
        },
        sensitivity=_sensitivity(params),
    )


def critical_values(draws: np.ndarray) -> np.ndarray:
    """Return the points at `LEVELS`, among the fits that converged."""
    return np.nanquantile(draws, LEVELS)


def errors(draws: np.ndarray) -> np.ndarray:
    """Return the Monte Carlo error of each of our points less the paper's.

    It is NaN for a point so far in the tail that the draws cannot bracket it.
    """
    levels = np.array(LEVELS)
    reach = 2 * np.sqrt(levels * (1 - levels) * (1 / len(draws) + 1 / PAPER_WALKS))
    low, high = np.nanquantile(draws, [np.maximum(levels - reach, 0), levels + reach])
    return np.where(levels > 1.5 * reach, (high - low) / 4, np.nan)


def _dickey_fuller(terms: int, replications: int, seed: int) -> np.ndarray:
    """Return the null draws of `adf`'s own regression, with so many powers of time and no lags."""
    powers = {f"power {k}": np.linspace(-1, 1, LENGTH) ** k for k in range(terms)}
    design = Design(LENGTH, powers, lag_choice(0, None, LENGTH))
    return design.simulate(random_walk(LENGTH), replications, seed)


def _sensitivity(params: Parameters) -> pd.DataFrame:
    printed = printed_values()["5", 0][LEVELS.index(0.1)]
    count = min(params.table_replications // 2, _MOST_FOR_SENSITIVITY)
    rows = {}
    for scale, origin in _WALKS:
        for name, starts in _OPTIMISERS.items():
            if origin and starts is not None:
                continue
            how: Any = {"scale": scale, "origin": origin, "starts": starts, "seed": params.seed}
            draws = design_draws(Model("subsiding"), replications=count, **how)
            five, ten = np.nanquantile(draws, [0.05, 0.1])
            rows[f"s.d. {scale:g}, from {origin:g}".replace("-", "−"), name] = {
                "5% point": five,
                "10% point": ten,
                "Rejected at “10%”": np.mean(draws[~np.isnan(draws)] <= printed),
                "Failed fits": np.isnan(draws).mean(),
                "Walks": count,
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(index=["Shocks", "Optimiser"])
