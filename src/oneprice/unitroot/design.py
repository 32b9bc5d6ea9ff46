"""A Dickey-Fuller regression with given deterministic terms: its fit and its null distribution."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.checks import check_choice, describe
from oneprice.core.errors import InputError
from oneprice.core.lags import FIXED, LagChoice
from oneprice.core.least_squares import QR_TOLERANCE, Fit, ols
from oneprice.core.seasons import Terms
from oneprice.core.simulation import Seed, simulate
from oneprice.unitroot.lanes import LANES, block_statistics
from oneprice.unitroot.null import NullProcess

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


def fit_series(series: pd.Series, response: np.ndarray, columns: Terms) -> Fit:
    """Run a regression that belongs to `series`, naming it in any error and refusing exact fits."""
    try:
        fit = ols(response, _matrix(columns, len(response)), list(columns))
    except InputError as error:
        raise InputError(
            f"{describe(series)} cannot be tested: it has too little random movement for this "
            f"model. {error}"
        ) from None
    rounding = np.finfo(float).eps * np.abs(series.to_numpy()).max()
    if fit.ssr <= fit.nobs * (8 * rounding) ** 2 + 1e-24 * (response @ response):
        raise InputError(
            f"{describe(series)} follows the model exactly, with no random part, so there is "
            "nothing to test. Leave it out."
        )
    return fit


def _matrix(columns: Terms, length: int) -> np.ndarray:
    return np.column_stack([np.empty((length, 0)), *columns.values()])


def _distinct(terms: Terms) -> Terms:
    """Drop the dummies that say nothing new, as one does for periods that the lags use up."""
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
    """

    length: int
    terms: Terms
    choice: LagChoice
    tested: tuple[str, ...] = ()
    additive: bool = False
    pulse_at: int | None = None
    first_pulse: int = 0

    def fit(self, series: pd.Series) -> tuple[Fit, int]:
        """Return the test regression, by QR, and its lags."""
        y, lags = self._prepared(series), self.choice.most
        if self.choice.rule != FIXED:
            lags = max(int(self.statistics(y.reshape(1, -1, 1).copy())[1][0]), 0)
        return fit_series(series, np.diff(y)[lags:], self._columns(y, lags)), lags

    def statistic(self, fit: Fit) -> float:
        """Return tau or F from the test regression."""
        if self.tested:
            return fit.f_statistic([LEVEL, *(name for name in self.tested if name in fit.names)])
        return float(fit.t_ratios[fit.names.index(LEVEL)])

    def statistics(self, blocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return statistics and lags for paths of shape (blocks, periods, lanes)."""
        terms, centring, free = self._basis(), len(self.terms.keys() & {"constant", "trend"}), -1
        if self.additive:
            blocks = blocks - terms @ (terms.T @ blocks)
            terms, centring = terms[:, :0], 0
        if self.tested:
            free = len(self.terms) - len(self.tested)
        setting = (terms[1:].copy(), centring, free, *self.choice, self.first_pulse)
        lanes = 0 if self.pulse_at is None else blocks.shape[2]
        out = block_statistics(blocks, setting, np.full(lanes, (self.pulse_at or 0) - 1))
        return out[:, 0].ravel(), out[:, 1].ravel()

    def resampled_null(
        self, series: pd.Series, lags: int, dropped: tuple[str, ...], centred: bool
    ) -> NullProcess:
        """Fit the regression without the level and the `dropped` terms, to resample from it."""
        y = self._prepared(series)
        columns = self._columns(y, lags)
        columns = {name: x for name, x in columns.items() if name not in (LEVEL, *dropped)}
        fit = fit_series(series, np.diff(y)[lags:], columns)
        fixed = len(columns) - lags
        forcing = _matrix(columns, fit.nobs)[:, :fixed] @ fit.coefficients[:fixed]
        return NullProcess(
            forcing=np.append(np.zeros(lags + 1), forcing),
            start=y[: lags + 1] - (y[0] if "constant" in self.terms else 0.0),
            slopes=fit.coefficients[fixed:],
            residuals=fit.residuals - (fit.residuals.mean() if centred else 0.0),
        )

    def simulate(self, process: NullProcess, replications: int, seed: Seed) -> np.ndarray:
        """Return the statistic, its lags chosen afresh, on paths from `process`."""
        chunk = LANES * int(np.clip(3000 // self.length, 1, 64))
        return simulate(
            _null_statistics, self, process, replications=replications, seed=seed, chunk=chunk
        )

    def _basis(self) -> np.ndarray:
        """Orthonormal terms, spanning first those that an F test leaves free."""
        ordered = sorted(self.terms, key=lambda name: name in self.tested)
        return np.linalg.qr(_matrix({name: self.terms[name] for name in ordered}, self.length))[0]

    def _prepared(self, series: pd.Series) -> np.ndarray:
        y = series.to_numpy()
        return fit_series(series, y, self.terms).residuals if self.additive else y

    def _columns(self, y: np.ndarray, lags: int) -> Terms:
        periods, changes = np.arange(lags + 1, self.length), np.diff(y)
        terms = {} if self.additive else self.terms
        columns = {name: x[periods] for name, x in terms.items()}
        if columns.keys() - {"constant", "trend"}:
            columns = _distinct(columns)
        for j in range(min(self.first_pulse, lags), 0 if self.pulse_at is None else lags + 1):
            if (pulse := periods - j == self.pulse_at).any():
                columns[f"pulse {j}"] = pulse.astype(float)
        columns[LEVEL] = y[periods - 1]
        return columns | {f"lag {j}": changes[periods - 1 - j] for j in range(1, lags + 1)}


def _null_statistics(
    rng: np.random.Generator, count: int, design: Design, process: NullProcess
) -> np.ndarray:
    return design.statistics(process.blocks(rng, count))[0][:count]
