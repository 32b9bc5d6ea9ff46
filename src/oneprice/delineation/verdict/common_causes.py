"""Signs that something other than trade ties the prices: inflation, and links that are placebos."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.core.simulation import generator
from oneprice.delineation.verdict.pairs import pair_links
from oneprice.delineation.verdict.sample import common_price
from oneprice.delineation.verdict.tree import Tree

MOST_PLACEBOS = 200

_STEADY_CORRELATION, _MOST_PLACES = 0.5, 0.8


def shared_rise(values: np.ndarray) -> float:
    """Return the rise in logs along the prices' trend if nearly all rose steadily, or else NaN."""
    frame = pd.DataFrame(values)
    time = pd.Series(np.arange(len(frame), dtype=float))
    if frame.empty or (frame.corrwith(time) > _STEADY_CORRELATION).mean() < _MOST_PLACES:
        return np.nan
    mean = pd.Series(common_price(values)).dropna()
    return float(np.polyfit(mean.index, mean, 1)[0] * np.ptp(mean.index))


def placebo_pairs(tree: Tree, names: pd.Index, unrelated: pd.DataFrame) -> pd.DataFrame:
    """Put pairs of a place's price and an unrelated good's to the test that links two places."""
    sample, standard = tree.evidence.sample, tree.evidence.standard
    others = np.where(np.isnan(sample.factors).any(axis=1, keepdims=True), np.nan, unrelated)
    shared = (~np.isnan(sample.values)).T.astype(int) @ ~np.isnan(others)
    # In order of name, so that the draw does not depend on the order of the columns.
    pairs = sorted(
        map(tuple, np.argwhere(shared >= FEW_OBSERVATIONS).tolist()),
        key=lambda pair: (str(names[pair[0]]), str(unrelated.columns[pair[1]])),
    )
    drawn = generator(standard.seed).permutation(len(pairs))[:MOST_PLACEBOS]
    if not (pairs := [pairs[i] for i in sorted(drawn)]):
        return pd.DataFrame()
    ours, theirs = np.transpose(pairs)
    used, positions = np.unique(theirs, return_inverse=True)
    both = replace(sample, values=np.column_stack([sample.values, others[:, used]]))
    table = pair_links(
        both, standard, list(zip(ours, len(names) + positions, strict=True)), tree.cutoff
    )
    labels = pd.MultiIndex.from_arrays(
        [names[ours], unrelated.columns[theirs]], names=["place", "other"]
    )
    table = table.set_axis(labels)[table["problem"].isna().to_numpy()]
    return table[["linked", "link_pvalue", "nobs", "half_life", "correlation"]]
