"""The grouping again, on rolling windows and with other lags."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.core.lags import Lags
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.delineation.verdict.grouping import Groups, group, membership, together
from oneprice.delineation.verdict.pairs import Standard, judged_pairs
from oneprice.delineation.verdict.sample import Sample

_LAGS: tuple[Lags, ...] = (0, 1, 4, "aic", "bic", "t-sig")


def _variations(sample: Sample, index: pd.Index, windows: int) -> Iterator[tuple[str, str, Sample]]:
    length = len(index)
    width = max(length // 2, FEW_OBSERVATIONS)
    starts = np.linspace(0, length - width, windows if width < length else 0)
    for start in np.unique(starts.round().astype(int)):
        span = f"{period_name(index[start])} to {period_name(index[start + width - 1])}"
        yield "window", span, sample.window(slice(start, start + width))
    for lags in _LAGS:
        if lags != sample.lags:
            yield "lags", str(lags), replace(sample, lags=lags)


def period_name(label: object) -> str:
    """Name a period briefly: a week by its last day."""
    return str(label).split("/")[-1].removesuffix(" 00:00:00")


def regroupings(
    sample: Sample, standard: Standard, groups: Groups, labels: pd.DataFrame, windows: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each variation's agreement with `groups`, and each place's market in it."""
    summary, members, count = {}, {}, labels.shape[1]
    for kind, name, varied in _variations(sample, labels.index, windows):
        pairs = judged_pairs(varied, standard, whole=False)
        if (tested := pairs["adf"].notna().to_numpy()).any():
            found = group(pairs, count)
            agreement = np.mean((together(found) == together(groups))[tested])
            seen = np.isin(np.arange(count), pairs.index[tested].to_frame())
            members[kind, name] = np.where(seen, membership(found), np.nan)
            markets = len(set(membership(found)[seen]))
            summary[kind, name] = (markets, pairs["linked"][tested].mean(), agreement)
    index = pd.MultiIndex.from_tuples(list(summary), names=["varied", "setting"])
    return (
        pd.DataFrame(list(summary.values()), index, ["markets", "linked", "agreement"]),
        pd.DataFrame(list(members.values()), index, labels.columns),
    )
