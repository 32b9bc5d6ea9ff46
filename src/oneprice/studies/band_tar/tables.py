"""The tables of estimates."""

import math
from collections.abc import Iterable

from oneprice.core.formats import percent
from oneprice.core.results import HypothesisTest
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import cells, conclusions
from oneprice.studies.band_tar.cells import frame_of, noted, with_interval
from oneprice.studies.band_tar.estimates import Outcomes, Routes, route_name
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.threshold.pairs import RankedPairs
from oneprice.threshold.parity import ParityBounds
from oneprice.threshold.results import BandTar

_DOUBT = "† The fit is explosive, does not return, is not identified or rests on two periods."
_UNFOLDED_ROWS = 25


def marked(name: str, fit: BandTar) -> str:
    """Mark a fit that is not to be relied on."""
    return f"{name} †" if fit.doubt else name


def key(fits: Iterable[BandTar]) -> str:
    """Explain the mark, if any of the fits has it."""
    return _DOUBT if any(fit.doubt for fit in fits) else ""


def _standing(fit: BandTar, established: bool) -> str:
    if established:
        return "established"
    return fit.doubt or ("not shown" if fit.beats_line else "a line fits better")


def overview(routes: Routes, params: Parameters) -> Table:
    """Tabulate each route's fitted band, and the evidence for it."""
    banded = conclusions.headline(routes, params.level).banded
    rows = {
        name: {"Changes": route.fit.nobs, "Mean margin": route.margin.mean()}
        | with_interval("Threshold C", route.fit.threshold, route.fit.threshold_interval)
        | {
            ("Sum of squares", "Band ÷ line"): route.fit.ssr / route.fit.line.ssr,
            ("Linearity", "LR"): route.fit.linearity.statistic,
            ("Linearity", "p"): route.fit.linearity.pvalue,
            "The band": _standing(route.fit, name in banded),
        }
        for name, route in routes.items()
    }
    places = cells.decimals(routes)
    return Table(
        name="bands",
        frame=frame_of(rows),
        caption="The fitted band on each route, and the evidence for it",
        note=noted(
            f"In {cells.money(routes)}. Intervals are {percent(params.confidence)}, from "
            f"{params.replications:,} bootstrap draws, and reach zero unless linearity is "
            "rejected. A ratio of sums of squares above one means that a straight line fits "
            "better than the band. A small p-value means that the line bends, so that large "
            "margins close faster; LR is zero if no threshold makes it so.",
            routes,
        ),
        formats={"Threshold C": places, "Mean margin": places, "LR": 2, "p": "p"},
    )


def placebo(routes: Routes, level: float) -> Table:
    """Tabulate the evidence of a link on each route, beside its placebo."""
    found = conclusions.headline(routes, level)
    rows = {
        name: {
            ("The gap returns", "p"): route.returns.pvalue,
            ("Its standard deviation", "True dates"): route.placebo.spread,
            ("Its standard deviation", "Other dates"): route.placebo.shifted_spread,
            ("Its standard deviation", "p"): route.placebo.pvalue,
            "Linked": "yes" if name in found.linked else "not shown",
            f"Half-life, {cells.periods(routes)}": found.half_lives.get(name, math.nan),
        }
        for name, route in routes.items()
    }
    return Table(
        name="placebo",
        frame=frame_of(rows),
        caption="Is each route linked? The true gap beside gaps between prices of other dates",
        note=f"In {cells.money(routes)}, net of seasons. One market's prices are moved round in "
        "time by every possible step. The table gives the median, and p is the share of all steps "
        "that do as well as the true dates. The half-life is outside the band where one is "
        "established, and elsewhere a straight line's.",
        formats={"p": "p", "Its standard deviation": cells.decimals(routes)},
        decimals=1,
    )


def speeds(routes: Routes) -> Table:
    """Tabulate the speeds of both models: the paper's table 1."""
    rows = {
        marked(name, route.fit): with_interval("Band-TAR ρ", route.fit.rho, route.fit.rho_interval)
        | {
            ("Band-TAR ρ", "s.e."): route.fit.rho_error,
            ("p of ρ = −1", "Bootstrap"): route.fit.full_adjustment.pvalue,
            ("p of ρ = −1", "t test"): route.fit.full_adjustment_t.pvalue,
            ("Equation (4) ρ", "Estimate"): route.linear.rho,
            ("Equation (4) ρ", "s.e."): route.linear.rho_error,
            ("Half-life", "Band-TAR"): route.fit.half_life,
            ("Half-life", "Line"): route.fit.line_half_life,
            ("Half-life", "Eq. (4)"): route.linear.half_life,
        }
        for name, route in routes.items()
    }
    return Table(
        name="speeds",
        frame=frame_of(rows),
        caption="Speed of adjustment, with a band and without",
        note="The Band-TAR's s.e. and the t test are the paper's, and take the threshold as "
        "known. The interval and the bootstrap allow for its being estimated; the bootstrap draws "
        "with ρ = −1, so the two can narrowly disagree. The line is fitted to the margin, and "
        "equation (4) to the residual of one price on the other. Half-lives are in "
        f"{cells.periods(routes)}; an explosive or unidentified fit has none. "
        f"{key(route.fit for route in routes.values())}",
        formats={"p of ρ = −1": "p", "Half-life": 1},
        decimals=2,
    )


def inside(models: Outcomes[str, tuple[BandTar, HypothesisTest]], routes: Routes) -> Table | None:
    """Tabulate the model with an autoregression inside the band, and the test of it."""
    rows = {
        marked(name, fit): {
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
            + key(fit for fit, _ in models.values()),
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
        marked(name, fit): {"Changes": fit.nobs, "Mean cost": fit.costs.mean()}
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
            + key(fits.values()),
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
    """Tabulate every pair, fastest first; those with no rank come last."""
    if len(ranked.ranking) < 2:
        return None
    heading = f"Half-life, {ranked.unit}s"
    rows = {
        route_name(row.Index): {"Rank": row.rank, "Changes": row.nobs}
        | with_interval("Threshold C", row.threshold, (row.threshold_low, row.threshold_high))
        | with_interval(heading, row.half_life, (row.half_life_low, row.half_life_high))
        | {(heading, "Line"): row.line_half_life, ("Linearity", "p"): row.linearity_pvalue}
        | {"Why no rank": row.doubt or None}
        for row in ranked.ranking.itertuples()
    }
    return Table(
        name="pairs",
        frame=frame_of(rows).dropna(axis="columns", how="all"),
        caption="All pairs of markets, ranked where the fit allows",
        note=f"Thresholds in {cells.money(routes)}. Pairs are ranked by the longest half-life in "
        "their interval, or by the estimate where there is no interval. The half-life of a "
        "straight line needs no band, and orders the pairs that have no rank.",
        formats={"Threshold C": cells.decimals(routes), heading: 1, "p": "p", "Rank": 0},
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
