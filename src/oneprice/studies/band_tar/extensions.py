"""The paper's footnotes (other forms of the model, split samples), later prices, and spikes."""

from typing import Any

from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar import cells, conclusions
from oneprice.studies.band_tar.estimates import Outcomes, Routes, margin_of, options
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import Sample, prepare
from oneprice.studies.band_tar.tables import key, marked
from oneprice.threshold.estimate import band_tar
from oneprice.threshold.results import BandTar

Fits = Outcomes[tuple[str, str], BandTar]

REPORTED, THRESHOLDS, SPEEDS = "As reported", "Unequal thresholds", "Unequal speeds"
EARLY, LATE, LONGER = "First half", "Second half", "With later prices"
# The search over two thresholds takes time in the square of the length.
_LONGEST_FOR_TWO = 1500


def variants(routes: Routes, params: Parameters) -> Fits:
    """Fit the other forms of the model to each route, without inference."""
    other = "ssr" if params.criterion == "likelihood" else "likelihood"
    forms: dict[str, dict[str, Any]] = {
        REPORTED: {},
        "Two variances" if other == "likelihood" else "One variance": {"criterion": other},
        "One more lag": {"lags": params.lags + 1},
        THRESHOLDS: {"thresholds": "unequal"},
        SPEEDS: {"speeds": "unequal"},
    }

    def fitted(case: tuple[str, str]) -> BandTar:
        route = routes[case[0]]
        if case[1] == THRESHOLDS and route.fit.nobs > _LONGEST_FOR_TWO:
            raise InputError(f"The search is too slow beyond {_LONGEST_FOR_TWO:,} periods.")
        return band_tar(route.margin, **options(params, replications=0, **forms[case[1]]))

    return Outcomes(fitted, {(name, form): (name, form) for name in routes for form in forms})


def variant_table(fits: Fits, routes: Routes) -> Table:
    """Tabulate the other forms."""
    rows = {
        (name, marked(form, fit)): {
            ("Threshold", "Above"): fit.threshold,
            ("Threshold", "Below"): fit.lower_threshold,
            ("Speed ρ", "Above"): fit.rho,
            ("Speed ρ", "Below"): fit.lower_rho,
            "Half-life": fit.half_life,
            "Changes": fit.nobs,
            "Log likelihood": fit.loglikelihood,
        }
        for (name, form), fit in fits.items()
    }
    return Table(
        name="variants",
        frame=cells.frame_of(rows, "Model"),
        caption="Other forms of the model",
        note=cells.noted(
            f"The half-life, in {cells.periods(routes)}, is above the band. {key(fits.values())}",
            fits,
        ),
        formats={"Threshold": cells.decimals(routes), "Half-life": 1, "Log likelihood": 1},
        decimals=2,
        folded=True,
    )


def variant_reading(fits: Fits, routes: Routes) -> str:
    """Say where the band can differ by direction, and how far the forms move the threshold."""
    two_way = [name for name, form in fits if form == THRESHOLDS]
    too_long = any(route.fit.nobs > _LONGEST_FOR_TWO for route in routes.values())
    limit = f" and at most {_LONGEST_FOR_TWO:,} periods" if too_long else ""
    moved = {
        name
        for (name, form), fit in fits.items()
        if form != THRESHOLDS and not _within(fit.threshold, routes[name].fit.conditional_interval)
    }
    return (
        "A threshold for each direction needs margins beyond both sides of the band"
        f"{limit}, and is "
        f"estimated {cells.on_routes(two_way, len(routes))}. The other forms, with another "
        "criterion, one more lag or a speed for each direction, move the threshold out of the "
        "interval that takes a band as given "
        f"{cells.on_routes([n for n in routes if n in moved], len(routes), named=True)} "
        "([[table-variants]])."
    )


def _within(value: float, ends: tuple[float, float]) -> bool:
    return ends[0] <= value <= ends[1]


