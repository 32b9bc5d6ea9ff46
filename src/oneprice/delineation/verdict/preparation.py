"""From what `delineate` is given to a sample and a standard of proof."""

from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.checks import as_frame, as_series, check_between, check_choice, check_count
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.core.lags import Lags, lag_choice
from oneprice.core.matching import matched
from oneprice.core.multiple_tests import Adjustment
from oneprice.core.regressors import as_matrix, factor_terms
from oneprice.core.samples import sample_notes
from oneprice.core.seasons import SEASONAL_LEVEL, Seasons, seasonal_pattern, seasonal_terms
from oneprice.core.simulation import Seed, resolve_seed, simulate
from oneprice.core.spikes import spike_positions
from oneprice.delineation.verdict.flips import rows_of_signs
from oneprice.delineation.verdict.links import Standard
from oneprice.delineation.verdict.sample import Gaps, Sample

Spikes = Literal["mask", "keep"]

_LEAST_DRAWS = 499
_USUAL_CYCLES = (4, 5, 7, 12, 24, 52)
_LEAST_HORIZON = 4
# Prices without dates are taken to span fifteen years, and to be at least monthly.
_UNDATED_YEARS, _UNDATED_HORIZON = 15, 12


class Prepared(NamedTuple):
    """The prices that are tested, by label and as a sample, and what was left out of them."""

    frame: pd.DataFrame
    sample: Sample
    problems: dict[int, str]
    spikes: pd.DataFrame
    notes: tuple[str, ...]


def prepared(
    log_prices: Any,
    seasons: Seasons,
    factors: Any,
    gaps: Gaps,
    spikes: Spikes,
    lags: Lags | Literal["auto"],
    max_lags: int | None,
    inflation: Any = None,
) -> Prepared:
    """Check the prices, and leave out typing errors and periods that the factors do not cover."""
    frame, problems = _usable(log_prices)
    check_choice("gaps", gaps, get_args(Gaps))
    check_choice("spikes", spikes, get_args(Spikes))
    lag_choice("aic" if lags == "auto" else lags, max_lags, len(frame))
    # The door's note on holes is for tests that lose a whole period with one price.
    notes = sample_notes(log_prices, frame.fillna(0), factors=factors)
    common = as_matrix(factor_terms(frame.index, factors, gaps=True, given=log_prices), len(frame))
    errors = spike_mask(frame.to_numpy()) & (spikes == "mask")
    uncovered = np.isnan(common).any(axis=1, keepdims=True) & frame.notna().to_numpy()
    if uncovered.any():
        notes += (f"Left out where a factor is missing: {count(int(uncovered.sum()), 'price')}.",)
    frame = frame.mask(errors | uncovered)
    if inflation is not None:
        level, note = _price_level(inflation, frame, log_prices)
        common, notes = np.column_stack([common, level]), (*notes, note)
    periods, places = np.nonzero(errors)
    masked = {"place": frame.columns[places], "period": frame.index[periods].to_flat_index()}
    sample = Sample(frame.to_numpy(), _seasonals(frame, seasons), common, gaps, lags, max_lags)
    return Prepared(frame, sample, problems, pd.DataFrame(masked), notes)


def standard_of(
    index: pd.Index,
    horizon: float | None,
    level: float,
    adjustment: Adjustment,
    proportional: bool,
    replications: int,
    seed: Seed,
    max_gap: float | None = None,
) -> Standard:
    """Check the standard of proof, and draw the signs of its bootstraps."""
    check_choice("adjustment", adjustment, get_args(Adjustment))
    level, seed = check_between("level", level, 0.001, 0.5), resolve_seed(seed)
    year = _usual_horizon(index)
    horizon = check_between("horizon", year if horizon is None else horizon, 0.5, 1e6)
    draws = max(check_count("replications", replications), _LEAST_DRAWS, round(10 / level) - 1)
    signs = simulate(rows_of_signs, len(index), replications=draws, seed=seed)
    widest = np.inf if max_gap in (None, np.inf) else check_between("max_gap", max_gap, 0, 1e6)
    return Standard(level, adjustment, proportional, seed, horizon, year, signs, widest)


def _price_level(inflation: Any, frame: pd.DataFrame, given: Any) -> tuple[np.ndarray, str]:
    """Return the price level as a factor that costs no price, and a note on it."""
    index = matched(inflation, frame.index, "the index of inflation", gaps=True, given=given)
    if index.shape[1] != 1:
        raise InputError("inflation must be one series. price_index makes one of many goods.")
    level = pd.Series(as_series(index.iloc[:, 0], gaps=True).reindex(index.index).to_numpy())
    note = "A general price level was taken out, so that inflation does not count as a link."
    if outside := int(level.interpolate(limit_area="inside").isna().sum()):
        note += f" It does not cover {outside:,} of the {len(frame):,} periods."
    return level.interpolate(limit_direction="both").to_numpy(), note


def _usable(log_prices: Any) -> tuple[pd.DataFrame, dict[int, str]]:
    """Return the prices from the first to the last; an unusable series is blanked and explained."""
    frame = as_frame(log_prices, least_series=2)
    values, problems = np.full(frame.shape, np.nan), {}
    for place, (_, series) in enumerate(frame.items()):
        # The door is slow beside a test, so only a doubtful series goes through it again.
        plain = series.dtype.kind == "f" and 0 < series.max() - series.min() < np.inf
        try:
            values[:, place] = series if plain else as_series(series, gaps=True)
        except InputError as error:
            problems[place] = str(error)
    if len(problems) > frame.shape[1] - 2:
        raise InputError(f"Fewer than two series can be used. {next(iter(problems.values()))}")
    return as_frame(pd.DataFrame(values, frame.index, frame.columns), trim=True), problems


def spike_mask(values: np.ndarray) -> np.ndarray:
    """Mark the log prices that look like typing errors."""
    mask = np.zeros(values.shape, dtype=bool)
    for place, series in enumerate(values.T):
        at = np.flatnonzero(~np.isnan(series))
        mask[at[spike_positions(series[at], at)], place] = True
    return mask


def _seasonals(frame: pd.DataFrame, seasons: Seasons) -> np.ndarray:
    """Return the seasonal terms; without dates, those of a clear cycle in the prices."""

    def terms(cycle: Seasons) -> np.ndarray:
        return as_matrix(seasonal_terms(frame.index, cycle), len(frame))

    if seasons != "calendar" or calendar_of(frame.index) is not None:
        return terms(seasons)
    average = frame.diff().mean(axis=1).fillna(0).cumsum().to_numpy()
    cycles = [cycle for cycle in _USUAL_CYCLES if 3 * cycle <= len(frame)]
    pvalues = {cycle: seasonal_pattern(average, terms(cycle))[1] for cycle in cycles}
    clear = [cycle for cycle in cycles if pvalues[cycle] <= SEASONAL_LEVEL]
    return terms(min(clear, key=pvalues.__getitem__, default=None))


def _usual_horizon(index: pd.Index) -> float:
    """Return a year in periods, the time for which an antitrust price rise must last."""
    if (calendar := calendar_of(index)) is None:
        return max(len(index) // _UNDATED_YEARS, _UNDATED_HORIZON)
    return max(calendar.per_year, _LEAST_HORIZON)
