"""Panel unit roots."""

import numpy as np

from calibration.harness import Case, autoregression
from oneprice.unitroot import im_pesaran_shin, levin_lin

SERIES, COMMON_SHARE = 8, 0.5


def panel(root):
    """Make series whose shocks have a correlation of one half."""

    def make(shocks, periods):
        own, common = shocks(periods, SERIES), shocks(periods, 1)
        mixed = np.sqrt(1 - COMMON_SHARE) * own + np.sqrt(COMMON_SHARE) * common
        return autoregression(mixed, root)

    return make


def holed(make):
    """Take one price in twenty out of each series."""

    def draw(shocks, periods):
        values = make(shocks, periods)
        values[1:-1][shocks.rng.random((periods - 2, SERIES)) < 0.05] = np.nan
        return values

    return draw


def panel_case(name, test, options, *, field="pvalue", through=lambda make: make, **fields):
    """Describe one panel test on correlated series."""
    options = {"replications": 59} | options
    return Case(
        name=f"{name}, {SERIES} correlated series",
        pvalue=lambda data, seed: getattr(test(data, seed=seed, **options), field),
        null=through(panel(1.0)),
        alternative=through(panel(0.9)),
        against="a root of 0.9",
        lengths=(50, 120),
        **fields,
    )


CASES = [
    panel_case("Levin-Lin", levin_lin, {}),
    panel_case("Im-Pesaran-Shin", im_pesaran_shin, {}),
    panel_case("Levin-Lin, 5% missing", levin_lin, {}, through=holed, trials=1200),
    panel_case(
        "Levin-Lin, resampled",
        levin_lin,
        {"bootstrap": "resample"},
        trials=1600,
        exempt=True,
        note="Not the default. It assumes a constant variance.",
    ),
    panel_case(
        "Levin-Lin, normal p-value",
        levin_lin,
        {"replications": 0},
        field="asymptotic_pvalue",
        trials=500,
        exempt=True,
        note="Not the default. It takes the series to be independent.",
    ),
]
