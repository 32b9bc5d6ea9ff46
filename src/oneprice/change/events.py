"""What happened to the gaps of places that something reached, compared with the others'."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.change import staggered
from oneprice.change.dates import first_period
from oneprice.change.gaps import LEAST_SHARED, Gaps, checked_logs, column_effects, gaps_of
from oneprice.change.staggered import EFFECT, EFFECT_SCALE, LEAD, NEVER, PATH, TREND, TREND_SCALE
from oneprice.change.wording import from_to, gap_text
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, p_equals, period_name
from oneprice.core.half_lives import period_unit
from oneprice.core.inference import drawn_inference
from oneprice.core.results import Plottable, Result
from oneprice.core.samples import position_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike

# With fewer ways to deal out the dates, no p-value could be small, so the dates are moved too.
_FEW_ARRANGEMENTS = 100
_STEPS = 12
# A trend this likely by chance still forbids a claim, if it would yield half of the effect.
_DOUBTFUL_TREND = 0.25


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EventStudy(Plottable, Result):
    """The change in reached places' gaps, less that in the others'. It draws ``"path"``.

    Attributes
    ----------
    effect, low, high, pvalue : float
        On the mean absolute log gap: negative if the places came closer to the others.
    direction : {"closer", "apart", "unclear"}
        "unclear" if the effect is not significant, or the trends differed before.
    trend, trend_pvalue : float
        How the gaps drifted from the controls' before the event, a period.
    trends_differ : bool
    path : DataFrame
        By periods from the event (the first of each step): ``effect``, ``low`` and ``high``.
    gap_before : float
        The mean absolute log gap of the reached pairs before their dates.
    events : Series
        The first period of each place that was reached.
    pairs, control_pairs : int
        Those reached, and those never reached.
    draws : ndarray
        The placebos' t ratios.
    """

    effect: float
    low: float
    high: float
    pvalue: float
    direction: str
    trend: float
    trend_pvalue: float
    trends_differ: bool
    path: pd.DataFrame
    gap_before: float
    events: pd.Series
    pairs: int
    control_pairs: int
    draws: np.ndarray
    unit: str
    nobs: int

    _plots: ClassVar[Mapping[str, str]] = {"path": "change.event_path"}

    @property
    def design(self) -> str:
        """Who is compared with whom, in two sentences."""
        dates = (f"{place} ({period_name(at)})" for place, at in self.events.items())
        return (
            f"The event reached {listing(dates, 8)}. The gaps of {count(self.pairs, 'pair')} of "
            f"places are compared with those of {self.control_pairs:,} that it never reached, by "
            "the method of Callaway and Sant'Anna (2021), and the p-value comes from dealing the "
            "dates out to the places at random."
        )

    @property
    def conclusion(self) -> str:
        """The effect, or why none is claimed."""
        after, low, high = (
            max(self.gap_before + one, 0) for one in (self.effect, self.low, self.high)
        )
        interval = f" ({gap_text(low)} to {gap_text(high)}; {p_equals(self.pvalue)})"
        moved = (
            f"the typical gap of {listing(self.events.index, 3)} to other places "
            f"{from_to(self.gap_before, after)}{'' if np.isnan(low) else interval}, net of changes "
            "elsewhere"
        )
        if np.isnan(self.pvalue):
            return f"After the event {moved}. This was not tested."
        trend = f"it was already {'widening' if self.trend > 0 else 'narrowing'}"
        if self.pvalue > self.arguments["level"]:
            return f"No effect is shown: {moved}{f', and {trend}' * self.trends_differ}."
        if self.trends_differ:
            return f"This cannot be called an effect: {moved}, but {trend}."
        return f"After the event {moved}."

    def to_frame(self) -> pd.DataFrame:
        """Return the path in event time."""
        return self.path

    def _row(self) -> dict[str, Any]:
        names = ("effect", "low", "high", "pvalue", "trend_pvalue", "direction", "nobs")
        return {name: getattr(self, name) for name in names}

    def _terms(self) -> pd.DataFrame:
        values = {"estimate": self.effect, "low": self.low, "high": self.high}
        return pd.DataFrame(values, index=["Effect on the gap"])


@estimator
def event_study(
    log_prices: PanelLike,
    events: Mapping[Hashable, Any] | pd.Series,
    *,
    anticipation: int = 0,
    baseline: int | None = None,
    pairs: Literal["either", "both"] = "either",
    controls: Literal["not-yet", "never"] = "not-yet",
    width: int | None = None,
    level: float = 0.05,
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> EventStudy:
    r"""Compare the gaps of places that something reached with the others', before and after.

    .. math:: \text{effect}_{gt} = \overline{(y_t - y_{base})}_{\text{reached at } g}
              - \overline{(y_t - y_{base})}_{\text{not yet reached}}

    Here y is a pair's absolute log gap, and the effect is the mean over reached pairs and periods
    (Callaway and Sant'Anna 2021). The p-value and the interval come from dealing the dates out to
    the places at random.

    Parameters
    ----------
    log_prices : DataFrame
        Periods down, places across. It may be ragged.
    events : dict or Series
        By place, the first period in which it was reached. Other places never were.
    anticipation : int
        Periods before its date in which a place may already respond. They are neither baseline
        nor effect.
    baseline : int, optional
        The periods before that with which to compare; by default all.
    pairs : {"either", "both"}
        A pair is reached with its first place, as by a road or a war, or with its second, as by a
        currency union.
    controls : {"not-yet", "never"}
        Whether pairs that are reached later serve as controls until then.
    width : int, optional
        Periods in a step of the path; by default a twelfth of the sample.
    level : float
        Of the tests of the effect and of the earlier trend.
    confidence : float
    replications : int
        Zero gives the estimates alone.
    seed : int, Generator or None

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> months = pd.period_range("2010-01", periods=96, freq="M")
    >>> noise = np.random.default_rng(0).normal(0, 0.05, (96, 8))
    >>> logs = pd.DataFrame(noise, months, [*"ABCDEFGH"])
    >>> logs.loc[:"2013-12", "A"] += 0.4
    >>> op.event_study(logs, {"A": "2014-01"}).direction
    'closer'
    """
    check_choice("pairs", pairs, ("either", "both"))
    check_choice("controls", controls, ("not-yet", "never"))
    check_between("level", level, 0, 1), check_between("confidence", confidence, 0.5, 0.999)
    gaps, dates, notes = _reached(checked_logs(log_prices), events)
    index, length = gaps.prices.index, len(gaps.prices)
    design = staggered.Design(
        outcomes=_less_periods(gaps),
        first=gaps.first,
        second=gaps.second,
        both=pairs == "both",
        anticipation=check_count("anticipation", anticipation),
        baseline=length if baseline is None else check_count("baseline", baseline, 1),
        waiting=controls == "not-yet",
        width=max(length // _STEPS, 1) if width is None else check_count("width", width, 1),
    )
    by_pair, found = staggered.pair_dates(design, dates), staggered.summary(design, dates)
    before = gaps.seen & (np.arange(length) < by_pair[:, None] - anticipation)
    notes += _check_design(gaps, dates, by_pair, before.any(axis=1), found[EFFECT])
    shifts = _shifts(dates, length, anticipation)
    if shifts != (0, 0):
        notes.append("So few places were reached that the placebos move the dates as well.")
    draws = simulate(
        staggered.draw_placebos,
        design,
        dates,
        shifts,
        replications=replications,
        seed=seed,
        chunk=100,
    ).reshape(-1, len(found))

    ratios = np.abs(draws[:, [EFFECT, TREND]] / draws[:, [EFFECT_SCALE, TREND_SCALE]])
    own = np.abs(found[[EFFECT, TREND]] / found[[EFFECT_SCALE, TREND_SCALE]])
    pvalue, trend_pvalue = (
        drawn_inference(own[k], ratios[:, k], "upper")["pvalue"] for k in (0, 1)
    )
    scaled = np.abs(draws[:, [EFFECT, *range(PATH, len(found))]] / draws[:, [EFFECT_SCALE]])
    reach = found[EFFECT_SCALE] * np.array([_critical(one, confidence) for one in scaled.T])
    effect = float(found[EFFECT])
    is_drift = pvalue <= level and found[TREND] * found[LEAD] * effect > effect**2 / 2
    differ = bool(trend_pvalue <= level or (is_drift and trend_pvalue <= _DOUBTFUL_TREND))
    if replications and np.isnan(trend_pvalue):
        notes.append("There are too few earlier periods to tell whether the trends differed.")
    path = pd.DataFrame(
        {"effect": found[PATH:], "low": found[PATH:] - reach[1:], "high": found[PATH:] + reach[1:]},
        pd.Index(staggered.steps_of(length, design.width), name="periods since"),
    )
    reached, is_reached = by_pair < NEVER, dates < NEVER
    return EventStudy(
        method="Event study",
        names=gaps.names,
        notes=(*gaps.notes, *notes),
        effect=effect,
        low=effect - reach[0],
        high=effect + reach[0],
        pvalue=pvalue,
        direction=("apart" if effect > 0 else "closer")
        if pvalue <= level and not differ
        else "unclear",
        trend=float(found[TREND]),
        trend_pvalue=trend_pvalue,
        trends_differ=differ,
        path=path.dropna(subset="effect"),
        gap_before=float(gaps.sizes[reached][before[reached]].mean()),
        events=pd.Series(
            index[dates[is_reached]].tolist(), gaps.prices.columns[is_reached], name="at"
        ),
        pairs=int(reached.sum()),
        control_pairs=int((~reached).sum()),
        draws=ratios[:, 0],
        unit=period_unit(index),
        nobs=int(gaps.seen.sum()),
    )


def _reached(prices: pd.DataFrame, events: Any) -> tuple[Gaps, np.ndarray, list[str]]:
    """Return the gaps, and the position at which each of their places was reached."""
    if not isinstance(events, Mapping | pd.Series) or len(events) == 0:
        raise InputError('Give the events by place, as in {"Lodwar": "2015-06"}.')
    dates, notes = np.full(prices.shape[1], NEVER), []
    for place, label in events.items():
        column = position_of(prices.columns, place, "events")
        if dates[column] < NEVER:
            raise InputError(f"events: {place} has more than one date. Keep the first.")
        if not pd.isna(label):
            dates[column] = first_period(prices.index, label, f"The event at {place}")
    if (dates == NEVER).all():
        raise InputError("None of the events has a date. Give one for each place that was reached.")
    gaps = gaps_of(prices)
    used = np.union1d(gaps.first, gaps.second)
    first, second = (np.searchsorted(used, end) for end in (gaps.first, gaps.second))
    if len(lost := prices.columns[np.setdiff1d(np.flatnonzero(dates < NEVER), used)]):
        notes.append(f"There are too few prices to study the event at {listing(lost)}.")
    return Gaps(prices.iloc[:, used], first, second, gaps.notes), dates[used], notes


def _less_periods(gaps: Gaps) -> np.ndarray:
    """Take out what all pairs share in a period, since ragged baselines cover different periods."""
    sizes = np.where(gaps.seen, gaps.sizes, np.nan)
    if gaps.seen.all():
        return sizes
    # Periods in which the same places are seen can be fitted as one.
    kinds = np.unique(gaps.prices.notna().to_numpy(), axis=0, return_inverse=True)[1].ravel()
    members = np.eye(kinds.max() + 1)[kinds]
    sums, counts = gaps.sizes @ members, gaps.seen @ members
    own = (sums.sum(axis=1) - counts @ column_effects(sums, counts)) / counts.sum(axis=1)
    periods = (gaps.sizes.sum(axis=0) - own @ gaps.seen) / np.maximum(gaps.seen.sum(axis=0), 1)
    return sizes - periods


def _check_design(
    gaps: Gaps, dates: np.ndarray, by_pair: np.ndarray, has_baseline: np.ndarray, effect: float
) -> list[str]:
    """Refuse events that leave nothing to compare, and name the places that add nothing."""
    names = gaps.prices.columns
    if (dates < NEVER).all():
        raise InputError(
            "Every place was reached, so there is no untreated place to compare with. Add places "
            "that were not, or compare before and after one date."
        )
    if (by_pair < NEVER).all() and np.isnan(effect):
        raise InputError(
            f"Only {listing(names[dates == NEVER])} was not reached, so no gap between two "
            "untreated places can serve for comparison. Add places that were not reached."
        )
    if not (by_pair < NEVER).any():
        raise InputError(
            "No pair of places was reached. Name more places, or ones with more prices."
        )
    if np.isnan(effect):
        raise InputError(
            "No place that was reached has prices both before its date and after, alongside "
            "places that were not. Check the dates, or allow less anticipation."
        )
    has_after = (gaps.seen & (np.arange(len(gaps.prices)) >= by_pair[:, None])).any(axis=1)
    idle = names[(dates < NEVER) & (gaps.by_place(has_baseline & has_after) == 0)]
    return [f"Not seen both before the event and after: {listing(idle)}."] * (len(idle) > 0)


def _shifts(dates: np.ndarray, length: int, anticipation: int) -> tuple[int, int]:
    """Return the least and the most by which a placebo moves the dates."""
    ties = math.prod(map(math.factorial, Counter(dates.tolist()).values()))
    if math.factorial(len(dates)) // ties >= _FEW_ARRANGEMENTS:
        return 0, 0
    inside = dates[(dates > 0) & (dates < NEVER)]
    margin = max(LEAST_SHARED, length // 10)
    return min(int(margin + anticipation - inside.min()), 0), max(
        int(length - margin - inside.max()), 0
    )


def _critical(ratios: np.ndarray, confidence: float) -> float:
    """Return the order statistic beyond which the p-value is at most one less `confidence`."""
    ordered = np.sort(ratios[~np.isnan(ratios)])
    rank = int((1 - confidence) * (len(ordered) + 1) + 1e-9)
    return float(ordered[-rank]) if rank else np.nan
