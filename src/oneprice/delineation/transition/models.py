"""Harvey and Carvalho's models of a gap that may still be closing."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import equation_autocorrelation
from oneprice.core.calls import estimator
from oneprice.core.checks import as_series, check_choice, check_count
from oneprice.core.distributions import F
from oneprice.core.half_lives import half_life, period_unit
from oneprice.core.inference import WILD_REPLICATIONS, Inference, distribution_inference
from oneprice.core.least_squares import ols
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.samples import as_gaps, sample_notes, short_sample_notes
from oneprice.core.simulation import DEFAULT_SEED
from oneprice.core.types import PanelLike, SeriesLike
from oneprice.delineation.transition.results import Transition, TrendCycle
from oneprice.delineation.transition.smoother import last_weights, smoothed_trend
from oneprice.delineation.transition.state_space import Components, Fitted, Range, estimate

_LEAST_PERIODS = 15
_NO_ROOT = 0.01
# The fewest periods from which the volatility at the end of the sample is measured.
_LEAST_RECENT = 20
# Log variances, relative to the cycle's shocks or, with no cycle, to the irregular.
_LOG_VARIANCE = (-22.0, 10.0)
# The cycle's partial autocorrelations. It is a slow swing, so the first is not negative.
_ROOTS: list[Range] = [(0.0, 0.98, (0.3, 0.8)), (-0.98, 0.98, (0.0,))]


def _short_run(cycle: int) -> list[Range]:
    """Return the ranges of the irregular's log variance and the cycle's roots."""
    check_choice("cycle", cycle, (0, 1, 2))
    return [(*_LOG_VARIANCE, (-2.0,)), *_ROOTS][: cycle + 1] if cycle else []


def _with_short_run(paths: np.ndarray, transition: Any, variances: Any, rest: Any) -> Components:
    cycle = (rest[1:], 1.0, np.exp(rest[0])) if len(rest) else ((), 0.0, 1.0)
    return Components(paths, np.array(transition, float), np.array(variances, float), *cycle)


@estimator
def trend_cycle(
    gaps: PanelLike, *, cycle: int = 1, horizon: int = 0, robust: bool = True
) -> TrendCycle:
    r"""Split gaps into trend, cycle and noise, and test that they have closed (Haldrup 5.2.1).

    .. math:: d_t = \mu_t + \psi_t + \varepsilon_t, \quad
              \mu_t = \mu_{t-1} + \beta_{t-1} + \eta_t, \quad \beta_t = \beta_{t-1} + \zeta_t

    The terminal test compares :math:`\mu_T` with its root mean square error. Several gaps are
    tested jointly, in a model whose disturbances all have one covariance matrix up to scale.

    Parameters
    ----------
    gaps : Series, DataFrame or array_like
    cycle : {0, 1, 2}
        The order of the autoregression :math:`\psi_t`.
    horizon : int
        Periods to forecast.
    robust : bool
        Let the p-values allow for changing volatility. The terminal test then measures the
        variance in the periods that decide :math:`\mu_T`. If false, the variance is constant.
    """
    panel = _checked(gaps)
    (length, series), values = panel.shape, panel.to_numpy()
    time = np.arange(length + check_count("horizon", horizon))
    paths = np.column_stack([np.ones(len(time)), time / length])

    def build(point: np.ndarray) -> Components:
        return _with_short_run(paths, [[1, 1], [0, 1]], np.exp(point[:2]), point[2:])

    ranges = [(*_LOG_VARIANCE, (-9.0, -3.0, 1.0)), (*_LOG_VARIANCE, (-16.0, -9.0, -4.0))]
    fit, _, converged = estimate(build, [*ranges, *_short_run(cycle)], values, diffuse=True)
    trend, error = smoothed_trend(fit, values)
    last, spare = trend[length - 1], length - series - 1
    wald = last @ np.linalg.solve(fit.covariance, last) / max(error[length - 1], 1e-300)
    root = _short_run_root(fit)
    # The fit cannot take a negative root, and so overstates the long-run variance that has one.
    wald *= (1 - min(root, 0)) / (1 + min(root, 0))
    statistic = float(wald * spare / (series * (length - 2)))
    null = F(series, _effective(spare, series, root) if cycle else spare)
    if robust:
        null = _at_recent_volatility(null, fit)
    inference = distribution_inference(statistic, null, "upper")
    notes = sample_notes(gaps, panel) + short_sample_notes(length)
    test = HypothesisTest(
        method="Terminal-gap test",
        names=names_of(panel),
        null="absolute convergence: the trend of each gap ends at zero",
        alternative="a gap remains",
        statistic=statistic,
        df=series,
        lags=cycle,
        notes=notes,
        nobs=length,
        **(inference if converged else Inference(pvalue=np.nan, critical_values={})),
    )
    own = dict(zip(("level variance", "slope variance"), fit.model.variances, strict=True))
    fields = _fields(panel, fit, own, (trend, error), converged, robust)
    return TrendCycle(method="Trend-cycle model", notes=notes, terminal_test=test, **fields)


def _at_recent_volatility(null: F, fit: Fitted) -> F:
    """Rescale F by the one-step errors' variance, weighted as they weigh on the last trend."""
    length, weights = len(fit.errors), last_weights(fit.model, len(fit.errors)) ** 2
    if weights.sum() ** 2 < _LEAST_RECENT * (weights**2).sum():
        weights = (np.arange(length) >= length - _LEAST_RECENT).astype(float)
    weights /= weights.sum()
    sizes = (np.linalg.qr(fit.errors)[0] ** 2).mean(axis=1)
    # A variance from fewer periods than the whole sample costs degrees of freedom.
    added = ((weights**2).sum() - 1 / length) / null.numerator
    return F(null.numerator, 1 / (1 / null.denominator + added), length * weights @ sizes)


