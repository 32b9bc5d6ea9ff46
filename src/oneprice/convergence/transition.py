"""The log t test of Phillips and Sul, on the regions' relative transition paths."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from oneprice.convergence.panels import COMMON_BASE, share_a_base
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_between
from oneprice.core.distributions import Student
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import distribution_inference
from oneprice.core.least_squares import ols
from oneprice.core.results import HypothesisTest, Plottable, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.types import PanelLike

_LEAST_PERIODS = 10
# The later half's variance of the changes over the earlier half's.
_TURBULENT = 1.25

RISING_VOLATILITY = (
    "Relative prices move more in the later periods than in the earlier. The log t test "
    "takes rising volatility for divergence, so its rejection may be spurious."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LogT(HypothesisTest, Plottable):
    """The log t test, with its `slope` (twice the rate of convergence) and `slope_error`.

    ``.plot()`` draws the regression.

    Attributes
    ----------
    estimates : DataFrame
        The constant, which takes in ln H_1, and the slope.
    fitted, residuals : Series
        Over the periods that the regression keeps.
    """

    slope: float
    slope_error: float
    estimates: pd.DataFrame
    fitted: pd.Series
    residuals: pd.Series

    _plots: ClassVar[Mapping[str, str]] = {"log_t": "convergence.cross_section.log_t"}

    def _row(self) -> dict[str, Any]:
        row = {name: value for name, value in super()._row().items() if name != "lags"}
        return {"slope": self.slope, "slope_error": self.slope_error, **row}

    def _terms(self) -> pd.DataFrame:
        terms = {"estimate": [self.slope], "std_error": [self.slope_error]}
        return pd.DataFrame(terms, ["Slope on ln t"])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Coefficients": self.estimates}

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the test, the slope and its standard error."""
        return super().to_frame().assign(slope=self.slope, slope_error=self.slope_error)


@estimator
def log_t(prices: PanelLike, *, trim: float = 1 / 3) -> LogT:
    r"""Test the null that all series converge, in ratio, to one path (Phillips and Sul 2007).

    .. math:: \ln(H_1 / H_t) - 2 \ln \ln t = a + b \ln t + u_t, \qquad
              H_t = \frac{1}{N} \sum_i (X_{it} / \bar X_t - 1)^2

    Convergence means :math:`b \ge 0`. The t ratio has Andrews's quadratic-spectral standard error,
    and is referred to Student's distribution, since the normal rejects too often in short samples.

    Parameters
    ----------
    prices : DataFrame or array_like
        Positive values, periods down. Price levels give a result that is free of the currency's
        unit and of common inflation; logs do not.
    trim : float
        The share of the first periods that the regression leaves out.
    """
    panel = positive_panel(prices, trim)
    test = log_t_of(panel, trim)
    return replace(test, notes=panel_notes(prices, panel, trim, test))


def panel_notes(given: PanelLike, panel: pd.DataFrame, trim: float, test: LogT) -> tuple[str, ...]:
    """Say what the door did, and what in the data would make the test reject in error."""
    notes, logs = list(sample_notes(given, panel)), np.log(panel)
    gaps = logs.sub(logs.mean(axis=1), axis=0)
    if share_a_base(gaps):
        notes.append(COMMON_BASE)
    changes = np.diff(gaps.to_numpy()[round(len(gaps) * trim) :], axis=0)
    early, late = (np.mean(half**2) for half in np.array_split(changes, 2))
    if test.rejects() and late > _TURBULENT * early:
        notes.append(RISING_VOLATILITY)
    return tuple(notes)


def positive_panel(prices: PanelLike, trim: float) -> pd.DataFrame:
    """Check the arguments of the test."""
    check_between("trim", trim, 0.1, 0.5)
    panel = as_panel(prices, least=_LEAST_PERIODS, constant=True)
    if (bad := (panel <= 0).any()).any():
        raise InputError(
            f"The log t test needs positive values, and {listing(panel.columns[bad])} has others. "
            "Pass prices or price ratios, not log gaps."
        )
    return panel


def log_t_of(panel: pd.DataFrame, trim: float) -> LogT:
    """Run the test on checked values."""
    fit = log_t_regression(panel.to_numpy(), trim)
    periods = panel.index[-len(fit.fitted) :]
    columns = {"coefficient": fit.coefficients, "error": fit.errors}
    return LogT(
        method="Log t test",
        names=names_of(panel),
        null="all series converge",
        alternative="some do not",
        statistic=fit.statistic,
        nobs=len(periods),
        slope=float(fit.coefficients[1]),
        slope_error=float(fit.errors[1]),
        estimates=pd.DataFrame(columns, ["constant", "slope"]),
        fitted=pd.Series(fit.fitted, periods),
        residuals=pd.Series(fit.residuals, periods),
        **distribution_inference(fit.statistic, Student(len(periods) - 2), "lower"),
    )


class Regression(NamedTuple):
    """The log t regression, with the t ratio of its slope."""

    statistic: float
    coefficients: np.ndarray
    errors: np.ndarray
    fitted: np.ndarray
    residuals: np.ndarray


def log_t_regression(values: np.ndarray, trim: float) -> Regression:
    """Fit it. Series that are all the same have converged infinitely fast."""
    skipped = round(len(values) * trim)
    kept = values[skipped:]
    spread = np.mean((kept / kept.mean(axis=1, keepdims=True) - 1) ** 2, axis=1)
    if spread.max() < 1e-28:
        blank = np.full(len(kept), np.nan)
        return Regression(np.inf, np.array([np.nan, np.inf]), blank[:2], blank, blank)
    regressors, inverse_gram = _design(skipped, len(values))
    # H_1 only moves the constant. Two prices can coincide in a period, so the log needs a floor.
    floored = np.maximum(spread, spread[spread > 1e-28].min())
    response = -np.log(floored) - 2 * np.log(regressors[:, 1])
    coefficients = inverse_gram @ (response @ regressors)
    fitted = regressors @ coefficients
    errors = np.sqrt(_long_run_variance(response - fitted) * inverse_gram.diagonal())
    ratio = float(coefficients[1] / errors[1])
    return Regression(ratio, coefficients, errors, fitted, response - fitted)


# The search for clubs runs hundreds of regressions on the same two regressors.
@lru_cache(maxsize=4)
def _design(skipped: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    log_time = np.log(np.arange(skipped + 1, length + 1))
    regressors = np.column_stack([np.ones_like(log_time), log_time])
    return regressors, ols(log_time, regressors).inverse_gram


def _long_run_variance(residuals: np.ndarray) -> float:
    """Weight autocovariances by the quadratic-spectral kernel, with Andrews's AR(1) bandwidth.

    As in the published applications, the last residual enters the variance alone.
    """
    earlier = residuals[:-1]
    root = earlier @ residuals[1:] / (earlier @ earlier)
    bandwidth = 1.3221 * (4 * root**2 / (1 - root) ** 4 * len(residuals)) ** 0.2
    angles = 1.2 * np.pi * np.arange(1, len(earlier)) / bandwidth
    weights = 3 * (np.sin(angles) / angles - np.cos(angles)) / angles**2
    spectrum = np.abs(np.fft.rfft(earlier, 2 * len(earlier))) ** 2
    products = np.fft.irfft(spectrum)[1 : len(earlier)]
    return float(residuals @ residuals + 2 * weights @ products) / len(earlier)
