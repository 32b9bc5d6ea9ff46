"""From prices to log gaps from a benchmark."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.dispersion import LEAST_FOR_BETA
from oneprice.convergence.estimation import LEAST_PERIODS, LEAST_REGIME
from oneprice.convergence.panels import fill_gaps, mean_log_price
from oneprice.core.errors import InputError
from oneprice.core.formats import date_span, period_name
from oneprice.core.half_lives import period_unit
from oneprice.core.samples import looks_like_indices
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import balanced_block, log_prices, select
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.sample import bounds, left_out_of, screened, trimmed

__all__ = ["arguments", "prepare"]

# The paper's sample and break window, ten years later.
SPAN = ("2004-01", "2010-12")
WINDOW = ["2008-08", "2009-02"]
# The five that the paper calls difficult to access, and Chukotka, for which it had no prices.
REMOTE = ["Murmansk", "Magadan", "Sakhalin", "Kamchatka", "Sakha (Yakutia)", "Chukotka"]
LEAST_FOR_CLUBS = 3

_NATIONAL = ("national", "national_total")


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Log gaps from the benchmark, each in the periods that it has.

    Attributes
    ----------
    benchmark : str
        In words.
    window : tuple
        The first and last period in which a new regime may begin; empty for no break.
    block : DataFrame
        The largest part of `gaps` with nothing missing, for the cross-section. It is empty if
        there is none, or if the prices are index numbers.
    spans : dict
        By its dates, where clubs can be sought: `block`, and its log prices over any longer span.
    remote : list
        The markets of `block` that are hard to reach, if two others are left.
    filled : int
        How many of the sample's prices were filled in.
    noun : str
        What to call a series: "region" or "market".
    """

    gaps: pd.DataFrame
    benchmark: str
    window: tuple[pd.Period, ...]
    block: pd.DataFrame
    spans: dict[str, pd.DataFrame]
    indices: bool
    remote: list[str]
    filled: int
    noun: str
    outlines: pd.DataFrame | None
    spikes: pd.DataFrame
    left_out: pd.DataFrame
    params: Parameters

    @property
    def unit(self) -> str:
        """The length of a period."""
        return period_unit(self.gaps.index)

    @property
    def break_window(self) -> tuple[str, ...]:
        """`window`, as one would type it."""
        return tuple(map(period_name, self.window))

    @property
    def starts_differ(self) -> bool:
        """Whether `block` has enough different first gaps to regress the last ones on."""
        return not self.block.empty and self.block.iloc[0].round(10).nunique() >= LEAST_FOR_BETA


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Screen, fill and cut the prices, and take each market's gap from the benchmark."""
    catalogued = data.kind != "own" and params.data == Parameters.defaults()["data"]
    start, end = bounds(params, *(SPAN if catalogued else ()))
    quoted, spikes = screened(data["prices"].rename(columns=str), params.spikes)
    log_prices(select(quoted, markets=params.markets or None, start=start, end=end))
    prices = fill_gaps(quoted, _related_index(data, quoted)) if params.fill_gaps else quoted
    benchmark, words = _benchmark(data, prices, params.benchmark)
    chosen = select(prices, markets=params.markets or None)
    logs = log_prices(select(chosen, start=start, end=end))
    if benchmark is not None:
        logs = logs.drop(columns=benchmark.name, errors="ignore")
    gaps = _gaps(logs, benchmark)
    indices = looks_like_indices(quoted) if params.indices == "auto" else params.indices
    block = gaps.iloc[:0, :0] if indices else _block(gaps)
    longer = chosen[block.columns]
    is_longer = catalogued and params.start == params.end == "auto" and len(longer) > len(block)
    remote = REMOTE if params.remote == "auto" and data.kind == "real" else []
    if params.remote not in ("auto", []):
        remote = list(select(prices, markets=params.remote))
    remote = [name for name in remote if name in block]
    spans = [block] if block.shape[1] >= LEAST_FOR_CLUBS else []
    if spans and is_longer and longer.notna().all(axis=None):
        spans.append(log_prices(longer))
    return Sample(
        gaps=gaps,
        benchmark=words,
        window=_window(gaps.index, params.break_window, catalogued),
        block=block,
        spans={date_span(span.index): span for span in spans},
        indices=indices,
        filled=int((quoted.reindex_like(gaps).isna() & gaps.notna()).to_numpy().sum()),
        remote=remote if block.shape[1] - len(remote) > 1 else [],
        noun="region" if data.kind == "real" else "market",
        outlines=data.tables.get("outlines"),
        spikes=spikes[spikes["market"].isin(chosen.columns)],
        left_out=_left_out(logs, gaps),
        params=params,
    )


