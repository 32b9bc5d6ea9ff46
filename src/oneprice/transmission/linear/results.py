"""A fitted error-correction model, and what follows from it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.cointegration.var.responses import (
    KINDS,
    Dynamics,
    Kind,
    first_reaching,
    impulse_responses,
    step_responses,
)
from oneprice.cointegration.var.stacks import margin_of
from oneprice.core.checks import check_choice, check_count
from oneprice.core.formats import number, percent
from oneprice.core.least_squares import Fit
from oneprice.core.results import HypothesisTest, Plottable, Result
from oneprice.transmission.equations import Equations
from oneprice.transmission.linear.bootstrap import Draws

_ENDS = ["estimate", "lower", "upper"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VECM(Equations, Plottable, Result):
    """A vector error-correction model. Its first `rank` series are places, the rest sources.

    `plot` draws the "arrival" of a move in the sources, the impulse "responses", the "variance"
    decomposition, or the "relations" over time. The first three take ``steps``, and the second
    and third take ``shocks``, the kind of response.

    Attributes
    ----------
    alpha, alpha_se : DataFrame
        Speeds of adjustment, a column for each relation, and their ordinary standard errors given
        β. `speeds` has intervals that hold under changing volatility.
    beta : DataFrame
        Its top is the identity. A restricted constant or trend is the last row.
    pass_through : DataFrame
        For each place, the ``estimate``, ``lower`` and ``upper`` of its long-run move when every
        source rises by one. The ends are infinite where the data set no bound.
    complete : HypothesisTest
        That every pass-through is one.
    cointegration : HypothesisTest
        That the rank is one lower.
    equations : dict of Fit
        Each series' regression, given β.
    relations : DataFrame
        β′P in each period.
    confidence : float
    unit : str
        One step, such as "month".
    """

    alpha: pd.DataFrame
    alpha_se: pd.DataFrame
    beta: pd.DataFrame
    pass_through: pd.DataFrame
    complete: HypothesisTest
    cointegration: HypothesisTest
    equations: dict[Hashable, Fit]
    periods: pd.Index
    relations: pd.DataFrame
    confidence: float
    unit: str
    _dynamics: Dynamics
    _draws: Draws

    _plots: ClassVar = {
        kind: f"transmission.{kind}" for kind in ("arrival", "responses", "variance", "relations")
    }

    @property
    def covariance(self) -> pd.DataFrame:
        """The shocks' covariance, over `nobs`."""
        return pd.DataFrame(self._dynamics.covariance[0], self.alpha.index, self.alpha.index)

    @property
    def short_run(self) -> pd.DataFrame:
        """The coefficients on the lagged changes and the free terms, a column an equation."""
        columns = {name: fit.to_frame()["coefficient"] for name, fit in self.equations.items()}
        return pd.DataFrame(columns).iloc[self.beta.shape[1] :]

    @property
    def speeds(self) -> pd.DataFrame:
        """Each α, by series and relation, with its bootstrap interval."""
        index = pd.MultiIndex.from_product([self.alpha.index, self.alpha.columns])
        margin = margin_of(self._draws.alpha_errors, self.confidence)
        return _with_ends(self.alpha.to_numpy().ravel(), margin.ravel(), index)

    @cached_property
    def half_lives(self) -> pd.Series:
        """For each place's relation, the periods until half of a typical shock to it is gone."""
        beta = self.beta.to_numpy()[: len(self.alpha)]
        unit = impulse_responses(self._dynamics, self._longest, "unit")[0]
        paths = np.diagonal(beta.T @ unit @ self._dynamics.covariance[0] @ beta, axis1=1, axis2=2)
        times = [first_reaching(-path / path[0], -0.5) for path in paths.T]
        return pd.Series(times, self.pass_through.index, name="half_life")

    @cached_property
    def half_times(self) -> pd.DataFrame:
        """For each place, the periods until half of its pass-through has arrived, with an interval.

        Zero is within the period of the source's move. It is NaN unless the pass-through is above
        zero, and infinite if it takes longer than the sample.
        """
        places, draws = len(self.pass_through), self._draws
        final = self.pass_through["estimate"].to_numpy()
        final = np.where(final > 0, final, np.nan)
        path = step_responses(self._dynamics, self._longest, places)[0] / final
        truth = step_responses(draws.truth, self._longest, places) / final
        drawn = step_responses(draws.dynamics, self._longest, places)
        errors = drawn / draws.pass_through[:, None] - truth
        rows = []
        for i, estimate in enumerate(path.T):
            margin = margin_of(errors[..., i], self.confidence)
            rows.append([first_reaching(estimate + side * margin, 0.5) for side in (0, 1, -1)])
        return pd.DataFrame(rows, self.pass_through.index, _ENDS)

    @property
    def _longest(self) -> int:
        return min(self.nobs, 500)

    def arrival(self, steps: int = 12) -> pd.DataFrame:
        """Return each place's path after every source rises by one for good, with its band.

        Rows are steps from 0, and columns are (place, ``estimate`` | ``lower`` | ``upper``). The
        path ends at the pass-through. It takes the sources not to respond within the period.
        """
        index, places = _steps(steps), self.pass_through.index
        path, truth, drawn = (
            step_responses(dynamics, steps, len(places))
            for dynamics in (self._dynamics, self._draws.truth, self._draws.dynamics)
        )
        margin = margin_of(drawn - truth, self.confidence)
        tables = [_with_ends(path[0, :, i], margin[:, i], index) for i in range(len(places))]
        return pd.concat(tables, axis=1, keys=places)

    def responses(self, steps: int = 24, kind: Kind = "unit") -> pd.DataFrame:
        """Return impulse responses: rows are steps from 0, and columns are (response, shock).

        Parameters
        ----------
        steps : int
        kind : {"unit", "cholesky", "generalised"}
            A shock of one to a single equation; of one standard deviation, orthogonalised in the
            order of the columns; or of one standard deviation, with what usually comes with it
            (Pesaran and Shin 1998).
        """
        index = _steps(steps)
        return self._by_shock(impulse_responses(self._dynamics, steps, kind)[0], index)

    def bands(self, steps: int = 24, kind: Kind = "unit") -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the lower and upper ends of `responses`, each step on its own."""
        estimate = self.responses(steps, kind)
        errors = impulse_responses(self._draws.dynamics, steps, kind)
        errors -= impulse_responses(self._draws.truth, steps, kind)
        margin = self._by_shock(margin_of(errors, self.confidence), estimate.index)
        return estimate - margin, estimate + margin

    def variance_decomposition(
        self, steps: int = 24, kind: Literal["cholesky", "generalised"] = "cholesky"
    ) -> pd.DataFrame:
        """Return each shock's share in the variance of forecasts 1 to `steps` periods ahead.

        Columns are (response, shock). Generalised shares are scaled to sum to one.
        """
        check_choice("kind", kind, KINDS[1:])
        steps = check_count("steps", steps, 1)
        parts = (impulse_responses(self._dynamics, steps - 1, kind)[0] ** 2).cumsum(axis=0)
        index = pd.RangeIndex(1, steps + 1, name="horizon")
        return self._by_shock(parts / parts.sum(axis=-1, keepdims=True), index)

    def _by_shock(self, values: np.ndarray, index: pd.Index) -> pd.DataFrame:
        columns = pd.MultiIndex.from_product([self.alpha.index] * 2, names=["response", "shock"])
        return pd.DataFrame(values.reshape(len(values), -1), index, columns)

    def to_frame(self) -> pd.DataFrame:
        """Return a row a place: its pass-through, own speed, half-life and half time."""
        rank = len(self.pass_through)
        return self.pass_through.rename(columns={"estimate": "pass_through"}).assign(
            speed=np.diag(self.alpha.iloc[:rank]),
            speed_error=np.diag(self.alpha_se.iloc[:rank]),
            half_life=self.half_lives,
            half_time=self.half_times["estimate"],
        )

    def _row(self) -> dict[str, Any]:
        """Give the first place's numbers."""
        estimate, low, high = self.pass_through.iloc[0]
        return {
            "pass_through": estimate,
            "pass_through_low": low,
            "pass_through_high": high,
            "half_time": self.half_times["estimate"].iloc[0],
            "link_pvalue": self.cointegration.pvalue,
            "complete_pvalue": self.complete.pvalue,
            "nobs": self.nobs,
        }

    def _terms(self) -> pd.DataFrame:
        # With one relation, the names are the same for every pair of prices.
        shares, speeds = self.pass_through, self.speeds.assign(std_error=self.alpha_se.stack())
        if len(self.alpha) == 2:
            names = ["Pass-through", "Adjustment of the place", "Adjustment of the source"]
        else:
            names = [f"Pass-through to {place}" for place in shares.index]
            names += [f"Adjustment of {price} to relation {i}" for price, i in speeds.index]
        terms = pd.concat([shares, speeds], ignore_index=True).set_axis(names)
        return terms.rename(columns={"lower": "low", "upper": "high"})

    def _details(self) -> dict[str, pd.DataFrame]:
        tests = pd.concat([test.to_frame() for test in (self.cointegration, self.complete)])
        return {
            "Long-run relations": self.beta,
            "Speeds of adjustment": self.speeds,
            "Equations": self.estimates,
            "Tests": tests[["statistic", "pvalue"]],
        }

    @property
    def conclusion(self) -> str:
        """How much arrives at each place, and how soon."""
        sources = " and ".join(map(str, self.alpha.index[len(self.pass_through) :]))
        sentences = [
            f"In the long run {place} moves by {percent(row.pass_through)} of a move in {sources}"
            f"{_range(row.lower, row.upper, self.confidence)}{_delay(row.half_time, self.unit)}."
            for place, row in self.to_frame().iterrows()
        ]
        if not (np.isnan(self.cointegration.pvalue) or self.cointegration.rejects()):
            sentences.append("But the prices are not shown to be cointegrated.")
        elif not np.isnan(self.complete.pvalue):
            verdict = "is rejected" if self.complete.rejects() else "is not rejected"
            sentences.append(f"Complete pass-through {verdict} at the 5% level.")
        return " ".join(sentences)


def _steps(steps: int) -> pd.RangeIndex:
    return pd.RangeIndex(check_count("steps", steps) + 1, name="step")


def _with_ends(estimate: np.ndarray, margin: np.ndarray, index: pd.Index) -> pd.DataFrame:
    ends = np.column_stack([estimate, estimate - margin, estimate + margin])
    return pd.DataFrame(ends, index, _ENDS)


def _range(lower: float, upper: float, confidence: float) -> str:
    if np.isnan(lower):
        return ""
    if np.isinf(lower):
        return ", though the data set no bound on this"
    return f" ({percent(confidence)} interval {percent(lower)} to {percent(upper)})"


def _delay(half_time: float, unit: str) -> str:
    if not np.isfinite(half_time):
        return ""
    if half_time == 0:
        return f"; half of it arrives within the same {unit}"
    return f"; half of it arrives after {number(half_time, 1)} {unit}s"
