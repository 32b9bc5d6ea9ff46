"""The study's answer, and how it holds up under other specifications."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from oneprice.core.formats import number, percent
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Format
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.cells import duration, on_routes
from oneprice.studies.band_tar.estimates import Routes, fit_routes
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.pretests import Pretests
from oneprice.studies.band_tar.sample import prepare
from oneprice.threshold.hypotheses import band_linearity

SIZE, HALF_LIFE, LINEAR = "Threshold, of price", "Half-life", "Linear half-life"
BANDED = "Band significant"
FORMATS: dict[Any, Format] = {SIZE: ".1%", HALF_LIFE: 1, LINEAR: 1}


def answer(routes: Routes, tests: Pretests, level: float) -> str:
    """Return the study's answer, in a few sentences."""
    linked, total = tests.returning(level), len(routes)
    if not linked:
        return (
            f"These markets are not shown to be linked: at the {percent(level)} level, no price "
            "gap can be told from one that wanders for ever. The bands and half-lives describe "
            "the sample, and are no evidence of arbitrage."
        )
    which = "These" if len(linked) == total else "Most" if 2 * len(linked) > total else "Some"
    opening = f"{which} markets are linked"
    fits = [routes[name].fit for name in linked]
    speed = duration((fit.half_life for fit in fits), cells.periods(routes))
    banded = [name for name in linked if routes[name].fit.linearity.rejects(level)]
    there = " there" * (len(linked) < total)
    caveat = "" if len(banded) == len(linked) else "; elsewhere its width need not be a cost"
    established = f"is statistically established {on_routes(banded, len(linked))}{caveat}"
    if len(linked) > 1 and binom.sf(len(banded) - 1, len(linked), level) > level:
        established = f"is significant {on_routes(banded, len(linked))}, which chance could give"
    if not banded:
        established = "is not statistically established, so its width need not be a transfer cost"
    return (
        f"{opening}: the price gap returns to a stable range {on_routes(linked, total)}, "
        f"and{there} half of any excess over the band of no arbitrage "
        f"{'typically ' * (len(linked) > 1)}goes in {speed}. The band itself {established}."
    )


def _medians(routes: Routes) -> dict[str, float]:
    rows = [
        (r.fit.threshold / r.prices.iloc[:, 0].mean(), r.fit.half_life, r.linear.half_life)
        for r in routes.values()
    ]
    return dict(zip((SIZE, HALF_LIFE, LINEAR), np.median(rows, axis=0), strict=True))


def headline(data: StudyData, params: Parameters, routes: Routes) -> dict[str, Any]:
    """Return the medians over the same routes under other parameters."""
    sample = prepare(data, params)
    pairs = sample.named or [route.pair for route in routes.values()]
    refitted = fit_routes(sample, pairs, params, replications=0)
    draws = {name: getattr(params, name) for name in ("trim", "lags", "replications", "seed")}
    tests = [band_linearity(route.margin, **draws) for route in refitted.values()]
    return {
        "Routes": len(refitted),
        **_medians(refitted),
        BANDED: sum(test.rejects(params.level) for test in tests),
        "At the edge": sum(route.fit.at_edge for route in refitted.values()),
    }


def robustness(variations: pd.DataFrame, routes: Routes) -> str:
    """Say how far the headline numbers move."""
    if len(variations) < 2:
        return ""

    def span(column: str, written: Any) -> str:
        ends = dict.fromkeys(written(end(variations[column])) for end in (min, max))
        return ("runs from " if len(ends) > 1 else "stays at ") + " to ".join(ends)

    return (
        f"Over {len(variations)} specifications the median half-life "
        f"{span(HALF_LIFE, lambda value: number(value, 1))} {cells.periods(routes)}, the median "
        f"threshold {span(SIZE, lambda value: percent(value, 1))} of the price, and the number of "
        f"routes with a significant band {span(BANDED, str)} ([[table-robustness]])."
    )


def recorded(routes: Routes, tests: Pretests, level: float) -> dict[str, Any]:
    """Return the metrics of a run."""
    medians = _medians(routes)
    return {
        "routes": len(routes),
        "stationary_margins": len(tests.returning(level)),
        "significant_bands": sum(route.fit.linearity.rejects(level) for route in routes.values()),
        "median_threshold_share": medians[SIZE],
        "median_half_life": medians[HALF_LIFE],
        "median_linear_half_life": medians[LINEAR],
    }
