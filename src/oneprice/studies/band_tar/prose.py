"""Each part of the report in words, built from its results."""

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.core.results import HypothesisTest
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.cells import duration, on_routes
from oneprice.studies.band_tar.estimates import (
    Outcomes,
    Routes,
    ranking_replications,
    route_name,
)
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.pretests import stationarity
from oneprice.studies.band_tar.sample import Sample
from oneprice.threshold.pairs import RankedPairs
from oneprice.threshold.parity import ParityBounds
from oneprice.threshold.results import BandTar


def data(sample: Sample, routes: Routes, ranked: RankedPairs) -> str:
    """Describe the sample, and how the routes came to be chosen."""
    prices, pairs = sample.prices, len(ranked.ranking)
    money = (
        f"Prices are deflated to {sample.base} money."
        if sample.base
        else "Prices are not deflated, so inflation widens the margins over time while the band "
        "stays fixed; a price index (deflator) would take that out."
    )
    chosen = "with the usual supplier named first"
    if not sample.named:
        which = "every pair that can be fitted"
        if len(routes) < pairs:
            which = f"spread evenly from the best to the worst of the {pairs:,} pairs ranked below"
        chosen = f"{which}, with the market that is cheaper on average named first"
    gaps = (
        f" Missing from the panel: {count(missing, 'price')}. Each pair uses the periods that it "
        "has, and a change that touches a gap is left out."
        if (missing := int(prices.isna().sum().sum()))
        else ""
    )
    join = (
        " The consumer price index is two published series joined at 1994-01, with a jump that "
        "is probably an artefact. It scales all later margins alike."
    )
    return (
        f"The sample has {count(prices.shape[1], 'market')} over {len(prices):,} "
        f"{cells.periods(routes)}, from {prices.index[0]} to {prices.index[-1]} "
        f"([[figure-prices]]). {money}{join * (sample.is_rice and bool(sample.base))}{gaps} The "
        f"study follows {count(len(routes), 'route')} in detail, {chosen}."
    )


def nominal(sample: Sample) -> str:
    """Warn, among the findings, of prices that were not deflated."""
    if sample.base:
        return ""
    return "Prices are nominal: any inflation blurs the band and makes adjustment look slower."


