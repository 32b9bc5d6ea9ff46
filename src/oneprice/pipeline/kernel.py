"""A notebook's Jupyter kernel, started early so that it imports while the caller does."""

import os
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from uuid import uuid4

import psutil
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

from oneprice.core.sources import PACKAGE
from oneprice.pipeline.display import Task
from oneprice.pipeline.imports import code_cells, package_files
from oneprice.pipeline.rehearsal import Rehearsal

_PROGRAM = "oneprice.pipeline.kernel_process"
_LOOK_EVERY_SECONDS = 0.2
# Half way through it the kernel is terminated, and what its notebook has not flushed is lost.
_EXIT_SECONDS = 30
_LONGEST_SOCKET_PATH = 100


class _ThisInterpreter(KernelManager):
    """Starts the running Python as the kernel, whatever kernels are registered."""

    last_client: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        # With -P, no file of the project can be taken for a library while the kernel starts.
        command = [sys.executable, "-P", "-m", _PROGRAM, "-f", "{connection_file}"]
        quiet = ["--HistoryManager.enabled=False", "--log-level=CRITICAL"]
        extension = [f"--IPKernelApp.extra_extensions={_PROGRAM}"]
        return KernelSpec(argv=command + quiet + extension, language="python", display_name="")

    def client(self, **options: Any) -> Any:
        # nbclient closes a client only if it started the kernel itself.
        self.last_client = super().client(**options)
        return self.last_client


class Kernel:
    """A context in which a kernel waits to run `notebook` in `root`.

    Parameters
    ----------
    root : Path
        The project, or any folder outside one.
    data, output : Path
        Where the study's processed data will be, and where its exhibits go.
    variables : mapping
        Further environment variables.
    rehearsal : str
        As in `Study`.
    """

    def __init__(
        self,
        notebook: Path,
        task: Task,
        *,
        root: Path,
        data: Path,
        output: Path,
        variables: Mapping[str, str],
        rehearsal: str = "",
    ) -> None:
        self.notebook, self.task, self.root, self.output = notebook, task, root, output
        # Only an asynchronous client notices that a kernel has died.
        self.manager = _ThisInterpreter(client_factory=AsyncKernelClient, **_address())
        self._compiling = output / ".compiling"
        self._under_way = output / ".under-way"
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._released = False
        self._rehearsal = Rehearsal(rehearsal)
        self._environment = {
            **os.environ,
            **variables,
            "ONEPRICE_PROJECT": str(root),
            "ONEPRICE_PREPARED": str(data),
            "ONEPRICE_OUTPUT": str(output),
            "ONEPRICE_COMPILING": str(self._compiling),
            "ONEPRICE_UNDER_WAY": str(self._under_way),
            "ONEPRICE_PRELOAD": " ".join(_modules(notebook)),
        }

    def __enter__(self) -> Self:
        self.manager.start_kernel(cwd=str(self.root), env=self._environment)
        self._watcher.start()
        return self

    def release(self) -> None:
        """Let the kernel close its files and exit, without waiting for that."""
        self.manager.request_shutdown()
        self._released = True

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._watcher.join()
        self._rehearsal.stop()
        if self.manager.last_client:
            self.manager.last_client.stop_channels()
        if self._released:
            self.manager.finish_shutdown(_EXIT_SECONDS, pollinterval=0.02)
            self.manager.cleanup_resources()
        elif self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)
        self._compiling.unlink(missing_ok=True)
        self._under_way.unlink(missing_ok=True)

    def _watch(self) -> None:
        """Pass on the kernel's word of what it is doing, and stop it if the run is cancelled."""
        with suppress(psutil.Error):
            process = psutil.Process(getattr(self.manager.provisioner, "pid", -1))
            while not self._closing.wait(_LOOK_EVERY_SECONDS):
                if self.task.display.cancelled.is_set():
                    for one in [*process.children(recursive=True), process]:
                        one.kill()
                    return
                with suppress(OSError):
                    self.task.working_on(self._under_way.read_text("utf-8", errors="ignore"))
                with suppress(OSError):
                    self.task.compiling(self._compiling.stat().st_size > 0)
                    self._rehearsal.start()


def _address() -> dict[str, str]:
    """Choose sockets in the file system where they can be had, and otherwise Jupyter's ports.

    Ports are chosen a while before the kernel binds them, and another kernel may take one first.
    """
    path = Path(tempfile.gettempdir()) / f"oneprice-{uuid4().hex}"
    usable = sys.platform == "linux" and len(os.fsencode(path)) <= _LONGEST_SOCKET_PATH
    return {"transport": "ipc", "ip": str(path)} if usable else {}


def _modules(notebook: Path) -> list[str]:
    """Return the modules of this package that the notebook is about to import."""
    files = sorted(package_files(code_cells(notebook)))
    names = (".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts) for file in files)
    return ["oneprice.studies.run", *(name.removesuffix(".__init__") for name in names)]
