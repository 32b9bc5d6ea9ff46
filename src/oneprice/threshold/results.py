"""What `band_tar` returns."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.formats import date_span
from oneprice.core.half_lives import half_life, period_unit
from oneprice.core.inference import LEVELS
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Plottable, Result
from oneprice.core.types import SeriesLike
from oneprice.threshold import wording
from oneprice.threshold.doubts import explodes, stable_half_life
from oneprice.threshold.intervals import Interval
from oneprice.threshold.speed import HasSpeed
from oneprice.threshold.wording import decimals_for, formats_by_word

ABOVE, INSIDE, BELOW = REGIMES = ("above", "inside", "below")
_SPEEDS = {"rho": "speed", "lower rho": "lower speed", "lambda": "inner speed"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BandTar(Result, Plottable, HasSpeed):
    """A fitted Band-TAR. Intervals are NaN with ``replications=0``.

    `plot` draws the "margin" over time with its band, the "adjustment" of each change against the
    previous margin, or the "profile" of the fit over thresholds. Each takes ``unit``, the name of
    the prices' unit.

    A table of many fits can name these columns beside the attributes: ``speed_low``,
    ``speed_high``, ``speed_below``, ``speed_inside``, ``threshold_below``, ``periods``,
    ``mean_margin``, ``mean_cost``, ``ssr_ratio`` (to the line's), ``linearity_statistic``,
    ``full_adjustment_pvalue``, ``t_test_pvalue``, and ``share_`` or ``profit_`` with a regime.

    Attributes
    ----------
    settings : mapping
        The options of the call, but for the costs.
    threshold, lower_threshold : float
        The band runs from ``-lower_threshold`` to `threshold`. With observed costs they are θ,
        the distance by which the band exceeds the costs.
    rho, lower_rho : float
        The speeds of adjustment above and below the band: the root less one. See `speed`, `root`.
    rho_error : float
        The standard error of `rho` if the threshold were known, as the paper gives it.
    threshold_interval, lower_threshold_interval, rho_interval, lower_rho_interval : tuple
        At `confidence`. Those of the speeds allow for the estimated thresholds. Those of the
        thresholds reach down to no band at all unless `linearity` rejects a straight line.
    conditional_interval : tuple
        The interval for `threshold` if a band is taken for granted.
    inner_rho : float
        λ, the speed inside the band; zero for a random walk.
    slopes : ndarray
        The coefficients on the further lags.
    sigma_inside, sigma_outside, ssr, loglikelihood : float
        The likelihood has one variance under the SSR criterion, and two otherwise.
    at_edge : bool
        The threshold sits at the trimming edge, so it is not identified.
    one_sided : bool
        Over 90% of the margins have the same sign.
    decisive_periods : tuple
        Two periods whose margins decide the speed; empty if no two do.
    rho_without : float
        The speed without the changes that follow those periods; NaN if there are none.
    line : Fit
        The rival with no band: the change on a constant, the margin and the further lags.
    linearity : HypothesisTest
        See `band_linearity`.
    full_adjustment : HypothesisTest
        Of rho = -1. Its bootstrap imposes that speed, so it may narrowly differ from the interval.
    profile : Series
        The likelihood ratio of each threshold against the estimate; empty without replications.
    critical_ratio : float
        The height at which `profile` is cut to give `conditional_interval`.
    margin, costs : Series
        The data, on an unbroken index. The costs are zeros where none were given.
    residuals : Series
        Of the changes that were used, by date.
    regression : Fit
        The regression at the estimated thresholds.
    """

    _plots: ClassVar = {kind: f"threshold.{kind}" for kind in ("margin", "adjustment", "profile")}

    settings: Mapping[str, Any]
    threshold: float
    lower_threshold: float
    rho: float
    lower_rho: float
    rho_error: float
    threshold_interval: Interval
    lower_threshold_interval: Interval
    conditional_interval: Interval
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
    one_sided: bool
    decisive_periods: tuple[Hashable, ...]
    rho_without: float
    line: Fit
    linearity: HypothesisTest
    full_adjustment: HypothesisTest
    profile: pd.Series
    critical_ratio: float
    margin: pd.Series
    costs: pd.Series
    residuals: pd.Series
    regression: Fit

    def refit(self, margin: SeriesLike | None = None, **changes: Any) -> "BandTar":
        """As `update`, with another margin as the first argument and the seed that was drawn."""
        data = {} if margin is None else {"data": margin}
        return self.update(**{"seed": self.settings["seed"], **data, **changes})

    @property
    def fitted(self) -> pd.Series:
        """The change in the margin that the model expects, by date."""
        return (self.margin.diff().loc[self.residuals.index] - self.residuals).rename("fitted")

    @property
    def estimates(self) -> pd.DataFrame:
        """Each coefficient, its standard error if the thresholds were known, and its interval."""
        errors = self.regression.to_frame()["error"]
        # The speeds' errors come from the variance of the outer regimes alone.
        outer = errors.index.isin(["rho", "lower rho"])
        errors = errors.mask(outer, errors * self.rho_error / errors["rho"])
        table = pd.DataFrame(self.to_frame()).drop("half-life").assign(error=errors)
        table = table.rename(index=_SPEEDS, columns={"estimate": "coefficient"})
        return table[["coefficient", "error", "low", "high"]]

    @property
    def explosive(self) -> bool:
        """Whether the fitted margin would overshoot by more each time, as it does from rho = -2."""
        return any(explodes(rho, self.slopes) for rho in {self.rho, self.lower_rho})

    @property
    def doubt(self) -> str:
        """The first reason not to rely on the threshold and the speed; empty if there is none."""
        reasons = {
            "explosive": self.explosive,
            "does not return": max(self.rho, self.lower_rho) >= 0,
            "not identified": self.at_edge,
            "rests on two periods": bool(self.decisive_periods),
        }
        return next((reason for reason, holds in reasons.items() if holds), "")

    @property
    def beats_line(self) -> bool:
        """Whether this model leaves a smaller sum of squares than the straight `line`."""
        return self.ssr < self.line.ssr

    def established(self, level: float = 0.05) -> bool:
        """Say whether `linearity` rejects, this model `beats_line`, and there is no `doubt`."""
        return self.linearity.rejects(level) and self.beats_line and not self.doubt

    @property
    def half_life(self) -> float:
        """Periods until half of an excess over the band is gone; NaN if explosive or `at_edge`."""
        return math.nan if self.explosive or self.at_edge else half_life(self.rho, self.slopes)

    @property
    def half_life_interval(self) -> Interval:
        """The half-lives at the ends of `rho_interval`; NaN where there is no half-life."""
        if math.isnan(self.half_life):
            return math.nan, math.nan
        fastest, slowest = (
            0.0 if rho <= -2 else half_life(rho, self.slopes) for rho in self.rho_interval
        )
        return fastest, slowest

    @property
    def line_half_life(self) -> float:
        """Periods until half of a margin's distance from its mean is gone, by the `line`."""
        return stable_half_life(self.line.coefficients[1], self.line.coefficients[2:])

    @property
    def full_adjustment_t(self) -> HypothesisTest:
        """The paper's t test of rho = -1, which takes the threshold as known and over-rejects."""
        from scipy.special import stdtr, stdtrit

        statistic, df = (self.rho + 1) / self.rho_error, self.regression.df
        return HypothesisTest(
            method="Two-sided t test of ρ = −1, with the threshold taken as known",
            null=self.full_adjustment.null,
            alternative=self.full_adjustment.alternative,
            statistic=statistic,
            pvalue=float(2 * stdtr(df, -abs(statistic))),
            critical_values={
                name: -float(stdtrit(df, level / 2)) for name, level in LEVELS.items()
            },
            lags=len(self.slopes),
            nobs=self.nobs,
        )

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
        return wording.conclusion(self)

    def _shown(self) -> pd.DataFrame:
        return wording.estimates(self)

    def _details(self) -> dict[str, pd.DataFrame]:
        return wording.details(self)

    def _row(self) -> dict[str, Any]:
        return {
            **_with_interval("threshold", self.threshold, self.threshold_interval),
            **_with_interval("half_life", self.half_life, self.half_life_interval),
            "line_half_life": self.line_half_life,
            "linearity_pvalue": self.linearity.pvalue,
            "doubt": self.doubt,
            "nobs": self.nobs,
        }

    def _further(self) -> dict[str, Any]:
        return {
            **_with_interval("speed", self.rho, self.rho_interval),
            "periods": date_span(self.margin.index),
            "mean_margin": self.margin.mean(),
            "mean_cost": self.costs.mean(),
            "threshold_below": self.lower_threshold,
            "speed_below": self.lower_rho,
            "speed_inside": self.inner_rho,
            "ssr_ratio": self.ssr / self.line.ssr,
            "linearity_statistic": self.linearity.statistic,
            "full_adjustment_pvalue": self.full_adjustment.pvalue,
            "t_test_pvalue": self.full_adjustment_t.pvalue,
            **{f"share_{regime}": share for regime, share in self.shares.items()},
            "share_outside": 1 - self.shares[INSIDE],
            **{f"profit_{side}": profit for side, profit in self.profits.items()},
        }

    def _formats(self) -> dict[str, int | str]:
        money = decimals_for(self.margin.abs().mean())
        kinds: dict[str, int | str] = {"half_life": 1, "share": "%"}
        kinds |= dict.fromkeys(["threshold", "mean", "profit"], money)
        return formats_by_word([*self._row(), *self._further(), "speed_error"], kinds)

    def _terms(self) -> pd.DataFrame:
        terms = self.estimates.set_axis(["estimate", "std_error", "low", "high"], axis="columns")
        terms.loc["half-life"] = [self.half_life, math.nan, *self.half_life_interval]
        names = {_SPEEDS.get(name, name): words for name, words in wording.names(self).items()}
        return terms.rename(index=lambda name: names.get(name, name.capitalize()))


def _with_interval(name: str, estimate: float, interval: Interval) -> dict[str, float]:
    return {name: estimate, f"{name}_low": interval[0], f"{name}_high": interval[1]}
