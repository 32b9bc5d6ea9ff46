"""The classification in words."""

from functools import partial
from typing import Any

import pandas as pd

from oneprice.convergence.classification import Classification
from oneprice.convergence.dispersion import ALL, Dispersion
from oneprice.convergence.paper_tables import LENGTH
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.studies.convergence import conclusions, trial
from oneprice.studies.convergence.conclusions import Count, Headline
from oneprice.studies.convergence.estimates import counts
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.convergence.trial import DIVERGING, LASTING, Placebo

_ANSWERS = {
    "one market": "These places behave as one market.",
    "becoming one": "These places are becoming one market.",
    "mostly one": "Most of these places are part of one market, or on their way to it.",
    "tied": "These prices are tied together, but lasting gaps keep them from being one price.",
    "mostly tied": "Most of these prices are tied together, but lasting gaps keep them apart.",
    "not shown": "These places are not shown to form one market.",
}
_EFFECTS = {
    "towards parity": "narrowed",
    "away from parity": "widened",
    "across parity": "changed sign and widened",
    "unclear": "did neither clearly",
}


def _are(amount: int) -> str:
    return {0: "none is", 1: "1 is"}.get(amount, f"{amount:,} are")


def span(values: pd.Series, show: Any) -> str:
    """Write the range of some values, or the one value that they all have."""
    return " to ".join(dict.fromkeys([show(values.min()), show(values.max())]))


def _headline(result: Classification, sample: Sample, placebo: Placebo | None) -> Headline:
    return conclusions.headline(result, placebo or trial.run(sample, sample.params))


def _about(found: Count) -> str:
    return "fewer than 1" if found.by_chance < 0.95 else f"about {found.by_chance:,.0f}"


def _by_chance(found: Count, passes_as: str, sample: Sample) -> str:
    """Word a count that the placebo can account for."""
    return (
        f"{count(len(found.names), sample.noun)} {'passes' if len(found.names) == 1 else 'pass'} "
        f"as {passes_as}. Random walks give {_about(found)}, so this may be chance."
    )


def answer(result: Classification, sample: Sample, placebo: Placebo | None = None) -> str:
    """Give the verdict, with its placebo."""
    found, tally = _headline(result, sample, placebo), counts(result.states)
    among, integrated = f"Of {count(found.markets, sample.noun)}", found.counts[INTEGRATED]
    if result.indices and result.rule == "calibrated":
        chance = "" if integrated.stands else ", so this may be chance"
        return (
            f"These are index numbers, which cannot show whether prices are equal. {among}, "
            f"{_are(tally[INTEGRATED])} tied to {sample.benchmark} by a steady ratio. Random "
            f"walks would give {_about(integrated)}{chance}."
        )
    if result.indices:
        return "These are index numbers, so the paper's rule, a test of parity, says nothing."
    rest = f"; {_are(tally[NOT_INTEGRATED])} neither" if tally[NOT_INTEGRATED] else ""
    standing = [state for state in (INTEGRATED, CONVERGING) if found.counts[state].stands]
    passed = [state for state in (INTEGRATED, CONVERGING) if tally[state]]
    check = ""
    if passed and standing == passed:
        check = " Random walks would not give that."
    elif standing:
        check = f" Only the {standing[0]} ones are more than random walks would give."
    elif passed:
        check = " Random walks could give as much."
    return (
        f"{_ANSWERS[found.answer]} {among}, {_are(tally[INTEGRATED])} integrated with "
        f"{sample.benchmark} and {_are(tally[CONVERGING])} converging to it{rest}.{check}"
    )


def rules(result: Classification, sample: Sample, params: Parameters) -> str:
    """Set the verdicts beside those of the paper's tables and of the conventional test."""
    if result.indices:
        return ""
    table = result.to_frame().dropna(subset="state")
    paper, moved = counts(table["paper_state"]), (table["state"] != table["paper_state"]).sum()
    text = "These verdicts rest on the paper's tables of critical values"
    if params.rule == "calibrated" and not moved:
        text = "The paper's rule, with its printed critical values, gives the same verdicts"
    elif params.rule == "calibrated":
        text = (
            f"The paper's own rule would find {paper[INTEGRATED]:,} integrated and "
            f"{paper[CONVERGING]:,} converging; it differs on {count(moved, sample.noun)}"
        )
    length = "" if len(sample.gaps) == LENGTH else f" (its tables are for {LENGTH} periods)"
    return (
        f"{text}{length}. A plain unit-root test against parity would pass "
        f"{table['conventional'].sum():,} ([[table-shares]])."
    )


