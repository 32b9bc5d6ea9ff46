"""The tables that results make themselves."""

from collections.abc import Mapping

import numpy as np

from oneprice.convergence import AgainstChance, Classification, CriticalValues, Dispersion
from oneprice.convergence.placebo import Placebo
from oneprice.core.errors import listing
from oneprice.report.exhibits import Table
from oneprice.studies.convergence.sample import Sample

__all__ = [
    "chance",
    "converging",
    "critical_values",
    "dispersion",
    "estimates",
    "false_verdicts",
    "remarks",
    "routes",
    "sensitivity",
    "shares",
]

_UNFOLDED_ROWS = 20


def shares(result: Classification, sample: Sample, printed: Mapping[str, float]) -> Table:
    """Show the share in each state, by rule."""
    beside = {"Published, on other data (1994-2000)": printed}
    return Table.of(result.table("shares", noun=sample.noun, beside=beside))


def chance(result: Classification, found: AgainstChance, sample: Sample) -> Table:
    """Show each count beside the placebo's."""
    return Table.of(found.table(noun=sample.noun))


def false_verdicts(placebo: Placebo, sample: Sample) -> Table:
    """Show how often each rule errs."""
    return Table.of(placebo.table(sample.noun), simulated=True)


def estimates(result: Classification, sample: Sample) -> Table:
    """Show each market's accepted model: the paper's table 1."""
    return Table.of(result.table("estimates", noun=sample.noun), folded=True)


def routes(result: Classification, sample: Sample) -> Table:
    """Show how each market came to its state."""
    return Table.of(result.table("routes", noun=sample.noun), folded=True)


def remarks(result: Classification, sample: Sample) -> Table | None:
    """Give the reason for each market that has no state, or a doubtful fit."""
    frame = result.table("remarks", noun=sample.noun)
    return None if frame.empty else Table.of(frame, folded=True)


def converging(result: Classification, sample: Sample) -> Table | None:
    """Show where the converging markets began, and how fast they move."""
    frame = result.table("converging", noun=sample.noun)
    return None if frame.empty else Table.of(frame, folded=len(frame) > _UNFOLDED_ROWS)


def dispersion(spread: Dispersion, rest: Dispersion | None, sample: Sample) -> Table:
    """Show the spread at both ends of the sample, and that of the `rest` beside the remote."""
    table = Table.of(spread.table(rest, "less the remote", noun=sample.noun), folded=True)
    table.note += f" Remote: {listing(sample.remote, 10)}." if rest else ""
    return table


def critical_values(
    tables: CriticalValues, printed: Mapping[str, np.ndarray], *, with_break: bool
) -> Table:
    """Show the paper's table A1 or A2: our values, each above the printed one."""
    return Table.of(tables.table("a2" if with_break else "a1", printed), simulated=True)


def sensitivity(tables: CriticalValues) -> Table:
    """Show how τNL depends on what the paper does not say."""
    return Table.of(tables.table("sensitivity"), simulated=True)
