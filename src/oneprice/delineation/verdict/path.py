"""Haldrup's decision path, from prices to markets."""

import warnings
from typing import Any, get_args

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame, as_series, check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count
from oneprice.core.lags import Lags, lag_choice
from oneprice.core.regressors import as_matrix, factor_terms
from oneprice.core.samples import FEW_OBSERVATIONS, short_sample_notes
from oneprice.core.seasons import SEASONAL_LEVEL, Seasons, seasonal_pattern, seasonal_terms
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict import evidence, grouping
from oneprice.delineation.verdict.pairs import SAME, Adjustment, Standard, judged_pairs
from oneprice.delineation.verdict.results import LIMITS, Delineation
from oneprice.delineation.verdict.sample import Gaps, Sample
from oneprice.delineation.verdict.stability import regroupings
from oneprice.delineation.verdict.systems import (
    MOST_OF_A_SIZE,
    Systems,
    adjustment_pvalues,
    subsystems,
)

_USUAL_CYCLES = (4, 5, 7, 12, 24, 52)
_PLACE_COLUMNS = ["order", "nobs", "adf", "adf_pvalue", "kpss", "kpss_pvalue", "changes_pvalue"]


def delineate(
    log_prices: Any,
    *,
    seasons: Seasons = "calendar",
    factors: Any = None,
    lags: Lags = "aic",
    max_lags: int | None = None,
    level: float = 0.05,
    adjustment: Adjustment = "fdr",
    proportional: bool = False,
    gaps: Gaps = "longest",
    checks: bool = True,
    windows: int = 5,
    replications: int = 499,
    seed: Seed = DEFAULT_SEED,
) -> Delineation:
    """Group places, or products in places, into markets (Haldrup 2003).

    Two places are linked when ADF rejects a unit root in their gap and their prices depend on each
    other beyond seasons and common factors. KPSS and the prices' orders of integration then
    confirm the link or conflict with it. Groups join while most pairs between them are linked,
    and none is shown to be apart.

    Parameters
    ----------
    log_prices : DataFrame or array_like
        In one currency. A series that cannot be tested is reported, and stands alone.
    seasons : int, "calendar" or None
        Periods in a cycle. By default from the dates or, with none, from a clear cycle of 4, 5, 7,
        12, 24 or 52 periods in the prices.
    factors : Series, DataFrame or array_like, optional
        Common influences that must not count as a link, such as the log price of an input.
    lags : int or {"t-sig", "aic", "bic"}
    max_lags : int, optional
    level : float
    adjustment : {"fdr", "holm", "none"}
        Hold to `level` the expected share of false findings among the pairs (Benjamini and
        Hochberg's rule), the chance of any (Holm's), or only each pair's own error.
    proportional : bool
        Also link prices that are cointegrated but not one for one.
    gaps : {"longest", "close"}
        Where prices are missing, test each pair on its longest unbroken stretch, or on all its
        common periods as if they were consecutive.
    checks : bool
        Regroup on rolling windows and with other lags, and check the ranks of subsystems.
    windows : int
        How many rolling windows, each of half the sample.
    replications : int
        Of the bootstraps behind leaders and subsystems; zero gives asymptotic p-values.
    seed : int, Generator or None
    """
    frame, problems = _usable(log_prices)
    check_choice("adjustment", adjustment, get_args(Adjustment))
    check_choice("gaps", gaps, get_args(Gaps))
    lag_choice(lags, max_lags, len(frame))
    level, seed = check_between("level", level, 0.001, 0.5), resolve_seed(seed)
    common = as_matrix(factor_terms(frame.index, factors, gaps=True), len(frame))
    sample = Sample(frame.to_numpy(), _seasonals(frame, seasons), common, gaps, lags, max_lags)
    systems = Systems(sample, level, check_count("replications", replications), seed)

    places = _places(sample, level, problems)
    standard = Standard(level, adjustment, proportional, seed, tuple(places["order"]))
    return _delineation(frame, places, standard, systems, check_count("windows", windows), checks)


def _places(sample: Sample, level: float, problems: dict[int, str]) -> pd.DataFrame:
    tasks = [(sample, place, level) for place in range(sample.values.shape[1])]
    found = run_tasks(evidence.order_of_integration, tasks, "Testing prices")
    places = pd.DataFrame(list(found), columns=[*_PLACE_COLUMNS, "problem"])
    return places.assign(problem=pd.Series(problems, dtype=object).combine_first(places["problem"]))


