"""Faults in words: a sentence on each, and one finding on them all."""

from collections.abc import Iterable, Sequence
from typing import get_args

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.data.faults.record import Fault, Kind

_MOST_WORDS = 38
_LABELS = {
    "units": "a change of unit",
    "currencies": "another currency or unit",
    "inflation": "high inflation",
    "filler": "filler",
    "copies": "copied prices",
    "steps": "a sudden step",
    "spikes": "an isolated spike",
}
_DONE = {
    "converted": "converted",
    "left out": "left out",
    "kept": "kept",
    "trusted": "kept, as asked",
}


def sentence(fault: Fault) -> str:
    """Say what is wrong, where and when, and what was done."""
    seen = observation(fault)
    if fault.action == "converted":
        return f"{seen}; earlier prices were converted."
    if fault.kind == "inflation":
        return f"{seen}, so differences in money mostly measure inflation."
    if fault.kind == "currencies" and fault.action == "kept":
        return f"{seen}; nothing was converted."
    whole = fault.everywhere or fault.kind == "steps"
    return f"{seen}; {'the prices were' if whole else _amount(fault.prices)} {_DONE[fault.action]}."


def _amount(prices: int) -> str:
    return f"{count(prices, 'price')} {'was' if prices == 1 else 'were'}"


def observation(fault: Fault) -> str:
    """Say what is wrong, where and when, without a full stop."""
    place, when, factor = fault.places[0], _when(fault), _factor(fault.size)
    way = "rise" if fault.size > 1 else "fall"
    level = f"{factor} times" if fault.size > 1 else f"1/{factor} of"
    match fault.kind, fault.everywhere:
        case "units", True:
            late = f" (late in {listing(fault.others, 3)})" if fault.others else ""
            return (
                f"{_whose(fault)} {way} by a factor of {factor} {when}{late}, as at a "
                "redenomination or change of unit"
            )
        case "units", False:
            return f"{place} is at {level} its usual level {when}, as after a change of unit"
        case "steps", _:
            whose = "Prices" if fault.everywhere else f"Prices in {place}"
            return (
                f"{whose} {way} by a factor of {factor} {when} and stay there, which may be a "
                "shock or a change of unit"
            )
        case "currencies", True if fault.size == 1:
            return (
                "The prices are in each country's own currency, so exchange rates move their gaps"
            )
        case "currencies", True:
            return (
                f"Prices in {place} are {level} those in {fault.places[1]}, so the places seem to "
                "quote in different currencies or units"
            )
        case "currencies", False:
            return f"Prices in {place} are {level} the others', as in another currency or unit"
        case "inflation", _:
            return f"Prices rise by a factor of {factor} {when}"
        case "filler", _:
            return (
                f"{place} stays at {figure(fault.size)} {when} while other prices move, which "
                "looks like filler"
            )
        case "copies", _:
            return f"{place} is an exact copy of {fault.others[0]} {when}"
    return f"{place} has an isolated spike of {figure(fault.size)} {when}"


def _whose(fault: Fault) -> str:
    return f"Prices in {fault.places[0]}" if len(fault.places) == 1 else "Prices"


def finding(faults: Sequence[Fault]) -> str:
    """Say all in under 40 words, the gravest first, with as many names and dates as fit."""
    faults = in_order(faults)
    if len((whole := " ".join(map(sentence, faults))).split()) <= _MOST_WORDS:
        return whole
    groups: dict[tuple[str, str], list[Fault]] = {}
    for fault in faults:
        groups.setdefault((fault.kind, fault.action), []).append(fault)
    for named, dated in ((3, True), (2, True), (1, True), (1, False), (0, False)):
        clauses = [_clause(group, named, dated) for group in groups.values()]
        text = f"The data have {'; '.join(clauses)}."
        if len(text.split()) <= _MOST_WORDS:
            return text
    return f"The data have {listing(dict.fromkeys(_LABELS[kind] for kind, _ in groups), 7)}."


def _clause(faults: list[Fault], named: int, dated: bool) -> str:
    first = faults[0]
    label, done = _LABELS[first.kind], _DONE[first.action]
    if first.everywhere and first.kind == "currencies":
        return f"different currencies or units ({done})"
    if first.everywhere:
        dates = f" in {listing([fault.first for fault in faults], max(named, 1))}"
        return f"{label}{_when(first, ' ') if first.kind == 'inflation' else dates} ({done})"
    places = list(dict.fromkeys(place for fault in faults for place in fault.places))
    where = listing(places, named) if named else count(len(places), "place")
    one_span = len({(fault.first, fault.last) for fault in faults}) == 1
    when = _when(first, " ") if dated and one_span and first.kind != "currencies" else ""
    if dated and not one_span and len(faults) <= named:
        where = listing(f"{fault.places[0]} {_when(fault)}" for fault in faults)
    return f"{label} in {where}{when} ({done})"


def in_order(faults: Iterable[Fault]) -> list[Fault]:
    """Sort by kind, the gravest first, and then by the number of prices."""
    return sorted(
        faults,
        key=lambda fault: (
            get_args(Kind).index(fault.kind),
            0 if fault.everywhere else -fault.prices,
        ),
    )


def as_table(faults: Sequence[Fault]) -> pd.DataFrame:
    """Return a row for each fault."""
    rows = [
        (
            fault.kind,
            "All" if fault.everywhere and len(fault.places) != 1 else fault.places[0],
            fault.first,
            fault.last,
            fault.prices,
            fault.action,
            sentence(fault),
        )
        for fault in in_order(faults)
    ]
    return pd.DataFrame(
        rows, columns=["kind", "market", "first", "last", "prices", "action", "description"]
    )


def figure(value: float) -> str:
    """Write a price as a file would have it."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def _factor(size: float) -> str:
    rounded = float(f"{max(size, 1 / size):.2g}") if size > 0 else 0.0
    return figure(rounded)


def _when(fault: Fault, before: str = "") -> str:
    if fault.first == fault.last:
        return f"{before}in {fault.first}"
    return f"{before}from {fault.first} to {fault.last}"
