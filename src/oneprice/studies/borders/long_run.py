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


@dataclass(frozen=True)
class GroupTests:
    """The Levin-Lin and Im-Pesaran-Shin tests of one group, under both bootstraps.

    `block` is what was tested, and `dropped` the positions of the group's series that it lacks.
    """

    resampled: tuple[PanelTest, PanelTest]
    wild: tuple[PanelTest, PanelTest]
    block: pd.DataFrame
    dropped: list[int]

    def rejections(self, level: float) -> int:
        """Count how many of the four p-values reject."""
        return sum(test.rejects(level) for test in self.resampled + self.wild)


def pair_lags(panel: Panel) -> int:
    """Return the lags of each pair's regression, which depend on the typical market's length."""
    typical = min(len(panel.logs) // panel.step, int(panel.logs.count().median()))
    return min(panel.params.max_lags, typical // 10)


def in_years(panel: Panel, root: float) -> float:
    """Return the half-life of a root, in years."""
    return float(half_life(root)) * panel.step / panel.per_year


@lru_cache(maxsize=8)
def roots(panel: Panel) -> pd.DataFrame:
    """Return the pairs that have a Dickey-Fuller regression, with their dispersion."""
    table = pair_roots(panel.logs, panel.locations, lags=pair_lags(panel), step=panel.step)
    short_run = estimates.pairs(panel).filter(["dispersion", "volatility"])
    return table.join(short_run).dropna(subset="root").eval("rejects = t <= critical")


def bases(panel: Panel) -> list[str]:
    """Return each country's base: the one named, or else the first of its most complete places."""
    named = select(panel.logs, markets=panel.params.bases).columns
    rank = panel.logs.count() + len(panel.logs) * panel.logs.columns.isin(named)
    if panel.locations is None:
        return [rank.idxmax()]
    return rank.groupby(panel.locations["country"], sort=False).idxmax().tolist()


def base_pairs(panel: Panel) -> pd.DataFrame:
    """Pair each base with the places of its own country and of every country after it."""
    table = estimates.layout(panel).copy()
    first, second = (table[end].isin(bases(panel)) for end in ("first", "second"))
    order = pd.Series(0, table.index)
    if panel.locations is not None:
        order = table["second_country"].cat.codes - table["first_country"].cat.codes
    leads = first & (order >= 0)
    ends = table[["first", "second"]].astype(str)
    table["base"] = ends["first"].where(leads, ends["second"])
    table["place"] = ends["second"].where(leads, ends["first"])
    return table[leads | second & (order <= 0)]


@lru_cache(maxsize=4)
def panels(panel: Panel) -> tuple[dict[str, GroupTests], dict[str, str]]:
    """Return the tests of each group, and why any group has none."""
    table = base_pairs(panel)
    gaps = panel.logs[table["place"]].to_numpy() - panel.logs[table["base"]].to_numpy()
    series = pd.DataFrame(gaps, panel.logs.index, table["place"] + " / " + table["base"])
    tested, refused = {}, {}
    for name, mask in (estimates.groups(table) | estimates.bloc_groups(table)).items():
        try:
            tested[name] = group_tests(series.loc[:, mask.to_numpy()], panel.step, panel.params)
        except InputError as error:
            refused[name] = str(error)
    return tested, refused


def group_tests(series: pd.DataFrame, step: int, params: Parameters) -> GroupTests:
    """Test the largest block without gaps of every step-th period, wherever that starts."""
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
    most = min(params.max_lags, len(block) // 10)

    def run(bootstrap: Bootstrap) -> tuple[PanelTest, PanelTest]:
        options = (params.lags, most, params.demean, bootstrap, params.replications, params.seed)
        return panel_tests(block.reset_index(drop=True), "c", *options)

    dropped = np.flatnonzero(~series.columns.isin(block.columns)).tolist()
    return GroupTests(run("resample"), run("wild"), block, dropped)
