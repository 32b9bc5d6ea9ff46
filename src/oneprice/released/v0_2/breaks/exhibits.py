"""The tables, and the captions of the tests' own pictures."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.inference import simulated_inference
from oneprice.released.v0_2.breaks import conclusions
from oneprice.released.v0_2.breaks.analysis import KNOWN, NO_BREAK, SEARCHED, Tests
from oneprice.report import style
from oneprice.report.drawing import plot_each
from oneprice.report.exhibits import Figure, Format, Table
from oneprice.studies.breaks.checks import placebo_table as placebos
from oneprice.studies.breaks.paper import (
    RULES,
    TAU,
    Draws,
    coefficients,
    fraction,
    limit_for,
    limits,
    stacked,
)
from oneprice.studies.breaks.sample import Sample
from oneprice.studies.breaks.wording import screening
from oneprice.studies.phrases import with_refusals

__all__ = [
    "FORMATS",
    "bootstraps",
    "densities",
    "extension",
    "heat_map",
    "known_date",
    "later_prices",
    "limits",
    "no_break",
    "one_break",
    "opening",
    "overview",
    "placebos",
    "profile",
    "regressions",
    "residuals",
    "screening",
    "trend_figure",
    "trend_table",
    "two_breaks",
]

FORMATS: dict[Any, Format] = {
    **dict.fromkeys(("p", "p, limit", "p, together", "p, all series"), "p"),
    **{f"p, {label.lower()}": "p" for label in conclusions.BY_TEST},
    **{"5% point": 2, "± s.e.": 4, "Lags": 0, "Estimate": 4, "t": 2},
}
_COLUMNS: dict[str, Callable[[Any], Any]] = {
    "Break after": lambda test: ", ".join(map(str, test.breaks)) or None,
    "Lags": lambda test: test.lags,
    "α": lambda test: getattr(test, "root", None),
    "s.e.": lambda test: test.root_error,
    "Statistic": lambda test: test.statistic,
    "τ": lambda test: test.statistic,
    "5% point": lambda test: test.critical_values.get("5%"),
    "p": lambda test: test.pvalue,
    "± s.e.": lambda test: test.pvalue_error,
    "Draws": lambda test: test.replications,
}
_SEARCH = ("Break after", "Lags", "τ", "5% point", "p", "± s.e.", "Draws")
_MODELS = "Model A breaks in level, B in slope, C in both. AO is an additive outlier, IO gradual."
_DRAWS = "Each draw repeats the whole search; ± s.e. is the Monte Carlo error of p."
_SHORT_TABLE, _OPENING_PANELS = 20, 4


def overview(decisive: Tests, level: float) -> Table | None:
    """Tabulate, for every series, the tests behind the verdict."""
    verdicts = conclusions.judge(decisive, level)
    parts = {
        "": pd.DataFrame({"Prices": {key[0]: t.series.count() for key, t in decisive.items()}})
    }
    for label in filter(decisive.of, (NO_BREAK, KNOWN, SEARCHED)):
        columns = ("Break after", "τ", "p") if label == SEARCHED else ("τ", "p")
        parts[label] = _frame(decisive, *columns).xs(label, level=1)
    rows = {name: (one.pvalue, one.among_series, one.kind) for name, one in verdicts.items()}
    together = pd.DataFrame.from_dict(rows, "index", columns=["p", "p, all series", "Verdict"])
    parts["Together"] = together if len(rows) > 1 else together.drop(columns="p, all series")
    search = decisive.first(SEARCHED)
    note = (
        f"The search has model {search.model} with an {search.outlier} outlier; the date of its "
        "lowest τ is often early. The verdict rests on the last p-value, which allows for taking "
        "the best of several tests, and of several series."
    )
    frame = pd.concat(parts, axis=1).rename_axis("Series")
    return _table("verdicts-by-series", "The tests behind the verdict", frame, note, decisive)


def no_break(plain: Tests) -> Table | None:
    """Tabulate the tests that allow no break: the paper's table 2, and two more."""
    note = (
        "The test on the changes has no constant or trend. The null of KPSS is stationarity. For "
        "it and Phillips-Perron, lags are the Newey-West bandwidth."
    )
    frame = _frame(plain, "Lags", "α", "Statistic", "5% point", "p")
    return _table("no-break", "Tests without a break", frame, note, plain)


