"""The places and periods that the joint analyses share."""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import locate
from oneprice.core.errors import InputError
from oneprice.core.regressors import as_matrix
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.core.seasons import deseasonalised, seasonal_pattern, seasonal_terms
from oneprice.data.transforms import balanced_block
from oneprice.delineation.preparation import fullest_block, price_gaps, remove_factors
from oneprice.delineation.verdict.evidence import STATIONARY
from oneprice.delineation.verdict.links import COPY
from oneprice.delineation.verdict.lockstep import lockstep_groups
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.systems import independent_terms
from oneprice.delineation.verdict.wording import names
from oneprice.studies.delineation import STUDY
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample.prices import Sample

_MOST_PATHS, _LONGEST_PATH = 6, 1500
_LEAST_CHANGES = 6


@dataclass(frozen=True)
class Block:
    """Log prices with no gap, numbered by period, with the `dates` that they have.

    Attributes
    ----------
    seasonals, inputs : DataFrame
        Seasonal terms and log input prices; either may have no column.
    markets : list of lists of names
        The grouping of these places.
    stationary : bool
        Every price was found to be stationary.
    benchmark, incomparable
        As in the sample, unless a place of the benchmark is not here.
    """

    logs: pd.DataFrame
    dates: pd.Index
    seasonals: pd.DataFrame
    inputs: pd.DataFrame
    markets: list[list[Any]]
    stationary: bool
    impulses: list[int]
    benchmark: list[str] | None
    incomparable: str

    def controls(self, differenced: bool) -> pd.DataFrame | None:
        """Return the seasonal terms with the input prices, or with their changes."""
        inputs = self.inputs.diff().fillna(0) if differenced else self.inputs
        terms = pd.concat([self.seasonals, inputs], axis=1, ignore_index=True)
        return terms if terms.shape[1] else None

    @property
    def movements(self) -> pd.DataFrame:
        """What the tools for stationary prices work on: the levels if they can, or the changes."""
        return self.logs if self.stationary else self.logs.diff().iloc[1:]

    @property
    def moving(self) -> str:
        """What `movements` are, in words."""
        return "log prices" if self.stationary else "log price changes"

    @property
    def net_movements(self) -> pd.DataFrame:
        """The movements, net of seasons and input prices."""
        return remove_factors(self.movements, factors=self.controls(not self.stationary))

    def adjusted(self, places: list[Any]) -> pd.DataFrame:
        """Return log prices less their seasonal patterns."""
        terms = self.seasonals.to_numpy()
        return self.logs[places].apply(
            lambda p: p - terms @ seasonal_pattern(p.to_numpy(), terms)[0]
        )

    @property
    def shared_markets(self) -> list[list[Any]]:
        """The markets of two places or more."""
        return [market for market in self.markets if len(market) > 1]

    def market_gaps(self) -> dict[str, pd.DataFrame]:
        """Return the gaps among all the places and, if there are several markets, within each."""
        groups = {"All places": list(self.logs)}
        if len(self.markets) > 1:
            groups |= {names(market, 4): market for market in self.shared_markets}
        # Every price is adjusted alike, so that the base of the gaps cannot matter.
        return {name: price_gaps(self.adjusted(places)) for name, places in groups.items()}

    @property
    def pairs(self) -> dict[str, pd.DataFrame]:
        """The log prices of each pair of places."""
        return {f"{a} on {b}": self.logs[[a, b]] for a, b in combinations(self.logs, 2)}

    def directions(self, others: bool = False) -> dict[str, pd.DataFrame]:
        """Return the net movements of each effect, then its cause, then perhaps the `others`."""
        net = self.net_movements
        return {
            f"{cause} → {effect}": net[
                [effect, cause, *(net.columns.drop([effect, cause]) if others else ())]
            ]
            for cause, effect in permutations(net, 2)
        }

    def followed_gaps(self, found: Delineation) -> pd.DataFrame:
        """Return a few gaps: to each market's first place, and from that to an earlier one."""
        pairs = [(market[0], place) for market in self.markets for place in market[1:]]
        tau, places = found.pairs["adf"].fillna(np.inf), list(self.logs)
        for head in (market[0] for market in self.markets[1:]):
            pairs.append((min(places[: places.index(head)], key=lambda p: tau[p, head]), head))
        terms = self.seasonals.to_numpy()
        gaps = {
            f"{b} − {a}": deseasonalised((self.logs[b] - self.logs[a]).to_numpy(), terms)
            for a, b in pairs[:_MOST_PATHS]
        }
        return pd.DataFrame(gaps).iloc[-_LONGEST_PATH:]


def common_block(sample: Sample, found: Delineation, params: Parameters) -> Block | None:
    """Return up to `detailed` places, with ten periods for each, on the periods that all have."""
    copies = found.pairs.index[found.pairs["reason"] == COPY].get_level_values(1)
    logs = sample.logs.loc[:, found.places["problem"].isna()].drop(columns=copies, errors="ignore")
    # One place stands for those in lockstep with it, which no joint model can tell apart.
    followers = [place for group in lockstep_groups(logs.to_numpy()) for place in group[1:]]
    logs = logs.drop(columns=logs.columns[followers])
    if params.gaps == "longest" and logs.shape[1] >= 2:
        logs = _unbroken_block(logs).reindex(logs.index)
    if logs.shape[1] < 2:
        return None
    places = _independent(fullest_block(logs, params.detailed, sample.benchmark))
    if len(places) < STUDY.least_periods or places.shape[1] < 2:
        return None
    dates, rows = places.index, logs.index.get_indexer(places.index)
    terms = as_matrix(seasonal_terms(logs.index, sample.seasons), len(logs))[rows]
    terms = terms if len(rows) >= 3 * (terms.shape[1] + 1) else terms[:, :0]
    seasonals = pd.DataFrame(as_matrix(independent_terms(terms), len(rows)))
    inputs = pd.DataFrame(index=dates) if sample.inputs is None else sample.inputs.loc[dates]
    markets = ([name for name in market if name in places] for market in found.markets)
    return Block(
        logs=places.reset_index(drop=True),
        dates=dates,
        seasonals=seasonals,
        inputs=inputs.reset_index(drop=True),
        markets=sorted(filter(None, markets), key=lambda market: list(places).index(market[0])),
        stationary=bool((found.places.loc[places.columns, "order"] == STATIONARY).all()),
        impulses=[locate(dates, period, "impulses") for period in params.impulses],
        benchmark=sample.benchmark if len(set(sample.benchmark) & set(places)) == 2 else None,
        incomparable=sample.incomparable,
    )


def _independent(logs: pd.DataFrame) -> pd.DataFrame:
    """Leave out each price that hardly moves in these periods, or moves only as earlier ones do."""
    kept: list[Any] = []
    changes = logs.diff().iloc[1:]
    for place in logs.columns[(changes != 0).sum() >= _LEAST_CHANGES]:
        moves = changes[[*kept, place]]
        if np.linalg.matrix_rank(moves - moves.mean(), tol=1e-9) > len(kept):
            kept.append(place)
    return logs[kept]


def _unbroken_block(logs: pd.DataFrame) -> pd.DataFrame:
    for least in (FEW_OBSERVATIONS, STUDY.least_periods):
        try:
            return balanced_block(logs, least_periods=least)[0]
        except InputError:
            continue
    return logs.iloc[:0]
