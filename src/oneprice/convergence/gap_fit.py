"""A fitted model of one price gap."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import stdtr

from oneprice.convergence import observed
from oneprice.core import formats
from oneprice.core.half_lives import half_life
from oneprice.core.results import HypothesisTest, Plottable

PARAMETERS = ("lambda", "gamma", "gamma_b", "delta")
_IN_WORDS = {
    "lambda": "λ, adjustment to the path",
    "gamma": "γ, starting gap",
    "gamma_b": "γB, before the break",
    "delta": "δ, growth of the gap",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GapFit(HypothesisTest, Plottable):
    """A model of a log price gap, and the test that deviations from its path have a unit root.

    ``.plot()`` draws the gap and its path.

    Attributes
    ----------
    model : str
        The paper's equation: "5", "5*", "7" or "7*"; "7c" and "7c*" have a constant.
    estimates, errors : dict
        Of those of "lambda", "gamma", "gamma_b" and "delta" that the model has. With a constant,
        "gamma" is that constant. It overflows if the path is a spike after the break.
        `coefficients` has both as a frame.
    tau, z_tau : float
        The t ratio of lambda, before and after the Phillips transformation.
    gap : Series
        The log gap that was fitted: less its seasonal pattern, if `seasonal`.
    path : Series
        The fitted long-run path of the log gap.
    break_date : index label or None
        The paper's theta, the first period of the new regime. `breaks` has the one before it.
    converged : bool
        If not, there is no statistic and no standard error.
    """

    model: str
    estimates: dict[str, float]
    errors: dict[str, float]
    ssr: float
    tau: float
    z_tau: float
    gap: pd.Series
    seasonal: bool
    path: pd.Series
    break_date: Hashable | None
    converged: bool

    _plots: ClassVar[Mapping[str, str]] = {"path": "convergence.gaps.path"}

    def t_pvalue(self, name: str) -> float:
        """Return the two-sided p-value of a parameter's t ratio; NaN if the model lacks it."""
        if name not in self.estimates or not self.errors[name] > 0:
            return math.nan
        ratio = self.estimates[name] / self.errors[name]
        return float(2 * stdtr(self.nobs - len(self.estimates), -abs(ratio)))

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each parameter: the coefficient and its standard error."""
        columns = {"coefficient": self.estimates, "error": self.errors}
        return pd.DataFrame(columns).rename_axis(index="parameter")

    @property
    def root(self) -> float:
        """The autoregressive root of the deviations from the path, 1 + lambda."""
        return 1 + self.estimates["lambda"]

    @property
    def root_error(self) -> float:
        """The standard error of `root`."""
        return self.errors["lambda"]

    @property
    def residuals(self) -> pd.Series:
        """The shocks, in the periods whose change is known."""
        deviations = self.gap - self.path
        return (deviations - self.root * deviations.shift()).dropna()

    @property
    def fitted(self) -> pd.Series:
        """The changes in the gap that the model predicts, in the same periods."""
        return self.gap.diff().dropna() - self.residuals

    @property
    def half_life(self) -> float:
        """Periods until half of a deviation from the path is gone: ln 0.5 / ln(1 + lambda)."""
        return half_life(self.estimates["lambda"])

    @property
    def speed(self) -> float:
        """The share of the long-run gap that closes each period, 1 - exp(delta).

        It is the speed of the path. That of the deviations from it is `root` less one.
        """
        return -math.expm1(self.estimates.get("delta", math.nan))

    @property
    def starting_gap(self) -> float:
        """The price ratio less one at the start of the path: gamma + gamma_B in model (5*)."""
        return float(np.expm1(self.path.iloc[0]))

    @property
    def direction(self) -> str:
        """Where a subsiding trend takes the relative price: "upward" or "downward"."""
        return "" if not self.speed > 0 else "upward" if self.starting_gap < 0 else "downward"

    @property
    def break_effect(self) -> str:
        """How the gap itself moved: "towards", "away from" or "across parity", or "unclear".

        The path cannot say, since that of model (7*) leads to parity whatever the data do.
        """
        if self.break_date is None:
            return ""
        split = self.gap.index.get_loc(self.break_date)
        return observed.break_effect(self.gap.to_numpy(), split, trending="delta" in self.estimates)

    @property
    def conclusion(self) -> str:
        """The verdict at the 5% level."""
        if not self.converged:
            return "The fit did not converge, so there is no verdict."
        return super().conclusion

    def parameters(self) -> dict[str, float]:
        """Return every parameter and its standard error, NaN where the model lacks it."""
        return {
            name + suffix: values.get(name, math.nan)
            for name in PARAMETERS
            for suffix, values in (("", self.estimates), ("_error", self.errors))
        }

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the test, the estimates and their standard errors, and the SSR."""
        return super().to_frame().assign(**self.parameters(), ssr=self.ssr)

    def _row(self) -> dict[str, Any]:
        sizes = {"half_life": self.half_life, "starting_gap": self.starting_gap}
        sizes |= {"speed": self.speed} if "delta" in self.estimates else {}
        return {"model": self.model, **sizes, **super()._row()}

    def _terms(self) -> pd.DataFrame:
        frame = pd.DataFrame({"estimate": self.estimates, "std_error": self.errors})
        constant = {} if "delta" in self.estimates else {"gamma": "γ, constant gap"}
        return frame.rename(index=_IN_WORDS | constant)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        derived = {
            "Half-life of a deviation": self.half_life,
            "Starting gap": self.starting_gap,
            "Share of the gap closed each period": self.speed,
            "Sum of squared residuals": self.ssr,
        }
        return {"The path and its deviations": pd.Series(derived, name="").dropna().to_frame()}

    def _shown(self) -> pd.DataFrame:
        rows = {
            name: f"{formats.number(value, 4)} ({formats.number(self.errors[name], 4)})"
            for name, value in self.estimates.items()
        }
        return pd.concat([super()._shown(), pd.Series(rows, name="").to_frame()])
