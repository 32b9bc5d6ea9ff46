"""The conclusions in words. Each sentence is read from results, and none from parameters."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, p_equals, percent
from oneprice.core.many import Results
from oneprice.core.results import p_of
from oneprice.report.exhibits import Table
from oneprice.report.style import label as short
from oneprice.studies.breaks.checks import Placebo
from oneprice.studies.breaks.paper import CHANGES, TAU
from oneprice.studies.breaks.sample import PRICE_IN_1965, Sample
from oneprice.studies.phrases import from_to
from oneprice.studies.sample import Spikes, screening_report
from oneprice.unitroot.break_terms import STEP
from oneprice.unitroot.joint import BROKEN, IF_KNOWN, TREND, UNDECIDED, JointTest, Verdict, kind_of
from oneprice.unitroot.pvalues import SOURCES, WILD
from oneprice.unitroot.results import BreakTest

__all__ = [
    *("about", "answer", "bootstraps", "chance", "findings", "known_date", "later", "metrics"),
    *("no_break", "on_the_verdict", "one_break", "placebos", "residuals", "scope", "two_breaks"),
]

Verdicts = Mapping[str, Verdict]

_RETURNS_TO = {
    TREND: "to a steady trend",
    BROKEN: "to a trend that broke",
    IF_KNOWN: "to a trend that broke, if its date was known in advance,",
}
_MUCH_LARGER = 1.5


def scope(joint: JointTest, title: str) -> str:
    """Name the prices that were tested, and their years."""
    spans = [joint.deciding(name).series.index for name in joint.tests]
    when = date_span([min(span[0] for span in spans), max(span[-1] for span in spans)])
    return f"{title.rstrip('.')}: {listing(map(short, joint.tests), 3)}, {when}"


def answer(joint: JointTest) -> str:
    """Return the study's answer."""
    periods = joint.deciding(joint.clearest[0]).series.index
    return answer_for(joint.verdicts, joint.level, date_span(periods))


def answer_for(verdicts: Verdicts, level: float, when: str) -> str:
    """Word the verdict on one series, tested `when`, or count those on several."""
    if len(verdicts) > 1:
        return _answer_for_several(verdicts, level)
    ((name, verdict),) = verdicts.items()
    if verdict.stable:
        words = f"die out. The price returns {_RETURNS_TO[verdict.kind].rstrip(',')}"
    elif verdict.close:
        words = (
            "may be permanent. There are signs that they die out, but with all the tests counted "
            f"together the evidence falls short of the {percent(level)} level"
        )
    else:
        words = "may be permanent. The tests find no return to a trend, break or no break"
    return f"{short(name)}, {when}: shocks {words} ({p_equals(verdict.pvalue)})."


def _answer_for_several(verdicts: Verdicts, level: float) -> str:
    kinds = Counter(verdict.kind for verdict in verdicts.values())
    parts = [f"{words} in {kinds[kind]}" for kind, words in _RETURNS_TO.items() if kinds[kind]]
    if not parts:
        return (
            f"Shocks may be permanent in each of the {len(verdicts)} series: with all the tests "
            f"counted together, none is found to return to a trend at the {percent(level)} level."
        )
    rest = kinds[UNDECIDED]
    text = f"Shocks die out in {len(verdicts) - rest} of {len(verdicts)} series: the price returns "
    text += f"{listing(parts)}."
    return f"{text} In the other {rest}, shocks may be permanent." if rest else text


def findings(joint: JointTest, checks: Mapping[str, Placebo], variations: Results) -> list[str]:
    """Say what each test shows alone, when any trend broke, and how the verdict bears checking."""
    return [singly(joint), break_date(joint), placebo_finding(checks), robustness(variations)]


def singly(joint: JointTest) -> str:
    """Say what each test behind the verdict shows alone."""
    parts, total = [], len(joint.tests)
    for tests in joint.by_label.values():
        test = next(iter(tests.values()))
        dated = f"a break after {listing(test.breaks)}" if test.breaks else "no break"
        outcome = p_of(test) if total == 1 else len(rejecting(tests, joint.level)) or "none"
        setting = dated if kind_of(test) in (TREND, IF_KNOWN) else "the date searched for"
        parts.append(f"{outcome} with {setting}")
    opening = "Taken one at a time, the tests of a unit root give"
    if total > 1:
        opening = f"Of the {total} series, the tests taken singly reject a unit root for"
    return f"{opening} {listing(parts)} ([[table-verdicts-by-series]])."


