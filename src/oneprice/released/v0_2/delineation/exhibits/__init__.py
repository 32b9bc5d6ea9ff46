"""Tables that the results make themselves."""

from oneprice.released.v0_2.delineation.exhibits.joint import (
    convergence,
    correlations,
    engle_granger,
    granger,
    loadings,
    rank,
    responses,
    restrictions,
    stationarity,
    var_checks,
    zero_loadings,
)

__all__ = [
    "convergence",
    "correlations",
    "engle_granger",
    "granger",
    "loadings",
    "rank",
    "responses",
    "restrictions",
    "stationarity",
    "var_checks",
    "zero_loadings",
]
