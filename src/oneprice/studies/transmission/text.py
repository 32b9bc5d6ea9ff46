"""The report's sentences."""

import math

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, percent, period_name
from oneprice.core.half_lives import period_unit
from oneprice.studies.transmission.conclusions import Leader, Placebo, Verdict, is_fragile
from oneprice.studies.transmission.sample import Prices

__all__ = ["answer", "data", "findings", "robustness", "steps", "two_speeds", "unlinked"]

_WORDS_A_NAME = 3
_HIDDEN = "A short sample, a step in the margin or another currency can hide one."


def _short(name: object) -> str:
    words = str(name).split()
    return " ".join(words) if len(words) <= _WORDS_A_NAME else " ".join(words[:_WORDS_A_NAME]) + "…"


def _named(places: list[str], most: int = 2) -> str:
    return listing(map(_short, places)) if len(places) <= most else count(len(places), "place")


def _source(prices: Prices) -> str:
    assert prices.source is not None
    return _short(prices.source.name)


def data(prices: Prices, leader: Leader | None) -> str:
    """Describe the sample, and how its source was chosen."""
    dated = prices.places[prices.source.notna()].dropna(how="all").index  # type: ignore[union-attr]
    sentences = [
        f"The study sets {count(prices.places.shape[1], 'place')} against {_source(prices)}, "
        f"{period_unit(dated)} by {period_unit(dated)} from {date_span(dated)}."
    ]
    if leader and leader.shown:
        sentences.append("No source was named, so it is the price leader of the largest market.")
    elif leader:
        sentences.append(
            "No source was named, and no place is shown to lead the others, so it is the one with "
            "least evidence of following them."
        )
    if prices.logs:
        scale = "in logs, so pass-through is the percentage move per percent at the source."
    else:
        scale = "in levels, so pass-through is cent for cent when it is complete."
    return " ".join([*sentences, f"Prices are {scale}"])


def answer(found: Verdict, prices: Prices, check: Placebo, variations: pd.DataFrame) -> str:
    """Answer the study's question."""
    if not found.linked:
        return (
            f"No place is shown to follow {_source(prices)} in the long run. So these prices "
            "cannot say how much of a move arrives, nor whether rises arrive sooner than falls."
        )
    doubt = ""
    if check.failed:
        doubt = " A placebo fails, however."
    elif is_fragile(found, variations):
        doubt = " Most other specifications find no asymmetry."
    elif found.two_way:
        doubt = " The source follows them too."
    return f"{_arrival(found, prices)} {_order(found)}{doubt}"


def _arrival(found: Verdict, prices: Prices) -> str:
    where = f" in {len(found.linked)} of {found.total} places" if found.unlinked else ""
    size = f"{percent(found.share)} of a move typically arrives"
    if prices.logs:
        size = f"a 10% move typically brings {number(10 * found.share, 1)}%"
    soon = _half(found.half_time, prices)
    return f"{prices.subject} follow {_source(prices)}{where}: {size}{soon}."


def _order(found: Verdict) -> str:
    rises, falls = found.rises_first, found.falls_first
    if rises and falls:
        return f"Rises arrive sooner in {_named(rises, 1)}, and falls in {_named(falls, 1)}."
    if rises or falls:
        order = "Rises arrive sooner than falls" if rises else "Falls arrive sooner than rises"
        return f"{order} in {_named(rises or falls, 1)}."
    if found.precise:
        return "Rises and falls arrive about equally soon."
    return "Rises are not shown to arrive sooner than falls, but only a large lead would show."


def _half(periods: float, prices: Prices) -> str:
    unit = period_unit(prices.places.index)
    if not math.isfinite(periods):
        return ""
    if periods == 0:
        return f", half within the same {unit}"
    return f", half within {count(math.ceil(periods), unit)}"


def findings(found: Verdict, prices: Prices, leader: Leader | None, check: Placebo) -> list[str]:
    """Return what stands behind the answer."""
    points = [_long_run(found, prices)]
    if found.linked:
        points.append(_lead(found, prices))
    doubts = []
    if leader and not leader.shown:
        doubts.append(f"{_source(prices)} serves as the source without being shown to lead")
    if found.feedback:
        doubts.append(f"the source itself adjusts to {_named(found.feedback)}")
    if doubts:
        points.append(f"Cause may run both ways: {', and '.join(doubts)}.")
    return [*points, _placebo(check)]


