"""The pooled speed at which gaps close, and what about a route changes it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr, stdtrit

from oneprice.borders.dyadic import fit_pairs, indicators
from oneprice.change.gaps import LEAST_SHARED, checked_logs
from oneprice.change.routes import Routes, routes_of
from oneprice.change.tables import of_speed
from oneprice.change.wording import duration
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, number, p_equals, percent
from oneprice.core.half_lives import half_life, period_unit
from oneprice.core.least_squares import Fit, ols
from oneprice.core.long_run_variance import long_run_covariance
from oneprice.core.results import Plottable, Result
from oneprice.core.seasons import Seasons, seasonal_terms
from oneprice.core.types import PanelLike

GAP = "gap"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AdjustmentSpeed(Plottable, Result):
    """How fast gaps close on a set of routes. It draws ``"effects"`` and ``"placebo"``.

    Attributes
    ----------
    speed, speed_low, speed_high, half_life : float
        The share of a gap that goes in one period, on a route with the mean attributes.
    coefficients : DataFrame
        The row ``gap`` has the coefficient of the last gap, and each other that of its product
        with an attribute: a positive one slows adjustment. Columns: ``estimate``, ``std_error``,
        ``low``, ``high``, ``pvalue`` and ``placebo_pvalue``.
    errors : DataFrame
        The standard errors by ``periods`` (Driscoll and Kraay) and by ``places`` (dyadic), with
        no small-sample factor; NaN where a variance is negative.
    attributes : DataFrame
        The ``mean`` of each, its ``first_decile`` and ``last_decile``, and the half-life at those.
    placebos : DataFrame
        For each attribute that varies over time, its t ratio when shifted by each number of
        periods. Row 0 is the attribute as it is.
    """

    speed: float
    speed_low: float
    speed_high: float
    half_life: float
    coefficients: pd.DataFrame
    errors: pd.DataFrame
    attributes: pd.DataFrame
    placebos: pd.DataFrame
    routes: int
    unit: str
    nobs: int

    _plots: ClassVar[Mapping[str, str]] = {
        "effects": "change.speed_effects",
        "placebo": "change.speed_placebo",
    }

    @property
    def terms_in_words(self) -> list[str]:
        """The rows of `coefficients`, for a reader."""
        return [_term_in_words(name) for name in self.coefficients.index]

    @property
    def linked(self) -> list[str]:
        """The attributes that are shown to go with the speed, by their test and any placebo."""
        pvalues = self.coefficients[["pvalue", "placebo_pvalue"]].iloc[1:].max(axis=1)
        return list(pvalues.index[pvalues <= self.arguments["level"]])

    def sentence(self, name: str) -> str:
        """Say what one attribute of the routes does to the speed."""
        row = self.coefficients.loc[name]
        words = _in_words(name).removesuffix(" (100 km)")
        tests = p_equals(row["pvalue"])
        if not np.isnan(row["placebo_pvalue"]):
            tests += f"; against placebos, {p_equals(row['placebo_pvalue'])}"
        if name not in self.linked:
            return f"No link between {words} and the speed of adjustment is shown ({tests})."
        low, high = self.attributes.loc[name, ["half_life_at_first", "half_life_at_last"]]
        return (
            f"Gaps close {'more slowly' if row['estimate'] > 0 else 'faster'} with {words}: half "
            f"of one goes in {duration(high, self.unit)} where it is high and "
            f"{duration(low, self.unit)} where it is low (coefficient "
            f"{number(row['estimate'])}; {tests})."
        )

    @property
    def pooled(self) -> str:
        """The speed on an average route, in a sentence."""
        return (
            f"On {count(self.routes, 'route')}, {percent(self.speed)} of a gap goes in a "
            f"{self.unit} ({percent(self.speed_low)} to {percent(self.speed_high)}), and half in "
            f"{duration(self.half_life, self.unit)}."
        )

    @property
    def conclusion(self) -> str:
        """The pooled speed, and what each attribute does to it."""
        return " ".join([self.pooled, *map(self.sentence, self.attributes.index)])

    def to_frame(self) -> pd.DataFrame:
        """Return the coefficients."""
        return self.coefficients

    def tables(self) -> list[pd.DataFrame]:
        """Return the coefficients as tables for a report, with headings in words."""
        return of_speed(self)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Standard errors": self.errors, "Attributes": self.attributes}

    def _row(self) -> dict[str, Any]:
        names = ("speed", "speed_low", "speed_high", "half_life", "routes", "nobs")
        return {name: getattr(self, name) for name in names}

    def _terms(self) -> pd.DataFrame:
        terms = self.coefficients[["estimate", "std_error", "low", "high"]]
        # The attributes are the point of the regression, so they come first.
        terms = terms.iloc[np.roll(np.arange(len(terms)), -1)]
        return terms.rename(index=_term_in_words).rename_axis(None)


def _in_words(name: str) -> str:
    return re.sub(r"_?100 ?km$", " (100 km)", name).replace("_", " ")


def _term_in_words(name: str) -> str:
    return "Last gap" if name == GAP else f"Last gap × {_in_words(name)}"


class _Sample(NamedTuple):
    """The rows of the regression: each one's route and period, and the sums by those."""

    route: np.ndarray
    period: np.ndarray
    routes: sparse.csr_array
    periods: sparse.csr_array
    bandwidth: int

    def within(self, columns: np.ndarray) -> np.ndarray:
        """Take each route's mean from the columns."""
        means = (self.routes.T @ columns) / self.routes.sum(axis=0).clip(1)[:, None]
        return columns - means[self.route]

    def covariance(self, fit: Fit) -> np.ndarray:
        """Return Driscoll and Kraay's (1998) covariance: all routes may move together."""
        scores = self.periods.T @ (fit.regressors * fit.residuals[:, None])
        meat = len(scores) * long_run_covariance(scores, self.bandwidth)
        return fit.inverse_gram @ meat @ fit.inverse_gram


