"""What `delineate` returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.core.half_lives import period_unit
from oneprice.core.multiple_tests import Adjustment
from oneprice.core.results import Plottable, Result
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.delineation.verdict.pairs import VERDICTS
from oneprice.delineation.verdict.ties import CUT_OFF, LOOSELY_TIED, PARTLY_TIED, UNCLEAR_TIE
from oneprice.delineation.verdict.wording import band_words, names, shift_words, size_words, when

LIMITS = (
    "Price tests show whether prices move together, not why: common costs or demand can tie "
    "markets that no trade links. They do not show that a price rise would be unprofitable, which "
    "is what an antitrust market means."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Delineation(Result, Plottable):
    """Places grouped into markets, with the evidence.

    ``.plot(kind=...)`` draws:

    - "tree": each join at its typical gap, with its half-life.
    - "map": the places by market, and their links. Option: ``coordinates``, a frame of
      ``latitude`` and ``longitude`` in degrees, indexed by place.
    - "ties": each place's tie with its interval, weakest first. Option: ``most``, how many.
    - "overview": the map beside the weakest ties. Options: ``coordinates``; ``by``, "market" or
      "premium".
    - "premiums": a map of the premiums. Option: ``coordinates``.
    - "matrix": the verdict on each pair.
    - "stability": where each place goes on rolling windows, and with other lags.

    Attributes
    ----------
    markets : list of lists of names
        Every place is in exactly one. A place stands alone if no link was shown, which `pairs`
        tells apart from its being shown separate. `counted_markets` leaves out the places that
        stand alone only for want of prices.
    joins : DataFrame
        The tree, tightest first, down to one group. A row joins the lists ``first`` and ``second``.
        ``spread`` is the typical gap between a place of each: its standard deviation, in logs. The
        rest is about their mean prices: ``half_life`` in periods, from ``half_life_low`` to
        ``half_life_high``; the doubt about a link, ``pvalue``, to be read against `level`; whether
        they are ``linked``, and so share a market; and any ``shift`` of the first against the
        second, from ``shift_at`` on.
    strict_markets : list of lists of names
        The narrower groups in which every pair's verdict is "same market".
    leaders : list
        For each market, the one place whose price alone does not adjust to the gaps, at every
        order of the VAR that was tried; or None.
    pairs : DataFrame
        A row for each pair: verdict, reason, whether it is linked, and the tests. Two p-values
        are adjusted for the number of pairs: ``link_pvalue``, and KPSS's as ``wander_pvalue``.
        ``slow_pvalue`` is of a half-life within the `horizon`. ``band`` is the half-width of a band
        of no arbitrage, sought between each place and its closest partner.
    places : DataFrame
        A row for each place: its market and whether that is ``counted``; its closest ``partner``,
        with their ``spread`` and ``half_life``; the share of its prices ``present``; its order of
        integration; and its p-value of not adjusting.
    contradictions : DataFrame
        Pairs without a link although both are linked to a third place, ``via``.
    stability, memberships : DataFrame
        For each rolling window and lag choice: the number of markets, the share of pairs inside one
        and the share grouped as in `markets`; and the market of each place.
    subsystems : DataFrame
        Johansen's rank for sets of up to five prices, beside the rank that `markets` implies.
    periods : Index
    horizon : float
        The half-life, in periods, beyond which a gap separates two places.
    level, adjustment
        As they were asked for.
    spikes : DataFrame
        The place and period of each price that was left out as a typing error.
    shared_rise : float
        If linked prices rose together and no factor was given, by how much in logs; else NaN.
    placebo : DataFrame
        Pairs of a place and an unrelated good, and whether the test of a link passes them.
    max_gap : float
        The widest typical gap inside a market. A row of `joins` is ``loose`` if only this keeps
        its two sides apart.
    ties : DataFrame
        A row for each place with 18 prices or more, weakest first, against the mean price of all
        the others. ``tie``, from 0 to 1, is the correlation of their changes over a quarter of
        the horizon, net of seasons and factors, and shrunk towards that of the other places;
        ``tie_low`` and ``tie_high`` bound it. ``premium`` is the place's level over that of the
        median place and ``spread`` its typical gap, both in logs; ``half_life`` is the gap's.
        ``standing`` is "in a market"; or for a place alone, "loosely tied" (across a gap beyond
        `max_gap`), "cut off" (a tie shown to be under the median one, taken between 0.25 and 0.4),
        "partly tied" (a tie shown to be positive) or "unclear".
        ``score`` and ``score_error`` are the correlation on Fisher's scale before it is
        shrunk, and its standard error, for `pooled_ties`.
    lockstep : list of lists of names
        Places whose prices are copies of each other, or change together as regulated ones do.
    changes : DataFrame
        Where it was once otherwise: the lists ``first`` and ``second`` have ``direction``
        "split" or "joined", at about the period ``at``.
    """

    _plots: ClassVar[Mapping[str, str]] = {
        "tree": "delineation.market_tree.tree",
        "map": "delineation.market_map.market_map",
        "ties": "delineation.market_map.ties",
        "overview": "delineation.market_map.overview",
        "premiums": "delineation.market_map.premiums",
        "matrix": "delineation.grids.matrix",
        "stability": "delineation.grids.stability",
    }

    markets: list[list[Hashable]]
    strict_markets: list[list[Hashable]]
    leaders: list[Hashable]
    pairs: pd.DataFrame
    places: pd.DataFrame
    contradictions: pd.DataFrame
    stability: pd.DataFrame
    memberships: pd.DataFrame
    subsystems: pd.DataFrame
    joins: pd.DataFrame
    periods: pd.Index
    horizon: float
    level: float
    adjustment: Adjustment
    spikes: pd.DataFrame
    shared_rise: float
    placebo: pd.DataFrame
    max_gap: float
    ties: pd.DataFrame
    lockstep: list[list[Hashable]]
    changes: pd.DataFrame

    @property
    def cut_off(self) -> list[Hashable]:
        """The places that stand alone and are shown to share little movement, weakest first."""
        return self.ties.index[self.ties["standing"] == CUT_OFF].tolist()

    @property
    def shared_markets(self) -> dict[int, list[Hashable]]:
        """The markets of several places by number, largest first, each led by its best covered."""
        present = self.places["present"]
        numbered = sorted(enumerate(self.markets, 1), key=lambda one: -len(one[1]))
        return {n: sorted(m, key=lambda p: -present[p]) for n, m in numbered if len(m) > 1}

    @property
    def alone(self) -> dict[str, list[Hashable]]:
        """The counted places that share no market, by their standing in `ties`, weakest first."""
        lone = [market[0] for market in self.counted_markets if len(market) == 1]
        standings = self.ties["standing"][self.ties.index.isin(lone)].to_dict()
        standings |= {place: UNCLEAR_TIE for place in lone if place not in standings}
        kinds = (CUT_OFF, LOOSELY_TIED, PARTLY_TIED, UNCLEAR_TIE)
        found = {kind: [p for p, its in standings.items() if its == kind] for kind in kinds}
        return {kind: places for kind, places in found.items() if places}

    @property
    def left_out(self) -> pd.Series:
        """Why each of the `uncounted` places was given no market."""
        reasons = self.places.loc[~self.places["counted"], "problem"].astype(object)
        usual = f"under {FEW_OBSERVATIONS} prices to compare, and no link in them"
        return reasons.where(reasons.notna(), usual).rename("reason")

    @property
    def loosely_tied(self) -> list[str]:
        """Each link across a gap too wide for one market, in words, the tightest first."""
        return [
            f"{names(join.first, 2)} {'is' if len(join.first) == 1 else 'are'} loosely tied to "
            f"{names(join.second, 2)}, with a typical gap of {size_words(join.spread)}."
            for join in self.joins[self.joins["loose"]].itertuples()
        ]

    @property
    def history(self) -> list[str]:
        """Each of the `changes`, in words."""
        dates = dict(zip(self.periods, when(self.periods), strict=True))
        return [
            f"{names(change.first, 2)} {'split from' if change.direction == 'split' else 'joined'} "
            f"{names(change.second, 2)} {dates[change.at]} or thereabouts."
            for change in self.changes.itertuples()
        ]

    @property
    def uncounted(self) -> list[Hashable]:
        """The places with too few usable prices to be given a market."""
        return self.places.index[~self.places["counted"]].tolist()

    @property
    def counted_markets(self) -> list[list[Hashable]]:
        """The `markets`, less the `uncounted` places."""
        uncounted = self.uncounted
        return [market for market in self.markets if market[0] not in uncounted]

    @property
    def unit(self) -> str:
        """The period in which half-lives are given, such as "month"."""
        return period_unit(self.periods)

    @property
    def shifts(self) -> list[str]:
        """Each lasting shift within a market, in words, the largest first."""
        joins, dates = (
            self.joins.dropna(subset="shift"),
            dict(zip(self.periods, when(self.periods), strict=True)),
        )
        return [
            f"Against {listing(join.second, 2)}, the price in {listing(join.first, 2)} "
            f"{shift_words(join.shift, dates[join.shift_at])}."
            for join in joins.sort_values("shift", key=abs, ascending=False).itertuples()
        ]

    @property
    def bands(self) -> list[str]:
        """Each band of no arbitrage, in words, the widest first."""
        widths = self.pairs["band"].dropna().sort_values(ascending=False)
        return [f"The gap between {a} and {b} {band_words(w)}." for (a, b), w in widths.items()]

    @property
    def tally(self) -> pd.Series:
        """The number of pairs with each verdict."""
        return self.pairs["verdict"].value_counts().reindex(VERDICTS, fill_value=0)

    @property
    def evidence(self) -> pd.DataFrame:
        """The verdicts as a square table, ordered by market."""
        names = [name for market in self.markets for name in market]
        verdicts = self.pairs["verdict"].to_dict()
        rows = [[verdicts.get((a, b)) or verdicts.get((b, a), "") for b in names] for a in names]
        return pd.DataFrame(rows, names, names)

    @property
    def conclusion(self) -> str:
        """The number of markets, the count of verdicts, and the largest shifts and bands."""
        verdicts = ", ".join(f"{n:,} {verdict}" for verdict, n in self.tally.items() if n)
        markets, grouping = self.counted_markets, "The prices are too few to show any market."
        if markets:
            places = sum(map(len, markets))
            which = f"The {places} places" + (" with enough prices" if self.uncounted else "")
            grouping = f"{which} form {count(len(markets), 'market')}."
        pairs = f"Of {count(len(self.pairs), 'pair')}: {verdicts}."
        apart = [f"Cut off: {names(self.cut_off, 5)}."] if self.cut_off else []
        findings = self.history, self.loosely_tied, self.shifts, self.bands
        return " ".join([grouping, pairs, *apart, *(one for kind in findings for one in kind[:3])])

    def to_frame(self) -> pd.DataFrame:
        """Return `pairs`."""
        return self.pairs

    def _row(self) -> dict[str, Any]:
        sizes = [len(market) for market in self.counted_markets]
        return {
            "places": sum(sizes),
            "markets": len(sizes),
            "largest_market": max(sizes, default=0),
            "cut_off": len(self.cut_off),
            "left_out": len(self.uncounted),
            **{name: float(self.ties[name].median()) for name in ("tie", "spread", "half_life")},
            "nobs": len(self.periods),
        }

    def _terms(self) -> pd.DataFrame:
        ties = self.ties[["tie", "tie_low", "tie_high"]].dropna()
        labels = [f"Tie of {place}" for place in ties.index]
        return pd.DataFrame(ties.to_numpy(), labels, ["estimate", "low", "high"])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        sides = {
            side: self.joins[side].map(lambda s: listing(s, 3)) for side in ("first", "second")
        }
        timing = ["spread", "half_life", "half_life_low", "half_life_high", "pvalue", "linked"]
        tables = {
            "Places": self.places[["market", "partner", "spread", "half_life", "present", "order"]],
            "Ties to the other places, weakest first": self.ties.filter(regex="^(?!score)"),
            "Joins, tightest first": self.joins.assign(**sides)[[*sides, *timing]],
            "On rolling windows, and with other lags": self.stability,
        }
        return {title: table for title, table in tables.items() if len(table)}

    def _shown(self) -> pd.DataFrame:
        last = {frozenset(join.first + join.second): join for join in self.joins.itertuples()}
        rows = {}
        for market in self.counted_markets:
            join, position = last.get(frozenset(market)), self.markets.index(market)
            leader = self.leaders[position]
            rows[position + 1] = (
                listing(market, 10),
                "" if join is None else percent(join.spread, 1),
                "" if join is None else number(join.half_life, 1),
                "" if leader is None else str(leader),
            )
        columns = ["Places", "Loosest gap", f"Half-life ({self.unit}s)", "Leader"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="Market"), columns)
