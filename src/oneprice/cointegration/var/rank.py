"""The trace and maximum-eigenvalue tests of one cointegration rank."""

import numpy as np

from oneprice.cointegration.var.bootstrap import Bootstrap
from oneprice.cointegration.var.limits import STATISTICS, limit_distribution
from oneprice.cointegration.var.model import CASES, Model
from oneprice.cointegration.var.null_process import null_process
from oneprice.cointegration.var.reduced_rank import signal, unrestricted
from oneprice.cointegration.var.restrictions import best_beta
from oneprice.core.inference import distribution_inference, simulated_inference
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.simulation import simulate


def log_roots(model: Model) -> np.ndarray:
    """Return −ln(1 − λ) for each eigenvalue λ, largest first."""
    return np.log1p(np.linalg.svd(signal(model.triangle, model.width), compute_uv=False) ** 2)


def rank_tests(model: Model, rank: int, replications: int, seed: int) -> list[HypothesisTest]:
    """Return the trace test of `rank`, then the maximum-eigenvalue test."""
    roots = model.nobs * log_roots(model)[rank:]
    values = (float(roots.sum()), float(roots[0]))
    if replications:
        draws = _rank_draws(model, rank, replications, seed)
        inferences = [simulated_inference(v, draws[:, j], "upper") for j, v in enumerate(values)]
    else:
        limits = (limit_distribution(name, model.deterministic, len(roots)) for name in STATISTICS)
        inferences = [
            distribution_inference(value, limit, "upper")
            for value, limit in zip(values, limits, strict=True)
        ]
    alternatives = (f"rank above {rank}", f"rank {rank + 1}")
    return [
        HypothesisTest(
            method=f"Johansen's {name} test ({CASES[model.deterministic].words})",
            names=names_of(model.prices),
            null=f"rank {rank}",
            alternative=alternatives[j],
            statistic=values[j],
            lags=model.order - 1,
            nobs=model.nobs,
            **inferences[j],
        )
        for j, name in enumerate(("trace", "maximum-eigenvalue"))
    ]


def trace_rank(model: Model, level: float, replications: int = 0, seed: int = 0) -> int:
    """Return the first rank that the trace test does not reject, testing no further ones."""
    for rank in range(model.series):
        if not rank_tests(model, rank, replications, seed)[0].rejects(level):
            return rank
    return model.series


def process_at(model: Model, rank: int, seed: int) -> Bootstrap:
    """Return the model fitted at `rank`, to draw from."""
    null = unrestricted(rank, model.width, model.series)
    return null_process(model, null, best_beta(model, null)[0], seed)


def _rank_draws(model: Model, rank: int, replications: int, seed: int) -> np.ndarray:
    process = process_at(model, rank, seed)
    return simulate(
        _statistics,
        process,
        rank,
        replications=replications,
        seed=seed,
        chunk=process.chunk,
        stream=rank,
    )


def _statistics(rng: np.random.Generator, count: int, process: Bootstrap, rank: int) -> np.ndarray:
    samples, fitted = process.draw(rng, count)
    series = len(process.drift)
    root = signal(samples, samples.shape[-1] - series)
    roots = np.log1p(np.linalg.eigvalsh(root @ root.mT)[:, : series - rank])
    out = np.full((count, 2), np.nan)
    out[fitted] = process.nobs * np.column_stack([roots.sum(axis=1), roots[:, -1]])
    return out
