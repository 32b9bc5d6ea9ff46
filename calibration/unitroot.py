"""Unit-root, stationarity and break tests."""

import numpy as np

import oneprice as op
from calibration.harness import Case, autoregression
from oneprice.unitroot import residual_autocorrelation

REPLICATIONS = 19
JUMPS = "Rejects too often with heavy tails: the search takes one large shock for a break."


def walk(shocks, periods):
    """Draw a series with a unit root."""
    return shocks(periods).cumsum()


def stationary(shocks, periods):
    """Draw an autoregression with root 0.7."""
    return autoregression(shocks(periods), 0.7)


def broken(shocks, periods):
    """Draw an autoregression with root 0.5, whose mean moves up by 3 after a third of it."""
    return autoregression(shocks(periods), 0.5) + 3 * (np.arange(periods) > periods // 3)


def unit_root(name, test, *, note="", **options):
    """Return the case of a test without breaks."""
    return Case(
        name=name,
        pvalue=lambda y, seed: test(y, seed=seed, **options).pvalue,
        null=walk,
        alternative=stationary,
        against="root 0.7",
        lengths=(30, 200),
        note=note,
    )


def with_break(name, test, *, lengths=(43, 200), note="", **options):
    """Return the case of a test that allows for breaks."""

    def pvalue(y, seed):
        date = {"break_at": len(y) // 3} if test is op.perron else {}
        return test(y, replications=REPLICATIONS, seed=seed, **date, **options).pvalue

    return Case(
        name=name,
        pvalue=pvalue,
        null=walk,
        alternative=broken,
        against="root 0.5, with a step of 3 s.d.",
        lengths=lengths,
        note=note,
    )


def residuals(name, method, **options):
    """Return the case of a test on the residuals of a Dickey-Fuller regression with one lag."""

    def moving_average(shocks, periods):
        noise = shocks(periods + 2)
        return (noise[2:] + 0.6 * noise[:-2]).cumsum()

    return Case(
        name=name,
        pvalue=lambda y, _: residual_autocorrelation(op.adf(y, lags=1), method=method).pvalue,
        null=walk,
        alternative=moving_average,
        against="a moving average at lag 2",
        lengths=(43, 200),
        **options,
    )


CASES = [
    unit_root("ADF", op.adf),
    unit_root("ADF with trend, lags tested down", op.adf, trend="ct", lags="t-sig"),
    unit_root("ADF Φ₃", op.adf, trend="ct", statistic="phi3"),
    unit_root("ADF, bootstrap", op.adf, trend="ct", bootstrap=True, replications=REPLICATIONS),
    unit_root(
        "ADF, Angelov's bootstrap",
        op.adf,
        trend="ct",
        lags=1,
        bootstrap="angelov",
        replications=REPLICATIONS,
    ),
    unit_root("Phillips-Perron", op.phillips_perron),
    Case(
        name="KPSS",
        pvalue=lambda y, _: op.kpss(y).pvalue,
        null=lambda shocks, periods: shocks(periods),
        alternative=walk,
        against="a random walk",
        lengths=(30, 200),
        note="Rejects too often when a stationary series is persistent. Read it beside ADF.",
    ),
    with_break("Perron A, innovational", op.perron),
    with_break("Perron C, additive", op.perron, model="C", outlier="additive"),
    with_break("Perron C, F, bootstrap", op.perron, model="C", statistic="f", bootstrap=True),
    with_break("Break search A, innovational", op.break_search, note=JUMPS),
    with_break(
        "Break search C, additive, largest F",
        op.break_search,
        model="C",
        outlier="additive",
        criterion="max-f",
        lengths=(43, 100),
    ),
    with_break("Zivot-Andrews", op.zivot_andrews, note=JUMPS),
    with_break("Lumsdaine-Papell", op.lumsdaine_papell, lengths=(43, 100), max_lags=4, note=JUMPS),
    residuals("Breusch-Godfrey", "breusch-godfrey"),
    residuals("Modified Box-Pierce", "modified-box-pierce"),
    residuals(
        "Ljung-Box",
        "ljung-box",
        exempt=True,
        note="Not a default. It ignores that the lags were fitted, and so rejects too seldom.",
    ),
]
