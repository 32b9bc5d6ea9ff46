"""The limit distributions of the rank tests, for any number of series.

Each is a shifted gamma distribution with the mean, variance and skewness that
``oneprice.cointegration.var.tables.generate`` simulated. Past twelve common trends these moments
follow smooth curves, fitted to the same table.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.core.distributions import Gamma
from oneprice.core.least_squares import ols

TABLE = Path(__file__).parent / "tables" / "moments.csv"
STATISTICS = ("trace", "max-eigen")
MOMENTS = ("mean", "variance", "skewness")
ALL_TABULATED = 12

# For n common trends, each moment is a known multiple of n² plus fitted powers of n.
_CURVES = {
    "trace": ((2, (1, 0, -1)), (3, (1, 0)), (0, (-1,))),
    "max-eigen": ((0, (1, 1 / 3, 0)), (0, (2 / 3, 0)), (0, (0, -2 / 3))),
}
_FIRST_FITTED = 4


@cache
def limit_distribution(statistic: str, deterministic: str, trends: int) -> Gamma:
    """Return the distribution of a statistic under `trends` common trends."""
    rows = _table().loc[statistic, deterministic]
    if trends <= ALL_TABULATED:
        mean, variance, skewness = rows.loc[trends, list(MOMENTS)]
    else:
        curves = zip(MOMENTS, _CURVES[statistic], strict=True)
        mean, variance, skewness = (_on_curve(rows, name, *curve, trends) for name, curve in curves)
    shape, scale = 4 / skewness**2, np.sqrt(variance) * skewness / 2
    return Gamma(shape, scale, mean - shape * scale)


def _on_curve(
    rows: pd.DataFrame, moment: str, square: int, powers: tuple[float, ...], trends: int
) -> float:
    rows = rows.loc[_FIRST_FITTED:]
    n = rows.index.to_numpy(dtype=float)
    spread = rows["variance"] ** {"mean": 0.5, "variance": 1, "skewness": 0}[moment]
    weights = (np.sqrt(rows["replications"]) / spread).to_numpy()
    fit = ols((rows[moment] - square * n**2) * weights, n[:, None] ** powers * weights[:, None])
    return square * trends**2 + float(float(trends) ** np.array(powers) @ fit.coefficients)


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(TABLE, index_col=[0, 1, 2]).sort_index()
