"""Our numbers, under the names that published.csv gives the paper's."""

import math

import numpy as np
import pandas as pd

from oneprice.convergence.classification import Classification
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED, STATES
from oneprice.data.dataset import StudyData
from oneprice.report.scorecard import Ours, OurValues
from oneprice.studies.convergence import STUDY
from oneprice.studies.convergence.appendix import Appendix, critical_values, errors
from oneprice.studies.convergence.appendix_exhibits import HEADINGS

TEXT = "Section 3"
TOO_FEW = "Too few walks for so extreme a point; raise table_replications."
NO_REGIONS = "Too few regions are of this kind."
ROUNDING = 0.0005
# For each statistic of table A1, its nearest neighbour. For table A2, it is the one with no break.
_RIVALS = {"τNL": "τct", "τ0": "τc", "τc": "τ0", "τct": "τc", "τctt": "τct"}


def printed_tables(data: StudyData) -> dict[str, np.ndarray]:
    """Return the paper's critical values by statistic. They need no data."""
    if data.kind == "own":
        return {}
    rows = _published().query("exhibit in ('Table A1', 'Table A2')")
    statistics = rows["quantity"].str.split(",").str[0]
    return {name: part.to_numpy() for name, part in rows["published"].groupby(statistics)}


def printed_shares(data: StudyData) -> dict[str, float]:
    """Return the paper's share of regions in each state, to stand beside the real data's."""
    if data.kind != "real":
        return {}
    values = _published().set_index("quantity")["published"]
    return {state: values[f"Regions {state}, %"] / 100 for state in STATES}


def our_values(data: StudyData, result: Classification, appendix: Appendix | None) -> OurValues:
    """Return every number that has a published counterpart."""
    ours: dict[tuple[str, str], float | Ours] = {}
    if data.kind == "real":
        for quantity, value in _pattern(result.to_frame()).items():
            ours[TEXT, quantity] = Ours(value, note=NO_REGIONS) if math.isnan(value) else value
    if appendix is None:
        return ours
    printed = printed_tables(data)
    for exhibit, statistics in (("Table A1", appendix.plain), ("Table A2", appendix.broken)):
        for name, draws in statistics.items():
            rivals = printed[_RIVALS.get(name) or name.split("(")[0]]
            points = zip(HEADINGS, critical_values(draws), errors(draws), rivals, strict=True)
            for level, value, error, rival in points:
                ours[exhibit, f"{name}, {level} point"] = (
                    Ours(value, abs(value), TOO_FEW, cannot_tell=True)
                    if math.isnan(error)
                    else Ours(value, ROUNDING, error=error, rival=rival)
                )
    return ours


def _pattern(table: pd.DataFrame) -> dict[str, float]:
    table = table.dropna(subset="state")
    integrated, converging, apart = (
        table[table["state"] == state] for state in (INTEGRATED, CONVERGING, NOT_INTEGRATED)
    )
    values = {f"Regions {state}, %": _share(table["state"] == state) for state in STATES} | {
        "Regions integrated by the conventional test, %": _share(table["conventional"]),
        "Diverging regions, %": _share(table["diverging"].fillna(False)),
        "Regions without a break, %": _share(table["break_date"].isna()),
        "Integrated regions with a break, %": _share(integrated["break_date"].notna()),
        "Converging regions that move upward, %": _share(converging["direction"] == "upward"),
        "Non-integrated regions with a lasting gap, %": _share(apart["lasting_gap"]),
    }
    for direction in ("upward", "downward"):
        moving = converging[converging["direction"] == direction]
        speeds, gaps = 100 * moving["speed"], moving["starting_gap"].abs()
        values |= {
            f"Slowest {direction} convergence, % a month": speeds.min(),
            f"Fastest {direction} convergence, % a month": speeds.max(),
            f"Correlation of starting gap and speed, {direction}": (
                gaps.corr(speeds) if len(moving) > 2 else math.nan
            ),
        }
    return values


def _share(flags: pd.Series) -> float:
    return 100 * flags.astype(float).mean()


def _published() -> pd.DataFrame:
    return pd.read_csv(STUDY.published)