@estimator
def adjustment_speed(
    log_prices: PanelLike,
    routes: pd.DataFrame | None = None,
    *,
    coordinates: pd.DataFrame | None = None,
    centred: bool = False,
    seasons: Seasons = "calendar",
    errors: Literal["larger", "periods", "places"] = "larger",
    bandwidth: int | None = None,
    level: float = 0.05,
    confidence: float = 0.95,
    replications: int = 199,
) -> AdjustmentSpeed:
    r"""Estimate how fast gaps close, and how that depends on distance or anything about a route.

    .. math:: \Delta g_{rt} = a_r + s_t + (\beta + \gamma' z_{rt})\, g_{r,t-1} + e_{rt}

    Here g is the log gap on route r, z its attributes and s a seasonal term, as in Hastings,
    Phillips, Ubilava and Vasnev (2022). The speed is :math:`-(\beta + \gamma' z)`.

    Parameters
    ----------
    log_prices : DataFrame
        Periods down, places across. It may be ragged.
    routes : DataFrame, optional
        Two columns of places, and a column of numbers for each attribute. With a column of dates,
        a row is a route in one period, and other periods are left out. By default all pairs.
    coordinates : DataFrame, optional
        ``latitude`` and ``longitude`` by place, which add the attribute ``distance_100km``.
    centred : bool
        Measure each gap from its route's mean, which those authors do not. Without that, a lasting
        premium pulls the coefficient of an attribute that varies over time towards zero.
    seasons : int, "calendar" or None
    errors : {"larger", "periods", "places"}
        Standard errors that let all routes move together for some periods (Driscoll and Kraay
        1998), or routes that share a place at all dates; or whichever gives the wider interval.
    bandwidth : int, optional
        Lags for the former; by default :math:`4 (T / 100)^{2/9}`.
    level : float
        Of the tests behind the wording.
    confidence : float
    replications : int
        The most placebos, in which an attribute that varies over time is shifted in a circle.

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> noise = pd.DataFrame(np.random.default_rng(0).normal(0, 0.1, (400, 3)), columns=[*"ABC"])
    >>> routes = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"]})
    >>> round(op.adjustment_speed(noise.ewm(alpha=0.3, adjust=False).mean(), routes).speed, 1)
    0.3
    """
    check_choice("errors", errors, ("larger", "periods", "places"))
    check_between("level", level, 0, 1), check_between("confidence", confidence, 0.5, 0.999)
    found = routes_of(checked_logs(log_prices), routes, coordinates)
    gaps = found.gaps
    sample, attributes, notes = _sample(found, bandwidth)
    if not gaps.closable:
        raise InputError("These gaps hardly ever move, so they have no speed. Check the prices.")
    route, period = sample.route, sample.period
    last = gaps.values[route, period - 1]
    change = gaps.values[route, period] - last
    last = sample.within(last[:, None])[:, 0] if centred else last
    values = np.column_stack(
        [np.ones(len(last)), *(one[route, period] for one in attributes.values())]
    )
    names, size = [GAP, *attributes], values.shape[1]
    seasonal = {
        name: term[period] for name, term in seasonal_terms(gaps.prices.index, seasons).items()
    }
    seasonal = _estimable(seasonal, sample)
    data = sample.within(np.column_stack([last[:, None] * values, *seasonal.values(), change]))
    fit = ols(data[:, -1], data[:, :-1], [*map(_term_in_words, names), *seasonal])
    ends = gaps.first[route], gaps.second[route]
    dyadic = fit_pairs(data[:, -1], data[:, :-1], indicators(0 * route, 1), 0, ends)

    # The last row of weights gives the coefficient on a route with the mean attributes.
    weights = np.vstack([np.eye(size), values.mean(axis=0)])
    estimates, periods = weights @ fit.coefficients[:size], len(np.unique(period))
    covariances = sample.covariance(fit), dyadic.covariances["dyadic"] * dyadic.df / fit.nobs
    variances = np.column_stack(
        [np.diag(weights @ one[:size, :size] @ weights.T) for one in covariances]
    )
    plain = pd.DataFrame(
        np.sqrt(np.where(variances > 0, variances, np.nan)), columns=["periods", "places"]
    )
    table = _inference(
        estimates,
        plain,
        errors,
        periods / (sample.bandwidth + 1),
        len(np.union1d(*ends)),
        confidence,
    )
    placebos = _placebos(sample, data, last, attributes, check_count("replications", replications))
    coefficients = table.iloc[:-1].set_axis(pd.Index(names, name="term"))
    coefficients["placebo_pvalue"] = (placebos.abs() >= placebos.abs().iloc[:1].to_numpy()).mean()
    return AdjustmentSpeed(
        method="Speed of adjustment",
        names=gaps.only(np.unique(route)).names,
        notes=(*gaps.notes, *notes),
        speed=float(-estimates[-1]),
        speed_low=float(-table["high"].iloc[-1]),
        speed_high=float(-table["low"].iloc[-1]),
        half_life=half_life(estimates[-1]),
        coefficients=coefficients,
        errors=plain.iloc[:-1].set_axis(coefficients.index),
        attributes=_ranges(values[:, 1:], names[1:], estimates),
        placebos=placebos,
        routes=len(np.unique(route)),
        unit=period_unit(gaps.prices.index),
        nobs=fit.nobs,
    )


