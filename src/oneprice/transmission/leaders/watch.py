"""The watch list: the few places whose prices move first, and foretell the others'."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_between, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import percent
from oneprice.core.half_lives import period_unit
from oneprice.core.multiple_tests import adjusted
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.seasons import Seasons, seasonal_terms
from oneprice.core.types import PanelLike
from oneprice.transmission.leaders.forecasts import Forecasts, own_forecasts

_LEAST_CHANGES, _LEAST_PERIODS = 12, 18
# Changes count up to so many standard deviations, so that a few cannot decide.
_LARGEST_CHANGE = 3.5
_LONGEST_STEP = 3
_LAG_WEIGHTS = 0.75 ** np.arange(6)
# A place is listed only if it takes at least this share off the squared errors.
_LEAST_GAIN = 0.01
# How far a gain stands above the median by chance in one sample of ten, over 100 periods.
_CHANCE_GAIN = 0.045
# The share of the test's level that goes to a place whose gain stands out.
_FAVOUR = 0.8


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WatchList(Plottable, Result):
    """Which places foretell the others' next change, and which of those move first.

    `plot` draws each place's gain.

    Attributes
    ----------
    leaders : tuple
        The places to watch, the best first. Each moves first and adds to those before it.
    gain : float
        The share of the other places' squared forecast errors that the leaders remove together,
        out of sample, in the periods when one has a price. Zero if there is none.
    table : DataFrame
        A row a place, the most useful first. ``gain`` is as above for that place alone (NaN if it
        shares under 18 periods of forecasts), and
        ``coverage`` the share of the forecasts for which it had a price. ``lead`` is the t ratio
        of its moving first, and ``pvalue`` is adjusted for the number of places. A place
        whose gain stands out from the others' is held to four fifths of the level on its own.
    gains : DataFrame
        The gain for each place (rows) from watching each other (columns).
    nobs : int
        The forecasts that were scored.
    unit : str
    """

    leaders: tuple[Hashable, ...]
    gain: float
    table: pd.DataFrame
    gains: pd.DataFrame
    nobs: int
    unit: str

    _plots: ClassVar = {"watch": "leaders.watch"}

    @property
    def leader(self) -> Hashable | None:
        """The first of the leaders, or None."""
        return self.leaders[0] if self.leaders else None

    @property
    def helps(self) -> bool:
        """Whether the most useful place improves the forecasts at all, leader or not."""
        return bool(self.leaders or self.table["gain"].iloc[0] >= _LEAST_GAIN)

    @property
    def best(self) -> Hashable:
        """A place to take as a source: the leader, or else the most useful, or else the fullest."""
        if self.leaders:
            return self.leaders[0]
        return self.table.index[0] if self.helps else self.table["prices"].idxmax()

    def to_frame(self) -> pd.DataFrame:
        """Return `table`."""
        return self.table

    def _row(self) -> dict[str, Any]:
        leaders = listing(self.leaders, len(self.leaders)) or "none"
        return {"leaders": leaders, "gain": self.gain, "places": len(self.table), "nobs": self.nobs}

    def _terms(self) -> pd.DataFrame:
        gains = self.table["gain"].rename(lambda place: f"Gain from {place}")
        return pd.concat([pd.Series({"Gain from the leaders": self.gain}), gains]).to_frame(
            "estimate"
        )

    @property
    def conclusion(self) -> str:
        """Whom to watch, and what it gains; or that no place leads."""
        errors = f"the squared errors in forecasts of the other places, a {self.unit} ahead,"
        if self.leaders:
            they = (
                "it moves first, and cuts" if len(self.leaders) == 1 else "they move first, and cut"
            )
            return f"Watch {listing(self.leaders)}: {they} {errors} by {percent(self.gain)}."
        if self.table["gain"].isna().all():
            return "The places share too few prices in a row to judge which foretells the others."
        if self.helps:
            return (
                f"No place is shown to move first. Knowing the price in {self.best} cuts {errors} "
                f"by {percent(self.table['gain'][self.best])}, as a less noisy price would."
            )
        return "No place's price is shown to foretell the others' better than their own past does."


@estimator
def watch_list(
    prices: PanelLike, *, most: int = 3, seasons: Seasons = "calendar", level: float = 0.05
) -> WatchList:
    r"""Find the few places whose prices move first, and best foretell the others'.

    Each place's next change is forecast from its own past, and again with another place's last
    change and the gap to it, always with coefficients from earlier periods. The gain is the fall
    in the squared errors. A price that is merely less noisy also brings a gain, so a leader must
    besides move first: its changes must go with the others' later ones more than the reverse,

    .. math:: \textstyle\sum_k 0.75^k \, E[\Delta p_{j,t-k} \Delta p_{i,t}
              - \Delta p_{i,t-k} \Delta p_{j,t}] > 0, \qquad k = 1, \dots, 6,

    on average over the other places i. Noise and shared shocks leave that difference at zero.

    Parameters
    ----------
    prices : DataFrame or array_like
        Log prices, a column a place, with any gaps.
    most : int
        The longest list.
    seasons : int or "calendar", optional
        Periods in a year, or the calendar's months. An earlier season is then no lead.
    level : float
        The chance of naming a leader where there is none.

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> rng = np.random.default_rng(0)
    >>> port = pd.Series(rng.normal(size=120).cumsum())
    >>> towns = {town: port.shift() + rng.normal(size=120) for town in ("East", "West")}
    >>> op.watch_list(pd.DataFrame({"Port": port, **towns})).leaders
    ('Port',)
    """
    check_count("most", most, 1)
    check_between("level", level, 0.0001, 0.5)
    panel = as_panel(prices, least=0, gaps=True, constant=True)
    moves = panel.diff()
    kept = ((moves.count() >= _LEAST_CHANGES) & (moves.std() > 1e-9 * moves.abs().max())).to_numpy()
    if kept.sum() < 2:
        raise InputError(
            f"Two places are needed that move and have {_LEAST_CHANGES} price changes; "
            f"{kept.sum()} do. Use a longer sample."
        )
    note = f"Left out, with under {_LEAST_CHANGES} changes or no movement: "
    notes = () if kept.all() else (f"{note}{listing(panel.columns[~kept])}.",)
    panel, sd = panel.loc[:, kept], moves.std().to_numpy()[kept]
    levels = np.ascontiguousarray(panel.to_numpy().T / sd[:, None])
    changes, season = _capped(np.diff(levels, prepend=np.nan)), _seasons(panel.index, seasons)
    forecasts = own_forecasts(levels, changes, sd, season)
    saved, before, counts, periods = _scores(forecasts)
    ratios, pvalues = _leads(_net_of_seasons(_capped(_across_holes(levels)), season))
    with np.errstate(invalid="ignore", divide="ignore"):
        table = pd.DataFrame(
            {
                "gain": saved.sum(axis=0) / before.sum(axis=0),
                "coverage": counts / (forecasts.scored.sum() - forecasts.scored.sum(axis=1)),
                "lead": ratios,
                "pvalue": pvalues,
                "prices": panel.count().to_numpy(),
            },
            panel.columns.rename("place"),
        )
        gains = pd.DataFrame(saved / before, panel.columns, panel.columns)
    table.loc[periods < _LEAST_PERIODS, ["gain", "pvalue"]] = np.nan
    usefulness = table["gain"] * table["coverage"].where(table["gain"] > 0, 1)
    table = table.iloc[np.argsort(-usefulness.to_numpy(), kind="stable")]
    table["pvalue"] = _adjusted(table, periods[panel.columns.get_loc(table.index[0])], level)
    first = table.index[(table["pvalue"] <= level) & (table["gain"] >= _LEAST_GAIN)]
    chosen, gain = _shortlist(forecasts, list(panel.columns.get_indexer(first)), most)
    return WatchList(
        method="Watch list",
        names=names_of(panel),
        leaders=tuple(panel.columns[chosen]),
        gain=gain,
        table=table,
        gains=gains,
        nobs=int(forecasts.scored.sum()),
        unit=period_unit(panel.index),
        notes=notes,
    )


def _capped(changes: np.ndarray) -> np.ndarray:
    usual = np.array([np.median(row[~np.isnan(row)]) for row in changes]).reshape(-1, 1)
    return np.asarray(usual + np.clip(changes - usual, -_LARGEST_CHANGE, _LARGEST_CHANGE))


def _across_holes(levels: np.ndarray) -> np.ndarray:
    """Return the changes, with a move across a short hole spread evenly over it."""
    changes = np.full(levels.shape, np.nan)
    for row, prices in zip(changes, levels, strict=True):
        steps = np.diff(seen := np.flatnonzero(~np.isnan(prices)))
        moves = np.where(steps <= _LONGEST_STEP, np.diff(prices[seen]) / steps, np.nan)
        row[seen[0] + 1 : seen[-1] + 1] = moves.repeat(steps)
    return changes


def _seasons(index: pd.Index, seasons: Seasons) -> np.ndarray:
    """Return each period's season, counted from zero; all are one season if there are none."""
    if seasons is None or not seasonal_terms(index, seasons):
        return np.zeros(len(index), dtype=np.int64)
    if seasons != "calendar":
        return np.arange(len(index)) % seasons
    calendar = calendar_of(index)
    assert calendar is not None
    if calendar.months:
        return (calendar.month_numbers[calendar.positions] % 12).astype(np.int64)
    return np.asarray(calendar.dates[calendar.positions].month - 1, dtype=np.int64)


