"""Dispersion and its regressions on a panel. Each is computed once, however often it is shown."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders.dispersion import Measure, pair_dispersion
from oneprice.borders.pairs import SCOPES, pair_table
from oneprice.borders.regression import LEAST_PAIRS, Distance, border_regression, border_sides
from oneprice.borders.regression_results import BorderRegression
from oneprice.borders.union import UnionEffect, union_effect
from oneprice.core.errors import InputError, listing
from oneprice.studies.borders.sample import Panel, has_borders
from oneprice.studies.borders.spans import Span

POOLED, ALL_PAIRS, ACROSS = "All goods, pooled", "All pairs", "Across borders"
MOST_GROUPS = 9
_MOST_WINDOWS = 100


class Variant(NamedTuple):
    """A measure of dispersion and a form of distance."""

    measure: Measure
    distance: Distance

    def __str__(self) -> str:
        name = {"sd": "S.d. of changes", "spread": "10–90% spread", "cycle": "HP cycle"}
        return name[self.measure] + ", quadratic" * (self.distance == "quadratic")


VARIANTS = (
    Variant("sd", "log"),
    Variant("spread", "log"),
    Variant("cycle", "log"),
    Variant("sd", "quadratic"),
)


def chosen(panel: Panel) -> Variant:
    """Return the variant that the parameters ask for."""
    return Variant(panel.params.measure, panel.params.distance)


def pairs(
    panel: Panel, span: Span | None = None, good: str = "", measure: Measure | None = None
) -> pd.DataFrame:
    """Return the pairs with enough changes; by default the main good's, in the whole sample."""
    name = good or next(iter(panel.goods))
    return _pairs(panel, span or panel.whole, name, measure or panel.params.measure)


@lru_cache(maxsize=128)
def _pairs(panel: Panel, span: Span, good: str, measure: Measure) -> pd.DataFrame:
    if good == POOLED:
        each = [_pairs(panel, span, name, measure).assign(good=name) for name in panel.goods]
        return pd.concat(each, ignore_index=True)
    measured = pair_dispersion(
        panel.goods[good].loc[span.first : span.last],
        measure=measure,
        horizon=panel.horizon,
        least=panel.least,
        log_rates=panel.log_rates if span == panel.whole else None,
    )
    return layout(panel).assign(**measured).dropna(subset="dispersion")


@lru_cache(maxsize=8)
def layout(panel: Panel) -> pd.DataFrame:
    """Return all the pairs with their geography, which every good and period shares."""
    if panel.locations is None or not panel.own_coordinates:
        return pair_table(panel.logs.columns, panel.locations)
    # A price file may place only some of its markets, or two at one point.
    lost = panel.locations.index[panel.locations["latitude"].isna()]
    table = pair_table(panel.logs.columns, panel.locations.fillna(0))
    known = ~table["first"].isin(lost) & ~table["second"].isin(lost) & (table["distance"] > 0)
    return table.assign(distance=table["distance"].where(known))


