"""The process that a bootstrap draws from: the VAR fitted under the null, less its bias."""

import numpy as np

from oneprice.cointegration.var.bootstrap import LANES, Process, fitted_process
from oneprice.cointegration.var.model import Model
from oneprice.cointegration.var.reduced_rank import ROUGHLY, Restriction, loadings, maximise
from oneprice.core.simulation import generator

_PILOT_SAMPLES = 2 * LANES
# Some adjustment must remain, or the process would have a lower rank than the null's.
_LEAST_SHARE = 0.1


def null_process(model: Model, null: Restriction, beta: np.ndarray, seed: int) -> Process:
    r"""Return the model fitted under `null` at `beta`, with α scaled down by its bias.

    A short sample overstates how fast the relations adjust, :math:`s = -\operatorname{tr}\Pi`, and
    a bootstrap from the fit is then too near the limit distribution. As in Kilian (1998), a pilot
    bootstrap measures the bias: α is multiplied by :math:`2 - \bar s^* / s`.
    """
    pi = loadings(model.triangle, null, beta) @ beta.T
    fitted, speed = fitted_process(model, pi), -np.trace(pi)
    if speed <= 0:
        return fitted
    samples, _ = fitted.draw(generator(seed, null.rank), _PILOT_SAMPLES)
    if not len(samples):
        return fitted
    betas = maximise(samples, null, beta, ROUGHLY)[0]
    speeds = -np.trace(loadings(samples, null, betas) @ betas.mT, axis1=1, axis2=2)
    return fitted_process(model, np.clip(2 - speeds.mean() / speed, _LEAST_SHARE, 1) * pi)
