"""The panel under the null: an autoregression in each series' changes, and its residuals."""

import numpy as np

from oneprice.core.least_squares import ols


def fitted_null(
    levels: np.ndarray, reaches: np.ndarray, orders: np.ndarray, trend: str, centred: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each series' first level, its slopes on lagged changes, and its residuals.

    Changes before the sample are taken as zero. Residuals that are to be resampled must be
    `centred`, or the bootstrap's walks would drift.
    """
    changes = np.array([_changes(series, drifts=trend == "ct") for series in levels.T])
    slopes = np.zeros((len(orders), orders.max()))
    for series in np.flatnonzero(orders):
        k, change = orders[series], changes[series]
        lagged = np.column_stack([np.append(np.zeros(j), change[:-j]) for j in range(1, k + 1)])
        rows = reaches[series] >= k
        slopes[series, :k] = ols(change[rows], lagged[rows]).coefficients
        changes[series] = change - lagged @ slopes[series, :k]
    if centred:
        changes -= changes.mean(axis=1, keepdims=True)
    return levels[0].copy() if trend == "n" else np.zeros(len(orders)), slopes, changes


def _changes(series: np.ndarray, drifts: bool) -> np.ndarray:
    """Return a shock for every period: those of a hole share the variance of the move across it."""
    periods = np.flatnonzero(~np.isnan(series))
    moves, spans = np.diff(series[periods]), np.diff(periods)
    if drifts:
        moves = moves - spans * moves.sum() / spans.sum()
    return np.repeat(moves / np.sqrt(spans), spans)
