"""What every fit shows of its regressions: coefficients, residuals and fitted changes."""

from collections.abc import Hashable, Mapping

import pandas as pd

from oneprice.core.least_squares import Fit


class Equations:
    """For a result with a regression for each series' change, on rows dated by `periods`."""

    equations: Mapping[Hashable, Fit]
    periods: pd.Index

    @property
    def nobs(self) -> int:
        """The periods with every price and lag."""
        return len(self.periods)

    @property
    def estimates(self) -> pd.DataFrame:
        """Each equation's coefficients, with ordinary errors given the relation and the regimes."""
        tables = {name: fit.to_frame() for name, fit in self.equations.items()}
        return pd.concat(tables, names=["equation"])

    @property
    def residuals(self) -> pd.DataFrame:
        """The shocks, a column an equation."""
        return pd.DataFrame({k: fit.residuals for k, fit in self.equations.items()}, self.periods)

    @property
    def fitted(self) -> pd.DataFrame:
        """The changes that the model explains, a column an equation."""
        columns = {k: fit.regressors @ fit.coefficients for k, fit in self.equations.items()}
        return pd.DataFrame(columns, self.periods)
