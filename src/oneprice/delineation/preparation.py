"""Common factors, lags and price gaps: what the tests do to prices first."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame, as_panel
from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.least_squares import ols
from oneprice.delineation.seasons import Seasons, seasonal_terms
from oneprice.unitroot.design import Terms

# Haldrup's guideline (section 2.2.2).
FEW_OBSERVATIONS = 30


def short_sample_notes(length: int) -> tuple[str, ...]:
    """Return the warning that a sample below Haldrup's guideline carries."""
    if length >= FEW_OBSERVATIONS:
        return ()
    return (
        f"Only {length} observations: price tests need about {FEW_OBSERVATIONS} at the least, "
        "so no conclusion here is firm.",
    )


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


def as_gaps(gaps: Any, spare: int) -> pd.DataFrame:
    """Return one or more checked gaps, with `spare` more periods than there are gaps."""
    frame = as_frame(gaps)
    return as_panel(frame, least=frame.shape[1] + spare, least_series=1)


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


def position_of(columns: pd.Index, name: Hashable, argument: str) -> int:
    """Return the position of the series that an argument names."""
    if not isinstance(name, Hashable) or name not in columns:
        raise InputError(
            f"{argument}: there is no series {name!r}. Did you mean '{nearest(name, columns)}'? "
            f"The series are {listing(columns, 10)}."
        )
    return int(columns.get_loc(name))


def remove_factors(prices: Any, *, seasons: Seasons = None, factors: Any = None) -> pd.DataFrame:
    r"""Return prices net of seasonality and common factors (Haldrup 2003, equations 7 and 8).

    These are the residuals :math:`p^*_{it}` of :math:`p_{it} = b_{i0} + b_i' x_t + p^*_{it}`.
    Pass changes where prices or factors are integrated.

    Parameters
    ----------
    prices : DataFrame or array_like
    seasons : int or "calendar", optional
        Periods in a cycle, or the terms that the dates imply.
    factors : Series, DataFrame or array_like, optional
        Such as the price of an input, transformed as the prices are.
    """
    panel = as_panel(prices, least_series=1)
    terms = controls(panel.index, seasons, factors)
    regressors = as_matrix(terms, len(panel))
    return panel.apply(lambda series: ols(series, regressors, list(terms)).residuals)


def price_gaps(prices: Any, *, base: Hashable = None) -> pd.DataFrame:
    """Return every other price less that of `base`, by default the first column."""
    frame = as_frame(prices, least_series=2)
    name = frame.columns[0 if base is None else position_of(frame.columns, base, "base")]
    others = frame.drop(columns=name)
    return others.sub(frame[name], axis=0).rename(columns=lambda other: f"{other} − {name}")


def looks_like_indices(prices: Any) -> bool:
    """Say whether prices, in levels or logs, share a base period or base year of 100 (or 1)."""
    frame = as_frame(prices).dropna(axis=1, how="all")
    if frame.shape[1] < 2:
        return False
    for levels in (frame, np.exp(frame.clip(upper=50))):
        if ((levels - 1).abs() < 1e-9).all(axis=1).any():
            return True
        # Indices are published to one decimal, so a base year averages 100 within 0.05.
        means = (levels.rolling(periods).mean() for periods in (1, 4, 12, 36, 52))
        if any(((mean - 100).abs() <= 0.05).all(axis=1).any() for mean in means):
            return True
    return False
