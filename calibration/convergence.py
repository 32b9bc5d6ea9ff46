"""Convergence: subsiding trends, β-convergence and the log t test."""

from dataclasses import replace

import numpy as np

from calibration.harness import Case, autoregression
from oneprice.convergence import beta_convergence, fit_gap, log_t, sigma_convergence

SCALE, REGIONS = 0.007, 40
CAUTIOUS = (
    "With positively autocorrelated shocks the test rejects too seldom: the Phillips "
    "transformation corrects only in part."
)


def walk(shocks, periods):
    """Draw a random walk at the scale of prices, from a gap between -0.3 and 0.3."""
    return shocks.rng.uniform(-0.3, 0.3) + SCALE * shocks(periods).cumsum()


def gap_case(name, trend, with_break, path, *, note="", **options):
    """Return the case of one model. A break is a jump of 0.05, under the null too."""

    def jump(periods):
        return 0.05 * with_break * (np.arange(periods) < 2 * periods // 3)

    def pvalue(gap, seed):
        date = 2 * len(gap) // 3
        window = (date - 1, date + 1) if with_break else None
        replications = 19 if trend == "subsiding" else 199
        how = {"break_window": window, "replications": replications, "seed": seed}
        return fit_gap(gap, trend=trend, **how, **options).pvalue

    def stationary(shocks, periods):
        noise = SCALE * autoregression(shocks(periods), 0.6)
        return path(np.arange(periods) / periods) + jump(periods) + noise

    return Case(
        name=name,
        pvalue=pvalue,
        null=lambda shocks, periods: walk(shocks, periods) + jump(periods),
        alternative=stationary,
        against="root 0.6",
        lengths=(120,) if options else (40, 120),
        trials=1200,
        note=note,
    )


def flawed(case, name):
    """Return a case whose series have a wave of four periods, and a tenth of the values missing."""

    def spoil(make):
        def draw(shocks, periods):
            gap = make(shocks, periods) + 0.05 * np.cos(np.pi * np.arange(periods) / 2)
            return np.where(shocks.rng.random(periods) < 0.1, np.nan, gap)

        return draw

    return replace(case, name=name, null=spoil(case.null), alternative=spoil(case.alternative))


def subsiding(time):
    """Return a path that closes most of a gap of -0.3."""
    return np.log1p(-0.3 * np.exp(-2 * time))


def panel(root):
    """Return a maker of log gaps that begin widely spread, and have the autoregressive `root`."""

    def draw(shocks, periods):
        steps = SCALE * shocks(periods, REGIONS)
        steps[0] = shocks.rng.normal(0, 0.15, REGIONS)
        return autoregression(steps, root)

    return draw


def steady(root):
    """Return a maker of noisy gaps around levels that shrink by the factor `root` each period."""

    def draw(shocks, periods):
        levels = np.outer(root ** np.arange(periods), shocks.rng.normal(0, 0.15, REGIONS))
        return levels + SCALE * autoregression(shocks(periods, REGIONS), 0.8)

    return draw


def barely_converging(shocks, periods):
    """Draw prices at the edge of the log t test's null: gaps that shrink as 1 / ln t."""
    time = np.maximum(np.arange(1, periods + 1), 2)
    return 1 + 0.05 * shocks(periods, REGIONS) / np.log(time)[:, None]


def two_clubs(shocks, periods):
    """Draw prices around two different levels."""
    return barely_converging(shocks, periods) + 0.05 * (np.arange(REGIONS) % 2)


CASES = [
    gap_case("Subsiding trend, model (5)", "subsiding", False, subsiding, note=CAUTIOUS),
    gap_case(
        "Subsiding trend with a break, model (5*)", "subsiding", True, subsiding, note=CAUTIOUS
    ),
    gap_case("Model (5*) within the data", "subsiding", True, subsiding, within_data=True),
    flawed(
        gap_case("", "subsiding", False, subsiding, within_data=True, seasons=4),
        "Model (5) within the data, with seasons and holes",
    ),
    flawed(gap_case("", "n", False, np.zeros_like, seasons=4), "Parity, with seasons and holes"),
    gap_case("Parity, model (7)", "n", False, np.zeros_like),
    gap_case("Parity after a break, model (7*)", "n", True, np.zeros_like),
    gap_case("Constant gap", "c", False, np.ones_like, note=CAUTIOUS),
    gap_case("Constant gap with a break", "c", True, np.ones_like, note=CAUTIOUS),
    Case(
        name="t ratio of a constant gap",
        pvalue=lambda gap, _: fit_gap(gap, trend="c", replications=0).t_pvalue("gamma"),
        null=lambda shocks, periods: SCALE * autoregression(shocks(periods), 0.6),
        alternative=lambda shocks, periods: SCALE * (1 + autoregression(shocks(periods), 0.6)),
        against="a gap of one shock",
        lengths=(40, 120),
        exempt=True,
        note="The paper's plain t ratio, which the classification uses only beside a unit-root "
        "test. To test a gap's mean on its own, use `zero_mean_test`.",
    ),
    Case(
        name="σ-convergence, 40 regions",
        pvalue=lambda gaps, seed: sigma_convergence(gaps, replications=199, seed=seed).pvalue,
        null=steady(1.0),
        alternative=steady(0.999),
        against="gaps that shrink by 0.1% a period",
        trials=600,
    ),
    Case(
        name="β-convergence, 40 regions",
        pvalue=lambda gaps, seed: beta_convergence(gaps).pvalue,
        null=panel(1.0),
        alternative=panel(0.998),
        against="root 0.998",
    ),
    Case(
        name="Log t, 40 regions",
        pvalue=lambda prices, seed: log_t(prices).pvalue,
        null=barely_converging,
        alternative=two_clubs,
        against="two clubs",
        fragile=True,
        note="A little too ready to reject in short samples: its long-run variance is estimated. "
        "Volatility that rises in all series at once widens their spread, which is what the test "
        "looks for, so no correction can tell it from divergence. A result that rejects says so "
        "if its prices move more in the later periods.",
    ),
]
