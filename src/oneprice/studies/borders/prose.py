"""What the exhibits on dispersion and borders say, in words built from the results."""

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import BORDER, LN_DISTANCE, BorderRegression
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.core.geography import EARTH_RADIUS_KM
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import estimates, shown
from oneprice.studies.borders.estimates import POOLED, chosen
from oneprice.studies.borders.sample import Panel, has_borders
from oneprice.studies.borders.shown import cite, thousandths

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
    countries = 0 if panel.locations is None else panel.locations["country"].nunique()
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


def _effect(row: pd.Series, scale: float = 1) -> str:
    """Say that something adds to dispersion, or takes from it."""
    verb = "adds" if row["coefficient"] >= 0 else "subtracts"
    size = thousandths(scale * abs(row["coefficient"]), 2)
    return f"{verb} {size} ({p_equals(row['pvalue'])})"


def _distance_and_border(result: BorderRegression, border: str = BORDER) -> list[str]:
    frame = shown.terms(result).dropna(subset="coefficient")
    parts = []
    if LN_DISTANCE in frame.index:
        parts.append(f"doubling the distance {_effect(frame.loc[LN_DISTANCE], np.log(2))}")
    if border in frame.index:
        parts.append(f"a border {_effect(frame.loc[border])}")
    return parts


def regressions(panel: Panel) -> str:
    """Read specifications 1 to 4."""
    if panel.locations is None:
        return HOW_TO_LOCATE
    if not (results := estimates.aggregate(panel, chosen(panel))):
        return "A regression with a dummy for each place needs four places or more, so none is run."
    parts = _distance_and_border(results.get(2, results[1]))
    text = [f"In thousandths, {listing(parts)} ({cite(panel, 'regressions')})."] * bool(parts)
    if not has_borders(panel):
        text.append("All the places are in one country, so there is no border to measure.")
    elif 2 in results and np.isnan(results[2].coefficients[BORDER]):
        text.append(
            "The border's effect is not identified: that takes two countries with at least two "
            f"places each ({cite(panel, 'regressions')})."
        )
    if 3 in results:
        frame = results[3].to_frame().dropna(subset="coefficient")
        if "volatility" in frame.index:
            left = (
                f", and the border then {_effect(frame.loc[BORDER])}"
                if BORDER in frame.index
                else ""
            )
            slope = number(frame.loc["volatility", "coefficient"], 2)
            text.append(f"Exchange-rate volatility enters with a coefficient of {slope}{left}.")
        else:
            text.append(
                "Exchange-rate volatility cannot be told apart from the borders themselves."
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
    text = f"With a dummy for each border, the effect is {sizes} ({cite(panel, 'blocs')})."
    if known == total:
        return text
    return (
        f"{text if known else ''} Of the {total} borders, {total - known} are not identified: a "
        "country with one place has no pairs of its own, so its borders cannot be told from its "
        "place's dummy."
    ).strip()


def width(panel: Panel, good: str = "") -> str:
    """Give the first border's width, with the wider of its intervals."""
    result = estimates.by_border(panel, panel.whole, good or next(iter(panel.goods)), chosen(panel))
    if result is None or LN_DISTANCE not in result.terms:
        return ""
    if (blocs := result.by_bloc().dropna(subset="coefficient")).empty:
        return ""
    white, dyadic = (result.width(blocs.index[0], errors=e) for e in ("white", "dyadic"))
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
            f"Distance adds so little that the {blocs.index[0]} border's width, by Engel and "
            "Rogers's measure, is more than the way round the Earth, and says nothing useful "
            f"({cite(panel, 'widths')})."
        )
    return (
        f"By Engel and Rogers's measure the {blocs.index[0]} border is {number(white.estimate, 0)} "
        f"km wide, and the wider of its 95% intervals runs from {number(low, 0)} to "
        f"{number(high, 0)} km ({cite(panel, 'widths')})."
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
    fits = {
        good: estimates.by_border(panel, panel.whole, good, chosen(panel)) for good in panel.goods
    }
    rows = [fit.by_bloc().iloc[0] for fit in fits.values() if fit]
    clear = sum(row["coefficient"] > 0 and row["pvalue"] <= panel.params.level for row in rows)
    pooled = estimates.by_border(panel, panel.whole, POOLED, chosen(panel))
    assert pooled is not None
    return (
        f"In Engel and Rogers's {pooled.places} US and Canadian cities, pooled over {len(fits)} "
        f"goods, {listing(_distance_and_border(pooled, pooled.blocs.iloc[0]))}, in thousandths "
        f"({cite(panel, 'goods')}). The border's effect is positive and significant at "
        f"{percent(panel.params.level)} for {clear} of the goods."
    )
