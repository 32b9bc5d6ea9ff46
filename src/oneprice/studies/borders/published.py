"""The paper's numbers beside ours, and where the two disagree. Nothing simulated is compared."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders import BorderRegression, PairDispersion, specifications
from oneprice.borders.pair_frames import in_years
from oneprice.borders.pairs import ACROSS, ALL_PAIRS, SCALE, SCOPES, groups
from oneprice.borders.regression_results import BORDER
from oneprice.borders.tables import scaled_terms, thousandths
from oneprice.core.errors import listing
from oneprice.core.formats import number, p_equals, percent
from oneprice.core.many import Results
from oneprice.data.dataset import StudyData
from oneprice.moved import retired_names
from oneprice.report.scorecard import Ours, OurValues
from oneprice.studies.borders import STUDY
from oneprice.studies.borders.analysis.regressions import FORMS, by_border, form_name, in_forms
from oneprice.studies.borders.conclusions import UnionVerdict
from oneprice.studies.borders.exhibits.goods import group_means
from oneprice.studies.borders.sample import goods
from oneprice.studies.borders.sample.panel import Panel, Span, in_words
from oneprice.unitroot.panel.bias import half_life, kendall_corrected, nickell_corrected

__all__ = ["beside_ours"]

# The paper's 11.5 years at six a year, less six lags and a difference.
PAPER_PER_YEAR, PAPER_NOBS = 6, 62
# The regions of each country in the paper's table 1.
_EMU_REGIONS, _NAFTA_REGIONS = np.array([9, 10, 5, 20, 18, 7]), np.array([9, 12])
_FROM_PRINTED = ", from the printed root"
_TABLES = dict(zip((form_name(*form) for form in FORMS), ("4", "10", "12", "D"), strict=True))
_LATER, _EURO = pd.Period("1995-01"), pd.Period("1999-01")

Rows = Iterator[tuple[str, str, Any]]


@cache
def _printed() -> pd.DataFrame:
    return pd.read_csv(STUDY.published, index_col=["exhibit", "quantity"])


class Comparison(NamedTuple):
    """A paragraph for each of the paper's claims that the prices bear on, and our numbers."""

    paragraphs: list[str]
    ours: OurValues


def beside_ours(
    data: StudyData,
    panel: Panel,
    pairs: PairDispersion,
    fit: BorderRegression | None,
    union: UnionVerdict | None,
    city_pairs: Results | None,
    city_fits: Results | None,
    tested: pd.DataFrame,
    root_fit: BorderRegression | None,
    tests: Results,
) -> Comparison:
    """Repeat the results in the measure and the form of each of the paper's tables."""
    if data.kind != "real" or not (city_pairs and city_fits):
        return Comparison([], keyed([]))
    if city_pairs.arguments["measure"] != "sd":
        city_pairs = city_pairs.update(measure="sd")
    in_logs = city_fits.first().update
    by_good = {g: in_logs(data=p.assign(good=g), distance="log") for g, p in city_pairs.items()}
    of_roots = specifications(root_fit.update(distance="log")) if root_fit else {}
    spans, later = [panel.whole, *panel.subperiods], None
    if panel.whole.last > _LATER >= panel.whole.first:
        spans.append(Span(_LATER, panel.whole.last))
        later = pairs.update(measure="sd", sample=spans[-1])
    # As in the paper, each period has all its own pairs: these are not compared with each other.
    periods = by_border(panel, pairs, fit, spans, like_for_like=False)
    numbered = {form: specifications(one) for form, one in in_forms(pairs, fit).items()}
    rows = [
        *short_run(next(iter(panel.goods)), later, numbered, periods),
        *of_goods(by_good, group_means(city_pairs)),
        *long_run(tested, of_roots, tests),
    ]
    claims = paragraphs(union, tested, of_roots.get("(2)"), group_means(city_pairs))
    return Comparison([_departures(pairs, fit, union), *claims], keyed(rows))


def _departures(pairs: PairDispersion, fit: Any, union: UnionVerdict | None) -> str:
    """Say which of our settings the compared numbers keep, where they are not the paper's."""
    text, horizon = [], pairs.arguments["horizon"]
    if pairs.arguments["measure"] != "sd" or (fit and fit.arguments["distance"] != "log"):
        text.append(
            "Each of the paper's tables is compared in its own measure and form of distance, "
            "whichever is used above."
        )
    others = [f"changes over {horizon} months, not two"] * (horizon != 2)
    others += [f"a union from {in_words(union.start)}"] if union and union.start != _EURO else []
    return " ".join([*text, *([f"Unlike the paper, we use {listing(others)}."] if others else [])])


def keyed(rows: Iterable[tuple[str, str, Any]]) -> OurValues:
    """Return the rows that the paper has a number for, after its arithmetic redone."""
    published = _printed()
    rows = [*_arithmetic(published), *_kinds_of_good(published), *rows]
    ours = {(f"Table {table}", quantity): value for table, quantity, value in rows}
    return {key: ours[key] for key in published.index[published["sample"] != "none"] if key in ours}


