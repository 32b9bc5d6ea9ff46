"""A replication of the impulse responses, and of Hansen and Seo's test."""

import numpy as np

import oneprice as op
from benchmarks.harness import Budget, Race, r_call, seconds
from oneprice.core.simulation import generator

VARS_RUNS = 50
VARS = f"""{{
common <- walk(693)
y <- sapply(c(a = 1, b = 2, c = 3, d = 4), function(i) common + arima.sim(list(ar = 0.8), 693))
irf(vec2var(ca.jo(y, K = 4, ecdet = "const"), r = 3), n.ahead = 24, runs = {VARS_RUNS})
}}"""
TRIM = 0.05


def market(periods, series):
    """Return prices that share a walk."""
    shocks = generator(0).standard_normal((periods, series + 1))
    gaps = np.apply_along_axis(np.convolve, 0, shocks[:, 1:], 0.8 ** np.arange(40))[:periods]
    return shocks[:, :1].cumsum(axis=0) + gaps


def responses(prices, replications):
    """Fit the model, test its rank, and give every response its band."""
    return op.vecm(prices, order=4, rank=3, replications=replications).bands(24, "cholesky")


def numpy_sup_lm(prices, signs=1.0):
    """Return Hansen and Seo's statistic by a plain loop over the thresholds, at a slope of one."""
    changes, gap = np.diff(prices, axis=0), (prices[:, 0] - prices[:, 1])[1:-1]
    x = np.column_stack([gap, np.ones(len(gap)), changes[:-1]])
    project = np.linalg.solve(x.T @ x, x.T)
    residuals = signs * (changes[1:] - x @ (project @ changes[1:]))
    residuals -= x @ (project @ residuals)
    least, best = int(np.ceil(TRIM * len(gap))), 0.0
    for threshold in np.sort(gap)[least - 1 : -least]:
        lower = x * (gap <= threshold)[:, None]
        lower -= x @ (project @ lower)
        scores = np.hstack([lower * residuals[:, :1], lower * residuals[:, 1:]])
        total = scores.sum(axis=0)
        best = max(best, total @ np.linalg.solve(scores.T @ scores, total))
    return best


def measure():
    """Yield this package's rows."""
    four, pair, vars_call = market(693, 4), market(482, 2), r_call("vars", VARS, 1)
    yield Race(
        "Bands of 16 responses to 24 steps, T = 693, order 4, per replication",
        seconds(lambda: responses(four, 499), per=499, repeats=3),
        "vars irf",
        vars_call and vars_call / VARS_RUNS,
        target=20,
    )

    def test(replications):
        return op.transmission.hansen_seo(pair, beta=1, trim=TRIM, replications=replications)

    np.testing.assert_allclose(test(0).statistic, numpy_sup_lm(pair))
    signs = generator(1).choice([-1.0, 1.0], (len(pair) - 2, 1))
    yield Race(
        "Hansen-Seo, T = 482, every threshold, per replication",
        seconds(lambda: test(1999), per=1999, repeats=3),
        "plain NumPy loop",
        seconds(lambda: numpy_sup_lm(pair, signs)),
        target=100,
    )
    calls = {
        "vecm": lambda: op.vecm(pair),
        "asymmetric_adjustment, searched": lambda: op.asymmetric_adjustment(pair),
        "threshold_vecm, one threshold": lambda: op.threshold_vecm(pair),
        "threshold_vecm, two thresholds": lambda: op.threshold_vecm(pair, thresholds=2),
    }
    for name, call in calls.items():
        yield Budget(f"{name}, T = 482, 999 replications", 1000 * seconds(call, repeats=1), "ms")
