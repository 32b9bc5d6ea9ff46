"""A paragraph for each section."""

from collections.abc import Hashable, Mapping, Sequence

import pandas as pd

from oneprice.convergence import BetaConvergence, Classification, Clubs, CriticalValues, Dispersion
from oneprice.convergence.dispersion import ALL
from oneprice.convergence.paper_tables import LENGTH
from oneprice.convergence.simulated_tables import ALL_STARTS
from oneprice.convergence.steps import CONVERGING, INTEGRATED
from oneprice.convergence.transition import RISING_VOLATILITY
from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, number, p_equals, percent, period_name
from oneprice.moved import retired_names
from oneprice.studies.convergence import conclusions
from oneprice.studies.convergence.conclusions import ClubFinding
from oneprice.studies.convergence.sample import LEAST_FOR_CLUBS, Sample
from oneprice.studies.convergence.text.phrases import are, change
from oneprice.studies.phrases import from_to


def data(sample: Sample) -> str:
    """Say what is classified."""
    gaps = sample.gaps
    text = [
        f"The sample is {count(gaps.shape[1], sample.noun)} over {count(len(gaps), sample.unit)}, "
        f"from {date_span(gaps.index)}. Each series is the log of a price over "
        f"{sample.benchmark}, so inflation that is common to all cancels. The "
        f"median {sample.noun}'s gap changes with a standard deviation of "
        f"{number(gaps.diff().std().median(), 4)} a {sample.unit}.",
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
            f"from {date_span(block.index)}."
        )
    if gaps.shape[1] == 2 and (gaps.sum(axis=1).abs() < 1e-12).all():
        text.append("The gaps of two prices from their mean mirror each other: they are one test.")
    return " ".join(text)


def allowance(window: Sequence[Hashable], indices: bool) -> str:
    """Say when a break may come, and how index numbers are read."""
    dates = list(dict.fromkeys(map(period_name, window)))
    when = f"{'between' if len(dates) > 1 else 'in'} {listing(dates)}"
    text = f"A new regime may begin {when}." if dates else "No break is allowed for."
    if indices:
        text += (
            " The series are index numbers, so a gap is known only up to a constant. Parity is not "
            "tested, and “integrated” means that a gap returns to some constant."
        )
    return text


def states(result: Classification, sample: Sample) -> str:
    """Say what the other rules would find, and what was done to the gaps or could not be."""
    table = result.to_frame().dropna(subset="state")
    text = [allowance(result.settings["break_window"], result.indices)]
    if not result.indices:
        passed = count(int(table["conventional"].sum()), sample.noun)
        text.append(
            f"A plain unit-root test against parity would pass {passed} ([[table-shares]])."
        )
    if not result.indices and len(result.gaps) != LENGTH:
        text.append(f"The tables of the paper's rule are for {LENGTH} periods.")
    if seasonal := int(table["seasonal"].sum()):
        text.append(f"A seasonal pattern is taken out of {count(seasonal, 'gap')}.")
    return " ".join([*text, skipped(result)]).strip()


def skipped(result: Classification) -> str:
    """Name the markets that have no state."""
    names = listing(result.skipped)
    return f"Not classified: {names} ([[table-remarks]])." if names else ""


def movements(result: Classification, sample: Sample) -> str:
    """Say which way the converging markets move, and name those that the tests may have missed."""
    table, text = result.to_frame(), []
    if len(ways := table.loc[table["state"] == CONVERGING, "direction"]):
        text.append(f"Of those converging, {are((ways == 'upward').sum())} rising from below.")
    if narrowed := conclusions.narrowed(result):
        text.append(
            f"Among those not integrated, the gap has halved in {count(len(narrowed), sample.noun)}"
            f": {listing(narrowed)}. The tests often cannot tell such a fall from a random walk."
        )
    return " ".join(text)


def spread(
    dispersion: Dispersion | None,
    accessible: Dispersion | None,
    beta: BetaConvergence | None,
    sample: Sample,
) -> str:
    """Say who decides the change in the spread, and whether dear markets got cheaper."""
    if dispersion is None:
        return "The spread takes two series of price levels, over a common span without gaps."
    text = []
    if accessible is not None:
        remote = count(dispersion.sizes[ALL] - accessible.sizes[ALL], f"remote {sample.noun}")
        text.append(f"Without {remote} the spread went {change(accessible)}.")
    if dispersion.decisive:
        text.append(
            f"The overall change has the other sign without {listing(dispersion.decisive)}."
        )
    if beta is not None:
        found = "no evidence of catching up"
        if conclusions.catches_up(beta, dispersion):
            found = "β-convergence"
        elif beta.rejects():
            found = "below one, but noise alone gives that, and the spread has not clearly fallen"
        text.append(
            f"Last gaps regressed on first gaps have a slope of {number(beta.beta, 2)} (standard "
            f"error {number(beta.beta_error, 2)}; {p_equals(beta.pvalue)} against one): {found}."
        )
    return " ".join(text)


def clubs(spans: Mapping[str, Clubs], found: ClubFinding | None) -> str:
    """Say whether the markets converge together, or in clubs, in each span."""
    if found is None:
        return f"Clubs are sought among {LEAST_FOR_CLUBS} series of price levels or more."
    text = []
    for (dates, each), grouping in zip(spans.items(), found.groupings, strict=True):
        ratio = f"(t = {number(each.overall.statistic, 1)})"
        words = {
            "one price": f"all stay within {percent(found.tolerance)} of their mean",
            "one club": f"form a single club {ratio}",
            "clubs": f"form {count(len(each.clubs), 'club')} {ratio}",
            "no club": f"form no club {ratio}",
        }
        text.append(f"From {dates}, smoothed prices {words[grouping]}")
    if found.stands:
        text[0] += f", unlike all {found.panels} panels of random walks"
    elif found.by_chance and found.groupings[0] != "no club":
        text[0] += f"; {found.by_chance} of {found.panels} random-walk panels group so too"
    doubt = f" {RISING_VOLATILITY}" if found.turbulent else ""
    return f"{'. '.join(text)} ([[figure-clubs]]).{doubt}"


def critical_values(tables: CriticalValues) -> str:
    """Say why the paper's values for a subsiding trend cannot be reproduced."""
    table, frame = tables.sensitivity, tables.to_frame()
    own_design = table.loc[table.index[0][0], "10%"]
    rejected = table.xs(ALL_STARTS, level="optimiser")["rejected"].iloc[1:]
    return (
        "The statistics of the models without a trend each have one null distribution "
        "([[table-a1]], [[table-a2]]). That of τNL, for the subsiding trend, is not unique. On the "
        f"paper's own walks its 10% point moves from {number(own_design.max(), 2)} to "
        f"{number(own_design.min(), 2)} with the optimiser: a thorough search finds fits whose "
        "path lies far from the data, and in which λ is small but its standard error smaller. On "
        "walks at the scale of prices, the printed 10% value rejects "
        f"{from_to(rejected, 0, percent)} of the time ([[table-sensitivity]]). "
        f"Of {frame['walks'].sum():,} fits behind the two tables, "
        f"{frame['failed'].sum():,} did not converge."
    )


def robustness(variations: pd.DataFrame, sample: Sample) -> str:
    """Say how far the counts move."""
    if len(variations) == 1:
        return ""
    spans = [from_to(variations[state.capitalize()]) for state in (INTEGRATED, CONVERGING)]
    return (
        f"Across {len(variations)} specifications, the count of integrated {sample.noun}s is "
        f"{spans[0]}, and of converging ones {spans[1]}."
    )


__getattr__ = retired_names(__name__)
