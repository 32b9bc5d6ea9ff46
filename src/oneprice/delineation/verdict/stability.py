"""The grouping again, on rolling windows and with other lags."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from oneprice.core.formats import period_name
from oneprice.core.lags import Lags
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.grouping import Groups, membership, together
from oneprice.delineation.verdict.tree import Tree, grow_tree

_LAGS: tuple[Lags, ...] = (0, 1, 4, "aic", "bic", "t-sig")


def _variations(
    tree: Tree, index: pd.Index, windows: int
) -> Iterator[tuple[str, str, slice | Lags]]:
    length, used = len(index), tree.evidence.sample.lags
    width = max(length // 2, FEW_OBSERVATIONS)
    # Counted back from the end, so that a single window is the latest.
    starts = np.linspace(length - width, 0, windows if width < length else 0)
    for start in np.unique(starts.round().astype(int)):
        span = f"{period_name(index[start])} to {period_name(index[start + width - 1])}"
        yield "window", span, slice(start, start + width)
    for lags in _LAGS:
        if lags != ("bic" if used == "auto" else used):
            yield "lags", str(lags), lags


def _regrouped(tree: Tree, change: slice | Lags) -> tuple[Groups, np.ndarray]:
    """Return the grouping on a window or with other lags, and which places could be grouped."""
    if isinstance(change, slice):
        tree = grow_tree(tree.evidence.sample.window(change), tree.evidence.standard)
    else:
        tree = tree.with_lags(change)
    return tree.groups, tree.counted


def regroupings(
    tree: Tree, labels: pd.DataFrame, windows: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each variation's agreement with the tree's markets, and each place's market in it."""
    variations = list(_variations(tree, labels.index, windows))
    tasks = [(tree, varied) for _, _, varied in variations]
    summary, members, reported = {}, {}, together(tree.groups)
    found = run_tasks(_regrouped, tasks, "Regrouping")
    for (kind, name, _), (groups, counted) in zip(variations, found, strict=True):
        seen = counted & tree.counted
        if (tested := np.outer(seen, seen)[np.triu_indices(len(seen), 1)]).any():
            shared, numbers = together(groups)[tested], membership(groups)
            members[kind, name] = np.where(seen, numbers, np.nan)
            agreement = np.mean(shared == reported[tested])
            summary[kind, name] = (len(set(numbers[seen])), shared.mean(), agreement)
    index = pd.MultiIndex.from_tuples(list(summary), names=["varied", "setting"])
    return (
        pd.DataFrame(list(summary.values()), index, ["markets", "linked", "agreement"]),
        pd.DataFrame(list(members.values()), index, labels.columns),
    )
