"""How much of a lasting move in a source price has reached each place, and when."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from oneprice.core.assumptions import inflated
from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, as_panel, check_between, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count
from oneprice.core.half_lives import period_unit
from oneprice.core.matching import by_position, matched
from oneprice.core.regressors import as_matrix, factor_terms
from oneprice.core.samples import position_of
from oneprice.core.seasons import Seasons, seasonal_terms
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.tables import to_frame
from oneprice.core.types import PanelLike, SeriesLike
from oneprice.transmission.shocks import pooling
from oneprice.transmission.shocks.design import design_of, follows
from oneprice.transmission.shocks.own_moves import evidence_of
from oneprice.transmission.shocks.results import PassThrough

_LEAST_PRICES, _LEAST_SOURCE_PRICES = 8, 18
_ROUNDING = 1e-9
_FEEDBACK = (
    "The source also follows the places, so the shares include what they moved in the six periods "
    "before it did, and do not show that it is the cause."
)


@estimator
def pass_through(
    prices: PanelLike,
    source: Hashable | SeriesLike,
    horizons: Iterable[int] = (1, 3, 6, 12),
    *,
    logs: bool = True,
    seasons: Seasons = "calendar",
    exog: PanelLike | None = None,
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> PassThrough:
    r"""Estimate the share of a lasting move in a source that has reached each place, by horizon.

    .. math:: y_{it} = a_i + d_i t + s_{it} + \sum_{j \ge 0} b_{ij} x_{t-j} + u_{it},
              \qquad \text{share}_{ih} = b_{i0} + \dots + b_{ih}

    The place's own moves u may be a random walk, a gap that closes, noise or changing inflation,
    mixed as its likelihood favours (Harvey 1989), so the prices need not be cointegrated. Each
    place's path is drawn towards the others' as far as they agree, by empirical Bayes (Morris
    1983). The intervals come from a wild bootstrap that keeps shared shocks shared, and allow for
    that shrinkage. Whatever moves the source and a place together counts as passed through:
    where inflation swings widely, deflate the prices or give an index as `exog`.

    Parameters
    ----------
    prices : DataFrame or array_like
        A column a place, with any gaps. In logs a share is an elasticity. In levels, complete
        pass-through needs a common unit.
    source : name or Series
        One of the columns, or another price on the same scale, which is matched by date.
    horizons : list of int
        Periods after that of the move, which is 0.
    logs : bool
        Whether the prices are in logs. Only the result's ``rise`` needs to know.
    seasons : int or "calendar", optional
        Periods in a year, or the seasonal terms that the dates imply; each place has its own.
    exog : Series, DataFrame or array_like, optional
        Other causes of the prices, in levels, such as the log of a consumer price index.
    confidence : float
    replications : int
        Zero gives no intervals.
    seed : int, Generator or None

    Examples
    --------
    >>> import numpy as np, pandas as pd, oneprice as op
    >>> rng = np.random.default_rng(0)
    >>> port = pd.Series(rng.normal(0, 0.05, 240).cumsum())
    >>> town = 0.8 * port.shift(2) + rng.normal(0, 0.01, 240)
    >>> shock = op.pass_through(pd.DataFrame({"Port": port, "Town": town}), "Port")
    >>> shock.share.loc["Town"].round(1).abs().tolist()
    [0.0, 0.8, 0.8, 0.8]
    """
    steps = _horizons(horizons)
    check_between("confidence", confidence, 0.5, 0.999)
    given, moving = _places_and_source(prices, source)
    others = as_matrix(factor_terms(given.index, exog, gaps=True, given=prices), len(given))
    usable = moving.notna().to_numpy() & ~np.isnan(others).any(axis=1)
    places = given.where(np.broadcast_to(usable[:, None], given.shape))
    sizes = _sizes(places, moving, _LEAST_PRICES + others.shape[1])
    fitted = places.loc[:, sizes.notna().to_numpy()]
    span = np.ptp(np.flatnonzero(fitted.notna().any(axis=1))) + 1
    if steps[-1] > (longest := int(span) - _LEAST_PRICES):
        raise InputError(
            f"A horizon of {steps[-1]} is too long for this sample. Choose {longest} at most."
        )
    spread = np.nanstd(others, axis=0)
    free = np.column_stack([np.arange(len(places)) / len(places), others / spread])
    seasonal = as_matrix(seasonal_terms(places.index, seasons), len(places))
    feedback = follows(moving.to_numpy(), fitted.to_numpy(), seasonal)
    design = design_of(moving.to_numpy(), steps[-1], free, seasonal, feedback)
    evidence = [evidence_of(price, design) for price in fitted.to_numpy().T]
    # Pass-through can hardly be far above the size of the places' moves over the source's.
    unit = float(sizes.median())
    fit = pooling.pooled(evidence, unit, np.maximum(sizes.dropna().to_numpy() / unit, 1))
    drawn = simulate(pooling.draws, fit, replications=replications, seed=seed, chunk=256)
    ramps = unit * design.ramps[: steps[-1] + 1]
    return PassThrough(
        method=f"Pass-through from {moving.name}",
        names=tuple(map(str, fitted.columns)),
        source=str(moving.name),
        horizons=steps,
        prices=pd.concat([given[fitted.columns], moving], axis=1),
        prices_used=fitted.count(),
        periods=fitted.dropna(how="all").index,
        left_out=tuple(places.columns[sizes.isna().to_numpy()]),
        confidence=confidence,
        unit=period_unit(places.index),
        feedback=feedback,
        logs=bool(logs),
        _last_ratios=fitted.rdiv(moving, axis=0).ffill().iloc[-1],
        notes=_notes(places, moving, sizes, source)
        + (_FEEDBACK,) * feedback
        + inflated({moving.name: moving}),
        _paths=fit.estimates @ ramps.T,
        _draws=drawn.reshape(-1, *fit.estimates.shape) @ ramps.T,
    )


def _horizons(horizons: Iterable[int]) -> tuple[int, ...]:
    given = list(horizons) if isinstance(horizons, Iterable) else [horizons]
    if not given:
        raise InputError("Give at least one horizon, as in horizons=(1, 3, 6, 12).")
    return tuple(sorted({check_count("Each horizon", horizon) for horizon in given}))


def _places_and_source(
    prices: PanelLike, source: Hashable | SeriesLike
) -> tuple[pd.DataFrame, pd.Series]:
    places = as_panel(
        as_frame(prices, trim=True), least=0, least_series=1, gaps=True, constant=True
    )
    if isinstance(source, Hashable):
        name = places.columns[position_of(places.columns, source, "source")]
        places, moving = places.drop(columns=[name]), places[name]
    else:
        if to_frame(source).shape[1] != 1:
            raise InputError("The source must be one series. Pass one column, or a column's name.")
        moving = matched(source, places.index, "the source", gaps=True, given=prices).iloc[:, 0]
        moving = moving.rename(moving.name if isinstance(moving.name, str) else "the source")
        if moving.name in places:
            moving = moving.rename(f"{moving.name} (source)")
    as_panel(moving, least=_LEAST_SOURCE_PRICES, least_series=1, gaps=True)
    if places.shape[1] == 0:
        raise InputError(f"There is no place besides the source, {moving.name}. Add a column.")
    return places, moving


def _about_a_line(values: np.ndarray, seen: np.ndarray) -> float:
    """Return the standard deviation about a trend, or zero if that is only rounding."""
    time, kept = np.flatnonzero(seen), values[seen] - values[seen].mean()
    centred = time - time.mean()
    spread = float(np.std(kept - centred * (centred @ kept) / (centred @ centred)))
    return spread if spread > _ROUNDING * np.abs(values[seen]).max() else 0.0


def _sizes(places: pd.DataFrame, source: pd.Series, least: int) -> pd.Series:
    """Return how far each place moves for each unit that the source does; NaN if it is unusable."""

    def size(price: np.ndarray) -> float:
        if (seen := ~np.isnan(price)).sum() < least:
            return np.nan
        own, its = _about_a_line(price, seen), _about_a_line(source.to_numpy(), seen)
        return own / its if own and its else np.nan

    sizes = pd.Series([size(price) for price in places.to_numpy().T], places.columns)
    if sizes.isna().all():
        raise InputError(
            f"No place has {least} prices in periods when {source.name} has one, with both moving "
            "about their trends. Choose another source, or a longer sample."
        )
    return sizes


def _notes(
    places: pd.DataFrame, moving: pd.Series, sizes: pd.Series, source: object
) -> tuple[str, ...]:
    notes = []
    if len(left_out := sizes.index[sizes.isna()]):
        notes.append(
            f"Left out, with too few prices beside the source's or no movement: "
            f"{listing(left_out)}."
        )
    if holes := int(
        moving.loc[moving.first_valid_index() : moving.last_valid_index()].isna().sum()
    ):
        notes.append(
            f"The source's price is missing in {count(holes, 'period')}. Those are not used, and "
            "its move across each gap counts as spread evenly over it."
        )
    if not isinstance(source, Hashable) and by_position(source, places.index):
        notes.append("The source was matched to the prices row by row, since only one has dates.")
    return tuple(notes)
