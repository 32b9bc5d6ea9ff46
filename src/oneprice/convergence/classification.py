"""Sort regions into integrated, converging and not integrated."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.convergence.estimation import (
    DEFAULT_REPLICATIONS,
    LEAST_REGIME,
    as_gap,
    window_positions,
)
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.null import Bandwidth, Testing, TrendStatistic
from oneprice.convergence.paper_tables import LENGTH, LEVELS
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED, RULES, STATES, Region
from oneprice.core import formats
from oneprice.core.checks import as_frame, check_between, check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Result
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.workers import run_tasks


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Classification(Result):
    """The state of every region, and the evidence for it.

    Attributes
    ----------
    fits : dict
        By region, the model that the steps accepted.
    skipped : dict
        By region, why it could not be classified. Its state is missing.
    level : float
    """

    fits: dict[Hashable, GapFit]
    skipped: dict[Hashable, str]
    level: float
    _table: pd.DataFrame

    @property
    def states(self) -> pd.Series:
        """By region: "integrated", "converging" or "not integrated"."""
        return self._table["state"].copy()

    @property
    def paper_states(self) -> pd.Series:
        """The states that the paper's printed critical values give."""
        return self._table["paper_state"].copy()

    @property
    def shares(self) -> pd.Series:
        """The share of the classified regions in each state."""
        return self.states.value_counts(normalize=True).reindex(STATES, fill_value=0.0)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each region.

        Beside the accepted model's estimates, ``steps`` are the paper's steps that the region went
        through. ``conventional`` says if a test against parity alone would call it integrated.
        For a region that is not integrated, ``lasting_gap`` says if a unit root is rejected once
        the model has a constant. ``in_form_only`` marks an integrated region whose half-life
        exceeds a quarter of the sample, or whose gap has a constant that is significant at 1%.
        """
        return self._table.copy()

    @property
    def conclusion(self) -> str:
        """How many regions are in each state."""
        counts = self.states.value_counts()
        parts = listing(f"{counts.get(state, 0):,} {state}" for state in STATES)
        regions = formats.count(len(self.fits), "region")
        return f"Of {regions}, at the {self.level * 100:g}% level: {parts}."

    def _shown(self) -> pd.DataFrame:
        return self._table[["state", "model", "pvalue", "lambda", "gamma", "gamma_b", "delta"]]


def classify_convergence(
    log_gaps: Any,
    break_window: Any = None,
    *,
    level: float = 0.10,
    rule: Literal["calibrated", "paper"] = "calibrated",
    lags: Bandwidth = "auto",
    trend_statistic: TrendStatistic = "z-alpha",
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> Classification:
    r"""Classify regions by the four steps of Gluschenko (section 2.2).

    A region is *converging* if its gap is stationary around :math:`\ln(1 + \gamma e^{\delta t})`
    with :math:`\gamma \ne 0` and :math:`\delta < 0`; failing that, *integrated* if the gap is
    stationary around zero; and otherwise *not integrated*. Each model is first tried with a break,
    if there is a window for one.

    Parameters
    ----------
    log_gaps : DataFrame or array_like
        Logs of each region's price over the benchmark's, periods down. A region may begin late or
        end early. One that has gaps, or is too short or constant, is skipped with its reason.
    break_window : (first, last) or one period, optional
        Where the new regime may begin.
    level : float
        The size of every test; the paper's is 10%.
    rule : {"calibrated", "paper"}
        Unit-root p-values from each region's own simulated null, as in `fit_gap`, or from the
        paper's tables, which reject too often at the scale of real prices.
    lags, trend_statistic, seed
        As in `fit_gap`.
    replications : int
        At most; a simulation stops once it cannot reject. Zero falls back on the paper's tables.
    """
    check_choice("rule", rule, RULES)
    level = check_between("level", level, LEVELS[0], LEVELS[-1])
    testing = Testing.checked(lags, trend_statistic, replications, seed, level)
    rule = rule if testing.replications else "paper"
    if rule == "calibrated" and level * (testing.replications + 1) < 1 - 1e-9:
        raise InputError(
            f"{replications} replications can never reject at level={level:g}. "
            f"Use {int(np.ceil(1 / level)) - 1} or more."
        )
    frame = as_frame(log_gaps)
    window = window_positions(frame.index, break_window)
    tasks = [(column, window, testing, level, rule) for _, column in frame.items()]
    outcomes = dict(zip(frame, run_tasks(_classify, tasks, "Classifying"), strict=True))
    fits = {name: fit for name, (fit, _) in outcomes.items() if fit is not None}
    skipped = {name: row["note"] for name, (fit, row) in outcomes.items() if fit is None}
    if not fits:
        raise InputError(" ".join(["No series can be classified.", *list(skipped.values())[:3]]))
    columns = list(outcomes[next(iter(fits))][1])
    table = pd.DataFrame([row for _, row in outcomes.values()], frame.columns, columns)
    table = table.astype(dict.fromkeys(["in_form_only", "conventional", "lasting_gap"], "boolean"))
    return Classification(
        method=f"Convergence to the benchmark ({rule} rule)",
        fits=fits,
        skipped=skipped,
        level=level,
        _table=table.rename_axis(index="region"),
        notes=_notes(table, rule, len(frame)),
    )


def _classify(
    column: pd.Series, window: tuple[int, ...], testing: Testing, level: float, rule: str
) -> tuple[GapFit | None, dict[str, Any]]:
    seen = np.flatnonzero(column.notna())
    first, last = (int(seen[0]), int(seen[-1])) if len(seen) else (0, -1)
    try:
        series = as_gap(column.iloc[first : last + 1], testing.bandwidth)
    except InputError as error:
        return None, {"note": str(error)}
    inside = range(first + LEAST_REGIME, last + 2 - LEAST_REGIME)
    region = Region(series, tuple(at - first for at in window if at in inside), testing, level)
    verdict = region.classify(rule)
    fit = verdict.fit
    if not fit.converged:
        reason = f"Series '{column.name}': the fit of model ({fit.model}) did not converge."
        return None, {"note": f"{reason} Is the series an exact curve, with no noise?"}
    with_breaks = {False, bool(region.splits)}
    at_parity = verdict.state == INTEGRATED or (
        verdict.state == CONVERGING and any(region.is_stationary("n", b, rule) for b in with_breaks)
    )
    lasting = None
    if verdict.state == NOT_INTEGRATED:
        # The paper prints no table for these models.
        lasting = region.is_stationary("c", bool(fit.breaks), "calibrated")
    return fit, {
        "state": verdict.state,
        "paper_state": region.classify("paper").state,
        "model": fit.model,
        "steps": ", ".join(map(str, verdict.steps)),
        **{name: getattr(fit, name) for name in ("statistic", "pvalue", "pvalue_error")},
        "pvalue_bound": fit.pvalue_bound or "",
        **fit.parameters(),
        **{name: getattr(fit, name) for name in _DERIVED},
        "in_form_only": verdict.state == INTEGRATED and region.misses_parity(fit),
        "conventional": at_parity,
        "lasting_gap": lasting if testing.replications else None,
        "failed_replications": region.failed_replications(),
        "note": " ".join([*fit.notes, *region.failures()]),
    }


_DERIVED = ("break_date", "break_effect", "half_life", "speed", "starting_gap", "direction", "ssr")


def _notes(table: pd.DataFrame, rule: str, length: int) -> tuple[str, ...]:
    notes = [
        note if note.startswith("Series") else f"{name}: {note}"
        for name, note in table["note"].items()
        if note
    ]
    if len(notes) > 5:
        notes = [*notes[:4], f"{len(notes) - 4:,} more regions have notes; see .to_frame()."]
    if len(doubtful := table.index[table["in_form_only"].fillna(False)]):
        notes.append(
            f"Integrated in form only: {listing(doubtful)}. A unit root is rejected, but the gap "
            "returns very slowly, or to a level other than parity."
        )
    if rule == "paper":
        other = f" They are for {LENGTH} periods, not {length:,}." if length != LENGTH else ""
        notes.append(f"The paper's tables reject too often at the scale of real prices.{other}")
    return tuple(notes)
