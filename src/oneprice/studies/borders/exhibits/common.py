"""What the exhibits share: names, units and the layout of regressions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders import BorderRegression
from oneprice.core.formats import number
from oneprice.report.plots.borders import SCALE
from oneprice.studies.borders.sample.panel import Panel
from oneprice.studies.frames import from_rows

WIDEST = 1e6
ERRORS = (
    "Times 1,000, except the coefficient of exchange-rate volatility. Every place has a dummy. "
    "Dyadic errors allow for the places that pairs share, and p for the noise in both errors."
)
_TERMS = {
    "ln distance": "Log distance",
    "distance": "Distance, 1,000 km",
    "volatility": "Exchange-rate volatility",
}
_COLUMNS = {
    "coefficient": "Coefficient",
    "deviation": "S.d.",
    "white_error": "White s.e.",
    "dyadic_error": "Dyadic s.e.",
}


def about(panel: Panel, name: str) -> dict[str, Any]:
    """Return the name of one of a panel's exhibits, and whether it is to be marked as simulated."""
    return {"name": panel.prefix + name, "simulated": panel.simulated or None}


def cite(panel: Panel, name: str) -> str:
    """Refer to one of a panel's tables."""
    return f"[[table-{panel.prefix}{name}]]"


def thousandths(value: float, decimals: int = 1) -> str:
    """Format a dispersion, or a coefficient on it."""
    return number(SCALE * value, decimals)


def kilometres(width: float) -> str:
    """Format a border's width, which beyond a point says only that distance explains little."""
    if np.isinf(width):
        return "no limit"
    return "over a million" if width > WIDEST else number(width, 0)


def heading(term: str) -> str:
    """Return a term's name for a table."""
    return _TERMS.get(term, term[0].upper() + term[1:])


def terms(fit: BorderRegression, *, tested: bool = True) -> pd.DataFrame:
    """Return a regression's coefficients in thousandths, those of borders averaged by bloc."""
    frame = fit.to_frame(fit.terms[: len(fit.terms) - len(fit.blocs)], tested=tested)
    frame = pd.concat([frame, fit.by_bloc(tested=tested)]) if len(fit.blocs) else frame
    scale = np.where(frame.index == "volatility", 1, SCALE)
    return frame.assign(**{name: scale * frame[name] for name in _COLUMNS if name in frame})


def stacked(fits: Mapping[tuple, BorderRegression], *stubs: str) -> dict[str, Any]:
    """Return the fields of a table that lays out regressions one under another."""
    rows = {}
    for key, fit in fits.items():
        summary: dict[str, Any] = {"Adj. R²": fit.adjusted_r2, "Pairs": fit.nobs}
        for term, found in terms(fit).to_dict("index").items():
            if found.get("identified") == 0:
                continue
            row = {title: found[name] for name, title in _COLUMNS.items() if name in found}
            if np.isnan(row["Coefficient"]):
                row["Coefficient"] = "not identified"
            rows[*key, heading(term)] = row | {"p": found["pvalue"], **summary}
            summary = dict.fromkeys(summary, "")
    frame = from_rows(rows, *stubs, "Term").dropna(axis=1, how="all")
    return {"frame": frame, "formats": {"p": "p", "Adj. R²": 3, "Pairs": 0}, "decimals": 2}
