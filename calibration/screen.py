"""False alarms of the screen for faults, and what it finds: `python -m calibration.screen`."""

import argparse
import zlib

import numpy as np
import pandas as pd

import oneprice as op
from calibration.harness import autoregression
from calibration.page import FOLDER

SIZES = ((5, 60), (20, 200))


def market(rng, places, periods, *, shocks=None, noise=0.04):
    """Log prices that share a random walk, with premiums and gaps that halve in a month or two."""
    draw = shocks or rng.standard_normal
    walk = np.cumsum(0.04 * draw((periods, 1)), axis=0)
    return (
        5
        + walk
        + autoregression(noise * draw((periods, places)), 0.6)
        + rng.normal(0, 0.15, places)
    )


def as_prices(logs):
    """Return monthly prices, rounded to five figures."""
    tick = 10.0 ** (np.floor(np.nan_to_num(logs) / np.log(10)) - 4)
    months = pd.period_range("2005-01", periods=len(logs), freq="M")
    names = [f"Town {number}" for number in range(logs.shape[1])]
    return pd.DataFrame(np.round(np.exp(logs) / tick) * tick, months, names)


def held(logs, changes):
    """Keep each price until it is next allowed to change."""
    rows = np.where(changes, np.arange(len(logs))[:, None], 0)
    return np.take_along_axis(logs, np.maximum.accumulate(rows, axis=0), axis=0)


