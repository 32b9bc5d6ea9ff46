"""A border regression on other pairs: by other measures, in other periods and of other goods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from oneprice.borders import BorderRegression, PairDispersion
from oneprice.borders.over_time import on_common_pairs
from oneprice.borders.pairs import LEAST_PAIRS
from oneprice.core.many import Results, collect
from oneprice.studies.borders.sample.panel import Panel, Span

POOLED = "All goods, pooled"
# The paper's measures of dispersion and forms of distance.
FORMS = (("sd", "log"), ("spread", "log"), ("cycle", "log"), ("sd", "quadratic"))

_MEASURES = {"sd": "S.d. of changes", "spread": "10–90% spread", "cycle": "HP cycle"}
_ENDS = ["first", "second"]


def on_other_pairs(result: Any, pairs: pd.DataFrame, others: pd.DataFrame, **changes: Any) -> Any:
    """Repeat a call on `others`, with any rows that it took from `pairs` and columns it added."""
    if not (own := result.call.data).equals(pairs):
        others = others.merge(own[[*_ENDS, *own.columns.difference(pairs.columns)]], on=_ENDS)
    return result.update(data=others, **changes)


def in_local_currencies(pairs: PairDispersion, result: Any) -> Any:
    """Repeat a call on the same pairs in local currencies; None without exchange rates."""
    if result is None or (rates := pairs.arguments["log_rates"]) is None:
        return None
    logs = pairs.call.data
    return on_other_pairs(result, pairs, pairs.update(data=logs + rates.reindex_like(logs)))


def form_name(measure: str, distance: str) -> str:
    """Name a measure of dispersion with a form of distance."""
    return _MEASURES[measure] + ("" if distance == "log" else ", quadratic")


def _forms(pairs: PairDispersion, fit: BorderRegression) -> list[tuple[str, str]]:
    return list(dict.fromkeys([(pairs.arguments["measure"], fit.arguments["distance"]), *FORMS]))


def in_forms(pairs: PairDispersion, fit: BorderRegression | None) -> Results:
    """Return a regression as it is, and then in those of the paper's forms that it is not in."""
    fits = {}
    for measure, distance in _forms(pairs, fit) if fit else ():
        others = pairs if measure == pairs.arguments["measure"] else pairs.update(measure=measure)
        if others.can_be_regressed:
            fits[form_name(measure, distance)] = on_other_pairs(
                fit, pairs, others, distance=distance
            )
    return collect(fits, level="measure")


def by_border(
    panel: Panel,
    pairs: PairDispersion,
    fit: BorderRegression | None,
    spans: Sequence[Span] = (),
    good: str = "",
    *,
    like_for_like: bool = True,
) -> Results:
    """Fit a dummy for each border, by form and period, where two countries have pairs of their own.

    The first of `spans` is the whole, by default of the sample. To be `like_for_like`, the rest are
    fitted to the pairs that all of them have.
    """
    logs, spans = (
        panel.goods[good] if good else panel.logs,
        spans or (panel.whole, *panel.subperiods),
    )
    tables, fits = {}, {}
    for measure, distance in _forms(pairs, fit) if fit and panel.has_borders else ():
        if measure not in tables:
            like = {"locations": panel.locations, "measure": measure, "log_rates": None}
            whole, *parts = (pairs.update(data=logs.loc[a:b], **like) for a, b in spans)
            tables[measure] = whole, *(on_common_pairs(parts) if like_for_like else parts)
        for span, table in zip(spans, tables[measure], strict=True):
            if _identifies_a_border(table):
                terms = {"distance": distance, "borders": "each", "controls": ()}
                key = form_name(measure, distance), str(span)
                fits[key] = on_other_pairs(fit, pairs, table, response="dispersion", **terms)
    return replace(collect(fits), levels=("measure", "period"))


def _identifies_a_border(pairs: pd.DataFrame) -> bool:
    used = pairs.dropna(subset=["dispersion", "distance"])
    return len(used) >= LEAST_PAIRS and used["countries"][~used["border"]].nunique() > 1


def with_pooled(by_good: Mapping[str, pd.DataFrame]) -> Results:
    """Return each good's pairs with a column "good", and then those of all goods together."""
    tables = {good: pairs.assign(good=good) for good, pairs in by_good.items()}
    return collect(tables | {POOLED: pd.concat(tables.values(), ignore_index=True)}, level="good")
