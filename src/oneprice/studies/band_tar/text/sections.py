"""A paragraph for each section."""

import calendar
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, p_equals, percent
from oneprice.studies.band_tar.analysis import SPIKES, Fits, Routes
from oneprice.studies.band_tar.conclusions import checks, trade, verdict
from oneprice.studies.band_tar.sample import Pair, Sample
from oneprice.studies.band_tar.text.phrases import duration, noted, on_routes
from oneprice.studies.phrases import from_to
from oneprice.threshold import RankedPairs
from oneprice.threshold.pairs import route_name
from oneprice.threshold.seasons import MONTHS

# The section on the data says these once for all routes.
_ON_GAPS = ("Left out because of gaps", "Values are missing", "Holidays")
_DOUBTS = {
    "explosive": "is explosive",
    "does not return": "never returns",
    "not identified": "is not identified",
    "rests on two periods": "rests on two periods",
}


def data(sample: Sample, pairs: list[Pair], ranked: RankedPairs) -> str:
    """Describe the sample, and how the routes came to be chosen."""
    prices, total = ranked.call.data if ranked.call else sample.prices, len(ranked.ranking)
    money = f"in {sample.base} money" if sample.base else "not deflated"
    chosen = "with the supplier named first"
    if not sample.named:
        chosen = "with the market that is cheaper on average named first"
        if len(pairs) < total:
            chosen += f", spread evenly from the fastest to the slowest of {total:,} pairs"
    sentences = [
        f"The sample has {count(prices.shape[1], 'market')} over {len(prices):,} {ranked.unit}s, "
        f"from {date_span(prices.index)}, and prices are {money}. The study follows "
        f"{count(len(pairs), 'route')}, {chosen}."
    ]
    if sample.is_rice and sample.base:
        sentences.append(
            "The price index is two series joined at 1994-01, with a jump that is probably an "
            "artefact and scales all later margins alike."
        )
    if missing := int(prices.isna().sum().sum()):
        sentences.append(
            f"Missing: {count(missing, 'price')}. A change that touches a gap is left out."
        )
    return " ".join(sentences)


def bands(routes: Routes) -> str:
    """Say where the linearity test rejects, and which fits are set aside."""
    level, total = routes.level, len(routes)
    bent = [name for name, fit in routes.fits.items() if fit.linearity.rejects(level)]
    chance = f", where chance alone would give {number(level * total, 1)}" if total > 1 else ""
    tested = (
        f"At the {percent(level)} level the linearity test finds a bend, so that large gaps close "
        f"faster, {on_routes(bent, total, named=True)}{chance}."
    )
    doubts = Counter(fit.doubt for fit in routes.fits.values() if fit.doubt)
    if not doubts:
        return tested
    flaws = listing(f"{_DOUBTS[doubt]} on {count(n, 'route')}" for doubt, n in doubts.items())
    return f"{tested} The fitted band {flaws}; such a fit has no rank and enters no median."


