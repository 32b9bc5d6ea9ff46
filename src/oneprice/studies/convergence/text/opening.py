"""The answer and the findings."""

from collections.abc import Sequence

from oneprice.convergence import Classification, Dispersion
from oneprice.convergence.classification import counts
from oneprice.convergence.dispersion import ALL, LEAST_FOR_BETA
from oneprice.convergence.placebo import ANYWHERE, DIVERGING, LASTING, AgainstChance, Count, Placebo
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED
from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span, percent
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.convergence.text.phrases import are, change
from oneprice.studies.phrases import from_to

_ANSWERS = {
    "one market": "These places behave as one market.",
    "becoming one": "These places are becoming one market.",
    "mostly one": "Most of these places are part of one market, or on their way to it.",
    "tied": "These prices are tied together, but lasting gaps keep them from being one price.",
    "mostly tied": "Most of these prices are tied together, but lasting gaps keep them apart.",
    "not shown": "These places are not shown to form one market.",
}
_TRENDS = {
    "falls": "fell (σ-convergence)",
    "rises": "rose (σ-divergence)",
    "none": "did not change significantly",
}


def scope(result: Classification, sample: Sample, title: str) -> str:
    """Name the prices that were classified, and their years."""
    places = f": {count(len(result.fits), sample.noun)}" * (f" {len(result.fits)} " not in title)
    return f"{title.rstrip('.')}{places}, {date_span(result.gaps.index)}"


def answer(result: Classification, found: AgainstChance, sample: Sample) -> str:
    """Give the verdict, with its placebo."""
    tally, among = result.counts, f"Of {count(found.markets, sample.noun)}"
    benchmark = sample.benchmark if len(sample.benchmark.split()) <= 6 else "the benchmark"
    if result.indices and result.rule == "calibrated":
        chance = "" if found.counts[INTEGRATED].stands else ", which may be chance"
        return (
            f"These are index numbers, which cannot show whether prices are equal. {among}, "
            f"{are(tally[INTEGRATED])} tied to {benchmark} by a steady ratio{chance}."
        )
    if result.indices:
        return "These are index numbers, so the paper's rule, a test of parity, says nothing."
    rest = f"; {are(tally[NOT_INTEGRATED])} neither" if tally[NOT_INTEGRATED] else ""
    standing = [state for state in (INTEGRATED, CONVERGING) if found.counts[state].stands]
    passed = [state for state in (INTEGRATED, CONVERGING) if tally[state]]
    check = ""
    if passed and standing == passed:
        check = " Chance would not give that."
    elif standing:
        check = f" Only the {standing[0]} ones are more than chance would give."
    elif passed:
        check = " Chance could give as much."
    return (
        f"{_ANSWERS[found.answer]} {among}, {are(tally[INTEGRATED])} integrated with "
        f"{benchmark} and {are(tally[CONVERGING])} converging to it{rest}.{check}"
    )


def findings(
    result: Classification,
    found: AgainstChance,
    placebo: Placebo,
    dispersion: Dispersion | None,
    sample: Sample,
) -> list[str]:
    """Return the findings; one that does not arise is empty."""
    by_state = [part(result, found, sample) for part in (converging, integrated, apart)]
    return [*by_state, rules(result, placebo, sample), spread_finding(dispersion)]


def converging(result: Classification, found: AgainstChance, sample: Sample) -> str:
    """Say from where, and how fast, the converging markets move."""
    some = found.counts[CONVERGING]
    if result.indices:
        return ""
    if not some.stands:
        return _passing(some, CONVERGING, sample)
    table = result.to_frame().loc[list(some.names)]
    return (
        f"{_passing(some, CONVERGING, sample)} Starting gaps of "
        f"{from_to(table['starting_gap'].abs(), 0, percent)} close by "
        f"{from_to(table['speed'], 1, percent)} a {sample.unit} "
        "([[table-converging]])."
    )


def integrated(result: Classification, found: AgainstChance, sample: Sample) -> str:
    """Say how fast the integrated markets return to parity."""
    some = found.counts[INTEGRATED]
    text = _passing(some, "tied" if result.indices else INTEGRATED, sample)
    if not some.stands:
        return text
    lives = from_to(result.to_frame().loc[list(some.names), "half_life"], 1)
    return f"{text} Half of a deviation is gone in {lives} {sample.unit}s ([[table-routes]])."


def apart(result: Classification, found: AgainstChance, sample: Sample) -> str:
    """Tell lasting gaps from those that grow, and from those that may wander."""
    if not (rest := result.counts[NOT_INTEGRATED]) or result.indices:
        return ""
    parts = []
    for kind, words in ((LASTING, "at a constant gap"), (DIVERGING, "diverging")):
        some = found.counts[kind]
        doubt = ", more than by chance" if some.stands else ", which may be chance"
        parts.append(f"{are(len(some.names))} {words}{doubt if some.names else ''}")
        rest -= len(some.names)
    wandering = f" For {rest:,}, a wandering gap is not ruled out." if rest else ""
    return f"Of those not integrated, {'; '.join(parts)} ([[table-routes]]).{wandering}"


def rules(result: Classification, placebo: Placebo, sample: Sample) -> str:
    """Set the verdicts beside those of the paper's tables."""
    if result.indices:
        return ""
    table = result.to_frame().dropna(subset="state")
    called = placebo.rates().loc[ANYWHERE, f"Called {CONVERGING}"].map(percent)
    errs = f"calls {called.iloc[-1]} of random walks converging"
    if result.rule == "paper":
        distant = int(table["in_form_only"].sum())
        also = f", and passes {count(distant, sample.noun)} not at parity" if distant else ""
        return f"These verdicts rest on the paper's rule, which {errs}{also}."
    paper = counts(table["paper_state"])
    if (table["state"] == table["paper_state"]).all():
        return "The paper's rule, with its printed critical values, gives the same verdicts."
    return (
        f"The paper's own rule would find {paper[CONVERGING]:,} converging and "
        f"{paper[INTEGRATED]:,} integrated. It {errs}, against {called.iloc[0]} for the "
        "calibrated rule used here ([[table-false-verdicts]])."
    )


def spread_finding(dispersion: Dispersion | None) -> str:
    """Say whether the cross-section as a whole converges."""
    if dispersion is None:
        return ""
    if dispersion.sizes[ALL] < LEAST_FOR_BETA:
        return f"The spread of log prices went {change(dispersion)}; so few series cannot tell."
    return (
        f"The spread of prices {_TRENDS[dispersion.trend]}: in logs, its standard deviation went "
        f"{change(dispersion)} ([[figure-dispersion]])."
    )


def _passing(some: Count, state: str, sample: Sample) -> str:
    """Word a count beside that of the placebo."""
    if not some.names:
        return f"No {sample.noun} is shown to be {state}."
    markets, is_one = count(len(some.names), sample.noun), len(some.names) == 1
    walks = "fewer than 1" if some.by_chance < 0.95 else f"about {some.by_chance:,.0f}"
    if some.stands:
        verb = "is" if is_one else "are"
        return f"{markets} {verb} {state}, where random walks give {walks}{_named(some.names)}."
    verb = "passes" if is_one else "pass"
    return f"{markets} {verb} as {state}, but random walks give {walks}, so this may be chance."


def _named(names: Sequence[str], most_words: int = 10) -> str:
    """List as many names as a finding has room for."""
    lists = (listing(names, most) for most in range(4, 0, -1))
    return next((f": {text}" for text in lists if len(text.split()) <= most_words), "")
