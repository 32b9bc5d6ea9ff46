"""How closely places were tied, year by year, and the dates at which that changed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from oneprice.change import closing, spread
from oneprice.change.breaks import labels_at
from oneprice.change.drift import drift_of
from oneprice.change.gaps import Gaps, gaps_of, linked, periods_in_a_year, totals, years_of
from oneprice.change.path_result import IntegrationPath
from oneprice.change.regimes import Regimes, find_regimes
from oneprice.change.turbulence import common_variance, turbulence_across, whole_spells
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_count
from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.core.half_lives import period_unit
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike

# From the starts of the regimes to a measure by period, and each period's weight.
Measure = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

# The search takes time in the square of the length, so longer series are averaged in runs.
_MOST_POINTS = 800
_SHORTEST_REGIME = 6
_SPEED_STREAM = 100


@estimator
def integration_path(
    log_prices: PanelLike,
    *,
    min_segment: int | None = None,
    max_breaks: int = 5,
    level: float = 0.05,
    confidence: float = 0.95,
    replications: int = 199,
    seed: Seed = DEFAULT_SEED,
) -> IntegrationPath:
    r"""Follow the spread of prices and the half-life of gaps by year, and date their changes.

    .. math:: E\,|p_{it} - p_{jt}| = a_{ij}\, s_t

    The spread :math:`s_t` is the mean absolute log gap between two places. Each pair has a size
    of its own, so places that enter or leave make no change. Breaks in the spread, and in the
    pooled speed at which gaps close, are found as by `bai_perron`. Failing a break, a gradual
    drift in the spread is tested for.

    Parameters
    ----------
    log_prices : DataFrame
        Periods down, places across. It may be ragged.
    min_segment : int, optional
        The fewest periods between changes. By default a tenth of the sample, and at least a year
        unless that is over a quarter of it.
    max_breaks : int
    level : float
        Of each test.
    confidence : float
        Of the bands and the dates' intervals.
    replications : int
        For each test. Zero gives the yearly path alone.
    seed : int, Generator or None

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> months = pd.period_range("2010-01", periods=120, freq="M")
    >>> logs = pd.DataFrame(np.random.default_rng(0).normal(0, 0.05, (120, 12)), months)
    >>> logs.loc["2015-01":] *= 3
    >>> op.integration_path(logs).changes[["at", "direction"]]
            at direction
    0  2015-01     apart
    """
    gaps = _comparable(gaps_of(log_prices))
    index, notes = gaps.prices.index, list(gaps.notes)
    periods = int(gaps.seen.any(axis=0).sum())
    if min_segment is None:
        year = min(periods_in_a_year(index), periods // 4)
        min_segment = max(periods // 10, year, _SHORTEST_REGIME)
    seed = resolve_seed(seed)
    search = partial(
        _search,
        least=check_count("min_segment", min_segment, 3),
        most=check_count("max_breaks", max_breaks, 1),
        level=check_between("level", level, 0, 1),
        confidence=check_between("confidence", confidence, 0, 1),
        replications=check_count("replications", replications),
        seed=seed,
    )
    of_spread = search(partial(spread.spread_to_test, gaps))
    moments = closing.moments_of(gaps, of_spread.starts)
    of_speed = search(partial(closing.speed_by_period, moments), stream=_SPEED_STREAM)
    if replications and not of_spread.pvalues:
        notes.append(f"{count(periods, 'period')} are too few to test for a change.")

    levels = spread.levels_of(gaps, of_spread.starts)
    steps, places = _spread_changes(gaps, of_spread, levels.spreads)
    lives = closing.speeds_of(moments, of_speed.starts, confidence)
    starts, labels = years_of(index)
    years = _spread_by_year(gaps, starts, confidence)
    years = years.join(closing.speeds_of(moments, starts, confidence).filter(like="half_life"))
    years["places"] = (totals(gaps.prices.notna().to_numpy().T, starts) > 0).sum(axis=0)
    drift = drift_of(gaps, starts, min_segment, max_breaks, level, replications, seed)
    explained = whole_spells(levels.spreads, steps.pop("explained").to_numpy(bool))
    return IntegrationPath(
        method="The path of integration",
        names=gaps.names,
        notes=tuple(notes),
        years=years.set_axis(labels)[totals(gaps.seen.sum(axis=0), starts) > 0],
        changes=steps[~explained].reset_index(drop=True),
        turbulent=steps[explained].reset_index(drop=True),
        speed_changes=_changes(
            index, of_speed, lives["half_life"].to_numpy(), -lives["speed"].to_numpy()
        ),
        drift=drift._replace(shown=drift.shown and steps.empty),
        places=places,
        regimes=pd.DataFrame(
            {
                "first": index[of_spread.starts],
                "last": index[of_spread.ends - 1],
                "spread": levels.spreads,
                "half_life": closing.speeds_of(moments, of_spread.starts, confidence)["half_life"],
            }
        ),
        spread=pd.Series(spread.spread_by_period(gaps, levels.sizes), index, name="spread"),
        pvalue=next(iter(of_spread.pvalues), np.nan),
        speed_pvalue=next(iter(of_speed.pvalues), np.nan),
        unit=period_unit(index),
        nobs=periods,
    )


def _comparable(gaps: Gaps) -> Gaps:
    """Blank the years that no pair links with the rest, and trim the ends that have no pair."""
    starts, labels = years_of(gaps.prices.index)
    counts, notes = totals(gaps.seen, starts), gaps.notes
    kept = linked(counts)
    if (lost := ~kept & counts.any(axis=0)).any():
        notes += (
            f"Left out, since no pair of places is seen both then and in the rest of the sample: "
            f"{listing(labels[lost])}.",
        )
    rows = np.repeat(kept, np.diff(starts, append=len(gaps.prices))) & gaps.seen.any(axis=0)
    if rows.all():
        return gaps
    prices, (first, last) = gaps.prices.copy(), np.flatnonzero(rows)[[0, -1]]
    prices.iloc[~rows] = np.nan
    pairs = counts[:, kept].any(axis=1)
    return Gaps(prices.iloc[first : last + 1], gaps.first[pairs], gaps.second[pairs], notes)


def _search(measure: Measure, *, least: int, most: int, **options: Any) -> Regimes:
    """Find the regimes of a measure among the periods that have one, and place them among all."""
    weights = measure(np.zeros(1, dtype=int))[1]
    length, seen = len(weights), np.flatnonzero(weights > 0)
    run = max(-(-len(seen) // _MOST_POINTS), 1)
    firsts, least = seen[::run], max(-(-least // run), 2)
    most = min(most, len(firsts) // least - 1)
    if most < 1 or not options["replications"]:
        return Regimes(np.array([length]), np.empty(0), np.empty(0))
    known: dict[tuple[int, ...], tuple[np.ndarray, np.ndarray]] = {}

    def data(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if (key := tuple(ends)) not in known:
            values, weights = measure(np.append(0, firsts[ends[:-1]]))
            sums = totals(weights, firsts)
            known[key] = (totals(np.nan_to_num(values) * weights, firsts) / sums)[None], sums
        return known[key]

    found = find_regimes(data, len(firsts), least=least, most=most, **options)
    low, high = (firsts[bound.astype(int)] for bound in (found.low, found.high))
    ends = np.append(firsts[found.ends[:-1]], length)
    return Regimes(ends, low, high, found.statistics, found.pvalues)


def _changes(
    index: pd.Index, regimes: Regimes, values: np.ndarray, looseness: np.ndarray
) -> pd.DataFrame:
    dates = {"at": regimes.ends[:-1], "low": regimes.low, "high": regimes.high}
    return pd.DataFrame({name: labels_at(index, at) for name, at in dates.items()}).assign(
        direction=np.where(np.diff(looseness) > 0, "apart", "closer"),
        before=values[:-1],
        after=values[1:],
    )


def _spread_changes(
    gaps: Gaps, regimes: Regimes, spreads: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each change in the spread, and one for each place at each change."""
    table, variance = (
        _changes(gaps.prices.index, regimes, spreads, spreads),
        common_variance(gaps.prices),
    )
    spans = zip(regimes.starts[:-1], regimes.ends[:-1], regimes.ends[1:], strict=True)
    rows, places = [], {}
    for step, (start, at, end) in zip(table.itertuples(), spans, strict=True):
        places[step.at] = own = spread.places_across(gaps, start, at, end)
        sign = 1 if step.direction == "apart" else -1
        named = tuple(own.index[own["stands_out"] == sign][::sign])
        shared = turbulence_across(variance[start:at], variance[at:end], step.after / step.before)
        rows.append((named, shared.ratio, shared.explains))
    empty = pd.DataFrame(columns=["before", "after", "ratio", "stands_out"])
    return (
        table.join(pd.DataFrame(rows, columns=["places", "turbulence", "explained"])),
        pd.concat(places, names=["at"]) if places else empty,
    )


def _spread_by_year(gaps: Gaps, starts: np.ndarray, confidence: float) -> pd.DataFrame:
    """Return each year's spread, with the wider of two bands: over time, and across places."""
    levels = spread.levels_of(gaps, starts)
    errors = np.maximum(
        spread.errors_across_places(gaps, starts, levels),
        spread.errors_over_time(gaps, starts, levels),
    )
    spreads, reach = levels.spreads, np.exp(ndtri((1 + confidence) / 2) * errors.clip(max=10))
    return pd.DataFrame(
        {"spread": spreads, "spread_low": spreads / reach, "spread_high": spreads * reach}
    )
