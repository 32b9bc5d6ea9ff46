"""The figures that the robustness table follows."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import BORDER, LN_DISTANCE
from oneprice.report.plots.borders import SCALE
from oneprice.studies.borders.analysis.fits import Fits, Union

UNION, LOCAL_UNION = "Union's effect", "Union's effect in local currencies"
LOCAL_BORDER, REVERTING = "Border in local currencies", "Pairs that revert"
FORMATS: dict[Any, Any] = {
    **dict.fromkeys([UNION, LOCAL_UNION, REVERTING], "%"),
    **dict.fromkeys(["Mean dispersion", "Log distance", "Border", LOCAL_BORDER], 2),
}


def headline(fits: Fits, union: Union | None, roots: pd.DataFrame) -> dict[str, float]:
    """Return mean dispersion, the main coefficients, the union's effect and the share reverting."""
    row = {"Mean dispersion": SCALE * fits.pairs()["dispersion"].mean()}
    converted = fits.local is not fits
    if fits.main:
        row["Log distance"] = SCALE * fits.main.coefficients.get(LN_DISTANCE, np.nan)
    for name, one in {"Border": fits, LOCAL_BORDER: fits.local if converted else None}.items():
        if one and one.main and BORDER in one.main.terms:
            row[name] = SCALE * one.main.coefficients[BORDER]
    if union:
        row[UNION] = union.effect.proportion
        row |= {LOCAL_UNION: union.local.proportion} if converted else {}
    return row | {REVERTING: roots["rejects"].mean()}


def metrics(figures: Any) -> dict[str, float]:
    """Return the headline figures under names for ``dvc metrics``."""
    return {key.lower().replace("'s", "").replace(" ", "_"): v for key, v in figures.items()}
