"""Rises against falls, in one call."""

from oneprice.core.calls import estimator
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import PanelLike
from oneprice.transmission.asymmetric.adjustment import asymmetric_adjustment
from oneprice.transmission.asymmetric.error_correction import AsymmetricECM


@estimator
def rises_and_falls(
    prices: PanelLike,
    *,
    lags: int = 1,
    deterministic: str = "constant",
    seasons: Seasons = None,
    horizon: int = 6,
    split_lags: bool = True,
    current: bool = True,
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> AsymmetricECM:
    """Test whether rises in a source arrive sooner than falls (Borenstein et al. 1997).

    It is the ``error_correction`` of `asymmetric_adjustment`, which has the equation, with the gap
    split at zero.

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns: the place, then its source.
    lags, deterministic, seasons, replications, seed
        As for `asymmetric_adjustment`.
    horizon, split_lags, current, confidence
        As for its ``error_correction``.
    """
    terms = {"lags": lags, "deterministic": deterministic, "seasons": seasons}
    gap = asymmetric_adjustment(prices, threshold=0, **terms, replications=0, seed=seed)  # type: ignore[arg-type]
    return gap.error_correction(
        horizon=horizon,
        split_lags=split_lags,
        current=current,
        confidence=confidence,
        replications=replications,
    )
