"""The tables of test results."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.inference import simulated_inference
from oneprice.report.exhibits import Format, Table
from oneprice.studies.breaks import limits
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.conclusions import judge
from oneprice.studies.breaks.estimates import KNOWN, NO_BREAK, PULSES, SEARCHED
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import Sample

_COLUMNS: dict[str, Callable[[Any], Any]] = {
    "Break after": lambda test: ", ".join(map(str, test.breaks)) or None,
    "Lags": lambda test: test.lags,
    "α": lambda test: getattr(test, "rho", None),
    "s.e.": lambda test: test.rho_error,
    "Statistic": lambda test: test.statistic,
    "τ": lambda test: test.statistic,
    "5% point": lambda test: test.critical_values.get("5%"),
    "p": lambda test: test.pvalue,
    "± s.e.": lambda test: test.pvalue_error,
    "Draws": lambda test: test.replications,
}
_SEARCH = ("Break after", "Lags", "τ", "5% point", "p", "± s.e.", "Draws")
_FORMATS: dict[Any, Format] = {"p": "p", "5% point": 2, "± s.e.": 4, "Lags": 0}
_UNFOLDED_ROWS = 25
_REPEATED = (
    "Each draw behind a p-value repeats the whole search, and the choice of lags, on the "
    "series' own changes with random signs; ± s.e. is its Monte Carlo error."
)


def _frame(tests: Mapping[tuple[str, str], Any], *columns: str, stub: str = "Test") -> pd.DataFrame:
    rows = [[_COLUMNS[column](test) for column in columns] for test in tests.values()]
    index = pd.MultiIndex.from_tuples(list(tests), names=["Series", stub])
    return pd.DataFrame(rows, index=index, columns=list(columns))


def _note(text: str, *batteries: Tests) -> str:
    refused = [reason for tests in batteries for reason in tests.refused]
    more = f"{len(refused) - 3} more were refused." if len(refused) > 3 else ""
    return " ".join([text, *(f"Not run, {reason}" for reason in refused[:3]), more]).strip()


def _outliers(params: Parameters) -> str:
    return (
        "Model A breaks in level, C in level and slope. AO is an additive outlier, with "
        f"{PULSES[params.pulses]} unless stated; IO is an innovational one."
    )


def without_break(plain: Tests) -> Table:
    """Tabulate the tests that allow no break: the paper's table 2, and two more."""
    return Table(
        name="no-break",
        frame=_frame(plain, "Lags", "α", "Statistic", "5% point", "p"),
        caption="Tests without a break",
        note=_note(
            "All have a constant and a trend, but that on the changes, which has neither. The null "
            "is a unit root, but for KPSS, where it is stationarity. For Phillips-Perron and KPSS, "
            "lags are the Newey-West bandwidth.",
            plain,
        ),
        formats=_FORMATS,
    )


def limit_pvalues(known: Tests, draws: limits.Draws, sample: Sample) -> dict[tuple[str, str], Any]:
    """Return the p-value of each known-date test in appendix B's distribution."""
    shares = limits.fractions(sample)
    return {
        (name, label): simulated_inference(
            test.statistic, draws["endpoint"][label[0], shares[name]].to_numpy(), "lower"
        )["pvalue"]
        for (name, label), test in known.items()
    }


def known_date(
    known: Tests, draws: limits.Draws, sample: Sample, params: Parameters
) -> Table | None:
    """Tabulate Perron's tests: the paper's tables 4 and 6."""
    if not known:
        return None
    frame = _frame(known, "Lags", "α", "s.e.", "τ", "5% point", "p")
    frame["p, limit"] = list(limit_pvalues(known, draws, sample).values())
    return Table(
        name="known-date",
        frame=frame,
        caption=f"Unit-root tests with a break after {params.break_at}",
        note=_note(
            f"{_outliers(params)} The 5% point and p come from {params.replications:,} "
            "replications of a wild bootstrap, with lags chosen afresh. The last column is the "
            "paper's: the limiting distribution under a constant variance, by end-point sums.",
            known,
        ),
        formats=_FORMATS | {"p, limit": "p"},
    )


