"""What the exhibits on dispersion and borders say, in words built from the results."""

from statistics import fmean

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import BORDER, LN_DISTANCE
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals
from oneprice.core.geography import EARTH_RADIUS_KM
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import currencies, estimates
from oneprice.studies.borders.border_findings import (
    Effect,
    border_finding,
    placebo,
    rate_correlation,
    reading,
)
from oneprice.studies.borders.estimates import POOLED, chosen
from oneprice.studies.borders.sample import Panel, has_borders
from oneprice.studies.borders.shown import cite, kilometres, thousandths

HOW_TO_LOCATE = (
    "No locations were given, so the effects of distance and borders are not estimated, and all "
    "prices are taken to be in one currency. To estimate them, add --set locations=FILE, a table "
    "with the columns place, country, latitude and longitude. If currencies differ, also add "
    "--set exchange_rates=FILE, with a column for each country (or for each currency, if the "
    "locations have a column currency)."
)


def data(panel: Panel, source: StudyData) -> str:
    """Say what the sample is."""
    places, pairs = panel.logs.shape[1], len(estimates.pairs(panel))
    countries = (
        0
        if panel.locations is None or panel.own_coordinates
        else panel.locations["country"].nunique()
    )
    where = f" in {count(countries, 'country', 'countries')}" * bool(countries)
    text = [f"The sample is {places} places{where}, {panel.whole} ([[table-coverage]])."]
    if "national" in source:
        text.append("Each is a country, or a region of the United States or Canada.")
    if panel.log_rates is not None and panel.log_rates.any(axis=None):
        text.append(f"Prices are converted to {panel.params.numeraire}.")
    text.append(
        f"They make {count(pairs, 'pair')}, each measured on the dates that both its places have; "
        "nothing is filled in."
    )
    if lost := places * (places - 1) // 2 - pairs:
        text.append(f"Left out for having fewer than {panel.least} changes: {count(lost, 'pair')}.")
    if panel.own_coordinates and panel.locations is not None:
        text.append("Distances come from the coordinates in the file.")
        if len(lost_places := panel.logs.columns[panel.locations["latitude"].isna()]):
            text.append(f"It has none for {listing(lost_places)}.")
        if unplaced := int(estimates.pairs(panel)["distance"].isna().sum()):
            text.append(f"The regressions leave out {count(unplaced, 'pair')} without a distance.")
    if source.kind != "own" and not panel.params.locations:
        text.append(
            "Coordinates are model-labelled, to a tenth of a degree; a region or a country is "
            "placed at its capital or chief city."
        )
    return " ".join(text)


def dispersion(panel: Panel) -> str:
    """Compare dispersion within countries and across borders."""
    table = estimates.pairs(panel)
    picks = estimates.groups(table)
    means = [
        f"{thousandths(table.loc[m, 'dispersion'].mean())} {g.lower()}" for g, m in picks.items()
    ]
    opening = (
        "Dispersion, the typical move in a pair's relative price, averages "
        f"{thousandths(table['dispersion'].mean())} thousandths"
    )
    if len(picks) > 1:
        further = f" Across borders it is {listing(means[3:])}." * (len(means) > 3)
        return f"{opening}: {listing(means[1:3])} ({cite(panel, 'dispersion')}).{further}"
    if len(table) == 1:
        return f"The pair's dispersion is {thousandths(table['dispersion'].item())} thousandths."
    low, high = (
        f"{thousandths(row['dispersion'])} for {row['first']} and {row['second']}"
        for _, row in table.sort_values("dispersion").iloc[[0, -1]].iterrows()
    )
    return f"{opening} ({cite(panel, 'dispersion')}). It runs from {low} to {high}."


def _effect(effect: Effect) -> str:
    """Say that something adds to dispersion, or takes from it."""
    verb = "adds" if effect.size >= 0 else "subtracts"
    return f"{verb} {thousandths(abs(effect.size), 2)} ({p_equals(effect.pvalue)})"


def real_border(panel: Panel) -> str:
    """Say how much of the border's effect is left in local currencies, and without seasons."""
    found = border_finding(panel)
    if found.kind == "unidentified":
        return ""
    text = f"In thousandths of dispersion, a border {_effect(found.total.border)} at equal distance"
    if currencies.has_moving_rates(panel):
        text += f"; in local currencies it {_effect(found.local.border)}"
    adjusted = currencies.without_seasons(currencies.local(panel))
    if adjusted and found.local.border.is_clear(panel.params.level):
        text += f", and without seasons it {_effect(reading(adjusted).border)}"
    return f"{text}."


