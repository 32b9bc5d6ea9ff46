"""Where prices have come loose now, and which series are too stale to tell."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, check_between
from oneprice.core.errors import InputError
from oneprice.core.formats import count, percent, period_name
from oneprice.core.results import Result
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.sample import price_levels

ENDED, UNCHANGED = "ended", "unchanged"
LEAST_PRICES = 24

_UNDATED_YEAR = 12
_LEAST_MARKET = 3
_YEARS_A_WAVE, _MOST_WAVES = 2, 2
# In logs: gaps are taken to vary by this much at least, as rounding alone would make them.
_LEAST_SPREAD = 0.01
_LEAST_REPEATS, _MARKET_MOVE = 4, 0.1
_MEDIAN_SIZE = 0.6745  # Of a standard normal.
_COLUMNS = ["good", "place", "period", "gap", "usual", "excess", "score", "pvalue"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LatestGaps(Result):
    """The latest gap of each series to its market.

    Attributes
    ----------
    gaps : DataFrame
        A row for each series that was tested, the most unusual first: ``good``, ``place`` and
        ``period``; in logs, the ``gap``, what is ``usual`` for the season, and the ``excess`` of
        one over the other; that in standard deviations, as ``score``; a ``pvalue`` adjusted for the
        number of series; and whether it is ``unusual``.
    stale : DataFrame
        ``good``, ``place``, the ``reason``, "ended" or "unchanged", and the period ``since``.
    untested : int
        Current series with too little history, or no other price beside their last.
    """

    gaps: pd.DataFrame
    stale: pd.DataFrame
    untested: int

    @property
    def unusual(self) -> pd.DataFrame:
        """The rows of `gaps` that raise an alarm."""
        return self.gaps[self.gaps["unusual"]]

    @property
    def sentences(self) -> list[str]:
        """A sentence for each alarm."""
        return [
            f"{row.good} in {row.place} was {percent(abs(np.expm1(row.excess)))} "
            f"{'dearer' if row.excess > 0 else 'cheaper'} in {period_name(row.period)} than its "
            "market and the season would suggest."
            for row in self.unusual.itertuples()
        ]

    @property
    def conclusion(self) -> str:
        """The first alarms, and how many series are stale."""
        tested = count(len(self.gaps), "current series", "current series")
        calm = f"No latest gap is unusual for the season, in {tested}."
        if self.gaps.empty:
            calm = "No series is both current and long enough for its latest gap to be judged."
        more = [f"{count(len(self.unusual) - 3, 'more gap is', 'more gaps are')} unusual."]
        stale = [f"{count(len(self.stale), 'series is', 'series are')} stale."]
        claims = (self.sentences[:3] or [calm]) + more * (len(self.unusual) > 3)
        return " ".join(claims + stale * (len(self.stale) > 0))

    def to_frame(self) -> pd.DataFrame:
        """Return `gaps`."""
        return self.gaps

    def _row(self) -> dict[str, Any]:
        return {"tested": len(self.gaps), "unusual": len(self.unusual), "stale": len(self.stale)}


@estimator
def latest_gaps(
    log_prices: Mapping[Any, pd.DataFrame] | pd.DataFrame,
    *,
    markets: Mapping[Any, Delineation] | Delineation | None = None,
    level: float = 0.05,
) -> LatestGaps:
    r"""Find the places whose latest gap to their market is unusual for the season.

    The gap :math:`d` is a place's log price less the median of the others in its market. Its score

    .. math:: (d_t - m_t) / s

    takes the seasonal mean :math:`m` and the spread :math:`s` from the place's other periods, more
    than three months away. The latest score must be rare both by Student's t, with the degrees of
    freedom that the gap's persistence leaves, and among all earlier scores of all the series,
    which allows for heavy tails. Bonferroni's rule covers the number of series. Scores are first
    scaled down if most of the good's gaps have been wide for the past year.

    A series is stale, and not tested, if it ended over three months before the latest of all, or
    has stood still for half a year while its market moved by a tenth.

    Parameters
    ----------
    log_prices : dict of DataFrame, or DataFrame
        For each good its log prices, with a column a place. Undated periods count as months.
    markets : Results, dict or Delineation, optional
        Each good's delineation. A place in no market of three is compared with all the others.
    level : float
        The chance of any false alarm, over all goods and places.

    Examples
    --------
    >>> import numpy as np
    >>> rice = pd.DataFrame(np.random.default_rng(0).normal(0, 0.03, (60, 4)), columns=list("ABCD"))
    >>> rice.loc[59, "B"] += 0.4
    >>> latest_gaps({"Rice": rice}).unusual["place"].tolist()
    ['B']
    """
    from scipy.special import stdtr

    level = check_between("level", level, 0.001, 0.5)
    goods = log_prices if isinstance(log_prices, Mapping) else {"The price": log_prices}
    found = markets if isinstance(markets, Mapping) else dict.fromkeys(goods, markets)
    if not goods:
        raise InputError("Give the log prices of at least one good.")
    frames = {good: as_frame(prices, trim=True) for good, prices in goods.items()}
    clocks = _clocks(frames)
    rows, stale, history, untested = [], [], [np.empty(0)], 0
    for good, frame in frames.items():
        clock = clocks[good]
        series = list(_series(frame, found.get(good)))
        scored = [_scores(own - market, clock) for _, own, market in series]
        turbulence = _turbulence([one for one in scored if one is not None], clock)
        for (place, own, market), scores in zip(series, scored, strict=True):
            if scores is not None:
                pvalues = 2 * stdtr(scores.freedom, -scores.sizes / turbulence[scores.rows])
                history.append(pvalues[clock.times[scores.rows] < clock.now - clock.quarter])
            last = np.flatnonzero(~np.isnan(own))[-1]
            if why := _staleness(own, market, clock):
                stale.append((good, place, why[0], frame.index[why[1]]))
            elif scores is None or scores.rows[-1] != last:
                untested += 1
            else:
                gap, usual = own[last] - market[last], scores.usual[-1]
                latest = gap, usual, gap - usual, scores.scores[-1], pvalues[-1]
                rows.append((good, place, frame.index[last], *latest))

    gaps = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[3:], float))
    gaps, past = gaps.sort_values("pvalue", ignore_index=True), np.sort(np.concatenate(history))
    as_rare = (1 + np.searchsorted(past, gaps["pvalue"], side="right")) / (1 + len(past))
    gaps["pvalue"] = (np.maximum(gaps["pvalue"], as_rare) * len(gaps)).clip(upper=1)
    return LatestGaps(
        method="Latest gaps",
        names=tuple(map(str, goods)),
        gaps=gaps.assign(unusual=gaps["pvalue"] <= level),
        stale=pd.DataFrame(stale, columns=["good", "place", "reason", "since"]),
        untested=untested,
    )


class _Clock(NamedTuple):
    """In a good's own periods: each row's time, that of the latest price of all, and a year."""

    times: np.ndarray
    now: float
    year: float

    @property
    def quarter(self) -> int:
        return max(round(self.year / 4), 1)


def _clocks(frames: Mapping[Hashable, pd.DataFrame]) -> dict[Hashable, _Clock]:
    calendars = {good: calendar_of(frame.index) for good, frame in frames.items()}
    ends = [one.dates[-1].tz_localize(None) for one in calendars.values() if one is not None]
    clocks = {}
    for good, calendar in calendars.items():
        if calendar is None:
            size = len(frames[good])
            clocks[good] = _Clock(np.arange(size), size - 1, _UNDATED_YEAR)
        else:
            behind = round((max(ends) - calendar.dates[-1].tz_localize(None)).days / calendar.days)
            now = calendar.positions[-1] + behind
            clocks[good] = _Clock(calendar.positions, now, calendar.per_year)
    return clocks


def _series(
    frame: pd.DataFrame, found: Delineation | None
) -> Iterator[tuple[Hashable, np.ndarray, np.ndarray]]:
    """Yield each place with its log price and its market's."""
    frame = frame.astype(float).replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all")
    values = frame.to_numpy()
    prices = _medians_of_others(values)
    for market in found.markets if found is not None else []:
        members = frame.columns.isin(market)
        if members.sum() >= _LEAST_MARKET:
            prices[:, members] = _medians_of_others(values[:, members])
    return zip(frame.columns, values.T, prices.T, strict=True)


