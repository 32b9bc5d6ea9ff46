"""What the exhibits of the grouping say, in words built from the results."""

from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.core.half_lives import period_unit
from oneprice.delineation.verdict.evidence import INTEGRATED, STATIONARY, UNCLEAR, UNTESTED
from oneprice.delineation.verdict.pairs import SAME
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.systems import MOST_OF_A_SIZE
from oneprice.delineation.verdict.wording import period_name
from oneprice.studies.delineation.opening import failing_latest_window
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.delineation.verdicts import names

CANNOT_SHOW = (
    "Price tests show that prices move together, not why. A cost or a demand that places share "
    "can tie their prices with no trade between them, and no price test shows whether a "
    "monopolist could profit by a price rise."
)
_GAP_RULES = {
    "all": "each pair is tested on all the periods that it shares, allowing for the time between",
    "longest": "each pair is tested on its longest stretch without a missing price",
    "close": "each pair is tested on all the periods that it shares, as if they were consecutive",
}


def data(sample: Sample, params: Parameters) -> str:
    """Say what is tested, and what was done to it."""
    logs = sample.logs
    first, last = (period_name(logs.index[end]) for end in (0, -1))
    text = [
        f"The sample is {names(list(logs), 10)}, from {first} to {last}: "
        f"{count(len(logs), period_unit(logs.index))} ([[figure-prices]]). "
        "The tests are on log prices" + (", deflated." if sample.deflated else ", not deflated.")
    ]
    if sample.converted:
        text.append(f"Prices in {names(sample.converted)} are converted to the common currency.")
    if sample.inputs is not None:
        text.append(f"What the prices owe to {listing(sample.inputs)} does not count as a link.")
    if missing := int(logs.isna().sum().sum()):
        text.append(
            f"Of {logs.size:,} prices {missing:,} are missing. Nothing is filled in: "
            f"{_GAP_RULES[params.gaps]}."
        )
    if sample.incomparable:
        text.append(f"No claim is made about absolute convergence, since {sample.incomparable}.")
    return " ".join(text)


def cannot_show(sample: Sample) -> str:
    """Say what the tests cannot show, and what would narrow that."""
    return CANNOT_SHOW + (" No input price was taken out here." if sample.inputs is None else "")


def evidence(found: Delineation, sample: Sample) -> str:
    """Read the table of pairs."""
    pairs, text = found.pairs, ["[[table-pairs]] has the tests and [[table-reasons]] the reasons."]
    if len(inside := pairs[pairs["verdict"] == SAME].dropna(subset="adf")):
        stationary, wandering = ((inside[p] <= 0.05).sum() for p in ("adf_pvalue", "kpss_pvalue"))
        text.append(
            f"Of Haldrup's two tests, each at 5%, ADF finds {stationary:,} of the {len(inside):,} "
            f"gaps within a market stationary, and KPSS rejects that for {wandering:,}. KPSS "
            "rejects a slow or shifted gap too often to count against a link."
        )
    if chains := len(found.contradictions):
        text.append(
            "If two gaps are stationary so is their sum, so links ought to carry over. For "
            f"{count(chains, 'pair')} they do not ([[table-contradictions]]): there one of the "
            "three tests is wrong, most often for want of power."
        )
    return " ".join([*text, *(note for note in found.notes if note.startswith("Under"))])


def orders(found: Delineation, level: float) -> str:
    """Read the orders of integration."""
    words = {INTEGRATED: "integrated", STATIONARY: "stationary", UNCLEAR: "unclear"}
    tally = found.places["order"].value_counts()
    parts = [
        f"{tally[order]} {word}"
        for order, word in (words | {UNTESTED: UNTESTED}).items()
        if order in tally
    ]
    text = (
        "Prices in one market must be integrated of the same order. ADF and KPSS together find "
        f"{listing(parts)}, of {len(found.places)} ([[table-orders]])."
    )
    if doubtful := list(found.places.index[found.places["changes_pvalue"] > level]):
        text += (
            f" For {names(doubtful, 4)} a unit root in the changes is not rejected either, "
            "which in a short sample is more likely a want of power than a second unit root."
        )
    return text


def subsystems(found: Delineation) -> str:
    """Say how far the ranks of subsystems agree with the grouping."""
    ranks = found.subsystems.dropna()
    if ranks.empty:
        return ""
    agreeing, full = ((ranks["rank"] == ranks[name]).sum() for name in ("implied_rank", "size"))
    lower = (ranks["rank"] < ranks["implied_rank"]).sum()
    others = {
        "a lower rank in {}": lower,
        "a higher one in {}": len(ranks) - agreeing - lower - full,
        "full rank, as if the prices were stationary, in {}": full,
    }
    text = (
        f"Johansen's test finds the rank that the grouping implies in {agreeing} of "
        f"{count(len(ranks), 'subsystem')} of up to {ranks['size'].max()} places "
        "([[table-subsystems]])."
    )
    if found_too := [words.format(n) for words, n in others.items() if n]:
        text += f" It finds {listing(found_too)}."
    if (ranks["possible"] > MOST_OF_A_SIZE).any():
        text += " The subsystems are too many to enumerate, so they are a random sample."
    return text


def stability(found: Delineation) -> str:
    """Say how the grouping moves over windows and lags."""
    counts = []
    for kind, noun in (("window", "rolling window"), ("lags", "other lag choice")):
        if kind in found.stability.index:
            agreement = found.stability.loc[kind, "agreement"]
            counts.append(f"{int((agreement == 1).sum())} of {count(len(agreement), noun)}")
    if not counts:
        return ""
    text = f"The same grouping comes back in {listing(counts)} ([[figure-stability]])."
    if latest := failing_latest_window(found):
        text += f" It does not in the latest window, {latest}."
    return text
