"""The effect of a currency union on its borders, as a difference in differences."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from oneprice.borders.dispersion import Measure, measured
from oneprice.borders.pairs import as_log_prices, pair_table
from oneprice.core import formats
from oneprice.core.checks import check_between
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Result

# Estimates with a part of the sample left out in turn, and the size of the rest over that part's.
Replicates = tuple[np.ndarray, float]

# With few blocks, a turbulent spell fills one or two, and the test rejects too often.
_LEAST_BLOCKS, _MOST_BLOCKS, _HORIZONS_A_BLOCK = 8, 16, 3
_ENDS = ["first_country", "second_country"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnionEffect(Result):
    """The change in dispersion across a union's own borders, less that across all others.

    Attributes
    ----------
    estimates : DataFrame
        ``effect``, ``error``, ``low``, ``high`` and ``pvalue``. Rows are "absolute" or "log"
        changes, each with uncertainty over "dates" and over "countries".
    means : DataFrame
        Mean dispersion ``before`` and ``after``, for the "union" and the "controls".
    borders : DataFrame
        The same for each border, with its countries and whether it is in the ``union``.
    """

    estimates: pd.DataFrame
    means: pd.DataFrame
    borders: pd.DataFrame

    @property
    def effect(self) -> float:
        """The difference in differences, in the units of dispersion."""
        return float(self.estimates["effect"].iloc[0])

    @property
    def proportion(self) -> float:
        """The difference in differences of logs, as a proportion: -0.6 is 60% lower."""
        return float(np.expm1(self.estimates["effect"].iloc[-1]))

    def to_frame(self) -> pd.DataFrame:
        """Return `estimates`."""
        return self.estimates.copy()

    def _shown(self) -> pd.DataFrame:
        return self.estimates.map(lambda v: formats.MISSING if np.isnan(v) else f"{v:.4g}")

    @property
    def conclusion(self) -> str:
        """The effect, in proportion."""
        share = formats.percent(self.proportion)
        return f"Relative to other borders, dispersion across the union's changed by {share}."


def union_effect(
    before: Any,
    after: Any,
    locations: pd.DataFrame,
    members: Collection[str],
    *,
    measure: Measure = "sd",
    horizon: int = 2,
    smoothing: float = 1600,
    least: int = 10,
    confidence: float = 0.95,
) -> UnionEffect:
    r"""Compare the change across members' borders with that across the others (Beck 2003).

    .. math:: \overline{\Delta V}_{union} - \overline{\Delta V}_{controls}

    Each border counts once, with the mean of its pairs that are seen in both periods, so the
    effect is identified even if a country has one place. Two jackknives answer two questions.
    Leaving out a block of dates, one of 8 to 16, asks whether these borders changed by more than
    chance. Leaving out a country asks whether other countries would have shown the same.

    Parameters
    ----------
    before, after : DataFrame
        Log prices in one currency, for the two periods.
    locations : DataFrame
    members : collection of str
        The union's countries.
    measure, horizon, smoothing, least
        As for `pair_dispersion`.
    confidence : float
    """
    check_between("confidence", confidence, 0.5, 0.9999)
    first, second = (_quoted_span(as_log_prices(prices)) for prices in (before, after))
    periods = {"before": first, "after": second.reindex(columns=first.columns)}
    of = partial(measured, measure=measure, horizon=horizon, smoothing=smoothing)
    pairs = pair_table(first.columns, locations)
    for when, prices in periods.items():
        pairs[when] = of(prices.to_numpy(), least=least)[0]
    crossing = pairs[pairs["border"]].dropna(subset=list(periods))
    kept = dict.fromkeys([*_ENDS, "blocs"], "first")
    grouped = crossing.groupby("countries", observed=True)
    borders = grouped.agg(kept | dict.fromkeys(periods, "mean"))
    borders["union"] = inside = np.isin(borders[_ENDS].to_numpy(str), list(members)).all(axis=1)
    if inside.all() or not inside.any():
        raise InputError(
            "The comparison needs, in both periods, a border between two members and a border "
            f"with another country. The members are {listing(members) or 'none'}."
        )
    shortened = [
        _without_dates(prices.to_numpy(), crossing, of, horizon) for prices in periods.values()
    ]
    estimates = _estimates(borders, shortened, members, confidence)
    groups = borders[list(periods)].groupby(np.where(inside, "union", "controls"))
    few = bool(np.isnan(estimates.loc[("absolute", "countries"), "error"]))
    return UnionEffect(
        method="Difference in differences of dispersion across borders",
        notes=("An interval over countries needs three members and two others.",) * few,
        estimates=estimates,
        means=groups.mean().loc[["union", "controls"]],
        borders=borders,
    )


def _quoted_span(prices: pd.DataFrame) -> pd.DataFrame:
    """Drop empty periods at the ends, which would move the jackknife's blocks."""
    quoted = np.flatnonzero(prices.notna().any(axis=1))
    return prices.iloc[quoted[0] : quoted[-1] + 1] if len(quoted) else prices


