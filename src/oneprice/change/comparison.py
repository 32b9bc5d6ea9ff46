"""The spread, the half-life and the pass-through on either side of a named date."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from oneprice.change import closing, spread
from oneprice.change.bootstrap import draw_shifts, process_of, shift
from oneprice.change.dates import first_period
from oneprice.change.gaps import LEAST_SHARED, Gaps, gaps_of, periods_in_a_year, totals
from oneprice.change.tables import of_sides
from oneprice.change.turbulence import common_variance, turbulence_across
from oneprice.change.wording import from_to, gap_text
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, date_span, p_equals, period_name
from oneprice.core.half_lives import period_unit
from oneprice.core.inference import drawn_inference
from oneprice.core.results import Plottable, Result
from oneprice.core.samples import position_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed, simulate
from oneprice.core.types import PanelLike, SeriesLike
from oneprice.transmission import pass_through

_SIDES = ("before", "after")
_COLUMNS = [f"{side}{end}" for side in _SIDES for end in ("", "_low", "_high")] + ["pvalue"]
_TRIM = 0.1


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BeforeAfter(Plottable, Result):
    """Two sides of a date, on the same pairs of places. It draws ``"spread"`` and ``"placebo"``.

    Attributes
    ----------
    at : label
        The first period after.
    direction : {"closer", "apart", "unclear"}
        By the test of the spread. A change that turbulence accounts for is "unclear" unless it
        holds in most periods, and is then marked `turbulent`.
    measures : DataFrame
        Rows ``spread``, ``half_life`` and ``pass_through``; columns ``before`` and ``after``, each
        with ``_low`` and ``_high``, and the ``pvalue`` of no change.
    places : DataFrame
        Each place's mean gap to the others ``before`` and ``after``. ``stands_out`` is 1 if it
        came loose and -1 if it joined.
    placebos : Series
        By date, the share of the spread's variation that a step at that date explains.
    rank : int
        Of `at` among them: 1 if no other date divides the sample better.
    turbulence : float
        The size of the shocks common to all prices after, over that before.
    turbulent : bool
        Whether that accounts for the change in the spread.
    source : str
        Whose moves the pass-through is of, and `horizon` the periods allowed.
    spread : Series
        By period.
    """

    at: Hashable
    direction: str
    measures: pd.DataFrame
    places: pd.DataFrame
    placebos: pd.Series
    rank: int
    turbulence: float
    turbulent: bool
    source: str
    horizon: int
    spread: pd.Series
    unit: str
    nobs: int

    _plots: ClassVar[Mapping[str, str]] = {"spread": "change.sides", "placebo": "change.placebo"}

    @property
    def pvalue(self) -> float:
        """Of no change in the spread."""
        return float(self.measures.loc["spread", "pvalue"])

    @property
    def verdict(self) -> str:
        """What became of the spread, in a sentence."""
        before, after = self.measures.loc["spread", list(_SIDES)]
        at, test = (
            period_name(self.at),
            "" if np.isnan(self.pvalue) else f" ({p_equals(self.pvalue)})",
        )
        if self.direction == "unclear":
            return (
                f"No change at {at} is shown: the typical gap between two places was "
                f"{gap_text(before)} before and {gap_text(after)} after"
                + (", as turbulence came and went." if self.turbulent else f"{test}.")
            )
        is_apart = self.direction == "apart"
        named = self.places.index[self.places["stands_out"] == (1 if is_apart else -1)]
        why = f", most of all for {listing(named[:: 1 if is_apart else -1], 3)}" * (len(named) > 0)
        if self.turbulent:
            why = f", but only as all prices became {'more turbulent' if is_apart else 'calmer'}"
        return (
            f"Prices {'moved apart' if is_apart else 'came closer'} after {at}: the typical gap "
            f"between two places {from_to(before, after)}{test}{why}."
        )

    @property
    def among_placebos(self) -> str:
        """How the date ranks among others, in a sentence."""
        best = f"; {period_name(self.placebos.idxmax())} divides it best" * (self.rank > 1)
        return (
            f"As a date that divides the sample, {period_name(self.at)} ranks {self.rank} of "
            f"{len(self.placebos)}{best}."
        )

    @property
    def conclusion(self) -> str:
        """The verdict, and the rank among placebo dates."""
        return f"{self.verdict} {self.among_placebos}"

    def to_frame(self) -> pd.DataFrame:
        """Return a row a measure."""
        return self.measures

    def tables(self) -> list[pd.DataFrame]:
        """Return the comparison as tables for a report, with headings in words."""
        return of_sides(self)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"By place": self.places}

    def _row(self) -> dict[str, Any]:
        return {
            **{f"spread_{side}": self.measures.loc["spread", side] for side in _SIDES},
            "direction": self.direction,
            "pvalue": self.pvalue,
            "rank": self.rank,
            "nobs": self.nobs,
        }

    def _terms(self) -> pd.DataFrame:
        rows = self.measures.loc["spread", _COLUMNS[:6]].to_numpy().reshape(2, 3)[::-1]
        return pd.DataFrame(rows, ["Spread after", "Spread before"], ["estimate", "low", "high"])


@estimator
def before_after(
    log_prices: PanelLike,
    at: object,
    *,
    window: int | None = None,
    source: Hashable | SeriesLike | None = None,
    horizon: int | None = None,
    level: float = 0.05,
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> BeforeAfter:
    r"""Say whether places came closer or moved apart at a date, and how that date ranks.

    .. math:: E\,|p_{it} - p_{jt}| = a_{ij}\, s_{\text{side}(t)}

    Only pairs of places seen on both sides are compared. The measures and the bootstrap are those
    of `integration_path`. The date must be chosen without looking at these prices.

    Parameters
    ----------
    log_prices : DataFrame
        Periods down, places across. It may be ragged.
    at : date
        The first period after the change, such as "2021-07".
    window : int, optional
        The most periods to use on each side.
    source : name or Series, optional
        For `pass_through`. By default the well-covered place nearest in price to the rest.
    horizon : int, optional
        Of the pass-through; by default a quarter of a year.
    level : float
        Of the test behind the verdict.
    confidence : float
    replications : int
        Zero gives no test, and so no verdict.
    seed : int, Generator or None

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> rng, months = np.random.default_rng(0), pd.period_range("2010-01", periods=96, freq="M")
    >>> gaps = pd.DataFrame(rng.normal(0, 0.1, (96, 8)), months)
    >>> gaps.loc["2014-01":] /= 2
    >>> op.before_after(gaps + rng.normal(0, 0.1, (96, 1)).cumsum(axis=0), at="2014").direction
    'closer'
    """
    check_between("level", level, 0, 1), check_between("confidence", confidence, 0.5, 0.999)
    gaps, position = both_sides(gaps_of(log_prices), at, window)
    index, starts, seed = gaps.prices.index, np.array([0, position]), resolve_seed(seed)
    levels, moments = spread.levels_of(gaps, starts), closing.moments_of(gaps, starts)
    # Under the null hypothesis the pairs' own sizes are those of the whole sample.
    values, weights = spread.spread_to_test(gaps, starts[:1])
    pvalue, errors = _shift_test(values, weights, position, replications, seed, 0)
    # The values are square roots, whose relative error is half as large.
    reach = np.exp(2 * ndtri((1 + confidence) / 2) * errors)
    spreads = np.column_stack([levels.spreads, levels.spreads / reach, levels.spreads * reach])
    lives = closing.speeds_of(moments, starts, confidence).filter(like="half_life").to_numpy()
    # Means taken on each side bias a short side's speed, and one mean for both takes a shift in
    # the level for slowness. A change in the speed must show either way.
    speed_pvalues = [
        _shift_test(*closing.speed_by_period(one, starts[:1]), position, replications, seed, 2)[0]
        for one in (moments, closing.moments_of(gaps, starts[:1]))
    ]
    horizon = max(periods_in_a_year(index) // 4, 1) if horizon is None else horizon
    source = _central(gaps, position) if source is None else source
    shares, notes = _pass_through(gaps, position, source, horizon, confidence, replications, seed)
    rows = {
        "spread": [*spreads.ravel(), pvalue],
        "half_life": [*lives.ravel(), np.max(speed_pvalues)],
        "pass_through": shares,
    }

    variance, widening = common_variance(gaps.prices), levels.spreads[1] / levels.spreads[0]
    shared = turbulence_across(variance[:position], variance[position:], widening)
    is_clear = pvalue <= level and (not shared.explains or _holds_throughout(values, position))
    placebos = _explained_by_steps(values, weights, position).set_axis(index).dropna()
    return BeforeAfter(
        method=f"Before and after {period_name(index[position])}",
        names=gaps.names,
        notes=(*gaps.notes, *notes),
        at=index[position],
        direction=("apart" if widening > 1 else "closer") if is_clear else "unclear",
        measures=pd.DataFrame.from_dict(rows, "index", columns=_COLUMNS).rename_axis("measure"),
        places=spread.places_across(gaps, 0, position, len(index)),
        placebos=placebos,
        rank=int((placebos > placebos[index[position]]).sum()) + 1,
        turbulence=shared.ratio,
        turbulent=bool(shared.explains and pvalue <= level),
        source=str(
            source
            if isinstance(source, Hashable)
            else getattr(source, "name", None) or "the source"
        ),
        horizon=horizon,
        spread=pd.Series(spread.spread_by_period(gaps, levels.sizes), index, name="spread"),
        unit=period_unit(index),
        nobs=int((weights > 0).sum()),
    )


def both_sides(gaps: Gaps, at: object, window: int | None) -> tuple[Gaps, int]:
    """Keep the window, and in it the pairs that have enough periods on each side."""
    index = gaps.prices.index
    position = first_period(index, at, "The date")
    if window is not None:
        first = max(position - check_count("window", window, LEAST_SHARED), 0)
        gaps, position = (
            replace(gaps, prices=gaps.prices[first : position + window]),
            position - first,
        )
    kept = (totals(gaps.seen, np.array([0, position])).min(axis=1) >= LEAST_SHARED) & (position > 0)
    if not kept.any():
        raise InputError(
            f"No two places have {LEAST_SHARED} prices in common both before {at} and from then "
            f"on; the sample runs from {date_span(index)}. Choose a date further inside it."
        )
    both = gaps.only(kept)
    if lost := [name for name in gaps.names if name not in both.names]:
        note = f"{count(len(lost), 'place')} left out, as not seen on both sides: {listing(lost)}."
        both = replace(both, notes=(*both.notes, note))
    return both, position


def _shift_test(
    values: np.ndarray,
    weights: np.ndarray,
    position: int,
    replications: int,
    seed: int,
    stream: int,
) -> tuple[float, np.ndarray]:
    """Return the p-value of equal means on two sides, and each mean's relative error."""
    seen = weights > 0
    variables, weights = values[seen][None], weights[seen]
    ends = np.array([seen[:position].sum(), seen.sum()])
    if not check_count("replications", replications) or np.diff(ends, prepend=0).min() < 3:
        return np.nan, np.full(2, np.nan)
    processes = process_of(variables, weights, ends[1:], ends), process_of(variables, weights, ends)
    null, fitted = (
        simulate(draw_shifts, one, ends, replications=replications, seed=seed, stream=stream + k)
        for k, one in enumerate(processes)
    )
    statistic, *means = shift(variables, weights, ends)
    with np.errstate(all="ignore"):
        errors = fitted[:, 1:].std(axis=0) / np.abs(means)
    return drawn_inference(statistic, null[:, 0], "upper")["pvalue"], errors


