"""What `band_tar` returns."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.formats import number, percent
from oneprice.core.half_lives import half_life, period_unit
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Result
from oneprice.threshold.intervals import Interval

ABOVE, INSIDE, BELOW = REGIMES = ("above", "inside", "below")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BandTar(Result):
    """A fitted Band-TAR. Intervals are NaN with ``replications=0``.

    Attributes
    ----------
    threshold, lower_threshold : float
        The band runs from ``-lower_threshold`` to `threshold`. With observed costs they are θ,
        the distance by which the band exceeds the costs.
    rho, lower_rho : float
        The speeds of adjustment above and below the band.
    rho_error : float
        The standard error of `rho` if the threshold were known, as the paper gives it.
    threshold_interval, lower_threshold_interval, rho_interval, lower_rho_interval : tuple
        At `confidence`. Those of the speeds allow for the estimated thresholds.
    inner_rho : float
        λ, the speed inside the band; zero for a random walk.
    slopes : ndarray
        The coefficients on the further lags.
    sigma_inside, sigma_outside, ssr, loglikelihood : float
        The likelihood has one variance under the SSR criterion, and two otherwise.
    at_edge : bool
        The threshold sits at the trimming edge, so it is not identified.
    linearity : HypothesisTest
        See `band_linearity`.
    full_adjustment : HypothesisTest
        Of rho = -1. Its bootstrap imposes that speed, so it may narrowly differ from the interval.
    profile : Series
        The likelihood ratio of each threshold against the estimate; empty without replications.
    critical_ratio : float
        The height at which `profile` is cut to give `threshold_interval`.
    margin, costs : Series
        The data, on an unbroken index. The costs are zeros where none were given.
    regression : Fit
        The regression at the estimated thresholds.
    """

    threshold: float
    lower_threshold: float
    rho: float
    lower_rho: float
    rho_error: float
    threshold_interval: Interval
    lower_threshold_interval: Interval
    rho_interval: Interval
    lower_rho_interval: Interval
    confidence: float
    inner_rho: float
    slopes: np.ndarray
    sigma_inside: float
    sigma_outside: float
    ssr: float
    loglikelihood: float
    nobs: int
    at_edge: bool
    linearity: HypothesisTest
    full_adjustment: HypothesisTest
    profile: pd.Series
    critical_ratio: float
    margin: pd.Series
    costs: pd.Series
    regression: Fit

    @property
    def half_life(self) -> float:
        """Periods until half of a margin's excess over the band is gone."""
        return half_life(self.rho, self.slopes)

    @property
    def half_life_interval(self) -> Interval:
        """The half-lives at the ends of `rho_interval`."""
        fastest, slowest = self.rho_interval
        return half_life(max(fastest, -2.0), self.slopes), half_life(slowest, self.slopes)

    @property
    def unit(self) -> str:
        """The calendar unit of the half-life, such as "month"."""
        return period_unit(self.margin.index)

    @property
    def regimes(self) -> pd.Series:
        """Where each period's margin lies: "above", "inside" or "below" the band; NaN in a gap."""
        distance, negative = self.margin.abs() - self.costs, self.margin < 0
        outside = distance > np.where(negative, self.lower_threshold, self.threshold)
        codes = np.select([distance.isna(), ~outside, negative], [-1, 1, 2], 0)
        regimes = pd.Categorical.from_codes(codes, REGIMES)
        return pd.Series(regimes, index=self.margin.index, name="regime")

    @property
    def shares(self) -> pd.Series:
        """The share of the observed periods in each regime: the paper's Table 2."""
        return self.regimes.value_counts(normalize=True, sort=False).rename("share")

    @property
    def profits(self) -> pd.Series:
        """The mean distance beyond the band on each side, or unexploited profit: its Table 3."""
        distance, regimes = self.margin.abs() - self.costs, self.regimes
        above = distance[regimes == ABOVE].mean() - self.threshold
        below = distance[regimes == BELOW].mean() - self.lower_threshold
        return pd.Series({ABOVE: above, BELOW: below}, name="profit")

    def to_frame(self) -> pd.DataFrame:
        """Return each estimate with its interval."""
        names, unknown = self.regression.names, (math.nan, math.nan)
        rows = {"threshold": (self.threshold, *self.threshold_interval)}
        if self.lower_threshold != self.threshold:
            rows["lower threshold"] = (self.lower_threshold, *self.lower_threshold_interval)
        rows["rho"] = (self.rho, *self.rho_interval)
        if "lower rho" in names:
            rows["lower rho"] = (self.lower_rho, *self.lower_rho_interval)
        for name, value in zip(names, self.regression.coefficients, strict=True):
            rows.setdefault(name, (value, *unknown))
        rows["half-life"] = (self.half_life, *self.half_life_interval)
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high"])
        return frame.rename_axis("parameter")

    @property
    def conclusion(self) -> str:
        """The band, the speed of return to it, and whether it beats a linear model."""
        band = f"the band from {number(-self.lower_threshold)} to {number(self.threshold)}"
        if self.costs.any():
            band = f"the band, which exceeds the costs by {number(self.threshold)},"
        side = "Outside" if self.rho == self.lower_rho else "Above"
        speed = f"half of the excess is gone in {number(self.half_life, 1)} {self.unit}s"
        if math.isinf(self.half_life):
            speed = "it shows no tendency to return"
        return (
            f"The margin lies inside {band} in {percent(self.shares[INSIDE])} of periods. "
            f"{side} it, {speed}. {self.linearity.conclusion}"
        )