def _without_dates(
    levels: np.ndarray, crossing: pd.DataFrame, of: Callable, horizon: int
) -> Replicates:
    """Return each border's mean dispersion with each block of dates left out in turn."""
    count = np.clip(len(levels) // (_HORIZONS_A_BLOCK * horizon), _LEAST_BLOCKS, _MOST_BLOCKS)
    columns, kept = [], 0.0
    for block in np.array_split(np.arange(len(levels)), count):
        rest = levels.copy()
        rest[block] = np.nan
        dispersion, nobs = of(rest, least=3)
        columns.append(dispersion[crossing.index])
        kept += nobs.sum() / count
    means = (
        pd.DataFrame(np.column_stack(columns))
        .groupby(crossing["countries"].cat.codes.to_numpy())
        .mean()
    )
    # A block takes with it the changes that reach into it, so more than its share goes.
    return means.to_numpy(), kept / (of(levels, least=3)[1].sum() - kept)


def _estimates(
    borders: pd.DataFrame, shortened: list[Replicates], members: Collection[str], confidence: float
) -> pd.DataFrame:
    ends, inside = borders[_ENDS].to_numpy(str), borders["union"].to_numpy()
    joined = np.isin(np.unique(ends), list(members))
    others = (ends[:, :, None] != np.unique(ends)).all(axis=1)
    rows = {}
    with np.errstate(invalid="ignore", divide="ignore"):
        for scale, f in (("absolute", np.positive), ("log", np.log)):
            change = (f(borders["after"]) - f(borders["before"])).to_numpy()
            weights = np.where(inside, 1 / inside.sum(), -1 / (~inside).sum())
            union, controls = (change[g] @ others[g] / others[g].sum(0) for g in (inside, ~inside))
            strata = {
                "dates": [(weights @ f(means), odds) for means, odds in shortened],
                "countries": [((union - controls)[g], g.sum() - 1) for g in (joined, ~joined)],
            }
            for over, replicates in strata.items():
                rows[scale, over] = _jackknife(weights @ change, replicates, confidence)
    frame = pd.DataFrame(rows, ["effect", "error", "low", "high", "pvalue"]).T
    return frame.rename_axis(["scale", "over"])


def _jackknife(effect: float, strata: list[Replicates], confidence: float) -> list[float]:
    """Combine two strata's replicates, with Welch's degrees of freedom."""
    sizes = np.array([len(values) - 1 for values, _ in strata])
    shares = np.array([odds * values.var() for values, odds in strata])
    error, df = np.sqrt(shares.sum()), shares.sum() ** 2 / (shares**2 / sizes).sum()
    margin = error * stdtrit(df, (1 + confidence) / 2)
    return [effect, error, effect - margin, effect + margin, 2 * stdtr(df, -abs(effect / error))]
