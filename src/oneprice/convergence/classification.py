"""Sort regions into integrated, converging and not integrated."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.convergence import observed, tables
from oneprice.convergence.estimation import (
    DEFAULT_REPLICATIONS,
    Gap,
    as_gap,
    observed_splits,
    window_positions,
)
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.null import Bandwidth, Testing, TrendStatistic
from oneprice.convergence.panels import share_a_base
from oneprice.convergence.paper_tables import LENGTH, LEVELS
from oneprice.convergence.steps import (
    CONVERGING,
    INTEGRATED,
    NOT_INTEGRATED,
    RULES,
    STATES,
    CalibratedRegion,
    IndexRegion,
    Region,
    Verdict,
)
from oneprice.core import formats
from oneprice.core.calls import estimator, idle_when
from oneprice.core.checks import as_frame, check_between, check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import PanelLike
from oneprice.core.workers import run_tasks

DEFAULT_TOLERANCE = 0.02

_FLAGS = ["in_form_only", "conventional", "lasting_gap", "diverging", "seasonal"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Classification(Result, Plottable):
    """The state of every region, and the evidence for it.

    ``.plot(kind=...)`` draws

    - "states": each region's first and last gap, marked by its state;
    - "map": the states on ``outlines=``, a frame of region, ring, longitude and latitude;
    - "gaps": all gaps over time, coloured by state;
    - "trajectories": each gap with its fitted path; ``regions=`` chooses some.

    Attributes
    ----------
    gaps : DataFrame
        What was classified.
    settings : dict
        The arguments, as settled, with which other gaps would be classified in the same way.
    fits : dict
        By region, the model that the steps accepted.
    skipped : dict
        By region, why it could not be classified. Its state is missing.
    level : float
    rule : {"calibrated", "paper"}
    indices : bool
        The gaps are between index numbers, which cannot show where parity lies.
    """

    gaps: pd.DataFrame
    settings: dict[str, Any]
    fits: dict[Hashable, GapFit]
    skipped: dict[Hashable, str]
    level: float
    rule: str
    indices: bool
    _table: pd.DataFrame

    _plots: ClassVar[Mapping[str, str]] = {
        "states": "convergence.states.dots",
        "map": "convergence.states.regions",
        "gaps": "convergence.gaps.together",
        "trajectories": "convergence.gaps.trajectories",
    }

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

    @property
    def counts(self) -> dict[str, int]:
        """The number of regions in each state."""
        return counts(self.states)

    def changed_from(self, other: "Classification") -> int:
        """Count the regions that another classification puts in another state."""
        states, before = self.states.dropna().align(other.states.dropna(), join="inner")
        return int((states != before).sum())

    def table(
        self,
        kind: str = "estimates",
        *,
        noun: str = "region",
        beside: Mapping[str, Mapping[str, float]] | None = None,
    ) -> pd.DataFrame:
        """Return a table for a report or a paper, with headings in words.

        Parameters
        ----------
        kind : {"estimates", "shares", "routes", "converging", "remarks"}
            Each region's accepted model, as in Gluschenko's table 1; the share in each state by
            each rule; each region's steps, half-life and break; the starting gaps and speeds of
            those converging; or the doubtful and failed fits. The last two may have no rows.
        noun : str
            What to call a series.
        beside : mapping, optional
            For "shares", further rows by label, each the share in each state.
        """
        check_choice("kind", kind, ("estimates", "shares", "routes", "converging", "remarks"))
        tables.check_whole(self)
        if kind == "shares":
            return tables.shares(self, noun, beside or {})
        return getattr(tables, kind)(self, noun)

    def _row(self) -> dict[str, Any]:
        row = {state.replace(" ", "_"): number for state, number in self.counts.items()}
        return row | {"nobs": sum(fit.nobs for fit in self.fits.values())}

    def _terms(self) -> pd.DataFrame:
        shares = self.shares.rename(lambda state: f"Share {state}")
        return shares.rename("estimate").to_frame()

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each region.

        Beside the accepted model's estimates, ``steps`` are the paper's steps that the region went
        through. ``conventional`` says if a test against parity alone would call it integrated.
        ``first_gap`` and ``last_gap`` are the median log gaps over the first and the last seventh
        of its periods; without a fitted trend, ``starting_gap`` comes from the former.

        For a region that is not integrated, ``lasting_gap`` says if a unit root is rejected once
        the model has a constant, and ``diverging`` if it is rejected around a trend that grows;
        ``flag_pvalue`` is that of whichever holds.
        ``in_form_only`` marks a region that is integrated although it is not at parity, which
        only the paper's rule allows.
        """
        return self._table.copy()

    @property
    def conclusion(self) -> str:
        """How many regions are in each state."""
        parts = listing(f"{number:,} {state}" for state, number in self.counts.items())
        regions = formats.count(len(self.fits), "region")
        return f"Of {regions}, at the {self.level * 100:g}% level: {parts}."

    def _shown(self) -> pd.DataFrame:
        return self._table[["state", "model", "pvalue", "lambda", "gamma", "gamma_b", "delta"]]

    def _details(self) -> Mapping[str, pd.DataFrame]:
        rules = {"this rule": self.states, "the paper's": self.paper_states}
        counts = pd.DataFrame({rule: states.value_counts() for rule, states in rules.items()})
        return {
            "Regions in each state": counts.reindex(STATES).fillna(0).astype(int),
            "The gaps": self._table[["first_gap", "last_gap", "half_life", "speed", "break_date"]],
        }


