"""The process that a bootstrap draws from: the VAR fitted under the null, less its bias."""

import numpy as np

from oneprice.cointegration.var.bootstrap import LANES, Bootstrap, bootstrap_of, process_of
from oneprice.cointegration.var.model import Model
from oneprice.cointegration.var.process import Process, without_bias
from oneprice.cointegration.var.reduced_rank import ROUGHLY, Restriction, loadings, maximise
from oneprice.core.simulation import generator

_PILOT_SAMPLES = 2 * LANES


def null_process(model: Model, null: Restriction, beta: np.ndarray, seed: int) -> Bootstrap:
    """Return the model fitted under `null` at `beta`, with α scaled down by its bias."""

    def pilot(process: Process) -> np.ndarray:
        samples, _ = bootstrap_of(model, process).draw(generator(seed, null.rank), _PILOT_SAMPLES)
        if not len(samples):
            return np.empty(0)
        betas = maximise(samples, null, beta, ROUGHLY)[0]
        return -np.trace(loadings(samples, null, betas) @ betas.mT, axis1=1, axis2=2)

    pi = loadings(model.triangle, null, beta) @ beta.T
    process = without_bias(lambda share: process_of(model, share * pi), -np.trace(pi), pilot)
    return bootstrap_of(model, process)
