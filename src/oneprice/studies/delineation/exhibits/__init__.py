"""The tables, and the figures that no single result holds the data for."""

from oneprice.moved import retired_names
from oneprice.studies.delineation.exhibits.grouping import (
    apart,
    contradictions,
    joins,
    markets,
    members,
    orders,
    pairs,
    places,
    reasons,
    stability,
    subsystems,
)
from oneprice.studies.delineation.exhibits.series import paths, prices, screening

__all__ = [
    "apart",
    "contradictions",
    "joins",
    "markets",
    "members",
    "orders",
    "pairs",
    "paths",
    "places",
    "prices",
    "reasons",
    "screening",
    "stability",
    "subsystems",
]


__getattr__ = retired_names(__name__)
