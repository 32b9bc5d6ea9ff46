"""The tables of a classification, with headings in words and what a report prints around them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED, STATES
from oneprice.core.errors import InputError
from oneprice.core.formats import period_name
from oneprice.core.half_lives import period_unit
from oneprice.core.summary import TidyFrame

if TYPE_CHECKING:
    from oneprice.convergence.classification import Classification

_SYMBOLS = {"lambda": "λ", "gamma": "γ", "gamma_b": "γB", "delta": "δ"}


def described(frame: pd.DataFrame, **about: Any) -> pd.DataFrame:
    """Return a frame that carries its ``name``, ``caption``, ``note`` and ``formats``."""
    table = TidyFrame(frame)
    table.attrs = about
    return table


def check_whole(result: "Classification") -> None:
    """Refuse a classification that left out the paper's states and the flags."""
    if result.call and result.arguments["states_only"]:
        raise InputError(
            "With states_only=True there are only the states, and this needs the tests behind "
            "them. Classify without it."
        )


def shares(
    result: "Classification", noun: str, beside: Mapping[str, Mapping[str, float]]
) -> pd.DataFrame:
    """Return the share in each state, by rule."""
    table = result.to_frame().dropna(subset="state")
    conventional = table["conventional"].map({True: INTEGRATED, False: NOT_INTEGRATED})
    rules = {"Calibrated rule": table["state"]} if result.rule == "calibrated" else {}
    if not (result.indices and rules):
        rules |= {"Paper's rule": table["paper_state"], "Conventional test": conventional}
    rows = {
        rule: {state: (states == state).mean() for state in STATES}
        for rule, states in rules.items()
    }
    rows.get("Conventional test", {}).pop(CONVERGING, None)
    rows |= {label: dict(shares) for label, shares in beside.items() if shares}
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Rule")).rename(columns=str.capitalize)
    return described(
        frame,
        name="shares",
        caption=f"The share of the {len(table):,} {noun}s in each state",
        note="The conventional test knows no trend: it asks only if the gap is stationary around "
        "parity, with or without a break. A steady drift far from parity can pass it.",
        formats=dict.fromkeys(frame.columns, "%"),
    )


def estimates(result: "Classification", noun: str) -> pd.DataFrame:
    """Return each market's accepted model: the paper's table 1."""
    table = result.to_frame().dropna(subset="state")
    columns = {
        ("", "State"): table["state"],
        ("", "Model"): table["model"],
        ("", "P-value"): [fit.pvalue_text for fit in result.fits.values()],
    }
    for name, symbol in _SYMBOLS.items():
        if table[name].notna().any():
            columns |= {(symbol, "est."): table[name], (symbol, "s.e."): table[f"{name}_error"]}
    source = "interpolated in the paper's tables"
    if result.rule == "calibrated":
        source = (
            f"from up to {result.settings['replications']:,} walks, fewer once the test cannot "
            f"reject; simulated fits that failed: {int(table['failed_replications'].sum()):,}"
        )
    return described(
        _by_market(pd.DataFrame(columns), noun),
        name="estimates",
        caption=f"The model that describes each {noun}, and its unit-root test",
        note=f"The p-value is that of a unit root, {source}.",
        formats={"State": _on_one_line},
    )


def routes(result: "Classification", noun: str) -> pd.DataFrame:
    """Return how each market came to its state."""
    unit = period_unit(result.gaps.index)
    table = result.to_frame().dropna(subset="state")
    columns = {
        "State": table["state"],
        "Steps": table["steps"],
        "By the paper's rule": table["paper_state"],
        "Half-life": table["half_life"].where(table["state"] != NOT_INTEGRATED),
        "First gap": table["first_gap"],
        "Last gap": table["last_gap"],
        "Lasting gap": table["lasting_gap"],
        "Diverging": table["diverging"],
        "Seasonal": table["seasonal"],
    }
    if result.indices:
        for heading in ("By the paper's rule", "First gap", "Last gap", "Lasting gap", "Diverging"):
            del columns[heading]
    if result.settings["break_window"]:
        columns["New regime from"] = table["break_date"].map(period_name, na_action="ignore")
        columns["The gap moved"] = table["break_effect"].replace("", None)
    return described(
        _by_market(pd.DataFrame(columns), noun),
        name="routes",
        caption=f"Each {noun}'s route through the steps, its half-life and its break",
        note=f"The half-life of a deviation from the path is in {unit}s. A gap is lasting "
        "if it is stationary around a constant, and diverging if around a trend that grows. The "
        "first and last gaps are median logs over a seventh of the periods.",
        formats=dict.fromkeys(["State", "By the paper's rule"], _on_one_line) | {"Half-life": 1},
        decimals=2,
    )


def converging(result: "Classification", noun: str) -> pd.DataFrame:
    """Return where the converging markets began, and how fast they move."""
    unit = period_unit(result.gaps.index)
    table = result.to_frame()[result.states == CONVERGING].sort_values("starting_gap")
    speed = f"Gap closed each {unit}"
    headings = {
        "direction": "Direction",
        "starting_gap": "Starting gap",
        "speed": speed,
        "half_life": f"Half-life of a shock, {unit}s",
        "conventional": "Conventionally integrated",
    }
    return described(
        _by_market(table[list(headings)].rename(columns=headings), noun),
        name="converging",
        caption=f"The converging {noun}s",
        note="The starting gap is the fitted price over the benchmark's, less one.",
        formats={"Starting gap": ".1%", speed: ".2%"},
        decimals=1,
    )


def _by_market(frame: pd.DataFrame, noun: str) -> pd.DataFrame:
    return frame.rename_axis(index=noun.capitalize())


def _on_one_line(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def remarks(result: "Classification", noun: str) -> pd.DataFrame:
    """Return the reason for each region that has no state, or a doubtful fit."""
    notes = result.to_frame()["note"]
    frame = _by_market(notes[notes != ""].to_frame("Remark"), noun)
    return described(frame, name="remarks", caption="Doubtful and failed fits")
