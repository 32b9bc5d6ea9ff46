"""The share of a move in a source that has reached each place."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.checks import check_between
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.core.multiple_tests import adjusted
from oneprice.core.results import Plottable, Result

_ENDS = ("share", "low", "high")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PassThrough(Plottable, Result):
    """Pass-through by place and horizon.

    `plot` draws the "arrival" of a move, the "places" with their intervals, or a "map". The last
    two take ``horizon``, by default the longest, and ``shock``, to show each `rise`. The map
    needs ``coordinates``.

    Attributes
    ----------
    source : str
    horizons : tuple of int
    prices : DataFrame
        Those of the places that have an estimate, and last the source's.
    prices_used : Series
        How many each place has, in periods when the source has one.
    periods : Index
        Those in which some place has.
    left_out : tuple
        The places with too few for an estimate.
    confidence : float
    unit : str
        One step, such as "month".
    feedback : bool
        Whether the source clearly follows the places. The shares then count from before its move.
    logs : bool
        Whether `rise` takes the prices to be in logs.
    """

    source: str
    horizons: tuple[int, ...]
    prices: pd.DataFrame
    prices_used: pd.Series
    periods: pd.Index
    left_out: tuple[Hashable, ...]
    confidence: float
    unit: str
    feedback: bool
    logs: bool
    _last_ratios: pd.Series
    _paths: np.ndarray
    _draws: np.ndarray

    _plots: ClassVar = {
        "arrival": "shocks.arrival",
        "places": "shocks.places",
        "map": "shocks.on_a_map",
    }

    @cached_property
    def paths(self) -> pd.DataFrame:
        """Every step up to the last horizon: columns are (share | low | high, step)."""
        ends = (pd.DataFrame(end, self.prices_used.index) for end in self._ends(None))
        return pd.concat(ends, axis=1, keys=_ENDS).rename_axis("place")

    @cached_property
    def average(self) -> pd.DataFrame:
        """The mean ``share`` over the places, from ``low`` to ``high``, at every step."""
        return pd.DataFrame(dict(zip(_ENDS, self._ends(-2), strict=True))).rename_axis("horizon")

    def _ends(self, averaged: int | None) -> list[np.ndarray]:
        paths, draws = self._paths, self._draws
        if averaged is not None:
            paths, draws = paths.mean(axis=averaged), draws.mean(axis=averaged)
        tail = (1 - self.confidence) / 2
        if len(draws) * tail < 1 - tail - 1e-9:
            return [paths, paths * np.nan, paths * np.nan]
        return [paths, *np.quantile(draws, [tail, 1 - tail], axis=0, method="weibull")]

    def _at_horizons(self, end: str) -> pd.DataFrame:
        return self.paths[end][list(self.horizons)].rename_axis(columns="horizon")

    @property
    def share(self) -> pd.DataFrame:
        """What has arrived: a row a place, and a column a horizon."""
        return self._at_horizons("share")

    @property
    def low(self) -> pd.DataFrame:
        """The lower ends of the intervals of `share`, each on its own."""
        return self._at_horizons("low")

    @property
    def high(self) -> pd.DataFrame:
        """Their upper ends."""
        return self._at_horizons("high")

    @cached_property
    def pvalues(self) -> pd.Series:
        """For each place, of no pass-through: that its mean share over the horizons is zero."""
        return pd.Series(self._pvalues(self._paths, self._draws), self.share.index, name="pvalue")

    @property
    def pvalue(self) -> float:
        """The same for the mean over the places."""
        return float(self._pvalues(self._paths.mean(axis=0), self._draws.mean(axis=1)))

    def _pvalues(self, paths: np.ndarray, draws: np.ndarray) -> np.ndarray:
        from scipy.special import ndtr

        steps = list(self.horizons)
        errors = draws[..., steps].mean(axis=-1).std(axis=0) if len(draws) > 1 else np.nan
        return np.asarray(2 * ndtr(-np.abs(paths[..., steps].mean(axis=-1) / errors)))

    @property
    def reached(self) -> list[Hashable]:
        """The places that a move clearly reaches, given their number (Benjamini and Hochberg)."""
        clear = adjusted(self.pvalues) <= 1 - self.confidence
        return list(self.share.index[clear & (self.share.mean(axis=1) > 0)])

    @property
    def nobs(self) -> int:
        """The places' prices, in all."""
        return int(self.prices_used.sum())

    def pairs(self, most: int | None = None, least: int = 0) -> dict[Hashable, pd.DataFrame]:
        """Return each place beside the source, as `vecm` and the other models of a pair take them.

        Parameters
        ----------
        most : int, optional
            Keep so many places: those that share most price changes with the source.
        least : int
            Keep only places that share so many.
        """
        moves = self.prices.diff().notna().to_numpy()
        shared = pd.Series((moves[:, :-1] & moves[:, -1:]).sum(axis=0))
        kept = sorted(shared[shared >= least].nlargest(most or len(shared)).index)
        return {self.prices.columns[i]: self.prices.iloc[:, [i, -1]] for i in kept}

    def after(self, horizon: int) -> str:
        """Word a horizon: "after 3 months"."""
        return f"after {count(horizon, self.unit)}" if horizon else f"within the {self.unit}"

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each place and horizon: the share, and the ends of its interval."""
        return pd.DataFrame({end: self._at_horizons(end).stack() for end in _ENDS})

    def rise(self, shock: float) -> pd.DataFrame:
        """Return the ``rise`` in each price, from ``low`` to ``high``, after one in the source.

        Both are proportions: 0.2 is 20%, and a fall is below zero. For prices in levels, the rise
        is from the last period in which a place and the source both have a price.
        """
        check_between("shock", shock, -0.99, 100)
        shares = self.to_frame()
        if self.logs:
            rises = (1 + shock) ** shares - 1
        else:
            rises = shares.mul(shock * self._last_ratios, axis=0, level="place")
        rises = rises if shock >= 0 else rises[["share", "high", "low"]]
        return pd.DataFrame(rises.to_numpy(), shares.index, ["rise", "low", "high"])

    def table(self, shock: float | None = None) -> pd.DataFrame:
        """Return the shares as text with their intervals, the largest first; or each `rise`."""
        values = self.to_frame() if shock is None else self.rise(shock)
        decimals = int(shock is not None and values.iloc[:, 0].abs().max() < 0.1)
        cells = [
            with_interval(value, low, high, decimals) for value, low, high in values.to_numpy()
        ]
        after = [self.after(step).capitalize() for step in self.horizons]
        table = pd.DataFrame(np.reshape(cells, self.share.shape), self.share.index, after)
        last = values.iloc[:, 0].xs(self.horizons[-1], level="horizon").to_numpy()
        order = np.argsort(last if shock and shock < 0 else -last, kind="stable")
        return table.assign(Prices=self.prices_used).iloc[order].rename_axis("Place")

    def _shown(self) -> pd.DataFrame:
        return self.table()

    def _row(self) -> dict[str, Any]:
        """Give the mean over the places, at the last horizon."""
        share, low, high = self.average.iloc[-1]
        return {
            "share": share,
            "share_low": low,
            "share_high": high,
            "horizon": self.horizons[-1],
            "places": len(self.prices_used),
            "reached": len(self.reached) if len(self._draws) else np.nan,
            "nobs": self.nobs,
        }

    def _terms(self) -> pd.DataFrame:
        means = self.average.loc[list(self.horizons[::-1])].rename(columns={"share": "estimate"})
        return means.set_axis([f"Mean share {self.after(step)}" for step in means.index])

    @property
    def conclusion(self) -> str:
        """How much has arrived by the last horizon, and where it clearly does."""
        last, places = self.average.iloc[-1], list(self.prices_used.index)
        whom = places[0] if len(places) == 1 else f"the average of {len(places)} places"
        found = (
            f"{self.after(self.horizons[-1]).capitalize()}, {percent(last['share'])} of a lasting "
            f"move in {self.source} has reached {whom}{_interval(last, self.confidence)}."
        )
        if len(places) == 1 or not len(self._draws):
            return found
        if not (reached := self.reached):
            return f"{found} No single place is shown to follow it."
        if not (others := [place for place in places if place not in reached]):
            return f"{found} Every place clearly follows it."
        if len(reached) < len(others):
            return f"{found} It is shown to reach only {listing(reached)}."
        return f"{found} It is not shown to reach {listing(others)}."


def with_interval(value: float, low: float, high: float, decimals: int = 0) -> str:
    """Write a proportion and its interval: "60% (40 to 80)"."""
    ends = f" ({number(100 * low, decimals)} to {number(100 * high, decimals)})"
    return percent(value, decimals) + ("" if np.isnan(low) else ends)


def _interval(row: pd.Series, confidence: float) -> str:
    if np.isnan(row["low"]):
        return ""
    return f" ({100 * confidence:g}% interval {percent(row['low'])} to {percent(row['high'])})"
