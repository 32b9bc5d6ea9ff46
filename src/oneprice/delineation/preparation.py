"""What the tests do to prices first: take out common factors, form gaps, and find a block."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from oneprice.core.arguments import either
from oneprice.core.checks import as_panel
from oneprice.core.errors import InputError, listing
from oneprice.core.least_squares import ols
from oneprice.core.regressors import as_matrix, controls
from oneprice.core.samples import FEW_OBSERVATIONS, position_of
from oneprice.core.seasons import Seasons, Terms
from oneprice.core.types import PanelLike

_PERIODS_A_PLACE = 10


def remove_factors(
    prices: PanelLike,
    *,
    seasons: Seasons = None,
    factors: PanelLike | None = None,
    exog: PanelLike | None = None,
) -> pd.DataFrame:
    r"""Return prices net of seasonality and common factors (Haldrup 2003, equations 7 and 8).

    These are the residuals :math:`p^*_{it}` of :math:`p_{it} = b_{i0} + b_i' x_t + p^*_{it}`.
    Pass changes where prices or factors are integrated. Missing prices stay missing.

    Parameters
    ----------
    prices : DataFrame or array_like
    seasons : int or "calendar", optional
        Periods in a cycle, or the terms that the dates imply.
    factors : Series, DataFrame or array_like, optional
        Such as the price of an input, transformed as the prices are.
    exog : optional
        Another name for `factors`.
    """
    factors = either("exog", exog, "factors", factors)
    panel = as_panel(prices, least_series=1, gaps=True)
    seen = panel.notna().to_numpy()
    terms = controls(panel.index, seasons, factors, gaps=True, given=prices)
    check_covered(terms, panel.index, seen.any(axis=1))
    regressors, net = as_matrix(terms, len(panel)), np.full(panel.shape, np.nan)
    for position, (values, rows) in enumerate(zip(panel.to_numpy().T, seen.T, strict=True)):
        net[rows, position] = ols(values[rows], regressors[rows], list(terms)).residuals
    return pd.DataFrame(net, panel.index, panel.columns)


def check_covered(terms: Terms, index: pd.Index, needed: np.ndarray) -> None:
    """Refuse factors that lack a value in one of the `needed` periods."""
    for name, values in terms.items():
        if (absent := np.isnan(values) & needed).any():
            raise InputError(
                f"The {name} has missing values at {listing(index[absent])}, where the prices "
                "have values. Shorten the sample, or cover those dates."
            )


def price_gaps(prices: PanelLike, *, base: Hashable = None) -> pd.DataFrame:
    """Return every other price less that of `base`, by default the first column."""
    frame = as_panel(prices, least=0, gaps=True, constant=True)
    name = frame.columns[0 if base is None else position_of(frame.columns, base, "base")]
    others = frame.drop(columns=name)
    return others.sub(frame[name], axis=0).rename(columns=lambda other: f"{other} − {name}")


def fullest_block(logs: pd.DataFrame, most: int, favoured: list[str]) -> pd.DataFrame:
    """Return up to `most` places on the periods that they share, so chosen as to keep most prices.

    From the pair that shares most periods, each step adds the place that loses fewest. Ties go
    to the `favoured`, and the block keeps ten periods for each place.
    """
    names = sorted(logs, key=lambda name: (name not in favoured, str(name)))
    seen = logs[names].notna().to_numpy()
    shared = seen.T.astype(int) @ seen
    np.fill_diagonal(shared, -1)
    chosen = best = list(np.unravel_index(shared.argmax(), shared.shape))
    rows = seen[:, chosen].all(axis=1)
    largest = 2 * rows.sum()
    while len(chosen) < min(most, len(names)):
        kept = np.where(np.isin(np.arange(len(names)), chosen), -1, seen[rows].sum(axis=0))
        chosen = [*chosen, kept.argmax()]
        rows = rows & seen[:, chosen[-1]]
        if rows.sum() < max(FEW_OBSERVATIONS, _PERIODS_A_PLACE * len(chosen)):
            break
        if rows.sum() * len(chosen) >= largest:
            best, largest = chosen, rows.sum() * len(chosen)
    return logs.loc[:, logs.columns.isin([names[i] for i in best])].dropna()
