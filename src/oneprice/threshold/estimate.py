"""The Band-TAR model of a price margin."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_count
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, period_name
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import SeriesLike
from oneprice.threshold import doubts, intervals
from oneprice.threshold.assumptions import growth, notes_on
from oneprice.threshold.hypotheses import (
    DEFAULT_REPLICATIONS,
    full_adjustment_of,
    linearity_of,
    straight_line,
)
from oneprice.threshold.regression import BandFit, fit_band
from oneprice.threshold.results import BandTar
from oneprice.threshold.sorted_margins import LOWER, LOWER_RHO, RHO, UPPER
from oneprice.threshold.specification import Model, model_of, sample_of

_NEARLY_EMPTY = 10


@estimator
def band_tar(
    margin: SeriesLike,
    *,
    inner: Literal["random-walk", "ar"] = "random-walk",
    criterion: Literal["ssr", "likelihood"] = "ssr",
    trim: float = 0.1,
    lags: int = 0,
    thresholds: Literal["equal", "unequal"] = "equal",
    speeds: Literal["equal", "unequal"] = "equal",
    costs: SeriesLike | float | None = None,
    confidence: float = 0.95,
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
    linearity_only: bool = False,
) -> BandTar:
    r"""Fit a band of no arbitrage, and the speed of return to it (Dercon and Van Campenhout 1999).

    .. math:: \Delta m_t = \begin{cases}
              \rho (m_{t-1} - C) + \eta_t & m_{t-1} > C \\
              \lambda m_{t-1} + \eta_t & |m_{t-1}| \le C \\
              \rho (m_{t-1} + C) + \eta_t & m_{t-1} < -C \end{cases}

    The threshold is the exact minimiser of the criterion, which may lie between observed margins.
    The search always finds one, whether or not there is a band: see `BandTar.established`.

    Parameters
    ----------
    margin : Series or array_like
        One market's price less the other's. Changes that touch a gap (NaN) are left out,
        and missing ends are trimmed.
    inner : {"random-walk", "ar"}
        Inside the band, :math:`\lambda = 0` (their equation 4) or is estimated (equation 6).
    criterion : {"ssr", "likelihood"}
        Least squares, or a Gaussian likelihood with one variance inside the band and one outside.
    trim : float
        The least share of observations inside the band, and outside it. Unequal thresholds or
        speeds need half that share beyond each side.
    lags : int
        Lagged changes, with the same coefficients in every regime.
    thresholds, speeds : {"equal", "unequal"}
        Above and below the band. Unequal thresholds take time in the square of the length.
    costs : Series, array_like or float, optional
        Observed transfer costs, matched by date. The band is then the costs plus :math:`\theta`
        (equation 7), and the threshold reported is :math:`\theta`.
    confidence : float
        Of the intervals.
    replications : int
        Of the bootstraps behind the intervals and tests. Zero gives the estimates alone.
    seed : int, Generator or None
        Of the bootstraps. The same seed gives the same numbers on any number of workers.
    linearity_only : bool
        Bootstrap only the test of linearity, which is all that `BandTar.established` needs.

    Examples
    --------
    A margin that wanders between -2 and 2, and loses half of any excess each period:

    >>> import numpy as np
    >>> import oneprice as op
    >>> margin = [0.0]
    >>> for shock in np.random.default_rng(0).standard_normal(999):
    ...     excess = margin[-1] - np.clip(margin[-1], -2, 2)
    ...     margin.append(margin[-1] - 0.5 * excess + shock)
    >>> fit = op.band_tar(margin, replications=99)
    >>> fit.established(), bool(fit.half_life < fit.line_half_life)
    (True, True)
    """
    model = model_of(trim, inner, criterion, thresholds, speeds)
    confidence = check_between("confidence", confidence, 0.5, 0.999)
    replications, seed = check_count("replications", replications), resolve_seed(seed)
    series, sample = sample_of(margin, costs, lags)
    fit = fit_band(series, sample, model)
    of_band = 0 if linearity_only else replications
    draws = intervals.ratio_draws(fit, fit.process(), intervals.parameters_of(model), of_band, seed)
    nobs, (sigma_inside, sigma_outside) = len(sample.rows), fit.deviations
    linearity, line = linearity_of(sample, model.trim, replications, seed), straight_line(sample)[1]
    decisive, rho_without = doubts.decisive_periods(series, fit)
    result = BandTar(
        method=_method(model, sample.lags, costs is not None),
        names=names_of(series),
        settings={
            "inner": inner,
            "criterion": criterion,
            "trim": trim,
            "lags": lags,
            "thresholds": thresholds,
            "speeds": speeds,
            "confidence": confidence,
            "replications": replications,
            "seed": seed,
            "linearity_only": linearity_only,
        },
        threshold=fit.upper,
        lower_threshold=fit.lower,
        rho=fit.speeds[0],
        lower_rho=fit.speeds[1],
        rho_error=fit.error("rho"),
        confidence=confidence,
        inner_rho=fit.coefficient("lambda"),
        slopes=fit.slopes,
        sigma_inside=sigma_inside,
        sigma_outside=sigma_outside,
        ssr=float(fit.residuals @ fit.residuals),
        loglikelihood=-(fit.criterion + nobs * (1 + math.log(2 * math.pi))) / 2,
        nobs=nobs,
        at_edge=doubts.at_edge(fit),
        one_sided=doubts.one_sided(fit),
        decisive_periods=decisive,
        rho_without=rho_without,
        line=line,
        linearity=linearity,
        full_adjustment=full_adjustment_of(fit, of_band, seed),
        margin=series,
        costs=pd.Series(sample.costs, index=series.index, name="costs"),
        residuals=pd.Series(fit.residuals, index=series.index[sample.rows], name="residual"),
        regression=fit.regression,
        **_intervals(fit, draws, confidence, linearity.rejects(round(1 - confidence, 12))),
    )
    notes = *_doubts(result), *_warnings(fit, series), *notes_on(growth(series))
    notes += sample_notes(margin, series, costs=costs)
    return replace(result, notes=notes)


def _intervals(
    fit: BandFit, draws: dict[int, np.ndarray], confidence: float, bent: bool
) -> dict[str, Any]:
    critical = {key: intervals.critical_ratio(ratios, confidence) for key, ratios in draws.items()}
    spans = dict.fromkeys(draws, (math.nan, math.nan))
    profiles = {UPPER: (np.empty(0), np.empty(0))}
    for parameter, height in critical.items():
        if math.isnan(height):
            continue
        if parameter in (RHO, LOWER_RHO):
            spans[parameter] = intervals.speed_interval(fit, parameter, height)
        else:
            grid, ratios = profiles[parameter] = intervals.threshold_profile(fit, parameter)
            spans[parameter] = intervals.threshold_interval(fit, parameter, grid, ratios, height)
    conditional = spans[UPPER]
    if not bent:
        # A straight line is the case of no band, so while it stands no width can be a lower bound.
        for side in profiles:
            low, high = spans[side]
            spans[side] = float(np.minimum(low, fit.sample.floor)), high
    grid, ratios = profiles[UPPER]
    return {
        "conditional_interval": conditional,
        "threshold_interval": spans[UPPER],
        "lower_threshold_interval": spans.get(LOWER, spans[UPPER]),
        "rho_interval": spans[RHO],
        "lower_rho_interval": spans.get(LOWER_RHO, spans[RHO]),
        "profile": pd.Series(ratios, index=pd.Index(grid, name="threshold"), name="ratio"),
        "critical_ratio": critical[UPPER],
    }


def _doubts(fit: BandTar) -> list[str]:
    notes = []
    if fit.at_edge:
        notes.append(
            "The threshold sits at the trimming edge, so it is not identified: another trim "
            "would move it, and the speed with it. No half-life is given."
        )
    if max(fit.rho, fit.lower_rho) >= 0:
        notes.append("The margin does not return to the band, so the threshold has no meaning.")
    if fit.explosive:
        notes.append(
            "The fitted speed is explosive: the margin would overshoot by more each time. It has "
            "no half-life."
        )
    if fit.decisive_periods:
        change = f"the speed goes from {number(fit.rho, 2)} to {number(fit.rho_without, 2)}"
        if math.isnan(fit.rho_without):
            change = "no band can be fitted"
        notes.append(
            f"Two periods, {listing(map(period_name, fit.decisive_periods))}, decide the fit: "
            f"without them {change}."
        )
    if fit.one_sided and not fit.linearity.rejects():
        notes.append(
            "The margin keeps to one side of zero, where a threshold is found near its mean even "
            "if there is no band. It may be a lasting premium, and need not be a transfer cost."
        )
    return notes


def _warnings(fit: BandFit, series: pd.Series) -> tuple[str, ...]:
    sample, outside, below = fit.sample, fit.outside, fit.sample.side < 0
    counts = {"inside": ~outside, "outside": outside}
    if fit.model.two_thresholds or fit.model.two_speeds:
        counts = {"inside": ~outside, "above": outside & ~below, "below": outside & below}
    notes = [
        f"A regime is nearly empty: only {count(int(rows.sum()), 'observation')} {where} the band."
        for where, rows in counts.items()
        if rows.sum() < max(_NEARLY_EMPTY, 0.05 * len(rows))
    ]
    if min(fit.upper, fit.lower) < sample.floor:
        notes.append("In some periods the costs plus θ are negative: the costs look overstated.")
    moves = np.sort(sample.change**2)
    if moves[-2:].sum() > 0.5 * moves.sum() and len(moves) >= 50:
        period = series.index[sample.rows[np.argmax(np.abs(sample.change))]]
        notes.append(
            f"Two changes, the larger at {period}, make up most of the variation and decide the "
            "fit. Check the prices there."
        )
    if lost := len(series) - 1 - sample.lags - len(sample.rows):
        notes.append(f"Left out because of gaps: {count(lost, 'change')}.")
    return tuple(notes)


def _method(model: Model, lags: int, has_costs: bool) -> str:
    features = {
        "autoregression inside" if model.inner_ar else "random walk inside": True,
        "two variances" if model.likelihood else "least squares": True,
        "unequal thresholds": model.two_thresholds,
        "unequal speeds": model.two_speeds,
        "observed costs": has_costs,
        count(lags, "further lag"): lags > 0,
    }
    return f"Band-TAR ({'; '.join(name for name, used in features.items() if used)})"