def warnings(routes: Routes) -> list[str]:
    """Pass on the estimator's warnings, each once, with the routes that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, fit in routes.fits.items():
        for note in fit.notes:
            if not note.startswith(_ON_GAPS):
                concerned.setdefault(note, []).append(name)
    return [f"On {listing(on, 10)}, {note[0].lower()}{note[1:]}" for note, on in concerned.items()]


def speeds(routes: Routes) -> str:
    """Say where a whole excess cannot be gone within one period."""
    if not verdict.headline(routes).linked:
        return "With no route shown to be linked, no half-life here measures arbitrage."
    if not (found := verdict.speeds(routes)).usable:
        return ""
    return (
        f"If the band is taken as given, full adjustment within one {routes.model.unit} is ruled "
        f"out {on_routes(found.slow, len(found.usable))} with a link and a usable fit."
    )


def profits(routes: Routes) -> str:
    """Say how often arbitrage would have paid, how much, and in which direction."""
    if not (found := trade.profits(routes)).routes:
        return (
            "With no band established, time spent beyond a fitted threshold is no evidence of "
            "missed trade, and the margin there is not a profit ([[table-regimes]])."
        )
    within, profit = from_to(found.inside, 0, percent), from_to(found.profit, 1, percent)
    return (
        f"Where a band is established, the gap lies inside it in {within} of periods. Outside it, "
        f"unexploited profit averages {profit} of the price. Trade in each direction would have "
        f"paid in at least {percent(trade.TWO_WAY_SHARE)} of periods "
        f"{on_routes(found.two_way, len(found.routes))} with a band."
    )


def costs(found: trade.ExcessOverCosts, fits: Mapping, sample: Sample) -> str:
    """Say where the mean gap exceeds the observed costs, or why they cannot be compared."""
    if found.steady:
        return f"The mean gap exceeds the known costs {on_routes(found.dearer, found.known)}."
    if fits:
        return "Net of the known costs the gap is not shown to be stable, so it cannot be compared."
    if sample.costs.columns or sample.costs.common is not None:
        return noted("The file of transfer costs serves none of these routes.", fits)
    return "No transfer costs were given, so the band is taken to be constant."


def flows(routes: Routes, sample: Sample) -> str:
    """Say what trade did in each regime."""
    if not (rows := trade.trade_by_regime(routes, sample)):
        if sample.flows.columns:
            return "The file of trade flows covers no period of these routes."
        return "Without trade flows, a margin inside the band may mean efficient trade or none."
    totals = pd.DataFrame(rows).sum(axis="columns")
    shares = [f"{trade.TRADE[k]} in {percent(n / totals.sum())}" for k, n in totals.items() if n]
    banded = set(rows) <= set(verdict.headline(routes).banded)
    opening = "The" if banded else "If bands that are not established are real, the"
    return f"{opening} periods with known trade flows show {listing(shares)} ([[table-flows]])."


def seasons(found: trade.Seasons) -> str:
    """Name the calmest and the most strained time of year, if the seasons differ."""
    if (mean := found.shares.mean().dropna()).nunique() < 2:
        return ""
    evidence = p_equals(found.pvalue)
    if not found.differ:
        return f"Time inside the fitted band does not differ significantly by season ({evidence})."
    mean = mean.rename(dict(zip(MONTHS, calendar.month_name[1:], strict=True)))
    return (
        f"Margins are inside the fitted band most often in {mean.idxmax()}, {percent(mean.max())} "
        f"of the time, and least often in {mean.idxmin()}, {percent(mean.min())} ({evidence})."
    )


def long_run(levels: Mapping, changes: Mapping, together: Mapping, routes: Routes) -> str:
    """Say what the unit-root and cointegration tests show."""
    margins = {name: route.returns for name, route in routes.items()}
    stable, differenced, cointegrated, returning = (
        [name for name, test in tests.items() if test.rejects(routes.level)]
        for tests in (levels, changes, together, margins)
    )
    caveat = " Where a price is stationary by itself, a stationary margin says less about trade."
    return (
        f"At the {percent(routes.level)} level a unit root is rejected for {len(stable)} of the "
        f"{len(levels)} prices and for {len(differenced)} of their changes. The two prices are "
        f"cointegrated {on_routes(cointegrated, len(routes))}, and the margin is stationary "
        f"{on_routes(returning, len(routes))}.{caveat if stable else ''}"
    )


def inside(models: Mapping, level: float) -> str:
    """Say where the margin is pulled back even inside the band."""
    if not models:
        return noted("An autoregression inside the band could not be fitted.", models)
    pulled = verdict.discoveries({name: test.pvalue for name, (_, test) in models.items()}, level)
    meaning = " It would be if prices were measured with error, or if there were no band."
    return (
        "A random walk inside the fitted band is rejected "
        f"{on_routes(pulled, len(models), named=True)}.{meaning if pulled else ''}"
    )


def parity(fits: Mapping, routes: Routes) -> str:
    """Compare the share of periods in which each model finds arbitrage to fail."""
    if not fits:
        return noted("The parity bounds model could not be fitted.", fits)
    static = pd.Series([fit.shares["outside"] for fit in fits.values()]).mean()
    dynamic = pd.Series([1 - routes[name].fit.shares["inside"] for name in fits]).mean()
    shaky = [name for name, fit in fits.items() if fit.notes]
    return (
        f"The parity bounds model puts {percent(static)} of periods outside its bounds on average, "
        f"and the Band-TAR {percent(dynamic)}. The former's maximum is fragile, with rivals or a "
        f"variance at its floor, {on_routes(shaky, len(fits))}."
    )


def forms(variants: Fits, routes: Routes) -> str:
    """Say how far the other forms move the threshold."""
    moved = on_routes(checks.moved_by_form(variants, routes), len(routes), named=True)
    return (
        "Another criterion, one more lag or a speed for each direction moves the threshold out of "
        f"the interval that takes a band as given {moved}."
    )


def halves(parts: Fits, routes: Routes) -> str:
    """Say whether the two halves of the sample differ."""
    if not (found := checks.contrast(parts)).routes:
        return "No route has enough prices to be split in two."
    early, late = (duration(length, routes) for length in found.half_lives)
    return (
        f"By a straight line, the median half-life is {early} in the first half of the sample and "
        f"{late} in the second; the difference is not tested. The two halves' intervals for the "
        f"threshold overlap {on_routes(found.alike, len(found.routes))}."
    )


def spikes(fits: Fits, routes: Routes) -> str:
    """Say what a spike does to a half-life."""
    if not (found := checks.contrast(fits, SPIKES.values())).routes:
        return ""
    kept, masked = (duration(length, routes) for length in found.half_lives)
    return (
        f"A spike falls {on_routes(found.routes, len(routes))}. It comes straight back, which "
        f"looks like instant arbitrage: a straight line's median half-life there is {kept} with "
        f"spikes kept and {masked} without them."
    )


def ranking(ranked: RankedPairs, first: checks.First | None) -> str:
    """Say how many pairs can be ranked, and whether the first stands out."""
    if (total := len(ranked.ranking)) < 2:
        return "There are no other pairs to rank."
    opening = f"Of {total:,} pairs, {len(ranked.ranked):,} can be ranked"
    if first is None:
        return f"{opening}, so no pair is shown to adjust fastest."
    standing = "comes first, but its gap is not shown to return at all"
    if first.fastest:
        standing = "adjusts fastest of them, by more than its interval allows"
    elif first.rivals:
        standing = (
            f"comes first but cannot be told from {count(first.rivals, 'other')}, so no pair is "
            "shown to adjust fastest"
        )
    return f"{opening}. {route_name(ranked.ranked.index[0])} {standing}."
