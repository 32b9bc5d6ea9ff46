"""Time in each regime, unexploited profits, seasons and trade flows: the paper's tables 2 to 4."""

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import percent
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.estimates import Route, Routes
from oneprice.studies.band_tar.sample import Sample
from oneprice.threshold.results import ABOVE, BELOW, INSIDE

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_QUARTERS = ("Q1", "Q2", "Q3", "Q4")
_TRADE = {
    ("Inside the band", "Trade"): "efficient arbitrage",
    ("Inside the band", "No trade"): "no reason to trade",
    ("Outside the band", "Trade"): "too little trade",
    ("Outside the band", "No trade"): "profits left untouched",
    ("Outside the band", "Wrong way"): "trade against the price gap",
}


def relative_profits(route: Route) -> pd.Series:
    """Return each side's unexploited profit as a share of the mean price where one would buy."""
    return route.fit.profits / route.prices.mean().to_numpy()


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
        caption="Time spent in each regime, and the profit left unexploited",
        note="Above the band it would pay to ship from the first market to the second, and below "
        f"it the other way. Profit is the margin beyond the band, in {cells.money(routes)} and as "
        "a share of the mean price in the market that would supply.",
        formats={"Share of periods": "%", "Of price": ".1%"},
        decimals=cells.decimals(routes),
    )


def reading(routes: Routes) -> str:
    """Say how often arbitrage would have paid, and how much."""
    inside = [route.fit.shares[INSIDE] for route in routes.values()]
    profits = [
        relative_profits(route)[route.fit.shares[[ABOVE, BELOW]].idxmax()]
        for route in routes.values()
    ]
    turning = [n for n, route in routes.items() if route.fit.shares[[ABOVE, BELOW]].min() >= 0.05]
    return (
        f"The margin lies inside the band in {_span(inside, 0)} of periods. Outside it, on the "
        f"more common side, the profit left unexploited averages {_span(profits, 1)} of the price "
        "([[table-regimes]]). Trade in each direction would have paid in at least 5% of periods "
        f"{cells.on_routes(turning, len(routes))}."
    )


def _span(shares: list[float], decimals: int) -> str:
    return " to ".join(dict.fromkeys(percent(end(shares), decimals) for end in (min, max)))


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


def calendar(routes: Routes) -> Table | None:
    """Tabulate how often each route is inside its band, by time of year."""
    if (frame := _by_season({name: is_inside(r) for name, r in routes.items()})) is None:
        return None
    return Table(
        name="calendar",
        frame=100 * frame,
        caption="Periods inside the band by time of year, in percent",
        decimals=0,
    )


def seasons(shares: Table | None) -> str:
    """Name the calmest and the most strained time of year."""
    if shares is None or (mean := shares.frame.mean().dropna() / 100).nunique() < 2:
        return ""
    full = {name: pd.Timestamp(2000, j + 1, 1).month_name() for j, name in enumerate(MONTHS)}
    mean = mean.rename(full)
    return (
        f"Margins are inside the band most often in {mean.idxmax()} ({percent(mean.max())} of the "
        f"time) and least often in {mean.idxmin()} ({percent(mean.min())}) ([[table-calendar]])."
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
    items: list[str | Table] = [
        f"The periods with known trade flows show {listing(parts)} ([[table-flows]]).",
        Table(name="flows", frame=frame, caption="Periods with and without trade, by regime"),
    ]
    if (seasonal := _by_season(shipped)) is not None:
        caption = "Mean net flow from the first market to the second, by time of year"
        items.append(Table(name="flow-calendar", frame=seasonal, caption=caption, decimals=1))
    return items
