"""The figures that the robustness table follows."""

import pandas as pd

from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.studies.borders.analysis.headline import Union, figures


def headline(fits: Fits, union: Union | None, roots: pd.DataFrame) -> dict[str, float]:
    """Return mean dispersion, the main coefficients, the union's effect and the share reverting."""
    local = None if fits.local is fits else fits.local.main
    return figures(fits.pairs(), fits.main, local, union, roots)
