"""How often estimators say that an assumption is broken: `python -m calibration.assumptions`."""

import argparse
import zlib
from functools import partial

import numpy as np
import pandas as pd

import oneprice as op
from calibration.harness import Shocks, autoregression
from calibration.page import FOLDER
from oneprice.delineation import correlations, error_correction
from oneprice.transmission import ravallion

LENGTHS = (60, 200)
SOUND_SHOCKS = ("independent", "heavy-tailed", "falling")


def pair(place, source):
    """Return two monthly series."""
    months = pd.period_range("2000-01", periods=len(place), freq="M")
    return pd.DataFrame({"Place": place, "Source": source}, months)


def linked(shocks, periods, root=0.5, noise=0.0):
    """Return log prices that share a walk, with a gap of this root and some noise on both."""
    source = 4 + 0.04 * shocks(periods).cumsum()
    place = source + autoregression(0.03 * shocks(periods), root)
    return pair(place, source) + noise * shocks(periods, 2)


def walks(shocks, periods):
    """Return unrelated log prices."""
    return pair(*(4 + 0.04 * shocks(periods, 2).cumsum(axis=0)).T)


def stationary(shocks, periods, root=0.5):
    """Return unrelated series that return to their means."""
    return pair(*(4 + autoregression(0.04 * shocks(periods, 2), root)).T)


def hyperinflation(shocks, periods):
    """Return prices in money, with inflation that climbs until prices double in a month."""
    rates = np.r_[np.full(periods - 30, 0.02), np.linspace(0.05, 0.7, 30)]
    return np.exp(linked(shocks, periods).add(rates.cumsum(), axis=0))


def with_exog(estimate, wandering):
    """Give an estimator a regressor: the prices' own common walk, or its changes."""

    def call(prices):
        common = prices["Source"] + np.cumsum(np.cos(np.arange(len(prices)) ** 2.0)) / 50
        return estimate(prices, exog=common if wandering else common.diff().fillna(0))

    return call


VECM, JOHANSEN = partial(op.vecm, replications=0), partial(op.johansen, replications=0)
LONG_RUN = {
    "vecm": VECM,
    "johansen": JOHANSEN,
    "engle_granger": partial(op.engle_granger, lags=1, replications=0),
    "asymmetric_adjustment": partial(op.asymmetric_adjustment, replications=0),
}
SUPPOSE_A_LINK = {
    "threshold_vecm": partial(op.threshold_vecm, replications=0),
    "ravallion": partial(ravallion, replications=0),
    "error_correction": partial(error_correction, replications=0),
}
SHORT_RUN = {"granger": partial(op.granger, replications=0), "correlations": correlations}


def _with(names):
    return {name: LONG_RUN[name] for name in names.split()}


# By the data in words: how to draw them, and the estimators that they suit, or do not.
SOUND = {
    "Linked prices": (linked, LONG_RUN | SUPPOSE_A_LINK),
    "Linked prices with noise": (partial(linked, noise=0.04), LONG_RUN | SUPPOSE_A_LINK),
    "Linked prices in money": (lambda *draw: np.exp(linked(*draw)), _with("vecm")),
    "Unrelated walks": (walks, LONG_RUN),
    "Changes in `exog`": (linked, {"vecm": with_exog(VECM, wandering=False)}),
    "Stationary series, root 0.5": (stationary, SHORT_RUN),
}
BROKEN = {
    "A gap that grows 3% a month": (
        partial(linked, root=1.03),
        _with("vecm asymmetric_adjustment") | SUPPOSE_A_LINK,
    ),
    "Stationary series, root 0.5": (stationary, _with("vecm engle_granger asymmetric_adjustment")),
    "Hyperinflation in money": (hyperinflation, LONG_RUN | SUPPOSE_A_LINK),
    "A walk in `exog`": (linked, {"vecm": with_exog(VECM, wandering=True)}),
    "Unrelated walks": (walks, SHORT_RUN | SUPPOSE_A_LINK),
}


def share_flagged(make, estimate, periods, trials, kinds=SOUND_SHOCKS[:1]):
    """Return the share of samples whose result names a broken assumption, or is refused."""
    rng, flagged = np.random.default_rng(zlib.crc32(str(periods).encode())), 0
    for trial in range(trials):
        try:
            flagged += bool(
                estimate(make(Shocks(kinds[trial % len(kinds)], rng), periods)).violations
            )
        except op.InputError:
            flagged += 1
    return flagged / trials


def _table(cases, trials, kinds):
    lines = [["Data", "Estimator", *(f"{n} periods" for n in LENGTHS)], ["---"] * 4]
    for words, (make, estimators) in cases.items():
        for position, (name, estimate) in enumerate(estimators.items()):
            shares = (share_flagged(make, estimate, n, trials, kinds) for n in LENGTHS)
            lines.append(
                ["" if position else words, f"`{name}`", *(f"{100 * s:.0f}" for s in shares)]
            )
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def text(trials):
    """Return the page."""
    return f"""# Checks of assumptions

Percent of {trials} simulated pairs in which a result's conclusion is that an assumption is broken,
from `python -m calibration.assumptions`. [The library](../library.md#broken-assumptions) lists the
checks.

## Sound data

A third of the samples have heavy tails, and a third a turbulent start.

{_table(SOUND, trials, SOUND_SHOCKS)}

## Data that break an assumption

Over 60 months a gap that grows 3% a month is hard to tell from one that wanders.

{_table(BROKEN, trials, SOUND_SHOCKS[:1])}
"""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100)
    page = text(parser.parse_args().trials)
    (FOLDER / "assumptions.md").write_text(page, encoding="utf-8")
    print(page)
