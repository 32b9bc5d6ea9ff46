"""The asymmetric error-correction equation: its regressors, and its path after a shock."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneprice.transmission.asymmetric.model import Model

PLACE, SOURCE = 0, 1
_SIGNS = {1: " rise", -1: " fall", 0: ""}


class Term(NamedTuple):
    """A series' change at some lag: its rises (1), its falls (−1) or both (0)."""

    series: int
    lag: int
    sign: int

    def of(self, change: np.ndarray) -> np.ndarray:
        """Return the part of a change that the term covers."""
        return change * (self.sign * change >= 0)


@dataclass(frozen=True, eq=False)
class Equation:
    """The change in a price on its `terms`, then the gap in the upper and in the lower regime."""

    model: Model
    terms: tuple[Term, ...]

    @property
    def names(self) -> list[str]:
        """The regressors, in words."""
        series = self.model.sample.names
        changes = [f"Δ{series[i]} lag {lag}{_SIGNS[sign]}" for i, lag, sign in self.terms]
        return [*changes, "gap above", "gap below"]

    @property
    def contrasts(self) -> np.ndarray:
        """A row for each difference between a rise and a fall; the speeds' is the last."""
        unit, count = np.eye(len(self.terms) + 2), len(self.terms)
        rises = [term for term in self.terms if term.sign == 1]
        pairs = [(self.terms.index(t), self.terms.index(t._replace(sign=-1))) for t in rises]
        return np.array([unit[rise] - unit[fall] for rise, fall in [*pairs, (count, count + 1)]])

    def regressors(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each sample's regressors, and the slope and the threshold that they rest on."""
        model, (slope, gaps) = self.model, self.model.relation(paths)
        threshold = np.full(len(paths), model.threshold, dtype=float)
        if model.threshold is None:
            threshold = model.split(gaps).threshold
        changes = [model.sample.changes(paths, lag) for lag in range(model.lags + 1)]
        columns = [term.of(changes[term.lag][..., [term.series]]) for term in self.terms]
        return np.concatenate([*columns, model.parts(gaps, threshold)], axis=-1), slope, threshold

    def path(
        self,
        coefficients: np.ndarray,
        slope: np.ndarray,
        threshold: np.ndarray,
        shock: float,
        horizon: int,
    ) -> np.ndarray:
        """Return the place's move per unit of a lasting `shock` to the source, from rest."""
        before = self.model.sample.order
        changes = np.zeros((2, before + horizon + 1, len(slope)))
        changes[SOURCE, before] = shock
        gap = np.zeros(len(slope))
        for t in range(before, changes.shape[1]):
            moved = changes[PLACE, t - 1] - slope * changes[SOURCE, t - 1]
            gap += moved
            above = self.model.above((moved if self.model.momentum else gap)[:, None], threshold)
            change = gap * np.where(above[:, 0], coefficients[:, -2], coefficients[:, -1])
            for term, coefficient in zip(self.terms, coefficients.T, strict=False):
                change += coefficient * term.of(changes[term.series, t - term.lag])
            changes[PLACE, t] = change
        return changes[PLACE, before:].cumsum(axis=0).T / shock


def equation_of(model: Model, *, split_lags: bool, current: bool) -> Equation:
    """Return the equation with the source's changes first, and rises before falls."""
    signs, lags = (1, -1) if split_lags else (0,), range(1, model.lags + 1)
    source = [
        Term(SOURCE, lag, sign) for sign in signs for lag in ([0, *lags] if current else lags)
    ]
    return Equation(model, (*source, *(Term(PLACE, lag, sign) for sign in signs for lag in lags)))
