"""Rebuild moments.csv: ``python -m oneprice.cointegration.var.tables.generate``.

Simulates the Brownian functionals of Johansen (1995) on random walks. Their error falls with the
number of steps, so each walk is also read at a half and a quarter of its steps, and the moments
are extrapolated to infinitely many.
"""

import numpy as np
import pandas as pd

from oneprice.cointegration.var.limits import ALL_TABULATED, MOMENTS, STATISTICS, TABLE
from oneprice.cointegration.var.model import CASES
from oneprice.core.simulation import simulate

_STEPS_A_TREND = 32
_EXTRAPOLATION = np.array([8, -6, 1]) / 3
# Few trends are the usual case, and have the longest tails.
REPLICATIONS = {n: 200_000 // max(n - 1, 1) for n in range(1, ALL_TABULATED + 1)}
REPLICATIONS |= {16: 6000, 24: 3000, 36: 2000, 54: 1000}


def functionals(shocks: np.ndarray) -> np.ndarray:
    """Return both statistics in each case, for shocks of shape (walks, trends, steps)."""
    count, trends, steps = shocks.shape
    powers = np.linalg.qr(np.vander(np.linspace(-1, 1, steps), 3, increasing=True))[0].T
    walks = shocks.cumsum(axis=2) - shocks
    rows = np.concatenate([np.broadcast_to(powers, (count, 3, steps)), walks], axis=1)
    gram, products = rows @ rows.mT, rows @ shocks.mT
    out = np.empty((count, len(CASES), len(STATISTICS)))
    for position, case in enumerate(CASES.values()):
        # An unrestricted term cumulates into the next power, which takes the place of a walk.
        drifting = bool(case.free and not case.restricted)
        terms = case.free + len(case.restricted) + drifting
        used = np.r_[:terms, 3 : 3 + trends - drifting]
        factor = np.linalg.cholesky(gram[:, used][:, :, used])
        root = np.linalg.solve(factor, products[:, used])[:, case.free :]
        values = np.linalg.eigvalsh(root.mT @ root)
        out[:, position] = np.column_stack([values.sum(axis=1), values[:, -1]])
    return out


def _draws(rng: np.random.Generator, count: int, trends: int) -> np.ndarray:
    shocks = rng.standard_normal((count, trends, _STEPS_A_TREND * max(trends, 4)))
    coarser = (shocks.reshape(count, trends, -1, k).sum(axis=3) / np.sqrt(k) for k in (1, 2, 4))
    return np.stack([functionals(steps) for steps in coarser], axis=-1)


def moments(trends: int, replications: int, seed: int) -> pd.DataFrame:
    """Return the limit moments for one number of common trends."""
    chunk = max(4, 4000 // trends**2)
    draws = simulate(_draws, trends, replications=replications, seed=seed, chunk=chunk)
    centred = draws - draws.mean(axis=0)
    variance = (centred**2).mean(axis=0)
    found = [draws.mean(axis=0), variance, (centred**3).mean(axis=0) / variance**1.5]
    values = (np.array(found) @ _EXTRAPOLATION).T
    if trends == 1:
        # With a drift, the one trend is deterministic and the limit is exactly χ²(1).
        values[:, [list(CASES).index(name) for name in ("constant", "trend")]] = 1, 2, np.sqrt(8)
    keys = [STATISTICS, list(CASES), [trends]]
    index = pd.MultiIndex.from_product(keys, names=["statistic", "deterministic", "trends"])
    return pd.DataFrame(values.reshape(-1, 3), index, MOMENTS).assign(replications=replications)


if __name__ == "__main__":
    table = pd.concat([moments(n, count, seed=n) for n, count in REPLICATIONS.items()])
    table.sort_index().to_csv(TABLE, float_format="%.7g", lineterminator="\n")
