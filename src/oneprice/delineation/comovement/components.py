"""Principal components and maximum-likelihood factors of stationary prices."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core import assumptions
from oneprice.core.calls import estimator
from oneprice.core.checks import check_count
from oneprice.core.distributions import Gamma
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import percent
from oneprice.core.inference import Inference, distribution_inference
from oneprice.core.results import HypothesisTest, Plottable, Result, names_of
from oneprice.core.samples import sample_notes, shared_periods
from oneprice.core.types import PanelLike
from oneprice.delineation.comovement.fourth_moments import chi2_scale, free_directions

# The lower end of Haldrup's pragmatic 80 or 90 percent.
ONE_MARKET_SHARE = 0.8

LEAST_UNIQUENESS = 0.005
_MOST_SWEEPS = 200


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PrincipalComponents(Result, Plottable):
    """The `eigenvalues`, largest first, and their unit eigenvectors as columns of `loadings`.

    ``.plot(kind=...)`` draws "scree", the shares of variance, or "loadings".
    """

    _plots: ClassVar[Mapping[str, str]] = {
        "scree": "delineation.comovement.scree",
        "loadings": "delineation.comovement.loadings",
    }

    eigenvalues: pd.Series
    loadings: pd.DataFrame
    nobs: int = 0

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

    def _row(self) -> dict[str, Any]:
        return {"first_share": self.shares.iloc[0], "prices": len(self.shares), "nobs": self.nobs}

    def _terms(self) -> pd.DataFrame:
        return self.shares.rename("Share of component {}".format).to_frame("estimate")

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Loadings": self.loadings}


def in_levels(panel: pd.DataFrame) -> assumptions.Violations:
    """Say if series that are to be correlated seem to be integrated prices."""
    return assumptions.not_stationary(
        panel, "high correlations arise by chance", "Pass the changes (`prices.diff()`)"
    )


def oriented(loadings: np.ndarray, names: pd.Index, what: str) -> pd.DataFrame:
    """Label loadings, with the arbitrary signs set so that each column's sum is positive."""
    numbers = pd.RangeIndex(1, loadings.shape[1] + 1, name=what)
    return pd.DataFrame(loadings * np.where(loadings.sum(axis=0) < 0, -1, 1), names, numbers)


