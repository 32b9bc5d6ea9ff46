"""Diebold and Yilmaz's connectedness: who passes shocks to whom."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from oneprice.cointegration.var.stacks import margin_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, number, period_name
from oneprice.core.half_lives import period_unit
from oneprice.core.least_squares import ols
from oneprice.core.results import Plottable, Result, Violation, names_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike
from oneprice.transmission.leaders.grouped import GroupedRows, with_givers
from oneprice.transmission.leaders.spillovers import Rows, block_weights

_ROWS_A_COEFFICIENT, _LEAST_VALUES = 3, 12
_REPLICATIONS, _FEWER_REPLICATIONS, _MANY_SERIES = 499, 99, 25
# With a root above this, a series looks like a price and not like its change.
_PERSISTENT = 0.95


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Connectedness(Plottable, Result):
    """The shares of each series' forecast errors that come from shocks to each, in percent.

    With a window, `total` and `net` are dated by its last period, and `table` is the mean over
    the windows. `plot` draws the "flows" between the series, each one's "net", or the "total"
    over time. By default it is the flows, and with a window the total.

    Attributes
    ----------
    table : DataFrame
        Rows receive and columns give. Each row sums to 100.
    total : float or Series
        The mean share that comes from others.
    total_low, total_high : float or Series
    net : Series or DataFrame
        What each gives to the others, less what it receives from them.
    net_low, net_high : Series or DataFrame
    shrunk : bool
        Whether the VAR was shrunk and grouped.
    window : int or None
    nobs : int
    confidence : float
    """

    table: pd.DataFrame
    total: Any
    total_low: Any
    total_high: Any
    net: Any
    net_low: Any
    net_high: Any
    shrunk: bool
    window: int | None
    nobs: int
    confidence: float

    _plots: ClassVar = {
        "connectedness": "leaders.connectedness",
        "flows": "leaders.flows",
        "net": "leaders.net",
        "total": "leaders.total",
    }

    def to_frame(self) -> pd.DataFrame:
        """Return what each series gives, receives and gives net; with a window, the dated total."""
        if self.window:
            ends = {"total": self.total, "total_low": self.total_low, "total_high": self.total_high}
            return pd.DataFrame(ends)
        own = np.diag(self.table)
        flows = {"gives": self.table.sum() - own, "receives": self.table.sum(axis=1) - own}
        ends = {"net": self.net, "net_low": self.net_low, "net_high": self.net_high}
        return pd.DataFrame(flows | ends).rename_axis("series")

    def _details(self) -> dict[str, pd.DataFrame]:
        return {"Rows receive, and columns give": self.table}

    def _row(self) -> dict[str, Any]:
        """Give the total: with a window, the last."""
        ends = (np.ravel(end)[-1] for end in (self.total, self.total_low, self.total_high))
        row = dict(zip(("total", "total_low", "total_high"), ends, strict=True))
        return row | {"places": len(self.table), "nobs": self.nobs}

    def _terms(self) -> pd.DataFrame:
        rows = {"Total connectedness": list(self._row().values())[:3]}
        if not self.window:
            rows |= {f"Net, {k}": row.tolist()[2:] for k, row in self.to_frame().iterrows()}
        return pd.DataFrame(rows.values(), list(rows), ["estimate", "low", "high"])

    @property
    def conclusion(self) -> str:
        """How connected the series are, and which clearly give more than they receive."""
        if self.window:
            total = self.total.dropna()
            least, most, last = (
                f"{number(total[at], 0)}% ({period_name(at)})"
                for at in (total.idxmin(), total.idxmax(), total.index[-1])
            )
            return f"Connectedness runs from {least} to {most}, and ends at {last}."
        found = f"{number(self.total, 0)}% of a series' forecast error comes from shocks to others"
        if np.isnan(self.total_low):
            return f"On average {found}."
        ends = f"{number(self.total_low, 0)}% to {number(self.total_high, 0)}%"
        givers = self.net[self.net_low > 0].sort_values(ascending=False).index
        verb = "give more than they receive" if len(givers) > 1 else "gives more than it receives"
        return (
            f"On average {found} ({100 * self.confidence:g}% interval {ends}). "
            f"{listing(givers) or 'No series'} clearly {verb}."
        )


@estimator
def connectedness(
    changes: PanelLike,
    *,
    order: int = 2,
    horizon: int = 10,
    kind: Literal["generalised", "cholesky"] = "generalised",
    window: int | None = None,
    shrink: bool | None = None,
    confidence: float = 0.95,
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
) -> Connectedness:
    r"""Measure who passes shocks to whom (Diebold and Yilmaz 2009, 2012).

    .. math:: \theta_{ij} \propto \sum_{h=0}^{H-1} (e_i' A_h \Sigma e_j)^2 / \sigma_{jj}

    This is the share of series i's forecast error, H periods ahead, that comes from shocks to j,
    in a VAR with a constant and responses A. Shocks that strike two series in one period count
    both ways, so it measures moving together as well as leading; `watch_list` looks for leads
    alone. The intervals come from a bootstrap that gives each block of periods a random weight.

    Parameters
    ----------
    changes : DataFrame or array_like
        Stationary series, such as the changes in log prices. They may have gaps.
    order : int
        The VAR's lags.
    horizon : int
    kind : {"generalised", "cholesky"}
        Shocks with what usually comes with them, or orthogonalised in the order of the columns.
    window : int, optional
        Estimate on every run of so many periods, lags included.
    shrink : bool, optional
        Group the other series in each equation, but for the few that stand out, and shrink the
        shocks' correlations. By default only where gaps cost half of the periods, or fewer than
        three are left for each coefficient of an equation.
    confidence : float
    replications : int, optional
        Zero gives no intervals. By default 499; 99 past 25 series; and zero with a window.
    seed : int, Generator or None

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> changes = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 2)), columns=["A", "B"])
    >>> changes["B"] += changes["A"].shift()
    >>> op.connectedness(changes).net.idxmax()
    'A'
    """
    order, horizon = check_count("order", order, 1), check_count("horizon", horizon, 1)
    check_choice("kind", kind, ("generalised", "cholesky"))
    check_choice("shrink", shrink, (None, True, False))
    check_between("confidence", confidence, 0.5, 0.999)
    panel, notes = _usable(changes, order)
    span = len(panel) - order
    if window is not None:
        span = check_count("window", window, order + _LEAST_VALUES) - order
        if window > len(panel):
            raise InputError(f"window is {window}, but there are only {len(panel)} periods.")
    rows = _rows(panel, order, horizon, kind, span, shrink)
    tables = rows.rolling(span) if window else rows.tables(np.ones((1, span)))
    if np.isnan(tables).all():
        _refuse(panel, rows)
    if replications is None:
        many = rows.series > _MANY_SERIES
        replications = 0 if window else _FEWER_REPLICATIONS if many else _REPLICATIONS
    chunk = 8 if window else int(np.clip(2_000_000 // rows.values.size, 1, 128))
    draws = simulate(_draws, rows, span, replications=replications, seed=seed, chunk=chunk)
    found = _summaries(tables)
    errors = draws.reshape(-1, *found.shape) - found
    margin = np.full(found.shape, np.nan)
    for position in range(len(found) if len(errors) else 0):
        margin[position] = margin_of(errors[:, position], confidence)
    low, high = found - margin, found + margin

    def total(values: np.ndarray) -> Any:
        kept = values[:, 0].clip(0, 100)
        return pd.Series(kept, panel.index[-len(kept) :], name="total") if window else kept.item()

    def net(values: np.ndarray) -> Any:
        dated = pd.DataFrame(values[:, 1:], panel.index[-len(values) :], panel.columns)
        return dated if window else dated.iloc[0].rename("net")

    rolled = f"; windows of {count(window, period_unit(panel.index))}" if window else ""
    return Connectedness(
        method=f"Connectedness (order {order}; horizon {horizon}; {kind} shocks{rolled})",
        names=names_of(panel),
        table=pd.DataFrame(np.nanmean(tables, axis=0), panel.columns, panel.columns),
        total=total(found),
        total_low=total(low),
        total_high=total(high),
        net=net(found),
        net_low=net(low),
        net_high=net(high),
        shrunk=isinstance(rows, GroupedRows),
        window=window,
        nobs=int(rows.seen[:, -rows.series :].any(axis=1).sum()),
        confidence=confidence,
        notes=notes + _doubts(panel, rows, tables),
    )


def _usable(changes: PanelLike, order: int) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return the series with enough values, from the first of them to the last."""
    panel = as_panel(changes, least=0, gaps=True, constant=True)
    values = panel.to_numpy()
    seen, least = ~np.isnan(values), order + _LEAST_VALUES
    high, low = (end.reduce(values, axis=0, initial=np.nan) for end in (np.fmax, np.fmin))
    kept = (seen.sum(axis=0) >= least) & (high > low)
    if kept.sum() < 2:
        raise InputError(
            f"Two series are needed that vary and have {least} values; {kept.sum()} do. Use a "
            "longer sample."
        )
    first, last = np.flatnonzero(seen[:, kept].any(axis=1))[[0, -1]]
    note = f"Left out, as constant or with under {least} values: {listing(panel.columns[~kept])}."
    return panel.iloc[first : last + 1, kept], () if kept.all() else (note,)


