"""Size and power of the tests of change, on planted panels; writes docs/calibration/change.md."""

import argparse
import sys
import zlib
from collections import defaultdict

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import oneprice as op
from calibration import planted_changes as planted
from calibration.harness import LEVEL, ROUGH_MOST, Shocks, autoregression
from calibration.page import FOLDER, UNMEASURED
from calibration.planted_changes import NUISANCES, panel, step
from oneprice.core.simulation import generator

PERIODS, TRIALS, REPLICATIONS = 120, 200, 39
MIDDLE = planted.months(PERIODS)[PERIODS // 2]
PAGE = FOLDER / "change.md"


def _options(shocks):
    return {"replications": REPLICATIONS, "seed": int(shocks.rng.integers(2**31))}


def null_path(shocks, nuisance):
    """Say what `integration_path` finds where nothing changed."""
    path = op.integration_path(panel(shocks, PERIODS, 12, nuisance), **_options(shocks))
    return {
        "step in the spread": len(path.changes) > 0,
        "step or drift": len(path.changes) > 0 or path.drift.shown,
        "speed": len(path.speed_changes) > 0,
    }


def null_sides(shocks, nuisance):
    """Say what `before_after` finds at the middle."""
    found = op.before_after(panel(shocks, PERIODS, 12, nuisance), MIDDLE, **_options(shocks))
    others = found.measures["pvalue"][1:] <= LEVEL
    return {"verdict": found.direction != "unclear", **others.rename(lambda x: x.replace("_", "-"))}


def null_events(shocks, nuisance):
    """Say what `event_study` finds at dates that mean nothing."""
    logs, found = panel(shocks, PERIODS, 12, nuisance), {}
    for count, words in ((4, "four places"), (1, "one place")):
        events = planted.staggered_dates(shocks.rng, logs, count)
        try:
            study = op.event_study(logs, events, **_options(shocks))
        except op.InputError:  # No place was seen on both sides of its date.
            continue
        found[f"effect, {words}"] = study.pvalue <= LEVEL
        if count > 1:
            found["earlier trend"] = study.trend_pvalue <= LEVEL
    return found


def null_routes(shocks, nuisance):
    """Say what `adjustment_speed` finds in attributes that do nothing."""
    logs = panel(shocks, PERIODS, 12, nuisance)
    fit = op.adjustment_speed(logs, planted.ring_of_routes(shocks.rng, logs), replications=19)
    rejects = fit.coefficients[["pvalue", "placebo_pvalue"]] <= LEVEL
    return {
        "fixed attribute": rejects.loc["length", "pvalue"],
        "varying attribute": rejects.loc["conflict", "pvalue"],
        "its placebo": rejects.loc["conflict", "placebo_pvalue"],
    }


def _drifting(shocks):
    values, roots = shocks(PERIODS), step(PERIODS, PERIODS // 2, 0.1, 0.8)
    for t in range(1, PERIODS):
        values[t] += roots[t] * values[t - 1]
    return (values,)


def _speed(shocks, roots, scale=1):
    gap = shocks(PERIODS) * scale
    for t, root in enumerate(np.broadcast_to(roots, PERIODS)[1:], start=1):
        gap[t] += root * gap[t - 1]
    return np.diff(gap), gap[:-1]


SERIES = {
    "independent errors": lambda s: (s(PERIODS),),
    "a root of 0.6": lambda s: (autoregression(s(PERIODS), 0.6),),
    "a root of 0.9": lambda s: (autoregression(s(PERIODS), 0.9),),
    "a root that goes from 0.1 to 0.8": _drifting,
    "a root of 0.5, and a last quarter 3.5 times as volatile": lambda s: (
        autoregression(s(PERIODS) * step(PERIODS, 90, 1, 3.5), 0.5),
    ),
    "one gap's change on its level, root 0.8": lambda s: _speed(s, 0.8),
    "the same, with that volatile quarter": lambda s: _speed(s, 0.8, step(PERIODS, 90, 1, 3.5)),
}


def null_series(shocks, name):
    """Say whether `bai_perron` finds a break in a series without one."""
    return {"": len(op.bai_perron(*SERIES[name](shocks), **_options(shocks)).dates) > 0}


def _dated(changes):
    apart = changes[changes["direction"] == "apart"]
    near = [abs((at - MIDDLE).n) <= 6 for at in apart["at"]]
    found = {"found": len(apart) > 0, "dated within six months": any(near)}
    if len(apart):
        found["if found, interval covers"] = (
            (apart["low"] <= MIDDLE) & (apart["high"] >= MIDDLE)
        ).any()
    return found


def _doubling(shocks, places=12, **design):
    logs = panel(shocks, PERIODS, places, scale=step(PERIODS, PERIODS // 2, 1, 2), **design)
    return _dated(op.integration_path(logs, **_options(shocks)).changes)


def _slowing(shocks, places):
    logs = panel(shocks, PERIODS, places, root=step(PERIODS, PERIODS // 2, 0.6, 0.8))
    return _dated(op.integration_path(logs, **_options(shocks)).speed_changes)


def _gradual(shocks):
    logs = panel(shocks, PERIODS, scale=np.geomspace(1, 2, PERIODS))
    return {"found": op.integration_path(logs, **_options(shocks)).direction == "apart"}


def _bands(shocks):
    years = op.integration_path(panel(shocks, PERIODS, premium=0), replications=0).years
    truths = {
        "spread": 2 * planted.OWN_SHOCK / np.sqrt(np.pi * (1 - planted.ROOT**2)),
        "half_life": np.log(0.5) / np.log(planted.ROOT),
    }
    return {
        f"{name.replace('_', '-')}'s band covers": (
            (years[f"{name}_low"] <= truth) & (truth <= years[f"{name}_high"])
        ).mean()
        for name, truth in truths.items()
    }


def _doubling_at_a_date(shocks):
    logs = panel(shocks, PERIODS, scale=step(PERIODS, PERIODS // 2, 1, 2))
    return {"found": op.before_after(logs, MIDDLE, **_options(shocks)).direction == "apart"}


def _roads(shocks, count=4, nuisance="plain"):
    logs = panel(shocks, PERIODS, 12, nuisance)
    events = planted.staggered_dates(shocks.rng, logs, count)
    logs, truth = planted.with_roads(logs, events)
    study = op.event_study(logs, events, **_options(shocks) | {"replications": 99})
    return {
        "found": study.direction == "closer",
        "interval covers": study.low <= truth <= study.high,
        "estimate over truth": study.effect / truth,
    }


def _drift(shocks):
    logs = panel(shocks, PERIODS)
    events = planted.staggered_dates(shocks.rng, logs)
    logs[list(events)] += np.linspace(0.5, 0.1, PERIODS)[:, None]
    return {
        "called an effect": op.event_study(logs, events, **_options(shocks)).direction != "unclear"
    }


def _conflict(shocks):
    fit = op.adjustment_speed(*planted.slowed_by_conflict(shocks, PERIODS), replications=0)
    row = fit.coefficients.loc["conflict"]
    return {"found": row["pvalue"] <= LEVEL, "estimate over truth": row["estimate"] / 0.08}


NULLS = {
    "`integration_path`": null_path,
    "`before_after`": null_sides,
    "`event_study`": null_events,
    "`adjustment_speed`": null_routes,
}
PLANTED = {
    "`integration_path`: the spread doubles": _doubling,
    "The same, with a half-life of 4.3 months": lambda s: _doubling(s, root=0.85),
    "The same, with all the nuisances": lambda s: _doubling(s, nuisance="all"),
    "The same, between two places": lambda s: _doubling(s, 2),
    "`integration_path`: the half-life goes from 1.4 to 3.1 months": lambda s: _slowing(s, 12),
    "That change of speed, between two places": lambda s: _slowing(s, 2),
    "`integration_path`: the spread doubles gradually, over the sample": _gradual,
    "No change: the yearly bands": _bands,
    "`before_after`: the spread doubles at the date": _doubling_at_a_date,
    "`event_study`: four dear places' premiums fall by 0.15, at different dates": _roads,
    "The same, with a turbulent spell": lambda s: _roads(s, nuisance="turbulent"),
    "The same, for one place": lambda s: _roads(s, 1),
    "No effect, but those premiums fall steadily by 0.4 over the sample": _drift,
    "`adjustment_speed`: a unit of conflict adds 0.08 to the root": _conflict,
}

TEXT = """# Tests of change

From `python -m calibration.change`. All figures are percentages; tests are at the 5% level and
intervals have 95% confidence. A panel has 12 places and 120 months: a common random walk, and gaps
with a half-life of 1.4 months. `calibration/planted_changes.py` defines the nuisances.

## With nothing planted

Rejections, with the number of samples in parentheses; a dash is not measured. The margin is about 7
with 40 samples, and 3 with 200. Rates above 7.5 are bold. "Seasonal" has inflation too. A turbulent
spell does widen gaps: the spread's rows count the changes that are not put down to it.

{nulls}

`bai_perron`, on one series of 120 periods:

{series}

## With a change planted

The change is at the middle, unless said.

{planted}
"""


def outcomes(name, trial, trials, *design):
    """Return a row for each trial, whose seed `name` and `design` fix."""
    op.configure(jobs=1, progress=False, cache=None)
    key = zlib.crc32(" ".join([name, *design]).encode())
    rows = [trial(Shocks("independent", generator(key, i)), *design) for i in range(trials)]
    found = pd.DataFrame(rows).astype(float)
    print(name, *design, found.mean().round(3).to_dict(), file=sys.stderr, flush=True)
    return found


def _table(headings, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def _size(found, outcome):
    if outcome not in found:
        return UNMEASURED
    share = found[outcome].mean()
    text = f"**{100 * share:.1f}**" if share > ROUGH_MOST else f"{100 * share:.1f}"
    return f"{text} ({found[outcome].count()})"


def page(found):
    """Return the page, given the outcomes by name and design."""
    found = defaultdict(pd.DataFrame, found)
    nulls = [
        [f"{name}: {outcome}", *(_size(found[name, one], outcome) for one in NUISANCES)]
        for name in NULLS
        for outcome in dict.fromkeys(what for one in NUISANCES for what in found[name, one])
    ]
    results = []
    for name in PLANTED:
        rates = (f"{what} {100 * share:.0f}" for what, share in found[name,].mean().items())
        results.append([name, str(len(found[name,])), "; ".join(rates) or UNMEASURED])
    series = [[name.capitalize(), _size(found["series", name], "")] for name in SERIES]
    return TEXT.format(
        nulls=_table(["Test", *map(str.capitalize, NUISANCES)], nulls),
        series=_table(["Series", "A break is found"], series),
        planted=_table(["Design", "Samples", "Result"], results),
    )


def tasks(trials):
    """Return the arguments of `outcomes` for every cell of the page."""
    return [
        *((name, trial, trials, one) for name, trial in NULLS.items() for one in NUISANCES),
        *(("series", null_series, trials, name) for name in SERIES),
        *((name, trial, trials // 2) for name, trial in PLANTED.items()),
    ]


def main():
    """Print the rates; a run of every design also writes the page."""
    parser = argparse.ArgumentParser(prog="python -m calibration.change", description=__doc__)
    parser.add_argument("--only", default="", help="only the designs with this in their name")
    parser.add_argument("--trials", type=int, default=TRIALS)
    parser.add_argument("--jobs", type=int, default=op.configure().jobs or -1)
    options = parser.parse_args()
    chosen = [task for task in tasks(options.trials) if options.only in task[0]]
    found = Parallel(options.jobs)(delayed(outcomes)(*task) for task in chosen)
    if not options.only:
        keys = [(name, *design) for name, _, _, *design in chosen]
        PAGE.write_text(page(dict(zip(keys, found, strict=True))), encoding="utf-8")


if __name__ == "__main__":
    main()
