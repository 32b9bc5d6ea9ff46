"""The reported fit: the model at the thresholds that the search found, by QR."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.checks import describe
from oneprice.core.errors import InputError
from oneprice.core.least_squares import Fit, ols
from oneprice.threshold.process import Process, stable
from oneprice.threshold.search import search
from oneprice.threshold.sorted_margins import CRITERION, LOWER, TIE, UPPER, least_count
from oneprice.threshold.specification import Model, Sample

_ROUNDS, _SETTLED = 100, 1e-10


@dataclass(frozen=True, eq=False)
class BandFit:
    """A fitted band.

    Attributes
    ----------
    criterion : float
        As `search` measures it.
    regression : Fit
        Weighted, under the likelihood, to the variance of the outer regimes.
    residuals, outside : ndarray
        Unweighted residuals, and whether the lagged margin lay outside the band.
    """

    sample: Sample
    model: Model
    upper: float
    lower: float
    criterion: float
    regression: Fit
    residuals: np.ndarray
    outside: np.ndarray

    def coefficient(self, name: str, otherwise: float = 0.0) -> float:
        """Return a coefficient, or `otherwise` if the model has none by that name."""
        names = self.regression.names
        return (
            float(self.regression.coefficients[names.index(name)]) if name in names else otherwise
        )

    @property
    def speeds(self) -> tuple[float, float]:
        """The speeds above and below the band."""
        return (rho := self.coefficient("rho")), self.coefficient("lower rho", rho)

    @property
    def slopes(self) -> np.ndarray:
        """The coefficients on the lagged changes."""
        return np.array([self.coefficient(f"lag {j + 1}") for j in range(self.sample.lags)])

    @property
    def deviations(self) -> tuple[float, float]:
        """The standard deviations of the shocks inside and outside the band."""
        inner, outer = self.residuals[~self.outside], self.residuals[self.outside]
        return float(np.sqrt(np.mean(inner**2))), float(np.sqrt(np.mean(outer**2)))

    def error(self, name: str) -> float:
        """Return a speed's standard error given the thresholds, from the outer regimes alone."""
        outer, j = self.residuals[self.outside], self.regression.names.index(name)
        variance = outer @ outer / max(len(outer) - 1 - self.model.two_speeds, 1)
        return float(np.sqrt(variance * self.regression.inverse_gram[j, j]))

    def process(self) -> Process:
        """Return the fitted model, to draw from."""
        # The thresholds and speeds were fitted to the few outer residuals, and have shrunk them.
        count = int(self.outside.sum())
        fitted = 2 + self.model.two_thresholds + self.model.two_speeds
        residuals = self.residuals * np.where(
            self.outside, np.sqrt(count / max(count - fitted, 1)), 1
        )
        rho, lower_rho = map(stable, self.speeds)
        process = Process(
            residuals,
            self.slopes,
            rho,
            lower_rho,
            self.upper,
            self.lower,
            self.coefficient("lambda"),
        )
        return _by_regime(process, self.outside)

    def process_at(self, rho: float, upper: float, lower: float) -> Process:
        """Return the model with another speed and other thresholds, and the residuals of those."""
        sample, lower_rho = self.sample, self.speeds[1] if self.model.two_speeds else rho
        excess, below = sample.excess(upper, lower), sample.side < 0
        inner, outside = self.coefficient("lambda"), excess > 0
        pull = np.where(below, -lower_rho, rho) * excess
        residuals = sample.change - np.where(outside, pull, inner * sample.lagged)
        for slope, lagged in zip(self.slopes, sample.lagged_changes().values(), strict=True):
            residuals -= slope * lagged
        process = Process(residuals, self.slopes, rho, stable(lower_rho), upper, lower, inner)
        return _by_regime(process, outside)


def _by_regime(process: Process, outside: np.ndarray) -> Process:
    """Put the inner residuals on the outer scale: a path may be in either regime at any date."""
    residuals = process.residuals
    inner, outer = (
        np.sqrt(residuals[r] @ residuals[r] / max(r.sum(), 1)) for r in (~outside, outside)
    )
    scale = float(inner / outer) if min(inner, outer) > 1e-6 * max(inner, outer) else 1.0
    return process._replace(residuals=np.where(outside, residuals, residuals / scale), scale=scale)


def fit_band(series: pd.Series, sample: Sample, model: Model) -> BandFit:
    """Find the thresholds and fit the model at them."""
    found = search(sample.margin, sample, model)[0, 0]
    upper, lower = (_snapped(found[column], sample.distance) for column in (UPPER, LOWER))
    excess, below = sample.excess(upper, lower), sample.side < 0
    outside = excess > 0
    if np.isnan(found[CRITERION]) or not outside.any():
        raise InputError(_why_no_fit(series, sample, model))

    pull = sample.side * excess * outside
    columns = (
        {"rho": pull * ~below, "lower rho": pull * below} if model.two_speeds else {"rho": pull}
    )
    columns |= sample.lagged_changes()
    if model.inner_ar:
        columns["lambda"] = sample.lagged * ~outside
    design, change = np.column_stack(list(columns.values())), sample.change
    weight = 1.0
    for _ in range(_ROUNDS):
        weights = np.where(outside, 1.0, weight)
        regression = ols(change * weights, design * weights[:, None], list(columns))
        residuals = regression.residuals / weights
        if not model.likelihood:
            break
        ratio = np.mean(residuals[outside] ** 2) / np.mean(residuals[~outside] ** 2)
        previous, weight = weight, float(np.sqrt(ratio))
        if abs(weight / previous - 1) < _SETTLED:
            break
    return BandFit(sample, model, upper, lower, found[CRITERION], regression, residuals, outside)


def _snapped(threshold: float, distance: np.ndarray) -> float:
    """Put a threshold that sits on observed margins exactly there, so that they are inside."""
    on_it = distance[np.abs(distance - threshold) < TIE * np.ptp(distance) / 2]
    return float(on_it.max() if len(on_it) else threshold)


def _why_no_fit(series: pd.Series, sample: Sample, model: Model) -> str:
    nobs, negative = len(sample.rows), int((sample.side < 0).sum())
    if model.two_thresholds or model.two_speeds:
        return (
            f"{describe(series)} cannot carry unequal thresholds or speeds: they need "
            f"{least_count(model.trim / 2, nobs)} margins beyond each side of the band and "
            f"{least_count(model.trim, nobs)} inside it, and it has {nobs - negative} positive and "
            f"{negative} negative ones. Keep them equal, or lower trim."
        )
    return (
        f"{describe(series)} takes too few different values, or changes too seldom, for a band to "
        "be fitted. Use a longer sample, a lower frequency or a smaller trim."
    )
