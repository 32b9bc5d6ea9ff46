"""Time in each regime, unexploited profits, seasons and trade flows: the paper's tables 2 to 4."""

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import p_equals, percent
from oneprice.core.simulation import generator
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import cells, conclusions
from oneprice.studies.band_tar.conclusions import relative_profits
from oneprice.studies.band_tar.estimates import Route, Routes
from oneprice.studies.band_tar.sample import Sample
from oneprice.threshold.results import ABOVE, BELOW, INSIDE

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_QUARTERS = ("Q1", "Q2", "Q3", "Q4")
_ROTATIONS = 999
_TRADE = {
    ("Inside the band", "Trade"): "efficient arbitrage",
    ("Inside the band", "No trade"): "no reason to trade",
    ("Outside the band", "Trade"): "too little trade",
    ("Outside the band", "No trade"): "profits left untouched",
    ("Outside the band", "Wrong way"): "trade against the price gap",
}


def table(routes: Routes) -> Table:
    """Tabulate the regimes' shares and the profits left in them."""
    rows = {}
    for name, route in routes.items():
        shares, profits, relative = route.fit.shares, route.fit.profits, relative_profits(route)
        rows[name] = {("Share of periods", key.capitalize()): shares[key] for key in shares.index}
        for side in (ABOVE, BELOW):
            rows[name][f"Profit {side} the band", "Mean"] = profits[side]
            rows[name][f"Profit {side} the band", "Of price"] = relative[side]
    return Table(
        name="regimes",
        frame=cells.frame_of(rows),
        caption="Time spent in each regime of the fitted band, and the margin beyond it",
        note="Where the band is real, above it it would pay to ship from the first market to the "
        "second, and below it the other way. "
        f"Profit is the margin beyond the band, in {cells.money(routes)} and as "
        "a share of the mean price in the market that would supply.",
        formats={"Share of periods": "%", "Of price": ".1%"},
        decimals=cells.decimals(routes),
    )


def reading(routes: Routes) -> str:
    """Say how often arbitrage would have paid, and how much."""
    found = conclusions.profits(routes, routes.params.level)
    if not found.routes:
        return (
            "With no band established, time spent beyond a fitted threshold is no evidence of "
            "missed trade, and the margin there is not a profit ([[table-regimes]])."
        )
    inside, profit = cells.percent_span(found.inside, 0), cells.percent_span(found.profit, 1)
    return (
        f"Where a band is established, the gap lies inside it in {inside} of periods. Outside it, "
        f"unexploited profit averages {profit} of the price ([[table-regimes]])."
    )


def directions(routes: Routes) -> str:
    """Say where trade would have paid in both directions."""
    found = conclusions.profits(routes, routes.params.level)
    if not found.routes:
        return ""
    return (
        f"Trade in each direction would have paid in at least {percent(conclusions.TWO_WAY_SHARE)} "
        f"of periods {cells.on_routes(found.two_way, len(found.routes))} with a band."
    )


def is_inside(route: Route) -> pd.Series:
    """Return one where the margin is inside the band and zero where not, without the gaps."""
    return (route.fit.regimes.dropna() == INSIDE).astype(float)


def _by_season(series: dict[str, pd.Series]) -> pd.DataFrame | None:
    """Average each route's series by calendar month, or by quarter; nothing for annual data."""
    frequency = next(iter(series.values())).index.freqstr[0] if series else "Y"
    if frequency == "Y":
        return None
    field, names = ("quarter", _QUARTERS) if frequency == "Q" else ("month", MONTHS)
    means = {name: y.groupby(getattr(y.index, field)).mean() for name, y in series.items()}
    frame = pd.DataFrame(means).reindex(range(1, len(names) + 1)).set_axis(names)
    return frame.T.rename_axis("Route")


