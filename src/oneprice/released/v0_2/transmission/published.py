"""Hansen and Seo's statistics, from a function of the notebook."""

from collections.abc import Callable

from oneprice.core.results import HypothesisTest
from oneprice.report.scorecard import OurValues
from oneprice.studies.transmission.published import SPECIFICATIONS, row_of, yields


def our_values(test: Callable[..., HypothesisTest]) -> OurValues:
    """Return the statistic of ``test(yields, lags, beta)`` for each published specification."""
    return {row_of(*one): test(yields(), *one).statistic for one in SPECIFICATIONS}
