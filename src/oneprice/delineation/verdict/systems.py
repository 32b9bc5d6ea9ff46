"""What the cointegrated VAR adds to the pairs: price leaders, and the check over subsystems."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, combinations, islice
from math import comb
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import ORDER_RULES, chosen_order, order_table
from oneprice.cointegration.var.hypotheses import market_test
from oneprice.cointegration.var.model import Model, build_model
from oneprice.cointegration.var.rank import trace_rank
from oneprice.core.errors import InputError
from oneprice.core.least_squares import QR_TOLERANCE
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.core.seasons import Terms
from oneprice.core.simulation import generator
from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.grouping import Groups, membership
from oneprice.delineation.verdict.sample import Sample, common_price

Order = int | Literal["lm", "aic", "bic"]

LARGEST_SUBSYSTEM, MOST_OF_A_SIZE = 5, 35

_LARGEST_SYSTEM, _PERIODS_A_PRICE = 10, 12
_SUBSYSTEM_REPLICATIONS = 99
_MOST_ORDERS, _LOW_ORDER = 5, 2
_PLAINLY_ADJUSTS = 1e-4


@dataclass(frozen=True, eq=False)
class Systems:
    """Small VARs with a constant, drawn from a sample with its missing periods closed up.

    Unless `thorough`, the search of a large market ends once it is plain that none leads it.
    """

    sample: Sample
    level: float
    replications: int
    seed: int
    order: Order
    thorough: bool = True

    def models(self, values: np.ndarray, rows: np.ndarray, quick: bool = False) -> Iterator[Model]:
        """Yield the VAR of the chosen order, then those of the other orders worth trying.

        If `quick`, high orders are fitted only where no low one is free of autocorrelation.
        """
        length, series = values.shape
        if length < max(FEW_OBSERVATIONS, _PERIODS_A_PRICE * series):
            raise InputError("too few periods")
        moves = np.diff(self.sample.factors[rows], axis=0, prepend=self.sample.factors[rows[:1]])
        terms = np.column_stack([self.sample.seasonal(rows), moves])
        dummies, prices = independent_terms(terms), pd.DataFrame(values)
        quick = quick and self.order == "lm"
        table = order_table(prices, "constant", dummies, _LOW_ORDER if quick else None)
        if quick and not (table["lm"] > self.level).any():
            table = order_table(prices, "constant", dummies, None)
        ruled = {rule: chosen_order(table, rule, self.level) for rule in ORDER_RULES}
        chosen = ruled[self.order] if isinstance(self.order, str) else self.order
        for order in dict.fromkeys([chosen, *ruled.values(), chosen + 1]):
            yield build_model(prices, order, "constant", dummies)


def independent_terms(terms: np.ndarray) -> Terms:
    """Return the columns that add to a constant; a season that is always missing does not."""
    from scipy.linalg import qr

    if not terms.size:
        return {}
    _, triangle, order = qr(terms - terms.mean(axis=0), mode="economic", pivoting=True)
    rank = int((np.abs(np.diag(triangle)) > QR_TOLERANCE * np.abs(terms).max() * len(terms)).sum())
    return {str(j): terms[:, j] for j in sorted(order[:rank])}


def _ignoring_pvalue(systems: Systems, model: Model, place: int) -> float:
    test = partial(market_test, model, None, "leaders", [place], False, seed=systems.seed)
    limit = test(replications=0).pvalue
    # So far out, the bootstrap could only give its least p-value.
    if limit < _PLAINLY_ADJUSTS or not systems.replications:
        return limit
    return test(replications=systems.replications).pvalue


def _ignoring_pvalues(
    systems: Systems, values: np.ndarray, tested: list[int], orders: int
) -> np.ndarray:
    """Test that each `tested` price ignores the gaps: a row for each, a column for each order."""
    rows = systems.sample.rows_of(values.sum(axis=1))
    try:
        found = [
            [_ignoring_pvalue(systems, model, i) for i in tested]
            for model in islice(
                systems.models(values[rows], rows, quick=orders == 1 and len(tested) == 1), orders
            )
        ]
    except InputError:
        return np.full((len(tested), 1), np.nan)
    return np.transpose(found)


def adjustment_pvalues(systems: Systems, market: list[int], orders: int) -> list[np.ndarray]:
    """Test each price in its market's VAR; in a large or ragged one, beside the others' mean."""
    values, rows = systems.sample.values[:, market], systems.sample.rows(*market)
    if len(market) <= min(_LARGEST_SYSTEM, len(rows) // _PERIODS_A_PRICE):
        return list(_ignoring_pvalues(systems, values, list(range(len(market))), orders))
    found, still = [np.full(1, np.nan) for _ in market], 0
    # The shortest prices are the least able to show that they adjust.
    for i in np.argsort(np.isnan(values).sum(axis=0), kind="stable")[::-1]:
        pair = np.column_stack([values[:, i], common_price(np.delete(values, i, axis=1))])
        found[i] = _ignoring_pvalues(systems, pair, [0], orders)[0]
        still += not found[i].max() <= systems.level
        if still > 1 and not systems.thorough and len(market) > _LARGEST_SYSTEM:
            break
    return found


def leadership(systems: Systems, groups: Groups) -> pd.DataFrame:
    """Return, by position, each place's p-value of not adjusting, and whether it leads.

    A market's one trend can have just one source, so a leader is the only price that does not
    adjust. It must be so at each order; `leads_at_first` says that it is at the chosen one.
    """

    def tested(markets: Groups, orders: int) -> dict[int, np.ndarray]:
        tasks = [(systems, market, orders) for market in markets]
        found = run_tasks(adjustment_pvalues, tasks, "Looking for leaders")
        return dict(zip(chain(*markets), chain(*found), strict=True))

    def leader(market: list[int], pvalues: dict[int, np.ndarray]) -> int | None:
        still = [place for place in market if not np.max(pvalues[place]) <= systems.level]
        return still[0] if len(still) == 1 and min(pvalues[still[0]]) > systems.level else None

    shared = [market for market in groups if len(market) > 1]
    first = tested(shared, 1)
    hopeful = {place: market for market in shared if (place := leader(market, first)) is not None}
    again = tested(list(hopeful.values()), _MOST_ORDERS)
    places = pd.RangeIndex(sum(map(len, groups)))
    columns = {
        "adjustment_pvalue": pd.Series({i: found[0] for i, found in first.items()}, places, float),
        "leads_at_first": places.isin(list(hopeful)),
        "leads": places.isin([i for i, market in hopeful.items() if leader(market, again) == i]),
    }
    return pd.DataFrame(columns)


def subsystem_rank(systems: Systems, places: tuple[int, ...]) -> float:
    """Return the trace test's rank, which is full if the prices themselves look stationary."""
    rows = systems.sample.rows(*places)
    count = min(systems.replications, max(_SUBSYSTEM_REPLICATIONS, int(5 / systems.level) - 1))
    try:
        model = next(systems.models(systems.sample.values[:, list(places)][rows], rows, quick=True))
        return trace_rank(model, systems.level, count, systems.seed)
    except InputError:
        return np.nan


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
