"""A paragraph for each analysis of the prices together."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from oneprice import delineation as results
from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, percent
from oneprice.core.results import HypothesisTest, p_of
from oneprice.studies.delineation.analysis import ABSOLUTE, BY_MARKET, NO_TREND, ONE_TO_ONE
from oneprice.studies.delineation.conclusions import Cointegrated, Leads, rejections
from oneprice.studies.delineation.sample import Block, Sample

Tests = Mapping[str, HypothesisTest]

_CLAIMS = {
    ONE_TO_ONE: "that prices within a market move exactly one for one",
    NO_TREND: "that their gaps have no trend",
    ABSOLUTE: "that the gaps average zero",
}


def _outcome(test: HypothesisTest, level: float, subject: str = "") -> str:
    return f"{'rejected' if test.rejects(level) else 'not rejected'}{subject} ({p_of(test)})"


def joint_sample(block: Block | None, sample: Sample) -> str:
    """Say which places and periods the joint analyses use, if these are not all."""
    if block is None:
        return (
            "No two places share enough periods for the joint analyses, with moves of their own, "
            "so these are left out."
        )
    if block.logs.shape == sample.logs.shape:
        return ""
    absent = [name for name in sample.logs if name not in block.logs]
    text = (
        f"The joint analyses use the {count(len(block.logs), 'period')} from "
        f"{date_span(block.dates)} that {block.logs.shape[1]} places share, taken as consecutive: "
        f"{percent(block.logs.size / sample.logs.count().sum())} of the prices."
    )
    if len(absent) > block.logs.shape[1]:
        return f"{text} These places are {listing(block.logs, 12)}."
    return f"{text} They leave out {listing(absent)}." if absent else text


def rank(fit: results.JohansenFit, block: Block) -> str:
    """Compare the VAR's rank with the grouping's."""
    places = len(fit.trace_tests)
    implied = places - len(block.markets)
    text = [
        f"In a VAR of order {fit.order} the trace test finds rank {fit.rank} ([[table-rank]]). The "
        f"grouping of these {places} places into {count(len(block.markets), 'market')} implies "
        f"{implied}, so the two {'agree' if fit.rank == implied else 'differ'}."
    ]
    if fit.rank == places:
        text.append("A full rank makes the prices stationary, which says nothing of markets.")
    # A violation ends with advice on which function to call, which is not for a report.
    notes = [f"{n.rpartition('. ')[0]}." if n in fit.violations else n for n in fit.notes]
    return " ".join([*text, *notes])


def residuals(autocorrelation: HypothesisTest, level: float) -> str:
    """Say whether autocorrelation is left in the VAR."""
    rejected = autocorrelation.rejects(level)
    remains = "remains, which weakens these tests" if rejected else "is not found"
    text = f"Autocorrelation in the residuals {remains} ({p_of(autocorrelation)})."
    return " ".join([text, *(autocorrelation.notes if rejected else ())])


def restrictions(tests: Tests, level: float) -> str:
    """Say what the VAR makes of the grouping."""
    claims = _CLAIMS if ONE_TO_ONE in tests else dict.fromkeys(tests, "that all share one market")
    said: dict[str, list[str]] = {"rejects": [], "does not reject": []}
    for name in (name for name in claims if name in tests):
        verb = "rejects" if tests[name].rejects(level) else "does not reject"
        said[verb].append(f"{claims[name]} ({p_of(tests[name])})")
    parts = [f"{verb} {listing(what)}" for verb, what in said.items() if what]
    return f"The VAR {'. It '.join(parts)}."


def stationarity(tests: Tests, means: Tests, level: float) -> str:
    """Read Nyblom and Harvey's tests, and those of a zero mean."""

    def outcomes(family: Tests) -> str:
        subjects = {name: name for name in family} | {"All places": "the places as a whole"}
        return listing(_outcome(t, level, f" for {subjects[name]}") for name, t in family.items())

    text = f"That every gap is stationary is {outcomes(tests)}; see [[table-nyblom-harvey]]."
    return f"{text} Where it stands, a mean gap of zero is {outcomes(means)}." if means else text