def distance(panel: Panel) -> str:
    """Say what distance adds, once it cannot stand in for exchange rates."""
    found = border_finding(panel)
    if np.isnan(found.local.distance.size):
        return ""
    effect = f"doubling the distance {_effect(found.local.distance)}"
    if not currencies.has_moving_rates(panel):
        unrelated = thousandths(fmean(draw.distance.size for draw in placebo(panel)[0]), 2)
        return f"In thousandths of dispersion, {effect}; with placebo prices, {unrelated}."
    text = f"In local currencies, {effect}."
    before, after = (_doubling(panel, specification) for specification in (2, 3))
    if before is not None and after is not None:
        text += (
            f" In one currency its effect goes from {thousandths(before['coefficient'], 2)} to "
            f"{thousandths(after['coefficient'], 2)} ({p_equals(after['pvalue'])}) once "
            "exchange-rate volatility is allowed for."
        )
    return text


def _doubling(panel: Panel, specification: int) -> pd.Series | None:
    fit = estimates.aggregate(panel, chosen(panel)).get(specification)
    if fit is None or np.isnan(fit.coefficients.get(LN_DISTANCE, np.nan)):
        return None
    return fit.to_frame([LN_DISTANCE]).iloc[0][["coefficient", "pvalue"]] * [np.log(2), 1]


def exchange_rates(panel: Panel) -> str:
    """Say how closely dispersion follows exchange rates, and which borders can be measured."""
    if not currencies.has_moving_rates(panel):
        return ""
    text = []
    if not np.isnan(correlation := rate_correlation(panel)):
        text.append(
            f"Across borders, a pair's dispersion correlates {number(correlation)} with the "
            "volatility of its exchange rate."
        )
    fit = estimates.by_border(panel, panel.whole, next(iter(panel.goods)), chosen(panel))
    if fit is not None and len(known := fit.coefficients[fit.blocs.index].dropna()) < len(
        fit.blocs
    ):
        text.append(
            "A border's effect takes two countries with several places each, so it is measured "
            f"only for {listing(known.index, 4)}."
        )
    return " ".join(text)


def regressions(panel: Panel) -> str:
    """Read specifications 1 to 4, with exchange rates told apart wherever they can be."""
    if panel.locations is None:
        return HOW_TO_LOCATE
    if not estimates.can_regress(estimates.pairs(panel)):
        return "A regression with a dummy for each place needs four places or more, so none is run."
    text = [real_border(panel), distance(panel), specifications(panel)]
    return " ".join(filter(None, text))


def specifications(panel: Panel) -> str:
    """Say what the paper's specifications can and cannot show on this sample."""
    if not (results := estimates.aggregate(panel, chosen(panel))):
        return regressions(panel)
    table = cite(panel, "regressions")
    if not has_borders(panel):
        taken = "are taken to be" if panel.own_coordinates else "are"
        return f"All the places {taken} in one country, so there is no border to measure ({table})."
    text = [f"The paper's regressions have one dummy for all borders ({table})."]
    if border_finding(panel).kind == "unidentified":
        text.append(
            "The border's effect is not identified: that takes two countries with at least two "
            "places each."
        )
    if currencies.hides_rates(panel):
        text.append("Without exchange rates, their part in it cannot be told from that of prices.")
    if 3 in results:
        slope, border = results[3].coefficients[["volatility", BORDER]]
        if np.isnan(slope):
            text.append("Exchange-rate volatility cannot be told from the borders themselves.")
        else:
            text.append(
                f"Exchange-rate volatility enters with a coefficient of {number(slope, 2)}."
            )
        if border < 0:
            text.append(
                f"The border's then turns negative, {thousandths(border, 2)}, which measures no "
                "real border: a large move in an exchange rate swamps those of local prices, "
                "where the regression adds the two."
            )
    return " ".join(text)


