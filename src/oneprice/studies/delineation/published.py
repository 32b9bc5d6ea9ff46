"""Our values for the only numbers in the paper: the counts in its worked examples."""

import numpy as np
import pandas as pd

from oneprice.cointegration.var.procedure import johansen
from oneprice.report.scorecard import OurValues

__all__ = ["our_values"]


def our_values() -> OurValues:
    """Put the paper's hypotheses to any five series, and read off the degrees of freedom."""
    places = list("ABCDE")
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 5)).cumsum(0), columns=places)
    fit, two = johansen(walks, replications=0), [places[:3], places[3:]]
    led = fit.test_markets(two, hypothesis="leaders", leaders=places[2::2], replications=0)
    tests = {
        ("Equation 20", "Markets of three and two places: overidentifying restrictions on β"): (
            fit.test_markets(two, replications=0)
        ),
        ("Equation 22", "One market of five places: overidentifying restrictions on β"): (
            fit.test_markets(replications=0)
        ),
        ("Section 4.2.4", "A leader in each of two markets: zero restrictions on α"): led,
    }
    return {key: test.df or 0 for key, test in tests.items()}
