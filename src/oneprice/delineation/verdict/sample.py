"""A ragged panel, and the periods on which its prices are tested together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from oneprice.core.lags import Lags
from oneprice.core.seasons import deseasonalised

Gaps = Literal["longest", "close"]


@dataclass(frozen=True, eq=False)
class Sample:
    """Prices with their seasonal terms and common factors, as arrays, and how to test them."""

    values: np.ndarray
    seasonals: np.ndarray
    factors: np.ndarray
    gaps: Gaps
    lags: Lags
    max_lags: int | None

    def window(self, rows: slice) -> "Sample":
        """Return the same for some periods."""
        arrays = {name: getattr(self, name)[rows] for name in ("values", "seasonals", "factors")}
        return replace(self, **arrays)

    @cached_property
    def _seen(self) -> np.ndarray:
        return ~np.isnan(self.values) & ~np.isnan(self.factors).any(axis=1, keepdims=True)

    def rows(self, *columns: int) -> np.ndarray:
        """Return the periods on which some prices are tested together."""
        rows = np.flatnonzero(self._seen[:, list(columns)].all(axis=1))
        if self.gaps == "close":
            return rows
        return max(reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)), key=len)

    def seasonal(self, rows: np.ndarray) -> np.ndarray:
        """Return the seasonal terms of `rows`, or none if these are too few to estimate them."""
        terms = self.seasonals[rows]
        return terms if len(rows) >= 2 * (terms.shape[1] + 1) else terms[:, :0]

    def adjusted(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Return a series less its seasonal pattern, if it clearly has one."""
        return deseasonalised(values, self.seasonal(rows))
