"""The first screen: the answer, and the findings behind it."""

import numpy as np

from oneprice.borders.effects import Effect
from oneprice.borders.pairs import ALL_PAIRS
from oneprice.borders.tables import thousandths
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.studies.borders.conclusions import (
    Borders,
    Change,
    Conclusions,
    Gaps,
    Goods,
    UnionVerdict,
)
from oneprice.studies.borders.sample.panel import Panel, in_words

_MOST_WORDS, _MOST_FINDINGS = 50, 5
_FEW_PLACES = " So few places make this less sure."
_OF_MOVEMENT = " thousandths of movement in a price gap"
_OPENINGS = {
    "nominal": "No real border is found, only exchange rates",
    "mostly nominal": "The border is mostly the exchange rate",
    "real": "Borders separate markets",
    "undivided": "Borders separate markets, or exchange rates do",
}


def answer(found: Conclusions) -> str:
    """Give the verdict in plain words."""
    return " ".join(_verdicts(found)[0])


def scope(panel: Panel, are_indices: bool) -> str:
    """Name the kind of prices, the places and the years."""
    where = listing(panel.logs.columns, 7)
    if panel.locations is not None and panel.has_borders:
        countries = listing(panel.locations["country"].unique(), 12)
        where = f"{count(panel.logs.shape[1], 'place')} in {countries}"
    return f"{'Consumer price indices' if are_indices else 'Prices'} of {where}, {panel.whole}"


def findings(found: Conclusions) -> list[str]:
    """Return what the answer had no room for, then the claims that it rests on."""
    claims = [
        *_verdicts(found)[1],
        border(found.borders),
        timing(found.union),
        distance(found.borders),
        panel_tests(found.gaps),
        goods(found.goods),
    ]
    return [claim for claim in claims if claim][:_MOST_FINDINGS]


def _verdicts(found: Conclusions) -> tuple[list[str], list[str]]:
    """Return the verdicts that fit the answer, and those left over. Each keeps its caveat."""
    panel = found.borders.readings.panel
    parts = [_on_borders(found.borders), _on_union(found.union)]
    if not all(parts):
        parts.insert(2 if panel.has_borders else 0, _on_gaps(found.gaps))
    if panel.locations is None:
        parts.append("Without locations, distance and borders cannot be judged.")
    if found.simulated:
        parts.insert(0, "These prices are simulated, not evidence.")
    parts = [part for part in parts if part]
    fitting = int(np.sum(np.cumsum([len(part.split()) for part in parts]) <= _MOST_WORDS))
    return parts[:fitting], parts[fitting:]


def _on_borders(found: Borders) -> str:
    panel, total, local = found.readings[:3]
    if found.kind == "none":
        return "At equal distance, price gaps do not clearly move more across a border."
    if found.kind != "unidentified":
        ratio = number(total.ratio, 1)
        moves = f"price gaps move {ratio} times as much across borders as within countries"
        if panel.log_rates is not None:
            moves += f", and {number(local.ratio, 1)} times in local currencies"
        caution = _FEW_PLACES if found.kind != "nominal" and local.border.few_places else ""
        return f"{_OPENINGS[found.kind]}: {moves}.{caution}"
    text = []
    if found.distance_matters:
        caution = _FEW_PLACES if local.distance.few_places else ""
        text.append(f"Price gaps move more between places that are further apart.{caution}")
    elif not np.isnan(local.distance.size):
        text.append("Price gaps do not clearly move more between places further apart.")
    if panel.has_borders and not np.isnan(total.across):
        text.append("The effect of a border is not identified.")
    return " ".join(text)


def _on_union(found: UnionVerdict | None) -> str:
    if found is None:
        return ""
    borders, narrowed = f"{found.name} borders", found.change.logs < 0
    if not found.changed:
        return f"Against others, {borders} are not shown to have changed with the union."
    verb = "narrowed" if narrowed else "widened"
    why = {
        "exchange rates": "as exchange rates settled" if narrowed else "through exchange rates",
        "prices": "in prices themselves",
        "unknown": "whether in prices or in exchange rates",
    }[found.cause]
    if found.credited:
        size = percent(abs(np.expm1(found.change.logs)))
        scope = "" if found.general else " Other countries might differ."
        return f"Against others, {borders} {verb} by {size} with the union, {why}.{scope}"
    if found.dated:
        unfixed = f"their currencies were not fixed in {in_words(found.start)}"
        return f"{borders} {verb}, {why}, but {unfixed}, so no union explains it."
    if found.turning is None or found.turning == found.start:
        return f"{borders} {verb}, {why}, but the change cannot be dated to the union."
    side = "before" if found.turning < found.start else "after"
    return f"{borders} {verb} around {in_words(found.turning)}, {side} the union began, {why}."


