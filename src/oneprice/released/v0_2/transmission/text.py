"""The report's sentences."""

import math

import pandas as pd

from oneprice.core.formats import count, date_span, number, percent
from oneprice.core.half_lives import period_unit
from oneprice.released.v0_2.transmission.conclusions import Leader
from oneprice.released.v0_2.transmission.sample import Prices
from oneprice.studies.transmission.conclusions import Placebo, Verdict, is_fragile
from oneprice.studies.transmission.wording import (
    HIDDEN,
    lead_of_a_rise,
    named,
    order_of_arrival,
    robustness,
    short,
    steps,
    two_speeds,
    unlinked,
)

__all__ = ["answer", "data", "findings", "robustness", "steps", "two_speeds", "unlinked"]


def _source(prices: Prices) -> str:
    assert prices.source is not None
    return short(prices.source.name)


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
    return f"{_arrival(found, prices)} {order_of_arrival(found)}{doubt}"


def _arrival(found: Verdict, prices: Prices) -> str:
    where = f" in {len(found.linked)} of {found.total} places" if found.unlinked else ""
    size = f"{percent(found.share)} of a move typically arrives"
    if prices.logs:
        size = f"a 10% move typically brings {number(10 * found.share, 1)}%"
    soon = _half(found.half_time, prices)
    return f"{prices.subject} follow {_source(prices)}{where}: {size}{soon}."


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
        points.append(lead_of_a_rise(found, period_unit(prices.places.index)))
    doubts = []
    if leader and not leader.shown:
        doubts.append(f"{_source(prices)} serves as the source without being shown to lead")
    if found.feedback:
        doubts.append(f"the source itself adjusts to {named(found.feedback)}")
    if doubts:
        points.append(f"Cause may run both ways: {', and '.join(doubts)}.")
    return [*points, _placebo(check)]


def _long_run(found: Verdict, prices: Prices) -> str:
    tied = f"A long-run link is shown for {len(found.linked)} of {count(found.total, 'place')}"
    if not found.linked:
        return f"{tied} ([[table-places]]). {HIDDEN}"
    full = "percent for percent" if prices.logs else "cent for cent"
    kinds = {"incomplete": found.partial, "more than complete": found.amplified}
    exceptions = [f"{words} in {named(places)}" for words, places in kinds.items() if places]
    if not exceptions:
        given = ", allowing for a step in the margin" if found.stepped else ""
        whole = f"in none is pass-through clearly other than {full}{given}"
        return f"{tied}; {whole} ([[table-places]])."
    return f"{tied}. Pass-through is {', and '.join(exceptions)} ([[table-places]])."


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
