"""The Nyblom-Harvey test that several price gaps are all stationary."""

from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from oneprice.cointegration.turbulence import uneven_volatility_notes
from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice, check_count
from oneprice.core.compiled import compiled
from oneprice.core.half_lives import half_life
from oneprice.core.inference import simulated_inference
from oneprice.core.lags import BIC, LagChoice, choose_lags, default_max_lags
from oneprice.core.least_squares import back_solve, cholesky, cross_products, ols
from oneprice.core.long_run_variance import long_run_covariance, newey_west_bandwidth
from oneprice.core.recursion import autoregress
from oneprice.core.regressors import as_matrix, lagged
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.samples import as_gaps, sample_notes, short_sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike

Correction = Literal["autoregressive", "bartlett", "paper"]

# Past this length the null distribution has settled, so longer series would only cost time.
_LONGEST_SIMULATED = 3000
_LARGEST_ROOT, _BURN_IN = 0.99, 50
_MOST_LAGS = 4
# From this length the test holds its size under changing volatility.
_LONG_ENOUGH = 200
_GRID, _HALVINGS = 12, 7


class _Steps(NamedTuple):
    """How the statistic is computed, from the data and from each replication alike."""

    canonical: bool
    orders: tuple[int, ...]
    most_persistence: float
    evidence: float
    bandwidth: int | None


