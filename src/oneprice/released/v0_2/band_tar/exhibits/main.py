"""The tables of the results: the verdict's evidence, and the paper's tables 1 to 4."""

from oneprice.core.formats import percent
from oneprice.released.v0_2.band_tar.exhibits.layout import formats, units
from oneprice.released.v0_2.outcomes import Outcomes
from oneprice.report.exhibits import Format, Table
from oneprice.studies.band_tar.analysis import Routes
from oneprice.studies.band_tar.conclusions import headline, trade
from oneprice.studies.band_tar.exhibits.layout import frame_of, with_interval
from oneprice.studies.band_tar.text.phrases import noted
from oneprice.studies.frames import Rows
from oneprice.threshold.results import BandTar

# A table with more words and numbers than this goes to the appendix.
_WORDS = 200
ROBUSTNESS_FORMATS: dict[str, Format] = {
    "Fitted threshold, of price": ".1%",
    "Half-life": 1,
    "Half-life outside it": 1,
}


def _long(rows: Rows, most: float = _WORDS) -> bool:
    return sum(len(name.split()) + len(row) + 2 for name, row in rows.items()) > most


def links(routes: Routes) -> Table:
    """Tabulate the evidence of a link on each route, beside its placebo."""
    found = headline(routes)
    rows = {
        name: {
            ("The gap returns", "p"): route.returns.pvalue,
            ("Its standard deviation", "True dates"): route.placebo.spread,
            ("Its standard deviation", "Other dates"): route.placebo.shifted_spread,
            ("Its standard deviation", "p"): route.placebo.pvalue,
            "Linked": "yes" if name in found.linked else "not shown",
            "Half-life": found.half_lives.get(name),
        }
        for name, route in routes.items()
    }
    return Table(
        name="placebo",
        frame=frame_of(rows),
        caption="The true gap beside gaps between prices of other dates",
        note=f"{units(routes)} Net of seasons, one market's prices are moved by every possible "
        "step: the table gives the median, and p is the share of steps that do as well as the true "
        "dates. The half-life is beyond the band where one is established, and elsewhere a line's.",
        formats=formats(routes),
        decimals=routes.decimals,
        folded=_long(rows),
    )


def bands(routes: Routes) -> Table:
    """Tabulate each route's fitted band, and the evidence for it."""
    banded = headline(routes).banded

    def standing(fit: BandTar) -> str:
        return fit.doubt or ("not shown" if fit.beats_line else "a line fits better")

    rows = {
        name: {
            "Mean margin": fit.margin.mean(),
            **with_interval("Threshold", fit.threshold, *fit.threshold_interval),
            ("Squared error", "Band ÷ line"): fit.ssr / fit.line.ssr,
            ("Linearity", "p"): fit.linearity.pvalue,
            "The band": "established" if name in banded else standing(fit),
        }
        for name, fit in routes.fits.items()
    }
    return Table(
        name="bands",
        frame=frame_of(rows),
        caption="The fitted band on each route, and the evidence for it",
        note=noted(
            f"In {routes.money}. Intervals are {percent(routes.model.confidence)}, from "
            f"{routes.model.settings['replications']:,} bootstrap draws, and reach zero unless "
            "linearity is rejected. A ratio above one means that a straight line fits better. A "
            "margin that keeps its sign may have a threshold only because it has a mean.",
            routes,
        ),
        formats=formats(routes),
        folded=_long(rows),
    )


def speeds(routes: Routes) -> Table:
    """Tabulate the speeds and half-lives, with a band and without."""
    rows = {
        name: {
            **with_interval("Speed ρ", fit.speed, *fit.rho_interval),
            ("ρ = −1", "p"): fit.full_adjustment.pvalue,
            ("Half-life", "Band-TAR"): fit.half_life,
            ("Half-life", "Line"): fit.line_half_life,
            "Set aside": fit.doubt or None,
        }
        for name, fit in routes.fits.items()
    }
    return Table(
        name="speeds",
        frame=frame_of(rows),
        caption=f"Speeds, and half-lives in {routes.model.unit}s, with a band and without",
        formats=formats(routes),
        decimals=2,
        folded=_long(rows),
    )


def regimes(routes: Routes) -> Table:
    """Tabulate the regimes' shares and the profits left in them: the paper's tables 2 and 3."""
    rows = {}
    for name, route in routes.items():
        rows[name] = {("Share of periods", k.capitalize()): v for k, v in route.fit.shares.items()}
        for side, share in trade.relative_profits(route).items():
            rows[name][f"Profit {side} the band", "Mean"] = route.fit.profits[side]
            rows[name][f"Profit {side} the band", "Of price"] = share
    return Table(
        name="regimes",
        frame=frame_of(rows),
        caption="Time spent in each regime of the fitted band, and the margin beyond it",
        note="Above a real band it would pay to ship from the first market to the second, and "
        f"below it the other way. Profit is the margin beyond the band, in {routes.money} and as a "
        "share of the mean price in the market that would supply.",
        formats=formats(routes) | {"Share of periods": "%", "Of price": ".1%"},
        folded=_long(rows, _WORDS / 2) or not headline(routes).banded,
    )


def costs(fits: Outcomes, routes: Routes) -> Table | None:
    """Tabulate the model with observed transfer costs."""
    if not fits:
        return None
    rows = {
        name: {
            "Changes": fit.nobs,
            "Mean cost": fit.costs.mean(),
            **with_interval("Excess θ", fit.threshold, *fit.threshold_interval),
            **with_interval("Speed ρ", fit.speed, *fit.rho_interval),
            "Time inside": fit.shares["inside"],
            "Set aside": fit.doubt or None,
        }
        for name, fit in fits.items()
    }
    return Table(
        name="costs",
        frame=frame_of(rows),
        caption="The band as observed transfer costs plus a constant θ",
        note=noted(f"In {routes.money}.", fits),
        formats=formats(routes) | {"Time inside": "%"},
        decimals=2,
        folded=_long(rows, _WORDS / 2),
    )
