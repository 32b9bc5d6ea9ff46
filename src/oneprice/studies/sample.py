"""The steps from tidy prices to a sample that every study shares, and how it reports them."""

from collections.abc import Sequence
from typing import Any, Literal, TypeVar

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, period_name
from oneprice.data.screen import find_spikes, mask_spikes
from oneprice.report.exhibits import Table

Spikes = Literal["keep", "mask"]
Values = TypeVar("Values", pd.Series, pd.DataFrame)


def bounds(params: Any, start: Any = None, end: Any = None) -> tuple[Any, Any]:
    """Return the parameters' first and last period, or for "auto" the data set's own."""
    return (
        start if params.start == "auto" else params.start,
        end if params.end == "auto" else params.end,
    )


def trimmed(values: Values) -> Values:
    """Return a series or a panel from its first value to its last."""
    return values.loc[values.first_valid_index() : values.last_valid_index()]


def left_out_of(rows: Sequence[tuple[Any, bool, int, str]]) -> pd.DataFrame:
    """Tabulate each market that loses prices: whether it stays, how many it loses, and why."""
    frame = pd.DataFrame(rows, columns=["market", "kept", "observations", "reason"])
    return frame.astype({"kept": bool, "observations": int})


def screened(prices: pd.DataFrame, rule: Spikes) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the prices with suspected errors kept or masked, and the list of them."""
    spikes = find_spikes(prices)
    return mask_spikes(prices, spikes) if rule == "mask" else prices, spikes


def screening_report(
    spikes: pd.DataFrame, rule: Spikes, left_out: pd.DataFrame, noun: str = "market"
) -> list[str | Table]:
    """Say what looks like an error in the prices, and what was left out."""
    return [*spikes_report(spikes, rule, noun), *left_out_report(left_out, noun)]


def spikes_report(spikes: pd.DataFrame, rule: Spikes, noun: str = "market") -> list[str | Table]:
    """Say what the screen for data errors found, and what was done with it."""
    if spikes.empty:
        return ["No price is an isolated spike, the mark of a typing error."]
    treatment = "kept as published" if rule == "keep" else "treated as missing"
    frame = spikes.rename(columns={"value": "Price", "market": noun}).rename(columns=str.capitalize)
    return [
        f"The screen for faults found {count(len(spikes), 'isolated spike')} "
        f"([[table-spikes]]), {treatment} here.",
        Table(
            name="spikes",
            frame=frame.assign(Period=frame["Period"].map(period_name)),
            caption="Isolated spikes: prices far from neighbours that agree with each other",
            decimals=2,
            folded=True,
        ),
    ]


def left_out_report(left_out: pd.DataFrame, noun: str = "market") -> list[str | Table]:
    """List what a sample leaves out, given rows as `left_out_of` returns them."""
    if left_out.empty:
        return []
    headings = {"kept": "In the sample", "observations": "Prices left out", "reason": "Why"}
    headings["market"] = noun
    amounts = {"altogether": int((~left_out["kept"]).sum()), "in part": int(left_out["kept"].sum())}
    lost = listing(f"{count(n, noun)} {how}" for how, n in amounts.items() if n)
    return [
        f"The sample leaves out {lost}; [[table-left-out]] gives the reasons.",
        Table(
            name="left-out",
            frame=left_out.rename(columns=headings).rename(columns=str.capitalize),
            caption="What was left out of the sample, and why",
            folded=True,
        ),
    ]
