"""The error-correction regression of each price, given the long-run relations."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.least_squares import Fit
from oneprice.core.seasons import Terms
from oneprice.unitroot.design import fit_series

LEAST_DF = 3


class Equation(NamedTuple):
    """A price's regression, the changes that it explains, and their positions among the periods."""

    fit: Fit
    changes: np.ndarray
    rows: np.ndarray


def complete_rows(response: np.ndarray, columns: Terms) -> np.ndarray:
    """Return the rows that have every term, so that nothing is joined across a hole."""
    whole = ~np.isnan(np.column_stack([response, *columns.values()])).any(axis=1)
    if whole.sum() < (needed := len(columns) + LEAST_DF):
        raise InputError(
            f"The prices have too many gaps: only {whole.sum()} periods have every term of the "
            f"regression, and {needed} are needed. Use fewer lags or series."
        )
    return np.flatnonzero(whole)


def equations_of(
    prices: pd.DataFrame,
    relations: pd.DataFrame,
    lags: int,
    terms: Terms,
    *,
    lag_name: str = "Δ{} lag {}",
    relations_last: bool = False,
) -> dict[Hashable, Equation]:
    """Regress each change on last period's relations, the lagged changes and `terms`, so ordered.

    Every input has a value for each period, NaN in a hole. `relations_last` reverses the order.
    """
    changes = prices.diff()
    levels = {str(name): values.shift().to_numpy() for name, values in relations.items()}
    earlier = {
        lag_name.format(name, lag): values.to_numpy()
        for lag in range(1, lags + 1)
        for name, values in changes.shift(lag).items()
    }
    columns = terms | earlier | levels if relations_last else levels | earlier | terms
    equations = {}
    for name, change in zip(prices, changes.to_numpy().T, strict=True):
        rows = complete_rows(change, columns)
        fit = fit_series(prices[name], change[rows], {k: x[rows] for k, x in columns.items()})
        equations[name] = Equation(fit, change[rows], rows)
    return equations
