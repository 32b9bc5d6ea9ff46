"""Johansen's reduced-rank regression on the rows that exist, for a stack of samples."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oneprice.cointegration.var.model import CASES
from oneprice.cointegration.var.process import Process, fitted_process, level_slopes
from oneprice.cointegration.var.reduced_rank import (
    loadings,
    maximise,
    signal,
    triangle_of,
    unrestricted,
)
from oneprice.cointegration.var.sample import Sample
from oneprice.cointegration.var.stacks import basis_of, net_of
from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.least_squares import QR_TOLERANCE, ols
from oneprice.core.regressors import as_matrix
from oneprice.core.seasons import Terms


class Estimates(NamedTuple):
    """A stack of fits. The top of β is the identity, and `slopes` are the VAR's in levels."""

    alpha: np.ndarray
    beta: np.ndarray
    slopes: np.ndarray
    residuals: np.ndarray


@dataclass(frozen=True, eq=False)
class System:
    """An error-correction model of some rank, with its `free` and `restricted` terms."""

    sample: Sample
    rank: int
    free: Terms
    restricted: Terms

    @property
    def series(self) -> int:
        """The number of prices, q."""
        return self.sample.values.shape[1]

    @property
    def width(self) -> int:
        """The length of a cointegrating vector."""
        return self.series + len(self.restricted)

    @cached_property
    def triangle(self) -> np.ndarray:
        """R of the data's own `columns`, as a stack of one."""
        return triangle_of(self.columns(self.sample.values[None]))

    def columns(self, paths: np.ndarray) -> np.ndarray:
        """Return the lagged changes, the lagged levels and the changes, net of the free terms."""
        sample, length = self.sample, paths.shape[1]
        # Time runs along the last axis here, so that each column is copied in one piece.
        levels, terms = paths.mT, as_matrix(self.restricted, length).T
        changes, before = np.diff(levels), sample.span_before
        blocks = [changes[..., before(lag + 1)] for lag in range(1, sample.order)]
        fixed = np.broadcast_to(terms[:, before(1)], (len(paths), len(terms), sample.nobs))
        blocks += [levels[..., before(1)], fixed, changes[..., before(1)]]
        basis = basis_of(as_matrix(self.free, length)[sample.rows])
        return net_of(basis, np.concatenate(blocks, axis=1).mT)

    def long_run(self, triangles: np.ndarray) -> np.ndarray:
        """Return the corner that stands for the levels and the changes, net of the short run."""
        size = self.width + self.series
        return triangles[:, -size:, -size:]

    def vectors(self, triangles: np.ndarray, rank: int) -> np.ndarray:
        """Return the `rank` strongest relations, on no particular scale."""
        model = unrestricted(rank, self.width, self.series)
        return maximise(self.long_run(triangles), model, None)[0]

    def last_relation(self, triangles: np.ndarray) -> np.ndarray:
        """Return the likelihood ratio of the model's rank against one less."""
        strengths = np.linalg.svd(signal(self.long_run(triangles), self.width), compute_uv=False)
        return self.sample.nobs * np.log1p(strengths[:, self.rank - 1] ** 2)

    def estimates(self, columns: np.ndarray, triangles: np.ndarray) -> Estimates:
        """Return the maximum-likelihood estimates of each sample."""
        series, lags = self.series, self.sample.order - 1
        beta = self.vectors(triangles, self.rank)
        beta = beta @ np.linalg.inv(beta[:, : self.rank])
        beta[:, : self.rank] = np.eye(self.rank)
        model = unrestricted(self.rank, self.width, series)
        alpha = loadings(self.long_run(triangles), model, beta)
        pi, short = alpha @ beta.mT, lags * series
        # These weights turn the levels and the changes into the changes less their correction.
        identity = np.broadcast_to(np.eye(series), (len(pi), series, series))
        weights = np.concatenate([-pi.mT, identity], axis=1)
        top = triangles[:, :short]
        gammas = np.linalg.solve(top[..., :short], top[..., short:] @ weights)
        residuals = columns @ np.concatenate([-gammas, weights], axis=1)
        gammas = gammas.reshape(len(pi), lags, series, series).mT
        return Estimates(alpha, beta, level_slopes(pi[..., :series], gammas), residuals)

    def process(self, beta: np.ndarray, share: float = 1.0) -> Process:
        """Return the model fitted at the relations `beta`, with `share` of their speeds."""
        values = self.sample.values
        offset = as_matrix(self.restricted, len(values)) @ beta[self.series :]
        return fitted_process(self.sample, values, beta[: self.series], offset, self.free, share)


def system_of(sample: Sample, rank: int, deterministic: str, dummies: Terms) -> System:
    """Set out the model, refusing prices that it cannot tell apart."""
    check_choice("deterministic", deterministic, CASES)
    case, (length, series) = CASES[deterministic], sample.values.shape
    polynomial = {"constant": np.ones(length), "trend": np.arange(1.0, length + 1)}
    free = dict(list(polynomial.items())[: case.free]) | dummies
    free = {name: term for name, term in free.items() if term[sample.rows].any()}
    system = System(sample, rank, free, {name: polynomial[name] for name in case.restricted})
    sample.require(len(free) + system.width + sample.order * series)
    # `ols` names whichever regressor the others explain. With the changes among them, it also
    # refuses a model that fits exactly.
    terms = as_matrix(free | system.restricted, length)[sample.rows]
    values, quoted = sample.values, [f"'{name}'" for name in sample.names]
    blocks = [terms, sample.levels(values), sample.lagged_changes(values), sample.changes(values)]
    names = [*free, *system.restricted, *quoted, *sample.lag_names()]
    ols(sample.rows, np.column_stack(blocks), [*names, *(f"the change in {q}" for q in quoted)])
    _check_normalisable(system)
    return system


def _check_normalisable(system: System) -> None:
    beta = system.vectors(system.triangle, system.rank)[0, : system.series]
    top = basis_of(beta * system.sample.values.std(axis=0)[:, None])[: system.rank]
    if np.linalg.svd(top, compute_uv=False)[-1] < QR_TOLERANCE:
        first = listing(repr(name) for name in system.sample.names[: system.rank])
        raise InputError(f"The relations cannot be solved for {first}. Put other series first.")