def _sample(
    found: Routes, bandwidth: int | None
) -> tuple[_Sample, dict[str, np.ndarray], list[str]]:
    """Choose the routes and periods that have all values, and the attributes that vary on them."""
    usable, notes = found.listed & found.gaps.seen & np.roll(found.gaps.seen, 1, axis=1), []
    usable[:, 0] = False
    for name, cells in found.attributes.items():
        if lost := int((usable & ~np.isfinite(cells)).sum()):
            notes.append(f"{count(lost, 'observation')} without a value of {name} left out.")
        usable &= np.isfinite(cells)
    short = usable.sum(axis=1) < LEAST_SHARED
    if short.all():
        raise InputError(
            f"No route has {LEAST_SHARED} changes of its gap from one period to the next, with all "
            "its attributes. Check the routes' dates and values, or average the prices."
        )
    if short.any():
        notes.append(f"{count(int(short.sum()), 'route')} with too few observations left out.")
    usable[short] = False
    attributes = {name: one for name, one in found.attributes.items() if np.ptp(one[usable]) > 0}
    if same := [name for name in found.attributes if name not in attributes]:
        notes.append(f"Not used, as the same on every route: {listing(same)}.")
    route, period = np.nonzero(usable)
    if bandwidth is None:
        bandwidth = int(4 * (len(np.unique(period)) / 100) ** (2 / 9))
    dummies = indicators(route, len(usable)), indicators(period, usable.shape[1])
    return _Sample(route, period, *dummies, check_count("bandwidth", bandwidth)), attributes, notes


