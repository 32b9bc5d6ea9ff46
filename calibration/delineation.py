"""Cointegration and market delineation."""

import numpy as np

import oneprice as op
from calibration.harness import Case, autoregression
from oneprice import delineation

REPLICATIONS = 19
GAPS = [[1, 0], [-1, 1], [0, -1]]


def walks(shocks, periods, series=3):
    """Draw unrelated random walks with a drift of 0.2."""
    return (0.2 + shocks(periods, series)).cumsum(axis=0)


def market(shocks, periods, series=3):
    """Draw a leader's walk, and followers whose gaps to it have root 0.5."""
    gaps = autoregression(shocks(periods, series), 0.5) * (np.arange(series) > 0)
    return walks(shocks, periods, 1) + gaps


def one_relation(shocks, periods):
    """Draw a market of two, and a third price apart."""
    return np.column_stack([market(shocks, periods, 2), walks(shocks, periods, 1)])


def stretched(shocks, periods):
    """Draw a market whose last price moves by a tenth more than the others."""
    return market(shocks, periods) * [1, 1, 1.1]


def noise(series, root=0.0, mean=0.0):
    """Return a draw of unrelated autoregressions."""
    return lambda shocks, periods: mean + autoregression(shocks(periods, series), root)


def led(shocks, periods):
    """Draw two autoregressions, the first taking up 0.3 of the second's last value."""
    prices = noise(2, 0.5)(shocks, periods)
    prices[1:, 0] += 0.3 * prices[:-1, 1]
    return prices


def echoing(shocks, periods):
    """Draw walks whose changes repeat half of the shock three periods before."""
    draws = shocks(periods + 3, 3)
    return (draws[3:] + 0.5 * draws[:-3]).cumsum(axis=0)


def factors(loadings):
    """Return a draw of series with the given loadings on common shocks, plus noise."""
    common, series = np.shape(loadings)
    return lambda shocks, periods: shocks(periods, common) @ loadings + shocks(periods, series)


def rank_test(kind, rank, replications):
    """Return the p-value of a test of `rank`."""

    def pvalue(prices, seed):
        fit = op.johansen(prices, replications=replications, seed=seed)
        return getattr(fit, f"{kind}_tests")[rank].pvalue

    return pvalue


def var(prices):
    """Fit the default VAR, without its rank bootstrap."""
    return op.johansen(prices, replications=0)


def leads(place):
    """Return the p-value of `place` leading the market."""
    options = {"hypothesis": "leaders", "leaders": [place], "replications": REPLICATIONS}
    return lambda prices, seed: var(prices).test_markets(seed=seed, **options).pvalue


def link(prices, seed):
    """Return the p-value of the link between two places."""
    found = op.delineate(prices, checks=False, replications=0, seasons=None)
    return found.pairs["link_pvalue"].item()


def case(name, pvalue, null, alternative, against, trials=1000, **options):
    """Return a case at the usual lengths."""
    data = {"null": null, "alternative": alternative, "against": against}
    return Case(name=name, pvalue=pvalue, trials=trials, **data, **options)


CASES = [
    case(
        "Engle-Granger",
        lambda prices, seed: op.engle_granger(prices).pvalue,
        lambda shocks, periods: shocks(periods, 2).cumsum(axis=0),
        lambda shocks, periods: market(shocks, periods, 2),
        "a gap with root 0.5",
    ),
    case(
        "Johansen trace, rank 0 of 3", rank_test("trace", 0, REPLICATIONS), walks, market, "rank 2"
    ),
    case(
        "Johansen trace, rank 1 of 3",
        rank_test("trace", 1, REPLICATIONS),
        one_relation,
        market,
        "rank 2",
    ),
    case(
        "Johansen maximum eigenvalue",
        rank_test("max_eigen", 0, REPLICATIONS),
        walks,
        market,
        "rank 2",
    ),
    case(
        "Johansen trace, asymptotic",
        rank_test("trace", 0, 0),
        walks,
        market,
        "rank 2",
        trials=500,
        asymptotic=True,
        note="Not the default. It rejects too often in short samples.",
    ),
    case(
        "One market, bootstrap LR",
        lambda p, seed: var(p).test_markets(replications=REPLICATIONS, seed=seed).pvalue,
        market,
        stretched,
        "one slope of 1.1",
    ),
    case(
        "One market, χ² LR",
        lambda prices, seed: var(prices).restrict(2, beta=GAPS).pvalue,
        market,
        stretched,
        "one slope of 1.1",
        trials=500,
        asymptotic=True,
        note="`restrict` gives the χ² p-value unless `replications` is set, as other software "
        "does. It rejects too often in short samples, and the result then says so. `test_markets` "
        "and the study use the bootstrap.",
    ),
    case(
        "Price leader, bootstrap LR",
        leads(0),
        market,
        lambda shocks, periods: market(shocks, periods)[:, ::-1],
        "a follower",
    ),
    case(
        "VAR residual autocorrelation",
        lambda p, seed: var(p).autocorrelation(replications=REPLICATIONS, seed=seed).pvalue,
        walks,
        echoing,
        "changes with an echo of 0.5 at lag 3",
    ),
    case(
        "Granger causality",
        lambda prices, seed: delineation.granger(prices).pvalue,
        noise(2, 0.5),
        led,
        "a lagged effect of 0.3",
    ),
    case(
        "Error correction",
        lambda prices, seed: delineation.error_correction(prices).pvalues[0],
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
        "Nyblom-Harvey",
        lambda g, seed: delineation.nyblom_harvey(g, replications=REPLICATIONS, seed=seed).pvalue,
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
        "Terminal gap",
        lambda gap, seed: delineation.trend_cycle(gap).terminal_test.pvalue,
        lambda shocks, periods: np.linspace(5, 0, periods) + shocks(periods),
        lambda shocks, periods: np.linspace(5, 1, periods) + shocks(periods),
        "a last gap of 1",
        trials=400,
        note="Each trial is a likelihood search, so there are few, and the error is about 1.1.",
    ),
    case(
        "Link between two places",
        link,
        lambda shocks, periods: shocks(periods, 2).cumsum(axis=0) + walks(shocks, periods, 1),
        lambda shocks, periods: market(shocks, periods, 2),
        "a gap with root 0.5",
        trials=400,
        note="The null has a common trend, so the prices do depend on each other: the worst case "
        "for a rule that needs both dependence and a stationary gap.",
    ),
]
