"""The tables of the grouping and its evidence."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.stability import period_name
from oneprice.report.exhibits import Table
from oneprice.studies.delineation.parameters import Parameters

UNFOLDED_ROWS = 25
ADJUSTED = {
    "fdr": "adjusted to hold the false discovery rate among the pairs",
    "holm": "adjusted by Holm's rule for the number of pairs",
    "none": "not adjusted for the number of pairs",
}


def titled(frame: pd.DataFrame, headings: dict[str, Any], *stubs: str) -> pd.DataFrame:
    """Keep some columns under headings in words; a heading may be a pair, for two rows."""
    chosen = frame[list(headings)].rename_axis(list(stubs))
    if not any(isinstance(heading, tuple) for heading in headings.values()):
        return chosen.rename(columns=headings)
    pairs = [h if isinstance(h, tuple) else ("", h) for h in headings.values()]
    return chosen.set_axis(pd.MultiIndex.from_tuples(pairs), axis=1)


def markets(found: Delineation, name: str = "markets") -> Table:
    """Tabulate each place's market, strict group and response to the gaps."""
    strict = {place: n for n, group in enumerate(found.strict_markets, 1) for place in group}
    places = found.places.assign(strict=pd.Series(strict))
    places["role"] = ["leader" if place in found.leaders else "" for place in places.index]
    places = places.sort_values("market", kind="stable").set_index("market", append=True)
    headings = {"strict": "Strict group", "adjustment_pvalue": "No response: p"}
    if places["role"].any():
        headings["role"] = "Role"
    return Table(
        name=name,
        frame=titled(places.swaplevel(), headings, "Market", "Place"),
        caption="The markets and their price leaders",
        note="In a strict group every pair's verdict is “same market”. The p-value is of a "
        "wild-bootstrap test that the place's price does not respond to the gaps in its market; a "
        "leader is the only price that does not.",
        formats={"No response: p": "p"},
        folded=len(places) > UNFOLDED_ROWS,
    )


def pairs(found: Delineation, params: Parameters, name: str = "pairs") -> Table:
    """Tabulate the tests behind each pair's verdict."""
    headings = {"verdict": "Verdict", "nobs": "Periods", "mean_gap": "Mean gap"}
    headings |= {"half_life": "Half-life", "adf": "ADF τ", "link_pvalue": "Link p"}
    headings |= {"kpss": "KPSS", "wander_pvalue": "KPSS p"}
    return Table(
        name=name,
        frame=titled(found.pairs, headings, "First", "Second"),
        caption="The evidence on each pair",
        note="The gap is the first log price less the second, and its half-life is in periods. "
        "A small link p says that the gap has no unit root and that the prices depend on each "
        "other; a small KPSS p says that the gap is not stationary. Both are "
        f"{ADJUSTED[params.adjustment]}.",
        formats={"Link p": "p", "KPSS p": "p", "Half-life": 1, "ADF τ": 2, "KPSS": 2},
        folded=len(found.pairs) > UNFOLDED_ROWS or name != "pairs",
    )


def reasons(found: Delineation) -> Table:
    """Tabulate why each pair got its verdict, and on which periods."""
    frame = found.pairs.copy()
    frame[["start", "end"]] = frame[["start", "end"]].map(period_name, na_action="ignore")
    headings = {"reason": "Why", "start": "From", "end": "To", "lags": "ADF lags"}
    headings |= {"adf_pvalue": "ADF p", "dependence_pvalue": "No dependence: p"}
    headings |= {"correlation": "Correlation"}
    return Table(
        name="reasons",
        frame=titled(frame, headings, "First", "Second"),
        caption="The reason for each verdict, and its unadjusted p-values",
        note="The correlation is between the two prices' own surprises, net of seasons and inputs.",
        formats={"ADF p": "p", "No dependence: p": "p", "ADF lags": 0, "Correlation": 2},
        folded=True,
    )


def contradictions(found: Delineation) -> Table | None:
    """Tabulate the pairs that are chained through a third place but not linked."""
    if found.contradictions.empty:
        return None
    frame = found.contradictions.set_index(["first", "second"]).join(found.pairs["verdict"])
    market = found.places["market"]
    frame["together"] = [market[a] == market[b] for a, b in frame.index]
    headings = {"via": "Both linked to", "verdict": "Own verdict", "together": "In one market"}
    return Table(
        name="contradictions",
        frame=titled(frame, headings, "First", "Second"),
        caption="Contradictions: pairs with no link, although both are linked to a third place",
        folded=len(frame) > UNFOLDED_ROWS // 2,
    )


def orders(found: Delineation) -> Table:
    """Tabulate the tests of each price's order of integration."""
    headings: dict[str, Any] = {"nobs": "Periods", "adf": ("ADF", "τ"), "adf_pvalue": ("ADF", "p")}
    headings |= {"kpss": ("KPSS", "Statistic"), "kpss_pvalue": ("KPSS", "p")}
    headings |= {"changes_pvalue": ("ADF on changes", "p"), "order": "Order"}
    problems = [f"{place}: {why}." for place, why in found.places["problem"].dropna().items()]
    return Table(
        name="orders",
        frame=titled(found.places, headings, "Place"),
        caption="Orders of integration of the log prices",
        note="Levels are tested with a trend, changes with a constant. The order is unclear where "
        "both tests reject, or neither. " + " ".join(problems[:5]).replace("..", "."),
        formats={"p": "p"},
        decimals=2,
        folded=len(found.places) > UNFOLDED_ROWS,
    )


def subsystems(found: Delineation) -> Table | None:
    """Tabulate, by size, how many subsystems have the rank that the grouping implies."""
    ranks = found.subsystems.dropna()
    if ranks.empty:
        return None
    sign = np.sign(ranks["rank"] - ranks["implied_rank"])
    counts = {"Tested": 1, "Lower rank": sign < 0, "As implied": sign == 0, "Higher rank": sign > 0}
    frame = ranks[["size"]].assign(**counts).groupby("size").sum().rename_axis("Places")
    frame.insert(0, "Possible", ranks.groupby("size")["possible"].first())
    return Table(
        name="subsystems",
        frame=frame,
        caption="Johansen's rank in subsystems, against the rank that the grouping implies",
        note="Prices found to be stationary are left out. A higher rank means relations that the "
        "grouping does not have, such as proportional prices; a lower one, that the trace test "
        "misses a link.",
    )


def stability(found: Delineation) -> Table | None:
    """Tabulate the grouping on each window and with each choice of lags."""
    if found.stability.empty:
        return None
    headings = {"markets": "Markets", "linked": "Pairs linked", "agreement": "Grouped as reported"}
    frame = found.stability.rename(index=str.capitalize, level="varied")
    return Table(
        name="stability",
        frame=titled(frame, headings, "Varied", "Setting"),
        caption="The grouping on rolling windows, and with other lags",
        note="Counts and shares cover the places and pairs that could be tested.",
        formats={"Pairs linked": "%", "Grouped as reported": "%"},
        folded=True,
    )
