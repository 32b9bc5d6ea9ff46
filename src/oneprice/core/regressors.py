"""Further regressors: common factors, seasons and lags."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame, as_panel
from oneprice.core.errors import InputError
from oneprice.core.seasons import Seasons, Terms, seasonal_terms


def factor_terms(index: pd.Index, factors: Any, *, gaps: bool = False) -> Terms:
    """Return the columns of `factors`, matched to `index` by date, or else by position."""
    if factors is None:
        return {}
    frame = as_frame(factors)
    if isinstance(factors, pd.Series | pd.DataFrame) and type(frame.index) is type(index):
        frame = frame.reindex(index)
    elif len(frame) != len(index):
        raise InputError(
            f"The prices have {len(index)} periods and the other regressors {len(frame)}. "
            "Give them the same dates."
        )
    panel = as_panel(frame.set_axis(index), least_series=1, gaps=gaps)
    return {f"factor '{name}'": series.to_numpy() for name, series in panel.items()}


def controls(index: pd.Index, seasons: Seasons, factors: Any) -> Terms:
    """Return a constant, the seasonal terms and the common factors."""
    constant = {"constant": np.ones(len(index))}
    return constant | seasonal_terms(index, seasons) | factor_terms(index, factors)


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
