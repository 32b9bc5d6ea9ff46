"""What each exhibit says, in words built from the results."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.conclusions import TREND, TWO_BREAKS, Verdict, judge, jump
from oneprice.studies.breaks.estimates import CHANGES, KNOWN, KPSS, NO_BREAK, SEARCHED, TAU
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import PRICE_IN_1965, Sample
from oneprice.studies.breaks.verdicts import TOGETHER, evidence, outcome


def data(sample: Sample) -> str:
    """Say what is tested."""
    series = sample.series
    first, last = (
        min(y.index[0] for y in series.values()),
        max(y.index[-1] for y in series.values()),
    )
    lengths = sorted({len(y) for y in series.values()})
    periods = " to ".join(f"{length:,}" for length in dict.fromkeys([lengths[0], lengths[-1]]))
    kind = "100 times the price over the deflator" if sample.deflated else "the price, not deflated"
    text = [
        f"The sample is {listing(series)}, from {first} to {last}: {periods} periods "
        f"([[figure-prices]]). The variable tested is the log of {kind}."
    ]
    if holes := sum(y.isna().sum() for y in series.values()):
        text.append(
            f"Inside those spans, {count(holes, 'price is', 'prices are')} missing. The tests use "
            "the periods that exist, and their p-values allow for the holes."
        )
    if sample.seasonal:
        text.append(f"A clear seasonal pattern is removed from {listing(sample.seasonal)}.")
    if sample.is_iron_ore:
        text.append("To 2002 this is the contract price of Brazilian fines, the paper's BR f.")
    if sample.corrected:
        text.append(
            f"The price for 1965 is set to {PRICE_IN_1965}, that of eleven of its months: the "
            "published average takes in one month that appears to be mistyped."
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


def _together(verdicts: Mapping[str, Verdict]) -> str:
    """Say what becomes of a unit root when several tests count as one."""
    stable = [name for name, verdict in verdicts.items() if verdict.stable]
    if len(verdicts) == 1:
        (verdict,) = verdicts.values()
        return f"{'rejected' if stable else 'not rejected'} ({p_equals(verdict.pvalue)})"
    return f"rejected for {len(stable) or 'none'} of the {len(verdicts)} series"


def _rejecting(tests: Tests, level: float) -> str:
    total = sum(test.rejects(level) for test in tests.values())
    return f"{total or 'none'} {'reject' if total > 1 else 'rejects'}"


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
        # A trend fitted to a random walk jumps too, so the size means nothing without a rejection.
        if test.rejects(params.level):
            text += (
                f" The fitted trend {'rises' if jump(test) > 0 else 'falls'} by "
                f"{percent(abs(jump(test)))} at the break ([[figure-trends]])."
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
        "The paper resamples the residuals, which drops the assumption of normal shocks but keeps "
        "that of a constant variance, so the verdict does not use it ([[table-bootstraps]]). "
        f"Angelov's bootstrap rejects in {sum(held[key].rejects(level) for key in shared)} of "
        f"{count(len(shared), 'test')} at the {percent(level)} level. Choosing the lags afresh in "
        f"each replication changes the decision for {which}."
    )


def one_break(searches: Tests, level: float) -> str:
    """Say how many of the searches reject."""
    rejections = []
    for name in dict.fromkeys(name for name, _ in searches):
        tests = [test for (series, _), test in searches.items() if series == name]
        rejections.append(f"{sum(t.rejects(level) for t in tests)} of {len(tests)} for {name}")
    return (
        "A search that tries every date needs a much lower τ to reject ([[figure-profile]]). Of "
        f"the searches in [[table-one-break]], those that reject a unit root at the "
        f"{percent(level)} level number {listing(rejections, 12)}. They are variants of one test "
        "on the same prices: some will reject by chance, and agreement adds little."
    )


def two_breaks(pairs: Tests, level: float) -> str:
    """Read the searches for two breaks, counted as one test."""
    if not (verdicts := judge(pairs, level, TWO_BREAKS)):
        return "The series are too short for a search for two breaks with these lags."
    return (
        f"With two breaks, and the models of [[table-two-breaks]] counted together, a unit root is "
        f"{_together(verdicts)}."
    )


def extension(later: Tests, sample: Sample, level: float) -> str:
    """Read the tests on the prices beyond the sample."""
    if not later:
        return "The sample runs to the end of the data, so there are no later prices to test."
    last = max(y.index[-1] for y in sample.extended.values())
    text = (
        f"With the prices to {last}, a unit root is {_together(judge(later, level))}; see "
        "[[table-extension]]."
    )
    spreads = [
        y.diff()[len(sample.series[name]) :].std() / sample.series[name].diff().std()
        for name, y in sample.extended.items()
    ]
    if np.isfinite(spreads).all() and max(spreads) > 1.5:
        most = "up to " if len(spreads) > 1 else ""
        text += f" Later changes are {most}{number(max(spreads), 1)} times as large."
    if sample.is_iron_ore and last.year >= 2006:
        text += " From 2006 this is a spot price, not an annual contract price."
    return text


def findings(decisive: Tests, params: Parameters) -> list[str]:
    """Say what each test behind the verdict shows alone, and when the trend broke if it did."""
    verdicts, searches = judge(decisive, params.level), decisive.of(SEARCHED)
    settings = {
        NO_BREAK: "with no break",
        KNOWN: f"with a break after {params.break_at}",
        SEARCHED: "with the date searched for",
    }
    run = {words: decisive.of(label) for label, words in settings.items() if decisive.of(label)}
    if len(verdicts) == 1:
        parts = [
            f"{p_equals(test.pvalue, test.pvalue_bound)} {words}"
            for words, tests in run.items()
            for test in tests.values()
        ]
        alone = f"Taken one at a time, the tests of a unit root give {listing(parts)}"
    else:
        parts = [
            f"{sum(test.rejects(params.level) for test in tests.values()) or 'none'} {words}"
            for words, tests in run.items()
        ]
        opening = f"Of the {len(verdicts)} series, the tests taken one at a time"
        alone = f"{opening} reject a unit root for {listing(parts)}"
    lines = [f"{alone}; see [[table-verdicts-by-series]]."]
    dated = {
        name: verdict
        for name, verdict in verdicts.items()
        if name in searches and verdict.kind != TREND and (verdict.stable or verdict.close)
    }
    if dated:
        name = min(dated, key=lambda name: dated[name].pvalue)
        lines.append(_dating(name, dated[name], searches[name]))
    return lines


def _dating(name: str, verdict: Verdict, search: Any) -> str:
    opening = (
        f"The trend of {name} broke"
        if verdict.stable
        else f"If the trend of {name} broke, it did so"
    )
    return (
        f"{opening} most likely after {search.best_dates[0]} (95% confidence set: "
        f"{search.date_set_text})."
    )


def robustness(frame: pd.DataFrame, level: float) -> str:
    """Say how much the verdict moves over the specifications."""
    if f"p, {TOGETHER}" in frame:
        pvalues = frame[f"p, {TOGETHER}"].dropna()
        return (
            f"A unit root is rejected in {(pvalues <= level).sum() or 'none'} of {len(pvalues)} "
            f"specifications; the p-value of the tests together runs from "
            f"{number(pvalues.min())} to {number(pvalues.max())} ([[table-robustness]])."
        )
    rejections = frame[f"Rejections, {TOGETHER}"]
    span = " to ".join(
        dict.fromkeys(f"{n:.0f}" if n else "none" for n in (rejections.min(), rejections.max()))
    )
    return (
        f"Over {count(len(frame), 'specification')}, a unit root is rejected for {span} of "
        f"the {frame['Series'].max():.0f} series in [[table-robustness]]."
    )