def known_date(known: Tests, draws: Draws) -> Table | None:
    """Tabulate Perron's tests: the paper's tables 4 and 6."""
    frame = _frame(known, "Break after", "Lags", "α", "s.e.", "τ", "5% point", "p")
    frame["p, limit"] = [
        simulated_inference(test.statistic, limit_for(draws, "endpoint", test), "lower")["pvalue"]
        for test in known.values()
    ]
    note = f"{_MODELS} The last column is the paper's: the limit under a constant variance."
    return _table("known-date", "Unit-root tests with a break at a known date", frame, note, known)


def one_break(searches: Tests) -> Table | None:
    """Tabulate the searches for one break: the paper's table 10."""
    caption, frame = "Unit-root tests with a search for one break", _frame(searches, *_SEARCH)
    return _table("one-break", caption, frame, f"{_MODELS} {_DRAWS}", searches)


def two_breaks(pairs: Tests) -> Table | None:
    """Tabulate the searches for two breaks: the paper's table 7."""
    note = f"In model CA the first date is the C break. {_DRAWS}"
    if any("step=1" in remark for test in pairs.values() for remark in test.notes):
        note += " Long series are searched on a grid first, then date by date near its best pair."
    caption = "Unit-root tests with a search for two breaks"
    return _table("two-breaks", caption, _frame(pairs, *_SEARCH), note, pairs)


def extension(before: Tests, after: Tests) -> Table | None:
    """Tabulate the same tests on the sample and on all the prices."""
    parts = {"With the later prices": after, "The sample": before}
    frames = {
        words: _frame(tests, "Break after", "τ", "p", "Draws") for words, tests in parts.items()
    }
    frame = pd.concat(frames, axis=1, join="inner") if after else pd.DataFrame()
    note = "AA, CA and CC are the searches for two breaks."
    return _table("extension", "The same tests with the later prices", frame, note)


def bootstraps(held: Tests, afresh: Tests) -> Table | None:
    """Tabulate the bootstrap p-values: the paper's table 8, beside those that repeat the choice."""
    parts = {
        "": _frame(held, "Statistic", "Draws"),
        "Angelov's bootstrap": _frame(held, "p", "± s.e."),
        "Lags chosen afresh": _frame(afresh, "p", "± s.e."),
    }
    note = (
        "Angelov's bootstrap holds the lags at those chosen, and for τ keeps every deterministic "
        "term under the null. The other keeps only those that the null allows, and centres the "
        "residuals. Both assume a constant variance, so the verdict uses neither."
    )
    caption = "P-values from resampled residuals"
    return _table("bootstraps", caption, pd.concat(parts, axis=1), note, held)


def trend_table(trends: Tests) -> Table | None:
    """Tabulate the broken trends: the paper's table 3."""
    fits = {
        (f"{name} ({test.breaks[0]})", label): coefficients(test, test.trend_regression)
        for (name, label), test in trends.items()
    }
    note = (
        "Time t counts periods from 1. Model C's slope dummy is t·DU, so its jump at the break is "
        "θ + γ·TB. The t ratios ignore autocorrelation, and overstate the precision."
    )
    caption = "Broken trends fitted to the log price, with a break after the date in brackets"
    return _table("trends", caption, stacked(fits), note)


def regressions(plain: Tests, known: Tests) -> Table | None:
    """Tabulate the test regressions: the paper's tables 2 and 5."""
    fits = {
        (name, label): coefficients(test, test.regression)
        for (name, label), test in (plain | known).items()
        if label in (TAU, "A, IO", "C, IO")
    }
    note = "The t ratio of α is τ, the test of α = 1. Model C's slope dummy is t·DU."
    caption = "The test regressions, without their lagged changes"
    return _table("regressions", caption, stacked(fits), note)


def residuals(checks: pd.DataFrame) -> Table | None:
    """Tabulate the tests for autocorrelation left in the residuals."""
    note = (
        "Breusch-Godfrey's F test is of four lags together. The modified Box-Pierce test is run at "
        "every order up to 15 for which its covariance is positive definite. It is erratic where "
        "that is nearly singular, and the lowest of many p-values overstates the evidence."
    )
    return _table("residuals", "Tests for autocorrelation in the residuals", checks, note)


