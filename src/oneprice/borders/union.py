"""The effect of a currency union on its borders, as a difference in differences."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from oneprice.core import formats
from oneprice.core.checks import check_between
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnionEffect(Result):
    """The change in dispersion across a union's own borders, less that across all others.

    Attributes
    ----------
    effect, error, pvalue : float
    interval : tuple of float
    means : DataFrame
        Mean dispersion ``before`` and ``after``, for the "union" and the "controls".
    borders : DataFrame
        The same for each border, with its countries and whether it is in the ``union``.
    """

    effect: float
    error: float
    pvalue: float
    interval: tuple[float, float]
    confidence: float
    means: pd.DataFrame
    borders: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the effect, its error, interval and p-value."""
        row = [self.effect, self.error, *self.interval, self.pvalue]
        return pd.DataFrame([row], ["union"], ["effect", "error", "low", "high", "pvalue"])

    def _shown(self) -> pd.DataFrame:
        return self.means.map("{:.4g}".format)

    @property
    def conclusion(self) -> str:
        """The effect and its interval."""
        text = f"Relative to other borders, the change across the union's is {self.effect:.4g}"
        if np.isnan(self.error):
            return f"{text}."
        low, high = self.interval
        return f"{text} ({formats.percent(self.confidence)} interval {low:.4g} to {high:.4g})."


def union_effect(
    before: pd.DataFrame,
    after: pd.DataFrame,
    members: Collection[str],
    *,
    logs: bool = False,
    confidence: float = 0.95,
) -> UnionEffect:
    r"""Compare the change across members' borders with that across the others (Beck 2003).

    .. math:: \overline{\Delta V}_{union} - \overline{\Delta V}_{controls}

    Each border counts once, with the mean of the pairs seen in both periods. So it is identified
    even if a country has one place. Borders that share a country share its shocks, so the error
    is a jackknife that leaves out a country at a time, members and others as two strata, with
    Welch's degrees of freedom.

    Parameters
    ----------
    before, after : DataFrame
        From `pair_dispersion` with locations, for the two periods.
    members : collection of str
        The union's countries.
    logs : bool
        Compare changes in the log of dispersion: proportional changes, not absolute ones.
    confidence : float
    """
    check_between("confidence", confidence, 0.5, 0.9999)
    borders = _border_means(before, after)
    ends = borders[["first_country", "second_country"]].astype(str)
    borders["union"] = inside = ends.isin(list(members)).all(axis=1)
    if inside.all() or not inside.any():
        raise InputError(
            "The comparison needs, in both periods, a border between two members and a border "
            f"with another country. The members are {listing(members) or 'none'}."
        )
    change = borders["after"] - borders["before"]
    if logs:
        if len(still := borders.index[borders[["before", "after"]].min(axis=1) <= 0]):
            raise InputError(f"Dispersion across {listing(still)} is zero, which has no log.")
        change = np.log(borders["after"] / borders["before"])

    effect = change[inside].mean() - change[~inside].mean()
    error, df = _jackknife(change, inside, ends, members)
    margin = error * stdtrit(df, (1 + confidence) / 2)
    groups = borders[["before", "after"]].groupby(np.where(inside, "union", "controls"))
    return UnionEffect(
        method=f"Difference in differences of {'log ' * logs}dispersion across borders",
        notes=("An interval needs three members and two other countries.",) * bool(np.isnan(df)),
        effect=float(effect),
        error=float(error),
        pvalue=float(2 * stdtr(df, -abs(effect / error))),
        interval=(float(effect - margin), float(effect + margin)),
        confidence=confidence,
        means=groups.mean().loc[["union", "controls"]],
        borders=borders,
    )


def _jackknife(
    change: pd.Series, inside: pd.Series, ends: pd.DataFrame, members: Collection[str]
) -> tuple[float, float]:
    """Return the effect's standard error and its degrees of freedom."""
    countries = np.unique(ends)
    kept = (ends.to_numpy(str)[:, :, None] != countries).all(axis=1)
    union, controls = kept[inside], kept[~inside]
    with np.errstate(invalid="ignore"):
        without = change[inside].to_numpy() @ union / union.sum(axis=0)
        without -= change[~inside].to_numpy() @ controls / controls.sum(axis=0)
    if not without.std() > 0:
        return np.nan, np.nan
    joined = np.isin(countries, list(members))
    sizes = np.array([joined.sum(), (~joined).sum()]) - 1
    shares = sizes * [without[joined].var(), without[~joined].var()]
    return np.sqrt(shares.sum()), shares.sum() ** 2 / (shares**2 / sizes).sum()


def _border_means(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    if "border" not in before:
        raise InputError("The pairs have no borders. Make them with locations.")
    later = after[["first", "second", "dispersion"]].rename(columns={"dispersion": "after"})
    both = before.rename(columns={"dispersion": "before"}).merge(later, on=["first", "second"])
    crossing = both[both["border"]].dropna(subset=["before", "after"])
    labels = dict.fromkeys(["first_country", "second_country", "blocs"], "first")
    means = {"before": "mean", "after": "mean"}
    return crossing.groupby("countries", observed=True).agg(labels | means)
