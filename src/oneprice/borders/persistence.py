"""How fast each pair's relative price returns to its mean."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.pairs import as_log_prices, pair_blocks, pair_table
from oneprice.core.checks import check_count
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.unitroot.panel.bias import half_life, kendall_corrected
from oneprice.unitroot.panel.kernels import LAGS, RHO, TAU, fit_roots, regression_setting
from oneprice.unitroot.surfaces import covers, surface_inference


def pair_roots(
    log_prices: Any,
    locations: pd.DataFrame | None = None,
    *,
    lags: Lags = 6,
    max_lags: int | None = None,
    step: int = 1,
) -> pd.DataFrame:
    r"""Run the Dickey-Fuller regression on every pair's relative price (Beck 2003, equation 9).

    .. math:: \Delta q_t = \alpha + (\rho - 1) q_{t-1} + \sum_{j=1}^k \phi_j \Delta q_{t-j} + u_t

    A pair uses its longest run of dates without a gap. It gets NaN if that run is shorter than
    15 periods or about four times the lags, or if its relative price has no random movement.

    Parameters
    ----------
    log_prices, locations
        As for `pair_dispersion`.
    lags : int or {"t-sig", "aic", "bic"}
    max_lags : int, optional
        For a rule.
    step : int
        Use every step-th period, such as 2 for bimonthly data, starting wherever that gives the
        longest run. Roots and half-lives are then per step.

    Returns
    -------
    DataFrame
        The rows of `pair_dispersion`, with ``root``, its ``t`` ratio, the 5% ``critical`` value,
        ``lags``, ``nobs``, Kendall's ``corrected_root`` and its ``half_life``.
    """
    frame, step = as_log_prices(log_prices), check_count("step", step, 1)
    pairs = pair_table(frame.columns, locations)
    out = np.full((5, len(pairs)), np.nan)
    for positions, shared, gaps in pair_blocks(frame.to_numpy()):
        run = _longest_run(shared, step)
        choice = lag_choice(lags, max_lags, len(run))
        if covers(len(run), choice.most):
            levels = gaps[:, np.cumsum(shared)[run] - 1].T
            fits = fit_roots(levels, regression_setting("c", choice, len(run)))
            critical = np.full(len(positions), _critical_value(choice, len(run)))
            rows = [1 + fits[RHO], fits[TAU], critical, fits[LAGS], len(run) - 1 - fits[LAGS]]
            # A gap that is constant but for rounding error would pass for white noise.
            moves = np.ptp(levels, axis=0) > 1e-13 * np.abs(levels[0]).clip(1e-2)
            out[:, positions] = np.where(moves & ~np.isnan(fits[TAU]), rows, np.nan)
    pairs[["root", "t", "critical", "lags", "nobs"]] = out.T
    pairs["corrected_root"] = kendall_corrected(pairs["root"], pairs["nobs"])
    pairs["half_life"] = half_life(pairs["corrected_root"])
    return pairs


def _longest_run(seen: np.ndarray, step: int) -> np.ndarray:
    """Return the longest sequence of seen periods, `step` apart; the earliest, if several tie."""
    rows = -(-len(seen) // step)
    # Each starting point's periods, end to end, with an unseen one between.
    phases = np.append(seen, np.zeros((rows + 1) * step - len(seen), bool)).reshape(-1, step).T
    edges = np.flatnonzero(np.diff(phases.ravel(), prepend=False)).reshape(-1, 2)
    if len(edges) == 0:
        return np.empty(0, dtype=int)
    phase, row = np.divmod(np.arange(*edges[np.argmax(np.diff(edges))]), rows + 1)
    return phase + step * row


@lru_cache(maxsize=1024)
def _critical_value(choice: LagChoice, length: int) -> float:
    return surface_inference(0.0, "tau", "c", choice, length, "lower")["critical_values"]["5%"]
