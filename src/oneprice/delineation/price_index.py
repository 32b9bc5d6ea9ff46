"""A general price level, from the prices of many goods."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame
from oneprice.core.errors import InputError, listing
from oneprice.core.many import Results, collect
from oneprice.delineation.verdict.sample import common_price

# A price that is fixed for years must not take all the weight.
_LEAST_VARIANCE = 0.25
_LIKENESS_SPAN, _LEAST_SHARED = 3, 12


def price_index(
    log_prices: Mapping[Hashable, pd.DataFrame | pd.Series] | pd.DataFrame,
    *,
    without: Hashable = None,
) -> pd.Series:
    """Return the log of a general price level, to pass to `delineate` as ``inflation``.

    A good's price is the mean over its places, so aligned that a missing one does not move it. The
    index chains the mean of the goods' changes, each weighted by the inverse of its variance, as
    measures of core inflation are. It starts at zero, and is missing where no good has a price.

    Parameters
    ----------
    log_prices : dict of DataFrame, or DataFrame
        For each good its log prices, with a column a place; or one frame with a column a good.
        All are in one currency and on one calendar.
    without : label, optional
        The good that is being studied. It is left out, and so in each period is the half of the
        others that move most like it. Inflation moves every good, whereas a harvest that moves
        millet and sorghum alike is part of what makes their market.

    Examples
    --------
    >>> goods = pd.DataFrame({"Salt": [1, 1.1, 1.2], "Oil": [2, 2.1, 2.2], "Rice": [3, 5, 4]})
    >>> price_index(goods, without="Rice").round(2).tolist()
    [0.0, 0.1, 0.2]
    """
    goods = _mean_prices(log_prices)
    if without is not None and without not in list(goods.columns):
        raise InputError(f"without={without!r} is not one of the goods: {listing(goods.columns)}.")
    others = np.array([without is None or good != without for good in goods.columns])
    if not others.any():
        raise InputError("An index needs the prices of at least one other good.")
    prices = pd.DataFrame(goods.to_numpy(dtype=float)).replace([np.inf, -np.inf], np.nan)
    # A change across a hole is spread over it, so that no good is counted twice or dropped.
    changes = prices.loc[:, others].interpolate(limit_area="inside").diff()
    variances = (changes**2).mean()
    weights = 1 / variances.clip(lower=max(_LEAST_VARIANCE * variances.median(), 1e-12))
    if without is not None:
        changes = changes.where(_least_alike(prices, int(others.argmin()), changes.notna()))
    steps = (changes * weights).sum(axis=1) / (changes.notna() * weights).sum(axis=1)
    index = steps.fillna(0).cumsum().where(prices.loc[:, others].notna().any(axis=1))
    return pd.Series(index.to_numpy(), goods.index, name="Index of other goods")


def price_indexes(
    log_prices: Mapping[Hashable, pd.DataFrame], *, currencies: Mapping[Hashable, str] | None = None
) -> Results:
    """Return for each good the `price_index` of the others, to pass to `each` as ``inflation``.

    Parameters
    ----------
    log_prices : dict of DataFrame
        For each good its log prices, with a column a place.
    currencies : dict, optional
        Each good's currency. An index is made of the goods in the same one, and on the same
        calendar. A good whose periods no such other covers has none.
    """
    alike: dict[Hashable, dict[Hashable, pd.DataFrame]] = {}
    for good, given in log_prices.items():
        prices = as_frame(given)
        key = (currencies or {}).get(good), str(prices.index.dtype)
        alike.setdefault(key, {})[good] = prices
    indexes = {}
    for goods in (one for one in alike.values() if len(one) > 1):
        means = _mean_prices(goods)
        for good, prices in goods.items():
            index = price_index(means, without=good)
            if index.reindex(prices.index).nunique() > _LEAST_SHARED:
                indexes[good] = index
    return collect(indexes, level="good")


def _mean_prices(log_prices: Mapping | pd.DataFrame) -> pd.DataFrame:
    """Return a column for each good."""
    if not isinstance(log_prices, Mapping):
        return as_frame(log_prices)
    if not log_prices:
        raise InputError("An index needs the prices of at least one good.")
    frames = [as_frame(prices) for prices in log_prices.values()]
    if len({str(frame.index.dtype) for frame in frames}) > 1:
        raise InputError("The goods of an index must share one calendar, such as months.")
    finite = (np.where(np.isfinite(frame), frame, np.nan) for frame in frames)
    means = [pd.Series(common_price(v), f.index) for v, f in zip(finite, frames, strict=True)]
    goods = as_frame(pd.concat(means, axis=1, ignore_index=True, sort=True))
    return goods.set_axis(pd.Index(list(log_prices), tupleize_cols=False), axis=1)


def _least_alike(prices: pd.DataFrame, studied: int, present: pd.DataFrame) -> pd.DataFrame:
    """Mark in each period the half of the `present` goods that move least like the studied one."""
    moves = prices.diff(_LIKENESS_SPAN)
    likeness = moves.corr(min_periods=_LEAST_SHARED)[studied][present.columns].fillna(0)
    ranks = (present * likeness).where(present).rank(axis=1, method="min")
    return ranks.le((present.sum(axis=1) + 1) // 2, axis=0)
