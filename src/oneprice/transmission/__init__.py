"""Price transmission: how much of a shock arrives, how fast, and whether rises outrun falls."""

from oneprice.transmission.asymmetric.adjustment import asymmetric_adjustment
from oneprice.transmission.asymmetric.error_correction import AsymmetricECM
from oneprice.transmission.asymmetric.results import AsymmetricAdjustment
from oneprice.transmission.linear.estimate import vecm
from oneprice.transmission.linear.results import VECM
from oneprice.transmission.market_connection import RavallionFit, ravallion
from oneprice.transmission.regimes.estimate import threshold_vecm
from oneprice.transmission.regimes.linearity import hansen_seo
from oneprice.transmission.regimes.results import ThresholdVECM

__all__ = [
    "VECM",
    "AsymmetricAdjustment",
    "AsymmetricECM",
    "RavallionFit",
    "ThresholdVECM",
    "asymmetric_adjustment",
    "hansen_seo",
    "ravallion",
    "threshold_vecm",
    "vecm",
]
