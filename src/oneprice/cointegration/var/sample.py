"""The periods that an error-correction regression can use, and its regressors in them.

Every method takes a stack of paths, (..., periods, series), so that the data and their bootstrap
samples go through the same lines.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.least_squares import QR_TOLERANCE
from oneprice.core.regressors import as_matrix
from oneprice.core.samples import sample_notes, shared_periods, short_sample_notes
from oneprice.core.seasons import Seasons, Terms, seasonal_terms
from oneprice.core.types import PanelLike
from oneprice.unitroot.holes import padded, reach_of

# Prices closer than this share of their size differ only by rounding.
_ROUNDING = 1e-12
_SPARE_PERIODS = 5
_CELLS_A_CHUNK = 400_000


@dataclass(frozen=True, eq=False)
class Sample:
    """Prices set out for a model with `order` lags in levels.

    Attributes
    ----------
    values : ndarray, (periods, series)
        The prices. A hole holds a placeholder, which no row of a regression touches.
    seen : ndarray
        Whether each period has its prices.
    rows : ndarray
        The periods that have their prices and all the lags.
    """

    prices: pd.DataFrame
    values: np.ndarray
    seen: np.ndarray
    order: int
    rows: np.ndarray
    notes: tuple[str, ...]

    @property
    def nobs(self) -> int:
        """The rows of a regression."""
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        """The series, as text."""
        return [str(name) for name in self.prices.columns]

    @property
    def periods(self) -> pd.Index:
        """The dates of the rows."""
        return self.prices.index[self.rows]

    @property
    def rounding(self) -> float:
        """The largest difference between two gaps that still counts as a tie."""
        return _ROUNDING * float(np.abs(self.values).max())

    @property
    def chunk(self) -> int:
        """The replications in one task of a simulation."""
        return int(np.clip(_CELLS_A_CHUNK // (self.values.size * (self.order + 1)), 16, 256))

    def span_before(self, lag: int) -> slice | np.ndarray:
        """Return the periods `lag` before the rows; without holes a slice, which copies nothing."""
        first, last = self.rows[[0, -1]] - lag
        return slice(first, last + 1) if last - first < self.nobs else self.rows - lag

    def levels(self, paths: np.ndarray, lag: int = 1) -> np.ndarray:
        """Return the levels, `lag` periods before each row."""
        return np.take(paths, self.rows - lag, axis=-2)

    def changes(self, paths: np.ndarray, lag: int = 0) -> np.ndarray:
        """Return the changes, `lag` periods before each row."""
        return self.levels(paths, lag) - self.levels(paths, lag + 1)

    def lagged_changes(self, paths: np.ndarray, lags: int | None = None) -> np.ndarray:
        """Return every series' change at lag 1, then at lag 2, and so on."""
        count = self.order - 1 if lags is None else lags
        none = np.empty((*paths.shape[:-2], self.nobs, 0))
        return np.concatenate([none, *(self.changes(paths, j + 1) for j in range(count))], axis=-1)

    def lag_names(self) -> list[str]:
        """Name the columns of `lagged_changes`."""
        return [f"Δ{name} lag {j}" for j in range(1, self.order) for name in self.names]

    def seasonal(self, seasons: Seasons) -> Terms:
        """Return the seasonal terms, less those of seasons that the holes leave without a row."""
        kept: Terms = {}
        for name, term in seasonal_terms(self.prices.index, seasons).items():
            terms = {"constant": np.ones(len(term))} | kept | {name: term}
            triangle = np.linalg.qr(as_matrix(terms, len(term))[self.rows], mode="r")
            if abs(np.asarray(triangle)[-1, -1]) > QR_TOLERANCE * len(term):
                kept[name] = term
        return kept

    def require(self, coefficients: int) -> None:
        """Refuse a sample that is too short for an equation with so many coefficients."""
        if self.nobs < (needed := coefficients + _SPARE_PERIODS):
            raise InputError(
                f"The sample is too short: {listing(repr(name) for name in self.names)} have "
                f"{self.nobs} periods with every price and lag, and this model needs at least "
                f"{needed}. Use fewer lags or terms, or a longer sample."
            )


def sample_of(prices: PanelLike, order: int, *, pair: bool = False, **further: Any) -> Sample:
    """Take prices through the door. `further` names the other inputs, for the notes."""
    panel = shared_periods(prices)
    if pair and panel.shape[1] != 2:
        raise InputError(
            f"This model is for two series, the place and then its source; got {panel.shape[1]}. "
            "Pass two columns."
        )
    seen = panel.iloc[:, 0].notna().to_numpy()
    rows = 1 + np.flatnonzero(reach_of(seen) >= order - 1)
    values = np.column_stack([padded(column) for column in panel.to_numpy().T])
    notes = sample_notes(prices, panel, **further) + short_sample_notes(len(rows))
    sample = Sample(panel, values, seen, order, rows, notes)
    sample.require(order * panel.shape[1])
    return sample
