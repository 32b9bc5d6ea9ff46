"""The reported fit: the model at the thresholds that the search found, by QR."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.checks import describe
from oneprice.core.errors import InputError
from oneprice.core.least_squares import Fit, ols
from oneprice.threshold.arranged import CRITERION, LOWER, TIE, UPPER, least_count
from oneprice.threshold.process import Process, stable
from oneprice.threshold.search import search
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
        inner, outer = self.deviations
        scale = inner / outer if min(inner, outer) > 1e-6 * max(inner, outer) else 1.0
        residuals = np.where(self.outside, self.residuals, self.residuals / scale)
        rho, lower_rho = map(stable, self.speeds)
        pull = self.coefficient("lambda")
        return Process(
            residuals, self.slopes, rho, lower_rho, self.upper, self.lower, pull, scale=scale
        )


def fit_band(series: pd.Series, sample: Sample, model: Model) -> BandFit:
    """Find the thresholds and fit the model at them."""
    found = search(sample.margin, sample, model)[0, 0]
    distance, below = sample.distance, sample.side < 0
    upper, lower = (_snapped(found[column], distance) for column in (UPPER, LOWER))
    excess = distance - np.where(below, lower, upper)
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