def seasonal_pvalue(inside: pd.Series, seed: int) -> float:
    """Test that no time of year differs, by turning each year round by a random step.

    That keeps the runs of periods inside and outside the band, and breaks their dates.
    """
    season = inside.index.quarter if inside.index.freqstr[0] == "Q" else inside.index.month
    years = inside.groupby([inside.index.year, season]).mean().unstack()
    values = years.sub(years.mean(axis="columns"), axis="index").fillna(0).to_numpy()
    steps = generator(seed).integers(values.shape[1], size=(_ROTATIONS + 1, len(values), 1))
    steps[0] = 0
    turned = (np.arange(values.shape[1]) + steps) % values.shape[1]
    spreads = np.take_along_axis(values[None], turned, axis=2).sum(axis=1).var(axis=1)
    return float(np.mean(spreads >= spreads[0] - 1e-12))


def calendar(routes: Routes) -> Table | None:
    """Tabulate how often each route is inside its band by time of year, with the test of that."""
    inside = {name: is_inside(route) for name, route in routes.items()}
    if (frame := _by_season(inside)) is None:
        return None
    percentages = 100 * frame
    pvalue = seasonal_pvalue(pd.DataFrame(inside).mean(axis="columns"), routes.params.seed)
    percentages.attrs = {"pvalue": pvalue, "differ": pvalue <= routes.params.level}
    return Table(
        name="calendar",
        frame=percentages,
        caption="Periods inside the fitted band by time of year, in percent",
        decimals=0,
    )


def seasons(shares: Table | None) -> str:
    """Name the calmest and the most strained time of year, if the seasons differ."""
    if shares is None or (mean := shares.frame.mean().dropna() / 100).nunique() < 2:
        return ""
    evidence = f"({p_equals(shares.frame.attrs['pvalue'])}; [[table-calendar]])"
    if not shares.frame.attrs["differ"]:
        return f"Time inside the fitted band does not differ significantly by season {evidence}."
    full = {name: pd.Timestamp(2000, j + 1, 1).month_name() for j, name in enumerate(MONTHS)}
    mean = mean.rename(full)
    return (
        f"Margins are inside the fitted band most often in {mean.idxmax()}, {percent(mean.max())} "
        f"of the time, and least often in {mean.idxmin()}, {percent(mean.min())} {evidence}."
    )


def flows(routes: Routes, sample: Sample) -> list[str | Table]:
    """Cross the regimes with trade flows, on the routes that have them."""
    shipped, rows = {}, {}
    for name, route in routes.items():
        if (net := sample.flows.net(*route.pair)) is None:
            continue
        net = net.reindex(route.fit.regimes.dropna().index).dropna()
        if net.empty:
            continue
        inside, way = is_inside(route)[net.index] == 1, np.sign(net * route.margin[net.index])
        cases = (
            inside & (net != 0),
            inside & (net == 0),
            *(~inside & (way == s) for s in (1, 0, -1)),
        )
        shipped[name] = net
        rows[name] = {key: int(case.sum()) for key, case in zip(_TRADE, cases, strict=True)}
    if not rows:
        if sample.flows.columns:
            return ["The file of trade flows covers no period of these routes."]
        return [
            "Without trade flows (flows), a margin inside the band may mean either efficient "
            "arbitrage or no trade at all."
        ]
    frame = cells.frame_of(rows)
    totals = frame.sum() / frame.to_numpy().sum()
    parts = [f"{words} in {percent(totals[key])}" for key, words in _TRADE.items() if totals[key]]
    banded = conclusions.headline(routes, routes.params.level).banded
    opening = (
        "The" if set(rows) <= set(banded) else "If bands that are not established are real, the"
    )
    items: list[str | Table] = [
        f"{opening} periods with known trade flows show {listing(parts)} ([[table-flows]]).",
        Table(name="flows", frame=frame, caption="Periods with and without trade, by regime"),
    ]
    if (seasonal := _by_season(shipped)) is not None:
        caption = "Mean net flow from the first market to the second, by time of year"
        items.append(Table(name="flow-calendar", frame=seasonal, caption=caption, decimals=1))
    return items
