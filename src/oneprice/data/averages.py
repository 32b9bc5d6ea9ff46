"""Finding the series that are weighted averages of others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

# These bound the work, however large the panel.
_MOST_PERIODS, _MOST_PARTS, _MOST_PAIRS = 400, 100, 15_000
_LEAST_CHANGES = 10
_LEAST_WEIGHT = 0.002
_WILD = 4


@dataclass(frozen=True)
class Average:
    """The series that one is an average of, and how much of it they leave unexplained."""

    parts: tuple[str, ...]
    unexplained: float


def averages_among(prices: pd.DataFrame, also: Sequence[str] = ()) -> dict[str, Average]:
    r"""Fit each series' changes as an average of the others', with weights that are not negative.

    A hub is close to the average of its spokes too, so the residual is set against what the
    spokes' own noise would leave:

    .. math:: \operatorname{var}(\Delta y - \sum_i w_i \Delta x_i) \big/
              \sum_i w_i^2 \operatorname{var}(\Delta x_i \mid \Delta y).

    This is near zero for a total, near one for a hub, and above one for any other place. Of a
    large panel, only the series nearest to its mean are tried, and those named in `also`.
    """
    rows = np.sort(np.argsort(-prices.count(axis=1).to_numpy(), kind="stable")[:_MOST_PERIODS])
    sample = _without_wild_periods(prices.iloc[rows].dropna(how="all"))
    changes = sample.diff()
    distance = changes.sub(changes.mean(axis=1), axis=0).pow(2).mean()
    found = {}
    candidates = distance.nsmallest(max(3, _MOST_PAIRS // prices.shape[1])).index
    for name in dict.fromkeys([*candidates, *also[:5]]):
        others = sample.drop(columns=name)
        fits = [_plain_mean(sample[name], others), _weighted(sample[name], others)]
        if best := min(filter(None, fits), key=lambda fit: fit.unexplained, default=None):
            found[name] = best
    return found


def _without_wild_periods(prices: pd.DataFrame) -> pd.DataFrame:
    """Leave out up to a tenth of the periods, since one mistyped price would spoil every fit."""
    changes = prices.ffill().diff()
    own = changes.sub(changes.median(axis=1), axis=0).abs()
    usual = own.quantile(0.9)
    wildness = (own / usual.where(usual > 0)).max(axis=1)
    return prices.drop(wildness[wildness > _WILD].nlargest(len(prices) // 10).index)


def _plain_mean(series: pd.Series, others: pd.DataFrame) -> Average | None:
    """Try the mean of whichever others have a price, which needs no weights to be estimated."""
    y, x = series.to_numpy(), others.to_numpy()
    counts = (~np.isnan(x)).sum(axis=1)
    rows = ~np.isnan(y) & (counts > 1)
    if rows.sum() <= _LEAST_CHANGES:
        return None
    y, x, counts = y[rows], x[rows], counts[rows]
    mean = np.nansum(x, axis=1) / counts
    if np.median(np.abs(y - mean)) > 0.02 * np.median(np.abs(y)):
        return None
    weights = np.full(x.shape[1], 1 / counts.mean())
    ratio = _unexplained(np.diff(y), np.diff(x, axis=0), np.diff(y - mean), weights, 0)
    return Average(tuple(others.columns), ratio)


def _weighted(series: pd.Series, others: pd.DataFrame) -> Average | None:
    from scipy.optimize import nnls

    y, x = np.diff(series.to_numpy()), np.diff(others.to_numpy(), axis=0)
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    if len(y) < _LEAST_CHANGES:
        return None
    columns = np.flatnonzero(np.isnan(x).mean(axis=0) <= 0.3)
    nearest = np.argsort(np.nanmean((x[:, columns] - y[:, None]) ** 2, axis=0))
    columns = columns[nearest[:_MOST_PARTS]]
    if len(columns) < 2:
        return None
    # A first fit, in which a gap moves as the others do, shows which series matter.
    seen = (~np.isnan(x[:, columns])).sum(axis=1, keepdims=True)
    usual = np.nansum(x[:, columns], axis=1, keepdims=True) / np.maximum(seen, 1)
    try:
        weights = nnls(np.where(np.isnan(x[:, columns]), usual, x[:, columns]), y)[0]
        columns = columns[weights > _LEAST_WEIGHT]
        whole = ~np.isnan(x[:, columns]).any(axis=1)
        if len(columns) < 2 or whole.sum() < max(2 * len(columns), len(columns) + _LEAST_CHANGES):
            return None
        x, y = x[np.ix_(whole, columns)], y[whole]
        weights = nnls(x, y)[0]
    except RuntimeError:
        return None
    parts = others.iloc[:, columns[weights > _LEAST_WEIGHT]]
    level = (others.iloc[:, columns] @ weights / series).median()
    if not (abs(level - 1) < 0.1 and 0.8 < weights.sum() < 1.25 and weights.max() < 0.95):
        return None
    return Average(tuple(parts.columns), _unexplained(y, x, y - x @ weights, weights, len(columns)))


def _unexplained(
    y: np.ndarray, x: np.ndarray, residuals: np.ndarray, weights: np.ndarray, fitted: int
) -> float:
    seen = ~np.isnan(x)
    x = np.where(seen, x, 0)
    slopes = (y @ x) / np.maximum(y**2 @ seen, np.finfo(float).tiny)
    own = ((x - np.outer(y, slopes) * seen) ** 2).sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    hub = weights**2 @ own
    # Series that move in step are all averages of one another, and none is a total.
    if hub <= 1e-9 * np.mean(y**2):
        return np.inf
    return float((residuals**2).sum() / (len(y) - fitted) / hub)