def warnings(routes: Routes) -> list[str]:
    """Pass on the estimator's warnings, each once, with the routes that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, route in routes.items():
        for note in route.fit.notes:
            if "because of gaps" not in note:
                concerned.setdefault(note, []).append(name)
    return [f"Warning for {listing(names, 10)}. {note}" for note, names in concerned.items()]


def bands(routes: Routes, level: float) -> str:
    """Say how wide the bands are, and how well they are known."""
    sizes = [route.fit.threshold / route.prices.iloc[:, 0].mean() for route in routes.values()]
    span = " to ".join(dict.fromkeys(percent(end(sizes), 1) for end in (min, max)))
    banded = [name for name, route in routes.items() if route.fit.linearity.rejects(level)]
    to_zero = [name for name, route in routes.items() if route.fit.threshold_interval[0] <= 0]
    edge = [name for name, route in routes.items() if route.fit.at_edge]
    unidentified = f" The threshold is not identified {on_routes(edge, len(routes), named=True)}."
    return (
        f"Arbitrage is estimated to set in at a price gap of {span} of the supplier's price. At "
        f"the {percent(level)} level a band fits better than linear adjustment "
        f"{on_routes(banded, len(routes), named=True)}, and the interval for the threshold reaches "
        f"zero {on_routes(to_zero, len(routes))} ([[table-bands]]).{unidentified * bool(edge)}"
    )


def speeds(routes: Routes, level: float) -> str:
    """Compare the half-lives of the two models."""
    fits, unit = {name: route.fit for name, route in routes.items()}, cells.periods(routes)
    faster = [
        name for name, route in routes.items() if route.fit.half_life < route.linear.half_life
    ]
    clearly = [n for n in faster if fits[n].half_life_interval[1] < routes[n].linear.half_life]
    slow = [
        name for name, fit in fits.items() if fit.full_adjustment.rejects(level) and fit.rho > -1
    ]
    certainly = f", {len(clearly) or 'none'} of them by more than its interval allows"
    if len(faster) == 1:
        certainly = f", {'by' if clearly else 'but by no'} more than its interval allows"
    subject = "median half-life over all routes" if len(routes) > 1 else "half-life"
    return (
        f"Outside the band the {subject} is "
        f"{duration((fit.half_life for fit in fits.values()), unit)}, against "
        f"{duration((route.linear.half_life for route in routes.values()), unit)} in the linear "
        f"model ([[figure-half-lives]]). The band shortens it {on_routes(faster, len(routes))}"
        f"{certainly * bool(faster)}. Full adjustment within one {unit[:-1]} is ruled out "
        f"{on_routes(slow, len(routes))} ([[table-speeds]])."
    )


def inside(models: Outcomes[str, tuple[BandTar, HypothesisTest]], level: float) -> str:
    """Say where the margin is pulled back even inside the band."""
    if not models:
        return cells.noted("An autoregression inside the band could not be fitted.", models)
    pulled = [name for name, (_, test) in models.items() if test.rejects(level)]
    meaning = (
        " In that case the margin shrinks even when trade should not pay, as it would if prices "
        "were measured with error; inner = ar reports that model."
    )
    return (
        f"A random walk inside the band is rejected {on_routes(pulled, len(models), named=True)} "
        f"([[table-inside]]).{meaning * bool(pulled)}"
    )


def costs(fits: Outcomes[str, BandTar], sample: Sample, level: float) -> str:
    """Say where the band is wider than the observed costs."""
    if not fits:
        if sample.costs.columns or sample.costs.common is not None:
            return cells.noted("The file of transfer costs serves none of these routes.", fits)
        return (
            "No transfer costs were given, so the band is taken to be constant. With a file of "
            "them (costs), this part estimates how far the band exceeds them."
        )
    wider = [name for name, fit in fits.items() if fit.threshold_interval[0] > 0]
    narrower = [name for name, fit in fits.items() if fit.threshold_interval[1] < 0]
    net = Outcomes(lambda fit: stationarity(fit.margin.abs() - fit.costs), fits)
    steady = [name for name, test in net.items() if test.rejects(level)]
    return (
        "Where costs are known, the band is significantly wider than them "
        f"{on_routes(wider, len(fits), named=True)} and narrower {on_routes(narrower, len(fits))} "
        "([[table-costs]]). A wider band means costs that the file misses, or weak competition. "
        "The margin net of costs is stationary, as the model needs, "
        f"{on_routes(steady, len(fits))}."
    )


def parity(fits: Outcomes[str, ParityBounds], routes: Routes) -> str:
    """Compare the share of periods in which each model finds arbitrage to fail."""
    if not fits:
        return cells.noted("The parity bounds model could not be fitted.", fits)
    static = pd.Series([fit.shares["outside"] for fit in fits.values()])
    dynamic = pd.Series([1 - routes[name].fit.shares["inside"] for name in fits])
    shaky = [name for name, fit in fits.items() if fit.notes]
    return (
        f"The parity bounds model finds unexploited profit in {percent(static.mean())} of periods "
        f"on average, and the Band-TAR in {percent(dynamic.mean())} ([[table-parity]]). The former "
        "tells its regimes apart by the shape of the margin's distribution alone, so it reads any "
        "skew to the right as failed arbitrage. Its maximum is fragile, with rivals or a variance "
        f"at its floor, {on_routes(shaky, len(fits))}."
    )


def ranking(ranked: RankedPairs, sample: Sample, params: Parameters) -> str:
    """Name the best and worst integrated pairs."""
    table, failed = ranked.ranking, len(ranked.failures)
    unfitted = f" Not fitted: {count(failed, 'pair')} ([[table-unfitted]])." if failed else ""
    if len(table) < 2:
        return f"There are no other pairs to rank.{unfitted}"
    draws = ranking_replications((len(table) + failed) * len(sample.prices), params)
    rule = "the longest half-life in their interval" if draws else "their half-life"
    economy = ""
    if draws < params.replications:
        economy = f" The panel is large, so each pair has {draws or 'no'} bootstrap draws."
    banded = int((table["linearity_pvalue"] <= params.level).sum())
    tested = (
        f" A band beats linear adjustment in {count(banded, 'pair')}, where chance alone would "
        f"give about {number(params.level * len(table), 1)}."
    )
    return (
        f"Of {len(table):,} pairs ranked by {rule}, {route_name(table.index[0])} is the best "
        f"integrated and {route_name(table.index[-1])} the worst ([[table-pairs]]). Their median "
        f"half-life is {duration(table['half_life'], f'{ranked.unit}s')}.{tested * bool(draws)}"
        f"{economy}{unfitted}"
    )
