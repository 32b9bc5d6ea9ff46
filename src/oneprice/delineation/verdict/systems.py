"""What the cointegrated VAR adds to the pairs: price leaders, and the check over subsystems."""

from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import chosen_order, order_table
from oneprice.cointegration.var.hypotheses import market_test
from oneprice.cointegration.var.model import Model, build_model
from oneprice.cointegration.var.rank import rank_tests
from oneprice.core.errors import InputError
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.core.simulation import generator
from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.grouping import Groups, membership
from oneprice.delineation.verdict.sample import Sample

LARGEST_SUBSYSTEM, MOST_OF_A_SIZE = 5, 35

_LARGEST_SYSTEM, _PERIODS_A_PRICE = 10, 12
_SUBSYSTEM_REPLICATIONS = 99
_MOST_ORDER = 4


@dataclass(frozen=True, eq=False)
class Systems:
    """Small VARs with a constant, drawn from a sample."""

    sample: Sample
    level: float
    replications: int
    seed: int

    def model(self, values: np.ndarray, rows: np.ndarray) -> Model:
        """Return the VAR of the lowest order, up to four, whose residuals are uncorrelated."""
        length, series = values.shape
        if length < max(FEW_OBSERVATIONS, _PERIODS_A_PRICE * series):
            raise InputError("too few periods")
        moves = np.diff(self.sample.factors[rows], axis=0, prepend=self.sample.factors[rows[:1]])
        terms = np.column_stack([self.sample.seasonal(rows), moves])
        dummies, prices = {str(j): term for j, term in enumerate(terms.T)}, pd.DataFrame(values)
        most = int(np.clip((length - len(dummies)) // (8 * series), 1, _MOST_ORDER))
        order = chosen_order(order_table(prices, "constant", dummies, most), "lm", self.level)
        return build_model(prices, order, "constant", dummies)


def adjustment_pvalue(systems: Systems, market: list[int], place: int) -> float:
    """Test that a price ignores its market's gaps; in a large one, its gap to the others' mean."""
    rows = systems.sample.rows(*market)
    values = systems.sample.values[:, [place, *(i for i in market if i != place)]][rows]
    if len(market) > min(_LARGEST_SYSTEM, len(rows) // _PERIODS_A_PRICE):
        values = np.column_stack([values[:, 0], values[:, 1:].mean(axis=1)])
    try:
        model = systems.model(values, rows)
        test = market_test(model, None, "leaders", [0], False, systems.replications, systems.seed)
    except InputError:
        return np.nan
    return test.pvalue


def adjustment_pvalues(systems: Systems, groups: Groups) -> pd.Series:
    """Return `adjustment_pvalue` for each place, by position, that shares its market."""
    tasks = [(systems, market, place) for market in groups if len(market) > 1 for place in market]
    found = list(run_tasks(adjustment_pvalue, tasks, "Looking for leaders"))
    return pd.Series(found, [place for _, _, place in tasks], dtype=float)


def subsystem_rank(systems: Systems, places: tuple[int, ...]) -> float:
    """Return the trace test's rank, short of the full rank that no grouping implies."""
    rows = systems.sample.rows(*places)
    count = min(systems.replications, max(_SUBSYSTEM_REPLICATIONS, int(5 / systems.level) - 1))
    try:
        model = systems.model(systems.sample.values[:, list(places)][rows], rows)
        for rank in range(len(places) - 1):
            if not rank_tests(model, rank, count, systems.seed)[0].rejects(systems.level):
                return rank
    except InputError:
        return np.nan
    return len(places) - 1


def _subsets(places: list[int], size: int, seed: int) -> list[tuple[int, ...]]:
    if comb(len(places), size) <= MOST_OF_A_SIZE:
        return list(combinations(places, size))
    rng, chosen = generator(seed, size), set[tuple[int, ...]]()
    while len(chosen) < MOST_OF_A_SIZE:
        chosen.add(tuple(sorted(rng.choice(places, size, replace=False).tolist())))
    return sorted(chosen)


def subsystems(systems: Systems, groups: Groups, places: list[int]) -> pd.DataFrame:
    """Compare ranks with those that the grouping implies (Haldrup 2003, section 4.2.5)."""
    sizes = range(2, min(len(places), LARGEST_SUBSYSTEM) + 1)
    subsets = [subset for size in sizes for subset in _subsets(places, size, systems.seed)]
    ranks = run_tasks(subsystem_rank, [(systems, subset) for subset in subsets], "Subsystems")
    markets = membership(groups)
    rows: list[tuple[Any, ...]] = [
        (
            subset,
            len(subset),
            comb(len(places), len(subset)),
            len(subset) - len(set(markets[list(subset)])),
            rank,
        )
        for subset, rank in zip(subsets, ranks, strict=True)
    ]
    return pd.DataFrame(rows, columns=["places", "size", "possible", "implied_rank", "rank"])