def break_date(joint: JointTest) -> str:
    """Date the clearest break, if some trend broke or may well have."""
    for name in joint.clearest:
        verdict, search = joint.verdicts[name], joint.test_for(name, BROKEN)
        if search and verdict.kind != TREND and (verdict.stable or verdict.close):
            broke = f"trend of {short(name)} broke"
            return (
                f"{f'The {broke}' if verdict.stable else f'If the {broke}, it did so'} most likely "
                f"after {search.best_dates[0]} (95% confidence set: {search.date_set_text})."
            )
    return ""


def placebo_finding(checks: Mapping[str, Placebo]) -> str:
    """Say what the tests make of series and dates where there is nothing to find."""
    if not checks:
        return ""
    name, check = min(checks.items(), key=lambda item: item[1].verdict.pvalue)
    share = percent(check.verdict.pvalue, 1) if check.verdict.pvalue >= 0.001 else "under 0.1%"
    text = f"Placebos of {short(name)} look as stable as the price itself in {share} of trials"
    if check.dates:
        text += (
            f", and the known-date test rejects at {check.dates_rejecting or 'none'} of "
            f"{count(check.dates, 'other date')}"
        )
    return f"{text} ([[table-placebos]])."


def robustness(variations: Results) -> str:
    """Say how much the verdict moves over the specifications, if there are several."""
    if len(variations) < 2:
        return ""
    verdicts = [list(joint.verdicts.values()) for joint in variations.values()]
    stable = pd.Series([sum(one.stable for one in found) for found in verdicts])
    if (total := max(map(len, verdicts))) == 1:
        pvalues = [found[0].pvalue for found in verdicts]
        return (
            f"A unit root is rejected in {stable.sum() or 'none'} of "
            f"{count(len(pvalues), 'specification')}, with p-values from {number(min(pvalues))} "
            f"to {number(max(pvalues))} ([[table-robustness]])."
        )
    return (
        f"Over {count(len(verdicts), 'specification')}, a unit root is rejected for "
        f"{span_of_counts(stable)} of the {total} series in [[table-robustness]]."
    )


def later(joint: JointTest | None, sample: Sample) -> str:
    """Read the tests on the prices beyond the sample."""
    return later_for(joint.verdicts, sample) if joint else ""


def later_for(verdicts: Verdicts, sample: Sample) -> str:
    """Word the verdicts on the later prices, and how those differ from the earlier ones."""
    last = sample.extended.index[-1]
    text = f"With the prices to {last}, a unit root is {together(verdicts)}"
    text += "; see [[table-extension]]."
    if ratio := later_turbulence(sample.series, sample.extended):
        most = "up to " if sample.extended.shape[1] > 1 else ""
        text += f" Later changes are {most}{number(ratio, 1)} times as large."
    if sample.is_iron_ore and last.year >= 2006:
        text += " From 2006 this is a spot price, not a contract price."
    return text


def later_turbulence(sample: pd.DataFrame, extended: pd.DataFrame) -> float | None:
    """Return how many times as large the later changes are, at most, if they are much larger."""
    later = extended.diff()[extended.index > sample.index[-1]]
    ratio = (later.std() / sample.diff().std()).max()
    return float(ratio) if ratio > _MUCH_LARGER else None


def metrics(joint: JointTest) -> dict[str, Any]:
    """Return the verdict's main numbers under names that suit a command line."""
    named = {"break_at": "break_after"}
    for name in (row := joint._row()):
        test, _, what = name.rpartition("_")
        if what in ("pvalue", "rejections"):
            named[name] = f"{what.replace('pvalue', 'p')}_{test}"
    return {named.get(name, name): value for name, value in row.items() if name != "nobs"}


def about(sample: Sample, rule: Spikes) -> list[str | Table]:
    """Say what is tested, what looks like an error, and what is left out."""
    return [data(sample), *screening(sample, rule)]


