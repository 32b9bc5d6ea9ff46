"""How the simulation engine scales with workers, replications and series."""

import statistics
import time

import oneprice as op
from benchmarks.harness import Budget, in_fresh_process, seconds
from oneprice.core.simulation import generator

_MEMORY = """
import oneprice as op
from oneprice.core.simulation import generator
op.zivot_andrews(generator(0).standard_normal(100).cumsum(), lags=2, replications={})
"""


def _speed_up(run):
    """Alternate one worker and two, as a shared machine's speed drifts; the median of five."""

    def wall_time(jobs):
        op.configure(jobs=jobs)
        started = time.perf_counter()
        run()
        return time.perf_counter() - started

    run()
    return statistics.median(wall_time(1) / wall_time(2) for _ in range(5))


def measure():
    """Compare two workers with one, and ten times the usual size with the usual."""
    walks = generator(0).standard_normal((100, 1000)).cumsum(axis=0)

    def search(replications):
        return lambda: op.zivot_andrews(walks[:, 0], lags=2, replications=replications)

    def panel(series):
        return lambda: op.levin_lin(walks[:72, :series], lags=2, replications=1000)

    long_runs = {
        "break searches": search(200_000),
        "Levin-Lin bootstrap": lambda: op.levin_lin(walks[:72, :100], lags=2, replications=50_000),
        "Johansen bootstrap": lambda: op.johansen(walks[:, :4], replications=60_000),
    }
    for name, run in long_runs.items():
        yield Budget(f"Two workers against one, {name}", _speed_up(run), "×", least=1.7)
    op.configure(jobs=1)
    ratio = seconds(search(500_000), repeats=1) / seconds(search(50_000))
    yield Budget("Time for ten times the replications", ratio, "×", most=12)
    ratio = seconds(panel(1000), repeats=3) / seconds(panel(100), repeats=3)
    yield Budget("Time for ten times the series, Levin-Lin bootstrap", ratio, "×", most=12)
    small, large = (in_fresh_process(_MEMORY.format(count))[0] for count in (50_000, 500_000))
    yield Budget(
        "Further memory for ten times the replications (18 MB stored)", large - small, "MB"
    )
