"""The paragraph on robustness, from the table of `analysis.regrouped`."""

import pandas as pd

from oneprice.core.formats import count
from oneprice.delineation import Delineation
from oneprice.released.v0_2.delineation.analysis import MOST_VARIED


def robustness(variations: pd.DataFrame, found: Delineation) -> str:
    """Say how many other specifications leave the grouping as it is."""
    reported, *others = variations["Market of each place"]
    scope = f" of the first {MOST_VARIED} places" if len(found.places) > MOST_VARIED else ""
    tried = count(len(others), "other specification")
    same = f"The grouping{scope} is the same under {others.count(reported)} of {tried}."
    return same if others else ""
