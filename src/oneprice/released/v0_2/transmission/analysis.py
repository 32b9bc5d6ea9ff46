"""One model for every place, a step in its margin, and the sources of the placebo."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.released.v0_2 import outcomes
from oneprice.released.v0_2.transmission.sample import Prices
from oneprice.studies.transmission.checks import shifted_paths, steps_that_explain
from oneprice.studies.transmission.conclusions import Step
from oneprice.studies.transmission.parameters import Parameters
from oneprice.transmission import VECM

__all__ = ["each", "explaining_steps", "with_shifted_source"]

Fit = TypeVar("Fit")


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

    def refit(place: str, exog: pd.DataFrame) -> VECM:
        return model(prices.pairs[place], params, exog)

    return steps_that_explain(prices.pairs, linear, refit, params.level)


def with_shifted_source(prices: Prices) -> Iterator[tuple[int, Prices]]:
    """Yield a shift, and the sample with the source's changes moved that much later, in a circle.

    Such a source keeps its drift, its turbulence and its large falls, but no place can follow it.
    """
    assert prices.source is not None
    source = prices.source[prices.places.notna().any(axis=1)].dropna()
    for shift, path in shifted_paths(np.log(source) if prices.logs else source):
        moved = np.exp(path) if prices.logs else path
        yield shift, replace(prices, source=moved.reindex(prices.places.index))
