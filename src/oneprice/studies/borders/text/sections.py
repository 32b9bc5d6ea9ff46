"""A paragraph for each section: what its tables do not say for themselves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders import BorderRegression, UnionTiming, border_sides
from oneprice.borders.pairs import ALL_PAIRS
from oneprice.borders.regression_results import BORDER, LN_DISTANCE
from oneprice.borders.tables import WIDEST, kilometres, span_name, thousandths
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.core.many import Results
from oneprice.data.dataset import StudyData
from oneprice.moved import retired_names
from oneprice.studies.borders.analysis.headline import Union
from oneprice.studies.borders.analysis.long_run import GapsToBases
from oneprice.studies.borders.conclusions import Change, Gaps, sides_differ
from oneprice.studies.borders.exhibits.common import cite
from oneprice.studies.borders.sample.panel import Panel, in_words
from oneprice.studies.borders.text.opening import signed

NATIONAL = "This part uses each country's national price index."
_NO_LOCATIONS = (
    "No locations were given, so all prices are taken to be in one currency. To estimate the "
    "effects of distance and borders, add --set locations=FILE, a table with the columns place, "
    "country, latitude and longitude, and a file of exchange rates if currencies differ."
)


def data(panel: Panel, source: StudyData) -> str:
    """Say what the sample is."""
    places, where = panel.locations, ""
    if places is not None and not panel.own_coordinates:
        where = f" in {count(places['country'].nunique(), 'country', 'countries')}"
    text = [
        f"The sample is {panel.logs.shape[1]} places{where}, {panel.whole} ([[table-coverage]])."
    ]
    if "national" in source:
        text.append("Each is a country, or a region of the United States or Canada.")
    if panel.log_rates is not None:
        text.append(f"Prices are converted to {panel.params.numeraire}.")
    if places is not None and panel.own_coordinates:
        text.append("Distances come from the coordinates in the file.")
        if places["unplaced"].any():
            text.append(f"It has none for {listing(places.index[places['unplaced']])}.")
    if source.kind != "own" and not panel.params.locations:
        text.append("Coordinates are model-labelled, at each place's capital or chief city.")
    return " ".join(text)


def on_regressions(
    panel: Panel,
    pairs: pd.DataFrame,
    numbered: Mapping[str, BorderRegression] | None,
    each: BorderRegression | None,
) -> str:
    """Say what the paper's specifications, and one with a dummy for `each` border, can show."""
    pairs, table = pairs.dropna(subset="dispersion"), cite(panel, "regressions")
    if panel.locations is None:
        return _NO_LOCATIONS
    if not numbered:
        return "A regression with a dummy for each place needs four places or more, so none is run."
    text = []
    if unplaced := int(pairs["distance"].isna().sum()):
        text.append(f"The regressions leave out {count(unplaced, 'pair')} without a distance.")
    if not panel.has_borders:
        taken = "are taken to be" if panel.own_coordinates else "are"
        return " ".join(
            [*text, f"All the places {taken} in one country: there is no border ({table})."]
        )
    text.append(f"The paper's regressions have one dummy for all borders ({table}).")
    known = each.coefficients[each.blocs.index].dropna().index if each else []
    if each is None or len(known) < len(each.blocs):
        which = f"measured only for {listing(known, 4)}" if len(known) else "not identified"
        text.append(
            f"A border's effect takes two countries with several places each: it is {which}."
        )
    if panel.hides_rates:
        text.append("Without exchange rates, their part in it cannot be told from that of prices.")
    return " ".join([*text, *_volatility(numbered)])


def _volatility(numbered: Mapping[str, BorderRegression]) -> list[str]:
    if "(3)" not in numbered or "(2)" not in numbered:
        return []
    before, after = (numbered[n].coefficients for n in ("(2)", "(3)"))
    if np.isnan(after["volatility"]):
        return ["Exchange-rate volatility cannot be told from the borders themselves."]
    text, crossing = [], numbered["(3)"].pairs.query(BORDER)
    if min(crossing["countries"].nunique(), crossing["volatility"].nunique()) >= 3:
        correlation = number(crossing["dispersion"].corr(crossing["volatility"]))
        text.append(
            f"Across borders, dispersion correlates {correlation} with exchange-rate volatility."
        )
    if not np.isnan(after.get(LN_DISTANCE, np.nan)):
        first, then = (thousandths(np.log(2) * one[LN_DISTANCE], 2) for one in (before, after))
        text.append(
            f"With that volatility in, doubling the distance adds {then} in place of {first}."
        )
    if after[BORDER] < 0:
        text.append(
            "The border's coefficient then turns negative, which measures no real border: an "
            "exchange rate's moves swamp those of local prices, where the regression adds the two."
        )
    return text


def on_one_border(panel: Panel, each: BorderRegression | None) -> list[str]:
    """Read the width of the narrowest border, and the border whose two sides differ most."""
    if each is None:
        return []
    return [on_width(panel, each), on_sides(panel, each)]


def on_width(panel: Panel, fit: BorderRegression) -> str:
    """Give the narrowest border's width, with the wider of its intervals."""
    table = cite(panel, "widths")
    if LN_DISTANCE not in fit.terms:
        return ""
    if (blocs := fit.bloc_coefficients[fit.blocs.unique()].dropna()).empty:
        return ""
    white, dyadic = (fit.width(blocs.idxmin(), errors=errors) for errors in ("white", "dyadic"))
    if np.isnan(white.estimate):
        return "Distance does not add to dispersion here, so a border has no width in kilometres."
    low, high = np.fmin(white.low, dyadic.low), np.fmax(white.high, dyadic.high)
    if low > WIDEST or not np.isfinite(high):
        return f"Distance adds too little to give a border a meaningful width ({table})."
    return (
        f"By Engel and Rogers's measure the {blocs.idxmin()} border, with its exchange rate, is "
        f"{kilometres(white.estimate)} km wide; the wider 95% interval runs from {kilometres(low)} "
        f"to {kilometres(high)} km ({table})."
    )


