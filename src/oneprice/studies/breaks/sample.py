"""From prices to the series that are tested."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.checks import locate
from oneprice.core.errors import InputError
from oneprice.core.formats import count, date_span
from oneprice.core.seasons import SEASONAL_LEVEL, seasonal_pattern, seasonal_terms
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import deflate, log_prices, select
from oneprice.studies.breaks import STUDY
from oneprice.studies.breaks.parameters import PAPER_REPLICATIONS, Parameters
from oneprice.studies.sample import bounds, left_out_of, screened, trimmed
from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.known_break import LEAST_REGIME

__all__ = ["in_detail", "known_break", "prepare"]

PAPER_END = "2002"
# Eleven months of 1965 have this price. May has 15.30, which lifts the annual mean.
PRICE_IN_1965 = 10.24
# A price that is fixed but for a few steps would pass for a broken trend.
_LEAST_MOVES = 10
_LONG, _FEWEST_DRAWS = 64, 199


@dataclass(frozen=True)
class Sample:
    """Log prices, a column a series, NaN where one is missing.

    Attributes
    ----------
    detailed : DataFrame
        The first of `series`, which get every table.
    extended : DataFrame
        Those of them whose prices go on past the sample, to their end.
    seasonal : list
        The series from which a seasonal pattern was removed.
    compared : bool
        Whether the report compares its numbers with the paper's.
    """

    series: pd.DataFrame
    detailed: pd.DataFrame
    extended: pd.DataFrame
    deflated: bool
    is_iron_ore: bool
    corrected: bool
    spikes: pd.DataFrame
    left_out: pd.DataFrame
    seasonal: list[str]
    compared: bool

    @property
    def unit(self) -> str:
        """What the numbers are, for an axis."""
        return "Log real price" if self.deflated else "Log price"

    def draws(self, wanted: int, *, need_prices: bool) -> int:
        """Raise a simulation that is compared with the paper's to the paper's own count."""
        is_compared = self.is_iron_ore if need_prices else self.compared
        return max(wanted, PAPER_REPLICATIONS) if is_compared else wanted

    def fewer_draws(self, wanted: int, *, breaks: int, later: bool = False) -> int:
        """Cut the draws of searches that decide nothing, in the `later` prices or the sample."""
        series = [trimmed(y) for _, y in (self.extended if later else self.detailed).items()]
        return min((fewer_draws(y, wanted, breaks) for y in series), default=wanted)

    def is_dated_by(self, break_at: object) -> bool:
        """Say whether a break is claimed for these prices: not auto, nor the iron ore's year."""
        return not _is_optional(str(break_at), own=not self.compared)


def fewer_draws(y: pd.Series, draws: int, breaks: int) -> int:
    """Cut the draws of a search that does not decide the verdict, as its candidates multiply."""
    return min(draws, max(int(draws * (_LONG / len(y)) ** breaks), _FEWEST_DRAWS))


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Correct, deflate and cut the prices, and remove any clear seasonal pattern."""
    is_iron_ore = data.kind == "real" and params.data == "iron-ore"
    start, end = bounds(params, end=PAPER_END if is_iron_ore else None)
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
    later = {name: _continued(prices[name]) for name in detailed}
    _check_known_break(series, params.break_at, own=data.kind == "own")
    return Sample(
        series=pd.DataFrame(series),
        detailed=pd.DataFrame(detailed),
        extended=pd.DataFrame({name: y for name, y in later.items() if len(y) > len(series[name])}),
        deflated=deflated,
        is_iron_ore=is_iron_ore,
        corrected=corrected,
        spikes=spikes,
        left_out=left_out,
        seasonal=list(adjusted),
        compared=data.kind != "own",
    )


def in_detail(data: StudyData, params: Parameters) -> pd.DataFrame:
    """Return the columns of `Sample.series` that get every table."""
    sample = prepare(data, params)
    return sample.series[sample.detailed.columns]


def known_break(y: pd.Series, break_at: str) -> pd.Period | None:
    """Return the last period before a known break, if the series has enough on both sides."""
    if break_at == "auto":
        return None
    try:
        # A year, on monthly prices, stands for its last month.
        before = (y.index.asfreq("D", "start") <= pd.Period(break_at).asfreq("D", "end")).sum()
    except ValueError:
        before = locate(y.index, break_at, "break_at") + 1
    spans = min(y.iloc[:before].count(), y.iloc[before:].count()) >= LEAST_REGIME
    return y.index[before - 1] if spans else None


def _testable(logs: pd.DataFrame, quoted: pd.Series) -> tuple[dict[str, pd.Series], pd.DataFrame]:
    series, rows = {}, []
    for name, column in logs.items():
        try:
            y = trimmed(column)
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
    return series, left_out_of(rows)


def _continued(prices: pd.Series) -> pd.Series:
    return _deseasonalised(log_prices(trimmed(prices.where(prices > 0))))


def _deseasonalised(y: pd.Series) -> pd.Series:
    """Remove a clear seasonal pattern, whose swings back would pass for shocks dying out."""
    if not (terms := seasonal_terms(y.index, "calendar")):
        return y
    seen, columns = y.notna().to_numpy(), np.column_stack(list(terms.values()))
    pattern, pvalue = seasonal_pattern(y.to_numpy()[seen], columns[seen])
    return y - columns @ pattern if pvalue <= SEASONAL_LEVEL else y


def _is_optional(break_at: str, own: bool) -> bool:
    # The default date belongs to the catalogue's prices, so a user's need not span it.
    return break_at == "auto" or (own and break_at == Parameters.defaults()["break_at"])


def _check_known_break(series: dict[str, pd.Series], break_at: str, own: bool) -> None:
    if not _is_optional(break_at, own) and not any(
        known_break(y, break_at) for y in series.values()
    ):
        name, y = next(iter(series.items()))
        raise InputError(
            f"breaks.break_at = {break_at} does not leave {LEAST_REGIME} periods on each side in "
            f"any series ('{name}' runs from {date_span(y.index)}). Choose a date "
            "further inside, or auto."
        )
