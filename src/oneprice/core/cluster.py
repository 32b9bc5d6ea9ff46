"""Sending tasks to a Dask cluster (the optional extra ``cluster``)."""

import inspect
import io
import pickle
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from oneprice.core.errors import RunError
from oneprice.core.sources import source_digest

CONNECT_SECONDS = 4
# A killed worker's tasks go to the others. With none left, wait this long for one to return.
NO_WORKER_SECONDS = 20


class Cluster:
    """A connection to a scheduler, closed at the end of a ``with`` block."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise RunError(
                "A scheduler needs Dask. Install the extra: pip install '.[cluster]'."
            ) from None
        self.address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise RunError(
                f"The Dask scheduler at {address} cannot be reached. Check the address and that "
                "it is running, or leave the scheduler out to work on this machine."
            ) from error
        self.threads = max(1, sum(self._client.nthreads().values()))

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Start a task, and return the function that waits for its result."""
        future = self._client.submit(_unpack_and_run, _pack((function, arguments)), pure=False)
        return lambda: self._wait(future)

    def _wait(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        staffed = time.monotonic()
        while time.monotonic() - staffed < NO_WORKER_SECONDS:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                if self._client.status == "running" and self._client.nthreads():
                    staffed = time.monotonic()
            except (KilledWorker, FutureCancelledError) as error:
                raise RunError(f"The cluster at {self.address} lost a task: {error}") from error
        raise RunError(f"The cluster at {self.address} has no workers. Start some and run again.")


def _pack(task: object) -> bytes:
    import cloudpickle

    class ByName(cloudpickle.Pickler):
        """Sends our functions by name, so that a worker uses its own compiled copy."""

        def reducer_override(self, item: Any) -> Any:
            function = getattr(item, "py_func", item)
            if inspect.isfunction(function) and function is not _find and _is_ours(item, function):
                return _find, (function.__module__, function.__qualname__, _digest(function))
            return super().reducer_override(item)

    ByName(packed := io.BytesIO()).dump(task)
    return packed.getvalue()


def _is_ours(item: Any, function: Any) -> bool:
    module = sys.modules.get(function.__module__)
    ours = function.__module__.startswith("oneprice.")
    return ours and getattr(module, function.__qualname__, None) is item


def _digest(function: Any) -> str:
    return source_digest(Path(inspect.getfile(function)).resolve())


def _find(module: str, name: str, digest: str) -> Any:
    item = getattr(import_module(module), name)
    if _digest(getattr(item, "py_func", item)) != digest:
        raise RunError(f"A worker has another version of {module}. Install the same code on all.")
    return item


def _unpack_and_run(packed: bytes) -> Any:
    from threadpoolctl import threadpool_limits

    function, arguments = pickle.loads(packed)
    threadpool_limits(1)
    return function(*arguments)
