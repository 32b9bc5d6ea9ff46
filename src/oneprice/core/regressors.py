"""Further regressors: common factors, seasons and lags."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_panel
from oneprice.core.matching import matched
from oneprice.core.seasons import Seasons, Terms, seasonal_terms


def factor_terms(index: pd.Index, factors: Any, *, gaps: bool = False, given: Any = None) -> Terms:
    """Return the columns of `factors`, matched to `index` as `core.matching.matched` does."""
    if factors is None:
        return {}
    frame = matched(factors, index, "the other regressors", gaps=gaps, given=given)
    panel = as_panel(frame, least_series=1, gaps=True)
    return {f"factor '{name}'": series.to_numpy() for name, series in panel.items()}


def controls(
    index: pd.Index, seasons: Seasons, factors: Any, *, gaps: bool = False, given: Any = None
) -> Terms:
    """Return a constant, the seasonal terms and the common factors."""
    terms = {"constant": np.ones(len(index))} | seasonal_terms(index, seasons)
    return terms | factor_terms(index, factors, gaps=gaps, given=given)


def as_matrix(terms: Terms, length: int) -> np.ndarray:
    """Stack terms as columns, of which there may be none."""
    return np.column_stack([np.empty((length, 0)), *terms.values()])


def lagged(series: Terms, lags: int, first: int = 1) -> Terms:
    """Return lags `first` to `lags` of each series, for the periods that have them all."""
    return {
        f"{name} lag {j}": values[lags - j : len(values) - j]
        for name, values in series.items()
        for j in range(first, lags + 1)
    }
