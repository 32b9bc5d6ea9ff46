"""The tests behind the verdict."""

import oneprice as op
from calibration.cointegration import case, market, walks


def link(prices, seed):
    """Return the p-value of the link between two places."""
    found = op.delineate(prices, checks=False, replications=0, seasons=None)
    return found.pairs["link_pvalue"].item()


CASES = [
    case(
        "Link between two places",
        link,
        lambda shocks, periods: shocks(periods, 2).cumsum(axis=0) + walks(shocks, periods, 1),
        lambda shocks, periods: market(shocks, periods, 2),
        "a gap with root 0.5",
        trials=400,
        note="The null has a common trend, so the prices do depend on each other: the worst case "
        "for a rule that needs both dependence and a stationary gap.",
    ),
]
