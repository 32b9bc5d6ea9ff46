"""What each exhibit says, in words built from the results."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.estimates import CHANGES, KNOWN, KPSS, NO_BREAK, SEARCHED, TAU
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import PRICE_IN_1965, Sample
from oneprice.studies.breaks.verdicts import evidence, outcome
from oneprice.unitroot.break_terms import STEP


def data(sample: Sample) -> str:
    """Say what is tested."""
    series = sample.series
    first, last = (
        min(y.index[0] for y in series.values()),
        max(y.index[-1] for y in series.values()),
    )
    lengths = sorted({len(y) for y in series.values()})
    periods = f"{lengths[0]:,}" + f" to {lengths[-1]:,}" * (len(lengths) > 1)
    kind = "100 times the price over the deflator" if sample.deflated else "the price, not deflated"
    text = [
        f"The sample is {listing(series)}, from {first} to {last}: {periods} periods "
        f"([[figure-prices]]). The variable tested is the log of {kind}."
    ]
    if sample.is_iron_ore:
        text.append("To 2002 this is the contract price of Brazilian fines, the paper's BR f.")
    if sample.corrected:
        text.append(
            f"The price for 1965 is set to {PRICE_IN_1965}, that of eleven of its months: the "
            "published average takes in one month that appears to be mistyped (correct_1965)."
        )
    if len(series) > len(sample.detailed):
        text.append(
            f"All {len(series)} series get a verdict. The detailed exhibits and the robustness "
            f"table cover the first {len(sample.detailed)}; choose others with markets."
        )
    return " ".join(text)


def _tally(tests: Mapping[str, Any], level: float) -> str:
    """Say how one unit-root test came out, for one series or several."""
    if len(tests) == 1:
        (test,) = tests.values()
        return f"{outcome(test, level)} ({evidence(test)})"
    rejected = [name for name, test in tests.items() if test.rejects(level)]
    if len(rejected) in (0, len(tests)):
        if len(tests) == 2:
            return f"rejected for {'both' if rejected else 'neither'} series"
        return f"rejected for {'each' if rejected else 'none'} of the {len(tests)} series"
    return f"rejected for {len(rejected)} of the {len(tests)} series ({listing(rejected, 3)})"


def _rejecting(tests: Tests, level: float) -> str:
    total = sum(test.rejects(level) for test in tests.values())
    return f"{total or 'none'} {'reject' if total > 1 else 'rejects'}"


def _picked(searches: Mapping[str, Any]) -> str:
    dates = [test.breaks[0] for test in searches.values()]
    return f", which picks {dates[0]}," if len(dates) == 1 else ","


def without_break(plain: Tests, level: float) -> str:
    """Read the tests that allow no break."""
    if not (plain.of(TAU) and plain.of(CHANGES)):
        return ""
    kpss = plain.of(KPSS)
    against = [name for name, test in kpss.items() if test.rejects(level)]
    turned = f"rejects it for {listing(against)}" if against else "does not reject it"
    return (
        f"At the {percent(level)} level, a unit root in the log price is "
        f"{_tally(plain.of(TAU), level)} by the ADF test ([[table-no-break]]). In the changes it "
        f"is {_tally(plain.of(CHANGES), level)}. KPSS, whose null is stationarity, {turned}."
    )


def known_date(known: Tests, sample: Sample, params: Parameters) -> str:
    """Read the tests at the known date, or say why there are none."""
    if not (tests := known.of(f"{params.model}, IO")):
        return (
            "No break date is taken as known for these series, so the known-date tests are not "
            "run, and the trends below break where the search puts it. If an event gives you a "
            "date without looking at the prices, set break_at: those tests have more power."
        )
    text = (
        f"With a break after {params.break_at} (model {params.model}, innovational outlier), a "
        f"unit root is {_tally(tests, params.level)}. Of the {len(known)} variants in "
        f"[[table-known-date]], {_rejecting(known, params.level)}."
    )
    if len(tests) == 1:
        (test,) = tests.values()
        trend = test.trend_regression
        jump = np.expm1(trend.coefficients[trend.names.index(STEP)])
        text += (
            f" The trend {'rises' if jump > 0 else 'falls'} by {percent(abs(jump))} at the break "
            "([[figure-trends]])."
        )
    if outside := [name for name in sample.detailed if name not in sample.dates]:
        text += f" The date lies outside the sample of {listing(outside)}."
    return text


def residuals(checks: pd.DataFrame, level: float) -> str:
    """Read the tests on the residuals."""
    failed = int((checks["Breusch-Godfrey p"] <= level).sum())
    remedy = " More lags would make those tests more reliable." if failed else ""
    return (
        f"The Breusch-Godfrey test finds autocorrelation left in {failed or 'none'} of "
        f"{count(len(checks), 'regression')} at the {percent(level)} level "
        f"([[table-residuals]]).{remedy} [[table-regressions]] gives the coefficients."
    )


def bootstraps(held: Tests, afresh: Tests, level: float) -> str:
    """Compare the two bootstraps."""
    shared = [key for key in held if key in afresh]
    differ = [key for key in shared if held[key].rejects(level) != afresh[key].rejects(level)]
    which = listing((f"“{label}” ({name})" for name, label in differ), 3) or "no test"
    return (
        "Resampling the residuals drops the assumption of normal shocks ([[table-bootstraps]]). "
        f"Angelov's bootstrap rejects in {sum(held[key].rejects(level) for key in shared)} of "
        f"{count(len(shared), 'test')} at the {percent(level)} level. Choosing the lags afresh in "
        f"each replication changes the decision for {which}."
    )


def one_break(searches: Tests, level: float) -> str:
    """Say where the searches put the break, and how many reject."""
    names, rejections, dates = list(dict.fromkeys(name for name, _ in searches)), [], []
    for name in names:
        tests = [test for (series, _), test in searches.items() if series == name]
        rejections.append(f"{sum(t.rejects(level) for t in tests)} of {len(tests)} for {name}")
        date, votes = Counter(test.breaks[0] for test in tests).most_common(1)[0]
        dates.append(f"{date} ({votes} searches{f' for {name}' * (len(names) > 1)})")
    return (
        "A search that tries every date needs a much lower τ to reject. Of the searches in "
        f"[[table-one-break]], those that reject a unit root at the {percent(level)} level number "
        f"{listing(rejections, 12)}. The date chosen most often is {listing(dates, 12)}. "
        "[[figure-profile]] shows how sharply the data pick it out."
    )


def two_breaks(pairs: Tests, level: float) -> str:
    """Read the searches for two breaks."""
    if not (steps := pairs.of("AA")):
        return "The series are too short for a search for two breaks with these lags."
    dates = f", after {listing(next(iter(steps.values())).breaks)}" if len(steps) == 1 else ""
    return (
        f"With two shifts in level{dates}, a unit root is {_tally(steps, level)}. Of the "
        f"{len(pairs)} two-break tests in [[table-two-breaks]], "
        f"{_rejecting(pairs, level)}."
    )


def extension(later: Tests, sample: Sample, level: float) -> str:
    """Read the tests on the prices beyond the sample."""
    if not later:
        return "The sample runs to the end of the data, so there are no later prices to test."
    last = max(y.index[-1] for y in sample.extended.values())
    text = f"[[table-extension]] adds the prices to {last}."
    for label, setting in (
        (NO_BREAK, "Without a break, a unit root"),
        (KNOWN, "With the known break, it"),
        (SEARCHED, f"Under the search{_picked(later.of(SEARCHED))} it"),
    ):
        text += f" {setting} is {_tally(later.of(label), level)}." if later.of(label) else ""
    if sample.is_iron_ore and last.year >= 2006:
        text += (
            " The series changes its nature on the way: by the World Bank's description it is a "
            "spot price from 2006, where before it was an annual contract price."
        )
    spreads = [
        y.diff()[len(sample.series[name]) :].std() / sample.series[name].diff().std()
        for name, y in sample.extended.items()
    ]
    if np.isfinite(spreads).all() and max(spreads) > 1.5:
        text += (
            f" Later changes have {'up to ' * (len(spreads) > 1)}{number(max(spreads), 1)} times "
            "the standard deviation of earlier ones, which the p-values do not allow for."
        )
    return text


def findings(decisive: Tests, params: Parameters) -> list[str]:
    """Return a sentence for each test behind the verdict."""
    level, searches = params.level, decisive.of(SEARCHED)
    settings = {
        NO_BREAK: "Without a break, a unit root is {}; see [[table-verdicts-by-series]].",
        KNOWN: f"With a break after {params.break_at}, taken as known, it is {{}}.",
        SEARCHED: f"Under a search for the date{_picked(searches)} it is {{}}; see "
        "[[figure-profile]].",
    }
    lines = [
        text.format(_tally(decisive.of(label), level))
        for label, text in settings.items()
        if decisive.of(label)
    ]
    for test in searches.values() if len(searches) == 1 else ():
        if abs(test.pvalue - level) < 2 * test.pvalue_error:
            lines[-1] += (
                f" With a Monte Carlo error of {number(test.pvalue_error, 3)}, "
                f"{p_equals(test.pvalue)} cannot be told from {level:g}."
            )
    return lines


def robustness(frame: pd.DataFrame, level: float) -> str:
    """Say how much the search's result moves over the specifications."""
    if "p, date searched" in frame:
        pvalues = frame["p, date searched"].dropna()
        return (
            f"The search rejects a unit root in {(pvalues <= level).sum()} of {len(pvalues)} "
            f"specifications; its p-value runs from {number(pvalues.min())} to "
            f"{number(pvalues.max())} ([[table-robustness]])."
        )
    rejections = frame["Rejections, date searched"]
    span = " to ".join(dict.fromkeys(f"{n:.0f}" for n in (rejections.min(), rejections.max())))
    return (
        f"Over {count(len(frame), 'specification')}, the search rejects a unit root for {span} of "
        f"the {frame['Series'].max():.0f} series in [[table-robustness]]."
    )
