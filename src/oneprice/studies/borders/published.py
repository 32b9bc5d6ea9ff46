"""The paper's numbers beside ours, and where the two disagree. Nothing simulated is compared."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from oneprice.borders import BorderRegression
from oneprice.borders.pairs import ACROSS, ALL_PAIRS, SCOPES, groups
from oneprice.borders.regression_results import BORDER
from oneprice.core.formats import number, p_equals, percent
from oneprice.data.dataset import StudyData
from oneprice.report.plots.borders import SCALE
from oneprice.report.scorecard import Ours, OurValues
from oneprice.studies.borders import STUDY
from oneprice.studies.borders.analysis.fits import FORMS, Fits
from oneprice.studies.borders.analysis.long_run import Groups, in_years
from oneprice.studies.borders.conclusions import UnionVerdict
from oneprice.studies.borders.exhibits.common import terms, thousandths
from oneprice.studies.borders.exhibits.referee import dispersion_of_goods
from oneprice.studies.borders.sample import goods
from oneprice.studies.borders.sample.panel import Span, in_words
from oneprice.unitroot.panel.bias import half_life, kendall_corrected, nickell_corrected

__all__ = ["contrasts", "our_values"]

# The paper's 11.5 years at six a year, less six lags and a difference.
PAPER_PER_YEAR, PAPER_NOBS = 6, 62
# The regions of each country in the paper's table 1.
_EMU_REGIONS, _NAFTA_REGIONS = np.array([9, 10, 5, 20, 18, 7]), np.array([9, 12])
_FROM_PRINTED = ", from the printed root"
_TABLES = dict(zip(FORMS, ("4", "10", "12", "D"), strict=True))

Rows = Iterator[tuple[str, str, Any]]


@cache
def _printed() -> pd.DataFrame:
    return pd.read_csv(STUDY.published, index_col=["exhibit", "quantity"])


def our_values(
    data: StudyData, fits: Fits, cities: Fits | None, roots: pd.DataFrame, tests: Groups
) -> OurValues:
    """Return what the real data identify of the paper's numbers, and its arithmetic redone."""
    published = _printed()
    rows = [*_arithmetic(published), *_kinds_of_good(published)]
    if data.kind == "real" and cities is not None:
        rows += [*_short_run(fits), *_by_good(cities), *_long_run(fits, roots, tests)]
    ours = {(f"Table {table}", quantity): value for table, quantity, value in rows}
    return {key: ours[key] for key in published.index[published["sample"] != "none"] if key in ours}


def _regression(table: str, name: str, fit: BorderRegression | None) -> Rows:
    if fit is None:
        return
    for term, row in terms(fit, tested=False).to_dict("index").items():
        yield table, f"{name}: {term}", row["coefficient"]
        yield table, f"{name}: {term}, t ratio", row["coefficient"] / row["white_error"]
    yield table, f"{name}: adjusted R²", fit.adjusted_r2
    yield table, f"{name}: standard error of the regression", fit.residual_error
    for border, value in fit.coefficients.reindex(fit.blocs.index).items():
        for ends in (border.split("–"), border.split("–")[::-1]):
            yield table, f"{name}: {'–'.join(ends)}", SCALE * value


def _short_run(fits: Fits) -> Rows:
    panel = fits.panel
    good, later = next(iter(panel.goods)), Span(pd.Period("1995-01"), panel.whole.last)
    pairs = fits.by_form.get(FORMS[0], fits).pairs(later)
    for name, mask in groups(pairs).items():
        yield "3", f"{good}, {name.lower()}: mean", SCALE * pairs["dispersion"][mask].mean()
        yield "3", f"{good}, {name.lower()}: s.d.", SCALE * pairs["dispersion"][mask].std()
    for form in _TABLES.keys() & fits.by_form.keys():
        one, table = fits.by_form[form], _TABLES[form]
        for specification, fit in one.specifications.items():
            yield from _regression(table, f"Specification {specification}", fit)
        for span in (panel.whole, later, *panel.subperiods):
            for _, quantity, value in _regression("", f"{good}, {span}", one.by_border(span)):
                yield from (
                    (name, quantity, value) for name in ("57ABC" if table == "4" else [table])
                )


def _by_good(cities: Fits) -> Rows:
    for category, (good, *_) in goods.CATEGORIES.items():
        fit = cities.in_form(*FORMS[0]).by_border(good=good)
        yield from _regression("6", f"{category}, 1995–2002", fit)
    # The cities' one border is within a continent, and the paper's other groups span oceans.
    means = dispersion_of_goods(cities).xs("Mean", axis=1, level=1)
    means = means.rename(columns={ACROSS: SCOPES[1]})[list(SCOPES[:2])]
    for group, values in pd.concat([goods.by_category(means), goods.by_kind(means)]).items():
        yield from (("3", f"{name}, {group.lower()}: mean", mean) for name, mean in values.items())