def _holds_throughout(values: np.ndarray, position: int) -> bool:
    """Say whether the middle halves of the two sides lie apart, as a passing spell's do not."""
    before, after = (np.nanquantile(side, [0.25, 0.75]) for side in np.split(values, [position]))
    return bool(after[0] > before[1] or after[1] < before[0])


def _explained_by_steps(values: np.ndarray, weights: np.ndarray, position: int) -> pd.Series:
    """Return the R² of a step at each date but those near the ends, and always at `position`."""
    values = np.nan_to_num(values)
    values = values - np.average(values, weights=weights)
    sums, share = (np.cumsum(one) - one for one in (weights * values, weights / weights.sum()))
    seen: np.ndarray = np.cumsum(weights > 0) - (weights > 0)
    inside = (weights > 0) & (np.minimum(seen, seen[-1] + 1 - seen) >= max(_TRIM * seen[-1], 3))
    inside[position] = True
    with np.errstate(all="ignore"):
        explained = sums**2 / (share * (1 - share) * weights.sum() * (weights @ values**2))
    return pd.Series(np.nan_to_num(explained), name="explained").where(inside)


def _central(gaps: Gaps, position: int) -> Hashable:
    covered = totals(gaps.prices.notna().to_numpy().T, np.array([0, position])).min(axis=1)
    sums, counts = (gaps.by_place(one.sum(axis=1)) for one in (gaps.sizes, gaps.seen))
    covered = covered * (counts > 0)
    candidates = np.flatnonzero(covered >= 0.9 * covered.max())
    return gaps.prices.columns[candidates[(sums[candidates] / counts[candidates]).argmin()]]


