"""Our values under the names of published.csv. No simulated result is among them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from oneprice.borders.pairs import SCOPES
from oneprice.borders.regression_results import BorderRegression
from oneprice.data.dataset import StudyData
from oneprice.report.scorecard import Ours, OurValues
from oneprice.studies.borders import STUDY, estimates, goods, long_run, shown, tables
from oneprice.studies.borders.estimates import VARIANTS
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import SCALE
from oneprice.studies.borders.spans import Span
from oneprice.unitroot.panel.bias import half_life, kendall_corrected, nickell_corrected

# The paper's 11.5 years at six a year, less six lags and a difference.
PAPER_PER_YEAR, PAPER_NOBS = 6, 62
_FROM_PRINTED = ", from the printed root"
_TABLES = dict(zip(VARIANTS, ("4", "10", "12", "D"), strict=True))

Rows = Iterator[tuple[str, str, Any]]


def our_values(data: StudyData, panel: Panel, cities: Panel | None) -> OurValues:
    """Return what the real data identify of the paper's numbers, and its arithmetic redone."""
    assert STUDY.published is not None
    published = pd.read_csv(STUDY.published, index_col=["exhibit", "quantity"])
    rows = [*_arithmetic(published), *_kinds_of_good(published)]
    if data.kind == "real" and cities is not None:
        rows += [*_short_run(panel), *_by_good(cities), *_long_run(panel)]
    ours = {(f"Table {table}", quantity): value for table, quantity, value in rows}
    return {key: ours[key] for key in published.index[published["sample"] != "none"] if key in ours}


def _regression(table: str, name: str, result: BorderRegression | None) -> Rows:
    if result is None:
        return
    for term, row in shown.terms(result).iterrows():
        yield table, f"{name}: {term}", shown.scaled(term) * row["coefficient"]
        yield table, f"{name}: {term}, t ratio", row["coefficient"] / row["white_error"]
    yield table, f"{name}: adjusted R²", result.adjusted_r2
    yield table, f"{name}: standard error of the regression", result.residual_error
    for border, value in result.coefficients.reindex(result.blocs.index).items():
        for ends in (border.split("–"), border.split("–")[::-1]):
            yield table, f"{name}: {'–'.join(ends)}", SCALE * value


def _short_run(panel: Panel) -> Rows:
    good, later = next(iter(panel.goods)), Span(pd.Period("1995-01"), panel.whole.last)
    table = estimates.pairs(panel, later, measure="sd")
    for name, mask in estimates.groups(table).items():
        yield "3", f"{good}, {name.lower()}: mean", SCALE * table.loc[mask, "dispersion"].mean()
        yield "3", f"{good}, {name.lower()}: s.d.", SCALE * table.loc[mask, "dispersion"].std()
    for variant, number in _TABLES.items():
        for specification, result in estimates.aggregate(panel, variant).items():
            yield from _regression(number, f"Specification {specification}", result)
        for span in (panel.whole, later, *panel.subperiods):
            rows = list(
                _regression("", f"{good}, {span}", estimates.by_border(panel, span, good, variant))
            )
            for exhibit in "57ABC" if number == "4" else [number]:
                yield from ((exhibit, quantity, value) for _, quantity, value in rows)


def _by_good(cities: Panel) -> Rows:
    for category, (good, *_) in goods.CATEGORIES.items():
        result = estimates.by_border(cities, cities.whole, good, VARIANTS[0])
        yield from _regression("6", f"{category}, 1995–2002", result)
    means = tables.by_good(cities).xs("Mean", axis=1, level=1)
    # The cities' one border is within a continent, and the paper's other groups span oceans.
    means = means.rename(columns={estimates.ACROSS: SCOPES[1]})[list(SCOPES[:2])]
    for (name, group), mean in (
        pd.concat([goods.by_category(means), goods.by_kind(means)]).stack().items()
    ):
        yield "3", f"{name}, {group.lower()}: mean", mean


def _long_run(panel: Panel) -> Rows:
    table = long_run.roots(panel)
    for name, mask in estimates.groups(table).items():
        for column, kind in (("root", "root"), ("corrected_root", "corrected root")):
            mean, deviation = table.loc[mask, column].agg(["mean", "std"])
            yield "14", f"{name}: {kind}", mean
            yield "14", f"{name}: s.d. of the {kind}", deviation
            yield "14", f"{name}: half-life of the {kind}", long_run.in_years(panel, mean)
    for specification, result in estimates.specifications(table, "log", "root").items():
        yield from _regression("15", f"Specification {specification}", result)
    for name, group in long_run.panels(panel)[0].items():
        for number, test in zip(("16", "17"), group.resampled, strict=True):
            yield number, f"{name}: t", test.statistic
            yield number, f"{name}: p", test.pvalue
            for kind, root in (("root", test.root), ("corrected root", test.corrected_root)):
                yield number, f"{name}: {kind}", root
                yield number, f"{name}: half-life of the {kind}", long_run.in_years(panel, root)


def _arithmetic(published: pd.DataFrame) -> Rows:
    """Apply our corrections and half-life to the paper's own roots.

    Each has a rival: the other table's correction, or a half-life of monthly observations.
    """
    nickell, kendall = (partial(f, nobs=PAPER_NOBS) for f in (nickell_corrected, kendall_corrected))
    corrections = {"Table 16": (nickell, kendall), "Table 17": (kendall, nickell)}
    for exhibit, quantity in published.index:
        if not quantity.endswith(_FROM_PRINTED):
            continue
        group, _, wanted = quantity.removesuffix(_FROM_PRINTED).partition(": ")
        formulas: tuple[Callable[..., float], ...]
        if wanted == "corrected root":
            formulas, source, rounding = corrections[exhibit], "root", 5e-4
        else:
            formulas = _years, partial(_years, per_year=12)
            source, rounding = wanted.removeprefix("half-life of the "), 0.05
        root = published.loc[(exhibit, f"{group}: {source}"), "published"]
        value, rival = (formula(root) for formula in formulas)
        # The root itself is rounded to three decimals.
        carried = 0 if value == float("inf") else abs(formulas[0](root + 5e-4) - value)
        yield exhibit.removeprefix("Table "), quantity, Ours(value, rounding + carried, rival=rival)


def _years(root: float, per_year: int = PAPER_PER_YEAR) -> float:
    return float(half_life(root)) / per_year


def _kinds_of_good(published: pd.DataFrame) -> Rows:
    """Average the paper's printed categories into its tradeable and non-tradeable rows."""
    printed = published.loc["Table 3", "published"]
    for kind, names in goods.KINDS.items():
        for group in map(str.lower, (estimates.ALL_PAIRS, estimates.ACROSS, *SCOPES)):
            mean = printed[[f"{name}, {group}: mean" for name in names]].mean()
            yield "3", f"{kind}, {group}: mean, from the printed categories", mean
