"""The estimated error-correction model at a given rank."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.cointegration.var.bootstrap import process_of
from oneprice.cointegration.var.model import CASES, Model
from oneprice.cointegration.var.reduced_rank import Restriction, loadings, log_determinant
from oneprice.cointegration.var.standard_errors import standard_errors
from oneprice.core.formats import count, number
from oneprice.core.results import Plottable, Result, names_of


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CointegratedVAR(Result, Plottable):
    """Maximum-likelihood estimates of Π = αβ′.

    ``.plot()`` draws the `relations`. Option: ``dates``, for rows that were numbered.

    Attributes
    ----------
    alpha, beta : DataFrame
        A column for each relation. A restricted constant or trend is the last row of `beta`.
    residuals : DataFrame
        With `fitted` they add up to the changes in the prices.
    loglik : float
        The Gaussian log likelihood.
    """

    _plots: ClassVar[Mapping[str, str]] = {"relations": "cointegration.relations"}

    alpha: pd.DataFrame
    beta: pd.DataFrame
    residuals: pd.DataFrame
    loglik: float
    _model: Model
    _restriction: Restriction
    _pinned: list[list[int]]

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Each entry of β and α, with its asymptotic error under a constant variance.

        An entry that is normalised, restricted or not identified has none.
        """
        alpha, beta = self.alpha.to_numpy(), self.beta.to_numpy()
        of_alpha, of_beta = standard_errors(
            self._model, self._restriction, alpha, beta, self._pinned
        )
        rows = [
            (name, relation, term, matrix.iat[i, j], errors[i, j])
            for name, matrix, errors in (
                ("beta", self.beta, of_beta),
                ("alpha", self.alpha, of_alpha),
            )
            for j, relation in enumerate(matrix.columns)
            for i, term in enumerate(matrix.index)
        ]
        labels = ["matrix", "relation", "series"]
        frame = pd.DataFrame(rows, columns=[*labels, "coefficient", "error"]).set_index(labels)
        return frame.assign(t=frame["coefficient"] / frame["error"])

    @property
    def fitted(self) -> pd.DataFrame:
        """The changes in the prices that the model explains."""
        return self._model.prices.diff().iloc[self._model.order :] - self.residuals

    @property
    def relations(self) -> pd.DataFrame:
        """β′P in each period, with any restricted term; a trend is zero in mid-sample."""
        prices = self._model.prices
        terms = {
            "constant": np.ones(len(prices)),
            "trend": np.arange(len(prices)) - (len(prices) - 1) / 2,
        }
        restricted = [terms[name] for name in CASES[self._model.deterministic].restricted]
        values = np.column_stack([prices, *restricted]) @ self.beta.to_numpy()
        return pd.DataFrame(values, prices.index, self.beta.columns)

    @property
    def pi(self) -> pd.DataFrame:
        """The long-run matrix αβ′, which no normalisation affects."""
        return self.alpha @ self.beta.T

    @property
    def conclusion(self) -> str:
        """The rank and the likelihood."""
        relations = count(self.beta.shape[1], "cointegrating relation")
        return f"With {relations}, the log likelihood is {number(self.loglik)}."

    def to_frame(self) -> pd.DataFrame:
        """Return β beside α, a row for each series."""
        return self.beta.add_prefix("beta_").join(self.alpha.add_prefix("alpha_"))

    def _row(self) -> dict[str, Any]:
        return {"rank": self.beta.shape[1], "log_likelihood": self.loglik, "nobs": self._model.nobs}

    def _terms(self) -> pd.DataFrame:
        # What the normalisation or a restriction fixes is no estimate.
        free = self.estimates.dropna(subset="error")
        words = {"beta": "Relation {}: {}", "alpha": "Adjustment to relation {}: {}"}
        names = [words[matrix].format(*entry) for matrix, *entry in free.index]
        return pd.DataFrame(free.iloc[:, :2].to_numpy(), names, ["estimate", "std_error"])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"With asymptotic standard errors": self.estimates} if self.beta.size else {}


def estimates_at(model: Model, restriction: Restriction, beta: np.ndarray) -> CointegratedVAR:
    """Return the estimates for a working `beta`, in terms of the prices."""
    alpha = loadings(model.triangle, restriction, beta)
    residuals = process_of(model, alpha @ beta.T).shocks[model.order :] @ model.mix
    spread = log_determinant(model.triangle, restriction, beta) - model.series * np.log(model.nobs)
    spread += 2 * np.linalg.slogdet(model.mix)[1]
    beta = np.linalg.solve(model.to_prices, beta)
    scale, pinned = _normalisation(beta[: model.series], separately=bool(restriction.vectors))
    names, relations = model.prices.columns, pd.RangeIndex(1, restriction.rank + 1)
    terms = pd.Index([*names, *(f"({term})" for term in CASES[model.deterministic].restricted)])
    return CointegratedVAR(
        method=f"Cointegrated VAR of order {model.order} ({CASES[model.deterministic].words})",
        names=names_of(model.prices),
        alpha=pd.DataFrame(model.mix.T @ alpha @ scale.T, names, relations),
        beta=pd.DataFrame(beta @ np.linalg.inv(scale), terms, relations),
        residuals=pd.DataFrame(residuals, model.prices.index[model.order :], names),
        loglik=float(-model.nobs / 2 * (spread + model.series * (1 + np.log(2 * np.pi)))),
        _model=model,
        _restriction=restriction,
        _pinned=pinned,
    )


def _normalisation(beta: np.ndarray, separately: bool) -> tuple[np.ndarray, list[list[int]]]:
    """Return the first rows of β that can become an identity, or each vector's first entry.

    With them come the rows that this pins, for each vector.
    """
    beta = np.where(np.abs(beta) > 1e-9 * np.abs(beta).max(axis=0), beta, 0.0)
    if separately:
        firsts = (beta != 0).argmax(axis=0)
        return np.diag(beta[firsts, np.arange(len(firsts))]), [[int(row)] for row in firsts]
    rows: list[int] = []
    unit = np.linalg.qr(beta)[0]
    for row in range(len(beta) if beta.size else 0):
        if np.linalg.matrix_rank(unit[[*rows, row]], tol=1e-9) > len(rows):
            rows.append(row)
    return beta[rows], [rows] * beta.shape[1]