def _rows(
    panel: pd.DataFrame, order: int, horizon: int, kind: str, span: int, shrink: bool | None
) -> Rows:
    # The shares do not depend on a series' origin or unit.
    values, series = panel.to_numpy(), panel.shape[1]
    values = (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)
    blocks = [values[order - lag : len(values) - lag] for lag in (*range(1, order + 1), 0)]
    values = np.column_stack([np.ones(len(values) - order), *blocks])
    seen = ~np.isnan(values)
    whole, coefficients = seen.all(axis=1), order * series + 1
    if shrink is None:
        shrink = whole.mean() < 0.5 or span * whole.mean() < _ROWS_A_COEFFICIENT * coefficients
    if shrink:
        return with_givers(GroupedRows(np.nan_to_num(values), seen, series, horizon, kind))
    if (usable := round(span * whole.mean())) <= coefficients + series:
        raise InputError(
            f"{usable} periods with every value and lag are too few for a VAR of order {order} in "
            f"{series} series. Use fewer of either, or shrink=True."
        )
    seen &= whole[:, None]
    return Rows(np.where(seen, values, 0), seen, series, horizon, kind)


def _refuse(panel: pd.DataFrame, rows: Rows) -> None:
    order = len(panel) - len(rows.values)
    names = [f"'{name}' lag {lag + 1}" for lag in range(order) for name in panel]
    used = rows.values[rows.seen[:, 0] > 0]
    ols(np.arange(len(used)), used, ["constant", *names, *(f"'{name}'" for name in panel)])
    raise InputError("Some series is all but fixed by the others. Leave it out, or shrink=True.")


