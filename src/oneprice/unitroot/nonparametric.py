"""Tests that allow for serial correlation through a long-run variance."""

from typing import Any, Literal

import numpy as np

from oneprice.core.checks import as_series, check_choice, check_count
from oneprice.core.compiled import compiled
from oneprice.core.draws import normals
from oneprice.core.inference import Inference, Tail, simulated_inference
from oneprice.core.lags import FIXED, LagChoice
from oneprice.core.long_run_variance import (
    AUTOMATIC,
    autocovariance,
    long_run_variance,
    newey_west_bandwidth,
)
from oneprice.core.results import HypothesisTest
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.unitroot.design import TRENDS, Design, fit_series, trend_terms
from oneprice.unitroot.dickey_fuller import STATIONARY, replications_to_run
from oneprice.unitroot.results import UnitRootTest
from oneprice.unitroot.surfaces import covers, surface_inference

Bandwidth = int | Literal["auto"]


def kpss(
    y: Any,
    *,
    trend: str = "c",
    lags: Bandwidth = "auto",
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test the null of stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992).

    The statistic is :math:`T^{-2} \sum_t S_t^2 / \hat\lambda^2`, where :math:`S_t` cumulates the
    residuals from the trend and :math:`\hat\lambda^2` is their long-run variance. The p-value is
    exact for independent Gaussian noise; a persistent stationary series rejects too often.

    Parameters
    ----------
    y : Series or array_like
    trend : {"c", "ct"}
    lags : int or "auto"
        The Bartlett bandwidth; by default that of Newey and West (1994), but no wider than their
        rule makes it for a perfectly persistent series.
    replications : int, optional
        By default the p-value comes from a finite-sample table, where one covers the case.
    seed : int, Generator or None
    """
    check_choice("trend", trend, ("c", "ct"))
    bandwidth = _bandwidth(lags)
    series = as_series(y, least=max(bandwidth + 2, 6))
    fit = fit_series(series, series.to_numpy(), trend_terms(trend, len(series)))
    statistic, used = _kpss(fit.residuals[None], bandwidth)[0]
    return HypothesisTest(
        method=f"KPSS test ({TRENDS[trend]})",
        null=STATIONARY[trend],
        alternative="a unit root",
        statistic=float(statistic),
        lags=int(used),
        nobs=len(series),
        **_inference(statistic, ("kpss", trend, len(series), bandwidth), replications, seed),
    )


def phillips_perron(
    y: Any,
    *,
    trend: str = "c",
    lags: Bandwidth = "auto",
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
) -> UnitRootTest:
    r"""Test for a unit root with the Z-tau statistic of Phillips and Perron (1988).

    .. math:: Z_\tau = \sqrt{\hat\gamma_0 / \hat\lambda^2}\, \tau
              - \frac{\hat\lambda^2 - \hat\gamma_0}{2 \hat\lambda} \frac{n \hat\sigma_\rho}{s}

    Here :math:`\tau`, :math:`\hat\sigma_\rho` and :math:`s` come from the Dickey-Fuller regression
    without lags, whose residuals have variance :math:`\hat\gamma_0` and long-run variance
    :math:`\hat\lambda^2`. Parameters are those of `kpss`, but `trend` may also be "n" and the
    automatic bandwidth may reach a third of the sample.
    """
    bandwidth = _bandwidth(lags)
    series = as_series(y, least=max(bandwidth + 3, 7))
    terms = trend_terms(trend, len(series))
    fit, _ = Design(len(series), terms, LagChoice(FIXED, 0)).fit(series)
    slope, spread = fit.coefficients[-1:], 1 / fit.inverse_gram[-1, -1:]
    statistic, used = _z_tau(fit.residuals[None], slope, spread, fit.df, bandwidth)[0]
    return UnitRootTest(
        method=f"Phillips-Perron test ({TRENDS[trend]})",
        null="a unit root",
        alternative=STATIONARY[trend],
        statistic=float(statistic),
        lags=int(used),
        nobs=fit.nobs,
        regression=fit,
        **_inference(statistic, ("z-tau", trend, len(series), bandwidth), replications, seed),
    )


def null_statistics(
    rng: np.random.Generator, count: int, test: str, trend: str, length: int, bandwidth: int
) -> np.ndarray:
    """Return "kpss" statistics of Gaussian noise, or "z-tau" statistics of Gaussian walks."""
    shocks = normals(rng, (count, length))
    if test == "kpss":
        return _kpss(_detrended(shocks, trend), bandwidth)[:, 0]
    changes = _detrended(shocks[:, 1:], trend)
    levels = _detrended(shocks[:, :-1].cumsum(axis=1), trend)
    spread = np.einsum("ij,ij->i", levels, levels)
    slope = np.einsum("ij,ij->i", levels, changes) / spread
    df = length - 2 - list(TRENDS).index(trend)
    return _z_tau(changes - slope[:, None] * levels, slope, spread, df, bandwidth)[:, 0]


def _detrended(rows: np.ndarray, trend: str) -> np.ndarray:
    if trend == "n":
        return rows
    basis = np.linalg.qr(np.column_stack(list(trend_terms(trend, rows.shape[1]).values())))[0]
    return rows - rows @ basis @ basis.T


def _bandwidth(lags: Bandwidth) -> int:
    return AUTOMATIC if lags == "auto" else check_count("lags, if not 'auto',", lags)


def _inference(
    statistic: float, case: tuple[str, str, int, int], replications: int | None, seed: Seed
) -> Inference:
    test, trend, length, bandwidth = case
    tail: Tail = "upper" if test == "kpss" else "lower"
    tabulated = covers(length, bandwidth)
    count = replications_to_run(replications, tabulated)
    if tabulated and count == 0:
        choice = None if bandwidth == AUTOMATIC else LagChoice(FIXED, bandwidth)
        return surface_inference(statistic, test, trend, choice, length, tail)
    draws = simulate(null_statistics, *case, replications=count, seed=seed)
    return simulated_inference(statistic, draws, tail)


@compiled
def _kpss(residuals: np.ndarray, bandwidth: int) -> np.ndarray:
    out, n = np.empty((len(residuals), 2)), residuals.shape[1]
    # Only chance negative autocorrelations ask for more than a series whose autocorrelations are
    # all one. Granting it fattens the null's tail, and in short samples costs most of the power.
    pilot = int(4 * (n / 100) ** (2 / 9))
    widest = int(1.1447 * (n * (pilot * (pilot + 1) / (2 * pilot + 1)) ** 2) ** (1 / 3))
    for i, row in enumerate(residuals):
        used = min(newey_west_bandwidth(row), widest) if bandwidth == AUTOMATIC else bandwidth
        partial = squares = 0.0
        for value in row:
            partial += value
            squares += partial * partial
        out[i, 0], out[i, 1] = squares / n**2 / long_run_variance(row, used), used
    return out


@compiled
def _z_tau(
    residuals: np.ndarray, slope: np.ndarray, spread: np.ndarray, df: int, bandwidth: int
) -> np.ndarray:
    """Return Z-tau and its bandwidth; `spread` is the detrended level's sum of squares."""
    out, n = np.empty((len(residuals), 2)), residuals.shape[1]
    for i, row in enumerate(residuals):
        used = newey_west_bandwidth(row) if bandwidth == AUTOMATIC else bandwidth
        short, long = autocovariance(row, 0), long_run_variance(row, used)
        scaled_tau = slope[i] * np.sqrt(spread[i] * df / n)
        correction = (long - short) * n / (2 * np.sqrt(spread[i]))
        out[i, 0], out[i, 1] = (scaled_tau - correction) / np.sqrt(long), used
    return out
