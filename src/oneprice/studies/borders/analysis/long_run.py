"""The gaps to base places that the panel tests take, and the spell in which they moved most."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders import base_gaps, gap_tests
from oneprice.borders.pairs import bloc_groups, groups
from oneprice.core.errors import InputError
from oneprice.core.many import Results, collect
from oneprice.data.transforms import balanced_block, select
from oneprice.moved import retired_names
from oneprice.studies.borders.sample.panel import Panel, Span

_LEAST_PERIODS = 20
# A spell is a sixth of the sample, and turbulent if its changes have twice the rest's variance.
_SPELLS, _TURBULENT = 6, 2


class GapsToBases(NamedTuple):
    """Each group's gaps, the places that they are measured from, and those that each leaves out."""

    by_group: Results
    bases: list[str]
    dropped: dict[str, list[str]]


def gaps_to_bases(panel: Panel, step: int) -> GapsToBases:
    """Return all the gaps and the paper's groups of them, as far as every step-th has no hole."""
    named = select(panel.logs, markets=panel.params.bases).columns
    gaps, table, bases = base_gaps(panel.logs, panel.locations, bases=named, horizon=panel.horizon)
    blocks, refused, dropped = {}, {}, {}
    for name, mask in (groups(table) | bloc_groups(table)).items():
        try:
            block = _largest_block(gaps.loc[:, mask.to_numpy()], step)
            turned = aligned(block) if table.loc[mask, "base"].nunique() > 1 else block
            whole = gaps.loc[block.index[0] : block.index[-1], block.columns]
            whole = whole * np.sign((turned * block).sum())
            # Prices that can carry no test are set aside here, so that only a bad argument stops.
            options = {name: getattr(panel.params, name) for name in ("lags", "max_lags", "demean")}
            gap_tests(whole, step=step, replications=0, **options)
        except InputError as error:
            refused[name] = str(error)
        else:
            blocks[name] = whole
            dropped[name] = table.loc[mask & ~gaps.columns.isin(block.columns), "place"].tolist()
    return GapsToBases(replace(collect(blocks, level="group"), refused=refused), bases, dropped)


def turbulent_spell(block: pd.DataFrame) -> tuple[Span | None, pd.DataFrame]:
    """Return the spell in which the gaps moved most, if it stands out, and its longer side."""
    length = max(len(block) // _SPELLS, 1)
    squares = block.diff().iloc[1:] ** 2
    movement = (squares / squares.mean()).mean(axis=1).reset_index(drop=True)
    sums = movement.rolling(length).sum()
    rest = (movement.sum() - sums.max()) / (len(movement) - length)
    if sums.max() / length <= _TURBULENT * rest:
        return None, block
    last = int(sums.idxmax()) + 1
    calm = max(block.iloc[last:], block.iloc[: last - length + 1], key=len)
    return Span(block.index[last - length + 1], block.index[last]), calm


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


__getattr__ = retired_names(__name__)
