"""The search for thresholds, on the observed margin or on a block of simulated ones."""

from collections.abc import Sequence

import numpy as np

from oneprice.threshold.general_search import search_cells
from oneprice.threshold.scan import scan
from oneprice.threshold.sorted_margins import FOUND, NOTHING, order_of
from oneprice.threshold.specification import Model, Sample


def search(
    paths: np.ndarray,
    sample: Sample,
    model: Model,
    held: Sequence[int] | np.ndarray = (NOTHING,),
    values: Sequence[float] | np.ndarray = (0.0,),
) -> np.ndarray:
    """Minimise the criterion on each path, once for each parameter in `held` fixed at its value.

    The criterion is -2 ln L, less a constant: n ln(SSR / n), or the sum of that over the inner and
    outer regimes. So differences between two searches are likelihood ratios.

    Returns
    -------
    ndarray, shape (paths, len(held), 4)
        Criterion, upper threshold, lower threshold and inner t ratio; NaN where nothing fits.
    """
    paths = np.atleast_2d(paths)
    order = order_of(paths, sample)
    found = np.full((len(paths), len(held), FOUND), np.nan)
    queries = np.array(held, dtype=np.int64), np.array(values, dtype=float)
    if model.simple:
        scan(paths, order, sample.costs, sample.lags, model, *queries, found)
    else:
        search_cells(paths, order, sample.costs, sample.lags, sample.floor, model, *queries, found)
    found[np.isinf(found)] = np.nan
    return found
