"""The Levin-Lin and Im-Pesaran-Shin panel unit-root tests, with a bootstrap of whole periods."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.arguments import trend_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import simulated_inference
from oneprice.core.lags import BIC, FIXED, LagChoice, Lags
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike
from oneprice.unitroot.design import TRENDS, Deterministic, check_length, trend_terms
from oneprice.unitroot.doubts import panel_doubts
from oneprice.unitroot.holes import affordable_lags, padded, reach_of
from oneprice.unitroot.lanes import LANES
from oneprice.unitroot.panel.asymptotic import im_pesaran_shin_w, levin_lin_z
from oneprice.unitroot.panel.bias import kendall_corrected, nickell_corrected
from oneprice.unitroot.panel.kernels import (
    LAGS,
    PRECISION,
    RHO,
    ROWS,
    TAU,
    bootstrap_statistics,
    fit_roots,
    pooled,
    regression_setting,
)
from oneprice.unitroot.panel.null import fitted_null
from oneprice.unitroot.panel.results import PanelTest
from oneprice.unitroot.pvalues import SOURCES, replicated_lags

Bootstrap = Literal["resample", "wild"]


@estimator
def levin_lin(
    panel: PanelLike,
    *,
    trend: str = "c",
    lags: Lags = "t-sig",
    max_lags: int | None = None,
    demean: bool = False,
    bootstrap: Bootstrap = "wild",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
    deterministic: Deterministic | None = None,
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
        Periods down, series across. Each series uses the periods for which all its terms exist.
    trend : {"n", "c", "ct"}
        For each series: no deterministic term, a constant, or a constant and a trend.
    lags : int or {"t-sig", "aic", "bic"}
        A rule chooses for each series, and again in each replication.
    max_lags : int, optional
        For a rule. By default 12 (T / 100)^(1/4), at most T / 10, and fewer with many holes.
    demean : bool
        First subtract each period's mean across the series. A period that lacks one is left out.
    bootstrap : {"wild", "resample"}
        Leave each period in place and flip its sign at random, or draw periods with replacement.
        Only "wild" holds its size when volatility changes within the sample.
    replications : int
        Panels simulated under the null. With zero there is no p-value.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    deterministic : {"none", "constant", "trend"}, optional
        `trend`, in words.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> gaps = np.random.default_rng(0).normal(size=(60, 4))
    >>> op.levin_lin(gaps, lags=0, replications=199).rejects()
    True
    """
    trend = trend_of(deterministic, trend, "c")
    return _both(panel, trend, lags, max_lags, demean, bootstrap, replications, seed)[0]


@estimator
def im_pesaran_shin(
    panel: PanelLike,
    *,
    trend: str = "c",
    lags: Lags = "t-sig",
    max_lags: int | None = None,
    demean: bool = False,
    bootstrap: Bootstrap = "wild",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
    deterministic: Deterministic | None = None,
) -> PanelTest:
    r"""Test a panel for unit roots (Im, Pesaran and Shin 2003; Beck 2003, appendix C).

    .. math:: \bar t = N^{-1} \sum_{i=1}^N t_i

    Here :math:`t_i` is the Dickey-Fuller t ratio of series i, which has a root of its own. The
    mean root is corrected by Kendall's (1954) formula. The bootstrap is that of `levin_lin`.

    Parameters
    ----------
    panel : DataFrame or array_like
        Periods down, series across. Each series uses the periods for which all its terms exist.
    trend : {"n", "c", "ct"}
        No deterministic term, a constant, or a constant and a trend.
    lags : int or {"t-sig", "aic", "bic"}
        Lagged changes. A rule chooses for each series, and again in each replication.
    max_lags : int, optional
        The most that a rule may take; the default is that of `adf`.
    demean : bool
        First subtract each period's mean across the series. A period that lacks one is left out.
    bootstrap : {"wild", "resample"}
        Flip each period's sign at random, or draw periods with replacement; see `levin_lin`.
    replications : int
        Panels simulated under the null. With zero there is no p-value.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    deterministic : {"none", "constant", "trend"}, optional
        `trend` in words.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> gaps = np.random.default_rng(0).normal(size=(60, 4))
    >>> test = op.im_pesaran_shin(gaps, lags=0, replications=199)
    >>> test.rejects(), len(test.series)
    (True, 4)
    """
    trend = trend_of(deterministic, trend, "c")
    return _both(panel, trend, lags, max_lags, demean, bootstrap, replications, seed)[1]


