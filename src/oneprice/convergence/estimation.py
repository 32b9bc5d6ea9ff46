"""Estimate one of Gluschenko's models, and test it for a unit root."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from oneprice.convergence import search
from oneprice.convergence.gap_fit import PARAMETERS, GapFit
from oneprice.convergence.models import PATHS, Model
from oneprice.convergence.null import Bandwidth, Testing, TrendStatistic
from oneprice.convergence.seasonal import Season, find_season
from oneprice.convergence.surface import (
    AFTER,
    BEFORE,
    DELTA,
    DEVIATION,
    GAP,
    INSIDE,
    LAMBDA,
    RESIDUAL,
)
from oneprice.core.arguments import trend_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_series, check_choice, describe, locate
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.core.least_squares import ols
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import SeriesLike
from oneprice.unitroot.doubts import explosion

LEAST_PERIODS = 20
LEAST_REGIME = 3
DEFAULT_REPLICATIONS = 999
# A price ratio of 20,000: beyond it the caller has surely passed prices, or their differences.
LARGEST_GAP = 10
_SPIKE = "The path halves or doubles within a period, so it is more a spike than a trend."
_OUTSIDE = (
    "The path begins far outside the data, so its starting gap means nothing. "
    "A fit within the data avoids that."
)


@estimator
def fit_gap(
    log_gap: SeriesLike,
    *,
    trend: str = "subsiding",
    break_window: Hashable | Sequence[Hashable] | None = None,
    seasons: Seasons = None,
    within_data: bool = False,
    lags: Bandwidth = "auto",
    trend_statistic: TrendStatistic = "z-alpha",
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
    deterministic: Literal["none", "constant", "trend"] | None = None,
) -> GapFit:
    r"""Fit a long-run path to a log price gap, and test the deviations for a unit root.

    .. math:: \Delta P_t = \lambda P_{t-1} + g_t - (\lambda + 1) g_{t-1} + \varepsilon_t, \qquad
              g_t = \ln(1 + (\gamma + \gamma_B B_t) e^{\delta t})

    This is model (5*) of Gluschenko, where :math:`B_t` is one before the break. Model (7*) has
    :math:`g_t = \gamma_B B_t`, and (5) and (7) have no break. The p-value comes from random walks
    made of the series' own changes, each fitted with the same starts and break search.

    Parameters
    ----------
    log_gap : Series or array_like
        The log of a market's price over the benchmark's. Missing values at the ends are
        trimmed; a change into or out of a hole is left out, here and in the simulated walks.
    trend : {"subsiding", "n", "c"}
        The path: a subsiding trend, parity, or a constant gap.
    break_window : (first, last) or one period, optional
        Where the new regime may begin. The date with the least SSR is taken.
    seasons : int, "calendar" or None
        Take out a seasonal pattern of so many periods, or the calendar's, if it is significant
        at 1%. `classify_convergence` does so by default.
    within_data : bool
        Keep a trend's widest point within the range of the series, as `classify_convergence`
        does. Plain least squares can prefer a path far from the data.
    lags : int or "auto"
        The Bartlett bandwidth of the Phillips (1987) transformation; by default that of Newey and
        West (1994). Zero leaves the statistic as it is.
    trend_statistic : {"z-alpha", "z-tau"}
        What tests a subsiding trend: :math:`n \hat\lambda` or, as in the paper, the t ratio, each
        transformed. The t ratio's null distribution has so long a tail when the price is below
        the benchmark that it has little power. The other paths always use the t ratio.
    replications : int
        Random walks simulated for the p-value. With zero there is none.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    deterministic : {"none", "constant", "trend"}, optional
        In place of `trend`: parity, a constant gap, or the subsiding trend.
    """
    trend = trend_of(deterministic, trend, "subsiding")
    trend = "subsiding" if deterministic == "trend" else trend
    check_choice("trend", trend, PATHS)
    testing = Testing.checked(lags, trend_statistic, replications, seed)
    series = as_gap(log_gap, testing.bandwidth)
    window = window_positions(series.index, break_window)
    if not (splits := observed_splits(series, window)) and window:
        raise InputError(
            f"{describe(series)} has under {LEAST_REGIME} values on one side of break_window. "
            "Move the window, or leave it out."
        )
    gap, model = Gap.adjusted(series, seasons, splits), Model(trend, splits, within_data)
    fit = tested(estimate(gap, model, testing), gap, model, testing)
    growing = explosion(fit.root, fit.nobs) if fit.root - 1 > 2.5 * fit.root_error else ()
    return replace(fit, notes=sample_notes(log_gap, series) + fit.notes + growing)


@dataclass(frozen=True, eq=False)
class Gap:
    """A checked series, less its seasonal pattern if it has one."""

    series: pd.Series
    season: Season | None = None

    @classmethod
    def adjusted(cls, series: pd.Series, seasons: Seasons, splits: tuple[int, ...]) -> Self:
        """Look for a seasonal pattern, and take it out."""
        if (season := find_season(series, seasons, splits)) is None:
            return cls(series)
        values = season.removed(series.to_numpy()[None])[0]
        return cls(pd.Series(values, series.index, name=series.name), season)


def as_gap(values: Any, bandwidth: int) -> pd.Series:
    """Return a series that the models can be fitted to, or say why they cannot."""
    least = max(LEAST_PERIODS, bandwidth + 3)
    series = as_series(values, least=least, gaps=True, trim=True)
    numbers = series.to_numpy()
    if (changes := int(np.isfinite(np.diff(numbers)).sum())) < least - 1:
        raise InputError(
            f"{describe(series)} has too many gaps: {count(changes, 'pair')} of neighbouring "
            f"periods, and at least {least - 1} are needed. Use a lower frequency."
        )
    if (largest := np.nanmax(np.abs(numbers))) > LARGEST_GAP:
        raise InputError(
            f"{describe(series)} reaches {largest:,.4g}, which is no log price gap. "
            "Pass ln(price / benchmark)."
        )
    return series


def window_positions(index: pd.Index, window: Any) -> tuple[int, ...]:
    """Return the positions from the first period of a break window to its last."""
    if window is None:
        return ()
    is_one = np.ndim(window) == 0 or (
        isinstance(index, pd.MultiIndex) and np.ndim(window) == 1 and tuple(window) in index
    )
    if not (labels := [window] if is_one else list(window)):
        return ()
    first, last = (locate(index, label, "break_window") for label in (labels[0], labels[-1]))
    if first > last:
        raise InputError(
            f"break_window runs backwards, from {index[first]} to {index[last]}. Swap its ends."
        )
    if first < LEAST_REGIME or last > len(index) - LEAST_REGIME:
        raise InputError(
            f"break_window ({index[first]} to {index[last]}) must leave {LEAST_REGIME} periods in "
            f"each regime of a sample that runs from {index[0]} to {index[-1]}. Move it inwards."
        )
    return tuple(range(first, last + 1))


def observed_splits(series: pd.Series, positions: Iterable[int]) -> tuple[int, ...]:
    """Move each position on to a period with a value; drop those that leave a regime too few."""
    seen = np.flatnonzero(~np.isnan(series.to_numpy()))
    ranks = np.unique(np.searchsorted(seen, list(positions)))
    return tuple(int(seen[k]) for k in ranks if LEAST_REGIME <= k <= len(seen) - LEAST_REGIME)


def estimate(gap: Gap, model: Model, testing: Testing) -> GapFit:
    """Fit a model, with no p-value yet."""
    series, length = gap.series, len(gap.series)
    fits, work = model.fit(series.to_numpy()[None], testing.bandwidth)
    fit, split = fits[0], int(fits[0, search.SPLIT])
    # Measured at t = 0, the gamma of a spike after the break is too large for a float.
    with np.errstate(over="ignore", invalid="ignore"):
        estimates, errors = _published_form(model, fit, work[:, :length])
    path, nobs = (work[GAP] - work[DEVIATION])[:length], int(work[INSIDE].sum())
    notes = [_SPIKE] if abs(fit[DELTA]) > math.log(2) else []
    low, high = np.nanmin(series.to_numpy()), np.nanmax(series.to_numpy())
    if fit[DELTA] < 0 and not low - (high - low) / 2 <= path[0] <= high + (high - low) / 2:
        notes.append(_OUTSIDE)
    # Swings that grow would pass every test for a unit root.
    notes += explosion(-1 - estimates["lambda"], nobs)
    return GapFit(
        method=f"Model ({model.number}): {PATHS[model.trend]}{' with a break' if split else ''}",
        names=names_of(series),
        null="a unit root",
        alternative=f"stationary around {PATHS[model.trend]}",
        statistic=float(fit[testing.column(model)]),
        pvalue=math.nan,
        critical_values={},
        lags=int(fit[search.BANDWIDTH]),
        nobs=nobs,
        breaks=(series.index[split - 1],) if split else (),
        model=model.number,
        estimates=estimates,
        errors=errors,
        ssr=float(work[RESIDUAL] @ work[RESIDUAL]),
        tau=float(fit[search.TAU]),
        z_tau=float(fit[search.Z_TAU]),
        gap=series,
        seasonal=gap.season is not None,
        path=pd.Series(path, series.index, name=series.name),
        break_date=series.index[split] if split else None,
        converged=bool(fit[search.CONVERGED]),
        notes=tuple(notes),
    )


def tested(fit: GapFit, gap: Gap, model: Model, testing: Testing) -> GapFit:
    """Return `fit` with its calibrated p-value."""
    values = gap.series.to_numpy()
    return replace(fit, **testing.inference(values, model, fit.statistic, gap.season))


def _published_form(
    model: Model, fit: np.ndarray, work: np.ndarray
) -> tuple[dict[str, float], dict[str, float]]:
    """Turn heights at the anchors into gamma and gamma_B, with the delta method's errors."""
    frame = search.frame_of(work.shape[1], int(fit[search.SPLIT]), bool(fit[search.FROM_END]))
    levels, slopes = fit[[BEFORE, AFTER]], np.eye(2, 4)
    if model.trend == "subsiding":
        anchors = np.array([frame.anchor_before, frame.anchor_after])
        decay = np.exp(-fit[DELTA] * anchors)
        slopes[:, :2], levels = np.diag(np.exp(levels) * decay), np.expm1(levels) * decay
        slopes[:, DELTA] = -anchors * levels
    values = (fit[LAMBDA], levels[1], levels[0] - levels[1], fit[DELTA])
    gradients = np.array([np.eye(4)[LAMBDA], slopes[1], slopes[0] - slopes[1], np.eye(4)[DELTA]])
    before, after, delta = model.free
    present = np.array([True, after, before, delta])
    free = np.array([before, after, delta, True])
    errors = np.full(4, np.nan)
    if fit[search.CONVERGED]:
        derivatives = work[:LAMBDA, 1:] - (1 + fit[LAMBDA]) * work[:LAMBDA, :-1]
        jacobian = np.vstack([derivatives, work[DEVIATION, :-1]])[free].T
        used = work[INSIDE, 1:] > 0
        try:
            covariance = ols(work[RESIDUAL, 1:][used], jacobian[used]).covariance
        except InputError:
            covariance = np.full((free.sum(), free.sum()), np.nan)
        variances = np.einsum("ij,jk,ik->i", gradients[:, free], covariance, gradients[:, free])
        errors = np.sqrt(np.where(variances > 0, variances, np.nan))
    kept = np.flatnonzero(present)
    return (
        {PARAMETERS[j]: float(values[j]) for j in kept},
        {PARAMETERS[j]: float(errors[j]) for j in kept},
    )