def _long_run(fits: Fits, roots: pd.DataFrame, tests: Groups) -> Rows:
    for name, mask in groups(roots).items():
        for column, kind in (("root", "root"), ("corrected_root", "corrected root")):
            yield "14", f"{name}: {kind}", roots[column][mask].mean()
            yield "14", f"{name}: s.d. of the {kind}", roots[column][mask].std()
            yield "14", f"{name}: half-life of the {kind}", in_years(roots[mask], column)
    for specification, fit in fits.in_form(*FORMS[0]).numbered(roots, "root").items():
        yield from _regression("15", f"Specification {specification}", fit)
    for name, group in tests.tested.items():
        for table, test in zip(("16", "17"), group.resampled, strict=True):
            yield table, f"{name}: t", test.statistic
            yield table, f"{name}: p", test.pvalue
            for kind, root in (("root", test.root), ("corrected root", test.corrected_root)):
                yield table, f"{name}: {kind}", root
                yield (
                    table,
                    f"{name}: half-life of the {kind}",
                    half_life(root) * group.years_a_step,
                )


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
        for group in map(str.lower, (ALL_PAIRS, ACROSS, *SCOPES)):
            mean = printed[[f"{name}, {group}: mean" for name in names]].mean()
            yield "3", f"{kind}, {group}: mean, from the printed categories", mean


def contrasts(
    data: StudyData,
    fits: Fits,
    cities: Fits | None,
    roots: pd.DataFrame,
    union: UnionVerdict | None,
) -> list[str]:
    """Return a paragraph for each of the paper's claims that these prices bear on."""
    if data.kind != "real" or cities is None:
        return []
    printed = _printed()["published"]
    return [
        _timing(union),
        _half_lives(roots, printed["Table 14"]),
        _border_and_roots(fits, roots, printed["Table 15"]),
        _tradeables(cities, printed["Table 3"]),
    ]


def _timing(found: UnionVerdict | None) -> str:
    if found is None or found.dated or found.turning is None or found.cause != "exchange rates":
        return ""
    return (
        "The paper reads the fall in EMU's borders as an abrupt and nominal effect of the euro. "
        f"These prices agree that it is nominal, but put it around {in_words(found.turning)}: "
        "its long periods cannot tell the euro from the steady exchange rates that went before it."
    )


def _half_lives(roots: pd.DataFrame, printed: pd.Series) -> str:
    near = roots[roots["scope"] == SCOPES[1]]
    emu, nafta = (near[near["blocs"] == bloc] for bloc in ("EMU", "NAFTA"))
    if emu.empty or nafta.empty:
        return ""
    ours, in_union = (
        number(years, 1) if np.isfinite(years) else "unbounded"
        for years in map(in_years, (near, emu))
    )
    in_emu, in_nafta = ((n.sum() ** 2 - n @ n) / 2 for n in (_EMU_REGIONS, _NAFTA_REGIONS))
    theirs = printed["Within a continent: half-life of the corrected root"]
    return (
        f"Within a continent the paper's half-life is {number(theirs, 1)} years, and ours {ours}. "
        f"But {percent(in_emu / (in_emu + in_nafta))} of its pairs are in EMU, where ours is "
        f"{in_union}, and {percent(len(nafta) / len(near))} of ours are US-Canadian. Neither shows "
        "that gaps close: a random walk whose shocks die down also has a low estimated root."
    )


def _border_and_roots(fits: Fits, roots: pd.DataFrame, printed: pd.Series) -> str:
    fit = fits.in_form(*FORMS[0]).numbered(roots, "root").get(2)
    if fit is None or np.isnan(fit.coefficients[BORDER]):
        return ""
    ours, theirs = fit.to_frame(BORDER).iloc[0], printed["Specification 2: border"]
    nafta = printed["Specification 5: border"] + printed["Specification 5: within NAFTA"]
    sign = "the other sign" if ours["coefficient"] * theirs < 0 else "the same sign"
    return (
        f"In the paper a border speeds reversion, changing the root by {number(theirs, 0)} "
        f"thousandths. Ours has {sign}, {thousandths(ours['coefficient'], 0)} "
        f"({p_equals(ours['pvalue'])}), and rests on the US-Canadian border alone, for which the "
        f"paper's own figure is {number(nafta, 0)}."
    )


def _tradeables(cities: Fits, printed: pd.Series) -> str:
    means = goods.by_kind(dispersion_of_goods(cities))[ACROSS, "Mean"][list(goods.KINDS)]
    theirs = [printed[f"{kind}, within a continent: mean"] for kind in goods.KINDS]
    return (
        f"Across borders within a continent, the paper's dispersion is {number(theirs[0], 1)} "
        f"for tradeable goods and {number(theirs[1], 1)} for the others. Engel and Rogers's cities "
        f"give {number(means.iloc[0], 1)} and {number(means.iloc[1], 1)}."
    )
