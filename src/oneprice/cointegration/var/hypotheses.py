"""The restrictions that market delineation asks about (Haldrup 2003, sections 4.2.4 and 4.2.6)."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Literal, get_args

import numpy as np

from oneprice.cointegration.var.model import Model
from oneprice.cointegration.var.restrictions import RestrictionTest, likelihood_ratio, restriction
from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.samples import looks_like_indices, position_of
from oneprice.core.simulation import Seed

Hypothesis = Literal["one-to-one", "proportional", "leaders", "absolute", "no-trend"]
Markets = Sequence[Sequence[Hashable]]

INDICES_REFUSED = (
    "Absolute convergence cannot be judged from price indices, whose levels depend on the base "
    "period. Use prices in one currency and unit."
)


def market_test(
    model: Model,
    markets: Markets | None,
    hypothesis: Hypothesis,
    leaders: Sequence[Hashable],
    indices: bool | None,
    replications: int,
    seed: Seed,
) -> RestrictionTest:
    """Test one hypothesis about a grouping; see `JohansenFit.test_markets`."""
    check_choice("hypothesis", hypothesis, get_args(Hypothesis))
    if (hypothesis == "leaders") != bool(len(leaders)):
        raise InputError("Name leaders=[...] with hypothesis='leaders', and only with it.")
    links = _links(model, [list(model.prices.columns)] if markets is None else markets)
    rank, unit = len(links), np.eye(model.series)
    gaps = np.column_stack([unit[i] - unit[j] for i, j in links])
    relations, stable = f"any {rank} relations", "stationary gaps within each market"
    if hypothesis == "absolute" and (
        looks_like_indices(model.prices) if indices is None else indices
    ):
        raise InputError(INDICES_REFUSED)
    if hypothesis in ("absolute", "no-trend"):
        term = "constant" if hypothesis == "absolute" else "trend"
        model = model.with_case(f"restricted-{term}")
        null = restriction(model, rank, np.pad(gaps, ((0, 1), (0, 0))))
        words = (f"gaps with no {term}", stable if term == "constant" else "trending gaps")
    elif hypothesis == "leaders":
        null = restriction(model, rank, gaps, _followers(model, leaders, gaps))
        words = (f"no adjustment by {listing(leaders)}", "every price may adjust")
    elif hypothesis == "proportional":
        null = restriction(model, rank, vectors=[unit[:, list(link)] for link in links])
        words = ("proportional prices within each market", relations)
    else:
        null, words = restriction(model, rank, gaps), (stable, relations)
    given_gaps = hypothesis not in ("one-to-one", "proportional")
    maintained = restriction(model, rank, gaps if given_gaps else None)
    return likelihood_ratio(model, null, maintained, words, replications, seed)


def _links(model: Model, markets: Markets) -> list[tuple[int, int]]:
    """Return neighbouring positions within each market: one pair for each relation."""
    columns = model.prices.columns
    if any(isinstance(market, str) or not np.iterable(market) for market in markets):
        raise InputError("markets must be a list of lists of names, such as [['A', 'B'], ['C']].")
    groups = [[position_of(columns, name, "markets") for name in market] for market in markets]
    members = [position for group in groups for position in group]
    if twice := {columns[position] for position in members if members.count(position) > 1}:
        raise InputError(f"markets names {listing(sorted(map(str, twice)))} more than once.")
    if not (links := [link for group in groups for link in pairwise(group)]):
        raise InputError("No market has two places, so there is no relation to test.")
    return links


def _followers(model: Model, leaders: Sequence[Hashable], gaps: np.ndarray) -> np.ndarray:
    names = [leaders] if isinstance(leaders, str) else leaders
    positions = [position_of(model.prices.columns, name, "leaders") for name in names]
    if np.linalg.matrix_rank(np.delete(gaps, positions, axis=0)) < gaps.shape[1]:
        raise InputError("A market can have one leader at most: its other prices close the gaps.")
    return np.delete(np.eye(model.series), positions, axis=1)
