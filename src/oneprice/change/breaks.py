"""Several breaks in a regression, at unknown dates."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.change.partition import best_partitions, regime_fits
from oneprice.change.regimes import Regimes, find_regimes, information_criterion
from oneprice.core.calls import estimator
from oneprice.core.checks import as_series, check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, p_equals, period_name
from oneprice.core.least_squares import ols
from oneprice.core.matching import matched
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike, SeriesLike

_TRIM = 0.15
_MOST_REGRESSORS = 60


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BaiPerron(Plottable, Result):
    """A regression whose coefficients change at estimated dates. It draws ``"regimes"``.

    Attributes
    ----------
    dates : tuple
        The breaks chosen, each as the last period of the old regime.
    intervals : DataFrame
        A row a break: ``after``, and its interval ``low`` to ``high``.
    ssr, bic, sup_f : Series
        By the number of breaks: the least sum of squares, its BIC, and the F statistic against
        no break, which assumes independent errors and is not divided by the regressors.
    dates_by_breaks : dict
        The best dates for each number of breaks.
    tests : DataFrame
        ``statistic`` and ``pvalue`` of each number of breaks tried, against more.
    coefficients : DataFrame
        A row a regime: ``first``, ``last``, ``nobs``, ``constant`` and the slopes.
    response, fitted : Series
    """

    dates: tuple[Hashable, ...]
    intervals: pd.DataFrame
    ssr: pd.Series
    bic: pd.Series
    sup_f: pd.Series
    dates_by_breaks: dict[int, tuple[Hashable, ...]]
    tests: pd.DataFrame
    coefficients: pd.DataFrame
    response: pd.Series
    fitted: pd.Series
    nobs: int

    _plots: ClassVar[Mapping[str, str]] = {"regimes": "change.regimes"}

    @property
    def pvalue(self) -> float:
        """Of no break, against one or more."""
        return float(next(iter(self.tests["pvalue"]), np.nan))

    @property
    def conclusion(self) -> str:
        """The dates, and the evidence of any break."""
        test = "" if np.isnan(self.pvalue) else f" (test of no break: {p_equals(self.pvalue)})"
        if not self.dates:
            return f"No break is found{test}."
        return f"The regression changes after {listing(map(period_name, self.dates), 9)}{test}."

    def to_frame(self) -> pd.DataFrame:
        """Return a row a regime."""
        return self.coefficients

    def _details(self) -> Mapping[str, pd.DataFrame]:
        dates = {m: ", ".join(map(period_name, one)) for m, one in self.dates_by_breaks.items()}
        fits = pd.concat([self.ssr, self.bic, pd.Series(dates, name="after")], axis=1)
        return {"Dates": self.intervals, "By the number of breaks": fits.join(self.tests)}

    def _row(self) -> dict[str, Any]:
        dates = ", ".join(map(period_name, self.dates))
        return {"breaks": dates or "none", "pvalue": self.pvalue, "nobs": self.nobs}

    def _terms(self) -> pd.DataFrame:
        values = self.coefficients.iloc[:, 3:].stack()
        names = [f"{term}, regime {regime}" for regime, term in values.index]
        return pd.DataFrame({"estimate": values.to_numpy()}, index=names)


@estimator
def bai_perron(
    y: SeriesLike,
    exog: PanelLike | None = None,
    *,
    min_segment: int | None = None,
    max_breaks: int = 5,
    breaks: int | Literal["test", "bic"] = "test",
    level: float = 0.05,
    confidence: float = 0.95,
    replications: int = 499,
    seed: Seed = DEFAULT_SEED,
) -> BaiPerron:
    r"""Find the dates at which a regression's coefficients change (Bai and Perron 1998, 2003).

    .. math:: y_t = c_j + x_t' \beta_j + u_t, \qquad T_{j-1} < t \le T_j

    The dates minimise the sum of squares exactly. Each number of breaks is tested against more,
    by a wild bootstrap that keeps the errors' persistence and their changing volatility.

    Parameters
    ----------
    y : Series or array_like
        Periods in which it or a regressor is missing are left out.
    exog : DataFrame or array_like, optional
        Regressors besides the constant. One that is the lag of `y`, or the lagged level of which
        `y` is the change, is recognised and rebuilt in the bootstrap.
    min_segment : int, optional
        The fewest observations in a regime; by default 15% of them.
    max_breaks : int
        It is lowered to the number that fits into the sample.
    breaks : int, "test" or "bic"
        The number of breaks, or how to choose it. With no replications "test" is "bic".
    level : float
        Of each test.
    confidence : float
        Of the dates' intervals.
    replications : int
        For each test. Zero skips tests and intervals.
    seed : int, Generator or None

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> y = np.random.default_rng(0).normal(size=100) + 5 * (np.arange(100) >= 60)
    >>> op.bai_perron(y).dates
    (59,)
    """
    response = as_series(y, least=6, gaps=True, trim=True)
    regressors = pd.DataFrame(index=response.index)
    if exog is not None:
        regressors = matched(exog, response.index, "the regressors", gaps=True, given=y)
    seen = response.notna() & regressors.notna().all(axis=1)
    notes = list(sample_notes(y, response.where(seen), regressors=exog))
    response, regressors = response[seen], _checked(regressors[seen], response[seen])
    length, size = len(response), regressors.shape[1] + 1
    least = max(int(_TRIM * length), size + 1) if min_segment is None else min_segment
    least = check_count("min_segment", least, size + 1)
    if length < 2 * least:
        raise InputError(
            f"{length} observations cannot hold two regimes of {least}. Lower min_segment, or "
            "use a longer sample."
        )
    most = min(check_count("max_breaks", max_breaks, 1), length // least - 1)
    if most < max_breaks:
        notes.append(f"Regimes of {least} observations leave room for {count(most, 'break')}.")

    variables = np.ascontiguousarray(np.vstack([regressors.to_numpy(float).T, response]))
    weights = np.ones(length)
    ssr, ends = best_partitions(variables, weights, least, most)
    bic = information_criterion(ssr, length, size)
    number = _number(breaks, bic, check_count("replications", replications))
    if replications:
        found = find_regimes(
            lambda _: (variables, weights),
            length,
            least=least,
            most=most,
            breaks=number,
            level=check_between("level", level, 0, 1),
            confidence=check_between("confidence", confidence, 0, 1),
            replications=replications,
            seed=resolve_seed(seed),
        )
    else:
        unknown = np.full(number or 0, np.nan)
        found = Regimes(ends[len(unknown), : len(unknown) + 1], unknown, unknown)
    coefficients, residuals = regime_fits(variables, weights, found.ends)
    index, numbers = response.index, pd.RangeIndex(most + 1, name="number of breaks")
    with np.errstate(divide="ignore", invalid="ignore"):
        sup_f = (ssr[0] / ssr - 1) * (length - size * (numbers + 1)) / numbers
    regimes = pd.DataFrame(
        {
            "first": index[found.starts],
            "last": index[found.ends - 1],
            "nobs": found.ends - found.starts,
        }
    )
    slopes = pd.DataFrame(coefficients, columns=["constant", *regressors.columns])
    bounds = {"after": found.ends[:-1], "low": found.low, "high": found.high}
    return BaiPerron(
        method="Breaks in a regression (Bai and Perron)",
        names=names_of(response),
        notes=tuple(notes),
        dates=tuple(index[found.ends[:-1] - 1].tolist()),
        intervals=pd.DataFrame({name: labels_at(index, at - 1) for name, at in bounds.items()}),
        ssr=pd.Series(ssr, numbers, name="ssr"),
        bic=pd.Series(bic, numbers, name="bic"),
        sup_f=pd.Series(sup_f, numbers, name="sup_f").iloc[1:],
        dates_by_breaks={m: tuple(index[ends[m, :m] - 1].tolist()) for m in numbers},
        tests=pd.DataFrame({"statistic": found.statistics, "pvalue": found.pvalues}),
        coefficients=pd.concat([regimes, slopes], axis=1).set_axis(
            pd.RangeIndex(1, len(regimes) + 1, name="regime")
        ),
        response=response,
        fitted=response - residuals,
        nobs=length,
    )


def labels_at(index: pd.Index, positions: np.ndarray) -> Any:
    """Return the labels at some positions, or None for each where they were not computed."""
    return [None] * len(positions) if np.isnan(positions).any() else index[positions.astype(int)]


def _checked(regressors: pd.DataFrame, response: pd.Series) -> pd.DataFrame:
    """Name the regressors, drop a constant that the caller added, and refuse collinear ones."""
    if not names_of(regressors):
        regressors = regressors.set_axis([f"x{j + 1}" for j in range(regressors.shape[1])], axis=1)
    regressors = regressors.loc[:, (regressors != 1).any()]
    if regressors.shape[1] > _MOST_REGRESSORS:
        raise InputError(f"At most {_MOST_REGRESSORS} regressors can change. Leave some out.")
    columns = np.column_stack([np.ones(len(response)), regressors])
    ols(response, columns, ["the constant", *regressors.columns])
    return regressors


def _number(breaks: int | str, bic: np.ndarray, replications: int) -> int | None:
    """Return the number of breaks, or None where tests are to choose it."""
    if isinstance(breaks, str):
        check_choice("breaks", breaks, ("test", "bic"))
        return None if breaks == "test" and replications else int(bic.argmin())
    if check_count("breaks", breaks) >= len(bic):
        raise InputError(
            f"breaks={breaks}: at most {len(bic) - 1} are allowed. Raise max_breaks, or lower "
            "min_segment."
        )
    return breaks
