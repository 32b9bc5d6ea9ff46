"""Results as tables for a report: headings in words, and gaps in percent."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from oneprice.change.wording import gap_text
from oneprice.core.formats import MISSING, number, percent, period_name
from oneprice.core.frames import captioned

if TYPE_CHECKING:
    from oneprice.change import AdjustmentSpeed, BeforeAfter, IntegrationPath

_MOST_PLACES = 10


def _table(
    columns: Mapping[str, Any], name: str, caption: str, note: str = "", **formats: Any
) -> pd.DataFrame:
    """Make a table; `formats` go by the start of a heading."""
    frame = pd.DataFrame({heading: list(values) for heading, values in columns.items()})
    frame = frame.set_index(frame.columns[0])
    by_heading = {one: how for one in frame for key, how in formats.items() if one.startswith(key)}
    return captioned(frame, name, caption, note, dict.fromkeys(frame, 3) | by_heading)


def _dates(changes: pd.DataFrame) -> dict[str, Any]:
    ends = zip(changes["low"], changes["high"], strict=True)
    return {
        "From": changes["at"].map(period_name),
        "Interval": [f"{period_name(low)} to {period_name(high)}" for low, high in ends],
    }


def of_path(path: "IntegrationPath") -> list[pd.DataFrame]:
    """Tabulate the changes in the spread and in the half-life, where there are any."""
    tables, steps = [], path.steps
    if len(steps):
        columns = {
            **_dates(steps),
            "Gap before": np.expm1(steps["before"]),
            "Gap after": np.expm1(steps["after"]),
            "Shared shocks, after over before": steps["turbulence"],
            "Put down to turbulence": np.where(steps["at"].isin(path.turbulent["at"]), "yes", "no"),
            "Places that stand out": [
                ", ".join(map(str, one)) or "none" for one in steps["places"]
            ],
        }
        tables.append(_table(columns, "changes", "Changes in the typical gap", Gap=".1%", Shared=2))
    if len(steps := path.speed_changes):
        columns = {
            **_dates(steps),
            "Half-life before": steps["before"],
            "Half-life after": steps["after"],
        }
        caption = f"Changes in the half-life of gaps, in {path.unit}s"
        tables.append(_table(columns, "speed-changes", caption, Half=1))
    return tables


def of_sides(found: "BeforeAfter") -> list[pd.DataFrame]:
    """Tabulate the three measures on each side, and the places whose gaps changed most."""
    rows = {
        "Typical gap between two places": gap_text,
        f"Half-life of a gap, {found.unit}s": lambda value: number(value, 1),
        f"Share of a move in {found.source} that arrives by {found.unit} {found.horizon}": percent,
    }
    columns: dict[str, Any] = {"Measure": rows}
    for side in ("before", "after"):
        values = found.measures[[side, f"{side}_low", f"{side}_high"]].to_numpy()
        columns[side.capitalize()] = [
            MISSING if np.isnan(row[0]) else "{} ({} to {})".format(*map(text, row))
            for text, row in zip(rows.values(), values, strict=True)
        ]
    columns["P-value of no change"] = found.measures["pvalue"]
    note = " ".join(["Intervals are in parentheses.", *found.notes])
    tables: list[pd.DataFrame] = [
        _table(columns, "before-after", "The two sides compared", note, P="p")
    ]
    if len(places := found.places) > 2:
        most = np.log(places["ratio"]).abs().nlargest(_MOST_PLACES).index
        places = places[places.index.isin(most)]
        columns = {
            "Place": places.index,
            "Gap before": np.expm1(places["before"]),
            "Gap after": np.expm1(places["after"]),
            "Stands out": places["stands_out"].map({1: "came loose", -1: "joined", 0: "no"}),
        }
        caption = "The places whose typical gap to the others changed most"
        tables.append(_table(columns, "places", caption, Gap=".1%"))
    return tables


def of_speed(fit: "AdjustmentSpeed") -> list[pd.DataFrame]:
    """Tabulate the coefficients."""
    table = fit.coefficients
    columns = {
        "Term": fit.terms_in_words,
        "Coefficient": table["estimate"],
        "Standard error": table["std_error"],
        "P-value": table["pvalue"],
    }
    if not fit.placebos.empty:
        columns["P-value against placebos"] = table["placebo_pvalue"]
    note = " ".join(
        [f"From {fit.nobs:,} changes in a gap. Each route has its own constant.", *fit.notes]
    )
    return [_table(columns, "speed", "What the change in a gap depends on", note, P="p")]
