"""How fast each pair's relative price returns to its mean."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders.pairs import as_log_prices, pair_blocks, pair_table
from oneprice.core.checks import check_count
from oneprice.core.formats import count
from oneprice.core.half_lives import period_unit
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.core.simulation import DEFAULT_SEED, Seed, generator, resolve_seed
from oneprice.unitroot.panel.bias import half_life, kendall_corrected
from oneprice.unitroot.panel.kernels import LAGS, RHO, TAU, fit_roots, regression_setting
from oneprice.unitroot.surfaces import MOST_LAGS, covers, surface_inference

_CELLS_AT_ONCE = 200_000


def pair_roots(
    log_prices: Any,
    locations: pd.DataFrame | None = None,
    *,
    lags: Lags = 6,
    max_lags: int | None = None,
    step: int = 1,
    replications: int = 0,
    seed: Seed = DEFAULT_SEED,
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
    replications : int
        Draws of a wild bootstrap, which flips the sign of each period's changes, for ``pvalue``.
        Unlike the tabulated ``critical`` value, it holds when volatility changes. Each draw costs
        as much as the estimates, so there are none unless asked for; 19 make an exact 5% test.
    seed : int, Generator or None

    Returns
    -------
    DataFrame
        The rows of `pair_dispersion`, with ``root``, its ``t`` ratio, the 5% ``critical`` value,
        ``lags``, ``nobs``, Kendall's ``corrected_root`` and its ``half_life`` in
        steps of ``half_life_unit``; with replications also ``pvalue``.
    """
    frame, step = as_log_prices(log_prices), check_count("step", step, 1)
    pairs = pair_table(frame.columns, locations)
    shape = len(frame), check_count("replications", replications, 0)
    signs = generator(resolve_seed(seed), 0).choice([-1.0, 1.0], shape)
    out = np.full((6, len(pairs)), np.nan)
    for positions, shared, gaps in pair_blocks(frame.to_numpy()):
        run = _longest_run(shared, step)
        choice = lag_choice(lags, max_lags, len(run))
        if max_lags is None and isinstance(lags, str):
            # The default grows with the sample, and must not outgrow the table.
            choice = choice._replace(most=min(choice.most, MOST_LAGS))
        if covers(len(run), choice.most):
            levels = gaps[:, np.cumsum(shared)[run] - 1].T
            setting = regression_setting("c", choice, len(run))
            fits = fit_roots(levels, setting)
            critical = np.full(len(positions), _critical_value(choice, len(run)))
            rows = [1 + fits[RHO], fits[TAU], critical, fits[LAGS], len(run) - 1 - fits[LAGS]]
            rows.append(_wild_pvalues(levels, fits[TAU], signs[run], setting))
            # A gap that is constant but for rounding error would pass for white noise.
            moves = np.ptp(levels, axis=0) > 1e-13 * np.abs(levels[0]).clip(1e-2)
            out[:, positions] = np.where(moves & ~np.isnan(fits[TAU]), rows, np.nan)
    pairs[["root", "t", "critical", "lags", "nobs"]] = out[:5].T
    pairs["corrected_root"] = kendall_corrected(pairs["root"], pairs["nobs"])
    pairs["half_life"] = half_life(pairs["corrected_root"])
    unit = period_unit(frame.index)
    pairs["half_life_unit"] = pd.Series(
        unit if step == 1 else count(step, unit), pairs.index, "category"
    )
    return pairs.assign(pvalue=out[5]) if replications else pairs


def _wild_pvalues(
    levels: np.ndarray, ratios: np.ndarray, signs: np.ndarray, setting: tuple
) -> np.ndarray:
    """Rank each series' t ratio among those of walks made from its changes with these signs."""
    changes = np.diff(levels, axis=0, prepend=levels[:1])
    lower, at_once = np.zeros(len(ratios)), max(_CELLS_AT_ONCE // levels.size, 1)
    for first in range(0, signs.shape[1], at_once):
        walks = np.cumsum(signs[:, first : first + at_once, None] * changes[:, None], axis=0)
        draws = fit_roots(walks.reshape(len(levels), -1), setting)[TAU].reshape(-1, len(ratios))
        lower += (~(draws > ratios)).sum(axis=0)
    return (1 + lower) / (1 + signs.shape[1])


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
