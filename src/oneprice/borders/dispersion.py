"""How much the relative price of each pair of places moves."""

from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded

from oneprice.borders.pair_frames import PairDispersion, remembered_as
from oneprice.borders.pairs import as_log_prices, pair_blocks, pair_table
from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import number
from oneprice.core.matching import matched
from oneprice.core.types import PanelLike

Measure = Literal["sd", "spread", "cycle"]

# The log of a price of ten million million.
_LARGEST_LOG = 30


@remembered_as(PairDispersion)
def pair_dispersion(
    log_prices: PanelLike,
    locations: pd.DataFrame | None = None,
    *,
    measure: Measure = "sd",
    horizon: int = 2,
    smoothing: float = 1600,
    least: int = 10,
    log_rates: PanelLike | None = None,
) -> pd.DataFrame:
    r"""Measure the dispersion of every pair's relative price (Engel and Rogers 1996; Beck 2003).

    .. math:: V_{ij} = sd(q_{ij,t} - q_{ij,t-h}), \qquad q_{ij,t} = p_{jt} - p_{it}

    Each pair uses the dates that both its places have, so series may be ragged or bimonthly.

    Parameters
    ----------
    log_prices : DataFrame or array_like
        In one currency; periods down and places across.
    locations : DataFrame, optional
        Indexed by place: ``country``, ``latitude``, ``longitude``, and if wanted ``bloc`` and
        ``continent``.
    measure : {"sd", "spread", "cycle"}
        The standard deviation of the changes, the distance between their 10th and 90th
        percentiles, or the standard deviation of the level's Hodrick-Prescott cycle.
    horizon : int
        The periods h that a change spans. Changes overlap.
    smoothing : float
        The filter's parameter for data sampled every `horizon` periods. It is multiplied by
        h^4, which keeps the same cycles at the finer sampling.
    least : int
        A pair with fewer observations than this gets NaN.
    log_rates : DataFrame, optional
        Each place's log exchange rate, matched by date and name, to add the ``volatility`` of the
        pair's own rate: the standard deviation of its changes on the pair's dates.

    Returns
    -------
    PairDispersion
        A frame with a row for each pair: ``first``, ``second``, ``dispersion``, ``nobs``; with
        locations also ``distance`` in km, ``border``, and the labels ``countries``, ``blocs`` and
        ``scope``. Like a result, it has ``arguments`` and ``update``, and `vary` takes it.

    Examples
    --------
    >>> import numpy as np
    >>> import oneprice as op
    >>> log_prices = np.random.default_rng(0).normal(0, 0.01, (500, 3)).cumsum(axis=0)
    >>> pairs = op.pair_dispersion(log_prices)
    >>> pairs["dispersion"].round(2).tolist()
    [0.02, 0.02, 0.02]
    >>> pairs.update(horizon=8)["dispersion"].round(2).tolist()
    [0.04, 0.04, 0.04]
    """
    frame = as_log_prices(log_prices)
    pairs, levels = pair_table(frame.columns, locations), frame.to_numpy()
    pairs["dispersion"], pairs["nobs"] = measured(levels, measure, horizon, smoothing, least)
    if log_rates is not None:
        rates = rates_by_place(log_rates, frame, log_prices)
        volatility, _ = measured(np.where(np.isnan(levels), np.nan, rates), "sd", horizon, 1, least)
        # What is left between two currencies tied to a third is rounding error.
        pairs["volatility"] = volatility.round(13)
    pairs.attrs = {"measure": measure, "horizon": horizon}
    if (typical := frame.abs().median().median()) > _LARGEST_LOG:
        pairs.attrs["notes"] = [
            f"The prices are typically {number(typical, 0)}, which looks like levels and not logs. "
            "Dispersion in levels grows with the price: take logs first."
        ]
    return pairs


def rates_by_place(log_rates: PanelLike, frame: pd.DataFrame, given: PanelLike) -> np.ndarray:
    """Return each place's rate in the shape of the checked prices (`given` is the unchecked)."""
    rates = matched(log_rates, frame.index, "the exchange rates", gaps=True, given=given)
    if not rates.columns.isin(frame.columns).any():
        raise InputError(
            f"log_rates has the columns {listing(rates.columns)}. Give it one for each place: "
            f"{listing(frame.columns)}."
        )
    return rates.reindex(columns=frame.columns).to_numpy(float)


def measured(
    levels: np.ndarray, measure: Measure, horizon: int, smoothing: float, least: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair's dispersion and its observations, as `pair_dispersion` defines them."""
    check_choice("measure", measure, ("sd", "spread", "cycle"))
    horizon, least = check_count("horizon", horizon, 1), check_count("least", least, 3)
    if measure == "cycle":
        weight = check_between("smoothing", smoothing, 1e-3, 1e9) * horizon**4
        return _each_pair(levels, partial(_cycle_deviation, weight), least)
    changes = levels[horizon:] - levels[:-horizon]
    return _each_pair(changes, _deviation if measure == "sd" else _spread, least)


def _each_pair(values: np.ndarray, statistic: Any, least: int) -> tuple[np.ndarray, np.ndarray]:
    count = values.shape[1] * (values.shape[1] - 1) // 2
    found, nobs = np.full(count, np.nan), np.zeros(count, dtype=int)
    for positions, shared, gaps in pair_blocks(values):
        nobs[positions] = gaps.shape[1]
        if gaps.shape[1] >= least:
            found[positions] = statistic(gaps, shared)
    return found, nobs


def _deviation(gaps: np.ndarray, _: np.ndarray) -> np.ndarray:
    gaps -= gaps.mean(axis=1, keepdims=True)
    return np.sqrt(np.einsum("ij,ij->i", gaps, gaps) / (gaps.shape[1] - 1))


def _spread(gaps: np.ndarray, _: np.ndarray) -> np.ndarray:
    # One vectorised sort is several times quicker than the partitions of np.quantile.
    ordered = np.sort(gaps, axis=1)
    below, share = divmod(0.1 * (gaps.shape[1] - 1), 1)
    outer, inner = (ordered[:, -1 - k] - ordered[:, k] for k in (int(below), int(below) + 1))
    return (1 - share) * outer + share * inner


def _cycle_deviation(weight: float, gaps: np.ndarray, shared: np.ndarray) -> np.ndarray:
    """Filter on the whole calendar, with no weight on a missing period: nothing is filled in."""
    dates = np.flatnonzero(shared)
    dates -= dates[0]
    length = dates[-1] + 1
    # Fewer observations need less weight against them to leave the same cycles.
    rows = np.full(length - 2, weight * (len(dates) - 1) / (length - 1))
    bands = np.zeros((3, length))
    bands[0] = np.convolve(rows, [1, 4, 1])
    bands[0, dates] += 1
    bands[1, :-1], bands[2, :-2] = np.convolve(rows, [-2, -2]), rows
    observed = np.zeros((len(gaps), length))
    observed[:, dates] = gaps - gaps[:, :1]
    trend = solveh_banded(bands, observed.T, lower=True, check_finite=False).T
    return _deviation((observed - trend)[:, dates], shared)
