"""What the long-run fits show, place by place and as a whole."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from oneprice.core.multiple_tests import adjusted
from oneprice.moved import retired_names
from oneprice.transmission import VECM, AsymmetricAdjustment, AsymmetricECM

__all__ = ["by_place", "headline", "metrics", "placebo", "two_speeds", "verdict"]

# Rises and falls count as alike if at no step they can differ by this share of the pass-through.
_NARROW = 0.2
_CLEAREST = ("step", "lead", "lead_lower", "lead_upper")
_NO_PLACES = pd.DataFrame(
    columns=[
        *("link_pvalue", "complete_pvalue", "lead_pvalue", "margin_step", "share", "half_time"),
        *("mean_lead", "mean_lead_upper", "widest", "lead"),
    ],
    dtype=float,
).assign(moves_with=False, feedback=False)


@dataclass(frozen=True, eq=False)
class Step:
    """The first period after a step in a place's margin, and the fit that allows for it."""

    date: Hashable
    fit: VECM


def by_place(
    linear: Mapping[str, VECM],
    steps: Mapping[str, Step],
    uneven: Mapping[str, AsymmetricECM],
    level: float,
) -> pd.DataFrame:
    """Return a row for each place that both models fit, with p-values adjusted for their number.

    A place is linked if it is cointegrated with the source and its pass-through is clearly above
    zero. The second condition keeps out a price that returns to a mean of its own. A step's
    date is searched for, so its fit gives the pass-through but has no say in the link.
    """
    best = {**linear, **{place: step.fit for place, step in steps.items()}}
    rows = {
        place: {
            "periods": fit.nobs,
            "link_pvalue": linear[place].cointegration.pvalue,
            "moves_with": linear[place].pass_through["lower"].iloc[0] > 0,
            "margin_step": steps[place].date if place in steps else None,
            **dict(zip(("share", "lower", "upper"), fit.pass_through.iloc[0], strict=True)),
            "complete_pvalue": fit.complete.pvalue,
            "half_time": fit.half_times["estimate"].iloc[0],
            "feedback": bool(fit.speeds["lower"].iloc[-1] > 0),
            "mean_lead": uneven[place].lead.statistic,
            "mean_lead_upper": uneven[place].lead_interval[1],
            "widest": max(
                end["difference"].abs().max() for end in (uneven[place].lower, uneven[place].upper)
            ),
            **dict(zip(_CLEAREST, uneven[place].clearest, strict=True)),
            "lead_pvalue": uneven[place].same_paths.pvalue,
        }
        for place, fit in best.items()
        if place in uneven
    }
    table = pd.DataFrame.from_dict(rows, orient="index") if rows else _NO_PLACES.copy()
    for name in ("link_pvalue", "complete_pvalue", "lead_pvalue"):
        table[name] = adjusted(table[name])
    return table.assign(
        linked=(table["link_pvalue"] <= level) & table["moves_with"],
        incomplete=table["complete_pvalue"] <= level,
        uneven=table["lead_pvalue"] <= level,
    )


@dataclass(frozen=True)
class Verdict:
    """The places, by what was found; all but the first two lists are of linked places.

    The numbers are medians over those: `lead` is a rise's mean lead, and `reach` half the width of
    its interval. `widest` is the largest lead, either way, that the band admits at any step.
    `clearest` is the step and size of the typical lead among those that are shown.
    """

    linked: list[str]
    unlinked: list[str]
    partial: list[str]
    amplified: list[str]
    stepped: list[str]
    rises_first: list[str]
    falls_first: list[str]
    feedback: list[str]
    share: float
    half_time: float
    lead: float
    reach: float
    widest: float
    clearest: tuple[int, float] | None

    @property
    def total(self) -> int:
        """The number of places."""
        return len(self.linked) + len(self.unlinked)

    @property
    def two_way(self) -> bool:
        """Whether the source adjusts to most of the places that adjust to it."""
        return 2 * len(self.feedback) > len(self.linked)

    @property
    def precise(self) -> bool:
        """Whether all but a small lead would have shown."""
        return self.widest <= _NARROW * self.share