def _regression(table: str, name: str, fit: BorderRegression | None) -> Rows:
    if fit is None:
        return
    for term, row in scaled_terms(fit, tested=False).to_dict("index").items():
        yield table, f"{name}: {term}", row["coefficient"]
        yield table, f"{name}: {term}, t ratio", row["coefficient"] / row["white_error"]
    yield table, f"{name}: adjusted R²", fit.adjusted_r2
    yield table, f"{name}: standard error of the regression", fit.residual_error
    for border, value in fit.coefficients.reindex(fit.blocs.index).items():
        for ends in (border.split("–"), border.split("–")[::-1]):
            yield table, f"{name}: {'–'.join(ends)}", SCALE * value


def _numbered(table: str, fits: Mapping[str, BorderRegression]) -> Rows:
    for label, fit in fits.items():
        yield from _regression(table, f"Specification {label.strip('()')}", fit)


def short_run(
    good: str,
    later: pd.DataFrame | None,
    numbered: Mapping[str, Mapping[str, BorderRegression]],
    periods: Mapping[tuple[str, str], BorderRegression | None],
) -> Rows:
    """Yield dispersion from 1995, and the regressions by form and by form and period."""
    if later is not None:
        pairs = later.dropna(subset="dispersion")
        for name, mask in groups(pairs).items():
            yield "3", f"{good}, {name.lower()}: mean", SCALE * pairs["dispersion"][mask].mean()
            yield "3", f"{good}, {name.lower()}: s.d.", SCALE * pairs["dispersion"][mask].std()
    for form in _TABLES.keys() & numbered.keys():
        yield from _numbered(_TABLES[form], numbered[form])
    for (form, span), fit in periods.items():
        tables = {"4": "57ABC", "": ""}.get(table := _TABLES.get(form, ""), [table])
        for _, quantity, value in _regression("", f"{good}, {span}", fit):
            yield from ((name, quantity, value) for name in tables)


def of_goods(fits: Mapping[str, BorderRegression | None], means: pd.DataFrame) -> Rows:
    """Yield the cities' regressions and mean dispersion, by the paper's categories."""
    for category, (good, *_) in goods.CATEGORIES.items():
        yield from _regression("6", f"{category}, 1995–2002", fits.get(good))
    # The cities' one border is within a continent, and the paper's other groups span oceans.
    means = means.xs("Mean", axis=1, level=1)
    means = means.rename(columns={ACROSS: SCOPES[1]})[list(SCOPES[:2])]
    for group, values in pd.concat([goods.by_category(means), goods.by_kind(means)]).items():
        yield from (("3", f"{name}, {group.lower()}: mean", mean) for name, mean in values.items())


def long_run(roots: pd.DataFrame, numbered: Mapping[str, Any], tests: Mapping[str, Any]) -> Rows:
    """Yield the pairs' roots, their regressions, and the panel tests."""
    for name, mask in groups(roots).items():
        for column, kind in (("root", "root"), ("corrected_root", "corrected root")):
            yield "14", f"{name}: {kind}", roots[column][mask].mean()
            yield "14", f"{name}: s.d. of the {kind}", roots[column][mask].std()
            yield "14", f"{name}: half-life of the {kind}", in_years(roots[mask], column)
    yield from _numbered("15", numbered)
    for name, group in tests.items():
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


def paragraphs(
    union: UnionVerdict | None,
    roots: pd.DataFrame,
    root_fit: BorderRegression | None,
    city_means: pd.DataFrame,
) -> list[str]:
    """Return a paragraph for each of the paper's claims that these results bear on."""
    printed = _printed()["published"]
    return [
        _timing(union),
        _half_lives(roots, printed["Table 14"]),
        _border_and_roots(root_fit, printed["Table 15"]),
        _tradeables(city_means, printed["Table 3"]),
    ]


def _timing(found: UnionVerdict | None) -> str:
    if found is None or found.dated or found.turning is None or found.cause != "exchange rates":
        return ""
    if found.name != "EMU" or found.turning >= _EURO:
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


def _border_and_roots(fit: BorderRegression | None, printed: pd.Series) -> str:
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


def _tradeables(city_means: pd.DataFrame, printed: pd.Series) -> str:
    means = goods.by_kind(city_means)[ACROSS, "Mean"][list(goods.KINDS)]
    theirs = [printed[f"{kind}, within a continent: mean"] for kind in goods.KINDS]
    return (
        f"Across borders within a continent, the paper's dispersion is {number(theirs[0], 1)} "
        f"for tradeable goods and {number(theirs[1], 1)} for the others. Engel and Rogers's cities "
        f"give {number(means.iloc[0], 1)} and {number(means.iloc[1], 1)}."
    )


__getattr__ = retired_names(__name__)
