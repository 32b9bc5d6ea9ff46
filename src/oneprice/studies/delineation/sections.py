"""The paragraphs and exhibits of each section that takes several, in the order they are shown."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from oneprice.core.formats import count, percent
from oneprice.core.many import BASELINE, Results
from oneprice.core.results import HypothesisTest
from oneprice.delineation import Delineation
from oneprice.delineation.verdict.wording import names
from oneprice.report.exhibits import Table
from oneprice.studies.delineation import conclusions, exhibits, text
from oneprice.studies.delineation.analysis import Direction
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Block, Sample
from oneprice.studies.delineation.text.opening import placebo, scope, stability
from oneprice.studies.phrases import from_to

__all__ = ["data", "evidence", "leads", "markets", "opening", "repeats", "robustness"]

_MOST_NAMED = 8


def data(sample: Sample, params: Parameters) -> list[Any]:
    """Describe the prices, and what was left out of them."""
    return [
        text.data(sample, params.gaps),
        exhibits.prices(sample),
        *exhibits.screening(sample, params.spikes),
    ]


def markets(found: Delineation, sample: Sample) -> list[Any]:
    """Give each place's numbers, and the verdicts and leaders."""
    places, apart = exhibits.places(found, not sample.incomparable), exhibits.apart(found, sample)
    pointers = [
        "[[table-places]] gives each place's numbers." * bool(places),
        "[[table-apart]] says why some are given no market." * bool(apart),
    ]
    if sample.inflation is not None and sample.inflation.equals(found.arguments["inflation"]):
        pointers.append(
            "Movements that follow the general price level do not count as a link. Its index "
            "takes, in each period, the half of the other goods that move least like this one, "
            f"from {names(sample.indexed, _MOST_NAMED)}."
        )
    if len(found.spikes):
        further = count(len(found.spikes), "further price")
        pointers.append(f"The grouping leaves out {further} that a second screen takes for a typo.")
    joins, leaders = exhibits.joins(found), exhibits.markets(found)
    changes = " ".join([*found.history, *found.loosely_tied][:_MOST_NAMED])
    return [
        " ".join(filter(None, pointers)),
        *(places, apart, joins, leaders),
        changes and f"In detail: {changes}",
        f"{text.verdicts(found, figure='')} {text.leaders(found)}".strip(),
        _powerless_placebo(found, sample),
    ]


def _powerless_placebo(found: Delineation, sample: Sample) -> str:
    support = conclusions.support(found, sample)
    return (
        ""
        if support.placebo_tells
        else (
            "Few pairs have prices enough to show a link on their own, so the markets rest on the "
            f"evidence of their places together. {placebo(support, sample)}"
        ).strip()
    )


def repeats(found: Delineation) -> list[Any]:
    """Report the grouping on windows and with other lags, and the ranks of subsystems."""
    return [
        stability(found),
        exhibits.stability(found),
        text.subsystems(found),
        exhibits.subsystems(found),
    ]


def evidence(found: Delineation) -> list[Any]:
    """Give the tests of each price and of each pair."""
    return [
        *(text.orders(found), exhibits.orders(found)),
        *(text.pairs(found), exhibits.pairs(found), exhibits.reasons(found)),
        exhibits.contradictions(found),
    ]


def leads(tests: Results, level: float) -> str:
    """Read Granger's tests: pairwise, given the other places, and with the current price."""
    pairwise, given, current = tests.values()
    directions = {
        (test.names[1], test.names[0]): Direction(test, given[name], current[name])
        for name, test in pairwise.items()
        if name in given and name in current
    }
    return text.leads(conclusions.leads(directions, level)) if directions else ""


def robustness(grid: Results) -> list[Any]:
    """Say how much of the grouping each other specification keeps, and tabulate it."""
    reported = grid[BASELINE]
    others = {
        name: conclusions.Regrouping.of(reported, one.places["market"].where(one.places["counted"]))
        for name, one in grid.items()
        if name != BASELINE
    }
    frame = grid.table(["markets", "largest_market", "cut_off", "left_out", "tie"])
    frame["pairs_kept"] = {name: other.kept.rate for name, other in others.items()}
    frame["pairs_added"] = {name: other.added.rate for name, other in others.items()}
    table = Table.of(
        frame,
        name="robustness",
        caption="The grouping under other specifications",
        note="Each row changes one thing from the first. A place alone counts as a market, and the "
        "tie is the median place's. Of the pairs in one market, so many are kept together; of the "
        f"rest, so many are added. {frame.attrs['note']}".strip(),
        formats={"Pairs kept": "%", "Pairs added": "%", "Tie": 2},
    )
    same = sum(other.is_same for other in others.values())
    said = f"The grouping is the same under {same} of {count(len(others), 'other specification')}."
    if same < len(others) and reported.shared_markets:
        kept = from_to(frame["pairs_kept"], 0, percent)
        said += f" They keep together {kept} of the pairs that share a market."
    return [said if others else "", table]


class Opening(NamedTuple):
    """The first screen: the answer and the findings, what they cover, and the headline numbers."""

    sentences: list[str]
    scope: str
    metrics: dict[str, Any]


def opening(
    found: Delineation, sample: Sample, block: Block | None, tests: Mapping[str, HypothesisTest]
) -> Opening:
    """Conclude. The VAR's `tests` are heard only if it has at least half of the places."""
    is_heard = block is not None and 2 * block.logs.shape[1] >= found.places["counted"].sum()
    objection = conclusions.objection(tests, found.level) if is_heard else ""
    support = conclusions.support(found, sample, objection)
    return Opening(
        [text.answer(found, support), *text.findings(found, support, sample)],
        scope(found, support, sample),
        conclusions.metrics(found),
    )
