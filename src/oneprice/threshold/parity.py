"""The parity bounds model: a static mixture of three regimes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import log_ndtr

from oneprice.core.checks import as_series, check_count
from oneprice.core.formats import number, percent
from oneprice.core.results import Result
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, generator, resolve_seed
from oneprice.threshold.specification import LEAST_CHANGES, costs_of

PARITY_REGIMES = ("at", "inside", "outside")

# In units of the margin's standard deviation. A mixture's likelihood has no maximum without a
# floor: one regime could shrink onto a single observation.
_LEAST_SIGMA, _MOST_SIGMA = 0.05, 50.0
_LEAST_SHARE = 1e-9
# Half the 95% point of chi-squared(1): maxima this close fit about equally well.
_CLOSE = 1.92
_SAME = 1e-3
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ParityBounds(Result):
    """A fitted parity bounds model.

    Attributes
    ----------
    cost : float
        The mean transfer cost, or with observed costs the part of it that they miss.
    shares, sigmas : Series
        By regime: "at" the parity bound, "inside" it and "outside" it. The first sigma is that of
        the costs, and the others those of the half-normal terms.
    probabilities : DataFrame
        Of each regime in each period, given its margin.
    maxima : DataFrame
        Where each start ended, best first.
    """

    cost: float
    shares: pd.Series
    sigmas: pd.Series
    loglikelihood: float
    nobs: int
    probabilities: pd.DataFrame
    maxima: pd.DataFrame

    @property
    def outside_range(self) -> tuple[float, float]:
        """The least and most share outside the bounds among maxima that fit about as well."""
        return _outside_range(self.maxima)

    def to_frame(self) -> pd.DataFrame:
        """Return each regime's share and standard deviation."""
        return pd.DataFrame({"share": self.shares, "sigma": self.sigmas}).rename_axis("regime")

    @property
    def conclusion(self) -> str:
        """How often arbitrage is efficient."""
        return (
            f"With a transfer cost of {number(self.cost)}, the margin is at or inside the parity "
            f"bounds in {percent(1 - self.shares['outside'])} of periods."
        )


def parity_bounds(
    margin: Any, *, costs: Any = None, starts: int = 20, seed: Seed = DEFAULT_SEED
) -> ParityBounds:
    r"""Fit Baulch's (1997) model by maximum likelihood, as Dercon and Van Campenhout set it out.

    .. math:: |m_t| = C + e_t, \qquad |m_t| = C + e_t - u_t, \qquad |m_t| = C + e_t + v_t

    at, inside and outside the parity bounds, with e normal and u and v half-normal. Periods are
    independent, and only the shapes of these distributions tell the regimes apart.

    Parameters
    ----------
    margin, costs
        As in `band_tar`.
    starts : int
        Starting values, with costs spread over the quantiles of the margin.
    seed : int, Generator or None
        For the other starting values.
    """
    series = as_series(margin, least=LEAST_CHANGES, gaps=True, trim=True)
    sizes = as_series(
        series.abs() - costs_of(costs, series, margin), least=LEAST_CHANGES, gaps=True
    ).dropna()
    centre, spread = sizes.median(), sizes.std()
    x = ((sizes - centre) / spread).to_numpy()
    ends = _climb(x, check_count("starts", starts, 1), resolve_seed(seed))
    maxima = pd.DataFrame([_shares(end.x) for end in ends], columns=list(PARITY_REGIMES))
    maxima["cost"] = [centre + spread * end.x[0] for end in ends]
    maxima["loglikelihood"] = [-len(x) * (end.fun + np.log(spread)) for end in ends]
    best = ends[0].x
    joint = _log_densities(best, x)[0] + np.log(_shares(best))[:, None]
    posterior = np.exp(joint - np.logaddexp.reduce(joint)).T
    return ParityBounds(
        method="Parity bounds model",
        notes=_warnings(maxima, best) + sample_notes(margin, series, costs=costs),
        cost=float(maxima["cost"][0]),
        shares=pd.Series(_shares(best), index=PARITY_REGIMES, name="share"),
        sigmas=pd.Series(spread * np.exp(best[1:4]), index=PARITY_REGIMES, name="sigma"),
        loglikelihood=float(maxima["loglikelihood"][0]),
        nobs=len(x),
        probabilities=pd.DataFrame(posterior, index=sizes.index, columns=list(PARITY_REGIMES)),
        maxima=maxima,
    )


