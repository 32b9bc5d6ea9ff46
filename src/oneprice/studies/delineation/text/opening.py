"""The first screen: who is one market, who is not, where it is dear, and what casts doubt."""

import math
import re
from collections.abc import Hashable, Iterable

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, percent
from oneprice.delineation import Delineation
from oneprice.delineation.verdict.ties import LOOSELY_TIED
from oneprice.delineation.verdict.wording import names, when
from oneprice.studies.delineation.analysis import NO_TREND, ONE_TO_ONE
from oneprice.studies.delineation.conclusions import Regrouping, Support, takes_out_inflation
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.phrases import from_to

DOUBTS = {
    "short": "only {0.longest} observations are too few for a firm answer",
    "none separate": "no pair is shown to be separate",
    "few separate": "these markets are not clearly separate",
    NO_TREND: "gaps have a trend, which Haldrup reads as separate markets",
    ONE_TO_ONE: "prices do not move exactly one for one",
    "conflicts": "the tests conflict for {0.conflicting.hits:,} of the pairs within a market",
}
_CAUSES = {"cost": "A shared cost", "inflation": "Inflation or a shared cost"}
_ANSWER_WORDS, _FINDING_WORDS, _MOST_FINDINGS = 50, 40, 5
_NAMING_WORDS, _MOST_MARKETS, _FEW_LINKS, _FEW_PLACES = 16, 3, 6, 5
# A smaller premium, in logs, is not worth a place in the answer.
_LEAST_PREMIUM = 0.05
# Places are named for a weak tie only if it is this far below the median one.
_WEAKER = 0.1


def _words(*texts: str) -> int:
    return len(" ".join(texts).split())


def _finding(*forms: str) -> str:
    """Return the first of some wordings that is short enough. A reference becomes two words."""
    return next((text for text in forms if _words(text) + text.count("[[") <= _FINDING_WORDS), "")


def scope(found: Delineation, support: Support, sample: Sample) -> str:
    """Say which good, places and years."""
    lost, total = support.left_out
    few = f"; {lost:,} of them {'has' if lost == 1 else 'have'} too few prices to be placed"
    return (
        f"{sample.subject}: {count(total, 'place')}, {date_span(found.periods)}{few * bool(lost)}"
    )


def _grouping(found: Delineation, support: Support) -> list[str]:
    """Word the markets, from the fullest wording to the briefest."""
    places, shared = sum(map(len, found.counted_markets)), list(found.shared_markets.values())
    enough = " with enough prices" if support.left_out.hits else ""
    inside = sum(map(len, shared))
    if not shared:
        which = f"any two of these {places} places{enough}" if places > 2 else "any two places"
        return [f"The prices show no market that {which} share."]
    if inside == places:
        subject = f"{'Both' if places == 2 else f'All {places}'} places{enough}"
    else:
        subject = f"{inside} of the {places} places{enough}"
    whole = "; ".join(" + ".join(map(str, market)) for market in shared)
    text = f"{subject} form {'one market' if len(shared) == 1 else f'{len(shared)} markets'}"
    if len(shared) == 1 and inside == places:
        return [f"{text}."]
    if len(shared) == 1:
        forms = [f"{text}: {names(shared[0])}."] if inside <= _FEW_PLACES else []
        return [*forms, *(f"{text}, including {names(shared[0][:n])}." for n in (3, 2)), f"{text}."]
    forms = [f"{text}: {whole}."] if _words(whole.replace("+", "")) <= _NAMING_WORDS else []
    for markets, named in ((_MOST_MARKETS, 2), (_MOST_MARKETS, 1), (2, 1), (1, 1)):
        parts = [
            f"{len(market)} including {names(market[:named])}"
            if len(market) > named
            else names(market)
            for market in shared[:markets]
        ]
        chiefly = ", chiefly" if len(shared) > markets else ":"
        forms.append(f"{text}{chiefly} {'; '.join(parts)}.")
    return [*forms, f"{text}."]


def _weakest(found: Delineation) -> list[Hashable]:
    ties = found.ties["tie"].dropna()
    return list(ties.index[ties < ties.median() - _WEAKER])


def _weak_ties(found: Delineation) -> list[str]:
    if places := found.cut_off:
        verb = "is" if len(places) == 1 else "are"
        return [f"{names(places, most)} {verb} cut off." for most in (3, 2, 1)]
    if places := found.alone.get(LOOSELY_TIED, []):
        verb = "is" if len(places) == 1 else "are"
        return [f"{names(places, most)} {verb} only loosely tied." for most in (3, 2, 1)]
    weakest = _weakest(found)
    return [
        f"{names(weakest[:most])} {'is' if most == 1 else 'are'} least tied to the rest."
        for most in (3, 2, 1)
        if most <= len(weakest)
    ]


