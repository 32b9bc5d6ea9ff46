"""Unit roots in a panel's relative prices: pair by pair, and pooled against base places."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from oneprice.borders.persistence import pair_roots
from oneprice.core.errors import InputError
from oneprice.data.transforms import balanced_block, select
from oneprice.studies.borders import estimates
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample import Panel
from oneprice.unitroot.panel.bias import half_life
from oneprice.unitroot.panel.procedure import Bootstrap, panel_tests
from oneprice.unitroot.panel.results import PanelTest

LEAST_PERIODS = 20
PAIR_LEVEL = 0.05
_MOST_CELLS = 10_000_000


@dataclass(frozen=True)
class GroupTests:
    """The Levin-Lin and Im-Pesaran-Shin tests of one group, under both bootstraps.

    `block` is what was tested, and `dropped` the positions of the group's series that it lacks.
    """

    resampled: tuple[PanelTest, PanelTest]
    wild: tuple[PanelTest, PanelTest]
    block: pd.DataFrame
    dropped: list[int]


def pair_lags(panel: Panel) -> int:
    """Return the lags of each pair's regression, which depend on the typical market's length."""
    typical = min(len(panel.logs) // panel.step, int(panel.logs.count().median()))
    return min(panel.params.max_lags, typical // 10)


def in_years(panel: Panel, root: float) -> float:
    """Return the half-life of a root, in years."""
    return float(half_life(root)) * panel.step / panel.per_year


def pair_replications(panel: Panel) -> int:
    """Return the draws behind each pair's p-value: fewer, and still exact, for many pairs."""
    cells = len(estimates.layout(panel)) * len(panel.logs) // panel.step
    return next((draws for draws in (199, 39) if draws * cells <= _MOST_CELLS), 19)


@lru_cache(maxsize=8)
def roots(panel: Panel) -> pd.DataFrame:
    """Return the pairs that have a Dickey-Fuller regression, with their dispersion."""
    options = pair_lags(panel), panel.step, pair_replications(panel), panel.params.seed
    tests = _pair_tests(panel.logs.to_numpy().tobytes(), len(panel.logs), *options)
    short_run = estimates.pairs(panel).filter(["dispersion", "volatility"])
    table = estimates.layout(panel).assign(**tests).join(short_run).dropna(subset="root")
    return table.assign(rejects=table["pvalue"] <= PAIR_LEVEL)


@lru_cache(maxsize=2)
def _pair_tests(
    logs: bytes, periods: int, lags: int, step: int, replications: int, seed: int
) -> pd.DataFrame:
    """Test by the prices' values, since most rows of the robustness table have the same ones."""
    values = np.frombuffer(logs).reshape(periods, -1).copy()
    tests = pair_roots(values, lags=lags, step=step, replications=replications, seed=seed)
    return tests.drop(columns=["first", "second", "half_life_unit"])


def bases(panel: Panel) -> list[str]:
    """Return each country's base: the one named, or else the most central of its most complete.

    That is the place whose price moves least against its own country's, and then against all.
    """
    table = estimates.pairs(panel)
    ends = table.assign(abroad=table.get("border", False)).melt(
        ["dispersion", "abroad"], ["first", "second"], value_name="place"
    )
    means = ends.groupby(["place", "abroad"], observed=True)["dispersion"].mean().unstack()
    logs = panel.logs.sort_index(axis=1)
    ranks = means.reindex(index=logs.columns, columns=[False, True]).round(12)
    ranks = ranks.set_axis(["home", "abroad"], axis=1).assign(
        unnamed=~logs.columns.isin(select(logs, markets=panel.params.bases).columns),
        missing=logs.isna().sum(),
        country="" if panel.locations is None else panel.locations["country"],
    )
    best = ranks.sort_values(["unnamed", "missing", "home", "abroad"]).drop_duplicates("country")
    return sorted(best.index)


def base_pairs(panel: Panel) -> pd.DataFrame:
    """Pair each base with the places of every country that has as many as its own, or more."""
    table, chosen = estimates.layout(panel), bases(panel)
    first, second = (table[end].astype(str) for end in ("first", "second"))
    larger = pd.Series(0, table.index)
    if panel.locations is not None:
        sizes = panel.locations.groupby("country")["country"].transform("size")
        larger = second.map(sizes) - first.map(sizes)
    forward, backward = first.isin(chosen) & (larger >= 0), second.isin(chosen) & (larger <= 0)
    leads = forward & (~backward | (first < second))
    table = table.assign(base=first.where(leads, second), place=second.where(leads, first))
    return table[forward | backward].sort_values(["base", "place"])


@lru_cache(maxsize=4)
def panels(panel: Panel) -> tuple[dict[str, GroupTests], dict[str, str]]:
    """Return the tests of each group, and why any group has none."""
    table = base_pairs(panel)
    gaps = panel.logs[table["place"]].to_numpy() - panel.logs[table["base"]].to_numpy()
    series = pd.DataFrame(gaps, panel.logs.index, table["place"] + " / " + table["base"])
    tested, refused = {}, {}
    for name, mask in (estimates.groups(table) | estimates.bloc_groups(table)).items():
        try:
            tested[name] = group_tests(
                series.loc[:, mask.to_numpy()],
                panel.step,
                panel.params,
                unoriented=table.loc[mask, "base"].nunique() > 1,
            )
        except InputError as error:
            refused[name] = str(error)
    return tested, refused


def group_tests(
    series: pd.DataFrame, step: int, params: Parameters, *, unoriented: bool = False
) -> GroupTests:
    """Test the largest block without gaps of every step-th period, wherever that starts.

    `unoriented` says that the gaps have no common base to give them a direction.
    """
    moving = series.loc[:, series.max() - series.min() > 1e-12]
    if moving.shape[1] < 2:
        raise InputError("A panel needs two relative prices that move.")
    blocks, problem = [], InputError()
    for phase in range(min(step, len(moving))):
        try:
            sampled = moving.iloc[phase::step].reset_index(drop=True)
            block = balanced_block(sampled, least_periods=LEAST_PERIODS)[0]
            blocks.append(block.set_axis(moving.index[phase::step][block.index]))
        except InputError as error:
            problem = error
    if not blocks:
        raise problem
    block = max(blocks, key=np.size)
    dropped = np.flatnonzero(~series.columns.isin(block.columns)).tolist()
    if params.demean and unoriented:
        block = _aligned(block)
    resampled, wild = (block_tests(block, kind, params) for kind in ("resample", "wild"))
    return GroupTests(resampled, wild, block, dropped)


def block_tests(
    block: pd.DataFrame, bootstrap: Bootstrap, params: Parameters
) -> tuple[PanelTest, PanelTest]:
    """Run both panel tests on a block without gaps."""
    most = min(params.max_lags, len(block) // 10)
    return panel_tests(
        block.reset_index(drop=True),
        lags=params.lags,
        max_lags=most,
        demean=params.demean,
        bootstrap=bootstrap,
        replications=params.replications,
        seed=params.seed,
    )


def _aligned(block: pd.DataFrame) -> pd.DataFrame:
    """Turn each gap to move with the first principal component of the changes.

    A gap between two countries can be written either way round. The tests do not mind, but the
    mean that is subtracted from each period does.
    """
    changes = block.diff().iloc[1:]
    loadings = np.linalg.svd(changes - changes.mean(), full_matrices=False)[2][0]
    return block * np.where(loadings < 0, -1, 1)