def _climb(x: np.ndarray, starts: int, seed: int) -> list[Any]:
    """Maximise over the cost, three log sigmas and two shares; return the ends, best first."""
    rng, limits = generator(seed), np.log([_LEAST_SIGMA, _MOST_SIGMA])
    bounds = [(x.min(), x.max()), *[limits] * 3, *[(_LEAST_SHARE, 1 - _LEAST_SHARE)] * 2]
    ends = []
    for cost in np.quantile(x, (np.arange(starts) + 0.5) / starts):
        start = [
            cost,
            *np.log(rng.uniform([0.1, 0.5, 0.5], [0.8, 2, 2])),
            *rng.uniform(0.2, 0.8, 2),
        ]
        ends.append(minimize(_loss, start, (x,), "L-BFGS-B", jac=True, bounds=bounds, tol=1e-10))
    return sorted(ends, key=lambda end: end.fun)


def _shares(parameters: np.ndarray) -> np.ndarray:
    at, inside_if_not = parameters[4:]
    return np.array([at, (1 - at) * inside_if_not, (1 - at) * (1 - inside_if_not)])


def _log_densities(parameters: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each regime's log density, and its slopes in the cost, ln σe and ln σu or ln σv."""
    noise, inner, outer = np.exp(parameters[1:4])
    # A normal plus a half-normal is skew-normal; at the bound the half-normal's scale is zero.
    half = np.array([[0.0], [-inner], [outer]])
    variance, gap = noise**2 + half**2, x - parameters[0]
    slant = half / (noise * np.sqrt(variance))
    tilt, square, part = slant * gap, gap**2 / variance, noise**2 / variance
    log_tail = log_ndtr(tilt)
    density = np.log(2 / np.sqrt(variance)) - _LOG_ROOT_TWO_PI - square / 2 + log_tail
    mills = np.exp(-(tilt**2) / 2 - _LOG_ROOT_TWO_PI - log_tail)
    slopes = [
        gap / variance - mills * slant,
        (square - 1) * part - mills * tilt * (1 + part),
        (square - 1) * (1 - part) + mills * tilt * part,
    ]
    return density, np.array(slopes)


def _loss(parameters: np.ndarray, x: np.ndarray) -> tuple[float, np.ndarray]:
    """Return minus the mean log likelihood, and its gradient."""
    densities, slopes = _log_densities(parameters, x)
    joint = densities + np.log(_shares(parameters))[:, None]
    top = joint.max(axis=0)
    odds = np.exp(joint - top)
    total = odds.sum(axis=0)
    posterior = odds / total
    by_cost, by_noise, by_half = (slopes * posterior).sum(axis=2)
    (at, inside, outside), (p, q) = posterior.sum(axis=1), parameters[4:]
    by_shares = at / p - (inside + outside) / (1 - p), inside / q - outside / (1 - q)
    gradient = np.array([by_cost.sum(), by_noise.sum(), *by_half[1:], *by_shares])
    return -float(np.mean(top + np.log(total))), -gradient / len(x)


def _outside_range(maxima: pd.DataFrame) -> tuple[float, float]:
    close = maxima["outside"][maxima["loglikelihood"] >= maxima["loglikelihood"].max() - _CLOSE]
    return float(close.min()), float(close.max())


def _warnings(maxima: pd.DataFrame, best: np.ndarray) -> tuple[str, ...]:
    low, high = _outside_range(maxima)
    reached = (maxima["loglikelihood"] >= maxima["loglikelihood"][0] - _SAME).sum()
    notes = {
        f"The regimes are weakly identified: maxima that fit about as well put {percent(low)} to "
        f"{percent(high)} of periods outside the bounds.": high - low > 0.1,
        "The standard deviation of the costs is at its floor: the regime at the bound rests on a "
        "few nearly equal margins.": best[1] < np.log(_LEAST_SIGMA) + _SAME,
        "Only one start reached this maximum. Try more starts.": reached == 1,
    }
    return tuple(note for note, applies in notes.items() if applies)
