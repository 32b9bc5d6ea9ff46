"""Quick checks of what an estimator supposes of its data.

Each returns no sentence or one, a `Violation`, to put among a result's notes; it then takes the
place of the result's conclusion. They are rules of thumb, set to be silent on sound data, and no
substitute for a test. Series may have holes.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.formats import percent
from oneprice.core.least_squares import ols
from oneprice.core.results import Violation

Violations = tuple[Violation, ...]
Series: TypeAlias = Mapping[str, np.ndarray] | pd.DataFrame

_LEAST_ROWS = 15
# A random walk's T(1 − ρ) is below this in 95% of samples (Fuller 1976).
_WALK_REACH, _WALK_ROOT = 14.1, 0.7
# Dickey and Fuller's t and Breitung's (2002) variance ratio, at about 1%, and far beyond.
_STATIONARY, _SURELY_STATIONARY = (-3.45, 0.007), (-4.4, 0.003)
_GROWING_T = 2.0
# Unit roots that a model imposes come out within this of one.
_ROUNDING = 1e-6
_MANYFOLD, _CARRIED = 20, 0.9


class Reversion(NamedTuple):
    """Of a Dickey-Fuller regression: the root less one, its t ratio, and the rows."""

    speed: float
    ratio: float
    nobs: int


def reversion(series: np.ndarray, lags: int = 1) -> Reversion:
    """Return how a series returns to its mean; NaN for a dummy, a trend or a seasonal wave."""
    values = np.asarray(series, dtype=float)
    if len(values) <= _LEAST_ROWS + lags:
        return Reversion(np.nan, np.nan, 0)
    changes = np.diff(values)
    shifted = [changes[lags - lag : len(changes) - lag] for lag in range(lags + 1)]
    rows = np.column_stack([np.ones(len(shifted[0])), values[lags:-1], *shifted[1:], shifted[0]])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) >= _LEAST_ROWS and len(np.unique(rows[:, -1])) > 5:
        with suppress(InputError):
            fit = ols(rows[:, -1], rows[:, :-1])
            if fit.ssr > _ROUNDING**2 * (rows[:, -1] ** 2).sum():
                # The lags' weight is taken out, so that the speed is that of the long run.
                speed = fit.coefficients[1] / max(1 - fit.coefficients[2:].sum(), 0.5)
                return Reversion(float(speed), float(fit.t_ratios[1]), len(rows))
    return Reversion(np.nan, np.nan, len(rows))


def wanders(series: np.ndarray) -> bool:
    """Say whether a series cannot be told from a random walk."""
    speed, _, nobs = reversion(series)
    return bool(-speed * nobs < _WALK_REACH and 1 + speed > _WALK_ROOT)


def is_stationary(series: np.ndarray, *, surely: bool = False) -> bool:
    """Say whether a series clearly returns to its mean.

    Noise on a random walk deceives Dickey and Fuller's test, but hardly the variance ratio.
    """
    values = np.asarray(series, dtype=float)
    most_t, most_ratio = _SURELY_STATIONARY if surely else _STATIONARY
    seen = values[np.isfinite(values)]
    if len(seen) < _LEAST_ROWS or not (deviations := seen - seen.mean()).any():
        return False
    ratio = (deviations.cumsum() ** 2).sum() / (deviations**2).sum() / len(seen) ** 2
    lags = min(1 + len(seen) // 80, 4)
    return bool(ratio < most_ratio and reversion(values, lags).ratio < most_t)


def _each(series: Series) -> Iterator[tuple[str, np.ndarray]]:
    for name, values in series.items():
        yield f"'{str(name).strip(chr(39))}'", np.asarray(values, dtype=float)


def not_stationary(series: Series, consequence: str, remedy: str) -> Violations:
    """For a method that needs stationary series: say if two or more wander, and half of all."""
    named = dict(_each(series))
    walks = [name for name, values in named.items() if wanders(values)]
    if len(walks) < max(2, len(named) / 2):
        return ()
    return (
        Violation(
            f"{listing(walks, 3)} cannot be told from random walks, and between such series "
            f"{consequence}. {remedy}."
        ),
    )


def wandering_regressors(regressors: Series) -> Violations:
    """For regressors outside the long-run relations: say if any wanders."""
    if not (walks := [name for name, values in _each(regressors) if wanders(values)]):
        return ()
    return (
        Violation(
            f"The regressor {listing(walks, 3)} cannot be told from a random walk, which makes "
            "unrelated prices seem cointegrated. Pass its changes as exog, or put it among the "
            "prices."
        ),
    )


def need_no_differencing(prices: Series) -> Violations:
    """For a model of long-run relations: say if a price is stationary by itself."""
    named = dict(_each(prices))
    still = [name for name, values in named.items() if is_stationary(values)]
    if len(still) < len(named):
        still = [name for name in still if is_stationary(named[name], surely=True)]
    if not still:
        return ()
    subject = "is stationary by itself" if len(still) == 1 else "are stationary by themselves"
    return (
        Violation(
            f"{listing(still, 3)} {subject}, so a stationary combination shows no link between "
            "the prices. If these are changes, pass the prices; otherwise call `pass_through` or "
            "`granger`, which need no long-run relation."
        ),
    )


def inflated(prices: Series) -> Violations:
    """For a linear model: say if prices rise so far that the dearest periods decide everything."""
    for name, values in _each(prices):
        rows = np.flatnonzero(np.isfinite(values[1:] + values[:-1]))
        if len(rows) < _LEAST_ROWS or np.nanmin(values) <= 0:
            continue
        rows, quarter = rows[np.argsort(values[rows + 1])], len(rows) // 4
        squares = (values[rows + 1] - values[rows]) ** 2
        low, high = np.quantile(values[rows + 1], [0.1, 0.95])
        if high >= _MANYFOLD * low and squares[-quarter:].sum() >= _CARRIED * squares.sum():
            return (
                Violation(
                    f"{name} varies more than {_MANYFOLD}-fold, as in a hyperinflation, so a few "
                    "of the dearest periods decide the estimates. Pass logs (`log_prices`), or "
                    "real prices (`deflate`)."
                ),
            )
    return ()


def largest_root(slopes: np.ndarray) -> float:
    """Return the largest modulus among the roots of a VAR in levels, (order, series, series)."""
    order, series, _ = slopes.shape
    companion = np.eye(order * series, k=-series)
    companion[:series] = np.hstack(list(slopes))
    return float(np.abs(np.linalg.eigvals(companion)).max())


def explosive(root: float) -> Violations:
    """For a fitted model: say if it has a root beyond one (Lütkepohl 2005, chapter 6)."""
    if not root > 1 + _ROUNDING:
        return ()
    return (
        Violation(
            f"The fitted model is explosive: a price or a gap grows by {percent(root - 1, 1)} a "
            "period, so there is no long-run relation to describe. Plot the gap, and fit a stretch "
            "in which it is stable, or call `pass_through`."
        ),
    )


def unlinked(gaps: Series) -> Violations:
    """For a method that takes prices to be linked: say if a gap between them grows or wanders."""
    named = dict(_each(gaps))
    for values in named.values():
        if (found := reversion(values)).ratio > _GROWING_T:
            return explosive(1 + found.speed)
    if not (walks := [name for name, values in named.items() if wanders(values)]):
        return ()
    return (
        Violation(
            f"The gap {listing(walks, 3)} cannot be told from a random walk, and this method takes "
            "the prices to be linked. Test that first, with `engle_granger`; `pass_through` needs "
            "no link."
        ),
    )
