"""The conclusions in words."""

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, percent
from oneprice.core.results import p_of
from oneprice.released.v0_2.breaks import conclusions
from oneprice.released.v0_2.breaks.analysis import CHANGES, KNOWN, NO_BREAK, SEARCHED, TAU, Tests
from oneprice.released.v0_2.breaks.conclusions import judge
from oneprice.report.style import label as short
from oneprice.studies.breaks.sample import Sample
from oneprice.studies.breaks.wording import (
    answer_for,
    data,
    known_date,
    later_for,
    one_break,
    placebo_finding,
    placebos,
    rejecting,
    share,
    span_of_counts,
    tally,
    together,
)

__all__ = [
    "answer",
    "bootstraps",
    "chance",
    "data",
    "findings",
    "known_date",
    "later",
    "no_break",
    "one_break",
    "placebo_finding",
    "placebos",
    "residuals",
    "robustness",
    "two_breaks",
]


def answer(decisive: Tests, level: float) -> str:
    """Return the study's answer."""
    return answer_for(
        judge(decisive, level), level, date_span(decisive.first(SEARCHED).series.index)
    )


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
        f"{span_of_counts(frame['Rejections, together'])} of the {frame['Series'].max():.0f} "
        "series ([[table-robustness]])."
    )


def later(tests: Tests, sample: Sample, level: float) -> str:
    """Read the tests on the prices beyond the sample."""
    return later_for(judge(tests, level), sample) if tests else ""


def chance(decisive: Tests, level: float) -> str:
    """Warn that among many series some rejections are luck."""
    if (total := len(decisive.of(SEARCHED))) * level < 0.5:
        return ""
    return (
        f"With {total} series, each test would reject about {number(total * level, 1)} by chance "
        "even if every one had a unit root. The verdicts allow for that."
    )


def no_break(plain: Tests, level: float) -> str:
    """Read the tests that allow no break."""
    if not (plain.of(TAU) and plain.of(CHANGES)):
        return ""
    against = rejecting(plain.of("KPSS"), level)
    return (
        f"At the {percent(level)} level, a unit root in the log price is "
        f"{tally(plain.of(TAU), level)} by the ADF test. In the changes it is "
        f"{tally(plain.of(CHANGES), level)}. KPSS, whose null is stationarity, "
        f"{f'rejects it for {listing(against)}' if against else 'does not reject it'}."
    )


def two_breaks(pairs: Tests, level: float) -> str:
    """Read the searches for two breaks, counted as one test."""
    if not (verdicts := judge(pairs, level, conclusions.TWO_BREAKS)):
        return "The series are too short for a search for two breaks with these lags."
    return f"With two breaks, and the models counted as one, a unit root is {together(verdicts)}."


def bootstraps(held: Tests, afresh: Tests, level: float) -> str:
    """Compare the two bootstraps."""
    changed = set(rejecting(held, level)) ^ set(rejecting(afresh, level))
    which = listing((f"“{label}” ({name})" for name, label in sorted(changed)), 3)
    return (
        f"Angelov's bootstrap rejects in {share(held, level)} tests. Choosing the lags afresh in "
        f"each replication changes the decision for {which or 'no test'}."
    )


def residuals(checks: pd.DataFrame, level: float) -> str:
    """Read the tests on the residuals."""
    failed = int((checks["Breusch-Godfrey p"] <= level).sum())
    return (
        f"The Breusch-Godfrey test finds autocorrelation left in {failed or 'none'} of "
        f"{count(len(checks), 'regression')} ([[table-residuals]])."
        f"{' More lags would make those tests more reliable.' if failed else ''}"
    )
