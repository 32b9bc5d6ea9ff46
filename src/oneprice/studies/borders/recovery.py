"""How well the regression finds the effects that were planted in the simulated panel."""

from functools import lru_cache

import pandas as pd

from oneprice.borders.dispersion import pair_dispersion
from oneprice.borders.pairs import pair_table
from oneprice.borders.regression import border_regression
from oneprice.borders.regression_results import LN_DISTANCE, BorderRegression
from oneprice.data.datasets._simulated_regions import (
    ALL_ITEMS,
    REGIMES,
    dollar_walks,
    planted_dispersion,
    regions,
)

DRAWS = 30
PERIODS = {"before": ("1995", "1998"), "after": ("1999", "2002")}


@lru_cache(maxsize=2)
def recovery(seed: int, draws: int = DRAWS) -> pd.DataFrame:
    """Return each planted effect, and its estimates and errors over fresh draws of the panel."""
    layout = pair_table(regions().index, regions())
    walks = [dollar_walks(seed, draw) for draw in range(1, draws + 1)]

    def effects(dispersion: pd.Series) -> pd.DataFrame:
        return _by_bloc(border_regression(layout.assign(dispersion=dispersion), borders="each"))

    frames = {}
    for regime in REGIMES:
        first, last = PERIODS[regime]
        fits = pd.concat(effects(pair_dispersion(w.loc[first:last])["dispersion"]) for w in walks)
        by_term = fits.groupby(level=0, sort=False)
        frames[f"{first}–{last}"] = pd.DataFrame(
            {
                "planted": effects(planted_dispersion(ALL_ITEMS, regime))["coefficient"],
                "mean": by_term["coefficient"].mean(),
                "deviation": by_term["coefficient"].std(),
                "white_error": by_term["white_error"].mean(),
                "dyadic_error": by_term["dyadic_error"].mean(),
            }
        )
    return pd.concat(frames)


def _by_bloc(result: BorderRegression) -> pd.DataFrame:
    return pd.concat([result.to_frame([LN_DISTANCE]), result.by_bloc()])