def _medians_of_others(values: np.ndarray) -> np.ndarray:
    """Return beside each price the median of the others, each less its usual level."""
    if values.shape[1] < 2:
        return np.full(values.shape, np.nan)
    levels = price_levels(values)
    aligned = values - levels
    ordered, ranks = np.sort(aligned, axis=1), aligned.argsort(axis=1).argsort(axis=1)
    others = (~np.isnan(values)).sum(axis=1, keepdims=True) - 1
    middles = [
        np.take_along_axis(ordered, (at + (at >= ranks)).clip(0, values.shape[1] - 1), axis=1)
        for at in ((others - 1) // 2, others // 2)
    ]
    medians = np.mean(middles, axis=0) + np.median(levels)
    return np.where((others > 0) & ~np.isnan(values), medians, np.nan)


def _staleness(own: np.ndarray, market: np.ndarray, clock: _Clock) -> tuple[str, int] | None:
    """Return why a series is stale, and the row since which it has been."""
    rows = np.flatnonzero(~np.isnan(own))
    if clock.now - clock.times[rows[-1]] > clock.quarter:
        return ENDED, rows[-1]
    still = rows[rows > rows[own[rows] != own[rows[-1]]].max(initial=-1)]
    if len(still) < _LEAST_REPEATS or np.ptp(clock.times[still]) < clock.year / 2:
        return None
    moved = abs(market[still[-1]] - market[still[0]]) >= _MARKET_MOVE
    return (UNCHANGED, still[0]) if moved else None


class _Scores(NamedTuple):
    rows: np.ndarray
    usual: np.ndarray
    scores: np.ndarray
    sizes: np.ndarray
    freedom: np.ndarray


def _turbulence(scored: list[_Scores], clock: _Clock) -> np.ndarray:
    """Return by period how much wider than usual a good's gaps were in the year up to it."""
    sizes = np.full((len(clock.times), len(scored)), np.nan)
    for column, scores in enumerate(scored):
        sizes[scores.rows, column] = scores.sizes
    typical = pd.DataFrame(sizes).median(axis=1).rolling(round(clock.year), min_periods=1).median()
    return np.fmax(typical.to_numpy(float) / _MEDIAN_SIZE, 1)


def _scores(gap: np.ndarray, clock: _Clock) -> _Scores | None:
    """Score the gap of every period by a fit to the periods that are not near it."""
    rows = np.flatnonzero(~np.isnan(gap))
    if len(rows) < max(LEAST_PRICES, 4 * clock.quarter):
        return None
    times, gap = clock.times[rows], gap[rows]
    waves = min(
        int(len(rows) / (_YEARS_A_WAVE * clock.year)), _MOST_WAVES, int(clock.year - 1) // 2
    )
    angles = np.outer(2 * np.pi * times / clock.year, np.arange(1, waves + 1))
    terms = np.column_stack([np.ones(len(rows)), np.sin(angles), np.cos(angles)])
    both = np.column_stack([terms, gap])
    sums = np.cumsum(both[:, :, None] * both[:, None, :], axis=0)
    sums = np.concatenate([np.zeros_like(sums[:1]), sums])
    first = np.searchsorted(times, times - clock.quarter)
    after = np.searchsorted(times, times + clock.quarter, side="right")
    far = sums[-1] - (sums[after] - sums[first])
    # A season that is never quoted leaves a wave undetermined, and its score near zero.
    inverse = np.linalg.inv(far[:, :-1, :-1] + 1e-6 * np.eye(terms.shape[1]))
    fit = np.einsum("tij,tj->ti", inverse, far[:, :-1, -1])
    spare = (far[:, 0, 0] - terms.shape[1]).clip(1)
    variance = (far[:, -1, -1] - (fit * far[:, :-1, -1]).sum(axis=1)) / spare
    usual = (fit * terms).sum(axis=1)

    left = gap - terms @ fit[-1]
    root = float(np.clip(left[1:] @ left[:-1] / max(left @ left, 1e-12) + 3 / len(rows), 0, 0.95))
    leverage = np.einsum("ti,tij,tj->t", terms, inverse, terms) * (1 + root) / (1 - root)
    scores = (gap - usual) / np.sqrt(variance.clip(_LEAST_SPREAD**2))
    freedom = (spare * (1 - root**2) / (1 + root**2)).clip(2)
    return _Scores(rows, usual, scores, np.abs(scores) / np.sqrt(1 + leverage), freedom)
