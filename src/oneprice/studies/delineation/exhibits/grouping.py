"""The tables of the grouping and its evidence."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent, period_name
from oneprice.delineation.verdict.links import WEAK_CORRELATION
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.systems import MOST_OF_A_SIZE
from oneprice.delineation.verdict.ties import (
    CUT_OFF,
    LOOSELY_TIED,
    PARTLY_TIED,
    UNCLEAR_TIE,
    WEAK_TIE,
)
from oneprice.delineation.verdict.wording import lag_words, shift_words, when
from oneprice.report.exhibits import Table
from oneprice.report.plots.delineation.market_map import signed
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.frames import titled

_UNFOLDED_ROWS, _MOST_PAIRS = 30, 300
_TIE = (
    "A place's tie is how closely its price changes follow those of all the others, from 0 (not at "
    "all) to 1 (exactly)."
)
_STANDINGS = {
    CUT_OFF: f"in no market, with a tie shown to be under {WEAK_TIE}",
    LOOSELY_TIED: "moves with the others, but with a typical gap above {gap}",
    PARTLY_TIED: "moves with the others, but is not shown to share a market with any",
    UNCLEAR_TIE: "neither a tie nor its absence is shown",
}
_ADJUSTED = {
    "fdr": "adjusted to hold the false discovery rate among the pairs",
    "holm": "adjusted by Holm's rule for the number of pairs",
    "none": "not adjusted for the number of pairs",
}


def _market_numbers(found: Delineation) -> pd.DataFrame:
    """Return the places that have a market, indexed by its number and in its order."""
    places = found.places[found.places["counted"]].sort_values("market", kind="stable")
    return places.set_index("market", append=True).swaplevel()


def _half_life(periods: float) -> str:
    return "none" if periods == np.inf else number(periods, 1)


def _premium(logs: float) -> str:
    return signed(np.expm1(logs))


def members(found: Delineation, sample: Sample) -> Table:
    """Tabulate who belongs where: a row for each market, and for each way of standing alone."""
    groups = {f"Market {n}": market for n, market in found.shared_markets.items()}
    groups |= {standing.capitalize(): places for standing, places in found.alone.items()}
    groups["Too few prices"] = [*found.uncounted, *sample.dropped]
    ties = found.ties["tie"]
    rows = {
        name: (len(places), ties.reindex(places).median(), _joined(sorted(places, key=str)))
        for name, places in groups.items()
        if places
    }
    meanings = [
        f"{name.capitalize()}: {meaning.format(gap=percent(found.max_gap))}."
        for name, meaning in _STANDINGS.items()
        if name in found.alone
    ]
    if max(found.shared_markets, default=0) > len(found.shared_markets):
        meanings.append("The markets' numbers skip those of places that stand alone.")
    return Table(
        name="members",
        frame=pd.DataFrame(rows.values(), pd.Index(rows, name="Group"), ["Count", "Tie", "Places"]),
        caption="Who belongs where",
        note=" ".join([f"{_TIE} It is given for the group's median place.", *meanings]),
        formats={"Tie": 2},
    )


def _joined(places: list[Any]) -> str:
    return ("; " if any("," in str(place) for place in places) else ", ").join(map(str, places))


def places(found: Delineation, premiums: bool = True) -> Table | None:
    """Tabulate each place's market, its tie to all the others, and its closest partner."""
    frame = found.places[found.places["counted"] | found.places.index.isin(found.ties.index)]
    if frame.empty:
        return None
    frame = frame.join(found.ties.add_prefix("rest_"))
    group = {p: f"Market {n}" for n, market in found.shared_markets.items() for p in market}
    group |= {p: standing.capitalize() for standing, alone in found.alone.items() for p in alone}
    frame["group"] = [group.get(place, "Too few prices") for place in frame.index]
    rank = {name: n for n, name in enumerate(dict.fromkeys([*group.values(), "Too few prices"]))}
    frame = frame.assign(rank=frame["group"].map(rank)).sort_values(["rank", "rest_tie"])
    quoted = as_frame(found.call.data) if found.call else pd.DataFrame()
    frame["last"] = quoted.apply(pd.Series.last_valid_index).map(period_name)
    frame["prices"] = (frame["present"] * len(found.periods)).round().astype(int)
    rest, partner = "Against all the others", "Against its closest partner"
    headings: dict[str, Any] = {"rest_tie": "Tie", "rest_tie_low": "From", "rest_tie_high": "To"}
    headings |= {"rest_premium": "Premium"} if premiums else {}
    headings |= {"rest_spread": "Gap", "rest_half_life": "Half-life"}
    headings = {column: (rest, heading) for column, heading in headings.items()}
    headings |= {"partner": (partner, "Name"), "spread": (partner, "Gap")}
    headings |= {"half_life": (partner, "Half-life")}
    headings |= {"prices": ("Prices", "Count"), "last": ("Prices", "Last")}
    return Table(
        name="places",
        frame=titled(frame.set_index("group", append=True).swaplevel(), headings, "Group", "Place"),
        caption="Each place, its market and its closest partner, with its tie to all the others",
        note=f"Each tie has its {percent(1 - found.level)} interval. "
        + ("The premium is the price's usual level over the median place's. " if premiums else "")
        + "The gap is how far a ratio of prices typically strays from its mean. The half-life is "
        f"the {found.unit}s in which half of that closes, or none if it shows no return.",
        formats={"Gap": "%", "Half-life": _half_life, "Premium": _premium},
        decimals=2,
        folded=len(frame) > _UNFOLDED_ROWS,
    )


