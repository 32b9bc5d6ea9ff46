"""The overview, from command to report. The national files need ``ONEPRICE_INPUTS_DIR``."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.harness import Budget
from benchmarks.reader import write_national
from benchmarks.waiting import _UNIT, elapsed


def analyzed(file, folder):
    """Return the seconds by the clock, and the peak MB of the command and its kernel together."""
    settings = {name: value for name, value in os.environ.items() if name != "ONEPRICE_JOBS"}
    command = [sys.executable, "-m", "oneprice", "analyze", str(file)]
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, env=settings, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(one.memory_info().rss for one in family))
        time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"analyze failed on {file.name}")
    return time.perf_counter() - started, peak / 2**20


def measure():
    """Time each national file, then simulated ones of 300 places and more and more goods."""
    with tempfile.TemporaryDirectory() as folder:
        analyzed(write_national(Path(folder) / "warm.csv", goods=2, places=8), folder)
        inputs = os.environ.get("ONEPRICE_INPUTS_DIR")
        for file in sorted(Path(inputs).resolve().glob("national/*.csv")) if inputs else []:
            unit = elapsed(_UNIT, folder)
            seconds, megabytes = analyzed(file, folder)
            yield Budget(f"Overview of {file.name} ({seconds:.0f} s)", seconds / unit, "units", 30)
            yield Budget("Its peak memory", megabytes, "MB", 1500)
        # The largest has two million rows, and takes long.
        for goods in (2, 4, 100) if os.environ.get("ONEPRICE_BENCHMARK_PAPER") else (2, 4):
            file = write_national(Path(folder) / "simulated.csv", goods=goods)
            seconds, megabytes = analyzed(file, folder)
            yield Budget(f"Overview of {goods} simulated goods in 300 places", seconds, "s")
            yield Budget("Its peak memory", megabytes, "MB")
