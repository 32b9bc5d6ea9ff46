"""The Levin-Lin and Im-Pesaran-Shin panel unit-root tests, with a bootstrap of whole periods."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.checks import as_panel, check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import simulated_inference
from oneprice.core.lags import Lags, lag_choice
from oneprice.core.least_squares import ols
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.unitroot.design import TRENDS, check_length, trend_terms
from oneprice.unitroot.lanes import LANES
from oneprice.unitroot.panel.asymptotic import im_pesaran_shin_w, levin_lin_z
from oneprice.unitroot.panel.bias import kendall_corrected, nickell_corrected
from oneprice.unitroot.panel.kernels import (
    bootstrap_statistics,
    fit_roots,
    pooled,
    regression_setting,
)
from oneprice.unitroot.panel.results import PanelTest

Bootstrap = Literal["resample", "wild"]


def levin_lin(
    panel: Any,
    *,
    trend: str = "c",
    lags: Lags = "t-sig",
    max_lags: int | None = None,
    demean: bool = False,
    bootstrap: Bootstrap = "resample",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> PanelTest:
    r"""Test a panel for a common unit root (Levin, Lin and Chu 2002; Beck 2003, appendix B).

    .. math:: \Delta q_{it} = \alpha_i + \rho q_{i,t-1}
              + \sum_{j=1}^{k_i} \phi_{ij} \Delta q_{i,t-j} + \epsilon_{it}

    Each series is scaled by its own residual standard deviation. The statistic is the pooled t
    ratio of :math:`\rho`, and the root is corrected by Nickell's (1981) formula. The p-value is
    from a bootstrap that keeps each period's shocks together, so the series may be correlated.

    Parameters
    ----------
    panel : DataFrame or array_like
        Periods down, series across, without gaps.
    trend : {"n", "c", "ct"}
        For each series: no deterministic term, a constant, or a constant and a trend.
    lags : int or {"t-sig", "aic", "bic"}
        A rule chooses for each series, and again in each replication.
    max_lags : int, optional
        For a rule. By default 12 (T / 100)^(1/4), and at most T / 10.
    demean : bool
        First subtract each period's mean across the series.
    bootstrap : {"resample", "wild"}
        Draw periods with replacement, or leave each in place and flip its sign at random. Only
        "wild" holds its size when volatility changes within the sample.
    replications : int
    seed : int, Generator or None
    """
    return panel_tests(panel, trend, lags, max_lags, demean, bootstrap, replications, seed)[0]


def im_pesaran_shin(
    panel: Any,
    *,
    trend: str = "c",
    lags: Lags = "t-sig",
    max_lags: int | None = None,
    demean: bool = False,
    bootstrap: Bootstrap = "resample",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> PanelTest:
    r"""Test a panel for unit roots (Im, Pesaran and Shin 2003; Beck 2003, appendix C).

    .. math:: \bar t = N^{-1} \sum_{i=1}^N t_i

    Here :math:`t_i` is the Dickey-Fuller t ratio of series i, which has a root of its own. The
    mean root is corrected by Kendall's (1954) formula. Arguments and bootstrap are those of
    `levin_lin`.
    """
    return panel_tests(panel, trend, lags, max_lags, demean, bootstrap, replications, seed)[1]


def panel_tests(
    panel: Any,
    trend: str,
    lags: Lags,
    max_lags: int | None,
    demean: bool,
    bootstrap: Bootstrap,
    replications: int,
    seed: Seed,
) -> tuple[PanelTest, PanelTest]:
    """Return `levin_lin` and `im_pesaran_shin` from one bootstrap."""
    check_choice("bootstrap", bootstrap, ("resample", "wild"))
    frame = as_panel(panel)
    length = len(frame)
    choice = lag_choice(lags, max_lags, length)
    check_length(frame.iloc[:, 0], choice, len(trend_terms(trend, length)))
    levels = _demeaned(frame) if demean else frame.to_numpy()
    setting = regression_setting(trend, choice, length)
    fits = fit_roots(levels, setting)
    if (exact := np.isnan(fits[0])).any():
        raise InputError(
            f"There is too little random movement to test in {listing(frame.columns[exact])}. "
            "Leave those series out, or use fewer lags."
        )
    orders = fits[1].astype(int)
    draws = np.empty((0, 2))
    if replications != 0:
        arguments = (_fitted_null(levels, orders, trend), setting, bootstrap == "wild")
        chunk = LANES * int(np.clip(50_000 // levels.size, 1, 16))
        draws = simulate(
            bootstrap_statistics, *arguments, replications=replications, seed=seed, chunk=chunk
        )
    shared: dict[str, Any] = {
        "null": "every series has a unit root",
        "lags": int(orders.max()),
        "nobs": int((length - 1 - orders).sum()),
        "series": pd.DataFrame({"rho": fits[2], "t": fits[0], "lags": orders}, frame.columns),
    }
    form = f"({TRENDS[trend]}; {choice}{'; demeaned' if demean else ''})"
    pooled_form, mean_form = _levin_lin(levels, trend, fits), _mean_t(length, trend, fits)
    return (
        PanelTest(
            method=f"Levin-Lin test {form}",
            alternative="every series is stationary, with the same root",
            **(shared | pooled_form),
            **simulated_inference(pooled_form["statistic"], draws[:, 0], "lower"),
        ),
        PanelTest(
            method=f"Im-Pesaran-Shin test {form}",
            alternative="some of the series are stationary",
            **(shared | mean_form),
            **simulated_inference(mean_form["statistic"], draws[:, 1], "lower"),
        ),
    )


def _demeaned(frame: pd.DataFrame) -> np.ndarray:
    values = frame.to_numpy()
    levels = values - values.mean(axis=1, keepdims=True)
    flat = np.ptp(levels, axis=0) <= 16 * np.finfo(float).eps * np.abs(values).max()
    if flat.any():
        raise InputError(
            f"Nothing is left of {listing(frame.columns[flat])} once each period's mean is "
            "subtracted. Leave out series that repeat others, or set demean=False."
        )
    return levels


def _fitted_null(
    levels: np.ndarray, orders: np.ndarray, trend: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Fit an autoregression to each series' changes, those before the sample taken as zero."""
    changes = np.diff(levels, axis=0).T.copy()
    if trend == "ct":
        changes -= changes.mean(axis=1, keepdims=True)
    slopes = np.zeros((len(orders), orders.max()))
    for series in np.flatnonzero(orders):
        k, change = orders[series], changes[series]
        lagged = np.column_stack([np.append(np.zeros(j), change[:-j]) for j in range(1, k + 1)])
        slopes[series, :k] = ols(change[k:], lagged[k:]).coefficients
        changes[series] = change - lagged @ slopes[series, :k]
    # Residuals that do not average zero would give the bootstrap's walks a drift.
    start = levels[0].copy() if trend == "n" else np.zeros(len(orders))
    return start, slopes, changes - changes.mean(axis=1, keepdims=True)


def _levin_lin(levels: np.ndarray, trend: str, fits: np.ndarray) -> dict[str, Any]:
    _, orders, own, precision, scale = fits
    nobs = len(levels) - 1 - orders
    sums = np.array([nobs.sum(), precision.sum(), precision @ own, precision @ own**2])
    rho, error, variance = map(float, pooled(sums))
    corrected = {"n": 1 + rho, "c": nickell_corrected(1 + rho, round(nobs.mean())), "ct": np.nan}
    return {
        "statistic": rho / error,
        "rho": rho,
        "corrected_root": corrected[trend],
        "asymptotic_statistic": levin_lin_z(
            levels, trend, np.sqrt(scale), nobs.sum(), (rho, error, variance)
        ),
    }


def _mean_t(length: int, trend: str, fits: np.ndarray) -> dict[str, Any]:
    ratios, orders, own = fits[:3]
    corrected = kendall_corrected(1 + own, length - 1 - orders).mean()
    return {
        "statistic": float(ratios.mean()),
        "rho": float(own.mean()),
        "corrected_root": float(corrected) if trend == "c" else np.nan,
        "asymptotic_statistic": im_pesaran_shin_w(ratios, orders.astype(int), trend, length),
    }
