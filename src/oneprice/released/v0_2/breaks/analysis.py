"""The notebook's tests run on each series, in each of the paper's variants, and on placebos."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.studies.breaks.paper import CHANGES, CRITERIA, PHI3, PULSES, TAU, fraction
from oneprice.studies.breaks.parameters import PAPER_FRACTIONS, Parameters
from oneprice.studies.breaks.sample import fewer_draws
from oneprice.studies.sample import trimmed
from oneprice.unitroot.holes import affordable_lags, observed
from oneprice.unitroot.known_break import perron
from oneprice.unitroot.other_dates import placebo_dates
from oneprice.unitroot.residual_tests import residual_autocorrelation
from oneprice.unitroot.results import BreakTest

__all__ = [
    "KNOWN",
    "NO_BREAK",
    "SEARCHED",
    "adf_variants",
    "at_other_dates",
    "bootstrap_variants",
    "broken_trends",
    "by_model",
    "each",
    "fewer_draws",
    "joined",
    "limit_fractions",
    "most_lags",
    "perron_variants",
    "residual_checks",
    "search_variants",
    "with_lags_held",
]

# A function of the notebook: ``test(y, **changes)`` gives a result, or None where it cannot apply.
Test = Callable[..., Any]

NO_BREAK, KNOWN, SEARCHED = "No break", "Known date", "Date searched"
_MOST_LAGS, _BOX_PIERCE_ORDERS = 12, 15
_PLACEBO_DATES, _PLACEBO_DRAWS = 40, 499


class Tests(dict[tuple[str, str], Any]):
    """Results by (series, test), and in `refused` why any test could not be run."""

    refused: tuple[str, ...] = ()

    def of(self, label: str) -> dict[str, Any]:
        """Return one test's results, by series."""
        return {name: test for (name, key), test in self.items() if key == label}

    def first(self, label: str) -> Any:
        """Return one test's first result, or raise the reason why there is none."""
        if not self.of(label):
            raise InputError(" ".join(self.refused[-1:]) or f"{label}: no series was tested.")
        return next(iter(self.of(label).values()))


def each(series: pd.DataFrame, tests: Mapping[str, Test], **changes: Any) -> Tests:
    """Run every test on every column. One refusal does not sink the rest."""
    found = Tests()
    for name, column in series.items():
        y = trimmed(column)
        for label, test in tests.items():
            try:
                if (result := test(y, **changes)) is not None:
                    found[str(name), label] = result
            except InputError as error:
                found.refused += (f"{label}: {error}",)
    return found


def joined(*parts: Tests) -> Tests:
    """Put results together."""
    found = Tests(item for part in parts for item in part.items())
    found.refused = tuple(reason for part in parts for reason in part.refused)
    return found


def most_lags(y: pd.Series, max_lags: int | str) -> int:
    """Return `max_lags`, or for "auto" a number that grows with the sample."""
    automatic = min(affordable_lags("bic", None, observed(y)).most, _MOST_LAGS)
    return automatic if isinstance(max_lags, str) else max_lags


def by_model(test: Test, models: Iterable[str], label: str = "{}") -> dict[str, Test]:
    """Return a test under each model."""
    return {label.format(model): partial(test, model=model) for model in models}


def adf_variants(adf: Test) -> dict[str, Test]:
    """Return the paper's three tests without a break."""

    def on_changes(y: pd.Series, **changes: Any) -> Any:
        return adf(y.diff().iloc[1:], **changes | {"deterministic": None, "trend": "n", "lags": 0})

    return {TAU: adf, PHI3: partial(adf, statistic="phi3"), CHANGES: on_changes}


def perron_variants(test: Test, pulses: str | None = None, models: str = "AC") -> dict[str, Test]:
    """Return both outliers for each model; given the test's own `pulses`, the other rule too."""
    variants: dict[str, Test] = {}
    for model in models:
        variants[f"{model}, AO"] = additive = partial(test, model=model, outlier="additive")
        for other in PULSES.keys() - {pulses} if pulses else ():
            variants[f"{model}, AO, {PULSES[other]}"] = partial(additive, pulses=other)
        variants[f"{model}, IO"] = partial(test, model=model, outlier="innovational")
    return variants


