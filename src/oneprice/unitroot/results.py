"""What the tests of this package return."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest
from oneprice.unitroot import pvalues
from oneprice.unitroot.design import LEVEL

DEFAULT_REPLICATIONS = pvalues.DEFAULT_REPLICATIONS
_MOST_SPANS = 3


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
    best_dates : tuple
        After a search, the last period before each break in the model that fits best. `breaks`
        has the dates of the test statistic, which estimate them less well.
    date_sets : tuple of Index
        After a search, a 95% confidence set for each of those dates. It supposes that the series
        is stationary around its broken trend, and need not be an interval.
    """

    trend: pd.Series
    trend_regression: Fit
    profile: pd.DataFrame | None = None
    best_dates: tuple[Hashable, ...] = ()
    date_sets: tuple[pd.Index, ...] = ()

    @property
    def date_set_text(self) -> str:
        """The confidence sets in words, such as "1972 to 1974 and 1981"."""
        return "; ".join(_spans(dates, self.trend.index) for dates in self.date_sets)

    def _shown(self) -> pd.DataFrame:
        if not self.date_sets:
            return super()._shown()
        rows = {
            "Best-fitting dates": ", ".join(map(str, self.best_dates)),
            "95% set, if stationary": self.date_set_text,
        }
        return pd.concat([super()._shown(), pd.Series(rows, name="").to_frame()])


def _spans(dates: pd.Index, periods: pd.Index) -> str:
    positions = periods.get_indexer(dates)
    runs = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)
    if len(runs) > _MOST_SPANS:
        return f"{len(dates)} dates from {dates[0]} to {dates[-1]}"
    return listing(" to ".join(map(str, periods[np.unique(run[[0, -1]])])) for run in runs)
