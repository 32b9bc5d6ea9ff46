"""How fast each pair's relative price returns to its mean."""

from functools import lru_cache

import numpy as np
import pandas as pd

from oneprice.borders.pair_frames import PairRoots, remembered_as
from oneprice.borders.pairs import as_log_prices, pair_blocks, pair_table, years_in
from oneprice.core.checks import check_count
from oneprice.core.formats import count
from oneprice.core.half_lives import period_unit
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.core.simulation import DEFAULT_SEED, Seed, generator, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.unitroot.holes import affordable_lags, reach_of
from oneprice.unitroot.panel.bias import half_life, kendall_corrected
from oneprice.unitroot.panel.kernels import LAGS, RHO, ROWS, TAU, fit_roots, regression_setting
from oneprice.unitroot.surfaces import MOST_LAGS, SHORTEST, covers, surface_inference

_COLUMNS = ["root", "t", "critical", "lags", "nobs", "missing", "pvalue"]
_GAUSSIAN_WALKS = 999
# More series than this at once would no longer fit the processor's cache.
_LANES = 256


@remembered_as(PairRoots)
def pair_roots(
    log_prices: PanelLike,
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

    A pair uses every period for which all the terms exist; nothing is joined across a hole or put
    into one. It gets NaN if those, with the lags, come to fewer than 15 periods or about four
    times the lags, or if its relative price has no random movement.

    Parameters
    ----------
    log_prices, locations
        As for `pair_dispersion`.
    lags : int or {"t-sig", "aic", "bic"}
        Lagged changes, or the rule that chooses them for each pair.
    max_lags : int, optional
        For a rule.
    step : int
        Use every step-th period, such as 2 for bimonthly data, starting wherever that gives the
        most changes. Roots and half-lives are then per step.
    replications : int
        Draws of a wild bootstrap, which flips the sign of each period's changes, for ``pvalue``.
        Unlike a table's ``critical`` value, it holds when volatility changes. Each draw costs
        as much as the estimates, so there are none unless asked for; 19 make an exact 5% test.
    seed : int, Generator or None
        Of those draws.

    Returns
    -------
    PairRoots
        The rows of `pair_dispersion`, with ``root``, its ``t`` ratio, the 5% ``critical`` value,
        ``lags``, ``nobs``, the periods ``missing`` inside the pair's sample, Kendall's
        ``corrected_root`` and its ``half_life`` in steps of ``half_life_unit``; with replications
        also ``pvalue``. No table fits a pair with holes, so its critical value is simulated with
        the same holes: by the bootstrap, or without one from 999 Gaussian walks. The frame's
        ``attrs`` have ``notes`` that say so, the ``step``, its length in ``years`` and the
        ``replications``. Like a result, it has ``arguments`` and ``update``.
    """
    frame, step = as_log_prices(log_prices), check_count("step", step, 1)
    pairs, seed = pair_table(frame.columns, locations), resolve_seed(seed)
    lag_choice(lags, max_lags, len(frame))
    shape = len(frame), check_count("replications", replications, 0)
    signs = generator(seed, 0).choice([-1.0, 1.0], shape)
    out = np.full((len(_COLUMNS), len(pairs)), np.nan)
    for positions, shared, gaps in pair_blocks(frame.to_numpy()):
        periods = _sampled(shared, step)
        seen = shared[periods]
        if (choice := _affordable(lags, max_lags, seen)) is not None:
            # A hole repeats the price before it, and the regression gives its rows no weight.
            levels = gaps[:, np.cumsum(shared)[periods[seen]] - 1].T[np.cumsum(seen) - 1]
            out[:, positions] = _tests(levels, seen, choice, signs[periods], seed)
    columns = dict(zip(_COLUMNS, out, strict=True))
    pvalues, missing = columns.pop("pvalue"), columns.pop("missing")
    corrected = kendall_corrected(columns["root"], columns["nobs"])
    unit = period_unit(frame.index) if step == 1 else count(step, period_unit(frame.index))
    pairs = pairs.assign(**columns, corrected_root=corrected, half_life=half_life(corrected))
    pairs["half_life_unit"] = pd.Series(unit, pairs.index, "category")
    if replications:
        pairs["pvalue"] = pvalues
    pairs["missing"] = missing
    pairs.attrs = {"step": step, "replications": replications, "notes": _notes(missing)}
    pairs.attrs["years"] = step * years_in(frame.index)
    return pairs


def _notes(missing: np.ndarray) -> list[str]:
    if not (holed := int((missing > 0).sum())):
        return []
    return [
        f"Prices are missing inside the sample of {count(holed, 'pair')}. Only the periods that "
        "exist are used, nothing is filled in, and the null is simulated with the same holes."
    ]


def _sampled(seen: np.ndarray, step: int) -> np.ndarray:
    """Return periods `step` apart, from a first price to a last, that have the most changes."""
    phases = (seen[phase::step] for phase in range(step))
    phase = int(np.argmax([np.sum(one[1:] & one[:-1]) for one in phases]))
    quoted = phase + step * np.flatnonzero(seen[phase::step])
    return np.arange(quoted[0], quoted[-1] + 1, step) if len(quoted) else quoted


def _affordable(lags: Lags, max_lags: int | None, seen: np.ndarray) -> LagChoice | None:
    """Return the lags of a sample, or None if it is too short for them."""
    if seen.sum() < SHORTEST:
        return None
    choice = affordable_lags(lags, max_lags, seen)
    if max_lags is None and isinstance(lags, str):
        # The default grows with the sample, and must not outgrow the table.
        choice = choice._replace(most=min(choice.most, MOST_LAGS))
    rows = int(np.sum(reach_of(seen) >= choice.most))
    return choice if covers(rows + choice.most + 1, choice.most) else None


def _tests(
    levels: np.ndarray, seen: np.ndarray, choice: LagChoice, signs: np.ndarray, seed: int
) -> np.ndarray:
    """Return the rows of `_COLUMNS` for series, a column each, that have the same holes."""
    setting = (*regression_setting("c", choice, len(seen))[:-1], reach_of(seen))
    fits, draws = fit_roots(levels, setting), _wild_draws(levels, signs, setting)
    critical: float | np.ndarray
    if seen.all():
        critical = _critical_value(choice, len(seen))
    elif len(draws):
        critical = _lower_5_percent(draws)
    else:
        walks = generator(seed, 1).standard_normal((len(seen), _GAUSSIAN_WALKS)).cumsum(axis=0)
        critical = _lower_5_percent(fit_roots(walks, setting)[TAU])
    pvalues = (1 + (~(draws > fits[TAU])).sum(axis=0)) / (1 + len(draws))
    rows = 1 + fits[RHO], fits[TAU], critical, fits[LAGS], fits[ROWS], (~seen).sum(), pvalues
    # A gap that is constant but for rounding error would pass for white noise.
    moves = np.ptp(levels, axis=0) > 1e-13 * np.abs(levels[0]).clip(1e-2)
    return np.where(moves & ~np.isnan(fits[TAU]), np.broadcast_arrays(*rows), np.nan)


def _wild_draws(levels: np.ndarray, signs: np.ndarray, setting: tuple) -> np.ndarray:
    """Return the t ratios of walks made from each series' changes, a row for each set of signs."""
    changes = np.diff(levels, axis=0, prepend=levels[:1])
    draws, at_once = np.empty((signs.shape[1], levels.shape[1])), max(_LANES // levels.shape[1], 1)
    for first in range(0, len(draws), at_once):
        walks = np.cumsum(signs[:, first : first + at_once, None] * changes[:, None], axis=0)
        ratios = fit_roots(walks.reshape(len(levels), -1), setting)[TAU]
        draws[first : first + at_once] = ratios.reshape(-1, levels.shape[1])
    return draws


def _lower_5_percent(draws: np.ndarray) -> np.ndarray:
    """Return the value below which a statistic has a simulated p-value of 0.05 or less."""
    rank = (len(draws) + 1) // 20
    ordered = np.sort(np.where(np.isnan(draws), -np.inf, draws), axis=0)
    return ordered[rank - 1] if rank else np.full(draws.shape[1:], -np.inf)


@lru_cache(maxsize=1024)
def _critical_value(choice: LagChoice, length: int) -> float:
    return surface_inference(0.0, "tau", "c", choice, length, "lower")["critical_values"]["5%"]
