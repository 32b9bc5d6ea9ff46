"""The first screen: the answer with its worst evidence, and the findings behind it."""

import math

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.delineation import Delineation
from oneprice.studies.delineation.analysis import NO_TREND, ONE_TO_ONE
from oneprice.studies.delineation.conclusions import Support
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.phrases import from_to

DOUBTS = {
    "short": "only {0.longest} observations are too few for a firm answer",
    "none separate": "no pair is shown to be separate, so they may all be one",
    "few separate": "only {0.separate.hits:,} of {0.separate.total:,} unjoined pairs are shown "
    "to be separate",
    "latest": "the latest half of the sample groups them differently",
    NO_TREND: "gaps have a trend, which Haldrup reads as separate markets",
    ONE_TO_ONE: "prices do not move exactly one for one",
    "conflicts": "the tests conflict for {0.conflicting.hits:,} of the pairs within a market",
    "lags": "most other choices of lags change the grouping",
    "windows": "most halves of the sample group them differently",
    "windows and latest": "most halves of the sample, the latest too, group them differently",
}
_CAUSES = {"cost": "A shared cost", "inflation": "Inflation or a shared cost"}
_ANSWER_WORDS, _FINDING_WORDS, _MOST_FINDINGS = 50, 40, 5
_NAMING_WORDS, _MOST_SIZES = 16, 4


def _words(*texts: str) -> int:
    return len(" ".join(texts).split())


def _grouping(found: Delineation) -> str:
    markets = found.counted_markets
    places, shared = sum(map(len, markets)), [market for market in markets if len(market) > 1]
    enough = " with enough prices" if found.uncounted else ""
    if len(markets) == 1 and shared:
        return f"{'Both' if places == 2 else f'All {places}'} places{enough} form one market."
    if not shared:
        return f"The prices show no market that any two of these {len(found.places)} places share."
    text = f"These {places} places{enough} form {len(markets)} markets"
    lone = len(markets) - len(shared)
    alone = f"; and {count(lone, 'place')} alone" if lone else ""
    named = "; ".join(" + ".join(map(str, market)) for market in shared)
    if _words(named.replace("+", "")) <= _NAMING_WORDS and _words(named) <= _NAMING_WORDS + 4:
        return f"{text}: {named}{alone}."
    sizes = sorted(map(len, markets), reverse=True)
    if len(sizes) <= _MOST_SIZES:
        return f"{text}, of sizes {listing(sizes)}."
    return f"{text}; the largest has {sizes[0]} places."


def answer(found: Delineation, support: Support) -> str:
    """State the grouping and the worst of the evidence against it, in fifty words at most."""
    if not found.counted_markets:
        return (
            f"The prices are too few to say whether these {len(found.places)} places share a "
            f"market: no two have more than {count(support.longest, 'period')} in common."
        )
    grouping, cause, said = _grouping(found), "", ""
    if support.other_cause:
        too = f": {percent(support.placebo.rate)} of unrelated pairs link too"
        cause = f"{_CAUSES[support.other_cause]} could explain the links"
        cause += f"{too}." if support.placebo_fails else "."
    for doubt in (DOUBTS[name].format(support) for name in support.doubts):
        longer = f"{said}; {doubt}" if said else f"But {doubt}"
        if _words(grouping, longer, cause) <= _ANSWER_WORDS:
            said = longer
    return " ".join(filter(None, [grouping, said and f"{said}.", cause]))


def _closeness(found: Delineation) -> str:
    linked = found.joins[found.joins["linked"]]
    if linked.empty:
        return ""
    gaps, loose = from_to(linked["spread"], 0, percent), linked.iloc[-1]
    text = f"Within a market, prices typically stray {gaps} from their usual ratio"
    if math.isnan(loose.half_life):
        return f"{text}."
    life, low, high = (number(loose[f"half_life{end}"], 1) for end in ("", "_low", "_high"))
    interval = f"{low} to {high}" if math.isfinite(loose.half_life_high) else f"{low} or more"
    where = " at the loosest link" if len(linked) > 1 else ""
    return f"{text}, and{where} half of such a gap closes in {life} {found.unit}s ({interval})."


def _largest(sentences: list[str], noun: str, exhibit: str) -> str:
    if not sentences:
        return ""
    more = f" [[{exhibit}]] has {count(len(sentences) - 1, f'smaller {noun}')}."
    text = sentences[0] + (more if len(sentences) > 1 else "")
    # A reference becomes two words.
    if _words(text) < _FINDING_WORDS:
        return text
    return f"The gaps within markets show {count(len(sentences), noun)} ([[{exhibit}]])."


def _placebo(support: Support, sample: Sample) -> str:
    if not (placebo := support.placebo).total:
        return ""
    what = "a price run backwards in time" if sample.other_goods is None else "an unrelated good"
    within = f", against {percent(support.linked.rate)} of pairs within a market"
    return (
        f"As a placebo, the test links {placebo.hits} of {count(placebo.total, 'pair')} of a place "
        f"and {what}{within if support.linked.total else ''}."
    )


def stability(support: Support) -> str:
    """Say how the grouping moves over windows and lags."""
    repeats = {"rolling window": support.windows, "other lag choice": support.lags}
    counts = [f"{n.hits} of {count(n.total, noun)}" for noun, n in repeats.items() if n.total]
    latest = f", but not in the latest window, {support.failing_latest}"
    if not counts:
        return ""
    return (
        f"The same grouping comes back in {listing(counts)}"
        f"{latest if support.failing_latest else ''} ([[figure-stability]])."
    )


def findings(found: Delineation, support: Support, sample: Sample) -> list[str]:
    """Return the findings in order of need."""
    claims = [
        _closeness(found),
        _largest(found.shifts, "shift", "table-joins"),
        _largest(found.bands, "band", "table-reasons"),
        _placebo(support, sample),
        stability(support),
    ]
    if support.other_cause == "inflation":
        claims.append(
            f"The prices rose together, by {percent(math.expm1(found.shared_rise))} along their "
            "trend, and are not deflated: a price index would show how much of the links is "
            "inflation."
        )
    shared = f"No two places have prices in more than {count(support.longest, 'shared period')}."
    return [claim for claim in claims if claim][:_MOST_FINDINGS] or [shared]
