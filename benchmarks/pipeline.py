"""The whole pipeline on every core, from nothing compiled. Needs ``ONEPRICE_DATA_DIR``.

``ONEPRICE_BENCHMARK_PAPER=1`` adds the long run with the papers' own replication counts.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Budget, in_fresh_process

# The largest process of the run, which is a notebook's kernel.
_TIMED = """
import os, resource, subprocess, sys, time
os.environ.update({settings})
os.environ.pop("ONEPRICE_JOBS", None)
started = time.perf_counter()
subprocess.run([sys.executable, "-m", "oneprice", *{arguments}], cwd={root!r}, check=True)
print("RESULT", time.perf_counter() - started)
print("RESULT", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20)
"""


def measure():
    """Time a first run, a rerun, one changed parameter, and if asked for, `--paper`."""
    if not (data := os.environ.get("ONEPRICE_DATA_DIR")):
        print("pipeline: skipped, as ONEPRICE_DATA_DIR is not set", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "project"
        root.mkdir()
        settings = {
            "NUMBA_CACHE_DIR": f"{folder}/kernels",
            "ONEPRICE_DATA_DIR": str(Path(data).resolve()),
        }

        def oneprice(*arguments):
            code = _TIMED.format(arguments=arguments, root=str(root), settings=settings)
            return in_fresh_process(code)[1:]

        oneprice("new", ".")
        run = ("run", "--strict", "--offline")
        yield Budget("Default run, nothing compiled", oneprice(*run)[0], "s", most=180)
        yield Budget("Rerun with nothing changed", oneprice(*run)[0], "s", most=5)
        seconds, _ = oneprice(*run, "--set", "breaks.break_at=1979")
        yield Budget("Rerun with `breaks.break_at` changed", seconds, "s", most=30)
        if not os.environ.get("ONEPRICE_BENCHMARK_PAPER"):
            return
        seconds, memory = oneprice(*run, "--paper")
        yield Budget("`--paper`", seconds, "s", most=1200)
        yield Budget("`--paper`, largest process", memory, "GB", most=2)
