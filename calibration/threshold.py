"""Band-TAR."""

import numpy as np

import oneprice as op
from calibration.harness import Case, autoregression

REPLICATIONS = 199
THRESHOLD, SPEED = 1.5, -0.6
LENGTHS = (60, 162)
_BURN_IN = 30
_ADD_A_LAG = "With autocorrelated shocks and no lags the speed itself is biased. Use `lags=1`."


def banded(threshold=THRESHOLD, rho=SPEED, inner=0.0):
    """Return a maker of Band-TAR margins."""

    def make(shocks, periods):
        margin = [0.0]
        for shock in shocks(periods + _BURN_IN).tolist():
            last = margin[-1]
            excess = last - min(max(last, -threshold), threshold)
            margin.append(last + (rho * excess if excess else inner * last) + shock)
        return np.array(margin[-periods:])

    return make


def linear(mean):
    """Return a maker of margins that adjust linearly towards `mean`."""
    return lambda shocks, periods: mean + autoregression(shocks(periods + _BURN_IN), 0.7)[_BURN_IN:]


def costs(periods):
    """Return transfer costs that rise by a half over the sample."""
    return np.linspace(1, 1.5, periods)


def linear_with_costs(shocks, periods):
    """Draw a margin that adjusts linearly, and takes on changes in the costs."""
    extra, margin = costs(periods) - costs(periods).mean(), shocks(periods)
    for t in range(1, periods):
        side = -1 if margin[t - 1] < 0 else 1
        margin[t] += side * extra[t] + 0.7 * (margin[t - 1] - side * extra[t - 1])
    return margin


def pvalue_of(test, **options):
    """Return the p-value of a test with few replications."""
    return lambda y, seed: test(y, replications=REPLICATIONS, seed=seed, **options).pvalue


def misses(name, truth):
    """Treat an interval as a test, which rejects the value that it leaves out."""

    def pvalue(margin, seed):
        low, high = getattr(op.band_tar(margin, replications=REPLICATIONS, seed=seed), name)
        return float(low <= truth <= high)

    return pvalue


def establishes(margin, seed):
    """Treat the finding of a band as a test of linear adjustment."""
    return float(not op.band_tar(margin, replications=REPLICATIONS, seed=seed).established())


def full_adjustment(margin, seed):
    """Return the p-value of rho = -1."""
    return op.band_tar(margin, replications=REPLICATIONS, seed=seed).full_adjustment.pvalue


def gappy(root):
    """Return a maker of autoregressions with a tenth of their periods missing at random."""
    return lambda shocks, periods: np.where(
        shocks.rng.random(periods) < 0.1, np.nan, autoregression(shocks(periods), root)
    )


CASES = [
    Case(
        name="Unit root in a margin with 10% gaps",
        pvalue=pvalue_of(op.threshold.margin_unit_root),
        null=gappy(1.0),
        alternative=gappy(0.8),
        against="root of 0.8",
        lengths=LENGTHS,
    ),
    Case(
        name="Unit root in a margin with 10% gaps, Gaussian walks",
        pvalue=pvalue_of(op.threshold.margin_unit_root, bootstrap="gaussian"),
        null=gappy(1.0),
        alternative=gappy(0.8),
        against="root of 0.8",
        lengths=LENGTHS,
        trials=1000,
        fragile=True,
        note='`bootstrap="gaussian"` assumes a constant variance, and is not the default.',
    ),
    Case(
        name="Linearity, margin about zero",
        pvalue=pvalue_of(op.threshold.band_linearity),
        null=linear(0.0),
        note="Positively autocorrelated shocks make it reject too seldom. Use `lags=1`.",
        alternative=banded(),
        against="band of 1.5 s.d., ρ = −0.6",
        lengths=LENGTHS,
    ),
    Case(
        name="Linearity, margin about 2 s.d., one lag",
        pvalue=pvalue_of(op.threshold.band_linearity, lags=1),
        null=linear(2.0),
        alternative=banded(),
        against="band of 1.5 s.d., ρ = −0.6",
        lengths=LENGTHS,
    ),
    Case(
        name="Linearity, with observed transfer costs",
        pvalue=lambda y, seed: pvalue_of(op.threshold.band_linearity, costs=costs(len(y)))(y, seed),
        null=linear_with_costs,
        alternative=banded(),
        against="band of 1.5 s.d., ρ = −0.6",
        lengths=LENGTHS,
    ),
    Case(
        name="Unit root inside the band",
        pvalue=pvalue_of(op.threshold.inner_unit_root),
        null=banded(),
        alternative=banded(threshold=2.0, rho=-1.0, inner=-0.4),
        against="λ = −0.4, band of 2 s.d., ρ = −1",
        lengths=LENGTHS,
        trials=1000,
    ),
    Case(
        name="Full adjustment, ρ = −1",
        pvalue=full_adjustment,
        null=banded(rho=-1.0),
        alternative=banded(rho=-0.3),
        against="ρ = −0.3",
        lengths=LENGTHS,
        note=_ADD_A_LAG,
    ),
    Case(
        name="95% interval leaves out a threshold of 1.5 s.d.",
        pvalue=misses("threshold_interval", THRESHOLD),
        null=banded(),
        alternative=banded(threshold=0.25),
        against="threshold of 0.25 s.d.",
        lengths=LENGTHS,
        trials=1000,
    ),
    Case(
        name="95% interval leaves out ρ = −0.6",
        pvalue=misses("rho_interval", SPEED),
        null=banded(),
        alternative=banded(rho=-1.4),
        against="ρ = −1.4",
        note=_ADD_A_LAG,
        lengths=LENGTHS,
        trials=1000,
    ),
    Case(
        name="95% interval leaves out zero, linear margin about 5 s.d.",
        pvalue=misses("threshold_interval", 0.0),
        null=linear(5.0),
        alternative=banded(),
        against="band of 1.5 s.d., ρ = −0.6",
        lengths=LENGTHS,
        trials=1000,
    ),
    Case(
        name="Band established, linear margin about zero",
        pvalue=establishes,
        null=linear(0.0),
        alternative=banded(),
        against="band of 1.5 s.d., ρ = −0.6",
        lengths=LENGTHS,
        trials=1000,
    ),
    Case(
        name="Full adjustment, the paper's t test",
        pvalue=lambda margin, _: op.band_tar(margin, replications=0).full_adjustment_t.pvalue,
        null=banded(rho=-1.0),
        alternative=banded(rho=-0.3),
        against="ρ = −0.3",
        lengths=LENGTHS,
        trials=600,
        exempt=True,
        note="It takes the threshold as known. The default is the bootstrap above.",
    ),
]
