"""A Dickey-Fuller regression with given deterministic terms: its fit and its null distribution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.checks import check_choice, describe
from oneprice.core.errors import InputError
from oneprice.core.lags import FIXED, LagChoice
from oneprice.core.least_squares import QR_TOLERANCE, Fit, ols
from oneprice.core.seasons import Terms
from oneprice.core.simulation import Seed, simulate
from oneprice.unitroot.holes import observed, padded, reach_of
from oneprice.unitroot.lanes import LANES, block_statistics
from oneprice.unitroot.null import Null, NullProcess
from oneprice.unitroot.pvalues import replicated_lags

Deterministic = Literal["none", "constant", "trend"]

LEVEL = "lagged level"
TRENDS = {"n": "no constant", "c": "constant", "ct": "constant and trend"}
LEAST_DF = 3


def trend_terms(trend: str, length: int) -> Terms:
    """Return the terms of "n", "c" or "ct", with time counted from one."""
    check_choice("trend", trend, TRENDS)
    terms = {"constant": np.ones(length), "trend": np.arange(1.0, length + 1)}
    return dict(list(terms.items())[: list(TRENDS).index(trend)])


def check_length(series: pd.Series, choice: LagChoice, regressors: int) -> None:
    """Refuse a series too short for its lags, its lagged level and `regressors` more."""
    needed = 2 * choice.most + regressors + 2 + LEAST_DF
    if len(series) < needed:
        raise InputError(
            f"{describe(series)} is too short: {len(series)} observations, and this model with "
            f"{choice} needs at least {needed}. Use fewer lags or a longer sample."
        )
    rows, wanted = np.sum(reach_of(observed(series)) >= choice.most), needed - choice.most - 1
    if rows < wanted:
        raise InputError(
            f"{describe(series)} has too many gaps: with {choice}, only {rows} periods have every "
            f"term of the regression, and {wanted} are needed. Use fewer lags, or average the "
            "prices over longer periods."
        )


def fit_series(series: pd.Series, response: np.ndarray, columns: Terms) -> Fit:
    """Run a regression that belongs to `series`, naming it in any error and refusing exact fits."""
    try:
        fit = ols(response, _matrix(columns, len(response)), list(columns))
    except InputError as error:
        raise InputError(
            f"{describe(series)} cannot be tested: it has too little random movement for this "
            f"model. {error}"
        ) from None
    rounding = np.finfo(float).eps * np.nanmax(np.abs(series.to_numpy()))
    if fit.ssr <= fit.nobs * (8 * rounding) ** 2 + 1e-24 * (response @ response):
        raise InputError(
            f"{describe(series)} follows the model exactly, with no random part, so there is "
            "nothing to test. Leave it out."
        )
    return fit


def fit_levels(series: pd.Series, terms: Terms) -> tuple[Fit, np.ndarray]:
    """Regress a series on deterministic terms; return also its residuals, NaN in any holes."""
    seen, residuals = observed(series), np.full(len(series), np.nan)
    fit = fit_series(series, series.to_numpy()[seen], {name: x[seen] for name, x in terms.items()})
    residuals[seen] = fit.residuals
    return fit, residuals


def fit_trend(series: pd.Series, terms: Terms) -> tuple[Fit, pd.Series]:
    """Regress a series on deterministic terms; return also the trend, which runs through holes."""
    fit = fit_levels(series, terms)[0]
    values = _matrix(terms, len(series)) @ fit.coefficients
    return fit, pd.Series(values, series.index, name=series.name)


def _matrix(columns: Terms, length: int) -> np.ndarray:
    return np.column_stack([np.empty((length, 0)), *columns.values()])


def _distinct(terms: Terms) -> Terms:
    """Drop the dummies that say nothing new, as one does for periods that the lags use up."""
    matrix = np.column_stack(list(terms.values()))
    if len(matrix) >= len(terms):
        left = np.abs(np.diag(np.linalg.qr(matrix, mode="r")))
        if (left > QR_TOLERANCE * np.linalg.norm(matrix, axis=0)).all():
            return terms
    kept: Terms = {}
    for name, term in terms.items():
        last = np.linalg.qr(np.column_stack([*kept.values(), term])).R[-1, -1]
        if abs(last) > QR_TOLERANCE * np.linalg.norm(term):
            kept[name] = term
    return kept


@dataclass(frozen=True, eq=False)
class Design:
    """All of a test but the data.

    Attributes
    ----------
    terms : dict
        Deterministic terms by name, each with a value for every period.
    tested : tuple of str
        Terms that an F statistic restricts along with the level. With none, the statistic is tau.
    additive : bool
        Remove the terms by a first regression, instead of including them.
    pulse_at, first_pulse : int
        Give the periods ``pulse_at + j``, for j = first_pulse..lags, a dummy each. With no lags,
        j = 0 has one whatever `first_pulse` is.
    seen : ndarray, optional
        Which periods have a price; by default all. Replications get the same holes.
    """

    length: int
    terms: Terms
    choice: LagChoice
    tested: tuple[str, ...] = ()
    additive: bool = False
    pulse_at: int | None = None
    first_pulse: int = 0
    seen: np.ndarray | None = None

    def fit(self, series: pd.Series) -> tuple[Fit, int]:
        """Return the test regression, by QR, and its lags."""
        y = self._prepared(series)
        lags = self.chosen_lags(y)
        rows = self.rows(lags)
        columns = {name: x[rows] for name, x in self._columns(y, lags).items()}
        return fit_series(series, np.diff(y)[rows], columns), lags

    def dated(self, series: pd.Series, fit: Fit, lags: int) -> dict[str, Any]:
        """Return what `fit` gave under the series' own labels, as fields of a `UnitRootTest`."""
        rows = self.rows(lags)
        changes, periods = np.diff(self._prepared(series))[rows], series.index[rows + 1]
        return {
            "series": series,
            "regression": fit,
            "residuals": pd.Series(fit.residuals, periods, name=series.name),
            "fitted": pd.Series(changes - fit.residuals, periods, name=series.name),
        }

    def chosen_lags(self, path: np.ndarray) -> int:
        """Apply the lag rule to one path, whose holes are `padded`."""
        if self.choice.rule == FIXED:
            return self.choice.most
        return max(int(self.statistics(path.reshape(1, -1, 1).copy())[1][0]), 0)

    def rows(self, lags: int) -> np.ndarray:
        """Return the rows of the regression with `lags` lags; row r explains period r + 1."""
        return np.flatnonzero(self._reach >= lags)

    def statistic(self, fit: Fit) -> float:
        """Return tau or F from the test regression."""
        if self.tested:
            return fit.f_statistic([LEVEL, *(name for name in self.tested if name in fit.names)])
        return float(fit.t_ratios[fit.names.index(LEVEL)])

    def statistics(self, blocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return statistics and lags for paths of shape (blocks, periods, lanes).

        What a path holds in a hole is ignored, but must be finite.
        """
        terms, centring, free = self._basis, len(self.terms.keys() & {"constant", "trend"}), -1
        if self.additive:
            blocks = blocks - terms @ (terms.T @ blocks)
            terms, centring = terms[:, :0], 0
        if self.tested:
            free = terms.shape[1] - len(self.tested)
        setting = (terms[1:].copy(), centring, free, *self.choice, self.first_pulse, self._reach)
        pulses = None if self.pulse_at is None else np.full(blocks.shape[2], self.pulse_at - 1)
        out = block_statistics(blocks, setting, pulses)
        return out[:, 0].ravel(), out[:, 1].ravel()

    def resampled_null(
        self, series: pd.Series, lags: int, dropped: tuple[str, ...], centred: bool
    ) -> NullProcess:
        """Fit the regression without the level and the `dropped` terms, to resample from it."""
        y = self._prepared(series)
        columns = self._columns(y, lags)
        columns = {name: x for name, x in columns.items() if name not in (LEVEL, *dropped)}
        rows, fixed = self.rows(lags), len(columns) - lags
        fit = fit_series(series, np.diff(y)[rows], {name: x[rows] for name, x in columns.items()})
        forcing = _matrix(columns, self.length - 1)[lags:, :fixed] @ fit.coefficients[:fixed]
        return NullProcess(
            forcing=np.append(np.zeros(lags + 1), forcing),
            start=y[: lags + 1] - (y[0] if "constant" in self.terms else 0.0),
            slopes=fit.coefficients[fixed:],
            residuals=fit.residuals - (fit.residuals.mean() if centred else 0.0),
        )

    def simulate(self, process: Null, replications: int, seed: Seed) -> np.ndarray:
        """Return the statistic, its lags chosen afresh, on paths from `process`."""
        choice = replicated_lags(self.choice, self._seen.sum())
        return simulate(
            _null_statistics,
            replace(self, choice=choice if process.uncorrelated else self.choice),
            process,
            replications=replications,
            seed=seed,
            chunk=process.chunk(LANES * int(np.clip(3000 // self.length, 1, 64))),
        )

    @cached_property
    def _seen(self) -> np.ndarray:
        return np.ones(self.length, bool) if self.seen is None else self.seen

    @cached_property
    def _reach(self) -> np.ndarray:
        return reach_of(self._seen)

    @cached_property
    def _basis(self) -> np.ndarray:
        """Orthonormal terms, zero in the holes, spanning first those that an F test leaves free."""
        ordered = sorted(self.terms, key=lambda name: name in self.tested)
        terms = {name: self.terms[name] * self._seen for name in ordered}
        if terms and not self._seen.all():
            terms = _distinct(terms)
        return np.linalg.qr(_matrix(terms, self.length))[0]

    def _prepared(self, series: pd.Series) -> np.ndarray:
        return padded(fit_levels(series, self.terms)[1] if self.additive else series.to_numpy())

    def _columns(self, y: np.ndarray, lags: int) -> Terms:
        """Return the regressors for every row, though only `rows` have all their lags."""
        rows, changes = self.rows(lags), np.diff(y)
        terms = {} if self.additive else self.terms
        columns = {name: x[1:] for name, x in terms.items()}
        if columns.keys() - {"constant", "trend"}:
            distinct = _distinct({name: x[rows] for name, x in columns.items()})
            columns = {name: columns[name] for name in distinct}
        for j in range(min(self.first_pulse, lags), 0 if self.pulse_at is None else lags + 1):
            if (pulse := np.arange(1, self.length) - j == self.pulse_at)[rows].any():
                columns[f"pulse {j}"] = pulse.astype(float)
        columns[LEVEL] = y[:-1]
        return columns | {f"lag {j}": np.roll(changes, j) for j in range(1, lags + 1)}


def _null_statistics(
    rng: np.random.Generator, count: int, design: Design, process: Null
) -> np.ndarray:
    return design.statistics(process.blocks(rng, count))[0][:count]
