"""Cointegration."""

import numpy as np

import oneprice as op
from calibration.harness import Case, autoregression

REPLICATIONS = 19
GAPS = [[1, 0], [-1, 1], [0, -1]]
AS_ELSEWHERE = "Not the default: `replications=0` gives this p-value, which other software reports."


def walks(shocks, periods, series=3, drift=0.2):
    """Draw unrelated random walks."""
    return (drift + shocks(periods, series)).cumsum(axis=0)


def market(shocks, periods, series=3, root=0.5, drift=0.2):
    """Draw a leader's walk, and followers whose gaps to it have the autoregressive `root`."""
    gaps = autoregression(shocks(periods, series), root) * (np.arange(series) > 0)
    return walks(shocks, periods, 1, drift) + gaps


def holed(shocks, prices):
    """Blank a tenth of the prices at random."""
    return np.where(shocks.rng.random(prices.shape) < 0.1, np.nan, prices)


def one_relation(root):
    """Return a draw of a market of two, and a third price apart."""
    return lambda shocks, periods: np.column_stack(
        [market(shocks, periods, 2, root), walks(shocks, periods, 1)]
    )


def stretched(shocks, periods):
    """Draw a market whose last price moves by a tenth more than the others."""
    return market(shocks, periods) * [1, 1, 1.1]


def reversed_market(shocks, periods):
    """Draw a market whose leader is its last price."""
    return market(shocks, periods)[:, ::-1]


def echoing(shocks, periods):
    """Draw walks whose changes repeat half of the shock three periods before."""
    draws = shocks(periods + 3, 3)
    return (draws[3:] + 0.5 * draws[:-3]).cumsum(axis=0)


