"""Market delineation: the Johansen bootstrap, fifty series, and planted markets."""

from dataclasses import replace

import oneprice as op
from benchmarks.harness import Budget, Race, gretl, r_call, seconds
from oneprice.core.simulation import generator
from tests.planted import SYSTEMS, markets, recovered

GRETL_JOHANSEN = """
nulldata 200
setobs 1 1 --time-series
loop i=1..4 --quiet
    series y$i = cum(normal())
endloop
set stopwatch
loop 5000 --quiet
    johansen 2 y1 y2 y3 y4 --silent
endloop
printf "RESULT %g\\n", $stopwatch / 5000
"""
URCA_JOHANSEN = 'ca.jo(sapply(c(a = 200, b = 200, c = 200, d = 200), walk), "trace", K = 2)'
REPLICATIONS = 8192
SAMPLES = 100


def measure():
    """Yield the rows of the table."""
    rng = generator(0)
    walks = rng.standard_normal((200, 4)).cumsum(axis=0)
    race = Race(
        "Johansen bootstrap, 4 series, T = 200, per replication of all four ranks",
        seconds(lambda: op.johansen(walks, replications=REPLICATIONS), per=REPLICATIONS),
        "gretl, one test",
        gretl(GRETL_JOHANSEN),
        target=3,
        floor=seconds(lambda: rng.bytes(REPLICATIONS * 4 * 200 // 8), per=REPLICATIONS),
    )
    yield race
    theirs = r_call("urca", URCA_JOHANSEN, 200)
    yield replace(race, peer="urca ca.jo, one test", theirs=theirs, target=None)
    fifty = markets([20, 10, 10, 5, 3, 1, 1], 200, seed=0)
    task = "Delineating fifty series of 200 periods, with every check"
    yield Budget(task, seconds(lambda: op.delineate(fifty), repeats=1), "s", most=60)
    # The last two systems are harder, and show where recovery ends.
    for position, system in enumerate(SYSTEMS):
        share = 100 * recovered(system, range(1000, 1000 + SAMPLES))
        least = 85 if position < 5 else None
        yield Budget(f"Planted partition recovered: {system}", share, "%", least=least)
