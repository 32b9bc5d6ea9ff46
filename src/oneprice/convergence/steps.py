"""Gluschenko's four steps for one region: as he gives them, and held against the gap itself."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from oneprice.convergence import observed
from oneprice.convergence.estimation import Gap, estimate, tested
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.models import Model
from oneprice.convergence.null import Testing
from oneprice.convergence.paper_tables import printed_inference
from oneprice.core.inference import Inference

STATES = INTEGRATED, CONVERGING, NOT_INTEGRATED = ("integrated", "converging", "not integrated")
RULES = ("calibrated", "paper")

_PLAINLY_SIGNIFICANT = 0.01
_STANDARD_ERRORS = 3
# The longest half-life of a gap at parity, as a share of the sample.
_SLOWEST = 0.25
# Over the whole sample, a trend worth the name changes the gap by this share.
_LEAST_CHANGE = 0.1
_PARTLY_CLOSED, _MOSTLY_CLOSED = 1 / 3, 2 / 3


@dataclass(frozen=True)
class Verdict:
    """A region's state, the model that describes it, and the steps that led there."""

    state: str
    fit: GapFit
    steps: tuple[int, ...]


@dataclass
class Region:
    """One gap's models under the paper's rule, each fitted and tested only if a step asks.

    Attributes
    ----------
    tolerance : float
        A log gap so small counts as parity.
    """

    gap: Gap
    splits: tuple[int, ...]
    testing: Testing
    level: float
    tolerance: float
    _fits: dict[Model, GapFit] = field(default_factory=dict)
    _tests: dict[Model, GapFit] = field(default_factory=dict)

    def fit(self, trend: str, with_break: bool) -> GapFit:
        """Return a fitted model, with no p-value."""
        if (model := self._model(trend, with_break)) not in self._fits:
            self._fits[model] = estimate(self.gap, model, self.testing)
        return self._fits[model]

    def test(self, trend: str, with_break: bool) -> GapFit:
        """Return a fitted model with its unit-root p-value."""
        if (model := self._model(trend, with_break)) not in self._tests:
            self._tests[model] = self._tested(self.fit(trend, with_break), model)
        return self._tests[model]

    def by_paper(self, unadjusted: Gap) -> "Region":
        """Return the same region under the paper's rule, with the fits that the two share."""
        shared = dict(self._fits) if self.gap.season is None else {}
        return Region(unadjusted, self.splits, self.testing, self.level, self.tolerance, shared)

    def is_stationary(self, trend: str, with_break: bool) -> bool:
        """Say whether a unit root is rejected in a model, and not for swings that grow."""
        fit = self.test(trend, with_break)
        return fit.rejects(self.level) and not fit.violations

    def classify(self) -> Verdict:
        """Go through the steps. Without a break window, only steps 2 and 4 remain."""
        trend_breaks = self.breaks("subsiding")
        steps = _steps(1, bool(self.splits), trend_breaks)
        if self.has_trend(subsiding=True):
            return Verdict(CONVERGING, self.test("subsiding", trend_breaks), steps)
        level_breaks = self.breaks("n")
        steps += _steps(3, bool(self.splits), level_breaks)
        state = INTEGRATED if self._is_integrated(level_breaks) else NOT_INTEGRATED
        return Verdict(state, self.test("n", level_breaks), steps)

    def breaks(self, trend: str) -> bool:
        """Say whether a model's break is significant."""
        return bool(self.splits) and self._break_pvalue(self.fit(trend, True)) <= self.level

    def has_trend(self, *, subsiding: bool) -> bool:
        """Say whether the gap is stationary around a trend that subsides, or one that grows."""
        with_break = self.breaks("subsiding")
        fit = self.fit("subsiding", with_break)
        # The three hypotheses must all fall, so the costly one comes last.
        return (
            (fit.estimates["delta"] < 0) == subsiding
            and self._shows_trend(fit)
            and (with_break or fit.t_pvalue("gamma") <= self.level)
            and self.is_stationary("subsiding", with_break)
        )

    def is_at_parity(self, with_break: bool) -> bool:
        """Say whether the gap returns briskly, and has lately been near zero or swung about it.

        Rejecting a unit root in (7) does not show that: a steady drift far from parity rejects,
        and so does wide noise about a constant.
        """
        fit = self.fit("n", with_break)
        if fit.half_life > _SLOWEST * len(fit.gap):
            return False
        split = fit.gap.index.get_loc(fit.break_date) if with_break else 0
        recent = observed.lately(fit.gap.to_numpy(), split)
        if abs(np.median(recent)) <= self.tolerance:
            return True
        has_constant = self.fit("c", with_break).t_pvalue("gamma") <= _PLAINLY_SIGNIFICANT
        return observed.straddles_zero(recent) and not has_constant

    def has_lasting_gap(self, with_break: bool) -> bool:
        """Say whether the gap is stationary around a constant that it is near from the start."""
        fit = self.fit("c", with_break)
        deviations = fit.gap.to_numpy() - fit.path.to_numpy()
        halves = np.array_split(deviations[~np.isnan(deviations)], 2)
        return all(map(observed.straddles_zero, halves)) and self.is_stationary("c", with_break)

    def failures(self) -> list[str]:
        """Say which of the models that were tried did not converge."""
        numbers = sorted({fit.model for fit in self._fits.values() if not fit.converged})
        return [f"Model ({number}) did not converge, and was passed over." for number in numbers]

    def failed_replications(self) -> int:
        """Count the simulated walks whose fit did not converge."""
        return sum(fit.failed_replications for fit in self._tests.values())

    def _model(self, trend: str, with_break: bool) -> Model:
        return Model(trend, self.splits if with_break else ())

    def _tested(self, fit: GapFit, model: Model) -> GapFit:
        if model.trend == "c":
            # The paper prints no table for a constant.
            return tested(fit, self.gap, model, self.testing)
        return replace(fit, statistic=fit.z_tau, **printed_inference(fit))

    def _break_pvalue(self, fit: GapFit) -> float:
        return fit.t_pvalue("gamma_b")

    def _shows_trend(self, fit: GapFit) -> bool:
        return fit.t_pvalue("delta") / 2 <= self.level

    def _is_integrated(self, with_break: bool) -> bool:
        return self.is_stationary("n", with_break)


