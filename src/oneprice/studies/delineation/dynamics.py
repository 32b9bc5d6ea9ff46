"""How prices lead and follow: Granger causality and error correction."""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import chosen_order, order_table
from oneprice.core.formats import count, number
from oneprice.core.workers import run_tasks
from oneprice.delineation.comovement.causality import error_correction, granger
from oneprice.report.exhibits import Table
from oneprice.studies.delineation.block import Block, Shown, section

_MOST_LAGS = 4


def _causality(net: pd.DataFrame, cause: str, effect: str, lags: int) -> dict[Any, Any]:
    pair = granger(net[[effect, cause]], lags=lags)
    conditional = granger(net, effect=effect, cause=cause, lags=lags)
    joint = granger(net[[effect, cause]], lags=lags, contemporaneous=True)
    tests = {"Pairwise": pair, "Given the other places": conditional}
    row: dict[Any, Any] = {}
    for name, test in tests.items():
        row |= {(name, "F"): test.statistic, (name, "p"): test.pvalue}
        row |= {(name, "Partial R²"): test.partial_r2}
    return row | {
        ("With current price", "p"): joint.pvalue,
        ("Residual LM", "p"): pair.autocorrelation_pvalue,
    }


def _lags(block: Block, level: float) -> int:
    """Return the lags of the movements that leave their VAR without autocorrelation."""
    most = int(np.clip(len(block.logs) // (8 * block.logs.shape[1]), 1, _MOST_LAGS))
    return chosen_order(order_table(block.net_movements, "constant", {}, most), "lm", level)


@section
def causality(block: Block, level: float) -> Shown:
    """Show Granger's tests for every ordered pair."""
    net, lags = block.net_movements, _lags(block, level)
    pairs = list(permutations(net, 2))
    rows = run_tasks(_causality, [(net, *pair, lags) for pair in pairs], "Granger tests")
    frame = pd.DataFrame(list(rows), pd.MultiIndex.from_tuples(pairs, names=["Cause", "Effect"]))
    frame.columns = pd.MultiIndex.from_tuples(frame.columns)
    pairwise, given, joint, _ = (frame.xs("p", axis=1, level=1) <= level).sum()
    strength = frame["Given the other places", "Partial R²"]
    cause, effect = strength.idxmax()
    text = (
        f"With {count(lags, 'lag')}, one price helps to forecast another in {pairwise} of the "
        f"{len(pairs)} directions, and in {given} once the other places are allowed for "
        f"([[table-granger]]). The strongest is {cause} on {effect}, with a partial R² of "
        f"{number(strength.max(), 2)}. Adding the current price shows dependence in {joint}."
    )
    table = Table(
        name="granger",
        frame=frame,
        caption=f"Granger causality among {block.moving}",
        note="Seasons and input prices are removed first. P-values are not adjusted for their "
        "number. A small residual LM p-value says that the pairwise test needs more lags.",
        formats={"p": "p", "F": 2},
        folded=True,
    )
    return [text, table]


@section
def adjustment(block: Block, level: float) -> Shown:
    """Show the error-correction model of the largest market."""
    if len(market := max(block.markets, key=len)) < 2:
        return []
    inputs = block.inputs if block.inputs.size else None
    fit = error_correction(block.adjusted(market), lags=_lags(block, level), factors=inputs)
    frame = fit.adjustment.set_axis(market[1:], axis=1).assign(**{"No response: p": fit.pvalues})
    table = Table(
        name="error-correction",
        frame=frame.rename_axis("Change in"),
        caption=f"Response of each price to last period's gaps to {market[0]}",
        note=f"Each column is that place's log price less {market[0]}'s. A price that closes its "
        "own gap has a negative entry in its own column. The F test assumes constant variance.",
        formats={"No response: p": "p"},
        folded=True,
    )
    responding = f"{int((fit.pvalues <= level).sum())} of the {len(market)} prices"
    text = f"By least squares, {responding} in the largest market respond to its gaps"
    return [f"{text} ([[table-error-correction]]).", table]
