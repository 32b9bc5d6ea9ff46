"""A fitted threshold error-correction model."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import number
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Plottable, Result, p_of
from oneprice.transmission.equations import Equations
from oneprice.transmission.regimes.design import REGIMES


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ThresholdVECM(Equations, Plottable, Result):
    """Two prices that adjust in regimes, set by the gap y − βx.

    `plot` draws the "adjustment" of the gap in each regime, or the "regimes" over time.

    Attributes
    ----------
    beta : float
    thresholds : tuple of float
        Each is the largest gap in the regime below it. Any value short of the next fits as well.
    threshold_intervals : tuple of (float, float)
        They take β as known, and suppose that there is a threshold. An end is infinite where it
        reaches that of the search, and NaN if the threshold was given.
    ssr : float
        Of both equations.
    coefficients, lower, upper : DataFrame
        Rows are (regime, term) and columns equations. The intervals allow for changing volatility
        and for the search.
    linearity : HypothesisTest
        Hansen and Seo's test, against one threshold.
    gaps : DataFrame
        For each period used, the lagged ``gap``, its ``change`` and the ``regime``.
    """

    beta: float
    thresholds: tuple[float, ...]
    threshold_intervals: tuple[tuple[float, float], ...]
    ssr: float
    coefficients: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    linearity: HypothesisTest
    gaps: pd.DataFrame
    equations: dict[Hashable, Fit]
    periods: pd.Index

    _plots: ClassVar = {"adjustment": "transmission.by_regime", "regimes": "transmission.regimes"}

    @property
    def regime_counts(self) -> tuple[int, ...]:
        """The periods in each regime, from the lowest."""
        regimes = REGIMES[len(self.thresholds)]
        return tuple(int((self.gaps["regime"] == regime).sum()) for regime in regimes)

    @property
    def alpha(self) -> pd.DataFrame:
        """The speeds of adjustment: a row a regime, and a column a series."""
        regimes = pd.Index(REGIMES[len(self.thresholds)], name="regime")
        return self.coefficients.xs("gap", level="term").reindex(regimes, fill_value=0.0)

    def to_frame(self) -> pd.DataFrame:
        """Return a row a regime: its upper threshold, its periods and each series' speed."""
        speeds = self.alpha.add_prefix("speed_")
        columns = {"up_to": [*self.thresholds, np.inf], "periods": self.regime_counts}
        return pd.DataFrame(columns, speeds.index).join(speeds)

    def _row(self) -> dict[str, Any]:
        names = ("threshold",) if len(self.thresholds) == 1 else ("lower_threshold", "threshold")
        thresholds = dict(zip(names, self.thresholds, strict=True))
        tested = {"pvalue": self.linearity.pvalue, "nobs": self.nobs}
        return thresholds | {"pass_through": self.beta} | tested

    def _terms(self) -> pd.DataFrame:
        names = ["Threshold"] if len(self.thresholds) == 1 else ["Lower threshold", "Threshold"]
        ends = zip(names, self.thresholds, self.threshold_intervals, strict=True)
        rows = {name: (threshold, *interval) for name, threshold, interval in ends}
        for row in self.coefficients.index[self.coefficients.index.isin(["gap"], "term")]:
            for column, who in enumerate(("place", "source")):
                parts = (self.coefficients, self.lower, self.upper)
                values = tuple(part.loc[row].iloc[column] for part in parts)
                rows[f"Adjustment of the {who}, {row[0]} regime"] = values
        return pd.DataFrame(rows.values(), list(rows), ["estimate", "low", "high"])

    def _details(self) -> dict[str, pd.DataFrame]:
        ends = pd.DataFrame(self.threshold_intervals, columns=["lower", "upper"])
        ends.insert(0, "threshold", self.thresholds)
        parts = {"coefficient": self.coefficients, "lower": self.lower, "upper": self.upper}
        return {
            "Thresholds": ends,
            "Equations": pd.concat(parts, axis=1).swaplevel(axis=1)[self.lower.columns],
        }

    @property
    def conclusion(self) -> str:
        """Where the regimes change, and whether there is evidence that they do."""
        pair, test = " and ".join(map(str, self.coefficients.columns)), self.linearity
        where = f"The regimes of {pair} change at a gap of {listing(map(number, self.thresholds))}."
        if np.isnan(test.pvalue):
            return where
        evidence = p_of(test)
        if test.rejects():
            return f"{where} Linear adjustment is rejected ({evidence})."
        return f"{where} But linear adjustment is not rejected ({evidence}), so they may be chance."
