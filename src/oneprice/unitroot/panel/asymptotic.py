"""The normal approximations to the panel tests, which assume that the series are independent.

The tables are those of Levin, Lin and Chu (2002) and Im, Pesaran and Shin (2003), as R's plm
carries them. They are interpolated in the length of the sample, and held level past their ends.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.core.long_run_variance import long_run_variance

_MOST_TABULATED_LAGS = 8


def levin_lin_z(
    levels: np.ndarray,
    trend: str,
    short_run: np.ndarray,
    nobs: int,
    pooled_fit: tuple[float, float, float],
) -> float:
    r"""Return :math:`(t - N \tilde T \hat S_N \hat\sigma^{-2} se(\hat\rho) \mu^*) / \sigma^*`.

    :math:`\hat S_N` is the mean ratio of the long-run standard deviation of the changes, with
    3.21 T^(1/3) Bartlett lags, to that of the shocks, `short_run`.
    """
    length = round(np.isfinite(levels).sum(axis=0).mean())
    bandwidth = min(round(3.21 * length ** (1 / 3)), length - 2)
    long_run = [long_run_variance(_changes(series, trend), bandwidth) for series in levels.T]
    ratio = np.mean(np.sqrt(long_run) / short_run)
    mean, deviation = _looked_up("levin_lin", (trend,), length)
    rho, error, variance = pooled_fit
    return float((rho / error - nobs * ratio * error * mean / variance) / deviation)


def _changes(series: np.ndarray, trend: str) -> np.ndarray:
    """Return the changes that were observed, less their deterministic terms."""
    changes = np.diff(series)
    rows = np.flatnonzero(~np.isnan(changes))
    changes, time = changes[rows], rows - rows.mean()
    if trend != "n":
        changes -= changes.mean()
    if trend == "ct":
        changes -= time * (time @ changes) / (time @ time)
    return changes


def im_pesaran_shin_w(ratios: np.ndarray, lags: np.ndarray, trend: str, nobs: np.ndarray) -> float:
    r"""Return :math:`\sqrt{N} (\bar t - \overline{E t}) / \overline{var\, t}^{1/2}`.

    There is no table for a regression without a constant.
    """
    if trend == "n":
        return np.nan
    cases, counts = np.unique(np.column_stack([lags, nobs]), axis=0, return_counts=True)
    moments = [
        _looked_up("im_pesaran_shin", (trend, min(k, _MOST_TABULATED_LAGS)), rows)
        for k, rows in cases
    ]
    mean, variance = np.average(moments, axis=0, weights=counts)
    return float(np.sqrt(len(ratios) / variance) * (ratios.mean() - mean))


def _looked_up(table: str, key: tuple, periods: int) -> list[float]:
    lengths, *moments = _table(table)[key]
    return [float(np.interp(periods, lengths, moment)) for moment in moments]


@cache
def _table(name: str) -> dict[tuple, np.ndarray]:
    table = pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv")
    groups = table.groupby(list(table.columns[:-3]))
    return {key: rows.iloc[:, -3:].to_numpy(float).T for key, rows in groups}
