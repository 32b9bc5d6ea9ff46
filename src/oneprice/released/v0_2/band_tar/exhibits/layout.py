"""How the study's tables are laid out."""

from collections.abc import Mapping
from typing import Any

from oneprice.report.exhibits import Format
from oneprice.studies.band_tar.analysis import Routes
from oneprice.studies.band_tar.exhibits.layout import with_interval

_MONEY = ("Threshold", "Mean margin", "Mean cost", "Excess θ", "Transfer cost", "Mean")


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
