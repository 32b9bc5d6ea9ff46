"""Diebold and Yilmaz's table, for a stack of samples at once. A sample is a weighting of rows."""

from dataclasses import dataclass

import numpy as np

from oneprice.cointegration.var.responses import Dynamics, impulse_responses
from oneprice.core.compiled import compiled
from oneprice.core.least_squares import cholesky, cross_products

_CELLS_A_BATCH = 60_000


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a VAR, and how its table is made from them.

    Attributes
    ----------
    values : ndarray, (rows, 1 + (order + 1) series)
        A constant, the lags from the first, and then the series; zero where not `seen`. Each
        row is whole or unseen.
    """

    values: np.ndarray
    seen: np.ndarray
    series: int
    horizon: int
    kind: str

    def tables(self, weights: np.ndarray) -> np.ndarray:
        """Return a table for each row of `weights`; NaN where a sample is collinear."""
        return self._tables(self.values.T @ (weights[..., None] * self.values))

    def rolling(self, length: int, weights: np.ndarray | None = None) -> np.ndarray:
        """Return a table for every run of `length` rows."""
        values = self.values if weights is None else np.sqrt(weights)[:, None] * self.values
        values = np.ascontiguousarray(values)
        size = int(np.clip(_CELLS_A_BATCH // values.shape[1] ** 2, 1, length))
        firsts = range(0, len(values) - length + 1, size)
        batches = (_moving(values[first : first + size + length - 1], length) for first in firsts)
        return np.concatenate([self._tables(products) for products in batches])

    def shares(self, dynamics: Dynamics) -> np.ndarray:
        """Return the table of each VAR, in percent."""
        responses = impulse_responses(dynamics, self.horizon - 1, self.kind)
        parts = np.einsum("shij,shij->sij", responses, responses)
        return np.asarray(100 * parts / parts.sum(axis=-1, keepdims=True))

    def _tables(self, products: np.ndarray) -> np.ndarray:
        slopes, roots = _solved(products, self.series)
        tables, fitted = np.full(roots.shape, np.nan), ~np.isnan(roots[:, 0, 0])
        tables[fitted] = self.shares(Dynamics(slopes[fitted], roots[fitted] @ roots[fitted].mT))
        return tables


@compiled(fastmath={"contract"})
def _moving(values: np.ndarray, length: int) -> np.ndarray:
    """Return the cross-products of every run of `length` rows, each from the one before."""
    size = values.shape[1]
    products = np.empty((len(values) - length + 1, size, size))
    cross_products(np.ascontiguousarray(values[:length].T), 0, length, products[0])
    for run in range(1, len(products)):
        enters, leaves = values[run + length - 1], values[run - 1]
        for i in range(size):
            before, after, gained, lost = (
                products[run - 1, i],
                products[run, i],
                enters[i],
                leaves[i],
            )
            for j in range(size):
                after[j] = before[j] + gained * enters[j] - lost * leaves[j]
    return products


@compiled
def _solved(products: np.ndarray, series: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each VAR's slopes and the Cholesky factor of its shocks, overwriting `products`."""
    samples, size = products.shape[:2]
    regressors = size - series
    slopes = np.zeros((samples, (regressors - 1) // series, series, series))
    roots = np.zeros((samples, series, series))
    found, solved = np.empty((regressors, series)), np.empty(series)
    for s in range(samples):
        factor = products[s]
        if not cholesky(factor, size):
            roots[s, 0, 0] = np.nan
            continue
        # Back-substitution for all the equations at once, which run innermost.
        for j in range(regressors):
            for i in range(series):
                found[j, i] = factor[regressors + i, j]
        for j in range(regressors - 1, 0, -1):
            for i in range(series):
                solved[i] = found[j, i] / factor[j, j]
            for k in range(1, j):
                weight, row = factor[j, k], found[k]
                for i in range(series):
                    row[i] -= weight * solved[i]
            lag, giver = divmod(j - 1, series)
            for i in range(series):
                slopes[s, lag, i, giver] = solved[i]
        for i in range(series):
            for j in range(i + 1):
                roots[s, i, j] = factor[regressors + i, regressors + j]
    return slopes, roots


def block_weights(rng: np.random.Generator, count: int, rows: int, span: int) -> np.ndarray:
    """Draw the weights of a bootstrap, one for each block of rows, for samples of `span` rows."""
    blocks = np.arange(rows) // round(span ** (1 / 3))
    return rng.standard_exponential((count, blocks[-1] + 1))[:, blocks]
