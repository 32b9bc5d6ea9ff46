r"""The regressors of the error-correction form, in coordinates that keep their digits.

Every statistic is unchanged by a non-singular mix of the prices, and by taking off whatever the
deterministic terms absorb. So the model works on :math:`y_t = (P_t - a - bt) W`, whose columns are
orthogonal, and maps estimates and restrictions to and from the prices.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.cointegration.var.reduced_rank import triangle_of
from oneprice.cointegration.var.sample import Sample
from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError
from oneprice.core.least_squares import QR_TOLERANCE, ols
from oneprice.core.regressors import as_matrix
from oneprice.core.seasons import Terms


class Case(NamedTuple):
    """Of a constant and a trend, how many are unrestricted, and which is confined to β."""

    free: int
    restricted: tuple[str, ...]
    words: str


CASES = {
    "none": Case(0, (), "no deterministic term"),
    "restricted-constant": Case(0, ("constant",), "constant in the relations"),
    "constant": Case(1, (), "unrestricted constant"),
    "restricted-trend": Case(1, ("trend",), "trend in the relations"),
    "trend": Case(2, (), "unrestricted trend"),
}


@dataclass(frozen=True, eq=False)
class Model:
    """A VAR of `order` in levels, set out for reduced-rank regression.

    Attributes
    ----------
    levels : ndarray, (periods, series)
        The prices in working coordinates.
    drift : ndarray
        Taken off every change, where a constant absorbs it.
    free, restricted : ndarray, (nobs, terms)
        An orthonormal basis of the unrestricted terms, and the term confined to the relations.
    to_prices : ndarray
        The working levels and restricted term, times this, are the prices and that term.
    """

    prices: pd.DataFrame
    order: int
    deterministic: str
    dummies: Terms
    levels: np.ndarray
    drift: np.ndarray
    free: np.ndarray
    restricted: np.ndarray
    to_prices: np.ndarray

    @property
    def series(self) -> int:
        """The number of prices, q."""
        return self.levels.shape[1]

    @property
    def width(self) -> int:
        """The length of a cointegrating vector."""
        return len(self.to_prices)

    @property
    def nobs(self) -> int:
        """The periods that the lags leave."""
        return len(self.levels) - self.order

    @property
    def mix(self) -> np.ndarray:
        """The working changes, times this, are the price changes."""
        return self.to_prices[: self.series, : self.series]

    @cached_property
    def sample(self) -> Sample:
        """The working levels, with the rows of a regression."""
        seen, rows = np.ones(len(self.levels), dtype=bool), np.arange(self.order, len(self.levels))
        return Sample(self.prices, self.levels, seen, self.order, rows, ())

    @cached_property
    def blocks(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The short-run regressors, the lagged levels with their term, and the changes."""
        changes, first = np.diff(self.levels, axis=0) - self.drift, self.order - 1
        lags = [changes[first - j : -j] for j in range(1, self.order)]
        lagged = np.column_stack([self.levels[first:-1], self.restricted])
        return np.column_stack([self.free, *lags]), lagged, changes[first:]

    @cached_property
    def triangle(self) -> np.ndarray:
        """R of the lagged levels and the changes, net of the short run: all that a test needs."""
        columns = np.column_stack(self.blocks)
        whole = triangle_of(columns)
        if (np.abs(np.diag(whole)) <= QR_TOLERANCE * np.linalg.norm(columns, axis=0)).any():
            raise InputError(
                "The model fits a combination of the prices exactly: a price is collinear with "
                "others, with their lags or with a dummy, or it hardly ever changes. Leave it out."
            )
        size = self.width + self.series
        return whole[-size:, -size:]

    def with_case(self, deterministic: str) -> "Model":
        """Return the same model with other deterministic terms."""
        return build_model(self.prices, self.order, deterministic, self.dummies)


def periods_needed(series: int, order: int, terms: int) -> int:
    """Return the fewest periods that leave the residual covariance two degrees to spare."""
    return (order + 1) * (series + 1) + terms + 1


def build_model(prices: pd.DataFrame, order: int, deterministic: str, dummies: Terms) -> Model:
    """Set out the model for a checked panel; `dummies` have a value for every period."""
    check_choice("deterministic", deterministic, CASES)
    case, (length, series) = CASES[deterministic], prices.shape
    absorbed = case.free + len(case.restricted)
    if length < (needed := periods_needed(series, order, absorbed + len(dummies))):
        raise InputError(
            f"The sample is too short: {length} observations, and a VAR of order {order} in "
            f"{series} series with these terms needs at least {needed}. Use fewer series, lags "
            "or dummies."
        )
    time = np.arange(length) - (length - 1) / 2
    levels, mix, removed = _working_levels(prices, time, absorbed)
    polynomial = {"constant": np.ones(length), "trend": time}
    to_prices = np.eye(series + len(case.restricted))
    to_prices[:series, :series] = mix
    to_prices[series:, :series] = removed[case.free :]
    # A dummy for a period that the lags use up has nothing left to explain.
    free = dict(list(polynomial.items())[: case.free]) | dummies
    free = {name: term[order:] for name, term in free.items() if term[order:].any()}
    restricted = {name: polynomial[name][order - 1 : -1] for name in case.restricted}
    ols(levels[order:, 0], as_matrix(free | restricted, length - order), [*free, *restricted])
    return Model(
        prices=prices,
        order=order,
        deterministic=deterministic,
        dummies=dummies,
        levels=levels,
        drift=(levels[-1] - levels[0]) / (length - 1) * min(case.free, 1),
        free=np.ascontiguousarray(np.linalg.qr(as_matrix(free, length - order))[0]),
        restricted=as_matrix(restricted, length - order),
        to_prices=to_prices,
    )


def _working_levels(
    prices: pd.DataFrame, time: np.ndarray, absorbed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return orthogonal levels, the mix that restores them, and the terms' coefficients."""
    values = prices.to_numpy()
    terms = np.column_stack([np.ones(len(time)), time])[:, :absorbed]
    origin = values[0] * min(absorbed, 1)
    removed = terms.T @ (values - origin) / (terms**2).sum(axis=0)[:, None]
    rest = values - origin - terms @ removed
    removed[:1] += origin
    levels, mix = np.linalg.qr(rest)
    rounding = 8 * np.finfo(float).eps * np.linalg.norm(values, axis=0)
    redundant = np.abs(np.diag(mix)) <= QR_TOLERANCE * np.linalg.norm(rest, axis=0) + rounding
    if redundant.any():
        ols(time, rest, [f"'{name}'" for name in prices.columns])
        raise InputError(
            f"Series '{prices.columns[redundant][0]}' is collinear with the other prices and the "
            "deterministic terms. Leave it out."
        )
    return np.ascontiguousarray(levels), mix, removed
