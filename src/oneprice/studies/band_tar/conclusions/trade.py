"""What the bands imply for trade: profits, costs, seasons and flows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.many import each
from oneprice.studies.band_tar.analysis import Route, Routes
from oneprice.studies.band_tar.conclusions.verdict import (
    Span,
    discoveries,
    established,
    headline,
    span,
)
from oneprice.studies.band_tar.sample import Sample
from oneprice.threshold.linear import mean_interval
from oneprice.threshold.results import ABOVE, BELOW, INSIDE, BandTar
from oneprice.threshold.seasons import by_season, seasonal_pvalue

# Trade in a direction counts where it would have paid in this share of the periods.
TWO_WAY_SHARE = 0.05
TRADE = {
    ("Inside the band", "Trade"): "efficient arbitrage",
    ("Inside the band", "No trade"): "no reason to trade",
    ("Outside the band", "Trade"): "too little trade",
    ("Outside the band", "No trade"): "profits left untouched",
    ("Outside the band", "Wrong way"): "trade against the price gap",
}


def relative_profits(route: Route) -> pd.Series:
    """Return each side's unexploited profit as a share of the mean price where one would buy."""
    return route.fit.profits / route.prices.mean().to_numpy()


def by_route(routes: Routes) -> pd.DataFrame:
    """Return what is concluded of each route, to set beside the results' own columns."""
    found, rows = headline(routes), {}
    for name, route in routes.items():
        flaw = route.fit.doubt or ("not shown" if route.fit.beats_line else "a line fits better")
        rows[name] = {
            "linked": "yes" if name in found.linked else "not shown",
            "half_life": found.half_lives.get(name, np.nan),
            "band": "established" if name in found.banded else flaw,
            **{f"{side}_of_price": share for side, share in relative_profits(route).items()},
        }
    return pd.DataFrame.from_dict(rows, orient="index")


@dataclass(frozen=True)
class Profits:
    """Missed arbitrage on the routes with an established band.

    Attributes
    ----------
    inside : Span
        Of the share of periods inside the band.
    profit : Span
        Of the mean excess on the more common side, as a share of the price.
    two_way : list
        The routes on which trade would have paid in each direction.
    """

    routes: list[str]
    inside: Span
    profit: Span
    two_way: list[str]


def profits(routes: Routes) -> Profits:
    """Measure what is left unexploited, where the threshold can be read as a cost."""
    banded = {name: routes[name] for name in headline(routes).banded}
    outside = {name: route.fit.shares[[ABOVE, BELOW]] for name, route in banded.items()}
    return Profits(
        routes=list(banded),
        inside=span(route.fit.shares[INSIDE] for route in banded.values()),
        profit=span(relative_profits(route)[outside[n].idxmax()] for n, route in banded.items()),
        two_way=[name for name, shares in outside.items() if shares.min() >= TWO_WAY_SHARE],
    )


@dataclass(frozen=True)
class ExcessOverCosts:
    """Of the routes whose costs are `known`, those whose margin net of them is `steady`.

    Attributes
    ----------
    wider, narrower : list
        The band's interval lies wholly above the costs, or below them.
    dearer : list
        The mean size of the margin is significantly above them.
    """

    known: int
    steady: list[str]
    wider: list[str]
    narrower: list[str]
    dearer: list[str]


def excess_over_costs(
    fits: Mapping[str, BandTar], unit_root: Callable, level: float
) -> ExcessOverCosts:
    """Compare each band, and each mean margin, with the observed costs."""
    net = {name: fit.margin.abs() - fit.costs for name, fit in fits.items()}
    steady = discoveries({n: test.pvalue for n, test in each(unit_root, net).items()}, level)
    banded = [name for name in established(fits, level) if name in steady]
    means = {n: mean_interval(net[n], len(fits[n].slopes), fits[n].confidence) for n in steady}
    return ExcessOverCosts(
        known=len(fits),
        steady=steady,
        wider=[name for name in banded if fits[name].threshold_interval[0] > 0],
        narrower=[name for name in banded if fits[name].threshold_interval[1] < 0],
        dearer=[name for name, (low, _) in means.items() if low > 0],
    )


def is_inside(route: Route) -> pd.Series:
    """Return one where the margin is inside the band and zero where not, without the gaps."""
    return (route.fit.regimes.dropna() == INSIDE).astype(float)


@dataclass(frozen=True)
class Seasons:
    """The share of periods inside the band by route and time of year, and whether they differ."""

    shares: pd.DataFrame
    pvalue: float
    differ: bool


def seasons(routes: Routes) -> Seasons | None:
    """Look for a season in the time spent inside the band; nothing for annual data."""
    inside = {name: is_inside(route) for name, route in routes.items()}
    if (shares := by_season(inside)) is None:
        return None
    pvalue = seasonal_pvalue(pd.DataFrame(inside).mean(axis=1), routes.model.settings["seed"])
    return Seasons(shares, pvalue, pvalue <= routes.level)


def net_flows(routes: Routes, sample: Sample) -> dict[str, pd.Series]:
    """Return the net flow from supplier to buyer, in the periods in which the regime is known."""
    flows = {
        name: net.reindex(is_inside(route).index).dropna()
        for name, route in routes.items()
        if (net := sample.flows.net(*route.pair)) is not None
    }
    return {name: net for name, net in flows.items() if len(net)}


def trade_by_regime(routes: Routes, sample: Sample) -> dict[str, dict[tuple[str, str], int]]:
    """Count each route's periods in the cases of `TRADE`."""
    rows = {}
    for name, net in net_flows(routes, sample).items():
        inside = is_inside(routes[name])[net.index] == 1
        way = np.sign(net * routes[name].margin[net.index])
        cases = [inside & (net != 0), inside & (net == 0)]
        cases += [~inside & (way == sign) for sign in (1, 0, -1)]
        rows[name] = {key: int(case.sum()) for key, case in zip(TRADE, cases, strict=True)}
    return rows
