"""Gluschenko's four steps, for one region."""

from dataclasses import dataclass, field, replace

import pandas as pd

from oneprice.convergence.estimation import estimate, tested
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.models import Model
from oneprice.convergence.null import Testing
from oneprice.convergence.paper_tables import printed_inference

STATES = INTEGRATED, CONVERGING, NOT_INTEGRATED = ("integrated", "converging", "not integrated")
RULES = ("calibrated", "paper")

_PLAINLY_SIGNIFICANT = 0.01


@dataclass(frozen=True)
class Verdict:
    """A region's state, the model that describes it, and the steps that led there."""

    state: str
    fit: GapFit
    steps: tuple[int, ...]


@dataclass
class Region:
    """One gap's models, each fitted and simulated only if a step asks for it."""

    series: pd.Series
    splits: tuple[int, ...]
    testing: Testing
    level: float
    _fits: dict[tuple[Model, str], GapFit] = field(default_factory=dict)

    def fit(self, trend: str, with_break: bool, rule: str = "") -> GapFit:
        """Return a fitted model, with the unit-root p-value of `rule` if one is named."""
        model = Model(trend, self.splits if with_break else ())
        if (model, rule) not in self._fits:
            if not rule:
                fit = estimate(self.series, model, self.testing)
            elif rule == "paper":
                fit = self.fit(trend, with_break)
                fit = replace(fit, statistic=fit.z_tau, **printed_inference(fit))
            else:
                fit = tested(self.fit(trend, with_break), self.series, model, self.testing)
            self._fits[model, rule] = fit
        return self._fits[model, rule]

    def is_stationary(self, trend: str, with_break: bool, rule: str) -> bool:
        """Say whether a unit root is rejected in a model."""
        return self.fit(trend, with_break, rule).rejects(self.level)

    def classify(self, rule: str) -> Verdict:
        """Go through the steps. Without a break window, only steps 2 and 4 remain."""
        steps, trend_breaks = [], False
        if self.splits:
            steps.append(1)
            trend_breaks = self._breaks("subsiding", rule)
        if not trend_breaks:
            steps.append(2)
        if self._converges(trend_breaks, rule):
            return Verdict(CONVERGING, self.fit("subsiding", trend_breaks, rule), tuple(steps))
        level_breaks = False
        if self.splits:
            steps.append(3)
            level_breaks = self._breaks("n", rule)
        if not level_breaks:
            steps.append(4)
        state = INTEGRATED if self.is_stationary("n", level_breaks, rule) else NOT_INTEGRATED
        return Verdict(state, self.fit("n", level_breaks, rule), tuple(steps))

    def misses_parity(self, fit: GapFit) -> bool:
        """Say whether a gap that rejects a unit root in (7) or (7*) nonetheless stays off parity.

        A steady drift towards parity is enough to reject, and so is wide noise about a constant.
        """
        if fit.half_life > len(self.series) / 4:
            return True
        return self.fit("c", bool(fit.breaks)).t_pvalue("gamma") <= _PLAINLY_SIGNIFICANT

    def failures(self) -> list[str]:
        """Say which of the models that were tried did not converge."""
        numbers = sorted({fit.model for fit in self._fits.values() if not fit.converged})
        return [f"Model ({number}) did not converge, and was passed over." for number in numbers]

    def failed_replications(self) -> int:
        """Count the simulated walks whose fit did not converge."""
        return sum(fit.failed_replications for fit in self._fits.values())

    def _breaks(self, trend: str, rule: str) -> bool:
        # The date is the best of several, which the paper's t test ignores: Bonferroni's bound.
        dates = 1 if rule == "paper" else len(self.splits)
        return self.fit(trend, True).t_pvalue("gamma_b") * dates <= self.level

    def _converges(self, with_break: bool, rule: str) -> bool:
        fit = self.fit("subsiding", with_break)
        # The paper's one-sided t test of delta takes about one constant gap in six for a trend at
        # the 10% level. The calibrated rule makes it two-sided.
        delta_level = 2 * self.level if rule == "paper" else self.level
        # The three hypotheses must all fall, so the costly one comes last.
        return (
            fit.estimates["delta"] < 0
            and fit.t_pvalue("delta") <= delta_level
            and (with_break or fit.t_pvalue("gamma") <= self.level)
            and self.is_stationary("subsiding", with_break, rule)
        )
