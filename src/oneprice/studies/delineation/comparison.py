"""Our values for the only numbers in the paper: the counts in its worked examples."""

from oneprice.cointegration.var.procedure import johansen
from oneprice.report.scorecard import OurValues
from oneprice.studies.delineation.block import Block


def our_values(block: Block | None, kind: str) -> OurValues:
    """Put the paper's hypotheses to five of the prices, and read off the degrees of freedom."""
    if kind != "real" or block is None or block.logs.shape[1] < 5:
        return {}
    places = list(block.logs)[:5]
    fit, two = johansen(block.logs[places], replications=0), [places[:3], places[3:]]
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
