"""What Johansen's procedure returns, and the further questions that it can be asked."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from oneprice.cointegration.var.diagnostics import equation_checks, var_autocorrelation
from oneprice.cointegration.var.estimates import CointegratedVAR, estimates_at
from oneprice.cointegration.var.hypotheses import Hypothesis, Markets, market_test
from oneprice.cointegration.var.limits import limit_distribution
from oneprice.cointegration.var.model import CASES, Model
from oneprice.cointegration.var.rank import log_roots, trace_rank
from oneprice.cointegration.var.restrictions import (
    RestrictionTest,
    best_beta,
    likelihood_ratio,
    restriction,
)
from oneprice.core import formats
from oneprice.core.checks import check_count
from oneprice.core.errors import InputError
from oneprice.core.results import HypothesisTest, Plottable, Result
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed

BOOTSTRAP_REPLICATIONS = 999


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JohansenFit(Result, Plottable):
    """The rank tests of a cointegrated VAR.

    `estimates`, `residuals` and `fitted` are those of `estimate` at the rank that was found.
    ``.plot(kind=...)`` draws:

    - "relations": each cointegrating relation over time. Options: ``rank``; ``dates``, for rows
      that were numbered.
    - "trace": the trace statistics against their 5% points.

    Attributes
    ----------
    trace_tests, max_eigen_tests : tuple of HypothesisTest
        Of rank 0, 1, ..., q − 1.
    level : float
        The size of the trace tests that decide `rank`.
    orders : DataFrame or None
        AIC, BIC and the LM test's p-value for each order, where a rule chose among them.
    """

    _plots: ClassVar[Mapping[str, str]] = {
        "relations": "cointegration.relations_at_rank",
        "trace": "cointegration.trace",
    }

    trace_tests: tuple[HypothesisTest, ...]
    max_eigen_tests: tuple[HypothesisTest, ...]
    level: float
    orders: pd.DataFrame | None
    _model: Model

    @property
    def order(self) -> int:
        """The order of the VAR in levels."""
        return self._model.order

    @property
    def lags(self) -> int:
        """The lagged changes: the order less one."""
        return self.order - 1

    @property
    def deterministic(self) -> str:
        """The deterministic case."""
        return self._model.deterministic

    @property
    def estimates(self) -> pd.DataFrame:
        """Each entry of β and α, with its standard error."""
        return self.estimate().estimates

    @property
    def residuals(self) -> pd.DataFrame:
        """The changes in the prices that the model leaves unexplained."""
        return self.estimate().residuals

    @property
    def fitted(self) -> pd.DataFrame:
        """The changes in the prices that it explains."""
        return self.estimate().fitted

    @property
    def nobs(self) -> int:
        """Observations in each equation."""
        return self._model.nobs

    @property
    def eigenvalues(self) -> np.ndarray:
        """The squared canonical correlations, largest first."""
        return -np.expm1(-log_roots(self._model))

    @property
    def trace(self) -> np.ndarray:
        """The trace statistics of rank 0, 1, ..., q − 1."""
        return np.array([test.statistic for test in self.trace_tests])

    @property
    def max_eigen(self) -> np.ndarray:
        """The maximum-eigenvalue statistics of rank 0, 1, ..., q − 1."""
        return np.array([test.statistic for test in self.max_eigen_tests])

    @property
    def rank(self) -> int:
        """The first rank that the trace test does not reject."""
        kept = (r for r, test in enumerate(self.trace_tests) if not test.rejects(self.level))
        return next(kept, self._model.series)

    @property
    def conclusion(self) -> str:
        """The rank, and what it means for the prices."""
        trends = self._model.series - self.rank
        meaning = f"the prices share {formats.count(trends, 'stochastic trend')}"
        return (
            f"At the {100 * self.level:g}% level the trace test finds rank {self.rank}: "
            f"{meaning if trends else 'every price is stationary'}."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each rank: eigenvalue, statistics, p-values and 5% critical values."""
        columns: dict[str, Any] = {"eigenvalue": self.eigenvalues}
        for name, tests in (("trace", self.trace_tests), ("max_eigen", self.max_eigen_tests)):
            statistic, case = name.replace("_", "-"), self._model.deterministic
            columns[name] = [test.statistic for test in tests]
            columns[f"{name}_critical_5%"] = [t.critical_values.get("5%", np.nan) for t in tests]
            columns[f"{name}_pvalue"] = [test.pvalue for test in tests]
            columns[f"{name}_asymptotic_pvalue"] = [
                limit_distribution(statistic, case, len(tests) - rank).sf(test.statistic)
                for rank, test in enumerate(tests)
            ]
        return pd.DataFrame(columns).rename_axis("rank")

    def _row(self) -> dict[str, Any]:
        """Give the rank, with the trace test of no cointegration."""
        return {"rank": self.rank, **self.trace_tests[0]._row()}

    def _terms(self) -> pd.DataFrame:
        return self.estimate()._terms()

    def _shown(self) -> pd.DataFrame:
        columns = {
            "Eigenvalue": self.eigenvalues,
            "Trace": self.trace,
            "Trace p": [test.pvalue_text for test in self.trace_tests],
            "Max-eigen": self.max_eigen,
            "Max-eigen p": [test.pvalue_text for test in self.max_eigen_tests],
        }
        return pd.DataFrame(columns).rename_axis("Null: rank")

    def _details(self) -> Mapping[str, pd.DataFrame]:
        estimates = {f"Estimates at rank {self.rank}": self.estimates} if self.rank else {}
        return estimates | ({} if self.orders is None else {"The choice of order": self.orders})

    def ranks_by_case(self) -> pd.Series:
        """Return the trace test's rank in each deterministic case, by asymptotic p-values."""
        models = {case: self._model.with_case(case) for case in CASES}
        return pd.Series({case: trace_rank(model, self.level) for case, model in models.items()})

    def estimate(self, rank: int | None = None) -> CointegratedVAR:
        """Return α, β and the residuals at `rank`, by default the one that the tests found."""
        free = restriction(self._model, self.rank if rank is None else rank)
        return estimates_at(self._model, free, best_beta(self._model, free)[0])

    def restrict(
        self,
        rank: int | None = None,
        *,
        beta: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        vectors: Sequence[ArrayLike | None] = (),
        replications: int | None = None,
        seed: Seed = DEFAULT_SEED,
    ) -> RestrictionTest:
        r"""Test :math:`\beta = H\varphi`, :math:`\alpha = A\psi` or both, by likelihood ratio.

        Parameters
        ----------
        rank : int, optional
            By default the one that the tests found.
        beta : array_like, optional
            H, a row for each price. A restricted constant or trend is free unless H has a last row
            for it.
        alpha : array_like, optional
            A, a row for each price.
        vectors : sequence, optional
            In place of `beta`, :math:`H_i` for each :math:`\beta_i = H_i \varphi_i`. A single
            column is a known vector; None, or no entry, leaves a vector free.
        replications : int, optional
            Of the wild bootstrap under the restrictions; by default as many as the rank tests had.
            With zero the p-value is from χ², as in other software, and rejects too often in short
            samples. The result has that one as `asymptotic_pvalue` in either case.
        seed : int, Generator or None
        """
        rank = self.rank if rank is None else rank
        if rank == 0 or (beta is None and alpha is None and not len(vectors)):
            raise InputError("Give a rank of 1 or more, and beta, alpha or vectors to test.")
        null = restriction(self._model, rank, beta, alpha, vectors)
        parts = {"β = Hφ": beta is not None, "βᵢ = Hᵢφᵢ": len(vectors), "α = Aψ": alpha is not None}
        words = (" and ".join(part for part, used in parts.items() if used), "α and β are free")
        free = restriction(self._model, rank)
        if replications is None:
            first = self.trace_tests[0]
            replications = first.replications + first.failed_replications
        return likelihood_ratio(self._model, null, free, words, replications, seed)

    def test_markets(
        self,
        markets: Markets | None = None,
        *,
        hypothesis: Hypothesis = "one-to-one",
        leaders: Sequence[Hashable] = (),
        indices: bool | None = None,
        replications: int = BOOTSTRAP_REPLICATIONS,
        seed: Seed = DEFAULT_SEED,
    ) -> RestrictionTest:
        """Test a grouping, at the rank that it implies (Haldrup 2003, section 4.2.4).

        Parameters
        ----------
        markets : list of lists of names, optional
            By default one market. A place that is not named is a market of its own.
        hypothesis : {"one-to-one", "proportional", "leaders", "absolute", "no-trend"}
            The relations are the gaps within markets, or tie each market's prices in any
            proportion. The other three take the gaps as given: `leaders` do not adjust to them,
            their mean is zero (in a model without drift), or they have no trend.
        leaders : list of names
            One for each market at most.
        indices : bool, optional
            The prices are indices, so "absolute" is refused. By default, if they share a base.
        replications : int
            Of the wild bootstrap; zero gives the χ² p-value.
        seed : int, Generator or None
        """
        return market_test(self._model, markets, hypothesis, leaders, indices, replications, seed)

    def autocorrelation(
        self, lags: int | None = None, *, replications: int = 199, seed: Seed = DEFAULT_SEED
    ) -> HypothesisTest:
        """Test the whole VAR's residuals for autocorrelation, by default up to lag 4.

        The p-value is from the wild bootstrap or, with no replications, from F.
        """
        lags = None if lags is None else check_count("lags", lags, 1)
        return var_autocorrelation(self._model, self.rank, lags, replications, seed)

    def diagnostics(self, *, replications: int = 1999, seed: Seed = DEFAULT_SEED) -> pd.DataFrame:
        """Return each equation's residual s.d. and p-values: autocorrelation, ARCH, normality.

        The p-value for autocorrelation is from a wild bootstrap, and that for ARCH from shuffles
        of the squared residuals. With no replications both are from F.
        """
        count = check_count("replications", replications)
        return equation_checks(self._model, count, resolve_seed(seed))