def _long_run(found: Verdict, prices: Prices) -> str:
    tied = f"A long-run link is shown for {len(found.linked)} of {count(found.total, 'place')}"
    if not found.linked:
        return f"{tied} ([[table-places]]). {_HIDDEN}"
    full = "percent for percent" if prices.logs else "cent for cent"
    kinds = {"incomplete": found.partial, "more than complete": found.amplified}
    exceptions = [f"{words} in {_named(places)}" for words, places in kinds.items() if places]
    if not exceptions:
        given = ", allowing for a step in the margin" if found.stepped else ""
        whole = f"in none is pass-through clearly other than {full}{given}"
        return f"{tied}; {whole} ([[table-places]])."
    return f"{tied}. Pass-through is {', and '.join(exceptions)} ([[table-places]])."


def _lead(found: Verdict, prices: Prices) -> str:
    def ahead(lead: float) -> str:
        first, second = ("rise", "fall") if lead >= 0 else ("fall", "rise")
        points = count(round(100 * abs(lead)), "percentage point")
        return f"a {first} is {points} further on its way than a {second}"

    if found.clearest is None:
        reach = number(100 * found.reach, 0)
        return f"On average {ahead(found.lead)}, give or take {reach}."
    (step, lead), unit = found.clearest, period_unit(prices.places.index)
    when = f"after {count(step, unit)}" if step else f"within the {unit} of the move"
    return f"In a typical place with an asymmetry, {ahead(lead)} {when}."


def _placebo(check: Placebo) -> str:
    linked, uneven = ((check.counts[kind] > 0).sum() for kind in ("linked", "uneven"))
    found = "find no link and no asymmetry"
    if linked or uneven:
        found = f"find a link in {linked} and an asymmetry in {uneven} of {len(check.counts)} tries"
    outcome = "fails" if check.failed else "passes"
    return (
        f"The placebo {outcome}: with the source's history shifted in time, the same tests {found} "
        "([[table-placebo]])."
    )


def unlinked(found: Verdict) -> str | None:
    """Name the places without a link, unless the findings say that none has one."""
    if not (found.linked and found.unlinked):
        return None
    return (
        f"No link is shown for {listing(map(_short, found.unlinked))}. {_HIDDEN} The study of "
        "market delineation has a test that allows for a step."
    )


def steps(found: Verdict, places: pd.DataFrame) -> str | None:
    """Say where a step in the margin is allowed for."""
    if not found.stepped:
        return None
    when = places.loc[found.stepped, "margin_step"].map(period_name)
    where = listing([f"{_short(place)} ({date})" for place, date in when.items()], len(when))
    return (
        "A lasting step in the margin, such as a change of tax, can make pass-through seem other "
        f"than complete. One would explain the prices of {where}, and [[table-places]] allows for "
        "it. Check whether anything changed then."
    )


def two_speeds(speeds: pd.DataFrame) -> str:
    """Say what Enders and Siklos's model finds."""
    uneven = speeds.index[speeds["uneven"]].tolist()
    return (
        f"It links {speeds['linked'].sum()} of {count(len(speeds), 'place')} to the source, and "
        f"finds two speeds in {_named(uneven, 5) or 'none'} ([[table-speeds]])."
    )


def robustness(variations: pd.DataFrame) -> str | None:
    """Count the other specifications by what they find."""
    others = variations.iloc[1:]
    if others.empty:
        return None
    outcomes = {
        "show no link": others["Linked"] == 0,
        "find rises arriving sooner somewhere": others["Rises sooner"] > 0,
        "find falls arriving sooner somewhere": others["Falls sooner"] > 0,
        "find links but no asymmetry": (others["Linked"] > 0)
        & (others["Rises sooner"] + others["Falls sooner"] == 0),
    }
    parts = [
        f"{rows.sum()} {words.replace(' ', 's ', 1)}"
        if rows.sum() == 1
        else f"{'all' if rows.all() else rows.sum()} {words}"
        for words, rows in reversed(outcomes.items())
        if rows.any()
    ]
    return (
        f"Of {count(len(others), 'other specification')}, {listing(parts)} ([[table-robustness]])."
    )
