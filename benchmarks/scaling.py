"""How the simulation engine scales with workers, replications and series."""

import time

import oneprice as op
from benchmarks.harness import Budget, in_fresh_process, seconds
from oneprice.core.simulation import generator

_MEMORY = """
import oneprice as op
from oneprice.core.simulation import generator
op.zivot_andrews(generator(0).standard_normal(100).cumsum(), lags=2, replications={})
"""


def measure():
    """Compare two workers with one, and ten times the usual size with the usual."""
    walks = generator(0).standard_normal((100, 1000)).cumsum(axis=0)

    def search(replications):
        return lambda: op.zivot_andrews(walks[:, 0], lags=2, replications=replications)

    def panel(series):
        return lambda: op.levin_lin(walks[:72, :series], lags=2, replications=1000)

    times = []
    for jobs in (2, 1):
        op.configure(jobs=jobs)
        times.append(seconds(search(500_000), repeats=3, clock=time.perf_counter))
    yield Budget(
        "Two workers against one, 500,000 break searches", times[1] / times[0], "×", least=1.7
    )
    ratio = times[1] / seconds(search(50_000), repeats=3, clock=time.perf_counter)
    yield Budget("Time for ten times the replications", ratio, "×", most=12)
    ratio = seconds(panel(1000), repeats=3) / seconds(panel(100), repeats=3)
    yield Budget("Time for ten times the series, Levin-Lin bootstrap", ratio, "×", most=12)
    small, large = (in_fresh_process(_MEMORY.format(count))[0] for count in (50_000, 500_000))
    yield Budget("Further memory for ten times the replications (4 MB stored)", large - small, "MB")