def data(sample: Sample) -> str:
    """Say what is tested."""
    series, shown = sample.series, sample.detailed.shape[1]
    kind = "100 times the price over the deflator" if sample.deflated else "the price, not deflated"
    each = " a series" if series.shape[1] > 1 else ""
    text = [
        f"The sample is {listing(series)}, from {date_span(series.index)}: "
        f"{from_to(series.count())} prices{each}. The variable tested is the log of {kind}."
    ]
    if holes := (series.isna() & series.ffill().notna() & series.bfill().notna()).sum(axis=1).sum():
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
    if series.shape[1] > shown:
        text.append(f"Every series gets a verdict; the other exhibits cover the first {shown}.")
    return " ".join(text)


def screening(sample: Sample, rule: Spikes) -> list[str | Table]:
    """List suspected errors, and what the sample leaves out."""
    return screening_report(sample.spikes, rule, sample.left_out)


def on_the_verdict(joint: JointTest) -> str:
    """Say how to read the table of verdicts, and what is missing from it."""
    sentences = [
        "The verdict rests on the last p-value, which allows for taking the best of several tests, "
        "and of several series.",
        *joint.notes,
    ]
    if search := next(filter(None, (joint.test_for(name, BROKEN) for name in joint.tests)), None):
        early = "; the date of its lowest τ is often early"
        early *= search.arguments.get("criterion", "min-t") == "min-t"
        form = f"The search has model {search.model} with an {search.outlier} outlier{early}."
        sentences.insert(0, form)
    if unusual := list(dict.fromkeys(_unlike_the_method(joint))):
        sentences.append(f"Unlike the method above, this run has {listing(unusual)}.")
    return " ".join(sentences)


def _unlike_the_method(joint: JointTest) -> Iterator[str]:
    """Word each argument for which the notebook's account of the method does not hold."""
    for tests in joint.by_label.values():
        arguments = (test := next(iter(tests.values()))).arguments
        if SOURCES[WILD] not in test.method:
            yield "p-values that assume a constant variance"
        if test.trend_code != "ct":
            yield "no trend in the test without a break"
        if arguments.get("statistic", "tau") != "tau":
            yield "an F statistic in place of τ"
        if arguments.get("criterion", "min-t") != "min-t":
            yield "a date chosen by the significance of the break"


def chance(joint: JointTest) -> str:
    """Warn that among many series some rejections are luck."""
    if (expected := len(joint.tests) * joint.level) < 0.5:
        return ""
    return (
        f"With {len(joint.tests)} series, each test would reject about {number(expected, 1)} by "
        "chance even if every one had a unit root. The verdicts allow for that."
    )


def placebos(checks: Mapping[str, Placebo], level: float) -> str:
    """Say what two shortcuts would do: counting any test that rejects, and a constant variance."""
    if not checks:
        return ""
    name, check = next(iter(checks.items()))
    text = (
        f"Taking any one test that rejects at {percent(level)} as the verdict would find "
        f"{percent(check.verdict.false_alarms)} of the placebo series for {name} stable."
    )
    text = "" if np.isnan(check.verdict.false_alarms) else text
    if misled := [name for name, check in checks.items() if check.misled]:
        text += f" For {listing(misled, 12)} the search rejects only under a constant variance."
    return text.strip()


def no_break(plain: Results, level: float) -> str:
    """Read the tests that allow no break."""
    if not (plain[TAU] and plain[CHANGES]):
        return ""
    against = rejecting(plain["KPSS"], level)
    return (
        f"At the {percent(level)} level, a unit root in the log price is "
        f"{tally(plain[TAU], level)} by the ADF test. In the changes it is "
        f"{tally(plain[CHANGES], level)}. KPSS, whose null is stationarity, "
        f"{f'rejects it for {listing(against)}' if against else 'does not reject it'}."
    )