def apart(found: Delineation, sample: Sample) -> Table | None:
    """Tabulate the places whose prices are too few, or too still, to be given a market."""
    rows = sample.dropped
    rows |= {place: (sample.logs[place].count(), why) for place, why in found.left_out.items()}
    if not rows:
        return None
    return Table(
        name="apart",
        frame=pd.DataFrame(rows.values(), pd.Index(rows, name="Place"), ["Prices", "Why"]),
        caption="Places that are given no market, and are not counted as one",
        folded=True,
    )


def joins(found: Delineation) -> Table | None:
    """Tabulate the tree: each join's typical gap, half-life and test."""
    if found.joins.empty:
        return None
    frame = found.joins.set_axis(pd.RangeIndex(1, len(found.joins) + 1))
    frame[["first", "second"]] = frame[["first", "second"]].map(listing, most=3)
    lives = f"Half-life ({found.unit}s)"
    headings: dict[str, Any] = {"first": "These", "second": "Join these", "spread": "Typical gap"}
    headings |= {"half_life": (lives, "Estimate"), "half_life_low": (lives, "From")}
    headings |= {"half_life_high": (lives, "To"), "pvalue": "Doubt", "linked": "One market"}
    if frame["shift"].notna().any():
        dates = dict(zip(found.periods, when(found.periods), strict=True))
        frame["shift"] = [
            "" if np.isnan(join.shift) else shift_words(join.shift, dates[join.shift_at])
            for join in frame.itertuples()
        ]
        headings["shift"] = "Their ratio"
    return Table(
        name="joins",
        frame=titled(frame, headings, "Join"),
        caption="How the places join, tightest first",
        note="The typical gap is between a place of each group; the half-life and its interval are "
        "of the gap between the groups' mean prices. The doubt, that this gap wanders or that "
        f"neither price follows the other, is read against {found.level:g}. One market also needs "
        f"a typical gap within {percent(found.max_gap)}, and a correlation of {WEAK_CORRELATION} "
        "or more.",
        formats={"Typical gap": ".1%", lives: _half_life, "Doubt": "p"},
        folded=True,
    )


def markets(found: Delineation) -> Table:
    """Tabulate each place's market, strict group and response to the gaps."""
    strict = {place: n for n, group in enumerate(found.strict_markets, 1) for place in group}
    frame = _market_numbers(found)
    names = frame.index.get_level_values(1)
    frame["strict"] = names.map(strict)
    frame["leads"] = [place in found.leaders for place in names]
    headings = {"strict": "Strict group", "adjustment_pvalue": "No response: p", "leads": "Leads"}
    return Table(
        name="markets",
        frame=titled(frame, headings, "Market", "Place"),
        caption="The markets and their price leaders",
        note="In a strict group every pair's verdict is “same market”. The p-value is of a "
        "wild-bootstrap test that the place's price does not respond to the gaps in its market. A "
        "leader is the only price that does not, at each number of lags that was tried.",
        formats={"No response: p": "p"},
        folded=True,
    )


def _listed_pairs(found: Delineation) -> tuple[pd.DataFrame, str]:
    """Return the pairs, or among very many only the tightest, with a note that says so."""
    if len(found.pairs) <= _MOST_PAIRS:
        return found.pairs.copy(), ""
    note = f" Only the {_MOST_PAIRS:,} tightest of the {len(found.pairs):,} pairs are listed."
    return found.pairs.nsmallest(_MOST_PAIRS, "spread"), note


