"""The study's answer, and the headline figures behind it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import BORDER, FEW_PLACES, LN_DISTANCE
from oneprice.core.errors import listing
from oneprice.core.formats import number, percent
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import estimates, long_run
from oneprice.studies.borders.estimates import ALL_PAIRS, chosen
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.readings import rejecting
from oneprice.studies.borders.sample import Panel, has_borders, main_panel, national_panel
from oneprice.studies.borders.shown import SCALE
from oneprice.studies.borders.spans import date

UNION, REJECTING, DISTANCE = "Union's effect", "Pairs that revert", "Log distance"
FORMATS: dict[Any, Any] = {
    UNION: "%",
    REJECTING: "%",
    "Mean dispersion": 2,
    DISTANCE: 2,
    "Border": 2,
}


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


def _on_borders(panel: Panel) -> str:
    if not (results := estimates.aggregate(panel, chosen(panel))):
        return ""
    frame = results.get(2, results[1]).to_frame().dropna(subset="coefficient")
    if (term := BORDER if BORDER in frame.index else LN_DISTANCE) not in frame.index:
        return ""
    row = frame.loc[term]
    clear = row["coefficient"] > 0 and row["pvalue"] <= panel.params.level
    caution = ""
    if clear and row["effective_places"] < FEW_PLACES:
        caution = " With so few places, the test can be too ready to find an effect."
    if term == LN_DISTANCE:
        verb = "move" if clear else "do not clearly move"
        unknown = " The effect of a border is not identified." * (2 in results)
        finding = f"Relative prices {verb} more between places that are further apart."
        return finding + caution + unknown
    if not clear:
        return "At equal distance, relative prices do not clearly move more across a border."
    within, across = estimates.pairs(panel).groupby("border")["dispersion"].mean()
    return (
        f"Borders separate markets: relative prices move {number(across / within, 1)} times as "
        f"much across them as within countries, and distance alone does not explain it.{caution}"
    )


def _on_union(panel: Panel) -> str:
    if (result := estimates.union(panel)) is None:
        return ""
    over_dates, over_countries = result.estimates.loc["log", "pvalue"] <= panel.params.level
    inside, outside = (
        f"{'fell' if after < before else 'rose'} by {percent(abs(after / before - 1))}"
        for before, after in result.means.to_numpy()
    )
    before, after = result.means.loc["union"]
    windows, early = estimates.union_windows(panel), ""
    if windows and windows[0].iloc[-1] < (before + after) / 2 < before:
        early = " Most of that fall had come by the time that the union began."
    weight = "could be chance"
    in_levels = result.estimates.drop(index="log")["pvalue"] <= panel.params.level
    absolute = " In absolute terms it could be chance." * bool(over_dates and not in_levels.any())
    if over_dates:
        weight = "is more than chance" + ", but may not hold for other countries" * (
            not over_countries
        )
    return (
        f"Between the periods before and after {date(panel.union_start)}, mean movements across "
        f"{panel.params.union} borders {inside} and those across other borders {outside}. "
        f"In proportion, the difference {weight}.{absolute}{early}"
    )


def _on_reversion(panel: Panel) -> str:
    table, group = long_run.roots(panel), long_run.panels(panel)[0].get(ALL_PAIRS)
    if table.empty:
        return "Whether price gaps close over time cannot be tested on these prices."
    if len(table) == 1:
        verb = "closes" if table["rejects"].item() else "is not shown to close"
        return f"The one price gap that can be tested {verb} over time."
    alone = f"{rejecting(table)} revert when tested alone, where chance would give one in twenty"
    if group is None:
        return f"{alone}."
    votes = group.rejections(panel.params.level)
    verdict = {
        4: "Price gaps close over time, at least between some of the places",
        0: "The panel tests find no evidence that price gaps close over time",
    }.get(votes, "The panel tests disagree on whether price gaps close over time")
    return f"{verdict}; {alone}."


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
    return row | {REJECTING: long_run.roots(panel)["rejects"].mean()}


def recorded(panel: Panel, national: Panel) -> dict[str, float]:
    """Return the headline figures under names for ``dvc metrics``."""
    figures = figures_of(panel, national).items()
    return {name.lower().replace("'s", "").replace(" ", "_"): value for name, value in figures}


def robustness(variations: pd.DataFrame) -> str:
    """Give the range of the headline figures over the specifications."""
    figures: dict[str, tuple[str, Callable[[float], str]]] = {
        "Border": (
            "the border's coefficient, on each measure's own scale,",
            partial(number, decimals=1),
        ),
        UNION: ("the union's proportional effect", percent),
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
