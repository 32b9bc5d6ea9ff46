"""The conclusions in words."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, p_equals, percent
from oneprice.core.results import p_of
from oneprice.report.style import label as short
from oneprice.studies.breaks import conclusions
from oneprice.studies.breaks.analysis import CHANGES, KNOWN, NO_BREAK, SEARCHED, TAU, Tests
from oneprice.studies.breaks.conclusions import Placebo, Verdicts, judge, rejecting
from oneprice.studies.breaks.sample import PRICE_IN_1965, Sample
from oneprice.studies.phrases import from_to

__all__ = [
    *("answer", "bootstraps", "chance", "data", "findings", "known_date", "later", "no_break"),
    *("one_break", "placebo_finding", "placebos", "residuals", "robustness", "two_breaks"),
]

_RETURNS_TO = {
    conclusions.TREND: "to a steady trend",
    conclusions.BROKEN: "to a trend that broke",
    conclusions.IF_KNOWN: "to a trend that broke, if its date was known in advance,",
}


def answer(decisive: Tests, level: float) -> str:
    """Return the study's answer."""
    verdicts = judge(decisive, level)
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
    when = date_span(decisive.first(SEARCHED).series.index)
    return f"{short(name)}, {when}: shocks {words} ({p_equals(verdict.pvalue)})."


def _answer_for_several(verdicts: Verdicts, level: float) -> str:
    tally = Counter(verdict.kind for verdict in verdicts.values())
    parts = [f"{words} in {tally[kind]}" for kind, words in _RETURNS_TO.items() if tally[kind]]
    if not parts:
        return (
            f"Shocks may be permanent in each of the {len(verdicts)} series: with all the tests "
            f"counted together, none is found to return to a trend at the {percent(level)} level."
        )
    rest = tally[conclusions.UNDECIDED]
    text = f"Shocks die out in {len(verdicts) - rest} of {len(verdicts)} series: the price returns "
    text += f"{listing(parts)}."
    return f"{text} In the other {rest}, shocks may be permanent." if rest else text


def findings(decisive: Tests, level: float) -> list[str]:
    """Say what each test behind the verdict shows alone, and when the trend broke if it did."""
    verdicts, searches, parts = judge(decisive, level), decisive.of(SEARCHED), []
    for label in filter(decisive.of, (NO_BREAK, KNOWN, SEARCHED)):
        test, rejections = decisive.first(label), rejecting(decisive.of(label), level)
        setting = f"a break after {test.breaks[0]}" if test.breaks else "no break"
        outcome = p_of(test) if len(verdicts) == 1 else len(rejections) or "none"
        parts.append(f"{outcome} with {'the date searched for' if label == SEARCHED else setting}")
    opening = "Taken one at a time, the tests of a unit root give"
    if len(verdicts) > 1:
        opening = f"Of the {len(verdicts)} series, the tests taken singly reject a unit root for"
    lines = [f"{opening} {listing(parts)} ([[table-verdicts-by-series]])."]
    if name := next(filter(searches.get, conclusions.worth_dating(verdicts)), None):
        broke = f"trend of {short(name)} broke"
        lines.append(
            f"{f'The {broke}' if verdicts[name].stable else f'If the {broke}, it did so'} most "
            f"likely after {searches[name].best_dates[0]} (95% confidence set: "
            f"{searches[name].date_set_text})."
        )
    return lines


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


def robustness(frame: pd.DataFrame, level: float) -> str:
    """Say how much the verdict moves over the specifications."""
    if "p, together" in frame:
        pvalues = frame["p, together"].dropna()
        return (
            f"A unit root is rejected in {(pvalues <= level).sum() or 'none'} of "
            f"{count(len(pvalues), 'specification')}, with p-values from {number(pvalues.min())} "
            f"to {number(pvalues.max())} ([[table-robustness]])."
        )
    return (
        f"Over {count(len(frame), 'specification')}, a unit root is rejected for "
        f"{_span(frame['Rejections, together'])} of the {frame['Series'].max():.0f} series "
        "([[table-robustness]])."
    )


def later(tests: Tests, sample: Sample, level: float) -> str:
    """Read the tests on the prices beyond the sample."""
    if not tests:
        return ""
    last = sample.extended.index[-1]
    text = f"With the prices to {last}, a unit root is {_together(judge(tests, level))}"
    text += "; see [[table-extension]]."
    if ratio := conclusions.later_turbulence(sample.series, sample.extended):
        most = "up to " if sample.extended.shape[1] > 1 else ""
        text += f" Later changes are {most}{number(ratio, 1)} times as large."
    if sample.is_iron_ore and last.year >= 2006:
        text += " From 2006 this is a spot price, not a contract price."
    return text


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


