"""The asymmetric error-correction model, and the paths of a rise and of a fall."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from oneprice.cointegration.var.process import Process, beside_source, place_process
from oneprice.cointegration.var.stacks import basis_of, margin_of, net_of, where_fitted
from oneprice.core.formats import count, number
from oneprice.core.half_lives import period_unit
from oneprice.core.inference import simulated_inference
from oneprice.core.least_squares import Fit, ols
from oneprice.core.regressors import as_matrix
from oneprice.core.results import HypothesisTest, Plottable, Result, names_of, p_of
from oneprice.core.simulation import simulate
from oneprice.transmission.asymmetric.equation import PLACE, SOURCE, Equation, equation_of
from oneprice.transmission.asymmetric.model import Model
from oneprice.transmission.equations import Equations

_PATHS = ("rise", "fall", "difference")
_NO_DIFFERENCE = 1e-12


class Difference(NamedTuple):
    """How much more of a rise than of a fall has arrived at one step."""

    step: int
    size: float
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AsymmetricECM(Equations, Plottable, Result):
    """How a price follows a rise in its source, and how it follows a fall.

    `plot` draws both paths, with their bands.

    Attributes
    ----------
    responses : DataFrame
        The place's move per unit of a lasting ``rise`` and of a lasting ``fall``, and their
        ``difference``, at each step from 0. The shock is `shock`, and strikes prices at rest.
    lower, upper : DataFrame
        The ends of their bands, each step on its own.
    shock : float
        The standard deviation of the source's changes. At a threshold of zero it does not matter.
    same_paths : HypothesisTest
        That the ``difference`` is zero at every step. Its statistic is the largest difference, in
        bootstrap standard errors and with its sign. It finds a brief asymmetry that `lead` misses.
    clearest : Difference
        The ``step`` of that statistic, and the ``size`` of the difference there, from ``lower`` to
        ``upper``. The interval allows for the choice of step.
    lead : HypothesisTest
        Its statistic is the mean ``difference``: above zero, rises arrive sooner. Two-sided.
    lead_interval : tuple of float
        It leaves out zero just when `lead` rejects at 1 − `confidence`.
    symmetry, equal_speeds : HypothesisTest
        F tests that every coefficient is the same for rises and falls, and that the speeds are.
    equations : dict of Fit
        The place's regression, and the source's on the same lags.
    unit : str
        One step, such as "month".
    """

    responses: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    shock: float
    same_paths: HypothesisTest
    clearest: Difference
    lead: HypothesisTest
    lead_interval: tuple[float, float]
    symmetry: HypothesisTest
    equal_speeds: HypothesisTest
    equations: dict[Hashable, Fit]
    periods: pd.Index
    confidence: float
    unit: str

    _plots: ClassVar = {"rise_and_fall": "transmission.rise_and_fall"}

    def to_frame(self) -> pd.DataFrame:
        """Return the responses, with the band of their difference."""
        return self.responses.assign(lower=self.lower["difference"], upper=self.upper["difference"])

    def _row(self) -> dict[str, Any]:
        step, size, low, high = self.clearest
        clearest = {"step": step, "lead": size, "lead_low": low, "lead_high": high}
        return clearest | {"pvalue": self.same_paths.pvalue, "nobs": self.nobs}

    def _terms(self) -> pd.DataFrame:
        rows = [(self.lead.statistic, *self.lead_interval), self.clearest[1:]]
        names = ["Mean lead of a rise", "Lead of a rise, where clearest"]
        return pd.DataFrame(rows, names, ["estimate", "low", "high"])

    def _details(self) -> dict[str, pd.DataFrame]:
        every = self.same_paths, self.lead, self.symmetry, self.equal_speeds
        tests = pd.concat([test.to_frame() for test in every])
        return {"Equations": self.estimates, "Tests": tests[["statistic", "pvalue"]]}

    @property
    def conclusion(self) -> str:
        """Whether rises or falls arrive sooner."""
        (place, source), (step, size, *_), test = self.equations, self.clearest, self.same_paths
        ahead, behind = ("rise", "fall") if size >= 0 else ("fall", "rise")
        when = f"After {count(step, self.unit)}" if step else f"Within the {self.unit}"
        found = (
            f"{when}, {number(100 * abs(size), 1)} percentage points more of a {ahead} in "
            f"{source} than of a {behind} has reached {place}."
        )
        if np.isnan(test.pvalue):
            return found
        verdict = "is more than chance" if test.rejects() else "could be chance"
        return f"{found} That {verdict} ({p_of(test)})."


def asymmetric_ecm(
    model: Model,
    horizon: int,
    *,
    split_lags: bool,
    current: bool,
    confidence: float,
    replications: int,
    seed: int,
) -> AsymmetricECM:
    """Fit and test the model that `AsymmetricAdjustment.error_correction` describes."""
    sample, equation = model.sample, equation_of(model, split_lags=split_lags, current=current)
    sample.require(len(model.short_run_terms) + len(equation.names))
    own_lags = equation_of(model, split_lags=split_lags, current=False)
    fits = [_regression(equation, PLACE), _regression(own_lags, SOURCE)]
    shock = float(sample.changes(sample.values)[:, SOURCE].std())
    found = _summaries(equation, sample.values[None], shock, horizon)
    draws = np.empty((0, found.shape[1]))
    if replications:
        case = (equation, _symmetric_process(model), shock, horizon)
        draws = simulate(
            _null_summaries,
            *case,
            replications=replications,
            seed=seed,
            chunk=sample.chunk,
            stream=2,
        )
    paths, drawn = _with_difference(found[:, 2:])[0], _with_difference(draws[:, 2:])
    # Rises and falls are alike in the draws, so their difference is centred on zero.
    errors = drawn[~np.isnan(drawn).any(axis=(1, 2))]
    if len(errors):
        errors[..., :2] -= errors[..., :2].mean(axis=(0, 2))[:, None]
    margin, lead = margin_of(errors, confidence), float(paths[:, 2].mean())
    reach = float(margin_of(drawn[..., 2].mean(axis=1), confidence))
    clearest, ratio, null_ratios = _clearest(paths[:, 2], drawn[..., 2], confidence)
    index = pd.RangeIndex(horizon + 1, name="step")

    def test(
        method: str, null: str, other: str, value: float, null_draws: np.ndarray
    ) -> HypothesisTest:
        return HypothesisTest(
            method=f"{method} (wild bootstrap)",
            null=null,
            alternative=other,
            statistic=float(value),
            lags=model.lags,
            nobs=sample.nobs,
            names=names_of(sample.prices),
            **simulated_inference(abs(value), np.abs(null_draws), "upper"),
        )

    violations = model.violations()
    return AsymmetricECM(
        method=f"Asymmetric error-correction model ({count(model.lags, 'lag')})",
        responses=pd.DataFrame(paths, index, _PATHS),
        lower=pd.DataFrame(paths - margin, index, _PATHS),
        upper=pd.DataFrame(paths + margin, index, _PATHS),
        shock=shock,
        same_paths=test(
            "Largest difference between a rise and a fall",
            "as much of a rise as of a fall has arrived at every step",
            "at some step one is ahead",
            ratio,
            null_ratios,
        ),
        clearest=clearest,
        lead=test(
            "Mean lead of a rise over a fall",
            "rises and falls arrive equally soon",
            "one arrives sooner",
            lead,
            drawn[..., 2].mean(axis=1),
        ),
        lead_interval=(lead - reach, lead + reach),
        symmetry=test(
            "F test of symmetry",
            "every coefficient is the same for rises and falls",
            "some differ",
            found[0, 0],
            draws[:, 0],
        ),
        equal_speeds=test(
            "F test of equal speeds",
            "the place corrects equally fast in both regimes",
            "the speeds differ",
            found[0, 1],
            draws[:, 1],
        ),
        equations=dict(zip(sample.prices.columns, fits, strict=True)),
        periods=sample.periods,
        names=names_of(sample.prices),
        confidence=confidence,
        unit=period_unit(sample.prices.index),
        notes=sample.notes + violations,
    )


def _clearest(
    found: np.ndarray, drawn: np.ndarray, confidence: float
) -> tuple[Difference, float, np.ndarray]:
    """Return the difference with the largest ratio to its error, that ratio, and each draw's."""
    if not len(drawn):
        step = int(np.abs(found).argmax())
        return Difference(step, float(found[step]), np.nan, np.nan), np.nan, np.empty(0)
    # With the data among the draws, the test is exact however few those are.
    errors = np.sqrt(np.nanmean(np.vstack([found, drawn]) ** 2, axis=0))
    # Where the model rules a difference out, as at impact with no current change, there is none.
    errors[errors < _NO_DIFFERENCE] = np.inf
    step, ratios = int(np.abs(found / errors).argmax()), np.abs(drawn / errors).max(axis=1)
    size, reach = float(found[step]), float(margin_of(ratios, confidence) * errors[step])
    return Difference(step, size, size - reach, size + reach), size / errors[step], ratios


