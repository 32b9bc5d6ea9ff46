"""Calls that were wrapped so that they could be repeated."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import permutations
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.delineation import Delineation, FactorModel, GrangerTest
from oneprice.delineation.comovement.components import most_factors
from oneprice.studies.delineation.analysis import Direction
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare

MOST_VARIED = 30

_MOST_FACTORS = 4


@contextmanager
def attempt(what: str, show: Callable[[str], None]) -> Iterator[None]:
    """Say why the prices cannot carry an analysis, instead of ending the study."""
    try:
        yield
    except InputError as error:
        show(f"Not run ({what}): {error}")


def fewest_factors(
    fit: Callable[..., FactorModel], places: int, level: float
) -> FactorModel | None:
    """Return the first model that is not rejected, or the largest; None for two places."""
    model = None
    for factors in range(min(most_factors(places), _MOST_FACTORS) + 1 if places > 2 else 0):
        if not (model := fit(count=factors)).rejects(level):
            break
    return model


def each_direction(
    test: Callable[..., GrangerTest], prices: pd.DataFrame
) -> dict[tuple[Any, Any], Direction]:
    """Run `test` for each cause and effect."""
    return {
        (cause, effect): Direction(
            test(prices[[effect, cause]]),
            test(prices, effect=effect, cause=cause),
            test(prices[[effect, cause]], contemporaneous=True),
        )
        for cause, effect in permutations(prices, 2)
    }


def regrouped(
    group: Callable[..., Delineation],
    data: StudyData,
    params: Parameters,
    known: Delineation | None = None,
) -> dict[str, Any]:
    """Return a row of the robustness table, for the first thirty places; it may be `known`."""
    if (found := known) is None or len(found.places) > MOST_VARIED:
        sample = prepare(data, params)
        fewer = replace(sample, logs=sample.logs.iloc[:, :MOST_VARIED])
        found = group(fewer, params, checks=False)
    row = {"Markets": len(found.counted_markets), "Largest": max(map(len, found.markets))}
    labels = " ".join(map(str, found.places["market"]))
    return row | found.tally.rename(str.capitalize).to_dict() | {"Market of each place": labels}
