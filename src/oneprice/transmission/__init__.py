"""Price transmission: how much of a shock arrives, how fast, and whether rises outrun falls."""

from oneprice.transmission.asymmetric.adjustment import asymmetric_adjustment
from oneprice.transmission.asymmetric.error_correction import AsymmetricECM
from oneprice.transmission.asymmetric.results import AsymmetricAdjustment
from oneprice.transmission.asymmetric.rises_and_falls import rises_and_falls
from oneprice.transmission.leaders.discovery import PriceDiscovery, price_discovery
from oneprice.transmission.leaders.network import Connectedness, connectedness
from oneprice.transmission.leaders.watch import WatchList, watch_list
from oneprice.transmission.linear.estimate import vecm
from oneprice.transmission.linear.results import VECM
from oneprice.transmission.market_connection import RavallionFit, ravallion
from oneprice.transmission.regimes.estimate import threshold_vecm
from oneprice.transmission.regimes.linearity import hansen_seo
from oneprice.transmission.regimes.results import ThresholdVECM
from oneprice.transmission.shocks.estimate import pass_through
from oneprice.transmission.shocks.results import PassThrough

__all__ = [
    "VECM",
    "AsymmetricAdjustment",
    "AsymmetricECM",
    "Connectedness",
    "PassThrough",
    "PriceDiscovery",
    "RavallionFit",
    "ThresholdVECM",
    "WatchList",
    "asymmetric_adjustment",
    "connectedness",
    "hansen_seo",
    "pass_through",
    "price_discovery",
    "ravallion",
    "rises_and_falls",
    "threshold_vecm",
    "vecm",
    "watch_list",
]
