"""The grouping, and the verdict in words."""

import warnings
from collections.abc import Hashable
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


def names(places: list[Hashable], most: int = 8) -> str:
    """List places, with semicolons if their own names hold commas."""
    if len(places) > most or not any("," in str(place) for place in places):
        return listing(places, most)
    return "; ".join(map(str, places))


def inside(found: Delineation) -> pd.Series:
    """Say for each pair whether it was put in one market."""
    market = found.places["market"]
    return pd.Series([market[a] == market[b] for a, b in found.pairs.index], found.pairs.index)


def answer(found: Delineation) -> str:
    """State the grouping, and how far the evidence carries it."""
    places, shared = len(found.places), [market for market in found.markets if len(market) > 1]
    within, between = (found.pairs["verdict"][inside(found) == side] for side in (True, False))
    if found.tally[TOO_LITTLE] == len(found.pairs):
        text = f"The prices are too few to say whether these {places} places share a market."
    elif len(found.markets) == 1:
        text = (
            f"On their prices, {'both' if places == 2 else f'all {places}'} places form one market."
        )
    elif not shared:
        text = f"The prices show no market that any two of these {places} places share."
    else:
        largest = sorted(shared, key=len, reverse=True)[:3]
        alone = len(found.markets) - len(shared)
        text = (
            f"The prices group these {places} places into {count(len(shared), 'shared market')}"
            f"{', the largest being' * (len(shared) > 3)}: "
            + ", ".join(f"({names(market, 5)})" for market in largest)
            + (f". The other {count(alone, 'place')} could be tied to none." if alone else ".")
        )
    if weak := int((within != SAME).sum()):
        how = "conflict" if (within == CONFLICTING).sum() == weak else "conflict or show no link"
        text += (
            f" The evidence is not unanimous: for {weak:,} of the {count(len(within), 'pair')} "
            f"within a market the tests {how}."
        )
    if len(between) and found.tally[TOO_LITTLE] < len(found.pairs):
        text += _boundaries(int((between == SEPARATE).sum()), len(between))
    return " ".join([text, *(note for note in found.notes if note.startswith("Only"))])


def _boundaries(separate: int, pairs: int) -> str:
    if separate == 0:
        return " No pair is shown to be separate, so the true market may well be wider."
    which = "All" if separate == pairs else f"{separate:,}"
    if pairs == 1:
        return " The one pair across a boundary is shown to be separate."
    return f" {which} of the {pairs:,} pairs across a boundary are shown to be separate."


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
    cores = [f"({names(market, 5)})" for market in found.strict_markets if len(market) > 1]
    return (
        "If every pair in a market must be free of conflict, "
        + (f"the groups that remain are {listing(cores, 4)}" if cores else "no group remains")
        + " ([[table-markets]])."
    )


def leaders_finding(found: Delineation, level: float) -> str:
    """Name the price leaders, or say why there is none."""
    sentences = []
    shared = [pair for pair in zip(found.markets, found.leaders, strict=True) if len(pair[0]) > 1]
    for market, leader in shared[:3]:
        pvalues = found.places.loc[market, "adjustment_pvalue"]
        which = "the market" if len(shared) == 1 else f"the market of {market[0]}"
        if leader is not None:
            sentences.append(f"{leader} leads {which}: its price alone shows no response to gaps")
        elif pvalues.isna().any():
            sentences.append(f"The places in {which} share too few periods to look for a leader")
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
