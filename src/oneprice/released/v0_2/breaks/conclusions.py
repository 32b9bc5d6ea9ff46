"""What the tests show, as values."""

from collections.abc import Hashable, Mapping
from typing import Any

from oneprice.released.v0_2.breaks.analysis import KNOWN, NO_BREAK, SEARCHED, Tests
from oneprice.studies.breaks.checks import Placebo
from oneprice.studies.breaks.wording import rejecting
from oneprice.unitroot.joint import BROKEN, IF_KNOWN, TREND, Verdict, verdicts_of

__all__ = ["TWO_BREAKS", "break_dates", "headline", "metrics", "placebos"]

# In order of how little they assume.
BY_TEST = {NO_BREAK: TREND, SEARCHED: BROKEN, KNOWN: IF_KNOWN}
TWO_BREAKS = dict.fromkeys(("AA", "CA", "CC"), "returns to a trend with two breaks")


Verdicts = Mapping[str, Verdict]


def judge(tests: Tests, level: float, kinds: Mapping[str, str] = BY_TEST) -> Verdicts:
    """Judge each series by the tests that `kinds` lists.

    If every series has a unit root, the chance of any other verdict is at most `level`.
    """
    run = {name: [label for label in kinds if (name, label) in tests] for name, _ in tests}
    ranked = {name: [(kinds[label], tests[name, label]) for label in run[name]] for name in run}
    return verdicts_of({name: own for name, own in ranked.items() if own}, level)


def placebos(decisive: Tests, others: Tests, gaussian: Tests, level: float) -> dict[str, Placebo]:
    """Set each verdict beside the test at `others` dates, and the search with `gaussian` shocks."""
    verdicts, checks = judge(decisive, level), {}
    for name, constant in gaussian.of(SEARCHED).items():
        dated = [test.rejects(level) for key, test in others.items() if key[0] == name]
        search = decisive[name, SEARCHED]
        misled = constant.rejects(level) and not search.rejects(level)
        checks[name] = Placebo(
            verdicts[name], len(dated), sum(dated), search.pvalue, constant.pvalue, misled
        )
    return checks


def clearest_first(verdicts: Verdicts) -> list[str]:
    """Order the series by the evidence against a unit root."""
    return sorted(verdicts, key=lambda name: verdicts[name].pvalue)


def worth_dating(verdicts: Verdicts) -> list[str]:
    """Return the series whose trend broke, or may well have."""
    ordered = {name: verdicts[name] for name in clearest_first(verdicts)}
    return [name for name, v in ordered.items() if v.kind != TREND and (v.stable or v.close)]


def break_dates(decisive: Tests) -> dict[str, Hashable]:
    """Return each series' known break, or failing that the date that fits best."""
    dates = {name: test.best_dates[0] for name, test in decisive.of(SEARCHED).items()}
    return dates | {name: test.breaks[0] for name, test in decisive.of(KNOWN).items()}


def headline(decisive: Tests, level: float) -> dict[str, Any]:
    """Return one series' p-values, or for several the number of rejections, by test."""
    search, verdicts = decisive.first(SEARCHED), list(judge(decisive, level).values())
    labels = [label for label in (NO_BREAK, KNOWN, SEARCHED) if decisive.of(label)]
    if len(verdicts) == 1:
        row = {f"p, {label.lower()}": decisive.first(label).pvalue for label in labels}
        return row | {"p, together": verdicts[0].pvalue, "Break after": str(search.breaks[0])}
    row = {f"Rejections, {one.lower()}": len(rejecting(decisive.of(one), level)) for one in labels}
    stable = sum(verdict.stable for verdict in verdicts)
    return {"Series": len(verdicts), **row, "Rejections, together": stable}


def metrics(decisive: Tests, level: float) -> dict[str, Any]:
    """Return `headline` under names that suit a command line."""
    row = headline(decisive, level)
    return {"_".join(name.lower().replace(",", "").split()): row[name] for name in row}