def _summaries(tables: np.ndarray) -> np.ndarray:
    """Return the total, and then each series' net, for each table."""
    own = np.diagonal(tables, axis1=-2, axis2=-1)
    return np.concatenate([100 - own.mean(axis=-1)[..., None], tables.sum(axis=-2) - 100], axis=-1)


def _draws(rng: np.random.Generator, count: int, rows: Rows, span: int) -> np.ndarray:
    weights = block_weights(rng, count, len(rows.values), span)
    if span == len(rows.values):
        return _summaries(rows.tables(weights))[:, None]
    return np.array([_summaries(rows.rolling(span, one)) for one in weights])


def _doubts(panel: pd.DataFrame, rows: Rows, tables: np.ndarray) -> tuple[str, ...]:
    notes = []
    if isinstance(rows, GroupedRows):
        givers = listing(panel.columns[list(rows.givers)])
        notes.append(
            f"The VAR in {rows.series} series is shrunk and grouped: each responds to its own past "
            f"and to the mean of the others'{givers and f', and to that of {givers}'}, and the "
            "shocks' correlations are drawn towards those of one shared shock. Flows between two "
            "series are then understated, and the intervals are rough."
        )
    elif lost := int((rows.seen[:, 0] == 0).sum()):
        notes.append(f"Missing values leave out {count(lost, 'period')}. Nothing is filled in.")
    if failed := int(np.isnan(tables[:, 0, 0]).sum()):
        notes.append(
            f"In {count(failed, 'window')} the VAR cannot be fitted, so there is no value."
        )
    now, before = rows.values[:, -rows.series :], rows.values[:, 1 : 1 + rows.series]
    with np.errstate(invalid="ignore"):
        roots = (now * before).sum(axis=0) / ((now != 0) * before**2).sum(axis=0)
    if np.median(np.nan_to_num(roots)) > _PERSISTENT - 5 / len(panel):
        notes.append(Violation("These series look like prices in levels. Pass their changes."))
    return tuple(notes)