def by_bloc(panel: Panel) -> str:
    """Say which single borders are identified, and how large they are."""
    result = estimates.by_border(panel, panel.whole, next(iter(panel.goods)), chosen(panel))
    if result is None:
        return ""
    blocs = result.by_bloc()
    known, total = blocs["identified"].sum(), blocs["borders"].sum()
    ordered = blocs["coefficient"].dropna().sort_values()
    sizes = listing(f"{thousandths(value)} for {name}" for name, value in ordered.items())
    nominal = ", exchange rates included," if currencies.has_moving_rates(panel) else ""
    text = f"With a dummy for each border, the effect{nominal} is {sizes} ({cite(panel, 'blocs')})."
    if known == total:
        return text
    return (
        f"{text if known else ''} Of the {total} borders, {total - known} are not identified: a "
        "country with one place has no pairs of its own, so its borders cannot be told from its "
        "place's dummy."
    ).strip()


def width(panel: Panel, good: str = "") -> str:
    """Give the narrowest border's width, with the wider of its intervals."""
    result = estimates.by_border(panel, panel.whole, good or next(iter(panel.goods)), chosen(panel))
    if result is None or LN_DISTANCE not in result.terms:
        return ""
    if (blocs := result.by_bloc().dropna(subset="coefficient")).empty:
        return ""
    narrowest = blocs["coefficient"].idxmin()
    white, dyadic = (result.width(narrowest, errors=e) for e in ("white", "dyadic"))
    if np.isnan(white.estimate):
        return "Distance does not add to dispersion here, so a border has no width in kilometres."
    low, high = np.fmin(white.low, dyadic.low), np.fmax(white.high, dyadic.high)
    if not np.isfinite(high):
        return (
            "With each border allowed for, the effect of distance is too weak to turn a border "
            f"into kilometres: its width's interval has no upper end ({cite(panel, 'widths')})."
        )
    if low > 2 * np.pi * EARTH_RADIUS_KM:
        return (
            f"Distance adds so little that the {narrowest} border's width, by Engel and "
            "Rogers's measure, is more than the way round the Earth, and says nothing useful "
            f"({cite(panel, 'widths')})."
        )
    return (
        f"By Engel and Rogers's measure the {narrowest} border is {kilometres(white.estimate)} "
        f"km wide, and the wider of its 95% intervals runs from {kilometres(low)} to "
        f"{kilometres(high)} km ({cite(panel, 'widths')}). Any movement of the exchange rate is "
        "part of it."
    )


def sides(panel: Panel, good: str = "") -> str:
    """Read the border whose two sides differ most."""
    if (frame := estimates.sides(panel, good).dropna(how="all")).empty:
        return ""
    row = frame.loc[frame["difference"].abs().idxmax()]
    clear = abs(row["difference"]) > 2 * row["difference_error"]
    return (
        f"Crossing the {row.name} border adds {thousandths(row['from_first'])} to the dispersion "
        f"of pairs in {row['first']}, and {thousandths(row['from_second'])} to that of pairs "
        f"in {row['second']} ({cite(panel, 'sides')}). "
        + "No border's two sides differ more. " * (len(frame) > 1)
        + (
            "The countries differ in their own dispersion by over two standard errors, so no "
            "single number is the effect of this border."
            if clear
            else "The two are not clearly different."
        )
    )


def marked(text: str) -> str:
    """Say of a paragraph that it describes the simulated panel."""
    return text and f"Simulated data: {text[0].lower()}{text[1:]}"


def cities(panel: Panel | None) -> str:
    """Read the regressions by good."""
    if panel is None:
        return (
            "These data have no separate set of prices by city and good. To compare goods in a "
            "file of your own, run the study once for each, choosing it with --where."
        )
    return f"{real_by_good(panel)} {cite(panel, 'goods')} has the regressions in one currency."


def real_by_good(panel: Panel) -> str:
    """Say how much of the cities' border is left in local currencies, and for how many goods."""
    pooled = border_finding(panel, POOLED)
    kinds = [border_finding(panel, good).kind for good in panel.goods]
    real = kinds.count("real") + kinds.count("mostly nominal")
    text = (
        f"In US and Canadian cities, some real border shows for {real} of {len(kinds)} goods. "
        f"Pooled, {thousandths(pooled.local.border.size)} of its "
        f"{thousandths(pooled.total.border.size)} thousandths remain in local currencies"
    )
    own = estimates.sides(currencies.local(panel), POOLED)
    if len(own) and (own["difference"].abs() > 2 * own["difference_error"]).any():
        text += ", but that size is blurred by the two countries' unequal dispersion"
    return f"{text}."