@estimator
def principal_components(prices: PanelLike, *, standardise: bool = True) -> PrincipalComponents:
    """Decompose the variance of stationary prices (Haldrup 2003, equations 13 and 14).

    Parameters
    ----------
    prices : DataFrame or array_like
        Changes, where prices are integrated; see also `remove_factors`.
    standardise : bool
        Use the correlation matrix, and not the covariance matrix.
    """
    panel = shared_periods(prices)
    values, vectors = np.linalg.eigh(panel.corr() if standardise else panel.cov())
    loadings = oriented(vectors[:, ::-1], panel.columns, "component")
    return PrincipalComponents(
        method=f"Principal components of the {'correlations' if standardise else 'covariances'}",
        names=names_of(panel),
        notes=sample_notes(prices, panel) + in_levels(panel),
        eigenvalues=pd.Series(values[::-1].clip(0), loadings.columns),
        loadings=loadings,
        nobs=len(panel.dropna()),
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FactorModel(HypothesisTest, Plottable):
    """A factor model of the correlations, and the test that its factors are enough.

    ``.plot()`` draws a heat map of the loadings.

    Attributes
    ----------
    loadings : DataFrame
        Rotated by varimax, so that each price tends to load on one factor.
    uniqueness : Series
        The share of each price's variance that is its own.
    """

    _plots: ClassVar[Mapping[str, str]] = {"loadings": "delineation.comovement.loadings"}

    loadings: pd.DataFrame
    uniqueness: pd.Series

    def _row(self) -> dict[str, Any]:
        test = {name: getattr(self, name) for name in ("statistic", "df", "pvalue", "nobs")}
        return {"common_share": 1 - self.uniqueness.mean(), **test}

    def _terms(self) -> pd.DataFrame:
        each = {
            f"{name} on factor {n}": value for (name, n), value in self.loadings.stack().items()
        }
        common = {"Share of variance in common": 1 - self.uniqueness.mean()}
        return pd.Series(common | each).to_frame("estimate")

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Loadings": self.loadings.assign(uniqueness=self.uniqueness)}


def most_factors(series: int) -> int:
    """Return the most factors that the correlations of `series` prices can identify."""
    return max(m for m in range(series) if (series - m) ** 2 >= series + m)


@estimator
def factor_analysis(prices: PanelLike, *, count: int = 1, robust: bool = True) -> FactorModel:
    r"""Fit :math:`R = LL' + \Psi` by maximum likelihood (Haldrup 2003, equation 15).

    The statistic is the likelihood ratio against a free correlation matrix, with Bartlett's
    correction. It takes the periods to be uncorrelated.

    Parameters
    ----------
    prices : DataFrame or array_like
        Stationary prices, or changes. The periods in which all have a value are used.
    count : int
        The number of factors. Zero tests that the prices have nothing in common.
    robust : bool
        Scale χ² by the data's fourth moments (Satorra and Bentler 1994), so that the p-value
        holds under changing volatility. If false, the prices are taken to be normal.
    """
    panel = shared_periods(prices, least_series=3)
    scores, series = standard_scores(panel), panel.shape[1]
    if check_count("count", count) > most_factors(series):
        raise InputError(f"{series} series identify at most {most_factors(series)} factors.")
    misfit, loadings, own = free_factors(scores, count)
    uniqueness = pd.Series(own, panel.columns)
    loadings = varimax(loadings) if count > 1 else loadings
    loadings = loadings[:, np.argsort(-(loadings**2).sum(axis=0))]
    statistic = likelihood_ratio(misfit, scores, count)
    inference = Inference(pvalue=1.0, critical_values={})
    notes = ["These factors fit any correlations of so few prices, so there is nothing to test."]
    if df := ((series - count) ** 2 - series - count) // 2:
        fitted, model = loadings @ loadings.T + np.diag(own), free_directions(loadings)
        scale = chi2_scale(scores, fitted, model, None, df) if robust else 1.0
        inference, notes = distribution_inference(statistic, Gamma(df / 2, 2 * scale), "upper"), []
    return FactorModel(
        method="Maximum-likelihood factor analysis",
        names=names_of(panel),
        null=f"{count} {'factor is' if count == 1 else 'factors are'} enough",
        alternative="more are needed",
        statistic=statistic,
        df=df,
        nobs=len(scores),
        loadings=oriented(loadings, panel.columns, "factor"),
        uniqueness=uniqueness,
        notes=(*sample_notes(prices, panel), *notes, *edge_notes(uniqueness), *in_levels(panel)),
        **inference,
    )


def varimax(loadings: np.ndarray) -> np.ndarray:
    """Rotate each pair of factors in turn to spread their squared loadings most (Kaiser 1958)."""
    rotated = loadings.copy()
    for _ in range(_MOST_SWEEPS):
        before = rotated.copy()
        for i, j in combinations(range(rotated.shape[1]), 2):
            plane = rotated[:, i] + 1j * rotated[:, j]
            plane *= np.exp(-0.25j * np.angle(np.mean(plane**4) - np.mean(plane**2) ** 2))
            rotated[:, i], rotated[:, j] = plane.real, plane.imag
        if np.allclose(rotated, before, rtol=0, atol=1e-10):
            break
    return rotated


def standard_scores(panel: pd.DataFrame) -> np.ndarray:
    """Return the complete periods with zero means and unit variances, refusing collinear prices."""
    values = panel.dropna().to_numpy()
    scores = (values - values.mean(axis=0)) / values.std(axis=0)
    if np.linalg.matrix_rank(scores.T @ scores / len(scores), tol=1e-10) < panel.shape[1]:
        raise InputError("The prices are collinear, or outnumber the periods. Leave some out.")
    return np.asarray(scores)


def free_factors(
    scores: np.ndarray, count: int, *starts: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the least misfit, its loadings and uniquenesses; `starts` are more of the last."""
    from scipy.optimize import minimize

    r, series = scores.T @ scores / len(scores), scores.shape[1]
    if count == 0:
        return float(-np.linalg.slogdet(r)[1]), np.empty((series, 0)), np.ones(series)
    alone, bounds = 1 / np.diag(np.linalg.inv(r)), [(np.log(LEAST_UNIQUENESS), 0)] * series
    points = np.log([alone * (1 - count / (2 * series)), np.full(series, 0.5), *starts])
    options = {"jac": True, "bounds": bounds, "tol": 1e-12}
    fit = min((minimize(_misfit, x, (r, count), **options) for x in points), key=lambda f: f.fun)
    return float(fit.fun), _loadings(fit.x, r, count)[0], np.exp(fit.x)


def likelihood_ratio(misfit: float, scores: np.ndarray, count: int) -> float:
    """Return the statistic of a difference in misfit, with Bartlett's correction."""
    length, series = scores.shape
    return float((length - 1 - (2 * series + 5) / 6 - 2 * count / 3) * max(misfit, 0))


def edge_notes(uniqueness: pd.Series) -> tuple[str, ...]:
    """Warn of a fit that leaves a price no variance of its own."""
    if len(edge := uniqueness.index[uniqueness < 1.001 * LEAST_UNIQUENESS]) == 0:
        return ()
    return (f"The fit leaves {listing(edge)} no variance of its own, and is on its edge.",)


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
