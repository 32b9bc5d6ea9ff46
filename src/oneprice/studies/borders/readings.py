"""What the unit-root tests and the simulated panel say, in words built from the results."""

import numpy as np
import pandas as pd

from oneprice.borders.regression_results import LN_DISTANCE
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import estimates, long_run
from oneprice.studies.borders.estimates import ALL_PAIRS
from oneprice.studies.borders.recovery import DRAWS, recovery
from oneprice.studies.borders.reversion_findings import reversion
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import cite
from oneprice.studies.borders.spans import date


def pair_roots(panel: Panel) -> str:
    """Read the pairs' own tests."""
    if (table := long_run.roots(panel)).empty:
        return "No pair has a moving price gap with a run long enough for a unit-root test."
    root = table["corrected_root"].mean()
    years = long_run.in_years(panel, root)
    speed = f"{number(years, 1)} years" if years >= 1 else f"{number(12 * years, 1)} months"
    if table["rejects"].mean() >= 0.5 and np.isfinite(years):
        implied = f"implies a half-life of {speed}"
    else:
        implied = "gives no reliable half-life while most pairs may be random walks"
    return (
        f"Tested one at a time, {rejecting(table)} reject a unit root at 5% "
        f"({cite(panel, 'roots')}). The {'mean ' if len(table) > 1 else ''}corrected root, "
        f"{number(root)}, {implied}."
    )


def rejecting(table: pd.DataFrame) -> str:
    """Count the pairs that reject a unit root."""
    return f"{table['rejects'].sum():,} of {count(len(table), 'pair')}"


def panel_tests(panel: Panel) -> str:
    """Say in which groups gaps are shown to close, or which check a rejection fails."""
    if not (found := reversion(panel)):
        return f"The panel tests were not run. {next(iter(long_run.panels(panel)[1].values()), '')}"
    table = cite(panel, "panels")
    if closing := [name for name, group in found.items() if group.closes]:
        where = listing(f"“{name}”" for name in closing)
        return (
            f"Both panel tests reject a unit root for {where}, by a bootstrap that allows for "
            f"changing volatility, so some of those gaps close ({table})."
        )
    text = f"Allowing for changing volatility, price gaps are not shown to close ({table})."
    if fragile := [name for name, group in found.items() if group.rejects]:
        name = min(fragile, key=lambda name: (len(found[name].fails), name))
        checks = {
            "demeaning": "with their common movement left in",
            "turbulence": f"without the turbulence of {found[name].spell}",
            "many groups": f"allowing for the {len(found)} groups tried",
        }
        fails = ", nor ".join(checks[check] for check in found[name].fails)
        text += f" Both panel tests reject a unit root for “{name}”, but not {fails}."
    return text


def panel_sample(panel: Panel) -> str:
    """Say what the panel of all series is made of, and what it leaves out."""
    if (group := long_run.panels(panel)[0].get(ALL_PAIRS)) is None:
        return ""
    text = (
        f"The panels hold prices relative to {listing(long_run.bases(panel), 4)}. That of all "
        f"series runs from {date(group.block.index[0])} to {date(group.block.index[-1])}."
    )
    places = long_run.base_pairs(panel)["place"].iloc[group.dropped]
    series = count(len(places), "series", "series")
    lost = f" Left out for gaps or for never moving: {series}, of {listing(places.unique(), 8)}."
    return text + lost * bool(group.dropped)


def simulation(panel: Panel | None, data: StudyData) -> str:
    """Say what the simulated panel is."""
    if panel is None:
        return "This check of the methods does not depend on your data, and is not run here."
    where = "The stand-in above is" if data.simulated else "Everything in this part comes from"
    return (
        f"{where} a simulated panel with the paper's layout: {panel.logs.shape[1]} regions, "
        f"{count(len(estimates.pairs(panel)), 'pair')}, {len(panel.goods) - 1} kinds of good. Its "
        "log prices are random walks, correlated so as to have the border effects of the paper's "
        "tables B and C. It shows how the methods behave when the truth is known, and is no "
        "evidence about any country."
    )


def planted(panel: Panel | None) -> str:
    """Say how near the estimates come to the planted effects, and how honest their errors are."""
    if panel is None:
        return ""
    borders = recovery(panel.params.seed).drop(index=LN_DISTANCE, level=1)
    miss = np.ceil(100 * (borders["mean"] / borders["planted"] - 1).abs().max()) / 100
    white, dyadic = (
        borders[["white_error", "dyadic_error"]].rdiv(borders["deviation"], axis=0).median()
    )
    return (
        f"Over {DRAWS} further draws, each bloc's mean estimate lies within {percent(miss)} of its "
        f"planted border effect ({cite(panel, 'planted')}). But the estimates typically vary "
        f"{number(white, 0)} times as much as White's errors say, and {number(dyadic, 0)} times as "
        "much as the dyadic errors say: all the pairs across a border share one history of its "
        "exchange rate."
    )


def false_alarms(panel: Panel) -> str:
    """Count the rejections on the simulated panel, where each is false."""
    groups, level = long_run.panels(panel)[0].values(), panel.params.level
    resampled = [test for group in groups for test in group.resampled]
    wild = sum(test.rejects(level) for group in groups for test in group.wild)
    return (
        f"Every simulated series has a unit root, so each rejection in {cite(panel, 'panels')} is "
        f"false. Of {len(resampled)} tests, on overlapping groups, the normal approximation "
        f"rejects in {sum(test.asymptotic_pvalue <= level for test in resampled)}, the paper's "
        f"bootstrap in {sum(test.rejects(level) for test in resampled)} and the wild bootstrap in "
        f"{wild}."
    )
