"""Series of which a unit root is the wrong question: explosive ones, and hyperinflated prices."""

import numpy as np
import pandas as pd

from oneprice.core.assumptions import Violations, inflated, largest_root
from oneprice.core.formats import percent
from oneprice.core.least_squares import Fit
from oneprice.core.results import Violation
from oneprice.unitroot.design import LEVEL

# A fitted root a little beyond one is common in a random walk, and beside a seasonal wave.
_GROWTH_IN_THE_SAMPLE, _LEAST_RATIO = 10, 2.5


def doubts(series: pd.Series, fit: Fit | None = None) -> Violations:
    """Say why a test of a series, with its regression if it has one, should not be read."""
    name = "The series" if series.name is None else str(series.name)
    if (found := inflated({name: series.to_numpy()})) or fit is None:
        return found
    level = fit.names.index(LEVEL)
    if not abs(fit.t_ratios[level]) > _LEAST_RATIO:
        return ()
    lags = [fit.coefficients[at] for at, term in enumerate(fit.names) if term.startswith("lag ")]
    slopes = -np.convolve([1.0, -1.0], [1.0, *np.negative(lags)])[1:]
    slopes[0] += fit.coefficients[level]
    return explosion(largest_root(slopes.reshape(-1, 1, 1)), fit.nobs)


def panel_doubts(panel: pd.DataFrame, roots: np.ndarray, lags: np.ndarray) -> Violations:
    """Say the same of a panel, given each series' root and lags."""
    # With lags, a root below minus one is no sign of growth.
    moduli = np.where(lags == 0, np.abs(roots), roots)
    return inflated(panel) or explosion(float(np.median(moduli)), len(panel))


def explosion(modulus: float, periods: int) -> Violations:
    """Say if deviations with a root of this modulus grow manyfold within the sample."""
    if not (modulus > 1 and periods * np.log(modulus) > np.log(_GROWTH_IN_THE_SAMPLE)):
        return ()
    return (
        Violation(
            f"The fitted model is explosive: deviations grow by {percent(modulus - 1, 1)} a "
            "period, which is neither a unit root nor stationary. Plot the data, and test a "
            "stretch in which they are stable, or real prices in logs."
        ),
    )
