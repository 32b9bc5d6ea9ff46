"""Convergence clubs, by the clustering of Phillips and Sul."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from oneprice.convergence.transition import (
    LogT,
    log_t_of,
    log_t_regression,
    panel_notes,
    positive_panel,
)
from oneprice.core import formats
from oneprice.core.calendars import calendar_of
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between
from oneprice.core.errors import InputError, listing
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.types import PanelLike

_SIEVE_STEP = 0.1

Group = list[int]
Ratio = Callable[[Group], float]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Clubs(Result, Plottable):
    """Groups of regions that converge among themselves.

    ``.plot()`` draws their transition paths.

    Attributes
    ----------
    clubs : list of lists of names
        In the order found, which begins with the dearest regions.
    tests : list of LogT
        One for each club.
    divergent : list of names
        The regions in no club.
    overall : LogT
        The test on all regions together.
    paths : DataFrame
        The relative transition paths: each price, after any smoothing, over the mean of all.
    """

    clubs: list[list[Hashable]]
    tests: list[LogT]
    divergent: list[Hashable]
    overall: LogT
    paths: pd.DataFrame

    _plots: ClassVar[Mapping[str, str]] = {"clubs": "convergence.cross_section.clubs"}

    @property
    def conclusion(self) -> str:
        """How many clubs there are."""
        outside = formats.count(len(self.divergent), "region")
        return f"The regions form {formats.count(len(self.clubs), 'club')}, with {outside} in none."

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each club: its size, its log t regression and its members."""
        rows = [
            (len(club), test.slope, test.slope_error, test.statistic, ", ".join(map(str, club)))
            for club, test in zip(self.clubs, self.tests, strict=True)
        ]
        columns = ["regions", "slope", "slope_error", "statistic", "members"]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="club"), columns)

    def _row(self) -> dict[str, Any]:
        return {
            "clubs": len(self.clubs),
            "largest_club": max(map(len, self.clubs), default=0),
            "in_no_club": len(self.divergent),
            **{name: self.overall._row()[name] for name in ("slope", "statistic", "nobs")},
        }

    def _terms(self) -> pd.DataFrame:
        tests = {"all": self.overall} | {f"club {n}": t for n, t in enumerate(self.tests, 1)}
        rows = {f"Slope on ln t, {name}": (t.slope, t.slope_error) for name, t in tests.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "std_error"])

    def _shown(self) -> pd.DataFrame:
        return self.to_frame().assign(members=[listing(club, 3) for club in self.clubs])

    def _details(self) -> Mapping[str, pd.DataFrame]:
        clubs = {name: str(n) for n, club in enumerate(self.clubs, start=1) for name in club}
        members = pd.Series(clubs | dict.fromkeys(self.divergent, "none"), name="club")
        return {"All regions together": self.overall._shown(), "Members": members.to_frame()}


@estimator
def convergence_clubs(
    prices: PanelLike,
    *,
    trim: float = 1 / 3,
    level: float = 0.05,
    merge: bool = True,
    smoothing: float | Literal["calendar"] | None = None,
) -> Clubs:
    """Cluster series into convergence clubs (Phillips and Sul 2007, 2009).

    Series are ordered by their last value. A core is the run of neighbours with the highest log t
    ratio; every series that leaves the core's ratio positive joins it, the bar rising until the
    club passes as a whole. The same is then done with the rest.

    Parameters
    ----------
    prices : DataFrame or array_like
        Price levels, not logs; periods down, with nothing missing.
    trim : float
        The share of the first periods that each log t regression leaves out.
    level : float
        Of the normal critical value that a club must pass: -1.645 by default, as is usual.
    merge : bool
        Join neighbouring clubs that pass the test together.
    smoothing : float or "calendar", optional
        Cluster the Hodrick-Prescott trends of the log relative prices, since the order rests on
        one period. "calendar" takes the usual 100 for years, 1,600 for quarters and 14,400 for
        months.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> fading = np.outer(0.95 ** np.arange(80), [0.2, -0.1, 0.1, -0.2])
    >>> prices = np.exp(fading + [1, 1, 0, 0])  # two pairs, each drawing together
    >>> [sorted(club) for club in op.convergence_clubs(prices).clubs]
    [[0, 1], [2, 3]]
    """
    given = positive_panel(prices, trim)
    panel = given if smoothing is None else _smoothed(given, smoothing)
    values = panel.to_numpy()
    critical = float(ndtri(check_between("level", level, 0.001, 0.5)))
    ratio = partial(_ratio, values, trim)
    rest: Group = np.argsort(-values[-1], kind="stable").tolist()
    clubs: list[Group] = []
    while len(rest) > 1 and (club := _next_club(rest, ratio, critical)):
        clubs.append(club)
        rest = [member for member in rest if member not in club]
    if merge:
        clubs = _merged(clubs, ratio, critical)
    overall = log_t_of(panel, trim)
    return Clubs(
        method="Convergence clubs (Phillips and Sul)",
        names=names_of(panel),
        clubs=[list(panel.columns[club]) for club in clubs],
        tests=[log_t_of(panel.iloc[:, club], trim) for club in clubs],
        divergent=list(panel.columns[rest]),
        overall=overall,
        paths=panel.div(panel.mean(axis=1), axis=0),
        notes=panel_notes(prices, given, trim, overall),
    )


def _smoothed(panel: pd.DataFrame, smoothing: float | str) -> pd.DataFrame:
    """Take the trends of all columns at once, which statsmodels cannot."""
    from scipy.sparse import diags, identity
    from scipy.sparse.linalg import splu

    if smoothing == "calendar":
        if (calendar := calendar_of(panel.index)) is None:
            raise InputError("The prices have no dates, so give smoothing as a number.")
        smoothing = 100 * calendar.per_year**2
    weight = check_between("smoothing", smoothing, 0, 1e12)
    logs, length = np.log(panel.to_numpy()), len(panel)
    curvature = diags([1.0, -2.0, 1.0], [0, 1, 2], (length - 2, length))
    system = splu((identity(length) + weight * curvature.T @ curvature).tocsc())
    trends = system.solve(logs - logs.mean(axis=1, keepdims=True))
    return pd.DataFrame(np.exp(trends), panel.index, panel.columns)


def _next_club(rest: Group, ratio: Ratio, critical: float) -> Group:
    if ratio(rest) > critical:
        return rest
    first = next((i for i in range(len(rest) - 1) if ratio(rest[i : i + 2]) > critical), None)
    if first is None:
        return []
    core, best = [], -np.inf
    for last in range(first + 2, len(rest) + 1):
        if (value := ratio(rest[first:last])) <= critical:
            break
        if value > best:
            core, best = rest[first:last], value
    scores = {member: ratio([*core, member]) for member in rest if member not in core}
    bar = 0.0
    while True:
        club = [member for member in rest if member in core or scores[member] > bar]
        weakest = min((scores[member] for member in club if member not in core), default=np.inf)
        if weakest == np.inf or ratio(club) > critical:
            return club
        bar = max(bar + _SIEVE_STEP, np.ceil(weakest / _SIEVE_STEP) * _SIEVE_STEP, weakest)


def _merged(clubs: list[Group], ratio: Ratio, critical: float) -> list[Group]:
    merged = clubs[:1]
    for club in clubs[1:]:
        if ratio(merged[-1] + club) > critical:
            merged[-1] = merged[-1] + club
        else:
            merged.append(club)
    return merged


def _ratio(values: np.ndarray, trim: float, group: Group) -> float:
    return log_t_regression(values[:, group], trim).statistic
