"""Likelihood-ratio tests of restrictions on α and β."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.bootstrap import Bootstrap
from oneprice.cointegration.var.estimates import CointegratedVAR, estimates_at
from oneprice.cointegration.var.model import Model
from oneprice.cointegration.var.null_process import null_process
from oneprice.cointegration.var.reduced_rank import ROUGHLY, Restriction, log_determinant, maximise
from oneprice.core.checks import check_count
from oneprice.core.distributions import chi2
from oneprice.core.errors import InputError
from oneprice.core.inference import Inference, distribution_inference, simulated_inference
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.simulation import Seed, generator, resolve_seed, simulate

_STARTS = 24


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RestrictionTest(HypothesisTest):
    """A likelihood-ratio test at a fixed rank.

    Attributes
    ----------
    estimates : CointegratedVAR
        Under the restrictions.
    asymptotic_pvalue : float
        From χ², whether or not `pvalue` is from the bootstrap.
    """

    estimates: CointegratedVAR
    asymptotic_pvalue: float

    def _row(self) -> dict[str, Any]:
        row = super()._row()
        first = {"rank": self.estimates.beta.shape[1], "statistic": row.pop("statistic")}
        return {**first, "df": self.df, **row}

    def _terms(self) -> pd.DataFrame:
        return self.estimates._terms()

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Under the restrictions": self.estimates.estimates}


def restriction(
    model: Model, rank: int, beta: Any = None, alpha: Any = None, vectors: Sequence[Any] = ()
) -> Restriction:
    """Check restrictions that are stated for the prices, and put them in working coordinates."""
    if check_count("rank", rank) > model.series:
        raise InputError(f"rank is {rank}, but there are only {model.series} series.")
    if len(vectors) > rank or (len(vectors) and beta is not None):
        raise InputError(
            f"Give beta, for all vectors alike, or at most {rank} (the rank) entries in vectors."
        )
    spaces = [_beta_space(model, h, "each of vectors", 1) for h in vectors]
    spaces += [np.eye(model.width)] * (rank - len(spaces) if spaces else 0)
    rotation, adjusting = np.eye(model.series), model.series
    if alpha is not None:
        space = np.linalg.solve(model.mix.T, _matrix(alpha, "alpha", (model.series,), rank))
        rotation, adjusting = np.linalg.qr(space, mode="complete")[0][:, ::-1], space.shape[1]
    common = _beta_space(model, beta, "beta", rank)
    return Restriction(rank, common, rotation, adjusting, tuple(spaces))


def _beta_space(model: Model, given: Any, name: str, least: int) -> np.ndarray:
    if given is None:
        return np.eye(model.width)
    matrix = _matrix(given, name, (model.series, model.width), least)
    if len(matrix) < model.width:
        matrix = np.pad(matrix, (0, 1))
        matrix[-1, -1] = 1
    return np.linalg.qr(model.to_prices @ matrix)[0]


def _matrix(given: Any, name: str, rows: tuple[int, ...], least: int) -> np.ndarray:
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) not in rows or not np.isfinite(matrix).all():
        raise InputError(
            f"{name} must be a matrix of numbers with {' or '.join(map(str, sorted(set(rows))))} "
            "rows. For a restriction on each vector, use vectors=[H1, H2, ...]."
        )
    if matrix.shape[1] < max(least, 1) or np.linalg.matrix_rank(matrix) < matrix.shape[1]:
        raise InputError(f"{name} needs at least {least} columns, all linearly independent.")
    return matrix


def _random_starts(model: Restriction, count: int) -> np.ndarray:
    rng = generator(0)
    columns = [rng.standard_normal((count, h.shape[1])) @ h.T for h in model.vectors]
    return np.stack(columns, axis=-1)


def free_parameters(model: Restriction) -> int:
    """Return the dimension of the set of matrices αβ′ that a restriction allows."""
    rank = model.rank
    if not model.vectors:
        return rank * (model.adjusting + model.common.shape[1] - rank)
    basis, lengths, _ = np.linalg.svd(_random_starts(model, 1)[0])
    if lengths[-1] < 1e-10 * lengths[0]:
        raise InputError("No linearly independent vectors meet these restrictions. Loosen them.")
    # Only a move out of the span of β changes the model.
    moves = (np.linalg.matrix_rank(basis[:, rank:].T @ h, tol=1e-9) for h in model.vectors)
    return rank * model.adjusting + (int(sum(moves)) if rank < len(basis) else 0)


def best_beta(model: Model, restricted: Restriction) -> tuple[np.ndarray, bool]:
    """Return the sample's best working β, over several starts where it must be searched for."""
    sample, start = model.triangle[None], None
    if restricted.vectors:
        samples = sample.repeat(_STARTS, axis=0)
        betas = maximise(samples, restricted, _random_starts(restricted, _STARTS), ROUGHLY)[0]
        start = betas[np.nanargmin(log_determinant(samples, restricted, betas))]
    betas, settled = maximise(sample, restricted, start)
    return betas[0], bool(settled[0])


def likelihood_ratio(
    model: Model,
    null: Restriction,
    maintained: Restriction,
    words: tuple[str, str],
    replications: int,
    seed: Seed,
) -> RestrictionTest:
    """Test `null` within `maintained`, which has a closed form; `words` name the two."""
    df = free_parameters(maintained) - free_parameters(null)
    beta, settled = best_beta(model, null)
    wider = log_determinant(model.triangle, maintained, best_beta(model, maintained)[0])
    statistic = max(model.nobs * float(log_determinant(model.triangle, null, beta) - wider), 0.0)
    notes = [] if settled else ["The search did not settle, so the statistic may be too large."]
    inference = Inference(pvalue=1.0, critical_values={})
    if df == 0:
        notes.append("The restrictions only identify the relations, so there is nothing to test.")
    else:
        inference = distribution_inference(statistic, chi2(df), "upper")
    asymptotic = inference["pvalue"]
    if check_count("replications", replications) and df:
        seed = resolve_seed(seed)
        process = null_process(model, null, beta, seed)
        case = (process, null, maintained, beta)
        draws = simulate(_ratios, *case, replications=replications, seed=seed, chunk=process.chunk)
        inference = simulated_inference(statistic, draws, "upper")
    elif df and model.nobs < 25 * model.series * model.order:
        notes.append("In a sample this short χ² rejects too often. Set replications to bootstrap.")
    how = "wild bootstrap" if inference.get("replications") else "χ²"
    return RestrictionTest(
        method=f"Likelihood-ratio test at rank {null.rank} ({how})",
        names=names_of(model.prices),
        null=words[0],
        alternative=words[1],
        statistic=statistic,
        df=df,
        lags=model.order - 1,
        nobs=model.nobs,
        estimates=estimates_at(model, null, beta),
        asymptotic_pvalue=asymptotic,
        notes=tuple(notes),
        **inference,
    )


def _ratios(
    rng: np.random.Generator,
    count: int,
    process: Bootstrap,
    null: Restriction,
    maintained: Restriction,
    beta: np.ndarray,
) -> np.ndarray:
    samples, fitted = process.draw(rng, count)
    narrow, wide = (
        log_determinant(samples, model, maximise(samples, model, beta, ROUGHLY)[0])
        for model in (null, maintained)
    )
    out = np.full(count, np.nan)
    out[fitted] = process.nobs * (narrow - wide)
    return out
