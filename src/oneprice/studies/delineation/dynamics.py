"""How prices lead and follow: Granger causality and error correction."""

from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import chosen_order, order_table
from oneprice.core.errors import listing
from oneprice.core.formats import count, number
from oneprice.core.workers import run_tasks
from oneprice.delineation.comovement.causality import error_correction, granger
from oneprice.report.exhibits import Table
from oneprice.studies.delineation.block import Block, Shown, section
from oneprice.studies.delineation.rejections import Rejections, rejections

_MOST_LAGS = 4
_GIVEN = "Given the other places"


def _causality(net: pd.DataFrame, cause: str, effect: str, lags: int) -> dict[Any, Any]:
    pair = granger(net[[effect, cause]], lags=lags)
    conditional = granger(net, effect=effect, cause=cause, lags=lags)
    joint = granger(net[[effect, cause]], lags=lags, contemporaneous=True)
    tests = {"Pairwise": pair, _GIVEN: conditional}
    row: dict[Any, Any] = {}
    for name, test in tests.items():
        row |= {(name, "F"): test.statistic, (name, "p"): test.pvalue}
        row |= {(name, "Partial R²"): test.partial_r2}
    return row | {
        ("Pairwise, constant variance", "p"): pair.classical_pvalue,
        ("With current price", "p"): joint.pvalue,
        ("Residual LM", "p"): pair.autocorrelation_pvalue,
    }


def _lags(block: Block, level: float) -> int:
    """Return the lags of the movements that leave their VAR without autocorrelation."""
    most = int(np.clip(len(block.logs) // (8 * block.logs.shape[1]), 1, _MOST_LAGS))
    return chosen_order(order_table(block.net_movements, "constant", {}, most), "lm", level)


@dataclass(frozen=True)
class Leads:
    """In how many directions one price helps to forecast another.

    Attributes
    ----------
    pairwise, classical, given_others : Rejections
        For two prices alone; the same if the variance were constant; and given the other places.
    strongest : tuple or None
        The cause, the effect and the partial R² of the strongest lead given the other places, if
        any lead is more than chance.
    """

    pairwise: Rejections
    classical: Rejections
    given_others: Rejections
    strongest: tuple[Any, Any, float] | None


def leads(tests: pd.DataFrame, level: float) -> Leads:
    """Count the rejections in the table of Granger's tests."""
    kinds = ("Pairwise", "Pairwise, constant variance", _GIVEN)
    pairwise, classical, given = (rejections(tests[kind, "p"], level) for kind in kinds)
    firm = tests[_GIVEN].nsmallest(given.firm, "p", keep="all")["Partial R²"]
    if not given.firm:
        return Leads(pairwise, classical, given, None)
    cause, effect = firm.idxmax()
    return Leads(pairwise, classical, given, (cause, effect, float(firm.max())))


def _leads_reading(found: Leads, lags: int) -> str:
    if not (found.pairwise.firm or found.strongest):
        return (
            f"With {count(lags, 'lag')}, no price helps to forecast another by more than chance, "
            f"given the {found.pairwise.tests} directions tried ([[table-granger]])."
        )
    text = (
        f"With {count(lags, 'lag')}, one price helps to forecast another in "
        f"{found.pairwise.singly} of the {found.pairwise.tests} directions, of which "
        f"{found.pairwise.firm} stand when their number is allowed for ([[table-granger]])."
    )
    if found.classical.singly != found.pairwise.singly:
        text += f" Tests that ignore changing volatility count {found.classical.singly}."
    if found.strongest is None:
        return f"{text} None stands once the other places are allowed for."
    cause, effect, share = found.strongest
    return (
        f"{text} Given the other places, the count that stands is {found.given_others.firm}; the "
        f"strongest is {cause} leading {effect}, with a partial R² of {number(share, 2)}."
    )


@section
def causality(block: Block, level: float) -> Shown:
    """Show Granger's tests for every ordered pair."""
    net, lags = block.net_movements, _lags(block, level)
    pairs = list(permutations(net, 2))
    rows = run_tasks(_causality, [(net, *pair, lags) for pair in pairs], "Granger tests")
    frame = pd.DataFrame(list(rows), pd.MultiIndex.from_tuples(pairs, names=["Cause", "Effect"]))
    frame.columns = pd.MultiIndex.from_tuples(frame.columns)
    table = Table(
        name="granger",
        frame=frame,
        caption=f"Granger causality among {block.moving}",
        note="Seasons and input prices are removed first. P-values are from a wild bootstrap, but "
        "for the column with constant variance, and are not adjusted for their number. A small "
        "residual LM p-value says that the pairwise test needs more lags.",
        formats={"p": "p", "F": 2},
        folded=True,
    )
    return [_leads_reading(leads(frame, level), lags), table]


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
        "own gap has a negative entry in its own column. P-values are from a wild bootstrap.",
        formats={"No response: p": "p"},
        folded=True,
    )
    still = fit.pvalues.index[fit.pvalues > level]
    text = f"In the largest market, {len(market) - len(still)} of the {len(market)} prices "
    text += "are shown to respond to its gaps"
    if 0 < len(still) < len(market):
        text += f": all but {listing(still)}"
    return [f"{text} ([[table-error-correction]]).", table]
