"""Every pair of a panel at once, ranked."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, check_between, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, number
from oneprice.core.frames import as_headings, captioned
from oneprice.core.half_lives import period_unit
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.core.workers import run_tasks
from oneprice.threshold.estimate import band_tar
from oneprice.threshold.hypotheses import DEFAULT_REPLICATIONS
from oneprice.threshold.results import BandTar
from oneprice.threshold.specification import model_of
from oneprice.threshold.wording import decimals_for

Pair = tuple[Hashable, Hashable]

_COLUMNS = [
    *("threshold", "threshold_low", "threshold_high", "rho", "rho_low", "rho_high"),
    *("half_life", "half_life_low", "half_life_high", "inside", "linearity_pvalue"),
    *("at_edge", "nobs", "line_half_life", "beats_line", "doubt"),
]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RankedPairs(Result, Plottable):
    """Band-TAR fits of many pairs of markets.

    `plot` draws the "half_lives" of the first ``most`` pairs (20), or the "matrix" of every pair's
    half-life by a straight line.

    Attributes
    ----------
    ranking : DataFrame
        By (first, second), best integrated first: estimates with the ends of their intervals, the
        share of periods inside the band, and the p-value of the linearity test. A pair with a
        ``doubt`` (see `BandTar.doubt`) has no ``rank``, and comes last. ``line_half_life``, from
        a straight line, compares pairs whether or not they have a band.
    failures : dict
        Why each of the other pairs could not be fitted.
    unit : str
        Of the half-lives.
    confidence, replications
        As in the call.
    """

    _plots: ClassVar = {kind: f"threshold.{kind}" for kind in ("half_lives", "matrix")}

    ranking: pd.DataFrame
    failures: dict[Pair, str]
    unit: str
    confidence: float
    replications: int

    def to_frame(self) -> pd.DataFrame:
        """Return the ranking."""
        return self.ranking.copy()

    def table(self) -> pd.DataFrame:
        """Return the ranking as a table for a report, which says what could not be fitted."""
        headings: dict[str, Any] = {"rank": "Rank", "nobs": "Changes"}
        for name, title in (("threshold", "Threshold"), ("half_life", "Half-life")):
            parts = {name: "Estimate", f"{name}_low": "From", f"{name}_high": "To"}
            headings |= {column: (title, part) for column, part in parts.items()}
        headings["line_half_life"] = "Half-life", "Line"
        headings |= {"linearity_pvalue": ("Linearity", "p"), "doubt": "Set aside"}
        frame = self.ranking[list(headings)].set_axis(as_headings(headings.values()), axis=1)
        frame.index = pd.Index(map(route_name, frame.index), name="Route")
        note = (
            f"Half-lives are in {self.unit}s. Each pair has {self.replications:,} bootstrap draws, "
            "and is ranked by the longest half-life in its interval, or by the estimate if it has "
            "none. A straight line's half-life orders the pairs that have no rank."
        )
        if self.failures:
            pair, why = next(iter(self.failures.items()))
            note += (
                f" Not fitted: {count(len(self.failures), 'pair')}. On {route_name(pair)}: {why}"
            )
        money = decimals_for(self.ranking["threshold"].abs().median())
        formats: dict[str, Any] = {"p": "p", "Rank": 0, "Threshold": money, "Half-life": 1}
        caption = "All pairs of markets, ranked where the fit allows"
        return captioned(frame.dropna(axis="columns", how="all"), "pairs", caption, note, formats)

    def _row(self) -> dict[str, Any]:
        return {
            "pairs": len(self.ranking),
            "ranked": len(self.ranked),
            "median_half_life": self.ranked["half_life"].median(),
            "median_half_life_by_a_line": self.ranking["line_half_life"].median(),
            "nobs": int(self.ranking["nobs"].sum()),
        }

    def _shown(self) -> pd.DataFrame:
        return self.ranking[
            ["rank", "threshold", "rho", "half_life", "half_life_high", "line_half_life", "doubt"]
        ]

    def _details(self) -> dict[str, pd.DataFrame]:
        return {"Not fitted": pd.Series(self.failures).to_frame("why")} if self.failures else {}

    @property
    def ranked(self) -> pd.DataFrame:
        """The rows of `ranking` that have a rank."""
        return self.ranking[self.ranking["rank"].notna()]

    @property
    def conclusion(self) -> str:
        """The pair at the top, and the median half-life."""
        if self.ranking.empty:
            return "No pair could be fitted."
        total, ranked = count(len(self.ranking), "pair"), self.ranked
        line = number(self.ranking["line_half_life"].median(), 1)
        linear = f"With no band, the median half-life of all is {line} {self.unit}s."
        if ranked.empty:
            return f"Of {total}, none has a fit that can be ranked. {linear}"
        return (
            f"Of {total}, {len(ranked):,} can be ranked, with a median half-life of "
            f"{number(ranked['half_life'].median(), 1)} {self.unit}s; "
            f"{listing(ranked.index[0])} rank first. {linear}"
        )


@estimator
def band_tar_pairs(
    prices: PanelLike,
    *,
    pairs: Iterable[Pair] | None = None,
    inner: Literal["random-walk", "ar"] = "random-walk",
    criterion: Literal["ssr", "likelihood"] = "ssr",
    trim: float = 0.1,
    lags: int = 0,
    thresholds: Literal["equal", "unequal"] = "equal",
    speeds: Literal["equal", "unequal"] = "equal",
    confidence: float = 0.95,
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> RankedPairs:
    """Fit `band_tar` to the second price less the first, for every pair, and rank the pairs.

    They are ranked by the longest half-life in their interval, since among many pairs the shortest
    estimates are mostly luck; by the estimate itself if ``replications=0``. A fit that is
    explosive, does not return, is not identified or rests on two periods has no rank. Each pair
    uses the periods that it has, and gets the numbers that `band_tar` would give it alone.

    Parameters
    ----------
    prices : DataFrame or array_like
        Periods down and markets across, in one currency and unit. Gaps are allowed.
    pairs : iterable of (market, market), optional
        By default all of them, with the market that is cheaper on average first.
    inner : {"random-walk", "ar"}
        Inside the band, a random walk or an autoregression.
    criterion : {"ssr", "likelihood"}
        Least squares, or a likelihood with one variance inside the band and one outside.
    trim : float
        The least share of observations inside the band, and outside it.
    lags : int
        Lagged changes of the margin.
    thresholds, speeds : {"equal", "unequal"}
        Above and below the band. The ranking has those above it.
    confidence : float
        Of the intervals.
    replications : int
        Bootstrap draws for each pair. Zero gives the estimates alone.
    seed : int, Generator or None
        The same for every pair.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import oneprice as op
    >>> rng = np.random.default_rng(0)
    >>> hub, island = 100 + rng.standard_normal((2, 300)).cumsum(axis=1)
    >>> prices = pd.DataFrame({"Hub": hub, "Town": hub + rng.normal(3, 1, 300), "Island": island})
    >>> op.band_tar_pairs(prices, replications=0).ranking["line_half_life"].idxmin()
    ('Hub', 'Town')
    """
    frame = as_frame(prices, least_series=2)
    model_of(trim, inner, criterion, thresholds, speeds)
    options: dict[str, Any] = {
        "inner": inner,
        "criterion": criterion,
        "trim": trim,
        "lags": check_count("lags", lags),
        "thresholds": thresholds,
        "speeds": speeds,
        "confidence": check_between("confidence", confidence, 0.5, 0.999),
        "replications": check_count("replications", replications),
        "seed": resolve_seed(seed),
    }
    columns = dict(frame.items())
    chosen = list(combinations(columns, 2) if pairs is None else dict.fromkeys(map(tuple, pairs)))
    if unknown := {name for pair in chosen for name in pair} - columns.keys():
        raise InputError(f"No market is called {listing(sorted(map(str, unknown)))}. Check pairs.")
    tasks = [(columns[first], columns[second], pairs is None, options) for first, second in chosen]
    outcomes = dict(run_tasks(_fit_pair, tasks, "Fitting pairs"))
    failures = {pair: why for pair, why in outcomes.items() if isinstance(why, str)}
    rows = [(*pair, *row) for pair, row in outcomes.items() if pair not in failures]
    ranking = _in_order(pd.DataFrame(rows, columns=["first", "second", *_COLUMNS]))
    return RankedPairs(
        method="Band-TAR for each pair of markets",
        names=names_of(frame),
        notes=(f"Not fitted: {count(len(failures), 'pair')}; see .failures.",) if failures else (),
        ranking=ranking.set_index(["first", "second"]),
        failures=failures,
        unit=period_unit(frame.index),
        confidence=confidence,
        replications=replications,
    )


def route_name(pair: Iterable[object]) -> str:
    """Name a route as the paper does, supplier first."""
    return " – ".join(map(str, pair))


def _in_order(fits: pd.DataFrame) -> pd.DataFrame:
    sound = fits[fits["doubt"] == ""].sort_values(["half_life_high", "half_life", "rho"])
    others = fits.drop(sound.index).sort_values("line_half_life", kind="stable")
    ranks = pd.Series(np.arange(1.0, len(sound) + 1), sound.index)
    return fits.loc[[*sound.index, *others.index]].assign(rank=ranks)


def _fit_pair(
    first: pd.Series, second: pd.Series, orient: bool, options: dict[str, Any]
) -> tuple[Pair, Any]:
    """Return the pair with its row of the ranking, or with the reason that it has none."""
    pair = first.name, second.name
    try:
        values = second.to_numpy(float) - first.to_numpy(float)
    except (TypeError, ValueError):
        return pair, f"{pair[0]} or {pair[1]} has text among its prices. Give numbers only."
    seen = ~np.isnan(values)
    # Rounding in the prices would otherwise pass for a margin that moves.
    if seen.sum() > 1 and np.ptp(values[seen]) <= 1e-14 * np.abs(first.to_numpy(float)[seen]).max():
        return pair, f"The gap between {pair[0]} and {pair[1]} is constant. Leave one out."
    if orient and np.nansum(values) < 0:
        pair, values = (second.name, first.name), -values
    try:
        fit = band_tar(pd.Series(values, name=f"{pair[1]} less {pair[0]}"), **options)
    except InputError as error:
        return pair, str(error)
    inside = np.mean(np.abs(values[seen]) <= fit.threshold)
    numbers = numbers_of(fit) | {"inside": inside}
    return pair, [numbers[column] for column in _COLUMNS]


def numbers_of(fit: BandTar) -> dict[str, Any]:
    """Return a fit as a row, under the names that the ranking gives its columns."""
    row = {"linearity_pvalue": fit.linearity.pvalue}
    for name in ("threshold", "rho", "half_life"):
        low, high = getattr(fit, f"{name}_interval")
        row |= {name: getattr(fit, name), f"{name}_low": low, f"{name}_high": high}
    others = ("at_edge", "nobs", "line_half_life", "beats_line", "doubt")
    return row | {name: getattr(fit, name) for name in others}
