"""Tests that allow for serial correlation through a long-run variance."""

from typing import Literal, NamedTuple

import numpy as np

from oneprice.core.arguments import trend_of
from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice, check_count
from oneprice.core.compiled import compiled
from oneprice.core.draws import normals
from oneprice.core.inference import Inference, Tail, drawn_inference
from oneprice.core.lags import FIXED, LagChoice
from oneprice.core.long_run_variance import (
    AUTOMATIC,
    autocovariance,
    long_run_variance,
    newey_west_bandwidth,
)
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import SeriesLike
from oneprice.unitroot.design import (
    TRENDS,
    Design,
    Deterministic,
    check_length,
    fit_levels,
    trend_terms,
)
from oneprice.unitroot.dickey_fuller import STATIONARY
from oneprice.unitroot.doubts import doubts
from oneprice.unitroot.holes import observed, reach_of, with_holes
from oneprice.unitroot.null import WildNull, wild_null
from oneprice.unitroot.pvalues import (
    GAUSSIAN,
    SOURCES,
    TABLE,
    WILD,
    Bootstrap,
    source_and_count,
    source_named,
)
from oneprice.unitroot.results import UnitRootTest
from oneprice.unitroot.surfaces import covers, surface_inference

Bandwidth = int | Literal["auto"]

_TAILS: dict[str, Tail] = {"kpss": "upper", "z-tau": "lower"}


class Case(NamedTuple):
    """All of a test but the data: "kpss" or "z-tau", and which periods have a price."""

    test: str
    trend: str
    seen: np.ndarray
    bandwidth: int


@estimator
def kpss(
    y: SeriesLike,
    *,
    trend: str = "c",
    lags: Bandwidth = "auto",
    bootstrap: Bootstrap = "wild",
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
    deterministic: Deterministic | None = None,
) -> HypothesisTest:
    r"""Test the null of stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992).

    The statistic is :math:`T^{-2} \sum_t S_t^2 / \hat\lambda^2`, where :math:`S_t` cumulates the
    residuals from the trend and :math:`\hat\lambda^2` is their long-run variance. The p-value
    takes the noise to be uncorrelated: a persistent stationary series rejects too often.

    Parameters
    ----------
    y : Series or array_like
        May have holes: the sums run over the periods that exist.
    trend : {"c", "ct"}
        What the series is stationary around: a constant, or a constant and a trend.
    lags : int or "auto"
        The Bartlett bandwidth; by default that of Newey and West (1994), but no wider than their
        rule makes it for a perfectly persistent series.
    bootstrap : {"wild", "table", "gaussian"} or False
        As in `adf`. "wild" flips the signs of the residuals from the trend.
    replications : int, optional
        By default 1,999 for the wild bootstrap. With zero the p-value is the table's.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    deterministic : {"constant", "trend"}, optional
        `trend` in words.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> op.kpss(noise.cumsum()).rejects()  # a random walk is not stationary
    True
    """
    if deterministic is not None:
        check_choice("deterministic", deterministic, ("constant", "trend"))
    trend = trend_of(deterministic, trend, "c")
    check_choice("trend", trend, ("c", "ct"))
    bandwidth = _bandwidth(lags)
    series = with_holes(y, least=max(bandwidth + 2, 6))
    fit, residuals = fit_levels(series, trend_terms(trend, len(series)))
    statistic, used = _kpss(fit.residuals[None], bandwidth)[0]
    case = Case("kpss", trend, observed(series), bandwidth)
    wild = WildNull(np.append(0.0, np.nan_to_num(residuals)))
    source, inference = _inference(statistic, case, wild, bootstrap, replications, seed)
    return HypothesisTest(
        method=f"KPSS test ({TRENDS[trend]}; {SOURCES[source]})",
        null=STATIONARY[trend],
        alternative="a unit root",
        statistic=float(statistic),
        lags=int(used),
        nobs=fit.nobs,
        names=names_of(series),
        notes=sample_notes(y, series) + doubts(series),
        **inference,
    )


