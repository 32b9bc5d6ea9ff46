"""Border effects."""

import numpy as np
import pandas as pd

from calibration.harness import Case, autoregression
from oneprice.borders import (
    border_regression,
    pair_dispersion,
    pair_roots,
    union_effect,
)


def places(sizes):
    """Scatter the places of countries with these sizes over one square of the map."""
    rng, count = np.random.default_rng(0), sum(sizes)
    table = {"latitude": rng.uniform(40, 55, count), "longitude": rng.uniform(0, 20, count)}
    return pd.DataFrame(table).assign(
        country=np.repeat([f"C{n}" for n in range(len(sizes))], sizes)
    )


NATIONS = places([1] * 10)


def border_case(name, sizes=(15, 15), column="pvalue", uneven=0.0, **options):
    """Describe the test of the first border, among countries with so many places.

    A border adds to or takes from each place's dispersion at random, with s.d. `uneven` / √T.
    """
    regions = places(sizes)

    def make(national):
        def pairs_of(shocks, periods):
            own, shared = shocks(periods, len(regions)), shocks(periods, len(sizes))
            prices = np.cumsum(own + national * shared.repeat(sizes, axis=1), axis=0)
            pairs = pair_dispersion(prices, regions)
            effects = uneven / np.sqrt(periods) * shocks.rng.standard_normal(len(regions))
            both = sum(effects[pairs[end].to_numpy(int)] for end in ("first", "second"))
            return pairs.assign(dispersion=pairs["dispersion"] + pairs["border"] * both)

        return pairs_of

    def pvalue(pairs, _):
        return border_regression(pairs, borders="each").to_frame(["C0–C1"])[column].item()

    return Case(
        name=f"Border effect, {name}",
        pvalue=pvalue,
        null=make(0.0),
        alternative=make(0.3),
        against="national shocks 0.3 of the local ones",
        lengths=(50, 120),
        trials=1000,
        **options,
    )


def distance_case():
    """Describe the test of log distance, among 30 places."""
    regions = places((15, 15))
    east = (regions["longitude"].to_numpy() - 10) / 10

    def make(slope):
        return lambda shocks, periods: pair_dispersion(
            np.cumsum(shocks(periods, 30) + slope * shocks(periods, 1) * east, axis=0), regions
        )

    return Case(
        name="Distance effect, 30 places",
        pvalue=lambda pairs, _: border_regression(pairs).to_frame().loc["ln distance", "pvalue"],
        null=make(0.0),
        alternative=make(0.6),
        against="a shock that grows from west to east",
        lengths=(50, 120),
        trials=1000,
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
    border_case(
        "15 and 15 places", note="Autocorrelated shocks make it reject too seldom in short samples."
    ),
    border_case("5 and 5 places", (5, 5)),
    border_case("20 and 3 places", (20, 3)),
    border_case("one of ten borders, 8 places a country", [8] * 5),
    border_case(
        "15 and 15 places, mildly dependent pairs",
        uneven=0.3,
        exempt=True,
        note="Here and in the next rows the shocks are not independent: places differ at random in "
        "how a border affects them. Mild dependence, which is hard to tell from none, is the "
        "worst case.",
    ),
    border_case(
        "15 and 15 places, strongly dependent pairs",
        uneven=2.0,
        exempt=True,
        note="The dyadic variance then decides alone.",
    ),
    border_case(
        "5 and 5 places, strongly dependent pairs",
        (5, 5),
        uneven=2.0,
        exempt=True,
        note="So few places cannot measure the dependence, and the test rejects too often. The "
        "result warns when a coefficient rests on fewer than ten.",
    ),
    border_case(
        "15 and 15 places, strongly dependent pairs, White",
        column="white_pvalue",
        uneven=2.0,
        exempt=True,
        note="Not the default. It takes the pairs to be independent.",
    ),
    border_case(
        "15 and 15 places, dyadic",
        column="dyadic_pvalue",
        exempt=True,
        note="Not the default. With independent pairs the variance is noisy, and can be negative.",
    ),
    distance_case(),
    union_case("dates", 0.0),
    union_case(
        "countries",
        0.3,
        "Each country's volatility changes at random under the null. If the countries are alike "
        "the test is conservative, as the jackknife counts a border's noise at both its ends.",
    ),
    Case(
        name="A pair's unit root, wild bootstrap",
        pvalue=lambda prices, seed: pair_roots(prices, lags=3, replications=19, seed=seed)[
            "pvalue"
        ].item(),
        null=lambda shocks, periods: shocks(periods, 2).cumsum(axis=0),
        alternative=lambda shocks, periods: autoregression(shocks(periods, 2), 0.8),
        against="a root of 0.8",
        lengths=(50, 120),
        trials=1000,
    ),
]
