"""Cutting an estimator's data to a span of dates."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.date_labels import read_dates
from oneprice.core.errors import InputError
from oneprice.core.formats import date_span
from oneprice.core.matching import span_of
from oneprice.core.tables import is_one_series, to_frame


def ends_of(span: Any) -> tuple[Any, Any]:
    """Return the first and last period of a pair or a slice; None leaves an end open."""
    if isinstance(span, slice):
        return span.start, span.stop
    if isinstance(span, list | tuple) and len(span) == 2:
        return span[0], span[1]
    raise InputError(
        f"sample={span!r}: give the first and the last period, such as ('2004-01', '2010'), with "
        "None for an open end."
    )


def within(data: Any, span: Any) -> Any:
    """Return the rows of a series or a table that lie in a span, both ends included."""
    start, end = ends_of(span)
    if not hasattr(data, "shape") and not isinstance(data, dict | list | tuple):
        raise InputError("sample= needs an estimate that was made from dated prices.")
    frame = to_frame(data)
    inside = _inside(frame.index, start, end)
    if not inside.any():
        raise InputError(
            f"sample={span!r} holds none of the prices, which run from {date_span(frame.index)}."
        )
    if isinstance(data, pd.Series | pd.DataFrame):
        return data.loc[inside]
    return frame.loc[inside].iloc[:, 0].rename(None) if is_one_series(data) else frame.loc[inside]


def _inside(index: pd.Index, start: Any, end: Any) -> np.ndarray:
    dated = read_dates(index)
    inside = np.ones(len(index), dtype=bool)
    for side, label in enumerate((start, end)):
        if label is None:
            continue
        if dated is None and index.dtype.kind == "i" and isinstance(label, int):
            values, limit = index, label
        elif dated is None:
            raise InputError("sample= needs an estimate that was made from dated prices.")
        elif (period := span_of(label)) is None:
            raise InputError(f"{label!r} is not a period such as 1973, 2004Q1 or 2004-01.")
        else:
            values, limit = dated.dates, period[side]
        inside &= values <= limit if side else values >= limit
    return inside
