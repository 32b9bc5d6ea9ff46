"""The sample and the further results in words."""

import pandas as pd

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
    chosen = "with the supplier named first"
    if not sample.named:
        which = "every pair that can be fitted" if pairs > 1 else "the only one"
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


def costs(fits: Outcomes[str, BandTar], sample: Sample, params: Parameters) -> str:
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
    net = Outcomes(lambda fit: stationarity(fit.margin.abs() - fit.costs, params), fits)
    steady = [name for name, test in net.items() if test.rejects(params.level)]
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
