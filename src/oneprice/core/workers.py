"""Run independent tasks on threads or on a cluster, keeping their order."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed
from threadpoolctl import ThreadpoolController

from oneprice.core.progress import with_progress
from oneprice.core.settings import configure

T = TypeVar("T")

_thread = threading.local()


def run_tasks(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], label: str = "Working"
) -> Iterator[T]:
    """Yield ``function(*task)`` for each task, in order.

    Threads gain only where `function` spends its time in compiled code. A cluster needs a
    module-level function and arguments that pickle. Tasks that start tasks run them in place.
    """
    if getattr(_thread, "working", False):
        yield from (function(*task) for task in tasks)
        return
    jobs = min(configure().jobs or cpu_count(), len(tasks))
    # One BLAS thread: the workers already fill the cores, and sums then never depend on them.
    with _blas().limit(limits=1):
        if jobs > 1:
            pool = Parallel(jobs, backend="threading", return_as="generator")
            results = pool(delayed(run_as_worker)(function, task) for task in tasks)
        else:
            results = (run_as_worker(function, task) for task in tasks)
        yield from with_progress(results, len(tasks), label)


def run_as_worker(function: Callable[..., T], task: tuple[Any, ...]) -> T:
    """Run one task, marking the thread so that nested tasks stay on it."""
    _thread.working = True
    try:
        return function(*task)
    finally:
        _thread.working = False


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()
