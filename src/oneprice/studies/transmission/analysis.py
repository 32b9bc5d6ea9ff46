"""One model for every place, and the sources of the placebo."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.studies import outcomes
from oneprice.studies.transmission.sample import Prices

__all__ = ["each", "with_shifted_source"]

Fit = TypeVar("Fit")

_SHIFTS = (0.25, 0.5, 0.75)


def each(prices: Prices, model: Callable[..., Fit], *arguments: Any) -> outcomes.Outcomes[str, Fit]:
    """Return ``model(pair, *arguments)`` by place, passing over those that it cannot fit."""
    fits = outcomes.each(lambda pair: model(pair, *arguments), prices.pairs)
    if not fits:
        raise InputError(f"No place can be fitted. {next(iter(fits.refused.values()))}")
    return fits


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
