"""A Dickey-Fuller test that uses every stretch of a margin with gaps."""

from dataclasses import replace
from typing import Any

import numpy as np

from oneprice.core.inference import simulated_inference
from oneprice.core.lags import BIC, LagChoice, choose_lags, default_max_lags
from oneprice.core.least_squares import Fit, ols
from oneprice.core.results import HypothesisTest
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.threshold.hypotheses import DEFAULT_REPLICATIONS
from oneprice.threshold.specification import LEAST_CHANGES, sample_of, usable_rows

_MOST_LAGS = 12
# Each lag costs one more period at every gap, so lags stop before they cost this share of all.
_AFFORDABLE = 0.3


def margin_unit_root(
    margin: Any, *, replications: int = DEFAULT_REPLICATIONS, seed: Seed = DEFAULT_SEED
) -> HypothesisTest:
    r"""Test for a unit root in a margin with gaps, without joining its stretches or dropping any.

    .. math:: \Delta m_t = \alpha + \delta m_{t-1} + \sum_{j=1}^k \gamma_j \Delta m_{t-j} + u_t

    The regression uses the periods in which all its terms were observed, with k chosen by BIC.
    The t ratio of :math:`\delta` is compared with that of Gaussian random walks that have the
    same gaps. For a series without gaps use `oneprice.adf`.

    Parameters
    ----------
    margin, replications, seed
        As in `band_tar`.
    """
    sample = sample_of(margin)[1]
    rows, least = [sample.rows], max((1 - _AFFORDABLE) * len(sample.rows), LEAST_CHANGES)
    for lags in range(1, min(default_max_lags(len(sample.rows)), _MOST_LAGS) + 1):
        if len(fewer := usable_rows(sample.margin, lags)) >= least:
            rows.append(fewer)

    def fit(lags: int, room: int) -> Fit:
        part = replace(sample, rows=rows[room], lags=lags)
        columns = [np.ones(len(part.rows)), part.lagged, *part.lagged_changes().values()]
        return ols(part.change, np.column_stack(columns))

    lags = choose_lags(fit, LagChoice(BIC, len(rows) - 1))
    statistic = float(fit(lags, lags).t_ratios[1])
    draws = simulate(
        _t_ratios,
        rows[lags] - rows[lags][0] + lags + 1,
        lags,
        replications=replications,
        seed=seed,
        chunk=max(1_000_000 // (len(sample.margin) * (lags + 2)), 1),
        stream=3,
        label="Simulating walks with gaps",
    )
    return HypothesisTest(
        method="Augmented Dickey-Fuller test with gaps (constant; lags chosen by BIC)",
        null="a unit root",
        alternative="stationary around a constant",
        statistic=statistic,
        lags=lags,
        nobs=len(rows[lags]),
        **simulated_inference(statistic, draws, "lower"),
    )


def _t_ratios(rng: np.random.Generator, count: int, rows: np.ndarray, lags: int) -> np.ndarray:
    steps = rng.standard_normal((count, rows[-1] + 1))
    further = (steps[:, rows - j] for j in range(1, lags + 1))
    variables = np.stack([*further, steps.cumsum(axis=1)[:, rows - 1], steps[:, rows]], axis=1)
    variables -= variables.mean(axis=2, keepdims=True)
    # With the level and the change last, their t ratio is in the last row of the Cholesky factor.
    last = np.linalg.cholesky(variables @ variables.transpose(0, 2, 1))[:, -1]
    return last[:, -2] / last[:, -1] * np.sqrt(len(rows) - lags - 2)
