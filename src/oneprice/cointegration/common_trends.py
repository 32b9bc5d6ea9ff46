"""The Nyblom-Harvey test that several price gaps are all stationary."""

from typing import Any, Literal

import numpy as np

from oneprice.core.checks import check_choice, check_count
from oneprice.core.compiled import compiled
from oneprice.core.inference import simulated_inference
from oneprice.core.lags import BIC, LagChoice, choose_lags, default_max_lags
from oneprice.core.least_squares import back_solve, cholesky, cross_products, ols
from oneprice.core.long_run_variance import long_run_covariance, newey_west_bandwidth
from oneprice.core.regressors import as_matrix, lagged
from oneprice.core.results import HypothesisTest
from oneprice.core.samples import as_gaps, short_sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate

Correction = Literal["autoregressive", "bartlett"]

# Past this length the null distribution has settled, so longer series would only cost time.
_LONGEST_SIMULATED = 3000
_LARGEST_ROOT, _BURN_IN = 0.99, 50
_MOST_LAGS = 4
_GRID, _HALVINGS = 12, 7


def nyblom_harvey(
    gaps: Any,
    *,
    correction: Correction = "autoregressive",
    lags: int | Literal["auto"] = "auto",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test that gaps are jointly stationary (Nyblom and Harvey 2000; Haldrup 2003, section 4.3).

    The statistic is :math:`\operatorname{tr}(S^{-1} C)`, where S is the gaps' long-run covariance
    and :math:`C = T^{-2} \sum_t s_t s_t'` for the cumulated deviations from the mean,
    :math:`s_t`. With one gap it is the KPSS statistic. The p-value comes from the same steps
    on Gaussian gaps that follow the fitted autoregressions or, with Bartlett weights, are noise.

    Parameters
    ----------
    gaps : Series, DataFrame or array_like
        Such as `price_gaps` returns.
    correction : {"autoregressive", "bartlett"}
        For serial correlation. The first fits :math:`\alpha(L) \Delta d_t = (1 - \theta L)
        \zeta_t` to each gap and tests :math:`\alpha(L) d_t`. The second puts Bartlett weights in S.
    lags : int or "auto"
        The order of :math:`\alpha(L)`, by default each gap's by BIC up to 4; or the bandwidth, by
        default Newey and West's.
    replications : int
    seed : int, Generator or None
    """
    check_choice("correction", correction, ("autoregressive", "bartlett"))
    given = None if lags == "auto" else check_count("lags, if not 'auto',", lags)
    panel = as_gaps(gaps, spare=3 * (given or 1) + 4)
    length, series = panel.shape
    rows = np.ascontiguousarray((panel - panel.mean()).to_numpy().T)
    ols(np.arange(length), rows.T, [f"'{name}'" for name in panel])
    orders, bandwidth = (0,) * series, given
    if correction == "autoregressive":
        orders, bandwidth = tuple(_order(row) if given is None else given for row in rows), 0
    statistic, filters = _statistic(rows, orders, bandwidth)
    case = (min(length, _LONGEST_SIMULATED), tuple(map(_stable, filters)), bandwidth)
    draws = simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=64)
    return HypothesisTest(
        method=f"Nyblom-Harvey test ({correction} correction)",
        null="every gap is stationary",
        alternative="some gap has a unit root",
        statistic=statistic,
        lags=max(orders) + (_automatic_bandwidth(rows.T) if bandwidth is None else bandwidth),
        nobs=length - max(orders),
        notes=short_sample_notes(length),
        **simulated_inference(statistic, draws, "upper"),
    )


def _automatic_bandwidth(deviations: np.ndarray) -> int:
    """Return Newey and West's bandwidth for the sum of the standardised gaps."""
    return newey_west_bandwidth(deviations @ (1 / np.linalg.norm(deviations, axis=0)))


def _order(gap: np.ndarray) -> int:
    """Return the autoregressive order that BIC prefers, and at least one."""

    def fit(extra: int, room: int) -> Any:
        lags = as_matrix(lagged({"gap": gap}, room + 1), len(gap) - room - 1)[:, : extra + 1]
        return ols(gap[room + 1 :], np.column_stack([np.ones(len(lags)), lags]))

    most = int(np.clip(default_max_lags(len(gap)), 1, _MOST_LAGS))
    return 1 + choose_lags(fit, LagChoice(BIC, most - 1))


def _statistic(
    rows: np.ndarray, orders: tuple[int, ...], bandwidth: int | None
) -> tuple[float, list[np.ndarray]]:
    """Return the statistic of gaps, one a row, and each one's polynomial α(L)."""
    kept = rows.shape[1] - max(orders)
    filters, deviations = [np.ones(order + 1) for order in orders], np.empty((kept, len(rows)))
    for j, (row, polynomial) in enumerate(zip(rows, filters, strict=True)):
        if orders[j]:
            polynomial[1:] = -autoregressive_part(row, orders[j])
        deviations[:, j] = np.convolve(row, polynomial, "valid")[-kept:]
    deviations -= deviations.mean(axis=0)
    sums = deviations.cumsum(axis=0) / kept
    weights = _automatic_bandwidth(deviations) if bandwidth is None else bandwidth
    ratio = np.linalg.solve(long_run_covariance(deviations, weights), sums.T @ sums)
    return float(np.trace(ratio)), filters


def _stable(polynomial: np.ndarray) -> np.ndarray:
    """Pull an autoregression's roots inside the unit circle, as the null has them."""
    largest = np.abs(np.roots(polynomial)).max(initial=_LARGEST_ROOT)
    return polynomial * (_LARGEST_ROOT / largest) ** np.arange(len(polynomial))


def _null_statistics(
    rng: np.random.Generator,
    count: int,
    length: int,
    filters: tuple[np.ndarray, ...],
    bandwidth: int | None,
) -> np.ndarray:
    from scipy.signal import lfilter

    paths = (lfilter([1.0], f, rng.standard_normal((count, _BURN_IN + length))) for f in filters)
    samples = np.stack([path[:, _BURN_IN:] for path in paths], axis=1)
    orders = tuple(len(polynomial) - 1 for polynomial in filters)
    return np.array([_statistic(rows, orders, bandwidth)[0] for rows in samples])


@compiled
def _deviance(gap: np.ndarray, theta: float, work: np.ndarray, gram: np.ndarray) -> float:
    """Return −2 ln L at θ, leaving in `gram` the factor of the regression on the lags."""
    order, count = len(work) - 1, work.shape[1]
    variance, weight, scale, determinant = 1 + theta * theta, 0.0, 1.0, 1.0
    # The innovations of an MA(1), for the change and each of its lags.
    for t in range(count):
        before, scale = scale, 1 / np.sqrt(variance)
        for j in range(order + 1):
            at = t + order + 1 - (j + 1) % (order + 1)
            carried = weight * work[j, t - 1] / before if t else 0.0
            work[j, t] = (gap[at] - gap[at - 1] + carried) * scale
        determinant *= variance
        weight = theta / variance
        variance = 1 + theta * (theta - weight)
    cross_products(work, 0 * count, count, gram)
    if not cholesky(gram, order + 1):
        return np.inf
    return 2 * count * np.log(gram[order, order]) + np.log(determinant)


@compiled
def autoregressive_part(gap: np.ndarray, order: int) -> np.ndarray:
    """Return the AR coefficients of an ARIMA(order, 1, 1), by likelihood given its first values."""
    work, gram = np.empty((order + 1, len(gap) - order - 1)), np.empty((order + 1, order + 1))
    # θ = 1 − u², which is finest near the null, θ = 1.
    best, least, step = 0.0, np.inf, 1 / _GRID
    for trial in range(_GRID + 1 + 2 * _HALVINGS):
        u = trial * step
        if trial > _GRID:
            step *= -0.5 if (trial - _GRID) % 2 else -1.0
            u = min(abs(best + step), 1.0)
        value = _deviance(gap, 1 - u * u, work, gram)
        if value < least:
            best, least = u, value
    _deviance(gap, 1 - best * best, work, gram)
    slopes = gram[order, :order].copy()
    back_solve(gram, order, slopes)
    return slopes
