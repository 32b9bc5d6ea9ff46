"""The grouping under the study's parameters, and what it says of pairs and leaders."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.data.dataset import StudyData
from oneprice.delineation.verdict.pairs import CONFLICTING, SAME, SEPARATE, TOO_LITTLE
from oneprice.delineation.verdict.path import delineate
from oneprice.delineation.verdict.results import Delineation
from oneprice.studies.delineation.opening import answer
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Sample, prepare

__all__ = ["answer"]  # Released notebooks call it here.

MOST_VARIED = 30


def options(sample: Sample, params: Parameters) -> dict[str, Any]:
    """Return the arguments of `delineate` that the study's parameters set."""
    return {
        "seasons": sample.seasons,
        "factors": sample.inputs,
        "horizon": None if params.horizon == "auto" else params.horizon,
        "lags": params.lags,
        "max_lags": None if params.max_lags == "auto" else params.max_lags,
        "level": params.level,
        "adjustment": params.adjustment,
        "proportional": params.proportional,
        "gaps": params.gaps,
        "spikes": "keep",  # The sample has been screened already.
        "order": params.order,
        "windows": params.windows,
        "seed": params.seed,
    }


def placebo(sample: Sample) -> pd.DataFrame:
    """Return prices that share no market with the sample's: other goods, or its own backwards."""
    logs, others = sample.logs, sample.other_goods
    if others is not None and has_other_goods(sample):
        return others
    return logs.iloc[::-1].set_axis(logs.index).add_suffix(", backwards")


def has_other_goods(sample: Sample) -> bool:
    """Say whether some unrelated good shares periods enough with some place."""
    if sample.other_goods is None:
        return False
    shared = (
        sample.logs.notna().T.astype(int) @ sample.other_goods.reindex(sample.logs.index).notna()
    )
    return bool((shared >= FEW_OBSERVATIONS).any(axis=None))


def grouped(sample: Sample, params: Parameters, checks: bool = True) -> Delineation:
    """Run `delineate` with the study's parameters."""
    with warnings.catch_warnings():
        # The report carries the warning on a short sample in its answer.
        warnings.filterwarnings("ignore", "Only .* observations")
        return delineate(
            sample.logs,
            placebo=placebo(sample) if checks else None,
            checks=checks,
            replications=params.replications if checks else 0,
            **options(sample, params),
        )


def names(places: Sequence[Hashable], most: int = 8) -> str:
    """List places, with semicolons if their own names hold commas."""
    if len(places) > most or not any("," in str(place) for place in places):
        return listing(places, most)
    return "; ".join(map(str, places))


def _groups(markets: list[list[Hashable]]) -> str:
    return listing((f"{{{names(market, 5)}}}" for market in markets), 4)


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


def _leader(found: Delineation, market: list[Hashable], which: str, level: float) -> str:
    places = found.places.loc[market]
    pvalues, hopeful = places["adjustment_pvalue"], list(places.index[places["leads_at_first"]])
    if hopeful and hopeful[0] in found.leaders:
        return f"{hopeful[0]} leads {which}: its price alone shows no response to gaps"
    if hopeful:
        return f"No price clearly leads {which}: {hopeful[0]} does only with some numbers of lags"
    if pvalues.isna().any():
        return f"No leader can be sought in {which}: periods are few, or a price is a copy"
    if still := list(pvalues.index[pvalues > level]):
        return f"No single price leads {which}: {names(still, 4)} show no clear response to gaps"
    return f"No price leads {which}: each responds to the gaps"


def leaders_finding(found: Delineation, level: float) -> str:
    """Name the price leaders, or say why there is none."""
    shared = [market for market in found.markets if len(market) > 1]
    sentences = [
        _leader(
            found, market, "the market" if len(shared) == 1 else f"{{{names(market, 3)}}}", level
        )
        for market in shared[:3]
    ]
    return f"{'. '.join(sentences)} ([[table-markets]])." if sentences else ""


def headline(data: StudyData, params: Parameters) -> dict[str, Any]:
    """Return one row of the robustness table, for the first thirty places."""
    sample = prepare(data, params)
    found = grouped(replace(sample, logs=sample.logs.iloc[:, :MOST_VARIED]), params, checks=False)
    row = {"Markets": len(found.counted_markets), "Largest": max(map(len, found.markets))}
    labels = " ".join(map(str, found.places["market"]))
    return row | found.tally.rename(str.capitalize).to_dict() | {"Market of each place": labels}


def robustness(variations: pd.DataFrame, found: Delineation) -> str:
    """Say which other specifications change the grouping."""
    groupings, tried = variations["Market of each place"], len(variations) - 1
    if not tried:
        return ""
    scope = f" of the first {MOST_VARIED} places" if len(found.places) > MOST_VARIED else ""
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
    sizes = {"places": len(found.places), "markets": len(found.counted_markets)}
    return sizes | {"strict_markets": len(found.strict_markets) - len(found.uncounted)} | tally
