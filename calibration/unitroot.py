"""Unit-root, stationarity and break tests."""

from types import SimpleNamespace

import numpy as np

import oneprice as op
from calibration.harness import Case, autoregression
from oneprice.unitroot import residual_autocorrelation
from oneprice.unitroot.pvalues import joint_pvalues

REPLICATIONS, SEARCH_REPLICATIONS = 199, 19
LONG = 120
NOT_DEFAULT = {"fragile": True, "note": "Not the default. It assumes a constant variance."}
COMPARED = {"exempt": True, "trials": 1600, "note": NOT_DEFAULT["note"]}


def walk(shocks, periods):
    """Draw a series with a unit root."""
    return shocks(periods).cumsum()


def stationary(shocks, periods):
    """Draw an autoregression with root 0.7."""
    return autoregression(shocks(periods), 0.7)


def broken(shocks, periods):
    """Draw an autoregression with root 0.5, whose mean moves up by 3 after a third of it."""
    return autoregression(shocks(periods), 0.5) + 3 * (np.arange(periods) > periods // 3)


def holed(make):
    """Take a tenth of the prices out of what `make` draws."""

    def draw(shocks, periods):
        y = make(shocks, periods)
        y[shocks.rng.choice(np.arange(1, periods - 1), periods // 10, replace=False)] = np.nan
        return y

    return draw


def unit_root(name, test, options, *, through=lambda make: make, lengths=(30, LONG), **fields):
    """Return the case of a test without breaks."""
    options = {"replications": REPLICATIONS} | options
    return Case(
        name=name,
        pvalue=lambda y, seed: test(y, seed=seed, **options).pvalue,
        null=through(walk),
        alternative=through(stationary),
        against="root 0.7",
        lengths=lengths,
        **fields,
    )


def with_break(name, test, options, *, lengths=(43, LONG), **fields):
    """Return the case of a test that allows for breaks."""

    def pvalue(y, seed):
        date = {"break_at": len(y) // 3} if test is op.perron else {}
        return test(y, replications=SEARCH_REPLICATIONS, seed=seed, **date, **options).pvalue

    return Case(
        name=name,
        pvalue=pvalue,
        null=walk,
        alternative=broken,
        against="root 0.5, with a step of 3 s.d.",
        lengths=lengths,
        **fields,
    )


def first_of_three(y, *, seed, **_):
    """Run the tests behind the breaks study's verdict, as one."""
    options = {"max_lags": 4, "replications": REPLICATIONS, "seed": seed}
    tests = [
        op.adf(y, trend="ct", lags="t-sig", **options),
        op.perron(y, break_at=len(y) // 3, **options),
        op.break_search(y, **options),
    ]
    return SimpleNamespace(pvalue=joint_pvalues(tests).min())


def date_set(step):
    """Treat the confidence set as a test, which rejects a date that it leaves out."""

    def shifted(late):
        def draw(shocks, periods):
            after = periods // 3 + late * (periods // 5)
            return autoregression(shocks(periods), 0.5) + step * (np.arange(periods) > after)

        return draw

    return Case(
        name=f"95% set leaves out the date of a step of {step} s.d.",
        pvalue=lambda y, _: float(len(y) // 3 in op.break_search(y, replications=0).date_sets[0]),
        null=shifted(0),
        alternative=shifted(1),
        against="a step a fifth of the sample later",
        lengths=(43, LONG),
        trials=600,
        exempt=True,
        note="The noise has a root of 0.5. The set is meant to err on the wide side.",
    )


def two_date_sets(step):
    """As `date_set`, for one of two breaks, the first or the second by turns."""

    def shifted(late):
        def draw(shocks, periods):
            time = np.arange(periods) - late * (periods // 5)
            middle = (time > periods // 4) & (time <= 3 * periods // 5)
            return autoregression(shocks(periods), 0.5) + step * middle

        return draw

    def covered(y, seed):
        found, which = op.lumsdaine_papell(y, max_lags=4, replications=0), seed % 2
        dates = found.date_sets[which]
        return float((len(y) // 4, 3 * len(y) // 5)[which] in dates)

    return Case(
        name=f"95% set leaves out its date, of two steps of {step} s.d.",
        pvalue=covered,
        null=shifted(0),
        alternative=shifted(1),
        against="steps a fifth of the sample later",
        lengths=(43, LONG),
        trials=400,
        exempt=True,
        note="The noise has a root of 0.5. The sets are too narrow when the steps are small.",
    )


def residuals(name, method, lengths=(43, 200), **fields):
    """Return the case of a test on the residuals of a Dickey-Fuller regression with one lag."""

    def moving_average(shocks, periods):
        noise = shocks(periods + 2)
        return (noise[2:] + 0.6 * noise[:-2]).cumsum()

    def pvalue(y, seed):
        test = op.adf(y, lags=1, replications=0)
        return residual_autocorrelation(test, method=method, replications=99, seed=seed).pvalue

    return Case(
        name=name,
        pvalue=pvalue,
        null=walk,
        alternative=moving_average,
        against="a moving average at lag 2",
        lengths=lengths,
        **fields,
    )


CASES = [
    unit_root("ADF", op.adf, {}),
    unit_root("ADF, table", op.adf, {"bootstrap": "table", "replications": None}, **COMPARED),
    unit_root("ADF Φ₃, tested down", op.adf, {"trend": "ct", "lags": "t-sig", "statistic": "phi3"}),
    unit_root("ADF, a tenth missing", op.adf, {}, through=holed),
    unit_root(
        "ADF, bootstrap",
        op.adf,
        {"trend": "ct", "bootstrap": "resample", "replications": 19},
        lengths=(30, 200),
        **NOT_DEFAULT,
    ),
    unit_root(
        "ADF, Angelov's bootstrap",
        op.adf,
        {"trend": "ct", "lags": 1, "bootstrap": "angelov", "replications": 19},
        lengths=(30, 200),
        **NOT_DEFAULT,
    ),
    unit_root("Phillips-Perron", op.phillips_perron, {"replications": 59}),
    Case(
        name="KPSS",
        pvalue=lambda y, seed: op.kpss(y, replications=59, seed=seed).pvalue,
        null=lambda shocks, periods: shocks(periods),
        alternative=walk,
        against="a random walk",
        lengths=(30, LONG),
        note="Rejects too often when a stationary series is persistent. Read it beside ADF.",
    ),
    with_break("Perron A, innovational", op.perron, {}),
    with_break("Perron C, additive", op.perron, {"model": "C", "outlier": "additive"}, trials=1200),
    with_break(
        "Perron C, F, bootstrap",
        op.perron,
        {"model": "C", "statistic": "f", "bootstrap": "resample"},
        lengths=(43, 200),
        **NOT_DEFAULT,
    ),
    with_break("Break search A, innovational", op.break_search, {}),
    with_break("Break search A, Gaussian", op.break_search, {"bootstrap": False}, **COMPARED),
    with_break(
        "Break search C, additive, largest F",
        op.break_search,
        {"model": "C", "outlier": "additive", "criterion": "max-f", "max_lags": 4},
        lengths=(43, 100),
        trials=1200,
    ),
    with_break("Zivot-Andrews", op.zivot_andrews, {}, trials=1200),
    with_break(
        "Lumsdaine-Papell", op.lumsdaine_papell, {"max_lags": 2}, lengths=(43, 100), trials=800
    ),
    with_break(
        "ADF, Perron and search, taken together", first_of_three, {}, lengths=(43, 100), trials=600
    ),
    date_set(1),
    date_set(3),
    two_date_sets(1),
    two_date_sets(3),
    residuals("Breusch-Godfrey", "breusch-godfrey", lengths=(43, LONG), trials=1200),
    residuals("Modified Box-Pierce", "modified-box-pierce", **NOT_DEFAULT),
    residuals(
        "Ljung-Box",
        "ljung-box",
        exempt=True,
        note="Not a default. It ignores that the lags were fitted, and so rejects too seldom.",
    ),
]
