"""What a user waits for, by the clock. `analyze` needs ``ONEPRICE_INPUTS_DIR``.

A unit is a fresh Python that imports statsmodels and calls `adfuller` once. It is timed before
and after each task, since the speed of a machine drifts.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Budget

ROUNDS = 3
_WALK = "import numpy as np; walk = np.random.default_rng(0).standard_normal(200).cumsum()"
_UNIT = ["-c", f"{_WALK}; from statsmodels.tsa.stattools import adfuller; adfuller(walk)"]
_ADF = ["-c", f"{_WALK}; import oneprice as op; print(op.adf(walk))"]
_MAIZE = ["--where", "commodity=Maize", "--where", "pricetype=Wholesale", "-o", "maize.html"]


def elapsed(arguments, folder):
    """Return the seconds of a fresh Python on every core, with its kernels kept in `folder`."""
    unset = ("ONEPRICE_JOBS", "PYTHONDONTWRITEBYTECODE")
    settings = {name: value for name, value in os.environ.items() if name not in unset}
    settings["NUMBA_CACHE_DIR"] = folder
    started = time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
    return time.perf_counter() - started


def one_round(arguments, runs):
    """Return (units, seconds) for each of some runs in a row, the first with nothing compiled."""
    with tempfile.TemporaryDirectory() as folder:
        before, found = elapsed(_UNIT, folder), []
        for _ in range(runs):
            seconds, after = elapsed(arguments, folder), elapsed(_UNIT, folder)
            found.append((2 * seconds / (before + after), seconds))
            before = after
    return found


def budgets(arguments, targets):
    """Yield the median over the rounds for each run, which `targets` names."""
    rounds = [one_round(arguments, len(targets)) for _ in range(ROUNDS)]
    for (task, most), runs in zip(targets.items(), zip(*rounds, strict=True), strict=True):
        units, seconds = statistics.median_low(runs)
        yield Budget(f"{task} ({seconds:.1f} s)", units, "units", most=most)


def measure():
    """Time a first test, and the verdict on Kenyan maize and on Chad's millet, twice each."""
    yield from budgets(_ADF, {"First `op.adf`, nothing compiled": 2.5})
    if not (inputs := os.environ.get("ONEPRICE_INPUTS_DIR")):
        print("waiting: analyze skipped, as ONEPRICE_INPUTS_DIR is not set", file=sys.stderr)
        return
    prices = str(Path(inputs).resolve() / "wfp_food_prices_ken.csv")
    targets = {"`analyze` on Kenyan maize, nothing compiled": 14, "The same again": 6}
    yield from budgets(["-m", "oneprice", "analyze", prices, *_MAIZE], targets)
    if (chad := Path(inputs).resolve() / "national" / "wfp_food_prices_tcd.csv").is_file():
        millet = ["-m", "oneprice", "analyze", str(chad), "--where", "commodity=Millet"]
        targets = {"`analyze` on Chad's millet, nothing compiled": None, "The same again": 8}
        yield from budgets(millet, targets)
