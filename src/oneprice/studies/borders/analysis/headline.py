"""The headline figures, and the same under the specifications of params.yaml."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders import BorderRegression, PairDispersion, PairRoots, UnionEffect
from oneprice.borders.pairs import SCALE
from oneprice.borders.regression_results import BORDER, LN_DISTANCE
from oneprice.core.calls import same
from oneprice.core.errors import InputError
from oneprice.core.frames import from_rows
from oneprice.core.many import BASELINE
from oneprice.data.dataset import StudyData
from oneprice.moved import retired_names
from oneprice.report import Table
from oneprice.studies.borders.analysis.regressions import in_local_currencies, on_other_pairs
from oneprice.studies.borders.sample import national_panel, prepare
from oneprice.studies.borders.sample.panel import Panel

UNION, LOCAL_UNION = "Union's effect", "Union's effect in local currencies"
LOCAL_BORDER, REVERTING = "Border in local currencies", "Pairs that revert"
FORMATS: dict[Any, Any] = {
    **dict.fromkeys([UNION, LOCAL_UNION, REVERTING], "%"),
    **dict.fromkeys(["Mean dispersion", "Log distance", "Border", LOCAL_BORDER], 2),
}


class Union(NamedTuple):
    """A union's effect in one currency, and in local ones."""

    panel: Panel
    effect: UnionEffect
    local: UnionEffect

    @classmethod
    def of(cls, panel: Panel, effect: UnionEffect) -> "Union":
        """Take both from a result. If its members are not the bloc's, it loses the bloc's name."""
        if set(effect.arguments["members"]) != set(panel.members):
            panel = replace(panel, params=panel.params.changed(union="Union"))
        return cls(panel, effect, effect.local or effect)


def figures(
    pairs: pd.DataFrame,
    fit: BorderRegression | None,
    local_fit: BorderRegression | None,
    union: Union | None,
    tested: pd.DataFrame,
) -> dict[str, float]:
    """Return mean dispersion, the main coefficients, the union's effect and the share reverting."""
    row = {"Mean dispersion": SCALE * pairs["dispersion"].mean()}
    if fit:
        row["Log distance"] = SCALE * fit.coefficients.get(LN_DISTANCE, np.nan)
    for name, one in {"Border": fit, LOCAL_BORDER: local_fit}.items():
        if one and BORDER in one.terms:
            row[name] = SCALE * one.coefficients[BORDER]
    if union:
        row[UNION] = union.effect.proportion
        row |= {} if union.local is union.effect else {LOCAL_UNION: union.local.proportion}
    return row | {REVERTING: tested["rejects"].mean()}


def metrics(figures: Any) -> dict[str, float]:
    """Return the headline figures under names for ``dvc metrics``."""
    return {key.lower().replace("'s", "").replace(" ", "_"): v for key, v in figures.items()}


class _Estimates(NamedTuple):
    pairs: PairDispersion
    fit: BorderRegression | None
    union: Union | None
    roots: PairRoots

    def row(self) -> dict[str, float]:
        local_fit = in_local_currencies(self.pairs, self.fit)
        return figures(self.pairs, self.fit, local_fit, self.union, self.roots.tested)


def robustness(
    data: StudyData,
    panel: Panel,
    pairs: PairDispersion,
    fit: BorderRegression | None,
    union: Union | None,
    roots: PairRoots,
) -> Table:
    """Make the results' calls again with each change that the parameter ``robustness`` lists."""
    ours, usual = _Estimates(pairs, fit, union, roots), prepare(data, panel.params)
    rows, notes = {BASELINE: ours.row()}, ["Each row changes one thing from the first."]
    for name, value in panel.params.variations():
        label = panel.params.in_words(name, value)
        try:
            other = prepare(data, panel.params.changed(**{name: value}))
            rows[label] = _varied(ours, name, usual, other, data).row()
        except InputError as error:
            notes.append(f"Not run ({label}): {error}")
    return Table(
        name="robustness",
        frame=from_rows(rows, "Specification"),
        caption="The headline figures under other specifications (each measure on its own scale, "
        "× 1,000)",
        note=" ".join(notes),
        formats=FORMATS,
    )


def _implied(panel: Panel) -> dict[str, Any]:
    """Return the arguments that follow from the parameters."""
    prices = {"data": panel.logs, "locations": panel.locations, "log_rates": panel.log_rates}
    settings = {"horizon": panel.horizon, "lags": panel.pair_lags, "step": panel.step}
    named = {name: getattr(panel.params, name) for name in ("measure", "distance", "seed")}
    return prices | settings | named


def _varied(ours: _Estimates, name: str, usual: Panel, other: Panel, data: StudyData) -> _Estimates:
    """Pass on to each call whatever a change in the parameter `name` makes of its arguments."""
    # The parameter `lags` belongs to the panel tests, and the pairs' tests take `max_lags`.
    argument, before = {"max_lags": "lags", "lags": ""}.get(name, name), _implied(usual)
    changes = {k: v for k, v in _implied(other).items() if k == argument or not same(v, before[k])}
    if "data" in changes and not all(
        same(r.call.data, usual.logs) for r in (ours.pairs, ours.roots)
    ):
        raise InputError("The estimates are not made from the study's own sample.")

    def updated(result: Any, *names: str) -> Any:
        given = {"data": None} | result.arguments
        new = {k: changes[k] for k in names if k in changes and not same(changes[k], given[k])}
        return result.update(**new) if new else result

    pairs = updated(ours.pairs, "data", "locations", "log_rates", "measure", "horizon")
    roots = updated(ours.roots, "data", "locations", "lags", "step", "seed")
    fit, union = ours.fit and updated(ours.fit, "distance"), ours.union
    if fit and pairs is not ours.pairs:
        fit = on_other_pairs(fit, ours.pairs, pairs)
    if union and (effect := updated(union.effect, "measure", "horizon")) is not union.effect:
        union = Union.of(union.panel, effect)
    if union and ("data" in changes or name in ("union", "union_start", "splits")):
        union = _union_in(national_panel(data, other), union, name)
    if all(new is old for new, old in zip((pairs, fit, union, roots), ours, strict=True)):
        raise InputError("It changes none of these estimates.")
    return _Estimates(pairs, fit, union, roots)


def _union_in(national: Panel, union: Union, varied: str) -> Union | None:
    if not national.has_union:
        return None
    if varied != "union_start":
        national = national.with_union_from(union.panel.union_start)
    before, after = national.before_and_after
    changes = {"after": after, "locations": national.locations, "log_rates": national.log_rates}
    changes |= {"members": national.members} if varied == "union" else {}
    return Union.of(national, union.effect.update(data=before, **changes))


__getattr__ = retired_names(__name__)