def _net_of_seasons(changes: np.ndarray, season: np.ndarray) -> np.ndarray:
    seen, member = ~np.isnan(changes), np.eye(season.max() + 1)[season]
    means = np.nan_to_num(changes) @ member / np.maximum(seen @ member, 1)
    return np.asarray(changes - means[:, season])


def _scores(forecasts: Forecasts) -> tuple[np.ndarray, ...]:
    """Return the squared errors that each place saves each other, and those before it helped.

    With them come the forecasts, and the periods, for which each place had a price.
    """
    places, own = len(forecasts.sd), forecasts.errors**2
    saved, before = np.zeros((2, places, places))
    counts, periods = np.zeros((2, places))
    for watched in range(places):
        helped = forecasts.helped_by(watched)
        used = ~np.isnan(helped)
        before[:, watched] = own.sum(axis=1, where=used)
        saved[:, watched] = before[:, watched] - (helped**2).sum(axis=1, where=used)
        counts[watched], periods[watched] = used.sum(), used.any(axis=0).sum()
    return saved, before, counts, periods


def _leads(changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each place's t ratio of moving first, from sums over blocks, and its p-value."""
    from scipy.special import stdtr

    terms = np.zeros(changes.shape)
    for lag, weight in enumerate(_LAG_WEIGHTS, 1):
        now, before = changes[:, lag:], changes[:, :-lag]
        both = ~np.isnan(now + before)
        now, before = np.where(both, now, 0), np.where(both, before, 0)
        others = np.maximum(both.sum(axis=0) - 1, 1)
        terms[:, lag:] += weight * (before * now.sum(axis=0) - now * before.sum(axis=0)) / others
    ratios, df = np.full((2, len(changes)), np.nan)
    for place, row in enumerate(terms):
        if len(used := row[np.abs(row) > 1e-12]) >= _LEAST_CHANGES:
            # Newey and West's variance, with the degrees of freedom of Lazarus et al. (2018).
            width, centred = int(np.ceil(np.sqrt(len(used)) / 2)), used - used.mean()
            sums = np.convolve(centred, np.ones(width))
            ratios[place] = used.sum() / np.sqrt(sums @ sums / width)
            df[place] = 1.5 * len(used) / width
    return ratios, stdtr(df, -ratios)


def _adjusted(table: pd.DataFrame, periods: float, level: float) -> pd.Series:
    """Adjust the p-values for their number. A first place whose gain stands out is favoured."""
    gains, pvalues, shortness = table["gain"], table["pvalue"], 100 / max(periods, 1)
    chance = _CHANCE_GAIN * max(shortness, np.sqrt(shortness))
    if gains.isna().all() or gains.iloc[0] - gains.median() < chance:
        return adjusted(pvalues, "holm")
    first, rest = pvalues.iloc[:1] / _FAVOUR, adjusted(pvalues.iloc[1:], "holm")
    return pd.concat([first, rest if first.item() <= level else rest / (1 - _FAVOUR)]).clip(upper=1)


def _shortlist(forecasts: Forecasts, ranked: list[int], most: int) -> tuple[list[int], float]:
    """Take leaders in order while each adds to the gain. Return them, and their joint gain."""
    own = forecasts.errors**2
    chosen: list[int] = []
    helped: list[np.ndarray] = []
    saved, gain = 0.0, 0.0
    for place in ranked:
        errors = _combined(own, [*helped, its := forecasts.helped_by(place)])
        used = ~np.isnan(errors)
        together = float((own - errors**2).sum(where=used))
        if not chosen or together - saved >= _LEAST_GAIN * own.sum(where=forecasts.scored):
            chosen, helped = [*chosen, place], [*helped, its]
            saved, gain = together, together / float(own.sum(where=used))
        if len(chosen) == most:
            break
    return chosen, gain


def _combined(own: np.ndarray, helped: list[np.ndarray]) -> np.ndarray:
    """Return the errors of a mean of forecasts, weighted by each one's record for that place."""
    errors = np.array(helped)
    savings = np.nan_to_num(own - errors**2)
    record = savings.cumsum(axis=-1) - savings
    weights = np.exp(np.maximum(record - record.max(axis=0), -100) / 4) * ~np.isnan(errors)
    with np.errstate(invalid="ignore"):
        return np.asarray((weights * np.nan_to_num(errors)).sum(axis=0) / weights.sum(axis=0))
