"""Rebuild surfaces.csv: ``python -m oneprice.unitroot.tables.generate [REPLICATIONS]``.

Simulates each statistic under its Gaussian null on a grid of lengths and lags, and regresses each
quantile on `surfaces.features`. Prints how far the fitted 5% point's size strays on the grid.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from oneprice.core.lags import RULES, LagChoice
from oneprice.core.least_squares import ols
from oneprice.core.long_run_variance import AUTOMATIC
from oneprice.core.simulation import simulate
from oneprice.unitroot.design import TRENDS, Design, trend_terms
from oneprice.unitroot.nonparametric import Case, null_statistics
from oneprice.unitroot.null import random_walk
from oneprice.unitroot.surfaces import TABLE, covers, features

_TAIL = np.array([0.0001, 0.0003, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2])
PROBABILITIES = np.concatenate([_TAIL, [0.3, 0.4, 0.5, 0.6, 0.7], 1 - _TAIL[::-1]]).round(4)
LENGTHS = (15, 17, 20, 24, 29, 36, 45, 60, 80, 110, 170, 300, 800)
LAGS = (0, 1, 2, 3, 4, 5, 6, 8, 11, 14, 19, 26, 40)
# An automatic bandwidth moves in steps with the length, so its surface has a finer grid.
MORE_LENGTHS = (*range(15, 60, 2), *range(60, 200, 10), 250, 300, 400, 600, 1000)
REPLICATIONS = 100_000


def surfaces() -> Iterator[tuple[str, str, str]]:
    """Yield the test, trend and rule of every surface."""
    for trend in TRENDS:
        yield from (("tau", trend, rule) for rule in RULES)
        for test in ("z-tau",) if trend == "n" else ("z-tau", "kpss"):
            yield from ((test, trend, rule) for rule in ("fixed", "automatic"))
    yield from (("phi3", "ct", rule) for rule in RULES)


def null_draws(surface: tuple[str, str, str], length: int, lags: int, count: int) -> np.ndarray:
    """Simulate one point of the grid."""
    test, trend, rule = surface
    seed = 1000 * length + lags
    if test in ("kpss", "z-tau"):
        case = Case(test, trend, np.ones(length, bool), AUTOMATIC if rule == "automatic" else lags)
        return simulate(null_statistics, case, replications=count, seed=seed, chunk=512)
    choice, tested = LagChoice(RULES.index(rule), lags), ("trend",) if test == "phi3" else ()
    design = Design(length, trend_terms(trend, length), choice, tested)
    return design.simulate(random_walk(length), count, seed)


def fit_surface(surface: tuple[str, str, str], replications: int) -> pd.DataFrame:
    """Return one row of coefficients for each probability."""
    grid = [(length, lags) for length in LENGTHS for lags in LAGS if covers(length, lags)]
    if surface[2] == "automatic":
        grid = [(length, 0) for length in MORE_LENGTHS]
    # Long samples and many lags cost most and matter least, so they get fewer draws.
    counts = np.array([int(replications * min(1, 40 / (n / 4 + 3 * k))) for n, k in grid])
    draws = [null_draws(surface, *point, count) for point, count in zip(grid, counts, strict=True)]
    quantiles = np.array([np.quantile(d, PROBABILITIES, method="median_unbiased") for d in draws])
    x, weights = np.array([features(*point) for point in grid]), np.sqrt(counts)
    used = x.any(axis=0)
    coefficients = np.zeros((len(PROBABILITIES), x.shape[1]))
    for row, quantile in zip(coefficients, quantiles.T, strict=True):
        row[used] = ols(quantile * weights, x[:, used] * weights[:, None]).coefficients
    share = 0.95 if surface[0] in ("kpss", "phi3") else 0.05
    points = x @ coefficients[share == PROBABILITIES][0]
    errors = [np.mean(d <= point) - share for d, point in zip(draws, points, strict=True)]
    print(*surface, f"size error: sd {np.std(errors):.4f}, most {np.abs(errors).max():.4f}")
    keys = [(*surface, str(probability)) for probability in PROBABILITIES]
    index = pd.MultiIndex.from_tuples(keys, names=["test", "trend", "rule", "probability"])
    return pd.DataFrame(coefficients, index=index).add_prefix("b")


if __name__ == "__main__":
    asked = int(sys.argv[1]) if sys.argv[1:] else REPLICATIONS
    table = pd.concat([fit_surface(surface, asked) for surface in surfaces()])
    table.to_csv(TABLE, float_format="%.6g", lineterminator="\n")
