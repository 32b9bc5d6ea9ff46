"""The placebo: the whole classification, run on random walks made of the markets' own changes."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.steps import CONVERGING, INTEGRATED
from oneprice.core.formats import count, percent
from oneprice.core.simulation import simulate
from oneprice.report.exhibits import Table
from oneprice.studies.convergence.estimates import options, shuffled
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample

KINDS = (INTEGRATED, CONVERGING, "lasting gap", "diverging")
LASTING, DIVERGING = KINDS[2:]
CALIBRATED, PAPER = "Calibrated rule", "Paper's rule"
ALL = "Anywhere"

# Few draws cost a Monte Carlo test some power, but leave its size exact.
_REPLICATIONS = 99
_LEAST_PANELS = 3
_NEAR = 0.05
_STARTS = ("Below parity", "Near parity", "Above parity")


@dataclass(frozen=True)
class Placebo:
    """What the study's rule finds where there is nothing.

    Attributes
    ----------
    found : ndarray
        Of flags, by panel, market and kind: `KINDS`, then the first two by the paper's rule.
    first : Series
        The log gap that each market's walks begin at.
    """

    found: np.ndarray
    first: pd.Series

    def counts(self, kind: str) -> np.ndarray:
        """Return how many markets are of a kind, in each panel."""
        return self.found[:, :, KINDS.index(kind)].sum(axis=1)


def flags(result: Classification) -> pd.DataFrame:
    """Say which of `KINDS` each market is."""
    table = result.to_frame()
    states = [table["state"] == state for state in KINDS[:2]]
    frame = pd.concat([*states, table["lasting_gap"], table["diverging"]], axis=1, keys=KINDS)
    return frame.fillna(False).astype(bool)


def run(sample: Sample, params: Parameters) -> Placebo:
    """Classify panels in which each period's changes, in all markets, share a random sign."""
    return _run(sample if params == sample.params else replace(sample, params=params))


# Several sentences need it, and may each ask for it.
@lru_cache(maxsize=1)
def _run(sample: Sample) -> Placebo:
    params, gaps = sample.params, sample.gaps
    how = options(sample, params) | {"replications": _REPLICATIONS, "seasons": None}
    found = simulate(
        _found,
        *(gaps.to_numpy(), sample.splits, how | {"break_window": sample.splits}),
        replications=max(math.ceil(len(_STARTS) * params.walks / gaps.shape[1]), _LEAST_PANELS),
        seed=params.seed,
        chunk=max(20 // gaps.shape[1], 1),
        stream=1,
        label="Classifying random walks",
    )
    return Placebo(found, gaps.bfill().iloc[0])


def _found(
    rng: np.random.Generator, panels: int, gaps: np.ndarray, splits: tuple[int, ...], how: Any
) -> np.ndarray:
    result = classify_convergence(
        np.hstack([shuffled(rng, gaps, splits) for _ in range(panels)]), **how
    )
    by_paper = [result.paper_states == state for state in KINDS[:2]]
    return np.column_stack([flags(result), *by_paper]).reshape(panels, gaps.shape[1], -1)


def rates(placebo: Placebo, params: Parameters) -> pd.DataFrame:
    """Return the share of false verdicts by rule, and by where the walks begin."""
    rule = PAPER if params.rule == "paper" else CALIBRATED
    columns = [(f"Called {state}", by) for by in (rule, PAPER) for state in KINDS[:2]]
    starts = np.digitize(placebo.first, [-_NEAR, _NEAR])
    groups = {name: starts == k for k, name in enumerate(_STARTS) if (starts == k).any()}
    rows = {}
    for name, chosen in (groups | {ALL: starts >= 0}).items():
        found = placebo.found[:, chosen][:, :, [0, 1, -2, -1]]
        shares = dict(sorted(zip(columns, found.mean(axis=(0, 1)), strict=True)))
        rows[name] = {("", "Walks"): found[:, :, 0].size} | shares
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(index="Walks begin")


def table(placebo: Placebo, sample: Sample, params: Parameters) -> Table:
    """Show the shares."""
    return Table(
        name="false-verdicts",
        frame=rates(placebo, params),
        caption="Placebo: random walks that are taken for converging or integrated",
        note=f"{count(len(placebo.found), 'panel')} of walks, each from a {sample.noun}'s own "
        "first gap and made of its own changes. A period's changes share a sign, so the walks "
        f"move together as the gaps do. Near parity is within {percent(_NEAR)}.",
        formats={CALIBRATED: ".1%", PAPER: ".1%", "Walks": 0},
        simulated=True,
    )


def reading(placebo: Placebo, sample: Sample, params: Parameters) -> str:
    """Say how the two rules compare."""
    shares, walks = rates(placebo, params).loc[ALL], "Of random walks made from these gaps"
    nominal = f"The nominal level is {percent(params.level)} ([[table-false-verdicts]])."
    if sample.indices:
        return f"{walks}, {percent(shares[f'Called {INTEGRATED}'].iloc[0])} pass. {nominal}"
    called = shares[f"Called {CONVERGING}"]
    text = f"{walks}, the paper's rule calls {percent(called[PAPER])} converging"
    if CALIBRATED in called:
        text += f", and the calibrated rule {percent(called[CALIBRATED])}"
    return f"{text}. {nominal}"