def turbulent(shocks, periods):
    """Draw walks whose shocks are three times as large in every other ten periods."""
    return (shocks(periods, 3) * (1 + 2 * (np.arange(periods) // 10 % 2))[:, None]).cumsum(axis=0)


def rank_test(kind, rank, replications=REPLICATIONS, **options):
    """Return the p-value of a test of `rank`."""

    def pvalue(prices, seed):
        fit = op.johansen(prices, replications=replications, seed=seed, **options)
        return getattr(fit, f"{kind}_tests")[rank].pvalue

    return pvalue


def var(prices):
    """Fit the default VAR, without its rank bootstrap."""
    return op.johansen(prices, replications=0)


def restricted(replications=REPLICATIONS, **restriction):
    """Return the p-value of `restrict` as it comes, on a fit with so many replications."""

    def pvalue(prices, seed):
        fit = op.johansen(prices, replications=replications, seed=seed)
        return fit.restrict(2, seed=seed, **restriction).pvalue

    return pvalue


def grouping(**options):
    """Return the p-value of a hypothesis about one market."""
    options |= {"replications": REPLICATIONS}
    return lambda prices, seed: var(prices).test_markets(seed=seed, **options).pvalue


def diagnostic(name):
    """Return the p-value of a test on the first equation's residuals."""
    shuffles = 0 if name == "normality" else 99
    return lambda prices, seed: var(prices).diagnostics(replications=shuffles, seed=seed)[name][0]


def case(name, pvalue, null, alternative, against, trials=1000, **options):
    """Return a case at the usual lengths."""
    data = {"null": null, "alternative": alternative, "against": against}
    return Case(name=name, pvalue=pvalue, trials=trials, **data, **options)


def many_series(name, replications, **options):
    """Return a case of the trace test on thirteen prices."""
    return case(
        name,
        rank_test("trace", 0, replications),
        lambda shocks, periods: walks(shocks, periods, 13),
        lambda shocks, periods: market(shocks, periods, 13),
        "rank 12",
        trials=400,
        lengths=(100, 200),
        **options,
    )


CASES = [
    case(
        "Engle-Granger",
        lambda prices, seed: op.engle_granger(prices, replications=59, seed=seed).pvalue,
        lambda shocks, periods: shocks(periods, 2).cumsum(axis=0),
        lambda shocks, periods: market(shocks, periods, 2),
        "a gap with root 0.5",
    ),
    case(
        "Engle-Granger, a tenth of the prices missing",
        lambda prices, seed: op.engle_granger(prices, replications=59, seed=seed).pvalue,
        lambda shocks, periods: holed(shocks, shocks(periods, 2).cumsum(axis=0)),
        lambda shocks, periods: holed(shocks, market(shocks, periods, 2)),
        "a gap with root 0.5",
        trials=600,
    ),
    case(
        "Engle-Granger, normal walks",
        lambda prices, seed: op.engle_granger(prices, bootstrap="gaussian").pvalue,
        lambda shocks, periods: shocks(periods, 2).cumsum(axis=0),
        lambda shocks, periods: market(shocks, periods, 2),
        "a gap with root 0.5",
        fragile=True,
        note="Not the default: it takes the variance to be constant.",
    ),
    case("Johansen trace, rank 0 of 3", rank_test("trace", 0), walks, market, "rank 2"),
    case(
        "Johansen trace, rank 0 of 3, restricted constant",
        rank_test("trace", 0, deterministic="restricted-constant"),
        lambda shocks, periods: walks(shocks, periods, drift=0),
        lambda shocks, periods: market(shocks, periods, drift=0),
        "rank 2",
    ),
    case(
        "Johansen trace, rank 1 of 3, a gap with root 0",
        rank_test("trace", 1),
        one_relation(0.0),
        market,
        "rank 2",
    ),
    case(
        "Johansen trace, rank 1 of 3, a gap with root 0.5",
        rank_test("trace", 1),
        one_relation(0.5),
        market,
        "rank 2",
        exempt=True,
        note="In 50 periods the test of rank 0 finds this relation about one time in four. A "
        "sample with weak relations looks like a lower rank, which is well inside the null of this "
        "rank at most, so the test can reject too seldom.",
    ),
    case(
        "Johansen trace, rank 3 of 5, gaps with root 0.5",
        rank_test("trace", 3),
        lambda shocks, periods: np.hstack([market(shocks, periods), market(shocks, periods, 2)]),
        lambda shocks, periods: market(shocks, periods, 5),
        "rank 4",
        exempt=True,
        note="The same, with more relations for 50 periods to show. It errs towards too few.",
    ),
    case("Johansen maximum eigenvalue", rank_test("max_eigen", 0), walks, market, "rank 2"),
    many_series(
        "Johansen trace, rank 0 of 13",
        REPLICATIONS,
        fragile=True,
        note="With 26 coefficients an equation, a short turbulent spell is fitted away, and the "
        "bootstrap cannot repeat it. The result warns when its data show this. Autocorrelated "
        "shocks inflate it too, in 100 periods.",
    ),
    case(
        "Johansen trace, asymptotic",
        rank_test("trace", 0, 0),
        walks,
        market,
        "rank 2",
        trials=500,
        exempt=True,
        note=f"{AS_ELSEWHERE} It rejects too often in short samples.",
    ),
    many_series(
        "Johansen trace, asymptotic, 13 series",
        0,
        exempt=True,
        note="The same, and far worse with many series.",
    ),
    case("Restriction on β", restricted(beta=GAPS), market, stretched, "one slope of 1.1"),
    case(
        "Restriction on α",
        restricted(alpha=np.eye(3)[:, 1:]),
        market,
        reversed_market,
        "a follower",
    ),
    case(
        "Restriction on β, χ²",
        restricted(0, beta=GAPS),
        market,
        stretched,
        "one slope of 1.1",
        trials=500,
        exempt=True,
        note=f"{AS_ELSEWHERE} It rejects too often in short samples, and the result then says so.",
    ),
    case("One market, bootstrap LR", grouping(), market, stretched, "one slope of 1.1"),
    case(
        "Proportional prices, a restriction on each vector",
        grouping(markets=[[0, 1]], hypothesis="proportional"),
        one_relation(0.5),
        lambda shocks, periods: one_relation(0.5)(shocks, periods)[:, ::-1],
        "a market of another two",
    ),
    case(
        "Price leader, bootstrap LR",
        grouping(hypothesis="leaders", leaders=[0]),
        market,
        reversed_market,
        "a follower",
    ),
    case(
        "Absolute convergence",
        grouping(hypothesis="absolute"),
        lambda shocks, periods: market(shocks, periods, drift=0),
        lambda shocks, periods: market(shocks, periods, drift=0) + np.array([0, 0, 1]),
        "a mean gap of 1",
    ),
    case(
        "No trend in the gaps",
        grouping(hypothesis="no-trend"),
        market,
        lambda shocks, periods: market(shocks, periods) + np.linspace(0, [0, 0, 3], periods),
        "a gap that grows by 3",
    ),
    case(
        "VAR residual autocorrelation",
        lambda p, seed: var(p).autocorrelation(replications=REPLICATIONS, seed=seed).pvalue,
        walks,
        echoing,
        "changes with an echo of 0.5 at lag 3",
        fragile=True,
        note="It rejects a little too often when volatility falls or rises.",
    ),
    case(
        "One equation's autocorrelation",
        diagnostic("autocorrelation"),
        walks,
        echoing,
        "changes with an echo of 0.5 at lag 3",
    ),
    case(
        "One equation's ARCH",
        diagnostic("arch"),
        walks,
        turbulent,
        "spells of thrice the s.d.",
        fragile=True,
        note="Changing volatility is the alternative here, so those columns are power.",
    ),
    case(
        "One equation's normality",
        diagnostic("normality"),
        walks,
        turbulent,
        "spells of thrice the s.d.",
        fragile=True,
        note="Heavy tails and changing volatility are alternatives: those columns are power.",
    ),
]