def subsamples(routes: Routes, sample: Sample, params: Parameters) -> Fits:
    """Fit each half of each route's periods, and the route with any prices past the sample."""
    margins = {}
    for name, route in routes.items():
        seen = route.margin.dropna().index
        margins[name, EARLY] = route.margin.loc[: seen[len(seen) // 2 - 1]]
        margins[name, LATE] = route.margin.loc[seen[len(seen) // 2] :]
        if (longer := margin_of(sample.extended, route.pair)).count() > len(seen):
            margins[name, LONGER] = longer
    return Outcomes(lambda margin: band_tar(margin, **options(params)), margins)


def _refits(fits: dict[tuple[str, str], BandTar], routes: Routes, stub: str) -> dict[str, Any]:
    """Return the frame and formats of a table of fits on other data."""
    heading = f"Half-life, {cells.periods(routes)}"
    rows = {
        (name, marked(label, fit)): {"Changes": fit.nobs}
        | cells.with_interval("Threshold C", fit.threshold, fit.threshold_interval)
        | cells.with_interval(heading, fit.half_life, fit.half_life_interval)
        | {(heading, "Line"): fit.line_half_life, ("Linearity", "p"): fit.linearity.pvalue}
        for (name, label), fit in fits.items()
    }
    formats = {"Threshold C": cells.decimals(routes), heading: 1, "p": "p"}
    return {"frame": cells.frame_of(rows, stub), "formats": formats}


def subsample_table(fits: Fits, routes: Routes) -> Table | None:
    """Tabulate the fits on other periods."""
    if not fits:
        return None
    dated = {
        (name, f"{fit.margin.index[0]} to {fit.margin.index[-1]}"): fit
        for (name, _), fit in fits.items()
    }
    return Table(
        name="periods",
        caption="The band in other periods",
        note=cells.noted(f"Thresholds in {cells.money(routes)}. {key(fits.values())}", fits),
        folded=True,
        **_refits(dated, routes, "Periods"),
    )


def split_reading(fits: Fits, routes: Routes) -> str:
    """Say whether the two halves of the sample differ."""
    both = [name for name in routes if (name, EARLY) in fits and (name, LATE) in fits]
    if not both:
        return "No route has enough prices to be split in two."
    alike = [
        name
        for name in both
        if max(fits[name, half].threshold_interval[0] for half in (EARLY, LATE))
        <= min(fits[name, half].threshold_interval[1] for half in (EARLY, LATE))
    ]
    early, late = (
        cells.duration((fits[name, half].line_half_life for name in both), cells.periods(routes))
        for half in (EARLY, LATE)
    )
    return (
        f"By a straight line, the median half-life is {early} in the first half of the sample and "
        f"{late} in the second; the difference is not tested. The two halves' "
        "intervals for the threshold overlap "
        f"{cells.on_routes(alike, len(both))} ([[table-periods]])."
    )


def later_reading(fits: Fits, routes: Routes, level: float) -> str:
    """Say what the prices past the sample add."""
    longer = {name: fit for (name, label), fit in fits.items() if label == LONGER}
    if not longer:
        return ""
    end = max(fit.margin.index[-1] for fit in longer.values())
    linked = {n: longer[n] for n in conclusions.headline(routes, level).linked if n in longer}
    if not linked:
        return ""
    banded = conclusions.established(linked, level)
    line = cells.duration((fit.line_half_life for fit in linked.values()), cells.periods(routes))
    return (
        f"With prices to {end}, a straight line's median half-life on the linked routes is {line}, "
        f"and a band is established {cells.on_routes(banded, len(linked))} ([[table-periods]])."
    )


def spike_effect(
    routes: Routes, sample: Sample, data: StudyData, params: Parameters
) -> list[str | Table]:
    """Show the routes that a spike touches, with it kept and with it masked."""
    if sample.spikes.empty:
        return []
    rule = "keep" if params.spikes == "mask" else "mask"
    try:
        prices = prepare(data, params.changed(spikes=rule)).prices
    except InputError as error:
        return [f"With spikes = {rule} the study cannot be run. {error}"]
    margins = {
        n: margin_of(prices, r.pair) for n, r in routes.items() if set(r.pair) <= set(prices)
    }
    touched = {n: m for n, m in margins.items() if m.count() != routes[n].margin.count()}
    other = Outcomes(lambda margin: band_tar(margin, **options(params)), touched)
    if not other:
        return []
    words = {"keep": "Kept", "mask": "Masked"}
    fits: dict[tuple[str, str], BandTar] = {}
    for name, fit in other.items():
        fits |= {(name, words[params.spikes]): routes[name].fit, (name, words[rule]): fit}
    kept, masked = (
        cells.duration((fits[name, word].line_half_life for name in other), cells.periods(routes))
        for word in words.values()
    )
    return [
        f"A spike falls {cells.on_routes(other, len(routes))}. It comes straight back, which looks "
        f"like instant arbitrage: a straight line's median half-life there is {kept} with spikes "
        f"kept and {masked} with them masked ([[table-spike-effect]]).",
        Table(
            name="spike-effect",
            caption="The routes that a spike touches, with it and without",
            note=key(fits.values()),
            **_refits(fits, routes, "Spikes"),
        ),
    ]
