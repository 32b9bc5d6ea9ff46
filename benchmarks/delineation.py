"""Market delineation: the Johansen bootstrap, and the verdict on many places and long samples."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

import oneprice as op
from benchmarks.harness import Budget, Race, gretl, r_call, seconds
from calibration.planted_markets import Design, missing, ragged
from oneprice.core.simulation import generator
from tests.planted import markets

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
    op.configure(jobs=None)
    by_the_clock = {"repeats": 1, "clock": time.perf_counter}
    fifty = markets([20, 10, 10, 5, 3, 1, 1], 200, seed=0)
    task = "Delineating 50 places of 200 periods, with every check"
    yield Budget(task, seconds(lambda: op.delineate(fifty), **by_the_clock), "s", most=10)
    design = Design(name="", sizes=(40, 10, 5), periods=120, flaws=(ragged, missing(0.3)))
    national = design.draw(generator(0))[0]
    unchecked = seconds(lambda: op.delineate(national, checks=False, replications=0))
    yield Budget(
        "Delineating 55 ragged places of 120 periods, unchecked, in CPU time", unchecked, "s"
    )
    long = markets([3, 2], 20_000, seed=0).reset_index(drop=True)
    task = "Delineating 5 places of 20,000 periods, with every check"
    yield Budget(task, seconds(lambda: op.delineate(long), **by_the_clock), "s")
    # In a process of its own, so that the peak memory is this task's.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        spent, megabytes, right = pool.submit(many_ragged_places).result()
    task = "Delineating 500 ragged places of 200 periods, with every check"
    yield Budget(task, spent, "s", most=180)
    yield Budget("Its peak memory", megabytes, "MB", most=2000)
    yield Budget("Its pairs that are grouped as planted", right, "%", least=99)


def many_ragged_places():
    """Return the seconds, megabytes and accuracy on twenty markets of 25 places."""
    design = Design(name="", sizes=(25,) * 20, periods=200, flaws=(ragged, missing(0.1)))
    prices, started = design.draw(generator(0))[0], time.perf_counter()
    found = op.delineate(prices)
    spent, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    market, planted = found.places["market"].to_numpy(), np.repeat(np.arange(20), 25)
    agree = (market[:, None] == market) == (planted[:, None] == planted)
    return spent, peak / 1024, 100 * agree[np.triu_indices(len(market), 1)].mean()