@estimator
def phillips_perron(
    y: SeriesLike,
    *,
    trend: str = "c",
    lags: Bandwidth = "auto",
    bootstrap: Bootstrap = "wild",
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
    deterministic: Deterministic | None = None,
) -> UnitRootTest:
    r"""Test for a unit root with the Z-tau statistic of Phillips and Perron (1988).

    .. math:: Z_\tau = \sqrt{\hat\gamma_0 / \hat\lambda^2}\, \tau
              - \frac{\hat\lambda^2 - \hat\gamma_0}{2 \hat\lambda} \frac{n \hat\sigma_\rho}{s}

    Here :math:`\tau`, :math:`\hat\sigma_\rho` and :math:`s` come from the Dickey-Fuller regression
    without lags, whose residuals have variance :math:`\hat\gamma_0` and long-run variance
    :math:`\hat\lambda^2`.

    Parameters
    ----------
    y : Series or array_like
        Usually a log price or a log gap. It may have holes: the test uses the periods that exist.
    trend : {"n", "c", "ct"}
        No deterministic term, a constant, or a constant and a trend.
    lags : int or "auto"
        The Bartlett bandwidth; by default that of Newey and West (1994), up to a third of the
        sample.
    bootstrap : {"wild", "table", "gaussian"} or False
        Where the p-value comes from; see `adf`.
    replications : int, optional
        By default 1,999 for the wild bootstrap. With zero the p-value is the table's.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    deterministic : {"none", "constant", "trend"}, optional
        `trend` in words.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> op.phillips_perron(noise).rejects(), op.phillips_perron(noise.cumsum()).rejects()
    (True, False)
    """
    bandwidth, trend = _bandwidth(lags), trend_of(deterministic, trend, "c")
    series = with_holes(y, least=max(bandwidth + 3, 7))
    terms, seen, no_lags = trend_terms(trend, len(series)), observed(series), LagChoice(FIXED, 0)
    check_length(series, no_lags, len(terms))
    design = Design(len(series), terms, no_lags, seen=seen)
    fit, _ = design.fit(series)
    slope, spread = fit.coefficients[-1:], 1 / fit.inverse_gram[-1, -1:]
    statistic, used = _z_tau(fit.residuals[None], slope, spread, fit.df, bandwidth)[0]
    case, wild = Case("z-tau", trend, seen, bandwidth), wild_null(series.to_numpy(), terms)
    source, inference = _inference(statistic, case, wild, bootstrap, replications, seed)
    return UnitRootTest(
        method=f"Phillips-Perron test ({TRENDS[trend]}; {SOURCES[source]})",
        null="a unit root",
        alternative=STATIONARY[trend],
        statistic=float(statistic),
        lags=int(used),
        nobs=fit.nobs,
        trend_code=trend,
        **design.dated(series, fit, 0),
        names=names_of(series),
        notes=sample_notes(y, series) + doubts(series, fit),
        **inference,
    )


def null_statistics(
    rng: np.random.Generator, count: int, case: Case, wild: WildNull | None = None
) -> np.ndarray:
    """Return "kpss" statistics of noise or "z-tau" statistics of walks, Gaussian unless `wild`."""
    test, trend, seen, bandwidth = case
    if test == "kpss":
        noise = normals(rng, (count, len(seen))) if wild is None else np.diff(wild.rows(rng, count))
        return _kpss(_detrended(noise, trend, np.flatnonzero(seen)), bandwidth)[:, 0]
    walks = (
        normals(rng, (count, len(seen))).cumsum(axis=1) if wild is None else wild.rows(rng, count)
    )
    rows = np.flatnonzero(reach_of(seen) >= 0)
    changes, levels = _detrended(np.diff(walks), trend, rows), _detrended(walks, trend, rows)
    spread = np.einsum("ij,ij->i", levels, levels)
    slope = np.einsum("ij,ij->i", levels, changes) / spread
    df = len(rows) - 1 - list(TRENDS).index(trend)
    return _z_tau(changes - slope[:, None] * levels, slope, spread, df, bandwidth)[:, 0]


def _detrended(paths: np.ndarray, trend: str, periods: np.ndarray) -> np.ndarray:
    values = paths.take(periods, axis=1)
    if trend == "n":
        return values
    terms = np.column_stack(list(trend_terms(trend, paths.shape[1]).values()))
    basis = np.linalg.qr(terms[periods])[0]
    values -= values @ basis @ basis.T
    return values


def _bandwidth(lags: Bandwidth) -> int:
    return AUTOMATIC if lags == "auto" else check_count("lags, if not 'auto',", lags)


def _inference(
    statistic: float,
    case: Case,
    wild: WildNull,
    bootstrap: Bootstrap,
    replications: int | None,
    seed: Seed,
) -> tuple[str, Inference]:
    """Return the source of the p-value, and what it gives."""
    length, tail = len(case.seen), _TAILS[case.test]
    tabulated = covers(length, case.bandwidth) and bool(case.seen.all())
    source = source_named(bootstrap, (WILD, TABLE, GAUSSIAN))
    source, count = source_and_count(source, replications, tabulated)
    if source == TABLE:
        choice = None if case.bandwidth == AUTOMATIC else LagChoice(FIXED, case.bandwidth)
        return source, surface_inference(statistic, case.test, case.trend, choice, length, tail)
    arguments = (case, wild if source == WILD else None)
    draws = simulate(
        null_statistics, *arguments, replications=count, seed=seed, chunk=wild.chunk(count)
    )
    return source, drawn_inference(statistic, draws, tail)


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
