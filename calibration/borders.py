"""Panel unit roots and border effects."""

import numpy as np
import pandas as pd

from calibration.harness import Case, autoregression
from oneprice.borders import (
    border_regression,
    im_pesaran_shin,
    levin_lin,
    pair_dispersion,
    union_effect,
)

SERIES, COMMON_SHARE = 8, 0.5


def panel(root):
    """Make series whose shocks have a correlation of one half."""

    def make(shocks, periods):
        own, common = shocks(periods, SERIES), shocks(periods, 1)
        mixed = np.sqrt(1 - COMMON_SHARE) * own + np.sqrt(COMMON_SHARE) * common
        return autoregression(mixed, root)

    return make


def panel_case(name, test, trials=2000, note="", **options):
    """Describe one panel test on correlated series."""
    return Case(
        name=f"{name}, {SERIES} correlated series",
        pvalue=lambda data, seed: test(data, replications=59, seed=seed, **options).pvalue,
        null=panel(1.0),
        alternative=panel(0.9),
        against="a root of 0.9",
        lengths=(50, 120),
        trials=trials,
        note=note,
    )


def places(countries, each):
    """Scatter the places of some countries over one square of the map."""
    rng, count = np.random.default_rng(0), countries * each
    table = {"latitude": rng.uniform(40, 55, count), "longitude": rng.uniform(0, 20, count)}
    return pd.DataFrame(table).assign(country=[f"C{n // each}" for n in range(count)])


REGIONS, NATIONS = places(2, 15), places(10, 1)


def border_case(name, column, note=""):
    """Describe the t test of a border between two countries of 15 places."""

    def make(national):
        return lambda shocks, periods: np.cumsum(
            shocks(periods, 30) + national * shocks(periods, 2).repeat(15, axis=1), axis=0
        )

    def pvalue(prices, _):
        frame = border_regression(pair_dispersion(prices, REGIONS)).to_frame()
        return frame.loc["border", column]

    return Case(
        name=f"Border effect, 30 places, {name}",
        pvalue=pvalue,
        null=make(0.0),
        alternative=make(0.2),
        against="national shocks a fifth of the local ones",
        lengths=(50, 120),
        trials=1000,
        note=note,
    )


def union_case(over, spread, note=""):
    """Describe the test of a union of five, when volatility changes by `spread` in logs."""

    def make(fall):
        def periods_of(shocks, periods):
            scale = np.exp(spread * shocks.rng.standard_normal(10)) * np.repeat([fall, 1], 5)
            return shocks(periods, 10).cumsum(axis=0), scale * shocks(periods, 10).cumsum(axis=0)

        return periods_of

    def pvalue(data, _):
        result = union_effect(*data, NATIONS, NATIONS["country"][:5])
        return result.estimates.loc[("log", over), "pvalue"]

    return Case(
        name=f"Union's effect, 10 countries, over {over}",
        pvalue=pvalue,
        null=make(1.0),
        alternative=make(0.4),
        against="members' shocks fall by 60%",
        lengths=(48, 120),
        trials=500,
        note=note,
    )


CASES = [
    panel_case(
        "Levin-Lin",
        levin_lin,
        note=(
            "Both tests reject far too often if volatility falls within the sample: use "
            '`bootstrap="wild"`.'
        ),
    ),
    panel_case("Im-Pesaran-Shin", im_pesaran_shin),
    panel_case("Levin-Lin, wild bootstrap", levin_lin, 1000, bootstrap="wild"),
    border_case(
        "default",
        "pvalue",
        "The larger of the next two p-values. It rejects too seldom when pairs are independent, as "
        "here. That is the price of holding its size when they are not, as on real prices.",
    ),
    border_case(
        "White alone",
        "white_pvalue",
        "Not a default. It rejects far too often if places differ in how a border affects them.",
    ),
    border_case(
        "dyadic alone",
        "dyadic_pvalue",
        "Not a default. The variance is noisy with so few places, so the test rejects a little too "
        "often, and it fails where the variance comes out negative.",
    ),
    union_case("dates", 0.0),
    union_case(
        "countries",
        0.3,
        "Each country's volatility changes at random under the null. If the countries are alike "
        "the test is conservative, as the jackknife counts a border's noise at both its ends.",
    ),
]
