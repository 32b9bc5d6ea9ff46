"""How the conclusions are worded."""

from oneprice.moved import retired_names
from oneprice.studies.delineation.text.grouping import (
    data,
    leaders,
    orders,
    pairs,
    products,
    subsystems,
    verdicts,
)
from oneprice.studies.delineation.text.joint import (
    cointegration,
    convergence,
    correlations,
    factors,
    joint_sample,
    leads,
    rank,
    residuals,
    responses,
    restrictions,
    stationarity,
)
from oneprice.studies.delineation.text.opening import answer, findings

__all__ = [
    "answer",
    "cointegration",
    "convergence",
    "correlations",
    "data",
    "factors",
    "findings",
    "joint_sample",
    "leaders",
    "leads",
    "orders",
    "pairs",
    "products",
    "rank",
    "residuals",
    "responses",
    "restrictions",
    "stationarity",
    "subsystems",
    "verdicts",
]


__getattr__ = retired_names(__name__)
