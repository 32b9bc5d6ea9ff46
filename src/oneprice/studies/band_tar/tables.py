"""The tables of estimates."""

from oneprice.core.formats import percent
from oneprice.core.results import HypothesisTest
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.cells import frame_of, noted, with_interval
from oneprice.studies.band_tar.estimates import Outcomes, Routes, route_name
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.threshold.pairs import RankedPairs
from oneprice.threshold.parity import ParityBounds
from oneprice.threshold.results import BandTar

EDGE = "† The threshold sits at the trimming edge and is not identified."
_UNFOLDED_ROWS = 25


def marked(name: str, at_edge: bool) -> str:
    """Mark a route whose threshold is not identified."""
    return f"{name} †" if at_edge else name


def overview(routes: Routes, params: Parameters) -> Table:
    """Tabulate each route's band and half-life, with intervals."""
    heading = f"Half-life, {cells.periods(routes)}"
    rows = {
        marked(name, route.fit.at_edge): {"Changes": route.fit.nobs}
        | with_interval("Threshold C", route.fit.threshold, route.fit.threshold_interval)
        | with_interval(heading, route.fit.half_life, route.fit.half_life_interval)
        | {("Linearity", "LR"): route.fit.linearity.statistic}
        | {("Linearity", "p"): route.fit.linearity.pvalue}
        for name, route in routes.items()
    }
    return Table(
        name="bands",
        frame=frame_of(rows),
        caption="The band of no arbitrage on each route, and the speed of return to it",
        note=noted(
            f"Thresholds in {cells.money(routes)}. Intervals are {percent(params.confidence)}, "
            f"from {params.replications:,} bootstrap draws. A small p-value means that adjustment "
            "is faster outside a band than inside it; LR is zero if no threshold makes it so. "
            + EDGE
            * any(route.fit.at_edge for route in routes.values()),
            routes,
        ),
        formats={"Threshold C": cells.decimals(routes), heading: 1, "LR": 2, "p": "p"},
    )


def speeds(routes: Routes) -> Table:
    """Tabulate the speeds of both models: the paper's table 1."""
    rows = {
        name: with_interval("Band-TAR ρ", route.fit.rho, route.fit.rho_interval)
        | {
            ("Band-TAR ρ", "s.e."): route.fit.rho_error,
            ("Test of ρ = −1", "t"): (route.fit.rho + 1) / route.fit.rho_error,
            ("Test of ρ = −1", "p"): route.fit.full_adjustment.pvalue,
            ("Linear ρ", "Estimate"): route.linear.rho,
            ("Linear ρ", "s.e."): route.linear.rho_error,
            ("Half-life", "Band-TAR"): route.fit.half_life,
            ("Half-life", "Linear"): route.linear.half_life,
        }
        for name, route in routes.items()
    }
    return Table(
        name="speeds",
        frame=frame_of(rows),
        caption="Speed of adjustment, with a band and without",
        note="The Band-TAR's s.e. and t take the threshold as known. Its interval and p allow for "
        "the threshold being estimated; p comes from draws with ρ = −1, so the two can narrowly "
        f"disagree. Half-lives are in {cells.periods(routes)}.",
        formats={"p": "p", "t": 1, "Half-life": 1},
        decimals=2,
    )


def inside(models: Outcomes[str, tuple[BandTar, HypothesisTest]], routes: Routes) -> Table | None:
    """Tabulate the model with an autoregression inside the band, and the test of it."""
    rows = {
        marked(name, fit.at_edge): {
            "Threshold": fit.threshold,
            "ρ outside": fit.rho,
            "Half-life": fit.half_life,
            "λ inside": fit.inner_rho,
            "t": test.statistic,
            "5% point": test.critical_values.get("5%"),
            "p": test.pvalue,
        }
        for name, (fit, test) in models.items()
    }
    if not rows:
        return None
    return Table(
        name="inside",
        frame=frame_of(rows),
        caption="Is the margin a random walk inside the band?",
        note=noted(
            "Equation (2) with λ estimated. The t ratio of λ is compared with bootstrap draws that "
            "repeat the search for the threshold. A small p-value means a pull towards zero. "
            + EDGE
            * any(fit.at_edge for fit, _ in models.values()),
            models,
        ),
        formats={"p": "p", "Threshold": cells.decimals(routes), "Half-life": 1},
        decimals=2,
    )


