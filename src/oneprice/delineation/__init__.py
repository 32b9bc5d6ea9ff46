"""Which places form one market: the price tests of Haldrup (2003)."""

from oneprice.cointegration.common_trends import nyblom_harvey
from oneprice.cointegration.two_step import EngleGrangerTest, engle_granger
from oneprice.cointegration.var.estimates import CointegratedVAR
from oneprice.cointegration.var.procedure import johansen
from oneprice.cointegration.var.restrictions import RestrictionTest
from oneprice.cointegration.var.results import JohansenFit
from oneprice.delineation.comovement.causality import error_correction, granger
from oneprice.delineation.comovement.causality_results import ErrorCorrection, GrangerTest
from oneprice.delineation.comovement.components import (
    FactorModel,
    PrincipalComponents,
    factor_analysis,
    principal_components,
)
from oneprice.delineation.comovement.correlation import Correlations, correlations
from oneprice.delineation.comovement.loadings import LoadingTest, loading_test
from oneprice.delineation.goods.latest import LatestGaps, latest_gaps
from oneprice.delineation.goods.pooled import PooledTies, pooled_ties
from oneprice.delineation.means import ZeroMeanTest, zero_mean_test
from oneprice.delineation.preparation import price_gaps, remove_factors
from oneprice.delineation.price_index import price_index, price_indexes
from oneprice.delineation.transition.models import convergence_model, trend_cycle
from oneprice.delineation.transition.results import Transition, TrendCycle
from oneprice.delineation.verdict.path import delineate
from oneprice.delineation.verdict.results import Delineation

__all__ = [
    "CointegratedVAR",
    "Correlations",
    "Delineation",
    "EngleGrangerTest",
    "ErrorCorrection",
    "FactorModel",
    "GrangerTest",
    "JohansenFit",
    "LatestGaps",
    "LoadingTest",
    "PooledTies",
    "PrincipalComponents",
    "RestrictionTest",
    "Transition",
    "TrendCycle",
    "ZeroMeanTest",
    "convergence_model",
    "correlations",
    "delineate",
    "engle_granger",
    "error_correction",
    "factor_analysis",
    "granger",
    "johansen",
    "latest_gaps",
    "loading_test",
    "nyblom_harvey",
    "pooled_ties",
    "price_gaps",
    "price_index",
    "price_indexes",
    "principal_components",
    "remove_factors",
    "trend_cycle",
    "zero_mean_test",
]
