"""How the conclusions are worded."""

from oneprice.studies.band_tar.text.opening import answer, findings, scope
from oneprice.studies.band_tar.text.sections import (
    bands,
    costs,
    data,
    flows,
    forms,
    halves,
    inside,
    long_run,
    parity,
    profits,
    ranking,
    speeds,
    spikes,
    warnings,
)

__all__ = [
    "answer",
    "bands",
    "costs",
    "data",
    "findings",
    "flows",
    "forms",
    "halves",
    "inside",
    "long_run",
    "parity",
    "profits",
    "ranking",
    "scope",
    "speeds",
    "spikes",
    "warnings",
]