def costs(fits: Outcomes[str, BandTar], routes: Routes) -> Table | None:
    """Tabulate the model with observed transfer costs."""
    if not fits:
        return None
    rows = {
        marked(name, fit.at_edge): {"Changes": fit.nobs, "Mean cost": fit.costs.mean()}
        | with_interval("Excess θ", fit.threshold, fit.threshold_interval)
        | with_interval("Speed ρ", fit.rho, fit.rho_interval)
        | {"Inside": fit.shares["inside"]}
        for name, fit in fits.items()
    }
    places = cells.decimals(routes)
    return Table(
        name="costs",
        frame=frame_of(rows),
        caption="The band as observed transfer costs plus a constant θ",
        note=noted(
            f"Equation (5), in {cells.money(routes)}. Inside is the share of periods in the band. "
            + EDGE * any(fit.at_edge for fit in fits.values()),
            fits,
        ),
        formats={"Mean cost": places, "Excess θ": places, "Inside": "%"},
        decimals=2,
    )


def parity(fits: Outcomes[str, ParityBounds], routes: Routes) -> Table | None:
    """Set the parity bounds model beside the Band-TAR."""
    if not fits:
        return None
    rows = {
        name: {
            ("Transfer cost", "Band-TAR"): routes[name].fit.threshold,
            ("Transfer cost", "Parity"): fit.cost,
            ("Parity regimes", "Inside"): fit.shares["inside"],
            ("Parity regimes", "At"): fit.shares["at"],
            ("Parity regimes", "Outside"): fit.shares["outside"],
            ("Outside, other maxima", "From"): fit.outside_range[0],
            ("Outside, other maxima", "To"): fit.outside_range[1],
            ("Band-TAR", "Outside"): 1 - routes[name].fit.shares["inside"],
        }
        for name, fit in fits.items()
    }
    return Table(
        name="parity",
        frame=frame_of(rows),
        caption="The parity bounds model beside the Band-TAR",
        note=noted(
            f"Costs in {cells.money(routes)}; the rest are shares of periods. The best of "
            f"{len(next(iter(fits.values())).maxima)} starts. Other maxima are those within 1.92 "
            "of its log likelihood, which the data cannot tell from it.",
            fits,
        ),
        formats=dict.fromkeys(["Inside", "At", "Outside", "From", "To"], "%"),
        decimals=cells.decimals(routes),
    )


def ranking(ranked: RankedPairs, routes: Routes) -> Table | None:
    """Tabulate every pair, best integrated first."""
    if len(ranked.ranking) < 2:
        return None
    heading = f"Half-life, {ranked.unit}s"
    rows = {
        marked(route_name(row.Index), row.at_edge): {"Rank": rank, "Changes": row.nobs}
        | with_interval("Threshold C", row.threshold, (row.threshold_low, row.threshold_high))
        | with_interval(heading, row.half_life, (row.half_life_low, row.half_life_high))
        | {("Linearity", "p"): row.linearity_pvalue}
        for rank, row in enumerate(ranked.ranking.itertuples(), start=1)
    }
    return Table(
        name="pairs",
        frame=frame_of(rows).dropna(axis="columns", how="all"),
        caption="All pairs of markets, best integrated first",
        note=f"Thresholds in {cells.money(routes)}. "
        + EDGE * bool(ranked.ranking["at_edge"].any()),
        formats={"Threshold C": cells.decimals(routes), heading: 1, "p": "p"},
        folded=len(rows) > _UNFOLDED_ROWS,
    )


def unfitted(ranked: RankedPairs) -> Table | None:
    """List the pairs that could not be fitted."""
    if not ranked.failures:
        return None
    return Table(
        name="unfitted",
        frame=frame_of({route_name(pair): {"Why": why} for pair, why in ranked.failures.items()}),
        caption="Pairs that could not be fitted",
        folded=True,
    )
