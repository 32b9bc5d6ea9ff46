"""The grouping, and the verdict in words."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.data.dataset import StudyData
from oneprice.delineation.verdict.pairs import CONFLICTING, SAME, SEPARATE, TOO_LITTLE
from oneprice.delineation.verdict.path import delineate
from oneprice.delineation.verdict.results import Delineation
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Sample, prepare

MOST_VARIED = 30


def grouped(sample: Sample, params: Parameters, checks: bool = True) -> Delineation:
    """Run `delineate` with the study's parameters."""
    with warnings.catch_warnings():
        # The report carries the warning on a short sample in its answer.
        warnings.filterwarnings("ignore", "Only .* observations")
        return delineate(
            sample.logs,
            seasons=sample.seasons,
            factors=sample.inputs,
            lags=params.lags,
            max_lags=None if params.max_lags == "auto" else params.max_lags,
            level=params.level,
            adjustment=params.adjustment,
            proportional=params.proportional,
            gaps=params.gaps,
            checks=checks,
            windows=params.windows,
            replications=params.replications if checks else 0,
            seed=params.seed,
        )


def names(places: Sequence[Hashable], most: int = 8) -> str:
    """List places, with semicolons if their own names hold commas."""
    if len(places) > most or not any("," in str(place) for place in places):
        return listing(places, most)
    return "; ".join(map(str, places))


def _groups(markets: list[list[Hashable]]) -> str:
    return listing((f"{{{names(market, 5)}}}" for market in markets), 4)


def inside(found: Delineation) -> pd.Series:
    """Say for each pair whether it was put in one market."""
    market = found.places["market"]
    return pd.Series([market[a] == market[b] for a, b in found.pairs.index], found.pairs.index)


def answer(found: Delineation) -> str:
    """State the grouping, and how far the evidence carries it."""
    places, cautions = len(found.places), [note for note in found.notes if note.startswith("Only")]
    if found.tally[TOO_LITTLE] == len(found.pairs):
        text = [f"The prices are too few to say whether these {places} places share a market."]
    else:
        within = inside(found)
        text = [
            _grouping(found),
            _conflicts(found.pairs[within]),
            _boundaries(found.pairs[~within]),
        ]
    return " ".join(filter(None, [*text, _fragility(found), *cautions]))


def _fragility(found: Delineation) -> str:
    if "lags" not in found.stability.index:
        return ""
    changed = found.stability.loc["lags", "agreement"] < 1
    return "The grouping is fragile: most other choices of lags change it." * int(
        changed.mean() > 0.5
    )


def _grouping(found: Delineation) -> str:
    places = len(found.places)
    shared = sorted((market for market in found.markets if len(market) > 1), key=len, reverse=True)
    if len(found.markets) == 1:
        return (
            f"On their prices, {'both' if places == 2 else f'all {places}'} places form one market."
        )
    if not shared:
        return f"The prices show no market that any two of these {places} places share."
    alone = len(found.markets) - len(shared)
    rest = f", and {count(alone, 'place')} that could be tied to no group" * bool(alone)
    groups = count(len(shared), "market" if found.tally[SEPARATE] else "linked group")
    return f"Among these {places} places the prices show {groups}, {_groups(shared)}{rest}."


def _conflicts(within: pd.DataFrame) -> str:
    doubts = within["verdict"][within["verdict"] != SAME]
    if doubts.empty:
        return ""
    how = "conflict" if (doubts == CONFLICTING).all() else "conflict or show no link"
    which = f"for {len(doubts):,} of the {len(within):,} pairs within a market " * (len(within) > 1)
    return f"The evidence is not unanimous: {which}the tests {how}."


def _boundaries(between: pd.DataFrame) -> str:
    separate, linked = int((between["verdict"] == SEPARATE).sum()), int(between["linked"].sum())
    if between.empty:
        return ""
    if separate == 0:
        links = f" and {linked:,} of the {len(between):,} between groups are linked" * bool(linked)
        return f"No pair is shown to be separate{links}, so they may well all be one market."
    if separate == len(between):
        return "Every pair across a boundary is shown to be separate."
    return f"Of the {len(between):,} pairs across a boundary, the tests separate {separate:,}."


def pairs_finding(found: Delineation) -> str:
    """Count the verdicts."""
    words = {SAME: "in the same market", CONFLICTING: "with conflicting evidence"}
    words |= {TOO_LITTLE: "with too little data", SEPARATE: "separate"}
    parts = [f"{n:,} {words[verdict]}" for verdict, n in found.tally.items() if n]
    return (
        f"Of {count(len(found.pairs), 'pair')} of places: {listing(parts)} ([[figure-evidence]])."
    )


def strict_finding(found: Delineation) -> str:
    """Say what is left of the grouping if no conflict is tolerated."""
    if found.strict_markets == found.markets:
        return ""
    cores = [market for market in found.strict_markets if len(market) > 1]
    return (
        "If every pair in a market must be free of conflict, "
        + (f"what remains is {_groups(cores)}" if cores else "no group remains")
        + " ([[table-markets]])."
    )


def leaders_finding(found: Delineation, level: float) -> str:
    """Name the price leaders, or say why there is none."""
    sentences = []
    shared = [pair for pair in zip(found.markets, found.leaders, strict=True) if len(pair[0]) > 1]
    for market, leader in shared[:3]:
        pvalues = found.places.loc[market, "adjustment_pvalue"]
        which = "the market" if len(shared) == 1 else f"{{{names(market, 3)}}}"
        if leader is not None:
            sentences.append(f"{leader} leads {which}: its price alone shows no response to gaps")
        elif pvalues.isna().any():
            sentences.append(
                f"No leader can be sought in {which}: periods are few, or a price is a copy"
            )
        elif still := list(pvalues.index[pvalues > level]):
            sentences.append(
                f"No single price leads {which}: {names(still, 4)} show no clear response to gaps"
            )
        else:
            sentences.append(f"No price leads {which}: each responds to the gaps")
    return f"{'. '.join(sentences)} ([[table-markets]])." if sentences else ""


def headline(data: StudyData, params: Parameters) -> dict[str, Any]:
    """Return one row of the robustness table, for the first thirty places."""
    sample = prepare(data, params)
    found = grouped(replace(sample, logs=sample.logs.iloc[:, :MOST_VARIED]), params, checks=False)
    row = {"Markets": len(found.markets), "Largest": max(map(len, found.markets))}
    labels = " ".join(map(str, found.places["market"]))
    return row | found.tally.rename(str.capitalize).to_dict() | {"Market of each place": labels}


def robustness(variations: pd.DataFrame, found: Delineation) -> str:
    """Say which other specifications change the grouping."""
    groupings, tried = variations["Market of each place"], len(variations) - 1
    if not tried:
        return ""
    scope = f" of the first {MOST_VARIED} places" * (len(found.places) > MOST_VARIED)
    changed = variations["Markets"][groupings != groupings.iloc[0]]
    text = (
        f"The grouping{scope} is the same under {tried - len(changed)} of "
        f"{count(tried, 'other specification')} ([[table-robustness]])."
    )
    others = [f"{setting} ({count(n, 'market')})" for setting, n in changed.items()]
    return f"{text} It changes with {listing(others, 6)}." if others else text


def recorded(found: Delineation) -> dict[str, Any]:
    """Return the headline numbers."""
    tally = {f"pairs_{verdict.replace(' ', '_')}": n for verdict, n in found.tally.items()}
    sizes = {"places": len(found.places), "markets": len(found.markets)}
    return sizes | {"strict_markets": len(found.strict_markets)} | tally