def correlations(found: results.Correlations, block: Block, level: float) -> str:
    """Read the correlations, against the benchmark pair if there is one."""
    pairs = found.to_frame()
    simple, partial, conditional = (number(value, 2) for value in pairs.iloc[:, :3].median())
    text = (
        f"The median pair's {block.moving} have a correlation of {simple}; net of seasons and any "
        f"input prices, {partial}; and net of the other places too, {conditional}."
    )
    if "below_benchmark" not in pairs or len(pairs) == 1:
        return f"{text} No threshold makes one high; a benchmark pair would give a yardstick."
    below = rejections(pairs["below_benchmark"], level)
    first, second = pairs["below_benchmark"].isna().idxmax()
    return (
        f"{text} The benchmark, {first} with {second}, has a partial correlation of "
        f"{number(found.partial.loc[first, second], 2)}, and {below.firm} of the other "
        f"{below.tests} pairs fall below it by more than chance, given their number."
    )


def factors(model: results.FactorModel | None, zeros: Tests, level: float) -> str:
    """Say how many factors it takes, and whom they reach."""
    if model is None:
        return ""
    if model.loadings.empty:
        return f"No common factor is found ({p_of(model)})."
    needed = count(model.loadings.shape[1], "factor")
    fits = "is still rejected" if model.rejects(level) else "is the smallest that fits"
    text = f"A model with {needed} {fits} ({p_of(model)})."
    if not model.df:
        text = f"It takes at least {needed}, which is the most that can be fitted."
    if BY_MARKET in zeros:
        outcome = _outcome(zeros[BY_MARKET], level)
        return f"{text} That each market has a factor which moves only its own places is {outcome}."
    if unreached := [place for place, test in zeros.items() if not test.rejects(level)]:
        return f"{text} A common factor is not shown to move {listing(unreached)}."
    return f"{text} A common factor moves every place."


def leads(found: Leads) -> str:
    """Say in how many directions one price helps to forecast another."""
    pairwise = found.pairwise
    if not (pairwise.firm or found.strongest):
        return f"Given the {pairwise.tests} directions tried, no price helps to forecast another."
    text = (
        f"One price helps to forecast another in {pairwise.singly} of the {pairwise.tests} "
        f"directions, of which {pairwise.firm} stand when their number is allowed for."
    )
    if found.classical.singly != pairwise.singly:
        text += f" Tests that ignore changing volatility count {found.classical.singly}."
    if found.strongest is None:
        return f"{text} None stands once the other places are allowed for."
    cause, effect, share = found.strongest
    return (
        f"{text} Given the other places, the count that stands is {found.given_others.firm}; the "
        f"strongest is {cause} leading {effect}, with a partial R² of {number(share, 2)}."
    )


def responses(fit: results.ErrorCorrection, level: float) -> str:
    """Say which prices of the largest market respond to its gaps."""
    still, prices = fit.pvalues.index[fit.pvalues > level], len(fit.pvalues)
    return (
        f"In the largest market, {prices - len(still)} of the {prices} prices are shown to respond "
        f"to its gaps{f': all but {listing(still)}' if 0 < len(still) < prices else ''}."
    )


def cointegration(found: Cointegrated, block: Block) -> str:
    """Count the pairs that Engle and Granger's test finds cointegrated."""
    if block.stationary:
        return "The prices are stationary themselves, so Engle and Granger's test says nothing."
    text = (
        "With the slope free, Engle and Granger's test finds cointegration in "
        f"{found.either_order.firm} of {count(found.either_order.tests, 'pair')}, whichever price "
        "is regressed on the other and given their number."
    )
    pairs = listing((f"{first} with {second}" for first, second in found.by_order), 3)
    return f"{text} That choice changes the verdict for {pairs}." if pairs else text


def convergence(
    fits: Mapping[str, Sequence[Any]], together: results.TrendCycle, block: Block, level: float
) -> str:
    """Say how many gaps remain at the end of the sample."""
    text = f"Whether a gap ends at zero is not tested, since {block.incomparable}"
    if not block.incomparable:
        remaining = sum(trend.terminal_test.rejects(level) for trend, *_ in fits.values())
        text = f"The trend ends away from zero in {remaining} of {count(len(fits), 'gap')}"
        if len(fits) > 1 and not np.isnan(together.terminal_test.pvalue):
            text += f", and that all have closed is {_outcome(together.terminal_test, level)}"
    failed = [name for name, models in fits.items() if not all(fit.converged for fit in models)]
    return (
        f"{text}. A fit failed, and is left blank, for {listing(failed)}." if failed else f"{text}."
    )
