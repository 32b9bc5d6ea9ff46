"""One orthonormal basis for the Dickey-Fuller regressions of every lag order.

Giving up a row is the same as giving it a dummy, so the regressions with 0, 1, 2, ... lags, each
on its own longest sample, are nested: every order adds a row's dummy and a lag. With holes an
order gives up a row in every stretch, and it is cheaper to give each order a basis of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.lags import FIXED, T_SIG, LagChoice
from oneprice.unitroot.lane_gram import INNER

# Columns that every order has: constant, trend and lagged level.
BASE = 3
_LEVEL = 2


class Layout(NamedTuple):
    """One basis.

    Attributes
    ----------
    kept : ndarray
        One for each row that it uses, else zero.
    added : ndarray
        The columns after the first three: j for lag j, and -j for a dummy on row j - 1.
    orders : ndarray
        For each column the lag order whose regression it completes, or -1.
    common : bool
        The orders share one sample, to be compared by a criterion.
    """

    kept: np.ndarray
    added: np.ndarray
    orders: np.ndarray
    common: bool


def layouts(choice: LagChoice, reach: np.ndarray) -> Iterator[Layout]:
    """Yield the bases that apply a lag rule, in the order in which they are to be used."""

    def own_sample(k: int, common: bool = False) -> Layout:
        orders = np.arange(1 - BASE, k + 1)
        orders = np.maximum(orders, -1) if common else np.where(orders == k, k, -1)
        return Layout(1.0 * (reach >= k), np.arange(1, k + 1), orders, common)

    most = choice.most
    if choice.rule > T_SIG:
        yield own_sample(most, common=True)
    if choice.rule == FIXED:
        yield own_sample(most)
    elif reach.min() < 0:
        yield from map(own_sample, range(most + 1))
    else:
        lags, orders = np.arange(1, most + 1), np.full(BASE + 2 * most, -1)
        orders[BASE - 1 :: 2] = np.arange(most + 1)
        yield Layout(np.ones(len(reach)), np.column_stack([-lags, lags]).ravel(), orders, False)


@compiled(**INNER)
def fill_columns(y: np.ndarray, kept: np.ndarray, added: np.ndarray, basis: np.ndarray) -> None:
    """Write constant, trend, level, the `added` columns, and last the response."""
    n = basis.shape[1]
    for r in range(n):
        basis[0, r], basis[1, r] = kept[r], kept[r] * r
        basis[_LEVEL, r], basis[-1, r] = kept[r] * y[r], kept[r] * (y[r + 1] - y[r])
    for c in range(len(added)):
        j = abs(added[c])
        for r in range(n):
            basis[BASE + c, r] = 0.0
        if added[c] < 0:
            basis[BASE + c, j - 1] = 1.0
        else:
            for r in range(j, n):
                basis[BASE + c, r] = kept[r] * (y[r - j + 1] - y[r - j])


@compiled(_nrt=False, fastmath={"reassoc", "contract"})
def orthonormalise(basis: np.ndarray, loadings: np.ndarray) -> None:
    """Run Gram-Schmidt on all but the response.

    Row 0 of `loadings` gets each column's product with the response, and row 1 its weight in the
    coefficient on the level.
    """
    last, n = len(basis) - 1, basis.shape[1]
    for c in range(last + 1):
        weight, squares = 1.0 if c == _LEVEL else 0.0, 0.0
        for j in range(c if c < last else 0):
            product = 0.0
            for r in range(n):
                product += basis[j, r] * basis[c, r]
            for r in range(n):
                basis[c, r] -= product * basis[j, r]
            weight -= product * loadings[1, j]
        product = 0.0
        for r in range(n):
            squares += basis[c, r] * basis[c, r]
            product += basis[c, r] * basis[last, r]
        scale = 1 / np.sqrt(squares) if c < last else 1.0
        for r in range(n):
            basis[c, r] *= scale
        loadings[0, c], loadings[1, c] = product * scale, weight * scale


@compiled(**INNER)
def running_sums(basis: np.ndarray, sums: np.ndarray) -> None:
    """Multiply each column by every pulse, then every step, then every ramp."""
    n = basis.shape[1]
    for c in range(len(basis)):
        step = ramp = 0.0
        for r in range(n - 1, -1, -1):
            step += basis[c, r]
            ramp += step
            sums[c, r], sums[c, n + r], sums[c, 2 * n + r] = basis[c, r], step, ramp
