"""The simulation engine: seeded, chunked, parallel and cached."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from oneprice.core import simulation_cache
from oneprice.core.checks import check_count
from oneprice.core.workers import run_tasks

Seed = int | np.random.Generator | None
Kernel = Callable[..., np.ndarray]

DEFAULT_SEED = 0


def resolve_seed(seed: Seed) -> int:
    """Return the integer behind a seed: drawn from a Generator, or fresh for None."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**63))
    return check_count("seed", seed)


def generator(seed: int, *key: int) -> np.random.Generator:
    """Return the independent random stream that `key` names within `seed`."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def simulate(
    kernel: Kernel,
    *arguments: Any,
    replications: int,
    seed: Seed,
    chunk: int = 1024,
    stream: int = 0,
    label: str = "Simulating",
) -> np.ndarray:
    """Run ``kernel(rng, count, *arguments)`` in chunks and stack what it returns.

    Each chunk has a random stream of its own, fixed by the seed and its position, so the numbers
    are the same on any number of workers.

    Parameters
    ----------
    kernel : callable
        A module-level function that returns `count` rows, NaN where a replication fails.
    *arguments
        Arrays, numbers, strings, and tuples or dataclasses of them. With the kernel's source
        they are the specification under which a costly result is cached.
    replications : int
        Rows in all. Zero returns an empty array without calling the kernel.
    seed : int, Generator or None
        None draws a fresh seed.
    chunk : int
        Replications a task: aim at 5 to 100 ms. It is part of what the seed means.
    stream : int
        Tells apart simulations that share a seed and must be independent.
    label : str
        For the progress bar.
    """
    replications = check_count("replications", replications)
    seed = resolve_seed(seed)
    if replications == 0:
        return np.empty(0)
    entry = simulation_cache.entry(kernel, (arguments, replications, seed, chunk, stream))
    if (stored := simulation_cache.load(entry)) is not None:
        return stored

    started = time.perf_counter()
    starts = range(0, replications, chunk)
    tasks = [
        (kernel, seed, (stream, number), min(chunk, replications - start), arguments)
        for number, start in enumerate(starts)
    ]
    draws = np.empty(0)
    for rows, start in zip(run_tasks(_run_chunk, tasks, label), starts, strict=True):
        if start == 0:
            draws = np.empty((replications, *rows.shape[1:]), dtype=rows.dtype)
        draws[start : start + chunk] = rows
    simulation_cache.store(entry, draws, time.perf_counter() - started)
    return draws


def _run_chunk(
    kernel: Kernel, seed: int, key: tuple[int, int], count: int, arguments: tuple[Any, ...]
) -> np.ndarray:
    return kernel(generator(seed, *key), count, *arguments)
