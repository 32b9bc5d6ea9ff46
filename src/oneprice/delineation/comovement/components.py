"""Principal components and maximum-likelihood factors of stationary prices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_panel, check_count
from oneprice.core.distributions import chi2
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import percent
from oneprice.core.inference import Inference, distribution_inference
from oneprice.core.results import HypothesisTest, Result

# The lower end of Haldrup's pragmatic 80 or 90 percent.
ONE_MARKET_SHARE = 0.8

_LEAST_UNIQUENESS = 0.005


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PrincipalComponents(Result):
    """The `eigenvalues`, largest first, and their unit eigenvectors as columns of `loadings`."""

    eigenvalues: pd.Series
    loadings: pd.DataFrame

    @property
    def shares(self) -> pd.Series:
        """Each component's share of the total variance."""
        return self.eigenvalues / self.eigenvalues.sum()

    @property
    def conclusion(self) -> str:
        """How the first component stands against the rule of thumb."""
        side = "reaches" if self.shares.iloc[0] >= ONE_MARKET_SHARE else "falls short of"
        return (
            f"The first component carries {percent(self.shares.iloc[0])} of the variance, which "
            f"{side} the {percent(ONE_MARKET_SHARE)} that Haldrup suggests for one market."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each component."""
        shares = {"share": self.shares, "cumulative": self.shares.cumsum()}
        return pd.DataFrame({"eigenvalue": self.eigenvalues, **shares})


def _oriented(loadings: np.ndarray, names: pd.Index, what: str) -> pd.DataFrame:
    """Label loadings, with the arbitrary signs set so that each column's sum is positive."""
    numbers = pd.RangeIndex(1, loadings.shape[1] + 1, name=what)
    return pd.DataFrame(loadings * np.where(loadings.sum(axis=0) < 0, -1, 1), names, numbers)


def principal_components(prices: Any, *, standardise: bool = True) -> PrincipalComponents:
    """Decompose the variance of stationary prices (Haldrup 2003, equations 13 and 14).

    Parameters
    ----------
    prices : DataFrame or array_like
        Changes, where prices are integrated; see also `remove_factors`.
    standardise : bool
        Use the correlation matrix, and not the covariance matrix.
    """
    panel = as_panel(prices)
    values, vectors = np.linalg.eigh(panel.corr() if standardise else panel.cov())
    loadings = _oriented(vectors[:, ::-1], panel.columns, "component")
    return PrincipalComponents(
        method=f"Principal components of the {'correlations' if standardise else 'covariances'}",
        eigenvalues=pd.Series(values[::-1].clip(0), loadings.columns),
        loadings=loadings,
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FactorModel(HypothesisTest):
    """A factor model of the correlations, and the test that its factors are enough.

    Attributes
    ----------
    loadings : DataFrame
        Rotated by varimax, so that each price tends to load on one factor.
    uniqueness : Series
        The share of each price's variance that is its own.
    """

    loadings: pd.DataFrame
    uniqueness: pd.Series


def most_factors(series: int) -> int:
    """Return the most factors that the correlations of `series` prices can identify."""
    return max(m for m in range(series) if (series - m) ** 2 >= series + m)


def factor_analysis(prices: Any, *, count: int = 1) -> FactorModel:
    r"""Fit :math:`R = LL' + \Psi` by maximum likelihood (Haldrup 2003, equation 15).

    The statistic is the likelihood ratio against a free correlation matrix, with Bartlett's
    correction. It takes the periods to be independent.

    Parameters
    ----------
    prices : DataFrame or array_like
        Stationary prices, or changes.
    count : int
        The number of factors.
    """
    from scipy.optimize import minimize
    from statsmodels.multivariate.factor_rotation import rotate_factors

    panel = as_panel(prices, least_series=3)
    (length, series), r = panel.shape, panel.corr().to_numpy()
    if check_count("count", count, 1) > most_factors(series):
        raise InputError(f"{series} series identify at most {most_factors(series)} factors.")
    if np.linalg.matrix_rank(r, tol=1e-10) < series:
        raise InputError("The prices are collinear, or outnumber the periods. Leave some out.")
    alone, bounds = 1 / np.diag(np.linalg.inv(r)), [(np.log(_LEAST_UNIQUENESS), 0)] * series
    starts = np.log([alone * (1 - count / (2 * series)), np.full(series, 0.5)])
    options = {"jac": True, "bounds": bounds, "tol": 1e-12}
    fit = min((minimize(_misfit, x, (r, count), **options) for x in starts), key=lambda f: f.fun)
    uniqueness = pd.Series(np.exp(fit.x), panel.columns)
    loadings = _loadings(fit.x, r, count)[0]
    loadings = rotate_factors(loadings, "varimax")[0] if count > 1 else loadings
    loadings = loadings[:, np.argsort(-(loadings**2).sum(axis=0))]
    statistic = float((length - 1 - (2 * series + 5) / 6 - 2 * count / 3) * fit.fun)
    inference = Inference(pvalue=1.0, critical_values={})
    notes = ["These factors fit any correlations of so few prices, so there is nothing to test."]
    if df := ((series - count) ** 2 - series - count) // 2:
        inference, notes = distribution_inference(statistic, chi2(df), "upper"), []
    if len(edge := uniqueness.index[uniqueness < 1.001 * _LEAST_UNIQUENESS]):
        notes.append(f"The fit leaves {listing(edge)} no variance of its own, and is on its edge.")
    return FactorModel(
        method="Maximum-likelihood factor analysis",
        null=f"{count} {'factor is' if count == 1 else 'factors are'} enough",
        alternative="more are needed",
        statistic=statistic,
        df=df,
        nobs=length,
        loadings=_oriented(loadings, panel.columns, "factor"),
        uniqueness=uniqueness,
        notes=tuple(notes),
        **inference,
    )


def _loadings(logs: np.ndarray, r: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the best loadings for given log uniquenesses, and the eigenvalues left unfitted."""
    scale = np.exp(logs / 2)
    values, vectors = np.linalg.eigh(r / np.outer(scale, scale))
    common = np.maximum(values[-count:] - 1, 0)
    left = np.append(values[:-count], values[-count:] - common)
    return scale[:, None] * vectors[:, -count:] * np.sqrt(common), left


def _misfit(logs: np.ndarray, r: np.ndarray, count: int) -> tuple[float, np.ndarray]:
    loadings, left = _loadings(logs, r, count)
    gradient = 1 + ((loadings**2).sum(axis=1) - 1) / np.exp(logs)
    return float(np.sum(left - np.log(left) - 1)), gradient
