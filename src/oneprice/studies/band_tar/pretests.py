"""Unit roots in the prices, and whether each route's prices move together in the long run."""

from dataclasses import dataclass

from oneprice.cointegration.two_step import engle_granger
from oneprice.core.formats import number, percent
from oneprice.core.results import HypothesisTest
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar.cells import frame_of, noted, on_routes
from oneprice.studies.band_tar.estimates import Outcomes, Route, Routes, stationarity
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import Sample

_TERMS = "Each test has a constant, lags chosen by BIC, and a wild bootstrap."


@dataclass(frozen=True)
class Pretests:
    """ADF tests of each market's level and change and of each margin, and Engle-Granger tests."""

    markets: Outcomes[str, tuple[HypothesisTest, HypothesisTest]]
    margins: Outcomes[str, HypothesisTest]
    cointegration: Outcomes[str, HypothesisTest]

    def returning(self, level: float) -> list[str]:
        """Return the routes whose margin is found to be stationary."""
        return [name for name, test in self.margins.items() if test.rejects(level)]


def run(routes: Routes, sample: Sample, params: Parameters) -> Pretests:
    """Test the markets of the routes, and the routes."""

    def cointegration(route: Route) -> HypothesisTest:
        draws: dict = {"replications": params.replications, "seed": params.seed}
        return engle_granger(route.prices, lags="bic", **draws)

    used = {market for route in routes.values() for market in route.pair}
    prices = {name: series for name, series in sample.prices.items() if name in used}
    return Pretests(
        Outcomes(
            lambda price: (stationarity(price, params), stationarity(price.diff(), params)), prices
        ),
        Outcomes(lambda route: route.returns, routes),
        Outcomes(cointegration, routes),
    )


def reading(tests: Pretests, routes: Routes, level: float) -> str:
    """Say what the tests show of the long run."""
    levels, changes = (sum(t[j].rejects(level) for t in tests.markets.values()) for j in (0, 1))
    together = [name for name, test in tests.cointegration.items() if test.rejects(level)]
    slopes = sorted(number(route.linear.slope, 2) for route in routes.values())
    low, high = (f(route.linear.slope for route in routes.values()) for f in (min, max))
    line = f"runs from {number(low, 2)} to {number(high, 2)}" if slopes[1:] else f"is {slopes[0]}"
    caveat = (
        " Where a price is stationary by itself, a stationary margin is weaker evidence of trade."
    )
    return (
        f"At the {percent(level)} level a unit root is rejected for {levels} of the "
        f"{len(tests.markets)} prices and for {changes} of their changes ([[table-unit-roots]]). "
        f"Route by route, the two prices are cointegrated {on_routes(together, len(routes))}, and "
        f"the margin is stationary {on_routes(tests.returning(level), len(routes))} "
        "([[table-long-run]]). A "
        f"constant transfer cost implies a slope of one between them; the estimate {line}."
        f"{caveat if levels else ''}"
    )


def _columns(heading: str, test: HypothesisTest | None) -> dict:
    names = ("Obs.", "Lags", "τ", "p")
    values = (test.nobs, test.lags, test.statistic, test.pvalue) if test else (None,) * len(names)
    return {(heading, name): value for name, value in zip(names, values, strict=True)}


def market_table(tests: Pretests) -> Table:
    """Tabulate the ADF tests of each price."""
    rows = {
        name: _columns("Price", level) | _columns("Change in price", change)
        for name, (level, change) in tests.markets.items()
    }
    return Table(
        name="unit-roots",
        frame=frame_of(rows).rename_axis("Market"),
        caption="Augmented Dickey-Fuller tests of a unit root in each market",
        note=noted(_TERMS, tests.markets),
        formats={"p": "p", "τ": 2},
    )


def route_table(tests: Pretests, routes: Routes) -> Table:
    """Tabulate the tests of cointegration and of a stationary margin."""
    rows = {
        name: {"Slope": route.linear.slope}
        | _columns("Engle-Granger", tests.cointegration.get(name))
        | _columns("ADF of the margin", tests.margins.get(name))
        for name, route in routes.items()
    }
    return Table(
        name="long-run",
        frame=frame_of(rows),
        caption="Do the two prices move together in the long run?",
        note=noted(
            f"{_TERMS} The slope is of the first price on the second. Both tests use every "
            "stretch between gaps. "
            "A small p-value means that they move together.",
            tests.margins,
            tests.cointegration,
        ),
        formats={"p": "p", "Lags": 0, "Obs.": 0},
        decimals=2,
    )
