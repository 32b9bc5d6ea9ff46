"""Impulse responses, Hansen and Seo's test, connectedness, pass-through and the watch list."""

from functools import partial

import numpy as np

import oneprice as op
from benchmarks.harness import Budget, Race, r_call, seconds
from calibration.harness import Shocks
from calibration.planted_shocks import followers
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


def statsmodels_totals(changes, window):
    """Return total connectedness in each window, by a loop over statsmodels' VAR."""
    from statsmodels.tsa.api import VAR

    totals = []
    for first in range(len(changes) - window + 1):
        fit = VAR(changes[first : first + window]).fit(2)
        parts = ((fit.ma_rep(9) @ fit.sigma_u) ** 2).sum(axis=0) / np.diag(fit.sigma_u)
        totals.append(100 - 100 * np.mean(np.diag(parts) / parts.sum(axis=1)))
    return totals


def shocks_and_leaders():
    """Yield the rows of connectedness, pass-through and the watch list."""
    for series, periods, window in ((19, 299, 200), (4, 1199, 200)):
        changes = np.diff(market(periods + 1, series), axis=0)
        ours = partial(op.connectedness, changes, window=window)
        theirs = partial(statsmodels_totals, changes, window)
        np.testing.assert_allclose(ours().total, theirs())
        yield Race(
            f"Rolling connectedness, {series} series, {periods - window + 1:,} windows of {window}",
            seconds(ours),
            "a loop over statsmodels' VAR",
            seconds(theirs, repeats=2),
            target=20,
        )
    prices = followers(Shocks("independent", generator(0)), 240, 100)[0]
    yield Budget(
        "pass_through, 100 places, 240 months, 15% missing, 999 replications",
        seconds(lambda: op.pass_through(prices, "Source").low, repeats=2),
        "s",
        most=5,
    )
    yield Budget("watch_list, the same prices", seconds(lambda: op.watch_list(prices)), "s", most=1)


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
    yield from shocks_and_leaders()
    calls = {
        "vecm": lambda: op.vecm(pair),
        "asymmetric_adjustment, searched": lambda: op.asymmetric_adjustment(pair),
        "threshold_vecm, one threshold": lambda: op.threshold_vecm(pair),
        "threshold_vecm, two thresholds": lambda: op.threshold_vecm(pair, thresholds=2),
    }
    for name, call in calls.items():
        yield Budget(f"{name}, T = 482, 999 replications", 1000 * seconds(call, repeats=1), "ms")