def _pass_through(
    gaps: Gaps,
    position: int,
    source: Any,
    horizon: int,
    confidence: float,
    replications: int,
    seed: int,
) -> tuple[list[float], tuple[str, ...]]:
    """Return the mean share that arrives on each side, in the places that both can measure."""
    check_count("horizon", horizon)
    used = np.union1d(gaps.first, gaps.second)
    if isinstance(source, Hashable):
        used = np.union1d(used, position_of(gaps.prices.columns, source, "source"))
    options: dict[str, Any] = {"confidence": confidence, "replications": replications, "seed": seed}
    sides = gaps.prices.iloc[:position, used], gaps.prices.iloc[position:, used]
    try:
        fits = [pass_through(side, source, [horizon], **options) for side in sides]
        if lost := list({name for fit in fits for name in fit.left_out}):
            fits = [
                fit.update(data=side.drop(columns=lost))
                for fit, side in zip(fits, sides, strict=True)
            ]
    except InputError as error:
        return [np.nan] * len(_COLUMNS), (f"The pass-through cannot be compared. {error}",)
    before, after = (fit.average.loc[horizon].to_numpy() for fit in fits)
    error_of_change = np.hypot(before[2] - before[1], after[2] - after[1]) / (
        2 * ndtri((1 + confidence) / 2)
    )
    return [*before, *after, 2 * ndtr(-abs(after[0] - before[0]) / error_of_change)], ()