def panel_tests(
    panel: PanelLike,
    *,
    deterministic: Deterministic = "constant",
    lags: Lags = "t-sig",
    max_lags: int | None = None,
    demean: bool = False,
    bootstrap: Bootstrap = "wild",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> tuple[PanelTest, PanelTest]:
    """Return `levin_lin` and `im_pesaran_shin` from one bootstrap, in the time that either takes.

    The arguments are theirs.
    """
    trend = trend_of(deterministic, "c", "c")
    return _both(panel, trend, lags, max_lags, demean, bootstrap, replications, seed)


def _both(
    panel: PanelLike,
    trend: str,
    lags: Lags,
    max_lags: int | None,
    demean: bool,
    bootstrap: Bootstrap,
    replications: int,
    seed: Seed,
) -> tuple[PanelTest, PanelTest]:
    check_choice("bootstrap", bootstrap, ("resample", "wild"))
    frame = as_panel(panel, gaps=True, trim=True)
    if demean:
        frame = _demeaned(frame)
    levels, seen = frame.to_numpy(), frame.notna().to_numpy()
    checked = [0] if seen.all() else range(frame.shape[1])
    choice = min(affordable_lags(lags, max_lags, seen[:, column]) for column in checked)
    for column in checked:
        check_length(frame.iloc[:, column], choice, len(trend_terms(trend, len(frame))))
    reaches = np.array([reach_of(column) for column in seen.T])
    fits = _fits(levels, reaches, trend, choice)
    if (exact := np.isnan(fits[TAU])).any():
        raise InputError(
            f"There is too little random movement to test in {listing(frame.columns[exact])}. "
            "Leave those series out, or use fewer lags."
        )
    orders = fits[LAGS].astype(int)
    draws = np.empty((0, 2))
    if replications != 0:
        draws = _null_draws(levels, reaches, (trend, choice), orders, bootstrap, replications, seed)
    own = {"rho": fits[RHO], "t": fits[TAU], "lags": orders}
    shared: dict[str, Any] = {
        "null": "every series has a unit root",
        "lags": int(orders.max()),
        "nobs": int(fits[ROWS].sum()),
        "notes": sample_notes(panel, frame) + panel_doubts(frame, 1 + fits[RHO], orders),
        "names": names_of(frame),
        "series": pd.DataFrame(own, frame.columns),
        "_errors": _errors(fits, trend),
    }
    form = f"({TRENDS[trend]}; {choice}{'; demeaned' if demean else ''}; {SOURCES[bootstrap]})"
    pooled_form, mean_form = _levin_lin(levels, trend, fits), _mean_t(trend, fits)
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


def _demeaned(frame: pd.DataFrame) -> pd.DataFrame:
    # A mean of whichever series have a price would jump as they come and go.
    levels = frame.sub(frame.to_numpy().mean(axis=1), axis=0)
    flat = levels.max() - levels.min() <= 16 * np.finfo(float).eps * frame.abs().max(axis=None)
    if flat.any():
        raise InputError(
            f"Nothing is left of {listing(frame.columns[flat])} once each period's mean is "
            "subtracted. Leave out series that repeat others, or set demean=False."
        )
    return levels


def _fits(levels: np.ndarray, reaches: np.ndarray, trend: str, choice: LagChoice) -> np.ndarray:
    """Return `fit_roots`, each series with its own holes."""
    setting = regression_setting(trend, choice, len(levels))
    if reaches.min() >= 0:
        return fit_roots(levels, setting)
    pairs = zip(levels.T, reaches, strict=True)
    return np.hstack([fit_roots(padded(y)[:, None], (*setting[:-1], reach)) for y, reach in pairs])


def _null_draws(
    levels: np.ndarray,
    reaches: np.ndarray,
    regression: tuple[str, LagChoice],
    orders: np.ndarray,
    bootstrap: Bootstrap,
    replications: int,
    seed: Seed,
) -> np.ndarray:
    """Return the pooled t and the mean t of each replication."""
    (trend, choice), wild = regression, bootstrap == "wild"
    if wild:
        # Flipping signs is exact for uncorrelated changes, and each needless lag blurs it.
        orders = _fits(levels, reaches, trend, LagChoice(BIC, choice.most))[LAGS].astype(int)
        if replicated_lags(choice, len(levels)) != choice:
            choice = LagChoice(FIXED, int(orders.max()))
    null = fitted_null(levels, reaches, orders, trend, centred=not wild)
    return simulate(
        bootstrap_statistics,
        *(null, regression_setting(trend, choice, len(levels)), wild, reaches),
        replications=replications,
        seed=seed,
        chunk=LANES * int(np.clip(50_000 // levels.size, 1, 16)),
    )


def _errors(fits: np.ndarray, trend: str) -> np.ndarray:
    """Return the standard error of each series' own root."""
    df = fits[ROWS] - fits[LAGS] - 1 - list(TRENDS).index(trend)
    return np.sqrt(fits[ROWS] / df / fits[PRECISION])


def _levin_lin(levels: np.ndarray, trend: str, fits: np.ndarray) -> dict[str, Any]:
    _, _, own, precision, scale, nobs = fits
    sums = np.array([nobs.sum(), precision.sum(), precision @ own, precision @ own**2])
    rho, error, variance = map(float, pooled(sums))
    corrected = {"n": 1 + rho, "c": nickell_corrected(1 + rho, round(nobs.mean())), "ct": np.nan}
    return {
        "statistic": rho / error,
        "rho": rho,
        "speed_error": error,
        "corrected_root": corrected[trend],
        "asymptotic_statistic": levin_lin_z(
            levels, trend, np.sqrt(scale), int(nobs.sum()), (rho, error, variance)
        ),
    }


def _mean_t(trend: str, fits: np.ndarray) -> dict[str, Any]:
    ratios, orders, own = fits[:3]
    corrected = kendall_corrected(1 + own, fits[ROWS]).mean()
    return {
        "statistic": float(ratios.mean()),
        "rho": float(own.mean()),
        "speed_error": float(np.linalg.norm(_errors(fits, trend)) / len(own)),
        "corrected_root": float(corrected) if trend == "c" else np.nan,
        "asymptotic_statistic": im_pesaran_shin_w(ratios, orders.astype(int), trend, fits[ROWS]),
    }