def _estimable(terms: dict[str, np.ndarray], sample: _Sample) -> dict[str, np.ndarray]:
    """Drop the seasonal terms of seasons that are never seen."""
    if not terms:
        return terms
    columns = sample.within(np.column_stack(list(terms.values())))
    gram = columns.T @ columns
    kept: list[int] = []
    for j in range(len(terms)):
        if np.linalg.eigvalsh(gram[np.ix_([*kept, j], [*kept, j])])[0] > 1e-6:
            kept.append(j)
    return {name: term for j, (name, term) in enumerate(terms.items()) if j in kept}


def _inference(
    estimates: np.ndarray,
    plain: pd.DataFrame,
    errors: str,
    blocks: float,
    places: int,
    confidence: float,
) -> pd.DataFrame:
    """Treat each kind of error as clustered, in independent blocks of periods or in places."""
    clusters = np.maximum([blocks, places], 2)
    scaled, df = plain.to_numpy() * np.sqrt(clusters / (clusters - 1)), clusters - 1
    reach = scaled * stdtrit(df, (1 + confidence) / 2)
    kind = np.nan_to_num(reach).argmax(axis=1) if errors == "larger" else int(errors == "places")
    chosen = np.arange(len(estimates)), kind
    return pd.DataFrame(
        {
            "estimate": estimates,
            "std_error": scaled[chosen],
            "low": estimates - reach[chosen],
            "high": estimates + reach[chosen],
            "pvalue": 2 * stdtr(df[kind], -np.abs(estimates) / scaled[chosen]),
        }
    )


def _placebos(
    sample: _Sample,
    data: np.ndarray,
    last: np.ndarray,
    attributes: Mapping[str, np.ndarray],
    most: int,
) -> pd.DataFrame:
    """Shift each attribute along each route's own periods, and return its t ratio each time."""
    counts = np.bincount(sample.route)
    starts, own = (np.cumsum(counts) - counts)[sample.route], counts[sample.route]
    shifts = np.unique(np.arange(most + 1) * counts.max() // (most + 1))
    ratios: dict[str, list[float]] = {}
    for j, (name, cells) in enumerate(attributes.items(), start=1):
        values = cells[sample.route, sample.period]
        if not most or (values == values[starts]).all():
            continue
        others = np.delete(data[:, :-1], j, axis=1)
        base = ols(data[:, -1], others)
        ratios[name] = []
        for shift in shifts:
            moved = values[starts + (np.arange(len(values)) - starts - shift) % own]
            term = sample.within((last * moved)[:, None])
            fit = ols(base.residuals, term - others @ (base.inverse_gram @ (others.T @ term)))
            ratios[name].append(fit.coefficients[0] / np.sqrt(sample.covariance(fit)[0, 0]))
    return pd.DataFrame(ratios, pd.Index(shifts, name="shift"))


def _ranges(values: np.ndarray, names: list[str], estimates: np.ndarray) -> pd.DataFrame:
    rows = []
    for column, slope in zip(values.T, estimates[1:-1], strict=True):
        ends = np.quantile(column, [0.1, 0.9])
        ends = ends if ends[0] < ends[1] else np.array([column.min(), column.max()])
        lives = map(half_life, estimates[-1] + slope * (ends - column.mean()))
        rows.append([column.mean(), *ends, *lives])
    columns = ["mean", "first_decile", "last_decile", "half_life_at_first", "half_life_at_last"]
    return pd.DataFrame(rows, pd.Index(names, name="attribute"), columns)
