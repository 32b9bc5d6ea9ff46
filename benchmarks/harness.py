"""How every benchmark measures, and how it reports."""

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from oneprice.core.draws import normals
from oneprice.core.simulation import generator

# On Linux a process inherits its parent's ru_maxrss, so that would measure the benchmarks' own.
_PEAK_MEMORY = """
import pathlib, resource
if (status := pathlib.Path("/proc/self/status")).exists():
    print("RESULT", status.read_text().split("VmHWM:")[1].split()[0])
else:
    print("RESULT", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
_R_TIMER = """
suppressMessages(library({package}))
walk <- function(n) cumsum(rnorm(n))
once <- function() {call}
invisible(once())
spent <- system.time(for (i in 1:{count}) once())
cat("RESULT", (spent[["user.self"]] + spent[["sys.self"]]) / {count}, "\\n")
"""


@dataclass(frozen=True)
class Race:
    """Seconds for one unit of a task, ours and a peer's. `theirs` is None if it is missing."""

    task: str
    ours: float
    peer: str
    theirs: float | None
    target: float | None = None
    floor: float | None = None

    HEADINGS = ("Task", "Ours", "Draws alone", "Peer", "Theirs", "Ratio", "Target", "Met")

    def cells(self):
        """Return the row of the table."""
        start = [self.task, duration(self.ours), duration(self.floor), self.peer]
        target = f"{self.target:g}×" if self.target else ""
        if self.theirs is None:
            return [*start, "skipped: not installed", "", target, ""]
        ratio = self.theirs / self.ours
        met = _yes_or_no(ratio >= self.target) if self.target else ""
        return [*start, duration(self.theirs), f"{ratio:,.1f}×", target, met]


@dataclass(frozen=True)
class Budget:
    """A measurement with a limit: at most `most`, or at least `least`."""

    task: str
    value: float
    unit: str
    most: float | None = None
    least: float | None = None

    HEADINGS = ("Task", "Measured", "Target", "Met")

    def cells(self):
        """Return the row of the table."""
        row = [self.task, f"{self.value:,.{0 if self.value >= 100 else 2}f} {self.unit}"]
        if self.most is not None:
            return [*row, f"≤ {self.most:,g} {self.unit}", _yes_or_no(self.value <= self.most)]
        if self.least is not None:
            return [*row, f"≥ {self.least:,g} {self.unit}", _yes_or_no(self.value >= self.least)]
        return [*row, "", ""]


def _yes_or_no(met):
    return "yes" if met else "NO"


def duration(time_in_seconds):
    """Format a time in the unit that suits it."""
    if time_in_seconds is None:
        return ""
    for scale, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")):
        if time_in_seconds >= scale or unit == "µs":
            return f"{time_in_seconds / scale:.3g} {unit}"


def seconds(function, *, per=1, repeats=5, clock=time.process_time):
    """Return the least CPU time of several calls, after one to warm up, divided by `per`."""
    function()
    times = []
    for _ in range(repeats):
        started = clock()
        function()
        times.append(clock() - started)
    return min(times) / per


def normal_draws(count):
    """Return the time that it takes to draw `count` normals: a simulation's floor."""
    rng = generator(0)
    return count * seconds(lambda: normals(rng, 100_000), per=100_000)


def gretl(script):
    """Run a gretl script that prints ``RESULT <number>``; the least of three, or None."""
    return _peer("gretlcli", ["-b", "-e"], script)


def r_call(package, call, count):
    """Return the CPU time of one R call, in which ``walk(n)`` draws a series; or None."""
    if not shutil.which("Rscript"):
        return None
    probe = subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True)
    script = _R_TIMER.format(package=package, call=call, count=count)
    return None if probe.returncode else _peer("Rscript", [], script)


def r_once(package, call):
    """As `r_call`, for a call so slow that once is enough."""
    if r_call(package, "NULL", 1) is None:
        return None
    script = _R_TIMER.format(package=package, call=call, count=1).replace("invisible(once())", "")
    return _peer("Rscript", [], script, repeats=1)


def _peer(program, options, script, repeats=3):
    if not shutil.which(program):
        return None
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "script.inp").write_text(script, encoding="utf-8")
        return min(_results([program, *options, str(path)], folder)[0] for _ in range(repeats))


def in_fresh_process(code):
    """Return the peak memory in MB of Python code run alone, then each ``RESULT`` it prints."""
    *results, kilobytes = _results([sys.executable, "-c", code + _PEAK_MEMORY], None)
    return [kilobytes / 1024, *results]


def _results(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    lines = [line for line in done.stdout.splitlines() if line.startswith("RESULT")]
    if done.returncode or not lines:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    return [float(line.split()[1]) for line in lines]
