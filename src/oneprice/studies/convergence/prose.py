"""What each exhibit says, in words built from the results."""

import pandas as pd

from oneprice.convergence.dispersion import ALL, BetaConvergence, Dispersion
from oneprice.convergence.steps import CONVERGING, INTEGRATED
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals
from oneprice.studies.convergence.estimates import LEAST_FOR_CLUBS, Transitions
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.convergence.verdicts import span


def data(sample: Sample) -> str:
    """Say what is classified."""
    gaps = sample.gaps
    text = [
        f"The sample is {count(gaps.shape[1], sample.noun)} over {count(len(gaps), sample.unit)}, "
        f"from {gaps.index[0]} to {gaps.index[-1]}. Each series is the log of a price over "
        f"{sample.benchmark} ([[figure-gaps]]), so inflation that is common to all cancels. The "
        f"median {sample.noun}'s gap changes with a standard deviation of "
        f"{number(sample.scale, 4)} a {sample.unit}.",
        f"A new regime may begin between {sample.window[0]} and {sample.window[1]}."
        if sample.window
        else "No break is allowed for (break_window), so only steps 2 and 4 apply.",
    ]
    if sample.filled:
        text.append(f"Filled by a related index: {count(sample.filled, 'missing price')}.")
    if not sample.left_out.empty:
        text.append(
            "The sample is the largest block of periods and series that has no gap"
            + ("." if sample.filled else "; fill_gaps = true may keep more.")
        )
    if gaps.shape[1] == 2 and (gaps.sum(axis=1).abs() < 1e-12).all():
        text.append("The gaps of two prices from their mean mirror each other: they are one test.")
    return " ".join(text)


def dispersion(spread: Dispersion | None, beta: BetaConvergence | None, level: float) -> str:
    """Say whether the cross-section as a whole converges."""
    if spread is None:
        return "One series has no cross-section, so there is no dispersion to follow."
    first, last = spread.paths[ALL].iloc[[0, -1]]
    verdict = "σ-convergence" if last < first else "no σ-convergence"
    text = (
        f"The standard deviation of log prices went from {number(first)} to {number(last)}: "
        f"{verdict} ([[figure-dispersion]])."
    )
    if beta is None:
        return text
    found = "β-convergence" if beta.rejects(level) else "no evidence of β-convergence"
    return (
        f"{text} Last gaps regressed on first gaps have a slope of {number(beta.beta, 2)} "
        f"(standard error {number(beta.beta_error, 2)}; {p_equals(beta.pvalue)} against one): "
        f"{found}."
    )


def clubs(found: Transitions | None, sample: Sample) -> str:
    """Say whether the markets converge together, or in clubs."""
    if found is None:
        return f"Clubs are sought among {LEAST_FOR_CLUBS} series or more."
    overall, index = found.clubs.overall, found.relative.index
    outcome = "rejects" if overall.rejects() else "does not reject"
    test = (
        f"From {index[0]} to {index[-1]}, the log t test {outcome} "
        f"that all {len(found.relative.T):,} {sample.noun}s converge "
        f"(b = {number(overall.slope, 2)}, t = {number(overall.statistic, 1)}; "
        "[[figure-clubs]])."
    )
    if found.is_one_club:
        return (
            f"{test} They form a single club. That asks only for a spread that narrows as a whole, "
            "however slowly, which is far less than each price reaching parity."
        )
    sizes = [len(club) for club in found.clubs.clubs]
    formed = (
        f"The clustering finds {count(len(sizes), 'club')}, with {listing(sizes, 10)} members "
        "([[table-clubs]])."
    )
    outside = f" In no club: {listing(found.clubs.divergent)}." if found.clubs.divergent else ""
    return f"{test} {formed + outside if found.clubs.clubs else 'No club is found.'}"


def robustness(variations: pd.DataFrame, sample: Sample) -> str:
    """Say how far the counts move."""
    if len(variations) == 1:
        return ""
    moved = variations["Changed state"].iloc[1:]
    spans = [span(variations[state.capitalize()], str) for state in (INTEGRATED, CONVERGING)]
    most = (
        f" The largest change, with {moved.idxmax()}, moves {count(moved.max(), sample.noun)}."
        if moved.max()
        else f" No {sample.noun} changes state."
    )
    return (
        f"Across {len(variations)} specifications, the count of integrated {sample.noun}s is "
        f"{spans[0]}, and of converging ones {spans[1]} ([[table-robustness]]).{most}"
    )
