"""Unit-root tests and break searches: the cost of a replication, draws included."""

import warnings
from itertools import combinations

import numpy as np
import statsmodels.api as sm

import oneprice as op
from benchmarks.harness import Budget, Race, gretl, normal_draws, r_call, seconds
from oneprice.core.simulation import generator

GRETL_LOOP = """
matrix fixed = ones(40, 1) ~ seq(1, 40)'
matrix V = {}
matrix taus = zeros(50000, 1)
set stopwatch
loop i=1..50000 --quiet
    matrix e = mnormal(43, 1)
    matrix y = cum(e)
    matrix b = mols(e[4:43], y[3:42] ~ fixed ~ e[3:42] ~ e[2:41], null, &V)
    taus[i] = b[1] / sqrt(V[1, 1])
endloop
printf "RESULT %g\\n", $stopwatch / 50000
"""
GRETL_TESTED_DOWN = """
nulldata 43
setobs 1 1 --time-series
set stopwatch
loop 5000 --quiet
    series y = cum(normal())
    adf 8 y --ct --test-down=tstat --quiet
endloop
printf "RESULT %g\\n", $stopwatch / 5000
"""

_rng = generator(0)


def walk(length):
    """Draw a Gaussian random walk."""
    return _rng.standard_normal(length).cumsum()


def replication(test, length, count, **options):
    """Time one replication of a public test, and its draws alone."""
    y = walk(length)
    ours = seconds(lambda: test(y, bootstrap="gaussian", replications=count, **options), per=count)
    return {"ours": ours, "floor": normal_draws(length)}


def statsmodels_adf():
    """Time `adfuller` on a fresh walk."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        return seconds(lambda: [sm.tsa.adfuller(walk(43), 2, "ct", None) for _ in range(200)]) / 200


def arch_search(**options):
    """Time arch's Zivot-Andrews test on a fresh walk, if it is installed."""
    try:
        from arch.unitroot import ZivotAndrews
    except ImportError:
        return None
    return seconds(lambda: [ZivotAndrews(walk(100), **options).stat for _ in range(50)], per=50)


def statsmodels_two_breaks():
    """Search model AA with one statsmodels fit for each pair of dates and lag order."""
    y, lowest = walk(43), np.inf
    for one, other in combinations(range(3, 41), 2):
        for lags in range(4, -1, -1) if other - one > 1 else ():
            t = np.arange(lags + 1, 43)
            changes = [y[t - j] - y[t - j - 1] for j in range(lags + 1)]
            x = np.column_stack([y[t - 1], t > 0, t, t >= one, t >= other, *changes[1:]])
            ratios = sm.OLS(changes[0], x).fit().tvalues
            if lags == 0 or abs(ratios[-1]) > 1.645:
                lowest = min(lowest, ratios[0])
                break
    return lowest


def measure():
    """Race the peers, then time whole tests on a long series."""
    task, times = (
        "Simulated ADF, T = 43, 2 lags",
        replication(op.adf, 43, 200_000, trend="ct", lags=2),
    )
    yield Race(task, peer="gretl, mols loop", theirs=gretl(GRETL_LOOP), target=4, **times)
    yield Race(task, peer="statsmodels adfuller", theirs=statsmodels_adf(), target=300, **times)
    theirs = r_call("urca", 'ur.df(walk(43), "trend", 2)', 200)
    yield Race(task, peer="urca ur.df", theirs=theirs, **times)

    times = replication(op.adf, 43, 100_000, trend="ct", lags="t-sig", max_lags=8)
    task = "Simulated ADF, T = 43, lags tested down from 8"
    yield Race(task, peer="gretl adf", theirs=gretl(GRETL_TESTED_DOWN), target=10, **times)

    times = replication(op.zivot_andrews, 100, 20_000, lags=2)
    task = "One-break search, T = 100, 2 lags"
    yield Race(task, peer="arch ZivotAndrews", theirs=arch_search(lags=2), target=50, **times)
    theirs = r_call("urca", 'ur.za(walk(100), "intercept", 2)', 5)
    yield Race(task, peer="urca ur.za", theirs=theirs, **times)
    times = replication(op.zivot_andrews, 100, 5000)
    task = "One-break search, T = 100, lags tested down from 10 at each date"
    theirs = arch_search(max_lags=10, method="t-stat")
    yield Race(task, peer="arch, choosing lags once", theirs=theirs, target=50, **times)

    times = replication(op.lumsdaine_papell, 43, 3000, max_lags=4)
    task = "Two-break search, T = 43, lags tested down from 4"
    with warnings.catch_warnings(action="ignore"):
        theirs = seconds(statsmodels_two_breaks, repeats=2)
    yield Race(task, peer="statsmodels OLS", theirs=theirs, target=500, **times)

    y = walk(1500)
    yield Budget(
        "ADF with its tabulated p-value, T = 1,500",
        1e3 * seconds(lambda: op.adf(y, bootstrap="table")),
        "ms",
    )
    for length in (200, 2000, 20_000):
        path = walk(length)
        task = f"ADF with its wild bootstrap, T = {length:,}"
        yield Budget(task, 1e3 * seconds(lambda path=path: op.adf(path)), "ms")
    for name, search in {
        "Zivot-Andrews": lambda: op.zivot_andrews(y),
        "Additive one-break search": lambda: op.break_search(y, model="C", outlier="additive"),
        "Two-break search (CC)": lambda: op.lumsdaine_papell(y, model="CC"),
    }.items():
        task = f"{name}, T = 1,500, up to 23 lags, 999 replications"
        yield Budget(task, seconds(search, repeats=1), "s")
