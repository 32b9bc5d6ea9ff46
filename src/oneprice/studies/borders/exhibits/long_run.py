"""The tables of unit-root tests."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from oneprice.borders.pairs import groups
from oneprice.core.formats import count
from oneprice.report import Table
from oneprice.report.plots.borders import SCALE
from oneprice.studies.borders.analysis.fits import Fits
from oneprice.studies.borders.analysis.long_run import Groups, in_years
from oneprice.studies.borders.exhibits.common import ERRORS, about, stacked
from oneprice.studies.frames import from_rows

_MOST_PAIRS_LISTED = 500


def roots(tested: pd.DataFrame, fits: Fits) -> Table | None:
    """Summarise the pairs' roots by group: the paper's table 14."""
    if tested.empty:
        return None
    rows: dict[str, dict] = {}
    for name, mask in groups(tested).items():
        inside = tested[mask]
        rows[name] = {("", "Pairs"): len(inside), ("", "Reject at 5%"): inside["rejects"].mean()}
        for column, title in (("root", "As estimated"), ("corrected_root", "Corrected")):
            values = inside[column].mean(), inside[column].std(), in_years(inside, column)
            rows[name] |= zip(
                [(title, h) for h in ("Root", "S.d.", "Half-life")], values, strict=True
            )
    draws = tested.attrs["replications"]
    return Table(
        **about(fits.panel, "roots"),
        frame=from_rows(rows, "Pairs of places"),
        caption="Autoregressive roots of the pairs' relative prices",
        note=f"With a constant and up to {count(int(tested['lags'].max()), 'lag')}, in steps of "
        f"{count(tested.attrs['step'], 'period')}. The correction is Kendall's; half-lives are in "
        f"years. Rejections are by {f'{draws} draws of a wild bootstrap' if draws else 'a table'}. "
        f"{' '.join(tested.attrs['notes'])}",
        formats={"Reject at 5%": "%", "Half-life": 2},
    )


def each_pair(tested: pd.DataFrame, fits: Fits) -> Table:
    """List the pairs, the most dispersed first."""
    table = fits.pairs().nlargest(_MOST_PAIRS_LISTED, "dispersion")
    tests, whole = tested.reindex(table.index), len(table) == len(fits.pairs())
    columns = {
        "First": table["first"].astype(str),
        "Second": table["second"].astype(str),
        **({"km": table["distance"]} if "distance" in table else {}),
        "Dispersion": SCALE * table["dispersion"],
        "Corrected root": tests["corrected_root"],
        "Half-life": tests["half_life"] * tested.attrs["years"],
        "τ": tests["t"],
        "Rejects at 5%": tests["rejects"],
    }
    return Table(
        name="pairs",
        frame=pd.DataFrame(columns),
        caption="Each pair of places" if whole else f"The {len(table)} most dispersed pairs",
        note="Dispersion is times 1,000, and half-lives are in years. A dash is a pair with too "
        "few periods for the test, or whose price gap never moves.",
        formats={"km": 0, "Corrected root": 3},
        decimals=2,
    )


def root_regressions(tested: pd.DataFrame, fits: Fits) -> Table | None:
    """Regress the pairs' roots on distance and borders: the paper's table 15."""
    if not (found := fits.numbered(tested, "root")):
        return None
    return Table(
        **about(fits.panel, "root-regressions"),
        **stacked({(f"({n})",): fit for n, fit in found.items()}, "Specification"),
        caption="Regressions of the pairs' roots",
        note=f"A negative coefficient means faster reversion. {ERRORS}",
    )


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