def pairs(found: Delineation, name: str = "pairs") -> Table:
    """Tabulate the tests behind each pair's verdict."""
    frame, shortened = _listed_pairs(found)
    headings = {"verdict": "Verdict", "nobs": "Periods", "mean_gap": "Mean gap"}
    headings |= {"half_life": "Half-life", "link_pvalue": "Link p", "slow_pvalue": "Slow p"}
    headings |= {"adf": "ADF τ", "kpss": "KPSS", "wander_pvalue": "KPSS p"}
    return Table(
        name=name,
        frame=titled(frame, headings, "First", "Second"),
        caption=f"The evidence on each pair of {'places' if name == 'pairs' else name}",
        note=f"The gap is the first log price less the second, with a half-life in {found.unit}s. "
        "A small link p says that the gap returns to its mean and that the prices depend on each "
        "other, and a small slow p that its half-life is over "
        f"{count(round(found.horizon), found.unit)}. ADF and KPSS are Haldrup's tests, which do "
        f"not enter the verdict. The link's and KPSS's p are {_ADJUSTED[found.adjustment]}."
        + shortened,
        formats={"Link p": "p", "Slow p": "p", "KPSS p": "p", "Half-life": _half_life},
        folded=True,
    )


def reasons(found: Delineation) -> Table:
    """Tabulate why each pair got its verdict, and on which periods."""
    frame, shortened = _listed_pairs(found)
    frame[["start", "end"]] = frame[["start", "end"]].map(period_name, na_action="ignore")
    headings = {"reason": "Why", "start": "From", "end": "To", "reversion_pvalue": "No return: p"}
    headings |= {"dependence_pvalue": "No dependence: p", "correlation": "Correlation"}
    headings |= {"lags": "ADF lags", "adf_pvalue": "ADF p"}
    pvalues: dict[Any, Any] = dict.fromkeys(("No return: p", "No dependence: p", "ADF p"), "p")
    return Table(
        name="reasons",
        frame=titled(frame, headings, "First", "Second"),
        caption="The reason for each verdict, and its unadjusted p-values",
        note="The correlation is between the two prices' own surprises, net of seasons and inputs."
        + shortened,
        formats={**pvalues, "ADF lags": 0, "Correlation": 2},
        folded=True,
    )


def contradictions(found: Delineation) -> Table | None:
    """Tabulate the pairs that are chained through a third place but not linked."""
    if found.contradictions.empty:
        return None
    listed, market = found.contradictions.head(_MOST_PAIRS), found.places["market"]
    frame = listed.set_index(["first", "second"]).join(found.pairs["verdict"])
    frame["together"] = [market[a] == market[b] for a, b in frame.index]
    headings = {"via": "Both linked to", "verdict": "Own verdict", "together": "In one market"}
    return Table(
        name="contradictions",
        frame=titled(frame, headings, "First", "Second"),
        caption="Contradictions: pairs with no link, although both are linked to a third place",
        note=f"The first {len(frame):,} are listed." if len(frame) == _MOST_PAIRS else "",
        folded=True,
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
        folded=True,
    )


def subsystems(found: Delineation) -> Table | None:
    """Tabulate, by size, how many subsystems have the rank that the grouping implies."""
    ranks = found.subsystems.dropna()
    if ranks.empty:
        return None
    sign = np.sign(ranks["rank"] - ranks["implied_rank"])
    counts = {"Tested": 1, "Lower rank": sign < 0, "As implied": sign == 0}
    full = ranks["rank"] == ranks["size"]
    counts |= {"Higher rank": (sign > 0) & ~full, "Full rank": full}
    frame = ranks[["size"]].assign(**counts).groupby("size").sum().rename_axis("Places")
    frame.insert(0, "Possible", ranks.groupby("size")["possible"].first())
    return Table(
        name="subsystems",
        frame=frame,
        caption="Johansen's rank in subsystems, against the rank that the grouping implies",
        note="Prices found to be stationary are left out. A higher rank means relations that the "
        "grouping does not have; a lower one, that the trace test misses a link. Of each size, "
        f"{MOST_OF_A_SIZE} at most are drawn at random.",
        folded=True,
    )


def stability(found: Delineation) -> Table | None:
    """Tabulate the grouping on each window and with each choice of lags."""
    if found.stability.empty:
        return None
    headings = {"markets": "Markets", "linked": "Pairs in a market", "agreement": "As reported"}
    labels = [lag_words(how) if what == "lags" else how for what, how in found.stability.index]
    return Table(
        name="stability",
        frame=titled(found.stability.set_axis(labels), headings, "Window, or lags"),
        caption="The grouping on rolling windows, and with other lags",
        note="Counts and shares cover the places and pairs that could be tested.",
        formats={"Pairs in a market": "%", "As reported": "%"},
        folded=True,
    )
