"""Unit roots in a panel's relative prices: pair by pair, and pooled against base places."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from oneprice.borders import PanelTest, base_gaps
from oneprice.borders.pairs import bloc_groups, groups
from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import balanced_block, select
from oneprice.studies.borders.analysis.fits import Fits, placed
from oneprice.studies.borders.sample.panel import Panel, Span
from oneprice.unitroot.panel.bias import half_life

# Called as ``panel_tests(gaps, bootstrap)``, or with ``demean=False`` too.
PanelTests = Callable[..., tuple[PanelTest, PanelTest]]

_LEAST_PERIODS, _PAIR_LEVEL = 20, 0.05
# A spell is a sixth of the sample, and turbulent if its changes have twice the rest's variance.
_SPELLS, _TURBULENT = 6, 2


def tested_pairs(roots: pd.DataFrame, fits: Fits) -> pd.DataFrame:
    """Return the rows of `pair_roots` that have a test, with their verdict and dispersion."""
    rejects = (
        roots["pvalue"] <= _PAIR_LEVEL if "pvalue" in roots else roots["t"] <= roots["critical"]
    )
    short_run = fits.pairs().filter(["dispersion", "volatility"])
    table = placed(roots, fits.panel).assign(rejects=rejects, **short_run).dropna(subset="root")
    table.attrs = roots.attrs | {"years": roots.attrs["step"] / fits.panel.per_year}
    return table


def in_years(roots: pd.DataFrame, column: str = "corrected_root") -> float:
    """Return the half-life of the mean root of some tested pairs, in years."""
    return float(half_life(roots[column].mean())) * roots.attrs["years"]


@dataclass(frozen=True, eq=False, repr=False)
class Group:
    """The Levin-Lin and Im-Pesaran-Shin tests of a block of gaps, and the checks on them."""

    block: pd.DataFrame
    years_a_step: float
    panel_tests: PanelTests
    dropped: list[str]
    wild: tuple[PanelTest, PanelTest]

    @cached_property
    def resampled(self) -> tuple[PanelTest, PanelTest]:
        """By the paper's bootstrap."""
        return self.panel_tests(self.block.reset_index(drop=True), "resample")

    def pvalue(self, block: pd.DataFrame, **changes: bool) -> float:
        """Return the larger p-value of the wild tests, or one if too little is left to test."""
        try:
            tests = self.panel_tests(block.reset_index(drop=True), "wild", **changes)
        except InputError:
            return 1.0
        return max(test.pvalue for test in tests)

    def turbulent_spell(self) -> tuple[Span | None, pd.DataFrame]:
        """Return the spell in which the gaps moved most, if it stands out, and its longer side."""
        block, length = self.block, max(len(self.block) // _SPELLS, 1)
        squares = block.diff().iloc[1:] ** 2
        movement = (squares / squares.mean()).mean(axis=1).reset_index(drop=True)
        sums = movement.rolling(length).sum()
        rest = (movement.sum() - sums.max()) / (len(movement) - length)
        if sums.max() / length <= _TURBULENT * rest:
            return None, block
        last = int(sums.idxmax()) + 1
        calm = max(block.iloc[last:], block.iloc[: last - length + 1], key=len)
        return Span(block.index[last - length + 1], block.index[last]), calm


@dataclass(frozen=True, repr=False)
class Groups:
    """The groups that were tested, why any was not, and the places that gaps are measured from."""

    tested: dict[str, Group]
    refused: dict[str, str] = field(default_factory=dict)
    bases: list[str] = field(default_factory=list)


def groups_tested(panel: Panel, panel_tests: PanelTests) -> Groups:
    """Test the gaps to base places, all together and in the paper's groups."""
    named = select(panel.logs, markets=panel.params.bases).columns
    gaps, table, bases = base_gaps(panel.logs, panel.locations, bases=named, horizon=panel.horizon)
    found = Groups({}, bases=bases)
    for name, mask in (groups(table) | bloc_groups(table)).items():
        try:
            block = _largest_block(gaps.loc[:, mask.to_numpy()], panel.step)
            block = aligned(block) if table.loc[mask, "base"].nunique() > 1 else block
            dropped = table.loc[mask & ~gaps.columns.isin(block.columns), "place"].tolist()
            wild = panel_tests(block.reset_index(drop=True), "wild")
            found.tested[name] = Group(
                block, panel.step / panel.per_year, panel_tests, dropped, wild
            )
        except InputError as error:
            found.refused[name] = str(error)
    return found


def parity(data: StudyData, panel_tests: PanelTests) -> Groups:
    """Test the quarterly real exchange rates that come with the stand-in, if they are there."""
    if (rates := data.tables.get("log_real_rates")) is None:
        return Groups({})
    wild = panel_tests(rates.reset_index(drop=True), "wild")
    return Groups({"Against the dollar": Group(rates, 1 / 4, panel_tests, [], wild)})


def _largest_block(gaps: pd.DataFrame, step: int) -> pd.DataFrame:
    """Return the largest block without holes of every step-th period, wherever that starts."""
    moving = gaps.loc[:, gaps.max() - gaps.min() > 1e-12]
    blocks, problem = [], InputError("A panel needs two relative prices that move.")
    for phase in range(min(step, len(moving)) if moving.shape[1] > 1 else 0):
        try:
            sampled = moving.iloc[phase::step].reset_index(drop=True)
            block = balanced_block(sampled, least_periods=_LEAST_PERIODS)[0]
            blocks.append(block.set_axis(moving.index[phase::step][block.index]))
        except InputError as error:
            problem = error
    if not blocks:
        raise problem
    return max(blocks, key=np.size)


def aligned(block: pd.DataFrame) -> pd.DataFrame:
    """Turn each gap to move with the first principal component of the changes.

    A gap between two countries can be written either way round. The tests do not mind, but the
    mean that is subtracted from each period does.
    """
    changes = block.diff().iloc[1:]
    loadings = np.linalg.svd(changes - changes.mean(), full_matrices=False)[2][0]
    return block * np.where(loadings < 0, -1, 1)
