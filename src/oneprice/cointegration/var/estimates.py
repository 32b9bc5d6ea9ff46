"""The estimated error-correction model at a given rank."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.cointegration.var.bootstrap import fitted_process
from oneprice.cointegration.var.model import CASES, Model
from oneprice.cointegration.var.reduced_rank import Restriction, loadings, log_determinant
from oneprice.core.formats import count, number
from oneprice.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CointegratedVAR(Result):
    """Maximum-likelihood estimates of Π = αβ′.

    Attributes
    ----------
    alpha, beta : DataFrame
        A column for each relation. A restricted constant or trend is the last row of `beta`.
    residuals : DataFrame
    loglik : float
        The Gaussian log likelihood.
    """

    alpha: pd.DataFrame
    beta: pd.DataFrame
    residuals: pd.DataFrame
    loglik: float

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


def estimates_at(model: Model, restriction: Restriction, beta: np.ndarray) -> CointegratedVAR:
    """Return the estimates for a working `beta`, in terms of the prices."""
    alpha = loadings(model.triangle, restriction, beta)
    residuals = fitted_process(model, alpha @ beta.T).residuals @ model.mix
    spread = log_determinant(model.triangle, restriction, beta) - model.series * np.log(model.nobs)
    spread += 2 * np.linalg.slogdet(model.mix)[1]
    beta = np.linalg.solve(model.to_prices, beta)
    scale = _normalisation(beta[: model.series], separately=bool(restriction.vectors))
    names, relations = model.prices.columns, pd.RangeIndex(1, restriction.rank + 1)
    terms = pd.Index([*names, *(f"({term})" for term in CASES[model.deterministic].restricted)])
    return CointegratedVAR(
        method=f"Cointegrated VAR of order {model.order} ({CASES[model.deterministic].words})",
        alpha=pd.DataFrame(model.mix.T @ alpha @ scale.T, names, relations),
        beta=pd.DataFrame(beta @ np.linalg.inv(scale), terms, relations),
        residuals=pd.DataFrame(residuals, model.prices.index[model.order :], names),
        loglik=float(-model.nobs / 2 * (spread + model.series * (1 + np.log(2 * np.pi)))),
    )


def _normalisation(beta: np.ndarray, separately: bool) -> np.ndarray:
    """Return the first rows of β that can become an identity, or each vector's first entry."""
    beta = np.where(np.abs(beta) > 1e-9 * np.abs(beta).max(axis=0), beta, 0.0)
    if separately:
        return np.diag([vector[np.flatnonzero(vector)[0]] for vector in beta.T])
    rows: list[int] = []
    unit = np.linalg.qr(beta)[0]
    for row in range(len(beta) if beta.size else 0):
        if np.linalg.matrix_rank(unit[[*rows, row]], tol=1e-9) > len(rows):
            rows.append(row)
    return beta[rows]