def rough(rng, places, periods):
    """Heavy tails, seasons, and a quarter of the prices missing, some of them for years."""
    logs = market(rng, places, periods, shocks=lambda size: rng.standard_t(3, size), noise=0.06)
    logs += 0.3 * np.sin(np.arange(periods) * np.pi / 6)[:, None]
    logs[rng.random(logs.shape) < 0.15] = np.nan
    for place in range(0, places, 2):
        start = rng.integers(periods)
        logs[start : start + periods // 4, place] = np.nan
    return logs


def sticky(rng, places, periods):
    """Each place changes its price in 5% to 50% of months."""
    chances = rng.uniform(0.05, 0.5, places)
    return held(market(rng, places, periods), rng.random((periods, places)) < chances)


def some_sticky(rng, places, periods):
    """Let a fifth of the places change their price in one month of eight, and the rest freely."""
    chances = np.where(np.arange(places) % 5, 1, 1 / 8)
    return held(market(rng, places, periods), rng.random((periods, places)) < chances)


def price_points(rng, places, periods):
    """Prices are rounded to steps of 10%, so that places often agree."""
    logs = market(rng, places, periods)
    return np.round((logs - 0.9 * (logs - logs.mean()).mean(axis=0)) / 0.1) * 0.1


def regulated(every):
    """One price is set every so many months, with fixed differences and some places alike."""

    def make(rng, places, periods):
        path = held(market(rng, 1, periods), (np.arange(periods) % every == 0)[:, None])
        return np.log(np.exp(path).round(1) + 1.5 * rng.integers(places, size=places))

    return make


def inflation(rng, places, periods):
    """Prices rise by 3% a month, and a third are missing."""
    logs = market(rng, places, periods) + 0.03 * np.arange(periods)[:, None]
    return np.where(rng.random(logs.shape) < 1 / 3, np.nan, logs)


def hyperinflation(rng, places, periods):
    """Over two years inflation climbs to 400% a month, and then it stops."""
    rates = np.zeros(periods)
    rates[periods // 2 - 12 : periods // 2 + 12] = np.linspace(0.05, 1.6, 24) * rng.uniform(
        0.7, 1.3, 24
    )
    return market(rng, places, periods) + np.cumsum(rates)[:, None]


def shock(size, root, share):
    """Let some places jump by a factor in one month, and slide back or stay."""

    def make(rng, places, periods):
        jumps = np.zeros((periods, places))
        jumps[rng.integers(12, periods - 12), : max(round(share * places), 1)] = np.log(size)
        return market(rng, places, periods) + autoregression(jumps, root)

    return make


CLEAN = {
    "One market": market,
    "Unrelated walks": lambda rng, n, t: 5 + np.cumsum(rng.normal(0, 0.04, (t, n)), axis=0),
    "Heavy tails, seasons and holes": rough,
    "Sticky prices": sticky,
    "A few sticky prices among flexible ones": some_sticky,
    "Rounded to price points": price_points,
    "Regulated, set each month": regulated(1),
    "Regulated, set every two years": regulated(24),
    "Inflation of 3% a month, with holes": inflation,
    "Hyperinflation": hyperinflation,
    "A devaluation triples all prices": shock(3, 1, 1),
    "A harvest halves all prices for a while": shock(0.5, 0.85, 1),
    "A crisis makes all prices ten times as high for a while": shock(10, 0.8, 1),
    "A siege makes one price ten times as high for a while": shock(10, 0.9, 0),
    "One price rises 2.5 times for good": shock(2.5, 1, 0),
}


def change_of_unit(factor, share=1.0, base=rough):
    """Let some places change their unit, a third of them up to three months late."""

    def make(rng, places, periods):
        logs = base(rng, places, periods)
        rows = rng.integers(12, periods - 12) + rng.integers(4, size=places) * (
            rng.random(places) < 1 / 3
        )
        changing = np.arange(places) >= places - max(round(share * places), 1)
        return logs + np.log(factor) * ((np.arange(periods)[:, None] >= rows) & changing)

    return make


def filler(rng, places, periods):
    """One place repeats a price for 30 months."""
    logs, start = market(rng, places, periods), rng.integers(periods - 30)
    logs[start : start + 30, 0] = logs[start, 0]
    return logs


def copy(rng, places, periods):
    """One place repeats another for 18 months."""
    logs, start = market(rng, places, periods), rng.integers(periods - 18)
    logs[start : start + 18, 1] = logs[start : start + 18, 0]
    return logs


FAULTY = {
    "Three zeros are struck off": ("units", change_of_unit(1e-3)),
    "Three zeros are struck off in a hyperinflation": (
        "units",
        change_of_unit(1e-3, base=hyperinflation),
    ),
    "One zero is struck off": ("units", change_of_unit(0.1)),
    "Gallons become litres": ("units", change_of_unit(1 / 3.785, base=market)),
    "One place turns to bags of 50 kg": ("units", change_of_unit(50, 0)),
    "One place turns from kilograms to pounds": ("steps", change_of_unit(0.4536, 0, market)),
    "Filler for 30 months": ("filler", filler),
    "A copy for 18 months": ("copies", copy),
    "One place in a currency worth 1/30": (
        "currencies",
        lambda rng, n, t: rough(rng, n, t) + np.log(30) * (np.arange(n) == 0),
    ),
}


def screenings(name, make, places, periods, trials):
    """Yield the faults, spikes aside, of some panels that the name of their kind fixes."""
    rng = np.random.default_rng([zlib.crc32(name.encode()), periods])
    for _ in range(trials):
        found = op.screen_prices(as_prices(make(rng, places, periods)), spikes="keep").faults
        yield [fault for fault in found if fault.kind != "spikes"]


def false_alarms(name, places, periods, trials):
    """Return the shares of clean panels in which prices were changed, and only remarked on."""
    changed = remarked = 0
    for faults in screenings(name, CLEAN[name], places, periods, trials):
        actions = {fault.action for fault in faults if fault.kind != "inflation"}
        changed += bool(actions - {"kept"})
        remarked += actions == {"kept"}
    return changed / trials, remarked / trials


def found(name, places, periods, trials):
    """Return the share of faulty panels in which the planted kind of fault was named."""
    kind, make = FAULTY[name]
    panels = screenings(name, make, places, periods, trials)
    return np.mean([any(fault.kind == kind for fault in faults) for faults in panels])


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def text(trials):
    """Return the page."""
    sizes = [f"{places} × {periods}" for places, periods in SIZES]
    clean = [
        [
            name,
            *(
                f"{100 * share:.1f}"
                for size in SIZES
                for share in false_alarms(name, *size, trials)
            ),
        ]
        for name in CLEAN
    ]
    faulty = [
        [name, *(f"{100 * found(name, *size, trials):.1f}" for size in SIZES)] for name in FAULTY
    ]
    headings = [f"{what}, {size}" for size in sizes for what in ("Changed", "Remark")]
    return f"""# The screen for faults

Percent of {trials} simulated panels of each kind and size (places × months), from
`python -m calibration.screen`. [The screen](../screen.md) gives the rules.
Spikes are not counted.

## False alarms

The prices are sound. "Changed" means that some price in the panel was converted or left out, and
"remark" that a step or another currency was mentioned and nothing changed. A real, sudden and
lasting step in one place cannot be told from a change of unit, so the last row's remark is meant.

{_table(["Prices", *headings], clean)}

## Faults found

In a change of unit, a third of the places are up to three months late.

{_table(["Fault", *sizes], faulty)}
"""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100)
    page = text(parser.parse_args().trials)
    (FOLDER / "screen.md").write_text(page, encoding="utf-8")
    print(page)
