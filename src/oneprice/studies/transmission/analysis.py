"""One model for every place, a step in its margin, and the sources of the placebo."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from oneprice.cointegration.var.stacks import basis_of, net_of
from oneprice.core.errors import InputError
from oneprice.core.multiple_tests import adjusted
from oneprice.studies import outcomes
from oneprice.studies.transmission.conclusions import Step
from oneprice.studies.transmission.parameters import Parameters
from oneprice.studies.transmission.sample import Prices
from oneprice.transmission import VECM
from oneprice.transmission.scan import gains

__all__ = ["each", "explaining_steps", "with_shifted_source"]

Fit = TypeVar("Fit")

_SHIFTS = (0.25, 0.5, 0.75)
_LEAST_SHARE_BESIDE_A_STEP = 0.05


def each(prices: Prices, model: Callable[..., Fit], *arguments: Any) -> outcomes.Outcomes[str, Fit]:
    """Return ``model(pair, *arguments)`` by place, passing over those that it cannot fit."""
    fits = outcomes.each(lambda pair: model(pair, *arguments), prices.pairs)
    if not fits:
        raise InputError(f"No place can be fitted. {next(iter(fits.refused.values()))}")
    return fits


def explaining_steps(
    prices: Prices, linear: Mapping[str, VECM], model: Callable[..., VECM], params: Parameters
) -> dict[str, Step]:
    """Return the steps in the margin, as from a tax, that make pass-through look other than whole.

    Each linked place that rejects complete pass-through, given the number of places, is fitted
    again by ``model(pair, params, exog)``, with a step where one fits best.
    """

    def with_step(place: str) -> Step:
        pair = pairs[place]
        at = _best_step(pair)
        since = pd.Series(np.arange(len(pair)) - at, pair.index)
        # The jump passes through each lagged change (Johansen, Mosconi and Nielsen 2000).
        terms = {f"jump {lag}": since == lag for lag in range(linear[place].complete.lags + 1)}
        exog = pd.DataFrame({"step": since >= 0, **terms}).astype(float)
        return Step(pair.index[at], model(pair, params, exog))

    pairs, level = prices.pairs, params.level
    pvalues = adjusted(pd.Series([fit.complete.pvalue for fit in linear.values()]))
    doubted = {
        place: place
        for (place, fit), pvalue in zip(linear.items(), pvalues, strict=True)
        if pvalue <= level and fit.cointegration.rejects(level)
    }
    steps = outcomes.each(with_step, doubted)
    return {place: step for place, step in steps.items() if step.fit.complete.pvalue > level}


def _best_step(pair: pd.DataFrame) -> int:
    """Return the first period after the step that best fits a place, given a trend and a source."""
    seen = np.flatnonzero(pair.notna().all(axis=1))
    place, source = pair.to_numpy()[seen].T
    constant = np.ones((len(seen), 1))
    basis = basis_of(np.column_stack([constant, seen, source]))
    gained = gains(basis, constant, net_of(basis, place[:, None]))
    least = math.ceil(_LEAST_SHARE_BESIDE_A_STEP * len(seen))
    return int(seen[least + np.argmax(gained[least - 1 : -least])])


def with_shifted_source(prices: Prices) -> Iterator[tuple[int, Prices]]:
    """Yield a shift, and the sample with the source's changes moved that much later, in a circle.

    Such a source keeps its drift, its turbulence and its large falls, but no place can follow it.
    """
    assert prices.source is not None
    source = prices.source[prices.places.notna().any(axis=1)].dropna()
    values = np.log(source) if prices.logs else source
    for share in _SHIFTS:
        shift = round(share * len(source))
        path = values.iloc[0] + np.append(0, np.roll(np.diff(values), shift).cumsum())
        moved = pd.Series(np.exp(path) if prices.logs else path, source.index, name=source.name)
        yield shift, replace(prices, source=moved.reindex(prices.places.index))
