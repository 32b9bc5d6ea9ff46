"""The verdict on each series, and the study's answer."""

from collections import Counter
from typing import Any

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.data.dataset import StudyData
from oneprice.studies.breaks import estimates
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.conclusions import (
    BROKEN,
    BY_TEST,
    IF_KNOWN,
    TREND,
    UNDECIDED,
    Verdict,
    judge,
)
from oneprice.studies.breaks.estimates import KNOWN, NO_BREAK, SEARCHED
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import Sample, prepare

TOGETHER = "together"
P_FORMATS: dict[Any, Any] = {f"p, {label.lower()}": "p" for label in (*BY_TEST, TOGETHER)}
_HOW = {
    TREND: "without allowing for a break",
    BROKEN: "once a break is searched for",
    IF_KNOWN: "only if the break date is taken as known",
}


def verdicts(decisive: Tests, level: float) -> dict[str, str]:
    """Return each series' verdict."""
    return {name: verdict.kind for name, verdict in judge(decisive, level).items()}


def evidence(test: Any) -> str:
    """Quote a test: "τ = −3.03, p = 0.195"."""
    return f"τ = {number(test.statistic, 2)}, {p_equals(test.pvalue, test.pvalue_bound)}"


def outcome(test: Any, level: float) -> str:
    """Say whether a unit root is rejected, and how narrowly."""
    close = level / 1.5 < test.pvalue < level * 1.5
    if test.rejects(level):
        return "narrowly rejected" if close else "rejected"
    return "not quite rejected" if close else "not rejected"


def answer(decisive: Tests, sample: Sample, level: float) -> str:
    """Return the study's answer, in one or two sentences."""
    found = judge(decisive, level)
    if len(found) > 1:
        return _answer_for_several(found, level)
    ((name, verdict),) = found.items()
    y, pvalue = sample.series[name], p_equals(verdict.pvalue)
    opening = f"{name}, {y.index[0]} to {y.index[-1]}:"
    if verdict.kind == TREND:
        return f"{opening} shocks die out. A unit root is rejected even without a break ({pvalue})."
    if verdict.stable:
        proviso = ""
        if verdict.kind == IF_KNOWN:
            proviso = f", provided that its date, {sample.dates[name]}, was known in advance"
        text = f"shocks die out once a break in the trend is allowed for{proviso}"
        return f"{opening} {text} ({pvalue})."
    if verdict.close:
        return (
            f"{opening} shocks may be permanent. There are signs that they die out, but with all "
            f"the tests counted together the evidence falls short of the {percent(level)} level "
            f"({pvalue})."
        )
    return (
        f"{opening} shocks may be permanent. A unit root is not rejected, break or no break "
        f"({pvalue})."
    )


def _answer_for_several(found: dict[str, Verdict], level: float) -> str:
    tally = Counter(verdict.kind for verdict in found.values())
    parts = [f"for {tally[kind]} {text}" for kind, text in _HOW.items() if tally[kind]]
    if not parts:
        return (
            f"Shocks may be permanent in each of the {len(found)} series: with all the tests "
            f"counted together, no unit root is rejected at the {percent(level)} level."
        )
    text = (
        f"Shocks die out in {len(found) - tally[UNDECIDED]} of {len(found)} series: a unit root is "
        f"rejected {listing(parts)}."
    )
    if tally[UNDECIDED]:
        text += f" For the other {tally[UNDECIDED]}, shocks may be permanent."
    return text


def headline(data: StudyData, params: Parameters) -> dict[str, Any]:
    """Return the headline result of one specification, for the robustness table."""
    sample = prepare(data, params)
    return metrics(estimates.decisive(sample.detailed, sample, params), params.level)


def metrics(decisive: Tests, level: float) -> dict[str, Any]:
    """Return one series' p-values, or for several the number of rejections, by test."""
    verdicts = list(judge(decisive, level).values())
    found = {label: decisive.of(label).values() for label in (NO_BREAK, KNOWN, SEARCHED)}
    if len(verdicts) > 1:
        rejections = {
            f"Rejections, {label.lower()}": sum(test.rejects(level) for test in tests)
            for label, tests in found.items()
            if tests
        }
        stable = sum(verdict.stable for verdict in verdicts)
        return {"Series": len(verdicts), **rejections, f"Rejections, {TOGETHER}": stable}
    (search,) = found[SEARCHED]
    pvalues = {f"p, {label.lower()}": test.pvalue for label in found for test in found[label]}
    return pvalues | {f"p, {TOGETHER}": verdicts[0].pvalue, "Break after": str(search.breaks[0])}


def chance(decisive: Tests, level: float) -> str:
    """Warn that among many series some rejections are luck."""
    total = len(decisive.of(SEARCHED))
    if total * level < 0.5:
        return ""
    return (
        f"With {count(total, 'series', 'series')}, each test would reject about "
        f"{number(total * level, 1)} by chance even if every one had a unit root. The verdicts "
        "allow for that."
    )


def recorded(decisive: Tests, level: float) -> dict[str, Any]:
    """Return `metrics` under names that suit a command line."""
    found = metrics(decisive, level)
    return {"_".join(name.lower().replace(",", "").split()): found[name] for name in found}
