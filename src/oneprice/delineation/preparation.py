"""Prices net of common factors, and their gaps: what the tests do to prices first."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from oneprice.core.checks import as_frame, as_panel
from oneprice.core.least_squares import ols
from oneprice.core.regressors import as_matrix, controls
from oneprice.core.samples import position_of
from oneprice.core.seasons import Seasons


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