def on_sides(panel: Panel, fit: BorderRegression) -> str:
    """Read the border whose two sides differ most, if they clearly do."""
    frame = border_sides(fit.pairs, effects=fit.arguments["effects"])
    if frame.empty or not sides_differ(frame).any():
        return ""
    row = frame.loc[frame["difference"][sides_differ(frame)].abs().idxmax()]
    return (
        f"No single number is the effect of the {row.name} border ({cite(panel, 'sides')}): "
        f"it adds {thousandths(row['from_first'])} to the dispersion inside {row['first']}, and "
        f"{thousandths(row['from_second'])} to that inside {row['second']}."
    )


def union(found: Union | None, timing: UnionTiming | None, regions: Panel) -> str:
    """Read the difference in differences, in one currency and in local ones, and date it."""
    if found is None or timing is None:
        return (
            "No currency union is tested. That takes a bloc named in the locations, its first "
            "period, and borders both inside and outside it."
        )
    panel, (inside, outside) = found.panel, found.effect.means.to_numpy()
    text = [] if panel.goods is regions.goods else [NATIONAL]
    spans = listing(map(span_name, found.effect.periods))
    text.append(
        f"Between {spans}, dispersion across {panel.params.union} borders "
        f"went from {' to '.join(map(thousandths, inside))} thousandths, and across the others "
        f"from {' to '.join(map(thousandths, outside))} ([[table-union]])."
    )
    if found.local is not found.effect:
        text.append(f"In local currencies the relative change is {signed(Change.of(found.local))}.")
    settled, change, level = timing.settled_from, Change.of(found.effect), panel.params.level
    dates = settled, timing.turning_point(level, change.logs)
    if change.pvalue <= level and all(at is not None and at < timing.start for at in dates):
        text.append(f"The union's borders were at their final level from {in_words(settled)}.")
    return " ".join(text)


def pair_roots(found: Gaps) -> str:
    """Read the pairs' own tests."""
    if not found.pairs:
        return "No pair has a moving price gap with enough periods for a unit-root test."
    speed, years = (
        "There is no reliable half-life while most pairs may be random walks",
        found.half_life,
    )
    if np.isfinite(years):
        time = f"{number(years, 1)} years" if years >= 1 else f"{number(12 * years, 1)} months"
        speed = f"The mean corrected root implies a half-life of {time}"
    rejecting = f"{found.reverting:,} of {count(found.pairs, 'pair')}"
    return f"Tested one at a time, {rejecting} reject a unit root at 5% ([[table-roots]]). {speed}."


def on_long_run(found: Gaps, gaps: GapsToBases, tests: Results) -> list[str]:
    """Read the pairs' own tests, and say what the panel of all series is made of."""
    refused = {**gaps.by_group.refused, **tests.refused}
    return [
        pair_roots(found),
        on_panel(tests, refused, gaps.bases, gaps.dropped.get(ALL_PAIRS, [])),
    ]


def on_panel(
    tests: Mapping[str, Any], refused: Mapping[str, str], bases: list[str], dropped: list[str]
) -> str:
    """Say what the panel of all series is made of, and what it leaves out."""
    if ALL_PAIRS not in tests:
        return f"The panel tests were not run on all pairs. {refused[ALL_PAIRS]}"
    text = (
        f"The panel tests ([[table-panels]]) take prices relative to {listing(bases, 4)}; "
        f"that of all series covers {span_name(tests[ALL_PAIRS].block.index)}."
    )
    if dropped:
        series, places = count(len(dropped), "series", "series"), dict.fromkeys(dropped)
        text += f" Left out for holes or for never moving: {series}, of {listing(places)}."
    return text


def planted(recovery: pd.DataFrame) -> str:
    """Say how near the estimates come to the planted effects, and how honest their errors are."""
    borders = recovery.drop(index=LN_DISTANCE, level=1)
    miss = np.ceil(100 * (borders["mean"] / borders["planted"] - 1).abs().max()) / 100
    errors = borders[["white_error", "dyadic_error"]]
    white, dyadic = (number(ratio, 0) for ratio in errors.rdiv(borders["std"], axis=0).median())
    return (
        "The paper's full design is run on random walks in its 110 regions, correlated so as to "
        "have the border effects of its tables B and C. They are no evidence about any country. "
        f"Each bloc's mean estimate lies within {percent(miss)} of its planted effect. But the "
        f"estimates vary {white} times as much as White's errors say, and {dyadic} times as much "
        "as dyadic errors say: all the pairs across a border share one exchange rate's history."
    )


def on_walks(tests: Mapping[str, Any], level: float) -> str:
    """Count the rejections on the simulated panel, where each is false."""
    paper = [test for group in tests.values() for test in group.resampled]
    wild = sum(test.rejects(level) for group in tests.values() for test in group.wild)
    normal = sum(test.asymptotic_pvalue <= level for test in paper)
    return (
        f"Every simulated series has a unit root. Of {len(paper)} tests on overlapping groups, the "
        f"normal approximation rejects in {normal}, the paper's bootstrap in "
        f"{sum(test.rejects(level) for test in paper)} and the wild one in {wild}."
    )


__getattr__ = retired_names(__name__)
