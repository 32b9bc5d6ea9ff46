"""A Dickey-Fuller test that uses every stretch of a margin with gaps."""

from typing import Literal

from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice
from oneprice.core.results import HypothesisTest
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import SeriesLike
from oneprice.threshold.hypotheses import DEFAULT_REPLICATIONS
from oneprice.unitroot.dickey_fuller import adf


@estimator
def margin_unit_root(
    margin: SeriesLike,
    *,
    bootstrap: Literal["wild", "gaussian"] = "wild",
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test for a unit root in a margin with gaps, without joining its stretches or dropping any.

    .. math:: \Delta m_t = \alpha + \delta m_{t-1} + \sum_{j=1}^k \gamma_j \Delta m_{t-j} + u_t

    This is `oneprice.adf` with a constant and k chosen by BIC. The regression uses the periods in
    which all its terms were observed, and the simulated walks have the same gaps.

    Parameters
    ----------
    margin, replications, seed
        As in `band_tar`.
    bootstrap : {"wild", "gaussian"}
        "wild" flips the sign of each change at random, and so allows for changing volatility and
        heavy tails (Cavaliere and Taylor 2008). "gaussian" draws walks of constant variance.
    """
    check_choice("bootstrap", bootstrap, ("wild", "gaussian"))
    return adf(margin, lags="bic", bootstrap=bootstrap, replications=replications, seed=seed)
