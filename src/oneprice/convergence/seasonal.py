"""A gap's seasonal pattern, in a form that can be taken out of its simulated walks too."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from oneprice.convergence.search import carried_forward
from oneprice.core.errors import InputError
from oneprice.core.least_squares import ols
from oneprice.core.seasons import SEASONAL_LEVEL, Seasons, seasonal_terms


@dataclass(frozen=True, eq=False)
class Season:
    """The regression of a series' changes on those of the seasonal terms.

    Attributes
    ----------
    terms : ndarray
        Periods down.
    starts, ends : ndarray
        The periods between which the changes are taken.
    weights : ndarray
        From the changes to the terms' coefficients.
    """

    terms: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    weights: np.ndarray

    def removed(self, rows: np.ndarray) -> np.ndarray:
        """Return each row less its own estimated pattern."""
        return rows - (rows[:, self.ends] - rows[:, self.starts]) @ self.weights @ self.terms.T


def possible_jumps(gap: np.ndarray, splits: tuple[int, ...]) -> np.ndarray:
    """Return the dates of the window's largest changes, up to a tenth of the sample."""
    window = np.array(splits, dtype=int)
    steps = np.diff(carried_forward(gap[None])[0], prepend=0.0)
    return window[np.argsort(-np.abs(steps[window]), kind="stable")][: max(len(gap) // 10, 1)]


def find_season(series: pd.Series, seasons: Seasons, splits: tuple[int, ...]) -> Season | None:
    """Return the seasonal regression if its F test is clearly significant.

    It is run on changes, which serve with a unit root or without. Those that may be a break are
    left out, or a jump in one January would pass for a pattern of all Januaries.
    """
    if not (named := seasonal_terms(series.index, seasons)):
        return None
    gap, terms = series.to_numpy(), np.column_stack(list(named.values()))
    seen = np.flatnonzero(~np.isnan(gap))
    # A season that is never observed has nothing to estimate.
    terms = _independent(terms - terms[seen].mean(axis=0), seen)
    usable = ~np.isin(seen[1:], possible_jumps(gap, splits))
    starts, ends = seen[:-1][usable], seen[1:][usable]
    changes, count = gap[ends] - gap[starts], terms.shape[1]
    try:
        fit = ols(changes, np.column_stack([ends - starts, terms[ends] - terms[starts]]))
    except InputError:
        return None
    if not (count and fit.ssr > 0):
        return None
    if fdtrc(count, fit.df, fit.f_statistic(fit.names[1:])) > SEASONAL_LEVEL:
        return None
    return Season(terms, starts, ends, (fit.regressors @ fit.inverse_gram)[:, 1:])


def _independent(terms: np.ndarray, seen: np.ndarray) -> np.ndarray:
    _, sizes, directions = np.linalg.svd(terms[seen], full_matrices=False)
    return terms @ directions[sizes > 1e-8].T
