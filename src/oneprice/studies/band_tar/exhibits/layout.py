"""How the study's tables are laid out."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from oneprice.report.exhibits import Format
from oneprice.studies.band_tar.analysis import Routes

Rows = Mapping[Any, Mapping[Any, Any]]

_MONEY = ("Threshold", "Mean margin", "Mean cost", "Excess θ", "Transfer cost", "Mean")


def frame_of(rows: Rows, *stubs: str) -> pd.DataFrame:
    """Return a table's frame. Headings given as pairs make two rows; the stub is the route."""
    frame = pd.DataFrame(rows.values()).dropna(axis="columns", how="all")
    if any(isinstance(column, tuple) for column in frame.columns):
        pairs = [column if isinstance(column, tuple) else ("", column) for column in frame.columns]
        frame.columns = pd.MultiIndex.from_tuples(pairs)
    return frame.set_axis(pd.Index(list(rows)).set_names(["Route", *stubs]))


def with_interval(heading: str, *values: float) -> dict[Any, float]:
    """Return the three columns of an estimate and its interval."""
    return dict(zip([(heading, part) for part in ("Estimate", "From", "To")], values, strict=True))


def fit_columns(row: Mapping[str, Any]) -> dict[Any, Any]:
    """Return the columns of a fit, given as a row of a ranking."""
    return {
        "Changes": row["nobs"],
        **with_interval("Threshold", row["threshold"], row["threshold_low"], row["threshold_high"]),
        **with_interval("Half-life", row["half_life"], row["half_life_low"], row["half_life_high"]),
        ("Half-life", "Line"): row["line_half_life"],
        ("Linearity", "p"): row["linearity_pvalue"],
        "Set aside": row["doubt"] or None,
    }


def formats(routes: Routes) -> dict[Any, Format]:
    """Return the formats of the headings that the tables share."""
    shared: dict[Any, Format] = {"p": "p", "Half-life": 1, "Rank": 0, "Obs.": 0, "Lags": 0}
    return shared | dict.fromkeys(_MONEY, routes.decimals)


def units(routes: Routes) -> str:
    """Name the units of a table."""
    return f"Amounts are in {routes.money}, and half-lives in {routes.model.unit}s."
