"""The parity bounds model: a static mixture of three regimes."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import as_series, check_count
from oneprice.core.formats import number, percent
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import SeriesLike
from oneprice.threshold.assumptions import Flaw, flaw_of, notes_on, qualified
from oneprice.threshold.parity_likelihood import (
    LEAST_SIGMA,
    climb,
    log_densities,
    shares_of,
    standard_errors,
)
from oneprice.threshold.specification import LEAST_CHANGES, costs_of
from oneprice.threshold.wording import decimals_for, formats_by_word

PARITY_REGIMES = ("at", "inside", "outside")

# Half the 95% point of chi-squared(1): maxima this close fit about equally well.
_CLOSE = 1.92
_SAME = 1e-3


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ParityBounds(Result, Plottable):
    """A fitted parity bounds model.

    `plot` draws the three "regimes" over a histogram of the margin's size.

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
    estimates : DataFrame
        With standard errors from the curvature of the likelihood, which take the periods as
        independent and ignore other maxima. They are NaN if a share or a sigma is at its bound.
    fitted, residuals : Series
        The parity bound by date, and the size of the margin less that.
    """

    _plots: ClassVar = {"regimes": "threshold.regimes"}

    cost: float
    shares: pd.Series
    sigmas: pd.Series
    loglikelihood: float
    nobs: int
    probabilities: pd.DataFrame
    maxima: pd.DataFrame
    estimates: pd.DataFrame
    fitted: pd.Series
    residuals: pd.Series
    _flaw: Flaw | None = None

    @property
    def outside_range(self) -> tuple[float, float]:
        """The least and most share outside the bounds among maxima that fit about as well."""
        return _outside_range(self.maxima)

    def to_frame(self) -> pd.DataFrame:
        """Return each regime's share and standard deviation."""
        return pd.DataFrame({"share": self.shares, "sigma": self.sigmas}).rename_axis("regime")

    def _row(self) -> dict[str, Any]:
        low, high = self.outside_range
        return {
            "transfer_cost": self.cost,
            "share_inside": self.shares["inside"],
            "share_at_the_bound": self.shares["at"],
            "share_outside": self.shares["outside"],
            "share_outside_low": low,
            "share_outside_high": high,
            "nobs": self.nobs,
        }

    def _formats(self) -> dict[str, int | str]:
        money = decimals_for((self.fitted + self.residuals).mean())
        return formats_by_word(self._row(), {"cost": money, "share": "%"})

    def _terms(self) -> pd.DataFrame:
        terms = self.estimates.set_axis(["estimate", "std_error"], axis="columns")
        where = {"at": "at the bound", "inside": "inside it", "outside": "outside it"}
        what = {"sigma": "Standard deviation", "share": "Share"}
        names = {f"{a} {b}": f"{what[a]} {where[b]}" for a in what for b in where}
        return terms.rename(index=names | {"cost": "Transfer cost"})

    def _details(self) -> dict[str, pd.DataFrame]:
        return {"Coefficients": self.estimates, "The best starts": self.maxima.head()}

    @property
    def conclusion(self) -> str:
        """How often arbitrage is efficient."""
        return qualified(
            f"With a transfer cost of {number(self.cost)}, the margin is at or inside the parity "
            f"bounds in {percent(1 - self.shares['outside'])} of periods.",
            self._flaw,
        )


@estimator
def parity_bounds(
    margin: SeriesLike,
    *,
    costs: SeriesLike | float | None = None,
    starts: int = 20,
    seed: Seed = DEFAULT_SEED,
) -> ParityBounds:
    r"""Fit Baulch's (1997) model by maximum likelihood, as Dercon and Van Campenhout set it out.

    .. math:: |m_t| = C + e_t, \qquad |m_t| = C + e_t - u_t, \qquad |m_t| = C + e_t + v_t

    at, inside and outside the parity bounds, with e normal and u and v half-normal. Periods are
    independent, and only the shapes of these distributions tell the regimes apart.

    Parameters
    ----------
    margin : Series or array_like
        One market's price less the other's. Gaps are left out.
    costs : Series, array_like or float, optional
        Observed transfer costs, matched by date. The estimate is then the part that they miss.
    starts : int
        Starting values, with costs spread over the quantiles of the margin.
    seed : int, Generator or None
        For the other starting values.

    Examples
    --------
    >>> import numpy as np
    >>> import oneprice as op
    >>> margin = np.random.default_rng(0).normal(5, 0.5, 300)
    >>> round(op.parity_bounds(margin, starts=5).cost)
    5
    """
    series = as_series(margin, least=LEAST_CHANGES, gaps=True, trim=True)
    sizes = as_series(
        series.abs() - costs_of(costs, series, margin), least=LEAST_CHANGES, gaps=True
    ).dropna()
    centre, spread = sizes.median(), sizes.std()
    x = ((sizes - centre) / spread).to_numpy()
    ends = climb(x, check_count("starts", starts, 1), resolve_seed(seed))
    maxima = pd.DataFrame([shares_of(end.x) for end in ends], columns=list(PARITY_REGIMES))
    maxima["cost"] = [centre + spread * end.x[0] for end in ends]
    maxima["loglikelihood"] = [-len(x) * (end.fun + np.log(spread)) for end in ends]
    best = ends[0].x
    joint = log_densities(best, x)[0] + np.log(shares_of(best))[:, None]
    posterior = np.exp(joint - np.logaddexp.reduce(joint)).T
    cost, sigmas = float(maxima["cost"][0]), spread * np.exp(best[1:4])
    labels = [
        "cost",
        *(f"{what} {where}" for what in ("sigma", "share") for where in PARITY_REGIMES),
    ]
    errors = standard_errors(best, x) * np.repeat([spread, 1.0], [4, 3])
    residuals = (sizes - cost).rename("residual")
    # Costs that wander take the margin with them, so only what they leave must return.
    flaw = flaw_of(series if costs is None else sizes.reindex(series.index))
    return ParityBounds(
        method="Parity bounds model",
        names=names_of(series),
        notes=_warnings(maxima, best) + sample_notes(margin, series, costs=costs) + notes_on(flaw),
        _flaw=flaw,
        cost=cost,
        shares=pd.Series(shares_of(best), index=PARITY_REGIMES, name="share"),
        sigmas=pd.Series(sigmas, index=PARITY_REGIMES, name="sigma"),
        loglikelihood=float(maxima["loglikelihood"][0]),
        nobs=len(x),
        probabilities=pd.DataFrame(posterior, index=sizes.index, columns=list(PARITY_REGIMES)),
        maxima=maxima,
        estimates=pd.DataFrame(
            {"coefficient": [cost, *sigmas, *shares_of(best)], "error": errors},
            index=pd.Index(labels, name="parameter"),
        ),
        fitted=(series.abs().loc[sizes.index] - residuals).rename("fitted"),
        residuals=residuals,
    )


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
        "few nearly equal margins.": best[1] < np.log(LEAST_SIGMA) + _SAME,
        "Only one start reached this maximum. Try more starts.": reached == 1,
    }
    return tuple(note for note, applies in notes.items() if applies)
