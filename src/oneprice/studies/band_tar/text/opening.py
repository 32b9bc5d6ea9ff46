"""The first screen: the answer and the findings."""

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent, period_name
from oneprice.studies.band_tar.analysis import Fits, Routes
from oneprice.studies.band_tar.conclusions import checks, verdict
from oneprice.studies.band_tar.conclusions.trade import ExcessOverCosts
from oneprice.studies.band_tar.sample import Sample
from oneprice.studies.band_tar.text.phrases import duration, on_routes
from oneprice.studies.phrases import from_to

_MOST_FINDINGS = 5


def answer(routes: Routes) -> str:
    """Return the study's answer."""
    found, total = verdict.headline(routes), len(routes)
    is_rice = routes.sample is not None and routes.sample.is_rice
    markets = "Philippine rice markets" if is_rice else "markets"
    if not found.linked:
        why = "no price gap can be told from one that wanders for ever"
        if found.returning:
            why = (
                f"the price gap is stable {on_routes(found.returning, total)}, but not "
                "significantly more so than between prices of different dates"
            )
        return (
            f"These {markets} are not shown to be linked: {why}. The fitted bands and half-lives "
            "are no evidence of arbitrage."
        )
    linked = len(found.linked)
    which = "These" if linked == total else "Most" if 2 * linked > total else "Some"
    what = (
        "the excess over transfer costs" if len(found.banded) == linked else "an unusual price gap"
    )
    typically = "typically " if linked > 1 else ""
    band = f"established {on_routes(found.banded, total)}" if found.banded else "not established"
    return (
        f"{which} {markets} are linked: {on_routes(found.linked, total)}, half of {what} "
        f"{typically}goes in {duration(found.half_life, routes)}. A band within which trade does "
        f"not pay is {band}."
    )


def scope(routes: Routes) -> str:
    """Name the good, where it is known, and the places and years of the routes' fits."""
    markets = dict.fromkeys(market for route in routes.values() for market in route.pair)
    first = min(route.margin.index[0] for route in routes.values()).year
    last = max(route.margin.index[-1] for route in routes.values()).year
    where, years = listing(markets, 7), from_to([first, last], form=lambda year, _: str(year))
    if routes.sample is not None and routes.sample.is_rice:
        return f"Wholesale rice in the Philippines ({where}), {years}"
    return f"Prices in {where}, {years}"


def findings(
    routes: Routes, sample: Sample, excess: ExcessOverCosts, parts: Fits, variations: pd.DataFrame
) -> list[str]:
    """Return the findings that matter most on these data."""
    claims = [placebo(routes), band(routes), speed(routes), over_costs(excess), nominal(sample)]
    claims += [later(parts, routes), robustness(variations, routes)]
    return [claim for claim in claims if claim][:_MOST_FINDINGS]


def placebo(routes: Routes) -> str:
    """Say where the gap is steadier than one between prices of different dates."""
    found = verdict.headline(routes)
    if not found.returning:
        return ""
    which = "" if len(found.returning) == len(routes) else " whose gap returns"
    ratio = ""
    if found.matched:
        ratio = f"; at other dates, gaps vary {number(found.placebo_ratio, 1)} times as widely"
    return (
        "Against a placebo that moves one market's prices in time, the true dates do significantly "
        f"better {on_routes(found.matched, len(found.returning))}{which}{ratio} "
        "([[table-placebo]])."
    )


def band(routes: Routes) -> str:
    """Say how wide the established bands are, or why the fitted ones are not bands."""
    banded, total = verdict.headline(routes).banded, len(routes)
    if len(banded) == 1:
        fit = routes[banded[0]].fit
        edge, *ends = fit.costs.mean() + np.array([fit.threshold, *fit.threshold_interval])
        where = f"On {banded[0]}, arbitrage" if total > 1 else "Arbitrage"
        return (
            f"{where} sets in at a price gap of {number(edge, routes.decimals)} "
            f"({routes[banded[0]].unit}; {percent(fit.confidence)} interval "
            f"{from_to(ends, routes.decimals)}; [[table-bands]])."
        )
    if banded:
        sizes = [verdict.threshold_share(routes[name]) for name in banded]
        return (
            "Where a band is established, arbitrage sets in at a price gap of "
            f"{from_to(sizes, 1, percent)} of the supplier's price ([[table-bands]])."
        )
    flaws = {
        "a straight line fits better": [n for n, fit in routes.fits.items() if not fit.beats_line],
        "the gap rarely changes sign": [n for n, fit in routes.fits.items() if fit.one_sided],
    }
    why = ", and ".join(f"{flaw} {on_routes(on, total)}" for flaw, on in flaws.items() if on)
    return (
        "No fitted band can be read as a transfer cost: "
        f"{why or 'none passes every test of a band'} ([[table-bands]])."
    )


def speed(routes: Routes) -> str:
    """Give the half-lives of the linked routes, with a band and without."""
    if not verdict.headline(routes).linked:
        return ""
    found = verdict.speeds(routes)
    line = f"{from_to(found.line, 1)} {routes.model.unit}s"
    opening = f"Without a band, gaps on linked routes halve in {line}"
    if not found.usable:
        return f"{opening}; no fitted band gives a reliable half-life ([[table-speeds]])."
    which = "the half-life"
    if len(routes) > 1:
        which = f"the median of {count(len(found.usable), 'usable fit')}"
    faster = f"significantly shorter {on_routes(found.faster, len(found.usable))}"
    return (
        f"{opening}; with one, {which} is {duration(found.band, routes)}, "
        f"{faster if found.faster else 'not shown to be shorter'} ([[table-speeds]])."
    )


def over_costs(found: ExcessOverCosts) -> str:
    """Say where the band is wider than the observed costs."""
    if not found.steady:
        return ""
    narrower = f", and narrower {on_routes(found.narrower, found.known)}" if found.narrower else ""
    return (
        "Where transfer costs are known, the band is significantly wider than them "
        f"{on_routes(found.wider, found.known)}{narrower} ([[table-costs]])."
    )


def nominal(sample: Sample) -> str:
    """Warn of prices that were not deflated."""
    if sample.base:
        return ""
    return "Prices are nominal: any inflation moves the true band, which the model holds fixed."


def later(parts: Fits, routes: Routes) -> str:
    """Say what the prices past the sample add."""
    if not (fits := checks.later(parts, routes)):
        return ""
    end = max(fit.margin.index[-1] for fit in fits.values())
    line = duration(verdict.median(fit.line_half_life for fit in fits.values()), routes)
    banded = on_routes(verdict.established(fits, routes.level), len(fits))
    return (
        f"With prices to {period_name(end)}, the median half-life without a band is {line}, and a "
        f"band is established {banded} ([[table-periods]])."
    )


def robustness(variations: pd.DataFrame, routes: Routes) -> str:
    """Say how far the headline numbers move."""
    if len(variations) < 2:
        return ""
    half_life = ""
    if variations["Half-life"].notna().any():
        lives = from_to(variations["Half-life"], 1)
        half_life = f", their median half-life {lives} {routes.model.unit}s"
    return (
        f"Over {len(variations)} specifications the number of linked routes is "
        f"{from_to(variations['Linked'])}{half_life}, and the number with a band "
        f"{from_to(variations['Band established'])} ([[table-robustness]])."
    )
