"""Our numbers, under the names that published.csv gives the paper's."""

import math

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from oneprice.convergence import Classification, CriticalValues
from oneprice.convergence.paper_tables import LEVELS
from oneprice.convergence.simulated_tables import HEADINGS
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED, STATES
from oneprice.data.dataset import StudyData
from oneprice.report.scorecard import STANDARD_ERRORS, Ours, OurValues
from oneprice.studies.convergence import STUDY

__all__ = ["critical_values", "our_values", "shares"]

TEXT = "Section 3"
TOO_FEW = "Too few walks for so extreme a point."
NO_REGIONS = "Too few regions are of this kind."
ROUNDING = 0.0005
_BEYOND_DOUBT = 1e-6
# For each statistic of table A1, its nearest neighbour. For table A2, it is the one with no break.
_RIVALS = {"τNL": "τct", "τ0": "τc", "τc": "τ0", "τct": "τc", "τctt": "τct"}


def critical_values() -> dict[str, np.ndarray]:
    """Return the paper's critical values by statistic. They need no data."""
    rows = _published().query("exhibit in ('Table A1', 'Table A2')")
    statistics = rows["quantity"].str.split(",").str[0]
    return {name: part.to_numpy() for name, part in rows["published"].groupby(statistics)}


def shares(data: StudyData) -> dict[str, float]:
    """Return the paper's share of regions in each state, to stand beside the real data's."""
    if data.kind != "real":
        return {}
    values = _published().set_index("quantity")["published"]
    return {state: values[f"Regions {state}, %"] / 100 for state in STATES}


def our_values(data: StudyData, result: Classification, tables: CriticalValues | None) -> OurValues:
    """Return every number that has a published counterpart."""
    ours: dict[tuple[str, str], float | Ours] = {}
    if data.kind == "real":
        for quantity, value in _pattern(result.to_frame()).items():
            ours[TEXT, quantity] = Ours(value, note=NO_REGIONS) if math.isnan(value) else value
    if tables is None:
        return ours
    printed, points = critical_values(), tables.to_frame()
    for name, errors in tables.errors.iterrows():
        rivals, draws = printed[_RIVALS.get(name) or name.split("(")[0]], tables.draws(name)
        for k, heading in enumerate(HEADINGS):
            point, below = points.loc[name, heading], np.sum(draws <= printed[name][k])
            error = errors[heading]
            is_loose = not abs(point - printed[name][k]) > ROUNDING + STANDARD_ERRORS * error
            # However loosely our own point is known, so many draws rule the printed one out.
            if is_loose and bdtrc(below - 1, len(draws), LEVELS[k]) < _BEYOND_DOUBT:
                found = Ours(point, ROUNDING)
            elif math.isnan(error):
                found = Ours(point, abs(point), TOO_FEW, cannot_tell=True)
            else:
                found = Ours(point, ROUNDING, error=error, rival=rivals[k])
            ours["Table A2" if "(" in name else "Table A1", f"{name}, {heading} point"] = found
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
