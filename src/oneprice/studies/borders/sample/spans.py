"""The subperiods of a sample."""

from itertools import pairwise

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.formats import date_span
from oneprice.data.transforms import select
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample.panel import LEAST_CHANGES, Span


def _position(index: pd.PeriodIndex, period: str) -> int:
    """Return where `period` begins in the sample; 0 if that is not after its first period."""
    try:
        return len(index) - len(select(index.to_frame(), start=period))
    except InputError:
        return 0


def union_begins(index: pd.PeriodIndex, period: str | None, params: Parameters) -> pd.Period | None:
    """Return the union's first period, if the sample has periods before it and from it on."""
    position = _position(index, period) if period else 0
    if not position and params.union_start != "auto":
        raise InputError(
            f"union_start={period} leaves nothing before it or nothing after: the sample runs "
            f"from {date_span(index)}."
        )
    return index[position] if position else None


def subperiods(
    index: pd.PeriodIndex,
    splits: list[str] | None,
    union_start: pd.Period | None,
    horizon: int,
    params: Parameters,
) -> tuple[Span, ...]:
    """Cut the sample at the splits and the union's start; with neither, in half if it is long."""
    starts = {split: _position(index, split) for split in splits or []}
    if params.splits != "auto" and (outside := [s for s, at in starts.items() if not at]):
        raise InputError(
            f"splits: {listing(outside)} is not inside the sample, {date_span(index)}."
        )
    cuts = {0, len(index), *starts.values()}
    if union_start is not None:
        cuts.add(index.get_loc(union_start))
    elif splits is None and len(index) >= 2 * (2 * LEAST_CHANGES + horizon):
        cuts.add(len(index) // 2)
    ends = sorted(cuts)
    spans = tuple(Span(index[a], index[b - 1]) for a, b in pairwise(ends))
    return spans if len(spans) > 1 else ()
