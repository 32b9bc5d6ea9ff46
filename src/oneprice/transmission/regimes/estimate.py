"""The threshold vector error-correction model."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from oneprice.cointegration.var.sample import sample_of
from oneprice.core.arguments import order_of
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.core.results import names_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.transmission.assumptions import pair_violations
from oneprice.transmission.regimes.design import (
    REGIMES,
    Cuts,
    Design,
    design_of,
    johansen_slope,
    no_room,
)
from oneprice.transmission.regimes.intervals import coefficient_ends, equations_at, regions_of
from oneprice.transmission.regimes.linearity import linearity_test
from oneprice.transmission.regimes.results import ThresholdVECM


@estimator
def threshold_vecm(
    prices: PanelLike,
    *,
    order: int = 2,
    lags: int | None = None,
    thresholds: int | Sequence[float] = 1,
    beta: float | Sequence[float] | None = None,
    trim: float = 0.1,
    switching: Literal["all", "speed"] = "all",
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> ThresholdVECM:
    r"""Fit error correction whose coefficients depend on the gap (Hansen and Seo 2002).

    .. math:: \Delta P_t = \alpha_r w_{t-1} + c_r + \sum_{j=1}^{k-1} \Gamma_{rj} \Delta P_{t-j}
              + \varepsilon_t, \qquad w = y - \beta x

    The regime r is the lower one if :math:`w_{t-1}` is at or below the threshold. The search is
    exact: it tries every threshold, or every pair, and keeps the least SSR of both equations.

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns, y and x, in comparable units, since their squared errors are added.
    order : int
        k, the order of the VAR in levels: one more than the lagged changes.
    lags : int, optional
        The lagged changes, in place of `order`.
    thresholds : {1, 2} or sequence of float
        How many to search for, or their values.
    beta : float or sequence of float, optional
        The slope, or several to search over. By default Johansen's, with an unrestricted constant.
        The intervals take it as known. After a search, the test of linearity uses Johansen's.
    trim : float
        The least share of the periods in a regime.
    switching : {"all", "speed"}
        "speed" lets only α differ, and with two thresholds makes it zero between them.
    confidence : float
    replications : int
        Zero gives no p-value, and no interval for the thresholds.
    seed : int, Generator or None
    """
    order = check_count("order", order_of(lags, order, 2), 1)
    sample = sample_of(prices, order, pair=True)
    check_choice("switching", switching, ("all", "speed"))
    check_between("trim", trim, 0.01, 0.45)
    check_between("confidence", confidence, 0.5, 0.999)
    replications, seed = check_count("replications", replications), resolve_seed(seed)
    searched = isinstance(thresholds, Integral)
    given = None if searched else np.sort(_numbers("thresholds", thresholds))
    wanted = cast(int, thresholds) if given is None else len(given)
    check_choice("The number of thresholds", wanted, REGIMES)

    def at(slope: float) -> Design:
        return design_of(sample, slope, trim, speed_only=switching == "speed")

    slopes = [johansen_slope(sample)] if beta is None else _numbers("beta", beta).tolist()
    placed = ((*_place(design, thresholds), design) for design in map(at, slopes))
    _, cuts, design = min(placed, key=lambda found: found[0])
    if not cuts:
        raise no_room(design, 1 + wanted)
    linear = design if len(slopes) == 1 else at(johansen_slope(sample))
    values = design.gaps[np.array(cuts) - 1] if given is None else given
    regions = regions_of(design, cuts, confidence, replications if searched else 0, seed)
    fits, names = equations_at(design, cuts), sample.prices.columns
    labels = pd.MultiIndex.from_tuples(design.columns(cuts)[1], names=["regime", "term"])
    lower, upper = coefficient_ends(design, cuts, [one.cuts for one in regions], confidence)
    return ThresholdVECM(
        method=f"Threshold error-correction model (order {order}; {count(len(cuts), 'threshold')})",
        beta=design.beta,
        thresholds=tuple(values.tolist()),
        threshold_intervals=tuple(one.interval for one in regions),
        ssr=sum(fit.ssr for fit in fits),
        coefficients=pd.DataFrame(np.array([fit.coefficients for fit in fits]).T, labels, names),
        lower=pd.DataFrame(lower.T, labels, names),
        upper=pd.DataFrame(upper.T, labels, names),
        linearity=linearity_test(linear, replications, seed),
        equations=dict(zip(names, fits, strict=True)),
        periods=sample.periods,
        gaps=_by_date(design, cuts),
        names=names_of(sample.prices),
        notes=sample.notes + pair_violations(sample, design.beta),
    )


def _numbers(name: str, given: Any) -> np.ndarray:
    try:
        values = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values) or not np.isfinite(values).all():
        raise InputError(f"{name} must be a finite number, or a list of them; got {given!r}.")
    return values


def _place(design: Design, thresholds: Any) -> tuple[float, Cuts]:
    """Return the SSR and the cuts of the best or the given thresholds; no cuts if there is none."""
    if isinstance(thresholds, Integral):
        return design.search(int(thresholds))
    cuts = tuple(sorted(design.cut_at(value) for value in np.atleast_1d(thresholds)))
    if np.diff([0, *cuts, len(design.gaps)]).min() <= design.switching:
        raise InputError(
            f"thresholds={thresholds!r} leaves a regime too few periods: the gap runs from "
            f"{design.gaps[0]:.4g} to {design.gaps[-1]:.4g}. Choose values well inside that."
        )
    return sum(fit.ssr for fit in equations_at(design, cuts)), cuts


def _by_date(design: Design, cuts: Cuts) -> pd.DataFrame:
    sample, position = design.sample, np.argsort(design.order)
    regimes = np.array(REGIMES[len(cuts)])[np.searchsorted(cuts, position, side="right")]
    change = design.changes[position] @ [1.0, -design.beta]
    columns = {"gap": design.gaps[position], "change": change, "regime": regimes}
    return pd.DataFrame(columns, sample.periods)
