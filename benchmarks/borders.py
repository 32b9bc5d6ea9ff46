"""The panel bootstrap beside its peers, and border regressions at ten times the usual size."""

from dataclasses import replace

import oneprice as op
from benchmarks.harness import Budget, Race, gretl, in_fresh_process, r_call, seconds
from oneprice.core.simulation import generator

SERIES, PERIODS, REPLICATIONS = 462, 72, 2048

GRETL = """
nulldata {cells}
setobs {periods} 1:1 --stacked-time-series
series y = cum(normal())
set stopwatch
loop 300 --quiet
    levinlin {lags} y --quiet
endloop
printf "RESULT %.9f\\n", $stopwatch / 300
"""

PLM = f"""purtest(
    data.frame(replicate({SERIES}, walk({PERIODS}))), test = "levinlin", exo = "intercept", lags = 2
)"""

REGIONS = """
import time
import numpy as np, pandas as pd
from oneprice.borders import border_regression, pair_dispersion

rng, count = np.random.default_rng(0), {count}
country = np.arange(count) * 9 // count
places = pd.DataFrame({{"country": country, "latitude": rng.uniform(35, 60, count)}})
places["longitude"] = rng.uniform(0, 10, count) + 10 * country
shocks = rng.normal(0, 0.002, (144, count)) + rng.normal(0, 0.02, (144, 9))[:, country]
prices = pd.DataFrame(shocks.cumsum(axis=0))
prices.loc[:47, country == 2] = prices.loc[124:, country == 8] = np.nan
started = time.process_time()
border_regression(pair_dispersion(prices, places), borders="each").by_bloc()
print("RESULT", time.process_time() - started)
"""


def bootstrap_race(task, lags, peer_lags, target):
    """Time a whole test, with its draws and its set-up, per replication."""
    panel = generator(0).standard_normal((PERIODS, SERIES)).cumsum(axis=0)
    ours = seconds(
        lambda: op.levin_lin(panel, lags=lags, max_lags=6, replications=REPLICATIONS),
        per=REPLICATIONS,
        repeats=3,
    )
    # A replication draws periods, not shocks: one number for each, shared by all the series.
    rng = generator(0)
    floor = seconds(lambda: rng.integers(PERIODS, size=(REPLICATIONS, PERIODS)), per=REPLICATIONS)
    script = GRETL.format(cells=panel.size, periods=PERIODS, lags=peer_lags)
    return Race(task, ours, f"gretl, one test with {peer_lags} lags", gretl(script), target, floor)


def measure():
    """Yield the rows."""
    task = f"Levin-Lin bootstrap, {SERIES} × {PERIODS}"
    yield (race := bootstrap_race(f"{task}, 2 lags, per replication", 2, 2, 3))
    yield replace(race, peer="plm purtest, one test", theirs=r_call("plm", PLM, 2), target=None)
    yield bootstrap_race(f"{task}, lags tested down from 6, per replication", "t-sig", 6, 3)
    for count, most in ((110, 2), (1100, 60)):
        memory, time = in_fresh_process(REGIONS.format(count=count))
        size = f"{count:,} regions ({count * (count - 1) // 2:,} pairs)"
        yield Budget(f"Dispersion and border regression, {size}", time, "s", most=most)
    yield Budget(f"Peak memory, {size}", memory, "MB", most=2000)
