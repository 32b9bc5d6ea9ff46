"""From prices to the series that are tested."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.checks import locate
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.core.seasons import SEASONAL_LEVEL, seasonal_pattern, seasonal_terms
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import deflate, log_prices, select
from oneprice.studies.breaks import STUDY
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.sample import screened
from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.known_break import LEAST_REGIME

PAPER_END = "2002"
# Eleven months of 1965 have this price. May has 15.30, which lifts the annual mean.
PRICE_IN_1965 = 10.24
# A price that is fixed but for a few steps would pass for a broken trend.
_LEAST_MOVES = 10


@dataclass(frozen=True)
class Sample:
    """Log prices by market, each from its first price to its last, NaN where one is missing.

    Attributes
    ----------
    detailed : dict
        The first of `series`, which get every table.
    extended : dict
        Those of them whose prices go on past the sample, to their end.
    dates : dict
        The known break of each series that spans it.
    seasonal : list
        The series from which a seasonal pattern was removed.
    compared : bool
        Whether the report compares its numbers with the paper's.
    """

    series: dict[str, pd.Series]
    detailed: dict[str, pd.Series]
    extended: dict[str, pd.Series]
    dates: dict[str, pd.Period]
    deflated: bool
    is_iron_ore: bool
    corrected: bool
    spikes: pd.DataFrame
    left_out: pd.DataFrame
    seasonal: list[str]
    compared: bool

    @property
    def dated(self) -> dict[str, pd.Series]:
        """The detailed series that have a known break."""
        return {name: y for name, y in self.detailed.items() if name in self.dates}


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Correct, deflate and cut the prices, and remove any clear seasonal pattern."""
    is_iron_ore = data.kind == "real" and params.data == "iron-ore"
    start = None if params.start == "auto" else params.start
    end = params.end if params.end != "auto" else PAPER_END if is_iron_ore else None
    prices = select(data["prices"], markets=params.markets or None, start=start).rename(columns=str)
    corrected = is_iron_ore and params.correct_1965 and "1965" in prices.index
    if corrected:
        prices = prices.copy()
        prices.loc["1965"] = PRICE_IN_1965
    quoted = select(prices, end=end).count()
    prices, spikes = screened(prices, params.spikes)
    if deflated := "deflator" in data:
        prices = 100 * deflate(prices, data["deflator"], strict=False)
    if prices.index.freqstr[0] == "W":
        # A week reads best as its last day.
        prices = prices.set_axis(prices.index.asfreq("D", "end"))
    series, left_out = _testable(log_prices(select(prices, end=end)), quoted)
    adjusted = {name: found for name, y in series.items() if (found := _deseasonalised(y)) is not y}
    series |= adjusted
    detailed = dict(list(series.items())[: params.detailed])
    later = {name: _continued(prices[name], y) for name, y in detailed.items()}
    return Sample(
        series=series,
        detailed=detailed,
        extended={name: y for name, y in later.items() if len(y) > len(series[name])},
        dates=_known_dates(series, params.break_at, own=data.kind == "own"),
        deflated=deflated,
        is_iron_ore=is_iron_ore,
        corrected=corrected,
        spikes=spikes,
        left_out=left_out,
        seasonal=list(adjusted),
        compared=data.kind != "own",
    )


def _testable(logs: pd.DataFrame, quoted: pd.Series) -> tuple[dict[str, pd.Series], pd.DataFrame]:
    series, rows = {}, []
    for name, column in logs.items():
        try:
            y = column.loc[column.first_valid_index() : column.last_valid_index()]
            if y.count() < STUDY.least_periods:
                raise InputError(
                    f"'{name}' has {count(y.count(), 'price')}, and the tests need "
                    f"{STUDY.least_periods}."
                )
            if (moves := int((y.diff().abs() > 0).sum())) < _LEAST_MOVES:
                raise InputError(
                    f"'{name}' changes {count(moves, 'time')}, and the tests need {_LEAST_MOVES}."
                )
            adf(y, trend="ct", lags=0, replications=0)
        except InputError as error:
            rows.append((name, False, quoted[name], str(error)))
            continue
        series[name] = y
        if lost := quoted[name] - y.count():
            rows.append((name, True, lost, "without a deflator, or masked as a spike"))
    if not series:
        raise InputError(f"No series can be tested. {rows[0][-1]}")
    return series, pd.DataFrame(rows, columns=["market", "kept", "observations", "reason"])


def _continued(prices: pd.Series, y: pd.Series) -> pd.Series:
    onward = prices.where(prices > 0).loc[y.index[0] :]
    return _deseasonalised(log_prices(onward.loc[: onward.last_valid_index()]))


def _deseasonalised(y: pd.Series) -> pd.Series:
    """Remove a clear seasonal pattern, whose swings back would pass for shocks dying out."""
    if not (terms := seasonal_terms(y.index, "calendar")):
        return y
    seen, columns = y.notna().to_numpy(), np.column_stack(list(terms.values()))
    pattern, pvalue = seasonal_pattern(y.to_numpy()[seen], columns[seen])
    return y - columns @ pattern if pvalue <= SEASONAL_LEVEL else y


def _known_dates(series: dict[str, pd.Series], break_at: str, own: bool) -> dict[str, pd.Period]:
    if break_at == "auto":
        return {}
    dates = {}
    for name, y in series.items():
        # A year, on monthly prices, stands for its last month.
        before = _periods_to(y, break_at)
        if min(y.iloc[:before].count(), y.iloc[before:].count()) >= LEAST_REGIME:
            dates[name] = y.index[before - 1]
    # The default date belongs to the catalogue's prices, so a user's need not span it.
    if not dates and not (own and break_at == Parameters.defaults()["break_at"]):
        first, last = (y.index[end] for end in (0, -1))
        raise InputError(
            f"breaks.break_at = {break_at} does not leave {LEAST_REGIME} periods on each side in "
            f"any series ('{name}' runs from {first} to {last}). Choose a date further inside, "
            "or auto."
        )
    return dates


def _periods_to(y: pd.Series, label: str) -> int:
    try:
        last_day = pd.Period(label).asfreq("D", "end")
    except ValueError:
        return locate(y.index, label, "break_at") + 1
    return int((y.index.asfreq("D", "start") <= last_day).sum())