def verdict(places: pd.DataFrame) -> Verdict:
    """Sum up `by_place`."""
    linked = places[places["linked"]]

    def where(chosen: pd.Series) -> list[str]:
        return linked.index[chosen].tolist()

    shown = linked[linked["uneven"]].sort_values("lead", key=abs)
    middle = shown.iloc[len(shown) // 2] if len(shown) else None
    return Verdict(
        linked=linked.index.tolist(),
        unlinked=places.index[~places["linked"]].tolist(),
        partial=where(linked["incomplete"] & (linked["share"] < 1)),
        amplified=where(linked["incomplete"] & (linked["share"] > 1)),
        stepped=where(linked["margin_step"].notna()),
        rises_first=where(linked["uneven"] & (linked["lead"] > 0)),
        falls_first=where(linked["uneven"] & (linked["lead"] < 0)),
        feedback=where(linked["feedback"]),
        share=float(linked["share"].median()),
        half_time=float(linked["half_time"].median()),
        lead=float(linked["mean_lead"].median()),
        reach=float((linked["mean_lead_upper"] - linked["mean_lead"]).median()),
        widest=float(linked["widest"].median()),
        clearest=None if middle is None else (int(middle["step"]), float(middle["lead"])),
    )


def headline(places: pd.DataFrame) -> dict[str, Any]:
    """Return a row of the robustness table."""
    found = verdict(places)
    return {
        "Places": len(places),
        "Linked": len(found.linked),
        "Pass-through": found.share,
        "Mean lead of a rise": float(places["mean_lead"].median()),
        "Rises sooner": len(found.rises_first),
        "Falls sooner": len(found.falls_first),
    }


def is_fragile(found: Verdict, variations: pd.DataFrame) -> bool:
    """Say whether an asymmetry was found that most other rows of `headline` do not have."""
    uneven = variations[["Rises sooner", "Falls sooner"]].iloc[1:].sum(axis=1) > 0
    return bool(found.rises_first or found.falls_first) and 2 * uneven.sum() < len(uneven)


def two_speeds(fits: Mapping[str, AsymmetricAdjustment], level: float) -> pd.DataFrame:
    """Return Enders and Siklos's model by place. Speeds count as different only given a link."""
    rows = {
        place: (fit.threshold, *fit.rho, fit.cointegration.pvalue, fit.symmetry.pvalue)
        for place, fit in fits.items()
    }
    columns = ["threshold", "above", "below", "link_pvalue", "equal_pvalue"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    table[columns[3:]] = table[columns[3:]].apply(adjusted)
    linked = table["link_pvalue"] <= level
    return table.assign(linked=linked, uneven=linked & (table["equal_pvalue"] <= level))


@dataclass(frozen=True, eq=False)
class Placebo:
    """By shift of the source, the places found ``linked``, and ``uneven`` whether linked or not."""

    counts: pd.DataFrame

    @property
    def failed(self) -> bool:
        """Whether most shifts make some finding of one kind. One shift may, by chance."""
        return bool(((self.counts > 0).mean() > 0.5).any())


def placebo(shifted: Mapping[int, pd.DataFrame]) -> Placebo:
    """Count the findings in the tables of `by_place` for shifted sources."""
    counts = {shift: places[["linked", "uneven"]].sum() for shift, places in shifted.items()}
    return Placebo(pd.DataFrame(counts).T)


def metrics(found: Verdict, check: Placebo) -> dict[str, Any]:
    """Return the headline numbers."""
    counted = {name: len(getattr(found, name)) for name in ("linked", "rises_first", "falls_first")}
    typical = {"pass_through": found.share, "half_time": found.half_time, "lead": found.lead}
    return counted | typical | {"placebo_failed": check.failed}


__getattr__ = retired_names(__name__)