def arguments(data: StudyData, params: Parameters) -> dict[str, Any]:
    """Return the gaps, and the arguments of their classification that the parameters imply."""
    sample = prepare(data, params)
    return {
        "data": sample.gaps,
        "break_window": sample.break_window,
        "seasons": "calendar" if params.seasons else None,
        "indices": sample.indices,
    }


def _gaps(logs: pd.DataFrame, benchmark: pd.Series | None) -> pd.DataFrame:
    if benchmark is None:
        logs = _long_enough(logs)
        level = mean_log_price(logs)
    else:
        level = log_prices(benchmark.reindex(logs.index))
    gaps = _long_enough(logs.sub(level, axis=0))
    if gaps.empty:
        raise InputError(
            f"The prices have too many gaps or too few periods: a market and its benchmark need "
            f"{LEAST_PERIODS} in a row, or as many changes between neighbouring periods. Use a "
            "longer sample or a lower frequency."
        )
    return trimmed(gaps)


def _long_enough(values: pd.DataFrame) -> pd.DataFrame:
    return values.loc[:, values.diff().count() >= LEAST_PERIODS - 1]


def _left_out(logs: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for market, total in logs.count().items():
        if market not in gaps:
            reason = f"under {LEAST_PERIODS - 1} changes between neighbouring periods"
            rows.append((market, False, total, reason))
        elif lost := total - gaps[market].count():
            rows.append((market, True, lost, "no benchmark price in those periods"))
    return left_out_of(rows)


def _block(gaps: pd.DataFrame) -> pd.DataFrame:
    try:
        return balanced_block(gaps, least_periods=LEAST_PERIODS, least_markets=2)[0]
    except InputError:
        return gaps.iloc[:0, :0]


def _related_index(data: StudyData, prices: pd.DataFrame) -> pd.DataFrame | pd.Series:
    for name in ("related_index", *_NATIONAL):
        if name in data:
            return data[name]
    changes = np.log(prices.where(prices > 0)).diff().mean(axis=1)
    return np.exp(changes.fillna(0).cumsum())


def _benchmark(data: StudyData, prices: pd.DataFrame, choice: str) -> tuple[pd.Series | None, str]:
    """Return the benchmark's prices, or None for the mean, and its name in words."""
    national = [name for name in _NATIONAL if name in data]
    if choice in ("auto", "national") and national:
        series = data[national[0]].iloc[:, 0]
        is_own = national[0] == "national_total"
        return series, f"the total, {series.name}" if is_own else "the national average"
    if choice in ("auto", "mean"):
        return None, "the mean price"
    if choice == "national" and choice not in prices.columns.str.casefold():
        raise InputError(
            "convergence.benchmark = national, but these data have no national series. "
            "Choose mean, or name one of the markets."
        )
    series = select(prices, markets=choice).iloc[:, 0]
    return series, f"the price in {series.name}"


def _window(index: pd.PeriodIndex, choice: list[str] | str, catalogued: bool) -> tuple:
    labels = (WINDOW if catalogued else []) if choice == "auto" else choice
    if not labels:
        return ()
    allowed = pd.DataFrame(index=index[LEAST_REGIME : 1 - LEAST_REGIME])
    try:
        inside = select(allowed, start=labels[0], end=labels[-1]).index
    except InputError:
        if choice == "auto":
            return ()
        raise InputError(
            f"convergence.break_window = {list(labels)} holds no period from "
            f"{date_span(allowed.index)}, the dates that leave {LEAST_REGIME} periods in each "
            "regime. Give [first, last] inside them, or [] for no break."
        ) from None
    return inside[0], inside[-1]
