"""Saying in plain text what a price file holds."""

import textwrap
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from oneprice.core.formats import count, date_span, percent, period_name
from oneprice.data.faults.wording import figure, sentence
from oneprice.data.reader.kinds import SeveralKindsError
from oneprice.data.reader.names import clean
from oneprice.data.reader.options import flags
from oneprice.data.reader.prices import PriceFile
from oneprice.data.screen import find_spikes, screen_prices
from oneprice.data.transforms import balanced_block

_MOST_ROWS = 40
_WIDTH = 100


def describe_prices(file: PriceFile, left_out: Sequence[str] = ()) -> str:
    """Give the layout, frequency, span, markets, gaps, faults, typos and notes of a file."""
    screened = screen_prices(file.prices, trust="spikes")
    faults = [sentence(fault) for fault in screened.faults if fault.kind != "spikes"]
    if file.local_currencies:
        faults.insert(0, "The prices are in each country's own currency; nothing is converted.")
    sections = {
        "": _overview(file),
        "Markets": _markets(file.prices),
        "Faults, and what the studies do about them": _bullets(_cut(faults, _MOST_ROWS))
        or ["No change of unit, filler, copy, other currency or hyperinflation was found."],
        "Suspected typos": _typos(screened.prices) or ["None found."],
        "Notes": _bullets(file.notes),
        "For the studies": _bullets(left_out),
    }
    return "\n\n".join(
        "\n".join([title or clean(file.name), *(f"  {line}" for line in lines)])
        for title, lines in sections.items()
        if lines
    )


def describe_choices(name: str, error: SeveralKindsError) -> str:
    """List the kinds of price in a file, the fullest first, with the flags that select each."""
    rows = [
        (f"{one.markets:,}", f"{one.prices:,}", flags("where", one.where)) for one in error.choices
    ]
    lines = _columns([("Markets", "Prices", "Add to the command"), *rows], right={0, 1})
    title = f"{clean(name)} holds {len(rows):,} kinds of price, which cannot be mixed. Choose one:"
    return "\n".join([title, "", *(f"  {line}" for line in _cut(lines, 200))])


def _bullets(sentences: Iterable[str]) -> list[str]:
    return [
        line
        for sentence in sentences
        for line in textwrap.wrap(f"- {clean(sentence)}", _WIDTH, subsequent_indent="  ")
    ]


def _overview(file: PriceFile) -> list[str]:
    prices = file.prices
    gaps = int(prices.isna().to_numpy().sum())
    located = f" ({len(file.coordinates):,} with coordinates)" if len(file.coordinates) else ""
    details = [file.format, file.encoding, file.sheet and f"sheet '{clean(file.sheet)}'"]
    rows = [
        ("Format", ", ".join(filter(None, details))),
        ("Layout", file.layout),
        ("Frequency", file.frequency),
        ("Span", _span(prices.index)),
        ("Markets", f"{prices.shape[1]:,}{located}"),
        (
            "Gaps",
            f"{gaps:,} of {prices.size:,} ({percent(gaps / prices.size, 1)})" if gaps else "none",
        ),
    ]
    least = min(2, prices.shape[1])
    if gaps and (prices.count(axis=1) >= least).any():
        block, _ = balanced_block(prices, least_periods=1, least_markets=least)
        rows.append(
            ("Largest full block", f"{count(block.shape[1], 'market')}, {_span(block.index)}")
        )
    return _columns(rows)


def _markets(prices: pd.DataFrame) -> list[str]:
    rows = [("Market", "First", "Last", "Prices", "Gaps", "Lowest", "Highest")]
    for name, series in prices.iloc[:, :_MOST_ROWS].items():
        at = np.flatnonzero(series.notna())
        first, last = (period_name(prices.index[end]) for end in at[[0, -1]])
        gaps = at[-1] - at[0] + 1 - len(at)
        figures = f"{len(at):,}", f"{gaps:,}", figure(series.min()), figure(series.max())
        rows.append((clean(str(name)), first, last, *figures))
    more = prices.shape[1] - _MOST_ROWS
    return _columns(rows, right={3, 4, 5, 6}) + ([f"and {more:,} more"] if more > 0 else [])


def _typos(prices: pd.DataFrame) -> list[str]:
    lines = [
        f"{clean(str(market))}, {period_name(period)}: {figure(value)}, {_beside(before, after)}"
        for market, period, value, before, after in find_spikes(prices).itertuples(index=False)
    ]
    for market, bad in (prices <= 0).items():
        if bad.any():
            lines.append(
                f"{clean(str(market))}: {count(bad.sum(), 'price')} of zero or less, the first at "
                f"{period_name(bad.idxmax())}"
            )
    return _cut(lines, _MOST_ROWS)


def _span(index: pd.Index) -> str:
    return f"{date_span(index)} ({count(len(index), 'period')})"


def _beside(before: float, after: float) -> str:
    if np.isnan(before):
        return f"the first price, before {figure(after)}"
    if np.isnan(after):
        return f"the last price, after {figure(before)}"
    return f"between {figure(before)} and {figure(after)}"


def _cut(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[:most], f"and {len(lines) - most:,} more"]


def _columns(rows: Sequence[Sequence[str]], right: Iterable[int] = ()) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if at in right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