def _short_run_root(fit: Fitted) -> float:
    """Return the autocorrelation of cycle plus noise; where it ends at zero, one step past that.

    Fitting the trend's two initial values takes 2 / T off the errors' autocorrelation.
    """
    if not len(fit.model.cycle):
        return 0.0
    variance = fit.model.matrices()[3][-1, -1]
    root = fit.model.cycle[0] * variance / (variance + fit.model.noise)
    if root > _NO_ROOT:
        return root
    unit = np.linalg.qr(fit.errors)[0]
    return float(np.clip((unit[1:] * unit[:-1]).sum(axis=0).mean() + 2 / len(unit), -0.5, 0))


def _effective(spare: int, series: int, root: float) -> float:
    """Return Satterthwaite's degrees of freedom, which allow for the cycle's root being estimated.

    The log of a long-run variance s² / (1 − ρ)² has variance 2 / T + 4 (1 + ρ) / ((1 − ρ) N T).
    """
    return max(spare / (1 + 2 * (1 + root) / (1 - root) / series), 2.0)


@estimator
def convergence_model(
    gap: SeriesLike, *, order: int = 2, cycle: int = 1, horizon: int = 0, robust: bool = True
) -> Transition:
    r"""Fit the path of a gap towards its limit (Haldrup 2003, sections 5.2.2 and 5.2.3).

    The first-order model is :math:`d_t = \alpha + \mu_t`, :math:`\mu_t = \phi \mu_{t-1} + \eta_t`.
    The second-order model is

    .. math:: d_t = \alpha + \mu_t + \psi_t + \varepsilon_t, \quad
              \mu_t = \phi \mu_{t-1} + \beta_{t-1}, \quad \beta_t = \phi \beta_{t-1} + \zeta_t

    In both the initial values are fixed parameters, and the trend is :math:`\alpha + \mu_t`.

    Parameters
    ----------
    gap : Series or array_like
    order : {1, 2}
    cycle : {0, 1, 2}
        The order of the autoregression :math:`\psi_t`, in the second-order model.
    horizon : int
        Periods to forecast.
    robust : bool
        Let the p-value of the residual check allow for changing volatility.
    """
    check_choice("order", order, (1, 2))
    series = as_series(gap)
    panel = _checked(series.to_frame("gap" if series.name is None else series.name))
    length, values = len(panel), panel.to_numpy()
    time = np.arange(length + check_count("horizon", horizon))

    def build(point: np.ndarray) -> Components:
        phi = 1 - np.exp(point[0])
        paths = np.column_stack([np.ones(len(time)), phi**time, time * phi**time][: order + 1])
        if order == 1:
            return Components(paths, np.array([[phi]]), np.ones(1), (), 0.0, 0.0)
        return _with_short_run(paths, [[phi, 1], [0, phi]], [0, np.exp(point[1])], point[2:])

    # The parameter is ln(1 − φ). At its lower bound a gap shrinks by a tenth over the sample.
    slowest = np.log(0.1 / length)
    ranges: list[Range] = [(slowest, np.log(0.99), tuple(np.linspace(np.log(2 / length), -1, 4)))]
    if order == 2:
        ranges += [(*_LOG_VARIANCE, (-12.0, -6.0, -1.0)), *_short_run(cycle)]
    fit, point, converged = estimate(build, ranges, values, diffuse=False)
    phi, pulled = float(fit.model.transition[0, 0]), point[0] > slowest + 0.01
    own = {"phi": phi, "trend variance": fit.model.variances[-1]}
    spread = np.sqrt(fit.inverse_gram[0, 0] * fit.covariance[0, 0])
    return Transition(
        method=f"{('First', 'Second')[order - 1]}-order error-correction model",
        phi=phi,
        limit=float(fit.coefficients[0, 0]) if pulled else np.nan,
        limit_error=float(spread) if pulled else np.nan,
        half_life=_half_life(phi, order) if pulled else np.inf,
        notes=sample_notes(gap, panel) + short_sample_notes(length),
        unit=period_unit(panel.index),
        **_fields(panel, fit, own, smoothed_trend(fit, values), converged, robust),
    )


