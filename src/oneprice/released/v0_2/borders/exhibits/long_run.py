"""The tables of unit-root tests."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from oneprice.borders.pair_frames import pairs_table, roots_table
from oneprice.core.frames import from_rows
from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.released.v0_2.borders.analysis.long_run import Groups
from oneprice.released.v0_2.borders.exhibits.common import regression_table
from oneprice.report import Table
from oneprice.studies.borders.exhibits.common import about


def roots(tested: pd.DataFrame, fits: Fits) -> Table | None:
    """Summarise the pairs' roots by group: the paper's table 14."""
    return None if tested.empty else Table.of(roots_table(tested), **about(fits.panel, "roots"))


def each_pair(tested: pd.DataFrame, fits: Fits) -> Table:
    """List the pairs, the most dispersed first."""
    return Table.of(pairs_table(tested, fits.pairs()))


def root_regressions(tested: pd.DataFrame, fits: Fits) -> Table | None:
    """Regress the pairs' roots on distance and borders: the paper's table 15."""
    named = "root-regressions", "Regressions of the pairs' roots"
    found, note = fits.numbered(tested, "root"), "A negative coefficient means faster reversion."
    return regression_table(fits.panel, *named, found, "specification", note=note)


def panels(found: Groups, **changes: Any) -> Table | None:
    """Tabulate the panel tests by group (the paper's tables 16 and 17); `changes` are fields."""
    if not found.tested:
        return None
    rows = {}
    for position, title in enumerate(("Levin-Lin", "Im-Pesaran-Shin")):
        for name, group in found.tested.items():
            test = group.resampled[position]
            rows[title, name] = {
                ("", "N"): group.block.shape[1],
                ("", "T"): len(group.block),
                ("", "Root"): test.root,
                ("Corrected", "Root"): test.corrected_root,
                ("Corrected", "Half-life"): test.half_life * group.years_a_step,
                ("Statistic", "t"): test.statistic,
                ("Statistic", "z"): test.asymptotic_statistic,
                ("p", "Resampled"): test.pvalue,
                ("p", "Wild"): group.wild[position].pvalue,
                ("p", "Normal"): test.asymptotic_pvalue,
            }
    first = next(iter(found.tested.values())).wild[0]
    note = (
        "N series of T periods: the group's largest block without holes. The first row is the "
        f"{first.method}, with {first.replications:,} replications. Roots are corrected by "
        "Nickell's formula or by Kendall's; half-lives are in years. z is t standardised, and its "
        "normal p-value assumes independent series. Resampling periods, as the paper does, rejects "
        "too often when volatility falls, so the findings use the wild bootstrap."
    )
    fields: dict[str, Any] = {
        "name": "panels",
        "caption": "Panel tests of prices relative to base places",
    }
    formats: dict[Hashable, Any] = dict.fromkeys(["Resampled", "Wild", "Normal"], "p")
    return Table(
        **fields | changes,
        frame=from_rows(rows, "Test", "Group"),
        note=note + "".join(f" Not run, {name}: {why}" for name, why in found.refused.items()),
        formats=formats | {"t": 2, "z": 2, "Half-life": 1},
    )


def parity(found: Groups) -> Table | None:
    """Tabulate the panel tests of the real exchange rates that come with the stand-in."""
    caption = "Panel tests of plm's quarterly real exchange rates, the one table of observed data"
    return panels(found, name="parity", caption=caption, simulated=False)
