"""Price discovery: where the news that moves a market's prices for good first shows."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.cointegration.var.stacks import margin_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame
from oneprice.core.errors import listing
from oneprice.core.formats import percent
from oneprice.core.results import Plottable, Result
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import PanelLike
from oneprice.transmission.linear.estimate import vecm
from oneprice.transmission.linear.results import VECM

# Past so many prices, only the orders with each first and last are tried.
_EVERY_ORDER = 10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PriceDiscovery(Plottable, Result):
    """Each price's part in the trend that all of them share. `plot` draws both measures.

    Attributes
    ----------
    information_share : DataFrame
        Hasbrouck's share in the variance of the trend's shocks: ``low`` and ``high`` over the
        orders of the prices. These are bounds from shocks that coincide, and no interval.
    component_share : Series
        Gonzalo and Granger's weight in the trend. One is below zero where a price that should
        close a gap seems to widen it.
    component_interval : DataFrame
        Its bootstrap interval, from ``low`` to ``high``.
    model : VECM
        The error-correction model behind both.
    """

    information_share: pd.DataFrame
    component_share: pd.Series
    component_interval: pd.DataFrame
    model: VECM

    _plots: ClassVar = {"discovery": "leaders.discovery"}

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each price, with both measures."""
        parts = [self.component_share, self.component_interval.add_prefix("component_share_")]
        return pd.concat([self.information_share.add_prefix("information_share_"), *parts], axis=1)

    def _row(self) -> dict[str, Any]:
        """Give the first price's shares."""
        return {**self.to_frame().iloc[0], "nobs": self.model.nobs}

    def _terms(self) -> pd.DataFrame:
        terms = self.component_interval.assign(estimate=self.component_share)
        return terms[["estimate", "low", "high"]].rename(lambda name: f"Component share, {name}")

    @property
    def conclusion(self) -> str:
        """Which price carries most of the news, if one clearly does."""
        linked, bounds = self.model.cointegration, self.information_share
        if not np.isnan(linked.pvalue) and not linked.rejects():
            return "The prices are not shown to share one trend, so the shares have no meaning."
        first = bounds.mean(axis=1).idxmax()
        (low, high), interval = bounds.loc[first], self.component_interval
        found = (
            f"{first} brings {percent(low)} to {percent(high)} of the lasting news, and has a "
            f"weight of {percent(self.component_share[first])} in the common trend."
        )
        if np.isnan(interval["low"][first]):
            return found
        ahead = low > bounds["high"].drop(first).max()
        if ahead and interval["low"][first] > interval["high"].drop(first).max():
            return f"{found} It leads by both measures."
        return f"{found} No price is shown to lead by both measures."


@estimator
def price_discovery(
    prices: PanelLike,
    *,
    order: int = 2,
    lags: int | None = None,
    deterministic: str = "restricted-constant",
    seasons: Seasons = None,
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> PriceDiscovery:
    r"""Give Hasbrouck's (1995) information shares and Gonzalo and Granger's (1995) weights.

    .. math:: w = \alpha_\perp / \textstyle\sum \alpha_\perp, \qquad
              \text{IS}_i = (w' F)_i^2 / w' \Omega w

    The prices of one market share one trend, so `vecm` is fitted with one relation fewer than
    there are prices. Ω is the covariance of its shocks, and F a Cholesky factor of Ω. A price that
    is merely less noisy also gets a large weight; `watch_list` tells that from leading.

    Parameters
    ----------
    prices : DataFrame or array_like
        Log prices of a few places or contracts. The periods that have every price and lag are used.
    order, lags, deterministic, seasons, confidence, replications, seed
        As for `vecm`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> rng = np.random.default_rng(0)
    >>> futures = pd.Series(rng.normal(size=500).cumsum())
    >>> prices = pd.DataFrame({"spot": futures.shift() + rng.normal(size=500), "futures": futures})
    >>> op.price_discovery(prices, replications=0).component_share.idxmax()
    'futures'
    """
    model = vecm(
        prices,
        order=order,
        lags=lags,
        rank=as_frame(prices, least_series=2).shape[1] - 1,
        deterministic=deterministic,
        seasons=seasons,
        confidence=confidence,
        replications=replications,
        seed=seed,
    )
    alpha, names = model.alpha.to_numpy(), model.alpha.index
    weights = _weights(alpha)
    margin = margin_of(_weights(alpha + model._draws.alpha_errors) - weights, confidence)
    notes = []
    if len(wrong := names[weights < 0]):
        notes.append(
            f"The weight of {listing(wrong)} is below zero, since some price seems to move away "
            "from the others. That is chance if the interval holds zero. Some software hides it "
            "by taking absolute values."
        )
    if len(names) > _EVERY_ORDER:
        notes.append("With so many prices, the bounds are those with each price first and last.")
    bounds = _information_shares(weights, model.covariance.to_numpy())
    return PriceDiscovery(
        method=model.method.replace("Error-correction model", "Price discovery"),
        names=model.names,
        information_share=pd.DataFrame(bounds, names, ["low", "high"]),
        component_share=pd.Series(weights, names, name="component_share"),
        component_interval=pd.DataFrame({"low": weights - margin, "high": weights + margin}, names),
        model=model,
        notes=(*model.notes, *notes),
    )


def _weights(alpha: np.ndarray) -> np.ndarray:
    """Return the combination of the prices that responds to no gap, scaled to sum to one."""
    across = np.linalg.qr(alpha, mode="complete")[0][..., -1]
    return np.asarray(across / across.sum(axis=-1, keepdims=True))


def _information_shares(weights: np.ndarray, covariance: np.ndarray) -> list[tuple[float, float]]:
    """Return each price's least and greatest share. It depends only on which prices come before."""
    series, with_trend, bounds = len(weights), covariance @ weights, []
    sizes = range(series) if series <= _EVERY_ORDER else (0, series - 1)
    for price in range(series):
        others, shares = [other for other in range(series) if other != price], []
        for size in sizes:
            orders = np.array([[*before, price] for before in combinations(others, size)])
            factors = np.linalg.cholesky(covariance[orders[..., None], orders[:, None]])
            loadings = np.linalg.solve(factors, with_trend[orders][..., None])[:, -1, 0]
            shares += list(loadings**2 / (weights @ with_trend))
        bounds.append((min(shares), max(shares)))
    return bounds