def counts(states: pd.Series) -> dict[str, int]:
    """Count the markets in each state."""
    return {state: int((states == state).sum()) for state in STATES}


@estimator
@idle_when("rule", "paper", "trend_statistic", "seasons")
@idle_when("indices", True, "trend_statistic")
def classify_convergence(
    log_gaps: PanelLike,
    break_window: Hashable | Sequence[Hashable] | None = None,
    *,
    level: float = 0.10,
    rule: Literal["calibrated", "paper"] = "calibrated",
    tolerance: float = DEFAULT_TOLERANCE,
    seasons: Seasons = "calendar",
    indices: bool | None = None,
    states_only: bool = False,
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

    The default rule also holds each state against the gap's own values. An integrated gap has
    lately been at parity. A converging one began plainly away from it, and ended at least a tenth
    nearer; its fitted path begins within the data.

    Parameters
    ----------
    log_gaps : DataFrame or array_like
        Logs of each region's price over the benchmark's, periods down. Each region is fitted on
        the periods that it has. One that is too short or constant is skipped with its reason.
    break_window : (first, last) or one period, optional
        Where the new regime may begin.
    level : float
        The size of every test; the paper's is 10%.
    rule : {"calibrated", "paper"}
        Unit-root p-values from each region's own simulated null, as in `fit_gap`, or from the
        paper's tables, which reject too often at the scale of real prices.
    tolerance : float
        A log gap so small counts as parity. It never replaces the unit-root test.
    seasons : int, "calendar" or None
        As in `fit_gap`. The paper's rule takes out no seasons.
    indices : bool, optional
        The prices are index numbers. The default rule then tests no parity: "integrated" means
        stationary around any constant. By default, true if the gaps vanish together in one period
        or year, which takes three series or more to see.
    states_only : bool
        Several times as quick. The paper's states and the flags are left missing, and the p-values
        are rough: a simulation stops once the rest has under one chance in 1,000 of changing its
        verdict.
    lags : int or "auto"
        The bandwidth of the correction for serial correlation; see `fit_gap`.
    trend_statistic : {"z-alpha", "z-tau"}
        Whether a subsiding trend is tested by its coefficient or its t ratio; see `fit_gap`.
    replications : int
        At most; a simulation stops once it cannot reject. Zero falls back on the paper's tables.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(0, 0.007, (84, 2))
    >>> closing = np.log1p(-0.3 * np.exp(-0.03 * np.arange(84)))
    >>> gaps = np.column_stack([np.zeros(84), closing]) + noise
    >>> op.classify_convergence(gaps, replications=99).states.tolist()
    ['integrated', 'converging']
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
    tolerance = check_between("tolerance", tolerance, 0, 1)
    frame = as_frame(log_gaps)
    indices = share_a_base(frame) if indices is None else bool(indices)
    window = window_positions(frame.index, break_window)
    testing = replace(testing, verdict_only=bool(states_only))
    plan = _Plan(window, testing, level, rule, tolerance, seasons, indices)
    tasks = [(column, plan) for _, column in frame.items()]
    outcomes = dict(zip(frame, run_tasks(_classify, tasks, "Classifying"), strict=True))
    fits = {name: fit for name, (fit, _) in outcomes.items() if fit is not None}
    skipped = {name: row["note"] for name, (fit, row) in outcomes.items() if fit is None}
    if not fits:
        raise InputError(" ".join(["No series can be classified.", *list(skipped.values())[:3]]))
    columns = list(outcomes[next(iter(fits))][1])
    table = pd.DataFrame([row for _, row in outcomes.values()], frame.columns, columns)
    table = table.astype(dict.fromkeys(_FLAGS, "boolean"))
    return Classification(
        method=f"Convergence to the benchmark ({rule} rule)",
        names=names_of(frame),
        gaps=frame,
        settings={
            "break_window": tuple(frame.index[[window[0], window[-1]]]) if window else (),
            "level": level,
            "rule": rule,
            "tolerance": tolerance,
            "seasons": seasons,
            "indices": indices,
            "lags": lags,
            "trend_statistic": trend_statistic,
            "replications": testing.replications,
            "seed": testing.seed,
        },
        fits=fits,
        skipped=skipped,
        level=level,
        rule=rule,
        indices=indices,
        _table=table.rename_axis(index="region"),
        notes=sample_notes(log_gaps, frame) + _notes(table, plan, len(frame)),
    )


@dataclass(frozen=True)
class _Plan:
    window: tuple[int, ...]
    testing: Testing
    level: float
    rule: str
    tolerance: float
    seasons: Seasons
    indices: bool


def _classify(column: pd.Series, plan: _Plan) -> tuple[GapFit | None, dict[str, Any]]:
    try:
        series = as_gap(column, plan.testing.bandwidth)
    except InputError as error:
        return None, {"note": str(error)}
    first = int(pd.notna(column.to_numpy()).argmax())
    splits = observed_splits(series, (at - first for at in plan.window))
    how = (splits, plan.testing, plan.level, plan.tolerance)
    region = Region(Gap(series), *how)
    if plan.rule == "calibrated":
        kind = IndexRegion if plan.indices else CalibratedRegion
        region = kind(Gap.adjusted(series, plan.seasons, splits), *how)
    verdict = region.classify()
    fit = verdict.fit
    if not fit.converged:
        reason = f"Series '{column.name}': the fit of model ({fit.model}) did not converge."
        return None, {"note": f"{reason} Is the series an exact curve, with no noise?"}
    first_gap, last_gap = observed.ends(fit.gap.to_numpy())
    paper_state = verdict.state if plan.rule == "paper" else None
    if not (paper_state or plan.testing.verdict_only):
        paper_state = region.by_paper(Gap(series)).classify().state
    row = {
        "state": verdict.state,
        "paper_state": paper_state,
        "model": fit.model,
        "steps": ", ".join(map(str, verdict.steps)),
        **{name: getattr(fit, name) for name in ("statistic", "pvalue", "pvalue_error")},
        "pvalue_bound": fit.pvalue_bound or "",
        **fit.parameters(),
        **{name: getattr(fit, name) for name in _DERIVED},
        **_checks(region, verdict),
        "failed_replications": region.failed_replications(),
        "note": " ".join([*fit.notes, *region.failures()]),
        "first_gap": first_gap,
        "last_gap": last_gap,
        "seasonal": fit.seasonal,
        "nobs": fit.nobs,
    }
    if plan.rule == "calibrated" and verdict.state != CONVERGING:
        row["starting_gap"] = np.expm1(first_gap)
    if isinstance(region, IndexRegion):
        row["break_effect"] = ""
    return fit, row


_DERIVED = ("break_date", "break_effect", "half_life", "speed", "starting_gap", "direction", "ssr")


def _checks(region: Region, verdict: Verdict) -> dict[str, Any]:
    """Return the flags that qualify a state; None where the question does not arise."""
    checks: dict[str, Any] = dict.fromkeys(["conventional", "lasting_gap", "diverging"])
    checks |= {"in_form_only": False, "flag_pvalue": np.nan}
    if isinstance(region, IndexRegion):
        return checks
    with_break = bool(verdict.fit.breaks)
    if verdict.state == INTEGRATED:
        checks["in_form_only"] = not region.is_at_parity(with_break)
    if region.testing.verdict_only:
        return checks
    tried = {False, bool(region.splits)} if verdict.state == CONVERGING else {with_break}
    checks["conventional"] = any(region.is_stationary("n", breaks) for breaks in tried)
    if verdict.state == NOT_INTEGRATED:
        checks["diverging"] = region.has_trend(subsiding=False)
        if region.testing.replications:
            checks["lasting_gap"] = not checks["diverging"] and region.has_lasting_gap(with_break)
        if checks["diverging"]:
            checks["flag_pvalue"] = region.test("subsiding", region.breaks("subsiding")).pvalue
        elif checks["lasting_gap"]:
            checks["flag_pvalue"] = region.test("c", with_break).pvalue
    return checks


def _notes(table: pd.DataFrame, plan: _Plan, length: int) -> tuple[str, ...]:
    notes = [
        note if note.startswith("Series") else f"{name}: {note}"
        for name, note in table["note"].items()
        if note
    ]
    if len(notes) > 5:
        notes = [*notes[:4], f"{len(notes) - 4:,} more regions have notes; see .to_frame()."]
    if len(seasonal := table.index[table["seasonal"].fillna(False)]):
        notes.append(f"A seasonal pattern was taken out of {listing(seasonal)}.")
    if plan.indices:
        reading = (
            "The paper's rule tests it all the same, so these states mean nothing."
            if plan.rule == "paper"
            else "It is not tested: 'integrated' means that a gap returns to some constant."
        )
        notes.append(
            f"These are index numbers with a common base, which cannot show parity. {reading} "
            "If they are prices, pass indices=False."
        )
    if len(doubtful := table.index[table["in_form_only"].fillna(False)]):
        notes.append(f"Integrated by the paper's rule, but not at parity: {listing(doubtful)}.")
    if plan.rule == "paper":
        other = f" They are for {LENGTH} periods, not {length:,}." if length != LENGTH else ""
        notes.append(f"The paper's tables reject too often at the scale of real prices.{other}")
    return tuple(notes)