def _delineation(
    frame: pd.DataFrame,
    places: pd.DataFrame,
    standard: Standard,
    systems: Systems,
    windows: int,
    checks: bool,
) -> Delineation:
    sample, level, names, size = systems.sample, standard.level, frame.columns, frame.shape[1]
    pairs = judged_pairs(sample, standard)
    groups = grouping.group(pairs, size)
    places.insert(0, "market", grouping.membership(groups))
    places["adjustment_pvalue"] = adjustment_pvalues(systems, groups)

    wandering = places["order"].isin([evidence.INTEGRATED, evidence.UNCLEAR]) & checks
    ranks = subsystems(systems, groups, places.index[wandering].tolist())
    ranks["places"] = [tuple(names[list(subset)]) for subset in ranks["places"]]
    stability = memberships = pd.DataFrame()
    if checks:
        stability, memberships = regroupings(sample, standard, groups, frame, windows)
    chains = [names[list(chain)] for chain in grouping.contradictions(pairs, size)]
    doubted = (pairs["verdict"] != SAME) | ~grouping.together(groups)
    strict = grouping.group(pairs.assign(apart=doubted), size)
    places = places.set_axis(names)
    return Delineation(
        method="Market delineation",
        markets=[names[members].tolist() for members in groups],
        strict_markets=[names[members].tolist() for members in strict],
        leaders=[_leader(places["adjustment_pvalue"].iloc[members], level) for members in groups],
        pairs=_labelled(pairs, frame),
        places=places,
        contradictions=pd.DataFrame(map(list, chains), columns=["first", "second", "via"]),
        stability=stability,
        memberships=memberships,
        subsystems=ranks,
        notes=_notes(places, pairs, len(chains), ranks),
    )


def _usable(log_prices: Any) -> tuple[pd.DataFrame, dict[int, str]]:
    """Return the prices as floats, with a series that cannot be used blanked and explained."""
    frame = as_frame(log_prices, least_series=2)
    values, problems = np.full(frame.shape, np.nan), {}
    for place, (_, series) in enumerate(frame.items()):
        try:
            values[:, place] = as_series(series, gaps=True)
        except InputError as error:
            problems[place] = str(error)
    if len(problems) > frame.shape[1] - 2:
        raise InputError(f"Fewer than two series can be used. {next(iter(problems.values()))}")
    return pd.DataFrame(values, frame.index, frame.columns), problems


def _seasonals(frame: pd.DataFrame, seasons: Seasons) -> np.ndarray:
    def terms(cycle: Seasons) -> np.ndarray:
        return as_matrix(seasonal_terms(frame.index, cycle), len(frame))

    if seasons != "calendar" or isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex):
        return terms(seasons)
    average = frame.diff().mean(axis=1).fillna(0).cumsum().to_numpy()
    cycles = [cycle for cycle in _USUAL_CYCLES if 3 * cycle <= len(frame)]
    pvalues = {cycle: seasonal_pattern(average, terms(cycle))[1] for cycle in cycles}
    clear = [cycle for cycle in cycles if pvalues[cycle] <= SEASONAL_LEVEL]
    return terms(min(clear, key=pvalues.__getitem__, default=None))


def _leader(pvalues: pd.Series, level: float) -> Any:
    """Return the only price that does not adjust: a market's one trend can have just one source."""
    still = pvalues.index[~(pvalues <= level)].tolist()
    return still[0] if len(still) == 1 and pvalues.notna().all() else None


def _labelled(pairs: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    names = [frame.columns[pairs.index.get_level_values(side)] for side in (0, 1)]
    periods = dict(enumerate(frame.index))
    pairs = pairs.drop(columns="apart").assign(
        start=pairs["start"].map(periods), end=pairs["end"].map(periods)
    )
    return pairs.set_axis(pd.MultiIndex.from_arrays(names, names=["first", "second"]))


def _notes(
    places: pd.DataFrame, pairs: pd.DataFrame, chains: int, ranks: pd.DataFrame
) -> tuple[str, ...]:
    notes = list(short_sample_notes(pairs["nobs"].max()))
    if notes:
        warnings.warn(notes[0], stacklevel=4)
    elif short := int((pairs["nobs"] < FEW_OBSERVATIONS).sum()):
        notes.append(
            f"Under {FEW_OBSERVATIONS} observations, too few to rely on: {count(short, 'pair')}."
        )
    if len(untested := places.index[places["problem"].notna()]):
        notes.append(f"Not tested, for the reasons in .places: {listing(untested)}.")
    if chains:
        notes.append(f"Unlinked, yet chained through a third place: {count(chains, 'pair')}.")
    if (ranks["possible"] > MOST_OF_A_SIZE).any():
        notes.append(
            f"Subsystems were too many to enumerate, so {MOST_OF_A_SIZE} of a size were sampled."
        )
    return (*notes, LIMITS)
