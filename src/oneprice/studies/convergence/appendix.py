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
    gaussian_walks,
    printed_values,
)
from oneprice.core.simulation import simulate
from oneprice.studies.convergence.parameters import Parameters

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
    how: Any = {"replications": params.table_replications, "seed": params.seed}
    standard = simulate(_dickey_fuller, **how, chunk=500)
    return Appendix(
        plain={"τNL": design_draws(Model("subsiding"), **how)}
        | dict(zip(DICKEY_FULLER, standard.T, strict=True)),
        broken={
            f"{name}({date})": design_draws(Model(trend, (split,)), **how)
            for name, trend in (("τNL", "subsiding"), ("τ0", "n"))
            for split, date in DATES.items()
        },
        sensitivity=_sensitivity(params),
    )


def critical_values(draws: np.ndarray) -> np.ndarray:
    """Return the points at `LEVELS`, among the fits that converged."""
    return np.nanquantile(draws, LEVELS)


def tolerances(draws: np.ndarray) -> np.ndarray:
    """Return three Monte Carlo errors of our points and the paper's together, plus its rounding.

    It is NaN for a point so far in the tail that the draws cannot bracket it.
    """
    levels = np.array(LEVELS)
    reach = 3 * np.sqrt(levels * (1 - levels) * (1 / len(draws) + 1 / PAPER_WALKS))
    low, high = np.nanquantile(draws, [np.maximum(levels - reach, 0), levels + reach])
    return np.where(levels > reach, (high - low) / 2 + 0.0005, np.nan)


def _dickey_fuller(rng: np.random.Generator, count: int) -> np.ndarray:
    """Return t ratios with no deterministic term, a constant, a trend, and a squared trend too."""
    walks = gaussian_walks(rng, count, LENGTH)
    changes, levels = np.diff(walks), walks[:, :-1]
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, LENGTH - 1), 3, increasing=True))[0]
    ratios = []
    for terms in range(len(DICKEY_FULLER)):
        y, x = (rows - rows @ basis[:, :terms] @ basis[:, :terms].T for rows in (changes, levels))
        cosine = (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
        ratios.append(cosine * np.sqrt((LENGTH - 2 - terms) / (1 - cosine**2)))
    return np.column_stack(ratios)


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
