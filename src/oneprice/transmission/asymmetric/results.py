"""A gap that closes at two speeds, as Enders and Siklos's model fits it."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.checks import check_between, check_count
from oneprice.core.formats import number
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Plottable, Result, p_of
from oneprice.transmission.asymmetric.error_correction import AsymmetricECM, asymmetric_ecm
from oneprice.transmission.asymmetric.model import Model


class Regimes(NamedTuple):
    """A number for the regime at or above the threshold, and one for that below it."""

    above: float
    below: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AsymmetricAdjustment(Plottable, Result):
    """The gap between a price and its long-run level, closing at two speeds.

    `plot` draws each change in the gap against the gap before it.

    Attributes
    ----------
    threshold, ssr : float
    rho : tuple
        The speeds, or roots less one: (above, below). With "tar", above is where the first price
        is too high, as after a fall in its source.
    cointegration, symmetry : HypothesisTest
        Φ, that both speeds are zero, and F, that they are equal. The second supposes cointegration.
    relation, regression : Fit
        The two steps. The standard errors of the first are not valid for integrated prices, and
        those of the second take the threshold as known.
    gaps : DataFrame
        For each row of the second step, the lagged ``gap``, its ``change``, and whether ``above``.
    """

    threshold: float
    ssr: float
    rho: Regimes
    cointegration: HypothesisTest
    symmetry: HypothesisTest
    relation: Fit
    regression: Fit
    gaps: pd.DataFrame
    _model: Model
    _replications: int
    _seed: int

    _plots: ClassVar = {"adjustment": "transmission.two_speeds"}

    @property
    def speed(self) -> Regimes:
        """The same as `rho`."""
        return self.rho

    @property
    def speed_error(self) -> Regimes:
        """Ordinary standard errors, which take the threshold as known."""
        return Regimes(*self.regression.standard_errors[:2].tolist())

    @property
    def root(self) -> Regimes:
        """The gap's autoregressive root in each regime."""
        return Regimes(*(1 + speed for speed in self.rho))

    root_error = speed_error

    @property
    def estimates(self) -> pd.DataFrame:
        """The coefficients of the second step."""
        return self.regression.to_frame()

    @property
    def residuals(self) -> pd.Series:
        """The shocks to the gap."""
        return pd.Series(self.regression.residuals, self.gaps.index, name="residual")

    @property
    def fitted(self) -> pd.Series:
        """The change in the gap that the model explains."""
        return (self.gaps["change"] - self.residuals).rename("fitted")

    def error_correction(
        self,
        *,
        horizon: int = 6,
        split_lags: bool = True,
        current: bool = True,
        confidence: float = 0.95,
        replications: int | None = None,
    ) -> AsymmetricECM:
        r"""Fit the asymmetric error-correction model, and follow a rise and a fall through it.

        .. math:: \Delta y_t = c + \sum_{j=0}^k (b_j^+ \Delta x_{t-j}^+ + b_j^- \Delta x_{t-j}^-)
                  + \sum_{j=1}^k (g_j^+ \Delta y_{t-j}^+ + g_j^- \Delta y_{t-j}^-)
                  + a^+ I_t u_{t-1} + a^- (1 - I_t) u_{t-1} + e_t

        This is the model of Granger and Lee (1989), with the short run split as in Borenstein,
        Cameron and Gilbert (1997). The gap u, the lags and the regimes I are this fit's. The
        bootstrap keeps the source x as it was, draws y from the symmetric model, and repeats
        every step.

        Parameters
        ----------
        horizon : int
            The last step of the responses. The test compares them over steps 0 to `horizon`.
        split_lags : bool
            Give rises and falls coefficients of their own. Otherwise only the speeds differ.
        current : bool
            Include the source's change in the same period, which takes it not to respond to y.
        confidence : float
            Of the bands.
        replications : int, optional
            By default as many as this fit had.
        """
        draws = self._replications if replications is None else replications
        return asymmetric_ecm(
            self._model,
            check_count("horizon", horizon),
            split_lags=split_lags,
            current=current,
            confidence=check_between("confidence", confidence, 0.5, 0.999),
            replications=check_count("replications", draws),
            seed=self._seed,
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row a regime: its speed, ordinary standard error and periods."""
        above = int(self.gaps["above"].sum())
        columns = {
            "speed": self.rho,
            "error": self.speed_error,
            "periods": (above, len(self.gaps) - above),
            "threshold": self.threshold,
        }
        return pd.DataFrame(columns, pd.Index(Regimes._fields, name="regime"))

    def _row(self) -> dict[str, Any]:
        return {
            "threshold": self.threshold,
            "speed_above": self.rho.above,
            "speed_below": self.rho.below,
            "link_pvalue": self.cointegration.pvalue,
            "symmetry_pvalue": self.symmetry.pvalue,
            "nobs": len(self.gaps),
        }

    def _terms(self) -> pd.DataFrame:
        estimates = [*self.rho, self.threshold, self.relation.coefficients[-1]]
        names = ["Speed above the threshold", "Speed below it", "Threshold", "Pass-through"]
        errors = [*self.speed_error, np.nan, np.nan]
        return pd.DataFrame({"estimate": estimates, "std_error": errors}, names)

    def _details(self) -> dict[str, pd.DataFrame]:
        tests = pd.concat([test.to_frame() for test in (self.cointegration, self.symmetry)])
        return {
            "Long-run relation": self.relation.to_frame()[["coefficient"]],
            "Adjustment": self.estimates,
            "Tests": tests[["statistic", "pvalue"]],
        }

    @property
    def conclusion(self) -> str:
        """Whether the prices are tied, and whether the speeds differ."""
        pair, tests = " and ".join(self._model.sample.names), (self.cointegration, self.symmetry)
        speeds = f"{number(self.rho.above)} above the threshold and {number(self.rho.below)} below"
        if np.isnan(self.cointegration.pvalue):
            return f"The gap between {pair} adjusts at {speeds}. No p-values were computed."
        tied, even = (p_of(test) for test in tests)
        if not self.cointegration.rejects():
            return (
                f"{pair} are not shown to be cointegrated ({tied}), so their speeds of adjustment "
                "cannot be compared."
            )
        verdict = "differ" if self.symmetry.rejects() else "are not shown to differ"
        return f"{pair} are cointegrated ({tied}). The speeds, {speeds}, {verdict} ({even})."
