"""What the models of convergence in progress return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.formats import number
from oneprice.core.results import HypothesisTest, Plottable, Result

FAILED = "The fit failed: the likelihood's maximum was not found. Try another cycle."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GapModel(Result, Plottable):
    """A fitted model of one or more gaps.

    ``.plot()`` draws each gap, its trend and any forecast. Options: ``others``, more models of the
    same gap by label, whose forecasts are added; ``dates``, for rows that were numbered.

    Attributes
    ----------
    gaps : DataFrame
        What was fitted.
    trend, trend_error : DataFrame
        The smoothed trend of each gap, and its root mean square error at the fitted parameters.
    forecast, forecast_error : DataFrame
        The same for the periods after the sample.
    parameters : Series
        Variances are relative to one another.
    converged : bool
        If not, nothing else is to be relied on.
    autocorrelation_pvalue : float
        Of the LM test on the one-step errors, up to lag 4. With several gaps it is the least,
        adjusted for their number.
    """

    _plots: ClassVar[Mapping[str, str]] = {"path": "delineation.transition.path"}

    gaps: pd.DataFrame
    trend: pd.DataFrame
    trend_error: pd.DataFrame
    forecast: pd.DataFrame
    forecast_error: pd.DataFrame
    parameters: pd.Series
    loglik: float
    converged: bool
    autocorrelation_pvalue: float

    @property
    def estimates(self) -> pd.DataFrame:
        """The `parameters`, without errors: they often lie on a bound, where one would mislead."""
        return pd.DataFrame({"coefficient": self.parameters, "error": np.nan})

    @property
    def fitted(self) -> pd.DataFrame:
        """The smoothed `trend`."""
        return self.trend

    @property
    def residuals(self) -> pd.DataFrame:
        """The gaps less their trends: cycle and noise."""
        return self.gaps - self.trend

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Parameters": self.estimates}

    def _fitted_row(self, **values: float) -> dict[str, Any]:
        """Return a row that is blank if the fit failed."""
        values |= {"autocorrelation_pvalue": self.autocorrelation_pvalue}
        row = values if self.converged else dict.fromkeys(values, np.nan)
        return {**row, "nobs": len(self.gaps.dropna(how="all"))}

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each gap: where its trend starts and ends, and the error at the end."""
        ends = {"first": self.trend.iloc[0], "last": self.trend.iloc[-1]}
        return pd.DataFrame(ends | {"last_error": self.trend_error.iloc[-1]})


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TrendCycle(GapModel):
    """A trend-cycle model, with the test that every trend ends at zero as `terminal_test`."""

    terminal_test: HypothesisTest

    @property
    def conclusion(self) -> str:
        """The terminal test's verdict."""
        return self.terminal_test.conclusion if self.converged else FAILED

    def _row(self) -> dict[str, Any]:
        ends = self.to_frame()
        one = {"last_gap": ends["last"].iloc[0], "std_error": ends["last_error"].iloc[0]}
        return self._fitted_row(**one if len(ends) == 1 else {}, pvalue=self.terminal_test.pvalue)

    def _terms(self) -> pd.DataFrame:
        ends = self.to_frame()[["last", "last_error"]] * (1 if self.converged else np.nan)
        names = [f"Trend at the end: {gap}" for gap in ends.index]
        names = names if len(ends) > 1 else ["Trend at the end"]
        return pd.DataFrame(ends.to_numpy(), names, ["estimate", "std_error"])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Transition(GapModel):
    """An error-correction model of a gap on its way to `limit`.

    Attributes
    ----------
    phi : float
        The share of the distance that is left after a period.
    limit, limit_error : float
        The permanent gap α, and its standard error given `phi`. NaN if `phi` is on its bound.
    half_life : float
        Periods until a gap that starts at rest has halved; infinite if `phi` is on its bound.
    unit : str
        What a period is: "month", "week" and so on.
    """

    phi: float
    limit: float
    limit_error: float
    half_life: float
    unit: str

    @property
    def estimates(self) -> pd.DataFrame:
        """The limit with its standard error, and the `parameters`."""
        limit = pd.DataFrame({"coefficient": self.limit, "error": self.limit_error}, ["limit"])
        return pd.concat([limit, super().estimates])

    @property
    def conclusion(self) -> str:
        """Where the gap is heading, and how fast."""
        if not self.converged:
            return FAILED
        if np.isinf(self.half_life):
            return "The gap shows no pull towards any level, so no convergence is identified."
        return (
            f"The gap heads for {number(self.limit)} (s.e. {number(self.limit_error)}), with a "
            f"half-life of {number(self.half_life, 1)} {self.unit}s."
        )

    def _row(self) -> dict[str, Any]:
        return self._fitted_row(
            limit=self.limit, limit_error=self.limit_error, half_life=self.half_life
        )

    def _terms(self) -> pd.DataFrame:
        row = self._row()
        terms = {
            "estimate": [row["limit"], row["half_life"]],
            "std_error": [row["limit_error"], np.nan],
        }
        return pd.DataFrame(terms, ["Limit of the gap", "Half-life"])
