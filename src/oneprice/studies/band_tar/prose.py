"""The sample and the further results in words."""

import pandas as pd

from oneprice.core.formats import count, percent
from oneprice.core.results import HypothesisTest
from oneprice.studies.band_tar import cells, conclusions
from oneprice.studies.band_tar.cells import on_routes
from oneprice.studies.band_tar.estimates import (
    Outcomes,
    Routes,
    margin_of,
    ranking_replications,
    route_name,
    stationarity,
)
from oneprice.studies.band_tar.parameters import Parameters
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
            which = f"spread evenly from the fastest to the slowest to adjust of {pairs:,} pairs"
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
    pulled = conclusions.discoveries({n: test.pvalue for n, (_, test) in models.items()}, level)
    meaning = (
        " In that case the margin shrinks even when trade should not pay, as it would if prices "
        "were measured with error, or if there were no band."
    )
    return (
        f"A random walk inside the fitted band is rejected "
        f"{on_routes(pulled, len(models), named=True)} ([[table-inside]])."
        f"{meaning if pulled else ''}"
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
    found = conclusions.excess_over_costs(fits, params)
    if not found.steady:
        return (
            "The gap net of the known costs is not shown to be stable, so it cannot be compared "
            "with them ([[table-costs]])."
        )
    total = len(fits)
    narrower = f" and narrower {on_routes(found.narrower, total)}" if found.narrower else ""
    return (
        f"Where costs are known, the band is significantly wider than them "
        f"{on_routes(found.wider, total)}{narrower}. The mean gap exceeds them "
        f"{on_routes(found.dearer, total)} ([[table-costs]])."
    )


def parity(fits: Outcomes[str, ParityBounds], routes: Routes) -> str:
    """Compare the share of periods in which each model finds arbitrage to fail."""
    if not fits:
        return cells.noted("The parity bounds model could not be fitted.", fits)
    static = pd.Series([fit.shares["outside"] for fit in fits.values()])
    dynamic = pd.Series([1 - routes[name].fit.shares["inside"] for name in fits])
    shaky = [name for name, fit in fits.items() if fit.notes]
    return (
        f"The parity bounds model puts {percent(static.mean())} of periods outside its bounds on "
        f"average, and the Band-TAR {percent(dynamic.mean())} ([[table-parity]]). Either puts some "
        "there on any prices, so neither share shows missed trade by itself. The former "
        "tells its regimes apart by the shape of the margin's distribution alone, so it reads any "
        "skew to the right as failed arbitrage. Its maximum is fragile, with rivals or a variance "
        f"at its floor, {on_routes(shaky, len(fits))}."
    )


def ranking(ranked: RankedPairs, sample: Sample, params: Parameters) -> str:
    """Say how many pairs can be ranked, and whether the first stands out."""
    total, table, failed = len(ranked.ranking), ranked.ranked, len(ranked.failures)
    unfitted = f" Not fitted: {count(failed, 'pair')} ([[table-unfitted]])." if failed else ""
    if total < 2:
        return f"There are no other pairs to rank.{unfitted}"
    if len(table) < 2:
        return (
            f"Of {total:,} pairs, {'only one' if len(table) else 'none'} has a fit that can be "
            f"ranked, so no pair is shown to adjust fastest ([[table-pairs]]).{unfitted}"
        )
    draws = ranking_replications((total + failed) * len(sample.prices), params)
    economy = ""
    if draws < params.replications:
        economy = f" The panel is large, so each pair has {draws or 'no'} bootstrap draws."
    first = route_name(table.index[0])
    standing = f"{first} adjusts fastest of them, by more than its interval allows"
    if rivals := conclusions.rivals_for_first(ranked):
        standing = (
            f"{first} comes first but cannot be told from {count(rivals, 'other')}, so no pair is "
            "shown to adjust fastest"
        )
    elif not stationarity(margin_of(sample.prices, table.index[0]), params).rejects(params.level):
        standing = f"{first} comes first, but its gap is not shown to return at all"
    return (
        f"Of {total:,} pairs, {len(table):,} have a fit that can be ranked. {standing} "
        f"([[table-pairs]]).{economy}{unfitted}"
    )
