"""A paragraph for each section on the data and the grouping."""

from collections.abc import Hashable

from oneprice.core.errors import listing
from oneprice.core.formats import count, date_span
from oneprice.core.half_lives import period_unit
from oneprice.delineation import Delineation
from oneprice.delineation.verdict.evidence import INTEGRATED, STATIONARY
from oneprice.delineation.verdict.pairs import CONFLICTING, SAME, SEPARATE, TOO_LITTLE
from oneprice.delineation.verdict.wording import names
from oneprice.moved import retired_names
from oneprice.studies.delineation.sample import Sample

_MOST_NAMED = 10
_GAP_RULES = {
    "all": "all the periods that it shares, allowing for the time between",
    "longest": "its longest stretch without a missing price",
    "close": "all the periods that it shares, as if they were consecutive",
}


def data(sample: Sample, gaps: str) -> str:
    """Say what is tested, and what was done to it."""
    logs = sample.logs
    places = names(list(logs), _MOST_NAMED) if logs.shape[1] <= _MOST_NAMED else ""
    deflated = ", deflated" if sample.deflated else ", not deflated"
    text = [
        f"The sample is {places or count(logs.shape[1], 'place')}, from {date_span(logs.index)}: "
        f"{count(len(logs), period_unit(logs.index))} ([[figure-prices]]). "
        f"The tests are on log prices{deflated if sample.inflation is None else ''}."
    ]
    if sample.converted:
        text.append(f"Prices in {names(sample.converted)} are converted to the common currency.")
    if sample.inputs is not None:
        text.append(f"What the prices owe to {listing(sample.inputs)} does not count as a link.")
    if missing := int(logs.isna().sum().sum()):
        text.append(
            f"Of {logs.size:,} prices {missing:,} are missing. Nothing is filled in: each pair is "
            f"tested on {_GAP_RULES[gaps]}."
        )
    if sample.incomparable:
        text.append(f"No claim is made about absolute convergence, since {sample.incomparable}.")
    return " ".join(text)


def verdicts(found: Delineation, figure: str = "matrix") -> str:
    """Count the verdicts, and say what is left of the grouping if no conflict is tolerated."""
    words = {SAME: "in the same market", CONFLICTING: "with conflicting evidence"}
    words |= {TOO_LITTLE: "with too little data", SEPARATE: "separate"}
    parts = listing(f"{n:,} {words[verdict]}" for verdict, n in found.tally.items() if n)
    text = f"Of {count(len(found.pairs), 'pair')} of places: {parts}"
    text += f" ([[figure-{figure}]])." if figure else "."
    if found.strict_markets == found.markets:
        return text
    cores = listing((f"{{{names(m, 5)}}}" for m in found.strict_markets if len(m) > 1), 4)
    left = f"what remains is {cores}" if cores else "no group remains"
    return f"{text} If every pair in a market must be free of conflict, {left}."


def _leader(found: Delineation, market: list[Hashable], which: str) -> str:
    places = found.places.loc[market]
    pvalues, hopeful = places["adjustment_pvalue"], list(places.index[places["leads_at_first"]])
    if hopeful and hopeful[0] in found.leaders:
        return f"{hopeful[0]} leads {which}: its price alone shows no response to gaps"
    if hopeful:
        return f"No price clearly leads {which}: {hopeful[0]} does only with some numbers of lags"
    if pvalues.isna().any():
        return f"No leader can be sought in {which}: periods are few, or a price is a copy"
    if still := list(pvalues.index[pvalues > found.level]):
        return f"No single price leads {which}: {names(still, 4)} show no clear response to gaps"
    return f"No price leads {which}: each responds to the gaps"


def leaders(found: Delineation) -> str:
    """Name the price leaders of the first three markets, or say why there is none."""
    shared = [market for market in found.markets if len(market) > 1]
    sentences = [
        _leader(found, market, "the market" if len(shared) == 1 else f"{{{names(market, 3)}}}")
        for market in shared[:3]
    ]
    return f"{'. '.join(sentences)} ([[table-markets]])." if sentences else ""


def pairs(found: Delineation) -> str:
    """Say what Haldrup's own tests make of the pairs, and where links do not carry over."""
    text = [note for note in found.notes if note.startswith("Under")]
    if len(inside := found.pairs[found.pairs["verdict"] == SAME].dropna(subset="adf")):
        stationary, wandering = ((inside[p] <= 0.05).sum() for p in ("adf_pvalue", "kpss_pvalue"))
        text.append(
            f"At 5%, ADF finds {stationary:,} of the {len(inside):,} gaps within a market "
            f"stationary, and KPSS rejects that for {wandering:,}. KPSS rejects a slow or shifted "
            "gap too often to count against a link."
        )
    if chains := len(found.contradictions):
        text.append(
            f"Links ought to carry over through a third place. For {count(chains, 'pair')} they do "
            "not: there one of the three tests is wrong, most often for want of power."
        )
    return " ".join(text)


def orders(found: Delineation) -> str:
    """Read the orders of integration."""
    tally = found.places["order"].value_counts()
    tally = tally.rename({INTEGRATED: "integrated", STATIONARY: "stationary"})
    text = (
        "Prices in one market must be integrated of the same order. ADF and KPSS together find "
        f"{listing(f'{n} {order}' for order, n in tally.items())}."
    )
    if doubtful := list(found.places.index[found.places["changes_pvalue"] > found.level]):
        text += (
            f" For {names(doubtful, 4)} a unit root in the changes is not rejected either, "
            "which in a short sample is more likely a want of power than a second unit root."
        )
    return text


def subsystems(found: Delineation) -> str:
    """Say how far the ranks of subsystems agree with the grouping."""
    if (ranks := found.subsystems.dropna()).empty:
        return ""
    agreeing, full = ((ranks["rank"] == ranks[name]).sum() for name in ("implied_rank", "size"))
    text = (
        f"Johansen's test finds the rank that the grouping implies in {agreeing} of "
        f"{count(len(ranks), 'subsystem')} of up to {ranks['size'].max()} places "
        "([[table-subsystems]])."
    )
    return f"{text} In {full} the prices themselves look stationary." if full else text


def products(found: Delineation) -> str:
    """Count the links within a product and across products."""
    alike = [first.split(",")[0] == second.split(",")[0] for first, second in found.pairs.index]
    counts = {
        same: f"{group['linked'].sum()} of {len(group)} pairs are linked and "
        f"{(group['verdict'] == SAME).sum()} share a market"
        for same, group in found.pairs.groupby(alike)
    }
    return (
        f"With a series for each product in each region, within a product {counts[True]}; across "
        f"products, {counts[False]}. Both are refined from crude oil, so that common cost can link "
        "them with no buyer switching: a warning against reading any link as substitution."
    )


__getattr__ = retired_names(__name__)
