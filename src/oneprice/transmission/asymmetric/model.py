"""Enders and Siklos's two steps, and the search for their threshold, on a stack of samples."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oneprice.cointegration.var.sample import Sample
from oneprice.cointegration.var.stacks import basis_of, net_of
from oneprice.core import assumptions
from oneprice.core.regressors import as_matrix
from oneprice.core.seasons import Terms
from oneprice.transmission.scan import ends_a_run, gains

MODELS = {"tar": "threshold autoregression", "mtar": "momentum threshold autoregression"}


class Split(NamedTuple):
    """For each sample: its threshold, and the F statistics of no adjustment and of symmetry."""

    threshold: np.ndarray
    phi: np.ndarray
    symmetry: np.ndarray


@dataclass(frozen=True, eq=False)
class Model:
    """A pair of prices, and how their gap may adjust.

    Attributes
    ----------
    terms : dict of ndarray
        The deterministic terms of the long-run relation.
    momentum : bool
        The regime depends on the gap's last change, not on its level.
    threshold : float or None
        None is searched for.
    """

    sample: Sample
    terms: Terms
    momentum: bool
    lags: int
    threshold: float | None
    trim: float

    @property
    def short_run_terms(self) -> Terms:
        """The terms that the relation's own imply for the changes: a constant and the seasons."""
        return {name: term for name, term in self.terms.items() if name != "trend"}

    @cached_property
    def _basis(self) -> np.ndarray:
        seen = self.sample.seen
        return basis_of(as_matrix(self.terms, len(seen)) * seen[:, None])

    def relation(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the slope of the first price on the second, and the gap: (samples, periods, 1)."""
        net = net_of(self._basis, paths * self.sample.seen[:, None])
        place, source = net[..., :1], net[..., 1:]
        slope = (source.mT @ place) / (source.mT @ source)
        return slope[:, 0, 0], place - slope * source

    def violations(self) -> assumptions.Violations:
        """Say what is amiss with the pair, for a model that takes the relation as given."""
        gap = np.where(
            self.sample.seen, self.relation(self.sample.values[None])[1][0, :, 0], np.nan
        )
        name = " - ".join(self.sample.names)
        return assumptions.inflated(self.sample.prices) or assumptions.unlinked({name: gap})

    def indicator(self, gaps: np.ndarray) -> np.ndarray:
        """Return what the threshold applies to, in each row."""
        return (self.sample.changes(gaps, 1) if self.momentum else self.sample.levels(gaps))[..., 0]

    def above(self, indicator: np.ndarray, threshold: np.ndarray) -> np.ndarray:
        """Say which rows are in the upper regime, which includes the threshold itself."""
        return indicator >= threshold[:, None] - self.sample.rounding

    def parts(self, gaps: np.ndarray, threshold: np.ndarray) -> np.ndarray:
        """Return the lagged gap in two columns: in the upper regime, and in the lower."""
        above = self.above(self.indicator(gaps), threshold)[..., None]
        return self.sample.levels(gaps) * np.concatenate([above, ~above], axis=-1)

    def split(self, gaps: np.ndarray) -> Split:
        """Fit both regimes to each gap, at the model's threshold or at the one of least SSR."""
        sample, indicator = self.sample, self.indicator(gaps)
        order = np.argsort(indicator, axis=1)
        ordered = np.take_along_axis(indicator, order, axis=1)
        blocks = [sample.lagged_changes(gaps, self.lags), sample.levels(gaps), sample.changes(gaps)]
        columns = np.concatenate(blocks, axis=-1)[np.arange(len(gaps))[:, None], order]
        basis, triangle = np.linalg.qr(columns)
        linear_gain, linear_ssr = triangle[:, -2, -1] ** 2, triangle[:, -1, -1] ** 2
        residuals = basis[..., -1:] * triangle[:, -1:, -1:]
        by_cut = gains(basis[..., :-1], columns[..., -2:-1], residuals)
        candidates = self._candidates(gaps)
        by_cut = np.where(self._may_cut(ordered, candidates), by_cut, -np.inf)
        best = np.arange(len(gaps)), by_cut.argmax(axis=1)
        gain = np.where(np.isfinite(by_cut[best]), by_cut[best], np.nan)
        variance = (linear_ssr - gain) / (sample.nobs - self.lags - 2)
        beyond = candidates > ordered[best][:, None] + sample.rounding
        threshold = np.where(beyond, candidates, np.inf).min(axis=1)
        return Split(threshold, (linear_gain + gain) / 2 / variance, gain / variance)

    def _candidates(self, gaps: np.ndarray) -> np.ndarray:
        """Return the thresholds to try, the lowest first.

        A search starts at the ceil(trim n)-th smallest value. As in R's apt, that is counted among
        all the values, those lost to lags included.
        """
        if self.threshold is not None:
            return np.full((len(gaps), 1), self.threshold)
        seen, first = self.sample.seen, max(math.ceil(self.trim * self.sample.nobs - 1e-9), 1) - 1
        values = (
            np.diff(gaps[..., 0])[:, seen[1:] & seen[:-1]] if self.momentum else gaps[:, seen, 0]
        )
        return np.partition(values, first, axis=1)[:, first:]

    def _may_cut(self, ordered: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Say at which of the sorted rows the lower regime may end."""
        above, nobs = self.above(ordered, candidates[:, 0]), self.sample.nobs
        if self.threshold is not None:
            return np.diff(above, axis=1, append=above[:, -1:])
        inside = np.arange(1, nobs + 1) < nobs - math.floor(self.trim * nobs + 1e-9)
        return ends_a_run(ordered, self.sample.rounding) & np.roll(above, -1, axis=1) & inside
