"""The report's first screen: the answer with its worst evidence, and the findings behind it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.delineation.verdict.pairs import CONFLICTING, SEPARATE
from oneprice.delineation.verdict.results import Delineation

ANSWER_WORDS, FINDING_WORDS, MOST_FINDINGS = 50, 40, 5
# A placebo that links more pairs than this, twice the usual level, puts the links in doubt.
HIGH_PLACEBO = 0.1

_NAMING_WORDS, _MOST_SIZES = 16, 4


def _words(*texts: str) -> int:
    return len(" ".join(texts).split())


def _inside(found: Delineation) -> pd.Series:
    """Say for each pair of places that have a market whether it is the same one."""
    market = found.places["market"].where(found.places["counted"])
    first, second = (market[found.pairs.index.get_level_values(side)].to_numpy() for side in (0, 1))
    return pd.Series(first == second, found.pairs.index)[~np.isnan(first + second)]


def shown_separate(found: Delineation) -> tuple[int, int]:
    """Return how many pairs of places in different markets are shown separate, and of how many."""
    inside = _inside(found)
    verdicts = found.pairs["verdict"][inside.index[~inside]]
    return int((verdicts == SEPARATE).sum()), len(verdicts)


def failing_latest_window(found: Delineation) -> str:
    """Return the span of the latest window, if it groups the places differently."""
    if "window" not in found.stability.index:
        return ""
    agreement = found.stability.loc["window", "agreement"]
    return str(agreement.index[-1]) if agreement.iloc[-1] < 1 else ""


def _share_agreeing(found: Delineation, varied: str) -> float:
    if varied not in found.stability.index:
        return math.nan
    return float((found.stability.loc[varied, "agreement"] == 1).mean())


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


def _doubts(found: Delineation, objection: str) -> Iterator[str]:
    """Yield what speaks against the grouping, gravest first, each as a clause."""
    if (longest := found.pairs["nobs"].max()) < FEW_OBSERVATIONS:
        yield f"only {longest} observations are too few for a firm answer"
    separate, across = shown_separate(found)
    if across and not separate:
        yield "no pair is shown to be separate, so they may all be one"
    elif separate < across / 2:
        yield f"only {separate:,} of {across:,} unjoined pairs are shown to be separate"
    windows = _share_agreeing(found, "window")
    if failing_latest_window(found) and windows >= 0.5:
        yield "the latest half of the sample groups them differently"
    if objection:
        yield objection
    inside = _inside(found)
    if conflicts := int((found.pairs["verdict"][inside.index[inside]] == CONFLICTING).sum()):
        yield f"the tests conflict for {count(conflicts, 'pair')} within a market"
    if _share_agreeing(found, "lags") < 0.5:
        yield "most other choices of lags change the grouping"
    if windows < 0.5:
        latest = ", the latest too," if failing_latest_window(found) else ""
        yield f"most halves of the sample{latest} group them differently"


def _other_cause(found: Delineation, deflated: bool, has_inputs: bool) -> str:
    """Say what could explain the links without trade, if anything can."""
    if not found.joins["linked"].any():
        return ""
    cause = (
        "A shared cost"
        if deflated or math.isnan(found.shared_rise)
        else "Inflation or a shared cost"
    )
    if len(found.placebo) and (share := found.placebo["linked"].mean()) > HIGH_PLACEBO:
        return f"{cause} could explain the links: {percent(share)} of unrelated pairs link too."
    # A cause that ties every price would leave no pair separate.
    if has_inputs or (math.isnan(found.shared_rise) and shown_separate(found)[0]):
        return ""
    return f"{cause} could explain the links."


def answer(
    found: Delineation, objection: str = "", *, deflated: bool = False, has_inputs: bool = False
) -> str:
    """State the grouping and the worst of the evidence against it, in fifty words at most."""
    if not found.counted_markets:
        longest = found.pairs["nobs"].max()
        return (
            f"The prices are too few to say whether these {len(found.places)} places share a "
            f"market: no two have more than {count(longest, 'period')} in common."
        )
    grouping, cause, said = _grouping(found), _other_cause(found, deflated, has_inputs), ""
    for doubt in _doubts(found, objection):
        longer = f"{said}; {doubt}" if said else f"But {doubt}"
        if _words(grouping, longer, cause) <= ANSWER_WORDS:
            said = longer
    return " ".join(filter(None, [grouping, said and f"{said}.", cause]))


def _speed(join: Any, unit: str) -> str:
    if math.isnan(join.half_life):
        return ""
    low, high = number(join.half_life_low, 1), number(join.half_life_high, 1)
    interval = f"{low} to {high}" if math.isfinite(join.half_life_high) else f"{low} or more"
    return f", and half of a deviation goes in {number(join.half_life, 1)} {unit}s ({interval})"


def closeness(found: Delineation) -> str:
    """Say how close the tightest and the loosest join within a market are."""
    linked = list(found.joins[found.joins["linked"]].itertuples())
    if not linked:
        return ""
    tight, loose = linked[0], linked[-1]
    if tight is loose:
        speed = _speed(tight, found.unit)
        return f"Within the market, gaps are typically {percent(tight.spread)}{speed}."
    closest = f"for the closest pair, {listing(tight.first + tight.second)}"
    for pair in (closest, "for the closest pair"):
        text = (
            f"Gaps are typically {percent(tight.spread)} {pair}. At the loosest join within a "
            f"market they are {percent(loose.spread)}{_speed(loose, found.unit)}."
        )
        if _words(text) <= FINDING_WORDS:
            break
    return text


def _first_and_more(sentences: list[str], noun: str, exhibit: str) -> str:
    if not sentences:
        return ""
    more = f" [[{exhibit}]] has {count(len(sentences) - 1, f'smaller {noun}')}."
    return sentences[0] + (more if len(sentences) > 1 else "")


def placebo_finding(found: Delineation, of_other_goods: bool) -> str:
    """Say how often the test of a link passes pairs that share no market."""
    if found.placebo.empty:
        return ""
    what = "an unrelated good in the file" if of_other_goods else "a price run backwards in time"
    linked, inside = found.placebo["linked"], _inside(found)
    text = (
        f"As a placebo, the test of a link passes {linked.sum()} of {count(len(linked), 'pair')} "
        f"({percent(linked.mean())}) of a place and {what}"
    )
    if inside.any():
        within = found.pairs["linked"][inside.index[inside]].mean()
        text += f", against {percent(within)} of pairs within a market"
    return f"{text}."


def inflation_finding(found: Delineation, deflated: bool) -> str:
    """Say how much the linked prices rose together, if they are not deflated."""
    if deflated or math.isnan(found.shared_rise):
        return ""
    return (
        f"The prices rose together, by {percent(math.expm1(found.shared_rise))} along their trend, "
        "and are not deflated. A price index would show how much of the links is inflation."
    )


def findings(found: Delineation, *further: str, deflated: bool, other_goods: bool) -> list[str]:
    """Return the findings in order of need; `further` ones come before that on inflation."""
    found_here = [
        closeness(found),
        _first_and_more(found.shifts, "shift", "table-joins"),
        _first_and_more(found.bands, "band", "table-reasons"),
        placebo_finding(found, other_goods),
        *further,
        inflation_finding(found, deflated),
    ]
    return [text for text in found_here if text][:MOST_FINDINGS]
