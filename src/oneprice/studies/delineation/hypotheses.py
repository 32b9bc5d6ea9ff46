"""What the grouping implies for the cointegrated VAR, put to the test."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from oneprice.cointegration.var.restrictions import RestrictionTest
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import p_equals
from oneprice.delineation.verdict.results import Delineation
from oneprice.report.exhibits import Table
from oneprice.studies.delineation.block import Block
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.delineation.system import fitted
from oneprice.studies.delineation.verdicts import names

ONE_TO_ONE = "The grouping, prices one for one"
ABSOLUTE = "Absolute convergence: gaps average zero"
NO_TREND = "No trend in the gaps"


def _hypotheses(block: Block, found: Delineation, sample: Sample) -> Iterator[tuple[str, Any]]:
    markets = {"markets": block.markets}
    if len(block.markets) > 1:
        yield "One market of all places", {}
    if len(block.markets) == block.logs.shape[1]:
        return
    yield ONE_TO_ONE, markets
    if len(block.markets) > 1:
        yield "The grouping, prices in any proportion", markets | {"hypothesis": "proportional"}
    yield NO_TREND, markets | {"hypothesis": "no-trend"}
    if not sample.incomparable:
        yield ABSOLUTE, markets | {"hypothesis": "absolute", "indices": False}
    shared = [place for market in block.markets if len(market) > 1 for place in market]
    if leaders := [place for place in shared if place in found.leaders]:
        yield f"Led by {names(leaders)}", markets | {"hypothesis": "leaders", "leaders": leaders}


def restrictions(
    block: Block | None, found: Delineation, sample: Sample, params: Parameters
) -> dict[str, RestrictionTest]:
    """Test what the grouping implies; nothing if no VAR can be fitted, which `rank` reports."""
    if block is None:
        return {}
    try:
        fit, draws = fitted(block, params, replications=0), params.replications
        return {
            name: fit.test_markets(replications=draws, seed=params.seed, **options)
            for name, options in _hypotheses(block, found, sample)
        }
    except InputError:
        return {}


def objection(tests: dict[str, RestrictionTest], level: float) -> str:
    """Return the gravest thing that the system as a whole holds against the grouping."""
    if NO_TREND in tests and tests[NO_TREND].rejects(level):
        return "gaps have a trend, which Haldrup reads as separate markets"
    if ONE_TO_ONE in tests and tests[ONE_TO_ONE].rejects(level):
        return "prices do not move exactly one for one"
    return ""


def dissent(tests: dict[str, RestrictionTest], level: float) -> str:
    """Return the `objection` as a sentence to add to the answer."""
    found = objection(tests, level)
    return f" A joint test finds that {found}." if found else ""


def reading(tests: dict[str, RestrictionTest], level: float) -> str:
    """Say what the system makes of the grouping."""
    if not tests:
        return ""
    subject = f"The VAR of {len(next(iter(tests.values())).estimates.alpha)} places"
    if ONE_TO_ONE not in tests:
        (test,) = tests.values()
        verdict = "rejects" if test.rejects(level) else "cannot reject"
        text = f"{subject} {verdict} that all prices follow one trend one for one"
        return f"{text} ({p_equals(test.pvalue, test.pvalue_bound)}; [[table-restrictions]])."
    meanings = {
        ONE_TO_ONE: "that prices within a market move exactly one for one",
        NO_TREND: "that their gaps have no trend",
        ABSOLUTE: "that the gaps average zero",
    }
    said: dict[bool, list[str]] = {True: [], False: []}
    for name in (name for name in meanings if name in tests):
        evidence = p_equals(tests[name].pvalue, tests[name].pvalue_bound)
        said[tests[name].rejects(level)].append(f"{meanings[name]} ({evidence})")
    verbs = {True: "rejects", False: "does not reject"}
    parts = [f"{verbs[rejected]} {listing(claims)}" for rejected, claims in said.items() if claims]
    return f"{subject} {'. It '.join(parts)} ([[table-restrictions]])."


def table(tests: dict[str, RestrictionTest], sample: Sample) -> Table | None:
    """Tabulate the likelihood-ratio tests."""
    if not tests:
        return None
    rows = [
        (test.estimates.beta.shape[1], test.statistic, test.df, test.pvalue, test.asymptotic_pvalue)
        for test in tests.values()
    ]
    index = pd.Index(tests, name="Hypothesis")
    refused = f" Absolute convergence is not tested, since {sample.incomparable}."
    return Table(
        name="restrictions",
        frame=pd.DataFrame(rows, index, ["Rank", "LR", "df", "p", "χ² p"]),
        caption="Likelihood-ratio tests of what the grouping implies",
        note="Each test takes its rank as given, and p is from a wild bootstrap. The tests of "
        "trend, mean and leaders also take the gaps as given."
        + (refused if sample.incomparable else ""),
        formats={"p": "p", "χ² p": "p", "LR": 2},
    )
