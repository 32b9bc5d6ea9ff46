"""What the tests of this package return."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import date_span, period_name
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Plottable
from oneprice.unitroot import pvalues
from oneprice.unitroot.break_terms import PULSE, RAMP, STEP, broken_trend
from oneprice.unitroot.design import LEVEL, fit_trend, trend_terms

DEFAULT_REPLICATIONS = pvalues.DEFAULT_REPLICATIONS
_MOST_SPANS = 3
_TREND_TERMS = ("constant", "trend", STEP, RAMP, PULSE)


def _empty() -> pd.Series:
    return pd.Series(dtype=float)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnitRootTest(HypothesisTest, Plottable):
    """A test built on a regression of the change on the lagged level.

    ``.plot(kind=...)`` draws:

    - "trend": the series and `best_trend`. Option: ``ylabel``.
    - "null": the simulated null distribution and the statistic. Option: ``others``, more draws
      to compare, by label.
    - "residuals".

    Attributes
    ----------
    series : Series
        What was tested, from its first value to its last.
    regression : Fit
        The test regression.
    residuals, fitted : Series
        Of that regression, by date. They add up to the change in the series, which an
        additive-outlier test has detrended first.
    trend_code : {"n", "c", "ct"}
        The deterministic terms, apart from any dummies.
    """

    _plots: ClassVar[Mapping[str, str]] = {
        "trend": "unitroot.trend",
        "null": "unitroot.null",
        "residuals": "unitroot.residuals",
    }

    regression: Fit
    series: pd.Series = field(default_factory=_empty)
    residuals: pd.Series = field(default_factory=_empty)
    fitted: pd.Series = field(default_factory=_empty)
    trend_code: str = "n"

    @property
    def estimates(self) -> pd.DataFrame:
        """The test regression's coefficients, standard errors and t ratios."""
        return self.regression.to_frame()

    @property
    def speed(self) -> float:
        """The coefficient on the lagged level: the root less one."""
        return float(self.regression.coefficients[self.regression.names.index(LEVEL)])

    @property
    def speed_error(self) -> float:
        """The standard error of `speed`."""
        return float(self.regression.standard_errors[self.regression.names.index(LEVEL)])

    @property
    def root(self) -> float:
        """The autoregressive root."""
        return 1 + self.speed

    @property
    def root_error(self) -> float:
        """The standard error of `root`."""
        return self.speed_error

    @property
    def rho(self) -> float:
        """Here the same as `root`, not `speed`."""
        return self.root

    @property
    def rho_error(self) -> float:
        """The standard error of `rho`."""
        return self.root_error

    @property
    def best_trend(self) -> pd.Series:
        """What the series returns to if it is stationary, fitted to the levels."""
        if terms := trend_terms(self.trend_code, len(self.series)):
            return fit_trend(self.series, terms)[1]
        return pd.Series(0.0, self.series.index, name=self.series.name)

    def _row(self) -> dict[str, Any]:
        row = super()._row()
        first: dict[str, Any] = {name: row.pop(name) for name in ("breaks", "lags") if name in row}
        return {**first, "root": self.root, **row}

    def _terms(self) -> pd.DataFrame:
        """Return the root, then the trend and its breaks; no lagged changes or seasons."""
        fit = self.regression
        frame = pd.DataFrame(
            {"estimate": fit.coefficients, "std_error": fit.standard_errors}, list(fit.names)
        )
        frame.loc[LEVEL, "estimate"] += 1
        kept = [name for name in fit.names if name.rstrip(" 12") in _TREND_TERMS]
        return frame.loc[[LEVEL, *kept]].rename({LEVEL: "root"}).rename(str.capitalize)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"The test regression": self.estimates}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BreakTest(UnitRootTest):
    """A unit-root test against a broken trend.

    ``.plot()`` has the kinds of `UnitRootTest`, and after a search "profile": tau by break date,
    or for two breaks a heat map.

    Attributes
    ----------
    model, outlier : str
        As they were asked for.
    trend : Series
        The trend that breaks at `breaks`, fitted to the levels.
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

    _plots: ClassVar[Mapping[str, str]] = {**UnitRootTest._plots, "profile": "unitroot.profile"}

    model: str
    outlier: str
    trend: pd.Series
    trend_regression: Fit
    trend_code: str = "ct"
    profile: pd.DataFrame | None = None
    best_dates: tuple[Hashable, ...] = ()
    date_sets: tuple[pd.Index, ...] = ()

    @property
    def positions(self) -> tuple[int, ...]:
        """How many periods come before each of `breaks`."""
        return self._periods_to(self.breaks)

    @property
    def best_trend(self) -> pd.Series:
        """The trend that breaks at `best_dates`, or at the known date."""
        positions = self._periods_to(self.best_dates or self.breaks)
        return fit_trend(self.series, broken_trend(self.model, len(self.series), positions))[1]

    @property
    def date_set_text(self) -> str:
        """The confidence sets in words, such as "1972 to 1974 and 1981"."""
        return "; ".join(_spans(dates, self.trend.index) for dates in self.date_sets)

    def _periods_to(self, dates: tuple[Hashable, ...]) -> tuple[int, ...]:
        return tuple((self.series.index.get_indexer(list(dates)) + 1).tolist())

    def _shown(self) -> pd.DataFrame:
        if not self.date_sets:
            return super()._shown()
        rows = {
            "Best-fitting dates": ", ".join(map(str, self.best_dates)),
            "95% set, if stationary": self.date_set_text,
        }
        return pd.concat([super()._shown(), pd.Series(rows, name="").to_frame()])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {**super()._details(), "The broken trend": self.trend_regression.to_frame()}


def _spans(dates: pd.Index, periods: pd.Index) -> str:
    positions = periods.get_indexer(dates)
    runs = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)
    if len(runs) > _MOST_SPANS:
        return f"{len(dates)} dates from {date_span(dates)}"
    return listing(" to ".join(map(period_name, periods[np.unique(run[[0, -1]])])) for run in runs)
