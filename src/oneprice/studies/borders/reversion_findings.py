"""Whether price gaps close in the long run, and which check a rejection fails."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.studies.borders import long_run
from oneprice.studies.borders.estimates import ALL_PAIRS
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.spans import Span

Check = Literal["demeaning", "turbulence", "many groups"]
# A spell is a sixth of the sample, and turbulent if its changes have twice the rest's variance.
_SPELLS, _TURBULENT = 6, 2


@dataclass(frozen=True)
class Reversion:
    """A group's panel tests under the wild bootstrap.

    Attributes
    ----------
    rejects : bool
        Both tests reject a unit root.
    fails : tuple of str
        The checks after which they no longer do: with each period's mean left in, without the
        turbulent `spell`, or at a level divided by the number of groups tried.
    """

    rejects: bool
    fails: tuple[Check, ...] = ()
    spell: Span | None = None

    @property
    def closes(self) -> bool:
        """Whether some of the group's gaps are shown to close."""
        return self.rejects and not self.fails


@lru_cache(maxsize=4)
def reversion(panel: Panel) -> dict[str, Reversion]:
    """Judge each group that has panel tests."""
    groups, params = long_run.panels(panel)[0], panel.params
    plain, found = params.changed(demean=False), {}
    for name, group in groups.items():
        pvalue = max(test.pvalue for test in group.wild)
        if pvalue > params.level:
            found[name] = Reversion(False)
            continue
        spell, calm = turbulent_spell(group.block)
        fails: list[Check] = []
        if params.demean and not _rejects(group.block, plain):
            fails.append("demeaning")
        if spell and not _rejects(calm, params):
            fails.append("turbulence")
        # All the pairs together are the one test planned; the groups are a search.
        if name != ALL_PAIRS and pvalue > params.level / len(groups):
            fails.append("many groups")
        found[name] = Reversion(True, tuple(fails), spell)
    return found


def _rejects(block: pd.DataFrame, params: Parameters) -> bool:
    try:
        return all(t.rejects(params.level) for t in long_run.block_tests(block, "wild", params))
    except InputError:  # Too little is left to test.
        return False


def turbulent_spell(block: pd.DataFrame) -> tuple[Span | None, pd.DataFrame]:
    """Return the spell in which the gaps moved most, if it stands out, and its longer side."""
    squares = block.diff().iloc[1:] ** 2
    movement = (squares / squares.mean()).mean(axis=1).to_numpy()
    length = max(len(block) // _SPELLS, 1)
    sums = pd.Series(movement).rolling(length).sum()
    last = int(sums.idxmax()) + 1
    if sums.max() / length <= _TURBULENT * (movement.sum() - sums.max()) / (len(movement) - length):
        return None, block
    first = last - length
    calm = max(block.iloc[last:], block.iloc[: first + 1], key=len)
    return Span(block.index[first + 1], block.index[last]), calm
