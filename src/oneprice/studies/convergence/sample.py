"""From prices to log gaps from a benchmark."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.convergence.estimation import LEAST_PERIODS, LEAST_REGIME
from oneprice.convergence.panels import fill_gaps
from oneprice.core.errors import InputError
from oneprice.core.half_lives import period_unit
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import balanced_block, log_prices, select
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.sample import screened

# The paper's sample and break window, ten years later.
SPAN = ("2004-01", "2010-12")
WINDOW = ["2008-08", "2009-02"]


@dataclass(frozen=True)
class Sample:
    """Log gaps from the benchmark, with no missing value.

    Attributes
    ----------
    benchmark : str
        In words.
    window : tuple
        The first and last period in which a new regime may begin; empty for no break.
    whole : DataFrame
        The same markets' log prices over the longer span that the clubs are sought in.
    filled : int
        How many of the sample's prices were filled in.
    noun : str
        What to call a series: "region" or "market".
    """

    gaps: pd.DataFrame
    benchmark: str
    window: tuple[pd.Period, ...]
    whole: pd.DataFrame
    filled: int
    noun: str
    outlines: pd.DataFrame | None
    spikes: pd.DataFrame
    left_out: pd.DataFrame

    @property
    def unit(self) -> str:
        """The length of a period."""
        return period_unit(self.gaps.index)

    @property
    def scale(self) -> float:
        """The standard deviation of the changes in the median market's gap."""
        return float(self.gaps.diff().std().median())


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Screen, fill and cut the prices, and keep the largest block of them that has no gap."""
    catalogued = data.kind != "own" and params.data == Parameters.defaults()["data"]
    start, end = (
        given if given != "auto" else usual if catalogued else None
        for given, usual in zip((params.start, params.end), SPAN, strict=True)
    )
    quoted, spikes = screened(data["prices"].rename(columns=str), params.spikes)
    log_prices(select(quoted, markets=params.markets or None, start=start, end=end))
    prices = fill_gaps(quoted, _related_index(data, quoted)) if params.fill_gaps else quoted
    benchmark, words = _benchmark(data, prices, params.benchmark)
    chosen = select(prices, markets=params.markets or None)
    block, left_out = _block(select(chosen, start=start, end=end), benchmark)
    logs = log_prices(block)
    if benchmark is None:
        gaps = logs.sub(logs.mean(axis=1), axis=0)
    else:
        gaps = logs.sub(log_prices(benchmark[block.index]), axis=0)
        gaps = gaps.drop(columns=benchmark.name, errors="ignore")
    longer = catalogued and params.start == params.end == "auto"
    whole = chosen[block.columns] if longer else block
    return Sample(
        gaps=gaps,
        benchmark=words,
        window=_window(gaps.index, params.break_window, catalogued),
        whole=log_prices(whole if whole.notna().all(axis=None) else block),
        filled=int(quoted.reindex_like(block).isna().sum(axis=None)),
        noun="region" if data.kind == "real" else "market",
        outlines=data.tables.get("outlines"),
        spikes=spikes[spikes["market"].isin(chosen.columns)],
        left_out=left_out,
    )


def _related_index(data: StudyData, prices: pd.DataFrame) -> pd.DataFrame | pd.Series:
    for name in ("related_index", "national"):
        if name in data:
            return data[name]
    changes = np.log(prices.where(prices > 0)).diff().mean(axis=1)
    return np.exp(changes.fillna(0).cumsum())


def _benchmark(data: StudyData, prices: pd.DataFrame, choice: str) -> tuple[pd.Series | None, str]:
    """Return the benchmark's prices, or None for the mean, and its name in words."""
    if choice in ("auto", "national") and "national" in data:
        return data["national"].iloc[:, 0], "the national average"
    if choice in ("auto", "mean"):
        return None, "the mean price"
    if choice == "national" and choice not in prices.columns.str.casefold():
        raise InputError(
            "convergence.benchmark = national, but these data have no national series. "
            "Choose mean, or name one of the markets."
        )
    series = select(prices, markets=choice).iloc[:, 0]
    return series, f"the price in {series.name}"


def _block(prices: pd.DataFrame, benchmark: pd.Series | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    if benchmark is None:
        return balanced_block(prices, least_periods=LEAST_PERIODS, least_markets=2)
    # A period without the benchmark has no gap for any market.
    usable = prices.where(benchmark.reindex(prices.index).notna(), axis=0)
    least = 2 if benchmark.name in prices else 1
    return balanced_block(usable, least_periods=LEAST_PERIODS, least_markets=least)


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
            f"convergence.break_window = {list(labels)} holds no period from {allowed.index[0]} to "
            f"{allowed.index[-1]}, the dates that leave {LEAST_REGIME} periods in each regime. "
            "Give [first, last] inside them, or [] for no break."
        ) from None
    return inside[0], inside[-1]