def _fixed_terms(model: Model) -> np.ndarray:
    return as_matrix(model.short_run_terms, len(model.sample.values))[model.sample.rows]


def _regression(equation: Equation, series: int) -> Fit:
    model, values = equation.model, equation.model.sample.values
    regressors = np.column_stack([_fixed_terms(model), equation.regressors(values[None])[0][0]])
    change = model.sample.changes(values)[:, series]
    return ols(change, regressors, [*model.short_run_terms, *equation.names])


def _symmetric_process(model: Model) -> Process:
    sample = model.sample
    columns = np.column_stack([as_matrix(model.terms, len(sample.seen)), sample.values[:, SOURCE]])
    relation = ols(sample.values[sample.seen, PLACE], columns[sample.seen])
    return place_process(sample, columns @ relation.coefficients, model.short_run_terms)


def _summaries(equation: Equation, paths: np.ndarray, shock: float, horizon: int) -> np.ndarray:
    """Return a row a sample: F of symmetry, F of equal speeds, a rise's path and a fall's."""
    sample, fixed, contrasts = (
        equation.model.sample,
        _fixed_terms(equation.model),
        equation.contrasts,
    )
    regressors, slope, threshold = equation.regressors(paths)
    columns = np.concatenate([regressors, sample.changes(paths)[..., [PLACE]]], axis=-1)
    spare = sample.nobs - fixed.shape[1] - regressors.shape[-1]

    def solved(_: np.ndarray, triangles: np.ndarray) -> np.ndarray:
        inverse, explained = np.linalg.inv(triangles[:, :-1, :-1]), triangles[:, :-1, -1:]
        variance, ratios = triangles[:, -1, -1] ** 2 / spare, []
        for rows in (contrasts, contrasts[-1:]):
            tested = basis_of((rows @ inverse).mT).mT @ explained
            ratios.append((tested**2).sum(axis=(1, 2)) / len(rows) / variance)
        return np.column_stack([*ratios, (inverse @ explained)[..., 0]])

    found = where_fitted(net_of(basis_of(fixed), columns), solved)
    moves = [
        equation.path(found[:, 2:], slope, threshold, size, horizon) for size in (shock, -shock)
    ]
    return np.column_stack([found[:, :2], *moves])


def _null_summaries(
    rng: np.random.Generator,
    count: int,
    equation: Equation,
    process: Process,
    shock: float,
    horizon: int,
) -> np.ndarray:
    paths = beside_source(equation.model.sample, process.paths(rng, count))
    return _summaries(equation, paths, shock, horizon)


def _with_difference(rows: np.ndarray) -> np.ndarray:
    rise, fall = np.hsplit(rows, 2)
    return np.stack([rise, fall, rise - fall], axis=-1)
