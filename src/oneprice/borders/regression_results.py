"""What a border regression returns: coefficients, their means by bloc, and the border's width."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

import oneprice.borders.tables as tables
from oneprice.borders.dyadic import PairFit
from oneprice.borders.significance import FLOOR
from oneprice.core import formats
from oneprice.core.checks import check_between, check_choice
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Plottable, Result
from oneprice.core.workers import one_blas_thread

Errors = Literal["dyadic", "white"]

LN_DISTANCE, BORDER = "ln distance", "border"
FEW_PLACES = 10


class Width(NamedTuple):
    """The kilometres that add as much dispersion as a border, with an interval."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BorderRegression(Plottable, Result):
    """A regression on pairs of places. Whatever the data do not identify is NaN.

    ``plot`` draws the kinds "distance" (each pair's response against its distance, by what lies
    between its places; the axis reaches `top` at least) and "coefficients" (with White's and
    dyadic intervals).

    Attributes
    ----------
    terms : tuple of str
        The coefficients reported: all but the dummies for places and effects.
    blocs : Series
        With a dummy for each border, the blocs that each lies between.
    pairs : DataFrame
        The rows that were used, whose column `response` was explained.
    nobs, places : int
    mean_distance : float
        Kilometres between places in different countries, on average.
    """

    terms: tuple[str, ...]
    blocs: pd.Series
    fit: PairFit
    pairs: pd.DataFrame
    response: str
    nobs: int
    places: int
    adjusted_r2: float
    mean_distance: float

    _plots: ClassVar = {"distance": "borders.distance", "coefficients": "borders.coefficients"}

    @property
    def estimates(self) -> pd.DataFrame:
        """`to_frame`, with the ``error`` that its ``pvalue`` uses."""
        frame = pd.DataFrame(self.to_frame())
        frame.insert(1, "error", _error(frame))
        return frame

    @property
    def residuals(self) -> pd.Series:
        """By the pair's two places."""
        ends = pd.MultiIndex.from_frame(self.pairs[["first", "second"]])
        return pd.Series(self.fit.residuals, ends, name="residual", copy=True)

    @property
    def fitted(self) -> pd.Series:
        """The response less `residuals`."""
        return (self.pairs[self.response].to_numpy(float) - self.residuals).rename("fitted")

    @property
    def residual_error(self) -> float:
        """The standard error of the regression."""
        return float(np.sqrt(self.fit.ssr / self.fit.df)) if self.fit.df else np.nan

    @property
    def coefficients(self) -> pd.Series:
        """The coefficients alone, which is quicker than `to_frame` where there are many."""
        values = self.fit.values(np.eye(len(self.terms)))
        return pd.Series(values, pd.Index(self.terms, name="term"), name="coefficient")

    def to_frame(self, terms: Sequence[str] | None = None, *, tested: bool = True) -> pd.DataFrame:
        """Return each term's coefficient, with White's and dyadic-robust errors and p-values.

        Dyadic errors let any two pairs that share a place be correlated, and their p-values use
        Student's t on (places - 1) / 4 degrees of freedom. With few places the estimated
        variance can be negative; the error is then NaN. Either p-value can reject too often, so
        use ``pvalue``. It refers the coefficient, over the root of the dyadic variance or of half
        White's if that is larger, to a distribution that allows for the noise in both.
        ``effective_places`` counts the places that it rests on. Below ten, dependence between
        pairs can make it too small.

        Parameters
        ----------
        terms : sequence of str, optional
            By default all.
        tested : bool
            If false, leave out ``pvalue`` and ``effective_places``, which take most of the time.
        """
        names = self.terms if terms is None else [terms] if isinstance(terms, str) else terms
        for name in names:
            check_choice("terms", name, self.terms)
        weights = np.eye(len(self.terms))[[self.terms.index(name) for name in names]]
        return self._estimates(weights, pd.Index(names, name="term"), tested)

    def by_bloc(self, *, tested: bool = True) -> pd.DataFrame:
        """Return the mean of the identified border coefficients between each pair of blocs.

        Beside the columns of `to_frame` are their ``deviation`` across borders, and the counts
        of ``borders`` and of those ``identified``.
        """
        names = pd.Index(list(self._by_bloc), dtype=str, name="blocs")
        weights = np.array([self._weights(name) for name in self._by_bloc])
        known = [values[~np.isnan(values)] for _, values in self._by_bloc.values()]
        return self._estimates(weights.reshape(-1, len(self.terms)), names, tested).assign(
            deviation=[values.std(ddof=1) if len(values) > 1 else np.nan for values in known],
            borders=[len(positions) for positions, _ in self._by_bloc.values()],
            identified=list(map(len, known)),
        )

    @property
    def bloc_coefficients(self) -> pd.Series:
        """The coefficients alone, with those of single borders averaged as in `by_bloc`."""
        names = [*self.terms[: len(self.terms) - len(self.blocs)], *self._by_bloc]
        values = self.fit.values(np.array([self._weights(name) for name in names]))
        return pd.Series(values, pd.Index(names, name="term"), name="coefficient")

    def width(
        self,
        border: str = BORDER,
        *,
        form: Literal["engel-rogers", "parsley-wei"] = "engel-rogers",
        errors: Errors = "dyadic",
        confidence: float = 0.95,
    ) -> Width:
        r"""Return the width of a border, or of a bloc's mean border, in kilometres.

        Engel and Rogers's (1996) is :math:`e^{\gamma / \beta}`, which depends on the unit of
        distance. Parsley and Wei's (2001) is the mean distance across borders times
        :math:`e^{\gamma / \beta} - 1`. The interval is Fieller's for the ratio, and has no upper
        end unless distance is significant. If distance does not add dispersion there is no width.
        """
        check_choice("form", form, ("engel-rogers", "parsley-wei"))
        check_choice("errors", errors, ("dyadic", "white"))
        if LN_DISTANCE not in self.terms:
            raise InputError("A border's width needs a regression with distance='log'.")
        weights = np.array([self._weights(border), self._weights(LN_DISTANCE)])
        (effect, slope), covariance = self.fit.combined(weights, errors)
        if not slope > 0 or np.isnan(effect):
            return Width(np.nan, np.nan, np.nan)
        tail = (1 + check_between("confidence", confidence, 0.5, 0.9999)) / 2
        margin = stdtrit(self._df(errors), tail) ** 2 * covariance
        with np.errstate(over="ignore"):
            factor = np.exp([effect / slope, *_fieller(effect, slope, margin)])
            widths = factor if form == "engel-rogers" else self.mean_distance * (factor - 1)
        return Width(*map(float, widths))

    def table(self) -> pd.DataFrame:
        """Return the coefficients in thousandths, borders averaged by bloc, with both errors."""
        return tables.regression(self)

    def widths(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return a table of `width` in both forms and with both errors, for the narrowest blocs."""
        return tables.widths(self, confidence)

    def _row(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        own = self.terms[: len(self.terms) - len(self.blocs)]
        frame = self.to_frame(sorted(own, key=lambda term: term != BORDER))
        for term, found in frame.assign(error=_error(frame)).iterrows():
            name = term.replace("ln ", "log ").replace(" ", "_")
            row |= {name: found["coefficient"], f"{name}_error": found["error"]}
            row[f"{name}_pvalue"] = found["pvalue"]
        return row | {"adjusted_r2": self.adjusted_r2, "nobs": self.nobs}

    def _formats(self) -> dict[str, int | str]:
        others = ("pvalue", "adjusted_r2", "nobs")
        return {name: 5 for name in self._row() if not name.endswith(others)}

    def _terms(self) -> pd.DataFrame:
        frame = tables.scaled_terms(self, tested=False)
        frame = frame.loc[sorted(frame.index, key=lambda term: term not in (BORDER, *self.blocs))]
        names = [
            tables.term_name(term) + (" (× 1,000)" if tables.scale_of(self, term) > 1 else "")
            for term in frame.index
        ]
        terms = pd.DataFrame({"estimate": frame["coefficient"], "std_error": _error(frame)})
        return terms.set_axis(names)

    @property
    def conclusion(self) -> str:
        """The fit, what is not identified, and what rests on few places."""
        frame = self.to_frame()
        text = (
            f"{formats.count(self.nobs, 'observation')} on {formats.count(self.places, 'place')}; "
            f"adjusted R² {formats.number(self.adjusted_r2)}."
        )
        unknown = frame.index[frame["coefficient"].isna()]
        if len(unknown):
            text += f" Not identified: {listing(unknown)}."
        if len(thin := frame.index[frame["effective_places"] < FEW_PLACES]):
            text += f" With so few places, the p-value may be too small for {listing(thin)}."
        return text

    def _shown(self) -> pd.DataFrame:
        return four_digits(self.to_frame())

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Mean border, by bloc": four_digits(self.by_bloc())} if len(self.blocs) else {}

    def _df(self, errors: str) -> float:
        # With independent pairs, the dyadic variance is a sum over places of twice its own size,
        # less a near constant. That leaves it a quarter of the sum's degrees of freedom.
        return max((self.places - 1) / 4, 1) if errors == "dyadic" else self.fit.df

    @cached_property
    def _tests(self) -> dict[bytes, tuple[float, float]]:
        """The tests made so far, by their weights."""
        return {}

    def _test(self, weights: np.ndarray, *estimates: float) -> tuple[float, float]:
        if (key := weights.tobytes()) not in self._tests:
            self._tests[key] = self.fit.design.test(weights, *estimates)
        return self._tests[key]

    @cached_property
    def _by_bloc(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """Where each pair of blocs has its borders among the terms, and their coefficients."""
        blocs, values = self.blocs.to_numpy(object), self.fit.values(np.eye(len(self.terms)))
        first = len(self.terms) - len(blocs)
        positions = {name: first + np.flatnonzero(blocs == name) for name in dict.fromkeys(blocs)}
        return {name: (inside, values[inside]) for name, inside in positions.items()}

    def _weights(self, name: str) -> np.ndarray:
        """Pick out a term, or average the identified borders between two blocs."""
        if name in self._by_bloc:
            (positions, values), chosen = self._by_bloc[name], np.zeros(len(self.terms))
            chosen[positions] = ~np.isnan(values)
            return chosen / chosen.sum() if chosen.any() else chosen * np.nan
        check_choice("border", name, (*self.terms, *self._by_bloc))
        return np.array([term == name for term in self.terms], dtype=float)

    def _estimates(self, weights: np.ndarray, index: pd.Index, tested: bool) -> pd.DataFrame:
        columns, both = {}, []
        for errors in ("white", "dyadic"):
            columns["coefficient"], covariance = self.fit.combined(weights, errors)
            both.append(variances := np.diag(covariance))
            columns[f"{errors}_error"] = error = np.sqrt(np.where(variances > 0, variances, np.nan))
            ratio = np.abs(columns["coefficient"] / error)
            columns[f"{errors}_pvalue"] = 2 * stdtr(self._df(errors), -ratio)
        if tested:
            with one_blas_thread():
                tests = list(map(self._test, weights, columns["coefficient"], *both))
            columns["pvalue"], columns["effective_places"] = np.reshape(tests, (-1, 2)).T
        return pd.DataFrame(columns, index)


def _error(frame: pd.DataFrame) -> pd.Series:
    """Return the standard errors that ``pvalue`` uses."""
    return np.fmax(frame["dyadic_error"], np.sqrt(FLOOR) * frame["white_error"])


def four_digits(frame: pd.DataFrame) -> pd.DataFrame:
    """Format dispersions for printing, which three decimals would round away."""
    return frame.map(lambda value: formats.MISSING if np.isnan(value) else f"{value:.4g}")


def _fieller(top: float, bottom: float, margin: np.ndarray) -> tuple[float, float]:
    """Return the ratios r, with a positive denominator, at which top - r bottom may be zero."""
    if not (margin[0, 0] > 0 and margin[1, 1] > 0):
        return np.nan, np.nan
    a, b, c = bottom**2 - margin[1, 1], top * bottom - margin[0, 1], top**2 - margin[0, 0]
    if b**2 < a * c:
        return (np.nan, np.nan) if a > 0 else (-np.inf, np.inf)
    low, high = sorted((b + sign * np.sqrt(b**2 - a * c)) / a for sign in (-1, 1))
    if a > 0:
        return low, high
    return (high, np.inf) if top / bottom >= high else (-np.inf, low)
