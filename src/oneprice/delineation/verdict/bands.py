"""Whether a gap within a market is left alone inside a band, as transport costs would have it."""

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.links import Standard, tested_gap
from oneprice.delineation.verdict.sample import Sample
from oneprice.threshold.estimate import band_tar
from oneprice.threshold.hypotheses import band_linearity

_LEAST_PERIODS = 60


def _margin(sample: Sample, pair: tuple[int, int], shift: float, shift_at: float) -> np.ndarray:
    """Return a gap about its centre, less its shift, with its holes in place."""
    rows, gap = tested_gap(sample, *(sample.prices[place] for place in pair))
    gap = gap - np.where(rows >= shift_at, shift, 0.0)
    times = sample.times(rows) - sample.times(rows)[0]
    margin = np.full(times[-1] + 1, np.nan)
    margin[times] = gap - gap.mean()
    return margin


def _linearity(margin: np.ndarray, replications: int, seed: int) -> float:
    try:
        return band_linearity(margin, replications=replications, seed=seed).pvalue
    except InputError:
        return np.nan


def _half_width(margin: np.ndarray) -> float:
    """Return the threshold, if the band fits better than a line and is identified."""
    fit = band_tar(margin, replications=0)
    return fit.threshold if fit.beats_line and not fit.doubt else np.nan


def bands(sample: Sample, standard: Standard, pairs: pd.DataFrame, replications: int) -> pd.Series:
    """Return the half-width of the band for those of `pairs` that show one, given their number."""
    pairs = pairs[pairs["nobs"] >= _LEAST_PERIODS] if replications else pairs.iloc[:0]
    margins = {
        row.Index: _margin(sample, row.Index, row.shift, row.shift_at) for row in pairs.itertuples()
    }
    tasks = [(margin, replications, standard.seed) for margin in margins.values()]
    pvalues = pd.Series(list(run_tasks(_linearity, tasks, "Looking for bands")), pairs.index, float)
    shown = pairs.index[standard.adjusted(pvalues) <= standard.level]
    return pd.Series([_half_width(margins[pair]) for pair in shown], shown, float)
