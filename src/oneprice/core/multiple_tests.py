"""P-values adjusted for their number."""

from typing import Literal

import numpy as np
import pandas as pd

Adjustment = Literal["fdr", "holm", "none"]


def adjusted(pvalues: pd.Series, adjustment: Adjustment = "fdr") -> pd.Series:
    """Adjust a family by Benjamini and Hochberg's rule or Holm's, passing over missing values."""
    known = pvalues.dropna().sort_values()
    ranks = np.arange(1, len(known) + 1)
    if adjustment == "holm":
        known = (known * ranks[::-1]).cummax().clip(upper=1)
    elif adjustment == "fdr":
        known = (known * len(known) / ranks)[::-1].cummin()
    return known.reindex(pvalues.index)
