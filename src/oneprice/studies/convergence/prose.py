"""What each exhibit says, in words built from the results."""

import pandas as pd

from oneprice.convergence.classification import Classification
from oneprice.convergence.dispersion import ALL, LEAST_FOR_BETA, BetaConvergence, Dispersion
from oneprice.convergence.steps import CONVERGING, INTEGRATED
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.studies.convergence import conclusions
from oneprice.studies.convergence.estimates import LEAST_FOR_CLUBS, Spread, Transitions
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
        else "No break is allowed for, so only steps 2 and 4 apply.",
    ]
    if sample.filled:
        text.append(f"Filled by a related index: {count(sample.filled, 'missing price')}.")
    if missing := int(gaps.isna().to_numpy().sum()):
        text.append(
            f"Of the {gaps.size:,} gaps, {missing:,} are missing, and each {sample.noun} is fitted "
            "on the periods that it has."
        )
    if not (block := sample.block).empty and block.shape != gaps.shape:
        text.append(
            f"The spread and the clubs need a full panel: {count(block.shape[1], sample.noun)} "
            f"from {block.index[0]} to {block.index[-1]}."
        )
    if sample.indices:
        text.append(
            "The series are index numbers, so a gap is known only up to a constant. Parity is not "
            "tested, and “integrated” means that a gap returns to some constant."
        )
    if gaps.shape[1] == 2 and (gaps.sum(axis=1).abs() < 1e-12).all():
        text.append("The gaps of two prices from their mean mirror each other: they are one test.")
    return " ".join(text)


def seasons(result: Classification) -> str:
    """Say which gaps lost a seasonal pattern."""
    names = [name for name, fit in result.fits.items() if fit.seasonal]
    return f"A seasonal pattern is taken out of the gap of {listing(names)}." if names else ""


def _change(spread: Dispersion) -> str:
    early, late = (number(end[ALL]) for end in (spread.early, spread.late))
    test = spread.falls if spread.late[ALL] < spread.early[ALL] else spread.rises
    return f"from {early} to {late} ({p_equals(test.pvalue, test.pvalue_bound)})"


def dispersion(spread: Spread | None, *_unused: object) -> str:
    """Say whether the cross-section as a whole converges. Released notebooks pass more."""
    if spread is None:
        return "The spread takes two series of price levels, over a common span without gaps."
    verdict = {"falls": "σ-convergence", "rises": "σ-divergence", "none": "no significant change"}
    text = f"The spread of log prices went {_change(spread)}: {verdict[spread.trend]}"
    if spread.sizes[ALL] < LEAST_FOR_BETA:
        text = f"The spread of log prices went {_change(spread)}, but so few series cannot tell"
    if spread.accessible is not None:
        left_out = count(spread.sizes[ALL] - spread.accessible.sizes[ALL], f"remote {spread.noun}")
        text += f". Without {left_out} it went {_change(spread.accessible)}"
    return f"{text} ([[figure-dispersion]])."


def catching_up(spread: Spread | None, beta: BetaConvergence | None) -> str:
    """Say who decides the change in the spread, and whether dear markets got cheaper."""
    text = []
    if spread is not None and spread.decisive:
        text.append(f"The change has the other sign without {listing(spread.decisive)}.")
    if spread is not None and beta is not None:
        found = (
            "β-convergence"
            if conclusions.catches_up(beta, spread)
            else "no evidence of catching up"
        )
        if beta.rejects() and not conclusions.catches_up(beta, spread):
            found = "below one, but noise alone gives that, and the spread has not clearly fallen"
        text.append(
            f"Last gaps regressed on first gaps have a slope of {number(beta.beta, 2)} (standard "
            f"error {number(beta.beta_error, 2)}; {p_equals(beta.pvalue)} against one): {found}."
        )
    return " ".join(text)


def _grouping(found: Transitions, tolerance: float) -> str:
    ratio = f"(t = {number(found.clubs.overall.statistic, 1)})"
    return {
        "one price": f"all stay within {percent(tolerance)} of their mean",
        "one club": f"form a single club {ratio}",
        "clubs": f"form {count(len(found.clubs.clubs), 'club')} {ratio}",
        "no club": f"form no club {ratio}",
    }[conclusions.grouping(found, tolerance)]


def clubs(found: Transitions | None, sample: Sample) -> str:
    """Say whether the markets converge together, or in clubs, in each span."""
    if found is None:
        return f"Clubs are sought among {LEAST_FOR_CLUBS} series of price levels or more."
    tolerance = sample.params.tolerance
    finding = conclusions.clubs(found, tolerance)
    text = f"From {found.span}, smoothed prices {_grouping(found, tolerance)}"
    if finding.stands:
        text += f", unlike all {finding.panels} panels of random walks"
    elif finding.grouping != "no club":
        text += f"; {finding.by_chance} of {finding.panels} random-walk panels group so too"
    if found.longer is not None:
        text += f". From {found.longer.span} they {_grouping(found.longer, tolerance)}"
    return f"{text} ([[figure-clubs]])."


def robustness(variations: pd.DataFrame, sample: Sample) -> str:
    """Say how far the counts move."""
    if len(variations) == 1:
        return ""
    moved = variations["Changed state"].iloc[1:]
    spans = [span(variations[state.capitalize()], str) for state in (INTEGRATED, CONVERGING)]
    most = (
        f" The largest change moves {count(moved.max(), sample.noun)}."
        if moved.max()
        else f" No {sample.noun} changes state."
    )
    return (
        f"Across {len(variations)} specifications, the count of integrated {sample.noun}s is "
        f"{spans[0]}, and of converging ones {spans[1]} ([[table-robustness]]).{most}"
    )
