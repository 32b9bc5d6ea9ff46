"""The study's answer, and how it holds up under other specifications."""

from dataclasses import replace
from typing import Any

import pandas as pd

from oneprice.core.formats import number, percent
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Format
from oneprice.studies.band_tar import cells, conclusions
from oneprice.studies.band_tar.cells import duration, on_routes
from oneprice.studies.band_tar.conclusions import median
from oneprice.studies.band_tar.estimates import Routes, fit_routes
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.pretests import Pretests
from oneprice.studies.band_tar.sample import prepare
from oneprice.threshold.hypotheses import band_linearity

LINKED, BANDED, HALF_LIFE = "Linked", "Band established", "Half-life"
SIZE, OUTSIDE = "Fitted threshold, of price", "Half-life outside it"
FORMATS: dict[Any, Format] = {SIZE: ".1%", HALF_LIFE: 1, OUTSIDE: 1}


def answer(routes: Routes, tests: Pretests, level: float) -> str:
    """Return the study's answer. The routes hold the `tests` that it needs."""
    found, total = conclusions.headline(routes, level), len(routes)
    if not found.returning:
        return (
            f"These markets are not shown to be linked: at the {percent(level)} level, no price "
            "gap can be told from one that wanders for ever. The fitted bands and half-lives are "
            "no evidence of arbitrage."
        )
    if not found.linked:
        return (
            "These markets are not shown to be linked: the price gap is stable "
            f"{on_routes(found.returning, total)}, but not significantly more so than between "
            "prices of different dates. The fitted bands and half-lives are no evidence of "
            "arbitrage."
        )
    linked, banded = len(found.linked), len(found.banded)
    which = "These" if linked == total else "Most" if 2 * linked > total else "Some"
    what = "an excess over the band" if banded == linked else "an unusual price gap"
    typically = "typically " if linked > 1 else ""
    band = "A band of no arbitrage is not established."
    if banded:
        band = f"A band of no arbitrage is established {on_routes(found.banded, total)}."
    return (
        f"{which} markets are linked: {on_routes(found.linked, total)}, half of {what} {typically}"
        f"goes in {duration([found.half_life], cells.periods(routes))}. Shifting one market's "
        f"dates makes the gap vary {number(found.placebo_ratio, 1)} times as widely. {band}"
    )


def _summary(routes: Routes, level: float) -> dict[str, Any]:
    found = conclusions.headline(routes, level)
    usable = [route for route in routes.values() if not route.fit.doubt]
    return {
        "Routes": len(routes),
        LINKED: len(found.linked),
        HALF_LIFE: found.half_life,
        BANDED: len(found.banded),
        "Usable fits": len(usable),
        SIZE: median(map(conclusions.threshold_share, usable)),
        OUTSIDE: median(route.fit.half_life for route in usable),
    }


def headline(data: StudyData, params: Parameters, routes: Routes) -> dict[str, Any]:
    """Return the verdict and the medians over the same routes under other parameters."""
    sample = prepare(data, params)
    pairs = sample.named or [route.pair for route in routes.values()]
    # The verdict needs no intervals, which cost far more than the test.
    refitted = fit_routes(sample, pairs, params, replications=0)
    draws = {name: getattr(params, name) for name in ("trim", "lags", "replications", "seed")}
    for name, route in refitted.items():
        fit = replace(route.fit, linearity=band_linearity(route.margin, **draws))
        refitted[name] = replace(route, fit=fit)
    return _summary(refitted, params.level)


def robustness(variations: pd.DataFrame, routes: Routes) -> str:
    """Say how far the headline numbers move."""
    if len(variations) < 2:
        return ""

    def span(column: str, decimals: int = 0) -> str:
        ends = conclusions.span(variations[column])
        return " to ".join(dict.fromkeys(number(end, decimals) for end in ends))

    speed = ""
    if variations[HALF_LIFE].notna().any():
        speed = f", with a median half-life of {span(HALF_LIFE, 1)} {cells.periods(routes)}"
    return (
        f"Over {len(variations)} specifications the number of linked routes is {span(LINKED)}"
        f"{speed}, and the number with an established band is {span(BANDED)} "
        "([[table-robustness]])."
    )


def recorded(routes: Routes, tests: Pretests, level: float) -> dict[str, Any]:
    """Return the metrics of a run."""
    summary = _summary(routes, level)
    return {
        "routes": len(routes),
        "stationary_margins": len(tests.returning(level)),
        "linked_routes": summary[LINKED],
        "significant_bands": summary[BANDED],
        "median_threshold_share": summary[SIZE],
        "median_half_life": summary[HALF_LIFE],
        "median_linear_half_life": median(route.linear.half_life for route in routes.values()),
    }
