"""The places and periods that the joint analyses share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import locate
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, percent
from oneprice.core.regressors import as_matrix
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.core.seasons import deseasonalised, seasonal_pattern, seasonal_terms
from oneprice.data.transforms import balanced_block
from oneprice.delineation.preparation import remove_factors
from oneprice.delineation.verdict.evidence import STATIONARY
from oneprice.delineation.verdict.links import COPY
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.systems import independent_terms
from oneprice.delineation.verdict.wording import period_name
from oneprice.report.exhibits import Exhibit
from oneprice.studies.delineation import STUDY
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Sample

Shown = list[str | Exhibit | None]

_PERIODS_A_PLACE = 10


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
    """

    logs: pd.DataFrame
    dates: pd.Index
    seasonals: pd.DataFrame
    inputs: pd.DataFrame
    markets: list[list[Any]]
    stationary: bool
    impulses: list[int]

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

    def gaps(self, pairs: list[tuple[Any, Any]]) -> pd.DataFrame:
        """Return the second price of each pair less the first, seasonally adjusted."""
        terms = self.seasonals.to_numpy()
        gaps = {f"{b} − {a}": (self.logs[b] - self.logs[a]).to_numpy() for a, b in pairs}
        return pd.DataFrame({name: deseasonalised(gap, terms) for name, gap in gaps.items()})


def common_block(sample: Sample, found: Delineation, params: Parameters) -> Block | None:
    """Return up to `detailed` places, with ten periods for each, on the periods that all have."""
    copies = found.pairs.index[found.pairs["reason"] == COPY].get_level_values(1)
    logs = sample.logs.loc[:, found.places["problem"].isna()].drop(columns=copies, errors="ignore")
    if params.gaps == "longest" and logs.shape[1] >= 2:
        logs = _unbroken_block(logs).reindex(logs.index)
    if logs.shape[1] < 2:
        return None
    places = _fullest_block(logs, params.detailed, sample.benchmark)
    if len(places) < STUDY.least_periods:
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
    )


def _unbroken_block(logs: pd.DataFrame) -> pd.DataFrame:
    for least in (FEW_OBSERVATIONS, STUDY.least_periods):
        try:
            return balanced_block(logs, least_periods=least)[0]
        except InputError:
            continue
    return logs.iloc[:0]


def _fullest_block(logs: pd.DataFrame, most: int, favoured: list[str]) -> pd.DataFrame:
    """Return up to `most` places on the periods that they share, so chosen as to keep most prices.

    From the pair that shares most periods, each step adds the place that loses fewest.
    """
    names = sorted(logs, key=lambda name: (name not in favoured, str(name)))
    seen = logs[names].notna().to_numpy()
    shared = seen.T.astype(int) @ seen
    np.fill_diagonal(shared, -1)
    chosen = best = list(np.unravel_index(shared.argmax(), shared.shape))
    rows = seen[:, chosen].all(axis=1)
    largest = 2 * rows.sum()
    while len(chosen) < min(most, len(names)):
        kept = np.where(np.isin(np.arange(len(names)), chosen), -1, seen[rows].sum(axis=0))
        chosen = [*chosen, kept.argmax()]
        rows = rows & seen[:, chosen[-1]]
        if rows.sum() < max(FEW_OBSERVATIONS, _PERIODS_A_PLACE * len(chosen)):
            break
        if rows.sum() * len(chosen) >= largest:
            best, largest = chosen, rows.sum() * len(chosen)
    return logs.loc[:, logs.columns.isin([names[i] for i in best])].dropna()


def block_reading(block: Block | None, sample: Sample) -> str:
    """Say which places and periods the joint analyses use, if these are not all."""
    if block is None:
        return "No two places share enough periods for the joint analyses, which are left out."
    if block.logs.shape == sample.logs.shape:
        return ""
    first, last = (period_name(block.dates[end]) for end in (0, -1))
    absent = [name for name in sample.logs if name not in block.logs]
    text = (
        "The analyses of this and the later sections need periods that all their places share, and "
        f"no more places than the sample can carry. They use {listing(block.logs, 12)} over "
        f"{count(len(block.logs), 'period')} from {first} to {last}, taken as consecutive: "
        f"{percent(block.logs.size / sample.logs.count().sum())} of the prices."
    )
    return f"{text} They leave out {listing(absent)}." if absent else text


def section(show: Callable[..., Shown]) -> Callable[..., Shown]:
    """Make a joint analysis say why it could not be run, instead of ending the study."""

    @wraps(show)
    def guarded(subject: Any, *arguments: Any) -> Shown:
        try:
            return [] if subject is None else show(subject, *arguments)
        except InputError as error:
            return [f"This analysis could not be run. {error}"]

    return guarded