class CalibratedRegion(Region):
    """The same steps with simulated p-values, and no state that the gap's own values belie."""

    def classify(self) -> Verdict:
        """Go through the steps, and then look again at a gap that is still short of parity.

        If it rejects a unit root in (7), its expected value decays to zero. Once most of it has
        closed, that is convergence, though slow deviations hide it from the test in (5).
        """
        verdict = super().classify()
        if verdict.state != NOT_INTEGRATED or not self.is_stationary("n", bool(verdict.fit.breaks)):
            return verdict
        # Left free, the path can hug parity and leave the whole fall to lambda, as (7) does.
        model = replace(self._model("subsiding", bool(verdict.fit.breaks)), subsides=True)
        trend = estimate(self.gap, model, self.testing)
        if not (trend.estimates["delta"] < 0 and self._shows_trend(trend, _MOSTLY_CLOSED)):
            return verdict
        test = {
            name: getattr(verdict.fit, name) for name in ["statistic", *Inference.__annotations__]
        }
        note = f"The unit-root test is that of model ({verdict.fit.model})."
        return Verdict(
            CONVERGING, replace(trend, **test, notes=(*trend.notes, note)), verdict.steps
        )

    def _model(self, trend: str, with_break: bool) -> Model:
        return replace(super()._model(trend, with_break), within_data=trend == "subsiding")

    def _tested(self, fit: GapFit, model: Model) -> GapFit:
        return tested(fit, self.gap, model, self.testing)

    def _break_pvalue(self, fit: GapFit) -> float:
        # The date is the best of several, which the paper's t test ignores: Bonferroni's bound.
        return fit.t_pvalue("gamma_b") * len(self.splits)

    def _shows_trend(self, fit: GapFit, change: float = _LEAST_CHANGE) -> bool:
        """Ask that the gap itself be plainly off parity at the wide end, and less at the other."""
        delta, gap = fit.estimates["delta"], fit.gap.to_numpy()
        first, last = observed.ends(gap)
        if fit.breaks and delta < 0 and not self._closed_before_break(fit):
            return False
        wide, narrow = (abs(first), abs(last)) if delta < 0 else (abs(last), abs(first))
        return (
            # Two-sided: the paper's test takes one constant gap in six for a trend.
            fit.t_pvalue("delta") <= self.level
            and wide > max(self.tolerance, _STANDARD_ERRORS * _stretch_error(fit))
            and max(narrow / wide, math.exp(-abs(delta) * (len(gap) - 1))) <= 1 - change
        )

    def _closed_before_break(self, fit: GapFit) -> bool:
        """Where a break took the gap to parity, ask that the trend had done some of the work."""
        split = fit.gap.index.get_loc(fit.break_date)
        if abs(fit.path.iloc[split]) > self.tolerance:
            return True
        return -math.expm1(fit.estimates["delta"] * split) >= _PARTLY_CLOSED

    def _is_integrated(self, with_break: bool) -> bool:
        return self.is_stationary("n", with_break) and self.is_at_parity(with_break)


class IndexRegion(CalibratedRegion):
    """A gap between index numbers. Where parity lies is unknown, so any constant may be it."""

    def classify(self) -> Verdict:
        """Take steps 3 and 4 alone, with a constant."""
        with_break = self.breaks("c")
        state = INTEGRATED if self.is_stationary("c", with_break) else NOT_INTEGRATED
        return Verdict(state, self.test("c", with_break), _steps(3, bool(self.splits), with_break))


def _steps(first: int, has_window: bool, breaks: bool) -> tuple[int, ...]:
    if not has_window:
        return (first + 1,)
    return (first,) if breaks else (first, first + 1)


def _stretch_error(fit: GapFit) -> float:
    """Return the standard error of the mean deviation from the path over one stretch."""
    size = observed.stretch(int(np.isfinite(fit.gap.to_numpy()).sum()))
    root, lags = min(max(1 + fit.estimates["lambda"], 0), 1), np.arange(1, size)
    variance = np.nanmean((fit.gap.to_numpy() - fit.path.to_numpy()) ** 2)
    return math.sqrt(variance * (1 + 2 * (1 - lags / size) @ root**lags) / size)