def _on_gaps(found: Gaps) -> str:
    if found.pairs == 0:
        return "Whether price gaps close over time cannot be tested on these prices."
    if found.pairs == 1:
        verb = "closes" if found.reverting else "is not shown to close"
        return f"The one price gap that can be tested {verb} over time."
    alone = (
        f"{found.reverting:,} of {found.pairs:,} pairs revert alone (chance gives one in twenty)"
    )
    if (pooled := found.groups.get(ALL_PAIRS)) is None:
        return f"{alone}."
    if pooled.closes:
        return f"Price gaps close over time, at least some of them; {alone}."
    evidence = "only fragile evidence" if pooled.rejects else "no evidence"
    return f"Together the places give {evidence} that price gaps close; {alone}."


def _adds(effect: Effect, unit: str = "") -> str:
    verb = "adds" if effect.size >= 0 else "subtracts"
    return f"{verb} {thousandths(abs(effect.size), 2)}{unit} ({p_equals(effect.pvalue)})"


def border(found: Borders) -> str:
    """Set what a border adds beside what it adds to placebo prices, and in local currencies."""
    if found.kind == "unidentified":
        return ""
    read = found.readings
    text = (
        f"A border {_adds(read.total.border, _OF_MOVEMENT)}, against "
        f"{thousandths(read.placebos['border'].mean(), 2)} with unrelated placebo prices"
    )
    if read.panel.log_rates is not None:
        text += f". In local currencies it {_adds(read.local.border)}"
    if read.without_seasons and found.kind in ("real", "mostly nominal"):
        text += f", or {thousandths(read.without_seasons.border.size, 2)} without seasons"
    return f"{text}."


def distance(found: Borders) -> str:
    """Say what distance adds, once it cannot stand in for exchange rates."""
    read = found.readings
    if np.isnan(read.local.distance.size):
        return ""
    prices = "" if read.panel.log_rates is None else " in local currencies"
    return (
        f"Doubling the distance {_adds(read.local.distance, ' thousandths' + prices)}, "
        f"against {thousandths(read.local_placebos['distance'].mean(), 2)} with placebo prices."
    )


def signed(change: Change) -> str:
    """Write a change as a percentage, with its sign and its p-value."""
    proportion = np.expm1(change.logs)
    return f"{'+' if proportion >= 0.005 else ''}{percent(proportion)} ({p_equals(change.pvalue)})"


def timing(found: UnionVerdict | None) -> str:
    """Set the change at the union's start beside that at other dates."""
    if found is None:
        return ""
    if found.start not in found.steps:
        return "There are too few prices near the union's start to date any change."
    at_start = signed(found.steps[found.start])
    text = f"Relative to others, the union's borders changed by {at_start} when it began"
    if found.turning not in (None, found.start):
        change = signed(found.steps[found.turning])
        return f"{text}; a made-up start in {in_words(found.turning)} gives {change}."
    if not found.placebos:
        return f"{text}; the sample is too short for a placebo date."
    return (
        f"{text}; of {count(found.placebos, 'earlier placebo date')}, "
        f"{found.false_alarms or 'none'} shows a clear change of half that size or more."
    )


def panel_tests(found: Gaps) -> str:
    """Say in which groups gaps are shown to close, or which checks a rejection fails."""
    if not (groups := found.groups):
        return "There are too few places, or too many holes in their prices, for a panel test."
    if closing := [f"“{name}”" for name, group in groups.items() if group.closes]:
        return (
            f"Both panel tests reject a unit root for {listing(closing, 3)}, allowing for changing "
            "volatility, so some of those gaps close ([[table-panels]])."
        )
    if not (fragile := [name for name, group in groups.items() if group.rejects]):
        return "In no group of places are price gaps shown to close over time ([[table-panels]])."
    name = min(fragile, key=lambda name: (len(groups[name].fails), name))
    checks = {
        "demeaning": "with their common movement left in",
        "turbulence": f"without the turbulence of {groups[name].spell}",
        "many groups": f"among {len(groups)} groups tried",
    }
    fails = ", nor ".join(checks[check] for check in groups[name].fails)
    return f"Gaps are not shown to close: both panel tests reject for “{name}”, but not {fails}."


def goods(found: Goods | None) -> str:
    """Say for how many goods the cities' border is left in local currencies, and how much of it."""
    if found is None:
        return ""
    local, total = (
        thousandths(one.border.size) for one in (found.pooled.local, found.pooled.total)
    )
    blur = ", a size blurred by the countries' unequal dispersion" if found.blurred else ""
    return (
        f"Between US and Canadian cities, some real border shows for {found.real} of {found.tried} "
        f"goods: pooled, {local} of its {total} thousandths remain in local currencies{blur}."
    )