def chance(decisive: Tests, level: float) -> str:
    """Warn that among many series some rejections are luck."""
    if (total := len(decisive.of(SEARCHED))) * level < 0.5:
        return ""
    return (
        f"With {total} series, each test would reject about {number(total * level, 1)} by chance "
        "even if every one had a unit root. The verdicts allow for that."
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
    if misled := [name for name, check in checks.items() if check.misled]:
        text += f" For {listing(misled, 12)} the search rejects only under a constant variance."
    return text


def no_break(plain: Tests, level: float) -> str:
    """Read the tests that allow no break."""
    if not (plain.of(TAU) and plain.of(CHANGES)):
        return ""
    against = rejecting(plain.of("KPSS"), level)
    return (
        f"At the {percent(level)} level, a unit root in the log price is "
        f"{_tally(plain.of(TAU), level)} by the ADF test. In the changes it is "
        f"{_tally(plain.of(CHANGES), level)}. KPSS, whose null is stationarity, "
        f"{f'rejects it for {listing(against)}' if against else 'does not reject it'}."
    )


def known_date(tests: Mapping[str, Any], variants: Tests, level: float) -> str:
    """Read the tests at the known date, or say why there are none."""
    if not tests:
        return (
            "No break date is taken as known for these series. If an event gives one without a "
            "look at the prices, name it among the parameters: the tests then have more power."
        )
    test = next(iter(tests.values()))
    text = (
        f"With a break after {test.breaks[0]} (model {test.model}, {test.outlier} outlier), a "
        f"unit root is {_tally(tests, level)}."
    )
    if variants:
        text += f" It is rejected in {_share(variants, level)} variants ([[table-known-date]])."
    if len(tests) == 1 and (jump := conclusions.jump(test, level)):
        text += f" The fitted trend {'rises' if jump > 0 else 'falls'} by {percent(abs(jump))} "
        text += "at the break ([[figure-trends]])."
    return text


def one_break(searches: Tests, level: float) -> str:
    """Say how many of the searches reject."""
    return (
        "A search that tries every date needs a much lower τ to reject. A unit root is rejected "
        f"in {_share(searches, level)} searches in [[table-one-break]]. They are variants of one "
        "test on the same prices: some will reject by chance, and agreement adds little."
    )


def two_breaks(pairs: Tests, level: float) -> str:
    """Read the searches for two breaks, counted as one test."""
    if not (verdicts := judge(pairs, level, conclusions.TWO_BREAKS)):
        return "The series are too short for a search for two breaks with these lags."
    return f"With two breaks, and the models counted as one, a unit root is {_together(verdicts)}."


def residuals(checks: pd.DataFrame, level: float) -> str:
    """Read the tests on the residuals."""
    failed = int((checks["Breusch-Godfrey p"] <= level).sum())
    return (
        f"The Breusch-Godfrey test finds autocorrelation left in {failed or 'none'} of "
        f"{count(len(checks), 'regression')} ([[table-residuals]])."
        f"{' More lags would make those tests more reliable.' if failed else ''}"
    )


def bootstraps(held: Tests, afresh: Tests, level: float) -> str:
    """Compare the two bootstraps."""
    changed = set(rejecting(held, level)) ^ set(rejecting(afresh, level))
    which = listing((f"“{label}” ({name})" for name, label in sorted(changed)), 3)
    return (
        f"Angelov's bootstrap rejects in {_share(held, level)} tests. Choosing the lags afresh in "
        f"each replication changes the decision for {which or 'no test'}."
    )


def _span(counts: pd.Series) -> str:
    return " to ".join(f"{n:,.0f}" if n else "none" for n in sorted({counts.min(), counts.max()}))


def _share(tests: Tests, level: float) -> str:
    return f"{len(rejecting(tests, level)) or 'none'} of the {len(tests)}"


def _tally(tests: Mapping[str, Any], level: float) -> str:
    """Say how one unit-root test came out, for one series or several."""
    rejected = rejecting(tests, level)
    if len(tests) == 1:
        return f"{'rejected' if rejected else 'not rejected'} ({p_of(*tests.values())})"
    return f"rejected for {len(rejected) or 'none'} of the {len(tests)} series"


def _together(verdicts: Verdicts) -> str:
    """Say what becomes of a unit root when several tests count as one."""
    stable = sum(verdict.stable for verdict in verdicts.values())
    if len(verdicts) == 1:
        (verdict,) = verdicts.values()
        return f"{'rejected' if stable else 'not rejected'} ({p_equals(verdict.pvalue)})"
    return f"rejected for {stable or 'none'} of the {len(verdicts)} series"
