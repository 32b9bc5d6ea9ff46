"""False alarms of a report on many goods."""

import numpy as np
import pandas as pd

import oneprice as op
from calibration.harness import Case, autoregression

GOODS = ("Rice", "Beans", "Oil", "Millet")
_BURN_IN = 30


def country(shocks, periods, places=8, goods=GOODS, *, jump=0.0, loose=0.0):
    """Return the log prices of some goods, each one market with seasonal gaps and holes.

    The first good's last price in the first place is raised by `jump`. In every good, the last
    place takes the share `loose` of its movement from a walk of its own.
    """
    rng, months = shocks.rng, pd.period_range("2005-01", periods=periods, freq="M")
    names, found = [f"Town {number + 1}" for number in range(places)], {}
    draws = shocks(periods + _BURN_IN, places * len(goods))
    for good, steps in zip(goods, np.split(draws, len(goods), axis=1), strict=True):
        gaps = autoregression(0.04 * steps, rng.uniform(0.3, 0.8))[_BURN_IN:]
        phases = np.arange(periods)[:, None] * np.pi / 6 + rng.uniform(0, 2 * np.pi, places)
        common, own = rng.normal(0, 0.06, (2, periods)).cumsum(axis=1)
        logs = 5 + common[:, None] + gaps + 0.05 * np.sin(phases) + rng.normal(0, 0.1, places)
        logs[:, -1] += loose * (own - common)
        logs[:-1][rng.random((periods - 1, places)) < 0.1] = np.nan
        found[good] = pd.DataFrame(logs, months, names)
    found[goods[0]].iloc[-1, 0] += jump
    return found


def any_alarm(goods, seed):
    """Return the least adjusted p-value of the latest gaps."""
    return op.latest_gaps(goods).gaps["pvalue"].min()


def any_weak_place(goods, seed):
    """Return the least adjusted p-value of the pooled ties."""
    found = op.each(op.delineate, goods, checks=False, replications=0, seed=seed)
    return op.pooled_ties(found, seed=seed).ties["pvalue"].min()


CASES = [
    Case(
        name="latest_gaps, any alarm in 4 goods and 8 places",
        pvalue=any_alarm,
        null=country,
        alternative=lambda shocks, periods: country(shocks, periods, jump=np.log(1.5)),
        against="one latest price 50% too high",
        lengths=(48, 120),
        trials=400,
        exempt=True,
        note="An alarm must pass two tests and Bonferroni's rule, so the size may be under 5%.",
    ),
    Case(
        name="pooled_ties, any weak place in 4 goods and 8 places",
        pvalue=any_weak_place,
        null=country,
        alternative=lambda shocks, periods: country(shocks, periods, loose=0.5),
        against="one place that takes half of its movement from a walk of its own",
        lengths=(36, 72),
        trials=40,
        exempt=True,
        note="Each trial delineates four goods, so the trials are few and the figures rough.",
    ),
]
