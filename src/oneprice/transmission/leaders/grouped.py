"""A VAR for more series than the periods can bear, or for series that seldom overlap.

Each series responds to its own past, to that of the others as a group, and to that of the few
that clearly add to both. A lag that is missing counts as its series' mean.
"""

from dataclasses import dataclass, replace

import numpy as np

from oneprice.cointegration.var.responses import Dynamics
from oneprice.transmission.leaders.spillovers import Rows

_MOST_GIVERS = 3
# Coefficients are drawn towards zero as firmly as if so many periods had shown no effect.
_PRIOR_PERIODS = 5
_LEAST_EIGENVALUE = 0.05


@dataclass(frozen=True, eq=False)
class GroupedRows(Rows):
    """Rows of which any value may be missing. `givers` are the series that stand apart."""

    givers: tuple[int, ...] = ()

    def tables(self, weights: np.ndarray) -> np.ndarray:
        """Return a table for each row of `weights`."""
        return np.concatenate([self._table(slice(None), one) for one in weights])

    def rolling(self, length: int, weights: np.ndarray | None = None) -> np.ndarray:
        """Return a table for every run of `length` rows."""
        weights = np.ones(len(self.values)) if weights is None else weights
        runs = (slice(first, first + length) for first in range(len(weights) - length + 1))
        return np.concatenate([self._table(run, weights[run]) for run in runs])

    def _table(self, run: slice, weights: np.ndarray) -> np.ndarray:
        slopes, residuals, counted = self.fitted(run, weights)
        return self.shares(Dynamics(slopes[None], _covariance(residuals, counted)[None]))

    def fitted(self, run: slice, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the slopes, and the residuals with their weights, both (series, rows)."""
        series, values = self.series, self.values[run]
        lags = values[:, 1:-series].reshape(len(values), -1, series)
        counted, changes = self.seen[run, -series:].T * weights, values[:, -series:].T
        # Each equation's regressors, as combinations of the series: (equations, series, terms).
        own = np.eye(series)
        apart = [own[giver] * (1 - own[giver][:, None]) for giver in self.givers]
        mix = np.stack(
            [own, (1 - own) / max(np.mean(self.seen[:, -series:].sum(1)) - 1, 1), *apart], -1
        )
        terms = np.tensordot(lags, mix, (2, 1)).transpose(2, 0, 1, 3).reshape(series, len(lags), -1)
        terms = np.concatenate([terms, np.ones((series, len(lags), 1))], axis=-1)
        weighted = terms.mT * counted[:, None]
        sizes = np.maximum((terms**2).mean(axis=1), 1e-9)[:, None] * np.eye(terms.shape[-1])
        found = np.linalg.solve(
            weighted @ terms + _PRIOR_PERIODS * sizes, weighted @ changes[..., None]
        )
        slopes = mix @ found[:, :-1].reshape(series, lags.shape[1], -1).mT
        return slopes.transpose(2, 0, 1), changes - (terms @ found)[..., 0], counted


def with_givers(rows: GroupedRows) -> GroupedRows:
    """Set apart, one at a time, the series whose last value best explains what is left."""
    last = rows.values[:, 1 : 1 + rows.series]
    last = last - np.outer(mean := last.mean(axis=1), mean @ last / max(mean @ mean, 1e-9))
    for _ in range(min(_MOST_GIVERS, rows.series)):
        _, residuals, seen = rows.fitted(slice(None), np.ones(len(last)))
        residuals = residuals * seen
        errors = np.maximum(residuals**2 @ last**2, 1e-9)
        squares = (residuals @ last) ** 2 / errors * (1 - np.eye(rows.series))
        evidence = squares.sum(axis=0) / (rows.series - 1)
        evidence[list(rows.givers)] = 0
        # Where shocks are shared, one chance correlation shows in every equation.
        shared = np.mean(_correlations(residuals, seen)[0].clip(min=0))
        if evidence.max() < 1.5 + 2 * np.log(rows.series) * shared:
            break
        rows = replace(rows, givers=(*rows.givers, int(evidence.argmax())))
    return rows


def _correlations(residuals: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each pair's correlation and the periods behind it, and each standard deviation."""
    root = np.sqrt(weights)
    counts, products = root @ root.T, (root * residuals) @ (root * residuals).T
    squares = (weights * residuals**2) @ (weights > 0).T
    variances = np.diag(products) / np.maximum(np.diag(counts), 1e-9)
    found = products / np.maximum(np.sqrt(squares * squares.T), 1e-12)
    return found, counts, np.sqrt(np.where(variances > 0, variances, 1))


def _covariance(residuals: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the shocks' covariance, each correlation drawn towards that of one shared shock.

    From n periods it keeps n v / (1 + n v) of its distance, where v is the variance of the true
    distances (after Ledoit and Wolf 2003).
    """
    found, counts, sd = _correlations(residuals, weights)
    np.fill_diagonal(counts, 0)
    counts[counts < 3] = 0
    total = max(counts.sum(), 1)
    means = (counts * found).sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    mean = (counts * found).sum() / total
    target = np.outer(means, means) / mean if mean > 0.05 else np.zeros_like(found)
    noise = (1 - target**2) ** 2 * (counts > 0)
    spread = max((counts * (found - target) ** 2 - noise).sum() / total, 0)
    shrunk = target + (found - target) * counts * spread / np.maximum(noise + counts * spread, 1e-9)
    np.fill_diagonal(shrunk, 1)
    lengths, axes = np.linalg.eigh(shrunk)
    return np.asarray((axes * np.maximum(lengths, _LEAST_EIGENVALUE)) @ axes.T * np.outer(sd, sd))
