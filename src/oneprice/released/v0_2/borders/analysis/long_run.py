"""Unit roots in a panel's relative prices: pair by pair, and pooled against base places."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from oneprice.borders import PanelTest
from oneprice.borders.pair_frames import with_verdicts
from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.studies.borders.analysis.long_run import (
    gaps_to_bases,
)
from oneprice.studies.borders.sample.panel import Panel

# Called as ``panel_tests(gaps, bootstrap)``, or with ``demean=False`` too.
PanelTests = Callable[..., tuple[PanelTest, PanelTest]]


def tested_pairs(roots: pd.DataFrame, fits: Fits) -> pd.DataFrame:
    """Return the rows of `pair_roots` that have a test, with their verdict and dispersion."""
    short_run = fits.pairs().filter(["dispersion", "volatility"])
    table = with_verdicts(roots.assign(**short_run))
    table.attrs = roots.attrs | {"years": roots.attrs["step"] / fits.panel.per_year}
    return table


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


@dataclass(frozen=True, repr=False)
class Groups:
    """The groups that were tested, why any was not, and the places that gaps are measured from."""

    tested: dict[str, Group]
    refused: dict[str, str] = field(default_factory=dict)
    bases: list[str] = field(default_factory=list)


def groups_tested(panel: Panel, panel_tests: PanelTests) -> Groups:
    """Test the gaps to base places, all together and in the paper's groups."""
    gaps = gaps_to_bases(panel, panel.step)
    found = Groups({}, dict(gaps.by_group.refused), gaps.bases)
    for name, whole in gaps.by_group.items():
        block, years = whole.iloc[:: panel.step], panel.step / panel.per_year
        try:
            wild = panel_tests(block.reset_index(drop=True), "wild")
            found.tested[name] = Group(block, years, panel_tests, gaps.dropped[name], wild)
        except InputError as error:
            found.refused[name] = str(error)
    return found


def parity(data: StudyData, panel_tests: PanelTests) -> Groups:
    """Test the quarterly real exchange rates that come with the stand-in, if they are there."""
    if (rates := data.tables.get("log_real_rates")) is None:
        return Groups({})
    wild = panel_tests(rates.reset_index(drop=True), "wild")
    return Groups({"Against the dollar": Group(rates, 1 / 4, panel_tests, [], wild)})
