"""What `delineate` returns."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.core.results import Result
from oneprice.delineation.verdict.pairs import VERDICTS

LIMITS = (
    "Price tests show whether prices move together, not why: common costs or demand can tie "
    "markets that no trade links. They do not show that a price rise would be unprofitable, which "
    "is what an antitrust market means."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Delineation(Result):
    """Places grouped into markets, with the evidence.

    Attributes
    ----------
    markets : list of lists of names
        Every place is in exactly one. A place stands alone if no link was shown, which `pairs`
        tells apart from its being shown separate.
    strict_markets : list of lists of names
        The narrower groups in which every pair's verdict is "same market".
    leaders : list
        For each market, the one place whose price alone does not adjust to the gaps, or None.
    pairs : DataFrame
        A row for each pair: verdict, reason, whether it is linked, and the tests. Two p-values
        are adjusted for the number of pairs: ``link_pvalue``, and KPSS's as ``wander_pvalue``.
    places : DataFrame
        A row for each place: its market, order of integration and p-value of not adjusting.
    contradictions : DataFrame
        Pairs without a link although both are linked to a third place, ``via``.
    stability, memberships : DataFrame
        For each rolling window and lag choice: the number of markets, the share of pairs linked
        and the share grouped as in `markets`; and the market of each place.
    subsystems : DataFrame
        Johansen's rank for sets of up to five prices, beside the rank that `markets` implies.
    """

    markets: list[list[Hashable]]
    strict_markets: list[list[Hashable]]
    leaders: list[Hashable]
    pairs: pd.DataFrame
    places: pd.DataFrame
    contradictions: pd.DataFrame
    stability: pd.DataFrame
    memberships: pd.DataFrame
    subsystems: pd.DataFrame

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
        """The number of markets and the count of verdicts."""
        verdicts = ", ".join(f"{n:,} {verdict}" for verdict, n in self.tally.items() if n)
        return (
            f"The {len(self.places)} places form {count(len(self.markets), 'market')}. "
            f"Of {count(len(self.pairs), 'pair')}: {verdicts}."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return `pairs`."""
        return self.pairs

    def _shown(self) -> pd.DataFrame:
        columns = {
            "Places": [listing(market, 10) for market in self.markets],
            "Leader": ["" if leader is None else str(leader) for leader in self.leaders],
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, len(self.markets) + 1, name="Market"))