def _over(premium: float) -> str:
    return percent(abs(math.expm1(premium)))


def _dearest(found: Delineation, support: Support) -> list[str]:
    premiums = found.ties["premium"].dropna().nlargest(2)
    premiums = premiums[premiums >= _LEAST_PREMIUM]
    if not support.has_levels or premiums.empty or len(found.ties) < 3:
        return []
    (first, most), *others = premiums.items()
    forms = [
        f"{first} and {second} are dearest, {_over(most)} and {_over(less)} above the median place."
        for second, less in others
    ]
    return [*forms, f"{first} is dearest, {_over(most)} above the median place."]


def _cause(support: Support) -> list[str]:
    if not support.other_cause:
        return []
    too = f": {percent(support.placebo.rate)} of unrelated pairs link too"
    return [f"{_CAUSES[support.other_cause]} could explain the links{too * support.placebo_fails}."]


def answer(found: Delineation, support: Support) -> str:
    """Name the markets, the weakest ties, the largest premiums and the gravest doubts.

    Each part has wordings from full to brief. The brief ones are taken in order of need while they
    fit in fifty words, and then made fuller.
    """
    if not found.counted_markets:
        return (
            f"The prices are too few to say whether these {len(found.places)} places share a "
            f"market: no two have more than {count(support.longest, 'period')} in common."
        )
    doubts = [DOUBTS[name].format(support) for name in support.doubts]
    parts = {
        "markets": _grouping(found, support),
        "history": found.history[:1],
        "ties": _weak_ties(found),
        "premiums": _dearest(found, support),
        "doubts": [f"But {'; '.join(doubts[:most])}." for most in range(len(doubts), 0, -1)],
        "cause": _cause(support),
    }
    said = dict.fromkeys(parts, "") | {"markets": parts["markets"][-1]}

    def take(part: str, forms: Iterable[str]) -> None:
        fitting = (
            text for text in forms if _words(*{**said, part: text}.values()) <= _ANSWER_WORDS
        )
        said[part] = next(fitting, said[part])

    for part in ("cause", "doubts", "ties", "history", "premiums"):
        take(part, parts[part][-1:])
    for part in ("markets", "ties", "doubts", "premiums"):
        take(part, parts[part])
    return " ".join(filter(None, said.values()))


def _closeness(found: Delineation) -> str:
    linked = found.joins[found.joins["linked"]]
    if linked.empty:
        return ""
    gaps, loose = from_to(linked["spread"], 0, percent), linked.iloc[-1]
    text = f"Within a market, prices typically stray {gaps} from their usual ratio"
    if len(lives := linked["half_life"].dropna()) > _FEW_LINKS:
        low, life, high = (
            number(lives.quantile(q, interpolation="nearest"), 1) for q in (0.25, 0.5, 0.75)
        )
        return (
            f"{text}, and half of such a gap closes in {life} {found.unit}s ({low} to {high} for "
            "the middle half of the links)."
        )
    if not math.isfinite(loose.half_life):
        return f"{text}."
    life, low, high = (number(loose[f"half_life{end}"], 1) for end in ("", "_low", "_high"))
    interval = f"{low} to {high}" if math.isfinite(loose.half_life_high) else f"{low} or more"
    where = " at the loosest link" if len(linked) > 1 else ""
    return f"{text}, and{where} half of such a gap closes in {life} {found.unit}s ({interval})."


def _ties(found: Delineation) -> str:
    ties = found.ties.dropna(subset="tie")
    if len(ties) < 3:
        return ""
    median = number(ties["tie"].median(), 2)
    text = f"The median place's tie to the rest is {median} out of 1"
    if not (weakest := _weakest(found)):
        return f"{text}, and none is under {number(ties['tie'].min(), 2)}."
    each = [
        f"{place} at {number(row.tie, 2)} ({number(row.tie_low, 2)} to {number(row.tie_high, 2)})"
        for place, row in ties.loc[weakest[:3]].iterrows()
    ]
    none = "" if found.cut_off else " No place is clearly cut off."
    return _finding(
        *(f"{text}. Lowest: {listing(each[:most])}.{none}" for most in (3, 2, 1)),
        f"{text}.",
    )


