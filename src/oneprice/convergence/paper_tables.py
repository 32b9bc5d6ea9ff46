"""The critical values that Gluschenko prints, and the simulation that he describes."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.models import Model
from oneprice.convergence.search import TAU
from oneprice.core.draws import normals
from oneprice.core.inference import Inference, tabulated_inference
from oneprice.core.simulation import simulate

# January 1994 to December 2000, with a break from August 1998 to February 1999.
LENGTH = 84
SPLITS = tuple(range(55, 62))
LEVELS = (0.001, 0.01, 0.05, 0.1, 0.2)


@cache
def printed_values() -> dict[tuple[str, int], np.ndarray]:
    """Return the critical values at `LEVELS` of Tables A1 and A2, by model and break position."""
    table = pd.read_csv(Path(__file__).with_name("critical_values.csv"), dtype={"model": str})
    return {(model, split): np.array(values) for model, split, *values in table.to_numpy()}


def printed_inference(fit: GapFit) -> Inference:
    """Look a fit up in the printed tables, at the nearest share of the sample before the break."""
    if not fit.converged:
        return Inference()
    split = 0
    if fit.break_date is not None:
        share = fit.path.index.get_loc(fit.break_date) / len(fit.path)
        split = int(np.clip(round(share * LENGTH), SPLITS[0], SPLITS[-1]))
    quantiles = printed_values()[fit.model, split]
    return tabulated_inference(fit.z_tau, np.array(LEVELS), quantiles, "lower")


def design_draws(
    model: Model,
    *,
    replications: int,
    seed: int,
    scale: float = 1.0,
    origin: float = 0.0,
    starts: np.ndarray | None = None,
) -> np.ndarray:
    """Return t ratios of lambda on Gaussian walks of `LENGTH` periods; NaN if failed.

    The same seed gives every model the same walks. The paper's have shocks of `scale` one, and an
    `origin` of zero.
    """
    return simulate(
        _design_statistics,
        *(model, scale, origin, starts),
        replications=replications,
        seed=seed,
        chunk=500,
        label=f"Simulating model ({model.number})",
    )


def gaussian_walks(rng: np.random.Generator, count: int, length: int) -> np.ndarray:
    """Return random walks with standard normal shocks, one a row, each beginning at zero."""
    shocks = normals(rng, (count, length))
    shocks[:, 0] = 0
    return shocks.cumsum(axis=1)


def _design_statistics(
    rng: np.random.Generator,
    count: int,
    model: Model,
    scale: float,
    origin: float,
    starts: np.ndarray | None,
) -> np.ndarray:
    return model.fit(origin + scale * gaussian_walks(rng, count, LENGTH), 0, starts)[0][:, TAU]
