"""The main results in words: the bands, the speeds, and what to be wary of."""

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.studies.band_tar import cells, conclusions
from oneprice.studies.band_tar.cells import duration, on_routes
from oneprice.studies.band_tar.estimates import Routes
from oneprice.studies.band_tar.sample import Sample

# The section on the data says these once for all routes.
_ON_GAPS = ("Left out because of gaps", "Values are missing", "Holidays")


def nominal(sample: Sample) -> str:
    """Warn, among the findings, of prices that were not deflated."""
    if sample.base:
        return ""
    return "Prices are nominal: any inflation moves the true band, which the model holds fixed."


def warnings(routes: Routes) -> list[str]:
    """Pass on the estimator's warnings, each once, with the routes that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, route in routes.items():
        for note in route.fit.notes:
            if not note.startswith(_ON_GAPS):
                concerned.setdefault(note, []).append(name)
    return [f"Warning for {listing(names, 10)}. {note}" for note, names in concerned.items()]


def placebo(routes: Routes, level: float) -> str:
    """Say how the gaps compare with those between prices of different dates."""
    found = conclusions.headline(routes, level)
    if not found.returning:
        return ""
    pvalues = {name: routes[name].placebo.pvalue for name in found.returning}
    passed = conclusions.discoveries(pvalues, level)
    ratio = conclusions.median(routes[name].placebo.ratio for name in found.returning)
    which = "" if len(found.returning) == len(routes) else " whose gap returns"
    return (
        "As a placebo, one market's prices were moved to other dates. The gap then typically "
        f"varies {number(ratio, 1)} times as widely; the true dates do significantly better "
        f"{on_routes(passed, len(pvalues))}{which} ([[table-placebo]])."
    )


def bands(routes: Routes, level: float) -> str:
    """Say where there is a band and how wide it is, or why the fitted ones are not bands."""
    banded, total = conclusions.headline(routes, level).banded, len(routes)
    if len(banded) == 1:
        route = routes[banded[0]]
        fit = route.fit
        gap, low, high = (
            number(c, route.decimals) for c in (fit.threshold, *fit.threshold_interval)
        )
        return (
            f"A band of no arbitrage is established {on_routes(banded, total, named=True)}: "
            f"arbitrage sets in at a price gap of {gap} ({route.unit}; {percent(fit.confidence)} "
            f"interval {low} to {high}) ([[table-bands]])."
        )
    if banded:
        sizes = conclusions.span(conclusions.threshold_share(routes[name]) for name in banded)
        return (
            f"A band of no arbitrage is established {on_routes(banded, total)}: arbitrage sets in "
            f"at a price gap of {cells.percent_span(sizes, 1)} of the supplier's price "
            "([[table-bands]])."
        )
    reasons = ["A band of no arbitrage is not established."]
    if worse := [name for name, route in routes.items() if not route.fit.beats_line]:
        reasons.append(f"A straight line fits better {on_routes(worse, total)}.")
    if lopsided := [name for name, route in routes.items() if route.fit.one_sided]:
        reasons.append(
            f"The gap rarely changes sign {on_routes(lopsided, total)}, where a threshold may be "
            "only its mean."
        )
    return f"{' '.join(reasons)[:-1]} ([[table-bands]])."


def tested(routes: Routes, level: float) -> str:
    """Say what the linearity test does and does not show."""
    bent = [name for name, route in routes.items() if route.fit.linearity.rejects(level)]
    chance = f", where chance alone would give {number(level * len(routes), 1)}"
    return (
        "The linearity test asks whether a straight line bends, so that large gaps close faster; "
        f"it is not a test of the fitted band. At the {percent(level)} level it finds a bend "
        f"{on_routes(bent, len(routes), named=True)}{chance if len(routes) > 1 else ''}."
    )


def speeds(routes: Routes, level: float) -> str:
    """Give the half-lives of the linked routes, with a band and without."""
    if not conclusions.headline(routes, level).linked:
        return (
            "With no route shown to be linked, no half-life measures arbitrage ([[table-speeds]])."
        )
    found, unit = conclusions.speeds(routes, level), cells.periods(routes)
    line = " to ".join(dict.fromkeys(number(end, 1) for end in found.line))
    opening = f"Without a band, half-lives on linked routes are {line} {unit}."
    if len(routes) == 1:
        opening = f"Without a band, the half-life is {line} {unit}."
    if not found.usable:
        return f"{opening} No fitted band gives a reliable one ([[figure-half-lives]])."
    band = duration([found.band], unit)
    outside = f"Outside the fitted band it is {band}"
    if len(routes) > 1:
        outside = f"With one, the median of {count(len(found.usable), 'usable fit')} is {band}"
    faster = f"significantly shorter {on_routes(found.faster, len(found.usable))}"
    if not found.faster:
        faster = "not shown to be shorter"
    return f"{opening} {outside}, {faster} ([[figure-half-lives]])."


def full_adjustment(routes: Routes, level: float) -> str:
    """Say where a whole excess cannot be gone within one period."""
    found = conclusions.speeds(routes, level)
    if not found.usable:
        return ""
    return (
        f"If the band is taken as given, full adjustment within one {cells.periods(routes)[:-1]} "
        f"is ruled out {on_routes(found.slow, len(found.usable))} with a link and a usable fit "
        "([[table-speeds]])."
    )


def doubts(routes: Routes) -> str:
    """Say how many fits are set aside, and why."""
    reasons = {
        "explosive": "is explosive",
        "does not return": "never returns",
        "not identified": "is not identified",
        "rests on two periods": "rests on two periods",
    }
    found = [route.fit.doubt for route in routes.values()]
    parts = [
        f"{words} on {count(found.count(doubt), 'route')}"
        for doubt, words in reasons.items()
        if doubt in found
    ]
    if not parts:
        return ""
    if len(routes) == 1:
        return f"The fitted band {reasons[found[0]]}, and is set aside ([[table-bands]])."
    return (
        f"The fitted band {listing(parts)}. Such a fit has no rank and enters no median "
        "([[table-bands]])."
    )