@estimator
def nyblom_harvey(
    gaps: PanelLike,
    *,
    correction: Correction = "autoregressive",
    lags: int | Literal["auto"] = "auto",
    bootstrap: Literal["wild", "gaussian"] = "wild",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test that gaps are jointly stationary (Nyblom and Harvey 2000; Haldrup 2003, section 4.3).

    The statistic is :math:`\operatorname{tr}(S^{-1} C)`, where S is the gaps' long-run covariance
    and :math:`C = T^{-2} \sum_t s_t s_t'` for the cumulated deviations from the mean,
    :math:`s_t`. With one gap it is the KPSS statistic. The p-value comes from the same steps
    on gaps that follow the fitted autoregressions or, with Bartlett weights, are noise.

    The gaps are first mixed into uncorrelated series, from the most persistent to the least.
    These are the same for every base, and so is the result.

    Parameters
    ----------
    gaps : Series, DataFrame or array_like
        Such as `price_gaps` returns.
    correction : {"autoregressive", "bartlett", "paper"}
        For serial correlation. The first fits :math:`\alpha(L) \Delta d_t = (1 - \theta L)
        \zeta_t` to each series and tests :math:`\alpha(L) d_t`, holding :math:`\alpha(1)` to
        :math:`T^{-1/2}` or more so that it cannot difference a random walk away, and θ to one
        unless that raises :math:`-2 \ln L` by :math:`2 \ln T`. The second puts Bartlett weights in
        S. "paper" filters the gaps as given, with neither rule, as Haldrup does; its result
        depends on the base.
    lags : int or "auto"
        The order of :math:`\alpha(L)`, by default each series' by BIC up to 4; or the bandwidth,
        by default the largest of Newey and West's.
    bootstrap : {"wild", "gaussian"}
        The shocks of the replications: the data's own with drawn signs, or normal ones.
    replications : int
    seed : int, Generator or None
    """
    check_choice("correction", correction, get_args(Correction))
    check_choice("bootstrap", bootstrap, ("wild", "gaussian"))
    given = None if lags == "auto" else check_count("lags, if not 'auto',", lags)
    panel = as_gaps(gaps, spare=3 * (given or 1) + 4)
    (length, series), paper = panel.shape, correction == "paper"
    rows = np.ascontiguousarray((panel - panel.mean()).to_numpy().T)
    ols(np.arange(length), rows.T, [f"'{name}'" for name in panel])
    # With a persistent gap θ is barely identified, so θ = 1 stands unless it fits far worse.
    steps = _Steps(True, (0,) * series, 1 - length**-0.5, 2 * np.log(length), given)
    if paper:
        steps = steps._replace(canonical=False, most_persistence=np.inf, evidence=0.0)
    if correction != "bartlett":
        orders = (_order(row) if given is None else given for row in _mixed(rows, steps))
        steps = steps._replace(orders=tuple(orders), bandwidth=0)
    shocks, filters = _filtered(rows, steps)
    statistic = _statistic(shocks, steps)
    thinned = shocks[:: -(-length // _LONGEST_SIMULATED)]
    case = (thinned, bootstrap == "wild", tuple(map(_stable, filters)), steps)
    draws = simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=64)
    notes = sample_notes(gaps, panel) + short_sample_notes(length)
    if length < _LONG_ENOUGH:
        notes += uneven_volatility_notes(
            shocks,
            "in a sample this short the test of stationarity then rejects a little too often",
        )
    if any(np.isclose(1 - polynomial.sum(), steps.most_persistence) for polynomial in filters):
        slowest = half_life(steps.most_persistence - 1)
        notes += (
            "Some gap is very slow to close. In this sample, one whose half-life is above "
            f"{slowest:.0f} periods counts against stationarity, even if it closes in the end.",
        )
    how = "Haldrup's" if paper else correction
    return HypothesisTest(
        method=f"Nyblom-Harvey test ({how} correction)",
        names=names_of(panel),
        null="every gap is stationary",
        alternative="some gap has a unit root",
        statistic=statistic,
        lags=max(steps.orders) + _bandwidth(shocks, steps),
        nobs=len(shocks),
        notes=notes,
        **simulated_inference(statistic, draws, "upper"),
    )


def _mixed(rows: np.ndarray, steps: _Steps) -> np.ndarray:
    """Return uncorrelated mixes of the gaps whose changes are uncorrelated too, slowest first."""
    if not steps.canonical or len(rows) == 1:
        return rows
    white = np.linalg.qr((rows - rows.mean(axis=1, keepdims=True)).T)[0].T
    changes = np.diff(white)
    return np.asarray(np.linalg.eigh(changes @ changes.T)[1].T @ white)


def _bandwidth(shocks: np.ndarray, steps: _Steps) -> int:
    if steps.bandwidth is not None:
        return steps.bandwidth
    return int(max(newey_west_bandwidth(column.copy()) for column in shocks.T))


def _order(gap: np.ndarray) -> int:
    """Return the autoregressive order that BIC prefers, and at least one."""

    def fit(extra: int, room: int) -> Any:
        lags = as_matrix(lagged({"gap": gap}, room + 1), len(gap) - room - 1)[:, : extra + 1]
        return ols(gap[room + 1 :], np.column_stack([np.ones(len(lags)), lags]))

    most = int(np.clip(default_max_lags(len(gap)), 1, _MOST_LAGS))
    return 1 + choose_lags(fit, LagChoice(BIC, most - 1))


def _filtered(rows: np.ndarray, steps: _Steps) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return α(L) d less its mean, periods down, and each polynomial α(L), for gaps in rows."""
    kept = rows.shape[1] - max(steps.orders)
    filters, shocks = [np.ones(order + 1) for order in steps.orders], np.empty((kept, len(rows)))
    for j, (row, polynomial) in enumerate(zip(_mixed(rows, steps), filters, strict=True)):
        if steps.orders[j]:
            slopes = autoregressive_part(row, steps.orders[j], steps.evidence)
            slopes[0] -= max(slopes.sum() - steps.most_persistence, 0)
            polynomial[1:] = -slopes
        shocks[:, j] = np.convolve(row, polynomial, "valid")[-kept:]
    return shocks - shocks.mean(axis=0), filters


def _statistic(shocks: np.ndarray, steps: _Steps) -> float:
    sums = shocks.cumsum(axis=0) / len(shocks)
    covariance = long_run_covariance(shocks, _bandwidth(shocks, steps))
    return float(np.trace(np.linalg.solve(covariance, sums.T @ sums)))


def _stable(polynomial: np.ndarray) -> np.ndarray:
    """Pull an autoregression's roots inside the unit circle, as the null has them."""
    largest = np.abs(np.roots(polynomial)).max(initial=_LARGEST_ROOT)
    return polynomial * (_LARGEST_ROOT / largest) ** np.arange(len(polynomial))


def _null_statistics(
    rng: np.random.Generator,
    count: int,
    shocks: np.ndarray,
    wild: bool,
    filters: tuple[np.ndarray, ...],
    steps: _Steps,
) -> np.ndarray:
    # The paths leave from a mirror image of the first shocks, so as to start at their volatility.
    sizes = np.pad(shocks, ((_BURN_IN + max(steps.orders), 0), (0, 0)), "symmetric").T
    if wild:
        draws = sizes * rng.choice([-1.0, 1.0], (count, 1, sizes.shape[1]))
    else:
        draws = rng.standard_normal((count, *sizes.shape))
    paths = [autoregress(f, draws[:, j])[:, _BURN_IN:] for j, f in enumerate(filters)]
    return np.array([_statistic(_filtered(r, steps)[0], steps) for r in np.stack(paths, axis=1)])


@compiled(_nrt=False)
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
    cross_products(work, 0, count, gram)
    if not cholesky(gram, order + 1):
        return np.inf
    return 2 * count * np.log(gram[order, order]) + np.log(determinant)


@compiled
def autoregressive_part(gap: np.ndarray, order: int, evidence: float) -> np.ndarray:
    """Return the AR coefficients of an ARIMA(order, 1, 1), by likelihood given its first values.

    θ is one unless another value lowers −2 ln L by more than `evidence`.
    """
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
    if _deviance(gap, 1.0, work, gram) > least + evidence:
        _deviance(gap, 1 - best * best, work, gram)
    slopes = gram[order, :order].copy()
    back_solve(gram, order, slopes)
    return slopes
