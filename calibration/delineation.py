"""Comparisons of prices: causality, correlation and gaps."""

import numpy as np

from calibration.cointegration import REPLICATIONS, case, market
from calibration.harness import autoregression
from oneprice import delineation

FEW = {"replications": 199}
CLASSICAL = "Not the default: it takes the variance to be constant, as other software does."


def noise(series, root=0.0, mean=0.0):
    """Return a draw of unrelated autoregressions."""
    return lambda shocks, periods: mean + autoregression(shocks(periods, series), root)


def led(shocks, periods):
    """Draw two autoregressions, the first taking up 0.3 of the second's last value."""
    prices = noise(2, 0.5)(shocks, periods)
    prices[1:, 0] += 0.3 * prices[:-1, 1]
    return prices


def factors(loadings):
    """Return a draw of series with the given loadings on common shocks, plus noise."""
    common, series = np.shape(loadings)
    return lambda shocks, periods: shocks(periods, common) @ loadings + shocks(periods, series)


def unlike_gaps(root):
    """Return a draw of two gaps to one base: one with this root, and one with 0.3."""

    def draw(shocks, periods):
        draws = shocks(periods, 3)
        moves = draws[:, 1:] - draws[:, :1]
        return np.column_stack(
            [autoregression(moves[:, 0], root), autoregression(moves[:, 1], 0.3)]
        )

    return draw


def stationarity(gaps, seed):
    """Return the p-value of Nyblom and Harvey's test."""
    return delineation.nyblom_harvey(gaps, replications=REPLICATIONS, seed=seed).pvalue


CASES = [
    case(
        "Granger causality",
        lambda prices, seed: delineation.granger(prices, seed=seed, **FEW).pvalue,
        noise(2, 0.5),
        led,
        "a lagged effect of 0.3",
    ),
    case(
        "Granger causality, F distribution",
        lambda prices, seed: delineation.granger(prices, bootstrap="table").pvalue,
        noise(2, 0.5),
        led,
        "a lagged effect of 0.3",
        fragile=True,
        note=CLASSICAL,
    ),
    case(
        "Granger causality, conditional, with the current price",
        lambda p, seed: delineation.granger(p, contemporaneous=True, seed=seed, **FEW).pvalue,
        noise(3, 0.5),
        factors([[1, 1, 0]]),
        "a correlation of 0.5",
    ),
    case(
        "Error correction",
        lambda prices, seed: delineation.error_correction(prices, seed=seed, **FEW).pvalues[0],
        lambda shocks, periods: market(shocks, periods, 2),
        lambda shocks, periods: market(shocks, periods, 2)[:, ::-1],
        "a follower",
    ),
    case(
        "Correlation below a benchmark",
        lambda p, seed: delineation.correlations(p, benchmark=[0, 1]).below_benchmark.loc[0, 2],
        factors([[1, 1, 1]]),
        factors([[1, 1, 0.3]]),
        "0.2 against 0.5",
    ),
    case(
        "One factor is enough",
        lambda prices, seed: delineation.factor_analysis(prices).pvalue,
        factors([[1, 1, 1, 1, 1]]),
        factors([[1, 1, 1, 0, 0], [0, 0, 0, 1, 1]]),
        "two factors",
        note="It takes the periods to be independent, so autocorrelation inflates it.",
    ),
    case(
        "Zero loadings, two markets",
        lambda prices, seed: delineation.loading_test(prices, [[0, 1, 2], [3, 4, 5]]).pvalue,
        factors([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]),
        factors([[1, 1, 1, 0.7, 0, 0], [0, 0, 0, 1, 1, 1]]),
        "a loading of 0.7 across markets",
        trials=600,
        note="It too takes the periods to be independent.",
    ),
    case(
        "Nyblom-Harvey, gaps with roots 0.8 and 0.3",
        stationarity,
        unlike_gaps(0.8),
        unlike_gaps(1.0),
        "one gap a random walk",
        trials=600,
        lengths=(100, 200),
        fragile=True,
        note="It rejects a little too often in 100 periods when volatility falls. The result warns "
        "when a short sample shows changing volatility.",
    ),
    case(
        "Nyblom-Harvey",
        stationarity,
        noise(2),
        lambda shocks, periods: shocks(periods, 2) + 0.2 * shocks(periods, 2).cumsum(axis=0),
        "noise plus 0.2 of a walk",
    ),
    case(
        "Zero mean",
        lambda gaps, seed: delineation.zero_mean_test(gaps).pvalue,
        noise(2),
        noise(2, mean=0.3),
        "means of 0.3",
    ),
    case(
        "Zero mean, one gap of two",
        lambda gaps, seed: delineation.zero_mean_test(gaps).means["pvalue"].iloc[0],
        noise(2),
        noise(2, mean=0.3),
        "a mean of 0.3",
    ),
    case(
        "Terminal gap",
        lambda gap, seed: delineation.trend_cycle(gap).terminal_test.pvalue,
        lambda shocks, periods: np.linspace(5, 0, periods) + shocks(periods),
        lambda shocks, periods: np.linspace(5, 1, periods) + shocks(periods),
        "a last gap of 1",
        trials=400,
        note="It rejects a little too often in a short, autocorrelated sample, where trend and "
        "cycle are hard to tell apart.",
    ),
    case(
        "Terminal gap, two jointly",
        lambda gaps, seed: delineation.trend_cycle(gaps).terminal_test.pvalue,
        lambda shocks, periods: np.linspace([5, -3], 0, periods) + shocks(periods, 2),
        lambda shocks, periods: np.linspace([5, -3], [1, 0], periods) + shocks(periods, 2),
        "one last gap of 1",
        trials=400,
        lengths=(50, 120),
    ),
    case(
        "Trend-cycle residual autocorrelation",
        lambda gap, seed: delineation.trend_cycle(gap).autocorrelation_pvalue,
        lambda shocks, periods: np.linspace(5, 0, periods) + noise(1, 0.5)(shocks, periods)[:, 0],
        lambda shocks, periods: np.cos(np.pi * np.arange(periods) / 2) + shocks(periods),
        "a season of four periods",
        trials=400,
        note="It is weak in short samples, where the cycle takes up any pattern.",
        lengths=(50, 120),
    ),
]
