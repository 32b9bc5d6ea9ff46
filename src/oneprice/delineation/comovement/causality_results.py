"""What the tests of Granger causality and of error correction return."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Result
from oneprice.core.robust_f import robust_errors


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GrangerTest(HypothesisTest):
    """An F test that some prices add nothing to the forecast of another.

    Attributes
    ----------
    regression : Fit
    residuals, fitted : Series
        Of that regression, by date.
    partial_r2 : float
        The share of the otherwise unexplained variance that the causes explain.
    classical_pvalue : float
        From the F distribution, which takes the variance to be constant.
    autocorrelation_pvalue : float
        Of the LM test on the residuals. If it is small, use more lags.
    """

    regression: Fit
    residuals: pd.Series
    fitted: pd.Series
    partial_r2: float
    classical_pvalue: float
    autocorrelation_pvalue: float

    @property
    def estimates(self) -> pd.DataFrame:
        """The regression's coefficients, with errors that are robust (HC3) if the p-value is."""
        return estimates_of(self.regression, robust=bool(self.replications))

    def _row(self) -> dict[str, Any]:
        row = super()._row()
        return {"statistic": row.pop("statistic"), "df": self.df, **row}

    def _terms(self) -> pd.DataFrame:
        return self.estimates.iloc[:, :2].set_axis(["estimate", "std_error"], axis=1)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"The regression": self.estimates}


def estimates_of(fit: Fit, robust: bool) -> pd.DataFrame:
    """Return a regression's coefficients, with HC3 errors if `robust`."""
    errors = robust_errors(fit) if robust else fit.standard_errors
    return fit.to_frame().assign(error=errors, t=fit.coefficients / errors)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ErrorCorrection(Result):
    """How each price responds to last period's gaps.

    Attributes
    ----------
    adjustment, errors : DataFrame
        Coefficients and their standard errors: a row for each price, a column for each gap.
        With the wild bootstrap the errors are robust too (HC3).
    pvalues : Series
        Of the F test that a price responds to no gap.
    equations : mapping
        Each price's regression.
    estimates : DataFrame
        All their coefficients, by price and regressor.
    residuals, fitted : DataFrame
        By date; they add up to the changes in the prices.
    """

    adjustment: pd.DataFrame
    errors: pd.DataFrame
    pvalues: pd.Series
    equations: Mapping[Hashable, Fit]
    estimates: pd.DataFrame
    residuals: pd.DataFrame
    fitted: pd.DataFrame

    @property
    def conclusion(self) -> str:
        """Which prices adjust."""
        adjusting = listing(self.pvalues.index[self.pvalues <= 0.05], 10) or "none"
        return f"Prices that respond to the gaps at the 5% level: {adjusting}."

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each price: its coefficients, their errors and the joint p-value."""
        return self.adjustment.join(self.errors.add_prefix("error: ")).assign(pvalue=self.pvalues)

    def _row(self) -> dict[str, Any]:
        adjusting = listing(self.pvalues.index[self.pvalues <= 0.05], 10) or "none"
        return {"adjusting": adjusting, "nobs": min(fit.nobs for fit in self.equations.values())}

    def _terms(self) -> pd.DataFrame:
        terms = pd.DataFrame(
            {"estimate": self.adjustment.stack(), "std_error": self.errors.stack()}
        )
        return terms.set_axis([f"{price} on the gap {gap}" for price, gap in terms.index])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"The regressions": self.estimates}
