"""The verdict on each series, and the study's findings."""

from collections import Counter
from typing import Any

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.data.dataset import StudyData
from oneprice.studies.breaks import estimates
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.estimates import KNOWN, NO_BREAK, SEARCHED
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import Sample, prepare

TREND, BROKEN = "returns to a trend", "returns to a broken trend"
IF_KNOWN, UNDECIDED = "broken trend, if the date is known", "unit root not rejected"
_BY_TEST = {NO_BREAK: TREND, SEARCHED: BROKEN, KNOWN: IF_KNOWN}


def verdicts(decisive: Tests, level: float) -> dict[str, str]:
    """Give each series the verdict of the first test to reject: the one that assumes least."""
    return {
        name: next(
            (
                verdict
                for label, verdict in _BY_TEST.items()
                if (name, label) in decisive and decisive[name, label].rejects(level)
            ),
            UNDECIDED,
        )
        for name in decisive.of(SEARCHED)
    }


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
    found = verdicts(decisive, level)
    if len(found) > 1:
        tally = Counter(found.values())
        words = {
            TREND: "without allowing for a break",
            BROKEN: "once a break is searched for",
            IF_KNOWN: "only if the break date is taken as known",
        }
        parts = [f"for {tally[key]} {text}" for key, text in words.items() if tally[key]]
        if not parts:
            return (
                f"Shocks may be permanent in each of the {len(found)} series: at the "
                f"{percent(level)} level no unit root is rejected, with or without a break."
            )
        rest = f" For the other {tally[UNDECIDED]}, shocks may be permanent." * (UNDECIDED in tally)
        return (
            f"Shocks die out in {len(found) - tally[UNDECIDED]} of {len(found)} series: at the "
            f"{percent(level)} level a unit root is rejected {listing(parts)}.{rest}"
        )
    ((name, verdict),) = found.items()
    y, search = sample.series[name], decisive[name, SEARCHED]
    opening = f"{name}, {y.index[0]} to {y.index[-1]}:"
    if verdict == TREND:
        return f"{opening} shocks die out. A unit root is rejected even without a break."
    if verdict == UNDECIDED:
        return f"{opening} shocks may be permanent. A unit root is not rejected, break or no break."
    searched = f"{outcome(search, level)} when the date is searched for ({search.breaks[0]})"
    if known := decisive.get((name, KNOWN)):
        searched = f"{outcome(known, level)} with a break after {known.breaks[0]}, and {searched}"
    proviso = ", provided that its date is known" if verdict == IF_KNOWN else ""
    return (
        f"{opening} shocks die out once a break in the trend is allowed for{proviso}. "
        f"A unit root is {searched}."
    )


def headline(data: StudyData, params: Parameters) -> dict[str, Any]:
    """Return the headline result of one specification, for the robustness table."""
    sample = prepare(data, params)
    return metrics(estimates.decisive(sample.detailed, sample, params), params.level)


def metrics(decisive: Tests, level: float) -> dict[str, Any]:
    """Return one series' p-values, or for several the number of rejections, by test."""
    searches = decisive.of(SEARCHED)
    found = {label: decisive.of(label).values() for label in (NO_BREAK, KNOWN, SEARCHED)}
    if len(searches) > 1:
        return {"Series": len(searches)} | {
            f"Rejections, {label.lower()}": sum(test.rejects(level) for test in tests)
            for label, tests in found.items()
            if tests
        }
    (search,) = searches.values()
    pvalues = {f"p, {label.lower()}": test.pvalue for label in found for test in found[label]}
    return pvalues | {"Break after": str(search.breaks[0])}


P_FORMATS: dict[Any, Any] = {f"p, {label.lower()}": "p" for label in _BY_TEST}


def chance(decisive: Tests, level: float) -> str:
    """Warn that among many series some rejections are luck."""
    total = len(decisive.of(SEARCHED))
    if total * level < 0.5:
        return ""
    return (
        f"With {count(total, 'series', 'series')}, each test would reject about "
        f"{number(total * level, 1)} by chance even if every one had a unit root."
    )


def recorded(decisive: Tests, level: float) -> dict[str, Any]:
    """Return `metrics` under names that suit a command line."""
    found = metrics(decisive, level)
    return {"_".join(name.lower().replace(",", "").split()): found[name] for name in found}
