"""Comparisons over time that places which enter or leave cannot move."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd


def on_common_pairs(tables: Iterable[pd.DataFrame]) -> list[pd.DataFrame]:
    """Blank, in each period's table, the dispersion of the pairs that another period lacks.

    The rows are matched by their index. A period without any pair does not count.
    """
    tables = list(tables)
    seen = [table["dispersion"].dropna().index for table in tables]
    common = None
    for index in filter(len, seen):
        common = index if common is None else common.intersection(index)
    return [table.assign(dispersion=table["dispersion"].reindex(common)) for table in tables]


def _mean(values: np.ndarray) -> np.ndarray:
    return pd.DataFrame(values).mean().to_numpy()


def like_for_like(
    values: np.ndarray, mean: Callable[[np.ndarray], np.ndarray] = _mean, least_share: float = 0.0
) -> np.ndarray:
    """Return each period's mean, as it would be with the pairs of the period that has most.

    That period's mean is scaled by the ratio between the two on the pairs that both have.

    Parameters
    ----------
    values : ndarray
        A row for each pair and a column for each period, with NaN where a pair is not seen.
    mean : callable
        Of each column of such an array.
    least_share : float
        A period that has no more than this share of those pairs gets NaN.
    """
    if not values.size:
        return np.full(values.shape[1], np.nan)
    seen = ~np.isnan(values)
    fullest = int(seen.sum(axis=0).argmax())
    shared = seen & seen[:, [fullest]]
    own, base = (mean(np.where(shared, one, np.nan)) for one in (values, values[:, [fullest]]))
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.where(base == base[fullest], own, own * base[fullest] / base)
    enough = shared.sum(axis=0) > least_share * seen[:, fullest].sum()
    return np.where(enough & np.isfinite(scaled), scaled, np.nan)
