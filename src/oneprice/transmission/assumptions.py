"""What the models of transmission check of their prices."""

from dataclasses import replace

import numpy as np

from oneprice.cointegration.var.sample import Sample
from oneprice.core import assumptions
from oneprice.core.results import HypothesisTest


def without_evidence(link: HypothesisTest) -> HypothesisTest:
    """Give a p-value of one to a test whose statistic is large because a gap grows."""
    if np.isnan(link.pvalue):
        return link
    note = "The fitted gap grows, which is no evidence that it closes, so the p-value is one."
    return replace(link, pvalue=1.0, pvalue_error=0.0, pvalue_bound=None, notes=(note,))


def gap_of(sample: Sample, slope: float | None = None) -> np.ndarray:
    """Return the place's price less `slope` times the source's, by default that of a regression."""
    place, source = sample.prices.to_numpy().T
    if slope is None:
        covariance = np.cov(place[sample.seen], source[sample.seen])
        slope = covariance[0, 1] / covariance[1, 1]
    return place - slope * source


def pair_violations(
    sample: Sample, slope: float | None = None, *, integrated: bool = True
) -> assumptions.Violations:
    """Return the first thing that is amiss with a pair; `integrated` if the model needs that."""
    return (
        assumptions.inflated(sample.prices)
        or (assumptions.need_no_differencing(sample.prices) if integrated else ())
        or assumptions.unlinked({" - ".join(sample.names): gap_of(sample, slope)})
    )
