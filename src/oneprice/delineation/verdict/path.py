"""Haldrup's decision path, from prices to markets."""

import warnings
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import ORDER_RULES
from oneprice.core.arguments import either
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_count
from oneprice.core.lags import Lags
from oneprice.core.matching import matched
from oneprice.core.multiple_tests import Adjustment
from oneprice.core.results import names_of
from oneprice.core.samples import short_sample_notes
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import PanelLike
from oneprice.delineation.verdict import evidence, grouping, tables
from oneprice.delineation.verdict.bands import bands
from oneprice.delineation.verdict.common_causes import placebo_pairs, shared_rise
from oneprice.delineation.verdict.notes import evidence_warnings, sample_warnings
from oneprice.delineation.verdict.pairs import MANY_PAIRS, SAME, TABULATED_UNCHECKED, judged_pairs
from oneprice.delineation.verdict.preparation import (
    Prepared,
    Spikes,
    prepared,
    spike_mask,
    standard_of,
)
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.sample import Gaps
from oneprice.delineation.verdict.stability import regroupings
from oneprice.delineation.verdict.systems import Order, Systems, leadership, subsystems
from oneprice.delineation.verdict.tree import Tree, grow_tree


@estimator
def delineate(
    log_prices: PanelLike,
    *,
    seasons: Seasons = "calendar",
    factors: PanelLike | None = None,
    horizon: float | None = None,
    lags: Lags | Literal["auto"] = "auto",
    max_lags: int | None = None,
    level: float = 0.05,
    adjustment: Adjustment = "fdr",
    proportional: bool = False,
    gaps: Gaps = "all",
    spikes: Spikes = "mask",
    placebo: PanelLike | None = None,
    order: Order = "lm",
    checks: bool = True,
    windows: int = 5,
    replications: int = 499,
    seed: Seed = DEFAULT_SEED,
    exog: PanelLike | None = None,
    max_gap: float | None = 0.3,
    inflation: PanelLike | None = None,
) -> Delineation:
    r"""Group places, or products in places, into markets (after Haldrup 2003).

    The gap :math:`d` between two prices passes if :math:`\rho < 1` in

    .. math:: d_{t+\Delta} - \mu_{t+\Delta} = \rho^\Delta (d_t - \mu_t) + u_{t+\Delta}

    where the mean :math:`\mu` may shift once, and the prices may be seen with errors. Groups join,
    tightest first, where the gap between their mean prices passes at the end of the sample, and one
    price follows the other beyond trends, seasons and common factors. Both are judged by
    likelihoods, and gaps of like size lend each other strength, so that many short series can show
    a market that no two of them do. Each pair is also tested on its own. Places in different groups
    are separate only if they are loosely tied, or their gap's half-life is shown to exceed the
    horizon, or their surprises to be all but unrelated.

    Parameters
    ----------
    log_prices : DataFrame or array_like
        In one currency. A series that cannot be tested is reported, and stands alone.
    seasons : int, "calendar" or None
        Periods in a cycle. By default from the dates or, with none, from a clear cycle of 4, 5, 7,
        12, 24 or 52 periods in the prices.
    factors : Series, DataFrame or array_like, optional
        Common influences that must not count as a link: the log of a deflator or an input price.
    horizon : float, optional
        In periods. By default a year, and at least 4; without dates, a fifteenth of the sample,
        and at least 12.
    lags : int or {"auto", "t-sig", "aic", "bic"}
        "auto" is BIC for the tests of a pair, and AIC for the ADF tests that are shown beside them.
    max_lags : int, optional
    level : float
    adjustment : {"fdr", "holm", "none"}
        Hold to `level` the expected share of false pairs within markets, the chance of any, or
        only each test's own error.
    proportional : bool
        Also link prices that are cointegrated but not one for one.
    gaps : {"all", "longest", "close"}
        Where prices are missing, use all the periods that two prices share, with the time between
        them; or their longest unbroken stretch; or all as if they were consecutive.
    spikes : {"mask", "keep"}
        Whether to leave out what `oneprice.data.find_spikes` takes for a typing error.
    placebo : DataFrame, optional
        Log prices of unrelated goods, to see how often the tests of a pair link them to these.
    order : int or {"lm", "aic", "bic"}
        Of the VARs behind leaders and subsystems, as in `johansen`.
    checks : bool
        Regroup on rolling windows and with other lags, and check the ranks of subsystems.
        Without checks, a wide panel also gets fewer of the tests that decide nothing.
    windows : int
        How many rolling windows, each of half the sample.
    replications : int
        Of each bootstrap. Zero skips the bands, and gives leaders and subsystems asymptotic
        p-values. Links have no table to fall back on, and always take up to 499 at the least.
    seed : int, Generator or None
    exog : optional
        Another name for `factors`.
    max_gap : float or None
        The widest typical gap inside one market: the standard deviation of a log price ratio.
        Places that are linked across a wider one are "loosely tied". Lowering it cuts the same
        tree into tighter blocs.
    inflation : Series, optional
        The log of a general price level, such as `price_index` makes of other goods. It is taken
        out as a factor is, but no price is lost where it is missing.
    """
    factors = either("exog", exog, "factors", factors)
    if order not in ORDER_RULES:
        check_count("order, if not 'lm', 'aic' or 'bic',", order, 1)
    windows = check_count("windows", windows)
    given = prepared(log_prices, seasons, factors, gaps, spikes, lags, max_lags, inflation)
    frame, sample = given.frame, given.sample
    standard = standard_of(
        frame.index, horizon, level, adjustment, proportional, replications, seed, max_gap
    )
    tree = grow_tree(sample, standard)

    systems = Systems(sample, standard.level, replications, standard.seed, order, thorough=checks)
    found = _delineation(tree, given, systems, windows if checks else None)
    if placebo is not None:
        others = _unrelated(placebo, frame)
        found = replace(found, placebo=placebo_pairs(tree, frame.columns, others))
    for shortness in short_sample_notes(found.pairs["nobs"].max()):
        warnings.warn(shortness, stacklevel=2)
    notes = (*sample_warnings(found, gaps), *given.notes, *evidence_warnings(found, checks))
    return replace(found, notes=notes)