def opening(decisive: Tests, level: float, unit: str) -> Figure | None:
    """Draw the clearest series, each with the trend that its verdict is about."""
    verdicts, titled = conclusions.judge(decisive, level), {}
    labels = {kind: label for label, kind in conclusions.BY_TEST.items()}
    for name in conclusions.clearest_first(verdicts)[:_OPENING_PANELS]:
        kind = verdicts[name].kind
        if test := decisive.get((name, labels.get(kind, SEARCHED))):
            titled[f"{style.label(name, 17)}: {kind}"] = test
    which = f", for the {len(titled)} clearest series" if len(verdicts) > len(titled) else ""
    caption = f"The price and the trend that fits it best{which}"
    note = "Any price can be fitted with a trend. The question is whether it keeps coming back."
    return _panels("prices", caption, titled, note=note, height=1.75, ylabel=unit)


def trend_figure(trends: Tests, unit: str) -> Figure | None:
    """Draw each series with its broken trends: the paper's figures 3 to 7."""
    titled = {f"{style.label(name, 22)}, {model}": test for (name, model), test in trends.items()}
    caption = "The log price and a trend that breaks in level (A), in slope (B) or in both (C)"
    return _panels("trends", caption, titled, columns=3, ylabel=unit)


def later_prices(later: Tests, unit: str) -> Figure | None:
    """Draw the prices to their end."""
    caption = "The price beyond the sample, and the broken trend that fits it best"
    return _panels("later-prices", caption, later.of(SEARCHED), ylabel=unit)


def profile(decisive: Tests, sample: Sample) -> Figure | None:
    """Draw tau against the break date."""
    searches = {name: one for name, one in decisive.of(SEARCHED).items() if name in sample.detailed}
    caption = "The unit-root statistic against the break date"
    return _panels("profile", caption, searches, kind="profile")


def heat_map(pairs: Tests) -> Figure | None:
    """Map tau over the pairs of dates, for two shifts in level."""
    caption = "The unit-root statistic for each pair of break dates, model AA"
    return _panels("two-breaks", caption, pairs.of("AA"), height=3.0, kind="profile")


def densities(known: Tests, draws: Draws) -> Figure | None:
    """Draw the null densities of the first series' tau: the paper's figures 1 and 2."""
    if not (known.of("A, IO") and known.of("C, IO")):
        return None
    figure, panels = style.canvas(1, 2, height=3.0, sharey=True)
    for axes, test in zip(panels, map(known.first, ("A, IO", "C, IO")), strict=True):
        others = {f"Limit, {RULES[rule].lower()}": limit_for(draws, rule, test) for rule in draws}
        test.plot(axes, kind="null", legend=False, others=others)
        axes.set(title=f"Model {test.model}, λ = {fraction(test):.2f}", xlabel="τ")
    style.legend_below(figure)
    caption = f"Distribution of τ under a unit root, for {test.names[0]}"
    return Figure.of(figure, name="densities", caption=caption, simulated=True)


def _panels(
    name: str,
    caption: str,
    tests: Mapping[Any, Any],
    *,
    note: str = "",
    columns: int = 2,
    height: float = 1.9,
    **options: Any,
) -> Figure | None:
    if not tests:
        return None
    drawn = plot_each(tests, columns=columns, row_height=height, **options)
    return Figure.of(drawn, name=name, caption=caption, **({"note": note} if note else {}))


def _frame(tests: Tests, *columns: str) -> pd.DataFrame:
    rows = [[_COLUMNS[column](test) for column in columns] for test in tests.values()]
    index = pd.MultiIndex.from_tuples(list(tests), names=["Series", "Test"])
    return pd.DataFrame(rows, index=index, columns=list(columns))


def _table(
    name: str, caption: str, frame: pd.DataFrame, note: str, tests: Tests | None = None
) -> Table | None:
    """Return a table that says which `tests` were refused, folded if it is long; or none."""
    if frame.empty:
        return None
    note = with_refusals(note, () if tests is None else tests.refused)
    folded = len(frame) > _SHORT_TABLE
    return Table(name=name, caption=caption, frame=frame, note=note, formats=FORMATS, folded=folded)