def skipped(result: Classification) -> str:
    """Give the reason for each market that has no state, or a doubtful fit."""
    notes = result.to_frame()["note"]
    return " ".join(
        f"Not classified: {note}" if name in result.skipped else f"{name}: {note}"
        for name, note in notes[notes != ""].items()
    )


def integrated(result: Classification, sample: Sample, placebo: Placebo | None = None) -> str:
    """Say how fast the integrated markets return to parity."""
    found, table = _headline(result, sample, placebo).counts[INTEGRATED], result.to_frame()
    text = []
    if found.stands:
        lives = span(table.loc[list(found.names), "half_life"], partial(number, decimals=1))
        label = "Tied by a steady ratio" if result.indices else "Integrated"
        text.append(
            f"{label}: {listing(found.names, 8)}. Half of a deviation is gone in {lives} "
            f"{sample.unit}s ([[table-routes]])."
        )
    elif found.names:
        text.append(_by_chance(found, "tied" if result.indices else INTEGRATED, sample))
    if len(distant := table.index[table["in_form_only"].fillna(False)]):
        text.append(f"The paper's rule also passes {listing(distant)}, although not at parity.")
    return " ".join(text)


def converging(result: Classification, sample: Sample, placebo: Placebo | None = None) -> str:
    """Say from where, and how fast, the converging markets move."""
    found = _headline(result, sample, placebo).counts[CONVERGING]
    if result.indices:
        return ""
    if not found.names:
        return f"No {sample.noun} shows a subsiding trend."
    if not found.stands:
        return _by_chance(found, CONVERGING, sample)
    table = result.to_frame().loc[list(found.names)]
    return (
        f"Converging: {listing(table.index, 4)}; random walks give {_about(found)}. From below: "
        f"{(table['direction'] == 'upward').sum():,}. Starting gaps of "
        f"{span(table['starting_gap'].abs(), percent)} close by "
        f"{span(table['speed'], lambda speed: percent(speed, 1))} a {sample.unit} "
        "([[table-converging]])."
    )


def apart(result: Classification, sample: Sample, placebo: Placebo | None = None) -> str:
    """Tell lasting gaps from those that grow, and from those that may wander."""
    found, rest = _headline(result, sample, placebo), counts(result.states)[NOT_INTEGRATED]
    if not rest or result.indices:
        return ""
    parts = []
    for kind, words in ((LASTING, "at a constant gap"), (DIVERGING, "diverging")):
        some = found.counts[kind]
        named = f": {listing(some.names)}" if len(some.names) <= 3 else ", more than by chance"
        if not some.stands:
            named = f", which may be chance ({_about(some)} expected)" if some.names else ""
        parts.append(f"{_are(len(some.names))} {words}{named}")
        rest -= len(some.names)
    wandering = f" For {rest:,}, a wandering gap is not ruled out." if rest else ""
    return f"Of those not integrated, {'; '.join(parts)} ([[table-routes]]).{wandering}"


def breaks(result: Classification, sample: Sample) -> str:
    """Say whether the break window stands out, and what the breaks did to the gaps."""
    if not sample.window:
        return ""
    found = conclusions.breaks(result, sample)
    text = f"The gap jumps inside the break window in {count(found.jumps, sample.noun)}"
    if found.placebos:
        text += f", against {span(pd.Series(found.placebos), str)} in the same part of other years"
    text += ": the window stands out." if found.stands else ": the window does not stand out."
    if not found.effects:
        return text
    effects = listing(f"{_EFFECTS[effect]} in {n:,}" for effect, n in found.effects.items())
    return f"{text} Where the accepted model has a break, the observed gap {effects}."


def recorded(result: Classification, spread: Dispersion | None) -> dict[str, float]:
    """Return the headline numbers."""
    metrics: dict[str, float] = {s.replace(" ", "_"): n for s, n in counts(result.states).items()}
    metrics["converging_by_paper_tables"] = counts(result.paper_states)[CONVERGING]
    metrics["diverging"] = int(result.to_frame()["diverging"].sum())
    if spread is not None:
        metrics["dispersion_ratio"] = spread.late[ALL] / spread.early[ALL]
        metrics["dispersion_pvalue"] = spread.pvalue
    return metrics