def known_date(tests: Mapping[str, Any], variants: Mapping[Any, Any], level: float) -> str:
    """Read the tests at the known date, or say why there are none."""
    if not tests:
        return (
            "No break date is taken as known for these series. If an event gives one without a "
            "look at the prices, name it among the parameters: the tests then have more power."
        )
    test = next(iter(tests.values()))
    text = (
        f"With a break after {test.breaks[0]} (model {test.model}, {test.outlier} outlier), a "
        f"unit root is {tally(tests, level)}."
    )
    if variants:
        text += f" It is rejected in {share(variants, level)} variants ([[table-known-date]])."
    if len(tests) == 1 and (step := jump(test, level)):
        text += f" The fitted trend {'rises' if step > 0 else 'falls'} by {percent(abs(step))} "
        text += "at the break ([[figure-trends]])."
    return text


def jump(test: BreakTest, level: float) -> float | None:
    """Return the change in the trend at its break, 0.3 for a rise of 30%, if the test rejects."""
    # A trend fitted to a random walk jumps too, so the size means nothing without a rejection.
    shifts = test.trend_regression.to_frame()["coefficient"]
    return float(np.expm1(shifts[STEP])) if test.rejects(level) and STEP in shifts else None


def one_break(searches: Mapping[Any, Any], level: float) -> str:
    """Say how many of the searches reject."""
    return (
        "A search that tries every date needs a much lower τ to reject. A unit root is rejected "
        f"in {share(searches, level)} searches in [[table-one-break]]. They are variants of one "
        "test on the same prices: some will reject by chance, and agreement adds little."
    )


def two_breaks(joint: JointTest | None, pairs: Results) -> str:
    """Read the searches for two breaks, counted as one test."""
    if joint is None:
        reason = next(iter(pairs.flat().refused.values()), "")
        return f"No search for two breaks could be run. {reason}"
    outcome = together(joint.verdicts)
    text = f"With two breaks, and the models counted as one, a unit root is {outcome}."
    if any("step=1" in note for test in pairs.flat().values() for note in test.notes):
        text += " Long series are searched on a grid first, then date by date near its best pair."
    return text


def residuals(checks: Results, level: float) -> str:
    """Read the tests on the residuals."""
    if not checks:
        return ""
    failed = len(rejecting(checks, level))
    return (
        f"The Breusch-Godfrey test finds autocorrelation left in {failed or 'none'} of "
        f"{count(len(checks), 'regression')} ([[table-residuals]])."
        f"{' More lags would make those tests more reliable.' if failed else ''}"
    )


def bootstraps(held: Results, afresh: Results, level: float) -> str:
    """Compare the two bootstraps."""
    held, afresh = held.flat(), afresh.flat()
    changed = set(rejecting(held, level)) ^ set(rejecting(afresh, level))
    which = listing((f"“{label}” ({name})" for label, name in sorted(changed)), 3)
    is_chosen = any(isinstance(call.arguments["lags"], str) for call in afresh.calls)
    other = "Choosing the lags afresh in each replication" if is_chosen else "The other bootstrap"
    return (
        f"Angelov's bootstrap rejects in {share(held, level)} tests. {other} changes the decision "
        f"for {which or 'no test'}."
    )


def rejecting(tests: Mapping[Any, Any], level: float) -> list[Any]:
    """Return the keys of the tests that reject."""
    return [key for key, test in tests.items() if test.rejects(level)]


def span_of_counts(counts: pd.Series) -> str:
    """Write the range of some counts."""
    return " to ".join(f"{n:,.0f}" if n else "none" for n in sorted({counts.min(), counts.max()}))


def share(tests: Mapping[Any, Any], level: float) -> str:
    """Say how many of some tests reject."""
    return f"{len(rejecting(tests, level)) or 'none'} of the {len(tests)}"


def tally(tests: Mapping[str, Any], level: float) -> str:
    """Say how one unit-root test came out, for one series or several."""
    rejected = rejecting(tests, level)
    if len(tests) == 1:
        return f"{'rejected' if rejected else 'not rejected'} ({p_of(*tests.values())})"
    return f"rejected for {len(rejected) or 'none'} of the {len(tests)} series"


def together(verdicts: Verdicts) -> str:
    """Say what becomes of a unit root when several tests count as one."""
    stable = sum(verdict.stable for verdict in verdicts.values())
    if len(verdicts) == 1:
        (verdict,) = verdicts.values()
        return f"{'rejected' if stable else 'not rejected'} ({p_equals(verdict.pvalue)})"
    return f"rejected for {stable or 'none'} of the {len(verdicts)} series"
