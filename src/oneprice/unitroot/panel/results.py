"""What the panel unit-root tests return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core import formats
from oneprice.core.results import HypothesisTest, Plottable
from oneprice.unitroot.panel.bias import half_life


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PanelTest(Plottable, HypothesisTest):
    """A test that every series of a panel has a unit root. `lags` is the most that any has.

    ``plot`` draws the kinds "roots" (each series' own, beside the panel's) and "null" (the
    statistic among its bootstrap replications).

    Attributes
    ----------
    rho : float
        The coefficient on the lagged level, pooled or averaged: the root less one, as is `speed`.
    speed_error : float
        Its standard error if the series are independent. At a unit root it gives no t test.
    corrected_root : float
        The root, corrected for its small-sample bias. NaN with a trend, where no formula applies.
    asymptotic_statistic : float
        The statistic centred and scaled to be standard normal if the series are independent.
    series : DataFrame
        Each series' own ``rho``, ``t`` and ``lags``.
    """

    rho: float
    speed_error: float
    corrected_root: float
    asymptotic_statistic: float
    series: pd.DataFrame
    _errors: np.ndarray

    _plots: ClassVar = {"roots": "panel.roots", "null": "panel.null"}

    @property
    def estimates(self) -> pd.DataFrame:
        """Each series' own ``root``, its ``error``, ``t`` and ``lags``."""
        own = self.series.assign(root=1 + self.series["rho"], error=self._errors)
        return own[["root", "error", "t", "lags"]]

    @property
    def speed(self) -> float:
        """The root less one."""
        return self.rho

    @property
    def root_error(self) -> float:
        """The same as `speed_error`."""
        return self.speed_error

    @property
    def root(self) -> float:
        """The autoregressive root, one plus `rho`."""
        return 1 + self.rho

    @property
    def half_life(self) -> float:
        """Periods for half of a gap to close, by the corrected root."""
        return float(half_life(self.corrected_root))

    @property
    def asymptotic_pvalue(self) -> float:
        """The p-value of `asymptotic_statistic`; too small if the series move together."""
        from scipy.special import ndtr

        return float(ndtr(self.asymptotic_statistic))

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the test, then the root, its half-life and the asymptotic form."""
        names = ("rho", "corrected_root", "half_life", "asymptotic_statistic", "asymptotic_pvalue")
        further = {name: getattr(self, name) for name in names}
        return super().to_frame().assign(series=len(self.series), **further)

    def _row(self) -> dict[str, Any]:
        sizes = {name: getattr(self, name) for name in ("root", "corrected_root", "half_life")}
        return {"series": len(self.series), **sizes, **super()._row()}

    def _terms(self) -> pd.DataFrame:
        estimates = {"estimate": [self.root, self.corrected_root, self.half_life]}
        errors = {"std_error": [self.root_error, np.nan, np.nan]}
        return pd.DataFrame(estimates | errors, ["Root", "Corrected root", "Half-life"])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Each series": self.estimates}

    def _shown(self) -> pd.DataFrame:
        asymptotic = formats.number(self.asymptotic_statistic)
        rows = {
            "Series": f"{len(self.series):,}",
            "Root": formats.number(self.root),
            "Corrected root": formats.number(self.corrected_root),
            "Half-life in periods": formats.number(self.half_life, 1),
            "Asymptotic statistic": f"{asymptotic} (p: {formats.pvalue(self.asymptotic_pvalue)})",
        }
        return pd.concat([super()._shown(), pd.Series(rows, name="").to_frame()])