def _unrelated(placebo: PanelLike, frame: pd.DataFrame) -> pd.DataFrame:
    others = matched(placebo, frame.index, "the placebo prices", gaps=True).dropna(axis=1, thresh=3)
    if others.empty:
        return others
    others = as_panel(others, least_series=1, gaps=True, constant=True)
    return others.mask(spike_mask(others.to_numpy()))


def _delineation(tree: Tree, given: Prepared, systems: Systems, windows: int | None) -> Delineation:
    """Gather the evidence for and against a tree's markets; with no `windows`, skip the checks."""
    sample, standard, groups = systems.sample, tree.evidence.standard, tree.groups
    frame = given.frame
    names, size = frame.columns, frame.shape[1]
    pairs = judged_pairs(tree, TABULATED_UNCHECKED if windows is None else MANY_PAIRS)
    closest = tables.closest_pairs(tree, pairs)
    partners = closest[~closest["outside"] & ~closest.index.duplicated()]
    pairs["band"] = bands(sample, standard, partners, systems.replications)
    places = tables.place_table(tree, closest, frame, given.problems).join(
        leadership(systems, groups)
    )

    wandering, stability, memberships = [], pd.DataFrame(), pd.DataFrame()
    if windows is not None:
        unstable = places["order"].isin([evidence.INTEGRATED, evidence.UNCLEAR])
        wandering = places.index[unstable & places["counted"]].tolist()
        stability, memberships = regroupings(tree, frame, windows)
    ranks = subsystems(systems, groups, wandering)
    ranks["places"] = [tuple(names[list(subset)]) for subset in ranks["places"]]
    chains = [names[list(chain)] for chain in grouping.contradictions(pairs, size)]
    strict = grouping.unanimous(
        [join.sides.members for join in tree.links], pairs["verdict"] == SAME, size
    )
    leaders = {places.at[i, "market"]: names[i] for i in places.index[places["leads"]]}
    joins = tables.join_table(tree, frame)
    unexplained = tree.links and not sample.factors.shape[1]
    return Delineation(
        method="Market delineation",
        names=names_of(frame),
        markets=[names[members].tolist() for members in groups],
        strict_markets=[
            names[members].tolist()
            for members in sorted(strict, key=lambda group: places.at[group[0], "market"])
        ],
        leaders=[leaders.get(number) for number in range(1, len(groups) + 1)],
        joins=joins,
        pairs=tables.pair_table(pairs, frame),
        places=places.drop(columns="leads").set_axis(names),
        contradictions=pd.DataFrame(map(list, chains), columns=["first", "second", "via"]),
        stability=stability,
        memberships=memberships,
        subsystems=ranks,
        periods=frame.index,
        horizon=standard.horizon,
        level=standard.level,
        adjustment=standard.adjustment,
        spikes=given.spikes,
        shared_rise=shared_rise(sample.values[:, tree.counted]) if unexplained else np.nan,
        placebo=pd.DataFrame(),
        max_gap=standard.max_gap,
        ties=tables.named_ties(tree, frame, joins),
        lockstep=[names[sorted(group)].tolist() for group in tree.lockstep],
        changes=tables.change_table(tree, frame),
    )