def bootstraps(held: Tests, afresh: Tests, params: Parameters) -> Table:
    """Tabulate the bootstrap p-values: the paper's table 8, beside those that repeat the choice."""
    parts = {
        "": _frame(held, "Statistic"),
        "Angelov's bootstrap": _frame(held, "p", "± s.e."),
        "Lags chosen afresh": _frame(afresh, "p", "± s.e."),
    }
    drawn = max((test.replications for test in held.values()), default=params.replications)
    return Table(
        name="bootstraps",
        frame=pd.concat(parts, axis=1),
        caption=f"P-values from resampled residuals, {drawn:,} replications",
        note=_note(
            "Angelov's bootstrap holds the lags at those chosen, and for τ keeps every "
            "deterministic term under the null. The other keeps only those that the null allows, "
            "centres the residuals and repeats the choice of lags. Both assume a constant "
            "variance.",
            held,
        ),
        formats=_FORMATS,
        folded=len(held) > _UNFOLDED_ROWS,
    )


def one_break(searches: Tests, params: Parameters) -> Table:
    """Tabulate the searches for one break: the paper's table 10."""
    return Table(
        name="one-break",
        frame=_frame(searches, *_SEARCH, stub="Model and criterion"),
        caption="Unit-root tests with a search for one break",
        note=_note(f"{_outliers(params)} B breaks in slope only. {_REPEATED}", searches),
        formats=_FORMATS,
        folded=len(searches) > _UNFOLDED_ROWS,
    )


def two_breaks(pairs: Tests) -> Table:
    """Tabulate the searches for two breaks: the paper's table 7."""
    coarse = any("step=1" in note for test in pairs.values() for note in test.notes)
    grid = " Long series are searched on a grid first, then date by date near its best pair."
    return Table(
        name="two-breaks",
        frame=_frame(pairs, *_SEARCH, stub="Model"),
        caption="Unit-root tests with a search for two breaks",
        note=_note(f"In model CA the first date is the C break. {_REPEATED}{grid * coarse}", pairs),
        formats=_FORMATS,
    )


def overview(decisive: Tests, sample: Sample, params: Parameters) -> Table:
    """Tabulate, for every series, the tests behind the verdict."""
    rows, verdicts = {}, judge(decisive, params.level)
    for name, verdict in verdicts.items():
        row = {("", "Prices"): sample.series[name].count()}
        for label in (NO_BREAK, KNOWN, SEARCHED):
            if test := decisive.get((name, label)):
                columns = ("Break after", "τ", "p") if label == SEARCHED else ("τ", "p")
                row |= {(label, column): _COLUMNS[column](test) for column in columns}
        row["Together", "p"] = verdict.pvalue
        if len(verdicts) > 1:
            row["Together", "p, all series"] = verdict.among_series
        rows[name] = row | {("", "Verdict"): verdict.kind}
    # The fullest row gives the order of the columns.
    fullest = max(rows.values(), key=len)
    frame = pd.DataFrame(list(rows.values()), index=pd.Index(rows, name="Series"))[list(fullest)]
    return Table(
        name="verdicts-by-series",
        frame=frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1),
        caption="The tests behind the verdict",
        note=_note(
            f"Breaks follow model {params.model}, with innovational outliers. The verdict rests on "
            "the last p-value, which allows for taking the best of several tests, and of several "
            "series.",
            decisive,
        ),
        formats=_FORMATS | {"τ": 2, "p, all series": "p"},
    )


def extension(before: Mapping[Any, Any], after: Mapping[Any, Any]) -> Table | None:
    """Tabulate the same tests on the sample and on all the prices."""
    shared = sorted(after.keys() & before.keys(), key=lambda key: (key[0], list(after).index(key)))
    if not shared:
        return None
    parts = {
        heading: _frame({key: tests[key] for key in shared}, "Break after", "τ", "p")
        for heading, tests in (("The sample", before), ("With the later prices", after))
    }
    return Table(
        name="extension",
        frame=pd.concat(parts, axis=1),
        caption="The same tests with the later prices",
        note="AA, CA and CC are the searches for two breaks.",
        formats=_FORMATS | {"τ": 2},
    )