def _premiums(found: Delineation, support: Support) -> str:
    premiums = found.ties["premium"].dropna().sort_values(ascending=False)
    if not support.has_levels or len(premiums) < 3:
        return ""
    sides = {
        "higher": premiums[premiums >= _LEAST_PREMIUM],
        "lower": premiums[premiums <= -_LEAST_PREMIUM].iloc[::-1],
    }

    def worded(most: int) -> str:
        parts = [
            f"{side} by {listing(f'{_over(by)} in {place}' for place, by in some[:most].items())}"
            for side, some in sides.items()
            if len(some)
        ]
        return f"Against the median place, prices are usually {', and '.join(parts)}."

    return _finding(*map(worded, (4, 3, 2, 1))) if any(map(len, sides.values())) else ""


def _largest(sentences: list[str], noun: str, exhibit: str) -> str:
    if not sentences:
        return ""
    more = f" [[{exhibit}]] has {count(len(sentences) - 1, f'other {noun}')}."
    return _finding(
        sentences[0] + (more if len(sentences) > 1 else ""),
        f"The gaps between the prices show {count(len(sentences), noun)} ([[{exhibit}]]).",
    )


def _history(found: Delineation) -> str:
    if found.changes.empty:
        return ""
    date = when(found.periods)[found.periods.get_loc(found.changes["at"].max())]
    return (
        f"The grouping is that of the end of the sample. It was once otherwise, with "
        f"{count(len(found.changes), 'split or merger', 'splits or mergers')}, the last {date}."
    )


def _lockstep(found: Delineation) -> str:
    if not found.lockstep:
        return ""
    meaning = "change in lockstep. That points to a regulator, one seller or a copied record, and "
    meaning += "says nothing of trade."
    places = sum(map(len, found.lockstep))
    named = [f"Prices in {names(group, 3)} {meaning}" for group in found.lockstep]
    return _finding(*named[: len(named) == 1], f"Prices in {places} places {meaning}")


def placebo(support: Support, sample: Sample) -> str:
    """Say how often the test of a pair links unrelated prices, and how often those in a market."""
    if not (tried := support.placebo).total:
        return ""
    what = "a price run backwards in time" if sample.other_goods is None else "an unrelated good"
    within = f", against {percent(support.linked.rate)} within a market" * bool(
        support.linked.total
    )
    return (
        f"As a placebo, the test links {tried.hits} of {count(tried.total, 'pair')} of a place and "
        f"{what}{within}."
    )


def _other_causes(found: Delineation, support: Support, sample: Sample) -> str:
    """Say what was done about inflation, and what the placebo shows."""
    inflation = ""
    if takes_out_inflation(found):
        is_ours = sample.inflation is not None and sample.inflation.equals(
            found.arguments["inflation"]
        )
        goods = f"an index drawn from the file's {count(len(sample.indexed), 'other good')}"
        inflation = (
            f"Inflation is taken out, by {goods if is_ours else 'the index that was given'}."
        )
    elif support.other_cause == "inflation":
        inflation = (
            f"The prices rose together by {percent(math.expm1(found.shared_rise))}, and are not "
            "deflated."
        )
    both = f"{inflation} {placebo(support, sample) * support.placebo_tells}".strip()
    return _finding(both, re.sub(r", against .*", ".", both))


def stability(found: Delineation) -> str:
    """Say how much of the grouping comes back on windows and with other lags."""
    repeats = {key: Regrouping.of(found, row) for key, row in found.memberships.iterrows()}
    if not repeats:
        return ""
    counts = [
        f"{sum(same)} of {count(len(same), noun)}"
        for varied, noun in {"window": "rolling window", "lags": "other lag choice"}.items()
        if (same := [one.is_same for (kind, _), one in repeats.items() if kind == varied])
    ]
    text = f"The same grouping comes back in {listing(counts)} ([[table-stability]])."
    if not any(one.kept.rate < 1 for one in repeats.values()):
        return text
    kept = from_to((one.kept.rate for one in repeats.values()), 0, percent)
    return (
        f"{text} They keep together {kept} of the pairs that share a market. A window has half the "
        "prices, so a link that it misses is no evidence of a split."
    )


def findings(found: Delineation, support: Support, sample: Sample) -> list[str]:
    """Return the findings in order of need. What was done about inflation always has its place."""
    claims = [
        _lockstep(found),
        _closeness(found),
        _ties(found),
        _premiums(found, support),
        _history(found),
        _largest(found.loosely_tied, "loose tie", "table-joins"),
        _largest(found.shifts, "shift", "table-joins"),
        _largest(found.bands, "band", "table-reasons"),
    ]
    shared = f"No two places have prices in more than {count(support.longest, 'shared period')}."
    claims = list(filter(None, claims))
    claims.insert(_MOST_FINDINGS - 2, _other_causes(found, support, sample))
    return list(filter(None, claims))[:_MOST_FINDINGS] or [shared]
