"""How much of its movement each place has in common with the rest."""

import numpy as np
import pandas as pd

from oneprice.delineation.verdict.links import Standard, link
from oneprice.delineation.verdict.sample import Sample, price_levels

LEAST_PRICES = 18
WEAK_TIE = 0.4
STANDINGS = IN_A_MARKET, LOOSELY_TIED, PARTLY_TIED, CUT_OFF, UNCLEAR_TIE = (
    "in a market",
    "loosely tied",
    "partly tied",
    "cut off",
    "unclear",
)
COLUMNS = ["tie", "tie_low", "tie_high", "premium", "spread", "half_life", "nobs"]

_SPANS_A_HORIZON = 4
_LONGEST_SPAN = 4
_CLIPPED_AT = 3.0
_LEAST_CHANGES = 8
# On Fisher's scale. Places are never taken to be more alike than this, or a lone one would be lost.
_LEAST_VARIETY = 0.15


def _changes(sample: Sample, both: np.ndarray, span: int) -> tuple[np.ndarray, int]:
    """Return two prices' changes over `span`, net of seasons and factors, and the terms fitted."""
    rows = sample.rows_of(both.sum(axis=1))
    times = sample.times(rows)
    before = np.searchsorted(times, times - span, side="right") - 1
    usable = (before >= 0) & (times - times[before] <= _LONGEST_SPAN * span)
    if usable.sum() < _LEAST_CHANGES:
        return np.empty((0, 2)), 0
    series = np.column_stack([both[rows], times, sample.common_terms(rows)])
    moves = (series - series[before])[usable] / np.sqrt((times - times[before])[usable, None])
    fit, _, rank, _ = np.linalg.lstsq(moves[:, 2:], moves[:, :2])
    net = moves[:, :2] - moves[:, 2:] @ fit
    if (net.std(axis=0) <= 1e-9 * np.abs(moves[:, :2]).max(axis=0)).any():
        return np.empty((0, 2)), 0
    net = np.clip(net / net.std(axis=0), -_CLIPPED_AT, _CLIPPED_AT)
    return (net - net.mean(axis=0)) / net.std(axis=0), int(rank)


def _fisher_score(changes: np.ndarray, terms: int, span: int) -> tuple[float, float]:
    """Return the correlation of overlapping changes on Fisher's scale, and its variance.

    The variance is the larger of Bartlett's, from the two autocorrelations, and Newey and West's,
    which allows for heavy tails and shared turbulence.
    """
    if not (count := len(changes)):
        return np.nan, np.nan
    own, rest = changes.T
    correlation = float(np.clip(own @ rest / count, -0.9999, 0.9999))
    influence = (own * rest - correlation * (own**2 + rest**2) / 2) / (1 - correlation**2)
    bartlett, newey_west, reach = 1.0, influence @ influence / count, min(2 * span, count // 3)
    for lag in range(1, reach + 1):
        bartlett += 2 * (own[lag:] @ own[:-lag]) * (rest[lag:] @ rest[:-lag]) / count**2
        newey_west += 2 * (1 - lag / (reach + 1)) * (influence[lag:] @ influence[:-lag]) / count
    overlap = max(bartlett, newey_west, 1.0)
    return np.arctanh(correlation), 1 / max(count / overlap - terms - 1, 1.0)


def _shrunk(scores: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Pull each score towards the mean, the more the less sure it is (empirical Bayes).

    None moves by more than its standard error, as in Efron and Morris's limited translation.
    """
    known = ~np.isnan(scores)
    if known.sum() < 3:
        return scores
    mean, variety = 0.0, float(np.var(scores[known]))
    for _ in range(20):
        weights = 1 / (variances[known] + variety)
        mean = np.average(scores[known], weights=weights)
        excess = (scores[known] - mean) ** 2 - variances[known]
        variety = max(np.average(excess, weights=weights**2), _LEAST_VARIETY**2)
    pull, errors = (mean - scores) * variances / (variety + variances), np.sqrt(variances)
    return scores + np.clip(pull, -errors, errors)


def tie_table(sample: Sample, standard: Standard) -> pd.DataFrame:
    """Return, by position, each place's tie to the mean price of all the others."""
    from scipy.special import ndtri

    values, seen = sample.values, ~np.isnan(sample.values)
    levels = price_levels(values)
    aligned = np.nan_to_num(values - levels)
    total, quoted = aligned.sum(axis=1), seen.sum(axis=1)
    span, rows = max(round(standard.horizon / _SPANS_A_HORIZON), 1), {}
    for place in np.flatnonzero(seen.sum(axis=0) >= LEAST_PRICES):
        others = quoted - seen[:, place]
        rest = (total - aligned[:, place]) / np.where(others > 0, others, np.nan)
        gap = (values[:, place] - rest)[seen[:, place] & (others > 0)]
        if len(gap) < 2:
            rows[place] = (*[np.nan] * 5, len(gap))
            continue
        usual = np.median(np.delete(levels, place)[np.delete(seen.any(axis=0), place)])
        changes, terms = _changes(sample, np.column_stack([values[:, place], rest]), span)
        timed = link(sample, standard, sample.prices[place], sample.price(rest), lone=False)[0]
        score = _fisher_score(changes, terms, span)
        rows[place] = (*score, gap.mean() - usual, gap.std(), timed.half_life, len(gap))
    columns = ["score", "variance", *COLUMNS[3:]]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), int), columns, float).astype(
        {"nobs": int}
    )
    scores, variances = table["score"].to_numpy(), table["variance"].to_numpy()
    tie, margin = _shrunk(scores, variances), ndtri(1 - standard.level / 2) * np.sqrt(variances)
    # The interval is the place's own: a shrunken one would miss just the places that stand out.
    bounds = tie, np.minimum(scores - margin, tie), np.maximum(scores + margin, tie)
    table[COLUMNS[:3]] = np.tanh(np.column_stack(bounds)).clip(0)
    return table[COLUMNS].assign(score=scores, score_error=np.sqrt(variances))
