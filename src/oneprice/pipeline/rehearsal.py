"""Compiles a notebook's later estimators on a spare core, while its kernel compiles the first.

numba compiles one function at a time in a process, but processes share the stored kernels. So a
rehearsal changes no result, and if it fails the notebook compiles what it needs itself.
"""

import os
import subprocess
import sys

_PROGRAM = "import pkgutil, sys; pkgutil.resolve_name(sys.argv[1])()"
_SETTINGS = ("ONEPRICE_SCHEDULER", "ONEPRICE_CACHE")


class Rehearsal:
    """A process that calls `function`, given as "module:function"; none if that is empty."""

    def __init__(self, function: str) -> None:
        self._function = function
        self._process: subprocess.Popen | None = None

    def start(self) -> None:
        """Start it, unless that has been done or there is no core to spare."""
        # It brings in NumPy, which must not hold up the start of the kernel.
        from oneprice.core.workers import local_jobs

        if self._process or not self._function or local_jobs() < 2:
            return
        variables = {name: value for name, value in os.environ.items() if name not in _SETTINGS}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, self._function],
            env=variables | {"ONEPRICE_JOBS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def stop(self) -> None:
        """End it, if it is still running."""
        if self._process:
            self._process.kill()
            self._process.wait()
