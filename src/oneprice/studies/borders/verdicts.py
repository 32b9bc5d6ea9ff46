"""The study's answer, and the headline figures behind it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import BORDER, LN_DISTANCE
from oneprice.core.errors import listing
from oneprice.core.formats import number, percent
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import currencies, estimates, long_run, prose, readings, union_prose
from oneprice.studies.borders.border_findings import border_finding, placebo_ratio
from oneprice.studies.borders.estimates import ALL_PAIRS, chosen
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.reversion_findings import reversion
from oneprice.studies.borders.sample import Panel, has_borders, main_panel, national_panel
from oneprice.studies.borders.shown import SCALE
from oneprice.studies.borders.spans import date
from oneprice.studies.borders.union_findings import UnionFinding, union_finding

UNION, REJECTING, DISTANCE = "Union's effect", "Pairs that revert", "Log distance"
LOCAL_BORDER, LOCAL_UNION = "Border in local currencies", "Union's effect in local currencies"
FORMATS: dict[Any, Any] = {
    **dict.fromkeys([UNION, LOCAL_UNION, REJECTING], "%"),
    **dict.fromkeys(["Mean dispersion", DISTANCE, "Border", LOCAL_BORDER], 2),
}
_FEW_PLACES = " With so few places, the test can be too ready to find an effect."


def answer(panel: Panel, national: Panel, *, simulated: bool = False) -> str:
    """Give the verdict in plain words."""
    parts = [_on_borders(panel), _on_union(national)]
    if not all(parts):
        parts.insert(2 if has_borders(panel) else 0, _on_reversion(panel))
    if panel.locations is None:
        parts.append("Without locations, the effects of distance and borders cannot be estimated.")
    if simulated:
        parts.insert(0, "These prices are simulated, and are no evidence about any country.")
    return " ".join(filter(None, parts))


def findings(panel: Panel, national: Panel, cities: Panel | None) -> list[str]:
    """Return the findings behind the answer, each with the check that it has passed or failed."""
    said = [
        prose.real_border(panel),
        prose.distance(panel),
        union_prose.timing(national),
        prose.real_by_good(cities) if cities else "",
        readings.panel_tests(panel),
    ]
    return [text for text in said if text]


def _on_borders(panel: Panel) -> str:
    found = border_finding(panel)
    if found.kind == "unidentified":
        return _on_distance(panel)
    if found.kind == "none":
        return "At equal distance, relative prices do not clearly move more across a border."
    ratio, local, placebo = (
        number(value, 1) for value in (found.total.ratio, found.local.ratio, placebo_ratio(panel))
    )
    moves = f"relative prices move {ratio} times as much across borders as within countries"
    if currencies.has_moving_rates(panel):
        moves += f" ({placebo} with placebo prices), and {local} times in local currencies"
    elif found.kind == "real":
        moves += f" ({placebo} with placebo prices)"
    opening = {
        "nominal": "No real border is found, only exchange rates",
        "mostly nominal": "The border is mostly the exchange rate",
        "real": "Borders separate markets",
        "undivided": "Borders separate markets, or exchange rates do (it is unclear which)",
    }[found.kind]
    caution = _FEW_PLACES if found.kind != "nominal" and found.local.border.few_places else ""
    return f"{opening}: {moves}.{caution}"


def _on_distance(panel: Panel) -> str:
    found, text = border_finding(panel), []
    if found.distance_matters:
        caution = _FEW_PLACES if found.local.distance.few_places else ""
        text.append(f"Relative prices move more between places that are further apart.{caution}")
    elif not np.isnan(found.local.distance.size):
        text.append("Relative prices do not clearly move more between places further apart.")
    if has_borders(panel) and estimates.can_regress(estimates.pairs(panel)):
        text.append("The effect of a border is not identified.")
    return " ".join(text)


def _on_union(panel: Panel) -> str:
    if (found := union_finding(panel)) is None:
        return ""
    borders, start = f"{panel.params.union} borders", date(panel.union_start)
    if not found.changed:
        return f"Against others, {borders} are not shown to have changed with the union."
    verb = "narrowed" if found.change.logs < 0 else "widened"
    if found.credited:
        size = percent(abs(found.change.proportion))
        scope = "" if found.general else " Other countries might not show the same."
        return f"Against others, {borders} {verb} by {size} with the union{_why(found)}.{scope}"
    if found.turning is None or (found.turning == panel.union_start and not found.dated):
        when = "but the change cannot be dated to the union"
    elif found.dated:
        when = f"but their currencies were not fixed in {start}, so no union explains it"
    else:
        side = "before" if found.turning < panel.union_start else "after"
        return (
            f"{borders} {verb} around {date(found.turning)}, {side} the union began{_why(found)}."
        )
    return f"{borders} {verb}{_why(found)}, {when}."


def _why(found: UnionFinding) -> str:
    rates = ", as exchange rates settled" if found.change.logs < 0 else ", through exchange rates"
    return {
        "exchange rates": rates,
        "prices": ", in prices themselves",
        "unknown": ", whether in prices or in exchange rates",
    }[found.cause]


def _on_reversion(panel: Panel) -> str:
    table, pooled = long_run.roots(panel), reversion(panel).get(ALL_PAIRS)
    if table.empty:
        return "Whether price gaps close over time cannot be tested on these prices."
    if len(table) == 1:
        verb = "closes" if table["rejects"].item() else "is not shown to close"
        return f"The one price gap that can be tested {verb} over time."
    alone = f"{readings.rejecting(table)} revert alone, where chance would give one in twenty"
    if pooled is None:
        return f"{alone}."
    if pooled.closes:
        return f"Price gaps close over time, at least between some of the places; {alone}."
    evidence = "only fragile evidence" if pooled.rejects else "no evidence"
    return f"The panel tests together give {evidence} that price gaps close over time; {alone}."


def headline(data: StudyData, params: Parameters) -> dict[str, float]:
    """Return the figures that the robustness table follows."""
    panel = main_panel(data, params)
    return figures_of(panel, national_panel(data, panel))


def figures_of(panel: Panel, national: Panel) -> dict[str, float]:
    """Return mean dispersion, the main coefficients, the union's effect and the share reverting."""
    row = {"Mean dispersion": SCALE * estimates.pairs(panel)["dispersion"].mean()}
    if results := estimates.aggregate(panel, chosen(panel)):
        coefficients = SCALE * results.get(2, results[1]).coefficients
        row |= {DISTANCE: coefficients.get(LN_DISTANCE, np.nan)}
        row |= {"Border": coefficients[BORDER]} if 2 in results else {}
    if result := estimates.union(national):
        row[UNION] = result.proportion
    if currencies.has_moving_rates(panel):
        if fit := estimates.aggregate(currencies.local(panel), chosen(panel)).get(2):
            row[LOCAL_BORDER] = SCALE * fit.coefficients[BORDER]
        if result := estimates.union(currencies.local(national)):
            row[LOCAL_UNION] = result.proportion
    return row | {REJECTING: long_run.roots(panel)["rejects"].mean()}


def recorded(panel: Panel, national: Panel) -> dict[str, float]:
    """Return the headline figures under names for ``dvc metrics``."""
    figures = figures_of(panel, national).items()
    return {name.lower().replace("'s", "").replace(" ", "_"): value for name, value in figures}


def robustness(variations: pd.DataFrame) -> str:
    """Give the range of the headline figures, in local currencies where those differ."""
    border = LOCAL_BORDER if LOCAL_BORDER in variations else "Border"
    union = LOCAL_UNION if LOCAL_UNION in variations else UNION
    figures: dict[str, tuple[str, Callable[[float], str]]] = {
        border: (
            f"the {border.lower()}, on each measure's own scale,",
            partial(number, decimals=1),
        ),
        union: (f"the {union.lower()}", percent),
        REJECTING: ("the share of pairs that reject a unit root", percent),
    }
    parts = []
    for name, (words, show) in figures.items():
        if name in variations and variations[name].count() > 1:
            low, high = map(show, variations[name].agg(["min", "max"]))
            parts.append(
                f"{words} {f'stays at {low}' if low == high else f'runs from {low} to {high}'}"
            )
    text = f"Over {len(variations)} specifications, {listing(parts)} ([[table-robustness]])."
    return text if parts else ""
