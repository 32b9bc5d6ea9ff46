"""Cointegration: Johansen's procedure, Engle and Granger's test, and Nyblom and Harvey's."""

from oneprice.cointegration.common_trends import nyblom_harvey
from oneprice.cointegration.two_step import EngleGrangerTest, engle_granger
from oneprice.cointegration.var.estimates import CointegratedVAR
from oneprice.cointegration.var.procedure import johansen
from oneprice.cointegration.var.restrictions import RestrictionTest
from oneprice.cointegration.var.results import JohansenFit

__all__ = [
    "CointegratedVAR",
    "EngleGrangerTest",
    "JohansenFit",
    "RestrictionTest",
    "engle_granger",
    "johansen",
    "nyblom_harvey",
]
