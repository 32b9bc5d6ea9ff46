"""What the tests of this package return."""

from dataclasses import dataclass

import pandas as pd

from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest
from oneprice.unitroot.design import LEVEL

DEFAULT_REPLICATIONS = 4999


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnitRootTest(HypothesisTest):
    """A test built on a regression of the change on the lagged level.

    Attributes
    ----------
    regression : Fit
        The test regression: coefficients, standard errors and residuals.
    """

    regression: Fit

    @property
    def rho(self) -> float:
        """The autoregressive root: one plus the coefficient on the lagged level."""
        return 1 + float(self.regression.coefficients[self.regression.names.index(LEVEL)])

    @property
    def rho_error(self) -> float:
        """The standard error of `rho`."""
        return float(self.regression.standard_errors[self.regression.names.index(LEVEL)])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BreakTest(UnitRootTest):
    """A unit-root test against a broken trend.

    Attributes
    ----------
    trend : Series
        The broken trend, fitted to the levels.
    trend_regression : Fit
        That fit. A "slope shift" counts time from its break, so a "level shift" is the jump there.
    profile : DataFrame or None
        After a search, "tau" and "lags" at each date, or pair of dates, of its first pass.
    """

    trend: pd.Series
    trend_regression: Fit
    profile: pd.DataFrame | None = None
