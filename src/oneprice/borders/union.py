"""The effect of a currency union on its borders, as a difference in differences."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

import oneprice.borders.tables as tables
from oneprice.borders.dispersion import Measure, measured, rates_by_place
from oneprice.borders.pairs import SCALE, as_log_prices, pair_table
from oneprice.borders.regression_results import four_digits
from oneprice.core import formats
from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, check_between
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.types import PanelLike

# Estimates with a part of the sample left out in turn, and the size of the rest over that part's.
Replicates = tuple[np.ndarray, float]

# With few blocks, a turbulent spell fills one or two, and the test rejects too often.
_LEAST_BLOCKS, _MOST_BLOCKS, _HORIZONS_A_BLOCK = 8, 16, 3
_ENDS = ["first_country", "second_country"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnionEffect(Plottable, Result):
    """The change in dispersion across a union's own borders, less that across all others.

    ``plot`` draws each border after against before (the kind "before_after").

    Attributes
    ----------
    estimates : DataFrame
        ``effect``, ``error``, ``low``, ``high`` and ``pvalue``. Rows are "absolute" or "log"
        changes, each with uncertainty over "dates" and over "countries".
    means : DataFrame
        Mean dispersion ``before`` and ``after``, for the "union" and the "controls".
    borders : DataFrame
        The same for each border, with its countries and whether it is in the ``union``.
    periods : tuple of Index
        Those before, and those after.
    confidence : float
        Of the intervals.
    local : UnionEffect or None
        The same in local currencies, if exchange rates were given.
    """

    estimates: pd.DataFrame
    means: pd.DataFrame
    borders: pd.DataFrame
    periods: tuple[pd.Index, pd.Index]
    confidence: float
    local: "UnionEffect | None" = None

    _plots: ClassVar = {"before_after": "borders.before_after"}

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

    def table(self) -> pd.DataFrame:
        """Return dispersion before and after by group of borders, and the differences."""
        return tables.union(self)

    def _row(self) -> dict[str, Any]:
        logs = self.estimates.loc["log", "dates"]
        return {
            "change": self.proportion,
            "change_low": np.expm1(logs["low"]),
            "change_high": np.expm1(logs["high"]),
            "pvalue": logs["pvalue"],
            **({"change_in_local_currencies": self.local.proportion} if self.local else {}),
            "nobs": len(self.borders),
        }

    def _formats(self) -> dict[str, int | str]:
        return {name: "%" for name in self._row() if name.startswith("change")}

    def _terms(self) -> pd.DataFrame:
        over_dates = self.estimates.xs("dates", level="over")[["effect", "error", "low", "high"]]
        rows = [over_dates.loc["log"].to_numpy(), SCALE * over_dates.loc["absolute"].to_numpy()]
        names = ["Change in log dispersion", "Change in dispersion (× 1,000)"]
        return pd.DataFrame(rows, names, ["estimate", "std_error", "low", "high"])

    def _shown(self) -> pd.DataFrame:
        return four_digits(self.estimates)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Mean dispersion": four_digits(self.means)}

    @property
    def conclusion(self) -> str:
        """The effect, in proportion."""
        share = formats.percent(self.proportion)
        return f"Relative to other borders, dispersion across the union's changed by {share}."


@estimator
def union_effect(
    before: PanelLike,
    after: PanelLike,
    locations: pd.DataFrame,
    members: Collection[str],
    *,
    measure: Measure = "sd",
    horizon: int = 2,
    smoothing: float = 1600,
    least: int = 10,
    confidence: float = 0.95,
    log_rates: PanelLike | None = None,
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
        As for `pair_dispersion`.
    members : collection of str
        The union's countries.
    measure, horizon, smoothing, least
        As for `pair_dispersion`.
    confidence : float
        Of the intervals.
    log_rates : DataFrame, optional
        Each place's log exchange rate by date, to repeat it in local currencies.
    """
    check_between("confidence", confidence, 0.5, 0.9999)
    first, second = (as_log_prices(as_frame(prices, trim=True)) for prices in (before, after))
    second = second.reindex(columns=first.columns)
    of = partial(measured, measure=measure, horizon=horizon, smoothing=smoothing, least=least)
    pairs = pair_table(first.columns, locations)

    def effect_in(*periods: np.ndarray) -> UnionEffect:
        estimates, borders = compared(periods, pairs, members, of, confidence)
        sides = np.where(borders["union"], "union", "controls")
        few = np.isnan(estimates.loc[("absolute", "countries"), "error"])
        return UnionEffect(
            method="Difference in differences of dispersion across borders",
            names=names_of(first),
            notes=("An interval over countries needs three members and two others.",) * int(few),
            estimates=estimates,
            means=borders[["before", "after"]].groupby(sides).mean().loc[["union", "controls"]],
            borders=borders,
            periods=(first.index, second.index),
            confidence=confidence,
        )

    result = effect_in(first.to_numpy(), second.to_numpy())
    if log_rates is None:
        return result
    local = (side.to_numpy() + rates_by_place(log_rates, side, side) for side in (first, second))
    return replace(result, local=effect_in(*local))


def compared(
    periods: Sequence[np.ndarray],
    pairs: pd.DataFrame,
    members: Collection[str],
    of: partial,
    confidence: float = 0.95,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the estimates and the borders of `union_effect`, given `measured` as `of`."""
    values = np.column_stack([of(levels)[0] for levels in periods])
    rows = np.flatnonzero(pairs["border"].to_numpy() & ~np.isnan(values).any(axis=1))
    codes = pairs["countries"].array.codes[rows]
    labels = pairs.iloc[rows[np.unique(codes, return_index=True)[1]]].set_index("countries")
    before, after = border_means(values[rows], codes).T
    inside = between_members(labels, members)
    check_sides(inside, members)
    borders = labels[[*_ENDS, "blocs"]].assign(before=before, after=after, union=inside)
    shortened = [_without_dates(levels, rows, codes, of) for levels in periods]
    return _estimates(borders, shortened, members, confidence), borders


def between_members(pairs: pd.DataFrame, members: Collection[str]) -> np.ndarray:
    """Say of each pair, or border, whether both its countries are members."""
    return pairs[_ENDS].astype(str).isin(list(members)).all(axis=1).to_numpy()


def check_sides(inside: np.ndarray, members: Collection[str]) -> None:
    """Refuse borders that are all inside the union, or all outside."""
    if inside.all() or not inside.any():
        raise InputError(
            "The comparison needs, in both periods, a border between two members and a border "
            f"with another country. The members are {listing(members) or 'none'}."
        )


def border_means(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Average the rows of each border's pairs, leaving out NaN, in the order of the codes."""
    return pd.DataFrame(values).groupby(codes).mean().to_numpy()


def _without_dates(
    levels: np.ndarray, rows: np.ndarray, codes: np.ndarray, of: partial
) -> Replicates:
    """Return each border's mean dispersion with each block of dates left out in turn."""
    blocks = len(levels) // (_HORIZONS_A_BLOCK * of.keywords["horizon"])
    count = np.clip(blocks, _LEAST_BLOCKS, _MOST_BLOCKS)
    columns, kept = [], 0.0
    for block in np.array_split(np.arange(len(levels)), count):
        rest = levels.copy()
        rest[block] = np.nan
        dispersion, nobs = of(rest, least=3)
        columns.append(dispersion[rows])
        kept += nobs.sum() / count
    # A block takes with it the changes that reach into it, so more than its share goes.
    odds = kept / (of(levels, least=3)[1].sum() - kept)
    return border_means(np.column_stack(columns), codes), odds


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