def groups(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Pick out all pairs, then the paper's groups; not one that is empty or repeats another."""
    picks = {ALL_PAIRS: pd.Series(True, table.index)}
    if "border" in table:
        picks |= {SCOPES[0]: ~table["border"], ACROSS: table["border"]}
        picks |= {scope: table["scope"] == scope for scope in SCOPES[1:]}
    distinct = {mask.to_numpy().tobytes(): name for name, mask in reversed(picks.items())}
    return {name: mask for name, mask in picks.items() if mask.any() and name in distinct.values()}


def bloc_groups(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Pick out the pairs across borders by the blocs that they join, if those are few."""
    if "border" not in table:
        return {}
    names = table.loc[table["border"], "blocs"].drop_duplicates().sort_values()
    few = names if 1 < len(names) <= MOST_GROUPS else []
    return {name: table["border"] & (table["blocs"] == name) for name in few}


def can_regress(table: pd.DataFrame) -> bool:
    """Say whether there are located pairs enough for a regression."""
    return "distance" in table and table["distance"].count() >= LEAST_PAIRS


def specifications(
    table: pd.DataFrame, distance: Distance, response: str = "dispersion"
) -> dict[int, BorderRegression]:
    """Fit the paper's numbered specifications, leaving out one whose new term never varies."""
    if not can_regress(table):
        return {}
    added: dict[int, dict[str, pd.Series]] = {1: {}}
    if table["border"].any():
        added[2] = {}
    volatility = {}
    if "volatility" in table and table["volatility"].max() > 0:
        added[3] = volatility = {"volatility": table["volatility"]}
    if all((table["scope"] == scope).any() for scope in SCOPES[1:]):
        added[4] = volatility | {"same continent": table["scope"] == SCOPES[1]}
    inside = {
        f"within {name}": mask for name, mask in bloc_groups(table).items() if "–" not in name
    }
    if response == "root" and inside:
        added[5] = volatility | inside
    return {
        number: border_regression(
            table.assign(**terms),
            response=response,
            distance=distance,
            borders="none" if number == 1 else "one",
            controls=list(terms),
        )
        for number, terms in added.items()
    }


@lru_cache(maxsize=32)
def aggregate(panel: Panel, variant: Variant) -> dict[int, BorderRegression]:
    """Return specifications 1 to 4 on the whole sample."""
    return specifications(pairs(panel, measure=variant.measure), variant.distance)


@lru_cache(maxsize=256)
def by_border(panel: Panel, span: Span, good: str, variant: Variant) -> BorderRegression | None:
    """Fit a dummy for each border, unless no two countries have pairs of their own."""
    table = pairs(panel, span, good, variant.measure)
    if not can_regress(table) or table.loc[~table["border"], "countries"].nunique() < 2:
        return None
    effects = "good" if good == POOLED else None
    return border_regression(table, distance=variant.distance, borders="each", effects=effects)


@lru_cache(maxsize=8)
def sides(panel: Panel, good: str = "") -> pd.DataFrame:
    """Return each border as seen from either side; nothing if no border has two sides."""
    if by_border(panel, panel.whole, good or next(iter(panel.goods)), chosen(panel)) is None:
        return pd.DataFrame()
    return border_sides(pairs(panel, good=good), effects="good" if good == POOLED else None)


def category_spans(panel: Panel) -> list[Span]:
    """Return the subperiods that the further goods cover, after their span as a whole."""
    first = list(panel.goods.values())[-1].first_valid_index()
    covered = [span for span in panel.subperiods if first is not None and span.last >= first]
    return [Span(covered[0].first, covered[-1].last), *covered] if covered[1:] else [panel.whole]


def around_union(panel: Panel) -> tuple[Span, Span] | None:
    """Return the subperiods just before the union and from its start."""
    starts = [span.first for span in panel.subperiods]
    if panel.union_start is None or not has_borders(panel):
        return None
    at = starts.index(panel.union_start)
    return panel.subperiods[at - 1], panel.subperiods[at]


@lru_cache(maxsize=16)
def union(panel: Panel) -> UnionEffect | None:
    """Return the union's effect; None if the default union does not apply to this sample."""
    if (spans := around_union(panel)) is None or (places := panel.locations) is None:
        return None
    params = panel.params
    try:
        if params.union not in places["bloc"].to_numpy():
            raise InputError(
                f"No country is in the bloc union={params.union}. The locations' blocs are "
                f"{listing(places['bloc'].unique())}."
            )
        return union_between(panel, *spans)
    except InputError:
        if params.union_start == "auto" and params.union == "EMU":
            return None
        raise


def union_between(panel: Panel, before: Span, after: Span) -> UnionEffect:
    """Compare the change across the union's borders, between any two spans, with the others'."""
    places, params = panel.locations, panel.params
    assert places is not None
    members = places.loc[places["bloc"] == params.union, "country"].unique().tolist()
    early, late = (panel.logs.loc[span.first : span.last] for span in (before, after))
    return union_effect(early, late, places, members, measure=params.measure, horizon=panel.horizon)


@lru_cache(maxsize=4)
def rolling(panel: Panel) -> tuple[pd.DataFrame, int]:
    """Return each group's mean dispersion in windows, by their last period, and their length."""
    index, whole = panel.logs.index, pairs(panel)
    length = max(12 * panel.horizon, 2 * panel.least)
    picks = bloc_groups(whole) or groups(whole)
    ends = range(len(index), length - 1, -max((len(index) - length) // _MOST_WINDOWS, 1))
    rows = {}
    for end in reversed(ends):
        window = pair_dispersion(
            panel.logs.iloc[end - length : end], measure=panel.params.measure, horizon=panel.horizon
        )["dispersion"].to_numpy()[whole.index]
        seen = ~np.isnan(window)
        # A group's mean is left blank while most of its pairs are missing.
        rows[index[end - 1]] = {
            name: window[mask & seen].mean() if 2 * seen[mask].sum() > mask.sum() else np.nan
            for name, mask in picks.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index"), length
