"""The F test of added regressors, with a p-value that holds under changing volatility."""

import numpy as np

from oneprice.core.draws import random_signs
from oneprice.core.inference import Inference, drawn_inference
from oneprice.core.least_squares import Fit
from oneprice.core.simulation import Seed, simulate

_CELLS_A_CHUNK = 250_000
_LEAST_SLACK = 1e-8


def wild_f_inference(
    response: np.ndarray, kept: np.ndarray, tested: np.ndarray, replications: int, seed: Seed
) -> Inference:
    r"""Compare F for the columns `tested`, added to those `kept`, with its wild bootstrap.

    The regressors stay fixed. Each residual of the regression under the null keeps its period and
    its size, :math:`\tilde u_t / \sqrt{1 - h_t}` for leverage :math:`h_t`, and draws its sign.
    """
    basis, own = np.linalg.qr(np.column_stack([kept, tested]))[0], kept.shape[1]
    residuals = response - basis[:, :own] @ (basis[:, :own].T @ response)
    statistic = float(_f_statistics(residuals[None], basis, own)[0])
    shocks = residuals / np.sqrt(_slack((basis[:, :own] ** 2).sum(axis=1)))
    chunk = max(_CELLS_A_CHUNK // len(response), 8)
    draws = simulate(_draws, shocks, basis, own, replications=replications, seed=seed, chunk=chunk)
    return drawn_inference(statistic, draws, "upper")


def robust_errors(fit: Fit) -> np.ndarray:
    """Return standard errors that hold under changing volatility (HC3)."""
    weights = fit.regressors @ fit.inverse_gram
    shocks = fit.residuals / _slack((weights * fit.regressors).sum(axis=1))
    return np.asarray(np.linalg.norm(weights * shocks[:, None], axis=0))


def _slack(leverage: np.ndarray) -> np.ndarray:
    return np.maximum(1 - leverage, _LEAST_SLACK)


def _f_statistics(responses: np.ndarray, basis: np.ndarray, own: int) -> np.ndarray:
    (nobs, count), explained = basis.shape, (responses @ basis) ** 2
    left = np.einsum("ij,ij->i", responses, responses) - explained.sum(axis=1)
    gain = explained[:, own:].sum(axis=1) / (count - own)
    return np.asarray(gain * (nobs - count) / np.maximum(left, np.finfo(float).eps * gain))


def _draws(
    rng: np.random.Generator, count: int, shocks: np.ndarray, basis: np.ndarray, own: int
) -> np.ndarray:
    signs = random_signs(rng, (count, len(shocks)), packed=True)
    return _f_statistics(signs * shocks, basis, own)