def search_variants(search: Test, params: Parameters) -> dict[str, Test]:
    """Return a search under each of the paper's criteria. The verdict's keeps all its draws."""

    def lighter(y: pd.Series, **changes: Any) -> Any:
        return search(y, replications=fewer_draws(y, params.search_replications, 1), **changes)

    variants: dict[str, Test] = {}
    for (model, criterion), words in CRITERIA.items():
        pulses = params.pulses if criterion == "min-t" else None
        for label, test in perron_variants(lighter, pulses, model).items():
            variants[f"{label}, {words}"] = partial(test, criterion=criterion)
    main = perron_variants(search)[f"{params.model}, IO"]
    return variants | {f"{params.model}, IO, lowest τ": partial(main, criterion="min-t")}


def bootstrap_variants(adf: Test, known_date: Test) -> dict[str, Test]:
    """Return the tests of the paper's table 8."""
    variants = adf_variants(adf)
    for label, test in perron_variants(known_date).items():
        variants[f"{label}, τ"] = test
        if label.endswith("IO"):
            variants[f"{label}, F"] = partial(test, statistic="f")
    return variants


def with_lags_held(tests: Mapping[str, Test]) -> dict[str, Test]:
    """Return tests whose replications keep the lags that the data chose, as in appendix A."""

    def run(test: Test, y: pd.Series, **changes: Any) -> Any:
        chosen = test(y, **changes | {"replications": 0})
        return None if chosen is None else test(y, **changes, lags=chosen.lags)

    return {label: partial(run, test) for label, test in tests.items()}


def at_other_dates(series: pd.DataFrame, known: Tests, known_date: Test) -> Tests:
    """Run the known-date test at placebo dates."""
    parts = []
    for name, test in known.of(KNOWN).items():
        dates = placebo_dates(test.series, test.breaks[0], _PLACEBO_DATES)
        tests = {str(date): partial(known_date, break_at=date) for date in dates}
        draws = min(test.replications, _PLACEBO_DRAWS)
        parts.append(each(series.filter([name]), tests, replications=draws))
    return joined(*parts)


def limit_fractions(known: Tests, compared: bool) -> list[float]:
    """Return the break fractions at which the limit is of use: the tests' own, and the paper's."""
    wanted = {*map(fraction, known.values()), *(PAPER_FRACTIONS if compared else ())}
    return sorted(wanted | {tenth / 10 for tenth in range(1, 10)}) if wanted else []


def broken_trends(series: pd.DataFrame, dates: Mapping[str, Hashable]) -> Tests:
    """Fit the trends of models A, B and C, which is the first step of an additive-outlier test."""

    def fit(y: pd.Series, model: str) -> BreakTest:
        date = dates[y.name]
        return perron(y, break_at=date, model=model, outlier="additive", lags=0, replications=0)

    return each(series.loc[:, series.columns.isin(dates)], by_model(fit, "ABC", "Model {}"))


def residual_checks(plain: Tests, known: Tests) -> pd.DataFrame:
    """Test each regression's residuals by Breusch-Godfrey, and by Box-Pierce at every order."""
    rows = {}
    for name, adf in plain.of(TAU).items():
        tests = {NO_BREAK: adf} | {key[1]: test for key, test in known.items() if key[0] == name}
        for label, test in tests.items():
            most = min(_BOX_PIERCE_ORDERS, test.regression.df // 2)
            box_pierce = partial(residual_autocorrelation, test, method="modified-box-pierce")
            with suppress(InputError):
                found = [box_pierce(lags=order) for order in range(1, most + 1)]
                pvalues = pd.Series([one.pvalue for one in found if not one.notes], dtype=float)
                overall = residual_autocorrelation(test, lags=min(4, most)).pvalue
                rows[name, label] = overall, len(pvalues), sum(pvalues <= 0.1), pvalues.min()
    columns = ["Breusch-Godfrey p", "Box-Pierce orders", "Rejecting at 10%", "Lowest p"]
    index = pd.MultiIndex.from_tuples(list(rows), names=["Series", "Regression"])
    return pd.DataFrame(list(rows.values()), index=index, columns=columns)
