"""Zero restrictions on factor loadings: which prices a market's factor does not reach."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.distributions import Gamma
from oneprice.core.errors import InputError
from oneprice.core.inference import distribution_inference
from oneprice.core.results import names_of
from oneprice.core.samples import position_of, sample_notes, shared_periods
from oneprice.core.simulation import generator
from oneprice.core.types import PanelLike
from oneprice.delineation.comovement.components import (
    LEAST_UNIQUENESS,
    FactorModel,
    edge_notes,
    free_factors,
    in_levels,
    likelihood_ratio,
    most_factors,
    oriented,
    standard_scores,
)
from oneprice.delineation.comovement.fourth_moments import chi2_scale, free_directions, symmetric


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LoadingTest(FactorModel):
    """A factor model with some `loadings` held at zero, and the test of those zeros.

    Attributes
    ----------
    factor_correlations : DataFrame
    """

    factor_correlations: pd.DataFrame


@estimator
def loading_test(
    prices: PanelLike,
    markets: Sequence[Sequence[Hashable]],
    *,
    correlated: bool = True,
    robust: bool = True,
) -> LoadingTest:
    r"""Test that each market's factor moves only its own prices (Haldrup 2003, section 4.1.2).

    .. math:: R = L \Phi L' + \Psi, \qquad l_{ij} = 0 \text{ unless place } i
              \text{ is in market } j

    The statistic is the likelihood ratio against as many factors with free loadings, or against
    free correlations where the prices are too few to identify so many.

    Parameters
    ----------
    prices : DataFrame or array_like
        Stationary prices, or changes.
    markets : list of lists of names
        The places that each factor may move. A place can be in several lists, or in none: one
        list that leaves a place out tests that the common factor does not reach it.
    correlated : bool
        Let the factors be correlated, as those of markets with common costs are.
    robust : bool
        As in `factor_analysis`.
    """
    panel = shared_periods(prices, least_series=3)
    scores, pattern = standard_scores(panel), _Pattern(_free(panel.columns, markets), correlated)
    series, count = pattern.free.shape
    identified = count <= most_factors(series)
    wider = series * (count + 1) - count * (count - 1) // 2
    if (df := min(wider, series * (series + 1) // 2) - pattern.dimension()) < 1:
        raise InputError(
            "These zeros fit as well as free loadings whatever the prices, so there is nothing to "
            "test. Leave more places out of a market, or add places."
        )
    misfit, point = pattern.fit(scores.T @ scores / len(scores))
    loadings, root, own = pattern.parts(point)
    free_misfit = free_factors(scores, count, own)[0] if identified else 0.0
    statistic, scale = likelihood_ratio(misfit - free_misfit, scores, count), 1.0
    if robust:
        alternative = free_directions(loadings @ root) if identified else None
        null = pattern.directions(point)
        scale = chi2_scale(scores, pattern.covariance(point), null, alternative, df)
    table, signs = oriented(loadings, panel.columns, "factor"), np.sign(loadings.sum(axis=0))
    between = root @ root.T * np.outer(signs, signs)
    uniqueness = pd.Series(own, panel.columns)
    return LoadingTest(
        method="Likelihood-ratio test of zero loadings",
        names=names_of(panel),
        null="each factor moves only the places of its market",
        alternative="a factor reaches other places",
        statistic=statistic,
        df=df,
        nobs=len(scores),
        loadings=table + 0.0,
        uniqueness=uniqueness,
        factor_correlations=pd.DataFrame(between, table.columns, table.columns),
        notes=(*sample_notes(prices, panel), *edge_notes(uniqueness), *in_levels(panel)),
        **distribution_inference(statistic, Gamma(df / 2, 2 * scale), "upper"),
    )


def _free(places: pd.Index, markets: Sequence[Sequence[Hashable]]) -> np.ndarray:
    lists = [] if isinstance(markets, str) or not np.iterable(markets) else list(markets)
    if not lists or any(isinstance(m, str) or not np.iterable(m) or not len(m) for m in lists):
        raise InputError("markets must be a list of lists of names, such as [['A', 'B'], ['C']].")
    free = np.zeros((len(places), len(lists)), dtype=bool)
    for factor, market in enumerate(lists):
        free[[position_of(places, name, "markets") for name in market], factor] = True
    return free


@dataclass(frozen=True, eq=False)
class _Pattern:
    """Which loadings are `free`.

    A point holds those loadings, the log uniquenesses, and the lower triangle of a matrix whose
    rows, scaled to unit length, are a root of the factors' correlations.
    """

    free: np.ndarray
    correlated: bool

    @cached_property
    def _below(self) -> tuple[np.ndarray, ...]:
        return np.tril_indices(self.free.shape[1] if self.correlated else 0, -1)

    def parts(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the loadings, the root of the factors' correlations, and the uniquenesses."""
        first, last = np.count_nonzero(self.free), len(point) - len(self._below[0])
        free, logs, lower = point[:first], point[first:last], point[last:]
        loadings, root = np.zeros(self.free.shape), np.eye(self.free.shape[1])
        loadings[self.free], root[self._below] = free, lower
        return loadings, root / np.linalg.norm(root, axis=1, keepdims=True), np.exp(logs)

    def covariance(self, point: np.ndarray) -> np.ndarray:
        """Return the matrix that the model implies."""
        loadings, root, own = self.parts(point)
        return np.asarray(loadings @ root @ root.T @ loadings.T + np.diag(own))

    def directions(self, point: np.ndarray) -> np.ndarray:
        """Return the changes in that matrix that loadings, correlations and uniquenesses make."""
        (loadings, root, _), unit = self.parts(point), np.eye(len(self.free))
        (places, factors), (first, second) = np.nonzero(self.free), self._below
        left = [unit[places], loadings.T[first], unit]
        right = [(loadings @ root @ root.T).T[factors], loadings.T[second], unit]
        return symmetric(np.concatenate(left), np.concatenate(right))

    def dimension(self) -> int:
        """Count the parameters that the covariances identify, at a point chosen at random."""
        size = self.free.sum() + len(self.free) + len(self._below[0])
        directions = self.directions(generator(0).uniform(0.2, 0.8, size))
        return int(np.linalg.matrix_rank(directions.reshape(size, -1), tol=1e-9))

    def fit(self, r: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the least misfit to the correlations `r`, and its point."""
        from scipy.optimize import minimize

        leading = np.zeros(self.free.shape)
        for factor, members in enumerate(self.free.T):
            values, vectors = np.linalg.eigh(r[np.ix_(members, members)])
            leading[members, factor] = vectors[:, -1] * np.sqrt(values[-1])
        free, lower = leading[self.free], np.zeros(len(self._below[0]))
        bounds = [(None, None)] * len(free) + [(np.log(LEAST_UNIQUENESS), 0.0)] * len(r)
        options = {"jac": True, "bounds": bounds + [(None, None)] * len(lower), "tol": 1e-12}
        starts = [
            np.concatenate([share * free, np.full(len(r), np.log(1 - share**2)), lower])
            for share in (0.6, 0.9)
        ]
        best = min(
            (minimize(self._misfit, x, (r,), **options) for x in starts), key=lambda f: f.fun
        )
        return float(best.fun), best.x

    def _misfit(self, point: np.ndarray, r: np.ndarray) -> tuple[float, np.ndarray]:
        """Return tr(Σ⁻¹R) − ln |Σ⁻¹R| − q, and its gradient."""
        loadings, root, own = self.parts(point)
        common = loadings @ root
        inverse = np.linalg.inv(common @ common.T + np.diag(own))
        ratio = inverse @ r
        slope = inverse - ratio @ inverse
        by_root = 2 * loadings.T @ slope @ common
        by_root = (by_root - (by_root * root).sum(axis=1)[:, None] * root) * np.diag(root)[:, None]
        gradient = [(2 * slope @ common @ root.T)[self.free], np.diag(slope) * own]
        value = np.trace(ratio) - np.linalg.slogdet(ratio)[1] - len(r)
        return float(value), np.concatenate([*gradient, by_root[self._below]])
