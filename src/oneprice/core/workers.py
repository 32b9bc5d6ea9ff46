"""Run independent tasks on threads or on a cluster, keeping their order."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache, partial
from typing import Any, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

from oneprice.core.cluster import Cluster
from oneprice.core.progress import with_progress
from oneprice.core.settings import configure

T = TypeVar("T")

Submit = Callable[..., Callable[[], Any]]

_TASKS_AHEAD = 8
_thread = threading.local()
_cores = cache(cpu_count)


def run_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    label: str = "Working",
    names: Sequence[str] = (),
) -> Iterator[T]:
    """Yield ``function(*task)`` for each task, in order.

    Threads gain only where `function` spends its time in compiled code. A cluster needs a
    module-level function and arguments that pickle. Tasks that start tasks run them in place.
    With `names`, the progress bar says which task it is waiting for.
    """
    if getattr(_thread, "working", False):
        yield from (function(*task) for task in tasks)
        return
    with _workers(len(tasks)) as (submit, count):
        outcomes = _in_order(submit, count, function, tasks)
        yield from with_progress(outcomes, len(tasks), label, names)


def _in_order(
    submit: Submit, workers: int, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]
) -> Iterator[T]:
    """Keep a few tasks a worker under way, so that memory does not grow with their number."""
    under_way: deque[Callable[[], T]] = deque()
    for task in tasks:
        under_way.append(submit(run_as_worker, function, task))
        if len(under_way) >= _TASKS_AHEAD * workers:
            yield under_way.popleft()()
    while under_way:
        yield under_way.popleft()()


@contextmanager
def _workers(tasks: int) -> Iterator[tuple[Submit, int]]:
    """Yield a way to start a task, and the number of workers behind it."""
    settings = configure()
    if settings.scheduler and tasks > 1:
        with Cluster(settings.scheduler) as cluster:
            yield cluster.submit, cluster.threads
        return
    jobs = min(local_jobs(), tasks)
    # One BLAS thread: the workers already fill the cores, and sums then never depend on them.
    with one_blas_thread():
        if jobs <= 1:
            yield partial, 1
            return
        pool = ThreadPoolExecutor(jobs)
        try:
            yield (lambda *call: pool.submit(*call).result), jobs
        finally:
            pool.shutdown(cancel_futures=True)


def local_jobs() -> int:
    """Return how many cores to use: as configured, or all that this process is allowed."""
    return configure().jobs or _cores()


def run_as_worker(function: Callable[..., T], task: tuple[Any, ...]) -> T:
    """Run one task, marking the thread so that nested tasks stay on it."""
    _thread.working = True
    try:
        return function(*task)
    finally:
        _thread.working = False


def one_blas_thread() -> AbstractContextManager[object]:
    """Hold linear algebra to one thread, which is faster on many small matrices."""
    return _blas().limit(limits=1)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()
