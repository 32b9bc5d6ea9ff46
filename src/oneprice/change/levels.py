"""The level of each place's price, against how remote the place is."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from oneprice.change.gaps import (
    LEAST_SHARED,
    are_indices,
    checked_logs,
    column_effects,
    linked,
    ratio,
    solve_contrasts,
    totals,
    years_of,
)
from oneprice.change.wording import gap_text
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between
from oneprice.core.coordinates import checked_coordinates
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import number, p_equals
from oneprice.core.geography import great_circle
from oneprice.core.least_squares import ols
from oneprice.core.results import Plottable, Result
from oneprice.core.samples import position_of
from oneprice.core.types import PanelLike

_LEAST_PLACES = 4
_DEARER = np.log(1.1)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Remoteness(Plottable, Result):
    """Places' premiums, and what distance explains of them. It draws ``"premiums"``.

    Attributes
    ----------
    places : DataFrame
        Dearest first: ``km``; ``premium``, the mean log price less that of the mean place, like
        for like; the part ``explained`` by distance; and the ``excess``, with its interval.
    slope, slope_low, slope_high, pvalue : float
        The premium of a further 100 km.
    hub : str
        The place that distances are from, or "" if each is the mean distance to the others.
    """

    places: pd.DataFrame
    slope: float
    slope_low: float
    slope_high: float
    pvalue: float
    hub: str
    nobs: int

    _plots: ClassVar[Mapping[str, str]] = {"premiums": "change.remoteness"}

    @property
    def dearer(self) -> list[Hashable]:
        """The places at least 10% dearer than distance explains, and surely dearer; most first."""
        table = self.places.sort_values("excess", ascending=False)
        return list(table.index[(table["excess"] >= _DEARER) & (table["excess_low"] > 0)])

    @property
    def extremes(self) -> str:
        """The dearest place against the cheapest, in a sentence."""
        premiums = self.places["premium"]
        gap = premiums.iloc[0] - premiums.iloc[-1]
        size = (
            f"{number(np.exp(gap), 1)} times those" if gap > 0.4 else f"{gap_text(gap)} above those"
        )
        return f"Prices in {premiums.index[0]} are {size} in {premiums.index[-1]}."

    @property
    def beyond_distance(self) -> str:
        """The places that are dearer than their remoteness explains, in a sentence."""
        named = [f"{name} ({gap_text(self.places['excess'][name])})" for name in self.dearer]
        if not named:
            return "No place is clearly dearer than its remoteness explains."
        return f"Dearer than remoteness explains: {listing(named, 3)}."

    @property
    def cost(self) -> str:
        """The price of distance, in a sentence."""
        return (
            f"Each 100 km from {self.hub or 'the other places'} goes with a price "
            f"{gap_text(abs(self.slope))} {'higher' if self.slope > 0 else 'lower'} "
            f"({p_equals(self.pvalue)})."
        )

    @property
    def conclusion(self) -> str:
        """The extremes, the price of distance, and the places that it does not explain."""
        return f"{self.extremes} {self.cost} {self.beyond_distance}"

    def to_frame(self) -> pd.DataFrame:
        """Return a row a place."""
        return self.places

    def _row(self) -> dict[str, Any]:
        names = ("slope", "slope_low", "slope_high", "pvalue", "nobs")
        return {name: getattr(self, name) for name in names}

    def _terms(self) -> pd.DataFrame:
        values = {"estimate": self.slope, "low": self.slope_low, "high": self.slope_high}
        return pd.DataFrame(values, index=["Premium of 100 km"])


@estimator
def remoteness(
    log_prices: PanelLike,
    coordinates: pd.DataFrame,
    *,
    hub: Hashable | None = None,
    confidence: float = 0.95,
) -> Remoteness:
    r"""Find the places that are dearer than their remoteness explains.

    .. math:: p_{it} = \alpha_i + \lambda_t + e_{it}, \qquad \alpha_i = a + b\, d_i + x_i

    A place's premium α compares it with the others in the periods in which it is seen. Its excess
    x is what distance d leaves. Distance is not taken to make a place cheaper: if b is negative,
    the whole premium is excess.

    Parameters
    ----------
    log_prices : DataFrame
        Periods down, places across, all in one unit. It may be ragged.
    coordinates : DataFrame
        ``latitude`` and ``longitude`` by place.
    hub : name, optional
        A port or a centre of supply, from which to measure. By default a place's remoteness is its
        mean distance to the others.
    confidence : float
        An excess's interval treats years as independent, and the slope's treats places so.

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> where = pd.DataFrame({"latitude": 0, "longitude": range(6)}, index=[*"ABCDEF"])
    >>> noise = np.random.default_rng(0).normal(0, 0.02, (60, 6))
    >>> logs = pd.DataFrame(noise + [0, 0.1, 0.5, 0.3, 0.4, 0.5], columns=where.index)
    >>> op.remoteness(logs, where, hub="A").dearer
    ['C']
    """
    quantile = (1 + check_between("confidence", confidence, 0.5, 0.999)) / 2
    prices, points, notes = _located(checked_logs(log_prices), checked_coordinates(coordinates))
    size = prices.shape[1]
    km = great_circle(*points.to_numpy().T, *np.indices((size, size)))
    km = km.sum(axis=1) / (size - 1) if hub is None else km[position_of(prices.columns, hub, "hub")]
    if np.ptp(km) < 1e-6:
        raise InputError("All the places are equally remote. Check their coordinates.")
    premiums, by_year, years = _premiums(prices)
    fit = ols(premiums, np.column_stack([np.ones(size), km / 100]))
    projection = fit.inverse_gram @ fit.regressors.T
    # The jackknife's variance (HC3), since one remote place may carry the slope.
    leverage = (fit.regressors * projection.T).sum(axis=1)
    error = np.linalg.norm(projection[1] * ratio(fit.residuals, (1 - leverage).round(9), np.inf))
    slope, reach = float(fit.coefficients[1]), stdtrit(size - 2, quantile) * error
    rest = np.eye(size) - (fit.regressors @ projection if slope > 0 else 1 / size)
    excess = rest @ premiums
    df = np.where(years > 1, years - 1.0, np.nan)
    margin = stdtrit(df, quantile) * np.sqrt(((rest @ by_year) ** 2).sum(axis=1) * years / df)
    table = {
        "km": km,
        "premium": premiums,
        "explained": premiums - excess,
        "excess": excess,
        "excess_low": excess - margin,
        "excess_high": excess + margin,
    }
    return Remoteness(
        method="Price levels and remoteness",
        names=tuple(map(str, prices.columns)),
        notes=notes,
        places=pd.DataFrame(table, prices.columns.rename("place")).sort_values(
            "premium", ascending=False
        ),
        slope=slope,
        slope_low=slope - reach,
        slope_high=slope + reach,
        pvalue=float(2 * stdtr(size - 2, -abs(slope) / error)) if error else np.nan,
        hub="" if hub is None else str(hub),
        nobs=size,
    )


def _located(
    prices: pd.DataFrame, points: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, tuple[str, ...]]:
    if are_indices(prices):
        raise InputError(
            "These are indices with a common base, so no place is dearer. Give prices."
        )
    known = prices.columns.isin(points.index)
    seen = prices.notna().to_numpy() & known
    seen &= seen.sum(axis=1, keepdims=True) > 1
    kept = linked(seen & (seen.sum(axis=0) >= LEAST_SHARED))
    if kept.sum() < _LEAST_PLACES:
        raise InputError(
            f"At least {_LEAST_PLACES} places need coordinates and {LEAST_SHARED} prices alongside "
            f"others; {kept.sum()} have. Index the coordinates by the places' names."
        )
    lost = {"coordinates": prices.columns[~known], "enough prices": prices.columns[known & ~kept]}
    notes = tuple(
        f"Left out for want of {why}: {listing(names)}."
        for why, names in lost.items()
        if len(names)
    )
    return prices.loc[:, kept], points.loc[prices.columns[kept]], notes


def _premiums(prices: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the places' effects, what each year adds to their errors, and each one's years."""
    seen, values = prices.notna().to_numpy(float), prices.fillna(0).to_numpy()
    premiums, counts = column_effects(values, seen), seen.sum(axis=1, keepdims=True)
    rest = (values - premiums) * seen
    rest -= seen * ratio(rest.sum(axis=1, keepdims=True), counts)
    information, starts = (
        np.diag(seen.sum(axis=0)) - seen.T @ ratio(seen, counts),
        years_of(prices.index)[0],
    )
    years = (totals(seen.T, starts) > 0).sum(axis=1)
    return premiums, solve_contrasts(information, totals(rest.T, starts)), years
