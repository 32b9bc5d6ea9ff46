"""Finding dates that run across the top of a table."""

from dataclasses import dataclass

import numpy as np

from oneprice.data.reader.cells import GAP
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.stamps import is_number, is_part_of_year, parse
from oneprice.data.reader.years import (
    Stamps,
    beside_year,
    read_year,
    under_heading,
    within,
    year_before,
)

# The days from one date to the next, from daily to annual.
_USUAL_STEPS = ((0, 4), (6, 8), (13, 17), (28, 31), (89, 92), (181, 184), (365, 366))


@dataclass(frozen=True)
class DatesAcross:
    """The row of dates and their texts; or the rows of years and of months, already read."""

    rows: tuple[int, ...]
    texts: list[str]
    certain: bool = True
    stamps: Stamps | None = None


def find_across(grid: Grid, above: int) -> DatesAcross | None:
    """Return the first of the top rows that holds dates."""
    worded = None
    for row in range(min(above, len(grid.codes) - 1)):
        # A row of dates has them in most of its cells, so a sample shows whether to read it all.
        filled = grid.codes[row][grid.kinds[grid.codes[row]] != GAP]
        sample = grid.texts(filled[:: 1 + len(filled) // 50])
        with_years = sum(bool(read_year(text, any_words=True)) for text in sample)
        if not (are_dates(sample).any() or 2 * with_years >= len(sample) > 0):
            continue
        texts = grid.row(row)
        if split := _years_over_months(grid, row, texts):
            return split
        dated = are_dates(texts)
        dates = [text for text, is_date in zip(texts, dated, strict=True) if is_date]
        others = sum(map(bool, texts[dated.argmax() :])) - len(dates)
        written = 3 * sum(map(is_number, dates)) < 2 * len(dates)
        if len(set(dates)) > 1 and len(dates) >= 2 * others and (written or is_calendar(dates)):
            return DatesAcross((row,), texts, certain=written)
        years = _years_in(texts) if worded is None and 2 * with_years >= len(sample) else []
        if len(set(years) - {None}) >= max(3, sum(map(bool, texts)) / 2):
            worded = DatesAcross((row,), texts, certain=False, stamps=years)
    return worded


def are_dates(texts: list[str]) -> np.ndarray:
    """Return which of `texts` can be read as dates."""
    return np.array([bool(text and (parse(text) or read_year(text))) for text in texts], dtype=bool)


def is_calendar(texts: list[str]) -> bool:
    """Say whether bare numbers step like dates, which prices in the same range do not."""
    numbers = [float(text) for text in texts if is_number(text) and parse(text)]
    steps = np.diff(list(dict.fromkeys(numbers)))
    if len(steps) == 0:
        return False
    lengths = np.abs(steps)
    if numbers[0] < 10_000:
        return bool(lengths.min() <= 10 and np.mean(lengths == lengths.min()) >= 0.6)
    if numbers[0] < 100_000 and not any(
        np.mean((least <= lengths) & (lengths <= most)) >= 0.4 for least, most in _USUAL_STEPS
    ):
        return False
    return bool(max(np.mean(steps > 0), np.mean(steps < 0)) >= 0.9)


def mostly_parts(texts: list[str]) -> bool:
    """Say whether most of `texts` are months or quarters."""
    parts = [text for text in texts if is_part_of_year(text)]
    return len(set(parts)) > 1 and 3 * len(parts) > 2 * len(texts)


def _years_over_months(grid: Grid, row: int, texts: list[str]) -> DatesAcross | None:
    """Join a row of years, each perhaps written once, to the row of months below or above."""
    years = under_heading(_years_in(texts), texts[0], grid.text_above(row))
    written = [str(year.year) for year in years if year]
    if not written:
        return None
    start = next(at for at, year in enumerate(years) if year)
    for other in (row + 1, row - 1) if row else (row + 1,):
        parts = grid.row(other)
        cells = [text for text in parts[start:] if text]
        counted = {text.lstrip("0") for text in cells} == {str(n) for n in range(1, 13)}
        leading = [text for text in parts[:start] if is_part_of_year(text)]
        if not (counted or (mostly_parts(leading + cells) and any(map(is_part_of_year, cells)))):
            continue
        # Below the months, it may be a row of prices near 2000, or one that begins with its year.
        over = counted or is_part_of_year(parts[start])
        if other < row and not (over and (len(set(written)) == 1 or is_calendar(written))):
            continue
        year = year_before(years)
        stamps: Stamps = []
        for at, (text, own, part) in enumerate(zip(texts, years, parts, strict=True)):
            year = own if text and at >= start else year
            stamps.append(within(year, part) if part else parse(text) or own)
        joined = [
            f"{stamp.year} {part}" if stamp else ""
            for stamp, part in zip(stamps, parts, strict=True)
        ]
        return DatesAcross(tuple(sorted((row, other))), joined, stamps=stamps)
    return None


def _years_in(texts: list[str]) -> Stamps:
    """Read a row of years. Any word may stand beside them, if it is the same beside several."""
    years = [read_year(text) for text in texts]
    if any(years):
        return years
    years = [read_year(text, any_words=True) for text in texts]
    words = [tuple(beside_year(text)) for text, year in zip(texts, years, strict=True) if year]
    return years if len(set(words)) < len(words) else [None] * len(texts)
