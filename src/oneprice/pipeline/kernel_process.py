"""The program that `pipeline.kernel` starts: ipykernel, with this module as an extension."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def main() -> None:
    """Run the kernel."""
    # Libraries make a million objects that last; looking among them for garbage is wasted time.
    gc.disable()
    atexit.register(gc.freeze)
    # Nobody can attach a debugger to this kernel, so it need not be imported.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    from ipykernel.kernelapp import IPKernelApp

    IPKernelApp.launch_instance()
    # At exit ipykernel closes the sockets first, under a thread that may still be answering the
    # request to shut down, and prints a traceback.
    if control := IPKernelApp.instance().control_thread:
        control.stop()
        control.join()


def load_ipython_extension(shell: Any) -> None:
    """Import what the notebook will, and arrange to tell when numba compiles."""
    # JupyterLab finds the modules that lie beside a notebook, so this kernel must too.
    sys.path.append(str(Path.cwd() / "notebooks"))
    for module in os.environ["ONEPRICE_PRELOAD"].split():
        # The notebook's own import will report it, with the cell.
        with suppress(Exception):
            import_module(module)
    gc.freeze()
    gc.enable()
    shell.events.register("pre_run_cell", _before_cell)


def _before_cell(info: Any) -> None:
    if "numba" in sys.modules:
        _report_compiling(Path(os.environ["ONEPRICE_COMPILING"]))


@cache
def _report_compiling(marker: Path) -> None:
    """Keep in `marker` the names of this package's kernels that are being compiled."""
    from numba.core import event

    under_way: list[str] = []

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            function = started.data["dispatcher"].py_func
            if (function.__module__ or "").startswith("oneprice."):
                under_way.append(function.__name__)
                self._write()

        def on_end(self, ended: Any) -> None:
            if (ended.data["dispatcher"].py_func.__module__ or "").startswith("oneprice."):
                under_way.pop()
                self._write()

        def _write(self) -> None:
            with suppress(OSError):
                marker.write_text(" ".join(under_way), encoding="utf-8")

    event.register("numba:compile", Listener())


if __name__ == "__main__":
    main()
