"""How often each rule gives a false verdict on pure random walks at the sample's scale."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.classification import classify_convergence
from oneprice.convergence.paper_tables import gaussian_walks
from oneprice.convergence.steps import CONVERGING, INTEGRATED, STATES
from oneprice.core.formats import number, percent
from oneprice.core.simulation import simulate
from oneprice.report.exhibits import Table
from oneprice.studies.convergence.estimates import options
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.convergence.verdicts import span

CALIBRATED, PAPER = "Calibrated rule", "Paper's rule"
# Few draws cost a Monte Carlo test some power, but leave its size exact.
_REPLICATIONS = 99


def run(sample: Sample, params: Parameters) -> pd.DataFrame:
    """Return the share of false verdicts by rule, for walks from three starting gaps."""
    first = sample.gaps.iloc[0]
    origins = {
        "Lower decile": first.quantile(0.1),
        "Parity": 0,
        "Upper decile": first.quantile(0.9),
    }
    window = [sample.gaps.index.get_loc(period) for period in sample.window]
    how = options(sample, params) | {"break_window": window, "rule": "calibrated"}
    rows = {}
    for stream, (name, origin) in enumerate(origins.items(), start=1):
        states = simulate(
            _states,
            *(len(sample.gaps), sample.scale, float(origin), how | {"replications": _REPLICATIONS}),
            replications=params.walks,
            seed=params.seed,
            chunk=20,
            stream=stream,
            label="Classifying random walks",
        )
        rows[name] = {("", "Starting gap"): float(origin)} | {
            (f"Called {state}", rule): float(np.mean(states[:, column] == STATES.index(state)))
            for state in (CONVERGING, INTEGRATED)
            for column, rule in enumerate((CALIBRATED, PAPER))
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(index="Walks begin at")


def _states(
    rng: np.random.Generator, count: int, length: int, scale: float, origin: float, how: Any
) -> np.ndarray:
    result = classify_convergence((origin + scale * gaussian_walks(rng, count, length)).T, **how)
    both = (result.states, result.paper_states)
    return np.column_stack([pd.Index(STATES).get_indexer(states) for states in both])


def table(rates: pd.DataFrame, sample: Sample, params: Parameters) -> Table:
    """Show the shares."""
    error = np.sqrt(params.level * (1 - params.level) / params.walks)
    return Table(
        name="false-verdicts",
        frame=rates,
        caption="Random walks that each rule takes for converging or integrated",
        note=f"{params.walks:,} walks a row, of {len(sample.gaps):,} periods, with Gaussian shocks "
        f"of standard deviation {number(sample.scale, 4)}, the median {sample.noun}'s. The deciles "
        f"are those of the sample's first log gaps. A share near {percent(params.level)} has a "
        f"standard error of {number(100 * error, 1)} points.",
        formats={CALIBRATED: ".1%", PAPER: ".1%"},
        simulated=True,
    )


def reading(rates: pd.DataFrame, sample: Sample, params: Parameters) -> str:
    """Say how the two rules compare."""
    called = rates[f"Called {CONVERGING}"]
    ours, paper = (span(called[rule], percent) for rule in (CALIBRATED, PAPER))
    markets, rule = sample.gaps.shape[1], PAPER if params.rule == "paper" else CALIBRATED
    expected = [
        round(markets * rates[f"Called {s}", rule].mean()) for s in (INTEGRATED, CONVERGING)
    ]
    chance = (
        f" Were all {markets:,} gaps random walks, chance alone would make about {expected[0]:,} "
        f"integrated and {expected[1]:,} converging."
    ) * any(expected)
    return (
        f"At the scale of these prices, the paper's rule calls {paper} of pure random walks "
        f"converging, depending on where the walks begin; the calibrated rule calls {ours}. The "
        f"nominal level is {percent(params.level)} ([[table-false-verdicts]]).{chance}"
    )
