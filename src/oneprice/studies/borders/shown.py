"""What the study's exhibits have in common: names, units and the layout of a coefficient."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import BorderRegression
from oneprice.borders.union import UnionEffect
from oneprice.core.formats import MISSING, count, number, percent
from oneprice.report.exhibits import Format
from oneprice.studies.borders.sample import Panel

# Dispersion is shown in thousandths, as in the paper.
SCALE = 1000
UNFOLDED_ROWS = 30
WIDEST = 1e6
NOT_IDENTIFIED = "not identified"
FORMATS: dict[Any, Format] = {"p": "p", "Adj. R²": 3, "Pairs": 0}
ERRORS = (
    "Coefficients are multiplied by 1,000, except that of exchange-rate volatility. Every place "
    "has a dummy. Dyadic errors allow pairs that share a place to be correlated, and are blank "
    "where their variance comes out negative. The p-value uses the dyadic variance, or half of "
    "White's if that is larger, and allows for the noise in both."
)
_TERMS = {
    "ln distance": "Log distance",
    "distance": "Distance, 1,000 km",
    "volatility": "Exchange-rate volatility",
}


def about(panel: Panel, name: str) -> dict[str, Any]:
    """Return the name of one of a panel's exhibits, and whether it is to be marked as simulated."""
    return {"name": panel.prefix + name, "simulated": panel.simulated or None}


def cite(panel: Panel, name: str, kind: str = "table") -> str:
    """Refer to one of a panel's exhibits."""
    return f"[[{kind}-{panel.prefix}{name}]]"


def measure(panel: Panel) -> str:
    """Say what dispersion is."""
    changes = f"changes over {count(panel.horizon, 'period')} in the log relative price"
    return {
        "sd": f"the standard deviation of {changes}",
        "spread": f"the 10th to 90th percentile spread of {changes}",
        "cycle": "the standard deviation of the log relative price's Hodrick-Prescott cycle",
    }[panel.params.measure]


def thousandths(value: float, decimals: int = 1) -> str:
    """Format a dispersion, or a coefficient on it."""
    return number(SCALE * value, decimals)


def kilometres(width: float) -> str:
    """Format a border's width, which beyond a point says only that distance explains little."""
    if np.isinf(width):
        return "no limit"
    return "over a million" if width > WIDEST else number(width, 0)


def intervals(result: UnionEffect, over: str, decimals: int = 1) -> tuple[str, str]:
    """Write the interval of a union's effect in thousandths, and in proportion."""
    low, high = result.estimates.xs(over, level="over")[["low", "high"]].to_numpy().T
    if np.isnan(low).any():
        return MISSING, MISSING
    absolute = f"{thousandths(low[0], decimals)} to {thousandths(high[0], decimals)}"
    return absolute, f"{percent(np.expm1(low[1]))} to {percent(np.expm1(high[1]))}"


def heading(term: str) -> str:
    """Return a term's name for a table."""
    return _TERMS.get(term, term[0].upper() + term[1:])


def scaled(term: str) -> int:
    """Return what a term's coefficient is multiplied by."""
    return 1 if term == "volatility" else SCALE


def terms(result: BorderRegression) -> pd.DataFrame:
    """Return a regression's coefficients, with those of single borders averaged by bloc."""
    frame = result.to_frame(result.terms[: len(result.terms) - len(result.blocs)])
    return pd.concat([frame, result.by_bloc()]) if len(result.blocs) else frame


def coefficient_rows(frame: pd.DataFrame, result: BorderRegression) -> pd.DataFrame:
    """Lay out coefficients for a table, with the regression's fit beside the first."""
    rows = {}
    for position, (term, row) in enumerate(frame.iterrows()):
        values = scaled(term) * row[["coefficient", "white_error", "dyadic_error"]]
        rows[heading(term)] = [
            NOT_IDENTIFIED if np.isnan(row["coefficient"]) else values.iloc[0],
            *values.iloc[1:],
            row["pvalue"],
            *((result.adjusted_r2, result.nobs) if position == 0 else ("", "")),
        ]
    columns = ["Coefficient", "White s.e.", "Dyadic s.e.", "p", "Adj. R²", "Pairs"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="Term"), columns, dtype=object)
