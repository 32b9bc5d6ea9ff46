"""A panel's dispersion and regressions, by the notebook's own functions. Each is made once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from oneprice.borders import BorderRegression, UnionEffect, border_sides, specifications
from oneprice.borders.pairs import LEAST_PAIRS
from oneprice.borders.regression_results import LN_DISTANCE
from oneprice.core.errors import InputError, listing
from oneprice.studies.borders.analysis.headline import Union
from oneprice.studies.borders.analysis.regressions import FORMS, POOLED, form_name
from oneprice.studies.borders.sample.panel import Panel, Span


@dataclass(frozen=True, eq=False, repr=False)
class Fits:
    """What ``dispersion(panel)`` and ``regress(pairs, distance, **terms)`` find in a panel."""

    panel: Panel
    dispersion: Callable[[Panel], pd.DataFrame]
    regress: Callable[..., BorderRegression]
    _pairs: dict[tuple, pd.DataFrame] = field(default_factory=dict)
    _by_border: dict[tuple, Any] = field(default_factory=dict, init=False)

    def on(self, panel: Panel) -> "Fits":
        """Return the same of another panel."""
        return self if panel is self.panel else Fits(panel, self.dispersion, self.regress)

    @cached_property
    def local(self) -> "Fits":
        """The same in local currencies."""
        return self.on(self.panel.local)

    def in_form(self, measure: str, distance: str) -> "Fits":
        """Return the same with another measure of dispersion or form of distance."""
        params = self.panel.params.changed(measure=measure, distance=distance)
        if params == self.panel.params:
            return self
        return replace(self, panel=replace(self.panel, params=params))

    @cached_property
    def by_form(self) -> dict[tuple[str, str], "Fits"]:
        """These fits, then those in the paper's other `FORMS`; none without a regression."""
        forms: dict[tuple[str, str], Fits] = {}
        for fits in (self, *(self.in_form(*form) for form in FORMS)):
            if fit := fits.main:
                form = "log" if LN_DISTANCE in fit.terms else "quadratic"
                forms.setdefault((fits.pairs().attrs["measure"], form), fits)
        return forms

    def pairs(self, span: Span | None = None, good: str = "") -> pd.DataFrame:
        """Return the pairs with enough changes; by default the main good's, in the whole sample."""
        panel, span, good = self._part(span, good)
        if (key := (span, good, panel.params.measure)) not in self._pairs:
            if good == POOLED:
                each = [self.pairs(span, name).assign(good=name) for name in panel.goods]
                self._pairs[key] = pd.concat(each, ignore_index=True)
            else:
                table = self.dispersion(
                    panel.part(span, good) if good or span != panel.whole else panel
                )
                self._pairs[key] = table[table["dispersion"].notna()]
        return self._pairs[key]

    @cached_property
    def main(self) -> BorderRegression | None:
        """Specification 2, or 1 where there is no border."""
        pairs, distance = self.pairs(), self.panel.params.distance
        if not can_regress(pairs):
            return None
        return self.regress(pairs, distance, borders="one" if pairs["border"].any() else "none")

    @cached_property
    def specifications(self) -> Mapping[str, BorderRegression]:
        """The paper's specifications 1 to 4, on the whole sample."""
        return self.numbered(self.pairs())

    def numbered(self, pairs: pd.DataFrame, response: str = "dispersion") -> Mapping[str, Any]:
        """Fit the paper's numbered specifications, leaving out one whose new term never varies."""
        if not can_regress(pairs):
            return {}
        return specifications(self.regress(pairs, self.panel.params.distance, response=response))

    def by_form_and_period(self, spans: Sequence[Span], good: str = "") -> dict[tuple, Any]:
        """Return `by_border` in each form and span that has a fit."""
        return {
            (form_name(*form), str(span)): fit
            for form, one in self.by_form.items()
            for span in spans
            if (fit := one.by_border(span, good))
        }

    def by_good(self) -> dict[str, pd.DataFrame]:
        """Return each good's pairs, in the span that all the goods cover."""
        return {good: self.pairs(self.panel.spans_of_goods[0], good) for good in self.panel.goods}

    def by_border(self, span: Span | None = None, good: str = "") -> BorderRegression | None:
        """Fit a dummy for each border, unless no two countries have pairs of their own."""
        panel, span, good = self._part(span, good)
        if (span, good) not in self._by_border:
            pairs, fit = self.pairs(span, good), None
            if can_regress(pairs) and pairs["countries"][~pairs["border"]].nunique() > 1:
                fit = self.regress(pairs, panel.params.distance, borders="each", **effects(good))
            self._by_border[span, good] = fit
        return self._by_border[span, good]

    def sides(self, good: str = "") -> pd.DataFrame:
        """Return each border as seen from either side; nothing if no border has two sides."""
        if self.by_border(good=good) is None:
            return pd.DataFrame()
        return border_sides(self.pairs(good=good), **effects(good))

    def _part(self, span: Span | None, good: str) -> tuple[Panel, Span, str]:
        is_main = good == next(iter(self.panel.goods))
        return self.panel, span or self.panel.whole, "" if is_main else good


def effects(good: str) -> dict[str, Any]:
    """Return the option that gives each good a dummy, where goods are pooled."""
    return {"effects": "good"} if good == POOLED else {}


def can_regress(pairs: pd.DataFrame) -> bool:
    """Say whether there are located pairs enough for a regression."""
    return "distance" in pairs and pairs["distance"].count() >= LEAST_PAIRS


def union(panel: Panel, union_effect: Callable[[Panel], UnionEffect]) -> Union | None:
    """Return the union's effect; None if the default union does not apply to this sample."""
    if panel.union_start is None or panel.locations is None or not panel.has_borders:
        return None
    try:
        if not panel.members:
            raise InputError(
                f"No country is in the bloc union={panel.params.union}. The locations' blocs are "
                f"{listing(panel.locations['bloc'].unique())}."
            )
        effect = union_effect(panel)
        return Union(panel, effect, effect if panel.local is panel else union_effect(panel.local))
    except InputError:
        if (panel.params.union_start, panel.params.union) == ("auto", "EMU"):
            return None
        raise