def _half_life(phi: float, order: int) -> float:
    from scipy.optimize import brentq

    first = half_life(phi - 1)
    if order == 1:
        return first
    return brentq(lambda t: (1 + t * (1 - phi)) * phi**t - 0.5, first, 3 * first + 1)


def _checked(gaps: PanelLike) -> pd.DataFrame:
    panel = as_gaps(gaps, spare=_LEAST_PERIODS - 1)
    # Refuses gaps that are collinear, or that follow a straight line exactly.
    time, names = np.arange(len(panel)), ["constant", "trend", *(f"'{name}'" for name in panel)]
    ols(time, np.column_stack([np.ones(len(time)), time, panel]), names)
    return panel


def _leftover_autocorrelation(gaps: np.ndarray, fit: Fitted, replications: int) -> float:
    """Return the least LM p-value of the gaps' one-step errors, with Šidák's adjustment.

    The paths and lagged gaps stand for what was fitted. Ljung and Box's test has no right degrees
    of freedom here, since a variance may or may not end at zero.
    """
    skipped, pvalues = len(fit.model.cycle) + 1, []
    for gap, errors in zip((gaps - gaps[0]).T, fit.errors.T, strict=True):
        lags = [gap[skipped - j : -j] for j in range(1, skipped + 1)]
        regressors = np.column_stack([fit.model.paths[skipped : len(gap)], *lags])
        pvalues.append(
            equation_autocorrelation(regressors, errors[skipped:], replications, DEFAULT_SEED)
        )
    return float(1 - (1 - min(pvalues)) ** len(pvalues))


def _fields(
    panel: pd.DataFrame,
    fit: Fitted,
    own: dict[str, float],
    smoothed: tuple[np.ndarray, np.ndarray],
    converged: bool,
    robust: bool,
) -> dict[str, Any]:
    """Return the fields that every `GapModel` has."""
    (trend, error), length, model = smoothed, len(panel), fit.model
    spread = np.sqrt(np.outer(error, np.diag(fit.covariance)))
    ahead = pd.RangeIndex(1, len(trend) - length + 1, name="periods ahead")
    roots = {f"cycle partial autocorrelation {j + 1}": root for j, root in enumerate(model.cycle)}
    short = {"cycle variance": model.cycle_variance, "irregular variance": model.noise}
    return {
        "names": names_of(panel),
        "gaps": panel,
        "trend": pd.DataFrame(trend[:length], panel.index, panel.columns),
        "trend_error": pd.DataFrame(spread[:length], panel.index, panel.columns),
        "forecast": pd.DataFrame(trend[length:], ahead, panel.columns),
        "forecast_error": pd.DataFrame(spread[length:], ahead, panel.columns),
        "parameters": pd.Series(own | short | roots),
        "loglik": float(fit.loglik),
        "converged": bool(converged),
        "autocorrelation_pvalue": _leftover_autocorrelation(
            panel.to_numpy(), fit, WILD_REPLICATIONS if robust else 0
        ),
    }
