"""Adjustment with no band: the linear benchmark, and the mean of a margin."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel
from oneprice.core.errors import InputError
from oneprice.core.formats import number
from oneprice.core.half_lives import period_unit
from oneprice.core.least_squares import ols
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.types import PanelLike
from oneprice.threshold.assumptions import RESIDUAL, Flaw, flaw_of, growth, notes_on, qualified
from oneprice.threshold.doubts import stable_half_life
from oneprice.threshold.hypotheses import straight_line
from oneprice.threshold.specification import sample_of
from oneprice.threshold.speed import HasSpeed
from oneprice.threshold.wording import formats_by_word


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LinearAdjustment(Result, Plottable, HasSpeed):
    """The long-run line between two prices, and the speed of return to it.

    `plot` draws the "deviations" from the line over time.

    Attributes
    ----------
    intercept, slope : float
        Of the first price on the second.
    rho, rho_error, half_life : float
        The speed (the root less one; see `speed`, `root`), its standard error, and the half-life
        in periods of one `unit`. An explosive fit has no half-life (NaN).
    estimates : DataFrame
        Every coefficient. The line's have no error: between wandering prices the usual one fails.
    deviations : Series
        The first price less the long-run line.
    fitted, residuals : Series
        Of the change in those deviations, by date.
    """

    _plots: ClassVar = {"deviations": "threshold.deviations"}

    intercept: float
    slope: float
    rho: float
    rho_error: float
    half_life: float
    unit: str
    nobs: int
    estimates: pd.DataFrame
    deviations: pd.Series
    fitted: pd.Series
    residuals: pd.Series
    _flaw: Flaw | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return one row of estimates."""
        names = ("intercept", "slope", "rho", "rho_error", "half_life", "nobs")
        return pd.DataFrame([{name: getattr(self, name) for name in names}], index=["estimate"])

    def _row(self) -> dict[str, Any]:
        names = ("slope", "speed", "speed_error", "half_life", "nobs")
        return {name: getattr(self, name) for name in names}

    def _formats(self) -> dict[str, int | str]:
        return formats_by_word(self._row(), {"half_life": 1})

    def _terms(self) -> pd.DataFrame:
        terms = self.estimates.set_axis(["estimate", "std_error"], axis="columns")
        names = {"speed": "Speed of adjustment ρ", "slope": "Long-run slope"}
        terms = terms.iloc[[*range(2, len(terms)), 1, 0]]
        return terms.rename(index=lambda name: names.get(name, name.capitalize()))

    def _details(self) -> dict[str, pd.DataFrame]:
        return {"Coefficients": self.estimates}

    @property
    def conclusion(self) -> str:
        """The half-life in words."""
        if self.rho >= 0:
            return "The prices show no tendency to return to their long-run line."
        if np.isnan(self.half_life):
            return "The fit is explosive, so it has no half-life."
        speed = f"Half of a deviation is gone in {number(self.half_life, 1)} {self.unit}s."
        return qualified(speed, self._flaw)


@estimator
def linear_adjustment(prices: PanelLike, *, lags: int = 0) -> LinearAdjustment:
    r"""Fit equations (2) and (8) of Dercon and Van Campenhout (1999).

    .. math:: P^i_t = a + b P^j_t + e_t, \qquad \Delta e_t = \rho e_{t-1} + \eta_t

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns; the first is regressed on the second. Changes that touch a gap are left out.
    lags : int
        Lagged changes of the residual.
    """
    panel = as_panel(prices, gaps=True, trim=True)
    if panel.shape[1] != 2:
        raise InputError(f"Expected two series, got {panel.shape[1]}. Pass one pair of markets.")
    first, second = panel.to_numpy().T
    seen = ~np.isnan(first + second)
    regressors = np.column_stack([np.ones(seen.sum()), second[seen]])
    line = ols(first[seen], regressors, ["constant", str(panel.columns[1])])
    name = " on ".join(map(str, panel.columns))
    if line.ssr <= 1e-20 * seen.sum() * np.var(first[seen]):
        raise InputError(f"The regression of {name} is exact: they are one series. Leave one out.")
    errors = np.full(len(panel), np.nan)
    errors[seen] = line.residuals
    deviations, sample = sample_of(pd.Series(errors, index=panel.index, name=name), lags=lags)
    columns = {"speed": sample.lagged, **sample.lagged_changes()}
    fit = ols(sample.change, np.column_stack(list(columns.values())), list(columns))
    dates = deviations.index[sample.rows]
    # The line spreads the errors of the last periods over all, which hides their growth.
    flaw = growth(panel.iloc[:, 1] - panel.iloc[:, 0]) or flaw_of(deviations, lags, RESIDUAL)
    return LinearAdjustment(
        method="Linear error correction, first price on second",
        names=names_of(panel),
        notes=notes_on(flaw) + sample_notes(prices, panel),
        _flaw=flaw,
        intercept=float(line.coefficients[0]),
        slope=float(line.coefficients[1]),
        rho=float(fit.coefficients[0]),
        rho_error=float(fit.standard_errors[0]),
        half_life=stable_half_life(fit.coefficients[0], fit.coefficients[1:]),
        unit=period_unit(panel.index),
        nobs=fit.nobs,
        estimates=pd.DataFrame(
            {
                "coefficient": [*line.coefficients, *fit.coefficients],
                "error": [np.nan, np.nan, *fit.standard_errors],
            },
            index=pd.Index(["intercept", "slope", *columns], name="parameter"),
        ),
        deviations=deviations,
        fitted=pd.Series(sample.change - fit.residuals, index=dates, name="fitted"),
        residuals=pd.Series(fit.residuals, index=dates, name="residual"),
    )


def mean_interval(series: pd.Series, lags: int, confidence: float) -> tuple[float, float]:
    """Return an interval for the mean of a stationary series, allowing for its persistence."""
    line = straight_line(sample_of(series, lags=lags)[1])[1]
    if (speed := line.coefficients[1]) >= 0:
        return -math.inf, math.inf
    error = math.sqrt(line.ssr / line.df / series.count()) / -speed
    reach = NormalDist().inv_cdf((1 + confidence) / 2) * float(error)
    return series.mean() - reach, series.mean() + reach
