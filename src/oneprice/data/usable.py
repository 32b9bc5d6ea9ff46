"""From a file's prices to those that the studies use, with a sentence on whatever is left out."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, percent
from oneprice.data.reader.prices import PriceFile

# The frequencies to fall back on, finest first, with pandas' name for each.
_LADDER = {"weekly": "W", "monthly": "M", "quarterly": "Q", "annual": "Y"}
_NEXT = {"daily": 0, "business-daily": 0, "weekly": 1, "fortnightly": 1, "monthly": 2}
# Prices are too sparse if less than this share of them follow a price in the period before.
_DENSE, _DENSE_UNLESS_DAILY = 0.75, 0.5
_LEAST_PRICES = 30
_MOST_NAMED = 3


@dataclass(frozen=True, kw_only=True)
class Usable:
    """The prices that studies take from a file.

    Attributes
    ----------
    frequency : str
        That of `prices`, which may be coarser than the file's.
    totals : DataFrame
        The totals that were left out, the national one first.
    national : DataFrame
        The total over all the places, or no column.
    left_out : tuple of str
        A sentence on each kind of loss.
    """

    prices: pd.DataFrame
    frequency: str
    totals: pd.DataFrame
    national: pd.DataFrame
    left_out: tuple[str, ...]


def usable_prices(
    file: PriceFile, *, keep: Collection[str] = (), levels: bool = False, coarsen: bool = True
) -> Usable:
    """Apply the rules that every study shares.

    Parameters
    ----------
    keep : collection of str
        Totals that were asked for by name, and so stay.
    levels : bool
        No logs will be taken, so prices of zero or less stay.
    coarsen : bool
        Average sparse prices over longer periods.
    """
    sentences = []
    if not file.excluded.empty:
        sentences.append(f"Left out as asked: {_named(file.excluded)}.")
    wanted = {name.casefold() for name in keep}
    staying = [name for name in file.totals if name.casefold() in wanted]
    prices = pd.concat([file.prices, file.totals[staying]], axis=1) if staying else file.prices
    totals = file.totals.drop(columns=staying)
    if not totals.empty:
        sentences.append(_totals_sentence(totals, file.national))
    if not levels and (prices <= 0).any(axis=None):
        sentences.append(_not_positive_sentence(prices))
        prices = prices.where(prices > 0).dropna(axis=1, how="all")
    frequency = supported_frequency(prices, file.frequency) if coarsen else file.frequency
    national = file.totals[[file.national] if file.national else []]
    tables = [prices, totals, national.where(national > 0)]
    if frequency != file.frequency:
        sentences.append(
            f"The {file.frequency} prices are too sparse: only {percent(continuity(prices))} "
            f"follow a price in the period before. All {prices.count().sum():,} were averaged "
            f"into {frequency} prices, so faster adjustment cannot be seen."
        )
        tables = [averaged(table, frequency) for table in tables]
    prices, totals, national = tables
    return Usable(
        prices=prices,
        frequency=frequency,
        totals=totals,
        national=national,
        left_out=tuple(sentences),
    )


def continuity(prices: pd.DataFrame) -> float:
    """Return the median market's share of prices that follow one in the period before."""
    seen = prices.notna()
    shares = (seen & seen.shift(fill_value=False)).sum() / (seen.sum() - 1)
    shares = shares[seen.sum() >= _LEAST_PRICES]
    return float(shares.quantile(0.5, interpolation="lower")) if len(shares) else float("nan")


def supported_frequency(prices: pd.DataFrame, frequency: str) -> str:
    """Return the finest frequency at which most prices follow one another, and enough remain."""
    least = _DENSE if frequency.endswith("daily") else _DENSE_UNLESS_DAILY
    if frequency not in _NEXT or not continuity(prices) < least:
        return frequency
    for coarser in list(_LADDER)[_NEXT[frequency] :]:
        if continuity(averaged(prices, coarser)) >= _DENSE:
            return coarser
    return frequency


def averaged(table: pd.DataFrame, frequency: str) -> pd.DataFrame:
    """Return the means of the prices in each longer period; a table no finer is unchanged."""
    # A week belongs to the date that names it, its last day.
    days = table.index.asfreq("D", "end" if table.index.freqstr.startswith("W") else "start")
    periods = days.asfreq(_LADDER[frequency])
    if periods.is_unique:
        return table
    whole = pd.period_range(periods[0], periods[-1], name=table.index.name)
    return table.groupby(periods).mean().reindex(whole)


def _named(table: pd.DataFrame) -> str:
    names = [name if len(name.split()) <= 4 else f"{' '.join(name.split()[:4])}…" for name in table]
    return f"{listing(names, _MOST_NAMED)} ({count(int(table.count().sum()), 'price')})"


def _totals_sentence(totals: pd.DataFrame, national: str | None) -> str:
    what = "a total, not a place" if totals.shape[1] == 1 else "totals, not places"
    offer = ""
    if national in totals:
        which = "It" if totals.shape[1] == 1 else "The first"
        offer = f" {which} covers all the places and can serve as the benchmark."
    return f"Left out as {what}: {_named(totals)}.{offer}"


def _not_positive_sentence(prices: pd.DataFrame) -> str:
    bad = (prices <= 0).sum()
    total, markets = int(bad.sum()), int((bad > 0).sum())
    return (
        f"Prices of zero or less have no logarithm and were treated as missing: {total:,} of "
        f"{int(prices.count().sum()):,}, in {count(markets, 'market')}. The results describe the "
        "periods with positive prices."
    )
