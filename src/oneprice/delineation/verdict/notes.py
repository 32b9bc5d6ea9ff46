"""The warnings that belong with a verdict."""

import math
from collections.abc import Iterator

from oneprice.core.errors import listing
from oneprice.core.formats import count, percent
from oneprice.core.samples import FEW_OBSERVATIONS, short_sample_notes
from oneprice.delineation.verdict.pairs import MANY_PAIRS, TABULATED_UNCHECKED
from oneprice.delineation.verdict.results import LIMITS, Delineation
from oneprice.delineation.verdict.sample import Gaps
from oneprice.delineation.verdict.systems import MOST_OF_A_SIZE


def sample_warnings(found: Delineation, gaps: Gaps) -> Iterator[str]:
    """Say what was too short, or was left out."""
    nobs, places = found.pairs["nobs"], found.places
    if shortness := short_sample_notes(nobs.max()):
        yield from shortness
    elif short := int((nobs < FEW_OBSERVATIONS).sum()):
        yield f"Under {FEW_OBSERVATIONS} observations, too few to rely on: {count(short, 'pair')}."
    if len(found.spikes):
        where = listing(f"{row.place} in {row.period}" for row in found.spikes.itertuples())
        yield (
            f"Left out as likely typing errors: {count(len(found.spikes), 'price')} ({where}). "
            "spikes='keep' keeps them."
        )
    if gaps == "longest" and (places["present"] < 1).any():
        yield (
            f"Each pair is tested on its longest unbroken stretch, typically {nobs.median():,.0f} "
            f"of {len(found.periods):,} periods. gaps='all' uses every price."
        )
    if found.uncounted:
        yield (
            f"Not counted as markets, having too few usable prices: {listing(found.uncounted)}. "
            ".places has the reasons."
        )


def evidence_warnings(found: Delineation, checks: bool) -> Iterator[str]:
    """Say what else could explain the links, and what speaks against the grouping."""
    if found.lockstep:
        groups = "; ".join(listing(group, 4) for group in found.lockstep[:3])
        yield (
            f"Prices move in lockstep in {groups}{' and elsewhere' * (len(found.lockstep) > 3)}. "
            "Such places count as one market, but prices that are regulated, or copied from one "
            "source, do so with no trade between them."
        )
    if not math.isnan(found.shared_rise):
        yield (
            f"Inflation or a common cost could explain the links: the prices rose together by "
            f"{percent(math.expm1(found.shared_rise))}. Deflate them, or pass it in factors."
        )
    if len(found.placebo):
        yield (
            f"The test of a single pair links {percent(found.placebo['linked'].mean())} of "
            f"{count(len(found.placebo), 'placebo pair')} with an unrelated good."
        )
    if chains := len(found.contradictions):
        yield f"Unlinked, yet chained through a third place: {count(chains, 'pair')}."
    if len(found.pairs) > (most := MANY_PAIRS if checks else TABULATED_UNCHECKED):
        yield f"ADF and KPSS are shown for the {most:,} tightest pairs; no verdict uses them."
    if (found.subsystems["possible"] > MOST_OF_A_SIZE).any():
        yield f"Subsystems were too many to enumerate, so {MOST_OF_A_SIZE} of a size were sampled."
    yield LIMITS
