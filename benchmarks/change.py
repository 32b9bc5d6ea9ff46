"""Bai and Perron's search beside strucchange, and the path of a large ragged panel."""

import numpy as np

import oneprice as op
from benchmarks.harness import Budget, Race, r_once, seconds
from calibration.harness import Shocks
from calibration.planted_changes import panel, staggered_dates
from oneprice.core.simulation import generator

PERIODS, LEAST = 2000, 300
PEER = f"with(list(y = rnorm({PERIODS}), x = rnorm({PERIODS})), breakpoints(y ~ {{}}, {LEAST}, 5))"


def measure():
    """Yield the rows."""
    y, x = generator(0).standard_normal((2, PERIODS))
    for words, exog, formula in (("a mean", None, "1"), ("a slope", x, "x")):
        ours = seconds(lambda x=exog: op.bai_perron(y, x, min_segment=LEAST, replications=0))
        theirs = r_once("strucchange", PEER.format(formula))
        task = f"Up to five breaks in {words}, {PERIODS:,} periods"
        yield Race(task, ours, "strucchange breakpoints", theirs, 100)
    shocks = Shocks("independent", generator(0))
    logs = panel(shocks, 240, 120, "entering").mask(shocks.rng.random((240, 120)) < 0.3)
    size = "120 ragged places, 240 months"
    time = seconds(lambda: op.integration_path(logs), repeats=3)
    yield Budget(f"Path of integration, {size}", time, "s", most=1)
    events = staggered_dates(np.random.default_rng(0), logs, 10)
    time = seconds(lambda: op.event_study(logs, events), repeats=1)
    yield Budget(f"Event study of ten dates with 999 placebos, {size}", time, "s")
